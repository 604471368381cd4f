//! The Tracking tab.

use super::{audio, tracker_advice};
use crate::repaint::WATCH_PERIOD;
use crate::rows;
use crate::session::Session;
use crate::sphere::{Camera, Sphere};
use crate::theme::{ACCENT, ALERT, DIM, WARM};
use crate::widgets::{REMAINING_WIDTH, alert, button, card, columns, note, primary, scrolling};
use auricle_control::axis_check::AxisCheck;
use auricle_control::feed::HeadFeed;
use auricle_control::watchdog::{Status, TrackerWatchdog};
use auricle_core::space::orientation::{Orientation, rotation};
use auricle_plugin::choice::{Choice, Tracker};
use auricle_plugin::problems::Origin;
use egui::{DragValue, Label, RichText, Sense, Stroke, Ui};
use nalgebra::Vector3;
use nice_plug::prelude::IntParam;

const HEAD_CAMERA: Camera = Camera { yaw_deg: 0.0, pitch_deg: -35.0 };

const SOURCE_HELP: &str = "With a tracker, the speakers stay in place when you turn your head.";
const DIALECT_HELP: &str =
    "Only for senders of /ypr, which disagree about its signs. The guided check works too.";
const ADM_OSC_HELP: &str = "A panner's positions count until you move the object here.";
const OTHER_DEVICES_HELP: &str = "Off, only programs on this computer can send. On, anything on \
    your network can, such as a phone.";
const GUIDED_CHECK_HELP: &str = "Face the front, click, and make three movements";
const INVERT_HELP: &str = "If the head in the picture moves the opposite way to yours";
const AXIS_ORDER_HELP: &str = "For a tracker that is mounted sideways";

/// The state of the Tracking tab.
#[derive(Default)]
pub struct TrackingView {
    watchdog: TrackerWatchdog,
    /// The guided check of the tracker's axes, while it runs.
    axis_check: Option<AxisCheck>,
}

impl TrackingView {
    /// Draws the connections, the head as it is turned now, and the axes.
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session<'_>) {
        let [mut left, mut middle, mut right] = columns(ui, [318.0, REMAINING_WIDTH, 290.0]);
        scrolling(&mut left, |ui| {
            card(ui, "Head tracker", |ui| self.head_tracker(ui, session));
            card(ui, "External panner", |ui| external_panner(ui, session));
            card(ui, "Network", |ui| network(ui, session));
        });

        // The advice stays until a tracker has been heard from, since its steps go on after the first.
        let has_tracker =
            session.instance.tracking.head_feed().is_some_and(|feed| feed.count() > 0);
        if has_tracker {
            card(&mut middle, "", |ui| head_pose(ui, session.instance.tracking.head()));
        } else {
            scrolling(&mut middle, |ui| {
                card(ui, "No tracker?", |ui| tracker_advice::show(ui, session))
            });
        }

