//! A MIDI head tracker on a port of its own, since no DAW passes its messages on.

use auricle_control::midi::{self, Controllers, MIDI_HEAD, SUPPERWARE_START};
use auricle_core::error::{Error, Result};
use auricle_plugin::edge::Edge;
use std::time::{Duration, Instant};

/// How long a silent tracker is left before its port is opened anew, and it is asked to start.
const START_PERIOD: Duration = Duration::from_secs(2);

const CONTROL_CHANGE: u8 = 0xB0;

/// Takes each message that arrives.
pub type MidiHandler = Box<dyn FnMut(&[u8]) + Send>;

/// The computer's MIDI ports.
pub trait MidiPorts: Send + Sync {
    /// Of the inputs.
    fn names(&self) -> Vec<String>;

    /// Listens until the result is dropped, and sends `greeting` to the output of the same name.
    fn open(
        &self,
        name: &str,
        greeting: &[u8],
        handler: MidiHandler,
    ) -> Result<Box<dyn std::any::Any>>;
}

/// Keeps the chosen port open.
#[derive(Default)]
pub(crate) struct MidiTracker {
    port: Option<Result<Box<dyn std::any::Any>>>,
    name: Option<String>,
    reading_count: Edge<u32>,
    last_heard: Option<Instant>,
}

impl MidiTracker {
    /// Returns why the port cannot be opened, if it cannot.
    pub fn follow(&mut self, ports: &dyn MidiPorts, wanted: Option<String>) -> Option<Error> {
        if self.reading_count.changed(MIDI_HEAD.count()) {
            self.last_heard = Some(Instant::now());
        }

        let is_silent = self.last_heard.is_none_or(|heard| heard.elapsed() > START_PERIOD);
        if wanted != self.name || is_silent {
            // Some systems let only one program have a port, so the old one goes first.
            self.port = None;
            self.port = wanted.as_ref().map(|name| ports.open(name, &SUPPERWARE_START, handler()));
            (self.name, self.last_heard) = (wanted, Some(Instant::now()));
        }
        self.port.as_ref()?.as_ref().err().cloned()
    }
}

fn handler() -> MidiHandler {
    let mut controllers = Controllers::default();
    Box::new(move |message| {
        if let &[status, controller, value] = message
            && status & 0xF0 == CONTROL_CHANGE
        {
            controllers.receive(controller, value);
        }
        if let Some(reading) = midi::supperware(message).or_else(|| controllers.take_reading()) {
            MIDI_HEAD.publish(reading);
        }
    })
}
