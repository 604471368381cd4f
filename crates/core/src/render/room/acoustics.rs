//! A room as it runs on the audio thread: early reflections, a tail and a tone.

use super::buses::Buses;
use super::diffuser::Diffuser;
use super::early::EarlyReflections;
use super::gains::RoomGains;
use super::measured::{MeasuredRoom, ResponseSet};
use super::recipe::Recipe;
use super::send::{BUSES, FIRST_TAIL_BUS, SECOND_TAIL_BUS, TailFeed};
use super::set_design;
use super::set_player::SetPlayer;
use super::{ORDER, late, loudness};
use crate::dsp::biquad::{Band, Biquad, process_in_series};
use crate::dsp::buffer::Buffer;
use crate::dsp::hilbert::quadrature;
use crate::dsp::long_convolver::LongConvolver;
use crate::dsp::resample::resampled;
use crate::dsp::{gain_from_db, kernels, power_from_db};
use crate::error::Result;
use crate::render::bank::SOURCE_LEVEL_DB;
use crate::render::edges::Edges;
use crate::render::field::FieldPath;
use crate::render::setup::Setup;
use crate::render::timing::Timing;
use crate::space::ears::{Ear, Ears};
use crate::space::harmonics::channel_count;
use pulp::Arch;

/// After its last input, a room runs for twice its tail and this many blocks more.
const RING_OUT_MARGIN_BLOCKS: usize = 512;

/// After this share of its RT60, a room has nine tenths of its power.
const FILLING_IN_RT60S: f32 = 0.25;

/// A convolver, and the send buses whose sum it takes.
struct Tail {
    buses: Vec<usize>,
    convolver: LongConvolver,
}

/// A room's filters and their state, at one sample rate.
pub struct Acoustics {
    /// The Ambisonic order of the output; `None` for a dry or a binaural room.
    pub order: Option<usize>,
    pub is_binaural: bool,
    pub tail_samples: usize,
    pub tail_feed: TailFeed,
    /// For a room that can be reshaped: how long its reverberation takes to build up.
    filling_blocks: Option<u32>,
    /// A measured set of speakers, which takes the place of the sends and all that follows them.
    pub set: Option<SetPlayer>,
    /// Whether that set plays the direct sound too.
    pub has_own_direct_sound: bool,
    /// The room's power against a source's at 1 m, K-weighted.
    pub relative_power: f32,
    early: Option<EarlyReflections>,
    diffuser: Option<Diffuser>,
    tails: Vec<Tail>,
    /// The frequency response of the room's loudspeakers.
    tone: Ears<Vec<Biquad>>,
    /// Undoes the tone's change of loudness.
    tone_gain: f32,
    /// The sends, with the gain of a cross-fade: `[bus][sample]`.
    buses: Buffer,
    tail_input: Buffer,
    /// `[channel or ear][sample]`, ahead of a gain other than 1.
    output: Buffer,
    /// At 0, the room is silent and is skipped.
    ringing_blocks: usize,
    arch: Arch,
}

impl Acoustics {
    pub fn dry(timing: &Timing) -> Self {
        let block_samples = timing.partitioning.block_samples;
        Self {
            order: None,
            is_binaural: false,
            tail_samples: 0,
            relative_power: 0.0,
            early: None,
            tails: Vec::new(),
            diffuser: None,
            tail_feed: TailFeed::Summed,
            filling_blocks: None,
            set: None,
            has_own_direct_sound: false,
            tone: Ears::default(),
            tone_gain: 1.0,
            buses: Buffer::new(BUSES * block_samples),
            tail_input: Buffer::new(block_samples),
            output: Buffer::new(channel_count(ORDER) * block_samples),
            ringing_blocks: 0,
            arch: kernels::detect(),
        }
    }

