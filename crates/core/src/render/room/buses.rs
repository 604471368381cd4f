//! What the voices send to a room's positions, or to the speakers of a measured set.

use crate::dsp::buffer::Buffer;
use crate::dsp::convolver::Span;
use crate::dsp::glide::Fader;
use crate::dsp::kernels;
use pulp::Arch;

/// One block of every bus.
pub struct Buses<const COUNT: usize> {
    /// `[bus][sample]`
    samples: Buffer,
    is_used: [bool; COUNT],
    arch: Arch,
}

impl<const COUNT: usize> Buses<COUNT> {
    pub fn new(block_samples: usize) -> Self {
        Self {
            samples: Buffer::new(COUNT * block_samples),
            is_used: [false; COUNT],
            arch: kernels::detect(),
        }
    }

    /// Adds a voice's samples in `span`. `samples` and `ramp` are whole blocks.
    pub fn add(&mut self, samples: &[f32], span: &Span, ramp: &[f32], gains: &Fader<COUNT>) {
        let block_samples = ramp.len();
        let (samples, ramp) = (&samples[span.clone()], &ramp[span.clone()]);
        let [start, end] = &gains.edges;

        for bus in (0..COUNT).filter(|&bus| start[bus] != 0.0 || end[bus] != 0.0) {
            self.is_used[bus] = true;
            let sum = &mut self.samples[bus * block_samples..][span.clone()];
            kernels::add_ramped(self.arch, sum, samples, ramp, [start[bus], end[bus]]);
        }
    }

    pub fn is_silent(&self) -> bool {
        self.is_used == [false; COUNT]
    }

    pub fn is_used(&self, bus: usize) -> bool {
        self.is_used[bus]
    }

    /// `[bus][sample]`
    pub fn all(&self) -> &[f32] {
        &self.samples
    }

    pub fn bus(&self, bus: usize) -> &[f32] {
        let block_samples = self.samples.len() / COUNT;
        &self.samples[bus * block_samples..][..block_samples]
    }

    pub fn clear(&mut self) {
        if !self.is_silent() {
            self.samples.fill(0.0);
            self.is_used = [false; COUNT];
        }
    }
}
