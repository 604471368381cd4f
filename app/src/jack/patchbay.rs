//! Names the ports, remembers what they are connected to, and undoes a connection that feeds back.

use auricle_core::error::{Error, ErrorKind};
use auricle_standalone::routing::Patch;
use jack::{Client, Port, PortFlags, Unowned};

const AUDIO_PORTS: Option<&str> = Some("audio");

/// A program that quits loses its connections just before its ports. Only a connection that stays
/// undone for this many looks, with its port still there, was undone by the user.
const LOOKS_TO_FORGET: u32 = 5;

/// One of Auricle's ports.
struct Socket {
    port: Port<Unowned>,
    /// The other ports that it has been connected to since they appeared, and for how many looks it has not.
    seen: Vec<(String, u32)>,
}

pub struct Patchbay {
    inputs: Vec<Socket>,
    outputs: Vec<Socket>,
    /// Shown until the user makes another connection.
    refusal: Option<Error>,
}

impl Patchbay {
    pub fn new(inputs: Vec<Port<Unowned>>, outputs: Vec<Port<Unowned>>) -> Self {
        let [inputs, outputs] = [inputs, outputs]
            .map(|ports| ports.into_iter().map(|port| Socket { port, seen: Vec::new() }).collect());
        Self { inputs, outputs, refusal: None }
    }

    pub fn first_ports(&self) -> (&Port<Unowned>, &Port<Unowned>) {
        (&self.inputs[0].port, &self.outputs[0].port)
    }

    /// Connections outlast a change of name.
    pub fn name_inputs(&mut self, names: &[String]) {
        for (Socket { port, .. }, name) in self.inputs.iter_mut().zip(names) {
            let name = format!("in_{name}");
            if port.short_name().is_ok_and(|present| present != name) {
                let _ = port.set_name(&name);
            }
        }
    }

    /// Brings the connections and `patch` into line. Returns what it has refused, if anything.
    pub fn follow(&mut self, client: &Client, patch: &mut Patch) -> Option<Error> {
        if patch.outputs.is_empty() {
            let playback =
                client.ports(None, AUDIO_PORTS, PortFlags::IS_INPUT | PortFlags::IS_PHYSICAL);
            patch.outputs = playback.into_iter().take(2).map(|name| vec![name]).collect();
        }
        patch.outputs.resize(self.outputs.len(), Vec::new());
        patch.inputs.resize(patch.inputs.len().max(self.inputs.len()), Vec::new());

        let before = patch.clone();
        let has_refused = self.cut_feedback(client, patch);
        for (socket, remembered) in self
            .inputs
            .iter_mut()
            .zip(&mut patch.inputs)
            .chain(self.outputs.iter_mut().zip(&mut patch.outputs))
        {
            socket.follow(client, remembered);
        }

        if !has_refused && *patch != before {
            self.refusal = None;
        }
        self.refusal.clone()
    }

    /// The ears come back from Auricle's own outputs, and from the monitor of a port that it plays to.
    /// What a DAW does between its own ports cannot be seen.
    fn cut_feedback(&mut self, client: &Client, patch: &mut Patch) -> bool {
        let played_to = self.outputs.iter().flat_map(|socket| socket.port.get_connections());
        let monitors = played_to.map(|name| name.replacen(":playback_", ":monitor_", 1));
        let returns: Vec<_> = self
            .outputs
            .iter()
            .filter_map(|socket| socket.port.name().ok())
            .chain(monitors)
            .collect();

        let mut has_refused = false;
        for (Socket { port, .. }, remembered) in self.inputs.iter().zip(&mut patch.inputs) {
            for other in port.get_connections().into_iter().filter(|other| returns.contains(other))
            {
                let _ = client.disconnect_ports_by_name(&other, &port.name().unwrap_or_default());
                remembered.retain(|name| *name != other);
                let message = format!(
                    "\"{other}\" would feed the output back into the input, so it was disconnected"
                );
                (self.refusal, has_refused) =
                    (Some(Error::new(ErrorKind::InvalidSetting, message)), true);
            }
        }
        has_refused
    }
}

impl Socket {
    fn follow(&mut self, client: &Client, remembered: &mut Vec<String>) {
        let own_name = self.port.name().unwrap_or_default();
        let is_foreign =
            |name: &String| client.port_by_name(name).is_some_and(|port| !client.is_mine(&port));
        let connected: Vec<_> =
            self.port.get_connections().into_iter().filter(is_foreign).collect();

        self.seen.retain(|(name, _)| is_foreign(name) && !connected.contains(name));
        for (name, looks) in &mut self.seen {
            *looks += 1;
            remembered.retain(|other| other != name || *looks < LOOKS_TO_FORGET);
        }
        self.seen.retain(|&(_, looks)| looks < LOOKS_TO_FORGET);

        for name in connected {
            if !remembered.contains(&name) {
                remembered.push(name.clone());
            }
            self.seen.push((name, 0));
        }

        let is_new =
            |name: &&String| is_foreign(name) && self.seen.iter().all(|(seen, _)| seen != *name);
        for name in remembered.iter().filter(is_new) {
            let is_input = self.port.flags().contains(PortFlags::IS_INPUT);
            let (from, to) = if is_input { (name, &own_name) } else { (&own_name, name) };
            let _ = client.connect_ports_by_name(from, to);
        }
    }
}
