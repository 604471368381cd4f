//! How a block reaches the listener: from its own direction, or through the speakers of 7.1.4.
//!
//! A Cartesian position means something only in a room of speakers, and so do divergence, excluded
//! zones and diffuseness. They are rendered as ITU-R BS.2127 describes, section 7.3.

use super::xml::Node;
use crate::error::Result;
use crate::space::direction::{Direction, vector, wrapped_deg};
use crate::space::downmix::{DOWNMIX_SPEAKERS, Downmix, Feeds};
use crate::space::orientation::{Orientation, to_room};
use crate::space::room_panner::{RoomPanner, RoomPoint, SPEAKER_POINTS};
use nalgebra::Vector3;

const LAYOUT: Downmix = Downmix::Surround714;

/// The standard's top speakers, which zones are drawn around, stand lower than Auricle's.
const NOMINAL_TOP_ELEVATION_DEG: f32 = 30.0;
const TOLERANCE: f32 = 1e-4;

/// Channel lock prefers a speaker of the same layer, and then one of the same row.
const LOCK_WEIGHTS: [f32; 3] = [1.0 / 16.0, 4.0, 32.0];

/// A block's gains, apart from its own `gain`.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Gains {
    /// For the source at its own direction.
    pub direct: f32,
    /// For the speakers.
    pub speakers: Feeds,
    /// For the speakers, each through its own decorrelator.
    pub diffuse: Feeds,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Panning {
    /// Only for a Cartesian position.
    pub point: Option<RoomPoint>,
    pub size: [f32; 3],
    /// From 0 to 1.
    divergence: f32,
    /// In degrees, or along the room's width for a Cartesian position.
    divergence_range: f32,
    /// A bit for each of [`DOWNMIX_SPEAKERS`].
    excluded: u16,
    /// The share of the power.
    diffuse: f32,
}

impl Panning {
    /// Reads all but the position and the size.
    pub fn read(block: &Node, is_cartesian: bool) -> Result<Self> {
        let share = |name: &str| {
            Ok::<_, crate::error::Error>(
                block.child(name).map(Node::number).transpose()?.unwrap_or(0.0).clamp(0.0, 1.0),
            )
        };
        let (range_name, default_range) =
            if is_cartesian { ("positionRange", 0.0) } else { ("azimuthRange", 45.0) };
        let zones =
            || block.children_named("zoneExclusion").flat_map(|zones| zones.children_named("zone"));

        Ok(Self {
            divergence: share("objectDivergence")?,
            divergence_range: block
                .child("objectDivergence")
                .and_then(|node| number(node, range_name))
                .unwrap_or(default_range),
            excluded: speaker_indices()
                .filter(|&index| zones().any(|zone| is_in_zone(index, zone)))
                .map(|index| 1 << index)
                .sum(),
            diffuse: share("diffuse")?,
            ..Self::default()
        })
    }

    /// Whether it is panned between the speakers, and has no source of its own.
    pub fn is_on_speakers(&self) -> bool {
        self.point.is_some() || self.divergence > 0.0 || self.excluded != 0
    }

    pub fn is_diffuse(&self) -> bool {
        self.diffuse > 0.0
    }

    /// `direction` is the position, unless that is Cartesian.
    pub fn gains(&self, direction: Direction) -> Gains {
        let (diffuse_gain, plain_gain) = (self.diffuse.sqrt(), (1.0 - self.diffuse).sqrt());
        if !self.is_on_speakers() && !self.is_diffuse() {
            return Gains { direct: 1.0, ..Gains::default() };
        }

        // Divergence moves power from the centre to a copy on each side.
        let (side_power, mut powers) =
            (self.divergence / (1.0 + self.divergence), Feeds::default());
        for (side, share) in [(0.0, 1.0 - 2.0 * side_power), (-1.0, side_power), (1.0, side_power)]
            .into_iter()
            .filter(|&(_, share)| share > 0.0)
        {
            for (power, gain) in
                powers.iter_mut().zip(self.feeds(direction, side * self.divergence_range))
            {
                *power += share * gain * gain;
            }
        }

        let scaled = |gain: f32| powers.map(|power| gain * power.sqrt());
        let (direct, speakers) = if self.is_on_speakers() {
            (0.0, scaled(plain_gain))
        } else {
            (plain_gain, Feeds::default())
        };
        Gains { direct, speakers, diffuse: scaled(diffuse_gain) }
    }

    /// Where it is heard: the direction of the energy vector (Gerzon 1992, "General metatheory of
    /// auditory localisation").
    pub fn direction_of(&self, point: RoomPoint) -> Direction {
        let feeds = self.panner().feeds(point, [0.0; 3]);
        let energy: Vector3<f32> =
            speaker_indices().map(|index| vector(direction(index)) * feeds[index].powi(2)).sum();
        Direction::along(energy).filter(|_| energy.norm() > TOLERANCE).unwrap_or(Direction::FRONT)
    }

