//! An Ambisonic field on its way to the ears: rotated against the head, then decoded.

use super::controls::BlockControls;
use super::decoder::Decoder;
use super::edges::Edges;
use crate::dsp::blend::{self, BlendedSpectrum};
use crate::dsp::buffer::{Buffer, LANES};
use crate::dsp::convolver::{Filtering, Input, Mixer, Partitioning, Span};
use crate::dsp::kernels::{self, kernel};
use crate::dsp::vector::{rows, rows_mut};
use crate::space::field_rotation::{FieldRotation, MatrixRow, channels_of_same_degree};
use crate::space::harmonics::channel_count;
use crate::space::orientation::Orientation;
use pulp::Arch;

/// What a rotation matrix was computed for.
#[derive(Clone, Copy, PartialEq)]
struct MatrixKey {
    head: Orientation,
    channels: usize,
}

struct CachedMatrix {
    key: Option<MatrixKey>,
    /// `[output channel][input channel within its degree]`, since a rotation mixes no degrees.
    rows: Vec<MatrixRow>,
}

/// An Ambisonic bus, in ACN order and SN3D, and the state of its rotation and decoding.
pub struct FieldPath {
    /// The current block in the room's frame: `[channel][sample]`.
    pub samples: Buffer,
    /// How many of the channels may hold sound in this block.
    channels_in_use: usize,
    /// The channels from this one on have been silent for longer than their filters.
    ringing_channels: usize,
    /// Each channel's recent past, in the head's frame.
    inputs: Vec<Input>,
    rotation: FieldRotation,
    matrices: Edges<CachedMatrix>,
    /// One channel of the block, in the head's frame.
    rotated: Buffer,
    /// One channel's filters during a cross-fade between decoders.
    blended_filters: Edges<Buffer>,
    block_samples: usize,
    arch: Arch,
}

impl FieldPath {
    pub fn new(partitioning: Partitioning, order: usize) -> Self {
        let channels = channel_count(order);
        let block_samples = partitioning.block_samples;
        let empty_matrix = || CachedMatrix { key: None, rows: vec![Default::default(); channels] };
        Self {
            samples: Buffer::new(channels * block_samples),
            channels_in_use: 0,
            ringing_channels: 0,
            inputs: (0..channels).map(|_| Input::new(partitioning)).collect(),
            rotation: FieldRotation::new(order),
            matrices: Edges::from_fn(empty_matrix),
            rotated: Buffer::new(block_samples),
            blended_filters: Edges::from_fn(|| Buffer::new(partitioning.filter_length())),
            block_samples,
            arch: kernels::detect(),
        }
    }

    /// A channel's samples in `span`, to add to. `None` beyond this path's order.
    pub fn channel_mut(&mut self, channel: usize, span: &Span) -> Option<&mut [f32]> {
        if channel >= self.inputs.len() {
            return None;
        }
        // A rotation spreads a channel over its whole degree.
        self.use_channels(channels_of_same_degree(channel).end);
        Some(&mut self.samples[channel * self.block_samples..][span.clone()])
    }

    /// Says that the first `count` channels may hold sound in this block.
    pub fn use_channels(&mut self, count: usize) {
        self.channels_in_use = self.channels_in_use.max(count);
    }

    /// Adds the samples in `span` to `mixer`. `old` is a decoder that is fading out.
    pub fn render(
        &mut self,
        mixer: &mut Mixer,
        decoder: &Decoder,
        old: Option<&Decoder>,
        controls: &BlockControls,
        span: &Span,
    ) {
        let is_rotated =
            self.channels_in_use > 0 && controls.head != Edges::steady(Orientation::default());
        if is_rotated {
            self.update_matrices(controls.head);
        }

        self.ringing_channels = self.ringing_channels.max(self.channels_in_use);
        for channel in 0..std::mem::take(&mut self.ringing_channels) {
            let is_in_use = channel < self.channels_in_use;
            if !is_in_use && self.inputs[channel].is_silent() {
                continue;
            }

            let samples = if is_rotated && is_in_use {
                self.rotate(channel, span, mixer.ramp());
                &self.rotated[span.clone()]
            } else {
                &self.samples[channel * self.block_samples..][span.clone()]
            };
            let input = &mut self.inputs[channel];
            input.write(self.arch, span.start, samples);
            if input.is_silent() {
                continue;
            }
            self.ringing_channels = channel + 1;

            let filter = decoder.filter(channel);
            let filtering = match old {
                None => filter.map_or(Filtering::Muted, Filtering::Steady),
                Some(old) => {
                    let blended = &mut self.blended_filters;
                    blend_filters(
                        self.arch,
                        filter,
                        old.filter(channel),
                        controls.old_share,
                        blended,
                    )
                }
            };
            mixer.add(input, filtering);
        }
    }

