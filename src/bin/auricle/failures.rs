//! Keeps going through several files when one of them fails.

use anyhow::{Error, Result, ensure};
use auricle::ErrorKind;
use auricle_flags::console::say_aside;

pub struct Failures {
    failed_count: usize,
    total_count: usize,
}

impl Failures {
    pub fn among(total_count: usize) -> Self {
        Self { failed_count: 0, total_count }
    }

    /// Prints the error. It is returned instead if there is no other file, or the user interrupted.
    pub fn add(&mut self, error: Error) -> Result<()> {
        let is_cancelled = error
            .downcast_ref::<auricle::Error>()
            .is_some_and(|error| error.kind() == ErrorKind::Cancelled);
        if self.total_count == 1 || is_cancelled {
            return Err(error);
        }
        say_aside(format_args!("error: {error}"));
        self.failed_count += 1;
        Ok(())
    }

    pub fn into_result(self, outcome: &str) -> Result<()> {
        ensure!(self.failed_count == 0, "{} of {} {outcome}", self.failed_count, self.total_count);
        Ok(())
    }
}
