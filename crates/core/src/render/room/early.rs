//! Early reflections, from the image sources of a shoebox room.
//!
//! See Allen and Berkley 1979, "Image method for efficiently simulating small-room acoustics".

use super::ORDER;
use super::recipe::Recipe;
use super::send::{self, POSITIONS};
use crate::dsp::buffer::LANES;
use crate::dsp::kernels::{self, kernel};
use crate::dsp::lane_filter::LaneFilter;
use crate::dsp::power_from_db;
use crate::dsp::vector::{Row, rows, rows_mut};
use crate::render::timing::Timing;
use crate::space::direction::Direction;
use crate::space::harmonics::{self, channel_count};
use nalgebra::Vector3;
use pulp::Arch;

const SPEED_OF_SOUND_M_PER_S: f32 = 343.0;

/// For each send position.
const REFLECTIONS: usize = 12;

/// How many mirrored rooms are searched in each direction along each axis.
const MAX_BOUNCES: i32 = 3;

/// Distinct reflections stronger than this, against the weakest kept, are heard as a comb filter.
const MAX_GAIN_RATIO: f32 = 1.6;

pub struct ImageSource {
    /// After the direct sound.
    pub delay_s: f32,
    pub gain: f32,
    direction: Direction,
}

struct Reflection {
    delay_samples: usize,
    /// Its gain in each Ambisonic channel.
    gains: [f32; channel_count(ORDER)],
}

/// One send position's delay line, with a tap for each reflection.
struct TappedDelay {
    reflections: Vec<Reflection>,
    /// Its first block is stored again at the end, so that any block of it is one slice.
    ring: Vec<f32>,
    /// At 0, the ring is silent and is skipped.
    ringing_blocks: usize,
}

/// Turns the send buses into the early part of the room's Ambisonic field.
pub struct EarlyReflections {
    /// What the walls take away, with a lane for each position.
    absorption: LaneFilter,
    delays: Vec<TappedDelay>,
    /// Where in the rings the next block goes.
    write_index: usize,
    ring_samples: usize,
    block_samples: usize,
    arch: Arch,
}

impl EarlyReflections {
    pub fn new(recipe: &Recipe, timing: &Timing) -> Self {
        let by_position: Vec<_> = send::positions()
            .directions()
            .iter()
            .map(|&position| reflections(recipe, timing, position))
            .collect();

        let block_samples = timing.partitioning.block_samples;
        let delays_samples =
            by_position.iter().flatten().map(|reflection| reflection.delay_samples);
        let ring_samples = (delays_samples.max().unwrap_or(0) + 1).next_multiple_of(block_samples);

        let delay = |reflections| TappedDelay {
            reflections,
            ring: vec![0.0; ring_samples + block_samples],
            ringing_blocks: 0,
        };
        let delays = by_position.into_iter().map(delay).collect();
        let absorption = LaneFilter::new(&recipe.absorption, timing.sample_rate_hz, block_samples);
        Self {
            absorption,
            delays,
            write_index: 0,
            ring_samples,
            block_samples,
            arch: kernels::detect(),
        }
    }

    /// Takes the block that has just ended, as `[bus][sample]`, and adds the next block to `field`,
    /// which is `[channel][sample]`. It overwrites the buses.
    pub fn step(&mut self, buses: &mut [f32], field: &mut [f32]) {
        let Self { write_index, ring_samples, block_samples, arch, .. } = *self;
        let next_index = (write_index + block_samples) % ring_samples;

        self.absorption.process(&mut buses[..POSITIONS * block_samples]);
        for (delay, samples) in self.delays.iter_mut().zip(buses.chunks_exact(block_samples)) {
            let written = write_index..write_index + block_samples;
            if kernels::copy_audible(arch, &mut delay.ring[written.clone()], samples) > 0.0 {
                delay.ringing_blocks = ring_samples / block_samples + 1;
            }
            if delay.ringing_blocks == 0 {
                continue;
            }
            delay.ringing_blocks -= 1;

            if write_index == 0 {
                delay.ring.copy_within(written, ring_samples);
            }
            add_reflections(arch, field, &delay.ring, next_index, &delay.reflections);
        }
        self.write_index = next_index;
    }

    pub fn reset(&mut self) {
        self.absorption.reset();
        for delay in &mut self.delays {
            delay.ring.fill(0.0);
        }
    }
}

