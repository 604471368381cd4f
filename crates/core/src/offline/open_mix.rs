//! Opens a file, or its stems, as a programme.

use super::adm_master::MasterPlayer;
use super::channel_mix::ChannelMix;
use super::contents::Contents;
use super::options::MixOptions;
use super::programme::FileProgramme;
use super::tracks::Tracks;
use crate::error::{Error, Result};
use crate::formats::audio::AudioReader;
use crate::formats::positions;
use std::path::{Path, PathBuf};

/// A mix whose channels are understood.
pub struct OpenMix {
    /// At its start.
    pub programme: Box<dyn FileProgramme>,
    /// What was guessed about the file or will be left out of it, a sentence each.
    pub warnings: Vec<String>,
    /// Of the mixes that an ADM master holds.
    pub programme_names: Vec<String>,
}

impl OpenMix {
    /// One file, or several stems, in a form that can seek and knows its length.
    pub fn for_playing(paths: &[PathBuf], options: &MixOptions) -> Result<Self> {
        let mut reader = match paths {
            [path] => AudioReader::open(path)?,
            stems => AudioReader::open_stems(stems)?,
        };
        reader.make_seekable()?;
        Self::of(reader, &paths[0], options)
    }

    /// Errors name `path`.
    pub(super) fn of(mut reader: AudioReader, path: &Path, options: &MixOptions) -> Result<Self> {
        let in_input = |error: Error| error.in_file(path);
        let trajectories =
            options.positions.as_deref().map(positions::load).transpose()?.unwrap_or_default();
        let contents =
            Contents::of(&mut reader.info, options, trajectories.len()).map_err(in_input)?;
        let warnings = std::mem::take(&mut reader.info.warnings);

        let programme_names = match &contents {
            Contents::Master(master) => master.programme_names.clone(),
            Contents::Bed(_) => Vec::new(),
        };

        let tracks = Tracks::new(reader, options, &contents).map_err(in_input)?;
        let programme: Box<dyn FileProgramme> = match contents {
            Contents::Master(master) => Box::new(MasterPlayer::new(tracks, master)),
            Contents::Bed(bed) => Box::new(
                ChannelMix::new(tracks, bed, &options.moved_speakers, trajectories)
                    .map_err(in_input)?,
            ),
        };
        Ok(Self { programme, warnings, programme_names })
    }
}
