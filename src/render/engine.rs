use super::bank::{Aim, FilterBank, Timing};
use super::direct::{Banks, DirectFilters};
use super::lfe::{self, LfePath};
use super::motion::Motion;
use super::setup::{Designer, Setup, Update};
use super::source::{Kind, Source, bounded_gain};
use crate::dsp::buffer::Buffer;
use crate::dsp::convolver::{Input, Mixer, Span};
use crate::dsp::glide::{self, Glide};
use crate::dsp::{kernels, raised_cosine};
use crate::error::Result;
use crate::fail;
use crate::space::bed::Bed;
use crate::space::ears::{Ear, Ears};
use crate::space::orientation::Orientation;
use pulp::Arch;

const MAX_INPUTS: usize = 1024;

/// Long enough to keep even a change of starter 60 dB clean.
const UPDATE_FADE_SECONDS: f32 = 0.048;

/// A gain that follows its target smoothly, and where it stands at the edges of the block.
#[derive(Clone, Copy)]
struct Fader {
    glide: Glide<1>,
    edges: [f32; 2],
}

impl Fader {
    fn at(gain: f32) -> Self {
        Self { glide: Glide::at([gain]), edges: [gain; 2] }
    }

    fn follow(&mut self, gain: f32, rate: f32) {
        if self.edges != [gain; 2] {
            self.glide.aim_at([gain]);
            self.edges = self.glide.step(rate).map(|[gain]| gain);
        }
    }
}

struct Voice {
    source: Source,
    input: Input,
    motion: Motion,
    filters: DirectFilters,
    lfe: Fader,
    peak: f32,
}

/// An update whose new parts are in the engine, and which holds the old ones while they fade out.
struct Fade {
    old: Update,
    blocks_left: u32,
    /// The old parts' share at the edges of the current block.
    shares: [f32; 2],
}

/// Renders any number of inputs to two ears.
///
/// Only [`Engine::new`] allocates; every other method is safe on an audio thread. There is no
/// buffering, and the output does not depend on how the audio is cut into calls. Changes take effect
/// on a fixed grid of [`Engine::block_samples`], and are smoothed; those made before the first
/// sample apply at once.
pub struct Engine {
    timing: Timing,
    bank: FilterBank,
    fade: Option<Fade>,
    voices: Vec<Voice>,
    mixer: Mixer,
    lfe: LfePath,
    head: Orientation,
    output_gain: f32,
    output: Fader,
    scratch: Buffer,
    silence: Buffer,
    /// Samples of the current block that are done.
    position: usize,
    has_started: bool,
    glide_rate: f32,
    arch: Arch,
}

impl Engine {
    /// An engine whose inputs, at most 1024, are all off, and the designer of its later updates.
    pub fn new(setup: &Setup, sample_rate_hz: f32, input_count: usize) -> Result<(Self, Designer)> {
        if input_count > MAX_INPUTS {
            fail!("{input_count} inputs are more than the limit of {MAX_INPUTS}");
        }
        let mut designer = Designer::new(Timing::new(sample_rate_hz)?);
        let parts = designer.prepare(setup)?.0;
        let (timing, shape) = (parts.timing, parts.timing.partitioning);
        let voice = |_| Voice {
            source: Source::OFF,
            input: Input::new(shape),
            motion: Motion::new(&timing),
            filters: DirectFilters::new(shape),
            lfe: Fader::at(0.0),
            peak: 0.0,
        };
        let engine = Self {
            timing,
            bank: parts.bank.expect("a first update is complete"),
            fade: None,
            voices: (0..input_count).map(voice).collect(),
            mixer: Mixer::new(shape),
            lfe: LfePath::new(&timing),
            head: Orientation::default(),
            output_gain: 1.0,
            output: Fader::at(1.0),
            scratch: Buffer::new(shape.filter_length()),
            silence: Buffer::new(shape.block_samples),
            position: 0,
            has_started: false,
            glide_rate: glide::rate(timing.block_seconds()),
            arch: kernels::detect(),
        };
        Ok((engine, designer))
    }