kernel! {
    /// Adds each reflection of the block that starts at `now` in the ring `line` to every channel of `field`.
    fn add_reflections<'a>(simd, field: &'a mut [f32], line: &'a [f32], now: usize, reflections: &'a [Reflection]) {
        // So many sums stay in the registers, and each sample and gain is then loaded once for several.
        const CHANNELS: usize = 3;
        const ROWS: usize = 4;
        let block_rows = rows(field).len() / channel_count(ORDER);
        let ring_samples = line.len() - block_rows * LANES;

        // Each tap's block is found once, for all the passes below.
        let mut taps: [(&[Row], _); REFLECTIONS] = [(&[], [0.0; _]); _];
        for (tap, &Reflection { delay_samples, gains }) in taps.iter_mut().zip(reflections) {
            let start = now + if now < delay_samples { ring_samples } else { 0 } - delay_samples;
            *tap = (&rows(&line[start..])[..block_rows], gains);
            simd.prefetch(tap.0);
        }
        let taps = &taps[..reflections.len()];

        for (group, channels) in rows_mut(field).chunks_exact_mut(CHANNELS * block_rows).enumerate() {
            for first in (0..block_rows).step_by(ROWS) {
                let mut sums = [[simd.splat(0.0); ROWS]; CHANNELS];
                for (delayed, gains) in taps {
                    let delayed = &delayed[first..first + ROWS];
                    let gains = &gains[group * CHANNELS..][..CHANNELS];
                    for (index, row) in delayed.iter().enumerate() {
                        for (sums, &gain) in sums.iter_mut().zip(gains) {
                            sums[index] = sums[index].plus_product(simd.splat(gain), simd.load(row));
                        }
                    }
                }

                for (channel, sums) in sums.iter().enumerate() {
                    for (row, &sum) in channels[channel * block_rows + first..][..ROWS].iter_mut().zip(sums) {
                        *row = (simd.load(row) + sum).row();
                    }
                }
            }
        }
    }
}

fn reflections(recipe: &Recipe, timing: &Timing, position: Direction) -> Vec<Reflection> {
    let reflection = |image: ImageSource| {
        let mut encoding = [0.0; channel_count(ORDER)];
        harmonics::evaluate(image.direction, &mut encoding);
        Reflection {
            delay_samples: (image.delay_s * timing.sample_rate_hz).ceil() as usize,
            gains: encoding.map(|value| value * image.gain),
        }
    };
    echoes(recipe, position, send::predelay_s(timing)).into_iter().map(reflection).collect()
}

/// The first reflections of a source at `position`, scaled to the recipe's early power.
pub fn echoes(recipe: &Recipe, position: Direction, predelay_s: f32) -> Vec<ImageSource> {
    let mut images = image_sources(recipe, position);
    images.retain(|image| image.delay_s >= predelay_s);
    images.sort_by(|one, other| one.delay_s.total_cmp(&other.delay_s));
    images.truncate(REFLECTIONS);
    if !recipe.has_plain_walls {
        even_out(&mut images);
    }

    let power: f32 = images.iter().map(|image| image.gain.powi(2)).sum();
    let scale = (recipe.early_share * power_from_db(recipe.level_db) / power).sqrt();
    images.iter_mut().for_each(|image| image.gain *= scale);
    images
}

/// Mixed signs (the Thue-Morse sequence) keep reflections that arrive close together from piling up
/// in the low middle.
fn even_out(images: &mut [ImageSource]) {
    let ceiling = MAX_GAIN_RATIO * images.last().map_or(0.0, |image| image.gain);
    for (index, image) in (0u32..).zip(images) {
        let sign = if index.count_ones().is_multiple_of(2) { 1.0 } else { -1.0 };
        image.gain = sign * image.gain.min(ceiling);
    }
}

/// A source overhead or underfoot stands nearer than the others, to be inside the room.
fn source_distance_m(recipe: &Recipe, position: Direction) -> f32 {
    const SHARE_OF_ROOM_USED: f32 = 0.6;
    let (up, above_floor_m) = (position.0.z, recipe.listener_m[2]);
    let room_m = if up > 0.0 { recipe.size_m[2] - above_floor_m } else { above_floor_m };
    let limit_m =
        if recipe.has_plain_walls { SHARE_OF_ROOM_USED * room_m / up.abs() } else { f32::MAX };
    recipe.source_distance_m.min(limit_m)
}

/// Along an axis of length `L`, image `n` of a source at `s` lies at `n L + s` for even `n`, and at
/// `n L + L - s` for odd `n`. At distance `d` and delay `t`, its gain is `10^(-3 t / RT60) / d`.
fn image_sources(recipe: &Recipe, position: Direction) -> Vec<ImageSource> {
    let direct_m = source_distance_m(recipe, position);
    let source_m = Vector3::from(recipe.listener_m) + position.0 * direct_m;
    let per_axis = 2 * MAX_BOUNCES + 1;

    let mut images = Vec::new();
    for index in 0..per_axis.pow(3) {
        let steps = [index % per_axis, index / per_axis % per_axis, index / per_axis.pow(2)];
        let bounces = steps.map(|step| step - MAX_BOUNCES);
        let from_listener_m = Vector3::from_fn(|axis, _| {
            let size_m = recipe.size_m[axis];
            let is_mirrored = bounces[axis] % 2 != 0;
            let within_m = if is_mirrored { size_m - source_m[axis] } else { source_m[axis] };
            bounces[axis] as f32 * size_m + within_m - recipe.listener_m[axis]
        });

        let distance_m = from_listener_m.norm();
        let delay_s = (distance_m - direct_m) / SPEED_OF_SOUND_M_PER_S;
        let gain = 1e-3f32.powf(delay_s / recipe.rt60_s) / distance_m;
        if let Some(direction) = Direction::along(from_listener_m) {
            images.push(ImageSource { delay_s, gain, direction });
        }
    }
    images
}
