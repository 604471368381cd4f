//! The vector operations in AVX2 with FMA.

use super::vector::{InstructionSet, Row};
use std::arch::x86_64::{__m256, _MM_HINT_T0};

impl InstructionSet for pulp::x86::V3 {
    type Register = __m256;

    #[inline(always)]
    fn sum(self, a: __m256, b: __m256) -> __m256 {
        self.avx._mm256_add_ps(a, b)
    }

    #[inline(always)]
    fn difference(self, a: __m256, b: __m256) -> __m256 {
        self.avx._mm256_sub_ps(a, b)
    }

    #[inline(always)]
    fn product(self, a: __m256, b: __m256) -> __m256 {
        self.avx._mm256_mul_ps(a, b)
    }

    #[inline(always)]
    fn plus_product(self, c: __m256, a: __m256, b: __m256) -> __m256 {
        self.fma._mm256_fmadd_ps(a, b, c)
    }

    #[inline(always)]
    fn minus_product(self, c: __m256, a: __m256, b: __m256) -> __m256 {
        self.fma._mm256_fnmadd_ps(a, b, c)
    }

    #[inline(always)]
    fn prefetch(self, rows: &[Row]) {
        for line in rows.as_chunks::<2>().0 {
            self.sse._mm_prefetch::<_MM_HINT_T0>(line.as_ptr().cast());
        }
    }

    #[inline(always)]
    fn pair_halves(self, a: __m256, b: __m256) -> [__m256; 2] {
        [
            self.avx._mm256_permute2f128_ps::<0x20>(a, b),
            self.avx._mm256_permute2f128_ps::<0x31>(a, b),
        ]
    }

    #[inline(always)]
    fn transpose_halves(self, [a, b, c, d]: [__m256; 4]) -> [__m256; 4] {
        let avx = self.avx;
        let (low_ab, low_cd) = (avx._mm256_unpacklo_ps(a, b), avx._mm256_unpacklo_ps(c, d));
        let (high_ab, high_cd) = (avx._mm256_unpackhi_ps(a, b), avx._mm256_unpackhi_ps(c, d));
        [
            avx._mm256_shuffle_ps::<0x44>(low_ab, low_cd),
            avx._mm256_shuffle_ps::<0xEE>(low_ab, low_cd),
            avx._mm256_shuffle_ps::<0x44>(high_ab, high_cd),
            avx._mm256_shuffle_ps::<0xEE>(high_ab, high_cd),
        ]
    }
}
