//! The HRTF set: what every personalization method produces, and the engine renders.

use crate::dsp::kernels::{self, kernel};
use crate::dsp::{db_from_power, raised_cosine};
use crate::quick_math;
use crate::space::direction::Direction;
use crate::space::ears::{Ear, Ears};
use crate::space::grid::Grid;
use std::f32::consts::LOG2_10;
use std::sync::Arc;

/// Levels in a response, from 0 Hz to 24 kHz.
pub const BINS: usize = 257;
/// The spacing of the levels: that of a 512-point FFT at 48 kHz.
pub const BIN_HZ: f32 = 93.75;

/// Deeper notches are inaudible, and would only lengthen the minimum-phase responses.
pub(super) const FLOOR_DB: f32 = -50.0;

/// One magnitude response, in dB.
pub type Levels = [f32; BINS];

/// For each direction, a magnitude response for each ear, and one ITD. It belongs to no sample rate.
///
/// The phase is implied: minimum phase plus a pure delay (Kistler and Wightman 1992, "A model of
/// head-related transfer functions based on principal components analysis and minimum-phase
/// reconstruction").
#[derive(Clone, PartialEq)]
pub struct HrtfSet {
    /// The directions, triangulated for interpolation.
    pub grid: Arc<Grid>,
    /// [`BINS`] values per direction. Once equalized, 0 dB is the mean power over the sphere.
    pub levels_db: Ears<Vec<f32>>,
    /// The excess ITD for each direction: how much later the right ear hears than the
    /// minimum-phase responses alone would say.
    pub delays_s: Vec<f32>,
}

impl HrtfSet {
    /// Fills a set with `write(direction, ear, levels_db)`, on rows that start at 0 dB, and
    /// `excess_itd_s(direction)`.
    pub fn from_fn(
        grid: Arc<Grid>,
        mut write: impl FnMut(Direction, Ear, &mut [f32]),
        excess_itd_s: impl FnMut(Direction) -> f32,
    ) -> Self {
        let directions = grid.directions();
        let levels_db = Ears::from_fn(|ear| {
            let mut table = vec![0.0; directions.len() * BINS];
            for (row, &direction) in table.chunks_exact_mut(BINS).zip(directions) {
                write(direction, ear, row);
            }
            table
        });

        let delays_s = directions.iter().copied().map(excess_itd_s).collect();
        Self { grid, levels_db, delays_s }
    }

    /// The [`BINS`] levels in dB at one entry of the grid.
    pub fn row(&self, entry: usize, ear: Ear) -> &[f32] {
        &self.levels_db[ear][entry * BINS..][..BINS]
    }

    /// The levels at any direction, interpolated in dB between the three entries around it.
    pub fn levels_at(&self, direction: Direction, ear: Ear) -> Levels {
        let mut levels = [0.0; BINS];
        self.grid.blend(direction).rows_into(&self.levels_db[ear], &mut levels);
        levels
    }

    /// The excess ITD at any direction, interpolated like the levels.
    pub fn excess_itd_s_at(&self, direction: Direction) -> f32 {
        self.grid.blend(direction).of(&self.delays_s)
    }

    /// Diffuse-field equalization, which turns HRTFs into DTFs: `|D|² = |H|² / Σ share |H|²`, for
    /// each ear and frequency, where `share` is a direction's part of the sphere.
    pub fn equalize(&mut self) {
        for ear in Ear::BOTH {
            let mut mean_power = [0.0; BINS];
            add_powers(
                kernels::detect(),
                &mut mean_power,
                &self.levels_db[ear],
                self.grid.shares(),
            );

            let common_db = mean_power.map(db_from_power);
            for row in self.levels_db[ear].chunks_exact_mut(BINS) {
                for (level, common) in row.iter_mut().zip(common_db) {
                    *level = (*level - common).max(FLOOR_DB);
                }
            }
        }
    }

    /// Fades the levels to 0 dB from 550 Hz down to 200 Hz. A head is too small to shape bass, and
    /// measurements are least reliable there.
    pub fn flatten_bass(&mut self) {
        let kept_shares: [f32; 6] =
            std::array::from_fn(|bin| raised_cosine((bin as f32 * BIN_HZ - 200.0) / 350.0));

        for ear in Ear::BOTH {
            for row in self.levels_db[ear].chunks_exact_mut(BINS) {
                for (level, share) in row.iter_mut().zip(kept_shares) {
                    *level *= share;
                }
            }
        }
    }
}

kernel! {
    /// `sums += Σ share × power`, over the rows of `levels_db`.
    fn add_powers<'a>(_simd, sums: &'a mut Levels, levels_db: &'a [f32], shares: &'a [f32]) {
        for (row, share) in levels_db.chunks_exact(BINS).zip(shares) {
            for (sum, level) in sums.iter_mut().zip(row) {
                *sum += share * quick_math::exp2(LOG2_10 / 10.0 * level);
            }
        }
    }
}

impl std::fmt::Debug for HrtfSet {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "HrtfSet of {} directions", self.delays_s.len())
    }
}
