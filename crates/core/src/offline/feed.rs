//! Cuts a programme into stretches that an engine can play without asking it anything, so that
//! reading and placing can run ahead on another thread.

use super::programme::Programme;
use crate::error::Result;
use crate::render::source::Source;
use crate::render::timing::Timing;

/// A change to one of the engine's inputs.
#[derive(Debug, Clone, Copy)]
pub struct Move {
    /// Counted from the start of its stretch.
    pub frame: usize,
    /// Counted from 0.
    pub input: usize,
    /// What the input is from then on.
    pub source: Source,
}

/// A few thousand frames of a programme.
#[derive(Debug, Default)]
pub struct Stretch {
    /// Counted from the start of the programme.
    pub first_frame: u64,
    /// Its length.
    pub frame_count: usize,
    /// `[input][frame]`, or empty for silence.
    pub inputs: Vec<Vec<f32>>,
    /// In order of time.
    moves: Vec<Move>,
}

impl Stretch {
    /// The moves that are due at `frame`, and the frame up to which there are no others.
    pub fn moves_at(&self, frame: usize) -> (&[Move], usize) {
        let coming = &self.moves[self.moves.partition_point(|change| change.frame < frame)..];
        let (due, later) = coming.split_at(coming.partition_point(|change| change.frame == frame));
        (due, later.first().map_or(self.frame_count, |next| next.frame))
    }
}

/// Where a programme has got to, and what its engine has been told.
pub struct Feed {
    timing: Timing,
    next_frame: u64,
    sources: Vec<Source>,
    /// Empty until the first stretch.
    told: Vec<Source>,
}

impl Feed {
    /// For a programme whose next frame is `next_frame`. The first stretch places every input.
    pub fn new(programme: &dyn Programme, next_frame: u64) -> Result<Self> {
        Ok(Self {
            timing: Timing::new(programme.info().sample_rate_hz as f32)?,
            next_frame,
            sources: vec![Source::OFF; programme.input_count()],
            told: Vec::new(),
        })
    }

    /// Fills `stretch` with the next frames. Returns false at the end.
    pub fn read(&mut self, programme: &mut dyn Programme, stretch: &mut Stretch) -> Result<bool> {
        let has_samples = programme.read(&mut stretch.inputs)?;
        let frame_count = stretch.inputs.first().filter(|_| has_samples).map_or(0, Vec::len);
        if has_samples {
            self.place(programme, stretch, frame_count);
        }
        Ok(has_samples)
    }

    /// Fills `stretch` with silence, through which the sources go on moving.
    pub fn rest(
        &mut self,
        programme: &mut dyn Programme,
        stretch: &mut Stretch,
        frame_count: usize,
    ) {
        stretch.inputs.clear();
        self.place(programme, stretch, frame_count);
    }

    /// A moving programme is placed again at every block of the engine.
    fn place(&mut self, programme: &mut dyn Programme, stretch: &mut Stretch, frame_count: usize) {
        let first_frame = self.next_frame;
        self.next_frame += frame_count as u64;
        (stretch.first_frame, stretch.frame_count) = (first_frame, frame_count);
        stretch.moves.clear();

        let rate_hz = f64::from(self.timing.sample_rate_hz);
        let is_first = self.told.is_empty();
        if is_first {
            programme.place(first_frame as f64 / rate_hz, &mut self.sources);
            self.told = self.sources.clone();
            let sources = self.sources.iter().enumerate();
            stretch.moves.extend(sources.map(|(input, &source)| Move { frame: 0, input, source }));
        }
        if !programme.is_moving() {
            return;
        }

        let block = self.timing.partitioning.block_samples;
        let first_edge = (first_frame + u64::from(is_first)).next_multiple_of(block as u64);
        // The path is known, so aiming ahead cancels the lag of the engine's smoothing.
        let ahead_s = f64::from(self.timing.smoothing_lag_s());
        for edge in (first_edge..self.next_frame).step_by(block) {
            programme.place(edge as f64 / rate_hz + ahead_s, &mut self.sources);
            for (input, (told, &source)) in self.told.iter_mut().zip(&self.sources).enumerate() {
                if *told != source {
                    *told = source;
                    stretch.moves.push(Move {
                        frame: (edge - first_frame) as usize,
                        input,
                        source,
                    });
                }
            }
        }
    }
}
