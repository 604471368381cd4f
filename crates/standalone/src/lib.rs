//! What takes a DAW's place around the plugin's processor: audio between two clocks, a player, and
//! remembered settings.
//!
//! It knows no sound card and no window. [`station::Station`] is what all threads share, and an
//! [`system::AudioSystem`] brings the devices.

mod bridge;
mod converter;
mod deck;
mod drift;
pub mod feedback;
pub mod health;
pub mod memory;
pub mod midi_tracker;
pub mod parameters;
pub mod player;
mod read_ahead;
pub mod renderer;
pub mod routing;
pub mod station;
pub mod streams;
pub mod supervisor;
pub mod system;
