//! Uniformly partitioned overlap-save convolution of many inputs into two ears, with no latency.
//!
//! In block `b`, an ear's spectrum is `Y[b] = Σ_inputs Σ_p X[b - p] H[p]`, where `X` is the spectrum
//! of an input's latest window and `H[p]` that of partition `p` of its filter (Wefers 2015,
//! "Partitioned convolution algorithms for real-time auralization"). So each input is transformed
//! once, and each ear is transformed back once, or up to three times while filters cross-fade.
//!
//! A block that is only partly there is transformed with stale samples in place of the rest, which
//! reach no output so far, and again when more of it arrives.

use super::blend::{self, BlendedSpectrum};
use super::buffer::Buffer;
use super::kernels;
use super::split_fft::{SplitFft, Window};
use crate::space::ears::{Ear, Ears};
use pulp::Arch;
use std::ops::Range;

/// The sizes that inputs, filters and the mixer share.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Partitioning {
    /// The hop from one window to the next, and the taps in each partition but the last.
    pub block_samples: usize,
    /// How many parts a filter is cut into.
    pub partitions: usize,
    /// More than two blocks, so that each partition has room to be delayed: see [`Window`].
    pub fft_size: usize,
}

impl Partitioning {
    /// Floats in a filter: for each partition, the left ear's spectrum and then the right's.
    pub fn filter_length(&self) -> usize {
        self.partitions * 2 * self.fft_size
    }

    /// Where one spectrum lies within a filter.
    pub fn part(&self, partition: usize, ear: Ear) -> Range<usize> {
        let start = (2 * partition + ear as usize) * self.fft_size;
        start..start + self.fft_size
    }

    /// A blend of whole filters, moved on to one of their partitions.
    pub fn blend_for<'a>(
        &self,
        partition: usize,
        blend: BlendedSpectrum<'a>,
    ) -> BlendedSpectrum<'a> {
        BlendedSpectrum {
            inputs: blend.inputs.map(|input| &input[self.part(partition, Ear::Left).start..]),
            ..blend
        }
    }

    /// The longest response that a filter can hold.
    pub fn max_taps(&self) -> usize {
        (self.partitions - 1) * self.block_samples + self.overlap_samples()
    }

    /// The past samples that a window holds ahead of its current block.
    #[inline]
    fn overlap_samples(&self) -> usize {
        self.fft_size - self.block_samples
    }

    /// Writes one ear of `filter` with `response` delayed by `lead_samples`.
    /// The last partition takes whatever the others leave.
    pub fn write_filter(
        &self,
        fft: &mut SplitFft,
        response: &[f32],
        lead_samples: usize,
        ear: Ear,
        filter: &mut [f32],
    ) {
        for partition in 0..self.partitions {
            let rest = response.get(partition * self.block_samples..).unwrap_or(&[]);
            let is_last = partition + 1 == self.partitions;
            let taps = if is_last { rest } else { &rest[..rest.len().min(self.block_samples)] };
            fft.forward_delayed(taps, lead_samples, &mut filter[self.part(partition, ear)]);
        }
    }

    /// One ear of `filter` as an impulse response of [`Self::max_taps`] taps.
    pub fn response(&self, fft: &mut SplitFft, filter: &[f32], ear: Ear) -> Vec<f32> {
        let (mut response, scale) = (vec![0.0; self.max_taps()], fft.scale());
        for partition in 0..self.partitions {
            let taps = fft.inverse(&filter[self.part(partition, ear)]);
            for (sum, tap) in response[partition * self.block_samples..].iter_mut().zip(taps) {
                *sum += scale * tap;
            }
        }
        response
    }
}

/// One input's recent past.
#[derive(Debug)]
pub struct Input {
    /// A ring of the blocks of one window.
    samples: Buffer,
    /// Where each is, oldest first.
    block_starts: [usize; 3],
    /// The frequency-domain delay line: a ring of the spectra of the last `partitions` windows.
    /// Empty with a single partition.
    spectra: Buffer,
    /// Older spectra follow this one in the ring.
    newest_slot: usize,
    /// Blocks until everything heard so far has left the filter.
    ringing_blocks: usize,
    /// The same, just after a sound.
    ring_out_blocks: usize,
    partitioning: Partitioning,
}

impl Input {
    /// An input that has been silent so far.
    pub fn new(partitioning: Partitioning) -> Self {
        let slots = if partitioning.partitions > 1 { partitioning.partitions } else { 0 };
        Self {
            samples: Buffer::new(3 * partitioning.block_samples),
            block_starts: [0, 1, 2].map(|block| block * partitioning.block_samples),
            spectra: Buffer::new(slots * partitioning.fft_size),
            newest_slot: 0,
            ringing_blocks: 0,
            ring_out_blocks: partitioning.fft_size.div_ceil(partitioning.block_samples)
                + partitioning.partitions
                - 1,
            partitioning,
        }
    }

