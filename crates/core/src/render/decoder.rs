//! Filters that take an Ambisonic field to the ears, by magnitude least squares (MagLS).
//!
//! Up to the frequency at which the order can still describe a head, they fit the whole HRTF, and
//! so the ITD. Above it they fit only its magnitude, and so the ILD and the spectral cues. See
//! Schörkhuber, Zaunschirm and Höldrich 2018, "Binaural rendering of Ambisonic signals via
//! magnitude least squares".

use super::bank::FilterBank;
use super::timing::Timing;
use crate::dsp::buffer::Buffer;
use crate::dsp::delay::LEAD_SAMPLES;
use crate::dsp::fft::Fft;
use crate::dsp::raised_cosine;
use crate::dsp::split_fft::SplitFft;
use crate::space::direction::Direction;
use crate::space::ears::Ear;
use crate::space::harmonics;
use crate::space::sampling;
use nalgebra::DMatrix;
use realfft::num_complex::Complex32;
use std::f32::consts::TAU;

/// Order `N` describes a head of radius `r` up to `kr = N`, which is `N c / 2πr` in hertz.
const CUTOFF_HZ_PER_ORDER: f32 = 620.0;
const LOWEST_CUTOFF_HZ: f32 = 900.0;
const HIGHEST_CUTOFF_HZ: f32 = 2500.0;

/// The filters fade out over their last few bins, at this frequency or else at Nyquist.
const BAND_LIMIT_HZ: f32 = 24_000.0;
const BAND_FADE_BINS: f32 = 6.0;

/// The most that diffuse-field equalization may boost: 6 dB.
const MAX_DIFFUSE_GAIN: f32 = 2.0;

/// One frequency bin, with a row for each direction or channel. The four columns are the real and
/// imaginary parts of the left ear, and then of the right.
type BinMatrix = DMatrix<f32>;

/// The imaginary part is in the next column.
fn real_column(ear: Ear) -> usize {
    2 * ear as usize
}

/// A binaural filter for each Ambisonic channel. The default has none.
#[derive(Default)]
pub struct Decoder {
    /// `[channel][partition][ear][spectrum]`
    filters: Vec<Buffer>,
}

impl Decoder {
    pub fn new(bank: &FilterBank, timing: &Timing, order: usize) -> Self {
        let channels = harmonics::channel_count(order);
        let directions = sampling::spiral(60 + 6 * channels);

        let fft_size = 2 * timing.taps;
        let bin_hz = timing.sample_rate_hz / fft_size as f32;
        let bins = (fft_size / 2 + 1).min((BAND_LIMIT_HZ / bin_hz) as usize + 1);

        let hrtfs = centred_hrtfs(bank, timing, &directions, fft_size, bins);
        let weights = fit_magls(&hrtfs, &directions, order, bin_hz);
        Self { filters: causal_filters(&weights, channels, timing, fft_size) }
    }

    /// `share` of the way to `other`, which has the same order.
    pub fn toward(&self, other: &Self, share: f32) -> Self {
        Self {
            filters: self
                .filters
                .iter()
                .zip(&other.filters)
                .map(|(from, to)| from.toward(to, share))
                .collect(),
        }
    }

    /// `None` beyond the decoder's order.
    pub fn filter(&self, channel: usize) -> Option<&[f32]> {
        self.filters.get(channel).map(|filter| &filter[..])
    }
}

/// For each bin, the HRTFs with their delays measured from the centre of the head: the near ear
/// leads by half the ITD, and the far ear lags by half.
fn centred_hrtfs(
    bank: &FilterBank,
    timing: &Timing,
    directions: &[Direction],
    fft_size: usize,
    bins: usize,
) -> Vec<BinMatrix> {
    let mut fft = Fft::new(fft_size);
    let mut partition_fft = SplitFft::new(timing.partitioning.fft_size);
    let mut hrtfs = vec![DMatrix::zeros(directions.len(), 4); bins];

    for (row, &direction) in directions.iter().enumerate() {
        let hrirs = bank.responses(direction, &mut partition_fft);
        let advance_samples = LEAD_SAMPLES as f32 + bank.itd_samples(direction).abs() / 2.0;
        let advance_per_bin = Complex32::cis(TAU * advance_samples / fft_size as f32);

        for ear in Ear::BOTH {
            let hrir = &hrirs[ear][..fft_size.min(hrirs[ear].len())];
            let mut advance = Complex32::ONE;
            for (hrtf, bin) in hrtfs.iter_mut().zip(fft.bins(hrir)) {
                let centred = bin * advance;
                hrtf[(row, real_column(ear))] = centred.re;
                hrtf[(row, real_column(ear) + 1)] = centred.im;
                advance *= advance_per_bin;
            }
        }
    }
    hrtfs
}

