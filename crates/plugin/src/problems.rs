//! Why the sound is not what the settings ask for.

use crate::sync::lock;
use auricle_core::error::Error;
use std::collections::BTreeMap;
use std::io::Write;
use std::sync::Mutex;

/// Where problems arise. Each origin replaces only its own, so none hides another.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    /// The audio thread, or its start.
    Audio,
    /// The project, or the listener that new instances start with.
    State,
    /// The parts of the listener and the room that could not be used.
    Design,
    /// An export that the host did not announce.
    Export,
    /// The sample rate.
    Rate,
    /// The window.
    Editor,
    /// The application's settings file, when it was read.
    Recalling,
    /// The same, when it was last written.
    Saving,
    /// The head tracker's socket.
    HeadPort,
    /// The ADM-OSC socket.
    ObjectPort,
    /// The application's MIDI port.
    MidiPort,
}

#[derive(Debug)]
struct Problem {
    error: Error,
    is_dismissed: bool,
}

/// One instance's problems. It takes a lock, so it is not for the audio thread.
#[derive(Debug, Default)]
pub struct Problems(Mutex<BTreeMap<Origin, Vec<Problem>>>);

impl Problems {
    /// Replaces an origin's problems, and returns whether that changed anything. New ones also go to
    /// standard error, for hosts that show no editor.
    pub fn set(&self, origin: Origin, errors: impl IntoIterator<Item = Error>) -> bool {
        let mut all = lock(&self.0);
        let mut earlier = all.remove(&origin).unwrap_or_default();

        let (mut current, mut has_news) = (Vec::new(), false);
        for error in errors {
            if let Some(index) = earlier.iter().position(|problem| problem.error == error) {
                current.push(earlier.swap_remove(index));
            } else {
                let _ = writeln!(std::io::stderr(), "Auricle: {error}");
                current.push(Problem { error, is_dismissed: false });
                has_news = true;
            }
        }

        all.insert(origin, current);
        has_news || !earlier.is_empty()
    }

    /// One origin's first problem, even if it was dismissed.
    pub fn of(&self, origin: Origin) -> Option<Error> {
        Some(lock(&self.0).get(&origin)?.first()?.error.clone())
    }

    /// What the status bar shows. A port's problem is shown beside that port instead.
    pub fn undismissed(&self) -> Vec<Error> {
        let all = lock(&self.0);
        let problems = all.range(..Origin::HeadPort).flat_map(|(_, problems)| problems);
        problems
            .filter(|problem| !problem.is_dismissed)
            .map(|problem| problem.error.clone())
            .collect()
    }

    /// Hides the present problems, until they have gone and come back.
    pub fn dismiss(&self) {
        for problem in lock(&self.0).values_mut().flatten() {
            problem.is_dismissed = true;
        }
    }
}
