//! Sample memory that is aligned for SIMD.

use std::ops::{Deref, DerefMut};

/// Floats in the widest vector that the kernels use. Spectra are padded to a multiple of it.
pub const LANES: usize = 8;

pub(super) const CACHE_LINE_BYTES: usize = 64;
const CACHE_LINE_FLOATS: usize = CACHE_LINE_BYTES / size_of::<f32>();

/// Floats that start on a cache line, so that no vector load straddles two.
#[derive(Debug, Default)]
pub struct Buffer {
    storage: Vec<f32>,
    /// The floats ahead of this one are padding.
    start: usize,
}

impl Buffer {
    /// Allocates `length` zeros.
    pub fn new(length: usize) -> Self {
        Self::of(std::iter::repeat_n(0.0, length))
    }

    /// `share` of the way from each value to that of `other`.
    pub fn toward(&self, other: &Self, share: f32) -> Self {
        Self::of(self.iter().zip(other.iter()).map(|(from, to)| from + share * (to - from)))
    }

    fn of(values: impl ExactSizeIterator<Item = f32>) -> Self {
        let mut storage: Vec<f32> = Vec::with_capacity(values.len() + CACHE_LINE_FLOATS);
        let start = storage.as_ptr().align_offset(CACHE_LINE_BYTES).min(CACHE_LINE_FLOATS);
        storage.resize(start, 0.0);
        storage.extend(values);
        Self { storage, start }
    }
}

impl Deref for Buffer {
    type Target = [f32];

    #[inline]
    fn deref(&self) -> &[f32] {
        &self.storage[self.start..]
    }
}

impl DerefMut for Buffer {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.storage[self.start..]
    }
}
