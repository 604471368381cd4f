//! Second-order filters, from the bilinear transform of their analogue prototypes.
//!
//! The prototypes are those of Robert Bristow-Johnson's "Audio EQ Cookbook" (W3C note, 2021).

use super::level::db_from_power;
use realfft::num_complex::Complex64;
use std::f64::consts::TAU;

/// The kind of an equalizer band.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Shape {
    /// Falls by 12 dB an octave above the frequency.
    LowPass,
    /// Falls by 12 dB an octave below the frequency.
    HighPass,
    /// 0 dB at the frequency, and falling on both sides.
    BandPass,
    /// Removes the frequency.
    Notch,
    /// A bell with the band's gain at the frequency.
    Peak,
    /// The band's gain in the bass, and half as many dB at the frequency.
    LowShelf,
    /// The band's gain in the treble, and half as many dB at the frequency.
    HighShelf,
}

/// A filter as an equalizer shows it, for any sample rate.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Band {
    /// The kind of filter.
    pub shape: Shape,
    /// The centre or corner frequency.
    pub frequency_hz: f32,
    /// Used only by peaks and shelves.
    pub gain_db: f32,
    /// The quality factor: higher is narrower, or more resonant.
    pub q: f32,
}

impl Band {
    /// A band with these fields.
    pub const fn new(shape: Shape, frequency_hz: f32, gain_db: f32, q: f32) -> Self {
        Self { shape, frequency_hz, gain_db, q }
    }

    /// The digital filter, at rest. A frequency past Nyquist is held just below it.
    pub fn at_rate(self, sample_rate_hz: f32) -> Biquad {
        let warp = self.warp(sample_rate_hz);
        let digital = |[constant, linear, square]: [f64; 3]| {
            let (constant, linear) = (constant * warp * warp, linear * warp);
            [constant + linear + square, 2.0 * (constant - square), constant - linear + square]
        };

        let prototype = self.prototype();
        let numerator = digital(prototype.numerator);
        let denominator = digital(prototype.denominator);
        Biquad {
            numerator: numerator.map(|value| value / denominator[0]),
            denominator: denominator.map(|value| value / denominator[0]),
            state: [0.0; 2],
        }
    }

    /// The bilinear transform is prewarped to be exact at the band's frequency `f`:
    /// `s = (1 - z⁻¹) / (warp (1 + z⁻¹))`, with `warp = tan(π f / sample rate)`.
    pub(super) fn warp(self, sample_rate_hz: f32) -> f64 {
        (TAU / 2.0 * f64::from(self.frequency_hz / sample_rate_hz).min(0.499)).tan()
    }

    pub(super) fn prototype(self) -> AnaloguePrototype {
        // The cookbook's √A, A and 1/Q.
        let quarter_gain = 10f64.powf(f64::from(self.gain_db) / 80.0);
        let half_gain = quarter_gain * quarter_gain;
        let width = 1.0 / f64::from(self.q);

        let resonance = [1.0, width, 1.0];
        let low = [half_gain, quarter_gain * width, 1.0];
        let high = [1.0, quarter_gain * width, half_gain];
        let (numerator, denominator) = match self.shape {
            Shape::LowPass => ([1.0, 0.0, 0.0], resonance),
            Shape::HighPass => ([0.0, 0.0, 1.0], resonance),
            Shape::BandPass => ([0.0, width, 0.0], resonance),
            Shape::Notch => ([1.0, 0.0, 1.0], resonance),
            Shape::Peak => ([1.0, width * half_gain, 1.0], [1.0, width / half_gain, 1.0]),
            Shape::LowShelf => (low.map(|value| value * half_gain), high),
            Shape::HighShelf => (high.map(|value| value * half_gain), low),
        };
        AnaloguePrototype { numerator, denominator }
    }
}

/// Coefficients of 1, s and s², with |s| = 1 at the band's frequency.
pub(super) struct AnaloguePrototype {
    pub numerator: [f64; 3],
    pub denominator: [f64; 3],
}

