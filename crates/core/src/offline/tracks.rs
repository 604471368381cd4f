//! A file's channels, with mute and solo applied.

use super::contents::Contents;
use super::options::MixOptions;
use crate::dsp::{peak, raised_cosine};
use crate::error::{Result, fail};
use crate::formats::audio::{AudioInfo, AudioReader};
use crate::space::speaker::Speaker;

/// A player's mute fades over this many frames, or over a shorter chunk.
const MUTE_FADE_FRAMES: usize = 1024;

/// A reader that gives silence for the channels that are not to be heard.
pub struct Tracks {
    reader: AudioReader,
    silenced_channels: Vec<usize>,
    /// A player's own mutes, with a bit for each channel.
    pub muted: u128,
    /// The same, as the last chunk had them.
    was_muted: u128,
    /// Each channel's largest sample in the last chunk. It is measured only if this is not empty.
    pub peaks: Vec<f32>,
}

impl Tracks {
    /// Fails if the options name a channel that the file lacks.
    pub(super) fn new(
        reader: AudioReader,
        options: &MixOptions,
        contents: &Contents,
    ) -> Result<Self> {
        let with_speakers = |channels: &[usize], speakers: &[Speaker]| {
            let mut channels = channels.to_vec();
            for &speaker in speakers {
                match contents.channels_of(speaker) {
                    found if found.is_empty() => {
                        fail!(InvalidSetting, "it has no speaker {speaker} to mute or solo")
                    }
                    found => channels.extend(found),
                }
            }
            Ok(channels)
        };
        let muted = &with_speakers(&options.muted_channels, &options.muted_speakers)?;
        let soloed = &with_speakers(&options.soloed_channels, &options.soloed_speakers)?;

        let count = reader.info.channel_count;
        if let Some(channel) = muted.iter().chain(soloed).find(|&&channel| channel >= count) {
            let number = channel.wrapping_add(1);
            fail!(
                InvalidSetting,
                "it has no channel {number} to mute or solo; its channels are 1 to {count}"
            );
        }

        let is_silenced = |channel: &usize| {
            muted.contains(channel) || !(soloed.is_empty() || soloed.contains(channel))
        };
        let silenced_channels = (0..count).filter(is_silenced).collect();
        Ok(Self { reader, silenced_channels, muted: 0, was_muted: 0, peaks: Vec::new() })
    }

    pub(super) fn info(&self) -> &AudioInfo {
        &self.reader.info
    }

    pub(super) fn seek(&mut self, frame: u64) -> Result<()> {
        if !self.reader.seek(frame)? {
            fail!(Unsupported, "it can only be played from its start");
        }
        self.was_muted = self.muted;
        Ok(())
    }

    /// Replaces `channels` with the next samples. Returns false at the end.
    pub(super) fn read(&mut self, channels: &mut Vec<Vec<f32>>) -> Result<bool> {
        let has_samples = self.reader.read(channels)?;
        for &channel in &self.silenced_channels {
            channels[channel].fill(0.0);
        }
        for (largest, samples) in self.peaks.iter_mut().zip(&*channels) {
            *largest = peak(samples);
        }
        self.apply_mutes(channels);
        Ok(has_samples)
    }

    fn apply_mutes(&mut self, channels: &mut [Vec<f32>]) {
        let was_muted = std::mem::replace(&mut self.was_muted, self.muted);
        for (channel, samples) in channels.iter_mut().enumerate() {
            let [from, to] =
                [was_muted, self.muted].map(|bits| f32::from(bits >> channel & 1 == 0));
            let fade_frames = if from == to { 0 } else { samples.len().min(MUTE_FADE_FRAMES) };
            let (fading, rest) = samples.split_at_mut(fade_frames);

            for (frame, sample) in fading.iter_mut().enumerate() {
                *sample *= from + (to - from) * raised_cosine(frame as f32 / fade_frames as f32);
            }
            if to == 0.0 {
                rest.fill(0.0);
            }
        }
    }
}
