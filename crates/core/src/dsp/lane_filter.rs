//! One chain of second-order filters on eight signals at once, one to a vector lane.
//!
//! Lanes are in single precision, where a direct form would be noisy at low corners. So each section
//! is a state-variable filter with trapezoidal integrators, which has the same response as the bilinear
//! transform gives (Zavalishin 2018, "The art of VA filter design").

use super::biquad::{AnaloguePrototype, Band};
use super::buffer::{Buffer, LANES};
use super::kernels::{self, kernel};
use super::vector::{InstructionSet, Row, Vector, rows, rows_mut};
use pulp::Arch;

/// A state below this is taken as silence, before it turns denormal.
const SMALLEST_STATE: f32 = 1e-15;

#[repr(align(32))]
struct Section {
    /// The next two states and the output, each from the two states and the input.
    matrix: [[Row; 3]; 3],
    states: [Row; 2],
}

impl Section {
    fn new(band: Band, sample_rate_hz: f32) -> Self {
        let AnaloguePrototype { numerator: [n0, n1, n2], denominator: [d0, d1, d2] } =
            band.prototype();
        let (gain, damping) = (band.warp(sample_rate_hz) * (d0 / d2).sqrt(), d1 / (d0 * d2).sqrt());
        let feedback = 1.0 / (1.0 + gain * (gain + damping));

        let step = |[first, second, input]: [f64; 3]| {
            let band_pass = feedback * (first + gain * (input - second));
            let low_pass = second + gain * band_pass;
            let high_pass = input - damping * band_pass - low_pass;
            let output =
                n2 / d2 * high_pass + n1 / (d0 * d2).sqrt() * band_pass + n0 / d0 * low_pass;
            [2.0 * band_pass - first, 2.0 * low_pass - second, output]
        };
        let columns = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(step);
        Self {
            matrix: [0, 1, 2].map(|row| columns.map(|column| [column[row] as f32; LANES])),
            states: Default::default(),
        }
    }
}

pub struct LaneFilter {
    sections: Vec<Section>,
    /// One block, with a row for each sample.
    frames: Buffer,
    arch: Arch,
}

impl LaneFilter {
    pub fn new(bands: &[Band], sample_rate_hz: f32, block_samples: usize) -> Self {
        let sections = bands.iter().map(|&band| Section::new(band, sample_rate_hz)).collect();
        Self { sections, frames: Buffer::new(LANES * block_samples), arch: kernels::detect() }
    }

    /// Filters one block of each signal in place, as `[signal][sample]`.
    pub fn process(&mut self, signals: &mut [f32]) {
        filter(self.arch, &mut self.sections, signals, rows_mut(&mut self.frames));
        for state in self.sections.iter_mut().flat_map(|section| section.states.as_flattened_mut())
        {
            *state = if state.abs() < SMALLEST_STATE { 0.0 } else { *state };
        }
    }

    pub fn reset(&mut self) {
        self.sections.iter_mut().for_each(|section| section.states = Default::default());
    }
}

/// A section waits on its own last result, so two in one loop take little longer than one.
#[inline(always)]
fn run_together<S: InstructionSet, const COUNT: usize>(
    simd: S,
    sections: &mut [Section; COUNT],
    frames: &mut [Row],
) {
    let mut running = [[simd.splat(0.0); 2]; COUNT];
    for (states, section) in running.iter_mut().zip(&*sections) {
        *states = [simd.load(&section.states[0]), simd.load(&section.states[1])];
    }

    for frame in frames {
        let mut signal = simd.load(frame);
        for ([first, second], section) in running.iter_mut().zip(&*sections) {
            let mut next = [signal; 3];
            for (next, [a, b, c]) in next.iter_mut().zip(&section.matrix) {
                *next = (simd.load(c) * signal)
                    .plus_product(simd.load(a), *first)
                    .plus_product(simd.load(b), *second);
            }
            [*first, *second, signal] = next;
        }
        *frame = signal.row();
    }

    for ([first, second], section) in running.into_iter().zip(sections) {
        section.states = [first.row(), second.row()];
    }
}

kernel! {
    fn filter<'a>(simd, sections: &'a mut [Section], signals: &'a mut [f32], frames: &'a mut [Row]) {
        let stride = frames.len() / LANES;
        let mut square = [simd.splat(0.0); LANES];
        for (column, frames) in frames.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            for (signal, vector) in square.iter_mut().enumerate() {
                *vector = simd.load(&rows(signals)[signal * stride + column]);
            }
            for (frame, vector) in frames.iter_mut().zip(Vector::transpose(square)) {
                *frame = vector.row();
            }
        }

        let (pairs, rest) = sections.as_chunks_mut::<2>();
        for pair in pairs {
            run_together(simd, pair, frames);
        }
        for section in rest {
            run_together(simd, std::array::from_mut(section), frames);
        }

        for (column, frames) in frames.as_chunks::<LANES>().0.iter().enumerate() {
            for (vector, frame) in square.iter_mut().zip(frames) {
                *vector = simd.load(frame);
            }
            for (signal, vector) in Vector::transpose(square).into_iter().enumerate() {
                rows_mut(signals)[signal * stride + column] = vector.row();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::biquad::{Shape, process_in_series};

    #[test]
    fn each_lane_is_the_chain_in_double_precision() {
        let bands = [
            Band::new(Shape::HighPass, 70.0, 0.0, 0.6),
            Band::new(Shape::Peak, 1200.0, -3.8, 1.0),
            Band::new(Shape::HighShelf, 7000.0, -6.0, 0.6),
        ];
        let mut random = fastrand::Rng::with_seed(3);
        for (rate_hz, arch) in
            [(8e3, kernels::detect()), (48e3, Arch::Scalar), (384e3, kernels::detect())]
        {
            let mut filter = LaneFilter { arch, ..LaneFilter::new(&bands, rate_hz, 64) };
            let mut references = [bands.map(|band| band.at_rate(rate_hz)); LANES];

            for _ in 0..200 {
                let mut signals: Vec<_> = (0..LANES * 64).map(|_| random.f32() - 0.5).collect();
                let mut expected = signals.clone();
                filter.process(&mut signals);
                for (chain, samples) in references.iter_mut().zip(expected.chunks_mut(64)) {
                    process_in_series(chain, samples);
                }
                assert!(
                    signals
                        .iter()
                        .zip(expected)
                        .all(|(actual, expected)| (actual - expected).abs() < 1e-5),
                    "{rate_hz}"
                );
            }
        }
    }
}
