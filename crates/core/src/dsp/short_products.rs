//! The products of the short convolver: spectra of 32 bins, whose sums over a filter's partitions
//! stay in the registers.

use super::kernels::kernel;
use super::split_fft::LEAF_SAMPLES;
use super::vector::{Row, rows, rows_mut};

/// A tile is laid out as the spectrum of the shortest transform: real parts, then imaginary parts.
pub const TILE_FLOATS: usize = LEAF_SAMPLES;
const PART_ROWS: usize = 4;

type Tile = [Row; 2 * PART_ROWS];

kernel! {
    /// `sums[c] += Σ ring[(newest + p) % P] * filters[c][p]`, for each tile `c` of `sums`, over the `P`
    /// tiles of `ring`.
    pub fn add_products<'a>(simd, sums: &'a mut [f32], ring: &'a [f32], newest: usize, filters: &'a [f32]) {
        let ring: &[Tile] = rows(ring).as_chunks().0;
        let mut filters: &[Tile] = rows(filters).as_chunks().0;

        for sum in rows_mut(sums).as_chunks_mut::<{ 2 * PART_ROWS }>().0 {
            let mut totals = [simd.splat_complex([0.0; 2]); PART_ROWS];
            for (row, total) in totals.iter_mut().enumerate() {
                *total = simd.load_complex(&sum[row], &sum[PART_ROWS + row]);
            }

            let mut slot = newest;
            for filter in filters.split_off(..ring.len()).unwrap_or_default() {
                let input = &ring[slot];
                for (row, total) in totals.iter_mut().enumerate() {
                    *total = total.plus_product(
                        simd.load_complex(&input[row], &input[PART_ROWS + row]),
                        simd.load_complex(&filter[row], &filter[PART_ROWS + row]),
                    );
                }
                slot = if slot + 1 == ring.len() { 0 } else { slot + 1 };
            }

            for (row, total) in totals.iter().enumerate() {
                (sum[row], sum[PART_ROWS + row]) = (total.re.row(), total.im.row());
            }
        }
    }
}
