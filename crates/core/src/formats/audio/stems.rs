//! Reads multi-mono stems as the channels of one mix.

use super::decoder::{Decoder, OpenedAudio};
use super::info::{AudioInfo, check_channel_count};
use super::reader::AudioReader;
use super::stem_names;
use crate::error::{Error, ErrorKind, Result, fail};
use crate::space::bed::{Bed, bed_of};
use crate::space::speaker_names::{self, ambisonic_rank};
use std::path::{Path, PathBuf};

const BLOCK_FRAMES: usize = 2048;

struct Stem {
    reader: AudioReader,
    /// Read, but not yet passed on: each file has blocks of its own length.
    waiting: Vec<f32>,
}

struct StemDecoder(Vec<Stem>);

impl AudioReader {
    /// Opens mono files as the channels of one mix, which their names tell apart.
    pub fn open_stems(paths: &[PathBuf]) -> Result<Self> {
        open(paths).map(Self::of)
    }
}

/// Speakers come in Dolby order, whatever the order of `paths`.
fn open(paths: &[PathBuf]) -> Result<OpenedAudio> {
    let channel_count = check_channel_count(paths.len())?;
    let mut channels = Vec::new();
    for path in paths {
        channels.push(open_stem(path)?);
    }
    let bed = sort_into_bed(&mut channels)?;

    let first = &channels[0].1.info;
    let mut info = AudioInfo {
        format: format!("{channel_count} stems of {}", first.format),
        sample_rate_hz: first.sample_rate_hz,
        channel_count,
        frame_count: channels.iter().map(|(_, stem)| stem.info.frame_count).max().flatten(),
        bed: Some(bed),
        is_bed_named: true,
        time_reference: first.time_reference,
        ..AudioInfo::default()
    };
    for (name, AudioReader { info: stem, .. }) in &channels {
        if stem.sample_rate_hz != info.sample_rate_hz {
            fail!(
                InvalidData,
                "the stem {name} is at {} Hz, and another at {} Hz",
                stem.sample_rate_hz,
                info.sample_rate_hz
            );
        }
        if stem.frame_count != info.frame_count {
            info.warnings
                .push(format!("the stem {name} is shorter than another, so it ends in silence"));
        }
        if stem.time_reference != info.time_reference {
            info.warnings.push(format!(
                "the stem {name} has another time reference, but starts with the rest"
            ));
        }
        info.warnings
            .extend(stem.warnings.iter().map(|warning| format!("the stem {name}: {warning}")));
    }

    let stems =
        channels.into_iter().map(|(_, reader)| Stem { reader, waiting: Vec::new() }).collect();
    Ok(OpenedAudio { info, decoder: Box::new(StemDecoder(stems)) })
}

/// A stem's channel name, and its reader.
fn open_stem(path: &Path) -> Result<(String, AudioReader)> {
    let reader = AudioReader::open(path)?;
    let fault = match stem_names::split(path) {
        _ if reader.info.channel_count > 1 => {
            "it is not mono, so it is no stem; several mixes are rendered to a folder"
        }
        Some((_, channel)) => return Ok((channel, reader)),
        None => "its name does not end in a channel, as in mix.L.wav or mix_Ls.wav",
    };
    Err(Error::new(ErrorKind::InvalidSetting, fault).in_file(path))
}

fn sort_into_bed(channels: &mut Vec<(String, AudioReader)>) -> Result<Bed> {
    // L, R and S are FuMa's letters too, but W is no speaker.
    if channels.iter().any(|(name, _)| ambisonic_rank(name) == Some(0)) {
        channels.sort_by_key(|(name, _)| ambisonic_rank(name));
    }

    let names: Vec<_> = channels.iter().map(|(name, _)| name.as_str()).collect();
    let Some(bed) = speaker_names::bed(&names) else {
        fail!(
            InvalidSetting,
            "the stems {} do not make one mix; several mixes are rendered to a folder",
            names.join(", ")
        )
    };
    if bed.ambisonic_order().is_some() {
        return Ok(bed);
    }

    let mut placed: Vec<_> = bed.speakers().iter().copied().zip(channels.drain(..)).collect();
    placed.sort_by_key(|&(speaker, _)| speaker);
    let bed = bed_of(placed.iter().map(|&(speaker, _)| speaker));
    channels.extend(placed.into_iter().map(|(_, channel)| channel));
    Ok(bed)
}

impl Decoder for StemDecoder {
    fn read(&mut self, channels: &mut [Vec<f32>]) -> Result<()> {
        let mut block = Vec::new();
        for Stem { reader, waiting } in &mut self.0 {
            while waiting.len() < BLOCK_FRAMES && reader.read(&mut block)? {
                waiting.extend(&block[0]);
            }
        }

        let frames =
            self.0.iter().map(|stem| stem.waiting.len()).max().unwrap_or(0).min(BLOCK_FRAMES);
        for (channel, Stem { waiting, .. }) in channels.iter_mut().zip(&mut self.0) {
            channel.clear();
            channel.extend(waiting.drain(..frames.min(waiting.len())));
            channel.resize(frames, 0.0);
        }
        Ok(())
    }

    fn seek(&mut self, frame: u64) -> Result<bool> {
        for Stem { reader, waiting } in &mut self.0 {
            waiting.clear();
            if !reader.seek(frame)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
