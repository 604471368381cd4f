//! Plays a bed, and objects that a table of positions places.

use super::jump_lookahead::JumpLookahead;
use super::programme::{FileProgramme, Programme};
use super::scene::{Path, Track};
use super::tracks::Tracks;
use crate::error::{Result, fail};
use crate::formats::audio::AudioInfo;
use crate::formats::positions::{Keyframe, Trajectory};
use crate::names::Named;
use crate::render::source::{Kind, Source, parts};
use crate::space::bed::Bed;
use crate::space::direction::Direction;
use crate::space::speaker::Speaker;

struct Object {
    trajectory: Trajectory,
    lookahead: JumpLookahead,
}

/// A file as a programme: the bed's channels, and then one channel for each object.
pub struct ChannelMix {
    tracks: Tracks,
    bed: Bed,
    /// One for each channel of the bed.
    bed_sources: Vec<Source>,
    objects: Vec<Object>,
}

impl ChannelMix {
    /// Fails if one of `moved_speakers` is the LFE, or is not in the bed.
    pub fn new(
        tracks: Tracks,
        bed: Bed,
        moved_speakers: &[(Speaker, Direction)],
        trajectories: Vec<Trajectory>,
    ) -> Result<Self> {
        let mut bed_sources: Vec<_> =
            (0..).map_while(|channel| Source::in_bed(&bed, channel)).collect();
        for &(speaker, direction) in moved_speakers {
            match bed.speakers().iter().position(|&other| other == speaker) {
                _ if speaker == Speaker::Lfe => fail!(InvalidSetting, "the LFE has no place"),
                Some(channel) => bed_sources[channel] = Source::at(direction),
                None => fail!(InvalidSetting, "its bed {bed} has no speaker {speaker}"),
            }
        }

        let object = |trajectory| Object { trajectory, lookahead: JumpLookahead::default() };
        let objects = trajectories.into_iter().map(object).collect();
        Ok(Self { tracks, bed, bed_sources, objects })
    }
}

fn object_source(keyframe: Keyframe) -> Source {
    Source::at(keyframe.direction())
        .with_distance_m(keyframe.distance_m)
        .with_gain_db(keyframe.gain_db)
        .with_head_lock(keyframe.is_head_locked)
}

impl Programme for ChannelMix {
    fn info(&self) -> &AudioInfo {
        self.tracks.info()
    }

    fn input_count(&self) -> usize {
        self.info().channel_count
    }

    fn ambisonic_order(&self) -> Option<usize> {
        self.bed.ambisonic_order()
    }

    fn is_moving(&self) -> bool {
        self.objects.iter().any(|object| object.trajectory.is_moving())
    }

    fn place(&mut self, time_s: f64, sources: &mut [Source]) {
        let (bed, objects) = sources.split_at_mut(self.bed_sources.len());
        bed.copy_from_slice(&self.bed_sources);

        for (source, Object { trajectory, lookahead }) in objects.iter_mut().zip(&mut self.objects)
        {
            let at = |time_s| trajectory.at(time_s);
            *source = object_source(lookahead.aim(time_s, at, at, Keyframe::direction));
        }
    }

    fn read(&mut self, inputs: &mut Vec<Vec<f32>>) -> Result<bool> {
        self.tracks.read(inputs)
    }
}

impl FileProgramme for ChannelMix {
    fn tracks(&mut self) -> &mut Tracks {
        &mut self.tracks
    }

    fn seek(&mut self, frame: u64) -> Result<()> {
        for object in &mut self.objects {
            object.lookahead = JumpLookahead::default();
        }
        self.tracks.seek(frame)
    }

    fn speakers(&self) -> Vec<Option<Speaker>> {
        (0..self.input_count()).map(|input| self.bed.speakers().get(input).copied()).collect()
    }

    fn scene(&self) -> Vec<Track> {
        let track = |(channel, speaker): (usize, Option<Speaker>)| {
            let (name, path) = match (channel.checked_sub(self.bed_sources.len()), speaker) {
                (Some(object), _) => (
                    format!("Object {}", object + 1),
                    Path::Table(self.objects[object].trajectory.clone()),
                ),
                (None, None) => (format!("Ambisonic {}", channel + 1), Path::Nowhere),
                (None, Some(speaker)) => match parts(self.bed_sources[channel]).kind {
                    Kind::Point(direction) => (speaker.label().to_owned(), Path::Fixed(direction)),
                    _ => (speaker.name().to_owned(), Path::Nowhere),
                },
            };
            Track { name, channel, speaker, path }
        };
        self.speakers().into_iter().enumerate().map(track).collect()
    }
}
