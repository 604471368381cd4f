//! The bottom bar: the listener's name, the link, and the one message that matters most.

use crate::preset_store::is_among;
use crate::session::Session;
use crate::theme::{ACCENT, ALERT, DIM, TEXT, WARM};
use crate::widgets::{button, sentence};
use auricle_core::formats::text::excerpt;
use egui::{Align, Label, Layout, RichText, Ui};

const LINK_HELP: &str = "Linked instances share their listener, headphones, room, tracking, Dim, Stereo \
    and On export. Switching it on takes the others' settings, and new instances join by themselves.";

/// Draws the bar's contents in a horizontal layout.
pub fn show(ui: &mut Ui, session: &mut Session<'_>) {
    if session.window.station.is_none() {
        link(ui, session);
    }

    let listener = session.listener();
    let is_saved = is_among(&listener, session.window.presets.last_entries());
    let name = match (listener.name.is_empty(), is_saved) {
        (true, true) => "average ears".to_owned(),
        (true, false) => "no name".to_owned(),
        (false, _) => excerpt(&listener.name),
    };
    ui.add_sized(
        [0.0, 24.0],
        Label::new(RichText::new(format!("Listener: {name}")).color(DIM)).extend(),
    );
    if !is_saved {
        ui.label(RichText::new("Unsaved changes").small().color(WARM))
            .on_hover_text("They are kept here, but no preset has them");
    }

    ui.with_layout(Layout::right_to_left(Align::Min), |ui| message(ui, session));
}

fn link(ui: &mut Ui, session: &mut Session<'_>) {
    let text = match session.instance.link.linked_count() {
        0 | 1 => "Link".to_owned(),
        count => format!("Linked: {count}"),
    };
    session.controls.lit_switch(
        ui,
        [&text, &text, LINK_HELP],
        &session.instance.params.monitor.link,
        ACCENT,
    );
}

/// Work in progress comes first, then a failed action, the instance's problems, and a success.
fn message(ui: &mut Ui, session: &mut Session<'_>) {
    let problems = session.instance.problems.undismissed();
    let has_failed = matches!(session.window.message, Some(Err(_)));
    let shows_problems = !has_failed && !problems.is_empty();

    let text = if session.window.files.is_working() {
        RichText::new("Reading or writing the file…").color(TEXT)
    } else if shows_problems {
        let lines: Vec<_> = problems.iter().map(|problem| sentence(&problem.to_string())).collect();
        RichText::new(lines.join("\n")).color(ALERT)
    } else {
        match &session.window.message {
            Some(Err(error)) => RichText::new(sentence(&error.to_string())).color(ALERT),
            Some(Ok(success)) => RichText::new(success).color(ACCENT),
            None => return,
        }
    };

    if button(ui, "Dismiss", "Hide this message") {
        session.window.message = None;
        if shows_problems {
            session.instance.problems.dismiss();
        }
    }

    ui.with_layout(Layout::top_down(Align::Max), |ui| {
        ui.add_space(3.0);
        ui.add(Label::new(text).wrap());
    });
}
