//! The Room tab.

use super::{room_plot, speaker_export};
use crate::session::Session;
use crate::widgets::{REMAINING_WIDTH, button, card, columns, note, scrolling};
use crate::window_state::FileOutcome;
use auricle_core::error::Result;
use auricle_core::render::room::measured::MeasuredRoom;
use auricle_core::render::room::recipe::Room;
use auricle_core::render::room::reference::{self, RoomShape};
use egui::Ui;
use std::path::Path;

pub const EXTENSIONS: [&str; 5] = ["wav", "amb", "flac", "caf", "sofa"];

const ROOM_HELP: &str =
    "Where the virtual speakers stand. Mix in the studio, and check in the others.";
const ROOM_AMOUNT_HELP: &str = "More room moves the sound further out of your head.";
const MEASURED_ROOM_HELP: &str = "Ambisonics, SOFA, HeSuVi or true stereo, of up to 10 s";
const FOLDER_HELP: &str =
    "A stereo file for each speaker, named as in room_Ls.wav or room_M+030.wav";
const OWN_DIRECT_HELP: &str = "Plays the responses exactly as measured, without your fit. For a room that was measured with your own ears.";
const REFERENCE_HELP: &str =
    "A real control room's acoustics. Without it, the studio is far drier.";
const SUMMED_TAIL_HELP: &str = "This project was mixed with a tail that hears only the sum of its channels. Untick to let it hear each one.";
const TONE_HELP: &str =
    "Flattens the tone of the front speakers, as your ears hear them. Directions stay as they are.";
const IGNORE_MODES_HELP: &str = "Plays every input as Mid, as some streaming services do.";
const PLOT_HEIGHT: f32 = 150.0;
const ENGINE_HELP: &str =
    "FFT is the more exact. IIR uses less CPU in very short buffers at 96 kHz and up.";

pub fn read_room(path: &Path) -> Result<FileOutcome> {
    MeasuredRoom::load(path, None).map(FileOutcome::Room)
}

