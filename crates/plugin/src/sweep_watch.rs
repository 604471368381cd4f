//! Tells automation of the head width from a single change.

use crate::edge::Edge;

/// Longer than the longest buffer, between two of which a host changes nothing.
const LONGEST_PAUSE_S: f32 = 0.25;

pub struct SweepWatch {
    width_mm: Edge<Option<f32>>,
    still_s: f32,
    is_sweeping: bool,
    block_s: f32,
}

impl SweepWatch {
    pub fn new(width_mm: Option<f32>, block_s: f32) -> Self {
        Self {
            width_mm: Edge::new(width_mm),
            still_s: LONGEST_PAUSE_S,
            is_sweeping: false,
            block_s,
        }
    }

    /// A bounce must not depend on what was done before it.
    pub fn reset(&mut self, width_mm: Option<f32>) {
        self.width_mm = Edge::new(width_mm);
        (self.still_s, self.is_sweeping) = (LONGEST_PAUSE_S, false);
    }

    /// Call once for each block. It is true from the second of two close changes until the next pause.
    pub fn observe(&mut self, width_mm: Option<f32>) -> bool {
        let has_paused = self.still_s >= LONGEST_PAUSE_S;
        let has_changed = self.width_mm.changed(width_mm);
        self.is_sweeping = !has_paused && (self.is_sweeping || has_changed);
        self.still_s = if has_changed { 0.0 } else { self.still_s + self.block_s };
        self.is_sweeping
    }
}
