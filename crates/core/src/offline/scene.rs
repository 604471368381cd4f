//! What each channel of a mix holds and where it is, for a player to show.

use crate::formats::adm::{Element, Role};
use crate::formats::positions::Trajectory;
use crate::space::direction::Direction;
use crate::space::speaker::Speaker;
use std::sync::Arc;

/// A speaker, an object or another channel of a mix.
#[derive(Debug, Clone)]
pub struct Track {
    /// The file's own name for it, or else what it is.
    pub name: String,
    /// The file's channel, counted from 0.
    pub channel: usize,
    /// The speaker that it feeds, if that has a name.
    pub speaker: Option<Speaker>,
    pub(super) path: Path,
}

#[derive(Debug, Clone)]
pub(super) enum Path {
    /// The LFE and Ambisonic channels have no place.
    Nowhere,
    Fixed(Direction),
    Table(Trajectory),
    Adm(Arc<Element>),
}

/// Where to draw a track.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ShownPlace {
    /// In the room, or against the head if it is head-locked.
    pub direction: Direction,
    /// From 0 at the head to 1 at the speakers, or beyond them.
    pub reach: f32,
    /// Whether it turns with the head.
    pub is_head_locked: bool,
}

impl Track {
    /// `None` for what has no place.
    pub fn place_at(&self, time_s: f64) -> Option<ShownPlace> {
        let (direction, reach, is_head_locked) = match &self.path {
            Path::Fixed(direction) => (*direction, 1.0, false),
            Path::Table(trajectory) => {
                let keyframe = trajectory.at(time_s);
                (keyframe.direction(), keyframe.distance_m.min(1.0), keyframe.is_head_locked)
            }
            Path::Adm(element) if matches!(element.role, Role::Speaker | Role::Object) => {
                let place = element.place_at(time_s);
                (place.direction, element.reach_at(time_s), place.is_head_locked)
            }
            Path::Adm(_) | Path::Nowhere => return None,
        };
        Some(ShownPlace { direction, reach, is_head_locked })
    }
}
