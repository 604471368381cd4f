//! The computer's MIDI ports.

use auricle_core::error::{Error, ErrorKind, Result};
use auricle_standalone::midi_tracker::{MidiHandler, MidiPorts};
use midir::{Ignore, MidiIO, MidiInput, MidiOutput};
use std::any::Any;

const CLIENT: &str = "Auricle";

pub struct SystemMidi;

impl MidiPorts for SystemMidi {
    fn names(&self) -> Vec<String> {
        let Ok(input) = MidiInput::new(CLIENT) else { return Vec::new() };
        input.ports().iter().filter_map(|port| input.port_name(port).ok()).collect()
    }

    fn open(&self, name: &str, greeting: &[u8], mut handler: MidiHandler) -> Result<Box<dyn Any>> {
        let failure = |cause: String| {
            Error::new(ErrorKind::Io, format!("the MIDI port \"{name}\" cannot be opened: {cause}"))
        };
        let mut input = MidiInput::new(CLIENT).map_err(|cause| failure(cause.to_string()))?;
        input.ignore(Ignore::TimeAndActiveSense);
        let port = find(&input, name).ok_or_else(|| failure("it is not connected".to_owned()))?;
        let connection = input
            .connect(&port, "tracker", move |_, message, ()| handler(message), ())
            .map_err(|cause| failure(cause.to_string()))?;

        // Only some trackers have an output, or need the greeting.
        if let Ok(output) = MidiOutput::new(CLIENT)
            && let Some(port) = find(&output, name)
            && let Ok(mut sender) = output.connect(&port, "tracker")
        {
            let _ = sender.send(greeting);
        }
        Ok(Box::new(connection))
    }
}

fn find<T: MidiIO>(client: &T, name: &str) -> Option<T::Port> {
    client.ports().into_iter().find(|port| client.port_name(port).is_ok_and(|other| other == name))
}
