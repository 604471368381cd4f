//! The work to be timed, and Auricle doing it. It uses only the library's stable interface, so that
//! `examples/turns.rs` can time an earlier release with it.

use crate::api::{
    Bed, ChannelOrder, Designer, Direction, Engine, Layout, Orientation, Room, Setup, Source,
};
use std::hint::black_box;
use std::time::Instant;

/// The audio that a renderer makes in one turn.
const TURN_S: f32 = 0.5;

#[derive(Debug, Clone, Copy, serde::Serialize, serde::Deserialize)]
pub struct Scene {
    pub rate_hz: f32,
    pub block_samples: usize,
    pub sources: usize,
    /// How many of the last sources get a new position in every block.
    pub moving: usize,
    /// Whether the first 16 sources are a 9.1.6 bed.
    pub has_bed: bool,
    /// If not, the room is that of the setup.
    pub is_in_studio: bool,
    pub is_head_turning: bool,
    pub is_silent: bool,
}

impl Default for Scene {
    fn default() -> Self {
        Self {
            rate_hz: 48e3,
            block_samples: 128,
            sources: 64,
            moving: 0,
            has_bed: false,
            is_in_studio: false,
            is_head_turning: false,
            is_silent: false,
        }
    }
}

/// A scene as it plays: its noise inputs, its outputs and its clock.
pub struct Playback {
    pub scene: Scene,
    pub inputs: Vec<Vec<f32>>,
    pub left: Vec<f32>,
    pub right: Vec<f32>,
    pub bed: Bed,
    time_s: f32,
}

impl Playback {
    pub fn new(scene: Scene) -> Self {
        let mut random = fastrand::Rng::with_seed(1);
        let mut sample = |_| if scene.is_silent { 0.0 } else { random.f32() - 0.5 };
        let layout = if scene.has_bed { Layout::Surround916 } else { Layout::ObjectsOnly };
        Self {
            scene,
            inputs: (0..scene.sources)
                .map(|_| (0..scene.block_samples).map(&mut sample).collect())
                .collect(),
            left: vec![0.0; scene.block_samples],
            right: vec![0.0; scene.block_samples],
            bed: Bed::new(layout, ChannelOrder::Dolby, scene.sources),
            time_s: 0.0,
        }
    }

    pub fn moving_sources(&self) -> std::ops::Range<usize> {
        self.scene.sources - self.scene.moving..self.scene.sources
    }

    /// Objects are spread by the golden angle, and moving ones circle at 90° a second.
    pub fn direction(&self, source: usize) -> Direction {
        if let Some(&speaker) = self.bed.speakers().get(source) {
            return self.bed.direction(speaker);
        }
        let travelled_deg =
            if self.moving_sources().contains(&source) { 90.0 * self.time_s } else { 0.0 };
        Direction::from_degrees(
            (137.5 * source as f32 + travelled_deg) % 360.0,
            (source * 37 % 90) as f32 - 30.0,
        )
    }

    pub fn yaw_deg(&self) -> f32 {
        if self.scene.is_head_turning { 60.0 * (3.0 * self.time_s).sin() } else { 0.0 }
    }

    pub fn finish_block(&mut self) {
        self.time_s += self.scene.block_samples as f32 / self.scene.rate_hz;
        black_box((&self.left, &self.right));
    }
}

/// Something that can be timed.
pub trait Renderer {
    /// Its share of a core, in percent.
    fn take_turn(&mut self) -> f64;
}

/// One turn of a renderer in this process.
pub fn timed(scene: Scene, mut next_block: impl FnMut()) -> f64 {
    let blocks = (TURN_S * scene.rate_hz) as usize / scene.block_samples;
    let start = Instant::now();
    (0..blocks).for_each(|_| next_block());
    100.0 * start.elapsed().as_secs_f64() * f64::from(scene.rate_hz)
        / (blocks * scene.block_samples) as f64
}

pub struct AuricleRenderer {
    playback: Playback,
    pub engine: Engine,
}

impl AuricleRenderer {
    pub fn new(setup: &Setup, scene: Scene) -> Self {
        Self::with_designer(setup, scene).0
    }

    pub fn with_designer(setup: &Setup, scene: Scene) -> (Self, Designer) {
        let (playback, mut setup) = (Playback::new(scene), setup.clone());
        if scene.is_in_studio {
            setup.room = Room::Studio;
        }

        let (mut engine, designer) = Engine::new(&setup, scene.rate_hz, scene.sources).unwrap();
        for source in 0..scene.sources {
            engine.set_source(source, Source::at(playback.direction(source)));
        }
        engine.set_bed(&playback.bed);
        (Self { playback, engine }, designer)
    }

    pub fn next_block(&mut self) {
        let playback = &mut self.playback;
        for source in playback.moving_sources() {
            self.engine.set_source(source, Source::at(playback.direction(source)));
        }
        if playback.scene.is_head_turning {
            self.engine.set_head(Orientation::from_degrees(playback.yaw_deg(), 0.0, 0.0));
        }

        self.engine.process(&playback.inputs, &mut playback.left, &mut playback.right);
        playback.finish_block();
    }
}

impl Renderer for AuricleRenderer {
    fn take_turn(&mut self) -> f64 {
        timed(self.playback.scene, || self.next_block())
    }
}
