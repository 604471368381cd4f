//! The products of a long partitioned convolution, in tiles of 16 bins whose sums stay in the registers.
//!
//! Reading the filters takes longer than multiplying by them. So each reading serves two windows: this
//! one, and the next but for its newest spectrum, which is still to come. Odd and even tiles take turns.

use super::buffer::{Buffer, LANES};
use super::kernels::kernel;
use super::vector::{Complex, InstructionSet, Row, rows, rows_mut};
use std::ops::Range;

const PART_ROWS: usize = 2;

/// A tile is its real parts, then its imaginary parts.
pub const TILE_FLOATS: usize = 2 * PART_ROWS * LANES;

type Tile = [Row; 2 * PART_ROWS];
type Part = [Row; PART_ROWS];

fn tiles_of(spectrum: &[f32]) -> impl Iterator<Item = [&Part; 2]> {
    let (re, im) = rows(spectrum).split_at(rows(spectrum).len() / 2);
    re.as_chunks().0.iter().zip(im.as_chunks().0).map(Into::into)
}

/// Copies tiles into every `stride`th place of `floats`, from `first` on.
fn scatter<'a>(
    tiles: impl Iterator<Item = [&'a Part; 2]>,
    floats: &mut [f32],
    first: usize,
    stride: usize,
) {
    let places: &mut [Tile] = rows_mut(floats).as_chunks_mut().0;
    for (index, [re, im]) in tiles.enumerate() {
        places[first + index * stride] = [re[0], re[1], im[0], im[1]];
    }
}

#[inline(always)]
fn as_tiles(floats: &[f32]) -> &[Tile] {
    rows(floats).as_chunks().0
}

/// How far ahead of its use a filter is fetched.
const AHEAD_TILES: usize = 32;

/// The spectra of every channel's partitions, in the order in which they are read.
#[derive(Debug)]
pub struct Filters {
    /// The first partition: `[tile][channel]`. Like the rest, it ends with room to fetch ahead.
    firsts: Buffer,
    /// For the even tiles, and for the odd: `[tile][channel][partition]`.
    rests: [Buffer; 2],
    channels: usize,
    partitions: usize,
}

impl Filters {
    /// All zero, for spectra of `size` floats.
    pub fn new(channels: usize, partitions: usize, size: usize) -> Self {
        let rest_floats = channels * (partitions - 1) * size / 2 + AHEAD_TILES * TILE_FLOATS;
        Self {
            firsts: Buffer::new(channels * size + AHEAD_TILES * TILE_FLOATS),
            rests: [(); 2].map(|()| Buffer::new(rest_floats)),
            channels,
            partitions,
        }
    }

    pub fn set(&mut self, channel: usize, partition: usize, spectrum: &[f32]) {
        let Some(later) = partition.checked_sub(1) else {
            return scatter(tiles_of(spectrum), &mut self.firsts, channel, self.channels);
        };
        let count = self.partitions - 1;
        for (parity, rests) in self.rests.iter_mut().enumerate() {
            let tiles = tiles_of(spectrum).skip(parity).step_by(2);
            scatter(tiles, rests, channel * count + later, self.channels * count);
        }
    }
}

/// The frequency-domain delay line: the input's last spectra, one for each partition.
#[derive(Debug)]
pub struct History {
    /// `[tile][slot]`
    ring: Buffer,
    slots: usize,
    /// Older spectra follow this one in the ring.
    newest_slot: usize,
    /// The parity of the tiles whose turn it is.
    turn: usize,
}

impl History {
    pub fn new(partitions: usize, size: usize) -> Self {
        Self { ring: Buffer::new(partitions * size), slots: partitions, newest_slot: 0, turn: 0 }
    }

    /// Takes the place of the oldest.
    pub fn push(&mut self, spectrum: &[f32]) {
        self.newest_slot = self.newest_slot.checked_sub(1).unwrap_or(self.slots - 1);
        self.turn = 1 - self.turn;
        scatter(tiles_of(spectrum), &mut self.ring, self.newest_slot, self.slots);
    }

    /// The turns decide the order of the sums, and so their last bits.
    pub fn restart_turns(&mut self) {
        self.turn = 0;
    }

    pub fn clear(&mut self) {
        self.ring.fill(0.0);
    }
}

#[inline(always)]
fn plus_product<S: InstructionSet>(
    simd: S,
    totals: &mut [Complex<S>; PART_ROWS],
    input: &Tile,
    filter: &Tile,
) {
    for (row, total) in totals.iter_mut().enumerate() {
        *total = total.plus_product(
            simd.load_complex(&input[row], &input[PART_ROWS + row]),
            simd.load_complex(&filter[row], &filter[PART_ROWS + row]),
        );
    }
}

#[inline(always)]
fn store<S: InstructionSet>(
    totals: [Complex<S>; PART_ROWS],
    parts: &mut [Part],
    [re, im]: [usize; 2],
) {
    parts[re] = [totals[0].re.row(), totals[1].re.row()];
    parts[im] = [totals[0].im.row(), totals[1].im.row()];
}

kernel! {
    /// Completes some tiles of `sums[c] = Σ history[p] * filters[c][p]`, a spectrum for each channel `c`.
    /// It begins others in `next_sums`, which the caller gives as `sums` for the next window.
    pub fn multiply<'a>(simd, sums: &'a mut [f32], next_sums: &'a mut [f32], history: &'a History, filters: &'a Filters, tiles: Range<usize>) {
        let (&Filters { channels, partitions, .. }, &History { newest_slot, turn, .. }) = (filters, history);
        let (sums, next_sums): (&mut [Part], &mut [Part]) = (rows_mut(sums).as_chunks_mut().0, rows_mut(next_sums).as_chunks_mut().0);
        let tile_count = sums.len() / (2 * channels);
        let zero = [simd.splat_complex([0.0; 2]); PART_ROWS];

        for tile in tiles {
            let ring = &as_tiles(&history.ring)[tile * partitions..][..partitions];
            let firsts = &as_tiles(&filters.firsts)[tile * channels..];
            let mut rests = &as_tiles(&filters.rests[turn])[tile / 2 * channels * (partitions - 1)..];

            for (channel, (first, upcoming)) in firsts[..channels].iter().zip(&firsts[AHEAD_TILES..]).enumerate() {
                simd.prefetch(upcoming);
                let place @ [re, im] = [2 * channel * tile_count + tile, (2 * channel + 1) * tile_count + tile];
                if tile % 2 != turn {
                    // The last window's turn has summed the other partitions.
                    let mut totals = [simd.load_complex(&sums[re][0], &sums[im][0]), simd.load_complex(&sums[re][1], &sums[im][1])];
                    plus_product(simd, &mut totals, &ring[newest_slot], first);
                    store(totals, sums, place);
                    continue;
                }

                let (mut totals, mut next_totals, mut slot) = (zero, zero, newest_slot);
                plus_product(simd, &mut totals, &ring[slot], first);
                for (filter, upcoming) in rests[..partitions - 1].iter().zip(&rests[AHEAD_TILES..]) {
                    simd.prefetch(upcoming);
                    plus_product(simd, &mut next_totals, &ring[slot], filter);
                    slot = if slot + 1 == partitions { 0 } else { slot + 1 };
                    plus_product(simd, &mut totals, &ring[slot], filter);
                }
                store(totals, sums, place);
                store(next_totals, next_sums, place);
                rests = &rests[partitions - 1..];
            }
        }
    }
}
