//! A JACK client with named ports, which serves PipeWire too. Its input and output share one clock.

mod patchbay;

use auricle_core::error::{Error, ErrorKind, Result};
use auricle_standalone::health::Health;
use auricle_standalone::renderer::Renderer;
use auricle_standalone::routing::{Patch, Routing};
use auricle_standalone::streams::{Playout, Rig};
use auricle_standalone::system::{AudioSystem, Connection, Device, Look, Running, described};
use jack::{
    AsyncClient, AudioIn, AudioOut, Client, ClientOptions, ClientStatus, Control, LatencyType,
    NotificationHandler, Port, ProcessHandler, ProcessScope, Unowned,
};
use patchbay::Patchbay;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub struct Jack(());

impl Jack {
    /// The library would print five lines at every attempt to find a server, even at those of ALSA's
    /// JACK device.
    pub fn hushed() -> Self {
        if jack::jack_sys::library().is_ok() {
            jack::set_logger(jack::LoggerType::None);
        }
        Self(())
    }
}

impl AudioSystem for Jack {
    fn name(&self) -> &'static str {
        "JACK"
    }

    fn has_ports(&self) -> bool {
        true
    }

    fn devices(&self) -> Vec<Device> {
        Vec::new()
    }

    fn connect(&self, routing: &Routing, rig: &Rig) -> Result<Box<dyn Connection>> {
        if jack::jack_sys::library().is_err() {
            return Err(Error::new(
                ErrorKind::NotFound,
                "JACK is not installed; for PipeWire, install pipewire-jack",
            ));
        }
        let (client, _) = Client::new("Auricle", ClientOptions::NO_START_SERVER)
            .map_err(|_| Error::new(ErrorKind::NotFound, "the JACK server is not running"))?;

        let input = |channel: usize| {
            client.register_port(&format!("in_{:02}", channel + 1), AudioIn::default())
        };
        let inputs = (0..routing.channel_count)
            .map(input)
            .collect::<std::result::Result<Vec<_>, _>>()
            .map_err(refusal)?;
        let output = |name: &str| client.register_port(name, AudioOut::default()).map_err(refusal);
        let outputs = [output("out_left")?, output("out_right")?];
        let patchbay = Patchbay::new(
            inputs.iter().map(Port::clone_unowned).collect(),
            outputs.iter().map(Port::clone_unowned).collect(),
        );

        let rate_hz = client.sample_rate();
        let work = if rig.wants_input() {
            Work::Input(Box::new(rig.duplex(rate_hz)?))
        } else {
            Work::File(rig.alone(rate_hz)?)
        };
        let has_stopped = Arc::new(AtomicBool::new(false));
        let notices = Notices { health: rig.health.clone(), has_stopped: has_stopped.clone() };
        let client =
            client.activate_async(notices, Process { inputs, outputs, work }).map_err(refusal)?;

        Ok(Box::new(JackConnection {
            client,
            patchbay,
            has_stopped,
            health: rig.health.clone(),
            rate_hz,
            has_input: rig.wants_input(),
        }))
    }
}

fn refusal(cause: jack::Error) -> Error {
    Error::new(ErrorKind::Io, format!("the JACK server refused Auricle: {cause}"))
}

enum Work {
    Input(Box<Renderer>),
    File(Playout),
}

struct Process {
    inputs: Vec<Port<AudioIn>>,
    outputs: [Port<AudioOut>; 2],
    work: Work,
}

impl ProcessHandler for Process {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        let [left, right] = self.outputs.each_mut().map(|port| port.as_mut_slice(scope));
        let frame_count = left.len();
        let write = |frame: usize, ears: [f32; 2]| [left[frame], right[frame]] = ears;

        match &mut self.work {
            Work::Input(renderer) => renderer.render(
                frame_count,
                |channel, frames, samples| {
                    samples.copy_from_slice(&self.inputs[channel].as_slice(scope)[frames])
                },
                write,
            ),
            // Only a bridge between two clocks asks for the time.
            Work::File(playout) => playout.run(frame_count, 0.0, write),
        }
        Control::Continue
    }
}

struct Notices {
    health: Arc<Health>,
    has_stopped: Arc<AtomicBool>,
}

#[allow(
    unsafe_code,
    reason = "JACK calls `shutdown` as it would a signal handler, and storing to an atomic is safe there"
)]
impl NotificationHandler for Notices {
    unsafe fn shutdown(&mut self, _: ClientStatus, _: &str) {
        self.has_stopped.store(true, Relaxed);
    }

    fn xrun(&mut self, _: &Client) -> Control {
        self.health.count_dropout();
        Control::Continue
    }
}

struct JackConnection {
    client: AsyncClient<Notices, Process>,
    patchbay: Patchbay,
    has_stopped: Arc<AtomicBool>,
    health: Arc<Health>,
    rate_hz: u32,
    has_input: bool,
}

impl Connection for JackConnection {
    fn look(&mut self, patch: &mut Patch, input_names: &[String]) -> Result<Look> {
        if self.has_stopped.load(Relaxed) {
            return Err(Error::new(ErrorKind::Io, "the JACK server has stopped"));
        }
        let client = self.client.as_client();
        if client.sample_rate() != self.rate_hz {
            return Ok(Look::Outdated);
        }

        self.patchbay.name_inputs(input_names);
        let problem = self.patchbay.follow(client, patch);

        let latency_s = |port: &Port<Unowned>, way: LatencyType| {
            port.get_latency_range(way).1 as f32 / self.rate_hz as f32
        };
        let (input, output) = self.patchbay.first_ports();
        self.health.input_latency_s.store(
            if self.has_input { latency_s(input, LatencyType::Capture) } else { 0.0 },
            Relaxed,
        );
        self.health.output_latency_s.store(latency_s(output, LatencyType::Playback), Relaxed);

        let output = described("JACK", self.rate_hz);
        Ok(Look::Running(Running {
            input: self.has_input.then(|| output.clone()),
            output,
            problem,
        }))
    }
}