    /// The nearest speaker's point, if the block asks for channel lock and one is near enough.
    pub fn locked_point(&self, block: &Node, point: RoomPoint) -> RoomPoint {
        let offsets = |speaker: RoomPoint| Vector3::from(speaker) - Vector3::from(point);
        let candidates = self
            .panner()
            .speakers()
            .map(|(_, speaker)| speaker)
            .filter(|&speaker| is_within_lock(block, offsets(speaker).norm()))
            .collect::<Vec<_>>();
        let weighted = |speaker: &RoomPoint| {
            offsets(*speaker)
                .map(|offset| offset * offset)
                .dot(&nalgebra::Vector3::from(LOCK_WEIGHTS))
        };
        candidates.into_iter().min_by(|a, b| weighted(a).total_cmp(&weighted(b))).unwrap_or(point)
    }

    fn is_excluded(&self, index: usize) -> bool {
        self.excluded >> index & 1 == 1
    }

    fn panner(&self) -> RoomPanner {
        RoomPanner::without(|index| self.is_excluded(index))
    }

    /// For the centre, or for a copy that is `offset` to one side of it.
    fn feeds(&self, centre: Direction, offset: f32) -> Feeds {
        if let Some([x, y, z]) = self.point {
            return self.panner().feeds([x + offset, y, z], self.size);
        }
        let facing = Orientation::from_degrees(centre.azimuth_deg(), centre.elevation_deg(), 0.0);
        self.moved_out_of_zones(
            LAYOUT.of_direction(to_room(facing, Direction::from_degrees(offset, 0.0))),
        )
    }

    /// An excluded speaker's power goes to the nearest others.
    fn moved_out_of_zones(&self, feeds: Feeds) -> Feeds {
        let allowed: Vec<_> = speaker_indices().filter(|&index| !self.is_excluded(index)).collect();
        if allowed.is_empty() {
            return feeds;
        }

        let mut powers = Feeds::default();
        for index in speaker_indices() {
            // Its own layer comes first.
            let distance = |&other: &usize| {
                direction(index).angle_deg(direction(other))
                    + 10.0
                        * (direction(index).elevation_deg() - direction(other).elevation_deg())
                            .abs()
            };
            let least = allowed.iter().map(distance).fold(f32::MAX, f32::min);
            let nearest: Vec<_> =
                allowed.iter().filter(|other| distance(other) < least + 0.1).collect();
            for &other in &nearest {
                powers[*other] += feeds[index].powi(2) / nearest.len() as f32;
            }
        }
        powers.map(f32::sqrt)
    }
}

/// The same as [`Panning::locked_point`], for a polar position.
pub fn locked_direction(block: &Node, wanted: Direction) -> Direction {
    // Few blocks are locked, and the search takes longer than reading one does.
    if !is_within_lock(block, 0.0) {
        return wanted;
    }
    let distance = |&index: &usize| (vector(nominal_direction(index)) - vector(wanted)).norm();
    let candidates = speaker_indices().filter(|index| is_within_lock(block, distance(index)));
    candidates.min_by(|a, b| distance(a).total_cmp(&distance(b))).map_or(wanted, direction)
}

fn is_within_lock(block: &Node, distance: f32) -> bool {
    let lock = block.child("channelLock").filter(|lock| lock.is_on());
    lock.is_some_and(|lock| {
        number(lock, "maxDistance").is_none_or(|most| distance < most + TOLERANCE)
    })
}

fn speaker_indices() -> impl Iterator<Item = usize> {
    (0..SPEAKER_POINTS.len()).filter(|&index| SPEAKER_POINTS[index].is_some())
}

fn direction(index: usize) -> Direction {
    LAYOUT.direction(DOWNMIX_SPEAKERS[index])
}

fn nominal_direction(index: usize) -> Direction {
    Direction::from_degrees(
        direction(index).azimuth_deg(),
        direction(index).elevation_deg().min(NOMINAL_TOP_ELEVATION_DEG),
    )
}

fn number(node: &Node, attribute: &str) -> Option<f32> {
    node.attribute(attribute)?.parse().ok().filter(|value: &f32| value.is_finite())
}

/// A zone of either kind holds the speakers whose unit vectors lie in it.
fn is_in_zone(index: usize, zone: &Node) -> bool {
    let speaker = nominal_direction(index);
    let bounds =
        |name: &str| number(zone, &format!("min{name}")).zip(number(zone, &format!("max{name}")));
    let is_within = |name: &str, value: f32| {
        bounds(name)
            .is_some_and(|(least, most)| (least - TOLERANCE..=most + TOLERANCE).contains(&value))
    };

    if let Some((from_deg, to_deg)) = bounds("Azimuth") {
        // The range runs to the left, and may pass behind the listener.
        let span_deg =
            if to_deg - from_deg >= 360.0 { 360.0 } else { (to_deg - from_deg).rem_euclid(360.0) };
        let from_middle_deg = wrapped_deg(speaker.azimuth_deg() - from_deg - span_deg / 2.0);
        return from_middle_deg.abs() <= span_deg / 2.0 + 0.01
            && is_within("Elevation", speaker.elevation_deg().round());
    }
    let [front, left, up] = speaker.xyz();
    is_within("X", -left) && is_within("Y", front) && is_within("Z", up)
}
