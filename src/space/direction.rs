use super::ears::Ear;
use nalgebra::Vector3;

/// The same angle, from -180 to 180.
pub fn wrapped_deg(angle_deg: f32) -> f32 {
    (angle_deg + 180.0).rem_euclid(360.0) - 180.0
}

/// A unit vector from the centre of the head: x front, y left, z up.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Direction(pub(crate) Vector3<f32>);

impl Direction {
    /// Straight ahead.
    pub const FRONT: Self = Self(Vector3::new(1.0, 0.0, 0.0));

    /// Azimuth is positive to the left, elevation upward. Angles that are not finite give the front.
    pub fn from_degrees(azimuth_deg: f32, elevation_deg: f32) -> Self {
        let (left, front) = azimuth_deg.to_radians().sin_cos();
        let (up, level) = elevation_deg.to_radians().sin_cos();
        Self::from_xyz([level * front, level * left, up]).unwrap_or(Self::FRONT)
    }

    /// The direction of a point, or `None` at the origin and for values that are not finite.
    pub fn from_xyz(point: [f32; 3]) -> Option<Self> {
        Self::along(point.into())
    }

    pub(crate) fn along(vector: Vector3<f32>) -> Option<Self> {
        let length = vector.norm();
        (length.is_finite() && length > 1e-9).then(|| Self(vector / length))
    }

    /// The lateral angle is positive to the left; the polar one turns from the front over the top.
    pub(crate) fn from_lateral_polar_deg(lateral_deg: f32, polar_deg: f32) -> Self {
        Self::from_degrees(lateral_deg, 0.0).tilted(polar_deg)
    }

    /// The unit vector.
    pub fn xyz(self) -> [f32; 3] {
        self.0.into()
    }

    /// From -180 to 180, positive to the left.
    pub fn azimuth_deg(self) -> f32 {
        self.0.y.atan2(self.0.x).to_degrees()
    }

    /// From -90 to 90, positive upward.
    pub fn elevation_deg(self) -> f32 {
        self.0.z.atan2(self.0.x.hypot(self.0.y)).to_degrees()
    }

    /// The angle between two directions.
    pub fn angle_deg(self, other: Self) -> f32 {
        self.0.cross(&other.0).norm().atan2(self.cosine(other)).to_degrees()
    }

    /// Such as "behind you, 30° to the left, 15° up".
    #[doc(hidden)]
    pub fn in_words(self) -> String {
        let (azimuth_deg, elevation_deg) =
            (self.azimuth_deg().round(), self.elevation_deg().round());
        let aside_deg = azimuth_deg.abs().min(180.0 - azimuth_deg.abs());
        let side = if azimuth_deg > 0.0 { "left" } else { "right" };
        let half = if azimuth_deg.abs() > 90.0 { "behind you" } else { "in front" };
        let words = match aside_deg {
            0.0 => half.to_owned(),
            90.0 => format!("to your {side}"),
            _ => format!("{half}, {aside_deg}° to the {side}"),
        };
        match elevation_deg {
            0.0 => words + ", at ear height",
            _ => {
                words
                    + &format!(
                        ", {}° {}",
                        elevation_deg.abs(),
                        if elevation_deg > 0.0 { "up" } else { "down" }
                    )
            }
        }
    }

    pub(crate) fn cosine(self, other: Self) -> f32 {
        self.0.dot(&other.0)
    }

    pub(crate) fn lateral_deg(self) -> f32 {
        self.0.y.clamp(-1.0, 1.0).asin().to_degrees()
    }

    /// Turned about the axis through the ears, toward larger polar angles.
    #[doc(hidden)]
    pub fn tilted(self, tilt_deg: f32) -> Self {
        let (sine, cosine) = tilt_deg.to_radians().sin_cos();
        let [x, y, z] = self.xyz();
        Self(Vector3::new(cosine * x - sine * z, y, sine * x + cosine * z))
    }

    /// The direction that is to the left ear what this one is to `ear`.
    #[doc(hidden)]
    pub fn as_if_left(self, ear: Ear) -> Self {
        match ear {
            Ear::Left => self,
            Ear::Right => Self(Vector3::new(self.0.x, -self.0.y, self.0.z)),
        }
    }

    /// `count` evenly spread directions on a golden-angle spiral, from the top down.
    #[doc(hidden)]
    pub fn spiral(count: usize) -> Vec<Self> {
        let golden_angle_deg = 180.0 * (3.0 - 5f64.sqrt());
        let point = |index: usize| {
            let step = index as f64 + 0.5;
            let elevation_deg = (1.0 - 2.0 * step / count as f64).asin().to_degrees();
            Self::from_degrees((step * golden_angle_deg % 360.0) as f32, elevation_deg as f32)
        };
        (0..count).map(point).collect()
    }

    /// Mirror-symmetric rings about the axis through the ears, 90 / `rings_per_side` degrees apart.
    pub(crate) fn rings(rings_per_side: i32, median_count: u32) -> Vec<Self> {
        let mut directions = Vec::new();
        for ring in -rings_per_side..=rings_per_side {
            let lateral_deg = 90.0 * ring as f32 / rings_per_side as f32;
            let count = (median_count as f32 * lateral_deg.to_radians().cos()).round().max(1.0);
            directions.extend((0..count as u32).map(|step| {
                Self::from_lateral_polar_deg(lateral_deg, 360.0 * step as f32 / count)
            }));
        }
        directions
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positive_angles_point_left_and_up() {
        assert!(Direction::from_degrees(90.0, 0.0).xyz()[1] > 0.999);
        assert!(Direction::from_degrees(0.0, 90.0).xyz()[2] > 0.999);
        assert!((Direction::FRONT.tilted(30.0).elevation_deg() - 30.0).abs() < 1e-3);
    }

    #[test]
    fn angles_survive_a_round_trip() {
        for direction in Direction::spiral(200) {
            let again = Direction::from_degrees(direction.azimuth_deg(), direction.elevation_deg());
            assert!(direction.angle_deg(again) < 1e-3);
        }
    }
}