    /// Stores samples at `offset` within the current block, and returns their peak. An offset of 0
    /// starts a new block, and only a silent input may miss one.
    #[inline(always)]
    pub fn write(&mut self, arch: Arch, offset: usize, samples: &[f32]) -> f32 {
        if offset == 0 {
            self.next_block();
        }
        if self.is_silent() && kernels::is_all_zero(arch, samples) {
            return 0.0;
        }

        let start = self.block_starts[2] + offset;
        let peak =
            kernels::copy_audible(arch, &mut self.samples[start..start + samples.len()], samples);
        if peak > 0.0 {
            self.ringing_blocks = self.ring_out_blocks;
        }
        peak
    }

    /// The current block. Only what has been written of it is valid.
    #[inline]
    pub fn block(&self) -> &[f32] {
        &self.samples[self.block_starts[2]..][..self.partitioning.block_samples]
    }

    /// The past that a filter reaches, and then the current block.
    #[inline(always)]
    fn window(&self) -> Window<'_> {
        window_of(&self.samples, self.block_starts, self.partitioning.block_samples)
    }

    /// Samples that start `age_samples` before the current block's end, and lie within one block.
    #[inline(always)]
    pub(super) fn recent(&self, age_samples: usize, length: usize) -> &[f32] {
        let end = self.block_starts[2] + self.partitioning.block_samples;
        let start = if age_samples > end { end + self.samples.len() } else { end } - age_samples;
        &self.samples[start..][..length]
    }

    /// Whether it adds nothing through any filter, and so can be skipped.
    #[inline]
    pub fn is_silent(&self) -> bool {
        self.ringing_blocks == 0
    }

    /// Moves the window on by one block.
    #[inline(always)]
    fn next_block(&mut self) {
        match self.ringing_blocks {
            0 => {}
            1 => self.reset(),
            _ => {
                self.ringing_blocks -= 1;
                let [oldest, previous, current] = self.block_starts;
                self.block_starts = [previous, current, oldest];
                self.newest_slot = match self.newest_slot {
                    0 => self.partitioning.partitions - 1,
                    slot => slot - 1,
                };
            }
        }
    }

    /// For filters of several partitions: keeps the window's spectrum, and returns that for each.
    fn keep_spectrum(&mut self, fft: &mut SplitFft) -> impl Iterator<Item = &[f32]> {
        let size = self.partitioning.fft_size;
        let (older, newer) = self.spectra.split_at_mut(self.newest_slot * size);
        let window = window_of(&self.samples, self.block_starts, self.partitioning.block_samples);
        fft.forward_window(window, &mut newer[..size]);
        newer.chunks_exact(size).chain(older.chunks_exact(size))
    }

    /// Forgets all past samples.
    pub fn reset(&mut self) {
        self.samples.fill(0.0);
        self.spectra.fill(0.0);
        self.ringing_blocks = 0;
    }
}

#[inline(always)]
fn window_of(ring: &[f32], [oldest, previous, current]: [usize; 3], length: usize) -> Window<'_> {
    [&ring[oldest..][..length], &ring[previous..][..length], &ring[current..][..length]]
}

/// What an input is heard through during one block. Filters are laid out by [`Partitioning::part`].
#[derive(Debug, Clone, Copy)]
pub enum Filtering<'a> {
    /// Not heard, but ready to be.
    Muted,
    /// One filter throughout.
    Steady(&'a [f32]),
    /// A linear cross-fade from the first filter to the second.
    Changing(&'a [f32], &'a [f32]),
}

/// Which samples of the current block a call covers.
pub type Span = Range<usize>;

/// The gain at the start and at the end of the block, for steady filters, for those fading out and
/// for those fading in.
const BUS_GAINS: [[f32; 2]; 3] = [[1.0, 1.0], [1.0, 0.0], [0.0, 1.0]];

/// Sums filtered inputs into the two ears.
#[derive(Debug)]
pub struct Mixer {
    fft: SplitFft,
    /// `[bus][ear][spectrum]`: the sums of the filtered inputs that fade alike.
    sums: Buffer,
    is_bus_used: [bool; 3],
    ramp: Buffer,
    partitioning: Partitioning,
    arch: Arch,
}

