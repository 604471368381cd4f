//! The application's Audio tab.

use crate::rows;
use crate::session::Session;
use crate::theme::{ACCENT, ALERT, WARM};
use crate::widgets::{REMAINING_WIDTH, alert, button, card, columns, note, scrolling};
use auricle_plugin::params::MAX_INPUTS;
use auricle_plugin::problems::Origin;
use auricle_plugin::sync::lock;
use auricle_standalone::routing::{DeviceName, Routing};
use auricle_standalone::station::Station;
use auricle_standalone::system::Device;
use egui::Ui;
use std::sync::atomic::Ordering::Relaxed;

const RATES_HZ: [u32; 6] = [44_100, 48_000, 88_200, 96_000, 176_400, 192_000];
const BUFFERS_FRAMES: [u32; 7] = [32, 64, 128, 256, 512, 1024, 2048];

const ROUTING_NOTE: &str = "Send your DAW's monitor outputs to a loopback device, and choose that as the input. \
    Choose your headphones as the output. The manual has the steps for Pro Tools, Logic and the Dolby Atmos Renderer.";
const PORTS_NOTE: &str = "Connect your DAW's monitor outputs to Auricle's inputs in a patchbay. The connections are \
    remembered, and made again when the DAW or the server comes back. The server sets the rate and the buffer.";
const COUNT_HELP: &str = "The bed and any objects after it. The Mix tab says which is which.";
const RATE_HELP: &str = "A device that cannot run at this rate stays at its own, and is resampled.";
const BUFFER_HELP: &str =
    "Shorter follows your head sooner. Choose a longer one if there are dropouts.";

pub fn show(ui: &mut Ui, session: &mut Session<'_>) {
    let Some(station) = session.window.station.as_deref() else { return };
    let (has_ports, devices) = (station.system().has_ports(), lock(&station.offer).devices.clone());
    let mut routing = lock(&station.choices).routing.clone();

    let mut wants_devices = false;
    let [mut left, mut right] = columns(ui, [REMAINING_WIDTH, 440.0]);
    scrolling(&mut left, |ui| {
        if station.systems.len() > 1 {
            wants_devices |= card(ui, "", |ui| system(ui, station, &mut routing));
        }
        if has_ports {
            return card(ui, "Input", |ui| channel_count(ui, &mut routing, MAX_INPUTS));
        }
        card(ui, "Input", |ui| input(ui, &mut routing, &devices));
        card(ui, "Output", |ui| output(ui, &mut routing, &devices));
        card(ui, "Timing", |ui| timing(ui, &mut routing));
        wants_devices |= button(ui, "Look for devices", "After you have plugged in a new one");
    });
    scrolling(&mut right, |ui| {
        card(ui, "Status", |ui| status(ui, station));
        card(ui, "From your DAW", |ui| note(ui, if has_ports { PORTS_NOTE } else { ROUTING_NOTE }));
    });

    lock(&station.choices).routing = routing;
    if wants_devices {
        station.look_for_devices();
    }
}

/// A menu of values with their names. One that is not on offer is added, as `missing` names it.
fn choose<T: Clone + PartialEq>(
    ui: &mut Ui,
    [label, help]: [&str; 2],
    value: &mut T,
    offered: impl IntoIterator<Item = (T, String)>,
    missing: impl FnOnce(&T) -> String,
) -> bool {
    let (mut values, mut names): (Vec<T>, Vec<String>) = offered.into_iter().unzip();
    let current = values.iter().position(|other| other == value).unwrap_or(values.len());
    if current == values.len() {
        names.push(missing(value));
        values.push(value.clone());
    }

    let chosen = rows::menu(ui, label, &names, current, help);
    if let Some(index) = chosen {
        *value = values.swap_remove(index);
    }
    chosen.is_some()
}

/// Returns whether it changed.
fn system(ui: &mut Ui, station: &Station, routing: &mut Routing) -> bool {
    let names: Vec<_> = station.systems.iter().map(|system| system.name()).collect();
    let chosen =
        rows::menu(ui, "System", &names, station.system_index(), "JACK serves PipeWire too.");
    if let Some(index) = chosen {
        routing.system = Some(names[index].to_owned());
    }
    chosen.is_some()
}

/// Returns the chosen device's count of channels, if it is there.
fn device(
    ui: &mut Ui,
    [label, help, without]: [&str; 3],
    chosen: &mut Option<DeviceName>,
    devices: &[Device],
    channels_of: impl Fn(&Device) -> usize,
) -> Option<usize> {
    let fitting = || devices.iter().filter(|&device| channels_of(device) > 0);
    let offered = fitting().map(|device| (Some(device.name.clone()), device.name.name.clone()));
    let name = |chosen: &Option<DeviceName>| {
        chosen.as_ref().map(|device| device.name.clone()).unwrap_or_default()
    };
    choose(
        ui,
        [label, help],
        chosen,
        [(None, without.to_owned())].into_iter().chain(offered),
        name,
    );

    fitting().find(|device| Some(&device.name) == chosen.as_ref()).map(channels_of)
}

