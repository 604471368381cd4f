//! One frame of the window: the bars, and the chosen tab between them.

use crate::bars::{self, monitor::MonitorBar, transport::TransportBar};
use crate::controls::{Controls, ParamEdits};
use crate::dropped_files;
use crate::file_chooser::PathPrompt;
use crate::keyboard::{self, KeyClaim};
use crate::meters::MeterLevels;
use crate::open_file;
use crate::repaint::WATCH_PERIOD;
use crate::session::Session;
use crate::theme::{BACKGROUND, CARD, GAP};
use crate::views::Views;
use crate::window_state::{FileOutcome, WindowState};
use auricle_core::error::{ErrorKind, Result, contained};
use auricle_core::listener::store::Store;
use auricle_core::render::room::recipe::Room;
use auricle_plugin::choice::Choice;
use auricle_plugin::instance::Instance;
use auricle_plugin::problems::Origin;
use egui::{CentralPanel, Frame, Margin, Panel, Ui};
use nice_plug::prelude::ParamSetter;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// A host that has processed no block for this long has stopped.
const HOST_TIMEOUT_S: f64 = 1.0;

const PANIC_MESSAGE: &str = "the editor met an internal error, and started afresh";

/// Tells from the count of audio blocks whether the host is processing.
struct HostActivity {
    block_count: u32,
    last_change_s: f64,
}

impl HostActivity {
    fn observe(&mut self, block_count: u32, now_s: f64) {
        if block_count != self.block_count {
            self.block_count = block_count;
            self.last_change_s = now_s;
        }
    }

    fn is_processing(&self, now_s: f64) -> bool {
        now_s - self.last_change_s < HOST_TIMEOUT_S
    }
}

/// Everything that an open window keeps from one frame to the next.
pub struct App {
    instance: Arc<Instance>,
    edits: ParamEdits,
    /// What the tabs share.
    pub window: WindowState,
    /// What each tab keeps for itself.
    pub views: Views,
    /// A file for the next frame to open.
    pub dropped_file: Option<PathBuf>,
    monitor_bar: MonitorBar,
    transport_bar: TransportBar,
    meters: MeterLevels,
    host_activity: HostActivity,
}

impl App {
    /// Also ends any test sound or comparison that an earlier window left behind.
    pub fn new(instance: Arc<Instance>, path_prompt: PathPrompt, store: Result<Store>) -> Self {
        instance.audition.stop();
        instance.loudness.start();

        Self {
            instance,
            edits: ParamEdits::default(),
            window: WindowState::new(path_prompt, store),
            views: Views::default(),
            dropped_file: None,
            monitor_bar: MonitorBar::default(),
            transport_bar: TransportBar::default(),
            meters: MeterLevels::default(),
            host_activity: HostActivity { block_count: 0, last_change_s: f64::NEG_INFINITY },
        }
    }

    /// How much of the keyboard it needs, after this frame.
    pub fn key_claim(&self, ui: &Ui) -> KeyClaim {
        match (ui.ctx().text_edit_focused(), self.views.calibration.is_under_way()) {
            (true, _) => KeyClaim::Text,
            (false, true) => KeyClaim::Answers,
            (false, false) => KeyClaim::Navigation,
        }
    }

    /// Like [`App::show`], but a panic only resets the window, and never reaches the host.
    pub fn show_contained(&mut self, ui: &mut Ui, setter: &ParamSetter<'_>) {
        let drawn = contained(ErrorKind::Internal, PANIC_MESSAGE, || {
            self.show(ui, setter);
            Ok(())
        });

        if let Err(error) = drawn {
            let station = self.window.station.take();
            *self = Self::new(self.instance.clone(), PathPrompt::SystemDialog, Store::of_user());
            self.window.station = station;
            self.instance.problems.set(Origin::Editor, [error]);
        }
    }

