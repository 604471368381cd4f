//! The cards at the right of the Mix tab: the selected input, and the channels.

use super::input::Input;
use crate::session::Session;
use crate::theme::WARM;
use crate::widgets::{alert, card, note};
use auricle_core::names::Named;
use auricle_core::space::bed::Bed;
use auricle_core::space::downmix::Downmix;
use auricle_core::space::layout::{ChannelOrder, Layout};
use auricle_core::space::speaker::Speaker;
use auricle_plugin::choice::Auto;
use auricle_plugin::instance::Instance;
use egui::Ui;
use std::sync::atomic::Ordering::Relaxed;

const AZIMUTH_HELP: &str = "Round the listener. Positive is to the left.";
const DISTANCE_HELP: &str =
    "Further is quieter, with more of the room. Under 1 m it comes close to one ear.";
const HEAD_LOCKED_HELP: &str =
    "It turns with you instead of staying in the room, as a click or talkback should.";
const SPEAKER_OFFSET_HELP: &str = "From the speaker's standard place.";
const LAYOUT_HELP: &str = "What the first channels are. Any after them are objects. Auto goes by the track, or by the number of channels.";
const ORDER_HELP: &str =
    "The order of the speakers among the channels. Auto goes by the track, and else uses Dolby's.";
pub const LFE_GAIN_HELP: &str = "At 0 dB the LFE has its standard boost.";
pub const DOWNMIX_HELP: &str =
    "Folds the mix into a smaller layout, which you hear on the virtual speakers.";
const MODE_HELP: &str = "Off is plain stereo. Near, Mid and Far are distances in the room. The names are Dolby's, and the sound is Auricle's.";
const PAIR_HELP: &str =
    "Makes this track's two channels a pair of objects, which you place together.";

/// Draws the cards, one below the other.
pub fn show(
    ui: &mut Ui,
    session: &mut Session<'_>,
    bed: &Bed,
    selected_channel: Option<usize>,
    are_speakers_locked: bool,
) {
    if session.instance.is_stereo_pair() {
        card(ui, "Pair", |ui| {
            object(ui, session, 0);
            binaural_mode(ui, session, 0);
        });
    }

    // The host may have narrowed the bus since the channel was selected.
    if let Some(channel) = selected_channel
        && channel < session.instance.bus.input_count()
        && !session.instance.is_stereo_pair()
    {
        let input = Input::of(bed, channel);
        card(ui, &input.name(), |ui| {
            selected_input(ui, session, input, are_speakers_locked);
            if input.direction(bed, session).is_some() {
                binaural_mode(ui, session, channel);
            }
        });
    }

    card(ui, "Channels", |ui| channels(ui, session, bed));
}

fn binaural_mode(ui: &mut Ui, session: &mut Session<'_>, channel: usize) {
    let params = &session.instance.params;
    let is_in_force = !session.controls.get(&params.acoustics.ignore_modes)
        && session.controls.get(&params.monitor.downmix).0 == Downmix::Off;
    ui.add_enabled_ui(is_in_force, |ui| {
        session.controls.menu(ui, "Binaural", &params.acoustics.inputs[channel].mode, MODE_HELP)
    });
}

fn selected_input(ui: &mut Ui, session: &mut Session<'_>, input: Input, are_speakers_locked: bool) {
    let text = match input {
        Input::Object(index) => return object(ui, session, index),
        Input::Speaker(Speaker::Lfe) => {
            "The LFE has no place. It is low-passed at 120 Hz and sent to both ears."
        }
        Input::Speaker(speaker) => match session.instance.params.speaker(speaker) {
            None => "This speaker cannot be moved.",
            Some(_) if are_speakers_locked => "To move it, click Unlock speakers.",
            Some(offsets) => {
                session.controls.slider(ui, "Move left", &offsets.azimuth, SPEAKER_OFFSET_HELP);
                return session.controls.slider(
                    ui,
                    "Move up",
                    &offsets.elevation,
                    SPEAKER_OFFSET_HELP,
                );
            }
        },
        Input::Ambisonic(_) => "Ambisonic channels together describe the whole sphere.",
    };
    note(ui, text);
}

