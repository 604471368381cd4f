//! The thread that keeps the chosen devices open, takes them up again when they return, and saves
//! the settings.

use crate::memory::Memory;
use crate::midi_tracker::MidiTracker;
use crate::parameters::DirectHost;
use crate::player::Player;
use crate::renderer::FADE_S;
use crate::routing::Routing;
use crate::station::{Offer, Station};
use crate::streams::Rig;
use crate::system::{Connection, Look, Running};
use auricle_core::error::{ErrorKind, Result, contained};
use auricle_plugin::choice::Tracker;
use auricle_plugin::problems::Origin;
use auricle_plugin::sync::lock;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

const LOOK_PERIOD: Duration = Duration::from_millis(100);
const RETRY_PERIOD: Duration = Duration::from_secs(1);
const SAVE_PERIOD: Duration = Duration::from_secs(2);

/// Beyond the latency, for a fade to reach the headphones.
const CLOSING_ALLOWANCE_S: f32 = 0.03;

/// Dropping it fades the sound out, closes the devices and saves.
pub struct Supervisor {
    should_stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Supervisor {
    /// Without a `memory`, nothing is saved.
    pub fn start(station: Arc<Station>, mut memory: Option<Memory>) -> Result<Self> {
        let should_stop = Arc::new(AtomicBool::new(false));
        let stop = should_stop.clone();

        let work = move || {
            let mut sound = Sound {
                station: &station,
                connection: None,
                routing: None,
                player: None,
                retry_at: Instant::now(),
            };
            let (mut tracker, mut saved_at) = (MidiTracker::default(), Instant::now());
            while !stop.load(Relaxed) {
                sound.follow();
                follow_tracker(&station, &mut tracker);
                update_offer(&station);
                if saved_at.elapsed() > SAVE_PERIOD {
                    save(&station, &mut memory);
                    saved_at = Instant::now();
                }
                std::thread::park_timeout(LOOK_PERIOD);
            }
            save(&station, &mut memory);
            sound.close();
        };
        let thread = std::thread::Builder::new().name("auricle-devices".into()).spawn(work)?;
        Ok(Self { should_stop, thread: Some(thread) })
    }
}

impl Drop for Supervisor {
    fn drop(&mut self) {
        self.should_stop.store(true, Relaxed);
        if let Some(thread) = self.thread.take() {
            thread.thread().unpark();
            let _ = thread.join();
        }
    }
}

/// The connection, and what it was made for.
struct Sound<'a> {
    station: &'a Station,
    connection: Option<Box<dyn Connection>>,
    routing: Option<Routing>,
    player: Option<Arc<Player>>,
    retry_at: Instant,
}

impl Sound<'_> {
    fn follow(&mut self) {
        let (routing, player) =
            (lock(&self.station.choices).routing.clone(), self.station.player());
        let is_same_file =
            player.as_ref().map(Arc::as_ptr) == self.player.as_ref().map(Arc::as_ptr);
        if self.routing.as_ref() != Some(&routing) || !is_same_file {
            self.close();
            (self.routing, self.player, self.retry_at) =
                (Some(routing.clone()), player, Instant::now());
        }

        match contained(ErrorKind::Internal, "the audio driver failed", || self.look(&routing)) {
            Ok(None) => {}
            Ok(Some(Look::Running(running))) => self.show(Ok(running)),
            Ok(Some(Look::Outdated)) => self.close(),
            Err(error) => {
                self.show(Err(error));
                self.close();
                self.retry_at = Instant::now() + RETRY_PERIOD;
            }
        }
    }

    /// `None` while it waits to try again.
    fn look(&mut self, routing: &Routing) -> Result<Option<Look>> {
        let station = self.station;
        if self.connection.is_none() && Instant::now() >= self.retry_at {
            let rig = Rig::new(
                station.instance.clone(),
                station.health.clone(),
                self.player.clone(),
                routing.channel_count,
            );
            self.connection = Some(station.system().connect(routing, &rig)?);
        }
        let Some(connection) = &mut self.connection else { return Ok(None) };

        // With a file open the bus has no bed, so the ports keep their names.
        let names = if self.player.is_some() {
            Vec::new()
        } else {
            input_names(station, routing.channel_count)
        };
        let mut patch = lock(&station.choices).patch.clone();
        let look = connection.look(&mut patch, &names)?;
        lock(&station.choices).patch = patch;
        Ok(Some(look))
    }

    fn show(&self, status: Result<Running>) {
        let mut shown = lock(&self.station.status);
        if shown.as_ref() != Some(&status) {
            *shown = Some(status);
            self.station.instance.meters.request_redraw();
        }
    }

    fn close(&mut self) {
        if self.connection.is_some() {
            let health = &self.station.health;
            health.is_closing.store(true, Relaxed);
            std::thread::sleep(Duration::from_secs_f32(
                (FADE_S + health.latency_s() + CLOSING_ALLOWANCE_S).min(0.5),
            ));
            self.connection = None;
        }
    }
}

/// As in "05_Ls", so that patchbays sort them by channel.
fn input_names(station: &Station, channel_count: usize) -> Vec<String> {
    let bed = station.instance.bed();
    let name = |channel: usize| {
        let role = match (bed.speakers().get(channel), channel.checked_sub(bed.channel_count())) {
            (Some(speaker), _) => speaker.name().to_owned(),
            (_, Some(object)) => format!("object_{}", object + 1),
            _ => "ambisonic".to_owned(),
        };
        format!("{:02}_{role}", channel + 1)
    };
    (0..channel_count).map(name).collect()
}

fn follow_tracker(station: &Station, tracker: &mut MidiTracker) {
    let is_midi = station.instance.params.tracker.source.value().0 == Tracker::Midi;
    let port = lock(&station.choices).midi_port.clone().filter(|_| is_midi);
    station.instance.problems.set(Origin::MidiPort, tracker.follow(&*station.midi_ports, port));
}

fn update_offer(station: &Station) {
    if station.wants_offer.swap(false, Relaxed) {
        let offer =
            Offer { devices: station.system().devices(), midi_ports: station.midi_ports.names() };
        *lock(&station.offer) = offer;
        station.instance.meters.request_redraw();
    }
}

fn save(station: &Station, memory: &mut Option<Memory>) {
    let Some(memory) = memory else { return };
    let choices = lock(&station.choices).clone();
    let outcome = memory.save(choices, &DirectHost(station.instance.params.clone()));
    station.instance.problems.set(Origin::Saving, outcome.err());
}
