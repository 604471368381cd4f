//! The flags that say what a file's channels are.

use crate::channel_list::{self, Channels};
use crate::listener_flags::number;
use anyhow::{Result, bail};
use auricle_core::offline::options::MixOptions;
use auricle_core::space::direction::Direction;
use auricle_core::space::layout::{ChannelOrder, Layout};
use auricle_core::space::speaker::Speaker;
use std::path::PathBuf;

/// With none, the file is believed.
#[derive(clap::Args)]
pub struct MixFlags {
    /// mono, stereo, 2.1, lcr, quad, 5.0, 5.1, 6.1, 7.0, 7.1, 5.1.2, 5.1.4, 7.0.2, 7.0.4, 7.1.2, 7.1.4,
    /// 7.1.6, 9.1.2, 9.1.4, 9.1.6, 22.2, ambix, fuma or none [default: what the file says]
    #[arg(long, value_name = "NAME", help_heading = "Scene")]
    layout: Option<Layout>,
    /// smpte is dolby [default: what the file says, else dolby]
    #[arg(long, value_name = "wav|dolby|film", help_heading = "Scene")]
    order: Option<ChannelOrder>,
    /// Places the channels after the bed. Columns: azimuth, elevation; optionally distance, gain and
    /// headlocked; with object and time, trajectories
    #[arg(long, value_name = "FILE.csv", help_heading = "Scene")]
    positions: Option<PathBuf>,
    /// Moves one of the bed's speakers, as in Ls=100,10; may be repeated
    #[arg(long, value_name = "NAME=AZIMUTH,ELEVATION", help_heading = "Scene", value_parser = speaker_angles)]
    speaker: Vec<(Speaker, Direction)>,
    /// Channels to leave out: numbers from 1, ranges or speakers, as in 1-3,LFE
    #[arg(long, value_name = "CHANNELS", help_heading = "Scene", value_delimiter = ',', value_parser = channel_list::parse)]
    mute: Vec<Channels>,
    /// The only channels to render, named as for --mute
    #[arg(long, value_name = "CHANNELS", help_heading = "Scene", value_delimiter = ',', value_parser = channel_list::parse)]
    solo: Vec<Channels>,
    /// Which programme of an ADM master to render [default: the first]
    #[arg(long, alias = "program", value_name = "NAME|ID|NUMBER", help_heading = "Scene")]
    programme: Option<String>,
    /// Render every track of a Dolby Atmos master as mid, whatever its binaural mode
    #[arg(long, help_heading = "Scene")]
    ignore_binaural_modes: bool,
}

/// Parses a speaker's name, azimuth and elevation, such as "Ls=100,10".
fn speaker_angles(typed: &str) -> Result<(Speaker, Direction)> {
    let (name, angles) = typed.split_once('=').unwrap_or_default();
    let Some((azimuth, elevation)) = angles.split_once(',') else {
        bail!("write a speaker's name, azimuth and elevation, as in Ls=100,10");
    };

    match (name.parse()?, number(azimuth)?, number(elevation)?) {
        (Speaker::Lfe, ..) => bail!("the LFE has no place"),
        (speaker, azimuth_deg, elevation_deg @ -90.0..=90.0) => {
            Ok((speaker, Direction::from_degrees(azimuth_deg, elevation_deg)))
        }
        _ => bail!("the elevation {elevation} is outside -90 to 90"),
    }
}

impl MixFlags {
    /// The same, for the library.
    pub fn options(&self) -> MixOptions {
        let mut options = MixOptions::default();
        options.layout = self.layout;
        options.order = self.order;
        options.positions = self.positions.clone();
        options.moved_speakers = self.speaker.clone();
        (options.muted_channels, options.muted_speakers) = channel_list::split(&self.mute);
        (options.soloed_channels, options.soloed_speakers) = channel_list::split(&self.solo);
        options.ignores_binaural_modes = self.ignore_binaural_modes;
        options.programme = self.programme.clone();
        options
    }
}
