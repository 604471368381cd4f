//! `auricle demo`: a synthesized 9.1.6 piece with three moving objects.

use crate::pipe::is_pipe;
use crate::progress::interruptible_bar;
use crate::render_flags::RenderFlags;
use anyhow::Result;
use auricle::{Bed, ChannelOrder, Direction, Layout, Source, Speaker};
use auricle_core::formats::audio::AudioInfo;
use auricle_core::offline::bounce::bounce;
use auricle_core::offline::programme::Programme;
use auricle_flags::console::say;
use std::f32::consts::TAU;
use std::path::PathBuf;

const RATE_HZ: u32 = 48_000;
const BEAT_S: f32 = 0.5;
const LENGTH_S: u32 = 20;
const CHUNK_FRAMES: u32 = 2048;

/// The order in which the speakers chime: round the room, then round the ceiling.
const TOUR: [Speaker; 15] = {
    use Speaker::*;
    [C, L, Lw, Ls, Lr, Rr, Rs, Rw, R, Ltf, Ltm, Ltr, Rtr, Rtm, Rtf]
};

const PENTATONIC_SEMITONES: [f32; 5] = [0.0, 3.0, 5.0, 7.0, 10.0];

/// The moving sounds, on the inputs after the bed.
#[derive(Clone, Copy)]
enum Object {
    Shaker,
    Melody,
    Bee,
}

impl Object {
    const ALL: [Self; 3] = [Self::Shaker, Self::Melody, Self::Bee];

    fn source_at(self, time_s: f32) -> Source {
        match self {
            Self::Shaker => Source::at(Direction::from_degrees(90.0 * time_s, 0.0)),
            Self::Melody => {
                Source::at(Direction::from_degrees(-40.0 * time_s, 45.0 + 35.0 * time_s.sin()))
            }
            Self::Bee => Source::at(Direction::from_degrees(60.0 - 55.0 * time_s, 10.0))
                .with_distance_m(1.2 + 0.85 * (1.3 * time_s).cos()),
        }
    }
}

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(value_name = "OUT.wav")]
    output: PathBuf,
    #[command(flatten)]
    rendering: RenderFlags,
}

struct Demo {
    info: AudioInfo,
    bed: Bed,
    frames_done: u32,
    noise: fastrand::Rng,
}

/// A degree of the A minor pentatonic scale, counted from 220 Hz.
fn note_hz(degree: usize) -> f32 {
    220.0 * ((degree / 5) as f32 + PENTATONIC_SEMITONES[degree % 5] / 12.0).exp2()
}

/// A 2 ms attack and an exponential decay, cut off about 70 dB down.
fn strike_envelope(age_s: f32, decay_s: f32) -> f32 {
    if (0.0..8.0 * decay_s).contains(&age_s) {
        (age_s / 0.002).min(1.0) * (-age_s / decay_s).exp()
    } else {
        0.0
    }
}

/// Starts bright, since the ear needs treble to tell heights apart.
///
/// `sin(φ + I sin 3φ)`, with an index `I` that decays: Chowning 1973, "The synthesis of complex
/// audio spectra by means of frequency modulation".
fn chime(age_s: f32, pitch_hz: f32, decay_s: f32) -> f32 {
    let level = strike_envelope(age_s, decay_s);
    if level == 0.0 {
        return 0.0;
    }
    let phase = TAU * pitch_hz * age_s;
    level * (phase + 3.0 * level * level * (3.0 * phase).sin()).sin()
}

impl Demo {
    fn speaker_sample(&mut self, speaker: Speaker, time_s: f32) -> f32 {
        let Some(turn) = TOUR.iter().position(|&other| other == speaker) else {
            // The LFE thumps once a bar.
            let age_s = time_s % (4.0 * BEAT_S);
            return 0.1 * strike_envelope(age_s, 0.2) * (TAU * 55.0 * age_s).sin();
        };

        let age_s = (time_s - turn as f32 * BEAT_S) % (16.0 * BEAT_S);
        0.14 * chime(age_s, note_hz(turn * 3 % 10), 0.35)
            + 0.1 * strike_envelope(age_s, 0.01) * (self.noise.f32() - 0.5)
    }

    fn object_sample(&mut self, object: Object, time_s: f32) -> f32 {
        match object {
            Object::Shaker if time_s >= 8.0 => {
                let age_s = time_s % (BEAT_S / 4.0);
                0.25 * strike_envelope(age_s, 0.015) * (self.noise.f32() - 0.5)
            }
            Object::Melody if time_s >= 10.0 => {
                let note_s = BEAT_S / 2.0;
                let note = (time_s / note_s) as usize;
                0.1 * chime(time_s % note_s, note_hz(5 + note * 2 % 7), 0.03)
            }
            Object::Bee if time_s >= 13.0 => {
                let age_s = time_s - 13.0;
                let phase = TAU * (165.0 * age_s + 1.5 * (7.0 * time_s).sin());
                let partial = |harmonic: i32| (harmonic as f32 * phase).sin() / harmonic as f32;
                let sawtooth: f32 = (1..=24).map(partial).sum();
                0.012 * age_s.min(1.0) * sawtooth
            }
            _ => 0.0,
        }
    }
}

impl Programme for Demo {
    fn info(&self) -> &AudioInfo {
        &self.info
    }

    fn input_count(&self) -> usize {
        self.bed.channel_count() + Object::ALL.len()
    }

    fn is_moving(&self) -> bool {
        true
    }

    fn place(&mut self, time_s: f64, sources: &mut [Source]) {
        let bed = (0..).map_while(|channel| Source::in_bed(&self.bed, channel));
        let objects = Object::ALL.map(|object| object.source_at(time_s as f32));
        for (slot, source) in sources.iter_mut().zip(bed.chain(objects)) {
            *slot = source;
        }
    }

    fn read(&mut self, channels: &mut Vec<Vec<f32>>) -> Result<bool, auricle::Error> {
        let frames = self.frames_done..(self.frames_done + CHUNK_FRAMES).min(LENGTH_S * RATE_HZ);
        self.frames_done = frames.end;

        channels.resize(self.input_count(), Vec::new());
        for (input, channel) in channels.iter_mut().enumerate() {
            channel.clear();
            channel.extend(frames.clone().map(|frame| {
                let time_s = frame as f32 / RATE_HZ as f32;
                let sample = match self.bed.speakers().get(input) {
                    Some(&speaker) => self.speaker_sample(speaker, time_s),
                    None => {
                        self.object_sample(Object::ALL[input - self.bed.channel_count()], time_s)
                    }
                };
                let fade_out = (LENGTH_S as f32 - time_s).min(1.0);
                sample * fade_out
            }));
        }
        Ok(!frames.is_empty())
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let bed = Bed::new(Layout::Surround916, ChannelOrder::Dolby, 16);
    let info = AudioInfo {
        sample_rate_hz: RATE_HZ,
        frame_count: Some((LENGTH_S * RATE_HZ).into()),
        ..AudioInfo::default()
    };
    let mut demo = Demo { info, bed, frames_done: 0, noise: fastrand::Rng::with_seed(1) };

    let Arguments { output, rendering } = arguments;
    rendering.write(output, |path, options| {
        Ok(bounce(&mut demo, path, options, interruptible_bar()?)?)
    })?;
    if is_pipe(output) {
        return Ok(());
    }
    say(format_args!(
        "Wrote {}. On headphones, chimes go left round the room and then round the ceiling; three objects join them.",
        arguments.output.display()
    ));
    Ok(())
}
