//! What a render plays.

use super::scene::Track;
use super::tracks::Tracks;
use crate::error::Result;
use crate::formats::audio::AudioInfo;
use crate::render::source::Source;
use crate::space::speaker::Speaker;

/// Audio, with the places of its channels over time.
pub trait Programme: Send {
    /// The sample rate and the length.
    fn info(&self) -> &AudioInfo;

    /// How many of the engine's inputs it takes, which can be more than it has channels.
    fn input_count(&self) -> usize;

    /// The order of its Ambisonic bed, if it has one.
    fn ambisonic_order(&self) -> Option<usize> {
        None
    }

    /// Whether [`Programme::place`] must be called again after the start.
    fn is_moving(&self) -> bool;

    /// Puts each input where it is at `time_s`. `sources` comes as the last call left it.
    fn place(&mut self, time_s: f64, sources: &mut [Source]);

    /// Replaces `inputs` with the next samples of every input. Returns false at the end.
    fn read(&mut self, inputs: &mut Vec<Vec<f32>>) -> Result<bool>;
}

/// A programme from a file, which a player can move about in and show.
pub trait FileProgramme: Programme {
    /// The file's channels.
    fn tracks(&mut self) -> &mut Tracks;

    /// Makes `frame` the next to be read. It needs a reader that can seek.
    fn seek(&mut self, frame: u64) -> Result<()>;

    /// For each input, the speaker that it is, if any.
    fn speakers(&self) -> Vec<Option<Speaker>>;

    /// What the channels hold.
    fn scene(&self) -> Vec<Track>;
}
