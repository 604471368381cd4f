//! The convolvers' real FFT, between signals and split spectra (real parts, then imaginary parts).
//!
//! Convolution needs only that spectra multiply, so this transform skips all that costs time in an
//! ordinary one. A signal of `N` samples is taken as a polynomial modulo `z^N + 1`. That is the complex
//! polynomial `x[n] + i x[n + N/2]` modulo `z^(N/2) - i`, which is split again and again:
//!
//! ```text
//! z^(R n) - t^R = Π (z^n - t exp(-2πi m / R)), for m from 0 to R - 1
//! ```
//!
//! (Crandall and Fagin 1994, "Discrete weighted transforms and large-integer arithmetic"; Bernstein
//! 2001, "Multidigit multiplication for mathematicians"). So the bins lie halfway between the usual
//! ones, in an order of their own, and what wraps round in a convolution changes its sign.

mod butterflies;
mod passes;
mod signal;
mod twiddles;

pub use twiddles::LEAF_SAMPLES;

use super::buffer::Buffer;
use super::kernels::{self, kernel};
use super::vector::rows;
use passes::{AddProducts, Store, StoreAhead, forward_of, inverse_of};
use pulp::Arch;
use twiddles::Twiddles;

/// The size that sources are convolved at, at 44.1 and 48 kHz.
pub(super) const USUAL_SIZE: usize = 320;
const USUAL_LEAVES: usize = USUAL_SIZE / LEAF_SAMPLES;

/// An input's last three blocks, oldest first. A transform takes all three, or at [`USUAL_SIZE`], the
/// last two and a half.
pub type Window<'a> = [&'a [f32]; 3];

/// A spectrum has as many floats as the transform has samples. Neither direction scales or allocates.
#[derive(Debug)]
pub struct SplitFft {
    twiddles: Twiddles,
    samples: Buffer,
    arch: Arch,
}

impl SplitFft {
    /// `size` is [`LEAF_SAMPLES`] times a product of 2s, 3s and 5s.
    pub fn new(size: usize) -> Self {
        assert!(size.is_multiple_of(LEAF_SAMPLES), "{size} is no multiple of {LEAF_SAMPLES}");
        Self {
            twiddles: Twiddles::new(size / LEAF_SAMPLES),
            samples: Buffer::new(size),
            arch: kernels::detect(),
        }
    }

    /// What undoes the gain of a transform and its inverse.
    pub fn scale(&self) -> f32 {
        2.0 / self.samples.len() as f32
    }

    /// Writes the spectrum of `signal`, padded with zeros.
    #[inline]
    pub fn forward(&mut self, signal: &[f32], spectrum: &mut [f32]) {
        if signal.len() == self.samples.len() {
            forward(self.arch, spectrum, signal, &self.twiddles);
        } else {
            self.forward_delayed(signal, 0, spectrum);
        }
    }

    /// Writes the spectrum of a window.
    #[inline]
    pub fn forward_window(&self, window: Window<'_>, spectrum: &mut [f32]) {
        forward_window(self.arch, spectrum, window, &self.twiddles);
    }

    /// [`Self::forward`] at the shortest size, for a signal in two halves.
    #[inline]
    pub fn forward_halves(&self, halves: [&[f32]; 2], spectrum: &mut [f32]) {
        forward_halves(self.arch, spectrum, halves, &self.twiddles);
    }

    /// [`Self::forward`], with zeros ahead of the signal. Both together must fit into the transform.
    pub fn forward_delayed(&mut self, signal: &[f32], delay_samples: usize, spectrum: &mut [f32]) {
        self.samples[..delay_samples].fill(0.0);
        self.samples[delay_samples..delay_samples + signal.len()].copy_from_slice(signal);
        self.samples[delay_samples + signal.len()..].fill(0.0);
        forward(self.arch, spectrum, &self.samples, &self.twiddles);
    }

    /// The spectrum of a window, until the next call. Meanwhile it fetches the spectra that
    /// `upcoming` start with into the cache.
    #[inline]
    pub fn spectrum_of(&mut self, window: Window<'_>, upcoming: [&[f32]; 4]) -> &[f32] {
        match self.samples.len() {
            USUAL_SIZE => {
                forward_ahead(self.arch, &mut self.samples, window, upcoming, &self.twiddles)
            }
            _ => forward_window(self.arch, &mut self.samples, window, &self.twiddles),
        }
        &self.samples
    }

    /// Adds the spectrum of a window, times each of the two spectra in each of `filters`, to as
    /// many spectra in `sums`. The filters are then read from memory while the transform computes.
    #[inline(always)]
    pub fn add_products(&mut self, window: Window<'_>, filters: &[&[f32]], sums: &mut [f32]) {
        let Self { twiddles, samples, arch } = self;
        match *filters {
            [filter] if samples.len() == USUAL_SIZE => {
                forward_through_one(*arch, sums, window, filter, samples, twiddles)
            }
            [first, second] if samples.len() == USUAL_SIZE => {
                forward_through_two(*arch, sums, window, [first, second], samples, twiddles)
            }
            _ => {
                forward_window(*arch, samples, window, twiddles);
                for (sums, filter) in sums.chunks_exact_mut(2 * samples.len()).zip(filters) {
                    kernels::multiply_add(*arch, sums, samples, filter);
                }
            }
        }
    }

    /// The signal with this spectrum, over [`Self::scale`].
    pub fn inverse(&mut self, spectrum: &[f32]) -> &[f32] {
        inverse(self.arch, &mut self.samples, spectrum, &self.twiddles);
        &self.samples
    }
}

