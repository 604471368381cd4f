//! What every view is given for one frame, and the actions that views share.

use crate::controls::Controls;
use crate::file_chooser::FileRequest;
use crate::history::Travel;
use crate::preset_store::SaveConflict;
use crate::theme::WARM;
use crate::widgets::alert;
use crate::window_state::{FileOutcome, WindowState};
use auricle_core::calibration::stimulus::TestSound;
use auricle_core::error::Result;
use auricle_core::listener::headphone_profile::HeadphoneProfile;
use auricle_core::listener::headphone_target::HeadphoneTarget;
use auricle_core::listener::profile::Listener;
use auricle_core::listener::store::file_stem;
use auricle_core::render::source::Source;
use auricle_plugin::instance::Instance;
use auricle_plugin::settings::Settings;
use auricle_standalone::player::Player;
use std::path::Path;
use std::sync::Arc;

const NOT_PROCESSING_WARNING: &str = "The host is not processing audio, so nothing can be heard. \
    Start playback, or arm or monitor this track.";

const NO_OUTPUT_WARNING: &str =
    "There is no output, so nothing can be heard. Choose one on the Audio tab.";

/// How an attempt to save a preset ended.
#[must_use]
pub enum SaveOutcome {
    /// The preset is stored, and is the listener in use.
    Saved,
    /// The status bar gives the cause.
    Failed,
    /// Nothing has changed. Ask the user, and then call [`Session::replace_preset`].
    NeedsConfirmation(SaveConflict),
}

/// A view's access to the plugin, the host and the rest of the window.
pub struct Session<'a> {
    /// The plugin instance that is being edited.
    pub instance: &'a Instance,
    /// Reads and changes its parameters.
    pub controls: Controls<'a>,
    /// What the tabs share.
    pub window: &'a mut WindowState,
    /// Whether the host has processed audio lately. If not, no test sound can be heard.
    pub is_host_processing: bool,
    /// The time of this frame, on egui's clock.
    pub now_s: f64,
}