    /// Draws one frame, and acts on its input.
    pub fn show(&mut self, ui: &mut Ui, setter: &ParamSetter<'_>) {
        let now_s = ui.input(|input| input.time);
        let is_space_pressed = keyboard::take_space(ui);
        self.meters.update(ui, &self.instance.meters, now_s);
        self.host_activity.observe(self.instance.meters.blocks.load(Relaxed), now_s);

        let session = &mut Session {
            instance: &self.instance,
            controls: Controls::new(setter, &mut self.edits),
            window: &mut self.window,
            is_host_processing: self.host_activity.is_processing(now_s),
            now_s,
        };
        let is_calibrating = self.views.calibration.is_under_way();
        if let Some(path) = self.dropped_file.take().filter(|_| !is_calibrating) {
            dropped_files::open(path, session);
        }
        let finished_file = session.window.files.poll(ui);
        match finished_file {
            Some(Ok(outcome)) => receive_file(outcome, &mut self.views, session),
            Some(Err(error)) => session.report(Err(error)),
            None => {}
        }

        Panel::top("tabs")
            .frame(bar_frame(9))
            .show(ui, |ui| bars::tabs::show(ui, session, is_calibrating, &mut self.meters));
        Panel::top("monitor").frame(bar_frame(7)).show(ui, |ui| self.monitor_bar.show(ui, session));
        if let Some(station) = session.window.station.clone() {
            Panel::top("transport").frame(bar_frame(7)).show(ui, |ui| {
                ui.add_enabled_ui(!is_calibrating, |ui| {
                    self.transport_bar.show(ui, session, &station, is_space_pressed)
                });
            });
        } else if !is_calibrating {
            bars::questions::show(ui, session);
        }
        Panel::bottom("status").frame(bar_frame(6)).show(ui, |ui| {
            ui.horizontal(|ui| bars::status::show(ui, session));
        });
        CentralPanel::default()
            .frame(Frame::new().fill(BACKGROUND).inner_margin(GAP))
            .show(ui, |ui| self.views.show(ui, session, &self.meters));

        end_frame(ui, session);
    }
}

fn bar_frame(vertical_margin: i8) -> Frame {
    Frame::new().fill(CARD).inner_margin(Margin::symmetric(14, vertical_margin))
}

/// Hands a file's contents to whatever uses them, whichever tab is on show by now.
fn receive_file(outcome: FileOutcome, views: &mut Views, session: &mut Session<'_>) {
    session.window.message = None;
    match outcome {
        FileOutcome::Preset(listener) => views.presets.import(*listener, session),
        FileOutcome::Sofa(set) => session.edit_listener(|listener| listener.sofa = Some(set)),
        FileOutcome::Headphones(profile) => session.set_headphones(profile),
        FileOutcome::AutoEqFolder(folder, results) => {
            views.headphones.receive_folder(&folder, results, session)
        }
        FileOutcome::Room(room) => {
            let params = &session.instance.params;
            session.edit_settings(|settings| settings.set_measured_room(room));
            session.controls.set(&params.room, Choice(Room::Measured));
        }
        FileOutcome::Photo(picture) => views.photo.receive(picture),
        FileOutcome::Scan(scan) => views.scan.receive(*scan),
        FileOutcome::Mix(path, player) => open_file::receive(path, player, session),
        FileOutcome::Written(path) => session.report(Ok(format!("Wrote {}.", path.display()))),
    }
}

fn end_frame(ui: &Ui, session: &mut Session<'_>) {
    // The audio thread goes back to the mix unless it keeps hearing from the window.
    let audition = &session.instance.audition;
    if audition.is_active() {
        audition.keep_alive();
        ui.ctx().request_repaint_after(WATCH_PERIOD);
    }

    session.instance.link.synchronize();
    session.controls.forget_settled_edits(session.now_s, session.is_host_processing);
    if !ui.input(|input| input.pointer.any_down()) {
        session.controls.end_gestures();
    }
    if session.is_host_processing && session.controls.has_unconfirmed_edits() {
        ui.ctx().request_repaint_after(WATCH_PERIOD);
    }
}
