//! One channel of a master: its position, size and gain at any time.

use super::panning::{Gains, Panning};
use super::role::Role;
use crate::render::source::BinauralMode;
use crate::space::direction::Direction;
use nalgebra::{Unit, Vector3};
use std::ops::Range;

/// Writers round times, so blocks this close count as touching.
const GAP_TOLERANCE_S: f64 = 1e-4;
/// With a shorter cross product, two directions are equal or opposite and define no axis.
const MIN_CROSS_PRODUCT: f32 = 1e-6;

/// Where an element is, and how large.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Place {
    /// The direction of its centre.
    pub direction: Direction,
    /// Its horizontal extent, from 0 to 360.
    pub width_deg: f32,
    /// Its vertical extent, from 0 to 180.
    pub height_deg: f32,
    /// Whether it turns with the listener's head.
    pub is_head_locked: bool,
}

impl Place {
    /// A source without size that is not head-locked.
    pub(super) fn point_source(direction: Direction) -> Self {
        Self { direction, width_deg: 0.0, height_deg: 0.0, is_head_locked: false }
    }
}

/// An even move from one place to another, along their great circle.
#[derive(Debug, Clone, Copy)]
struct Glide {
    from: Place,
    to: Place,
    /// Where a quarter of a turn would lead.
    ahead: Vector3<f32>,
    angle_rad: f32,
}

impl Glide {
    fn new(from: Place, to: Place) -> Self {
        let axis = Unit::try_new(from.direction.0.cross(&to.direction.0), MIN_CROSS_PRODUCT)
            .unwrap_or(Vector3::z_axis());
        // Overhead, the axis may be the direction itself.
        let ahead =
            axis.cross(&from.direction.0).try_normalize(MIN_CROSS_PRODUCT).unwrap_or(Vector3::x());
        Self { from, to, ahead, angle_rad: from.direction.angle_deg(to.direction).to_radians() }
    }

    /// `progress` is from 0 to 1.
    fn at(&self, progress: f32) -> Place {
        let (Self { from, to, .. }, (sine, cosine)) = (self, (progress * self.angle_rad).sin_cos());
        Place {
            direction: Direction(from.direction.0 * cosine + self.ahead * sine),
            width_deg: from.width_deg + progress * (to.width_deg - from.width_deg),
            height_deg: from.height_deg + progress * (to.height_deg - from.height_deg),
            is_head_locked: to.is_head_locked,
        }
    }
}

/// What one element's last look-up found, which the next one nearly always needs again.
#[derive(Debug, Clone, Copy, Default)]
pub struct Cursor {
    index: usize,
    /// Into the block at `index`.
    glide: Option<Glide>,
}

/// An `audioBlockFormat`: the place and the gain that an element reaches within a span of time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Block {
    pub start_s: f64,
    /// Infinite for a block without a duration.
    pub end_s: f64,
    /// How long the move from the block before takes.
    pub interpolation_s: f64,
    pub place: Place,
    pub panning: Panning,
    /// As a factor.
    pub gain: f32,
}

impl Block {
    /// One that lasts for ever.
    pub fn steady(direction: Direction) -> Self {
        Self {
            start_s: 0.0,
            end_s: f64::INFINITY,
            interpolation_s: 0.0,
            place: Place::point_source(direction),
            panning: Panning::default(),
            gain: 1.0,
        }
    }
}

/// How far the move into a block has got.
#[derive(Debug)]
struct Transition<'a> {
    /// The block before; the block itself when nothing is moving.
    from: &'a Block,
    /// From 0 to 1.
    progress: f32,
}

/// Samples over which the gains go evenly from one block's toward another's.
#[derive(Debug)]
pub struct GainSpan {
    /// Counted from the first frame that was asked about.
    pub samples: Range<usize>,
    /// The block that it moves from, and its own; the same while nothing moves.
    pub blocks: [usize; 2],
    /// From 0 to 1, at its first sample and just after its last.
    pub progress: [f32; 2],
}

/// An object, or one speaker of a bed.
#[derive(Debug, Clone, PartialEq)]
pub struct Element {
    /// The name of its `audioObject`, or else an ID.
    pub name: String,
    /// The file's channel, counted from 0.
    pub track: usize,
    /// Whether it is an object, a speaker or an LFE channel.
    pub role: Role,
    /// Mid, unless Dolby's metadata says otherwise.
    pub binaural_mode: BinauralMode,
    /// In order of time. There is at least one.
    pub(super) blocks: Vec<Block>,
}

impl Element {
    /// How many `audioBlockFormat`s describe it.
    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    /// Whether it is ever a source of its own.
    pub fn is_ever_direct(&self) -> bool {
        self.blocks.iter().any(|block| !block.panning.is_on_speakers())
    }

    /// Whether it ever has an extent as such a source.
    pub fn has_size(&self) -> bool {
        self.blocks.iter().any(|block| {
            !block.panning.is_on_speakers() && block.place.width_deg + block.place.height_deg > 0.0
        })
    }

    /// Whether it ever plays through speakers that do, or do not, turn with the head.
    pub fn is_ever_on_speakers(&self, is_head_locked: bool) -> bool {
        let is_on_speakers =
            |block: &Block| block.panning.is_on_speakers() || block.panning.is_diffuse();
        self.blocks
            .iter()
            .any(|block| block.place.is_head_locked == is_head_locked && is_on_speakers(block))
    }

