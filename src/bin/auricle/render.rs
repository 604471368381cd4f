//! `auricle render`

use crate::leap::Leap;
use crate::listener_flags::number;
use crate::master::MasterPlayer;
use crate::playback::{PlaybackFlags, Programme};
use crate::scene::{choose_bed, object_source};
use crate::{Result, check_distinct, warn};
use auricle::internal::adm;
use auricle::internal::audio::{AudioInfo, AudioReader};
use auricle::internal::positions::{self, Trajectory};
use auricle::{Bed, ChannelOrder, Direction, Engine, Error, Layout, Source, Speaker, fail};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(value_name = "IN")]
    input: PathBuf,
    #[arg(value_name = "OUT.wav")]
    output: PathBuf,
    /// mono, stereo, 2.1, quad, 5.1, 7.1, 5.1.2, 5.1.4, 7.1.2, 7.1.4, 9.1.4, 9.1.6, ambix, fuma or
    /// none [default: what the file says]
    #[arg(long, value_name = "NAME", help_heading = "Scene")]
    layout: Option<Layout>,
    /// [default: the file's channel mask, else dolby]
    #[arg(long, value_name = "wav|dolby|film", help_heading = "Scene")]
    order: Option<ChannelOrder>,
    /// Places the channels after the bed. Columns: azimuth, elevation; optionally distance, gain and
    /// headlocked; with object and time, trajectories
    #[arg(long, value_name = "FILE.csv", help_heading = "Scene")]
    positions: Option<PathBuf>,
    /// Moves one of the bed's speakers, as in Ls=100,10; may be repeated
    #[arg(long, value_name = "NAME=AZIMUTH,ELEVATION", help_heading = "Scene", value_parser = speaker_angles)]
    speaker: Vec<(Speaker, Direction)>,
    /// Channels to leave out, counted from 1
    #[arg(long, value_name = "N,N", help_heading = "Scene", value_delimiter = ',')]
    mute: Vec<usize>,
    /// The only channels to render, counted from 1
    #[arg(long, value_name = "N,N", help_heading = "Scene", value_delimiter = ',')]
    solo: Vec<usize>,
    #[command(flatten)]
    playback: PlaybackFlags,
}

fn speaker_angles(typed: &str) -> Result<(Speaker, Direction)> {
    let Some((name, Some((azimuth, elevation)))) =
        typed.split_once('=').map(|(name, angles)| (name, angles.split_once(',')))
    else {
        fail!("write a speaker's name, azimuth and elevation, as in Ls=100,10");
    };
    match (name.parse()?, number(azimuth)?, number(elevation)?) {
        (Speaker::Lfe, ..) => fail!("the LFE has no place"),
        (speaker, azimuth_deg, elevation_deg @ -90.0..=90.0) => {
            Ok((speaker, Direction::from_degrees(azimuth_deg, elevation_deg)))
        }
        _ => fail!("the elevation {elevation} is outside -90 to 90"),
    }
}

/// The file's channels, with those that are not to be heard silenced.
pub struct Tracks {
    reader: AudioReader,
    silenced: Vec<usize>,
}

impl Tracks {
    fn new(reader: AudioReader, mute: &[usize], solo: &[usize]) -> Result<Self> {
        let count = reader.info.channel_count;
        if let Some(number) = mute.iter().chain(solo).find(|number| !(1..=count).contains(number)) {
            fail!("it has no channel {number} to mute or solo; its channels are 1 to {count}");
        }
        let is_silenced = |index: &usize| {
            mute.contains(&(index + 1)) || !(solo.is_empty() || solo.contains(&(index + 1)))
        };
        Ok(Self { reader, silenced: (0..count).filter(is_silenced).collect() })
    }

    pub fn info(&self) -> &AudioInfo {
        &self.reader.info
    }

    pub fn read(&mut self, channels: &mut Vec<Vec<f32>>) -> Result<bool> {
        let has_samples = self.reader.read(channels)?;
        self.silenced.iter().for_each(|&index| channels[index].fill(0.0));
        Ok(has_samples)
    }
}

