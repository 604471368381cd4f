//! The late reverberation: decaying noise, independent in each Ambisonic channel.
//!
//! That is what a diffuse field is, so the interaural coherence follows from the HRTFs, and nothing
//! rings. On noise as a tail, see Moorer 1979, "About this reverberation business".

use super::recipe::Recipe;
use super::{ORDER, send};
use crate::dsp::biquad::process_in_series;
use crate::dsp::resample::resampled;
use crate::dsp::{power_from_db, raised_cosine};
use crate::render::timing::Timing;
use crate::space::harmonics::channel_count;
use std::f32::consts::TAU;

/// Above this frequency, the treble has an RT60 of its own.
const TREBLE_HZ: f32 = 5000.0;

/// The tail ends 66 dB down.
const LENGTH_IN_RT60S: f32 = 1.1;

/// The tail fades in over this share of the RT60, as echoes thicken.
const ONSET_IN_RT60S: f32 = 0.08;

/// Noise is drawn at one rate and resampled, so that the room is the same at every sample rate.
const NOISE_RATE_HZ: f32 = 48_000.0;
const NOISE_SEED: u64 = 5;

/// The tail's amplitude at one tap, below and above [`TREBLE_HZ`].
struct Envelope {
    middle: f32,
    treble: f32,
}

/// The tail's impulse responses at the engine's rate, after the walls' absorption: `[Ambisonic channel][tap]`.
pub fn responses(recipe: &Recipe, timing: &Timing) -> Vec<Vec<f32>> {
    let envelopes = envelopes(recipe, send::predelay_s(timing));

    // Uniform noise from -0.5 to 0.5 has a power of 1/12.
    let power: f32 = envelopes.iter().map(|Envelope { middle, .. }| middle * middle / 12.0).sum();
    let scale = ((1.0 - recipe.early_share) * power_from_db(recipe.level_db) / power).sqrt();

    let mut random = fastrand::Rng::with_seed(NOISE_SEED);
    let response = |channel: usize| {
        // In SN3D, a diffuse field's channels of degree `n` each have `1 / (2n + 1)` of W's power.
        let degree = channel.isqrt();
        let gain = scale / ((2 * degree + 1) as f32).sqrt();
        if recipe.has_plain_walls {
            // The room can be reshaped, and a channel's noise must not change with the length of the last.
            random.seed(NOISE_SEED + channel as u64);
        }
        let taps = shaped_noise(&envelopes, gain, &mut random);
        let mut response = resampled(&taps, NOISE_RATE_HZ, timing.sample_rate_hz);

        let mut absorption: Vec<_> =
            recipe.absorption.iter().map(|band| band.at_rate(timing.sample_rate_hz)).collect();
        process_in_series(&mut absorption, &mut response);
        response
    };
    (0..channel_count(ORDER)).map(response).collect()
}

/// `10^(-3 t / RT60)` from the end of the predelay, faded in and out.
fn envelopes(recipe: &Recipe, predelay_s: f32) -> Vec<Envelope> {
    let length = ((predelay_s + LENGTH_IN_RT60S * recipe.rt60_s) * NOISE_RATE_HZ) as usize;
    let envelope = |tap: usize| {
        let rt60s = (tap as f32 / NOISE_RATE_HZ - predelay_s) / recipe.rt60_s;
        let window =
            raised_cosine(rt60s / ONSET_IN_RT60S) * raised_cosine(10.0 * (LENGTH_IN_RT60S - rt60s));
        let decay = |ratio: f32| window * 1e-3f32.powf(rt60s.max(0.0) / ratio);
        Envelope { middle: decay(1.0), treble: decay(recipe.treble_rt60_ratio) }
    };
    (0..length).map(envelope).collect()
}

/// White noise, split by a one-pole crossover so that each band has its own envelope.
fn shaped_noise(envelopes: &[Envelope], gain: f32, random: &mut fastrand::Rng) -> Vec<f32> {
    let coefficient = 1.0 - (-TAU * TREBLE_HZ / NOISE_RATE_HZ).exp();
    let mut low_passed = 0.0;
    let tap = |envelope: &Envelope| {
        let noise = random.f32() - 0.5;
        low_passed += coefficient * (noise - low_passed);
        gain * (envelope.middle * low_passed + envelope.treble * (noise - low_passed))
    };
    envelopes.iter().map(tap).collect()
}
