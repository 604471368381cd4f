//! An HRTF set as convolution filters for one sample rate.
//!
//! Each HRTF is a minimum-phase filter, and the far ear has a pure delay as well: the interaural
//! time difference (ITD). Without their delays, neighbours can be interpolated with no comb
//! filtering. See Kistler and Wightman 1992, "A model of head-related transfer functions based on
//! principal components analysis and minimum-phase reconstruction".

use super::point_source::{EarPath, PointSource};
use super::timing::Timing;
use crate::dsp::blend::{self, BlendedSpectrum, Delay};
use crate::dsp::buffer::Buffer;
use crate::dsp::delay::{LEAD_SAMPLES, SpectralDelay};
use crate::dsp::minimum_phase::{BATCH_SIZE, Batch};
use crate::dsp::split_fft::SplitFft;
use crate::dsp::{LinearInterpolator, gain_from_db, kernels, raised_cosine};
use crate::error::{Result, fail};
use crate::hrtf::set::{BIN_HZ, BINS, HrtfSet};
use crate::space::direction::Direction;
use crate::space::ears::{Ear, Ears};
use crate::space::grid::{Blend, Cursor, Grid};
use pulp::Arch;
use std::sync::Arc;

/// A source's level at each ear, averaged over all directions.
pub const SOURCE_LEVEL_DB: f32 = -3.0;

/// An HRIR with a tap this large, about +30 dB, is refused.
const TAP_LIMIT: f32 = 30.0;

/// The spectra and ITDs from which the filter for any direction is interpolated.
pub struct FilterBank {
    timing: Timing,
    grid: Arc<Grid>,
    /// `[grid entry][partition][ear][spectrum]`, without the ITD.
    spectra: Arc<Buffer>,
    /// A second bank's spectra and their share. They are blended only for the directions that are played.
    admixed: Option<(Arc<Buffer>, f32)>,
    /// For each grid entry. Positive when the right ear is the later.
    itds_samples: Vec<f32>,
    delay: Arc<SpectralDelay>,
    arch: Arch,
}

impl FilterBank {
    /// Fails if a filter would be dangerously loud, or not finite.
    pub fn new(hrtfs: &HrtfSet, timing: Timing) -> Result<Self> {
        let partitioning = timing.partitioning;
        let filter_length = partitioning.filter_length();
        let mut spectra = Buffer::new(hrtfs.delays_s.len() * filter_length);
        let mut fft = SplitFft::new(partitioning.fft_size);

        let mut is_sane = hrtfs.delays_s.iter().all(|itd_s| itd_s.is_finite());
        for ear in Ear::BOTH {
            for_each_hrir(&timing, &hrtfs.levels_db[ear], |entry, hrir| {
                // Unlike `all`, a fold has no early exit, and so vectorizes.
                is_sane &= hrir.iter().fold(true, |is_sane, tap| is_sane & (tap.abs() < TAP_LIMIT));
                let filter = &mut spectra[entry * filter_length..][..filter_length];
                partitioning.write_filter(&mut fft, hrir, LEAD_SAMPLES, ear, filter);
            });
        }
        if !is_sane {
            fail!(InvalidData, "these HRTFs would be dangerously loud, so they were not used");
        }

        Ok(Self {
            timing,
            grid: hrtfs.grid.clone(),
            spectra: Arc::new(spectra),
            admixed: None,
            itds_samples: hrtfs
                .delays_s
                .iter()
                .map(|itd_s| itd_s * timing.sample_rate_hz)
                .collect(),
            delay: Arc::new(SpectralDelay::new(partitioning.fft_size, timing.max_delay_samples)),
            arch: kernels::detect(),
        })
    }

    /// `share` of the way to `other`, which has the same grid and timing. Neither is itself such a blend.
    pub(super) fn toward(&self, other: &Self, share: f32) -> Self {
        let itds_samples = self
            .itds_samples
            .iter()
            .zip(&other.itds_samples)
            .map(|(from, to)| from + share * (to - from))
            .collect();
        Self {
            spectra: self.spectra.clone(),
            admixed: Some((other.spectra.clone(), share)),
            itds_samples,
            grid: self.grid.clone(),
            delay: self.delay.clone(),
            ..*self
        }
    }

    /// The sets of spectra, each with its share.
    fn layers(&self) -> impl Iterator<Item = (&[f32], f32)> {
        let admixed = self.admixed.as_ref().map(|(spectra, share)| (&spectra[..], *share));
        let own_share = 1.0 - admixed.map_or(0.0, |(_, share)| share);
        std::iter::once((&self.spectra[..], own_share)).chain(admixed)
    }

