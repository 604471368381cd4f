//! Carries the two ears from the input device's clock to the output device's.
//!
//! The queue's length jumps by a whole buffer at every callback, so it is the age of the frame being
//! read that is held steady. Both ends are given the time by one and the same clock.

#[cfg(test)]
mod tests;

use crate::converter::{Converter, Frame};
use crate::drift::DriftLoop;
use crate::health::Health;
use atomic_float::AtomicF64;
use auricle_core::dsp::raised_cosine;
use auricle_core::error::Result;
use rtrb::{Consumer, Producer, RingBuffer};
use std::sync::Arc;
use std::sync::atomic::{
    AtomicUsize,
    Ordering::{Acquire, Relaxed, Release},
};

const CHUNK_FRAMES: usize = 16;

/// The allowance for late callbacks. It doubles with every dropout, up to the second figure.
const FIRST_MARGIN_S: f64 = 0.0025;
const LARGEST_MARGIN_S: f64 = 0.04;

/// A device's first callbacks fill its buffers, and say nothing of the later ones.
const STARTING_CALLBACKS: u32 = 8;

/// A queue that is too long by this many margins, for this long, has lost time and is cut back.
const SLIP_MARGINS: f64 = 3.0;
const SLIP_S: f64 = 0.2;

const FADE_S: f32 = 0.005;

struct Shared {
    /// When the queue's first frame would have arrived, had all come at the nominal rate.
    origin_s: AtomicF64,
    /// 0 while the input is starting.
    input_buffer_frames: AtomicUsize,
}

/// The largest callback since a device has settled.
#[derive(Default)]
struct BufferSize {
    callbacks: u32,
    frames: usize,
}

impl BufferSize {
    fn observe(&mut self, frames: usize) -> usize {
        self.callbacks = self.callbacks.saturating_add(1);
        if self.callbacks > STARTING_CALLBACKS {
            self.frames = self.frames.max(frames);
        }
        self.frames
    }
}

/// The input device's end.
pub struct Sender {
    queue: Producer<Frame>,
    shared: Arc<Shared>,
    buffer: BufferSize,
    sent_frames: u64,
    rate_hz: f64,
}

/// The output device's end.
pub struct Receiver {
    queue: Consumer<Frame>,
    shared: Arc<Shared>,
    health: Arc<Health>,
    converter: Converter,
    drift: DriftLoop,
    buffer: BufferSize,
    skipped_frames: u64,
    /// The age to hold. `None` while it waits for the queue to fill.
    target_age_s: Option<f64>,
    margin_s: f64,
    slipping_s: f64,
    /// From 0 to 1 as the sound comes in.
    fade_progress: f32,
    /// What is left of the last frame before a dropout, which dies away so that it does not click.
    remnant: Frame,
    last_frame: Frame,
    input_rate_hz: f64,
    output_rate_hz: f64,
}

/// Both ends. Nothing that they do allocates or waits.
pub fn open(
    input_rate_hz: u32,
    output_rate_hz: u32,
    health: Arc<Health>,
) -> Result<(Sender, Receiver)> {
    let (producer, consumer) = RingBuffer::new(input_rate_hz as usize);
    let shared = Arc::new(Shared {
        origin_s: AtomicF64::new(0.0),
        input_buffer_frames: AtomicUsize::new(0),
    });

    let sender = Sender {
        queue: producer,
        shared: shared.clone(),
        buffer: BufferSize::default(),
        sent_frames: 0,
        rate_hz: input_rate_hz.into(),
    };
    let receiver = Receiver {
        queue: consumer,
        shared,
        health,
        converter: Converter::new(input_rate_hz, output_rate_hz, CHUNK_FRAMES)?,
        drift: DriftLoop::default(),
        buffer: BufferSize::default(),
        skipped_frames: 0,
        target_age_s: None,
        margin_s: FIRST_MARGIN_S,
        slipping_s: 0.0,
        fade_progress: 0.0,
        remnant: [0.0; 2],
        last_frame: [0.0; 2],
        input_rate_hz: input_rate_hz.into(),
        output_rate_hz: output_rate_hz.into(),
    };
    Ok((sender, receiver))
}

