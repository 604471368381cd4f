//! The signal path from the voices to the ears, for one span of a block.
//!
//! While an update fades in, its new part takes a rising input and the old part gives a falling
//! output. Neither then starts or stops abruptly, whatever state it holds.

use super::controls::BlockControls;
use super::direct::Banks;
use super::edges::Edges;
use super::equalizer::Equalizer;
use super::field::FieldPath;
use super::filters::BinauralFilters;
use super::iir_path::IirPath;
use super::lfe::LfePath;
use super::room;
use super::room::acoustics::Acoustics;
use super::room::buses::Buses;
use super::room::gains::RoomGains;
use super::room::send::{self, BUSES};
use super::room::speaker_set::MAX_SPEAKERS;
use super::timing::Timing;
use super::update::{CurrentParts, Parts};
use super::voice::Voice;
use crate::dsp::buffer::Buffer;
use crate::dsp::convolver::{Mixer, Span};
use crate::dsp::kernels;
use crate::dsp::raised_cosine;
use crate::dsp::short_convolver::ShortMixer;
use crate::space::bed::MAX_AMBISONIC_ORDER;
use crate::space::ears::{Ear, Ears};
use crate::space::grid::Cursor;
use pulp::Arch;

/// The input of a room that fills unheard rises over this many blocks.
const FILLING_RISE_BLOCKS: f32 = 12.0;

/// The voices, and each one's samples in the span.
pub struct Sources<'a, 'b> {
    pub voices: &'a mut [Voice],
    pub samples_of: &'b dyn Fn(usize) -> &'b [f32],
}

/// The buses and work space that all voices share, and that outlast every update.
pub struct Mix {
    mixer: Mixer,
    short_mixer: ShortMixer,
    iir: IirPath,
    lfe: LfePath,
    input_field: FieldPath,
    room_field: FieldPath,
    sends: Buses<BUSES>,
    speaker_feeds: Buses<MAX_SPEAKERS>,
    /// What the rooms add in this block: `[ear][sample]`.
    reflections: Buffer,
    /// Whether any voice goes straight to an ear in this span.
    has_binaural_voices: bool,
    /// The order in which the voices were last visited.
    is_backward: bool,
    filter_scratch: Buffer,
    ear_scratch: Buffer,
    /// The old room's share during the last block, whose sends the rooms process in this one.
    last_old_share: Edges<f32>,
    /// For a new room that fills unheard before it fades in: how far its input has risen, from 0 to 1.
    filling_progress: Option<f32>,
    arch: Arch,
}

impl Mix {
    pub fn new(timing: &Timing, input_count: usize) -> Self {
        let partitioning = timing.partitioning;
        let block_samples = partitioning.block_samples;
        // The order of the last input, if all were Ambisonic channels.
        let input_order = (input_count.max(2) - 1).isqrt().min(MAX_AMBISONIC_ORDER);
        // Built now, and not by its first use on the audio thread.
        send::positions();

        Self {
            mixer: Mixer::new(partitioning),
            short_mixer: ShortMixer::new(partitioning),
            iir: IirPath::new(block_samples),
            lfe: LfePath::new(timing),
            input_field: FieldPath::new(partitioning, input_order),
            room_field: FieldPath::new(partitioning, room::ORDER),
            sends: Buses::new(block_samples),
            speaker_feeds: Buses::new(block_samples),
            reflections: Buffer::new(2 * block_samples),
            has_binaural_voices: false,
            is_backward: true,
            filter_scratch: Buffer::new(partitioning.filter_length()),
            ear_scratch: Buffer::new(block_samples),
            last_old_share: Edges::steady(0.0),
            filling_progress: None,
            arch: kernels::detect(),
        }
    }

    /// Call when a cross-fade begins.
    pub fn begin_fade(&mut self, filling_blocks: u32) {
        self.filling_progress = (filling_blocks > 0).then_some(0.0);
    }

