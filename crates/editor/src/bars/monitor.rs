//! The bar with the controls of a working day.

use crate::repaint::WATCH_PERIOD;
use crate::session::Session;
use crate::theme::{ACCENT, ALERT, DIM, WARM};
use crate::window_state::Tab;
use auricle_control::watchdog::{Status, TrackerWatchdog};
use auricle_plugin::choice::{Choice, Tracker};
use auricle_plugin::problems::Origin;
use egui::{Align, Button, Layout, RichText, Sense, Ui, vec2};

const LEVEL_HELP: &str = "The output gain. Many channels add up, so lower it if CLIP lights.";
const COMPARE_HELP: &str = "Plain stereo, with no ears, room or EQ, as loud as the binaural sound";
const BYPASS_HELP: &str =
    "Leaves the mix untouched. With too few outputs for that, folds it to stereo";
pub const ON_EXPORT_HELP: &str = "What a bounce gets while Auricle is on. Binaural holds your ears, room and \
    headphone EQ. Pass Through leaves the mix untouched, but only if the host says that it is exporting; \
    for a real-time bounce, use Bypass.";
pub const RECENTRE_HELP: &str = "Face your screen and click: that is now the front";

#[derive(Default)]
pub struct MonitorBar {
    watchdog: TrackerWatchdog,
}

impl MonitorBar {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session<'_>) {
        let (params, monitor) = (&session.instance.params, &session.instance.params.monitor);
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 6.0;
            of_width(ui, 236.0, |ui| {
                crate::rows::narrow_labels(ui, |ui| {
                    session.controls.slider(ui, "Level", &params.output_gain, LEVEL_HELP)
                })
            });
            session.controls.lit_switch(ui, ["Dim", "Dim", "20 dB lower"], &monitor.dim, WARM);
            session.controls.lit_switch(
                ui,
                ["Stereo", "Compare with stereo", COMPARE_HELP],
                &monitor.compare_stereo,
                WARM,
            );
            ui.separator();
            headphones(ui, session);
            ui.separator();
            self.tracker(ui, session);

            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                session.controls.lit_switch(
                    ui,
                    ["Bypass", "Bypass", BYPASS_HELP],
                    &monitor.bypass,
                    ALERT,
                );
                if session.window.station.is_some() {
                    return;
                }
                of_width(ui, 196.0, |ui| {
                    crate::rows::narrow_labels(ui, |ui| {
                        session.controls.menu(ui, "On export", &monitor.on_export, ON_EXPORT_HELP)
                    })
                });
            });
        });
    }

    fn tracker(&mut self, ui: &mut Ui, session: &mut Session<'_>) {
        let (instance, feed) = (session.instance, session.instance.tracking.head_feed());
        let is_off = session.controls.get(&instance.params.tracker.source) == Choice(Tracker::Off);
        if !is_off {
            // A tracker that falls silent asks for no frame.
            ui.ctx().request_repaint_after(4 * WATCH_PERIOD);
        }

        let (text, colour) =
            match feed.map(|feed| self.watchdog.observe(feed.count(), session.now_s)) {
                _ if is_off => ("No tracker", DIM),
                _ if instance.problems.of(Origin::HeadPort).is_some() => ("Port in use", ALERT),
                Some(Status::Receiving(_)) => ("Head tracked", ACCENT),
                Some(Status::Lost) => ("Head lost", ALERT),
                _ => ("No signal", WARM),
            };
        let (light, _) = ui.allocate_exact_size(vec2(10.0, 10.0), Sense::hover());
        ui.painter().circle_filled(light.center(), 4.0, colour);
        ui.label(RichText::new(text).color(colour));

        let recentre =
            ui.add_enabled(feed.is_some(), Button::new(RichText::new("Recentre").small()));
        if let Some(feed) = feed.filter(|_| recentre.on_hover_text(RECENTRE_HELP).clicked()) {
            feed.recentre();
        }
    }
}

fn of_width<R>(ui: &mut Ui, width: f32, contents: impl FnOnce(&mut Ui) -> R) {
    ui.allocate_ui_with_layout(vec2(width, 24.0), Layout::left_to_right(Align::Center), contents);
}

fn headphones(ui: &mut Ui, session: &mut Session<'_>) {
    let Some(profile) = session.headphones() else {
        ui.label(RichText::new("No headphone EQ").color(DIM));
        return;
    };
    let help =
        "Switches the headphone EQ on and off. Its preamp cut stays, so the level does not jump";
    session.controls.lit_switch(
        ui,
        ["EQ", "Headphone EQ on", help],
        &session.instance.params.monitor.headphone_eq,
        ACCENT,
    );

    of_width(ui, 130.0, |ui| {
        let name = ui.add(egui::Label::new(&profile.name).truncate().sense(Sense::CLICK));
        if name.clicked() && session.window.tab != Tab::Calibrate {
            session.window.tab = Tab::Headphones;
        }
    });
}
