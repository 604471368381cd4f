//! One device's callback, and the watch for its end.

use super::end::{End, Side};
use auricle_core::error::Result;
use auricle_standalone::health::Health;
use auricle_standalone::streams::{Capture, Playout};
use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{
    Data, ErrorKind, FromSample, I24, InputCallbackInfo, OutputCallbackInfo, SampleFormat,
    SizedSample,
};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Not every system says that a device has gone; some only stop calling.
const SILENCE_TIMEOUT: Duration = Duration::from_secs(2);
const OPENING_TIMEOUT: Option<Duration> = Some(Duration::from_secs(5));

/// Just under full scale, since 1 itself has no integer.
const LARGEST_INTEGER_SAMPLE: f32 = 1.0 - f32::EPSILON;

#[derive(Default)]
struct Signs {
    has_been_called: AtomicBool,
    has_ended: AtomicBool,
}

/// Dropping it closes the device.
pub struct Stream {
    _stream: cpal::Stream,
    side: Side,
    name: String,
    signs: Arc<Signs>,
    called_at: Instant,
}

impl Stream {
    pub fn capture(
        end: &End,
        mut capture: Capture,
        health: Arc<Health>,
        epoch: Instant,
    ) -> Result<Self> {
        let signs = Arc::new(Signs::default());
        let on_error = on_error(signs.clone(), health.clone());
        let (own_signs, stride, first_channel) =
            (signs.clone(), usize::from(end.config.channels), end.channels.start);

        let on_data = move |data: &Data, info: &InputCallbackInfo| {
            let read = |channel: usize, frames: Range<usize>, samples: &mut [f32]| {
                let first = frames.start * stride + first_channel + channel;
                match data.sample_format() {
                    SampleFormat::I16 => deinterleave::<i16>(data, first, stride, samples),
                    SampleFormat::I24 => deinterleave::<I24>(data, first, stride, samples),
                    SampleFormat::I32 => deinterleave::<i32>(data, first, stride, samples),
                    _ => deinterleave::<f32>(data, first, stride, samples),
                }
            };
            capture.run(data.len() / stride, epoch.elapsed().as_secs_f64(), read);

            let latency =
                info.timestamp().callback.saturating_duration_since(info.timestamp().capture);
            health.input_latency_s.store(latency.as_secs_f32(), Relaxed);
            own_signs.has_been_called.store(true, Relaxed);
        };
        Self::start(
            end,
            end.device.build_input_stream_raw(
                end.config,
                end.sample_format,
                on_data,
                on_error,
                OPENING_TIMEOUT,
            ),
            signs,
        )
    }

    pub fn playout(
        end: &End,
        mut playout: Playout,
        health: Arc<Health>,
        epoch: Instant,
    ) -> Result<Self> {
        let signs = Arc::new(Signs::default());
        let on_error = on_error(signs.clone(), health.clone());
        let (own_signs, stride, first_channel) =
            (signs.clone(), usize::from(end.config.channels), end.channels.start);

        let on_data = move |data: &mut Data, info: &OutputCallbackInfo| {
            // Zero bytes are silence in every format that is used.
            data.bytes_mut().fill(0);
            playout.run(data.len() / stride, epoch.elapsed().as_secs_f64(), |frame, ears| {
                let first = frame * stride + first_channel;
                let clipped = ears.map(|sample| sample.clamp(-1.0, LARGEST_INTEGER_SAMPLE));
                match data.sample_format() {
                    SampleFormat::I16 => write::<i16>(data, first, clipped),
                    SampleFormat::I24 => write::<I24>(data, first, clipped),
                    SampleFormat::I32 => write::<i32>(data, first, clipped),
                    _ => write::<f32>(data, first, ears),
                }
            });

            let latency =
                info.timestamp().playback.saturating_duration_since(info.timestamp().callback);
            health.output_latency_s.store(latency.as_secs_f32(), Relaxed);
            own_signs.has_been_called.store(true, Relaxed);
        };
        Self::start(
            end,
            end.device.build_output_stream_raw(
                end.config,
                end.sample_format,
                on_data,
                on_error,
                OPENING_TIMEOUT,
            ),
            signs,
        )
    }

    /// Opens an input and closes it again.
    pub fn try_out(end: &End) -> Result<()> {
        let built = end.device.build_input_stream_raw(
            end.config,
            end.sample_format,
            |_, _| {},
            |_| {},
            OPENING_TIMEOUT,
        );
        Self::start(end, built, Arc::default()).map(drop)
    }

    fn start(
        end: &End,
        built: std::result::Result<cpal::Stream, cpal::Error>,
        signs: Arc<Signs>,
    ) -> Result<Self> {
        let stream = built
            .and_then(|stream| stream.play().map(|()| stream))
            .map_err(|cause| end.side.refusal(&end.name, &cause))?;
        Ok(Self {
            _stream: stream,
            side: end.side,
            name: end.name.clone(),
            signs,
            called_at: Instant::now(),
        })
    }

    /// Fails once the device has gone.
    pub fn check(&mut self) -> Result<()> {
        if self.signs.has_been_called.swap(false, Relaxed) {
            self.called_at = Instant::now();
        }
        if self.signs.has_ended.load(Relaxed) || self.called_at.elapsed() > SILENCE_TIMEOUT {
            return Err(self.side.error(&self.name, "has stopped"));
        }
        Ok(())
    }
}

fn on_error(signs: Arc<Signs>, health: Arc<Health>) -> impl FnMut(cpal::Error) + Send {
    move |error| match error.kind() {
        ErrorKind::Xrun => health.count_dropout(),
        ErrorKind::RealtimeDenied => {}
        _ => signs.has_ended.store(true, Relaxed),
    }
}

fn deinterleave<T: SizedSample>(data: &Data, first: usize, stride: usize, samples: &mut [f32])
where
    f32: FromSample<T>,
{
    let interleaved = data.as_slice::<T>().and_then(|all| all.get(first..)).unwrap_or_default();
    for (sample, &own) in samples.iter_mut().zip(interleaved.iter().step_by(stride)) {
        *sample = f32::from_sample_(own);
    }
}

fn write<T: SizedSample + FromSample<f32>>(data: &mut Data, first: usize, ears: [f32; 2]) {
    if let Some(pair) = data.as_slice_mut::<T>().and_then(|all| all.get_mut(first..first + 2)) {
        pair.copy_from_slice(&ears.map(T::from_sample_));
    }
}
