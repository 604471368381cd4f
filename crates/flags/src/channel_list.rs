//! Channels as `--mute` and `--solo` name them: by number, by range or by speaker.

use anyhow::{Result, bail};
use auricle_core::formats::audio::MAX_CHANNELS;
use auricle_core::space::speaker::Speaker;
use auricle_core::space::speaker_names;
use std::ops::RangeInclusive;

#[derive(Clone)]
pub enum Channels {
    /// Counted from 1.
    Numbers(RangeInclusive<usize>),
    Speaker(Speaker),
}

/// Parses "3", "1-3" or "LFE".
pub fn parse(typed: &str) -> Result<Channels> {
    let (first, last) = typed.split_once(['-', '–']).unwrap_or((typed, typed));
    match (first.trim().parse(), last.trim().parse(), speaker_names::speaker(typed)) {
        (Ok(first), Ok(last), _) if first == last || first < last && last <= MAX_CHANNELS => {
            Ok(Channels::Numbers(first..=last))
        }
        (Ok(_), Ok(_), _) => bail!("a range runs upward, within 1-{MAX_CHANNELS}"),
        (_, _, Some(speaker)) => Ok(Channels::Speaker(speaker)),
        _ => bail!("give a channel's number, a range such as 1-3, or a speaker such as C"),
    }
}

/// The numbered channels, counted from 0, and the speakers.
pub fn split(list: &[Channels]) -> (Vec<usize>, Vec<Speaker>) {
    let (mut channels, mut speakers) = (Vec::new(), Vec::new());
    for item in list {
        match item {
            // Channel 0 wraps to one that no file has, and is refused with the others.
            Channels::Numbers(numbers) => {
                channels.extend(numbers.clone().map(|number| number.wrapping_sub(1)))
            }
            Channels::Speaker(speaker) => speakers.push(*speaker),
        }
    }
    (channels, speakers)
}