    /// Each ear's filter for `source` as one blend, unless this bank lies between two.
    #[inline]
    pub(super) fn blends(
        &self,
        source: &PointSource,
        cursor: &mut Cursor,
    ) -> Option<Ears<BlendedSpectrum<'_>>> {
        self.admixed.is_none().then(|| self.blends_of(&self.spectra, source, cursor))
    }

    /// Each ear's filter for `source`, its ITD and gain included. Its inputs start at the first partition.
    ///
    /// `H = gain Σ w_i H_i` over the three corners of the grid's triangle. The far ear's is then
    /// delayed by `|Σ w_i ITD_i|`, with the weights as seen from the centre of the head.
    #[inline]
    fn blends_of<'a>(
        &'a self,
        spectra: &'a [f32],
        source: &PointSource,
        cursor: &mut Cursor,
    ) -> Ears<BlendedSpectrum<'a>> {
        let centre = self.grid.blend_from(cursor, source.direction);
        let itd_samples = centre.of(&self.itds_samples);
        let (far_ear, delay) = (
            if itd_samples > 0.0 { Ear::Right } else { Ear::Left },
            self.delay.by(itd_samples.abs()),
        );

        let mut paths = Ears::both((centre, source.gain_at_head()));
        if source.is_near() {
            paths = Ears::from_fn(|ear| source.path_to(ear))
                .map(|EarPath { direction, gain }| (self.grid.blend(direction), gain));
        }
        let delay_at = |ear: Ear| (ear == far_ear).then_some(delay);
        Ears {
            left: self.ear_blend(spectra, Ear::Left, paths.left, delay_at(Ear::Left)),
            right: self.ear_blend(spectra, Ear::Right, paths.right, delay_at(Ear::Right)),
        }
    }

    #[inline(always)]
    fn ear_blend<'a>(
        &self,
        spectra: &'a [f32],
        ear: Ear,
        (blend, gain): (Blend, f32),
        delay: Option<Delay<'a>>,
    ) -> BlendedSpectrum<'a> {
        let (Blend { entries: [a, b, c], weights: [x, y, z] }, partitioning) =
            (blend, self.timing.partitioning);
        let spectrum = |entry: usize| {
            &spectra[entry * partitioning.filter_length() + partitioning.part(0, ear).start..]
        };
        BlendedSpectrum {
            inputs: [spectrum(a), spectrum(b), spectrum(c)],
            weights: [gain * x, gain * y, gain * z],
            delay,
        }
    }

    /// Writes the filter for `source`, as `[partition][ear][spectrum]`, or adds it if `is_added`. Safe on
    /// the audio thread.
    pub(super) fn design(
        &self,
        source: &PointSource,
        cursor: &mut Cursor,
        filter: &mut [f32],
        is_added: bool,
    ) {
        let partitioning = self.timing.partitioning;
        for (layer, (spectra, share)) in self.layers().enumerate() {
            let blends = self.blends_of(spectra, &source.scaled(share), cursor);
            let put = if is_added || layer > 0 { blend::add } else { blend::write };
            for partition in 0..partitioning.partitions {
                for ear in Ear::BOTH {
                    let part = &mut filter[partitioning.part(partition, ear)];
                    put(self.arch, part, &partitioning.blend_for(partition, blends[ear]));
                }
            }
        }
    }

    /// Positive when the right ear is the later.
    pub(super) fn itd_samples(&self, direction: Direction) -> f32 {
        let limit = self.timing.max_delay_samples as f32;
        self.grid.blend(direction).of(&self.itds_samples).clamp(-limit, limit)
    }

    /// The minimum-phase HRIRs for a direction, [`Timing::taps`] long, and their ITD in samples.
    pub fn minimum_phase_hrirs(&self, direction: Direction) -> (Ears<Vec<f32>>, f32) {
        let partitioning = self.timing.partitioning;
        let filter_length = partitioning.filter_length();

        let blend = self.grid.blend(direction);
        let mut filter = Buffer::new(filter_length);
        for (spectra, share) in self.layers() {
            let inputs = blend.entries.map(|entry| &spectra[entry * filter_length..]);
            let weights = blend.weights.map(|weight| share * weight);
            blend::add(self.arch, &mut filter, &BlendedSpectrum { inputs, weights, delay: None });
        }

        let mut fft = SplitFft::new(partitioning.fft_size);
        let hrirs = Ears::from_fn(|ear| {
            partitioning.response(&mut fft, &filter, ear)[LEAD_SAMPLES..][..self.timing.taps]
                .to_vec()
        });
        (hrirs, self.itd_samples(direction))
    }

    /// The HRIRs of a source 1 m away, exactly as the engine renders it. `fft` must have the size
    /// of [`Timing::partitioning`].
    pub fn responses(&self, direction: Direction, fft: &mut SplitFft) -> Ears<Vec<f32>> {
        let partitioning = self.timing.partitioning;
        let mut filter = Buffer::new(partitioning.filter_length());
        self.design(
            &PointSource { direction, distance_m: 1.0, gain: 1.0 },
            &mut Cursor::default(),
            &mut filter,
            false,
        );
        Ears::from_fn(|ear| partitioning.response(fft, &filter, ear))
    }
}

/// Calls `keep(entry, hrir)` with each minimum-phase HRIR of `levels_db`, which is `[entry][BINS]`.
fn for_each_hrir(timing: &Timing, levels_db: &[f32], mut keep: impl FnMut(usize, &[f32])) {
    let taps = timing.taps;

    // The solver takes levels on the bins of a transform four times as long as the response.
    let bins_per_step = timing.sample_rate_hz / (4 * taps) as f32 / BIN_HZ;
    let resampling =
        LinearInterpolator::new(BINS, (0..=2 * taps).map(|step| step as f32 * bins_per_step));

    // The last eighth fades out.
    let fade = |tap: usize| raised_cosine(8.0 * (taps - tap) as f32 / taps as f32);
    let window: Vec<_> = (0..taps).map(|tap| gain_from_db(SOURCE_LEVEL_DB) * fade(tap)).collect();

    let mut batch = Batch::new(taps);
    let mut hrir = vec![0.0; taps];
    for (batch_index, rows) in levels_db.chunks(BATCH_SIZE * BINS).enumerate() {
        for (lane, row) in rows.chunks_exact(BINS).enumerate() {
            batch.set_levels(lane, resampling.of(row));
        }
        batch.solve();

        for lane in 0..rows.len() / BINS {
            for ((tap, value), window) in hrir.iter_mut().zip(batch.response(lane)).zip(&window) {
                *tap = value * window;
            }
            keep(batch_index * BATCH_SIZE + lane, &hrir);
        }
    }
}
