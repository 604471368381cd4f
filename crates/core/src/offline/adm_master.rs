//! Plays an ADM master.

use super::contents::speaker_of;
use super::jump_lookahead::JumpLookahead;
use super::object_size::{self, Decorrelator};
use super::programme::{FileProgramme, Programme};
use super::scene::{Path, Track};
use super::speaker_bus::{SPEAKER_COUNT, SpeakerBus};
use super::tracks::Tracks;
use crate::dsp::kernels;
use crate::error::Result;
use crate::formats::adm::{Cursor, Element, GainSpan, Gains, Master, Place, Role};
use crate::formats::audio::AudioInfo;
use crate::render::source::{BinauralMode, Source};
use crate::space::direction::Direction;
use crate::space::downmix::DOWNMIX_SPEAKERS;
use crate::space::speaker::Speaker;
use std::sync::Arc;

/// One speaker or object of the master.
struct ElementPlayer {
    element: Arc<Element>,
    /// `None` for an element that is always a point.
    decorrelator: Option<Decorrelator>,
    /// What the engine was last told.
    place: Option<Place>,
    lookahead: JumpLookahead,
    place_cursor: Cursor,
    lookahead_cursor: Cursor,
    gain_cursor: Cursor,
    /// Whether it has an input of its own.
    is_direct: bool,
    /// The gains of the last two blocks, by the parity of their index. A size is slow to pan.
    known_gains: [Option<(usize, (Gains, bool))>; 2],
}

impl ElementPlayer {
    fn input_count(&self) -> usize {
        if self.decorrelator.is_some() {
            object_size::PLACE_COUNT
        } else {
            usize::from(self.is_direct)
        }
    }

    fn gains(&mut self, block: usize) -> (Gains, bool) {
        let known = &mut self.known_gains[block % 2];
        let (_, gains) = *known.insert(
            known
                .filter(|&(index, _)| index == block)
                .unwrap_or_else(|| (block, self.element.gains(block))),
        );
        gains
    }

    /// Adds a span of its track to its own input, and to the speakers. As in ITU-R BS.2127, it is the
    /// gains that move evenly, and not the position.
    fn add_span(
        &mut self,
        span: &GainSpan,
        track: &[f32],
        ramp: &[f32],
        own_input: Option<&mut Vec<f32>>,
        buses: &mut [SpeakerBus],
    ) {
        let [(from, _), (to, is_head_locked)] = span.blocks.map(|block| self.gains(block));
        let (arch, samples) = (kernels::detect(), &track[span.samples.clone()]);
        let add = |sum: &mut Vec<f32>, from: f32, to: f32| {
            if from != 0.0 || to != 0.0 {
                let [start, end] = span.progress.map(|progress| from + progress * (to - from));
                // The ramp counts samples, so its gain for 1 is that of the second sample.
                kernels::add_ramped(
                    arch,
                    &mut sum[span.samples.clone()],
                    samples,
                    ramp,
                    [start, start + (end - start) / samples.len() as f32],
                );
            }
        };

        if let Some(input) = own_input {
            add(input, from.direct, to.direct);
        }
        if let Some(bus) = buses
            .iter_mut()
            .filter(|bus| bus.mode == self.element.binaural_mode)
            .min_by_key(|bus| bus.is_head_locked != is_head_locked)
        {
            for speaker in 0..SPEAKER_COUNT {
                add(&mut bus.plain[speaker], from.speakers[speaker], to.speakers[speaker]);
                add(&mut bus.diffuse[speaker], from.diffuse[speaker], to.diffuse[speaker]);
            }
        }
    }

    fn place(&mut self, time_s: f64, sources: &mut [Source]) {
        let now = |time_s| self.element.place_from(&mut self.place_cursor, time_s);
        let soon = |time_s| self.element.place_from(&mut self.lookahead_cursor, time_s);
        let place = self.lookahead.aim(time_s, now, soon, |place| place.direction);
        if self.place == Some(place) {
            return;
        }
        self.place = Some(place);

        let source_at = |direction: Direction| match self.element.role {
            Role::Lfe => Source::LFE,
            Role::Ambisonic(harmonic) => Source::ambisonic(harmonic),
            Role::Ear(ear) => Source::at_ear(ear),
            _ => Source::at(direction)
                .with_head_lock(place.is_head_locked)
                .with_binaural_mode(self.element.binaural_mode),
        };
        let outer = self.decorrelator.as_ref().map(|_| object_size::outer_directions(place));
        let directions = [place.direction].into_iter().chain(outer.into_iter().flatten());
        for (source, direction) in sources.iter_mut().zip(directions) {
            *source = source_at(direction);
        }
    }
}

/// An ADM master as a programme. The engine's inputs are the speaker buses, and then the elements
/// that are sources of their own. One with a size takes several.
pub struct MasterPlayer {
    tracks: Tracks,
    /// The chunk that was last read: `[track][sample]`.
    track_samples: Vec<Vec<f32>>,
    /// The track in hand.
    audible: Vec<f32>,
    players: Vec<ElementPlayer>,
    buses: Vec<SpeakerBus>,
    /// 0, 1, 2 and so on.
    ramp: Vec<f32>,
    frames_done: u64,
}

