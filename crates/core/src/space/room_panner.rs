//! Pans a point of a box-shaped room to the speakers of 7.1.4, as Atmos masters are mixed.
//!
//! This is the allocentric panner of ITU-R BS.2127, sections 7.3.10 and 7.3.11. A speaker's gain is
//! the product of one for its layer, one for its row in that layer, and one for its place in that row.

use super::downmix::{DOWNMIX_SPEAKERS, Feeds};
use crate::quick_math;
use std::f32::consts::{FRAC_PI_2, LOG2_10, PI};
use std::sync::LazyLock;

/// To the right, to the front and up, each from -1 to 1. The ears are at the centre.
pub type RoomPoint = [f32; 3];

/// In the order of [`DOWNMIX_SPEAKERS`]. The LFE has no place.
pub const SPEAKER_POINTS: [Option<RoomPoint>; DOWNMIX_SPEAKERS.len()] = [
    Some([-1.0, 1.0, 0.0]),
    Some([1.0, 1.0, 0.0]),
    Some([0.0, 1.0, 0.0]),
    None,
    Some([-1.0, 0.0, 0.0]),
    Some([1.0, 0.0, 0.0]),
    Some([-1.0, -1.0, 0.0]),
    Some([1.0, -1.0, 0.0]),
    Some([-1.0, 1.0, 1.0]),
    Some([1.0, 1.0, 1.0]),
    Some([-1.0, -1.0, 1.0]),
    Some([1.0, -1.0, 1.0]),
];

const UP: usize = 2;

/// An object with a size is a cloud of sources on a grid, with this many along each axis.
const GRID_STEPS: [usize; 3] = [40, 40, 20];
const GRID_STARTS: [f32; 3] = [-1.0, -1.0, 0.0];

/// A value for each step along an axis. A shorter axis leaves the rest unused.
type PerStep = [f32; GRID_STEPS[0]];

/// `[axis][step]`: the sources' coordinates.
const GRID: [PerStep; 3] = {
    let (mut grid, mut index) = ([[0.0; _]; 3], 0);
    while index < 3 * GRID_STEPS[0] {
        let (axis, step) = (index / GRID_STEPS[0], index % GRID_STEPS[0]);
        let share = step as f32 / (GRID_STEPS[axis] - 1) as f32;
        grid[axis][step] = GRID_STARTS[axis] + (1.0 - GRID_STARTS[axis]) * share.min(1.0);
        index += 1;
    }
    grid
};

/// A smaller term is left out, so that no product is denormal.
const SMALLEST_TERM_LOG2: f32 = -80.0;

/// From a size in the metadata to the cloud's extent.
const EXTENT_BY_SIZE: [[f32; 2]; 5] = [[0.0, 0.0], [0.2, 0.3], [0.5, 1.0], [0.75, 1.8], [1.0, 2.8]];

/// Below this extent, the cloud fades into a point.
const FADE_EXTENT: f32 = 0.2;

/// -130 dB, as a power of ten.
const FLOOR_EXPONENT: f32 = -6.5;

/// The speakers that may be used. Nothing in it allocates.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RoomPanner {
    points: [Option<RoomPoint>; DOWNMIX_SPEAKERS.len()],
    /// `[speaker][axis]`
    lines: [[Line; 3]; DOWNMIX_SPEAKERS.len()],
}

impl Default for RoomPanner {
    /// The first call is slow.
    fn default() -> Self {
        static ALL: LazyLock<RoomPanner> = LazyLock::new(|| RoomPanner::among(SPEAKER_POINTS));
        *ALL
    }
}

impl RoomPanner {
    /// Without the speakers at these indices, unless that leaves none.
    pub fn without(is_excluded: impl Fn(usize) -> bool) -> Self {
        // A row between the front and the back needs both its ends.
        let is_side = |index: usize| SPEAKER_POINTS[index].is_some_and(|[_, y, _]| y == 0.0);
        let is_a_side_excluded =
            (0..SPEAKER_POINTS.len()).any(|index| is_side(index) && is_excluded(index));
        let points = std::array::from_fn(|index| {
            SPEAKER_POINTS[index]
                .filter(|_| !(is_excluded(index) || is_side(index) && is_a_side_excluded))
        });
        if points != SPEAKER_POINTS && points.iter().any(Option::is_some) {
            Self::among(points)
        } else {
            Self::default()
        }
    }

