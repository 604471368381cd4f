//! The Mix tab.

mod file;
mod input;
mod input_list;
mod loudness;
mod marker;
mod settings;
mod source_map;
mod speaker_check;

use crate::meters::MeterLevels;
use crate::session::Session;
use crate::sphere::Camera;
use crate::widgets::{REMAINING_WIDTH, button, card, columns, note, primary, scrolling};
use crate::window_state::Tab;
use auricle_core::listener::profile::Listener;
use auricle_core::space::bed::Bed;
use auricle_core::space::speaker::Speaker;
use auricle_standalone::player::Player;
use egui::{Align, Layout, Ui};
use file::FileLevels;
use input::Input;
use source_map::SourceMap;
use speaker_check::SpeakerCheck;

const COLUMN_WIDTHS: [f32; 3] = [236.0, REMAINING_WIDTH, 318.0];

/// The state of the Mix tab.
#[derive(Default)]
pub struct MixView {
    map: SourceMap,
    speaker_check: SpeakerCheck,
    file_levels: FileLevels,
}

impl MixView {
    /// Draws the inputs, the room, the settings and the meters.
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session<'_>, meters: &MeterLevels) {
        if session.window.chosen_mix.is_some() {
            return self.show_file(ui, session, meters);
        }

        let bed = session.instance.bed();
        self.speaker_check.advance(ui, session, &bed);

        // During the check, the meters show what is heard, which is not the inputs.
        let mut levels = meters.inputs().to_vec();
        if let Some(channel) = self.speaker_check.channel() {
            levels.fill(0.0);
            levels[channel] = 1.0;
        }

        let [mut left, mut middle, mut right] = columns(ui, COLUMN_WIDTHS);
        if input_list::has_groups(session, &bed) {
            card(&mut left, "", |ui| input_list::show_groups(ui, session, &bed));
        }
        card(&mut left, "Inputs", |ui| {
            input_list::show(ui, session, &bed, &levels, &mut self.map.selected_channel);
        });

        if session.listener() == Listener::default() {
            card(&mut middle, "", |ui| offer_to_fit(ui, session));
        }
        card(&mut middle, "", |ui| {
            self.toolbar(ui, session, &bed, true);
            self.map.show(ui, session, &bed, &levels);
        });

        scrolling(&mut right, |ui| {
            settings::show(
                ui,
                session,
                &bed,
                self.map.selected_channel,
                self.map.are_speakers_locked,
            );
            card(ui, "Loudness", |ui| loudness::show(ui, session, meters.reduction_db));
        });
    }

    fn show_file(&mut self, ui: &mut Ui, session: &mut Session<'_>, meters: &MeterLevels) {
        self.speaker_check.stop(session);
        let player = session.player();
        let [mut left, mut middle, mut right] = columns(ui, COLUMN_WIDTHS);
        if let Some(player) = &player {
            let levels = self.file_levels.update(player, session.now_s);
            card(&mut left, "Tracks", |ui| {
                file::show_tracks(ui, player, levels, &mut self.map.selected_channel)
            });
            card(&mut middle, "", |ui| self.show_file_scene(ui, session, player));
        }

        scrolling(&mut right, |ui| {
            card(ui, "File", |ui| file::show_settings(ui, session, player.as_deref()));
            card(ui, "Loudness", |ui| loudness::show(ui, session, meters.reduction_db));
        });
    }

    fn show_file_scene(&mut self, ui: &mut Ui, session: &Session<'_>, player: &Player) {
        ui.horizontal(|ui| camera_buttons(ui, &mut self.map.camera));
        let levels = self.file_levels.update(player, session.now_s);
        file::show_scene(ui, session, player, levels, &mut self.map);
    }

    /// The room alone, for the Room tab. `levels` has a meter level for each channel.
    pub fn show_speakers(&mut self, ui: &mut Ui, session: &mut Session<'_>, levels: &[f32]) {
        if let Some(player) = session.player() {
            return self.show_file_scene(ui, session, &player);
        }

        let bed = session.instance.bed();
        self.toolbar(ui, session, &bed, false);
        self.map.show(ui, session, &bed, levels);
    }

    /// Gives the mix back, if the speaker check is running.
    pub fn stop_speaker_check(&mut self, session: &Session<'_>) {
        self.speaker_check.stop(session);
    }

    fn toolbar(&mut self, ui: &mut Ui, session: &mut Session<'_>, bed: &Bed, can_check: bool) {
        ui.horizontal(|ui| {
            camera_buttons(ui, &mut self.map.camera);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if can_check {
                    self.speaker_check_button(ui, session, bed);
                }
                if !bed.speakers().is_empty() {
                    self.lock_buttons(ui, session);
                }
            });
        });

        if let Some(channel) = self.speaker_check.channel() {
            let name = Input::of(bed, channel).name();
            ui.label(format!("Playing channel {}: {name}", channel + 1));
            session.warn_if_silent(ui);
        }
    }

    fn lock_buttons(&mut self, ui: &mut Ui, session: &mut Session<'_>) {
        let is_locked = &mut self.map.are_speakers_locked;
        *is_locked ^= button(
            ui,
            if *is_locked { "Unlock speakers" } else { "Lock" },
            "Locked speakers cannot be moved by accident",
        );

        let all =
            Speaker::ALL.iter().filter_map(|&speaker| session.instance.params.speaker(speaker));
        let offsets: Vec<_> =
            all.flat_map(|offsets| [&offsets.azimuth, &offsets.elevation]).collect();
        let is_any_moved = offsets.iter().any(|&offset| session.controls.get(offset) != 0.0);
        if is_any_moved && button(ui, "Reset", "Put every speaker back in its standard place") {
            for offset in offsets {
                session.controls.set(offset, 0.0);
            }
        }
    }

    fn speaker_check_button(&mut self, ui: &mut Ui, session: &mut Session<'_>, bed: &Bed) {
        if self.speaker_check.channel().is_some() {
            if button(ui, "Stop", "End the speaker check") {
                self.speaker_check.stop(session);
            }
        } else if !bed.speakers().is_empty()
            && button(ui, "Check", "Play a sound from each speaker in turn")
        {
            self.speaker_check.start(session, bed);
        }
    }
}

fn offer_to_fit(ui: &mut Ui, session: &mut Session<'_>) {
    ui.horizontal_wrapped(|ui| {
        if primary(ui, "Fit to my ears", "Two measurements and a short listening test") {
            session.window.tab = Tab::Listener;
        }
        note(ui, "You hear average ears.");
    });
}

fn camera_buttons(ui: &mut Ui, camera: &mut Camera) {
    ui.spacing_mut().item_spacing.x = 2.0;
    ui.selectable_value(camera, Camera::TOP, "Top").on_hover_text("From above");
    ui.selectable_value(camera, Camera::BACK, "Back").on_hover_text("From behind you");

    let is_free = ![Camera::TOP, Camera::BACK].contains(camera);
    let free = ui.selectable_label(is_free, "3D");
    if free.on_hover_text("Drag the background to turn the view").clicked() {
        *camera = Camera::ANGLED;
    }
}
