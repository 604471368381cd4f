//! The top bar: the tabs, the output meter, undo and the window's menu.

use crate::history::Travel;
use crate::manual;
use crate::meters::MeterLevels;
use crate::session::Session;
use crate::theme::{ACCENT, DIM};
use crate::widgets::note;
use crate::window_state::Tab;
use egui::{Align, Button, Key, Layout, Modifiers, OpenUrl, RichText, Ui};

pub const ZOOMS_PERCENT: [u32; 6] = [75, 90, 100, 125, 150, 200];

/// Each tab, with its name and its help. The last is only the application's.
const TABS: [(Tab, &str, &str); 6] = [
    (Tab::Mix, "Mix", "Speakers, objects, downmix and levels"),
    (Tab::Room, "Room", "The room that the speakers stand in"),
    (Tab::Listener, "Ears", "Fit the sound to your ears"),
    (Tab::Headphones, "Headphones", "Correct the tone of your headphones"),
    (Tab::Tracking, "Tracking", "Head trackers and external panners"),
    (Tab::Audio, "Audio", "Devices, channels and latency"),
];

const EARS_PAGES: [(Tab, &str, &str); 4] = [
    (Tab::Listener, "Listener", "Your measurements and presets"),
    (Tab::Calibrate, "Calibrate", "Fit the sound to your ears by listening"),
    (Tab::Photo, "Photo", "Measure an ear or your head from a photo"),
    (Tab::Scan, "Scan", "Fit from a 3D scan of your head"),
];

pub fn is_in_ears(tab: Tab) -> bool {
    EARS_PAGES.iter().any(|&(page, ..)| page == tab)
}

/// A calibration locks the tabs and undo, since either would lose it.
pub fn show(
    ui: &mut Ui,
    session: &mut Session<'_>,
    is_calibrating: bool,
    meters: &mut MeterLevels,
) {
    ui.horizontal(|ui| {
        ui.label(RichText::new("AURICLE").size(17.0).color(ACCENT).extra_letter_spacing(3.0));
        ui.add_space(10.0);

        let shown = if is_in_ears(session.window.tab) { Tab::Listener } else { session.window.tab };
        let tabs = &TABS[..TABS.len() - usize::from(session.window.station.is_none())];
        ui.add_enabled_ui(!is_calibrating, |ui| tab_buttons(ui, session, tabs, shown));

        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.menu_button("Help", |ui| help_menu(ui, session));
            ui.menu_button("Zoom", |ui| zoom_menu(ui, session));
            ui.add_enabled_ui(!is_calibrating, |ui| history_buttons(ui, session));
            ui.add_space(10.0);
            meters.show_output(ui);
        });
    });
}

/// The row of pages inside the Ears tab.
pub fn show_ears_pages(ui: &mut Ui, session: &mut Session<'_>) {
    ui.horizontal(|ui| tab_buttons(ui, session, &EARS_PAGES, session.window.tab));
}

fn tab_buttons(ui: &mut Ui, session: &mut Session<'_>, tabs: &[(Tab, &str, &str)], shown: Tab) {
    ui.spacing_mut().item_spacing.x = 2.0;
    for &(tab, name, help) in tabs {
        if ui.selectable_label(tab == shown, name).on_hover_text(help).clicked() {
            session.window.tab = tab;
            session.window.presets.refresh();
            session.window.computer.refresh();
            if let (Tab::Audio | Tab::Tracking, Some(station)) = (tab, &session.window.station) {
                station.look_for_devices();
            }
        }
    }
}

/// Laid out from right to left.
fn history_buttons(ui: &mut Ui, session: &mut Session<'_>) {
    let takes_keys = ui.is_enabled() && !ui.ctx().text_edit_focused();
    let is_pressed = |ui: &Ui, modifiers: Modifiers, key: Key| {
        takes_keys && ui.input_mut(|input| input.consume_key(modifiers, key))
    };
    let wants_redo = is_pressed(ui, Modifiers::COMMAND | Modifiers::SHIFT, Key::Z)
        || is_pressed(ui, Modifiers::COMMAND, Key::Y);
    let wants_undo = is_pressed(ui, Modifiers::COMMAND, Key::Z);

    ui.spacing_mut().item_spacing.x = 2.0;
    for (travel, name, is_wanted) in
        [(Travel::Redo, "Redo", wants_redo), (Travel::Undo, "Undo", wants_undo)]
    {
        let button = ui.add_enabled(session.controls.history().can(travel), Button::new(name));
        if button.on_hover_text("For changes that were made in this window").clicked() || is_wanted
        {
            session.travel(travel);
        }
    }
}

fn zoom_menu(ui: &mut Ui, session: &mut Session<'_>) {
    for percent in ZOOMS_PERCENT {
        let zoom = percent as f32 / 100.0;
        if ui.selectable_label(ui.ctx().zoom_factor() == zoom, format!("{percent}%")).clicked() {
            ui.ctx().set_zoom_factor(zoom);
            let saved = session
                .window
                .computer
                .prefer(|preferences| preferences.zoom_percent = Some(percent));
            session.report_failure(saved);
        }
    }
}

fn help_menu(ui: &mut Ui, session: &mut Session<'_>) {
    if ui.button("Open the manual").clicked() {
        let url = session.window.computer.store().and_then(|store| manual::write(&store));
        if let Ok(url) = &url {
            ui.ctx().open_url(OpenUrl::new_tab(url));
        }
        session.report(url.map(|url| format!("The manual is at {url}")));
    }
    ui.separator();
    ui.label(RichText::new(concat!("Auricle ", env!("CARGO_PKG_VERSION"))).color(DIM));
    note(ui, "Rest the pointer on any control to see what it does.");
}
