//! Plays a set of speakers' binaural responses, with no latency.

use super::buses::Buses;
use super::gains::RoomGains;
use super::speaker_set::{MAX_SPEAKERS, SetPanner};
use crate::dsp::buffer::Buffer;
use crate::dsp::convolver::Span;
use crate::dsp::{kernels, peak};
use crate::render::edges::Edges;
use crate::render::equalizer::Equalizer;
use crate::space::direction::wrapped_deg;
use crate::space::ears::{Ear, Ears};
use pulp::Arch;

/// The cross-fade between two angles of the head takes this many blocks.
const TURN_BLOCKS: f32 = 4.0;

/// One speaker's responses, or a part of them.
struct Path {
    speaker: usize,
    /// `None` if it is heard at any angle of the head.
    view: Option<usize>,
    filter: Equalizer,
    /// At 0, the path is silent and is skipped.
    ringing_blocks: usize,
}

/// The responses at the engine's rate, for one angle of the head.
pub struct ViewResponses {
    pub yaw_deg: f32,
    pub responses: Vec<Ears<Vec<f32>>>,
}

pub struct SetPlayer {
    pub panner: SetPanner,
    paths: Vec<Path>,
    /// Each view's yaw, and its share of the input in this block.
    views: Vec<(f32, Edges<f32>)>,
    scratch: Buffer,
    arch: Arch,
}

impl SetPlayer {
    /// Each speaker is heard through its `fixed` responses, and those of the nearest of `views`.
    pub fn new(
        panner: SetPanner,
        fixed: Vec<Ears<Vec<f32>>>,
        views: Vec<ViewResponses>,
        block_samples: usize,
    ) -> Self {
        let shares = views.iter().map(|view| (view.yaw_deg, Edges::steady(0.0))).collect();
        let turning = (0..).zip(views).map(|(index, view)| (Some(index), view.responses));
        let paths_of = |(view, responses): (Option<usize>, Vec<_>)| {
            (0..).zip(responses).map(move |(speaker, pair)| Path {
                speaker,
                view,
                filter: Equalizer::new(pair, block_samples),
                ringing_blocks: 0,
            })
        };
        let paths = [(None, fixed)].into_iter().chain(turning).flat_map(paths_of).collect();
        Self {
            panner,
            paths,
            views: shares,
            scratch: Buffer::new(block_samples),
            arch: kernels::detect(),
        }
    }

    /// If so, sources are sent to it in the room's frame, and otherwise in the head's.
    pub fn has_views(&self) -> bool {
        !self.views.is_empty()
    }

    pub fn tail_samples(&self) -> usize {
        self.paths.iter().map(|path| path.filter.tail_samples).max().unwrap_or(0)
    }

    /// Moves the input on toward the view that is nearest to `yaw_deg`.
    pub fn begin_block(&mut self, yaw_deg: f32) {
        let distance_deg = |index: &usize| wrapped_deg(self.views[*index].0 - yaw_deg).abs();
        let Some(nearest) =
            (0..self.views.len()).min_by(|a, b| distance_deg(a).total_cmp(&distance_deg(b)))
        else {
            return;
        };

        let is_first = self.views.iter().all(|(_, share)| share.end == 0.0);
        for (_, share) in &mut self.views {
            *share = Edges { start: share.end, end: (share.end - TURN_BLOCKS.recip()).max(0.0) };
        }
        self.views[nearest].1.end = 0.0;
        let others: f32 = self.views.iter().map(|(_, share)| share.end).sum();
        let share = &mut self.views[nearest].1;
        *share = Edges { start: if is_first { 1.0 } else { share.start }, end: 1.0 - others };
    }

    /// Adds `span` of the feeds to `output`, which is as long. `ramp` is a whole block.
    pub fn add(
        &mut self,
        feeds: &Buses<MAX_SPEAKERS>,
        gains: RoomGains,
        span: &Span,
        ramp: &[f32],
        output: &mut Ears<&mut [f32]>,
    ) {
        let block_samples = ramp.len();
        let (ramp, scratch) = (&ramp[span.clone()], &mut self.scratch[..span.len()]);
        for path in &mut self.paths {
            let share = path.view.map_or(Edges::steady(1.0), |view| self.views[view].1);
            let feed = &feeds.bus(path.speaker)[span.clone()];
            if share != Edges::steady(0.0) && feeds.is_used(path.speaker) && peak(feed) > 0.0 {
                path.ringing_blocks = path.filter.tail_samples / block_samples + 3;
            }
            if path.ringing_blocks == 0 {
                continue;
            }
            path.ringing_blocks -= usize::from(span.end == block_samples);

            for ear in Ear::BOTH {
                scratch.fill(0.0);
                kernels::add_ramped(
                    self.arch,
                    scratch,
                    feed,
                    ramp,
                    share.times(gains.input).into(),
                );
                path.filter.process(ear, span, scratch);
                kernels::add_ramped(self.arch, output[ear], scratch, ramp, gains.output.into());
            }
        }
    }

    pub fn reset(&mut self) {
        for path in &mut self.paths {
            path.filter.reset();
            path.ringing_blocks = 0;
        }
        self.views.iter_mut().for_each(|(_, share)| *share = Edges::steady(0.0));
    }
}
