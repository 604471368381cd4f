//! The Mix tab while the application has a file open: its tracks, and where they are now.

use super::input::Input;
use super::input_list::{metered_button, tighten};
use super::marker::Marker;
use super::settings::{DOWNMIX_HELP, LFE_GAIN_HELP};
use super::source_map::{SourceMap, paint_room};
use crate::meters::next_level;
use crate::session::Session;
use crate::theme::{ALERT, DIM, WARM};
use crate::widgets::{alert, lit_button, name_area, note, scrolling};
use crate::{open_file, rows};
use auricle_core::formats::text::excerpt;
use auricle_core::names::Named;
use auricle_core::offline::scene::Track;
use auricle_core::space::direction::vector;
use auricle_core::space::orientation::to_room;
use auricle_core::space::speaker::Speaker;
use auricle_core::space::words::in_words;
use auricle_plugin::instance::Audibility;
use auricle_plugin::sync::lock;
use auricle_standalone::player::{Player, Switches};
use egui::accesskit::Role;
use egui::{Label, RichText, Sense, Ui, Vec2, WidgetInfo, vec2};
use std::sync::atomic::Ordering::Relaxed;

/// Keeps an object that is at a speaker from hiding it.
const OBJECT_REACH: f32 = 0.85;

const LAYOUT_HELP: &str = "For a file that does not name its channels, or names them wrongly.";

/// The meter level of each of a file's channels, from 0 to 1.
#[derive(Default)]
pub struct FileLevels {
    levels: Vec<f32>,
    last_update_s: f64,
}

impl FileLevels {
    /// Takes the peaks since the last frame.
    pub fn update(&mut self, player: &Player, now_s: f64) -> &[f32] {
        let elapsed_s = (now_s - std::mem::replace(&mut self.last_update_s, now_s)) as f32;
        self.levels.resize(player.peaks.len(), 0.0);
        for (level, peak) in self.levels.iter_mut().zip(&player.peaks) {
            *level = next_level(*level, peak.swap(0.0, Relaxed), elapsed_s);
        }
        &self.levels
    }
}

/// A row for each track, with its mute and solo.
pub fn show_tracks(
    ui: &mut Ui,
    player: &Player,
    levels: &[f32],
    selected_channel: &mut Option<usize>,
) {
    tighten(ui);
    let mut switches = *lock(&player.switches);
    scrolling(ui, |ui| {
        for &Track { ref name, channel, .. } in &player.tracks {
            ui.horizontal(|ui| {
                ui.add_sized(
                    [22.0, 22.0],
                    Label::new(RichText::new((channel + 1).to_string()).small().color(DIM)),
                );
                let (name, is_selected) = (excerpt(name), *selected_channel == Some(channel));
                if metered_button(ui, &name, is_selected, levels[channel]) {
                    *selected_channel = (!is_selected).then_some(channel);
                }

                for (verb, bits, colour) in
                    [("Mute", &mut switches.muted, ALERT), ("Solo", &mut switches.soloed, WARM)]
                {
                    let is_on = *bits >> channel & 1 == 1;
                    let switch =
                        ui.add(lit_button(&verb[..1], is_on, colour).min_size(vec2(24.0, 22.0)));
                    switch.widget_info(|| {
                        WidgetInfo::selected(Role::CheckBox, true, is_on, format!("{verb} {name}"))
                    });
                    *bits ^= u128::from(switch.on_hover_text(verb).clicked()) << channel;
                }
            });
        }
    });
    *lock(&player.switches) = switches;
}

