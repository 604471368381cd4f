//! Turns the sources of a file into the engine's, and into the downmixes' feeds.

use crate::instance::Instance;
use crate::monitor::{Content, Monitor, Routing};
use crate::scales::checked_value;
use auricle_core::render::engine::Engine;
use auricle_core::render::point_source::LOUDEST_M;
use auricle_core::render::source::{BinauralMode, Kind, Source, SourceParts, parts};
use auricle_core::space::downmix::Downmix;
use auricle_core::space::ears::Ear;
use auricle_core::space::speaker::Speaker;

#[derive(Clone, Copy)]
struct Input {
    source: Source,
    speaker: Option<Speaker>,
    /// Whether the engine knows of `source`.
    is_placed: bool,
}

/// The parameters that act on a file's sources.
#[derive(Clone, Copy, PartialEq)]
struct Listening {
    is_downmixed: bool,
    ignores_modes: bool,
    lfe_gain_db: f32,
}

pub struct ProgrammePlacement {
    inputs: Vec<Input>,
    listening: Option<Listening>,
}

impl ProgrammePlacement {
    pub fn new(instance: &Instance) -> Self {
        let count = instance.bus.source_count() - instance.bus.input_count();
        let input = Input { source: Source::OFF, speaker: None, is_placed: false };
        Self { inputs: vec![input; count], listening: None }
    }

    pub fn set_source(&mut self, input: usize, source: Source, speaker: Option<Speaker>) {
        if let Some(slot) = self.inputs.get_mut(input) {
            *slot = Input { source, speaker, is_placed: false };
        }
    }

    pub fn has(&self, speaker: Speaker) -> bool {
        self.inputs.iter().any(|input| input.speaker == Some(speaker))
    }

    /// Makes the next update place every input.
    pub fn forget_engine(&mut self) {
        self.listening = None;
    }

    /// Tells the engine and the monitor section of every input that has changed.
    pub fn update(&mut self, instance: &Instance, engine: &mut Engine, monitor: &mut Monitor) {
        let params = &instance.params;
        let listening = Listening {
            is_downmixed: params.monitor.downmix.value().0 != Downmix::Off,
            ignores_modes: params.acoustics.ignore_modes.value(),
            lfe_gain_db: checked_value(&params.lfe_gain),
        };
        let has_changed = self.listening.replace(listening) != Some(listening);

        for (index, input) in self.inputs.iter_mut().enumerate() {
            if has_changed || !input.is_placed {
                input.is_placed = true;
                engine.set_source(index, heard(input.source, listening));
                monitor.route(index, routing(*input));
            }
        }
    }
}

fn heard(source: Source, listening: Listening) -> Source {
    match source {
        _ if listening.is_downmixed => source.with_gain_db(f32::NEG_INFINITY),
        Source::LFE => source.with_gain_db(listening.lfe_gain_db),
        _ if listening.ignores_modes => source.with_binaural_mode(BinauralMode::Mid),
        _ => source,
    }
}

fn routing(Input { source, speaker, .. }: Input) -> Routing {
    let SourceParts { kind, distance_m, gain } = parts(source);
    let (content, scale) = match (speaker, kind) {
        (Some(speaker), _) => (Content::Speaker(speaker), 1.0),
        (_, Kind::Point(direction)) => {
            (Content::Object(direction), distance_m.max(LOUDEST_M).recip())
        }
        (_, Kind::Ambisonic { channel, to_sn3d }) => (Content::Ambisonic(channel), to_sn3d),
        (_, Kind::Ear(Ear::Left)) => (Content::Speaker(Speaker::L), 1.0),
        (_, Kind::Ear(Ear::Right)) => (Content::Speaker(Speaker::R), 1.0),
        (_, Kind::Lfe) => (Content::Speaker(Speaker::Lfe), 1.0),
        (_, Kind::Off) => (Content::Speaker(Speaker::C), 0.0),
    };
    Routing { content, gain: scale * gain, is_heard: true }
}
