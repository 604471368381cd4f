//! Minimum-phase responses from levels, through the folded real cepstrum.
//!
//! The real cepstrum is `c = IFFT(ln |H|)`. Folding it onto positive time (keep `c[0]`, double `c[n]`
//! for `n > 0`, drop the rest) gives the complex cepstrum of the minimum-phase filter with that
//! magnitude (Oppenheim and Schafer 1989, "Discrete-Time Signal Processing").

use super::buffer::LANES;
use super::fft::Fft;
use super::kernels::{self, kernel};
use super::level::NEPERS_PER_DB;
use super::vector::rows;
use realfft::num_complex::Complex32;

/// Responses that [`Batch`] makes at once, one to a vector lane.
pub const BATCH_SIZE: usize = 32;

/// A value for each response of a batch.
type Lanes = [f32; BATCH_SIZE];

/// The complex logarithm of the minimum-phase spectrum with these levels at `fft`'s bins.
pub fn log_spectrum(fft: &mut Fft, levels_db: impl Iterator<Item = f32>) -> &[Complex32] {
    let size = fft.size();
    let cepstrum = fft.signal(levels_db.map(|level| (level * NEPERS_PER_DB / size as f32).into()));

    let mut folded = cepstrum[..=size / 2].to_vec();
    for value in &mut folded[1..size.div_ceil(2)] {
        *value *= 2.0;
    }

    fft.bins(&folded)
}

/// Makes many short responses quickly: set the levels of each lane, solve, and read each response.
#[derive(Debug)]
pub struct Batch {
    fft: Fft,
    /// The folded cepstrum times its index; entry 0 is the plain first coefficient.
    weighted_cepstra: Vec<Lanes>,
    responses: Vec<Lanes>,
}

impl Batch {
    /// For responses of `taps` samples.
    pub fn new(taps: usize) -> Self {
        let lanes = vec![[0.0; BATCH_SIZE]; taps];
        Self { fft: Fft::new(4 * taps), weighted_cepstra: lanes.clone(), responses: lanes }
    }

    /// Gives one lane its levels, at `2 * taps + 1` even steps from 0 Hz to Nyquist.
    pub fn set_levels(&mut self, lane: usize, levels_db: impl Iterator<Item = f32>) {
        let scale = NEPERS_PER_DB / self.fft.size() as f32;
        let cepstrum = self.fft.signal(levels_db.map(Complex32::from));

        let mut weight = 0.0;
        for (lanes, value) in self.weighted_cepstra.iter_mut().zip(cepstrum) {
            lanes[lane] = weight * value;
            weight += 2.0 * scale;
        }
        self.weighted_cepstra[0][lane] = scale * cepstrum[0];
    }

    /// Computes every lane's response.
    pub fn solve(&mut self) {
        self.responses[0] = self.weighted_cepstra[0].map(f32::exp);
        exponentiate(kernels::detect(), &mut self.responses, &self.weighted_cepstra);
    }

    /// One lane's taps, as last solved.
    pub fn response(&self, lane: usize) -> impl Iterator<Item = f32> {
        self.responses.iter().map(move |lanes| lanes[lane])
    }
}

kernel! {
    /// `n h[n] = Σ k c[k] h[n - k]`, for `k` from 1 to `n`: the response `h` with the causal cepstrum
    /// `c` (Oppenheim and Schafer 1989). It adds none of the aliasing that an inverse FFT would.
    fn exponentiate<'a>(simd, responses: &'a mut [Lanes], weighted_cepstra: &'a [Lanes]) {
        for n in 1..responses.len() {
            let mut sums = [simd.splat(0.0); BATCH_SIZE / LANES];
            let latest_first = responses[..n].iter().rev();
            for (weighted, earlier) in weighted_cepstra[1..=n].iter().zip(latest_first) {
                for ((sum, weighted), earlier) in sums.iter_mut().zip(rows(weighted)).zip(rows(earlier)) {
                    *sum = sum.plus_product(simd.load(weighted), simd.load(earlier));
                }
            }

            // Dropping the inaudible end keeps denormals out of the sums.
            for (taps, sum) in responses[n].as_chunks_mut().0.iter_mut().zip(sums) {
                *taps = sum.row().map(|value| if value.abs() < 1e-12 { 0.0 } else { value / n as f32 });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::db_from_power;

    #[test]
    fn a_zero_outside_the_unit_circle_is_reflected_inside() {
        let mut fft = Fft::new(128);
        let levels: Vec<_> =
            fft.bins(&[0.5, -1.0]).iter().map(|bin| db_from_power(bin.norm_sqr())).collect();

        let mut batch = Batch::new(32);
        batch.set_levels(3, levels.iter().copied());
        batch.solve();
        let bins: Vec<_> = log_spectrum(&mut fft, levels.into_iter())
            .iter()
            .map(|bin| bin.exp() / 128.0)
            .collect();

        for response in [batch.response(3).collect(), fft.signal(bins).to_vec()] {
            for (value, expected) in response.iter().zip([1.0, -0.5, 0.0, 0.0, 0.0]) {
                assert!((value - expected).abs() < 1e-5, "{response:?}");
            }
        }
    }
}
