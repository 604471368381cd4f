//! One input, and the smoothed gains of each path that it can take to the ears.

use super::direct::DirectFilters;
use super::edges::Edges;
use super::motion::Motion;
use super::point_source::{LOUDEST_M, PointSource};
use super::room::perspective::pan;
use super::room::send::{self, BUSES, TailFeed};
use super::room::speaker_set::{MAX_SPEAKERS, SetPanner};
use super::source::{BinauralMode, Kind, Source};
use super::speaker_array::{self, SPEAKERS};
use super::timing::Timing;
use crate::dsp::convolver::Input;
use crate::dsp::glide::Fader;
use crate::space::direction::Direction;
use crate::space::ears::{Ear, Ears};
use crate::space::orientation::Orientation;

/// Below this gain, -60 dB, a voice may change its Ambisonic channel.
const FADED_OUT_GAIN: f32 = 1e-3;

/// What every voice needs to know at the start of a block.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Context {
    pub head: Orientation,
    /// Nothing has been played yet, so there is nothing to smooth.
    pub is_first: bool,
    pub is_filters_fading: bool,
    /// Whether the IIR engine's virtual speakers may be heard.
    pub has_array: bool,
    pub has_room: bool,
    /// A binaural room was measured around a head, so sources are sent to it in the head's frame.
    pub is_room_binaural: bool,
    pub tail_feed: TailFeed,
    /// The power of the reflections as they are heard, against a direct sound's.
    pub room_power: f32,
    /// Of the room, if it is a measured set of speakers.
    pub set_panner: Option<SetPanner>,
    /// Whether a set is heard, be it only one that is fading out.
    pub has_set: bool,
    /// Whether the set plays the direct sound, and the HRTFs do not.
    pub has_own_direct_sound: bool,
    pub glide_rate: f32,
}

/// A source in the head's frame, with what it was computed from.
#[derive(Clone, Copy)]
struct CachedPoint {
    source: Source,
    head: Orientation,
    point: PointSource,
}

/// The gains of the room's send buses, with what they were computed from.
struct CachedSends {
    kind: Kind,
    source_gain: f32,
    feed: TailFeed,
    gains: [f32; BUSES],
}

/// Everything that the engine keeps for one input. What every call reads comes first, in few cache lines.
#[repr(C, align(64))]
pub struct Voice {
    pub input: Input,
    /// The largest sample since it was last taken.
    pub peak: f32,
    /// Whether the LFE, the field or an ear takes any of it in this block.
    pub has_side_path: bool,
    /// The last block changed nothing, so the next will not until the source or the context does.
    pub is_settled: bool,
    pub filters: DirectFilters,
    pub source: Source,
    pub motion: Motion,
    pub lfe_gain: Fader<1>,
    pub ear_gains: Ears<Fader<1>>,
    pub field_gain: Fader<1>,
    /// The Ambisonic channel that `field_gain` feeds, in ACN order.
    pub field_channel: usize,
    pub send_gains: Fader<BUSES>,
    pub set_gains: Fader<MAX_SPEAKERS>,
    /// The virtual speakers' gains, once they are needed.
    cached_panning: Option<Edges<[f32; SPEAKERS]>>,
    cached_point: Option<CachedPoint>,
    cached_sends: Option<CachedSends>,
}

impl Voice {
    /// How much of it every call reads.
    pub const BUSY_BYTES: usize = 256;

    pub fn new(timing: &Timing) -> Self {
        Self {
            source: Source::OFF,
            input: Input::new(timing.partitioning),
            peak: 0.0,
            motion: Motion::new(timing),
            filters: DirectFilters::new(timing.partitioning),
            has_side_path: false,
            lfe_gain: Fader::at([0.0]),
            ear_gains: Ears::from_fn(|_| Fader::at([0.0])),
            field_gain: Fader::at([0.0]),
            field_channel: 0,
            send_gains: Fader::at([0.0; BUSES]),
            set_gains: Fader::at([0.0; MAX_SPEAKERS]),
            cached_panning: None,
            cached_point: None,
            cached_sends: None,
            is_settled: false,
        }
    }

    /// Moves the position and every gain on by one block.
    pub fn begin_block(&mut self, context: &Context) {
        let (source, head) = (self.source, context.head);
        let unchanged =
            self.cached_point.filter(|cached| cached.source == source && cached.head == head);
        let point = unchanged.map_or_else(|| self.in_head_frame(head), |cached| cached.point);
        self.cached_point = Some(CachedPoint { source, head, point });

        let (direct_gain, send_gain) = if let Kind::Point(_) = source.kind {
            source.mode.gains(context.room_power)
        } else {
            (1.0, 1.0)
        };
        let point = PointSource {
            gain: if context.has_own_direct_sound { 0.0 } else { direct_gain * point.gain },
            ..point
        };

        if context.is_first {
            self.motion.place(point);
            self.filters.reset();
        }
        let was_moving = self.motion.is_moving();
        self.motion.follow(point);
        self.filters.next_block(&self.motion, context.is_filters_fading);
        if context.is_first || was_moving || self.motion.is_moving() || !context.has_array {
            self.cached_panning = None;
        }

        let is_plain_point =
            matches!(source.kind, Kind::Point(_)) && source.mode != BinauralMode::Off;
        if self.has_side_path || !is_plain_point {
            self.follow_side_paths(context);
        }

        if context.has_room {
            let gains = self.wanted_send_gains(point, context).map(|gain| send_gain * gain);
            self.send_gains.follow(gains, context.glide_rate, context.is_first);
        } else if context.is_first {
            // Or a room that is turned on later would depend on what played before the reset.
            self.send_gains.follow([0.0; _], context.glide_rate, true);
        }

        if context.has_set {
            let gains = self.wanted_set_gains(point, context).map(|gain| send_gain * gain);
            self.set_gains.follow(gains, context.glide_rate, context.is_first);
        } else if context.is_first {
            self.set_gains.follow([0.0; _], context.glide_rate, true);
        }

        self.is_settled = unchanged.is_some()
            && !was_moving
            && self.motion.is_at(point)
            && self.are_gains_settled(context);
    }

