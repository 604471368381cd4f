//! Eight floats side by side, in AVX2 with FMA, in NEON, or in plain scalar code.
//!
//! Everything here must be inlined into a kernel, which is where the instruction set is switched on.
//! For the same reason, kernels that use vectors loop with `for`, and not through closures.

use super::buffer::LANES;
use std::ops::{Add, Mul, Sub};

/// A vector in memory.
pub type Row = [f32; LANES];

/// The whole rows of a slice.
#[inline(always)]
pub fn rows(floats: &[f32]) -> &[Row] {
    floats.as_chunks().0
}

/// [`rows`], for writing.
#[inline(always)]
pub fn rows_mut(floats: &mut [f32]) -> &mut [Row] {
    floats.as_chunks_mut().0
}

/// Proof that the processor has an instruction set, and that set's operations. Use them through
/// [`Vector`].
pub trait InstructionSet: pulp::Simd {
    /// What holds a [`Row`].
    type Register: pulp::bytemuck::Pod;

    /// `a + b`
    fn sum(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// `a - b`
    fn difference(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// `a b`
    fn product(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// `c + a b`
    fn plus_product(
        self,
        c: Self::Register,
        a: Self::Register,
        b: Self::Register,
    ) -> Self::Register;
    /// `c - a b`
    fn minus_product(
        self,
        c: Self::Register,
        a: Self::Register,
        b: Self::Register,
    ) -> Self::Register;
    /// The first halves of both, and the second halves of both.
    fn pair_halves(self, a: Self::Register, b: Self::Register) -> [Self::Register; 2];
    /// Transposes the 4 by 4 matrix in the first halves, and the one in the second.
    fn transpose_halves(self, rows: [Self::Register; 4]) -> [Self::Register; 4];

    /// Asks for rows that will soon be needed, without waiting for them. It is only a hint.
    #[inline(always)]
    fn prefetch(self, _rows: &[Row]) {}

    /// From memory.
    #[inline(always)]
    fn load(self, row: &Row) -> Vector<Self> {
        Vector(pulp::cast(*row), self)
    }

    /// The same value in every lane.
    #[inline(always)]
    fn splat(self, value: f32) -> Vector<Self> {
        self.load(&[value; LANES])
    }

    /// From split real and imaginary parts.
    #[inline(always)]
    fn load_complex(self, re: &Row, im: &Row) -> Complex<Self> {
        Complex { re: self.load(re), im: self.load(im) }
    }

    /// The same real and imaginary part in every lane.
    #[inline(always)]
    fn splat_complex(self, [re, im]: [f32; 2]) -> Complex<Self> {
        Complex { re: self.splat(re), im: self.splat(im) }
    }
}

/// The reference, and the code for processors with neither of the others.
impl InstructionSet for pulp::Scalar {
    type Register = Row;

    #[inline(always)]
    fn sum(self, a: Row, b: Row) -> Row {
        std::array::from_fn(|lane| a[lane] + b[lane])
    }

    #[inline(always)]
    fn difference(self, a: Row, b: Row) -> Row {
        std::array::from_fn(|lane| a[lane] - b[lane])
    }

    #[inline(always)]
    fn product(self, a: Row, b: Row) -> Row {
        std::array::from_fn(|lane| a[lane] * b[lane])
    }

    #[inline(always)]
    fn plus_product(self, c: Row, a: Row, b: Row) -> Row {
        self.sum(c, self.product(a, b))
    }

    #[inline(always)]
    fn minus_product(self, c: Row, a: Row, b: Row) -> Row {
        self.difference(c, self.product(a, b))
    }

    #[inline(always)]
    fn pair_halves(self, a: Row, b: Row) -> [Row; 2] {
        [0, 4].map(|half| std::array::from_fn(|lane| [a, b][lane / 4][half + lane % 4]))
    }

    #[inline(always)]
    fn transpose_halves(self, rows: [Row; 4]) -> [Row; 4] {
        std::array::from_fn(|row| std::array::from_fn(|lane| rows[lane % 4][lane / 4 * 4 + row]))
    }
}

/// Eight floats in a register.
#[derive(Clone, Copy)]
pub struct Vector<S: InstructionSet>(S::Register, S);

impl<S: InstructionSet> Vector<S> {
    /// To memory.
    #[inline(always)]
    pub fn row(self) -> Row {
        pulp::cast(self.0)
    }

    /// `self + a b`
    #[inline(always)]
    pub fn plus_product(self, a: Self, b: Self) -> Self {
        Self(self.1.plus_product(self.0, a.0, b.0), self.1)
    }

    /// `self - a b`
    #[inline(always)]
    pub fn minus_product(self, a: Self, b: Self) -> Self {
        Self(self.1.minus_product(self.0, a.0, b.0), self.1)
    }

    /// See [`InstructionSet::pair_halves`].
    #[inline(always)]
    pub fn pair_halves(self, other: Self) -> [Self; 2] {
        let [first, second] = self.1.pair_halves(self.0, other.0);
        [Self(first, self.1), Self(second, self.1)]
    }

    /// See [`InstructionSet::transpose_halves`].
    #[inline(always)]
    pub fn transpose_halves([Self(a, set), b, c, d]: [Self; 4]) -> [Self; 4] {
        let [a, b, c, d] = set.transpose_halves([a, b.0, c.0, d.0]);
        [Self(a, set), Self(b, set), Self(c, set), Self(d, set)]
    }

    /// Transposes an 8 by 8 matrix.
    #[inline(always)]
    pub fn transpose([a, b, c, d, e, f, g, h]: [Self; 8]) -> [Self; 8] {
        let ([a, e], [b, f]) = (a.pair_halves(e), b.pair_halves(f));
        let ([c, g], [d, h]) = (c.pair_halves(g), d.pair_halves(h));
        let ([a, b, c, d], [e, f, g, h]) =
            (Self::transpose_halves([a, b, c, d]), Self::transpose_halves([e, f, g, h]));
        [a, b, c, d, e, f, g, h]
    }
}

/// Eight complex numbers.
#[derive(Clone, Copy)]
pub struct Complex<S: InstructionSet> {
    /// The real parts.
    pub re: Vector<S>,
    /// The imaginary parts.
    pub im: Vector<S>,
}

impl<S: InstructionSet> Complex<S> {
    /// To split real and imaginary parts.
    #[inline(always)]
    pub fn store(self, re: &mut Row, im: &mut Row) {
        (*re, *im) = (self.re.row(), self.im.row());
    }

    /// `self + a b`
    #[inline(always)]
    pub fn plus_product(self, a: Self, b: Self) -> Self {
        Self {
            re: self.re.plus_product(a.re, b.re).minus_product(a.im, b.im),
            im: self.im.plus_product(a.re, b.im).plus_product(a.im, b.re),
        }
    }

    /// `self + gain a`
    #[inline(always)]
    pub fn plus_scaled(self, gain: Vector<S>, a: Self) -> Self {
        Self { re: self.re.plus_product(gain, a.re), im: self.im.plus_product(gain, a.im) }
    }

    /// `gain self`
    #[inline(always)]
    pub fn scaled(self, gain: Vector<S>) -> Self {
        Self { re: gain * self.re, im: gain * self.im }
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $operation:ident, |$a:ident, $b:ident| $complex:expr) => {
        impl<S: InstructionSet> $trait for Vector<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.1.$operation(self.0, other.0), self.1)
            }
        }

        impl<S: InstructionSet> $trait for Complex<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                $complex
            }
        }
    };
}

operator!(Add, add, sum, |a, b| Self { re: a.re + b.re, im: a.im + b.im });
operator!(Sub, sub, difference, |a, b| Self { re: a.re - b.re, im: a.im - b.im });
operator!(Mul, mul, product, |a, b| Self {
    re: (a.re * b.re).minus_product(a.im, b.im),
    im: (a.re * b.im).plus_product(a.im, b.re)
});
