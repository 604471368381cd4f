//! The block and filter sizes that follow from the sample rate.

use crate::dsp::convolver::Partitioning;
use crate::dsp::glide;
use crate::error::{Result, fail};
use crate::formats::audio::SAMPLE_RATES_HZ;

/// The sizes that an engine and its filters share.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Timing {
    /// From 8 to 384 kHz.
    pub sample_rate_hz: f32,
    /// The length of a minimum-phase HRIR: a power of two, and at least 2.5 ms.
    pub taps: usize,
    /// The longest interaural time difference (ITD): about 1 ms or more.
    pub max_delay_samples: usize,
    /// The block and FFT sizes of the convolution.
    pub partitioning: Partitioning,
}

impl Timing {
    /// Fails outside 8 to 384 kHz.
    pub fn new(sample_rate_hz: f32) -> Result<Self> {
        if !SAMPLE_RATES_HZ.contains(&sample_rate_hz) {
            fail!(InvalidSetting, "the sample rate of {sample_rate_hz} Hz is outside 8 to 384 kHz");
        }

        let taps = ((sample_rate_hz / 400.0).ceil() as usize).next_power_of_two().max(64);
        let block_samples = if taps > 128 { taps / 2 } else { taps };
        // Overlap-save needs two blocks. The rest is room for the ITD.
        let fft_size = 2 * block_samples + (taps / 2).max(64);

        let partitioning =
            Partitioning { block_samples, partitions: taps / block_samples, fft_size };
        Ok(Self { sample_rate_hz, taps, max_delay_samples: taps * 3 / 8, partitioning })
    }

    /// The duration of one block.
    pub fn block_seconds(&self) -> f32 {
        self.partitioning.block_samples as f32 / self.sample_rate_hz
    }

    /// How far the engine's smoothing trails a steady movement.
    pub fn smoothing_lag_s(&self) -> f32 {
        // Each of the two poles lags by `1 / rate - 1` blocks, and the ramp adds one.
        self.block_seconds() * (2.0 / glide::rate(self.block_seconds()) - 1.0)
    }

    /// The whole number of blocks nearest to a duration, and at least four.
    pub(super) fn blocks_in(&self, seconds: f32) -> u32 {
        ((seconds / self.block_seconds()).round() as u32).max(4)
    }
}
