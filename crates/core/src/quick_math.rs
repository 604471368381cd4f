//! Elementary functions with no branch and no call, so that loops over them run in vectors. Each is a
//! truncated Taylor series, and good to about a millionth.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2};

const MANTISSA_BITS: u32 = f32::MANTISSA_DIGITS - 1;

/// `2^exponent`, for an exponent that is held within ±120.
#[inline(always)]
pub fn exp2(exponent: f32) -> f32 {
    // Adding this leaves the nearest whole number in the lowest bits.
    const ROUNDER: f32 = (3 << (MANTISSA_BITS - 1)) as f32;
    let exponent = exponent.clamp(-120.0, 120.0);
    let rounded = exponent + ROUNDER;

    let x = (exponent - (rounded - ROUNDER)) * LN_2;
    let series = 1.0
        + x * (1.0
            + x * (0.5
                + x * (1.0 / 6.0 + x * (1.0 / 24.0 + x * (1.0 / 120.0 + x * (1.0 / 720.0))))));
    series * f32::from_bits(1f32.to_bits().wrapping_add(rounded.to_bits() << MANTISSA_BITS))
}

/// For a value that is not negative. That of 0 is -127.
#[inline(always)]
pub fn log2(value: f32) -> f32 {
    let exponent = (value.to_bits() as i32 - FRAC_1_SQRT_2.to_bits() as i32) >> MANTISSA_BITS;
    let mantissa = f32::from_bits((value.to_bits() as i32 - (exponent << MANTISSA_BITS)) as u32);

    // ln m = 2 artanh((m - 1) / (m + 1))
    let x = (mantissa - 1.0) / (mantissa + 1.0);
    let square = x * x;
    exponent as f32
        + 2.0 / LN_2
            * x
            * (1.0 + square * (1.0 / 3.0 + square * (1.0 / 5.0 + square * (1.0 / 7.0))))
}

/// For an angle from 0 to a quarter of a turn.
#[inline(always)]
pub fn sin(angle_rad: f32) -> f32 {
    let square = angle_rad * angle_rad;
    let term = |rest: f32, divisor: f32| 1.0 - square * divisor.recip() * rest;
    angle_rad * term(term(term(term(term(1.0, 110.0), 72.0), 42.0), 20.0), 6.0)
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_agrees_with_the_standard_library() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..10_000 {
            let (exponent, angle_rad) = (200.0 * random.f32() - 100.0, 1.571 * random.f32());
            assert!((super::exp2(exponent) / exponent.exp2() - 1.0).abs() < 1e-6, "{exponent}");
            assert!((super::log2(exponent.exp2()) - exponent).abs() < 1e-5, "{exponent}");
            assert!((super::sin(angle_rad) - angle_rad.sin()).abs() < 1e-6, "{angle_rad}");
        }
    }
}
