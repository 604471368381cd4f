//! What a source's distance does to its level, and to its direction at each ear.

use crate::space::direction::Direction;
use crate::space::ears::Ear;
use nalgebra::{Unit, Vector3};

/// Half the distance between the ears of an average head.
const EAR_OFFSET_M: f32 = 0.075;

/// Closer than this, a source gets no louder.
pub const LOUDEST_M: f32 = 0.25;

/// A speaker or an object, in the head's frame.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct PointSource {
    pub direction: Direction,
    pub distance_m: f32,
    /// Linear, at 1 m.
    pub gain: f32,
}

/// The far-field HRTF, and its gain, that stand for a source at one ear.
pub(super) struct EarPath {
    pub direction: Direction,
    pub gain: f32,
}

impl PointSource {
    pub const SILENT: Self = Self { direction: Direction::FRONT, distance_m: 1.0, gain: 0.0 };

    /// The same source, with its gain multiplied.
    pub fn scaled(self, factor: f32) -> Self {
        Self { gain: self.gain * factor, ..self }
    }

    /// The gain at the centre of the head, by the inverse distance law.
    pub fn gain_at_head(&self) -> f32 {
        self.gain / self.distance_m.max(LOUDEST_M)
    }

    /// Whether it is within the 1 m sphere of the HRTFs.
    pub fn is_near(&self) -> bool {
        self.distance_m < 1.0
    }

    /// For a near source. Each ear sees the source in its own direction (acoustic parallax) and at its own
    /// distance, which raises the interaural level difference (ILD).
    ///
    /// The ray from the ear `e` along the unit vector `u` to the source meets the 1 m sphere of the
    /// HRTFs after `t = sqrt((e·u)² + 1 - |e|²) - e·u`. The HRTF at `e + t u` is used, with its
    /// `1 / t` spreading replaced by that of the true path.
    pub fn path_to(&self, ear: Ear) -> EarPath {
        let gain = self.gain_at_head();
        let distance_m = self.distance_m.max(2.0 * EAR_OFFSET_M);
        let ear_m = Vector3::y() * if ear == Ear::Left { EAR_OFFSET_M } else { -EAR_OFFSET_M };
        let (ray, path_m) = Unit::new_and_get(self.direction.0 * distance_m - ear_m);

        let along_m = ear_m.dot(&ray);
        let to_sphere_m = (along_m * along_m + 1.0 - EAR_OFFSET_M * EAR_OFFSET_M).sqrt() - along_m;
        EarPath {
            direction: Direction(ear_m + *ray * to_sphere_m),
            gain: gain * distance_m * to_sphere_m / path_m,
        }
    }
}
