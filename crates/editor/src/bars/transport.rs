//! The application's own bar: the file that plays, and how the devices are doing.

use crate::open_file;
use crate::repaint::{FRAME_PERIOD, WATCH_PERIOD};
use crate::session::Session;
use crate::theme::{ACCENT, ALERT, DIM, RAISED, SELECTED, TEXT, WARM};
use crate::widgets::{button, lit_button, sentence};
use crate::window_state::Tab;
use auricle_plugin::sync::lock;
use auricle_standalone::player::{Player, clock_time};
use auricle_standalone::station::Station;
use auricle_standalone::system::Running;
use egui::accesskit::Role;
use egui::{Align, Button, Key, Label, Layout, Rect, RichText, Sense, Ui, WidgetInfo, pos2, vec2};
use std::sync::atomic::Ordering::Relaxed;

const OPEN_HELP: &str =
    "Play a mix, its stems or an ADM master in place of the input. You can also drop one here";
const TIMELINE_HELP: &str = "Click or drag to move through the file. The arrow keys move by 5 s";
const HEALTH_HELP: &str = "The latency, and the gaps in the sound so far. Click for the Audio tab";
const ARROW_STEP_S: f64 = 5.0;

#[derive(Default)]
pub struct TransportBar {
    /// Where the timeline is being dragged to. It seeks when it is let go.
    dragged_to_s: Option<f64>,
}

impl TransportBar {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        session: &mut Session<'_>,
        station: &Station,
        is_space_pressed: bool,
    ) {
        let player = station.player();
        if let Some(player) = &player {
            // A listening test needs the ears to itself.
            if !ui.is_enabled() {
                player.is_playing.store(false, Relaxed);
            }
            if let Some(error) = lock(&player.failure).clone() {
                session.report(Err(error));
            }
        }

        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 6.0;
            if button(ui, "Open…", OPEN_HELP) {
                open_file::ask(session);
            }
            if session.window.chosen_mix.is_some() && button(ui, "Close", "Go back to the input") {
                open_file::close(session);
            }
            if let Some(player) = &player {
                buttons(ui, player, is_space_pressed);
            }

            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                health(ui, session, station);
                ui.separator();
                match &player {
                    Some(player) => self.timeline(ui, player),
                    None => input(ui, station),
                }
            });
        });
    }

    /// Laid out from right to left.
    fn timeline(&mut self, ui: &mut Ui, player: &Player) {
        let (shown_s, length_s) =
            (self.dragged_to_s.unwrap_or(player.position_s()), player.length_s());
        ui.add_sized(
            [96.0, 24.0],
            Label::new(format!("{} / {}", clock_time(shown_s), clock_time(length_s))),
        );

        let (area, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), 24.0), Sense::click_and_drag());
        let rail = area.shrink2(vec2(8.0, 9.0));
        response.widget_info(|| WidgetInfo::labeled(Role::Slider, true, "Timeline"));
        if let Some(pointer) = response.interact_pointer_pos() {
            self.dragged_to_s = Some(
                f64::from(((pointer.x - rail.left()) / rail.width()).clamp(0.0, 1.0)) * length_s,
            );
        }
        if !response.is_pointer_button_down_on()
            && let Some(time_s) = self.dragged_to_s.take()
        {
            player.seek(time_s);
        }

        let is_keyboard_free = ui.is_enabled()
            && ui.memory(|memory| memory.focused().is_none_or(|id| id == response.id));
        for (key, step_s) in [(Key::ArrowLeft, -ARROW_STEP_S), (Key::ArrowRight, ARROW_STEP_S)] {
            if is_keyboard_free && ui.input(|input| input.key_pressed(key)) {
                player.seek(player.position_s() + step_s);
            }
        }

        let x_of = |time_s: f64| rail.left() + (time_s / length_s) as f32 * rail.width();
        ui.painter().rect_filled(rail, 3, RAISED);
        ui.painter().rect_filled(rail.with_max_x(x_of(shown_s)), 3, SELECTED);
        if player.is_looping.load(Relaxed) {
            let looped = player.loop_s();
            let band = Rect::from_x_y_ranges(
                x_of(looped.start)..=x_of(looped.end),
                rail.top() - 6.0..=rail.top() - 3.0,
            );
            ui.painter().rect_filled(band, 1, WARM);
        }
        ui.painter().circle_filled(
            pos2(x_of(shown_s), rail.center().y),
            6.0,
            if response.has_focus() { TEXT } else { ACCENT },
        );
        response.on_hover_text(TIMELINE_HELP);
    }
}

fn buttons(ui: &mut Ui, player: &Player, is_space_pressed: bool) {
    let (is_playing, is_looping) =
        (player.is_playing.load(Relaxed), player.is_looping.load(Relaxed));
    let play =
        ui.add(Button::new(if is_playing { "Pause" } else { "Play" }).min_size(vec2(64.0, 24.0)));
    if play.on_hover_text("Or press Space").clicked() || (is_space_pressed && ui.is_enabled()) {
        player.is_playing.store(!is_playing, Relaxed);
    }
    if player.is_playing.load(Relaxed) {
        ui.ctx().request_repaint_after(FRAME_PERIOD);
    }

    let looping = ui.add(lit_button("Loop", is_looping, WARM).min_size(vec2(24.0, 22.0)));
    if looping.on_hover_text("Go round the whole file, or from In to Out").clicked() {
        player.is_looping.store(!is_looping, Relaxed);
        player.set_loop(0.0..f64::INFINITY);
    }

    let mut mark = |text: &str, help: &str| {
        ui.add(lit_button(text, false, WARM).min_size(vec2(24.0, 22.0)))
            .on_hover_text(help)
            .clicked()
    };
    if mark("In", "Loop from here") {
        player.set_loop(player.position_s()..player.loop_s().end);
        player.is_looping.store(true, Relaxed);
    }
    if mark("Out", "Loop up to here") {
        player.set_loop(player.loop_s().start..player.position_s());
        player.is_looping.store(true, Relaxed);
        player.seek(player.loop_s().start);
    }
}

fn input(ui: &mut Ui, station: &Station) {
    let (text, colour) = match lock(&station.status).clone() {
        None => ("Opening the devices…".to_owned(), DIM),
        Some(Err(error) | Ok(Running { problem: Some(error), .. })) => {
            (sentence(&error.to_string()), ALERT)
        }
        Some(Ok(Running { input: Some(input), output, .. })) => {
            (format!("In: {input}.   Out: {output}."), DIM)
        }
        Some(Ok(Running { output, .. })) => (format!("No input is chosen.   Out: {output}."), DIM),
    };
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        ui.add(Label::new(RichText::new(text).color(colour)).truncate())
    });
}

fn health(ui: &mut Ui, session: &mut Session<'_>, station: &Station) {
    // A dropout asks for no frame.
    ui.ctx().request_repaint_after(4 * WATCH_PERIOD);

    let latency_ms = 1000.0 * station.health.latency_s();
    let (text, colour) = match (&*lock(&station.status), station.health.dropouts.load(Relaxed)) {
        (Some(Err(_)), _) => ("No output".to_owned(), ALERT),
        (_, 0) => (format!("{latency_ms:.0} ms, no dropouts"), DIM),
        (_, 1) => (format!("{latency_ms:.0} ms, 1 dropout"), WARM),
        (_, count) => (format!("{latency_ms:.0} ms, {count} dropouts"), WARM),
    };
    if ui
        .add(Label::new(RichText::new(text).color(colour)).sense(Sense::CLICK))
        .on_hover_text(HEALTH_HELP)
        .clicked()
    {
        station.look_for_devices();
        session.window.tab = Tab::Audio;
    }
}
