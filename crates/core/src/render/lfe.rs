//! The low-frequency effects (LFE) channel, which bypasses the HRTFs.

use super::bank::SOURCE_LEVEL_DB;
use super::timing::Timing;
use crate::dsp::biquad::{Band, Biquad, Shape, process_in_series};
use crate::dsp::buffer::Buffer;
use crate::dsp::{gain_from_db, kernels};
use crate::space::ears::{Ear, Ears};
use pulp::Arch;

const CORNER_HZ: f32 = 120.0;

/// A fourth-order Butterworth filter's sections: `Q = 1 / (2 cos θ)`, for θ of π/8 and 3π/8.
const SECTION_QS: [f32; 2] = [0.541_196, 1.306_563];

/// Over a main channel's bass: the standard 10 dB, less what arriving in phase at both ears adds.
const BOOST_DB: f32 = 5.5;

/// Until the filter has rung down by 100 dB.
pub const TAIL_SECONDS: f32 = 0.04;

/// Low-passes whatever is sent to it, and gives it to both ears alike.
pub struct LfePath {
    sum: Buffer,
    has_input: bool,
    filters: [Biquad; 2],
}

impl LfePath {
    pub fn new(timing: &Timing) -> Self {
        let filters = SECTION_QS
            .map(|q| Band::new(Shape::LowPass, CORNER_HZ, 0.0, q).at_rate(timing.sample_rate_hz));
        Self { sum: Buffer::new(timing.partitioning.block_samples), has_input: false, filters }
    }

    /// Adds samples to the current span, with a gain that ramps between `gains`.
    pub fn send(&mut self, arch: Arch, samples: &[f32], ramp: &[f32], gains: [f32; 2]) {
        self.has_input = true;
        kernels::add_ramped(arch, &mut self.sum, samples, ramp, gains);
    }

    /// Adds the filtered span to `output`, and starts afresh.
    pub fn finish(&mut self, arch: Arch, output: &mut Ears<&mut [f32]>) {
        if !self.has_input && self.filters.iter().all(Biquad::is_at_rest) {
            return;
        }

        let sum = &mut self.sum[..output.left.len()];
        process_in_series(&mut self.filters, sum);
        for ear in Ear::BOTH {
            kernels::add_scaled(arch, output[ear], sum, gain_from_db(SOURCE_LEVEL_DB + BOOST_DB));
        }

        sum.fill(0.0);
        self.has_input = false;
    }

    pub fn reset(&mut self) {
        self.filters.iter_mut().for_each(Biquad::reset);
    }
}
