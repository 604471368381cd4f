//! The inner loops, dispatched at run time to AVX2 with FMA, NEON, or scalar code.
//!
//! A spectrum is its real parts followed by its imaginary parts, each of whole rows.

use super::buffer::LANES;
use super::vector::{Row, rows, rows_mut};
use pulp::Arch;

/// Samples outside this range of magnitudes count as silence. The floor keeps denormals out of
/// every product; the ceiling keeps every sum finite.
const AUDIBLE: std::ops::RangeInclusive<f32> = 1e-15..=1e9;

/// Declares a function whose body is compiled once for each instruction set.
///
/// Callers pass an [`Arch`] as the first argument. The body gets that
/// [`InstructionSet`](super::vector::InstructionSet) in its place, of the type `S`.
/// A body that ignores it is left to the compiler to vectorize.
macro_rules! kernel {
    (
        $(#[$meta:meta])*
        $visibility:vis fn $name:ident<$a:lifetime>(
            $simd:ident, $($argument:ident: $type:ty),+ $(,)?
        ) $(-> $output:ty)? $body:block
    ) => {
        $(#[$meta])*
        #[inline]
        $visibility fn $name<$a>(arch: pulp::Arch, $($argument: $type),+) $(-> $output)? {
            struct Call<$a, S> { set: S, $($argument: $type),+ }
            impl<$a, S: $crate::dsp::vector::InstructionSet> pulp::WithSimd for Call<$a, S> {
                type Output = kernel!(@output $($output)?);
                #[inline(always)]
                fn with_simd<Same: pulp::Simd>(self, _: Same) -> Self::Output {
                    let Call { set: $simd, $($argument),+ } = self;
                    $body
                }
            }

            #[inline(never)]
            fn scalar<$a>(call: Call<$a, pulp::Scalar>) $(-> $output)? {
                pulp::Simd::vectorize(pulp::Scalar, call)
            }
            match arch {
                #[cfg(target_arch = "x86_64")]
                pulp::Arch::V3(set) => pulp::Simd::vectorize(set, Call { set, $($argument),+ }),
                #[cfg(target_arch = "aarch64")]
                pulp::Arch::Neon(set) => pulp::Simd::vectorize(set, Call { set, $($argument),+ }),
                _ => scalar(Call { set: pulp::Scalar, $($argument),+ }),
            }
        }
    };
    (@output) => { () };
    (@output $output:ty) => { $output };
}
pub(crate) use kernel;

/// `N` consecutive runs of `count` rows.
#[inline(always)]
pub(super) fn runs<const N: usize>(floats: &[f32], count: usize) -> [&[Row]; N] {
    let mut runs = [&[][..]; N];
    for (index, run) in runs.iter_mut().enumerate() {
        *run = &rows(floats)[index * count..][..count];
    }
    runs
}

/// The real and the imaginary parts of the spectrum that `floats` starts with.
#[inline(always)]
pub(super) fn parts_mut(floats: &mut [f32], count: usize) -> [&mut [Row]; 2] {
    let (re, rest) = rows_mut(floats).split_at_mut(count);
    [re, &mut rest[..count]]
}

kernel! {
    /// `sums += input * filters`, for each spectrum of `sums`. `filters` holds at least as many.
    pub fn multiply_add<'a>(simd, sums: &'a mut [f32], input: &'a [f32], filters: &'a [f32]) {
        let count = rows(input).len() / 2;
        let [input_re, input_im] = runs(input, count);

        let (mut sums, mut filters) = (sums, filters);
        while let Some(sum) = sums.split_off_mut(..input.len()) {
            let ([sum_re, sum_im], [filter_re, filter_im]) = (parts_mut(sum, count), runs(filters, count));
            for i in 0..count {
                let (input, filter) = (simd.load_complex(&input_re[i], &input_im[i]), simd.load_complex(&filter_re[i], &filter_im[i]));
                simd.load_complex(&sum_re[i], &sum_im[i]).plus_product(input, filter).store(&mut sum_re[i], &mut sum_im[i]);
            }
            filters = &filters[input.len()..];
        }
    }
}

kernel! {
    /// `sum[n] += Σ taps[k] * input[n + k]`: a direct-form FIR filter, with its taps last first.
    ///
    /// `input` is at least `taps.len() - 1` samples longer than `sum`.
    pub fn add_filtered<'a>(simd, sum: &'a mut [f32], input: &'a [f32], taps: &'a [f32]) {
        const RUN: usize = 2 * LANES;
        let (runs, rest) = sum.as_chunks_mut::<RUN>();

        for (index, run) in runs.iter_mut().enumerate() {
            let mut totals = [simd.load(&rows(run)[0]), simd.load(&rows(run)[1])];
            for (&tap, window) in taps.iter().zip(input[index * RUN..].array_windows::<RUN>()) {
                // Unfused, as the rest is below, so that a sample does not depend on where a call ends.
                for (total, row) in totals.iter_mut().zip(rows(window)) {
                    *total = *total + simd.splat(tap) * simd.load(row);
                }
            }
            run.copy_from_slice([totals[0].row(), totals[1].row()].as_flattened());
        }

        for (index, sum) in rest.iter_mut().enumerate() {
            let window = &input[runs.len() * RUN + index..];
            *sum = taps.iter().zip(window).fold(*sum, |sum, (tap, sample)| sum + tap * sample);
        }
    }
}