/// `(b0 + b1 z⁻¹ + b2 z⁻²) / (1 + a1 z⁻¹ + a2 z⁻²)`, in transposed direct form II.
///
/// It runs in double precision, which low corners at high rates need.
#[derive(Debug, Clone, Copy)]
pub struct Biquad {
    numerator: [f64; 3],
    denominator: [f64; 3],
    state: [f64; 2],
}

impl Biquad {
    /// Filters the samples in place.
    pub fn process(&mut self, samples: &mut [f32]) {
        process_together(std::array::from_mut(self), samples);
    }

    /// Whether silence in would give silence out.
    pub fn is_at_rest(&self) -> bool {
        self.state == [0.0; 2]
    }

    /// Forgets all past input.
    pub fn reset(&mut self) {
        self.state = [0.0; 2];
    }

    /// The level at a frequency given as a share of the sample rate.
    pub fn level_db(&self, cycles_per_sample: f32) -> f32 {
        let delay = Complex64::cis(-TAU * f64::from(cycles_per_sample));
        let power = |[c0, c1, c2]: [f64; 3]| (c0 + delay * (c1 + delay * c2)).norm_sqr();
        db_from_power((power(self.numerator) / power(self.denominator)) as f32)
    }
}

/// Each filter in turn, in place.
pub fn process_in_series(filters: &mut [Biquad], samples: &mut [f32]) {
    let (fours, rest) = filters.as_chunks_mut::<4>();
    let (pairs, rest) = rest.as_chunks_mut::<2>();
    fours.iter_mut().for_each(|filters| process_together(filters, samples));
    pairs.iter_mut().for_each(|filters| process_together(filters, samples));
    rest.iter_mut().for_each(|filter| filter.process(samples));
}

/// A filter waits on its own last result, so several in one loop take little longer than one.
fn process_together<const COUNT: usize>(filters: &mut [Biquad; COUNT], samples: &mut [f32]) {
    let mut running = *filters;
    for sample in samples {
        let mut signal = f64::from(*sample);
        for Biquad { numerator: [b0, b1, b2], denominator: [_, a1, a2], state: [first, second] } in
            &mut running
        {
            let output = *b0 * signal + *first;
            (*first, *second) =
                (*b1 * signal + *second - *a1 * output, *b2 * signal - *a2 * output);
            signal = output;
        }
        *sample = signal as f32;
    }

    // Left to decay, the state would become denormal.
    for (filter, Biquad { state: [first, second], .. }) in filters.iter_mut().zip(running) {
        filter.state = if first.abs() + second.abs() < 1e-20 { [0.0; 2] } else { [first, second] };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_shape_has_its_textbook_levels() {
        // Levels far below, at, and far above the band's frequency.
        for (shape, expected) in [
            (Shape::LowPass, [0.0, -3.01, -80.0]),
            (Shape::HighPass, [-80.0, -3.01, 0.0]),
            (Shape::Peak, [0.0, 6.0, 0.0]),
            (Shape::LowShelf, [6.0, 3.0, 0.0]),
            (Shape::HighShelf, [0.0, 3.0, 6.0]),
        ] {
            let filter = Band::new(shape, 100.0, 6.0, 0.5f32.sqrt()).at_rate(384e3);
            for (frequency_hz, expected) in [1.0, 100.0, 1e4].into_iter().zip(expected) {
                assert!(
                    (filter.level_db(frequency_hz / 384e3) - expected).abs() < 0.05,
                    "{shape:?}"
                );
            }
        }
    }

    #[test]
    fn a_sine_comes_out_at_the_stated_level() {
        let mut filter = Band::new(Shape::Peak, 1000.0, -9.0, 2.0).at_rate(48e3);
        let mut sine: Vec<f32> =
            (0..9600).map(|n| (TAU * f64::from(n) / 48.0).sin() as f32).collect();
        filter.process(&mut sine);
        let power = sine[4800..].iter().map(|sample| sample * sample).sum::<f32>() / 2400.0;
        assert!((crate::dsp::db_from_power(power) + 9.0).abs() < 0.01);
    }
}
