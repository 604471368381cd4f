//! The real-time half of the engine.

use super::controls::{BlockControls, ControlSmoother, Controls};
use super::designer::Designer;
use super::edges::Edges;
use super::handover::Handover;
use super::lfe;
use super::mix::{Mix, Sources};
use super::setup::Setup;
use super::source::{Source, bounded_gain};
use super::timing::Timing;
use super::update::{CurrentParts, Parts, ReceivedVersions, Update};
use super::voice::{Context, Voice};
use crate::dsp::buffer::Buffer;
use crate::dsp::{glide, raised_cosine};
use crate::error::{Result, fail};
use crate::space::bed::Bed;
use crate::space::ears::Ears;
use crate::space::orientation::Orientation;
use std::sync::Arc;

/// The range of the gain on a room's reflections. At 1, the room is as designed or measured.
pub const ROOM_AMOUNT: std::ops::RangeInclusive<f32> = 0.0..=2.0;

/// The most inputs that an engine can have.
pub const MAX_INPUTS: usize = 1024;

/// Long enough to keep even a change of starter 60 dB clean.
const UPDATE_FADE_SECONDS: f32 = 0.048;

/// New filters come from another core. Before they fade in, the voices take turns over this many
/// blocks to read them into the cache, so that no one block waits for them all.
const PREFETCH_BLOCKS: u32 = 4;

/// Renders any number of inputs to two ears.
///
/// Only [`Engine::new`] allocates; every other method is safe on an audio thread. There is no
/// buffering, and the output does not depend on how the audio is cut into calls. Changes take
/// effect on a fixed grid of [`Engine::block_samples`], and are smoothed; those made before the
/// first sample apply at once.
pub struct Engine {
    timing: Timing,
    current: CurrentParts,
    handover: Handover,
    voices: Vec<Voice>,
    mix: Mix,
    controls: Controls,
    smoother: ControlSmoother,
    block_controls: BlockControls,
    /// What the voices were told for the last block.
    last_context: Option<Context>,
    /// One block, which stands in for a missing input.
    silence: Buffer,
    /// Samples of the current block that are done.
    position: usize,
    has_started: bool,
    glide_rate: f32,
}

impl Engine {
    /// An engine whose inputs, at most 1024, are all off, and the designer of its later updates.
    pub fn new(setup: &Setup, sample_rate_hz: f32, input_count: usize) -> Result<(Self, Designer)> {
        if input_count > MAX_INPUTS {
            fail!(LimitExceeded, "{input_count} inputs are more than the limit of {MAX_INPUTS}");
        }

        let timing = Timing::new(sample_rate_hz)?;
        let received = Arc::new(ReceivedVersions::default());
        let mut designer = Designer::new(timing, received.clone());

        let mut first_update = designer.prepare(setup)?;
        first_update.mark_received(&received);
        let Parts { filters: Some(filters), room: Some(room), equalizer: Some(equalizer) } =
            std::mem::take(&mut first_update.0.parts)
        else {
            unreachable!("a first update has every part")
        };

        let glide_rate = glide::rate(timing.block_seconds());
        let engine = Self {
            timing,
            current: CurrentParts { filters, room, equalizer },
            handover: Handover::new(received),
            voices: (0..input_count).map(|_| Voice::new(&timing)).collect(),
            mix: Mix::new(&timing, input_count),
            controls: Controls::default(),
            smoother: ControlSmoother::new(glide_rate),
            block_controls: BlockControls::default(),
            last_context: None,
            silence: Buffer::new(timing.partitioning.block_samples),
            position: 0,
            has_started: false,
            glide_rate,
        };
        Ok((engine, designer))
    }

    /// Says what an input, counted from 0, is. An input that does not exist is ignored.
    pub fn set_source(&mut self, input: usize, source: Source) {
        if let Some(voice) = self.voices.get_mut(input) {
            voice.is_settled &= voice.source == source;
            voice.source = source;
        }
    }

    /// Makes the first inputs the channels of `bed`.
    pub fn set_bed(&mut self, bed: &Bed) {
        for channel in 0..bed.channel_count() {
            self.set_source(channel, Source::in_bed(bed, channel).unwrap_or(Source::OFF));
        }
    }

