//! What is on show whichever tab is chosen, from the top of the window down.

pub mod tabs;

pub mod monitor;

pub mod questions;

pub mod status;
pub mod transport;
