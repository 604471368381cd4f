use super::buffer::{Buffer, LANES};
use super::kernels;
use pulp::Arch;
use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use std::sync::Arc;

/// Floats in the padded, split spectrum of a transform of `size` samples.
pub const fn spectrum_length(size: usize) -> usize {
    2 * (size / 2 + 1).next_multiple_of(LANES)
}

/// A real transform with its work space. Neither direction scales, and neither allocates.
pub struct Fft {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    samples: Buffer,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
    arch: Arch,
}

impl Fft {
    pub fn new(size: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        let scratch_length = forward.get_scratch_len().max(inverse.get_scratch_len());
        Self {
            samples: Buffer::new(size),
            bins: forward.make_output_vec(),
            scratch: vec![Complex32::ZERO; scratch_length],
            forward,
            inverse,
            arch: kernels::detect(),
        }
    }

    pub fn size(&self) -> usize {
        self.samples.len()
    }

    /// The bins of `signal`, padded with zeros.
    pub fn bins(&mut self, signal: &[f32]) -> &[Complex32] {
        self.delayed_bins(signal, 0)
    }

    fn delayed_bins(&mut self, signal: &[f32], delay: usize) -> &[Complex32] {
        self.samples[..delay].fill(0.0);
        self.samples[delay..delay + signal.len()].copy_from_slice(signal);
        self.samples[delay + signal.len()..].fill(0.0);
        // The only failure is a wrong length, and the buffers were made by the plan.
        let _ =
            self.forward.process_with_scratch(&mut self.samples, &mut self.bins, &mut self.scratch);
        &self.bins
    }

    /// Writes the split spectrum of `signal`, padded with zeros.
    pub fn forward(&mut self, signal: &[f32], spectrum: &mut [f32]) {
        self.forward_delayed(signal, 0, spectrum);
    }

    pub fn forward_delayed(&mut self, signal: &[f32], delay: usize, spectrum: &mut [f32]) {
        let arch = self.arch;
        kernels::split(arch, spectrum, self.delayed_bins(signal, delay));
    }

    /// The signal with these bins; any that are missing are zero.
    pub fn signal(&mut self, bins: impl IntoIterator<Item = Complex32>) -> &[f32] {
        let mut filled = 0;
        for (slot, bin) in self.bins.iter_mut().zip(bins) {
            *slot = bin;
            filled += 1;
        }
        self.bins[filled..].fill(Complex32::ZERO);
        // Imaginary parts at 0 Hz and at Nyquist are reported as an error, and rightly ignored.
        let _ =
            self.inverse.process_with_scratch(&mut self.bins, &mut self.samples, &mut self.scratch);
        &self.samples
    }

    /// The signal of a split spectrum.
    pub fn inverse(&mut self, spectrum: &[f32]) -> &[f32] {
        let (re, im) = spectrum.split_at(spectrum.len() / 2);
        self.signal(re.iter().zip(im).map(|(&re, &im)| Complex32::new(re, im)))
    }
}
