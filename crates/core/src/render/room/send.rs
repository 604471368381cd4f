//! The positions through which every source reaches the room, and its gains for them.

use super::perspective::pan;
use crate::render::timing::Timing;
use crate::space::direction::Direction;
use crate::space::grid::Grid;
use std::f32::consts::FRAC_PI_4;
use std::sync::LazyLock;

/// A bus for each position that has its own early reflections, and two for a tail that all share.
pub const POSITIONS: usize = 8;
pub const FIRST_TAIL_BUS: usize = POSITIONS;
pub const SECOND_TAIL_BUS: usize = POSITIONS + 1;
pub const OVERHEAD_BUS: usize = 6;
pub const BUSES: usize = POSITIONS + 2;

/// Azimuth and elevation.
#[rustfmt::skip]
const ANGLES_DEG: [[f32; 2]; POSITIONS] = [
    [0.0, 0.0], [45.0, 0.0], [-45.0, 0.0], [110.0, 0.0], [-110.0, 0.0], [180.0, 0.0],
    [0.0, 90.0], [0.0, -90.0],
];

/// Makes the cardioids together send about as much of a plane wave as a point source sends.
const CARDIOID_GAIN: f32 = 0.3;

/// How sources reach a room's tail.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum TailFeed {
    /// As their plain sum.
    Summed,
    /// Through the positions' buses. All top speakers share the one overhead, so for the tail its left
    /// and right halves are kept apart, on the two tail buses.
    ByPosition,
    /// Each with its phase turned, from 45° on the left to -45° on the right. A pair is then
    /// uncorrelated, and a measured response keeps its echoes sharp.
    Quadrature,
}

/// The directions of the send positions, triangulated.
pub fn positions() -> &'static Grid {
    static GRID: LazyLock<Grid> = LazyLock::new(|| {
        let directions =
            ANGLES_DEG.map(|[azimuth, elevation]| Direction::from_degrees(azimuth, elevation));
        Grid::new(directions.into()).expect("the places surround the head")
    });
    &GRID
}

/// The earliest that a generated reflection may come. A room reads the buses a block late.
pub fn predelay_s(timing: &Timing) -> f32 {
    timing.block_seconds().max(0.003)
}

/// The positions' reflections are uncorrelated, so a source is panned between them at constant
/// power: `w / sqrt(Σw²)`.
pub fn gains_for_point(direction: Direction, feed: TailFeed) -> [f32; BUSES] {
    let blend = positions().blend(direction);
    let norm = blend.weights.iter().map(|weight| weight * weight).sum::<f32>().sqrt();

    let mut gains = [0.0; BUSES];
    for (position, weight) in blend.entries.into_iter().zip(blend.weights) {
        if weight > 1e-5 {
            gains[position] = weight / norm;
        }
    }
    match feed {
        TailFeed::Summed => gains[FIRST_TAIL_BUS] = 1.0,
        TailFeed::ByPosition => {
            let halves = [1.0, -1.0]
                .map(|side| gains[OVERHEAD_BUS] * (0.5 + 0.5 * side * pan(direction)).sqrt());
            gains[FIRST_TAIL_BUS..].copy_from_slice(&halves);
        }
        TailFeed::Quadrature => {
            (gains[SECOND_TAIL_BUS], gains[FIRST_TAIL_BUS]) = (FRAC_PI_4 * pan(direction)).sin_cos()
        }
    }
    gains
}

/// A virtual cardioid, `W + xX + yY + zZ`, points at each position. A shared tail takes W alone.
pub fn gains_for_ambisonic(channel: usize, feed: TailFeed) -> [f32; BUSES] {
    let mut gains = [0.0; BUSES];
    for (gain, position) in gains.iter_mut().zip(positions().directions()) {
        let [x, y, z] = position.xyz();
        let in_acn_order = [1.0, y, z, x];
        *gain = in_acn_order.get(channel).map_or(0.0, |weight| CARDIOID_GAIN * weight);
    }
    gains[FIRST_TAIL_BUS] =
        if feed == TailFeed::ByPosition { gains[OVERHEAD_BUS] } else { f32::from(channel == 0) };
    gains
}