    /// The gain of each of the IIR engine's virtual speakers.
    pub fn panning(&mut self) -> &Edges<[f32; SPEAKERS]> {
        self.cached_panning
            .get_or_insert_with(|| self.motion.states.map(|state| speaker_array::pan(&state)))
    }

    /// Silent for an input that has no direction.
    fn in_head_frame(&self, head: Orientation) -> PointSource {
        let Source { kind, distance_m, gain, is_head_locked, .. } = self.source;
        let direction = match kind {
            Kind::Point(direction) if is_head_locked || head == Orientation::default() => direction,
            Kind::Point(direction) => head.to_head(direction),
            _ => return PointSource::SILENT,
        };
        PointSource { direction, distance_m, gain }
    }

    fn follow_side_paths(&mut self, context: &Context) {
        let source = self.source;
        let lfe_gain = if source.kind == Kind::Lfe { source.gain } else { 0.0 };
        self.lfe_gain.follow([lfe_gain], context.glide_rate, context.is_first);
        for ear in Ear::BOTH {
            let gain = self.wanted_ear_gain(ear);
            self.ear_gains[ear].follow([gain], context.glide_rate, context.is_first);
        }
        self.follow_field(context);

        let Ears { left, right } = &self.ear_gains;
        self.has_side_path = [&self.lfe_gain, &self.field_gain, left, right]
            .iter()
            .any(|fader| fader.gains().is_some());
    }

    /// A voice fades out of one Ambisonic channel before it enters another.
    fn follow_field(&mut self, context: &Context) {
        let mut gain = 0.0;
        if let Kind::Ambisonic { channel, to_sn3d } = self.source.kind {
            let [_, [present_gain]] = self.field_gain.edges;
            if context.is_first || present_gain.abs() < FADED_OUT_GAIN {
                self.field_channel = channel;
            }
            if self.field_channel == channel {
                gain = self.source.gain * to_sn3d;
            }
        }
        self.field_gain.follow([gain], context.glide_rate, context.is_first);
    }

    /// Without HRTFs, a source is panned at constant power.
    fn wanted_ear_gain(&self, ear: Ear) -> f32 {
        let Source { kind, gain, distance_m, mode, .. } = self.source;
        match kind {
            Kind::Ear(own) if own == ear => gain,
            Kind::Point(direction) if mode == BinauralMode::Off => {
                gain / distance_m.max(LOUDEST_M)
                    * (0.5 + if ear == Ear::Left { 0.5 } else { -0.5 } * pan(direction)).sqrt()
            }
            _ => 0.0,
        }
    }

    /// The source as the room has it: in the head's frame if the room was measured around a head.
    fn in_room(&self, point: PointSource, context: &Context) -> Kind {
        match self.source.kind {
            Kind::Point(_) if context.is_room_binaural => Kind::Point(point.direction),
            Kind::Point(direction) if self.source.is_head_locked => {
                Kind::Point(Direction(context.head.0 * direction.0))
            }
            other => other,
        }
    }

    fn wanted_set_gains(&self, point: PointSource, context: &Context) -> [f32; MAX_SPEAKERS] {
        let Some(panner) = &context.set_panner else { return [0.0; _] };
        let (panning, gain) = match self.in_room(point, context) {
            Kind::Point(direction) if context.has_own_direct_sound => {
                (panner.gains(direction), self.source.distance_m.max(LOUDEST_M).recip())
            }
            Kind::Point(direction) => (panner.gains(direction), 1.0),
            Kind::Ambisonic { channel, to_sn3d } if !context.has_own_direct_sound => {
                (panner.ambisonic_gains(channel), to_sn3d)
            }
            _ => return [0.0; _],
        };
        panning.map(|share| share * gain * self.source.gain)
    }

    /// The send ignores distance: a room is as loud wherever the source stands, which is why the
    /// direct-to-reverberant ratio tells how far away it is.
    fn wanted_send_gains(&mut self, point: PointSource, context: &Context) -> [f32; BUSES] {
        let (kind, source_gain, feed) =
            (self.in_room(point, context), self.source.gain, context.tail_feed);
        if let Some(cached) = &self.cached_sends
            && cached.kind == kind
            && cached.source_gain == source_gain
            && cached.feed == feed
        {
            return cached.gains;
        }

        let panning = match kind {
            Kind::Point(direction) => send::gains_for_point(direction, feed),
            Kind::Ambisonic { channel, to_sn3d } => {
                send::gains_for_ambisonic(channel, feed).map(|gain| gain * to_sn3d)
            }
            Kind::Lfe | Kind::Ear(_) | Kind::Off => [0.0; BUSES],
        };
        let gains = panning.map(|gain| gain * source_gain);
        self.cached_sends = Some(CachedSends { kind, source_gain, feed, gains });
        gains
    }

    fn are_gains_settled(&self, context: &Context) -> bool {
        let is_changing_channel = match self.source.kind {
            Kind::Ambisonic { channel, .. } => channel != self.field_channel,
            _ => false,
        };
        self.lfe_gain.is_settled()
            && Ear::BOTH.iter().all(|&ear| self.ear_gains[ear].is_settled())
            && self.field_gain.is_settled()
            && !is_changing_channel
            && (!context.has_set || self.set_gains.is_settled())
            && (!context.has_room || self.send_gains.is_settled())
    }
}