impl MasterPlayer {
    pub fn new(tracks: Tracks, master: Master) -> Self {
        let rate_hz = tracks.info().sample_rate_hz as f32;
        let player = |element: Element| ElementPlayer {
            decorrelator: element.has_size().then(|| Decorrelator::new(rate_hz)),
            is_direct: element.is_ever_direct(),
            known_gains: [None; 2],
            element: Arc::new(element),
            place: None,
            lookahead: JumpLookahead::default(),
            place_cursor: Cursor::default(),
            lookahead_cursor: Cursor::default(),
            gain_cursor: Cursor::default(),
        };
        let has_diffuse_sound = master.elements.iter().any(Element::is_ever_diffuse);
        let is_needed = |&(is_head_locked, mode): &(bool, BinauralMode)| {
            master.elements.iter().any(|element| {
                element.binaural_mode == mode && element.is_ever_on_speakers(is_head_locked)
            })
        };
        let buses = BinauralMode::ALL
            .iter()
            .flat_map(|&mode| [(false, mode), (true, mode)])
            .filter(is_needed)
            .map(|(is_head_locked, mode)| {
                SpeakerBus::new(is_head_locked, mode, has_diffuse_sound, rate_hz)
            })
            .collect();

        let players = master.elements.into_iter().map(player).collect();
        Self {
            tracks,
            track_samples: Vec::new(),
            audible: Vec::new(),
            players,
            buses,
            ramp: Vec::new(),
            frames_done: 0,
        }
    }
}

impl Programme for MasterPlayer {
    fn info(&self) -> &AudioInfo {
        self.tracks.info()
    }

    fn input_count(&self) -> usize {
        SPEAKER_COUNT * self.buses.len()
            + self.players.iter().map(ElementPlayer::input_count).sum::<usize>()
    }

    fn ambisonic_order(&self) -> Option<usize> {
        let order = |player: &ElementPlayer| {
            if let Role::Ambisonic(harmonic) = player.element.role {
                Some(harmonic.channel.isqrt().max(1))
            } else {
                None
            }
        };
        self.players.iter().filter_map(order).max()
    }

    fn is_moving(&self) -> bool {
        self.players.iter().any(|player| player.is_direct && player.element.block_count() > 1)
    }

    fn place(&mut self, time_s: f64, sources: &mut [Source]) {
        let (on_buses, mut unplaced) = sources.split_at_mut(SPEAKER_COUNT * self.buses.len());
        for (speakers, bus) in on_buses.as_chunks_mut().0.iter_mut().zip(&self.buses) {
            if speakers[0] == Source::OFF {
                *speakers = bus.sources();
            }
        }

        for player in self.players.iter_mut().filter(|player| player.is_direct) {
            player
                .place(time_s, unplaced.split_off_mut(..player.input_count()).unwrap_or_default());
        }
    }

    fn read(&mut self, inputs: &mut Vec<Vec<f32>>) -> Result<bool> {
        let has_samples = self.tracks.read(&mut self.track_samples)?;
        let rate_hz = self.info().sample_rate_hz.into();
        inputs.resize(self.input_count(), Vec::new());

        let length = self.track_samples[0].len();
        self.audible.resize(length, 0.0);
        self.ramp.extend((self.ramp.len()..length).map(|index| index as f32));
        for bus in &mut self.buses {
            bus.begin(length);
        }

        let (bus_inputs, mut unfilled) = inputs.split_at_mut(SPEAKER_COUNT * self.buses.len());
        for player in &mut self.players {
            let own_inputs = unfilled.split_off_mut(..player.input_count()).unwrap_or_default();
            if let Some(centre) = own_inputs.first_mut() {
                centre.clear();
                centre.resize(length, 0.0);
            }

            // One bad sample must not silence the other objects on a bus.
            let track = &mut self.audible;
            if kernels::copy_audible(
                kernels::detect(),
                track,
                &self.track_samples[player.element.track],
            ) > 0.0
            {
                for span in player.element.gain_spans(
                    &mut player.gain_cursor,
                    self.frames_done,
                    length,
                    rate_hz,
                ) {
                    player.add_span(
                        &span,
                        track,
                        &self.ramp,
                        own_inputs.first_mut(),
                        &mut self.buses,
                    );
                }
            }
            if let (Some(decorrelator), [centre, outer @ ..]) =
                (&mut player.decorrelator, own_inputs)
            {
                decorrelator.split(centre, outer);
            }
        }

        for (bus, inputs) in self.buses.iter_mut().zip(bus_inputs.chunks_exact_mut(SPEAKER_COUNT)) {
            bus.finish(inputs);
        }
        self.frames_done += length as u64;
        Ok(has_samples)
    }
}

impl FileProgramme for MasterPlayer {
    fn tracks(&mut self) -> &mut Tracks {
        &mut self.tracks
    }

    fn seek(&mut self, frame: u64) -> Result<()> {
        self.frames_done = frame;
        for player in &mut self.players {
            (player.place, player.lookahead) = (None, JumpLookahead::default());
        }
        self.tracks.seek(frame)
    }

    fn speakers(&self) -> Vec<Option<Speaker>> {
        let own_inputs = |player: &ElementPlayer| {
            std::iter::repeat_n(speaker_of(&player.element), player.input_count())
        };
        let on_buses = self.buses.iter().flat_map(|_| DOWNMIX_SPEAKERS.map(Some));
        on_buses.chain(self.players.iter().flat_map(own_inputs)).collect()
    }

    fn scene(&self) -> Vec<Track> {
        let track = |ElementPlayer { element, .. }: &ElementPlayer| {
            // All the channels of a bed have the bed's name.
            let speaker = speaker_of(element);
            let name = speaker.map_or(element.name.clone(), |speaker| {
                format!("{}: {}", speaker.name(), element.name)
            });
            Track { name, channel: element.track, speaker, path: Path::Adm(element.clone()) }
        };
        self.players.iter().map(track).collect()
    }
}
