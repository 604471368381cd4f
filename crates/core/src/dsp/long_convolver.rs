//! Non-uniformly partitioned overlap-save convolution, for long responses.
//!
//! Partitions grow with their distance from the start (Gardner 1995, "Efficient convolution without
//! input-output delay"). The work on each large partition is spread evenly over the blocks that it
//! spans, so no block costs much more than the next.

use super::buffer::Buffer;
use super::kernels;
use super::long_products::{self, Filters, History, TILE_FLOATS};
use super::split_fft::SplitFft;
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
    history: History,
    filters: Filters,
    /// The products so far: a spectrum for each channel.
    sums: Buffer,
    /// The same, for the next window.
    next_sums: Buffer,
    /// One whole spectrum, on its way to the tiles.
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

        let mut filters = Filters::new(responses.len(), partitions, fft_size);
        for (channel, response) in responses.iter().enumerate() {
            for (partition, start) in taps.clone().step_by(partition_samples).enumerate() {
                let end = taps.end.min(start + partition_samples).min(response.len());
                fft.forward(response.get(start..end).unwrap_or(&[]), &mut spectrum);

                // The transforms do not scale, so the filters do.
                spectrum.iter_mut().for_each(|value| *value *= fft.scale());
                filters.set(channel, partition, &spectrum);
            }
        }

        Self {
            partition_samples,
            partitions,
            fft,
            window: Buffer::new(fft_size),
            history: History::new(partitions, fft_size),
            filters,
            sums: Buffer::new(responses.len() * fft_size),
            next_sums: Buffer::new(responses.len() * fft_size),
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

        self.catch_up(arch, channels, partition_blocks);

        // A stage of one-block partitions has just done all of its work, and plays it at once.
        let results = if partition_blocks == 1 { &self.computing } else { &self.playing };
        let results = results.chunks_exact(self.partition_samples);
        for (output, result) in output.chunks_exact_mut(block_samples).zip(results) {
            kernels::add_scaled(arch, output, &result[self.blocks_done * block_samples..], 1.0);
        }
    }

    /// Keeps the share of the work that is done level with the share of the time that has passed.
    fn catch_up(&mut self, arch: Arch, channels: usize, partition_blocks: usize) {
        let tile_count = self.spectrum.len() / TILE_FLOATS;
        let (tile_cost, transform_cost) = (channels * self.partitions, TRANSFORM_COST * tile_count);
        let total_cost = tile_count * tile_cost + (1 + channels) * transform_cost;
        let cost_due = (total_cost * (self.blocks_done + 1)).div_ceil(partition_blocks);

        if self.tasks_done < tile_count {
            let tiles_due = cost_due.saturating_sub(self.cost_done).div_ceil(tile_cost);
            let tiles = self.tasks_done..tile_count.min(self.tasks_done + tiles_due);
            self.tasks_done = tiles.end;
            self.cost_done += tiles.len() * tile_cost;
            let Self { sums, next_sums, history, filters, .. } = self;
            long_products::multiply(arch, sums, next_sums, history, filters, tiles);
        }

        while self.cost_done < cost_due && self.tasks_done < tile_count + channels {
            self.transform_back(self.tasks_done - tile_count);
            self.tasks_done += 1;
            self.cost_done += transform_cost;
        }
    }

    /// Transforms the window that has just filled, and starts playing the finished results.
    fn begin_partition(&mut self) {
        self.fft.forward(&self.window, &mut self.spectrum);
        self.history.push(&self.spectrum);
        self.window.copy_within(self.partition_samples.., 0);

        std::mem::swap(&mut self.playing, &mut self.computing);
        std::mem::swap(&mut self.sums, &mut self.next_sums);
        self.tasks_done = 0;
        self.cost_done = TRANSFORM_COST * self.spectrum.len() / TILE_FLOATS;
    }

    fn transform_back(&mut self, channel: usize) {
        let length = self.partition_samples;
        // Overlap-save: the first half is aliased, and is dropped.
        let samples = &self.fft.inverse(&self.sums[channel * 2 * length..][..2 * length])[length..];
        self.computing[channel * length..][..length].copy_from_slice(samples);
    }

    fn restart_schedule(&mut self) {
        self.history.restart_turns();
        self.blocks_done = 0;
        self.tasks_done = 0;
        self.cost_done = 0;
    }

    fn clear_audio(&mut self) {
        self.window.fill(0.0);
        self.history.clear();
        self.sums.fill(0.0);
        self.next_sums.fill(0.0);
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
        let lengths = [20, 50, 400, 600, 2800, 12_001];
        for (length, arch) in
            lengths.into_iter().flat_map(|n| [(n, kernels::detect()), (n, Arch::Scalar)])
        {
            let responses = [length, length / 2]
                .map(|length| (0..length).map(|_| random.f32() - 0.5).collect::<Vec<_>>());
            let input: Vec<_> = (0..56_000)
                .map(|n| if (6000..36_003).contains(&n) { 0.0 } else { random.f32() - 0.5 })
                .collect();

            let mut convolver = LongConvolver { arch, ..LongConvolver::new(&responses, 32) };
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

    #[test]
    fn after_a_reset_it_plays_as_a_new_one_however_long_it_had_rested() {
        let mut random = fastrand::Rng::with_seed(9);
        let [response, input] =
            [1500, 3200].map(|length| (0..length).map(|_| random.f32() - 0.5).collect::<Vec<_>>());
        let play = |convolver: &mut LongConvolver, input: &[f32]| {
            let mut output = vec![0.0; input.len()];
            input
                .chunks(32)
                .zip(output.chunks_mut(32))
                .for_each(|(input, output)| convolver.step(input, output));
            output
        };

        let mut convolver = LongConvolver::new(&[response], 32);
        let first = play(&mut convolver, &input);
        for rest_blocks in 0..100 {
            play(&mut convolver, &input[..32 * (rest_blocks % 17)]);
            play(&mut convolver, &vec![0.0; 32 * rest_blocks]);
            convolver.reset();
            assert!(play(&mut convolver, &input) == first, "after {rest_blocks} blocks");
        }
    }
}
