//! The plan of a transform: how its polynomial is split, and the factors that each split takes.

use crate::dsp::buffer::LANES;
use crate::dsp::vector::Row;
use std::f64::consts::TAU;

/// The last splits happen within the registers, on a leaf of this many complex rows.
pub const LEAF_ROWS: usize = 4;

/// The samples that make one leaf. A transform's size is a multiple of it.
pub const LEAF_SAMPLES: usize = 2 * LEAF_ROWS * LANES;

/// Real parts and imaginary parts. Even where all lanes are alike, a whole row is the quicker to load.
pub type Factor = [Row; 2];

/// The twiddle factors of a leaf's three splits: between its rows, their halves, and their lanes.
#[derive(Debug)]
#[repr(align(64))]
pub struct Leaf {
    pub rows: [Factor; 3],
    pub halves: [Factor; 2],
    pub lanes: [Factor; 3],
}

/// `t`, `t²` and so on, for one split.
#[derive(Debug)]
#[repr(align(64))]
pub struct Powers(pub [Factor; 4]);

#[derive(Debug)]
pub struct Twiddles {
    /// For each pass, those of each polynomial that it splits.
    pub passes: Vec<Vec<Powers>>,
    pub leaves: Vec<Leaf>,
}

/// Into how many parts a polynomial of so many leaves is split.
#[inline(always)]
pub const fn radix(leaves: usize) -> usize {
    match leaves {
        _ if leaves.is_multiple_of(5) => 5,
        _ if leaves.is_multiple_of(3) => 3,
        _ if leaves.is_multiple_of(4) => 4,
        _ => 2,
    }
}

/// The parts' moduli, from the whole's. A modulus is the angle of the `c` in `z^n - c`, in turns.
fn split(modulus: f64, radix: usize) -> impl Iterator<Item = f64> {
    (0..radix).map(move |part| (modulus - part as f64) / radix as f64)
}

/// `t^power`, for the modulus that each lane splits.
fn factor(modulus_in: impl Fn(usize) -> f64, radix: usize, power: usize) -> Factor {
    let turned: [_; LANES] = std::array::from_fn(|lane| {
        (TAU * power as f64 * modulus_in(lane) / radix as f64).sin_cos()
    });
    [turned.map(|(_, cosine)| cosine as f32), turned.map(|(sine, _)| sine as f32)]
}

impl Leaf {
    fn new(modulus: f64) -> Self {
        let of_rows: Vec<_> = split(modulus, 4).collect();
        let of_halves: Vec<_> = of_rows.iter().flat_map(|&row| split(row, 2)).collect();

        // Vector `v` holds half `v % 2` of two neighbouring rows, and is then turned into lane `v`.
        let half_in = |lane: usize| of_halves[2 * (lane % 4 / 2 * 2 + lane / 4) + lane % 2];
        Self {
            rows: [1, 2, 3].map(|power| factor(|_| modulus, 4, power)),
            halves: [0, 2].map(|row| factor(|lane| of_rows[row + lane / 4], 2, 1)),
            lanes: [1, 2, 3].map(|power| factor(half_in, 4, power)),
        }
    }
}

impl Twiddles {
    pub fn new(mut leaves: usize) -> Self {
        // Both are `i`. With a whole turn more, its fifth root is `i` too, which takes no multiplying.
        let modulus = if radix(leaves) == 5 { 1.25 } else { 0.25 };
        let (mut moduli, mut passes) = (vec![modulus], Vec::new());
        while leaves > 1 {
            let radix = radix(leaves);
            assert!(leaves.is_multiple_of(radix), "the size has a prime factor above 5");
            passes.push(
                moduli
                    .iter()
                    .map(|&modulus| {
                        Powers([1, 2, 3, 4].map(|power| factor(|_| modulus, radix, power)))
                    })
                    .collect(),
            );
            moduli = moduli.iter().flat_map(|&modulus| split(modulus, radix)).collect();
            leaves /= radix;
        }
        Self { passes, leaves: moduli.into_iter().map(Leaf::new).collect() }
    }
}