impl Session<'_> {
    /// The listener in use, with the parameters as they are shown.
    pub fn listener(&self) -> Listener {
        self.instance.params.listener_as(&self.controls)
    }

    /// Replaces the listener in use. No preset is written.
    pub fn set_listener(&mut self, listener: Listener) {
        self.controls.history().note_contents(|| self.instance.params.settings.contents());
        self.instance.params.set_listener(listener, &mut self.controls);
        self.mark_project_changed();
    }

    /// The listener in use, through the headphones in use.
    pub fn heard_listener(&self) -> Listener {
        let params = &self.instance.params;
        params.with_headphones(self.listener(), self.controls.get(&params.monitor.headphone_eq))
    }

    /// Changes to another person. The headphones stay, unless that person's preset has an EQ inside.
    pub fn switch_listener(&mut self, listener: Listener) {
        let headphones = if listener.headphone_eq.is_some() { None } else { self.headphones() };
        self.edit_settings(|settings| settings.set_headphones(headphones));
        self.set_listener(listener);
    }

    /// The headphones in use, whether their EQ is a profile's or inside the listener.
    pub fn headphones(&self) -> Option<HeadphoneProfile> {
        let inside = || {
            Some(HeadphoneProfile::new(
                self.listener().headphone_eq?,
                HeadphoneTarget::DiffuseField,
            ))
        };
        self.instance.params.settings.headphones().or_else(inside)
    }

    /// Puts a profile to use, and switches the EQ on.
    pub fn set_headphones(&mut self, profile: HeadphoneProfile) {
        self.edit_settings(|settings| settings.set_headphones(Some(profile)));
        self.controls.set(&self.instance.params.monitor.headphone_eq, true);
    }

    /// Changes what is saved beside the parameters, as a step that can be undone.
    pub fn edit_settings(&mut self, change: impl FnOnce(&Settings)) {
        let settings = &self.instance.params.settings;
        self.controls.history().note_contents(|| settings.contents());
        change(settings);
        self.mark_project_changed();
    }

    /// Undoes or redoes one step, if there is one.
    pub fn travel(&mut self, travel: Travel) {
        let Some(step) = self.controls.history().take(travel) else { return };
        for (param, normalized) in step.values {
            self.controls.set_by_pointer(param, normalized);
        }
        if let Some(contents) = step.contents {
            self.edit_settings(|settings| settings.adopt(contents));
        }
        self.controls.history().end_step(Some(travel));
    }

    /// Shows a failure in the status bar, and says nothing of a success.
    pub fn report_failure(&mut self, outcome: Result<()>) {
        if let Err(error) = outcome {
            self.report(Err(error));
        }
    }

    /// Changes part of the listener in use.
    pub fn edit_listener(&mut self, change: impl FnOnce(&mut Listener)) {
        let mut listener = self.listener();
        change(&mut listener);
        self.set_listener(listener);
    }

    /// Not every host has a call for this, so a parameter is also written anew.
    pub fn mark_project_changed(&mut self) {
        if let Some(mark_changed) = self.instance.mark_changed.get() {
            mark_changed();
        }
        self.controls.rewrite(&self.instance.params.fit.scaling);
    }

    /// Shows a success or a failure in the status bar.
    pub fn report(&mut self, message: Result<String>) {
        self.window.message = Some(message);
    }

    /// Saves `listener` under `name` and puts it to use, unless that would replace a preset that
    /// this window has not seen.
    pub fn save_preset(&mut self, mut listener: Listener, name: &str) -> SaveOutcome {
        listener.name = name.trim().to_owned();
        match self.window.presets.save(&listener) {
            Ok(Some(conflict)) => SaveOutcome::NeedsConfirmation(conflict),
            Ok(None) => self.finish_saving(Ok(listener)),
            Err(error) => self.finish_saving(Err(error)),
        }
    }

    /// Saves `listener` over the preset that the user has agreed to replace, and puts it to use.
    pub fn replace_preset(&mut self, listener: Listener, conflict: &SaveConflict) -> SaveOutcome {
        let saved = self.window.presets.replace(listener, conflict);
        self.finish_saving(saved)
    }

    fn finish_saving(&mut self, saved: Result<Listener>) -> SaveOutcome {
        match saved {
            Ok(listener) => {
                self.report(Ok(format!("Saved \"{}\".", listener.name)));
                self.set_listener(listener);
                SaveOutcome::Saved
            }
            Err(error) => {
                self.report(Err(error));
                SaveOutcome::Failed
            }
        }
    }

    /// Asks for a file, and runs `load` on another thread. A later frame receives the outcome.
    pub fn open_file(
        &mut self,
        title: &'static str,
        extensions: &'static [&'static str],
        load: impl FnOnce(&Path) -> Result<FileOutcome> + Send + 'static,
    ) {
        let request = FileRequest { title, extensions, save_name: None, work: Box::new(load) };
        self.window.files.ask(request);
    }

    /// Asks for a path, and runs `write` with the listener in use on another thread.
    pub fn export_listener(
        &mut self,
        title: &'static str,
        extensions: &'static [&'static str; 1],
        write: impl FnOnce(&Listener, &Path) -> Result<()> + Send + 'static,
    ) {
        let listener = self.listener();
        let stem = file_stem(if listener.name.is_empty() { "My ears" } else { &listener.name });
        let [extension] = extensions;
        let save_name = Some(format!("{stem}.{extension}"));

        let work = Box::new(move |path: &Path| {
            write(&listener, path)?;
            Ok(FileOutcome::Written(path.to_owned()))
        });
        self.window.files.ask(FileRequest { title, extensions, save_name, work });
    }

    /// The file that the application has open, if any.
    pub fn player(&self) -> Option<Arc<Player>> {
        self.window.station.as_ref()?.player()
    }

    /// The rate for test sounds. `None` while the host is not processing, and none can be heard.
    pub fn sample_rate_hz(&self) -> Option<f32> {
        self.instance.audition.sample_rate_hz().filter(|_| self.is_host_processing)
    }

    /// Plays a sound through the listener in use, in place of the mix.
    pub fn play(&mut self, sound: TestSound, source: Source) {
        let Some(rate_hz) = self.sample_rate_hz() else { return };
        match sound.through(self.heard_listener(), source, rate_hz) {
            Ok(clip) => self.instance.audition.play(clip),
            Err(error) => self.report(Err(error)),
        }
    }

    /// Says why nothing is heard, if the host is not processing.
    pub fn warn_if_silent(&self, ui: &mut egui::Ui) {
        if !self.is_host_processing {
            alert(
                ui,
                WARM,
                if self.window.station.is_some() {
                    NO_OUTPUT_WARNING
                } else {
                    NOT_PROCESSING_WARNING
                },
            );
        }
    }
}
