//! The engine, and the designer that computes its filters away from the audio thread.
//!
//! Start at [`engine`]. It keeps a voice for each input, and `mix` takes the voices to the ears by
//! one of four paths: `direct` (HRTF convolution), `iir_path`, `field` (Ambisonics) or `lfe`. The
//! [`room`] is fed beside them.

pub mod bank;
mod controls;
mod decoder;
pub mod designer;
mod direct;
mod edges;
pub mod engine;
mod equalizer;
pub mod export;
mod field;
mod filters;
mod handover;
mod iir_path;
mod lfe;
mod mix;
pub(crate) mod motion;
mod neutral_tone;
pub mod point_source;
pub mod room;
pub mod salvage;
pub mod setup;
pub mod source;
pub mod speaker_array;
mod sweep;
pub mod timing;
pub mod update;
mod voice;
