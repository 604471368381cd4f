//! Non-uniformly partitioned overlap-save convolution, for long responses.
//!
//! Partitions grow with their distance from the start (Gardner 1995, "Efficient convolution without
//! input-output delay"). The work on each large partition is spread evenly over the blocks that it
//! spans, so no block costs much more than the next.

use super::buffer::Buffer;
use super::kernels;
use super::split_fft::SplitFft;
use super::tiles::{self, TILE_FLOATS};
use pulp::Arch;
use std::ops::Range;

struct StagePlan {
    partition_blocks: usize,
    /// Where the stage's part of the response starts. It ends where the next stage's starts.
    start_block: usize,
}

/// A stage that spreads its work starts two partitions in: one to collect the input, one to compute.
const STAGE_PLANS: [StagePlan; 3] = [
    StagePlan { partition_blocks: 1, start_block: 1 },
    StagePlan { partition_blocks: 8, start_block: 16 },
    StagePlan { partition_blocks: 64, start_block: 128 },
];

/// A transform takes about as long as this many products of spectra.
const TRANSFORM_COST: usize = 8;

/// A uniformly partitioned convolver for one stretch of the responses.
#[derive(Debug)]
struct Stage {
    partition_samples: usize,
    partitions: usize,
    fft: SplitFft,
    /// The last whole partition of input, then the one being collected.
    window: Buffer,
    /// The frequency-domain delay line: `[tile][slot]`, a ring of the input's last spectra.
    spectra: Buffer,
    newest_slot: usize,
    /// `[tile][channel][partition]`, in the order in which they are read.
    filters: Buffer,
    /// The products so far: `[tile][channel]`.
    sums: Buffer,
    /// One whole spectrum, on its way to or from the tiles.
    spectrum: Buffer,
    /// A partition of samples for each channel.
    playing: Buffer,
    /// The same, for the partition after that.
    computing: Buffer,
    /// Blocks collected of the current partition.
    blocks_done: usize,
    /// There is a task for each tile's products, and then one for each channel's inverse transform.
    tasks_done: usize,
    /// In products of two tiles.
    cost_done: usize,
}

impl Stage {
    fn new(responses: &[Vec<f32>], taps: Range<usize>, partition_samples: usize) -> Self {
        let partitions = taps.len().div_ceil(partition_samples);
        let fft_size = 2 * partition_samples;
        let (mut fft, mut spectrum) = (SplitFft::new(fft_size), Buffer::new(fft_size));

        let filter_count = responses.len() * partitions;
        let mut filters = Buffer::new(filter_count * fft_size);
        for index in 0..filter_count {
            let response = &responses[index / partitions];
            let start = taps.start + index % partitions * partition_samples;
            let end = taps.end.min(start + partition_samples).min(response.len());
            fft.forward(response.get(start..end).unwrap_or(&[]), &mut spectrum);

            // The transforms do not scale, so the filters do.
            spectrum.iter_mut().for_each(|value| *value *= fft.scale());
            tiles::scatter(&spectrum, &mut filters[index * TILE_FLOATS..], filter_count);
        }

        Self {
            partition_samples,
            partitions,
            fft,
            window: Buffer::new(fft_size),
            spectra: Buffer::new(partitions * fft_size),
            newest_slot: 0,
            filters,
            sums: Buffer::new(responses.len() * fft_size),
            spectrum,
            playing: Buffer::new(responses.len() * partition_samples),
            computing: Buffer::new(responses.len() * partition_samples),
            blocks_done: 0,
            tasks_done: 0,
            cost_done: 0,
        }
    }

    fn step(&mut self, arch: Arch, input: &[f32], output: &mut [f32]) {
        let block_samples = input.len();
        let partition_blocks = self.partition_samples / block_samples;
        let channels = output.len() / block_samples;

        let start = self.partition_samples + self.blocks_done * block_samples;
        self.window[start..][..block_samples].copy_from_slice(input);
        self.blocks_done = (self.blocks_done + 1) % partition_blocks;
        if self.blocks_done == 0 {
            self.begin_partition();
        }

        // Keep the share of the work that is done level with the share of the time that has passed.
        let tile_count = self.spectrum.len() / TILE_FLOATS;
        let total_tasks = tile_count + channels;
        let total_cost =
            tile_count * (TRANSFORM_COST + channels * (self.partitions + TRANSFORM_COST));
        while self.cost_done * partition_blocks < total_cost * (self.blocks_done + 1)
            && self.tasks_done < total_tasks
        {
            self.run_next_task(arch, tile_count, channels);
        }

        // A stage of one-block partitions has just done all of its work, and plays it at once.
        let results = if partition_blocks == 1 { &self.computing } else { &self.playing };
        let results = results.chunks_exact(self.partition_samples);
        for (output, result) in output.chunks_exact_mut(block_samples).zip(results) {
            kernels::add_scaled(arch, output, &result[self.blocks_done * block_samples..], 1.0);
        }
    }

