//! Finds the resampling ratio that keeps a queue between two clocks at its length.
//!
//! It is a second-order loop behind a second-order low-pass, after Adriaensen 2012, "Controlling
//! adaptive resampling". The low-pass keeps the callbacks' jitter from modulating the pitch.

use crate::converter::MAX_TRIM;

/// The loop's natural frequency. A drift of 200 ppm moves the queue by 0.5 ms before it is caught.
const LOOP_RAD_PER_S: f64 = 0.15;
const LOW_PASS_RAD_PER_S: f64 = 2.0;

#[derive(Default)]
pub struct DriftLoop {
    smoothed_error_s: [f64; 2],
    /// How much faster the input's clock seems to run, as a share.
    pub drift: f64,
}

impl DriftLoop {
    /// `error_s` is how much too long the queue is. Returns the share by which to read faster.
    pub fn follow(&mut self, error_s: f64, elapsed_s: f64) -> f64 {
        let rate = (LOW_PASS_RAD_PER_S * elapsed_s).min(1.0);
        let [first, second] = &mut self.smoothed_error_s;
        *first += rate * (error_s - *first);
        *second += rate * (*first - *second);

        // Critically damped: trim = 2 ω e + ω² ∫ e dt.
        self.drift += LOOP_RAD_PER_S.powi(2) * *second * elapsed_s;
        self.drift = self.drift.clamp(-MAX_TRIM / 2.0, MAX_TRIM / 2.0);
        self.drift + 2.0 * LOOP_RAD_PER_S * *second
    }

    /// For a queue that has been set to its length anew. The clocks are the same as before.
    pub fn forget_error(&mut self) {
        self.smoothed_error_s = [0.0; 2];
    }
}
