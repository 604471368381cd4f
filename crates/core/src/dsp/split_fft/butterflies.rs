//! Discrete Fourier transforms of 2 to 5 points, eight at a time: `X[m] = Σ x[j] exp(-2πi j m / R)`.

use crate::dsp::vector::{Complex, InstructionSet};

/// The cosine and the sine of a fifth of a turn, and of two fifths.
const FIFTH: [f32; 2] = [0.309_017, 0.951_056_54];
const TWO_FIFTHS: [f32; 2] = [-0.809_017, 0.587_785_24];
const SINE_OF_A_THIRD: f32 = 0.866_025_4;

/// `a - i b`, and `a + i b`.
#[inline(always)]
fn quarter_turns<S: InstructionSet>(a: Complex<S>, b: Complex<S>) -> (Complex<S>, Complex<S>) {
    (Complex { re: a.re + b.im, im: a.im - b.re }, Complex { re: a.re - b.im, im: a.im + b.re })
}

/// In place. Odd sizes pair each point with its mirror image (Singleton 1969, "An algorithm for
/// computing the mixed radix fast Fourier transform").
#[inline(always)]
pub fn transform<S: InstructionSet>(simd: S, points: &mut [Complex<S>]) {
    match points {
        [a, b] => (*a, *b) = (*a + *b, *a - *b),
        [a, b, c] => {
            let (sum, difference) = (*b + *c, *b - *c);
            (*b, *c) = quarter_turns(
                a.plus_scaled(simd.splat(-0.5), sum),
                difference.scaled(simd.splat(SINE_OF_A_THIRD)),
            );
            *a = *a + sum;
        }
        [a, b, c, d] => {
            let (even, odd) = (*a + *c, *b + *d);
            (*b, *d) = quarter_turns(*a - *c, *b - *d);
            (*a, *c) = (even + odd, even - odd);
        }
        [a, b, c, d, e] => {
            let (outer_sum, inner_sum, outer, inner) = (*b + *e, *c + *d, *b - *e, *c - *d);
            let (near, far) = (simd.splat_complex(FIFTH), simd.splat_complex(TWO_FIFTHS));
            (*b, *e) = quarter_turns(
                a.plus_scaled(near.re, outer_sum).plus_scaled(far.re, inner_sum),
                outer.scaled(near.im).plus_scaled(far.im, inner),
            );
            (*c, *d) = quarter_turns(
                a.plus_scaled(far.re, outer_sum).plus_scaled(near.re, inner_sum),
                outer.scaled(far.im).plus_scaled(simd.splat(-FIFTH[1]), inner),
            );
            *a = *a + (outer_sum + inner_sum);
        }
        _ => unreachable!("no transform of another size is planned"),
    }
}