    /// Runs the rooms on the sends of the block that has just ended.
    pub fn begin_block(
        &mut self,
        room: &mut Acoustics,
        mut old_room: Option<&mut Acoustics>,
        controls: &BlockControls,
    ) {
        let BlockControls { room_amount, old_share, .. } = *controls;
        self.reflections.fill(0.0);
        self.speaker_feeds.clear();
        for set in old_room.iter_mut().flat_map(|old| &mut old.set).chain(&mut room.set) {
            set.begin_block(controls.head.end.degrees()[0]);
        }

        // The sends are a block old, so the new room's input gain is too.
        let is_fade_starting = old_room.is_some() && old_share.start == 1.0;
        let sent_share = if is_fade_starting { Edges::steady(1.0) } else { self.last_old_share };
        self.last_old_share = if old_room.is_some() { old_share } else { Edges::steady(0.0) };

        let gains = match self.filling_progress.filter(|_| old_room.is_some()) {
            Some(start) => {
                let end = *self.filling_progress.insert(start + FILLING_RISE_BLOCKS.recip());
                let new_share = controls.new_share();
                let output = room_amount.times(new_share);
                RoomGains { input: Edges { start, end }.map(raised_cosine), output }
            }
            None => RoomGains { input: sent_share.map(|share| 1.0 - share), output: room_amount },
        };

        if let Some(old_room) = old_room {
            let output = room_amount.times(old_share);
            self.run_room(old_room, RoomGains { input: Edges::steady(1.0), output });
        }
        self.run_room(room, gains);
        self.sends.clear();
    }

    fn run_room(&mut self, room: &mut Acoustics, gains: RoomGains) {
        let ramp = self.mixer.ramp();
        room.step(&self.sends, gains, ramp, &mut self.room_field, &mut self.reflections);
    }

