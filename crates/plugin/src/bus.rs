//! What the host has said of its bus, and the bed that follows from it.

use crate::params::MAX_INPUTS;
use auricle_core::space::bed::{Bed, BedChoice, bed_of};
use auricle_core::space::layout::{ChannelOrder, Layout, common_layouts_with_channels};
use auricle_core::space::speaker::Speaker;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize, Ordering::Relaxed};

/// VST3's bits for the Ambisonic channels of the first to the fourth order.
const AMBISONIC_MASKS: [u64; 4] =
    [0xF0_0000, 0x7C0_00F0_0000, 0x3_FFC0_00F0_0000, 0x7FF_FFC0_00F0_0000];

/// For the fifth and sixth order, VST3 sets as many of the lowest bits as there are channels.
const NUMBERED_AMBISONIC_MASKS: [u64; 2] = [(1 << 36) - 1, (1 << 49) - 1];

const LEFT_RIGHT_CENTRE_MASK: u64 = 0b111;
const MONO_MASK: u64 = 1 << 19;

/// 7.1 with a pair between the centre and the left and right. In a WAV file, that pair would be the
/// wides, which VST3 has bits for.
const CINEMA_91_MASK: u64 = 0x6FF;
const LFE_MASK: u64 = 1 << 3;

/// The host's channels and render mode. Any thread can read and write it without waiting.
#[derive(Debug)]
pub struct HostBus {
    /// The VST3 speaker mask; 0 in CLAP, which names no speakers.
    input_mask: AtomicU64,
    input_count: AtomicUsize,
    output_count: AtomicUsize,
    /// Of a file that plays in place of the bus. Both are 0 where there is none.
    programme_input_count: AtomicUsize,
    programme_ambisonic_order: AtomicUsize,
    /// Whether a mask of all 64 bits means Ambisonics of the seventh order, as VST3 defines it.
    is_full_mask_ambisonic: AtomicBool,
    is_offline: AtomicBool,
    tail_samples: AtomicU32,
}

impl HostBus {
    pub(crate) fn new(input_count: usize) -> Self {
        Self {
            input_mask: AtomicU64::new(0),
            input_count: AtomicUsize::new(input_count),
            output_count: AtomicUsize::new(input_count),
            programme_input_count: AtomicUsize::new(0),
            programme_ambisonic_order: AtomicUsize::new(0),
            is_full_mask_ambisonic: AtomicBool::new(false),
            is_offline: AtomicBool::new(false),
            tail_samples: AtomicU32::new(0),
        }
    }

    /// For a host that names its speakers.
    pub fn set_input_mask(&self, mask: u64) {
        self.input_mask.store(mask, Relaxed);
        self.set_input_count(mask.count_ones() as usize);
    }

    /// The mask that was last set.
    pub fn input_mask(&self) -> u64 {
        self.input_mask.load(Relaxed)
    }

    /// For a host that only counts its channels.
    pub fn set_input_count(&self, count: usize) {
        self.input_count.store(count, Relaxed);
    }

    /// At most [`MAX_INPUTS`].
    pub fn input_count(&self) -> usize {
        self.input_count.load(Relaxed).min(MAX_INPUTS)
    }

    /// For a file that plays in place of the bus, which must then have no channels.
    pub fn set_programme(&self, input_count: usize, ambisonic_order: Option<usize>) {
        self.programme_input_count.store(input_count, Relaxed);
        self.programme_ambisonic_order.store(ambisonic_order.unwrap_or(0), Relaxed);
    }

    /// The bus's channels, or else the file's inputs, which can be many more.
    pub(crate) fn source_count(&self) -> usize {
        self.input_count().max(self.programme_input_count.load(Relaxed))
    }

    pub(crate) fn programme_ambisonic_order(&self) -> Option<usize> {
        Some(self.programme_ambisonic_order.load(Relaxed)).filter(|&order| order > 0)
    }

