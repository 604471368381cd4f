//! The loops of a transform. Each is short, so that the processor can overlap its rounds.

use super::butterflies;
use super::signal::Signal;
use super::twiddles::{Factor, LEAF_ROWS, LEAF_SAMPLES, Leaf, Powers, Twiddles, radix};
use crate::dsp::vector::{Complex, InstructionSet, Row, Vector, rows, rows_mut};

/// Real parts, and imaginary parts.
type Parts<'a> = [&'a [Row]; 2];
type PartsMut<'a> = [&'a mut [Row]; 2];

#[inline(always)]
fn parts(floats: &[f32], leaves: usize) -> Parts<'_> {
    rows(&floats[..leaves * LEAF_SAMPLES]).split_at(leaves * LEAF_ROWS).into()
}

#[inline(always)]
fn parts_mut(floats: &mut [f32], leaves: usize) -> PartsMut<'_> {
    rows_mut(&mut floats[..leaves * LEAF_SAMPLES]).split_at_mut(leaves * LEAF_ROWS).into()
}

/// Twiddles and transforms. With real and imaginary parts swapped, the other order undoes that.
#[inline(always)]
fn butterfly<S: InstructionSet, const IS_FORWARD: bool>(
    simd: S,
    points: &mut [Complex<S>],
    factors: &[Factor],
) {
    if !IS_FORWARD {
        butterflies::transform(simd, points);
    }
    for (point, [re, im]) in points[1..].iter_mut().zip(factors) {
        *point = *point * simd.load_complex(re, im);
    }
    if IS_FORWARD {
        butterflies::transform(simd, points);
    }
}

/// For a pass that works in place.
const IN_PLACE: Option<&[f32]> = None;

/// Splits every polynomial of `leaves` leaves into `RADIX` parts, or joins them.
#[inline(always)]
fn pass_of<'a, S: InstructionSet, const RADIX: usize, const IS_FORWARD: bool>(
    simd: S,
    [re, im]: &mut PartsMut<'_>,
    source: Option<impl Signal<'a>>,
    twiddles: &[Powers],
    leaves: usize,
) {
    let stride = leaves * LEAF_ROWS / RADIX;
    let polynomials = re.chunks_exact_mut(RADIX * stride).zip(im.chunks_exact_mut(RADIX * stride));
    for ((re, im), Powers(factors)) in polynomials.zip(twiddles) {
        for first in 0..stride {
            let mut points = [simd.splat_complex([0.0; 2]); RADIX];
            for (part, point) in points.iter_mut().enumerate() {
                *point = match source {
                    Some(signal) => simd.load_complex(
                        &signal.segment(part, 2 * RADIX, stride)[first],
                        &signal.segment(RADIX + part, 2 * RADIX, stride)[first],
                    ),
                    None => {
                        simd.load_complex(&re[first + part * stride], &im[first + part * stride])
                    }
                };
            }

            match &mut points[..] {
                [a, b, c, d, e] if source.is_some() => {
                    butterflies::first_of_five(simd, [a, b, c, d, e])
                }
                points => butterfly::<S, IS_FORWARD>(simd, points, factors),
            }
            for (part, point) in points.iter().enumerate() {
                point.store(&mut re[first + part * stride], &mut im[first + part * stride]);
            }
        }
    }
}

#[inline(always)]
fn pass<'a, S: InstructionSet, const IS_FORWARD: bool>(
    simd: S,
    data: &mut PartsMut<'_>,
    source: Option<impl Signal<'a>>,
    twiddles: &[Powers],
    leaves: usize,
) {
    match radix(leaves) {
        5 => pass_of::<S, 5, IS_FORWARD>(simd, data, source, twiddles, leaves),
        4 => pass_of::<S, 4, IS_FORWARD>(simd, data, source, twiddles, leaves),
        3 => pass_of::<S, 3, IS_FORWARD>(simd, data, source, twiddles, leaves),
        _ => pass_of::<S, 2, IS_FORWARD>(simd, data, source, twiddles, leaves),
    }
}

/// It is its own inverse.
#[inline(always)]
fn pair_halves<S: InstructionSet>(points: &mut [Complex<S>; LEAF_ROWS]) {
    for [first, second] in points.as_chunks_mut().0 {
        [first.re, second.re] = first.re.pair_halves(second.re);
        [first.im, second.im] = first.im.pair_halves(second.im);
    }
}