impl Mixer {
    /// Allocates all that mixing needs.
    pub fn new(partitioning: Partitioning) -> Self {
        let mut ramp = Buffer::new(partitioning.block_samples);
        for (index, value) in ramp.iter_mut().enumerate() {
            *value = (index + 1) as f32 / partitioning.block_samples as f32;
        }

        Self {
            fft: SplitFft::new(partitioning.fft_size),
            sums: Buffer::new(BUS_GAINS.len() * 2 * partitioning.fft_size),
            is_bus_used: [false; 3],
            ramp,
            partitioning,
            arch: kernels::detect(),
        }
    }

    /// A value for each sample of a block, rising linearly to 1 at the last.
    #[inline]
    pub fn ramp(&self) -> &[f32] {
        &self.ramp
    }

    /// Adds an input, for as much of its current block as is written.
    #[inline(always)]
    pub fn add(&mut self, input: &mut Input, filtering: Filtering<'_>) {
        match filtering {
            Filtering::Muted => self.add_through(input, 0, []),
            Filtering::Steady(filter) => self.add_through(input, 0, [filter]),
            Filtering::Changing(from, to) => self.add_through(input, 1, [from, to]),
        }
    }

    /// Each filter has a bus of its own, from `first_bus` on.
    #[inline(always)]
    fn add_through<const COUNT: usize>(
        &mut self,
        input: &mut Input,
        first_bus: usize,
        filters: [&[f32]; COUNT],
    ) {
        let Partitioning { partitions, fft_size, .. } = self.partitioning;
        self.is_bus_used[first_bus..][..filters.len()].fill(true);
        let sums = &mut self.sums[first_bus * 2 * fft_size..][..filters.len() * 2 * fft_size];

        if partitions > 1 {
            for (partition, spectrum) in input.keep_spectrum(&mut self.fft).enumerate() {
                for (sums, filter) in sums.chunks_exact_mut(2 * fft_size).zip(filters) {
                    kernels::multiply_add(
                        self.arch,
                        sums,
                        spectrum,
                        &filter[2 * partition * fft_size..],
                    );
                }
            }
        } else if !filters.is_empty() {
            self.fft.add_products(input.window(), &filters, sums);
        }
    }

    /// Like [`Filtering::Changing`] from `filter` to `blends`, which then replace it. So the input's
    /// block must be whole.
    #[inline]
    pub fn add_replacing(
        &mut self,
        input: &mut Input,
        filter: &mut [f32],
        blends: &Ears<BlendedSpectrum<'_>>,
    ) {
        let (arch, partitioning @ Partitioning { partitions, fft_size, .. }) =
            (self.arch, self.partitioning);
        self.is_bus_used[1..].fill(true);
        let (old_sums, new_sums) = self.sums[2 * fft_size..].split_at_mut(2 * fft_size);
        let mut add = |filter: &mut [f32],
                       spectrum: &[f32],
                       partition: usize,
                       ear: Ear,
                       blend: &BlendedSpectrum<'_>| {
            let sums = [
                &mut old_sums[partitioning.part(0, ear)],
                &mut new_sums[partitioning.part(0, ear)],
            ];
            blend::replace_and_add(
                arch,
                &mut filter[partitioning.part(partition, ear)],
                blend,
                spectrum,
                sums,
            );
        };

        if partitions == 1 {
            let [a, b, c] = blends.left.inputs;
            let spectrum = self.fft.spectrum_of(input.window(), [a, b, c, filter]);
            add(filter, spectrum, 0, Ear::Left, &blends.left);
            return add(filter, spectrum, 0, Ear::Right, &blends.right);
        }
        for (partition, spectrum) in input.keep_spectrum(&mut self.fft).enumerate() {
            for ear in Ear::BOTH {
                add(
                    filter,
                    spectrum,
                    partition,
                    ear,
                    &partitioning.blend_for(partition, blends[ear]),
                );
            }
        }
    }

    /// Adds the samples in `span` to `output`, which is as long as the span, and starts afresh.
    pub fn finish(&mut self, span: &Span, output: &mut Ears<&mut [f32]>) {
        let (size, scale) = (self.partitioning.fft_size, self.fft.scale());
        // Overlap-save: the samples ahead of the current block are aliased, and are dropped.
        let start = self.partitioning.overlap_samples() + span.start;

        for (bus, gains) in BUS_GAINS.into_iter().enumerate() {
            if !std::mem::take(&mut self.is_bus_used[bus]) {
                continue;
            }

            let sums = &mut self.sums[bus * 2 * size..][..2 * size];
            for ear in Ear::BOTH {
                let signal = &self.fft.inverse(&sums[ear as usize * size..][..size])[start..];
                kernels::add_ramped(
                    self.arch,
                    output[ear],
                    signal,
                    &self.ramp[span.clone()],
                    gains.map(|gain| gain * scale),
                );
            }
            sums.fill(0.0);
        }
    }
}
