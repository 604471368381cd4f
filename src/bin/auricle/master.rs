//! Plays an ADM master.

use crate::Result;
use crate::leap::Leap;
use crate::playback::Programme;
use crate::render::Tracks;
use auricle::internal::adm::{Element, Master, Place, Role};
use auricle::internal::audio::AudioInfo;
use auricle::internal::{Band, Biquad, Shape};
use auricle::{Direction, Engine, Source};

/// An object with a size is heard from five places: shares of its width and of its height.
const SPREAD: [(f32, f32); 5] =
    [(0.0, 0.0), (0.2, 0.35), (-0.2, 0.35), (0.4, -0.35), (-0.4, -0.35)];

/// Each outer pair adds and subtracts a diffused copy. At no size these cancel and leave a point;
/// as the places part, they decorrelate the ears, and restore the power that parting loses.
const DIFFUSED_GAIN: f32 = 2.0;
const DIFFUSER_DELAYS_S: [[f32; 4]; 2] =
    [[0.0031, 0.0011, 0.0023, 0.0037], [0.0053, 0.0017, 0.0029, 0.0043]];

/// The first stage only delays, since whatever came through at once would pull to one side.
const DIFFUSER_FEEDBACKS: [f32; 4] = [0.0, 0.5, 0.5, 0.5];

/// Lower down, a diffused copy's phase turns too slowly for its pulls to average out.
const DIFFUSED_FROM_HZ: f32 = 400.0;

struct AllPass {
    ring: Vec<f32>,
    position: usize,
    feedback: f32,
}

impl AllPass {
    fn next(&mut self, input: f32) -> f32 {
        let delayed = self.ring[self.position];
        let stored = input + self.feedback * delayed;
        self.ring[self.position] =
            if stored.abs() > 1e-15 && stored.is_finite() { stored } else { 0.0 };
        self.position = if self.position + 1 == self.ring.len() { 0 } else { self.position + 1 };
        delayed - self.feedback * stored
    }
}

struct Voice {
    element: Element,
    /// Empty for an element that is always a point.
    diffusers: Vec<[AllPass; 4]>,
    high_pass: Biquad,
    treble: Vec<f32>,
    placed: Option<Place>,
    leap: Leap,
}

impl Voice {
    fn input_count(&self) -> usize {
        1 + 2 * self.diffusers.len()
    }
}

pub struct MasterPlayer {
    tracks: Tracks,
    samples: Vec<Vec<f32>>,
    voices: Vec<Voice>,
    frames_done: u64,
}

impl MasterPlayer {
    pub fn new(tracks: Tracks, master: Master) -> Self {
        let rate_hz = tracks.info().sample_rate_hz as f32;
        let diffuser = |delays_s: &[f32; 4]| {
            std::array::from_fn(|stage| AllPass {
                ring: vec![0.0; (delays_s[stage] * rate_hz) as usize],
                position: 0,
                feedback: DIFFUSER_FEEDBACKS[stage],
            })
        };
        let high_pass = Band::new(Shape::HighPass, DIFFUSED_FROM_HZ, 0.0, 0.707);
        let voice = |element: Element| {
            let diffusers =
                DIFFUSER_DELAYS_S.iter().filter(|_| element.has_size()).map(diffuser).collect();
            Voice {
                element,
                diffusers,
                high_pass: high_pass.at_rate(rate_hz),
                treble: Vec::new(),
                placed: None,
                leap: Leap::default(),
            }
        };
        Self {
            tracks,
            samples: Vec::new(),
            voices: master.elements.into_iter().map(voice).collect(),
            frames_done: 0,
        }
    }
}

fn spread(place: Place, (across, upward): (f32, f32)) -> Direction {
    let centre = place.direction;
    // The wider it is, the nearer its places keep to the horizon, so that they cover a sphere evenly.
    let height_deg = place.height_deg * (1.0 - place.width_deg.min(360.0) / 720.0);
    let [x, y, z] = Direction::from_degrees(across * place.width_deg, upward * height_deg)
        .tilted(centre.elevation_deg())
        .xyz();
    let (sine, cosine) = centre.azimuth_deg().to_radians().sin_cos();
    Direction::from_xyz([cosine * x - sine * y, sine * x + cosine * y, z]).unwrap_or(centre)
}

impl Programme for MasterPlayer {
    fn info(&self) -> &AudioInfo {
        self.tracks.info()
    }

    fn input_count(&self) -> usize {
        self.voices.iter().map(Voice::input_count).sum()
    }

    fn is_moving(&self) -> bool {
        self.voices.iter().any(|voice| voice.element.block_count() > 1)
    }

    fn place(&mut self, engine: &mut Engine, time_s: f64) {
        let mut first_input = 0;
        for voice in &mut self.voices {
            let aim_s = voice.leap.aim_s(time_s, |time_s| voice.element.place_at(time_s).direction);
            let place = voice.element.place_at(aim_s);
            if voice.placed.replace(place) != Some(place) {
                for (input, shares) in (first_input..first_input + voice.input_count()).zip(SPREAD)
                {
                    let source = match voice.element.role {
                        Role::Lfe => Source::LFE,
                        _ if input == first_input => Source::at(place.direction),
                        _ => Source::at(spread(place, shares)),
                    };
                    engine.set_source(input, source.with_head_lock(place.is_head_locked));
                }
            }
            first_input += voice.input_count();
        }
    }

    fn read(&mut self, channels: &mut Vec<Vec<f32>>) -> Result<bool> {
        let has_samples = self.tracks.read(&mut self.samples)?;
        let rate_hz = self.info().sample_rate_hz.into();
        channels.resize(self.input_count(), Vec::new());
        let mut rest = &mut channels[..];
        for voice in &mut self.voices {
            let Some([centre, outer @ ..]) = rest.split_off_mut(..voice.input_count()) else {
                break;
            };
            centre.clone_from(&self.samples[voice.element.track]);
            voice.element.apply_gain(centre, self.frames_done, rate_hz);
            if !outer.is_empty() {
                centre.iter_mut().for_each(|sample| *sample /= SPREAD.len() as f32);
                voice.treble.clear();
                voice.treble.extend(
                    centre.iter().map(|&sample| if sample.abs() < 1e9 { sample } else { 0.0 }),
                );
                voice.high_pass.process(&mut voice.treble);
            }
            for ([first, second], diffuser) in
                outer.as_chunks_mut().0.iter_mut().zip(&mut voice.diffusers)
            {
                first.clear();
                second.clear();
                for (&sample, &treble) in centre.iter().zip(&voice.treble) {
                    let diffused = DIFFUSED_GAIN
                        * diffuser.iter_mut().fold(treble, |sample, stage| stage.next(sample));
                    first.push(sample + diffused);
                    second.push(sample - diffused);
                }
            }
        }
        self.frames_done += self.samples[0].len() as u64;
        Ok(has_samples)
    }
}
