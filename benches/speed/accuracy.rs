//! What the speed costs in accuracy.

use auricle::internal::cues::Smoothing;
use auricle::internal::{BINS, Fft, FilterBank, Timing, db_from_power};
use auricle::{Ear, Listener};

/// Levels in auditory filters from 200 Hz to 16 kHz, a column for each response.
pub fn smoothed(responses: impl Iterator<Item = Vec<f32>>) -> nalgebra::DMatrix<f32> {
    let mut fft = Fft::new(2 * (BINS - 1));
    let levels: Vec<_> = responses
        .flat_map(|taps| {
            fft.bins(&taps).iter().map(|bin| db_from_power(bin.norm_sqr())).collect::<Vec<_>>()
        })
        .collect();
    Smoothing::new(-111..193).of(&levels)
}

/// The rendered filters against the levels of the file's whole responses.
pub fn shortening(listener: &Listener) {
    let (library, timing) = (listener.library().unwrap(), Timing::new(48e3).unwrap());
    let (bank, mut fft) =
        (FilterBank::new(&library, timing).unwrap(), Fft::new(timing.partitioning.fft_size));
    let rendered = smoothed(
        library.grid.directions().iter().map(|&direction| bank.responses(direction, &mut fft).left),
    );
    let errors =
        (rendered - Smoothing::new(-111..193).of(&library.levels_db[Ear::Left])).add_scalar(3.0);
    let mut sizes: Vec<_> = errors.iter().map(|error| error.abs()).collect();
    sizes.sort_by(f32::total_cmp);
    let rms_db = errors.norm() / (errors.len() as f32).sqrt();
    println!(
        "Shortening to {} taps: {rms_db:.2} dB rms, 99th percentile {:.2} dB",
        timing.taps,
        sizes[sizes.len() * 99 / 100]
    );
}
