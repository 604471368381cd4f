//! Opens a mix or an ADM master, and renders it.

use super::bounce::{Progress, bounce};
use super::open_mix::OpenMix;
use super::options::{MixOptions, RenderOptions};
use super::output::RenderReport;
use super::programme::Programme;
use crate::error::Result;
use crate::formats::audio::AudioReader;
use crate::formats::files;
use std::fmt;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

/// A mix that is open and understood, and ready to be rendered to a binaural WAV or FLAC file.
///
/// It is read as a stream, so any length takes the same memory.
pub struct FileRender {
    programme: Box<dyn Programme>,
    /// The files that the output must not replace.
    input_paths: Vec<PathBuf>,
    warnings: Vec<String>,
}

impl FileRender {
    /// Reads the header of an audio file, and works out what each channel is. An ADM master is
    /// placed by its metadata. The path `-` is standard input.
    pub fn open(path: &Path, options: &MixOptions) -> Result<Self> {
        Self::from_reader(AudioReader::open(path)?, &[path.to_owned()], options)
    }

    /// Opens multi-mono stems as one mix. Each name ends in its channel, as `mix.Ls.wav` does.
    pub fn open_stems(paths: &[PathBuf], options: &MixOptions) -> Result<Self> {
        Self::from_reader(AudioReader::open_stems(paths)?, paths, options)
    }

    fn from_reader(reader: AudioReader, paths: &[PathBuf], options: &MixOptions) -> Result<Self> {
        let OpenMix { programme, warnings, .. } = OpenMix::of(reader, &paths[0], options)?;
        let input_paths = paths.iter().chain(&options.positions).cloned().collect();
        Ok(Self { programme, input_paths, warnings })
    }

    /// What was guessed about the file or will be left out of it, a sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Writes stereo at the input's rate, aligned with the input and with the room's tail. It is WAV,
    /// or FLAC if `output` ends in `.flac`. Any file at `output` is replaced, unless it is an input.
    ///
    /// `on_progress` is called after every few thousand frames. If it returns
    /// [`ControlFlow::Break`], the render ends with [`ErrorKind::Cancelled`]. After any error, a
    /// file that was at `output` is as it was.
    ///
    /// [`ErrorKind::Cancelled`]: crate::error::ErrorKind::Cancelled
    pub fn write(
        mut self,
        output: &Path,
        options: &RenderOptions,
        on_progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<RenderReport> {
        for input in &self.input_paths {
            files::check_distinct(input, output)?;
        }
        bounce(self.programme.as_mut(), output, options, on_progress)
    }
}

impl fmt::Debug for FileRender {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("FileRender")
            .field("input_paths", &self.input_paths)
            .field("warnings", &self.warnings)
            .finish_non_exhaustive()
    }
}