/// It is its own inverse.
#[inline(always)]
fn transpose_halves<S: InstructionSet>([a, b, c, d]: &mut [Complex<S>; LEAF_ROWS]) {
    [a.re, b.re, c.re, d.re] = Vector::transpose_halves([a.re, b.re, c.re, d.re]);
    [a.im, b.im, c.im, d.im] = Vector::transpose_halves([a.im, b.im, c.im, d.im]);
}

#[inline(always)]
fn load_leaf<S: InstructionSet>(
    simd: S,
    [re, im]: Parts<'_>,
    leaf: usize,
) -> [Complex<S>; LEAF_ROWS] {
    let mut points = [simd.splat_complex([0.0; 2]); LEAF_ROWS];
    for (row, point) in (leaf * LEAF_ROWS..).zip(&mut points) {
        *point = simd.load_complex(&re[row], &im[row]);
    }
    points
}

/// Where a leaf goes from the registers.
pub trait Sink {
    /// Called twice for each leaf, ahead of `take`, to fetch a share of what will be needed.
    #[inline(always)]
    fn prefetch<S: InstructionSet>(&self, _simd: S, _turn: usize) {}

    fn take<S: InstructionSet>(
        &mut self,
        simd: S,
        data: &mut PartsMut<'_>,
        leaf: usize,
        points: [Complex<S>; LEAF_ROWS],
    );
}

/// To the spectrum.
pub struct Store;

impl Sink for Store {
    #[inline(always)]
    fn take<S: InstructionSet>(
        &mut self,
        _: S,
        [re, im]: &mut PartsMut<'_>,
        leaf: usize,
        points: [Complex<S>; LEAF_ROWS],
    ) {
        for (row, point) in (leaf * LEAF_ROWS..).zip(points) {
            point.store(&mut re[row], &mut im[row]);
        }
    }
}

/// To the spectrum, while other spectra are fetched for what follows.
pub struct StoreAhead<'a>(pub [&'a [Row]; 4]);

impl Sink for StoreAhead<'_> {
    #[inline(always)]
    fn prefetch<S: InstructionSet>(&self, simd: S, turn: usize) {
        for spectrum in self.0 {
            simd.prefetch(&spectrum[turn * LEAF_ROWS..][..LEAF_ROWS]);
        }
    }

    #[inline(always)]
    fn take<S: InstructionSet>(
        &mut self,
        simd: S,
        data: &mut PartsMut<'_>,
        leaf: usize,
        points: [Complex<S>; LEAF_ROWS],
    ) {
        Store.take(simd, data, leaf, points);
    }
}

/// Through the two spectra of each filter, to as many sums.
pub struct AddProducts<'a, const FILTERS: usize> {
    sums: &'a mut [Row],
    filters: [&'a [Row]; FILTERS],
}

impl<'a, const FILTERS: usize> AddProducts<'a, FILTERS> {
    #[inline(always)]
    pub fn new(sums: &'a mut [f32], filters: [&'a [f32]; FILTERS], leaves: usize) -> Self {
        let length = 2 * leaves * LEAF_SAMPLES;
        Self {
            sums: rows_mut(&mut sums[..FILTERS * length]),
            filters: filters.map(|filter| rows(&filter[..length])),
        }
    }
}

impl<const FILTERS: usize> Sink for AddProducts<'_, FILTERS> {
    #[inline(always)]
    fn take<S: InstructionSet>(
        &mut self,
        simd: S,
        [re, _]: &mut PartsMut<'_>,
        leaf: usize,
        points: [Complex<S>; LEAF_ROWS],
    ) {
        let count = re.len();
        for (sums, filter) in self.sums.chunks_exact_mut(4 * count).zip(self.filters) {
            for first in [0, 2 * count] {
                for (re, point) in (first + leaf * LEAF_ROWS..).zip(points) {
                    let (sum, im) = (simd.load_complex(&sums[re], &sums[re + count]), re + count);
                    let sum = sum.plus_product(point, simd.load_complex(&filter[re], &filter[im]));
                    (sums[re], sums[im]) = (sum.re.row(), sum.im.row());
                }
            }
        }
    }
}