    pub fn generated(recipe: &Recipe, has_summed_tail: bool, timing: &Timing) -> Self {
        let biquads = |bands: &[Band]| -> Vec<Biquad> {
            bands.iter().map(|band| band.at_rate(timing.sample_rate_hz)).collect()
        };

        let responses = late::responses(recipe, timing);
        let convolver = LongConvolver::new(&responses, timing.partitioning.block_samples);

        // The tone colours the direct sound too, so only the absorption changes the balance.
        let tone_power = loudness::of_bands(&[&recipe.tone]);
        let absorbed_power = loudness::of_bands(&[&recipe.tone, &recipe.absorption]);

        Self {
            order: Some(ORDER),
            filling_blocks: recipe
                .has_plain_walls
                .then(|| timing.blocks_in(FILLING_IN_RT60S * recipe.rt60_s)),
            tail_samples: responses[0].len(),
            relative_power: power_from_db(recipe.level_db) * absorbed_power / tone_power,
            early: Some(EarlyReflections::new(recipe, timing)),
            tail_feed: if has_summed_tail { TailFeed::Summed } else { TailFeed::ByPosition },
            diffuser: (!has_summed_tail).then(|| Diffuser::new(recipe.rt60_s, timing)),
            tails: vec![Tail {
                buses: Vec::from_iter(has_summed_tail.then_some(FIRST_TAIL_BUS)),
                convolver,
            }],
            tone: Ears::both(biquads(&recipe.tone)),
            tone_gain: tone_power.sqrt().recip(),
            ..Self::dry(timing)
        }
    }

    pub fn measured(room: &MeasuredRoom, setup: &Setup, timing: &Timing) -> Result<Self> {
        let Some(speakers) = &room.speakers else {
            return Ok(Self::of_reflections(room, setup.has_summed_tail, timing));
        };
        let has_own_direct_sound = setup.keeps_own_direct_sound;
        let (set, relative_power) = if has_own_direct_sound {
            (set_design::whole(speakers, room.sample_rate_hz, timing), 0.0)
        } else {
            set_design::reflections(speakers, room.sample_rate_hz, timing)?
        };
        Ok(Self {
            tail_samples: set.tail_samples(),
            relative_power,
            set: Some(set),
            has_own_direct_sound,
            ..Self::dry(timing)
        })
    }

    fn of_reflections(room: &MeasuredRoom, has_summed_tail: bool, timing: &Timing) -> Self {
        let order = room.ambisonic_order();
        let is_binaural = order.is_none();
        let mut acoustics = Self { order, is_binaural, ..Self::dry(timing) };

        // A binaural response bypasses the HRTFs, and so their level.
        let gain = if is_binaural { gain_from_db(SOURCE_LEVEL_DB) } else { 1.0 };
        let at_engine_rate = |response: &Vec<f32>| -> Vec<f32> {
            let taps = resampled(response, room.sample_rate_hz, timing.sample_rate_hz);
            taps.iter().map(|tap| gain * tap).collect()
        };
        let power_of = |response: &Vec<f32>| loudness::of_response(response, room.sample_rate_hz);

        let sets = room.response_sets();
        let set_count = sets.len();
        for ResponseSet { buses, responses } in sets {
            // The level is that of both ears, or of W.
            let references = &responses[..if is_binaural { 2 } else { 1 }];
            let power: f32 = references.iter().map(power_of).sum();
            acoustics.relative_power += power / (references.len() * set_count) as f32;

            let responses: Vec<_> = responses.iter().map(at_engine_rate).collect();
            let convolver = LongConvolver::new(&responses, timing.partitioning.block_samples);
            acoustics.tail_samples = responses[0].len();
            acoustics.tails.push(Tail { buses, convolver });

            if !is_binaural && !has_summed_tail {
                let turned: Vec<_> =
                    responses.iter().map(|response| quadrature(response)).collect();
                let convolver = LongConvolver::new(&turned, timing.partitioning.block_samples);
                acoustics.tails.push(Tail { buses: vec![SECOND_TAIL_BUS], convolver });
                acoustics.tail_feed = TailFeed::Quadrature;
            }
        }
        acoustics
    }

    /// For how long this room is fed, unheard, before it takes the place of `old`. That keeps a room as
    /// loud while it is reshaped.
    pub fn filling_blocks_after(&self, old: &Self) -> u32 {
        old.filling_blocks.and(self.filling_blocks).unwrap_or(0)
    }

