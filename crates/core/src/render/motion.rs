//! Turns the positions that a source is given, however coarse or sudden, into smooth movement.

use super::edges::Edges;
use super::point_source::PointSource;
use super::timing::Timing;
use crate::dsp::glide::{self, Glide};
use crate::dsp::raised_cosine;
use crate::space::direction::Direction;

/// A turn of more than 30° is a jump, and is cross-faded. Gliding through it would sweep the ITD,
/// and so the pitch.
pub const JUMP_COSINE: f32 = 0.866;

/// So is a change of level by more than this share of the louder one.
const JUMP_LEVEL_SHARE: f32 = 0.3;

const JUMP_FADE_SECONDS: f32 = 0.032;

/// Where a source was before a jump, and how much of it is still heard from there.
#[derive(Debug, Clone, Copy, PartialEq)]
struct JumpOrigin {
    source: PointSource,
    share: f32,
}

/// Where a source is at one edge of a block.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct MotionState {
    source: PointSource,
    /// `None` except during a jump.
    origin: Option<JumpOrigin>,
}

impl MotionState {
    fn at(source: PointSource) -> Self {
        Self { source, origin: None }
    }

    /// What is heard: up to two sources, each with its share of a jump in its gain.
    pub fn audible_sources(&self) -> impl Iterator<Item = PointSource> {
        let origin_share = self.origin.map_or(0.0, |origin| origin.share);
        let destination = self.source.scaled(1.0 - origin_share);
        let origin = self.origin.map(|origin| origin.source.scaled(origin.share));
        [Some(destination), origin].into_iter().flatten().filter(|source| source.gain > 0.0)
    }

    /// `None` during a jump.
    pub fn only_source(&self) -> Option<&PointSource> {
        self.origin.is_none().then_some(&self.source)
    }

    #[inline]
    pub fn is_silent(&self) -> bool {
        if self.origin.is_none() {
            self.source.gain <= 0.0
        } else {
            self.audible_sources().next().is_none()
        }
    }
}

/// One source's smoothed path.
pub(super) struct Motion {
    pub states: Edges<MotionState>,
    /// Whether those two differ.
    is_moving: bool,
    target: PointSource,
    /// Of the source's [`coordinates`].
    glide: Glide<5>,
    jump_blocks_left: u32,
    jump_blocks: u32,
    glide_rate: f32,
}

impl Motion {
    pub fn new(timing: &Timing) -> Self {
        Self {
            states: Edges::steady(MotionState::at(PointSource::SILENT)),
            is_moving: false,
            target: PointSource::SILENT,
            glide: Glide::at(coordinates(PointSource::SILENT)),
            jump_blocks_left: 0,
            jump_blocks: timing.blocks_in(JUMP_FADE_SECONDS),
            glide_rate: glide::rate(timing.block_seconds()),
        }
    }

    /// Goes there at once, with no smoothing.
    pub fn place(&mut self, source: PointSource) {
        self.states = Edges::steady(MotionState::at(source));
        self.is_moving = false;
        self.target = source;
        self.glide = Glide::at(coordinates(source));
        self.jump_blocks_left = 0;
    }

    pub fn is_moving(&self) -> bool {
        self.is_moving
    }

    pub fn is_at(&self, source: PointSource) -> bool {
        source == self.target && self.states == Edges::steady(MotionState::at(source))
    }

    /// Moves on by one block. A jump waits for the end of the one before it.
    pub fn follow(&mut self, wanted: PointSource) {
        (self.states.start, self.is_moving) = (self.states.end, false);
        let is_jumping = self.jump_blocks_left > 0;
        if wanted == self.target && wanted == self.states.end.source && !is_jumping {
            return;
        }

        let mut origin = self.states.start.origin.map(|origin| origin.source);
        if !is_jump(self.target, wanted) {
            self.target = wanted;
            self.glide.aim_at(coordinates(wanted));
        } else if !is_jumping {
            origin = Some(self.states.start.source);
            self.target = wanted;
            self.glide = Glide::at(coordinates(wanted));
            self.jump_blocks_left = self.jump_blocks;
        }

        let source = self.step_glide();
        self.jump_blocks_left = self.jump_blocks_left.saturating_sub(1);
        let origin = origin.filter(|_| self.jump_blocks_left > 0).map(|source| JumpOrigin {
            source,
            share: raised_cosine(self.jump_blocks_left as f32 / self.jump_blocks as f32),
        });
        self.states.end = MotionState { source, origin };
        self.is_moving = self.states.start != self.states.end;
    }

    fn step_glide(&mut self) -> PointSource {
        let [_, [x, y, z, distance_m, gain]] = self.glide.step(self.glide_rate);
        if self.glide.is_settled() {
            return self.target;
        }
        let direction = Direction::from_xyz([x, y, z]).unwrap_or(self.target.direction);
        PointSource { direction, distance_m, gain }
    }
}

/// The values that glide, in the form that [`Glide`] takes.
fn coordinates(source: PointSource) -> [f32; 5] {
    let [x, y, z] = source.direction.xyz();
    [x, y, z, source.distance_m, source.gain]
}

fn is_jump(from: PointSource, to: PointSource) -> bool {
    let [before, after] = [from, to].map(|source| source.gain / source.distance_m);
    from.direction.cosine(to.direction) < JUMP_COSINE
        || (after - before).abs() > JUMP_LEVEL_SHARE * before.max(after).max(0.01)
}