/// `speakers` draws them in their room.
pub fn show(
    ui: &mut Ui,
    session: &mut Session<'_>,
    speakers: impl FnOnce(&mut Ui, &mut Session<'_>),
) {
    let [mut side, mut main] = columns(ui, [390.0, REMAINING_WIDTH]);
    scrolling(&mut side, |ui| {
        card(ui, "Listening room", |ui| room(ui, session));
        if heard_room(session) == Room::Reference {
            card(ui, "Shape", |ui| shape(ui, session));
        }
        card(ui, "Measured room", |ui| measured_room(ui, session));
        card(ui, "Processing", |ui| processing(ui, session));
        card(ui, "Export the speakers", |ui| speaker_export::show(ui, session));
    });
    if heard_room(session) == Room::Reference {
        let shape = session.instance.params.acoustics.shape(&session.controls);
        card(&mut main, "Response", |ui| room_plot::show(ui, &shape, PLOT_HEIGHT));
    }
    card(&mut main, "", |ui| speakers(ui, session));
}

fn heard_room(session: &Session<'_>) -> Room {
    let params = &session.instance.params;
    params.acoustics.room(session.controls.get(&params.room).0, &session.controls)
}

fn room(ui: &mut Ui, session: &mut Session<'_>) {
    let params = &session.instance.params;
    session.controls.menu(ui, "Room", &params.room, ROOM_HELP);

    let room = heard_room(session);
    let is_as_measured = room == Room::Measured
        && session.controls.get(&params.acoustics.own_direct_sound)
        && params.settings.measured_room().is_some_and(|room| room.has_own_direct_sound());
    let has_amount = !matches!(room, Room::Dry | Room::Headphone) && !is_as_measured;
    ui.add_enabled_ui(has_amount, |ui| {
        session.controls.slider(ui, "Amount", &params.room_amount, ROOM_AMOUNT_HELP)
    });
    let has_tone = !matches!(room, Room::Phone | Room::Headphone) && !is_as_measured;
    ui.add_enabled_ui(has_tone, |ui| {
        session.controls.slider(ui, "Neutral tone", &params.acoustics.neutral_tone, TONE_HELP)
    });

    if matches!(room, Room::Studio | Room::Reference) {
        session.controls.switch(
            ui,
            "Reference room",
            &params.acoustics.is_reference,
            REFERENCE_HELP,
        );
    }
    if has_amount && room != Room::Reference && session.controls.get(&params.acoustics.summed_tail)
    {
        session.controls.switch(ui, "Summed tail", &params.acoustics.summed_tail, SUMMED_TAIL_HELP);
    }
    note(ui, description(room));
}

fn shape(ui: &mut Ui, session: &mut Session<'_>) {
    let params = &session.instance.params.acoustics;
    let present = params.shape(&session.controls);
    let sliders = |shape: RoomShape| {
        [
            (
                "Size",
                &params.size,
                shape.length_m,
                "The room's length. Its width and height grow with it.",
            ),
            ("Decay", &params.decay, shape.decay_s, "How long the room rings."),
            ("Damping", &params.damping, 100.0 * shape.damping, "How much treble the walls take."),
            (
                "Speakers at",
                &params.speaker_distance,
                shape.speaker_distance_m,
                "Further away, you hear more of the room, at the same loudness.",
            ),
        ]
    };

    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for (name, shape) in reference::STARTING_POINTS {
            let is_chosen = sliders(shape)
                .iter()
                .zip(sliders(present))
                .all(|(wanted, present)| (wanted.2 / present.2 - 1.0).abs() < 0.01);
            if ui.selectable_label(is_chosen, name).clicked() {
                sliders(shape)
                    .into_iter()
                    .for_each(|(_, param, value, _)| session.controls.set(param, value));
            }
        }
    });
    for (label, param, _, help) in sliders(present) {
        session.controls.slider(ui, label, param, help);
    }

    let distance_m = reference::speaker_distance_m(&present);
    if distance_m < present.speaker_distance_m {
        note(ui, format!("The walls keep the speakers at {distance_m:.1} m."));
    }
}

fn processing(ui: &mut Ui, session: &mut Session<'_>) {
    let params = &session.instance.params;
    session.controls.menu(ui, "Engine", &params.method, ENGINE_HELP);
    session.controls.switch(
        ui,
        "Ignore binaural modes",
        &params.acoustics.ignore_modes,
        IGNORE_MODES_HELP,
    );
}

fn description(room: Room) -> &'static str {
    match room {
        Room::Dry => "No room at all. Sounds tend to stay inside the head.",
        Room::Reference => "A treated control room, with tuned speakers.",
        Room::Studio => "A small, dry room with little colour.",
        Room::Club => "A large room that rings for a second.",
        Room::Car => "A cabin, with raised bass and soft treble.",
        Room::Phone => "A small, nearly mono speaker in front of you.",
        Room::Headphone => "A stereo fold-down, without your ears but with your headphone EQ.",
        _ => "The response that is loaded below.",
    }
}

fn measured_room(ui: &mut Ui, session: &mut Session<'_>) {
    let measured = session.instance.params.settings.measured_room();
    note(ui, measured.as_ref().map_or("No measured room is loaded.", MeasuredRoom::description));
    ui.horizontal(|ui| {
        if button(ui, "Load a measured room…", MEASURED_ROOM_HELP) {
            session.open_file("Load a measured room", &EXTENSIONS, read_room);
        }
        if button(ui, "Load a folder…", FOLDER_HELP) {
            session.open_file("Load a folder of speakers", &[], read_room);
        }
    });
    if measured.is_some_and(|room| room.has_own_direct_sound()) {
        session.controls.switch(
            ui,
            "Keep its own direct sound",
            &session.instance.params.acoustics.own_direct_sound,
            OWN_DIRECT_HELP,
        );
    }
}