    /// Designs the voices' filters only to bring what they are made from into the cache.
    pub fn prefetch<'a>(
        &mut self,
        filters: &BinauralFilters,
        voices: impl Iterator<Item = &'a Voice>,
    ) {
        let Some(bank) = filters.direct_bank() else { return };
        for voice in voices.filter(|voice| !voice.input.is_silent()) {
            for source in voice.motion.states.end.audible_sources() {
                bank.design(&source, &mut Cursor::default(), &mut self.filter_scratch, false);
            }
        }
    }

    /// Fills `output`, which is as long as `span`. `old` has the parts that are fading out.
    pub fn render(
        &mut self,
        Sources { voices, samples_of }: Sources<'_, '_>,
        current: &mut CurrentParts,
        mut old: Option<&mut Parts>,
        controls: &BlockControls,
        span: &Span,
        output: &mut Ears<&mut [f32]>,
    ) {
        output.left.fill(0.0);
        output.right.fill(0.0);

        let has_room = !current.room.is_dry() || old.as_ref().is_some_and(|old| old.room.is_some());
        let old_filters = old.as_mut().and_then(|old| old.filters.as_mut());
        if span.start == 0 {
            self.decode_room(&current.filters, old_filters.as_deref(), controls, span);
        }
        self.route_voices(
            Sources { voices, samples_of },
            &current.filters,
            old_filters.as_deref(),
            has_room,
            controls,
            span,
        );
        let old_decoder = old_filters.as_ref().map(|old| &old.input_decoder);
        self.input_field.render(
            &mut self.mixer,
            &current.filters.input_decoder,
            old_decoder,
            controls,
            span,
        );
        self.mixer.finish(span, output);
        self.short_mixer.finish(span, output);

        let has_old_array = old_filters.as_ref().is_some_and(|old| old.array.is_some());
        if current.filters.array.is_some() || has_old_array {
            let ramp = &self.mixer.ramp()[span.clone()];
            self.iir.pan(voices, span, ramp);
            self.iir.render(&mut current.filters, old_filters, controls, ramp, output);
        }

        self.play_sets(
            voices,
            &mut current.room,
            old.as_mut().and_then(|old| old.room.as_mut()),
            controls,
            span,
            output,
        );
        self.lfe.finish(self.arch, output);
        for ear in Ear::BOTH {
            self.apply_room(ear, current, old.as_deref_mut(), controls, span, output[ear]);
            if self.has_binaural_voices {
                self.add_binaural_voices(ear, voices, span, output[ear]);
            }
            self.finish_ear(ear, current, old.as_deref_mut(), controls, span, output[ear]);
        }
    }

    /// Adds whichever of the rooms are measured sets of speakers.
    fn play_sets(
        &mut self,
        voices: &[Voice],
        room: &mut Acoustics,
        old_room: Option<&mut Acoustics>,
        controls: &BlockControls,
        span: &Span,
        output: &mut Ears<&mut [f32]>,
    ) {
        if room.set.is_none() && old_room.as_ref().is_none_or(|old| old.set.is_none()) {
            return;
        }
        let ramp = self.mixer.ramp();
        for voice in voices.iter().filter(|voice| !voice.input.is_silent()) {
            self.speaker_feeds.add(voice.input.block(), span, ramp, &voice.set_gains);
        }

        let unity = Edges::steady(1.0);
        let new_share = if old_room.is_some() { controls.new_share() } else { unity };
        for (room, input, share) in old_room
            .map(|old| (old, unity, controls.old_share))
            .into_iter()
            .chain([(room, new_share, unity)])
        {
            let amount = if room.has_own_direct_sound { unity } else { controls.room_amount };
            let gains = RoomGains { input, output: amount.times(share) };
            if let Some(set) = &mut room.set {
                set.add(&self.speaker_feeds, gains, span, ramp, output);
            }
        }
    }

    /// Adds the voices that go straight to an ear.
    fn add_binaural_voices(&self, ear: Ear, voices: &[Voice], span: &Span, samples: &mut [f32]) {
        let ramp = &self.mixer.ramp()[span.clone()];
        for voice in voices {
            if let Some(gains) = voice.ear_gains[ear].gains() {
                kernels::add_ramped(
                    self.arch,
                    samples,
                    &voice.input.block()[span.clone()],
                    ramp,
                    gains,
                );
            }
        }
    }

    /// Convolves each voice's direct sound, and adds it to the LFE, field and send buses.
    fn route_voices(
        &mut self,
        Sources { voices, samples_of }: Sources<'_, '_>,
        filters: &BinauralFilters,
        old: Option<&BinauralFilters>,
        has_room: bool,
        controls: &BlockControls,
        span: &Span,
    ) {
        let banks = Banks {
            current: filters.direct_bank(),
            old: old.and_then(BinauralFilters::direct_bank),
            old_share: if old.is_some() { controls.old_share } else { Edges::steady(0.0) },
            arch: self.arch,
        };
        let has_bank = !banks.is_empty();
        self.has_binaural_voices = false;

        // All of a voice's work is done in one visit, while its memory is in the nearest cache. Every
        // other round goes backward, and so starts with the voices that the caches still hold.
        self.is_backward = !self.is_backward;
        let (count, is_backward) = (voices.len(), self.is_backward);
        let index_at = |turn: usize| if is_backward { count - 1 - turn } else { turn };
        for turn in 0..count {
            let index = index_at(turn);
            if turn + 1 < count {
                let next = index_at(turn + 1);
                kernels::prefetch(self.arch, &voices[next], Voice::BUSY_BYTES);
                // A moving voice takes long enough for the next one's input to come from another core.
                if voices[index].filters.is_changing() {
                    let samples = samples_of(next);
                    kernels::prefetch(self.arch, samples, size_of_val(samples));
                }
            }

            let voice = &mut voices[index];
            voice.peak =
                voice.peak.max(voice.input.write(self.arch, span.start, samples_of(index)));
            if voice.input.is_silent() {
                continue;
            }

            if has_bank {
                voice.filters.convolve(
                    &mut voice.input,
                    span,
                    &voice.motion,
                    &banks,
                    (&mut self.mixer, &mut self.short_mixer),
                );
            }
            // The rooms read their sends a block late, so the block is sent whole.
            if has_room && span.end == self.mixer.ramp().len() {
                self.sends.add(
                    voice.input.block(),
                    &(0..span.end),
                    self.mixer.ramp(),
                    &voice.send_gains,
                );
            }
            if !voice.has_side_path {
                continue;
            }

            self.has_binaural_voices |=
                Ear::BOTH.iter().any(|&ear| voice.ear_gains[ear].gains().is_some());
            let samples = &voice.input.block()[span.clone()];
            let ramp = &self.mixer.ramp()[span.clone()];
            if let Some(gains) = voice.lfe_gain.gains() {
                self.lfe.send(self.arch, samples, ramp, gains);
            }
            if let Some(gains) = voice.field_gain.gains()
                && let Some(sum) = self.input_field.channel_mut(voice.field_channel, span)
            {
                kernels::add_ramped(self.arch, sum, samples, ramp, gains);
            }
        }
    }

    /// The room's field is known for the whole block, so it is decoded once, however short the first span.
    fn decode_room(
        &mut self,
        filters: &BinauralFilters,
        old: Option<&BinauralFilters>,
        controls: &BlockControls,
        first_span: &Span,
    ) {
        let (block, old_decoder) = (0..self.mixer.ramp().len(), old.map(|old| &old.room_decoder));
        self.room_field.render(
            &mut self.mixer,
            &filters.room_decoder,
            old_decoder,
            controls,
            &block,
        );

        // A span that is the whole block shares its inverse transforms.
        if *first_span != block {
            let (left, right) = self.reflections.split_at_mut(block.len());
            self.mixer.finish(&block, &mut Ears { left, right });
        }
    }

    /// Adds the reflections, then applies the neutral tone, the room's tone and its gain.
    fn apply_room(
        &mut self,
        ear: Ear,
        current: &mut CurrentParts,
        old: Option<&mut Parts>,
        controls: &BlockControls,
        span: &Span,
        samples: &mut [f32],
    ) {
        let block_samples = self.mixer.ramp().len();
        let reflections = &self.reflections[ear as usize * block_samples..][span.clone()];
        kernels::add_scaled(self.arch, samples, reflections, 1.0);

        let (old_room, old_tone) = match old {
            Some(Parts { room, filters, .. }) => {
                (room.as_mut(), filters.as_mut().map(|filters| &mut filters.neutral_tone))
            }
            None => (None, None),
        };
        let tone = &mut current.filters.neutral_tone;
        if !tone.is_flat() || old_tone.as_ref().is_some_and(|old| !old.is_flat()) {
            self.cross_fade(tone, old_tone, controls, span, samples, |tone, samples, _| {
                tone.process(ear, span, samples)
            });
        }

        let apply_tone = |room: &mut Acoustics, samples: &mut [f32], ramp: &[f32]| {
            room.apply_tone(ear, samples);
            apply_gain(samples, ramp, controls.room_amount.map(|amount| room.makeup_gain(amount)));
        };
        self.cross_fade(&mut current.room, old_room, controls, span, samples, apply_tone);
    }

    /// Applies the headphone EQ and the output gain.
    fn finish_ear(
        &mut self,
        ear: Ear,
        current: &mut CurrentParts,
        old: Option<&mut Parts>,
        controls: &BlockControls,
        span: &Span,
        samples: &mut [f32],
    ) {
        let old_equalizer = old.and_then(|old| old.equalizer.as_mut());
        let equalize = |equalizer: &mut Equalizer, samples: &mut [f32], _: &[f32]| {
            equalizer.process(ear, span, samples);
        };
        self.cross_fade(&mut current.equalizer, old_equalizer, controls, span, samples, equalize);

        apply_gain(samples, &self.mixer.ramp()[span.clone()], controls.output_gain);
    }

    /// Passes one ear through a part, and through the part that it is replacing, if any.
    /// `process(part, samples, ramp)` works in place.
    fn cross_fade<T>(
        &mut self,
        part: &mut T,
        old: Option<&mut T>,
        controls: &BlockControls,
        span: &Span,
        samples: &mut [f32],
        process: impl Fn(&mut T, &mut [f32], &[f32]),
    ) {
        let ramp = &self.mixer.ramp()[span.clone()];
        let Some(old) = old else { return process(part, samples, ramp) };

        let old_samples = &mut self.ear_scratch[..span.len()];
        old_samples.copy_from_slice(samples);
        process(old, old_samples, ramp);

        apply_gain(samples, ramp, controls.new_share());
        process(part, samples, ramp);
        kernels::add_ramped(self.arch, samples, old_samples, ramp, controls.old_share.into());
    }

    pub fn end_block(&mut self) {
        self.short_mixer.next_block();
        self.input_field.next_block();
        self.room_field.next_block();
    }

    pub fn reset(&mut self) {
        self.is_backward = true;
        self.short_mixer.reset();
        self.lfe.reset();
        self.input_field.reset();
        self.room_field.reset();
        self.sends.clear();
        self.last_old_share = Edges::steady(0.0);
    }
}

/// The gain goes from its start to its end as `ramp` goes from 0 to 1.
fn apply_gain(samples: &mut [f32], ramp: &[f32], gain: Edges<f32>) {
    if gain == Edges::steady(1.0) {
        return;
    }
    for (sample, progress) in samples.iter_mut().zip(ramp) {
        *sample *= gain.start + (gain.end - gain.start) * progress;
    }
}
