//! What an audio system provides: ALSA, CoreAudio, WASAPI or JACK.

use crate::routing::{DeviceName, Patch, Routing};
use crate::streams::Rig;
use auricle_core::error::{Error, Result};

/// A device that is there now.
#[derive(Debug, Clone, PartialEq)]
pub struct Device {
    /// How it is shown and remembered.
    pub name: DeviceName,
    /// 0 if it has no input.
    pub input_channels: usize,
    /// 0 if it has no output.
    pub output_channels: usize,
}

/// A way to reach sound cards.
pub trait AudioSystem: Send + Sync {
    /// For the menu, and for the remembered settings.
    fn name(&self) -> &'static str;

    /// Whether it offers ports to connect, and leaves the devices, rate and buffer to a server.
    fn has_ports(&self) -> bool;

    /// Empty for a system with ports.
    fn devices(&self) -> Vec<Device>;

    /// Starts the sound. It fails without an output, but not for want of an input.
    fn connect(&self, routing: &Routing, rig: &Rig) -> Result<Box<dyn Connection>>;
}

/// Sound that is running. Dropping it closes the devices.
pub trait Connection {
    /// Called several times a second, with a name for each input. An error means that the output has
    /// gone.
    fn look(&mut self, patch: &mut Patch, input_names: &[String]) -> Result<Look>;
}

/// How a connection is doing.
pub enum Look {
    /// It runs.
    Running(Running),
    /// The input has come or gone, or a device has changed, so the connection must be made anew.
    Outdated,
}

/// What is shown of running sound.
#[derive(Debug, Clone, PartialEq)]
pub struct Running {
    /// The input's name and rate, if it is in use.
    pub input: Option<String>,
    /// The output's name and rate.
    pub output: String,
    /// Why the input is not heard, or what was refused.
    pub problem: Option<Error>,
}

/// As in "Headphones, 44.1 kHz".
pub fn described(name: &str, rate_hz: u32) -> String {
    format!("{name}, {} kHz", rate_hz as f32 / 1000.0)
}