    /// Turns the head.
    pub fn set_head(&mut self, head: Orientation) {
        self.controls.head = head;
    }

    /// Held to at most +48 dB. Negative infinity mutes.
    pub fn set_output_gain_db(&mut self, gain_db: f32) {
        self.controls.output_gain = bounded_gain(gain_db);
    }

    /// Scales the room's reflections, from 0 to 2; 1 is the room as it is. The loudness stays.
    pub fn set_room_amount(&mut self, amount: f32) {
        self.controls.room_amount = amount.max(*ROOM_AMOUNT.start()).min(*ROOM_AMOUNT.end());
    }

    /// Samples between the moments at which changes take effect.
    pub fn block_samples(&self) -> usize {
        self.timing.partitioning.block_samples
    }

    /// Samples until the next such moment, from 1 to a whole block.
    pub fn samples_left_in_block(&self) -> usize {
        self.block_samples() - self.position
    }

    /// How far smoothing trails a steady movement. Whoever knows a path can aim this far ahead.
    pub fn smoothing_lag_s(&self) -> f32 {
        self.timing.smoothing_lag_s()
    }

    /// How long the output goes on after the input has ended.
    pub fn tail_samples(&self) -> usize {
        (lfe::TAIL_SECONDS * self.timing.sample_rate_hz) as usize
            + self.current.room.tail_samples
            + self.current.equalizer.tail_samples
            + self.current.filters.neutral_tone.tail_samples
    }

    /// The largest sample that an input has had since this was last asked.
    pub fn take_peak(&mut self, input: usize) -> f32 {
        self.voices.get_mut(input).map_or(0.0, |voice| std::mem::take(&mut voice.peak))
    }

    /// Takes an update at any time, and cross-fades to it from the next block on, or once the
    /// cross-fade under way has ended.
    ///
    /// The newest update wins. Earlier ones may be skipped, dropped or late, and the engine still
    /// ends up with the newest setup. Call [`Engine::take_retired`] regularly, since the engine
    /// frees nothing itself. An update that was designed for another sample rate is handed back.
    pub fn queue(&mut self, update: Update) -> std::result::Result<(), Update> {
        if update.0.timing != self.timing {
            return Err(update);
        }
        self.handover.queue(update);
        self.start_queued_update();
        Ok(())
    }

    /// Whether [`Engine::apply`] would take an update now: between two blocks, and with the last
    /// update retired.
    pub fn is_ready_for_update(&self) -> bool {
        self.handover.is_idle() && self.position == 0
    }

    /// Like [`Engine::queue`], but hands the update back unless its cross-fade can start at once.
    /// That takes buffers that end on a block's edge, so prefer `queue`.
    pub fn apply(&mut self, update: Update) -> std::result::Result<(), Update> {
        if self.is_ready_for_update() { self.queue(update) } else { Err(update) }
    }

    /// Whatever the engine has finished with, to be dropped on another thread: the parts that a
    /// cross-fade has replaced, and updates that newer ones overtook.
    pub fn take_retired(&mut self) -> Option<Update> {
        self.handover.take_retired()
    }

    fn start_queued_update(&mut self) {
        if self.position != 0 {
            return;
        }

        let fade_blocks = PREFETCH_BLOCKS + self.timing.blocks_in(UPDATE_FADE_SECONDS);
        // Before the first sample there is nothing to fade from.
        let fade_blocks = if self.has_started { fade_blocks } else { 0 };
        let has_begun = self.handover.start_fade(&mut self.current, fade_blocks);
        if has_begun {
            self.block_controls.old_share = Edges::steady(1.0);
            let old_room = self.handover.fading_out().and_then(|old| old.room.as_ref());
            let filling_blocks =
                old_room.map_or(0, |old| self.current.room.filling_blocks_after(old));
            self.handover.delay_fade(filling_blocks);
            self.mix.begin_fade(filling_blocks);
        }
    }

    /// Forgets all sound and all smoothing, as when a transport jumps.
    pub fn reset(&mut self) {
        for voice in &mut self.voices {
            voice.input.reset();
        }
        self.mix.reset();
        self.current.room.reset();
        self.current.equalizer.reset();
        self.current.filters.neutral_tone.reset();
        if let Some(array) = &mut self.current.filters.array {
            array.reset();
        }

        self.handover.cut_fade_short();
        self.position = 0;
        self.has_started = false;
        self.start_queued_update();
    }

