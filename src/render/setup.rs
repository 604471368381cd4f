//! The slow half of the engine: everything that is computed away from the audio thread.

use super::bank::{FilterBank, Timing};
use crate::error::Result;
use crate::listener::profile::Listener;

/// The settings that take computation to apply.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Setup {
    /// Whose ears the mix is heard through.
    pub listener: Listener,
}

impl Setup {
    /// A listener with everything else at its default.
    pub fn new(listener: Listener) -> Self {
        Self { listener }
    }
}

/// A [`Setup`], computed and ready for [`Engine::apply`](crate::Engine::apply).
///
/// Dropping one frees memory, so do that away from the audio thread.
pub struct Update(pub(super) Box<Parts>);

/// Each part is `None` if it has not changed.
pub(super) struct Parts {
    pub timing: Timing,
    pub bank: Option<FilterBank>,
}

/// Computes updates for one engine. Use it on any thread but the audio thread.
pub struct Designer {
    timing: Timing,
    previous: Option<Setup>,
}

impl Designer {
    pub(super) fn new(timing: Timing) -> Self {
        Self { timing, previous: None }
    }

    /// Computes what differs from the last setup, so every update must reach the engine, in order.
    /// After an error the last setup stays in force.
    pub fn prepare(&mut self, setup: &Setup) -> Result<Update> {
        let is_new_listener =
            self.previous.as_ref().is_none_or(|previous| previous.listener != setup.listener);
        let bank = is_new_listener
            .then(|| FilterBank::new(&setup.listener.library()?, self.timing))
            .transpose()?;
        self.previous = Some(setup.clone());
        Ok(Update(Box::new(Parts { timing: self.timing, bank })))
    }
}