/// Splits each leaf into its rows, and those into their halves; or joins them.
#[inline(always)]
fn row_pass<S: InstructionSet, const IS_FORWARD: bool>(
    simd: S,
    data: &mut PartsMut<'_>,
    source: Option<Parts<'_>>,
    leaves: &[Leaf],
    sink: &impl Sink,
) {
    for (index, leaf) in leaves.iter().enumerate() {
        sink.prefetch(simd, index);
        let mut points = load_leaf(simd, source.unwrap_or([data[0], data[1]]), index);
        if IS_FORWARD {
            butterfly::<S, true>(simd, &mut points, &leaf.rows);
            pair_halves(&mut points);
        }
        butterfly::<S, IS_FORWARD>(simd, &mut points[..2], &leaf.halves[..1]);
        butterfly::<S, IS_FORWARD>(simd, &mut points[2..], &leaf.halves[1..]);
        if !IS_FORWARD {
            pair_halves(&mut points);
            butterfly::<S, false>(simd, &mut points, &leaf.rows);
        }
        Store.take(simd, data, index, points);
    }
}

/// Splits each half of a row into its four bins, or joins them.
#[inline(always)]
fn lane_pass<S: InstructionSet, const IS_FORWARD: bool>(
    simd: S,
    data: &mut PartsMut<'_>,
    source: Option<Parts<'_>>,
    leaves: &[Leaf],
    mut sink: impl Sink,
) {
    for (index, leaf) in leaves.iter().enumerate() {
        sink.prefetch(simd, leaves.len() + index);
        let mut points = load_leaf(simd, source.unwrap_or([data[0], data[1]]), index);
        if IS_FORWARD {
            transpose_halves(&mut points);
        }
        butterfly::<S, IS_FORWARD>(simd, &mut points, &leaf.lanes);
        if !IS_FORWARD {
            transpose_halves(&mut points);
        }
        sink.take(simd, data, index, points);
    }
}

/// It works in `spectrum`, which ends up as the spectrum if the sink is [`Store`].
#[inline(always)]
pub fn forward_of<'a, S: InstructionSet>(
    simd: S,
    spectrum: &mut [f32],
    signal: impl Signal<'a>,
    twiddles: &Twiddles,
    leaves: usize,
    sink: impl Sink,
) {
    let mut data = parts_mut(spectrum, leaves);
    if leaves > 1 {
        pass::<S, true>(simd, &mut data, Some(signal), &twiddles.passes[0][..1], leaves);
    }
    if leaves > radix(leaves) {
        for powers in &twiddles.passes[1..] {
            pass::<S, true>(simd, &mut data, IN_PLACE, powers, leaves / powers.len());
        }
    }

    let source = if leaves == 1 {
        Some([signal.segment(0, 2, LEAF_ROWS), signal.segment(1, 2, LEAF_ROWS)])
    } else {
        None
    };
    row_pass::<S, true>(simd, &mut data, source, &twiddles.leaves[..leaves], &sink);
    lane_pass::<S, true>(simd, &mut data, None, &twiddles.leaves[..leaves], sink);
}

#[inline(always)]
pub fn inverse_of<S: InstructionSet>(
    simd: S,
    signal: &mut [f32],
    spectrum: &[f32],
    twiddles: &Twiddles,
    leaves: usize,
) {
    let ([re, im], [from_re, from_im]) = (parts_mut(signal, leaves), parts(spectrum, leaves));
    let mut swapped = [im, re];
    lane_pass::<S, false>(
        simd,
        &mut swapped,
        Some([from_im, from_re]),
        &twiddles.leaves[..leaves],
        Store,
    );
    row_pass::<S, false>(simd, &mut swapped, None, &twiddles.leaves[..leaves], &Store);

    if leaves > radix(leaves) {
        for powers in twiddles.passes[1..].iter().rev() {
            pass::<S, false>(simd, &mut swapped, IN_PLACE, powers, leaves / powers.len());
        }
    }
    if leaves > 1 {
        pass::<S, false>(simd, &mut swapped, IN_PLACE, &twiddles.passes[0][..1], leaves);
    }
}
