//! What the speed costs in accuracy.

use auricle::internal::cues::Smoothing;
use auricle::internal::state_space::{Balanced, Filter};
use auricle::internal::{BINS, Fft, FilterBank, Timing, db_from_power, speaker_array};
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

/// Both forms of the state-space engine for the left ear of 9.1.6, against the FIR filters.
pub fn orders(listener: &Listener) {
    let timing = Timing::new(48e3).unwrap();
    let bank = FilterBank::new(&listener.library().unwrap(), timing).unwrap();
    let directions = &speaker_array::grid().directions()[..15];
    let responses: Vec<_> =
        directions.iter().map(|&direction| bank.delay_free(direction).0.left).collect();
    let row = |form: String, filters: Vec<Filter>, products: usize| {
        let errors = smoothed(filters.iter().map(|filter| filter.response(512)))
            - smoothed(responses.iter().cloned());
        let worst_db = errors
            .column_iter()
            .map(|column| column.norm() / (column.len() as f32).sqrt())
            .fold(0.0, f32::max);
        println!(
            "| {form} | {worst_db:.2} dB | {:.0}% |",
            100.0 - 100.0 * products as f32 / (responses.len() * timing.taps) as f32
        );
    };
    let separate = |form: String, filters: Vec<Filter>| {
        let products = filters.iter().map(|filter| 1 + 4 * filter.sections.len()).sum();
        row(form, filters, products);
    };
    println!("| Form | Worst speaker's rms error | Products saved |\n|---|---|---|");
    for order in [6, 8, 12, 16, 24] {
        separate(
            format!("Per filter, order {order}"),
            responses.chunks(1).flat_map(|one| Balanced::new(one, 32).truncated(order)).collect(),
        );
    }
    let by_threshold = |(response, direction): (&Vec<f32>, &auricle::Direction)| {
        speaker_array::reduced(
            response.clone(),
            speaker_array::HANKEL_THRESHOLDS[usize::from(direction.xyz()[1] < -0.01)],
        )
    };
    separate(
        "Per filter, by threshold (in use)".to_owned(),
        responses.iter().zip(directions).map(by_threshold).collect(),
    );
    let joint = Balanced::new(&responses, 80);
    for order in [16, 24, 32, 48, 64] {
        // The poles are shared; every input still has a gain into every state.
        row(
            format!("Joint, order {order}"),
            joint.truncated(order),
            order + responses.len() * (order + 1),
        );
    }
}
