//! Renders immersive mixes to headphones through HRTFs fitted to the listener.
//!
//! ```
//! use auricle::{Direction, Engine, Listener, Setup, Source};
//!
//! let mut listener = Listener::default();
//! listener.head_width_mm = Some(148.0);
//! let (mut engine, _designer) = Engine::new(&Setup::new(listener), 48_000.0, 1)?;
//! engine.set_source(0, Source::at(Direction::from_degrees(90.0, 0.0)));
//!
//! let mut click = [0.0; 256];
//! click[0] = 1.0;
//! let (mut left, mut right) = ([0.0; 256], [0.0; 256]);
//! engine.process(&[click], &mut left, &mut right);
//!
//! let energy = |ear: &[f32]| ear.iter().map(|sample| sample * sample).sum::<f32>();
//! assert!(energy(&left) > 10.0 * energy(&right));
//! # Ok::<(), auricle::Error>(())
//! ```
//!
//! What this documentation shows keeps working in later releases. Hidden items serve the `auricle`
//! command and the project's own tools, and may change.

#![deny(unsafe_code)]

mod calibration;
#[cfg(feature = "plugin")]
mod control;
mod dsp;
#[cfg(feature = "plugin")]
mod editor;
mod error;
mod formats;
#[cfg(feature = "plugin")]
mod host;
mod hrtf;
mod listener;
mod names;
#[cfg(feature = "plugin")]
mod plugin;
mod render;
mod space;

pub use error::Error;
pub use hrtf::starter::{Sex, Starter};
pub use listener::headphones::HeadphoneEq;
pub use listener::measured::MeasuredSet;
pub use listener::profile::{Listener, Scaling, Tuning};
pub use listener::scanned::ScannedHead;
pub use render::engine::Engine;
pub use render::room::measured::MeasuredRoom;
pub use render::room::recipe::Room;
pub use render::setup::{Designer, Method, Setup, Update};
pub use render::source::Source;
pub use space::bed::Bed;
pub use space::direction::Direction;
pub use space::ears::{Ear, Ears};
pub use space::layout::{ChannelOrder, Layout};
pub use space::orientation::Orientation;
pub use space::speaker::Speaker;

/// For the `auricle` command and the project's own tools. Not part of the public API.
#[doc(hidden)]
pub mod internal {
    pub use crate::calibration::comparison;
    pub use crate::dsp::biquad::{Band, Biquad, Shape};
    pub use crate::dsp::fft::Fft;
    pub use crate::dsp::split_fft::SplitFft;
    pub use crate::dsp::state_space;
    pub use crate::dsp::{
        db_from_power, gain_from_db, interpolate, peak, power_from_db, raised_cosine,
    };
    pub use crate::error::{is_panic_contained, printable};
    pub use crate::formats::{adm, audio, files, mesh, positions, sofa, text};
    pub use crate::hrtf::analysis::{Measurements, analyze};
    pub use crate::hrtf::library::{BIN_HZ, BINS, Library};
    pub use crate::hrtf::starter::ADULT;
    pub use crate::hrtf::warp::Warp;
    pub use crate::hrtf::{cues, parametric, population, scan};
    pub use crate::listener::scanned::ScanModel;
    pub use crate::listener::store::Store;
    pub use crate::names::Named;
    pub use crate::render::bank::{FilterBank, Timing};
    pub use crate::render::export::measurements;
    pub use crate::render::speaker_array;
    pub use crate::space::grid::Grid;
}