impl Sender {
    /// The frame is lost if the output has stood still for a second.
    pub fn send(&mut self, frame: Frame) {
        self.sent_frames += u64::from(self.queue.push(frame).is_ok());
    }

    /// Call after sending the frames of a callback that began at `now_s`.
    pub fn end_callback(&mut self, frames: usize, now_s: f64) {
        self.shared.origin_s.store(now_s - self.sent_frames as f64 / self.rate_hz, Release);
        self.shared.input_buffer_frames.store(self.buffer.observe(frames), Release);
    }
}

impl Receiver {
    /// Call before taking the frames of a callback that began at `now_s`.
    pub fn begin_callback(&mut self, frames: usize, now_s: f64) {
        self.buffer.observe(frames);
        let read_frames = self.skipped_frames as f64 + self.converter.position_frames();
        let age_s = now_s - self.shared.origin_s.load(Acquire) - read_frames / self.input_rate_hz;
        let Some(target_age_s) = self.target_age_s else { return self.try_to_start(age_s) };

        let (error_s, elapsed_s) = (age_s - target_age_s, frames as f64 / self.output_rate_hz);
        let slip_s = SLIP_MARGINS * self.margin_s;
        self.slipping_s = if error_s > slip_s { self.slipping_s + elapsed_s } else { 0.0 };
        if self.slipping_s > SLIP_S {
            return self.drop_out();
        }

        let trim = self.drift.follow(error_s.clamp(-slip_s, slip_s), elapsed_s);
        self.converter.set_trim(trim);
        self.health.drift_ppm.store(1e6 * self.drift.drift as f32, Relaxed);
    }

    /// The next frame, which is silent while the input has none to give.
    pub fn receive(&mut self) -> Frame {
        let fill = |frames: &mut [Frame]| self.queue.pop_entire_slice(frames).is_ok();
        let frame = self.target_age_s.and_then(|_| self.converter.next(fill));
        if frame.is_none() && self.target_age_s.is_some() {
            self.margin_s = (2.0 * self.margin_s).min(LARGEST_MARGIN_S);
            self.drop_out();
        }

        let mut frame = frame.unwrap_or_default();
        if self.fade_progress < 1.0 {
            let step = (FADE_S * self.output_rate_hz as f32).recip();
            self.fade_progress += if self.target_age_s.is_some() { step } else { 0.0 };
            // The resampler starts with what it held before, so the first half of the fade is silent.
            let gain = raised_cosine(2.0 * self.fade_progress - 1.0);
            for (sample, remnant) in frame.iter_mut().zip(&mut self.remnant) {
                *remnant = if remnant.abs() > 1e-9 { *remnant * (1.0 - 10.0 * step) } else { 0.0 };
                *sample = gain * *sample + *remnant;
            }
        }
        self.last_frame = frame;
        frame
    }

    /// The frame being read must be old enough to outlast one buffer of each device.
    fn try_to_start(&mut self, age_s: f64) {
        let input_frames = self.shared.input_buffer_frames.load(Acquire);
        let output_s = (self.buffer.frames + CHUNK_FRAMES) as f64 / self.output_rate_hz;
        let target_age_s = input_frames as f64 / self.input_rate_hz + output_s + self.margin_s;

        let surplus_frames = ((age_s - target_age_s) * self.input_rate_hz) as usize;
        let needed_frames = surplus_frames + (output_s * self.input_rate_hz) as usize;
        let have_devices_settled = input_frames > 0 && self.buffer.frames > 0;
        if !have_devices_settled || age_s < target_age_s || self.queue.slots() < needed_frames {
            return;
        }

        if let Ok(surplus) = self.queue.read_chunk(surplus_frames) {
            surplus.commit_all();
            self.skipped_frames += surplus_frames as u64;
        }
        (self.target_age_s, self.slipping_s) = (Some(target_age_s), 0.0);
        self.drift.forget_error();

        // The input's buffer is that device's own latency.
        let filter_s = self.converter.delay_frames() as f64 / self.output_rate_hz;
        self.health.bridge_latency_s.store((output_s + self.margin_s + filter_s) as f32, Relaxed);
    }

    fn drop_out(&mut self) {
        self.health.count_dropout();
        (self.target_age_s, self.fade_progress, self.remnant) = (None, 0.0, self.last_frame);
    }
}
