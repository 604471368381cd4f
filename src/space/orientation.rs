use super::direction::Direction;
use nalgebra::UnitQuaternion;

/// Which way the head is turned in the room.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Orientation(pub(crate) UnitQuaternion<f32>);

impl Orientation {
    /// Yaw to the left, then pitch upward, then roll toward the right shoulder.
    /// An angle that is not finite counts as zero.
    pub fn from_degrees(yaw_deg: f32, pitch_deg: f32, roll_deg: f32) -> Self {
        let [yaw, pitch, roll] = [yaw_deg, pitch_deg, roll_deg]
            .map(|angle| if angle.is_finite() { angle.to_radians() } else { 0.0 });
        // A right-handed turn about y, which points left, lowers the nose.
        Self(UnitQuaternion::from_euler_angles(roll, -pitch, yaw))
    }

    /// Yaw, pitch and roll, as [`Orientation::from_degrees`] takes them.
    pub fn degrees(self) -> [f32; 3] {
        let (roll, pitch, yaw) = self.0.euler_angles();
        [yaw, -pitch, roll].map(f32::to_degrees)
    }

    /// Where a direction in the room lies as seen from the head.
    pub(crate) fn to_head(self, direction: Direction) -> Direction {
        Direction(self.0.inverse_transform_vector(&direction.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_room_turns_against_the_head() {
        let front = |head: Orientation| head.to_head(Direction::FRONT);
        assert!(
            (front(Orientation::from_degrees(30.0, 0.0, 0.0)).azimuth_deg() + 30.0).abs() < 0.01
        );
        assert!(
            (front(Orientation::from_degrees(0.0, 20.0, 0.0)).elevation_deg() + 20.0).abs() < 0.01
        );
        // Leaning right lifts the left ear, so a speaker on the left sinks.
        let left =
            Orientation::from_degrees(0.0, 0.0, 25.0).to_head(Direction::from_degrees(90.0, 0.0));
        assert!((left.elevation_deg() + 25.0).abs() < 0.01);
    }
}
