//! A listener: the small value from which their HRTFs are made, and the places it is kept.

pub mod headphones;
pub mod measured;
#[cfg(feature = "plugin")]
pub mod photo;
pub mod preset;
pub mod profile;
pub mod scanned;
pub mod store;
