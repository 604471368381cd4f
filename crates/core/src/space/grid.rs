//! Interpolation between directions on the sphere, over their Delaunay triangulation.
//!
//! A direction `d` inside the triangle `a, b, c` is a positive multiple of
//! `(d · b × c) a + (d · c × a) b + (d · a × b) c`. Those three gains are the ones of vector base
//! amplitude panning, or VBAP (Pulkki 1997, "Virtual sound source positioning using vector base
//! amplitude panning"). Here they are scaled to sum to one.

use super::direction::Direction;
use super::hull;
use super::sampling;
use nalgebra::Vector3;
use std::collections::HashMap;

/// Cells along each axis of the table that says where a search starts.
const START_CELLS: usize = 20;

/// Three entries of a grid, with non-negative weights that sum to one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Blend {
    /// Indices into the grid's directions.
    pub entries: [usize; 3],
    /// The weight of each entry.
    pub weights: [f32; 3],
}

impl Blend {
    /// Blends `values`, which has one for each direction of the grid.
    #[inline]
    pub fn of(&self, values: &[f32]) -> f32 {
        (0..3).map(|corner| self.weights[corner] * values[self.entries[corner]]).sum()
    }

    /// Blends rows of `table`, which has one as long as `output` for each direction of the grid.
    pub fn rows_into(&self, table: &[f32], output: &mut [f32]) {
        let length = output.len();
        let [a, b, c] = self.entries.map(|entry| &table[entry * length..][..length]);
        let [weight_a, weight_b, weight_c] = self.weights;
        for (index, value) in output.iter_mut().enumerate() {
            *value = weight_a * a[index] + weight_b * b[index] + weight_c * c[index];
        }
    }
}

/// Where a search last ended. A source that moves is seldom in another triangle a block later.
#[derive(Debug, Clone, Copy, Default)]
pub struct Cursor(usize);

/// It fills one cache line.
#[derive(Debug, PartialEq)]
#[repr(align(64))]
struct Triangle {
    /// Indices of directions, anticlockwise seen from outside.
    corners: [u32; 3],
    /// Inward normal of the edge opposite each corner.
    edge_normals: [Vector3<f32>; 3],
    /// The triangle across the edge opposite each corner.
    neighbours: [u32; 3],
}

impl Triangle {
    /// Each corner's VBAP gain, unscaled. It is negative if the direction lies past the opposite edge.
    #[inline]
    fn gains(&self, direction: Direction) -> [f32; 3] {
        self.edge_normals.map(|normal| normal.dot(&direction.0))
    }
}

/// Directions that surround the head, triangulated for interpolation.
#[derive(Debug, PartialEq)]
pub struct Grid {
    directions: Vec<Direction>,
    shares: Vec<f32>,
    triangles: Vec<Triangle>,
    /// For each cell of a cube around the sphere, a triangle near it.
    start_triangles: Vec<u32>,
}

impl Grid {
    /// `None` unless the directions enclose the centre of the head.
    pub fn new(directions: Vec<Direction>) -> Option<Self> {
        let faces = hull::triangles(&directions)?;
        let mut face_of_edge = HashMap::new();
        for (index, &[a, b, c]) in faces.iter().enumerate() {
            face_of_edge.extend([(a, b), (b, c), (c, a)].map(|edge| (edge, index as u32)));
        }
        // The neighbour has the same edge, the other way round.
        let across = |from: usize, to: usize| face_of_edge.get(&(to, from)).copied();

        let mut shares = vec![0.0; directions.len()];
        let mut triangles = Vec::with_capacity(faces.len());
        for corners @ [i, j, k] in faces {
            let [a, b, c] = corners.map(|corner| directions[corner].0.cast::<f64>());
            let triple_product = a.dot(&b.cross(&c));
            if triple_product <= 0.0 {
                return None;
            }

            // tan(Ω / 2) = a · b × c / (1 + a · b + b · c + c · a) (Van Oosterom and Strackee 1983,
            // "The solid angle of a plane triangle"). Each corner gets a third of Ω / 4π.
            let solid_angle = 2.0 * triple_product.atan2(1.0 + a.dot(&b) + b.dot(&c) + c.dot(&a));
            for corner in corners {
                shares[corner] += (solid_angle / (12.0 * std::f64::consts::PI)) as f32;
            }

            triangles.push(Triangle {
                corners: corners.map(|corner| corner as u32),
                edge_normals: [b.cross(&c), c.cross(&a), a.cross(&b)].map(Vector3::cast),
                neighbours: [across(j, k)?, across(k, i)?, across(i, j)?],
            });
        }

        let start_triangles = vec![0; START_CELLS.pow(3)];
        let mut grid = Self { directions, shares, triangles, start_triangles };
        grid.find_start_triangles();
        Some(grid)
    }