    /// Whether any of it is ever diffuse.
    pub fn is_ever_diffuse(&self) -> bool {
        self.blocks.iter().any(|block| block.panning.is_diffuse())
    }

    /// Whether any block lets it be heard before this time.
    pub fn is_heard_before(&self, time_s: f64) -> bool {
        self.blocks.iter().any(|block| block.gain != 0.0 && block.start_s < time_s.min(block.end_s))
    }

    /// A block's gains, and whether it is head-locked.
    pub fn gains(&self, index: usize) -> (Gains, bool) {
        let Block { place, panning, gain, .. } = self.blocks[index];
        let Gains { direct, speakers, diffuse } = panning.gains(place.direction);
        (
            Gains {
                direct: gain * direct,
                speakers: speakers.map(|feed| gain * feed),
                diffuse: diffuse.map(|feed| gain * feed),
            },
            place.is_head_locked,
        )
    }

    /// Cuts `length` samples from `first_frame` into spans, exact to the sample. Whatever lies outside
    /// every block is left out.
    pub fn gain_spans(
        &self,
        cursor: &mut Cursor,
        first_frame: u64,
        length: usize,
        sample_rate_hz: f64,
    ) -> Vec<GainSpan> {
        let time_s = |offset: usize| (first_frame + offset as u64) as f64 / sample_rate_hz;

        let (mut spans, mut start) = (Vec::new(), 0);
        while start < length {
            let index = self.block_index_at(cursor, time_s(start));
            let (block, is_moving) =
                (&self.blocks[index], self.transition(index, time_s(start)).progress < 1.0);
            let next_start_s =
                self.blocks.get(index + 1).map_or(f64::INFINITY, |next| next.start_s);
            let block_end_s = if next_start_s - block.end_s < GAP_TOLERANCE_S {
                next_start_s
            } else {
                block.end_s
            };

            let is_heard = (block.start_s..block_end_s).contains(&time_s(start));
            let end_s = match (is_heard, is_moving) {
                (false, _) if time_s(start) < block.start_s => block.start_s,
                (false, _) => next_start_s,
                (true, true) => block_end_s.min(block.start_s + block.interpolation_s),
                (true, false) => block_end_s,
            };
            // At least one sample, so that rounding cannot stall the loop.
            let end = ((end_s * sample_rate_hz - first_frame as f64).ceil() as usize)
                .clamp(start + 1, length);

            if is_heard {
                let progress =
                    [start, end].map(|offset| self.transition(index, time_s(offset)).progress);
                spans.push(GainSpan {
                    samples: start..end,
                    blocks: [index - usize::from(is_moving), index],
                    progress,
                });
            }
            start = end;
        }
        spans
    }

    /// The last block to start by `time_s`, or else the first block.
    fn block_index_at(&self, cursor: &mut Cursor, time_s: f64) -> usize {
        let has_started = |block: &Block| block.start_s <= time_s;
        let is_last_started = |index: usize| {
            self.blocks.get(index).is_some_and(has_started)
                && !self.blocks.get(index + 1).is_some_and(has_started)
        };
        let nearby =
            [cursor.index, cursor.index + 1].into_iter().find(|&index| is_last_started(index));

        let index =
            nearby.unwrap_or_else(|| self.blocks.partition_point(has_started).saturating_sub(1));
        if index != cursor.index {
            *cursor = Cursor { index, glide: None };
        }
        index
    }

    /// A block moves from the one before only if the two touch.
    fn transition(&self, index: usize, time_s: f64) -> Transition<'_> {
        let block = &self.blocks[index];
        let previous = &self.blocks[index.saturating_sub(1)];
        let elapsed_s = time_s - block.start_s;

        let is_moving = index > 0
            && block.start_s - previous.end_s < GAP_TOLERANCE_S
            && elapsed_s < block.interpolation_s;
        if is_moving {
            Transition { from: previous, progress: (elapsed_s / block.interpolation_s) as f32 }
        } else {
            Transition { from: block, progress: 1.0 }
        }
    }

    /// How far from the middle of the room it is at a time: 0 there, and 1 at a wall or the ceiling.
    pub fn reach_at(&self, time_s: f64) -> f32 {
        let index = self.block_index_at(&mut Cursor::default(), time_s);
        let Transition { from, progress } = self.transition(index, time_s);
        let (Some(from), Some(to)) = (from.panning.point, self.blocks[index].panning.point) else {
            return 1.0;
        };
        Vector3::from(from).lerp(&to.into(), progress).amax()
    }

    /// Where it is at a time. Between blocks, where it is silent, this is already the next place.
    pub fn place_at(&self, time_s: f64) -> Place {
        self.place_from(&mut Cursor::default(), time_s)
    }

    /// The same, quicker if `cursor` was last used a moment earlier.
    pub fn place_from(&self, cursor: &mut Cursor, time_s: f64) -> Place {
        let index = self.block_index_at(cursor, time_s);
        let block = &self.blocks[index];
        let has_ended = time_s > block.end_s + GAP_TOLERANCE_S;
        if has_ended && let Some(next) = self.blocks.get(index + 1) {
            return next.place;
        }

        let Transition { from, progress } = self.transition(index, time_s);
        if progress >= 1.0 || from.place == block.place {
            return block.place;
        }
        cursor.glide.get_or_insert_with(|| Glide::new(from.place, block.place)).at(progress)
    }
}
