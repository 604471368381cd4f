//! Everything in Auricle that knows no host, window or terminal.
//!
//! This crate serves the project's own command, plugin and tools, and may change in any release.
//! Other programs use the `auricle` crate, which exports the part of it that never does.
//!
//! Each module uses only those listed before it: [`error`], [`names`], [`space`], [`dsp`], [`hrtf`],
//! [`formats`], [`listener`], [`render`], then [`offline`] and [`calibration`].

pub mod calibration;
pub mod dsp;
pub mod error;
pub mod formats;
pub mod hrtf;
pub mod listener;
pub mod names;
pub mod offline;
mod quick_math;
pub mod render;
pub mod space;