kernel! {
    /// `sum += gain * input`, over the shorter of the two.
    pub fn add_scaled<'a>(_simd, sum: &'a mut [f32], input: &'a [f32], gain: f32) {
        for (sum, input) in sum.iter_mut().zip(input) {
            *sum += gain * input;
        }
    }
}

kernel! {
    /// Writes what is `share` of the way from `ends[0]` to `ends[1]`.
    pub fn interpolate<'a>(_simd, output: &'a mut [f32], ends: [&'a [f32]; 2], share: f32) {
        for ((output, from), to) in output.iter_mut().zip(ends[0]).zip(ends[1]) {
            *output = from + share * (to - from);
        }
    }
}

kernel! {
    /// `sum += gain * input`, with the gain going from `gains[0]` to `gains[1]` as `ramp` goes to 1.
    pub fn add_ramped<'a>(
        _simd,
        sum: &'a mut [f32],
        input: &'a [f32],
        ramp: &'a [f32],
        gains: [f32; 2],
    ) {
        let (start, change) = (gains[0], gains[1] - gains[0]);
        for ((sum, input), ramp) in sum.iter_mut().zip(input).zip(ramp) {
            *sum += (start + change * ramp) * input;
        }
    }
}

kernel! {
    /// Whether every sample is zero, of either sign.
    pub fn is_all_zero<'a>(_simd, samples: &'a [f32]) -> bool {
        // The shift drops the sign bit.
        samples.iter().fold(0, |bits, sample| bits | sample.to_bits()) << 1 == 0
    }
}

kernel! {
    /// Copies audio, silencing NaNs and samples that are huge or nearly denormal. Returns the peak.
    pub fn copy_audible<'a>(_simd, output: &'a mut [f32], input: &'a [f32]) -> f32 {
        // The bits of a positive float sort as it does, and integer maxima vectorize.
        let (floor, ceiling) = (AUDIBLE.start().to_bits(), AUDIBLE.end().to_bits());

        let (mut peak, mut below_smallest) = (0, u32::MAX);
        for (output, input) in output.iter_mut().zip(input) {
            let magnitude = input.abs().to_bits();
            // Zero wraps round, and so does not count as small.
            (*output, peak, below_smallest) = (*input, peak.max(magnitude), below_smallest.min(magnitude.wrapping_sub(1)));
        }

        if peak > ceiling || below_smallest < floor - 1 {
            peak = 0;
            for (output, input) in output.iter_mut().zip(input) {
                let is_audible = (floor..=ceiling).contains(&input.abs().to_bits());
                *output = if is_audible { *input } else { 0.0 };
                peak = peak.max(output.abs().to_bits());
            }
        }
        f32::from_bits(peak)
    }
}

/// Asks for the first `bytes` of a value that will soon be needed. It is only a hint, which only x86 gets.
#[inline(always)]
pub fn prefetch<T: ?Sized>(arch: Arch, value: &T, bytes: usize) {
    match arch {
        #[cfg(target_arch = "x86_64")]
        Arch::V3(set) => {
            for offset in (0..bytes).step_by(super::buffer::CACHE_LINE_BYTES) {
                let address = std::ptr::from_ref(value).cast::<i8>().wrapping_add(offset);
                set.sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address);
            }
        }
        _ => _ = (value, bytes),
    }
}

/// The best instruction set of this processor.
pub fn detect() -> Arch {
    Arch::new()
}

#[cfg(test)]
mod tests {
    use super::*;
    use realfft::num_complex::Complex32;

    fn bin(spectra: &[f32], spectrum: usize, index: usize) -> Complex32 {
        Complex32::new(spectra[48 * spectrum + index], spectra[48 * spectrum + 24 + index])
    }

    #[test]
    fn every_instruction_set_agrees_with_complex_arithmetic() {
        let mut random = fastrand::Rng::with_seed(2);
        let [a, b, c] = [(); 3].map(|()| (0..96).map(|_| random.f32() - 0.5).collect::<Vec<_>>());
        for arch in [detect(), Arch::Scalar] {
            let mut sums = a.clone();
            multiply_add(arch, &mut sums, &b[..48], &c);
            for (spectrum, i) in
                [0, 1].into_iter().flat_map(|spectrum| (0..24).map(move |i| (spectrum, i)))
            {
                let expected = bin(&a, spectrum, i) + bin(&b, 0, i) * bin(&c, spectrum, i);
                assert!((bin(&sums, spectrum, i) - expected).norm() < 1e-6);
            }
        }
    }

    #[test]
    fn only_audible_samples_are_copied() {
        let mut output = [9.0; 6];
        let peak = copy_audible(
            detect(),
            &mut output,
            &[0.25, f32::NAN, -0.5, f32::INFINITY, 1e-40, 3e38],
        );
        assert_eq!((output, peak), ([0.25, 0.0, -0.5, 0.0, 0.0, 0.0], 0.5));
    }
}