    /// Computes whichever of the two matrices is not at hand.
    fn update_matrices(&mut self, head: Edges<Orientation>) {
        let keys = head.map(|head| MatrixKey { head, channels: self.channels_in_use });
        // A block usually starts where the last one ended.
        if self.matrices.start.key != Some(keys.start) {
            self.matrices.swap();
        }

        let Edges { start, end } = &mut self.matrices;
        for (matrix, key) in [(start, keys.start), (end, keys.end)] {
            if matrix.key != Some(key) {
                self.rotation.write(key.head, &mut matrix.rows[..key.channels]);
                matrix.key = Some(key);
            }
        }
    }

    /// Writes one channel in the head's frame to `self.rotated`, ramping between the matrices.
    fn rotate(&mut self, channel: usize, span: &Span, ramp: &[f32]) {
        let (others, Edges { start, end }) = (channels_of_same_degree(channel), &self.matrices);
        let samples =
            &self.samples[others.start * self.block_samples..others.end * self.block_samples];
        mix_ramped(
            self.arch,
            &mut self.rotated,
            samples,
            [&start.rows[channel], &end.rows[channel]],
            ramp,
            span,
        );
    }

    pub fn next_block(&mut self) {
        self.samples[..self.channels_in_use * self.block_samples].fill(0.0);
        self.channels_in_use = 0;
    }

    pub fn reset(&mut self) {
        self.next_block();
        self.inputs.iter_mut().for_each(Input::reset);
    }
}

kernel! {
    /// `output = Σ gain × input` in at least `span`, with each gain going from its start to its end as
    /// `ramp` goes to 1. `inputs` is `[input][sample]`, and the others are one block.
    fn mix_ramped<'a>(simd, output: &'a mut [f32], inputs: &'a [f32], gains: [&'a MatrixRow; 2], ramp: &'a [f32], span: &'a Span) {
        const ROWS: usize = 4;
        for first in (span.start / (ROWS * LANES) * ROWS..span.end.div_ceil(LANES)).step_by(ROWS) {
            let mut sums = [[simd.splat(0.0); 2]; ROWS];
            for ((input, &start), &end) in inputs.chunks_exact(ramp.len()).zip(gains[0]).zip(gains[1]) {
                for ([from, to], row) in sums.iter_mut().zip(&rows(input)[first..first + ROWS]) {
                    *from = from.plus_product(simd.splat(start), simd.load(row));
                    *to = to.plus_product(simd.splat(end), simd.load(row));
                }
            }

            for (row, [from, to]) in (first..).zip(sums) {
                rows_mut(output)[row] = from.plus_product(simd.load(&rows(ramp)[row]), to - from).row();
            }
        }
    }
}

/// One channel's filtering during a cross-fade. A decoder of a lower order has no filter for it.
fn blend_filters<'a>(
    arch: Arch,
    new: Option<&[f32]>,
    old: Option<&[f32]>,
    old_share: Edges<f32>,
    blended: &'a mut Edges<Buffer>,
) -> Filtering<'a> {
    // The kernel always reads three filters, so this one stands in, unweighted, for any missing.
    let Some(either) = new.or(old) else { return Filtering::Muted };
    let filters = [either, old.unwrap_or(either), either];

    let Edges { start, end } = blended;
    for (filter, share) in [(&mut *start, old_share.start), (&mut *end, old_share.end)] {
        let new_weight = if new.is_some() { 1.0 - share } else { 0.0 };
        let old_weight = if old.is_some() { share } else { 0.0 };
        blend::write(
            arch,
            filter,
            &BlendedSpectrum {
                inputs: filters,
                weights: [new_weight, old_weight, 0.0],
                delay: None,
            },
        );
    }
    Filtering::Changing(start, end)
}