    /// Whether it takes nothing from the sends.
    pub fn is_dry(&self) -> bool {
        self.tails.is_empty()
    }

    /// Takes the block of `sends` that has just ended, and adds the next block to `field`, or for a
    /// binaural room to `ears`, which is `[ear][sample]`. Reflections come at least a block late, so
    /// this adds no latency.
    pub fn step(
        &mut self,
        sends: &Buses<BUSES>,
        gains: RoomGains,
        ramp: &[f32],
        field: &mut FieldPath,
        ears: &mut [f32],
    ) {
        let block_samples = ramp.len();
        if !sends.is_silent() && !self.is_dry() {
            self.ringing_blocks = 2 * self.tail_samples / block_samples + RING_OUT_MARGIN_BLOCKS;
        }
        if self.ringing_blocks == 0 {
            return;
        }
        self.ringing_blocks -= 1;

        self.take_sends(sends, gains.input, ramp);
        field.use_channels(self.order.map_or(0, channel_count));
        let length = self.order.map_or(Ear::BOTH.len(), channel_count) * block_samples;
        let destination = &mut (if self.is_binaural { ears } else { &mut field.samples })[..length];
        if gains.output == Edges::steady(1.0) {
            return self.reverberate(destination, block_samples);
        }

        let mut output = std::mem::take(&mut self.output);
        output.fill(0.0);
        self.reverberate(&mut output[..length], block_samples);
        for (sum, channel) in
            destination.chunks_exact_mut(block_samples).zip(output.chunks_exact(block_samples))
        {
            kernels::add_ramped(self.arch, sum, channel, ramp, gains.output.into());
        }
        self.output = output;
    }

    /// From the sends to `self.buses`.
    fn take_sends(&mut self, sends: &Buses<BUSES>, gain: Edges<f32>, ramp: &[f32]) {
        if gain == Edges::steady(1.0) {
            return self.buses.copy_from_slice(sends.all());
        }

        self.buses.fill(0.0);
        for (bus, samples) in self.buses.chunks_exact_mut(ramp.len()).enumerate() {
            if sends.is_used(bus) {
                kernels::add_ramped(self.arch, samples, sends.bus(bus), ramp, gain.into());
            }
        }
    }

    /// Adds what `self.buses` give to `output`.
    fn reverberate(&mut self, output: &mut [f32], block_samples: usize) {
        for tail in &mut self.tails {
            self.tail_input.fill(0.0);
            for bus in &tail.buses {
                let samples = &self.buses[bus * block_samples..];
                kernels::add_scaled(self.arch, &mut self.tail_input, samples, 1.0);
            }
            if let Some(diffuser) = &mut self.diffuser {
                diffuser.add(&self.buses, &mut self.tail_input);
            }
            tail.convolver.step(&self.tail_input, output);
        }

        // Last, since it filters the buses in place.
        if let Some(early) = &mut self.early {
            early.step(&mut self.buses, output);
        }
    }

    /// The gain that keeps the loudness what it is without a room. Direct and reverberant sound
    /// are uncorrelated, so their powers add: `1 + amount² × relative power`.
    pub fn makeup_gain(&self, amount: f32) -> f32 {
        self.tone_gain / (1.0 + amount * amount * self.relative_power).sqrt()
    }

    /// Filters one ear's whole signal, the direct sound included.
    pub fn apply_tone(&mut self, ear: Ear, samples: &mut [f32]) {
        process_in_series(&mut self.tone[ear], samples);
    }

    pub fn reset(&mut self) {
        self.ringing_blocks = 0;
        self.tone.left.iter_mut().chain(&mut self.tone.right).for_each(Biquad::reset);
        if let Some(early) = &mut self.early {
            early.reset();
        }
        self.diffuser.iter_mut().for_each(Diffuser::reset);
        self.set.iter_mut().for_each(SetPlayer::reset);
        for tail in &mut self.tails {
            tail.convolver.reset();
        }
    }
}
