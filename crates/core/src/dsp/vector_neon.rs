//! The vector operations in NEON, whose registers each hold half a row.

use super::vector::InstructionSet;
use pulp::aarch64::Neon;
use pulp::{cast, f32x4};

type Halves = [f32x4; 2];

impl InstructionSet for Neon {
    type Register = Halves;

    #[inline(always)]
    fn sum(self, a: Halves, b: Halves) -> Halves {
        [self.add_f32x4(a[0], b[0]), self.add_f32x4(a[1], b[1])]
    }

    #[inline(always)]
    fn difference(self, a: Halves, b: Halves) -> Halves {
        [self.sub_f32x4(a[0], b[0]), self.sub_f32x4(a[1], b[1])]
    }

    #[inline(always)]
    fn product(self, a: Halves, b: Halves) -> Halves {
        [self.mul_f32x4(a[0], b[0]), self.mul_f32x4(a[1], b[1])]
    }

    #[inline(always)]
    fn plus_product(self, c: Halves, a: Halves, b: Halves) -> Halves {
        [0, 1].map(|half| cast(self.neon.vfmaq_f32(cast(c[half]), cast(a[half]), cast(b[half]))))
    }

    #[inline(always)]
    fn minus_product(self, c: Halves, a: Halves, b: Halves) -> Halves {
        [0, 1].map(|half| cast(self.neon.vfmsq_f32(cast(c[half]), cast(a[half]), cast(b[half]))))
    }

    #[inline(always)]
    fn pair_halves(self, a: Halves, b: Halves) -> [Halves; 2] {
        [[a[0], b[0]], [a[1], b[1]]]
    }

    #[inline(always)]
    fn transpose_halves(self, [a, b, c, d]: [Halves; 4]) -> [Halves; 4] {
        let (first, second) =
            (transpose(self, [a[0], b[0], c[0], d[0]]), transpose(self, [a[1], b[1], c[1], d[1]]));
        [[first[0], second[0]], [first[1], second[1]], [first[2], second[2]], [first[3], second[3]]]
    }
}

/// Two rounds of interleaving transpose a 4 by 4 matrix.
#[inline(always)]
fn transpose(set: Neon, [a, b, c, d]: [f32x4; 4]) -> [f32x4; 4] {
    let ([low_ac, high_ac], [low_bd, high_bd]) = (interleave(set, a, c), interleave(set, b, d));
    let ([first, second], [third, fourth]) =
        (interleave(set, low_ac, low_bd), interleave(set, high_ac, high_bd));
    [first, second, third, fourth]
}

#[inline(always)]
fn interleave(set: Neon, a: f32x4, b: f32x4) -> [f32x4; 2] {
    [cast(set.neon.vzip1q_f32(cast(a), cast(b))), cast(set.neon.vzip2q_f32(cast(a), cast(b)))]
}