    fn find_start_triangles(&mut self) {
        let mut triangle = 0;
        for probe in sampling::rings(40, 160) {
            triangle = self.walk(triangle, probe);
            self.start_triangles[start_cell(probe)] = triangle as u32;
        }
    }

    /// The directions, in the order given.
    pub fn directions(&self) -> &[Direction] {
        &self.directions
    }

    /// Each direction's share of the sphere's area, as weights for integration. They sum to one.
    pub fn shares(&self) -> &[f32] {
        &self.shares
    }

    /// The three entries around `direction`. Safe on the audio thread.
    pub fn blend(&self, direction: Direction) -> Blend {
        self.blend_from(&mut Cursor(usize::MAX), direction)
    }

    /// The same, quicker if `cursor` was last used near `direction`. It may come from another grid.
    #[inline]
    pub fn blend_from(&self, cursor: &mut Cursor, direction: Direction) -> Blend {
        let gains = self.triangles.get(cursor.0).map(|triangle| triangle.gains(direction));
        let gains =
            gains.filter(|gains| gains.iter().all(|&gain| gain > 0.0)).unwrap_or_else(|| {
                cursor.0 =
                    self.walk(self.start_triangles[start_cell(direction)] as usize, direction);
                self.triangles[cursor.0].gains(direction).map(|gain| gain.max(1e-12))
            });

        let scale = gains.iter().sum::<f32>().recip();
        Blend {
            entries: self.triangles[cursor.0].corners.map(|corner| corner as usize),
            weights: gains.map(|gain| gain * scale),
        }
    }

    /// The triangle around `direction`, found by crossing edges toward it from the triangle `index`
    /// (Devillers, Pion and Teillaud 2002, "Walking in a triangulation").
    fn walk(&self, mut index: usize, direction: Direction) -> usize {
        for _ in 0..self.triangles.len() {
            let triangle = &self.triangles[index];
            let gains = triangle.gains(direction);
            let lowest = if gains[0] < gains[1] { 0 } else { 1 };
            let lowest = if gains[lowest] < gains[2] { lowest } else { 2 };
            if gains[lowest] >= -1e-7 {
                break;
            }
            index = triangle.neighbours[lowest] as usize;
        }
        index
    }
}

fn start_cell(direction: Direction) -> usize {
    let cell =
        |value: f32| (((value + 1.0) * 0.5 * START_CELLS as f32) as usize).min(START_CELLS - 1);
    direction.xyz().into_iter().fold(0, |index, value| index * START_CELLS + cell(value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_blend_points_where_it_was_asked_to() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut anywhere = || Direction::from_xyz([(); 3].map(|()| random.f32() - 0.5)).unwrap();
        let regular = (-8..=8).flat_map(|row| {
            (0..72)
                .map(move |column| Direction::from_degrees(column as f32 * 5.0, row as f32 * 10.0))
        });
        let scattered = (0..300).map(|_| anywhere()).collect();

        for directions in
            [regular.collect(), scattered, sampling::rings(1, 4), sampling::rings(12, 56)]
        {
            let grid = Grid::new(directions).unwrap();
            assert!((grid.shares().iter().sum::<f32>() - 1.0).abs() < 1e-4);
            assert!(grid.shares().iter().all(|&share| share > 0.0));

            for target in (0..2000).map(|_| anywhere()).chain(grid.directions.clone()) {
                let Blend { entries, weights } = grid.blend(target);
                let sum = (0..3).map(|i| grid.directions[entries[i]].0 * weights[i]).sum();
                assert!(Direction::along(sum).unwrap().angle_deg(target) < 0.02);
                assert!((weights.iter().sum::<f32>() - 1.0).abs() < 1e-5);
            }
        }
    }

    #[test]
    fn one_plane_or_one_side_is_no_grid() {
        let ring = (0..12).map(|step| Direction::from_degrees(step as f32 * 30.0, 0.0));
        assert!(Grid::new(ring.collect()).is_none());
        assert!(Grid::new(sampling::spiral(100)[..30].to_vec()).is_none());
    }
}
