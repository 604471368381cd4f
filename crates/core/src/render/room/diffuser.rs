//! Gives each send position its own way into a generated room's one tail.
//!
//! A plain sum would let a pair of speakers in antiphase cancel, and double a centred sound. In a real
//! room their reverberation is uncorrelated. All-pass filters make it so, and colour nothing.

use super::send::{FIRST_TAIL_BUS, POSITIONS, SECOND_TAIL_BUS};
use crate::dsp::all_pass::{self, BlockAllPass};
use crate::dsp::kernels;
use crate::render::timing::Timing;

/// Delays are drawn around these shares of the RT60, with these feedbacks. The first only delays.
const STAGES: [(f32, f32); 4] = [(0.016, 0.0), (0.007, 0.6), (0.013, -0.6), (0.024, 0.5)];

/// In a long room, the delays grow no further.
const MAX_RT60_S: f32 = 0.4;

/// The filters have fallen by 140 dB after this many of their longest delays.
const RING_OUT_IN_DELAYS: f32 = 30.0;

/// The positions, with the two halves of the one overhead in its place.
const FED_BUSES: [usize; POSITIONS + 1] = [0, 1, 2, 3, 4, 5, FIRST_TAIL_BUS, 7, SECOND_TAIL_BUS];

struct Path {
    stages: [BlockAllPass; STAGES.len()],
    /// At 0, the path is silent and is skipped.
    ringing_samples: usize,
}

pub struct Diffuser {
    paths: [Path; FED_BUSES.len()],
    ring_out_samples: usize,
    block: Vec<f32>,
}

impl Diffuser {
    pub fn new(rt60_s: f32, timing: &Timing) -> Self {
        let sample_rate_hz = timing.sample_rate_hz;
        let scale_s = rt60_s.min(MAX_RT60_S);

        // Each stage takes the positions in another order, so no two have any delay alike.
        let delay_s =
            |share: f32, rank: f32| scale_s * share * (0.3 + 1.4 * rank / POSITIONS as f32);
        let path = |position: usize| Path {
            stages: std::array::from_fn(|stage| {
                let (share, feedback) = STAGES[stage];
                let rank = (position * (2 * stage + 3) + stage) % POSITIONS;
                let between = if position < POSITIONS { 0.0 } else { 3.5 };
                BlockAllPass::new(
                    delay_s(share, rank as f32 + between),
                    feedback,
                    sample_rate_hz,
                    timing.partitioning.block_samples,
                )
            }),
            ringing_samples: 0,
        };
        let longest_s = delay_s(STAGES[STAGES.len() - 1].0, POSITIONS as f32);
        Self {
            paths: std::array::from_fn(path),
            block: vec![0.0; timing.partitioning.block_samples],
            ring_out_samples: (RING_OUT_IN_DELAYS * longest_s * sample_rate_hz) as usize,
        }
    }

    /// Adds a block of each position, from `buses` as `[bus][sample]`, to `sum`.
    pub fn add(&mut self, buses: &[f32], sum: &mut [f32]) {
        let arch = kernels::detect();
        for (path, bus) in self.paths.iter_mut().zip(FED_BUSES) {
            let samples = &buses[bus * sum.len()..][..sum.len()];
            if kernels::copy_audible(arch, &mut self.block, samples) > 0.0 {
                path.ringing_samples = self.ring_out_samples + samples.len();
            }
            if path.ringing_samples == 0 {
                continue;
            }
            path.ringing_samples = path.ringing_samples.saturating_sub(samples.len());

            all_pass::process_in_series(arch, &mut path.stages, &mut self.block);
            kernels::add_scaled(arch, sum, &self.block, 1.0);
        }
    }

    pub fn reset(&mut self) {
        for path in &mut self.paths {
            path.stages.iter_mut().for_each(BlockAllPass::reset);
            path.ringing_samples = 0;
        }
    }
}
