//! The monitor section around the engine.
//!
//! ```text
//! inputs -> downmix -> engine -> stereo comparison -> limiter -> meters -> test sounds -> dim
//!       \-> bypass ------------------------------------------------------------------------+-> outputs
//! ```
//!
//! Every stage that is switched off costs nothing, and leaves the samples exactly as they are.

mod bypass;
mod fade;
mod loudness_match;
mod matrix;
mod routing;

use crate::instance::Instance;
use crate::loudness::LoudnessTap;
use crate::monitor_params::{DIM_DB, OnExport};
use crate::scales::checked_value;
use auricle_core::dsp::limiter::Limiter;
use auricle_core::dsp::{gain_from_db, glide};
use auricle_core::space::downmix::{DOWNMIX_SPEAKERS, Downmix};
use auricle_core::space::ears::{Ear, Ears};
use auricle_core::space::speaker::Speaker;
use bypass::Bypass;
use fade::Fade;
use loudness_match::LoudnessMatch;
use matrix::Matrix;

pub use routing::{Content, Routing};

/// The bus's channels, and then the speakers of the downmix.
pub fn engine_input_count(instance: &Instance) -> usize {
    instance.bus.source_count() + DOWNMIX_SPEAKERS.len()
}

/// Only [`Monitor::new`] allocates. It works in spans, each within one block of the engine.
pub struct Monitor {
    routings: Vec<Routing>,
    /// For the virtual speakers, the meters, the comparison and the bypass.
    heard_downmix: Matrix,
    metered_downmix: Matrix,
    compared_stereo: Matrix,
    bypassed_stereo: Matrix,
    comparison: Fade,
    loudness_match: LoudnessMatch,
    /// The output gain, which the engine applies to the binaural sound alone.
    stereo_gain: f32,
    wanted_stereo_gain: f32,
    gain_rate: f32,
    limiter: Limiter,
    limiting: Fade,
    /// How long the limiter has been fed. It is faded in only once its delay is full.
    limiter_fed_samples: Option<usize>,
    dimming: Fade,
    bypass: Bypass,
    /// Whether the bypass is heard, or may have to be with its delay full.
    is_keeping_inputs: bool,
    is_always_bypassed: bool,
    has_started: bool,
    tap: LoudnessTap,
    scratch: Ears<Vec<f32>>,
    silence: Vec<f32>,
}

impl Monitor {
    /// `is_always_bypassed` is for a sample rate that the engine cannot run at.
    pub fn new(
        instance: &Instance,
        tap: LoudnessTap,
        block_samples: usize,
        sample_rate_hz: f32,
        is_always_bypassed: bool,
    ) -> Self {
        let input_count = instance.bus.source_count();
        let matrix = |downmix, follows_mutes| {
            Matrix::new(downmix, follows_mutes, input_count, block_samples, sample_rate_hz)
        };
        let limiter = Limiter::new(sample_rate_hz, block_samples);
        Self {
            routings: vec![
                Routing {
                    content: Content::Speaker(Speaker::C),
                    gain: 0.0,
                    is_heard: false
                };
                input_count
            ],
            heard_downmix: matrix(Downmix::Off, true),
            metered_downmix: matrix(Downmix::Surround51, false),
            compared_stereo: matrix(Downmix::Stereo, true),
            bypassed_stereo: matrix(Downmix::Stereo, false),
            comparison: Fade::new(sample_rate_hz),
            loudness_match: LoudnessMatch::new(sample_rate_hz, block_samples),
            stereo_gain: 1.0,
            wanted_stereo_gain: 1.0,
            gain_rate: glide::rate(1.0 / sample_rate_hz) / 2.0,
            bypass: Bypass::new(
                input_count.max(2),
                limiter.latency_samples(),
                block_samples,
                sample_rate_hz,
            ),
            limiter,
            limiting: Fade::new(sample_rate_hz),
            limiter_fed_samples: None,
            dimming: Fade::new(sample_rate_hz),
            is_keeping_inputs: false,
            is_always_bypassed,
            has_started: false,
            tap,
            scratch: Ears::both(vec![0.0; block_samples]),
            silence: vec![0.0; block_samples],
        }
    }

