//! What the window, the supervisor and the audio threads of the application share.

use crate::health::Health;
use crate::memory::Choices;
use crate::midi_tracker::MidiPorts;
use crate::player::Player;
use crate::system::{AudioSystem, Device, Running};
use auricle_core::error::Result;
use auricle_plugin::instance::Instance;
use auricle_plugin::sync::lock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// What there is to choose from.
#[derive(Debug, Clone, Default)]
pub struct Offer {
    /// Of the chosen audio system.
    pub devices: Vec<Device>,
    /// The names of the MIDI inputs.
    pub midi_ports: Vec<String>,
}

/// The window changes what is wanted, and a [`Supervisor`](crate::supervisor::Supervisor) brings it
/// about. Its locks are not for the audio threads.
pub struct Station {
    /// The plugin's own shared state.
    pub instance: Arc<Instance>,
    /// The latency and the dropouts.
    pub health: Arc<Health>,
    /// At least one. The first is the computer's usual system.
    pub systems: Vec<Box<dyn AudioSystem>>,
    /// What the user has chosen.
    pub choices: Mutex<Choices>,
    /// The file that is heard in place of the input.
    pub player: Mutex<Option<Arc<Player>>>,
    /// `None` until the devices have been tried. An error says why there is no output.
    pub status: Mutex<Option<Result<Running>>>,
    /// As it was when it was last asked for.
    pub offer: Mutex<Offer>,
    pub(crate) midi_ports: Box<dyn MidiPorts>,
    pub(crate) wants_offer: AtomicBool,
}

impl Station {
    /// With no file, and no sound yet.
    pub fn new(
        instance: Arc<Instance>,
        systems: Vec<Box<dyn AudioSystem>>,
        midi_ports: Box<dyn MidiPorts>,
        choices: Choices,
    ) -> Self {
        instance.bus.set_input_count(choices.routing.channel_count);
        Self {
            instance,
            health: Arc::default(),
            systems,
            choices: Mutex::new(choices),
            player: Mutex::new(None),
            status: Mutex::new(None),
            offer: Mutex::default(),
            midi_ports,
            wants_offer: AtomicBool::new(false),
        }
    }

    /// The place of the chosen system among [`Self::systems`].
    pub fn system_index(&self) -> usize {
        let name = lock(&self.choices).routing.system.clone();
        self.systems.iter().position(|system| Some(system.name()) == name.as_deref()).unwrap_or(0)
    }

    /// The chosen system.
    pub fn system(&self) -> &dyn AudioSystem {
        &*self.systems[self.system_index()]
    }

    /// The file that is open, if any.
    pub fn player(&self) -> Option<Arc<Player>> {
        lock(&self.player).clone()
    }

    /// Has [`Self::offer`] brought up to date. Looking opens every device, so it is done only on request.
    pub fn look_for_devices(&self) {
        self.wants_offer.store(true, Relaxed);
    }
}
