//! Fractional delays, as windowed-sinc filters. They give a source its ITD.

use super::blend::Delay;
use super::buffer::Buffer;
use super::split_fft::SplitFft;
use std::f32::consts::PI;

/// The length of a fractional-delay filter.
pub const KERNEL_TAPS: usize = 16;

/// Taps ahead of a kernel's centre. Every response starts this late, to leave room for them.
pub const LEAD_SAMPLES: usize = KERNEL_TAPS / 2 - 1;

/// Tabulated fractions of a sample; those between are blended.
const STEPS_PER_SAMPLE: usize = 32;

/// Delays by [`LEAD_SAMPLES`] plus `fraction`, which is from 0 to 1. The gain at 0 Hz is 1.
///
/// `h[n] = sinc(n - D) w(n - D)` for a delay `D` and a raised-cosine window `w` (Laakso, Välimäki,
/// Karjalainen and Laine 1996, "Splitting the unit delay").
pub fn kernel(fraction: f32) -> [f32; KERNEL_TAPS] {
    let taps: [f32; KERNEL_TAPS] = std::array::from_fn(|tap| {
        let offset = tap as f32 - LEAD_SAMPLES as f32 - fraction;
        let sinc = if offset.abs() < 1e-6 { 1.0 } else { (PI * offset).sin() / (PI * offset) };
        let window = 0.56 + 0.44 * (2.0 * PI * offset / KERNEL_TAPS as f32).cos();
        sinc * window
    });

    let sum: f32 = taps.iter().sum();
    taps.map(|tap| tap / sum)
}

/// Spectra that delay another as [`kernel`] would delay its signal, less the lead.
#[derive(Debug)]
pub struct SpectralDelay {
    /// A spectrum for each whole delay, from 0 to the largest.
    whole_samples: Buffer,
    /// A spectrum for each step, from 0 to 1 sample inclusive.
    fractions: Buffer,
    fft_size: usize,
    max_delay_samples: f32,
}

impl SpectralDelay {
    /// Tabulates the delays. The largest must be less than `fft_size`.
    pub fn new(fft_size: usize, max_delay_samples: usize) -> Self {
        let mut fft = SplitFft::new(fft_size);
        let mut tabulate = |rows: usize, write_signal: &dyn Fn(usize, &mut [f32])| {
            let mut spectra = Buffer::new(rows * fft_size);
            for (row, spectrum) in spectra.chunks_exact_mut(fft_size).enumerate() {
                let mut signal = vec![0.0; fft_size];
                write_signal(row, &mut signal);
                fft.forward(&signal, spectrum);
            }
            spectra
        };

        let whole_samples = tabulate(max_delay_samples + 1, &|delay, signal| signal[delay] = 1.0);
        let fractions = tabulate(STEPS_PER_SAMPLE + 1, &|step, signal| {
            signal[..KERNEL_TAPS].copy_from_slice(&kernel(step as f32 / STEPS_PER_SAMPLE as f32));
            // The taps ahead of the centre wrap round, and so change their sign.
            signal[..LEAD_SAMPLES].iter_mut().for_each(|tap| *tap = -*tap);
            signal.rotate_left(LEAD_SAMPLES);
        });

        Self { whole_samples, fractions, fft_size, max_delay_samples: max_delay_samples as f32 }
    }

    /// The delay is not negative, and is held at the largest.
    #[inline]
    pub fn by(&self, delay_samples: f32) -> Delay<'_> {
        let steps = delay_samples.min(self.max_delay_samples) * STEPS_PER_SAMPLE as f32;
        let step = steps as u32 as usize;
        Delay {
            whole: &self.whole_samples[step / STEPS_PER_SAMPLE * self.fft_size..],
            between: &self.fractions[step % STEPS_PER_SAMPLE * self.fft_size..],
            share: steps - step as f32,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::blend::{self, BlendedSpectrum};
    use crate::dsp::fft::Fft;
    use realfft::num_complex::Complex32;

    #[test]
    fn the_phase_is_that_of_a_pure_delay_up_to_three_quarters_of_nyquist() {
        let delay = SpectralDelay::new(320, 48);
        for samples in [0.0, 0.5, 3.27, 31.99, 48.0] {
            let (mut fft, mut click, mut spectrum) = (SplitFft::new(320), [0.0; 320], [0.0; 320]);
            fft.forward_delayed(&[fft.scale()], LEAD_SAMPLES, &mut click);
            let delayed = BlendedSpectrum {
                inputs: [&click; 3],
                weights: [0.5, 0.3, 0.2],
                delay: Some(delay.by(samples)),
            };
            blend::write(crate::dsp::kernels::detect(), &mut spectrum, &delayed);
            for (bin, actual) in
                Fft::new(320).bins(fft.inverse(&spectrum))[..120].iter().enumerate()
            {
                let turns = (samples + LEAD_SAMPLES as f32) * bin as f32 / 320.0;
                let error = (actual - Complex32::cis(-2.0 * PI * turns)).norm();
                assert!(error < 0.015, "{samples} samples, bin {bin}: {error}");
            }
        }
    }
}
