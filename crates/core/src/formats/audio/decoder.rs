//! What each audio format provides to the reader.

use super::info::AudioInfo;
use crate::error::Result;

/// Turns the rest of a file into samples, a block at a time.
pub trait Decoder: Send {
    /// Replaces each channel's samples with the next ones; with none at the end of the file.
    fn read(&mut self, channels: &mut [Vec<f32>]) -> Result<()>;

    /// Goes to a frame, or to the end if there are fewer. Returns false if this format cannot.
    fn seek(&mut self, _frame: u64) -> Result<bool> {
        Ok(false)
    }
}

/// A file whose header has been read.
pub struct OpenedAudio {
    pub info: AudioInfo,
    /// Positioned at the first sample.
    pub decoder: Box<dyn Decoder>,
}
