//! What the audio thread, the worker, the editor and the VST3 adapter of one instance share.

use super::choice::Tracker;
use super::fit_params::Fit;
use super::params::{AuricleParams, MAX_INPUTS, sane};
use super::settings::SettingsCell;
use crate::control::feed::{Feed, HeadFeed};
use crate::control::{hub, midi};
use crate::error::Error;
use crate::render::setup::Setup;
use crate::space::bed::Bed;
use crate::space::layout::{ChannelOrder, Layout};
use crate::space::orientation::Orientation;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// A slot that names no feed.
pub const NO_FEED: usize = usize::MAX;

/// VST3's bits for the Ambisonic channels of the first to the fourth order.
const AMBISONIC_MASKS: [u64; 4] =
    [0xF0_0000, 0x7C0_00F0_0000, 0x3_FFC0_00F0_0000, 0x7FF_FFC0_00F0_0000];

/// Everything that decides what the worker must compute.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Request {
    pub fit: Fit,
    pub settings_revision: u64,
}

pub struct Shared {
    pub params: Arc<AuricleParams>,
    /// The input bus's VST3 speaker mask; 0 in CLAP.
    pub input_mask: AtomicU64,
    pub input_count: AtomicUsize,
    /// Set by the VST3 adapter, which hears of it with every block.
    pub is_offline: AtomicBool,
    pub tail_samples: AtomicU32,
    /// Where the head's and the objects' packets arrive.
    pub feed_slots: [AtomicUsize; 2],
    pub port_problems: Mutex<[Option<Error>; 2]>,
}

impl Shared {
    pub fn new(settings: SettingsCell, input_count: usize) -> Self {
        Self {
            params: Arc::new(AuricleParams::new(settings)),
            input_mask: AtomicU64::new(0),
            input_count: AtomicUsize::new(input_count),
            is_offline: AtomicBool::new(false),
            tail_samples: AtomicU32::new(0),
            feed_slots: [const { AtomicUsize::new(NO_FEED) }; 2],
            port_problems: Mutex::default(),
        }
    }

    pub fn input_count(&self) -> usize {
        self.input_count.load(Relaxed).min(MAX_INPUTS)
    }

    /// The bed that the host's mask names. Some hosts only number their channels, by setting the
    /// lowest bits or any that are free.
    pub fn announced_bed(&self) -> Option<Bed> {
        let mask = self.input_mask.load(Relaxed);
        if AMBISONIC_MASKS.contains(&mask)
            || [36, 49].map(|channels| (1 << channels) - 1).contains(&mask)
        {
            return Some(Bed::new(Layout::Ambix, ChannelOrder::Wav, self.input_count()));
        }
        let is_numbering = mask & mask.wrapping_add(1) == 0;
        Bed::from_mask(mask)
            .filter(|bed| !is_numbering || (bed.layout().is_some() && bed.channel_count() > 1))
    }

    pub fn bed(&self) -> Bed {
        let count = self.input_count();
        let is_speakers = |layout: &Layout| !matches!(layout, Layout::Ambix | Layout::Fuma);
        // Among ten unnamed channels, 7.1.2 is the usual Atmos bed.
        let usual = |count: usize| {
            if count == 10 {
                Some(Layout::Surround712)
            } else {
                Layout::with_channels(count).find(is_speakers)
            }
        };
        let largest = (0..=count.min(16)).rev().find_map(usual).unwrap_or(Layout::ObjectsOnly);
        Bed::resolve(
            (self.params.layout.value().0, self.params.channel_order.value().0),
            self.announced_bed(),
            largest,
            count,
        )
    }

    pub fn request(&self) -> Request {
        Request { fit: self.params.fit.value(), settings_revision: self.params.settings.revision() }
    }

    /// Takes a lock, so it is not for the audio thread.
    pub fn setup(&self, request: &Request) -> Setup {
        let mut listener = self.params.settings.get().listener;
        request.fit.write_into(&mut listener);
        Setup::new(listener)
    }

    pub fn head_feed(&self) -> Option<&'static HeadFeed> {
        let feed = hub::feed(self.feed_slots[0].load(Relaxed));
        match self.params.tracker.source.value().0 {
            Tracker::Off => None,
            Tracker::Osc => Some(&feed?.osc_head),
            Tracker::OpenTrack => Some(&feed?.opentrack_head),
            Tracker::Midi => Some(&midi::MIDI_HEAD),
        }
    }

    pub fn object_feed(&self) -> Option<&'static Feed> {
        hub::feed(self.feed_slots[1].load(Relaxed)).filter(|_| self.params.tracker.adm_osc.value())
    }

    /// The Yaw, Pitch and Roll parameters, with the tracker's movement on top if it is followed.
    pub fn head(&self, follows_tracker: bool) -> Orientation {
        let params = &self.params;
        let set =
            Orientation::from_degrees(sane(&params.yaw), sane(&params.pitch), sane(&params.roll));
        match self.head_feed().filter(|_| follows_tracker) {
            Some(feed) => {
                Orientation(set.0 * params.tracker.axes().head(feed.reading(), feed.centre()).0)
            }
            None => set,
        }
    }
}
