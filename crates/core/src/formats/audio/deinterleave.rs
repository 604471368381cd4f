//! From frames of samples to channels, in vectors. A master has a gigabyte of them in every minute.

use crate::dsp::buffer::LANES;
use crate::dsp::kernels::kernel;
use crate::dsp::vector::{Vector, rows, rows_mut};

kernel! {
    /// Converts little-endian 24-bit integers, with a full scale of 1.
    pub fn from_24_bit<'a>(_simd, samples: &'a mut [f32], bytes: &'a [u8]) {
        const FULL_SCALE: f32 = 2_147_483_648.0;
        for (sample, &[low, middle, high]) in samples.iter_mut().zip(bytes.as_chunks().0) {
            *sample = i32::from_le_bytes([0, low, middle, high]) as f32 / FULL_SCALE;
        }
    }
}

kernel! {
    /// Writes whole `frames` to each of `channels`, from its sample `first` on.
    pub fn deinterleave<'a>(simd, channels: &'a mut [Vec<f32>], first: usize, frames: &'a [f32]) {
        let count = channels.len();
        let frame_count = frames.len() / count;

        // Squares of eight frames by eight channels are transposed in the registers.
        for (group, channels) in channels.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            for (column, frames) in frames.chunks_exact(LANES * count).enumerate() {
                let mut square = [simd.splat(0.0); LANES];
                for (frame, vector) in square.iter_mut().enumerate() {
                    *vector = simd.load(&rows(&frames[frame * count..])[group]);
                }
                for (channel, vector) in channels.iter_mut().zip(Vector::transpose(square)) {
                    rows_mut(&mut channel[first..])[column] = vector.row();
                }
            }
        }

        for (index, channel) in channels.iter_mut().enumerate() {
            let done = if index < count / LANES * LANES { frame_count / LANES * LANES } else { 0 };
            for (sample, frame) in channel[first + done..].iter_mut().zip(frames[done * count..].chunks_exact(count)) {
                *sample = frame[index];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::kernels::detect;

    #[test]
    fn every_sample_lands_in_its_channel() {
        for (count, frame_count) in [(1, 5), (7, 16), (8, 7), (12, 19), (128, 24)] {
            for arch in [detect(), pulp::Arch::Scalar] {
                let frames: Vec<_> = (0..count * frame_count).map(|index| index as f32).collect();
                let mut channels = vec![vec![-1.0; frame_count + 4]; count];
                deinterleave(arch, &mut channels, 3, &frames);

                for (index, channel) in channels.iter().enumerate() {
                    let own = (0..frame_count).map(|frame| (frame * count + index) as f32);
                    let expected: Vec<_> = [-1.0; 3].into_iter().chain(own).chain([-1.0]).collect();
                    assert_eq!(*channel, expected);
                }
            }
        }
    }
}
