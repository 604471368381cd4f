//! One instance of the plugin: its parameters and state, its audio thread's work, and its worker.
//!
//! It knows no window and no plugin format. [`instance::Instance`] is what all threads share, and
//! [`processor::Processor`] is the audio thread's own.

pub mod audition;
pub mod bus;
pub mod choice;
pub mod edge;
mod export_watch;
pub mod fit_params;
pub mod input_params;
pub mod instance;
pub mod link;
mod loading;
mod loudness;
pub mod loudness_display;
pub mod meters;
mod monitor;
pub mod monitor_params;
mod object_state;
pub mod params;
pub mod placement;
mod ports;
pub mod problems;
pub mod processor;
mod programme_placement;
pub mod request;
pub mod room_params;
pub mod saved_state;
pub mod scales;
pub mod settings;
mod sweep_watch;
pub mod sync;
pub mod tracker_params;
pub mod tracking;
mod worker;