        scrolling(&mut right, |ui| {
            let feed = session.instance.tracking.head_feed();
            card(ui, "Axes", |ui| {
                ui.add_enabled_ui(feed.is_some(), |ui| match feed {
                    Some(feed) if self.axis_check.is_some() => self.guided_check(ui, session, feed),
                    _ => self.axis_settings(ui, session, feed),
                });
            });
            card(ui, "Turn the head by hand", |ui| manual_rotation(ui, session));
        });
    }

    fn head_tracker(&mut self, ui: &mut Ui, session: &mut Session<'_>) {
        let params = &session.instance.params.tracker;
        session.controls.menu(ui, "Source", &params.source, SOURCE_HELP);

        let Choice(source) = session.controls.get(&params.source);
        match source {
            Tracker::Osc => {
                port_field(ui, "Port", &params.osc_port, session);
                session.controls.menu(ui, "Dialect", &params.dialect, DIALECT_HELP);
            }
            Tracker::OpenTrack => port_field(ui, "Port", &params.opentrack_port, session),
            Tracker::Midi if let Some(station) = &session.window.station => {
                audio::midi_port(ui, station)
            }
            Tracker::Midi => {
                note(ui, "Route the tracker's MIDI input to this plugin.");
            }
            _ => {
                note(ui, "No tracker is in use, and no port is open for one.");
                return;
            }
        }

        self.connection_status(ui, session);
    }

    fn connection_status(&mut self, ui: &mut Ui, session: &Session<'_>) {
        // A tracker that falls silent asks for no frame.
        ui.ctx().request_repaint_after(2 * WATCH_PERIOD);
        let feed = session.instance.tracking.head_feed();
        let status = feed.map(|feed| self.watchdog.observe(feed.count(), session.now_s));

        if let Some(problem) = session.instance.problems.of(Origin::HeadPort) {
            alert(ui, ALERT, problem);
            return;
        }
        match status {
            None => alert(ui, DIM, "Waiting for the audio to start."),
            Some(Status::Waiting) => alert(ui, WARM, "Waiting for the tracker."),
            Some(Status::Lost) => alert(ui, ALERT, "Tracker lost. The last pose is held."),
            Some(Status::Receiving(None)) => alert(ui, ACCENT, "Receiving."),
            Some(Status::Receiving(Some(rate_hz))) => {
                alert(ui, ACCENT, format!("Receiving {rate_hz:.0} poses a second."));
            }
        }
    }

    fn guided_check(&mut self, ui: &mut Ui, session: &mut Session<'_>, feed: &HeadFeed) {
        let Some(check) = &mut self.axis_check else { return };
        ui.ctx().request_repaint_after(WATCH_PERIOD / 4);

        let found_axes = check.observe(feed.reading());
        if let Some(axes) = found_axes {
            let params = &session.instance.params.tracker;
            session.controls.set(&params.axis_order, Choice(axes.order));
            for (param, is_inverted) in params.inversions().into_iter().zip(axes.inverted) {
                session.controls.set(param, is_inverted);
            }
            session.report(Ok("The tracker's axes are set.".to_owned()));
            self.axis_check = None;
            return;
        }

        ui.add(Label::new(RichText::new(check.instruction()).heading().color(ACCENT)).wrap());
        if button(ui, "Cancel", "Leave the axes as they are") {
            self.axis_check = None;
        }
    }

    fn axis_settings(&mut self, ui: &mut Ui, session: &mut Session<'_>, feed: Option<&HeadFeed>) {
        let params = &session.instance.params.tracker;
        ui.horizontal(|ui| {
            let wants_check = primary(ui, "Guided check", GUIDED_CHECK_HELP);

            let Some(feed) = feed else { return };
            if wants_check {
                feed.recentre();
                self.axis_check = Some(AxisCheck::new(feed.reading(), params.axes().dialect));
            }
        });

        session.controls.switch(ui, "Invert yaw", &params.invert_yaw, INVERT_HELP);
        session.controls.switch(ui, "Invert pitch", &params.invert_pitch, INVERT_HELP);
        session.controls.switch(ui, "Invert roll", &params.invert_roll, INVERT_HELP);
        session.controls.menu(ui, "Axis order", &params.axis_order, AXIS_ORDER_HELP);
    }
}

fn port_field(ui: &mut Ui, label: &str, param: &IntParam, session: &mut Session<'_>) {
    rows::labelled(ui, label, "The UDP port that the sender is set to", |ui, label| {
        // Dragging would open every port on the way.
        let mut port = session.controls.get(param);
        let field =
            DragValue::new(&mut port).range(1024..=65535).speed(0.0).update_while_editing(false);

        let response = ui.add_sized([72.0, 24.0], field).labelled_by(label.id);
        if response.on_hover_text("Click to type").changed() {
            session.controls.set(param, port);
        }
    });
}

fn external_panner(ui: &mut Ui, session: &mut Session<'_>) {
    let params = &session.instance.params.tracker;
    session.controls.switch(ui, "Place objects by ADM-OSC", &params.adm_osc, ADM_OSC_HELP);

    if session.controls.get(&params.adm_osc) {
        port_field(ui, "ADM-OSC port", &params.adm_osc_port, session);
        if let Some(problem) = session.instance.problems.of(Origin::ObjectPort) {
            alert(ui, ALERT, problem);
        }
    }
}

fn network(ui: &mut Ui, session: &mut Session<'_>) {
    let other_devices = &session.instance.params.tracker.other_devices;
    session.controls.switch(ui, "Allow other devices", other_devices, OTHER_DEVICES_HELP);
}

fn head_pose(ui: &mut Ui, head: Orientation) {
    let [yaw_deg, pitch_deg, roll_deg] = head.degrees().map(|angle_deg| angle_deg.round() as i32);
    ui.vertical_centered(|ui| {
        ui.label(format!("Yaw {yaw_deg}°    Pitch {pitch_deg}°    Roll {roll_deg}°"));
    });

    let (area, _) = ui.allocate_exact_size(ui.available_size(), Sense::hover());
    let sphere = Sphere::new(area, 36.0, HEAD_CAMERA);
    let painter = ui.painter();
    sphere.paint_grid(painter);
    sphere.paint_labels(painter, 12.0);

    let facing = sphere.project(rotation(head) * Vector3::x()).position;
    painter.line_segment([sphere.centre, facing], Stroke::new(1.5, ACCENT));
    painter.circle_filled(facing, 5.0, ACCENT);
    sphere.paint_head(painter, head);
}

fn manual_rotation(ui: &mut Ui, session: &mut Session<'_>) {
    let params = &session.instance.params;
    session.controls.slider(ui, "Yaw", &params.yaw, "Positive turns to the left.");
    session.controls.slider(ui, "Pitch", &params.pitch, "Positive looks up.");
    session.controls.slider(ui, "Roll", &params.roll, "Positive leans toward the right shoulder.");
}