    /// Renders as many samples as the shorter output holds. Inputs that are missing or shorter
    /// than that are silent for this call.
    pub fn process(&mut self, inputs: &[impl AsRef<[f32]>], left: &mut [f32], right: &mut [f32]) {
        let length = left.len().min(right.len());
        let mut done = 0;
        while done < length {
            if self.position == 0 {
                self.begin_block();
            }

            // A span is the part of this call that lies within one block.
            let end = length.min(done + self.samples_left_in_block());
            let span = self.position..self.position + end - done;
            let samples_of = |input: usize| match inputs.get(input).map(AsRef::as_ref) {
                Some(samples) if samples.len() >= length => &samples[done..end],
                _ => &self.silence[span.clone()],
            };

            self.mix.render(
                Sources { voices: &mut self.voices, samples_of: &samples_of },
                &mut self.current,
                self.handover.fading_out(),
                &self.block_controls,
                &span,
                &mut Ears { left: &mut left[done..end], right: &mut right[done..end] },
            );

            done = end;
            self.position = span.end % self.block_samples();
            if self.position == 0 {
                self.end_block();
            }
        }
    }

    fn begin_block(&mut self) {
        let context = self.voice_context();
        self.has_started = true;

        // The share stays at 1 for the prefetch blocks, which come ahead of the fade proper.
        let blocks_left = self.handover.blocks_left().saturating_sub(1);
        let fade_blocks = self.timing.blocks_in(UPDATE_FADE_SECONDS);
        let old_share = Edges {
            start: self.block_controls.old_share.end,
            end: raised_cosine(blocks_left as f32 / fade_blocks as f32),
        };
        let target = Controls { head: context.head, ..self.controls };
        self.block_controls = self.smoother.next_block(target, old_share, context.is_first);

        let is_steady =
            self.last_context == Some(context) && !context.is_first && !context.is_filters_fading;
        self.last_context = Some(context);
        for voice in self.voices.iter_mut().filter(|voice| !(is_steady && voice.is_settled)) {
            voice.begin_block(&context);
        }

        let old_room = self.handover.fading_out().and_then(|old| old.room.as_mut());
        self.mix.begin_block(&mut self.current.room, old_room, &self.block_controls);

        if context.is_filters_fading
            && let Some(turn) = blocks_left.checked_sub(fade_blocks)
        {
            let voices = self.voices.iter().skip(turn as usize).step_by(PREFETCH_BLOCKS as usize);
            self.mix.prefetch(&self.current.filters, voices);
        }
    }

    fn voice_context(&mut self) -> Context {
        let CurrentParts { filters, room, .. } = &self.current;
        let old = self.handover.fading_out();
        let is_filters_fading = old.as_ref().is_some_and(|old| old.filters.is_some());
        let has_old_set =
            old.as_ref().and_then(|old| old.room.as_ref()).is_some_and(|room| room.set.is_some());
        let is_room_fading = old.is_some_and(|old| old.room.is_some());

        Context {
            head: if filters.follows_head { self.controls.head } else { Orientation::default() },
            is_first: !self.has_started,
            is_filters_fading,
            has_array: filters.array.is_some() || is_filters_fading,
            has_room: !room.is_dry() || is_room_fading,
            is_room_binaural: room.is_binaural
                || room.set.as_ref().is_some_and(|set| !set.has_views()),
            tail_feed: room.tail_feed,
            room_power: self.controls.room_amount.powi(2) * room.relative_power,
            set_panner: room.set.as_ref().map(|set| set.panner),
            has_set: room.set.is_some() || has_old_set,
            has_own_direct_sound: room.has_own_direct_sound,
            glide_rate: self.glide_rate,
        }
    }

    fn end_block(&mut self) {
        self.mix.end_block();
        self.handover.end_block();
        self.start_queued_update();
    }
}

impl std::fmt::Debug for Engine {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Engine")
            .field("sample_rate_hz", &self.timing.sample_rate_hz)
            .field("input_count", &self.voices.len())
            .field("head", &self.controls.head)
            .finish_non_exhaustive()
    }
}
