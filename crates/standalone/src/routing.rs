//! The devices and channels that the user has chosen.

use auricle_plugin::params::MAX_INPUTS;
use serde::{Deserialize, Serialize};

/// A device, as it is found again after it has been unplugged.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct DeviceName {
    /// The system's own name for it.
    pub id: String,
    /// What people call it.
    pub name: String,
}

/// A change to any of it opens the devices anew.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Routing {
    /// The name of an audio system. `None` is the computer's usual one.
    pub system: Option<String>,
    /// `None` takes no input, so that no microphone is ever opened unasked.
    pub input: Option<DeviceName>,
    /// Counted from 0.
    pub first_input_channel: usize,
    /// From 1 to 64.
    pub channel_count: usize,
    /// `None` is the computer's default output.
    pub output: Option<DeviceName>,
    /// The left ear's, counted from 0. The right ear's is the next.
    pub first_output_channel: usize,
    /// `None` leaves each device at its own.
    pub sample_rate_hz: Option<u32>,
    /// What the devices are asked for.
    pub buffer_frames: u32,
}

impl Default for Routing {
    fn default() -> Self {
        Self {
            system: None,
            input: None,
            first_input_channel: 0,
            channel_count: 12,
            output: None,
            first_output_channel: 0,
            sample_rate_hz: None,
            buffer_frames: 256,
        }
    }
}

impl Routing {
    /// With the numbers of a hand-edited file held to what can be opened.
    pub(crate) fn bounded(self) -> Self {
        const MOST_DEVICE_CHANNELS: usize = 1024;
        Self {
            channel_count: self.channel_count.clamp(1, MAX_INPUTS),
            first_input_channel: self.first_input_channel.min(MOST_DEVICE_CHANNELS),
            first_output_channel: self.first_output_channel.min(MOST_DEVICE_CHANNELS),
            buffer_frames: self.buffer_frames.clamp(16, 8192),
            ..self
        }
    }
}

/// What a JACK client's ports are connected to, by the other ports' names.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Patch {
    /// For each input.
    pub inputs: Vec<Vec<String>>,
    /// For each ear. It is empty until the first start, which takes the first two playback ports.
    pub outputs: Vec<Vec<String>>,
}
