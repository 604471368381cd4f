//! The convolvers' real FFT, between signals and split spectra (real parts, then imaginary parts).
//!
//! `N` real samples are taken as `N/2` complex ones, `z[n] = x[2n] + i x[2n + 1]`. With their
//! transform `Z`, and `M[k] = conj(Z[N/2 - k])`:
//!
//! ```text
//! X[k] = (Z[k] + M[k]) / 2 - i exp(-2πik / N) (Z[k] - M[k]) / 2
//! ```
//!
//! (Cooley, Lewis and Welch 1970, "The fast Fourier transform algorithm: programming considerations
//! in the calculation of sine, cosine and Laplace transforms".) `realfft` does the same, but with
//! this step as scalar code, where it would take a third of a source's time.

use super::buffer::{Buffer, LANES};
use super::kernels::{self, kernel};
use pulp::Arch;
use pulp::bytemuck::{cast_slice, cast_slice_mut};
use rustfft::num_complex::{Complex32, Complex64};
use std::sync::Arc;

/// Floats in the padded, split spectrum of a transform of `size` samples.
pub const fn spectrum_length(size: usize) -> usize {
    2 * (size / 2 + 1).next_multiple_of(LANES)
}

/// A real transform of even size. Neither direction scales, and neither allocates.
pub struct SplitFft {
    half_size_fft: Arc<dyn rustfft::Fft<f32>>,
    samples: Buffer,
    /// The half-size transform's bins, with real and imaginary parts interleaved.
    bins: Buffer,
    /// The same bins in split form.
    split_bins: Buffer,
    scratch: Buffer,
    /// The cosine of `2πk / N` for each bin `k` below the last, then the sines.
    twiddles: Buffer,
    arch: Arch,
}

impl std::fmt::Debug for SplitFft {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("SplitFft")
            .field("size", &self.samples.len())
            .finish_non_exhaustive()
    }
}

impl SplitFft {
    /// Plans transforms of `size` samples.
    pub fn new(size: usize) -> Self {
        let half_size_fft = rustfft::FftPlanner::new().plan_fft_forward(size / 2);
        let mut twiddles = Buffer::new(size);
        for bin in 0..size / 2 {
            let twiddle = Complex64::cis(std::f64::consts::TAU * bin as f64 / size as f64);
            (twiddles[bin], twiddles[size / 2 + bin]) = (twiddle.re as f32, twiddle.im as f32);
        }

        Self {
            samples: Buffer::new(size),
            bins: Buffer::new(size),
            split_bins: Buffer::new(spectrum_length(size)),
            scratch: Buffer::new(2 * half_size_fft.get_immutable_scratch_len()),
            half_size_fft,
            twiddles,
            arch: kernels::detect(),
        }
    }

    /// Writes the spectrum of `signal`, padded with zeros, into [`spectrum_length`] floats.
    pub fn forward(&mut self, signal: &[f32], spectrum: &mut [f32]) {
        self.forward_delayed(signal, 0, spectrum);
    }

    /// [`Self::forward`], with zeros ahead of the signal. Both together must fit into the transform.
    pub fn forward_delayed(&mut self, signal: &[f32], delay_samples: usize, spectrum: &mut [f32]) {
        let mut signal = signal;
        if signal.len() < self.samples.len() {
            self.samples[..delay_samples].fill(0.0);
            self.samples[delay_samples..delay_samples + signal.len()].copy_from_slice(signal);
            self.samples[delay_samples + signal.len()..].fill(0.0);
            signal = &self.samples;
        }

        self.half_size_fft.process_immutable_with_scratch(
            cast_slice(signal),
            cast_slice_mut(&mut self.bins),
            cast_slice_mut(&mut self.scratch),
        );
        unpack(self.arch, spectrum, cast_slice(&self.bins), &mut self.split_bins, &self.twiddles);
    }