    /// How many channels the host takes back.
    pub fn set_output_count(&self, count: usize) {
        self.output_count.store(count, Relaxed);
    }

    /// Whether a bypass can give every input an output. A mono input plays on two outputs.
    pub fn has_output_for_each_input(&self) -> bool {
        (2..=self.output_count.load(Relaxed)).contains(&self.input_count())
    }

    /// Call if the host has asked for all 64 speakers, and is not one that only numbers its channels.
    pub fn set_full_mask_ambisonic(&self, is_ambisonic: bool) {
        self.is_full_mask_ambisonic.store(is_ambisonic, Relaxed);
    }

    /// Call when the host says whether it renders offline.
    pub fn set_offline(&self, is_offline: bool) {
        self.is_offline.store(is_offline, Relaxed);
    }

    /// Whether the host is bouncing, and so can wait for the worker.
    pub fn is_offline(&self) -> bool {
        self.is_offline.load(Relaxed)
    }

    /// Sets what the host is told of the tail.
    pub fn set_tail_samples(&self, samples: u32) {
        self.tail_samples.store(samples, Relaxed);
    }

    /// How long the output goes on after the input has ended.
    pub fn tail_samples(&self) -> u32 {
        self.tail_samples.load(Relaxed)
    }

    /// The bed that the host's mask names. Some hosts only number their channels, by setting the
    /// lowest bits or any that are free.
    pub fn announced_bed(&self) -> Option<Bed> {
        let mask = self.input_mask();
        let is_seventh_order = mask == u64::MAX && self.is_full_mask_ambisonic.load(Relaxed);
        if is_seventh_order
            || AMBISONIC_MASKS.contains(&mask)
            || NUMBERED_AMBISONIC_MASKS.contains(&mask)
        {
            return Some(Bed::new(Layout::Ambix, ChannelOrder::Wav, self.input_count()));
        }

        if mask | LFE_MASK == CINEMA_91_MASK {
            use Speaker::*;
            let speakers = [L, R, C, Lfe, Lr, Rr, Lc, Rc, Ls, Rs].into_iter();
            return Some(bed_of(
                speakers.filter(|&speaker| speaker != Lfe || mask & LFE_MASK != 0),
            ));
        }
        // JUCE numbers channels with the mono speaker first, and then any bits that it has no name for.
        if mask & MONO_MASK != 0 && mask != MONO_MASK {
            return None;
        }

        // Three are taken as L R C, since a wrong guess of 2.1 would lose the centre.
        let is_numbering = mask & mask.wrapping_add(1) == 0 && mask != LEFT_RIGHT_CENTRE_MASK;
        let is_usual = |bed: &Bed| bed.layout().is_some() && bed.channel_count() > 1;
        Bed::from_mask(mask).filter(|bed| !is_numbering || is_usual(bed))
    }

    /// The user's choice, else the host's mask, else the largest bed that fits.
    pub(crate) fn bed(&self, choice: BedChoice, has_first_release_beds: bool) -> Bed {
        let count = self.input_count();
        let largest =
            (0..=count.min(16)).rev().find_map(usual_layout).unwrap_or(Layout::ObjectsOnly);
        let announced =
            self.announced_bed().filter(|_| !(has_first_release_beds && count == MAX_INPUTS));
        // FuMa takes the whole bus only if that is a full sphere. Otherwise objects follow its first order.
        let is_higher_order_fuma = !has_first_release_beds && [9, 16].contains(&count);
        let bed_channels =
            if choice.layout == Some(Layout::Fuma) && !is_higher_order_fuma { 4 } else { count };
        choice.resolve(announced, largest, bed_channels)
    }
}

fn usual_layout(channel_count: usize) -> Option<Layout> {
    // Among ten unnamed channels, 7.1.2 is the usual Atmos bed.
    if channel_count == 10 {
        return Some(Layout::Surround712);
    }
    common_layouts_with_channels(channel_count)
        .find(|layout| !matches!(layout, Layout::Ambix | Layout::Fuma))
}