    fn among(points: [Option<RoomPoint>; DOWNMIX_SPEAKERS.len()]) -> Self {
        let lines_of = |speaker: Option<RoomPoint>| {
            [0, 1, 2].map(|axis| Line::among(&points, speaker.unwrap_or_default(), axis))
        };
        Self { points, lines: points.map(lines_of) }
    }

    /// The speakers' points, with their indices.
    pub fn speakers(&self) -> impl Iterator<Item = (usize, RoomPoint)> {
        self.points.iter().enumerate().filter_map(|(index, point)| Some((index, (*point)?)))
    }

    /// Gains whose squares add up to 1. Each of the three sizes is from 0 to 1.
    pub fn feeds(&self, [x, y, z]: RoomPoint, size: [f32; 3]) -> Feeds {
        let point = [x.clamp(-1.0, 1.0), y.clamp(-1.0, 1.0), z.clamp(0.0, 1.0)];
        let mut as_point = Feeds::default();
        for (index, _) in self.speakers() {
            as_point[index] =
                (0..3).map(|axis| self.lines[index][axis].gain(point[axis])).product();
        }
        if size == [0.0; 3] {
            return as_point;
        }

        let extents =
            std::array::from_fn(|axis| extent(size[axis]).max(2.0 / (GRID_STEPS[axis] - 1) as f32));
        let overall_extent = self.overall_extent(extents);
        let as_cloud = self.cloud(point, extents, overall_extent);
        let (cloud_share, point_share) =
            (FRAC_PI_2 * (overall_extent / FADE_EXTENT).min(1.0)).sin_cos();
        normalized(std::array::from_fn(|index| {
            point_share.max(0.0) * as_point[index] + cloud_share * as_cloud[index]
        }))
    }

    fn spans(&self, axis: usize) -> bool {
        let mut coordinates = self.speakers().map(|(_, point)| point[axis]);
        let first = coordinates.next();
        coordinates.any(|other| Some(other) != first)
    }

    fn overall_extent(&self, [x, y, z]: [f32; 3]) -> f32 {
        if self.spans(UP) {
            let (largest, smallest) = (x.max(y).max(z), x.min(y).min(z));
            (6.0 * largest + 2.0 * (x + y + z - largest - smallest) + smallest) / 9.0
        } else if self.spans(1) {
            0.75 * x.max(y) + 0.25 * x.min(y)
        } else {
            x
        }
    }

    /// The sources' gains are added as a p-norm, those inside the room apart from those on its walls.
    fn cloud(&self, centre: RoomPoint, extents: [f32; 3], overall_extent: f32) -> Feeds {
        let p = 6.0 - 4.0 * (overall_extent - 0.5).max(0.0) / 2.3;
        let log_weights = [0, 1, 2].map(|axis| log_weights(axis, centre[axis], extents[axis]));

        // Most lines are those of several speakers.
        let mut sums = [[(0.0, 0.0); 3]; DOWNMIX_SPEAKERS.len()];
        let (mut inside, mut on_walls) = (Feeds::default(), Feeds::default());
        for (index, _) in self.speakers() {
            for (axis, line) in self.lines[index].iter().enumerate() {
                let earlier = (0..index).find(|&other| {
                    self.points[other].is_some() && self.lines[other][axis] == *line
                });
                sums[index][axis] = earlier.map_or_else(
                    || line.power_sums(axis, &log_weights[axis], p),
                    |other| sums[other][axis],
                );
            }

            let [(x, x_ends), (y, y_ends), (z, z_ends)] = sums[index];
            inside[index] = x * y * z;
            on_walls[index] = x_ends * y * z + x * y_ends * z + x * y * z_ends;
        }

        let (inside, inside_share) = (normalized(inside), self.inside_share(centre, extents));
        normalized(std::array::from_fn(|index| {
            (on_walls[index] + inside_share * inside[index]).powf(1.0 / p)
        }))
    }

    /// The standard's μ: near a wall, the sources inside the room count for nothing.
    fn inside_share(&self, centre: RoomPoint, extents: [f32; 3]) -> f32 {
        let axis_count = (0..3).filter(|&axis| self.spans(axis)).count().max(1);
        let wall_distance = centre[..axis_count]
            .iter()
            .map(|coordinate| 1.0 - coordinate.abs())
            .fold(1.0, f32::min);
        let factor = |&extent: &f32| {
            let reach = (2.0 * extent).max(0.4);
            if wall_distance >= reach {
                reach.powi(3) / (0.32 * extent)
            } else {
                wall_distance.powi(3) / 0.32
            }
        };
        extents[..axis_count].iter().map(factor).product::<f32>().powf(1.0 / axis_count as f32)
    }
}