/// For each bin `k`, the channels' weights `w`. With the spherical harmonics `Y`, one row per
/// direction, and their pseudo-inverse `Y⁺ = (YᵀY)⁻¹ Yᵀ`:
///
/// - up to the cutoff, `w[k] = Y⁺ h[k]`;
/// - above it, `w[k] = Y⁺ (|h[k]| exp(i arg(Y w[k-1])))`.
fn fit_magls(
    hrtfs: &[BinMatrix],
    directions: &[Direction],
    order: usize,
    bin_hz: f32,
) -> Vec<BinMatrix> {
    let channels = harmonics::channel_count(order);
    let cutoff_hz = (CUTOFF_HZ_PER_ORDER * order as f32).clamp(LOWEST_CUTOFF_HZ, HIGHEST_CUTOFF_HZ);

    let encoding = harmonics::matrix(directions, order);
    let transposed = encoding.transpose();
    let gram_inverse = (&transposed * &encoding).try_inverse();
    let pseudo_inverse =
        gram_inverse.unwrap_or_else(|| DMatrix::zeros(channels, channels)) * transposed;

    let mut weights_by_bin = Vec::new();
    let mut fitted = DMatrix::zeros(directions.len(), 4);
    for (bin, hrtf) in hrtfs.iter().enumerate() {
        let is_magnitude_only = bin as f32 * bin_hz > cutoff_hz;
        let target = if is_magnitude_only { with_phase_of(hrtf, &fitted) } else { hrtf.clone() };
        let mut weights = &pseudo_inverse * target;
        fitted = &encoding * &weights;

        // Diffuse-field equalization by `‖h‖ / ‖Y w‖` restores the power that the order loses.
        for column in Ear::BOTH.map(real_column) {
            let gain = hrtf.columns(column, 2).norm() / fitted.columns(column, 2).norm().max(1e-9);
            weights.columns_mut(column, 2).scale_mut(gain.min(MAX_DIFFUSE_GAIN));
        }
        weights_by_bin.push(weights);
    }
    weights_by_bin
}

fn with_phase_of(magnitudes: &BinMatrix, phases: &BinMatrix) -> BinMatrix {
    let mut combined = phases.clone();
    for row in 0..phases.nrows() {
        for column in Ear::BOTH.map(real_column) {
            let (real, imaginary) = ((row, column), (row, column + 1));
            let power = |values: &BinMatrix| values[real].powi(2) + values[imaginary].powi(2);

            let scale = (power(magnitudes) / power(phases).max(1e-18)).sqrt();
            combined[real] *= scale;
            combined[imaginary] *= scale;
        }
    }
    combined
}

/// Delays, band-limits and windows each channel's weights into a filter for the convolver.
fn causal_filters(
    weights_by_bin: &[BinMatrix],
    channels: usize,
    timing: &Timing,
    fft_size: usize,
) -> Vec<Buffer> {
    let partitioning = timing.partitioning;
    let bins = weights_by_bin.len();
    let taps = partitioning.max_taps().min(fft_size);
    // Half the ITD lies ahead of the centre, and the fit rings a little before that.
    let delay_samples = timing.taps / 4;

    let band_limited_delay = |bin: usize| {
        let fade = raised_cosine((bins - bin) as f32 / BAND_FADE_BINS);
        Complex32::from_polar(fade, -TAU * (bin * delay_samples) as f32 / fft_size as f32)
    };
    // It also undoes the gain of the inverse FFT.
    let window = |tap: usize| {
        raised_cosine(8.0 * (tap + 1) as f32 / delay_samples as f32)
            * raised_cosine(4.0 * (taps - tap) as f32 / taps as f32)
            / fft_size as f32
    };

    let mut fft = Fft::new(fft_size);
    let mut partition_fft = SplitFft::new(partitioning.fft_size);
    let mut filters = Vec::with_capacity(channels);
    for channel in 0..channels {
        let mut filter = Buffer::new(partitioning.filter_length());
        for ear in Ear::BOTH {
            let column = real_column(ear);
            let spectrum = weights_by_bin.iter().enumerate().map(|(bin, weights)| {
                Complex32::new(weights[(channel, column)], weights[(channel, column + 1)])
                    * band_limited_delay(bin)
            });
            let signal = &fft.signal(spectrum)[..taps];
            let response: Vec<_> =
                signal.iter().enumerate().map(|(tap, value)| value * window(tap)).collect();
            partitioning.write_filter(&mut partition_fft, &response, 0, ear, &mut filter);
        }
        filters.push(filter);
    }
    filters
}
