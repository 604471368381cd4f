//! The Mix tab's groups and input channels, each with its mute and solo.

use super::input::Input;
use crate::controls::Controls;
use crate::session::Session;
use crate::theme::{ACCENT, ALERT, DIM, WARM};
use crate::widgets::scrolling;
use auricle_core::names::Named;
use auricle_core::space::bed::Bed;
use auricle_plugin::monitor_params::Group;
use egui::{Atom, Button, Label, RichText, Ui, vec2};
use nice_plug::prelude::BoolParam;

/// The space at the right of a row for mute and solo.
const SWITCHES_WIDTH: f32 = 58.0;

fn mute_and_solo(
    ui: &mut Ui,
    controls: &mut Controls<'_>,
    name: &str,
    mute: &BoolParam,
    solo: &BoolParam,
) {
    controls.lit_switch(ui, ["M", &format!("Mute {name}"), "Mute"], mute, ALERT);
    controls.lit_switch(ui, ["S", &format!("Solo {name}"), "Solo"], solo, WARM);
}

pub fn tighten(ui: &mut Ui) {
    ui.spacing_mut().item_spacing = vec2(3.0, 2.0);
    ui.spacing_mut().button_padding = vec2(5.0, 2.0);
    ui.spacing_mut().interact_size.y = 22.0;
}

/// Whether groups are worth showing. A switch that is on always is.
pub fn has_groups(session: &Session<'_>, bed: &Bed) -> bool {
    let groups = Group::ALL.iter().map(|&group| session.instance.params.monitor.group(group));
    let is_any_on = groups
        .flat_map(|group| [&group.mute, &group.solo])
        .any(|switch| session.controls.get(switch));
    is_any_on || (bed.ambisonic_order().is_none() && session.instance.bus.input_count() > 2)
}

/// Draws a row for each group that the bus has, or that is muted or soloed all the same.
pub fn show_groups(ui: &mut Ui, session: &mut Session<'_>, bed: &Bed) {
    tighten(ui);
    let has_objects = session.instance.bus.input_count() > bed.channel_count();
    for &group in Group::ALL {
        let params = session.instance.params.monitor.group(group);
        let is_present = bed.speakers().iter().any(|&speaker| Group::of(speaker) == group)
            || (group == Group::Objects && has_objects);
        if is_present || session.controls.get(&params.mute) || session.controls.get(&params.solo) {
            ui.horizontal(|ui| {
                ui.label(group.label());
                ui.add_space(ui.available_width() - SWITCHES_WIDTH + 3.0);
                mute_and_solo(
                    ui,
                    &mut session.controls,
                    &format!("the {}", group.label()),
                    &params.mute,
                    &params.solo,
                );
            });
        }
    }
}

/// Draws a row for each channel. A click selects a channel, and a second click deselects it.
pub fn show(
    ui: &mut Ui,
    session: &mut Session<'_>,
    bed: &Bed,
    levels: &[f32],
    selected_channel: &mut Option<usize>,
) {
    tighten(ui);

    let instance = session.instance;
    let inputs = instance.params.inputs.iter().take(instance.bus.input_count());
    scrolling(ui, |ui| {
        for (channel, params) in inputs.enumerate() {
            let name = Input::of(bed, channel).name();
            let is_selected = *selected_channel == Some(channel);

            ui.horizontal(|ui| {
                let number = RichText::new((channel + 1).to_string()).small().color(DIM);
                ui.add_sized([18.0, 22.0], Label::new(number));

                if metered_button(ui, &name, is_selected, levels[channel]) {
                    *selected_channel = if is_selected { None } else { Some(channel) };
                }
                mute_and_solo(ui, &mut session.controls, &name, &params.mute, &params.solo);
            });
        }
    });
}

/// A channel's name, with its level along the bottom. Returns whether it was clicked.
pub fn metered_button(ui: &mut Ui, name: &str, is_selected: bool, level: f32) -> bool {
    let button = Button::selectable(is_selected, (name, Atom::grow()))
        .truncate()
        .min_size(vec2(ui.available_width() - SWITCHES_WIDTH, 22.0));
    let response = ui.add(button).on_hover_text("Select it in the room");

    let meter = response.rect.shrink2(vec2(5.0, 0.0)).with_min_y(response.rect.bottom() - 2.0);
    ui.painter().rect_filled(meter.with_max_x(meter.left() + level * meter.width()), 1, ACCENT);
    response.clicked()
}
