//! Where a forward transform finds its samples. Its first pass reads them as a few equal segments, so
//! they need not lie together, and a ring of blocks is transformed without being copied.

use crate::dsp::vector::{Row, rows};

pub trait Signal<'a>: Copy {
    /// One of the signal's `count` segments, each of `length` rows.
    fn segment(self, index: usize, count: usize, length: usize) -> &'a [Row];
}

impl<'a> Signal<'a> for &'a [f32] {
    #[inline(always)]
    fn segment(self, index: usize, count: usize, length: usize) -> &'a [Row] {
        &rows(self)[..count * length][index * length..][..length]
    }
}

/// The last samples of a row of equal blocks, oldest first. A block is a whole number of segments,
/// and only the first may reach back beyond the signal.
impl<'a, const BLOCKS: usize> Signal<'a> for [&'a [f32]; BLOCKS] {
    #[inline(always)]
    fn segment(self, index: usize, count: usize, length: usize) -> &'a [Row] {
        let per_block = count.div_ceil(BLOCKS);
        let index = index + BLOCKS * per_block - count;
        let block = rows(self[index / per_block]);
        assert!(block.len() == per_block * length, "the blocks do not suit the transform");
        &block[index % per_block * length..][..length]
    }
}
