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
            let (outer, inner) = ([*b + *e, *b - *e], [*c + *d, *c - *d]);
            let sum = *a + (outer[0] + inner[0]);
            [*b, *c, *d, *e] = rest_of_five(simd, *a, outer, inner, 1.0);
            *a = sum;
        }
        _ => unreachable!("no transform of another size is planned"),
    }
}

/// [`transform`] of five points that are first multiplied by the powers of `i`.
#[inline(always)]
pub fn first_of_five<S: InstructionSet>(simd: S, [a, b, c, d, e]: [&mut Complex<S>; 5]) {
    let ((outer_difference, outer_sum), (inner_difference, inner_sum)) =
        (quarter_turns(*e, *b), quarter_turns(*c, *d));
    let sum = *a + (outer_sum - inner_sum);
    [*b, *c, *d, *e] =
        rest_of_five(simd, *a, [outer_sum, outer_difference], [inner_sum, inner_difference], -1.0);
    *a = sum;
}

/// All results but the first. `outer` is the sum and the difference of the points 1 and 4, and `inner`
/// those of 2 and 3. All but the outer sum are given times `sign`.
#[inline(always)]
fn rest_of_five<S: InstructionSet>(
    simd: S,
    first: Complex<S>,
    outer: [Complex<S>; 2],
    inner: [Complex<S>; 2],
    sign: f32,
) -> [Complex<S>; 4] {
    let ([near_cosine, near_sine], [far_cosine, far_sine]) = (FIFTH, TWO_FIFTHS);
    let (b, e) = quarter_turns(
        first
            .plus_scaled(simd.splat(near_cosine), outer[0])
            .plus_scaled(simd.splat(sign * far_cosine), inner[0]),
        outer[1]
            .scaled(simd.splat(sign * near_sine))
            .plus_scaled(simd.splat(sign * far_sine), inner[1]),
    );
    let (c, d) = quarter_turns(
        first
            .plus_scaled(simd.splat(far_cosine), outer[0])
            .plus_scaled(simd.splat(sign * near_cosine), inner[0]),
        outer[1]
            .scaled(simd.splat(sign * far_sine))
            .plus_scaled(simd.splat(-sign * near_sine), inner[1]),
    );
    [b, c, d, e]
}
