//! A listener: the small value from which their HRTFs are made, and the places it is kept.

pub mod measured;
pub mod preset;
pub mod profile;
pub mod store;
