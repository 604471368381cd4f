//! What the audio thread asks of the worker.

use crate::fit_params::Fit;
use crate::instance::Instance;
use crate::room_params::RoomChoice;
use crate::scales::HostValues;
use auricle_core::render::setup::{Method, Setup};
use std::sync::atomic::Ordering::Relaxed;

/// Everything that decides what the worker must compute, at one moment of the host's automation.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Request {
    pub(crate) fit: Fit,
    /// Whether the head width is on the move, so that blended filters will do.
    pub(crate) is_sweeping: bool,
    room: RoomChoice,
    method: Method,
    ambisonic_order: Option<usize>,
    /// Stands for the settings, which the audio thread must not lock.
    settings_revision: u64,
    is_generic: bool,
    is_eq_on: bool,
    /// Stands for a listener that the editor is trying out.
    preview: Option<u32>,
}

impl Request {
    /// Safe on the audio thread.
    pub fn now(instance: &Instance) -> Self {
        let params = &instance.params;
        Self {
            fit: params.fit.read(&HostValues),
            is_sweeping: false,
            room: params.acoustics.choice(params.room.value().0, &HostValues),
            method: params.method.value().0,
            ambisonic_order: instance
                .bus
                .programme_ambisonic_order()
                .or_else(|| instance.bed().ambisonic_order()),
            settings_revision: params.settings.revision(),
            is_generic: instance.audition.is_generic.load(Relaxed),
            is_eq_on: params.monitor.headphone_eq.value(),
            preview: instance.audition.preview_number(),
        }
    }

    /// Takes a lock, so it is not for the audio thread.
    pub fn setup(&self, instance: &Instance) -> Setup {
        let settings = &instance.params.settings;
        let listener = match self.preview {
            Some(_) => instance.audition.previewed_listener(),
            None => settings.listener(self.fit),
        };
        let mut setup = Setup::new(instance.params.with_headphones(listener, self.is_eq_on));
        self.room.apply_to(&mut setup);
        setup.measured_room = settings.measured_room();
        setup.method = self.method;
        setup.ambisonic_order = self.ambisonic_order;
        setup.is_generic = self.is_generic;
        setup
    }
}
