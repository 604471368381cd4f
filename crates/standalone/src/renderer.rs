//! The processor, with the buffers that a DAW would bring.

use crate::deck::Deck;
use crate::health::Health;
use auricle_core::dsp::raised_cosine;
use auricle_core::error::Result;
use auricle_plugin::instance::Instance;
use auricle_plugin::params::MAX_INPUTS;
use auricle_plugin::processor::{Processor, Transport};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// Longer callbacks are rendered in pieces.
const PIECE_FRAMES: usize = 512;

/// How long the sound takes to fade out before the devices are closed, and in on live input.
pub(crate) const FADE_S: f32 = 0.01;

/// Only making and dropping one allocate or wait.
pub struct Renderer {
    processor: Processor,
    /// The file that plays in place of the input.
    deck: Option<Deck>,
    health: Arc<Health>,
    /// At least two, since the ears replace the first inputs.
    channels: Vec<[f32; PIECE_FRAMES]>,
    input_count: usize,
    fade_progress: f32,
    sample_rate_hz: f32,
}

impl Renderer {
    pub(crate) fn new(
        instance: &Arc<Instance>,
        deck: Option<Deck>,
        health: Arc<Health>,
        sample_rate_hz: u32,
    ) -> Result<Self> {
        let input_count = instance.bus.input_count();
        Ok(Self {
            processor: Processor::new(instance.clone(), sample_rate_hz as f32)?,
            // A deck has fades of its own.
            fade_progress: f32::from(deck.is_some()),
            deck,
            health,
            channels: vec![[0.0; PIECE_FRAMES]; input_count.max(2)],
            input_count,
            sample_rate_hz: sample_rate_hz as f32,
        })
    }

    /// Renders one callback. `read(channel, frames, samples)` fills in an input, which starts silent,
    /// and `write(frame, ears)` takes the output.
    pub fn render(
        &mut self,
        frame_count: usize,
        mut read: impl FnMut(usize, Range<usize>, &mut [f32]),
        mut write: impl FnMut(usize, [f32; 2]),
    ) {
        for start in (0..frame_count).step_by(PIECE_FRAMES) {
            let frames = start..frame_count.min(start + PIECE_FRAMES);
            for (index, channel) in self.channels.iter_mut().enumerate() {
                channel[..frames.len()].fill(0.0);
                if index < self.input_count {
                    read(index, frames.clone(), &mut channel[..frames.len()]);
                }
            }

            let has_rendered = self.process(frames.len());
            let step = if self.health.is_closing.load(Relaxed) { -1.0 } else { 1.0 }
                / (FADE_S * self.sample_rate_hz);
            for (offset, frame) in frames.enumerate() {
                self.fade_progress = (self.fade_progress + step).clamp(0.0, 1.0);
                let gain =
                    if self.fade_progress < 1.0 { raised_cosine(self.fade_progress) } else { 1.0 };
                write(
                    frame,
                    [0, 1].map(
                        |ear| if has_rendered { gain * self.channels[ear][offset] } else { 0.0 },
                    ),
                );
            }
        }

        let limiter_s = self.processor.latency_samples() as f32 / self.sample_rate_hz;
        self.health.limiter_latency_s.store(limiter_s, Relaxed);
    }

    fn process(&mut self, frame_count: usize) -> bool {
        let mut slices: [&mut [f32]; MAX_INPUTS] = std::array::from_fn(|_| Default::default());
        let count = self.channels.len();
        for (slice, channel) in slices.iter_mut().zip(&mut self.channels) {
            *slice = &mut channel[..frame_count];
        }

        self.processor.guarded(|processor| match (&mut self.deck, &mut slices[..count]) {
            (Some(deck), [left, right, ..]) => deck.play(processor, left, right),
            (_, channels) => processor.process(channels, Transport::default()),
        })
    }
}