    /// What the host is to be told.
    pub fn latency_samples(&self, instance: &Instance) -> usize {
        if instance.params.monitor.limiter.value() { self.limiter.latency_samples() } else { 0 }
    }

    pub fn route(&mut self, input: usize, routing: Routing) {
        if let Some(slot) = self.routings.get_mut(input) {
            *slot = routing;
            if matches!(routing.content, Content::InRoom(_)) {
                self.heard_downmix.wake();
            }
        }
    }

    /// Forgets all sound, and makes the next settings apply at once.
    pub fn reset(&mut self) {
        self.limiter.reset();
        self.bypass.reset();
        self.heard_downmix.pause();
        self.has_started = false;
    }

    /// Whether the host must get the untouched mix from its very next sample.
    pub fn is_passing_export(instance: &Instance) -> bool {
        instance.bus.is_offline()
            && instance.params.monitor.on_export.value().0 == OnExport::PassThrough
    }

    /// Call before each block of the engine.
    pub fn begin_block(&mut self, instance: &Instance) {
        let params = &instance.params.monitor;
        let is_first = !std::mem::replace(&mut self.has_started, true);
        self.follow_limiter(params.limiter.value(), is_first);
        self.comparison.switch(params.compare_stereo.value());
        self.dimming.switch(params.dim.value());
        self.bypass.fade.switch(
            params.bypass.value() || self.is_always_bypassed || Self::is_passing_export(instance),
        );
        self.wanted_stereo_gain = gain_from_db(checked_value(&instance.params.output_gain));
        if is_first {
            for fade in
                [&mut self.limiting, &mut self.comparison, &mut self.dimming, &mut self.bypass.fade]
            {
                fade.finish();
            }
        }

        self.heard_downmix.set_downmix(params.downmix.value().0);
        if self.heard_downmix.is_silent() {
            self.heard_downmix.stay_running();
        } else {
            self.heard_downmix.begin_block(&self.routings);
        }

        // With a window, the comparison is kept ready, so that its level is right from the start.
        let is_watched = instance.loudness.is_wanted() && !instance.bus.is_offline();
        let is_comparing = is_watched || !self.comparison.is_off();
        if is_comparing && !self.compared_stereo.is_running() {
            self.loudness_match.restart();
            self.stereo_gain = self.wanted_stereo_gain;
        }

        self.is_keeping_inputs = !self.bypass.fade.is_off() || self.limiter_fed_samples.is_some();
        let is_folding = self.is_keeping_inputs && !instance.bus.has_output_for_each_input();
        for (matrix, is_needed) in [
            (&mut self.metered_downmix, is_watched),
            (&mut self.compared_stereo, is_comparing),
            (&mut self.bypassed_stereo, is_folding),
        ] {
            if is_needed { matrix.begin_block(&self.routings) } else { matrix.pause() }
        }
    }

    fn follow_limiter(&mut self, is_on: bool, is_first: bool) {
        if is_on && self.limiter_fed_samples.is_none() {
            self.limiter.reset();
            self.limiter_fed_samples = Some(0);
        }
        let is_delay_full = self.limiter_fed_samples >= Some(self.limiter.latency_samples());
        self.limiting.switch(is_on && (is_first || is_delay_full || self.limiting.is_fully_on()));
        if !is_on && self.limiting.is_off() {
            self.limiter_fed_samples = None;
        }
    }

    /// Mixes the downmixes of a span that starts `offset` samples into the block.
    pub fn take_inputs(&mut self, inputs: &[&[f32]], offset: usize) {
        for matrix in
            [&mut self.metered_downmix, &mut self.compared_stereo, &mut self.bypassed_stereo]
        {
            if matrix.is_running() {
                matrix.mix(inputs, offset);
            }
        }
        self.heard_downmix.mix(if self.heard_downmix.is_silent() { &[] } else { inputs }, offset);

        if self.is_keeping_inputs {
            let silence = &self.silence[..inputs.first().map_or(0, |input| input.len())];
            for output in 0..inputs.len().max(2) {
                let is_folded = self.bypassed_stereo.is_running();
                let folded = || {
                    if output < 2 { self.bypassed_stereo.output(output, silence) } else { silence }
                };
                self.bypass.keep(
                    output,
                    if is_folded { folded() } else { inputs.get(output).unwrap_or(&silence) },
                );
            }
        }
    }

