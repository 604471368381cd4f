//! The filter that decorrelators are made of.

use super::buffer::{Buffer, LANES};
use super::kernels::kernel;
use super::vector::rows_mut;
use std::cell::Cell;

/// `H(z) = (z^-N - g) / (1 - g z^-N)`, after Schroeder 1962, "Natural sounding artificial
/// reverberation".
pub struct AllPass {
    delay_line: Vec<f32>,
    position: usize,
    feedback: f32,
}

impl AllPass {
    pub fn new(delay_s: f32, feedback: f32, sample_rate_hz: f32) -> Self {
        Self {
            delay_line: vec![0.0; ((delay_s * sample_rate_hz) as usize).max(1)],
            position: 0,
            feedback,
        }
    }

    #[inline]
    pub fn next(&mut self, input: f32) -> f32 {
        let output = step(input, &mut self.delay_line[self.position], self.feedback);
        self.position =
            if self.position + 1 == self.delay_line.len() { 0 } else { self.position + 1 };
        output
    }
}

/// `slot` holds what went into the delay line one delay ago.
#[inline(always)]
fn step(input: f32, slot: &mut f32, feedback: f32) -> f32 {
    let (delayed, stored) = (*slot, input + feedback * *slot);

    // Neither a denormal nor a NaN may circulate.
    let is_audible = (stored.abs() > 1e-15) & (stored.abs() < f32::INFINITY);
    *slot = if is_audible { stored } else { 0.0 };
    delayed - feedback * stored
}

/// A [`BlockAllPass`] moves along its line, and copies its past back to the start after so many blocks.
const BLOCKS_PER_COPY: usize = 4;

/// The same filter for whole blocks, with a delay of at least a row.
pub struct BlockAllPass {
    line: Buffer,
    /// Where on the line the next block goes.
    position: usize,
    delay_samples: usize,
    feedback: f32,
}

impl BlockAllPass {
    pub fn new(delay_s: f32, feedback: f32, sample_rate_hz: f32, block_samples: usize) -> Self {
        let delay_samples = ((delay_s * sample_rate_hz) as usize).max(LANES);
        let position = delay_samples.next_multiple_of(LANES);
        Self {
            line: Buffer::new(position + BLOCKS_PER_COPY * block_samples),
            position,
            delay_samples,
            feedback,
        }
    }

    pub fn reset(&mut self) {
        self.line.fill(0.0);
    }
}

kernel! {
    /// Each filter in turn, in place. The samples must be finite.
    pub fn process_in_series<'a>(simd, filters: &'a mut [BlockAllPass], samples: &'a mut [f32]) {
        // Adding this and taking it away again rounds to zero what would soon be denormal.
        let rounder = simd.splat(1e-12);

        for BlockAllPass { line, position, delay_samples, feedback } in filters {
            if *position == line.len() {
                let (past, end) = (delay_samples.next_multiple_of(LANES), *position);
                line.copy_within(end - past.., 0);
                *position = past;
            }

            // The samples that are read and those that are written overlap if the delay is short.
            let line = Cell::from_mut(&mut line[..]).as_slice_of_cells();
            let (reads, writes) = (line[*position - *delay_samples..].as_chunks::<LANES>().0, line[*position..].as_chunks::<LANES>().0);
            let feedback = simd.splat(*feedback);
            for ((row, read), write) in rows_mut(samples).iter_mut().zip(reads).zip(writes) {
                let delayed = simd.load(&std::array::from_fn(|lane| read[lane].get()));
                let stored = (simd.load(row).plus_product(feedback, delayed) + rounder) - rounder;
                write.iter().zip(stored.row()).for_each(|(slot, sample)| slot.set(sample));
                *row = delayed.minus_product(feedback, stored).row();
            }
            *position += samples.len();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_give_what_single_samples_give() {
        let mut random = fastrand::Rng::with_seed(1);
        for arch in [crate::dsp::kernels::detect(), pulp::Arch::Scalar] {
            for delay_samples in [8.0, 13.0, 64.0, 201.0] {
                let (mut single, mut filters) = (
                    AllPass::new(delay_samples, 0.6, 1.0),
                    [BlockAllPass::new(delay_samples, 0.6, 1.0, 64)],
                );
                for _ in 0..30 {
                    let mut samples = [(); 64].map(|()| random.f32() - 0.5);
                    let expected = samples.map(|sample| single.next(sample));
                    process_in_series(arch, &mut filters, &mut samples);
                    assert!(
                        samples
                            .iter()
                            .zip(expected)
                            .all(|(actual, expected)| (actual - expected).abs() < 1e-6)
                    );
                }
            }
        }
    }
}
