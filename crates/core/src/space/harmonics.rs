//! Real spherical harmonics in the AmbiX convention: ACN order, SN3D scaling.
//!
//! The harmonic of degree `n` and index `m`, from `-n` to `n`, is on channel `n² + n + m`:
//!
//! ```text
//! Y = √((2 - δ(m)) (n - |m|)! / (n + |m|)!) P(n, |m|, sin elevation) T
//! T = cos(m azimuth) for m ≥ 0, and sin(|m| azimuth) for m < 0
//! ```
//!
//! `P` is the associated Legendre function without the Condon-Shortley phase (Nachbar, Zotter,
//! Deleflie and Sontacchi 2011, "AmbiX: a suggested Ambisonics format"), and channel 0 is 1.

use super::direction::Direction;

/// The channels of a full-sphere field of this Ambisonic order.
pub const fn channel_count(order: usize) -> usize {
    (order + 1) * (order + 1)
}

/// Fills `values`, whose length is a square, with the harmonics at `direction`.
pub fn evaluate(direction: Direction, values: &mut [f32]) {
    // A room's field is turned in every block. With its order known, all the roots are constants.
    match values.len() {
        9 => evaluate_degrees(direction, values, 3),
        count => evaluate_degrees(direction, values, count.isqrt()),
    }
}

#[inline(always)]
fn evaluate_degrees(direction: Direction, values: &mut [f32], degrees: usize) {
    let [x, y, z] = direction.xyz();

    // The real and imaginary parts of (x + iy)^m carry the azimuth and the power of cos(elevation).
    let (mut cosine, mut sine) = (1.0, 0.0);
    // The scaled Legendre function at n = m, without that power.
    let mut diagonal = 1.0f32;

    for m in 0..degrees {
        if m > 1 {
            diagonal *= ((2 * m - 1) as f32 / (2 * m) as f32).sqrt();
        }

        // Up the degrees, for the scaled functions p:
        // √((n + 1)² - m²) p[n + 1] = (2n + 1) z p[n] - √(n² - m²) p[n - 1]
        let (mut before, mut legendre) = (0.0, diagonal);
        for n in m..degrees {
            values[n * n + n - m] = legendre * sine;
            values[n * n + n + m] = legendre * cosine;
            let next = (2 * n + 1) as f32 * z * legendre - ((n * n - m * m) as f32).sqrt() * before;
            (before, legendre) = (legendre, next / (((n + 1) * (n + 1) - m * m) as f32).sqrt());
        }

        (cosine, sine) = (cosine * x - sine * y, sine * x + cosine * y);
    }
}

/// A row of harmonics up to `order` for each direction.
pub fn matrix(directions: &[Direction], order: usize) -> nalgebra::DMatrix<f32> {
    let mut transposed = nalgebra::DMatrix::zeros(channel_count(order), directions.len());
    let columns = transposed.as_mut_slice().chunks_exact_mut(channel_count(order));
    for (column, &direction) in columns.zip(directions) {
        evaluate(direction, column);
    }
    transposed.transpose()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::space::sampling;

    #[test]
    fn the_first_channels_are_w_y_z_x_v() {
        let direction = Direction::from_degrees(25.0, 40.0);
        let [x, y, z] = direction.xyz();
        let mut values = [0.0; 9];
        evaluate(direction, &mut values);
        for (value, expected) in values.iter().zip([1.0, y, z, x, 3f32.sqrt() * x * y]) {
            assert!((value - expected).abs() < 1e-6);
        }
    }

    #[test]
    fn harmonics_are_orthogonal_with_sn3d_power() {
        let harmonics = matrix(&sampling::spiral(4000), 7);
        let gram = harmonics.transpose() * &harmonics / 4000.0;
        for row in 0..64usize {
            for column in 0..64 {
                let expected = if row == column { 1.0 / (2 * row.isqrt() + 1) as f32 } else { 0.0 };
                assert!((gram[(row, column)] - expected).abs() < 1e-3, "{row} {column}");
            }
        }
    }
}
