//! Resamples the two ears, a frame at a time, at a ratio that can be trimmed.

use auricle_core::error::{Error, ErrorKind, Result};
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{
    Adjustable, Async, FixedAsync, Resampler, SincInterpolationParameters, WindowFunction,
};

/// One sample of each ear.
pub type Frame = [f32; 2];

/// The most that the ratio can be trimmed by, as a share.
pub const MAX_TRIM: f64 = 0.002;

/// Only [`Converter::new`] allocates.
pub struct Converter {
    resampler: Async<f32>,
    input: Vec<Frame>,
    output: Vec<Frame>,
    /// How much of `output` has been given out.
    taken: usize,
    /// Input frames for each output frame, with no trim.
    nominal_step: f64,
    /// The same for `output`, and for the chunk after it.
    step: f64,
    next_step: f64,
    /// How far through the input the end of `output` is.
    chunk_end_frames: f64,
}

impl Converter {
    /// It makes `chunk_frames` of output at a time.
    pub fn new(from_hz: u32, to_hz: u32, chunk_frames: usize) -> Result<Self> {
        // Between equal rates nothing can alias, so a short filter that is flat to 20 kHz will do.
        let filter = if from_hz == to_hz {
            SincInterpolationParameters::new(96, WindowFunction::BlackmanHarris).f_cutoff(1.0)
        } else {
            let taps = 256 * from_hz.div_ceil(2 * to_hz) as usize;
            SincInterpolationParameters::new(taps, WindowFunction::BlackmanHarris)
        };
        let step = f64::from(from_hz) / f64::from(to_hz);
        let resampler = Async::new_sinc(
            step.recip(),
            1.0 + 2.0 * MAX_TRIM,
            &filter,
            chunk_frames,
            2,
            FixedAsync::Output,
        )
        .map_err(|cause| {
            Error::new(
                ErrorKind::Unsupported,
                format!("{from_hz} Hz cannot be converted to {to_hz} Hz: {cause}"),
            )
        })?;

        Ok(Self {
            input: vec![[0.0; 2]; resampler.input_frames_max()],
            output: vec![[0.0; 2]; chunk_frames],
            taken: chunk_frames,
            nominal_step: step,
            step,
            next_step: step,
            chunk_end_frames: 0.0,
            resampler,
        })
    }

    /// The filter's delay, in frames of the output.
    pub fn delay_frames(&self) -> usize {
        self.resampler.output_delay()
    }

    /// How much input the frames so far stand for, to a fraction of a frame.
    pub fn position_frames(&self) -> f64 {
        self.chunk_end_frames - (self.output.len() - self.taken) as f64 * self.step
    }

    /// Reads the input faster by this share, from the next chunk on.
    pub fn set_trim(&mut self, trim: f64) {
        let step = self.nominal_step * (1.0 + trim.clamp(-MAX_TRIM, MAX_TRIM));
        if self.resampler.set_resample_ratio(step.recip(), false).is_ok() {
            self.next_step = step;
        }
    }

    /// `None` if `fill` has no input to give, which it says by returning false.
    pub fn next(&mut self, fill: impl FnOnce(&mut [Frame]) -> bool) -> Option<Frame> {
        if self.taken == self.output.len() {
            let (needed, made) = (self.resampler.input_frames_next(), self.output.len());
            if !fill(&mut self.input[..needed]) {
                return None;
            }

            let input = InterleavedSlice::new(self.input.as_flattened(), 2, needed).ok()?;
            let mut output =
                InterleavedSlice::new_mut(self.output.as_flattened_mut(), 2, made).ok()?;
            self.resampler.process_into_buffer(&input, &mut output, None).ok()?;
            (self.taken, self.step) = (0, self.next_step);
            self.chunk_end_frames += made as f64 * self.step;
        }

        self.taken += 1;
        Some(self.output[self.taken - 1])
    }
}