fn input(ui: &mut Ui, routing: &mut Routing, devices: &[Device]) {
    let (texts, before) = (
        ["Listen to", "The loopback device that your DAW plays to.", "None"],
        routing.input.clone(),
    );
    let channels = device(ui, texts, &mut routing.input, devices, |device| device.input_channels);
    if routing.input.is_none() {
        return;
    }

    let (channels, before) =
        (channels.unwrap_or(MAX_INPUTS), (before, routing.first_input_channel));
    let number = |&channel: &usize| (channel + 1).to_string();
    let firsts = (0..channels).map(|channel| (channel, number(&channel)));
    choose(
        ui,
        ["First channel", "The device's channel that carries the mix's first."],
        &mut routing.first_input_channel,
        firsts,
        number,
    );

    if before != (routing.input.clone(), routing.first_input_channel) {
        routing.first_input_channel = routing.first_input_channel.min(channels - 1);
        routing.channel_count = routing.channel_count.min(channels - routing.first_input_channel);
    }
    channel_count(ui, routing, channels.saturating_sub(routing.first_input_channel));
}

fn channel_count(ui: &mut Ui, routing: &mut Routing, most: usize) {
    let counts = (1..=most.min(MAX_INPUTS)).map(|count| (count, count.to_string()));
    choose(ui, ["Channels", COUNT_HELP], &mut routing.channel_count, counts, usize::to_string);
}

fn output(ui: &mut Ui, routing: &mut Routing, devices: &[Device]) {
    let (texts, before) =
        (["Play to", "Your headphones.", "The computer's default"], routing.output.clone());
    let channels = device(ui, texts, &mut routing.output, devices, |device| device.output_channels)
        .unwrap_or(2);
    if routing.output != before {
        routing.first_output_channel = 0;
    }

    let pair = |&left: &usize| format!("{} and {}", left + 1, left + 2);
    let pairs = (0..channels.saturating_sub(1)).step_by(2).map(|left| (left, pair(&left)));
    choose(
        ui,
        ["Ears", "The device's channels for your left and right ear."],
        &mut routing.first_output_channel,
        pairs,
        pair,
    );
}

fn timing(ui: &mut Ui, routing: &mut Routing) {
    let rate = |rate_hz: &Option<u32>| {
        rate_hz.map_or("Each device's own".to_owned(), |hz| format!("{} kHz", hz as f32 / 1000.0))
    };
    let rates =
        [None].into_iter().chain(RATES_HZ.map(Some)).map(|rate_hz| (rate_hz, rate(&rate_hz)));
    choose(ui, ["Sample rate", RATE_HELP], &mut routing.sample_rate_hz, rates, rate);

    let buffer = |frames: &u32| format!("{frames} samples");
    choose(
        ui,
        ["Buffer", BUFFER_HELP],
        &mut routing.buffer_frames,
        BUFFERS_FRAMES.map(|frames| (frames, buffer(&frames))),
        buffer,
    );
}

fn status(ui: &mut Ui, station: &Station) {
    let running = match lock(&station.status).clone() {
        None => return alert(ui, WARM, "Opening the devices…"),
        Some(Err(error)) => {
            alert(ui, ALERT, error);
            note(ui, "Auricle tries again every second.");
            return;
        }
        Some(Ok(running)) => running,
    };
    match &running.problem {
        Some(problem) => alert(ui, ALERT, problem),
        None => alert(ui, ACCENT, "Running."),
    }

    let (health, drift_ppm) = (&station.health, station.health.drift_ppm.load(Relaxed));
    let file = station.player().map(|player| player.name.clone());
    let latency = format!(
        "{:.1} ms, of which Auricle adds {:.1}",
        1e3 * health.latency_s(),
        1e3 * health.added_latency_s()
    );
    let row = |ui: &mut Ui, label: &str, help: &str, text: String| {
        rows::labelled(ui, label, help, |ui, _| note(ui, text));
    };
    row(
        ui,
        "Hearing",
        "An open file takes the input's place.",
        file.or(running.input).unwrap_or("Only test sounds".to_owned()),
    );
    row(ui, "Playing to", "The output in use.", running.output);
    row(ui, "Latency", "From the input to your ears, as far as the devices report it.", latency);
    if drift_ppm != 0.0 {
        row(
            ui,
            "Drift",
            "How much faster the input's clock runs. Auricle follows it.",
            format!("{drift_ppm:+.0} ppm"),
        );
    }

    rows::labelled(ui, "Dropouts", "Gaps in the sound. A longer buffer prevents them.", |ui, _| {
        note(ui, health.dropouts.load(Relaxed).to_string());
        if health.dropouts.load(Relaxed) > 0 && button(ui, "Reset", "Count from 0 again") {
            health.dropouts.store(0, Relaxed);
        }
    });
}

/// For the Tracking tab.
pub fn midi_port(ui: &mut Ui, station: &Station) {
    let ports =
        lock(&station.offer).midi_ports.clone().into_iter().map(|name| (Some(name.clone()), name));
    let mut port = lock(&station.choices).midi_port.clone();
    let offered = [(None, "None".to_owned())].into_iter().chain(ports);
    if choose(ui, ["Port", "The tracker's MIDI input."], &mut port, offered, |port| {
        port.clone().unwrap_or_default()
    }) {
        lock(&station.choices).midi_port = port;
    }
    if let Some(problem) = station.instance.problems.of(Origin::MidiPort) {
        alert(ui, ALERT, problem);
    }
}