    /// For the engine's inputs after those of the bus.
    pub fn downmix_speakers(&self) -> impl Iterator<Item = &[f32]> {
        (0..DOWNMIX_SPEAKERS.len()).map(|speaker| self.heard_downmix.output(speaker, &[]))
    }

    /// From the engine's output to what the meters show.
    pub fn shape(&mut self, instance: &Instance, ears: &mut Ears<&mut [f32]>) {
        let length = ears.left.len();
        if self.compared_stereo.is_running() {
            self.compare(ears);
        }
        if let Some(fed_samples) = &mut self.limiter_fed_samples {
            *fed_samples = fed_samples.saturating_add(length);
            self.limit(instance, ears);
        }

        if self.metered_downmix.is_running() {
            let [l, r, c, lfe, ls, rs] = std::array::from_fn(|speaker| {
                self.metered_downmix.output(speaker, &self.silence[..length])
            });
            self.tap.send([l, r, c, lfe, ls, rs, ears.left, ears.right]);
        }
    }

    fn compare(&mut self, ears: &mut Ears<&mut [f32]>) {
        let length = ears.left.len();
        let mut stereo = Ears {
            left: &mut self.scratch.left[..length],
            right: &mut self.scratch.right[..length],
        };
        let folded =
            Ears::from_fn(|ear| self.compared_stereo.output(ear as usize, &self.silence[..length]));
        for index in 0..length {
            self.stereo_gain += self.gain_rate * (self.wanted_stereo_gain - self.stereo_gain);
            stereo.left[index] = self.stereo_gain * folded.left[index];
            stereo.right[index] = self.stereo_gain * folded.right[index];
        }
        self.loudness_match.process(Ears { left: ears.left, right: ears.right }, &mut stereo);

        if !self.comparison.is_off() {
            for ear in Ear::BOTH {
                self.comparison.blend(ears[ear], stereo[ear].iter().copied());
            }
            self.comparison.skip(length);
        }
    }

    /// Its fade moves on in [`Monitor::write_outputs`], which needs it too.
    fn limit(&mut self, instance: &Instance, ears: &mut Ears<&mut [f32]>) {
        let length = ears.left.len();
        let mut limited = Ears {
            left: &mut self.scratch.left[..length],
            right: &mut self.scratch.right[..length],
        };
        limited.left.copy_from_slice(ears.left);
        limited.right.copy_from_slice(ears.right);
        self.limiter.process(&mut limited);

        for ear in Ear::BOTH {
            self.limiting.blend(ears[ear], limited[ear].iter().copied());
        }
        let reduction_db = -20.0 * self.limiter.take_lowest_gain().log10();
        instance.meters.reduction_db.raise(reduction_db);
        instance.loudness.reduction_db.raise(reduction_db);
    }

    /// Dims the ears, and gives each output them, silence or the bypassed mix.
    pub fn write_outputs<'a>(
        &mut self,
        ears: &mut Ears<&mut [f32]>,
        outputs: impl Iterator<Item = &'a mut [f32]>,
    ) {
        let length = ears.left.len();
        if !self.dimming.is_off() {
            let cut = 1.0 - gain_from_db(DIM_DB);
            for (left, right) in ears.left.iter_mut().zip(ears.right.iter_mut()) {
                let gain = 1.0 - cut * self.dimming.next_share();
                (*left, *right) = (gain * *left, gain * *right);
            }
        }

        for (index, output) in outputs.enumerate() {
            match Ear::BOTH.get(index) {
                Some(&ear) => output.copy_from_slice(ears[ear]),
                None => output.fill(0.0),
            }
            if self.is_keeping_inputs {
                self.bypass.blend(index, output, self.limiting);
            }
        }
        self.bypass.fade.skip(length);
        self.limiting.skip(length);
    }
}
