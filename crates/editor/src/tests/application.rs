//! The application's own tab and bar, over made-up devices that only record what is asked of them.

use super::*;
use crate::window_state::Tab;
use auricle_control::midi::MIDI_HEAD;
use auricle_core::error::{Error, ErrorKind, Result};
use auricle_core::formats::audio::{SampleFormat, WavWriter, save_responses};
use auricle_plugin::sync::lock;
use auricle_standalone::memory::Choices;
use auricle_standalone::midi_tracker::{MidiHandler, MidiPorts};
use auricle_standalone::routing::{DeviceName, Patch, Routing};
use auricle_standalone::station::Station;
use auricle_standalone::streams;
use auricle_standalone::supervisor::Supervisor;
use auricle_standalone::system::{AudioSystem, Connection, Device, Look, Running};
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;

#[derive(Default)]
struct Record {
    is_unplugged: AtomicBool,
    opened: Mutex<Option<Routing>>,
    greeting: Mutex<Vec<u8>>,
}

#[derive(Clone, Default)]
struct MadeUp(Arc<Record>);

impl AudioSystem for MadeUp {
    fn name(&self) -> &'static str {
        "Made up"
    }

    fn has_ports(&self) -> bool {
        false
    }

    fn devices(&self) -> Vec<Device> {
        let device = |name: &str, input_channels, output_channels| Device {
            name: DeviceName { id: name.to_lowercase(), name: name.to_owned() },
            input_channels,
            output_channels,
        };
        vec![device("Eight wires", 8, 0), device("Interface", 0, 4)]
    }

    fn connect(&self, routing: &Routing, _: &streams::Rig) -> Result<Box<dyn Connection>> {
        *lock(&self.0.opened) = Some(routing.clone());
        Ok(Box::new(self.clone()))
    }
}

impl Connection for MadeUp {
    fn look(&mut self, _: &mut Patch, _: &[String]) -> Result<Look> {
        if self.0.is_unplugged.load(Relaxed) {
            return Err(Error::new(ErrorKind::Io, "the output is not connected"));
        }
        Ok(Look::Running(Running { input: None, output: "made up".to_owned(), problem: None }))
    }
}

impl MidiPorts for MadeUp {
    fn names(&self) -> Vec<String> {
        vec!["Head Tracker".to_owned()]
    }

    fn open(
        &self,
        _: &str,
        greeting: &[u8],
        mut handler: MidiHandler,
    ) -> Result<Box<dyn std::any::Any>> {
        handler(&[0xB0, 16, 96]);
        *lock(&self.0.greeting) = greeting.to_vec();
        Ok(Box::new(()))
    }
}

fn application() -> (Rig, Arc<Station>, Arc<Record>, Supervisor) {
    let (mut rig, made_up) = (Rig::new(12), MadeUp::default());
    rig.host.is_processing.store(false, Relaxed);
    rig.host.applies_without_audio.store(true, Relaxed);

    let station = Arc::new(Station::new(
        rig.instance.clone(),
        vec![Box::new(made_up.clone())],
        Box::new(made_up.clone()),
        Choices::default(),
    ));
    rig.harness.state_mut().window.station = Some(station.clone());
    rig.run(2);
    (rig, station.clone(), made_up.0, Supervisor::start(station, None).unwrap())
}

#[test]
fn devices_are_chosen_and_an_unplugged_one_is_shown_until_it_returns() {
    let (mut rig, station, record, _supervisor) = application();
    assert!(!rig.shows("On export") && !rig.shows("bounce"));
    rig.click("Audio").until(|_| !lock(&station.offer).devices.is_empty());

    rig.choose("Listen to", "Eight wires")
        .choose("Play to", "Interface")
        .choose("Ears", "3 and 4")
        .choose("Buffer", "128 samples");
    rig.until(|_| {
        lock(&record.opened).as_ref().is_some_and(|routing| routing.buffer_frames == 128)
    });
    let opened = lock(&record.opened).clone().unwrap();
    assert_eq!(
        (&*opened.input.unwrap().id, opened.channel_count, opened.first_output_channel),
        ("eight wires", 8, 2)
    );

    record.is_unplugged.store(true, Relaxed);
    rig.until(|rig| rig.shows("The output is not connected"));
    record.is_unplugged.store(false, Relaxed);
    station.health.count_dropout();
    rig.until(|rig| rig.shows("Running.") && rig.shows("1 dropout"));
}

#[test]
fn a_dropped_stem_opens_its_mix_and_the_bar_plays_and_seeks() {
    let (mut rig, station, _, _supervisor) = application();
    for name in ["song.L.wav", "song.R.wav", "other.C.wav"] {
        save_responses(&rig.path(name), 48_000, &[&vec![0.1; 480_000]]).unwrap();
    }
    rig.harness.state_mut().window.tab = Tab::Tracking;
    rig.harness.state_mut().dropped_file = Some(rig.path("song.R.wav"));
    rig.until(|rig| rig.shows("Left marker"));
    let player = station.player().unwrap();
    assert_eq!((&*player.name, player.tracks.len()), ("song", 2));

    let middle = rig.node("Timeline").rect().center();
    rig.press(Key::Space).click_at(middle).click("In").click("Solo Right");
    assert!(player.is_playing.load(Relaxed) && player.is_looping.load(Relaxed));
    assert!((player.loop_s().start - 5.0).abs() < 0.1 && rig.shows("/ 0:10"));
    assert_eq!(lock(&player.switches).silenced() & 0b11, 0b01);

    rig.click("Close");
    rig.until(|rig| station.player().is_none() && rig.shows("Left top rear"));
}

#[test]
fn a_file_that_is_read_with_the_wrong_layout_says_so_and_can_be_read_again() {
    let (mut rig, station, _, _supervisor) = application();
    let mut writer =
        WavWriter::create(&rig.path("mix.wav"), 48_000, SampleFormat::Float32).unwrap();
    writer.write(&[0.1; 100], &[0.1; 100]).unwrap();
    writer.finish().unwrap();

    rig.click("Open…").give_file("mix.wav").choose("Layout", "5.1");
    rig.until(|rig| rig.shows("needs 6"));
    assert!(station.player().is_none());
    rig.choose("Layout", "As the file says").until(|_| station.player().is_some());
}

#[test]
fn a_midi_tracker_is_greeted_and_heard_on_the_chosen_port() {
    let (mut rig, station, record, _supervisor) = application();
    rig.click("Tracking")
        .choose("Source", "MIDI")
        .until(|_| !lock(&station.offer).midi_ports.is_empty());
    let count = MIDI_HEAD.count();
    rig.choose("Port", "Head Tracker").until(|_| lock(&record.greeting).first() == Some(&0xF0));
    assert!(MIDI_HEAD.count() > count);
}