    /// Says what an input, counted from 0, is. An input that does not exist is ignored.
    pub fn set_source(&mut self, input: usize, source: Source) {
        if let Some(voice) = self.voices.get_mut(input) {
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
        self.head = head;
    }

    /// Held to at most +48 dB. Negative infinity mutes.
    pub fn set_output_gain_db(&mut self, gain_db: f32) {
        self.output_gain = bounded_gain(gain_db);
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
        self.timing.block_seconds() * (2.0 / self.glide_rate - 1.0)
    }

    /// How long the output goes on after the input has ended.
    pub fn tail_samples(&self) -> usize {
        (lfe::TAIL_SECONDS * self.timing.sample_rate_hz) as usize
    }

    /// The largest sample that an input has had since this was last asked.
    #[doc(hidden)]
    pub fn take_peak(&mut self, input: usize) -> f32 {
        self.voices.get_mut(input).map_or(0.0, |voice| std::mem::take(&mut voice.peak))
    }

    /// Whether [`Engine::apply`] would take an update now: between two blocks, and with the last
    /// update retired.
    pub fn is_ready_for_update(&self) -> bool {
        self.fade.is_none() && self.position == 0
    }

    /// Starts to cross-fade to an update. It is handed back if the engine is not ready, or if it was
    /// designed for another sample rate.
    pub fn apply(&mut self, mut update: Update) -> std::result::Result<(), Update> {
        if !self.is_ready_for_update() || update.0.timing != self.timing {
            return Err(update);
        }
        if let Some(bank) = &mut update.0.bank {
            std::mem::swap(bank, &mut self.bank);
        }
        let blocks_left =
            if self.has_started { self.timing.blocks_in(UPDATE_FADE_SECONDS) } else { 0 };
        self.fade = Some(Fade { old: update, blocks_left, shares: [1.0; 2] });
        Ok(())
    }

    /// Once a cross-fade has ended, what it replaced, to be dropped on another thread.
    pub fn take_retired(&mut self) -> Option<Update> {
        self.fade.take_if(|fade| fade.blocks_left == 0).map(|fade| fade.old)
    }

    /// Forgets all sound and all smoothing, as when a transport jumps.
    pub fn reset(&mut self) {
        self.voices.iter_mut().for_each(|voice| voice.input.reset());
        self.lfe.reset();
        if let Some(fade) = &mut self.fade {
            fade.blocks_left = 0;
        }
        (self.position, self.has_started) = (0, false);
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
            let end = length.min(done + self.samples_left_in_block());
            let span = self.position..self.position + end - done;
            for (index, voice) in self.voices.iter_mut().enumerate() {
                let samples = inputs.get(index).and_then(|input| input.as_ref().get(..length));
                let samples =
                    samples.map_or(&self.silence[span.clone()], |samples| &samples[done..end]);
                voice.peak = voice.peak.max(voice.input.write(self.arch, span.start, samples));
            }
            self.render(
                &span,
                &mut Ears { left: &mut left[done..end], right: &mut right[done..end] },
            );
            (done, self.position) = (end, span.end % self.block_samples());
            if self.position == 0 {
                self.end_block();
            }
        }
    }

    fn begin_block(&mut self) {
        let mut is_bank_fading = false;
        if let Some(fade) = self.fade.as_mut().filter(|fade| fade.blocks_left > 0) {
            let left =
                (fade.blocks_left - 1) as f32 / self.timing.blocks_in(UPDATE_FADE_SECONDS) as f32;
            fade.shares = [fade.shares[1], raised_cosine(left)];
            is_bank_fading = fade.old.0.bank.is_some();
        }
        let is_first = !std::mem::replace(&mut self.has_started, true);
        let is_turned = self.head != Orientation::default();
        for voice in &mut self.voices {
            let Source { kind, distance_m, gain, is_head_locked } = voice.source;
            let aim = match kind {
                Kind::Point(direction) if is_turned && !is_head_locked => {
                    Aim { direction: self.head.to_head(direction), distance_m, gain }
                }
                Kind::Point(direction) => Aim { direction, distance_m, gain },
                _ => Motion::SILENT,
            };
            let lfe_gain = if kind == Kind::Lfe { gain } else { 0.0 };
            if is_first {
                voice.motion.place(aim);
                voice.filters.forget();
                voice.lfe = Fader::at(lfe_gain);
            }
            voice.motion.follow(aim);
            voice.filters.next_block(is_bank_fading || voice.motion.is_moving());
            voice.lfe.follow(lfe_gain, self.glide_rate);
        }
        if is_first {
            self.output = Fader::at(self.output_gain);
        }
        self.output.follow(self.output_gain, self.glide_rate);
    }

    fn render(&mut self, span: &Span, output: &mut Ears<&mut [f32]>) {
        let fade = self.fade.as_ref().filter(|fade| fade.blocks_left > 0);
        let leaving = fade.and_then(|fade| Some((fade.old.0.bank.as_ref()?, fade.shares)));
        let mut banks =
            Banks { current: &self.bank, leaving, scratch: &mut self.scratch, arch: self.arch };
        for voice in self.voices.iter_mut().filter(|voice| !voice.input.is_silent()) {
            self.mixer.add(
                &mut voice.input,
                span,
                voice.filters.filtering(&voice.motion, &mut banks),
            );
            if voice.lfe.edges != [0.0; 2] {
                self.lfe.send(
                    self.arch,
                    &voice.input.block()[span.clone()],
                    &self.mixer.ramp()[span.clone()],
                    voice.lfe.edges,
                );
            }
        }
        output.left.fill(0.0);
        output.right.fill(0.0);
        self.mixer.finish(span, output);
        self.lfe.finish(self.arch, output);
        if self.output.edges != [1.0; 2] {
            let [from, to] = self.output.edges;
            for ear in Ear::BOTH {
                for (sample, ramp) in output[ear].iter_mut().zip(&self.mixer.ramp()[span.clone()]) {
                    *sample *= from + (to - from) * ramp;
                }
            }
        }
    }

    fn end_block(&mut self) {
        self.voices.iter_mut().for_each(|voice| voice.input.next_block());
        if let Some(fade) = &mut self.fade {
            fade.blocks_left = fade.blocks_left.saturating_sub(1);
        }
    }
}