/// A speaker's coordinate on one axis, between those of its neighbours.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Line {
    own: f32,
    /// One over the way to the neighbour below, and to the one above. 0 where there is none.
    slopes: [f32; 2],
}

impl Line {
    /// The neighbours are among the speakers that share its coordinates on the later axes.
    fn among(points: &[Option<RoomPoint>], speaker: RoomPoint, axis: usize) -> Self {
        let in_line =
            points.iter().flatten().filter(|other| other[axis + 1..] == speaker[axis + 1..]);
        let slopes = in_line
            .filter(|other| other[axis] != speaker[axis])
            .map(|other| (other[axis] - speaker[axis]).recip());
        Self {
            own: speaker[axis],
            slopes: [slopes.clone().fold(0.0, f32::min), slopes.fold(0.0, f32::max)],
        }
    }

    /// At constant power. The last speaker of a line takes whatever lies beyond it.
    #[inline(always)]
    fn gain(&self, coordinate: f32) -> f32 {
        let slope = if coordinate < self.own { self.slopes[0] } else { self.slopes[1] };
        let nearness = 1.0 - (coordinate - self.own) * slope;
        quick_math::sin(FRAC_PI_2 * if nearness > 0.0 { nearness } else { 0.0 })
    }

    /// `(gain × weight)^p`, summed over the grid's steps along the axis, and over its two ends.
    fn power_sums(&self, axis: usize, log_weights: &PerStep, p: f32) -> (f32, f32) {
        let mut terms: PerStep = [0.0; _];
        for ((term, log_weight), &coordinate) in terms.iter_mut().zip(log_weights).zip(&GRID[axis])
        {
            let exponent = p * (quick_math::log2(self.gain(coordinate)) + log_weight);
            *term = if exponent > SMALLEST_TERM_LOG2 { quick_math::exp2(exponent) } else { 0.0 };
        }

        let sum: f32 = terms[..GRID_STEPS[axis]].iter().sum();
        (
            if sum < 10f32.powf(FLOOR_EXPONENT) { 0.0 } else { sum },
            terms[0] + terms[GRID_STEPS[axis] - 1],
        )
    }
}

fn extent(size: f32) -> f32 {
    let above = EXTENT_BY_SIZE
        .partition_point(|&[other, _]| other < size)
        .clamp(1, EXTENT_BY_SIZE.len() - 1);
    let ([low_size, low], [high_size, high]) = (EXTENT_BY_SIZE[above - 1], EXTENT_BY_SIZE[above]);
    low + (high - low) * (size.min(1.0) - low_size) / (high_size - low_size)
}

/// The binary logarithm of each source's weight.
fn log_weights(axis: usize, centre: f32, extent: f32) -> PerStep {
    let (reach, taper_rad) =
        if axis == UP { (extent, 3.0 / 7.0 * PI) } else { (2.0 * extent, 0.0) };
    let mut log_weights = GRID[axis];
    for value in &mut log_weights {
        let (coordinate, square) = (*value, (1.5 * (*value - centre) / reach).powi(2));
        let taper = quick_math::sin(FRAC_PI_2 - taper_rad * coordinate);
        *value = quick_math::log2(taper) + LOG2_10 * (-square * square).max(FLOOR_EXPONENT);
    }
    log_weights
}

/// To a sum of squares of 1, unless all are 0.
pub fn normalized(feeds: Feeds) -> Feeds {
    let length = feeds.iter().map(|&gain| f64::from(gain).powi(2)).sum::<f64>().sqrt();
    feeds.map(|gain| if length > 1e-16 { (f64::from(gain) / length) as f32 } else { 0.0 })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_object_among_any_speakers_keeps_its_power() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let excluded = if random.bool() { random.u16(..) } else { 0 };
            let point = std::array::from_fn(|_| 2.0 * random.f32() - 1.0);
            let size = if random.bool() {
                [0.0; 3]
            } else {
                std::array::from_fn(|_| random.f32().powi(3))
            };

            let feeds = RoomPanner::without(|index| excluded >> index & 1 == 1).feeds(point, size);
            assert!(
                (feeds.iter().map(|gain| gain * gain).sum::<f32>() - 1.0).abs() < 1e-4,
                "{point:?} {size:?} {excluded:b}"
            );
        }
    }

    #[test]
    fn a_point_on_a_speaker_plays_from_it_alone() {
        for (index, point) in RoomPanner::default().speakers() {
            assert!(RoomPanner::default().feeds(point, [0.0; 3])[index] > 0.9999);
        }
    }
}
