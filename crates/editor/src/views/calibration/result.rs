//! The result of a calibration: hearing it on the mix, and saving it.

use crate::preset_store::SaveConflict;
use crate::rows::{self, SliderEdit};
use crate::session::{SaveOutcome, Session};
use crate::theme::{TEXT, WARM};
use crate::views::response::EMPHASIS_HELP;
use crate::widgets::{Confirmation, alert, button, confirm, note, primary};
use auricle_core::listener::profile::Listener;
use egui::{TextEdit, Ui};

const LISTEN_NOTE: &str = "Play your mix, then switch between the two. Starting the transport goes \
    back to the earlier fit, so that nothing unsaved reaches a bounce.";

/// What the listener makes of the result.
#[derive(Clone, Copy, PartialEq)]
pub enum Decision {
    Pending,
    MoreQuestions,
    Saved,
    Discarded,
}

/// How a procedure ended.
pub struct Finding {
    pub title: String,
    pub report: String,
    /// `None` if the fit stays as it was.
    pub listener: Option<Listener>,
    /// Whether more questions are the thing to do next.
    pub is_uncertain: bool,
    /// How many more can be asked. `None` for a procedure that cannot go on.
    pub more_trials: Option<usize>,
}

pub struct ResultPage {
    finding: Finding,
    /// What the procedure chose, for resetting the slider.
    found_emphasis: f32,
    name: String,
    becomes_default: bool,
    conflict: Option<SaveConflict>,
}

impl ResultPage {
    pub fn new(finding: Finding, session: &Session<'_>) -> Self {
        // An own preset is updated. Anything else gets a name that replaces nothing.
        let (mut name, presets) = (session.listener().name, &session.window.presets);
        if !presets.has_user_preset(&name) {
            name = presets.unused_name("My ears").unwrap_or(name);
        }

        let is_first_preset = presets.entries().iter().all(|entry| entry.path.is_none());
        Self {
            found_emphasis: finding.listener.as_ref().map_or(0.0, |listener| listener.emphasis),
            becomes_default: is_first_preset || presets.default_name().as_ref() == Some(&name),
            finding,
            name,
            conflict: None,
        }
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session<'_>) -> Decision {
        ui.heading(&self.finding.title);
        alert(ui, if self.finding.is_uncertain { WARM } else { TEXT }, &self.finding.report);
        let wants_more = self.finding.more_trials.is_some_and(|count| {
            let offer = if self.finding.is_uncertain { primary } else { button };
            offer(ui, &format!("Ask {count} more questions"), "Your answers so far are kept")
        });
        if wants_more {
            return Decision::MoreQuestions;
        }

        let Some(listener) = &mut self.finding.listener else {
            return if button(ui, "Keep the earlier fit", "Nothing was changed") {
                Decision::Discarded
            } else {
                Decision::Pending
            };
        };
        ui.separator();
        listening_controls(ui, session, listener, self.found_emphasis);
        ui.separator();

        let listener = listener.clone();
        self.saving_controls(ui, session, listener)
    }

    fn saving_controls(
        &mut self,
        ui: &mut Ui,
        session: &mut Session<'_>,
        listener: Listener,
    ) -> Decision {
        if let Some(conflict) = &self.conflict {
            match confirm(ui, &conflict.question(), "Replace it") {
                Confirmation::Accepted => {
                    let outcome = session.replace_preset(listener, conflict);
                    return self.conclude(outcome, session);
                }
                Confirmation::Cancelled => self.conflict = None,
                Confirmation::Pending => {}
            }
            return Decision::Pending;
        }

        ui.horizontal(|ui| {
            let label = ui.label("Save as");
            ui.add(TextEdit::singleline(&mut self.name).desired_width(260.0).margin(5))
                .labelled_by(label.id);
            if session.window.presets.has_user_preset(&self.name) {
                note(ui, "This replaces the preset of that name.");
            }
        });
        ui.checkbox(&mut self.becomes_default, "Use in new instances")
            .on_hover_text("Every Auricle that you add on this computer starts with this preset");

        let mut decision = Decision::Pending;
        ui.horizontal(|ui| {
            let offer = if self.finding.is_uncertain { button } else { primary };
            if offer(ui, "Save and use", "Keep it as a preset, and go back to your mix") {
                let outcome = session.save_preset(listener.clone(), &self.name);
                decision = self.conclude(outcome, session);
            }
            if button(ui, "Use without saving", "It is kept here, but in no preset") {
                session.set_listener(listener);
                decision = Decision::Saved;
            }
            if button(ui, "Discard", "Keep the earlier fit") {
                decision = Decision::Discarded;
            }
        });
        decision
    }

    fn conclude(&mut self, outcome: SaveOutcome, session: &mut Session<'_>) -> Decision {
        self.conflict = None;
        match outcome {
            SaveOutcome::Saved => {
                if let Err(error) = self.update_default(session) {
                    session.report(Err(error));
                }
                return Decision::Saved;
            }
            SaveOutcome::NeedsConfirmation(conflict) => self.conflict = Some(conflict),
            SaveOutcome::Failed => {}
        }
        Decision::Pending
    }

    fn update_default(&self, session: &mut Session<'_>) -> auricle_core::error::Result<()> {
        let (name, presets) = (session.listener().name, &mut session.window.presets);
        if self.becomes_default {
            presets.set_default(Some(&name))
        } else if presets.default_name() == Some(name) {
            presets.set_default(None)
        } else {
            Ok(())
        }
    }
}

/// The switch between the two fits, and the new one's emphasis.
fn listening_controls(
    ui: &mut Ui,
    session: &mut Session<'_>,
    listener: &mut Listener,
    found_emphasis: f32,
) {
    let audition = &session.instance.audition;
    note(ui, LISTEN_NOTE);

    ui.scope(|ui| {
        ui.set_max_width(420.0);
        rows::labelled(ui, "Listen with", "Nothing is saved by listening.", |ui, _| {
            let is_previewing = audition.preview_number().is_some();
            if ui.add(egui::Button::new("Earlier fit").selected(!is_previewing)).clicked() {
                audition.end_preview();
            }
            if ui.add(egui::Button::new("New fit").selected(is_previewing)).clicked() {
                audition.start_preview(listener.clone());
            }
        });

        // The parameter's range is 0 to 100%, so its normalized value is the emphasis itself.
        let param = &session.instance.params.fit.later.emphasis;
        if let Some(edit) = rows::slider(ui, "Emphasis", param, listener.emphasis, EMPHASIS_HELP) {
            listener.emphasis = match edit {
                SliderEdit::MovedTo(emphasis) => (emphasis * 1e3).round() / 1e3,
                SliderEdit::Reset => found_emphasis,
            };
            audition.start_preview(listener.clone());
        }
    });
}
