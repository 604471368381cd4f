//! A filter's spectrum as a weighted sum of three others, which may be delayed.

use super::kernels::{kernel, parts_mut, runs};
use super::vector::{Complex, InstructionSet, Row, Vector, rows};

/// `whole * (between[0] + share * (between[1] - between[0]))`
#[derive(Debug, Clone, Copy)]
pub struct Delay<'a> {
    /// It starts with the spectrum of the whole samples.
    pub whole: &'a [f32],
    /// It starts with the spectra of the two nearest fractions.
    pub between: &'a [f32],
    /// From 0 to 1.
    pub share: f32,
}

/// `delay * Σ weights * inputs`
#[derive(Debug, Clone, Copy)]
pub struct BlendedSpectrum<'a> {
    /// Each starts with a spectrum.
    pub inputs: [&'a [f32]; 3],
    /// One for each input.
    pub weights: [f32; 3],
    /// `None` saves half the work.
    pub delay: Option<Delay<'a>>,
}

/// The rows of a [`BlendedSpectrum`].
struct Reader<'a, S: InstructionSet> {
    simd: S,
    inputs: [[&'a [Row]; 2]; 3],
    weights: [Vector<S>; 3],
    whole: [&'a [Row]; 2],
    between: [&'a [Row]; 4],
    share: Vector<S>,
}

impl<'a, S: InstructionSet> Reader<'a, S> {
    #[inline(always)]
    fn new(
        simd: S,
        &BlendedSpectrum { inputs: [a, b, c], weights, delay }: &BlendedSpectrum<'a>,
        count: usize,
    ) -> Self {
        Self {
            simd,
            inputs: [runs(a, count), runs(b, count), runs(c, count)],
            weights: [simd.splat(weights[0]), simd.splat(weights[1]), simd.splat(weights[2])],
            whole: if let Some(delay) = delay { runs(delay.whole, count) } else { [&[]; 2] },
            between: if let Some(delay) = delay { runs(delay.between, count) } else { [&[]; 4] },
            share: simd.splat(delay.map_or(0.0, |delay| delay.share)),
        }
    }

    #[inline(always)]
    fn load(&self, parts: &[&[Row]], row: usize) -> Complex<S> {
        self.simd.load_complex(&parts[0][row], &parts[1][row])
    }

    #[inline(always)]
    fn row(&self, row: usize, is_delayed: bool) -> Complex<S> {
        let ([a, b, c], weights) = (&self.inputs, self.weights);
        let sum = self
            .load(a, row)
            .scaled(weights[0])
            .plus_scaled(weights[1], self.load(b, row))
            .plus_scaled(weights[2], self.load(c, row));
        if !is_delayed {
            return sum;
        }

        let (low, high) = (self.load(&self.between[..2], row), self.load(&self.between[2..], row));
        sum * (low.plus_scaled(self.share, high - low) * self.load(&self.whole, row))
    }
}

kernel! {
    /// Writes the spectrum, of whole rows.
    pub fn write<'a>(simd, spectrum: &'a mut [f32], blend: &'a BlendedSpectrum<'a>) {
        let count = rows(spectrum).len() / 2;
        let ([re, im], reader) = (parts_mut(spectrum, count), Reader::new(simd, blend, count));
        for row in 0..count {
            reader.row(row, blend.delay.is_some()).store(&mut re[row], &mut im[row]);
        }
    }
}

kernel! {
    /// Adds the spectrum to another.
    pub fn add<'a>(simd, sum: &'a mut [f32], blend: &'a BlendedSpectrum<'a>) {
        let count = rows(sum).len() / 2;
        let ([re, im], reader) = (parts_mut(sum, count), Reader::new(simd, blend, count));
        for row in 0..count {
            (simd.load_complex(&re[row], &im[row]) + reader.row(row, blend.delay.is_some()))
                .store(&mut re[row], &mut im[row]);
        }
    }
}

#[inline(always)]
fn replace_rows<S: InstructionSet>(
    simd: S,
    filter: &mut [f32],
    blend: &BlendedSpectrum<'_>,
    input: &[f32],
    [old_sum, new_sum]: [&mut [f32]; 2],
    count: usize,
    is_delayed: bool,
) {
    let (reader, input) = (Reader::new(simd, blend, count), runs::<2>(input, count));
    let ([re, im], [old_re, old_im], [new_re, new_im]) =
        (parts_mut(filter, count), parts_mut(old_sum, count), parts_mut(new_sum, count));

    for row in 0..count {
        let (input, old, new) = (
            reader.load(&input, row),
            simd.load_complex(&re[row], &im[row]),
            reader.row(row, is_delayed),
        );
        simd.load_complex(&old_re[row], &old_im[row])
            .plus_product(input, old)
            .store(&mut old_re[row], &mut old_im[row]);
        simd.load_complex(&new_re[row], &new_im[row])
            .plus_product(input, new)
            .store(&mut new_re[row], &mut new_im[row]);
        new.store(&mut re[row], &mut im[row]);
    }
}

kernel! {
    /// `sums[0] += input * filter`, then `filter = blend`, then `sums[1] += input * filter`. In one pass,
    /// the arithmetic hides the wait for the blend's inputs, which are too many for the caches.
    pub fn replace_and_add<'a>(simd, filter: &'a mut [f32], blend: &'a BlendedSpectrum<'a>, input: &'a [f32], sums: [&'a mut [f32]; 2]) {
        // With the usual size known, the loop needs half as many pointers.
        const USUAL_ROWS: usize = super::split_fft::USUAL_SIZE / 2 / super::buffer::LANES;
        match (rows(input).len() / 2, blend.delay.is_some()) {
            (USUAL_ROWS, true) => replace_rows(simd, filter, blend, input, sums, USUAL_ROWS, true),
            (USUAL_ROWS, false) => replace_rows(simd, filter, blend, input, sums, USUAL_ROWS, false),
            (count, is_delayed) => replace_rows(simd, filter, blend, input, sums, count, is_delayed),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::kernels::detect;
    use realfft::num_complex::Complex32;

    #[test]
    fn every_instruction_set_agrees_with_complex_arithmetic() {
        let mut random = fastrand::Rng::with_seed(2);
        for (size, is_delayed) in [(48, true), (48, false), (320, true), (320, false)] {
            let [a, b, c, d] =
                [(); 4].map(|()| (0..2 * size).map(|_| random.f32() - 0.5).collect::<Vec<_>>());
            let delay = is_delayed.then_some(Delay { whole: &b, between: &d, share: 0.25 });
            let blend = BlendedSpectrum { inputs: [&a, &b, &c], weights: [0.5, 0.3, 0.2], delay };

            for arch in [detect(), pulp::Arch::Scalar] {
                let [mut written, mut filter, mut old_sum, mut new_sum] =
                    [&a, &b, &c, &d].map(|start| start[..size].to_vec());
                write(arch, &mut written, &blend);
                replace_and_add(
                    arch,
                    &mut filter,
                    &blend,
                    &a[size..],
                    [&mut old_sum, &mut new_sum],
                );
                assert_eq!(written, filter);
                add(arch, &mut written, &blend);
                assert!(written.iter().zip(&filter).all(|(twice, once)| *twice == 2.0 * once));

                for index in 0..size / 2 {
                    let bin = |spectrum: &[f32]| {
                        Complex32::new(spectrum[index], spectrum[size / 2 + index])
                    };
                    let delay = if is_delayed {
                        bin(&b) * (0.75 * bin(&d) + 0.25 * bin(&d[size..]))
                    } else {
                        Complex32::ONE
                    };
                    let (expected, input) =
                        (delay * (0.5 * bin(&a) + 0.3 * bin(&b) + 0.2 * bin(&c)), bin(&a[size..]));
                    assert!((bin(&filter) - expected).norm() < 1e-6);
                    assert!((bin(&old_sum) - bin(&c) - input * bin(&b)).norm() < 1e-6);
                    assert!((bin(&new_sum) - bin(&d) - input * expected).norm() < 1e-6);
                }
            }
        }
    }
}