/// The room, with each object where the file has it now. Silent objects are left out, since a master
/// can have a hundred.
pub fn show_scene(
    ui: &mut Ui,
    session: &Session<'_>,
    player: &Player,
    levels: &[f32],
    map: &mut SourceMap,
) {
    let (area, view) = map.place_view(ui);
    let (head, switches) = (session.instance.tracking.head(), *lock(&player.switches));
    let is_silent = levels.iter().all(|&level| level == 0.0);

    let marker = |track: &Track| {
        let (place, channel) = (track.place_at(player.position_s())?, track.channel);
        let direction =
            if place.is_head_locked { to_room(head, place.direction) } else { place.direction };
        let (input, reach) = match track.speaker {
            Some(speaker) => (Input::Speaker(speaker), 1.0),
            None if levels[channel] == 0.0
                && !is_silent
                && map.selected_channel != Some(channel) =>
            {
                return None;
            }
            None => (Input::Object(channel), OBJECT_REACH * place.reach),
        };
        let point = vector(direction) * reach;
        Some(Marker {
            channel,
            input,
            point,
            place: view.project(point),
            offset: Vec2::ZERO,
            audibility: audibility(switches, channel),
        })
    };
    let mut markers: Vec<_> = player.tracks.iter().filter_map(marker).collect();
    Marker::sort(&mut markers, map.selected_channel);
    paint_room(ui.painter(), area, &view, &markers, head);

    for marker in markers {
        let Some(track) = player.tracks.iter().find(|track| track.channel == marker.channel) else {
            continue;
        };
        marker.paint(
            ui.painter(),
            levels[marker.channel],
            map.selected_channel == Some(marker.channel),
        );

        let response =
            ui.interact(marker.bounds(), ui.make_persistent_id(marker.channel), Sense::CLICK);
        name_area(&response, &format!("{} marker", excerpt(&track.name)));
        if response.clicked() {
            map.selected_channel = Some(marker.channel);
        }
        response.on_hover_ui(|ui| {
            let place = track.place_at(player.position_s()).map(|place| in_words(place.direction));
            ui.label(format!("{}: {}.", excerpt(&track.name), place.unwrap_or_default()));
        });
    }
}

fn audibility(switches: Switches, channel: usize) -> Audibility {
    match [switches.silenced(), switches.soloed].map(|bits| bits >> channel & 1 == 1) {
        [true, _] => Audibility::Silenced,
        [_, true] => Audibility::Soloed,
        _ => Audibility::Heard,
    }
}

/// How the file is read and heard. Without a `player`, it could not be read that way.
pub fn show_settings(ui: &mut Ui, session: &mut Session<'_>, player: Option<&Player>) {
    let Some(mut chosen) = session.window.chosen_mix.clone() else { return };
    let file_name = chosen.path.file_name().unwrap_or_default().to_string_lossy();
    ui.add(Label::new(player.map_or(&*file_name, |player| &player.name)).truncate());
    if let Some(player) = player {
        note(
            ui,
            format!(
                "{} channels at {} kHz.",
                player.peaks.len(),
                player.sample_rate_hz as f32 / 1000.0
            ),
        );
    }

    let mut has_changed = optional_menu(ui, "Layout", &mut chosen.layout)
        | optional_menu(ui, "Order", &mut chosen.order);
    if let Some(Player { programme_names: names, .. }) = player
        && chosen.programme < names.len()
        && names.len() > 1
        && let Some(index) =
            rows::menu(ui, "Programme", names, chosen.programme, "This master holds several mixes.")
    {
        (chosen.programme, has_changed) = (index, true);
    }
    if has_changed {
        session.window.files.work_on(chosen.path.clone(), |_| open_file::read_as(chosen));
    }

    let Some(player) = player else {
        return alert(
            ui,
            WARM,
            "It could not be opened. If its layout is in doubt, choose one here.",
        );
    };
    let params = &session.instance.params;
    session.controls.menu(ui, "Downmix", &params.monitor.downmix, DOWNMIX_HELP);
    if player.tracks.iter().any(|track| track.speaker == Some(Speaker::Lfe)) {
        session.controls.slider(ui, "LFE gain", &params.lfe_gain, LFE_GAIN_HELP);
    }
    // The menus above answer the advice about flags.
    for warning in player.warnings.iter().filter(|warning| !warning.contains("--programme")) {
        alert(ui, WARM, warning);
    }
}

/// Returns whether the choice changed.
fn optional_menu<T: Named>(ui: &mut Ui, label: &str, choice: &mut Option<T>) -> bool {
    let names = [&["As the file says"], T::LABELS].concat();
    let chosen =
        rows::menu(ui, label, &names, choice.map_or(0, |choice| choice.index() + 1), LAYOUT_HELP);
    if let Some(index) = chosen {
        *choice = index.checked_sub(1).map(|index| T::CHOICES[index]);
    }
    chosen.is_some()
}
