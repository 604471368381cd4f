//! The delay-separated HRTF library, and the ways of making and personalizing one.

pub mod analysis;
mod coverage;
pub mod cues;
pub mod library;
mod packing;
pub mod parametric;
pub mod population;
pub mod scan;
pub mod starter;
pub mod warp;