fn object(ui: &mut Ui, session: &mut Session<'_>, index: usize) {
    let instance = session.instance;
    let (params, in_use) = (&instance.params.objects[index], &instance.meters.objects[index]);
    let is_panned_outside = instance.tracking.object_feed().is_some() && session.is_host_processing;

    for (label, param, in_use, help) in [
        ("Azimuth", &params.azimuth, &in_use.azimuth_deg, AZIMUTH_HELP),
        ("Elevation", &params.elevation, &in_use.elevation_deg, "Positive is upward."),
        ("Distance", &params.distance, &in_use.distance_m, DISTANCE_HELP),
        ("Gain", &params.gain, &in_use.gain_db, "This object's level."),
    ] {
        session.controls.slider_showing(
            ui,
            label,
            param,
            is_panned_outside.then(|| in_use.load(Relaxed)),
            help,
        );
    }
    if instance.is_stereo_pair() {
        session.controls.slider(
            ui,
            "Width",
            &instance.params.monitor.pair_width,
            "The angle between left and right.",
        );
    }
    session.controls.switch(ui, "Locked to the head", &params.head_locked, HEAD_LOCKED_HELP);
}

fn channels(ui: &mut Ui, session: &mut Session<'_>, bed: &Bed) {
    let instance = session.instance;
    let params = &instance.params;
    let is_stereo_track = instance.bus.input_count() == 2;
    if is_stereo_track {
        session.controls.switch(ui, "Place as a pair", &params.monitor.stereo_pair, PAIR_HELP);
    }

    if !instance.is_stereo_pair() {
        // As two objects, both channels would start in front.
        let has_changed = session.controls.menu(ui, "Layout", &params.layout, LAYOUT_HELP);
        if has_changed
            && is_stereo_track
            && session.controls.get(&params.layout) == Auto(Some(Layout::ObjectsOnly))
        {
            session.controls.set(&params.monitor.stereo_pair, true);
        }
        session.controls.menu(ui, "Order", &params.channel_order, ORDER_HELP);
        bed_in_use(ui, instance, bed);
    }

    session.controls.menu(ui, "Downmix", &params.monitor.downmix, DOWNMIX_HELP);
    if bed.speakers().contains(&Speaker::Lfe) {
        session.controls.slider(ui, "LFE gain", &params.lfe_gain, LFE_GAIN_HELP);
    }
}

fn bed_in_use(ui: &mut Ui, instance: &Instance, bed: &Bed) {
    let name = bed_name(bed);
    let bed_channels = bed.channel_count();
    let track_channels = instance.bus.input_count();
    let Some(object_count) = track_channels.checked_sub(bed_channels) else {
        let warning =
            format!("{name} needs {bed_channels} channels, and there are {track_channels}.");
        alert(ui, WARM, warning);
        return;
    };

    let order = order_clause(instance, bed);
    let objects = match object_count {
        0 => String::new(),
        1 => ", and 1 object".to_owned(),
        _ => format!(", and {object_count} objects"),
    };
    note(ui, format!("In use: {name}{order}{objects}."));
}

fn bed_name(bed: &Bed) -> String {
    match (bed.layout(), bed.ambisonic_order()) {
        (Some(layout), Some(order)) => format!("{} of order {order}", layout.label()),
        (Some(Layout::ObjectsOnly), None) => "no bed".to_owned(),
        (Some(layout), None) => layout.label().to_owned(),
        (None, _) if bed.channel_count() > 12 => format!("{} speakers", bed.channel_count()),
        (None, _) => bed.to_string(),
    }
}

/// Such as ", in Dolby order". Mono and stereo have only one order, and get none.
fn order_clause(instance: &Instance, bed: &Bed) -> String {
    let announced_bed = instance.bus.announced_bed();
    if bed.speakers().len() < 3 {
        return String::new();
    }
    if announced_bed.as_ref() == Some(bed) {
        return ", in the host's order".to_owned();
    }

    let order = match instance.params.channel_order.value() {
        Auto(Some(chosen)) => chosen,
        Auto(None) if announced_bed.is_some() => ChannelOrder::Wav,
        Auto(None) => ChannelOrder::default(),
    };
    format!(", in {} order", order.label())
}