    /// Transforms the window that has just filled, and starts playing the finished results.
    fn begin_partition(&mut self) {
        self.newest_slot = (self.newest_slot + self.partitions - 1) % self.partitions;
        self.fft.forward(&self.window, &mut self.spectrum);
        tiles::scatter(
            &self.spectrum,
            &mut self.spectra[self.newest_slot * TILE_FLOATS..],
            self.partitions,
        );
        self.window.copy_within(self.partition_samples.., 0);

        std::mem::swap(&mut self.playing, &mut self.computing);
        self.tasks_done = 0;
        self.cost_done = TRANSFORM_COST * self.spectrum.len() / TILE_FLOATS;
    }

    #[inline]
    fn run_next_task(&mut self, arch: Arch, tile_count: usize, channels: usize) {
        if let Some(channel) = self.tasks_done.checked_sub(tile_count) {
            tiles::take(
                arch,
                &mut self.spectrum,
                &mut self.sums[channel * TILE_FLOATS..],
                channels,
            );
            // Overlap-save: the first half is aliased, and is dropped.
            let samples = &self.fft.inverse(&self.spectrum)[self.partition_samples..];
            self.computing[channel * self.partition_samples..][..self.partition_samples]
                .copy_from_slice(samples);
            self.cost_done += TRANSFORM_COST * tile_count;
        } else {
            let tile_of = |count: usize| {
                self.tasks_done * count * TILE_FLOATS..(self.tasks_done + 1) * count * TILE_FLOATS
            };
            let filters = &self.filters[tile_of(channels * self.partitions)];
            tiles::add_products(
                arch,
                &mut self.sums[tile_of(channels)],
                &self.spectra[tile_of(self.partitions)],
                self.newest_slot,
                filters,
            );
            self.cost_done += channels * self.partitions;
        }
        self.tasks_done += 1;
    }

    fn restart_schedule(&mut self) {
        self.blocks_done = 0;
        self.tasks_done = 0;
        self.cost_done = 0;
    }

    fn clear_audio(&mut self) {
        self.window.fill(0.0);
        self.spectra.fill(0.0);
        self.sums.fill(0.0);
        self.playing.fill(0.0);
        self.computing.fill(0.0);
    }
}

/// One input through several responses. It works on whole blocks, so it leaves out the first
/// block of each response, and adds no latency to the rest.
#[derive(Debug)]
pub struct LongConvolver {
    stages: Vec<Stage>,
    /// Until silence has filled every stage, after which there is nothing to compute.
    flush_blocks: usize,
    blocks_left: usize,
    arch: Arch,
}

impl LongConvolver {
    /// Takes a response for each output channel. Their lengths may differ.
    pub fn new(responses: &[Vec<f32>], block_samples: usize) -> Self {
        let longest_taps = responses.iter().map(Vec::len).max().unwrap_or(0);

        let mut stages = Vec::new();
        for (index, plan) in STAGE_PLANS.iter().enumerate() {
            let start = plan.start_block * block_samples;
            let end = match STAGE_PLANS.get(index + 1) {
                Some(next) => longest_taps.min(next.start_block * block_samples),
                None => longest_taps,
            };
            if start < end {
                stages.push(Stage::new(
                    responses,
                    start..end,
                    plan.partition_blocks * block_samples,
                ));
            }
        }

        let largest_partition_samples = stages.last().map_or(0, |stage| stage.partition_samples);
        let flush_blocks = (longest_taps + 4 * largest_partition_samples) / block_samples;
        Self { stages, flush_blocks, blocks_left: 0, arch: kernels::detect() }
    }

    /// Takes the block that has just ended, and adds the next block of each channel to `output`,
    /// which holds one channel after another.
    pub fn step(&mut self, input: &[f32], output: &mut [f32]) {
        if !kernels::is_all_zero(self.arch, input) {
            self.blocks_left = self.flush_blocks;
        }

        if self.blocks_left > 0 {
            self.blocks_left -= 1;
            for stage in &mut self.stages {
                stage.step(self.arch, input, output);
            }
        }
    }

    /// Forgets all past input.
    pub fn reset(&mut self) {
        let is_ringing = self.blocks_left > 0;
        self.blocks_left = 0;

        for stage in &mut self.stages {
            stage.restart_schedule();
            if is_ringing {
                stage.clear_audio();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_direct_convolution_through_every_stage_and_after_a_rest() {
        let mut random = fastrand::Rng::with_seed(6);
        for length in [20, 400, 2800, 12_001] {
            let responses = [length, length / 2]
                .map(|length| (0..length).map(|_| random.f32() - 0.5).collect::<Vec<_>>());
            let input: Vec<_> = (0..56_000)
                .map(|n| if (6000..36_003).contains(&n) { 0.0 } else { random.f32() - 0.5 })
                .collect();

            let mut convolver = LongConvolver::new(&responses, 32);
            for (index, block) in input.chunks_exact(32).enumerate() {
                let mut output = [0.0; 64];
                convolver.step(block, &mut output);

                for (place, actual) in output.into_iter().enumerate().step_by(29) {
                    let (response, now) = (&responses[place / 32], 32 * (index + 1) + place % 32);
                    let expected: f32 = (32..response.len().min(now + 1))
                        .map(|tap| response[tap] * input[now - tap])
                        .sum();
                    assert!((actual - expected).abs() < 2e-4, "{length} taps, sample {now}");
                }
            }
        }
    }
}
