//! The window of the plugin and of the application.
//!
//! It draws the parameters and the meters, and runs what the user starts from it: reading files,
//! saving presets, and playing the test sounds of the speaker check and the calibration.
//!
//! `window` meets the host and `standalone` the application, `app` lays out one frame, and each tab in `views` works through a
//! `session`. Sizes on screen are in egui's points.

mod app;
mod bars;
mod cached;
mod computer;
mod controls;
mod drawings;
mod dropped_files;
mod file_chooser;
mod history;
mod keyboard;
mod manual;
mod meters;
mod open_file;
mod picture;
mod plot;
mod preset_store;
mod repaint;
mod room_drawing;
mod rows;
mod scan;
mod session;
mod sphere;
mod standalone;
mod system_window;
#[cfg(test)]
mod tests;
mod theme;
mod views;
mod widgets;
mod window;
mod window_state;

pub use standalone::Standalone;
pub use window::{Window, create};
