//! The filter that decorrelators are made of.

use super::kernels::kernel;

/// `H(z) = (z^-N - g) / (1 - g z^-N)`, after Schroeder 1962, "Natural sounding artificial
/// reverberation".
pub struct AllPass {
    delay_line: Vec<f32>,
    position: usize,
    feedback: f32,
}

impl AllPass {
    pub fn new(delay_s: f32, feedback: f32, sample_rate_hz: f32) -> Self {
        Self {
            delay_line: vec![0.0; ((delay_s * sample_rate_hz) as usize).max(1)],
            position: 0,
            feedback,
        }
    }

    pub fn reset(&mut self) {
        self.delay_line.fill(0.0);
    }

    /// [`Self::next`] for each sample, in place. Within one pass of the delay line no sample depends
    /// on another, so the inner loop runs in vectors.
    #[inline(always)]
    fn process(&mut self, mut samples: &mut [f32]) {
        while !samples.is_empty() {
            let line = &mut self.delay_line[self.position..];
            let (run, rest) = samples.split_at_mut(line.len().min(samples.len()));
            for (sample, slot) in run.iter_mut().zip(line) {
                *sample = step(*sample, slot, self.feedback);
            }
            self.position += run.len();
            self.position = if self.position == self.delay_line.len() { 0 } else { self.position };
            samples = rest;
        }
    }

    #[inline]
    pub fn next(&mut self, input: f32) -> f32 {
        let output = step(input, &mut self.delay_line[self.position], self.feedback);
        self.position =
            if self.position + 1 == self.delay_line.len() { 0 } else { self.position + 1 };
        output
    }
}

kernel! {
    /// Each filter in turn, in place.
    pub fn process_in_series<'a>(_simd, filters: &'a mut [AllPass], samples: &'a mut [f32]) {
        for filter in filters {
            filter.process(samples);
        }
    }
}

/// `slot` holds what went into the delay line one delay ago.
#[inline(always)]
fn step(input: f32, slot: &mut f32, feedback: f32) -> f32 {
    let (delayed, stored) = (*slot, input + feedback * *slot);

    // Neither a denormal nor a NaN may circulate.
    let is_audible = (stored.abs() > 1e-15) & (stored.abs() < f32::INFINITY);
    *slot = if is_audible { stored } else { 0.0 };
    delayed - feedback * stored
}
