//! Decides what a file holds: an ADM master, or a bed and objects.

use super::file_bed::{choose_bed, doubt};
use super::options::MixOptions;
use crate::error::{Result, fail};
use crate::formats::adm::{self, Role};
use crate::formats::audio::AudioInfo;
use crate::space::bed::{Bed, BedChoice};
use crate::space::layout::{ChannelOrder, Layout};
use crate::space::speaker::Speaker;

/// A `chna` chunk this short holds only its two counts, and lists no track.
const EMPTY_TRACK_LIST_BYTES: usize = 4;

/// A master's speaker is taken for a named one within about 10°, of which this is the cosine.
const SAME_PLACE_COSINE: f32 = 0.984;

/// What places a file's channels.
#[derive(Debug)]
pub enum Contents {
    /// Its own metadata.
    Master(adm::Master),
    /// A bed, which any objects follow.
    Bed(Bed),
}

impl Contents {
    /// Adds what was guessed, or will be left out, to the warnings of `info`.
    pub fn of(info: &mut AudioInfo, options: &MixOptions, object_count: usize) -> Result<Self> {
        let master = if options.places_channels() {
            None
        } else {
            adm::read(info, options.programme.as_deref())?
        };
        // It can take many megabytes, and is not read again.
        info.axml_chunk = None;

        if let Some(mut master) = master {
            if options.ignores_binaural_modes {
                master
                    .elements
                    .iter_mut()
                    .for_each(|element| element.binaural_mode = Default::default());
            }
            info.warnings.append(&mut master.warnings);
            let ignored: Vec<_> = master.ignored.iter().map(String::as_str).collect();
            if !ignored.is_empty() {
                info.warnings
                    .push(format!("this ADM metadata is not rendered: {}", ignored.join(", ")));
            }
            return Ok(Self::Master(master));
        }

        if options.programme.is_some() {
            fail!(
                InvalidSetting,
                "only an ADM master that is placed by its metadata has programmes to choose from"
            );
        }
        if info.chna_chunk.as_ref().is_some_and(|list| list.len() > EMPTY_TRACK_LIST_BYTES) {
            let cause = if options.places_channels() {
                "flags place its channels"
            } else {
                "it places no channel"
            };
            info.warnings.push(format!("its ADM metadata is not used, because {cause}"));
        }

        let choice = BedChoice { layout: options.layout, order: options.order };
        let bed = choose_bed(info, choice, object_count)?;
        info.warnings.extend(doubt(info, choice, bed));
        Ok(Self::Bed(bed))
    }

    /// The channels that feed a speaker, counted from 0.
    pub(super) fn channels_of(&self, speaker: Speaker) -> Vec<usize> {
        match self {
            Self::Bed(bed) => (0..bed.speakers().len())
                .filter(|&channel| bed.speakers()[channel] == speaker)
                .collect(),
            Self::Master(master) => master
                .elements
                .iter()
                .filter(|element| feeds(element, speaker))
                .map(|element| element.track)
                .collect(),
        }
    }
}

/// The speaker of 9.1.6 or 5.1 that an element of a master is.
pub(super) fn speaker_of(element: &adm::Element) -> Option<Speaker> {
    let bed = Bed::new(Layout::Surround916, ChannelOrder::Dolby, 0);
    bed.speakers().iter().copied().find(|&speaker| feeds(element, speaker))
}

fn feeds(element: &adm::Element, speaker: Speaker) -> bool {
    let stands_there = |layout| {
        let usual = Bed::new(layout, ChannelOrder::Dolby, 0).direction(speaker);
        usual.0.dot(&element.place_at(0.0).direction.0) > SAME_PLACE_COSINE
    };
    match (element.role, speaker) {
        (role, Speaker::Lfe) => role == Role::Lfe,
        (Role::Speaker, _) => {
            [Layout::Surround51, Layout::Surround71].into_iter().any(stands_there)
        }
        _ => false,
    }
}
