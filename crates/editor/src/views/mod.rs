//! The tabs: one file for each, or for each part of a large one.

mod audio;
pub mod calibration;
pub mod headphones;
mod listener;
mod measurements;
mod mix;
mod photo;
pub mod presets;
mod response;
pub mod room;
mod room_plot;
mod scan;
mod speaker_export;
mod tracker_advice;
mod tracking;

use crate::bars::tabs;
use crate::meters::MeterLevels;
use crate::session::Session;
use crate::window_state::Tab;
use std::sync::atomic::Ordering::Relaxed;

/// The state of every tab. The public ones are those that the window needs to reach.
#[derive(Default)]
pub struct Views {
    mix: mix::MixView,
    listener: listener::ListenerView,
    /// Receives imported presets.
    pub presets: presets::PresetsView,
    /// Locks the tab bar while it is under way.
    pub calibration: calibration::CalibrationView,
    /// Receives photos.
    pub photo: photo::PhotoView,
    /// Receives head scans.
    pub scan: scan::ScanView,
    /// Receives folders of EQs.
    pub headphones: headphones::HeadphonesView,
    tracking: tracking::TrackingView,
}

impl Views {
    /// Draws the chosen tab.
    pub fn show(&mut self, ui: &mut egui::Ui, session: &mut Session<'_>, meters: &MeterLevels) {
        // Leaving a tab ends whatever it plays in place of the user's own mix and fit.
        if session.window.tab != Tab::Mix {
            self.mix.stop_speaker_check(session);
        }
        if session.window.tab != Tab::Listener {
            session.instance.audition.is_generic.store(false, Relaxed);
        }

        if tabs::is_in_ears(session.window.tab) && !self.calibration.is_under_way() {
            tabs::show_ears_pages(ui, session);
        }
        match session.window.tab {
            Tab::Mix => self.mix.show(ui, session, meters),
            Tab::Room => room::show(ui, session, |ui, session| {
                self.mix.show_speakers(ui, session, meters.inputs())
            }),
            Tab::Listener => self.listener.show(ui, session, &mut self.presets),
            Tab::Calibrate => self.calibration.show(ui, session),
            Tab::Photo => self.photo.show(ui, session),
            Tab::Scan => self.scan.show(ui, session),
            Tab::Headphones => self.headphones.show(ui, session),
            Tab::Audio => audio::show(ui, session),
            Tab::Tracking => self.tracking.show(ui, session),
        }
    }
}
