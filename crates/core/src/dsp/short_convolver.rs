//! The same convolution as [`super::convolver`]'s, for a host that calls several times in a block.
//!
//! There, each call repeats the transform of the whole window. Here, a filter that stands still is cut
//! into partitions of one short step, so that a call transforms only two steps of input.

use super::buffer::Buffer;
use super::convolver::{Input, Partitioning, Span};
use super::kernels;
use super::short_products::{self, TILE_FLOATS};
use super::split_fft::SplitFft;
use crate::space::ears::{Ear, Ears};
use pulp::Arch;

const STEP_SAMPLES: usize = TILE_FLOATS / 2;

/// With fewer calls than this in a block, the long transform is the cheaper.
const FEWEST_CALLS: u32 = 3;

/// An input's window holds enough of the past only if the whole filter is one long partition.
fn partitions(partitioning: Partitioning) -> usize {
    if partitioning.partitions == 1 { partitioning.max_taps() / STEP_SAMPLES } else { 0 }
}

/// One input's filter and past, in short partitions. Both are made anew whenever they are out of date.
pub struct ShortPath {
    /// `[ear][partition]`
    filter: Buffer,
    /// Clear it when the long filter changes.
    pub has_filter: bool,
    /// The frequency-domain delay line, as a ring.
    spectra: Buffer,
    /// The step ahead of which `spectra` is complete.
    next_step: Option<u64>,
}

impl ShortPath {
    pub fn new(partitioning: Partitioning) -> Self {
        let length = partitions(partitioning) * TILE_FLOATS;
        Self {
            filter: Buffer::new(2 * length),
            has_filter: false,
            spectra: Buffer::new(length),
            next_step: None,
        }
    }
}

/// Sums filtered inputs into the two ears.
pub struct ShortMixer {
    fft: SplitFft,
    long_fft: SplitFft,
    /// `[step of the block][ear]`
    sums: Buffer,
    is_used: bool,
    /// The current block's first step, counted from the start, and its slot in every ring.
    first_step: u64,
    first_slot: usize,
    calls: u32,
    is_cheaper: bool,
    partitions: usize,
    partitioning: Partitioning,
    arch: Arch,
}

impl ShortMixer {
    pub fn new(partitioning: Partitioning) -> Self {
        Self {
            fft: SplitFft::new(TILE_FLOATS),
            long_fft: SplitFft::new(partitioning.fft_size),
            sums: Buffer::new(partitioning.block_samples / STEP_SAMPLES * 2 * TILE_FLOATS),
            is_used: false,
            first_step: 0,
            first_slot: 0,
            calls: 0,
            is_cheaper: false,
            partitions: partitions(partitioning),
            partitioning,
            arch: kernels::detect(),
        }
    }

    /// Whether to use it in this block, going by the calls in the last.
    pub fn is_cheaper(&self) -> bool {
        self.is_cheaper
    }

    /// Adds an input whose current block is written up to the end of `span`. `filter` is the long one.
    #[inline]
    pub fn add(&mut self, input: &Input, path: &mut ShortPath, span: &Span, filter: &[f32]) {
        if !path.has_filter {
            self.cut_filter(filter, path);
        }
        self.is_used = true;

        let steps = steps_of(span);
        if path.next_step != Some(self.first_step + steps.start as u64) {
            for age in 1..self.partitions {
                self.transform(input, path, steps.start, age);
            }
        }
        for step in steps {
            let slot = self.transform(input, path, step, 0);
            let sums = &mut self.sums[2 * step * TILE_FLOATS..][..2 * TILE_FLOATS];
            short_products::add_products(self.arch, sums, &path.spectra, slot, &path.filter);
        }
        path.next_step = Some(self.first_step + (span.end / STEP_SAMPLES) as u64);
    }

    /// Transforms the two steps that end `age` steps before `step` does, and returns their slot.
    #[inline]
    fn transform(&mut self, input: &Input, path: &mut ShortPath, step: usize, age: usize) -> usize {
        let mut slot = self.first_slot + self.partitions + age - step;
        while slot >= self.partitions {
            slot -= self.partitions;
        }

        let age_samples =
            self.partitioning.block_samples + age * STEP_SAMPLES - step * STEP_SAMPLES;
        let halves = [
            input.recent(age_samples + STEP_SAMPLES, STEP_SAMPLES),
            input.recent(age_samples, STEP_SAMPLES),
        ];
        self.fft.forward_halves(halves, &mut path.spectra[slot * TILE_FLOATS..][..TILE_FLOATS]);
        slot
    }

    #[cold]
    fn cut_filter(&mut self, filter: &[f32], path: &mut ShortPath) {
        let mut parts = path.filter.chunks_exact_mut(TILE_FLOATS);
        for ear in Ear::BOTH {
            let taps = self.long_fft.inverse(&filter[self.partitioning.part(0, ear)]);
            for (taps, part) in
                taps.chunks_exact(STEP_SAMPLES).take(self.partitions).zip(&mut parts)
            {
                self.fft.forward(taps, part);
            }
        }
        path.has_filter = true;
    }

    /// Adds the samples in `span` to `output`, which is as long as the span. Call it once for each span.
    pub fn finish(&mut self, span: &Span, output: &mut Ears<&mut [f32]>) {
        self.calls += 1;
        if !std::mem::take(&mut self.is_used) {
            return;
        }

        let scale = self.fft.scale() * self.long_fft.scale();
        for step in steps_of(span) {
            let first = span.start.max(step * STEP_SAMPLES);
            for ear in Ear::BOTH {
                let sum = &mut self.sums[(2 * step + ear as usize) * TILE_FLOATS..][..TILE_FLOATS];
                // Overlap-save: the first half is aliased, and is dropped.
                let samples = &self.fft.inverse(sum)[STEP_SAMPLES + first % STEP_SAMPLES..];
                kernels::add_scaled(
                    self.arch,
                    &mut output[ear][first - span.start..],
                    samples,
                    scale,
                );
                sum.fill(0.0);
            }
        }
    }

    pub fn next_block(&mut self) {
        self.is_cheaper = std::mem::take(&mut self.calls) >= FEWEST_CALLS && self.partitions > 0;
        let steps = self.partitioning.block_samples / STEP_SAMPLES;
        self.first_step += steps as u64;
        self.first_slot = (self.first_slot + self.partitions.saturating_sub(steps))
            .checked_rem(self.partitions)
            .unwrap_or(0);
    }

    /// Puts every path out of date.
    pub fn reset(&mut self) {
        self.first_step += self.partitioning.block_samples as u64;
        (self.calls, self.is_cheaper) = (0, false);
    }
}

/// The steps of the block that a span touches.
fn steps_of(span: &Span) -> std::ops::Range<usize> {
    span.start / STEP_SAMPLES..span.end.div_ceil(STEP_SAMPLES)
}
