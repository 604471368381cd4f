//! Fitting by ear, as state machines that know no window, terminal or audio device.

mod belief;
pub mod comparison;
mod listening;
#[cfg(feature = "plugin")]
pub mod pointing;
pub mod stimulus;
