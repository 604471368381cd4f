//! What an input of the engine is: a point in space, an Ambisonic channel, the LFE, or off.

use crate::dsp::gain_from_db;
use crate::formats::positions::DISTANCE_M;
use crate::names::named_enum;
use crate::space::bed::{Bed, harmonic_of};
use crate::space::direction::Direction;
use crate::space::ears::Ear;
use crate::space::fuma::Harmonic;
use crate::space::speaker::Speaker;

const MAX_GAIN_DB: f32 = 48.0;

/// At this gain and below, a source is muted.
const MUTE_DB: f32 = -150.0;

named_enum! {
    /// How far into the room a speaker or an object is heard. The names are those of Dolby Atmos, and
    /// the sound is Auricle's own.
    #[derive(Default)]
    pub enum BinauralMode: "binaural mode" {
        /// : plain stereo, with no HRTF and no room.
        Off = "off", "Off";
        /// : at half the speakers' distance.
        Near = "near", "Near";
        /// : at the speakers.
        #[default]
        Mid = "mid", "Mid";
        /// : at twice their distance.
        Far = "far", "Far";
    }
}

impl BinauralMode {
    /// The gains of the direct sound and of the send. The send's is the distance `d` times the direct
    /// sound's, and both are scaled to keep `1 + d² × room_power` as it is for `d = 1`.
    pub(super) fn gains(self, room_power: f32) -> (f32, f32) {
        let distance: f32 = match self {
            Self::Off => return (0.0, 0.0),
            Self::Mid => return (1.0, 1.0),
            Self::Near => 0.5,
            Self::Far => 2.0,
        };
        let direct = ((1.0 + room_power) / (1.0 + distance * distance * room_power)).sqrt();
        (direct, distance * direct)
    }
}

/// The way that an input takes to the ears.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    /// A speaker or an object.
    Point(Direction),
    /// One channel of a sound field.
    Ambisonic {
        /// In ACN order.
        channel: usize,
        /// The gain that brings it to SN3D.
        to_sn3d: f32,
    },
    /// To both ears, past the HRTFs.
    Lfe,
    /// Straight to one ear, through the headphone EQ alone.
    Ear(Ear),
    /// Not heard.
    Off,
}

/// What a downmix needs to know of a source.
#[derive(Debug, Clone, Copy)]
pub struct SourceParts {
    /// What it is.
    pub kind: Kind,
    /// From the centre of the head.
    pub distance_m: f32,
    /// Linear.
    pub gain: f32,
}

/// Not a method, since those of [`Source`] are part of the library's interface.
pub fn parts(Source { kind, distance_m, gain, .. }: Source) -> SourceParts {
    SourceParts { kind, distance_m, gain }
}

/// What one of the engine's inputs is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Source {
    pub(super) kind: Kind,
    pub(super) distance_m: f32,
    /// Linear.
    pub(super) gain: f32,
    pub(super) is_head_locked: bool,
    pub(super) mode: BinauralMode,
}

impl Source {
    /// An input that is not heard.
    pub const OFF: Self = Self {
        kind: Kind::Off,
        distance_m: 1.0,
        gain: 1.0,
        is_head_locked: false,
        mode: BinauralMode::Mid,
    };

    /// The low-frequency effects channel, which bypasses the HRTFs.
    pub const LFE: Self = Self { kind: Kind::Lfe, ..Self::OFF };

    /// A speaker or an object, 1 m away and fixed in the room.
    pub fn at(direction: Direction) -> Self {
        Self { kind: Kind::Point(direction), ..Self::OFF }
    }

    pub(crate) fn ambisonic(Harmonic { channel, to_sn3d }: Harmonic) -> Self {
        Self { kind: Kind::Ambisonic { channel, to_sn3d }, ..Self::OFF }
    }

    pub(crate) fn at_ear(ear: Ear) -> Self {
        Self { kind: Kind::Ear(ear), ..Self::OFF }
    }

    /// What `channel`, counted from 0, is in a bed; `None` past the bed's end.
    pub fn in_bed(bed: &Bed, channel: usize) -> Option<Self> {
        if let Some(harmonic) = harmonic_of(bed, channel) {
            return Some(Self::ambisonic(harmonic));
        }

        bed.speakers().get(channel).map(|&speaker| match speaker {
            Speaker::Lfe => Self::LFE,
            _ => Self::at(bed.direction(speaker)),
        })
    }

    /// Held within 0.1 to 50 m. The level halves as the distance doubles, from 0.25 m on.
    pub fn with_distance_m(self, distance_m: f32) -> Self {
        let distance_m = if distance_m.is_nan() { 1.0 } else { distance_m };
        Self { distance_m: distance_m.clamp(*DISTANCE_M.start(), *DISTANCE_M.end()), ..self }
    }

    /// Held to at most +48 dB. Negative infinity mutes.
    pub fn with_gain_db(self, gain_db: f32) -> Self {
        Self { gain: bounded_gain(gain_db), ..self }
    }

    /// For a speaker or an object. Near, mid and far are equally loud.
    pub fn with_binaural_mode(self, mode: BinauralMode) -> Self {
        Self { mode, ..self }
    }

    /// A head-locked source turns with the head.
    pub fn with_head_lock(self, is_head_locked: bool) -> Self {
        Self { is_head_locked, ..self }
    }
}

/// The linear gain, at most +48 dB. NaN mutes.
pub(super) fn bounded_gain(gain_db: f32) -> f32 {
    if gain_db > MUTE_DB { gain_from_db(gain_db.min(MAX_GAIN_DB)) } else { 0.0 }
}
