//! What the audio threads report of their timing.

use atomic_float::AtomicF32;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

/// Any thread can read and write it without waiting.
#[derive(Debug, Default)]
pub struct Health {
    /// Gaps in the sound, whether a device, the disk or the processor was late.
    pub dropouts: AtomicU32,
    /// The input device's own latency.
    pub input_latency_s: AtomicF32,
    /// The output device's own latency.
    pub output_latency_s: AtomicF32,
    /// Of the queue between two clocks, and of the resampler.
    pub(crate) bridge_latency_s: AtomicF32,
    pub(crate) limiter_latency_s: AtomicF32,
    /// How much faster the input's clock runs than the output's, in parts per million.
    pub drift_ppm: AtomicF32,
    /// Fades the sound out, before the devices are closed.
    pub(crate) is_closing: AtomicBool,
}

impl Health {
    /// Adds one to [`Self::dropouts`].
    pub fn count_dropout(&self) {
        self.dropouts.fetch_add(1, Relaxed);
    }

    /// What Auricle adds to the devices' own latency.
    pub fn added_latency_s(&self) -> f32 {
        self.bridge_latency_s.load(Relaxed) + self.limiter_latency_s.load(Relaxed)
    }

    /// From the input to the headphones, as far as the devices report it.
    pub fn latency_s(&self) -> f32 {
        self.input_latency_s.load(Relaxed)
            + self.added_latency_s()
            + self.output_latency_s.load(Relaxed)
    }

    /// For new devices. The dropouts go on counting.
    pub(crate) fn start_afresh(&self) {
        for figure in
            [&self.input_latency_s, &self.output_latency_s, &self.bridge_latency_s, &self.drift_ppm]
        {
            figure.store(0.0, Relaxed);
        }
        self.is_closing.store(false, Relaxed);
    }
}
