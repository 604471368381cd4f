//! Turns an Ambisonic field against the head.
//!
//! A rotation mixes only channels of one degree, so it is a small square matrix `R` for each degree.
//! Let `Y` hold that degree's harmonics at a few probe directions, a row for each, and `Y'` those at
//! the turned directions. Then `Y' = Y Rᵀ`, and so `R = Y'ᵀ W` with `W = Y (Yᵀ Y)⁻¹`, which does not
//! depend on the rotation.

use super::bed::MAX_AMBISONIC_ORDER;
use super::direction::Direction;
use super::harmonics::{self, channel_count};
use super::orientation::Orientation;
use super::sampling;

#[derive(Debug)]
struct Probe {
    direction: Direction,
    /// For every ACN channel, its row of the `W` of that channel's degree.
    weights: Vec<MatrixRow>,
}

/// Computes the rotation matrices of an ACN/SN3D field.
#[derive(Debug)]
pub struct FieldRotation {
    probes: Vec<Probe>,
}

/// The ACN channels of the same degree as `channel`.
pub fn channels_of_same_degree(channel: usize) -> std::ops::Range<usize> {
    channel.isqrt().pow(2)..channel_count(channel.isqrt())
}

/// For each output channel, the gain of each channel of its degree.
pub type Matrix = [MatrixRow];

/// One longer than the highest degree needs, which makes it whole vectors.
pub type MatrixRow = [f32; 2 * MAX_AMBISONIC_ORDER + 2];

impl FieldRotation {
    /// For fields up to this Ambisonic order.
    pub fn new(order: usize) -> Self {
        let directions = sampling::spiral(3 * order + 5);
        let all_degrees = harmonics::matrix(&directions, order).cast::<f64>();
        let mut probes: Vec<_> = directions
            .into_iter()
            .map(|direction| Probe { direction, weights: Vec::new() })
            .collect();

        for degree in 0..=order {
            let basis = all_degrees.columns(degree * degree, 2 * degree + 1);
            let weights =
                basis * basis.tr_mul(&basis).try_inverse().expect("the probes span every degree");
            for (probe, row) in probes.iter_mut().zip(weights.row_iter()) {
                let row = std::array::from_fn(|column| {
                    row.get(column).map_or(0.0, |&weight| weight as f32)
                });
                probe.weights.extend(std::iter::repeat_n(row, 2 * degree + 1));
            }
        }
        Self { probes }
    }

    /// Writes the rotation from the room's axes to the head's. It fills as many rows as `matrix`
    /// has, which is a square number. Safe on the audio thread.
    pub fn write(&self, head: Orientation, matrix: &mut Matrix) {
        let mut turned = [0.0; channel_count(MAX_AMBISONIC_ORDER)];
        matrix.fill(Default::default());

        for probe in &self.probes {
            harmonics::evaluate(head.to_head(probe.direction), &mut turned[..matrix.len()]);
            for ((row, weights), harmonic) in matrix.iter_mut().zip(&probe.weights).zip(&turned) {
                *row = std::array::from_fn(|column| row[column] + harmonic * weights[column]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_turned_plane_wave_is_the_plane_wave_from_the_turned_direction() {
        for order in 1..=7 {
            let head = Orientation::from_degrees(130.0, -35.0, 70.0);
            let source = Direction::from_degrees(20.0, 50.0);
            let fields = harmonics::matrix(&[source, head.to_head(source)], order);

            let mut matrix = vec![Default::default(); channel_count(order)];
            FieldRotation::new(order).write(head, &mut matrix);
            for (channel, row) in matrix.iter().enumerate() {
                let turned: f32 = channels_of_same_degree(channel)
                    .zip(row)
                    .map(|(other, gain)| gain * fields[(0, other)])
                    .sum();
                assert!(
                    (turned - fields[(1, channel)]).abs() < 1e-4,
                    "order {order}, channel {channel}"
                );
            }
        }
    }
}