struct Mix {
    tracks: Tracks,
    bed: Bed,
    moved_speakers: Vec<(usize, Direction)>,
    objects: Vec<(Trajectory, Leap)>,
}

impl Programme for Mix {
    fn info(&self) -> &AudioInfo {
        self.tracks.info()
    }

    fn input_count(&self) -> usize {
        self.info().channel_count
    }

    fn is_moving(&self) -> bool {
        self.objects.iter().any(|(path, _)| path.is_moving())
    }

    fn place(&mut self, engine: &mut Engine, time_s: f64) {
        if time_s == 0.0 {
            engine.set_bed(&self.bed);
            self.moved_speakers
                .iter()
                .for_each(|&(input, direction)| engine.set_source(input, Source::at(direction)));
        }
        for (input, (path, leap)) in (self.bed.channel_count()..).zip(&mut self.objects) {
            let aim_s = leap.aim_s(time_s, |time_s| path.at(time_s).direction());
            engine.set_source(input, object_source(path.at(aim_s)));
        }
    }

    fn read(&mut self, channels: &mut Vec<Vec<f32>>) -> Result<bool> {
        self.tracks.read(channels)
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { input, output, .. } = arguments;
    [Some(input), arguments.positions.as_ref()]
        .into_iter()
        .flatten()
        .try_for_each(|input| check_distinct(input, output))?;
    let mut reader = AudioReader::open(input)?;
    let in_input = |error: Error| error.in_file(input);
    let is_placed_by_hand = arguments.layout.is_some()
        || arguments.order.is_some()
        || arguments.positions.is_some()
        || !arguments.speaker.is_empty();
    let master =
        if is_placed_by_hand { None } else { adm::read(&reader.info).map_err(in_input)? };
    let mut warnings = std::mem::take(&mut reader.info.warnings);
    reader.info.adm_xml = None;
    if master.is_none() && reader.info.track_list.as_ref().is_some_and(|list| list.len() > 4) {
        let cause =
            if is_placed_by_hand { "flags place its channels" } else { "it places no channel" };
        warnings.push(format!("its ADM metadata is not used, because {cause}"));
    }
    let tracks = Tracks::new(reader, &arguments.mute, &arguments.solo).map_err(in_input)?;
    let mut setup = arguments.playback.setup()?;
    let mut programme: Box<dyn Programme> = if let Some(master) = master {
        warnings.extend(ignored_metadata(&master));
        Box::new(MasterPlayer::new(tracks, master))
    } else {
        let objects = arguments.positions.as_deref().map_or(Ok(Vec::new()), positions::load)?;
        let bed = choose_bed(tracks.info(), (arguments.layout, arguments.order), objects.len())
            .map_err(in_input)?;
        if arguments.layout.is_none() && tracks.info().bed.is_none() && bed.channel_count() > 2 {
            let order = arguments.order.unwrap_or(ChannelOrder::Dolby);
            warnings.push(format!(
                "its channels are not labelled, and are taken as {bed} in {order} order"
            ));
        }
        setup.ambisonic_order = bed.ambisonic_order();
        let locate = |&(speaker, direction): &(Speaker, Direction)| match bed
            .speakers()
            .iter()
            .position(|&other| other == speaker)
        {
            Some(input) => Ok((input, direction)),
            None => Err(in_input(Error::new(format!("its bed {bed} has no speaker {speaker}")))),
        };
        let moved_speakers = arguments.speaker.iter().map(locate).collect::<Result<_>>()?;
        let objects = objects.into_iter().map(|path| (path, Leap::default())).collect();
        Box::new(Mix { tracks, bed, moved_speakers, objects })
    };
    warnings.iter().for_each(|warning| warn(format_args!("{}: {warning}", input.display())));
    arguments.playback.play(programme.as_mut(), &setup, output)
}

pub fn ignored_metadata(master: &adm::Master) -> Option<String> {
    let names: Vec<_> = master.ignored.iter().map(String::as_str).collect();
    (!names.is_empty()).then(|| format!("this ADM metadata is not rendered: {}", names.join(", ")))
}