    /// The signal with this spectrum, times the size of the transform.
    pub fn inverse(&mut self, spectrum: &[f32]) -> &[f32] {
        pack(self.arch, cast_slice_mut(&mut self.bins), spectrum, &self.twiddles);
        self.half_size_fft.process_immutable_with_scratch(
            cast_slice(&self.bins),
            cast_slice_mut(&mut self.samples),
            cast_slice_mut(&mut self.scratch),
        );
        &self.samples
    }
}

/// For each bin below the last: its value, that of its mirror image, and its twiddle factor.
#[inline(always)]
fn mirrored<'a>(spectrum: &'a [f32], twiddles: &'a [f32]) -> impl Iterator<Item = [Complex32; 3]> {
    let (re, im) = spectrum.split_at(spectrum.len() / 2);
    let (cosines, sines) = twiddles.split_at(twiddles.len() / 2);
    let half = cosines.len();
    let (mirror_re, mirror_im) = (re[1..=half].iter().rev(), im[1..=half].iter().rev());

    let complex = |(&re, &im): (&f32, &f32)| Complex32::new(re, im);
    (re.iter().zip(im).zip(mirror_re.zip(mirror_im)).zip(cosines.iter().zip(sines)))
        .map(move |((own, mirror), twiddle)| [complex(own), complex(mirror), complex(twiddle)])
}

kernel! {
    /// From the half-size transform `Z` in `bins` to the real signal's spectrum `X`.
    fn unpack<'a>(
        _simd,
        spectrum: &'a mut [f32],
        bins: &'a [Complex32],
        split_bins: &'a mut [f32],
        twiddles: &'a [f32],
    ) {
        // Z in split form, with Z[N/2] = Z[0].
        let (re, im) = split_bins.split_at_mut(split_bins.len() / 2);
        for ((re, im), bin) in re.iter_mut().zip(im.iter_mut()).zip(bins) {
            (*re, *im) = (bin.re, bin.im);
        }
        (re[bins.len()], im[bins.len()]) = (bins[0].re, bins[0].im);

        // The bin at Nyquist, then all the others.
        let (re, im) = spectrum.split_at_mut(spectrum.len() / 2);
        (re[bins.len()], im[bins.len()]) = (bins[0].re - bins[0].im, 0.0);
        let inputs = mirrored(split_bins, twiddles);
        for ((re, im), [own, mirror, twiddle]) in re.iter_mut().zip(im).zip(inputs) {
            let (even, odd) = (own + mirror.conj(), (own - mirror.conj()) * twiddle.conj());
            (*re, *im) = (0.5 * (even.re + odd.im), 0.5 * (even.im - odd.re));
        }
    }
}

kernel! {
    /// Undoes [`unpack`], with the bins in reverse order, so that a forward transform inverts them.
    fn pack<'a>(_simd, bins: &'a mut [Complex32], spectrum: &'a [f32], twiddles: &'a [f32]) {
        for (bin, [own, mirror, twiddle]) in bins.iter_mut().zip(mirrored(spectrum, twiddles)) {
            let (even, odd) = (mirror + own.conj(), (own.conj() - mirror) * twiddle.conj());
            *bin = Complex32::new(even.re - odd.im, even.im + odd.re);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::fft::Fft;

    #[test]
    fn it_agrees_with_realfft_and_inverts_itself() {
        let mut random = fastrand::Rng::with_seed(7);
        for (size, length) in [(16, 16), (192, 192), (320, 320), (320, 201), (2048, 2048)] {
            for arch in [kernels::detect(), Arch::Scalar] {
                let signal: Vec<_> = (0..length).map(|_| random.f32() - 0.5).collect();
                let mut fft = SplitFft { arch, ..SplitFft::new(size) };
                let mut spectrum = vec![0.0; spectrum_length(size)];
                fft.forward(&signal, &mut spectrum);
                let (re, im) = spectrum.split_at(spectrum.len() / 2);
                for (index, bin) in Fft::new(size).bins(&signal).iter().enumerate() {
                    assert!((bin - Complex32::new(re[index], im[index])).norm() < 1e-4);
                }

                for (back, sample) in fft.inverse(&spectrum).iter().zip(&signal) {
                    assert!((back / size as f32 - sample).abs() < 1e-5);
                }
            }
        }
    }
}