// The sizes that every block uses at 48 kHz get code of their own, with the loops unrolled.
kernel! {
    fn forward<'a>(simd, spectrum: &'a mut [f32], signal: &'a [f32], twiddles: &'a Twiddles) {
        match twiddles.leaves.len() {
            4 => forward_of(simd, spectrum, signal, twiddles, 4, Store),
            USUAL_LEAVES => forward_of(simd, spectrum, signal, twiddles, USUAL_LEAVES, Store),
            leaves => forward_of(simd, spectrum, signal, twiddles, leaves, Store),
        }
    }
}

kernel! {
    fn forward_window<'a>(simd, spectrum: &'a mut [f32], window: Window<'a>, twiddles: &'a Twiddles) {
        forward_of(simd, spectrum, window, twiddles, twiddles.leaves.len(), Store);
    }
}

kernel! {
    fn forward_halves<'a>(simd, spectrum: &'a mut [f32], halves: [&'a [f32]; 2], twiddles: &'a Twiddles) {
        forward_of(simd, spectrum, halves, twiddles, 1, Store);
    }
}

kernel! {
    fn forward_ahead<'a>(simd, spectrum: &'a mut [f32], window: Window<'a>, upcoming: [&'a [f32]; 4], twiddles: &'a Twiddles) {
        let sink = StoreAhead(upcoming.map(|spectrum| rows(&spectrum[..USUAL_SIZE])));
        forward_of(simd, spectrum, window, twiddles, USUAL_LEAVES, sink);
    }
}

kernel! {
    fn forward_through_one<'a>(simd, sums: &'a mut [f32], window: Window<'a>, filter: &'a [f32], work: &'a mut [f32], twiddles: &'a Twiddles) {
        forward_of(simd, work, window, twiddles, USUAL_LEAVES, AddProducts::new(sums, [filter], USUAL_LEAVES));
    }
}

kernel! {
    fn forward_through_two<'a>(simd, sums: &'a mut [f32], window: Window<'a>, filters: [&'a [f32]; 2], work: &'a mut [f32], twiddles: &'a Twiddles) {
        forward_of(simd, work, window, twiddles, USUAL_LEAVES, AddProducts::new(sums, filters, USUAL_LEAVES));
    }
}

kernel! {
    fn inverse<'a>(simd, signal: &'a mut [f32], spectrum: &'a [f32], twiddles: &'a Twiddles) {
        match twiddles.leaves.len() {
            4 => inverse_of(simd, signal, spectrum, twiddles, 4),
            USUAL_LEAVES => inverse_of(simd, signal, spectrum, twiddles, USUAL_LEAVES),
            leaves => inverse_of(simd, signal, spectrum, twiddles, leaves),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_of_spectra_is_a_convolution_whose_wrapped_part_changes_sign() {
        let mut random = fastrand::Rng::with_seed(7);
        for size in [64, 128, 192, 256, 320, 384, 768, 1536, 2048] {
            for arch in [kernels::detect(), Arch::Scalar] {
                let [signal, taps] = [size, size - 19]
                    .map(|length| (0..length).map(|_| random.f32() - 0.5).collect::<Vec<_>>());
                let mut fft = SplitFft { arch, ..SplitFft::new(size) };
                let (mut filter, mut product) = (vec![0.0; size], vec![0.0; size]);
                fft.forward(&taps, &mut filter);
                let mut spectrum = vec![0.0; size];
                fft.forward(&signal, &mut spectrum);
                kernels::multiply_add(arch, &mut product, &spectrum, &filter);

                let scale = fft.scale();
                for (now, actual) in fft.inverse(&product).iter().enumerate() {
                    let earlier = |tap: usize| {
                        if tap <= now { signal[now - tap] } else { -signal[size + now - tap] }
                    };
                    let expected: f64 =
                        (0..taps.len()).map(|tap| f64::from(taps[tap] * earlier(tap))).sum();
                    assert!((f64::from(scale * actual) - expected).abs() < 1e-5, "{size}, {now}");
                }
            }
        }
    }

    #[test]
    fn a_window_in_blocks_is_filtered_as_its_samples_in_one_piece_are() {
        let mut random = fastrand::Rng::with_seed(8);
        for (block, size) in [(64, 192), (128, 320), (128, 384), (256, 768), (512, 1536)] {
            for arch in [kernels::detect(), Arch::Scalar] {
                let [samples, filter] = [3 * block, 2 * size]
                    .map(|length| (0..length).map(|_| random.f32() - 0.5).collect::<Vec<_>>());
                let mut fft = SplitFft { arch, ..SplitFft::new(size) };
                let (mut spectrum, mut expected) = (vec![0.0; size], vec![0.0; 2 * size]);
                fft.forward(&samples[3 * block - size..], &mut spectrum);
                kernels::multiply_add(arch, &mut expected, &spectrum, &filter);

                let window = [0, 1, 2].map(|index| &samples[index * block..][..block]);
                let mut sums = vec![0.0; 4 * size];
                fft.add_products(window, &[&filter], &mut sums[..2 * size]);
                fft.add_products(window, &[&vec![0.0; 2 * size], &filter], &mut sums);
                assert_eq!(sums, expected.repeat(2), "{size}");
                assert_eq!(fft.spectrum_of(window, [&filter; 4]), spectrum, "{size}");
            }
        }
    }
}
