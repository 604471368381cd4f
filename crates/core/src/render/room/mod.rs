//! Rooms. Every source is sent to a few fixed positions in one shared room, whose output is an
//! Ambisonic field, or the two ears directly. A measured set of speakers has a position for each.

pub(super) mod acoustics;
mod ambisonic_file;
mod binaural_file;
mod built_in;
pub(super) mod buses;
mod diffuser;
mod direct_sound;
mod early;
pub mod format;
pub(super) mod gains;
mod late;
pub(super) mod loudness;
pub mod measured;
pub(super) mod perspective;
pub mod recipe;
pub mod reference;
pub mod room_file;
pub(super) mod send;
mod set_design;
pub(super) mod set_player;
pub(super) mod speaker_set;

/// The Ambisonic order of generated rooms, and the most that is used of a measured one.
pub const ORDER: usize = 2;
