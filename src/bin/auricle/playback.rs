//! Drives the engine through a programme, into a WAV file.

use crate::listener_flags::{ListenerFlags, number};
use crate::{Result, warn};
use auricle::internal::audio::{AudioInfo, SampleFormat, WavWriter};
use auricle::internal::files;
use auricle::{Engine, Error, Layout, MeasuredRoom, Method, Orientation, Room, Setup, fail};
use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts as signals;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Audio with the places of its channels.
pub trait Programme {
    fn info(&self) -> &AudioInfo;
    fn input_count(&self) -> usize;
    fn is_moving(&self) -> bool;
    fn place(&mut self, engine: &mut Engine, time_s: f64);
    /// Replaces `channels` with the next samples of every input. Returns false at the end.
    fn read(&mut self, channels: &mut Vec<Vec<f32>>) -> Result<bool>;
}

#[derive(clap::Args)]
pub struct PlaybackFlags {
    #[command(flatten)]
    pub listener: ListenerFlags,
    /// Head turned to the left
    #[arg(long, value_name = "DEG", help_heading = "Scene", default_value = "0", value_parser = number, allow_hyphen_values = true)]
    yaw: f32,
    /// Head tipped upward
    #[arg(long, value_name = "DEG", help_heading = "Scene", default_value = "0", value_parser = number, allow_hyphen_values = true)]
    pitch: f32,
    /// Head leaning toward the right shoulder
    #[arg(long, value_name = "DEG", help_heading = "Scene", default_value = "0", value_parser = number, allow_hyphen_values = true)]
    roll: f32,
    /// dry, studio, club, car, phone or headphone; or a measured Ambisonic or SOFA response
    #[arg(long, value_name = "NAME|FILE", help_heading = "Scene", default_value = "studio")]
    room: PathBuf,
    /// The level of the room's reflections; 0 to 200
    #[arg(long, value_name = "PERCENT", help_heading = "Scene", default_value = "100", value_parser = number, allow_hyphen_values = true)]
    room_amount: f32,
    /// The convention of a four-channel room response [default: told by the level of W]
    #[arg(long, value_name = "ambix|fuma", help_heading = "Scene")]
    room_format: Option<Layout>,
    /// Convolution, or recursive filters on virtual speakers
    #[arg(long, value_name = "fft|iir", help_heading = "Scene", default_value = "fft")]
    engine: Method,
    /// Output gain; -120 to 48
    #[arg(long, value_name = "DB", help_heading = "Output", default_value = "0", value_parser = number, allow_hyphen_values = true)]
    gain: f32,
    /// 16 or 24 for dithered integers; 32 for floating point
    #[arg(long, value_name = "16|24|32", help_heading = "Output", default_value = "32")]
    bits: SampleFormat,
}

/// Lets an interrupt end the render in good order, which removes the unfinished file.
fn interruption() -> Result<Arc<AtomicBool>> {
    let flag = Arc::new(AtomicBool::new(false));
    for signal in [
        signals::SIGINT,
        signals::SIGTERM,
        #[cfg(unix)]
        signals::SIGHUP,
    ] {
        signal_hook::flag::register(signal, flag.clone())?;
    }
    Ok(flag)
}

fn progress_bar(frame_count: Option<u64>) -> ProgressBar {
    let style = ProgressStyle::with_template("Rendering {wide_bar} {percent:>3}%  {eta} left");
    match (frame_count, style) {
        (Some(frames), Ok(style)) => ProgressBar::new(frames).with_style(style),
        _ => ProgressBar::new_spinner(),
    }
    .with_finish(indicatif::ProgressFinish::AndClear)
}

impl PlaybackFlags {
    pub fn setup(&self) -> Result<Setup> {
        if !(-120.0..=48.0).contains(&self.gain) {
            fail!("the gain {} is outside -120 to 48 dB", self.gain);
        }
        if !(0.0..=200.0).contains(&self.room_amount) {
            fail!("the room amount {} is outside 0 to 200%", self.room_amount);
        }
        if self.room_format.is_some_and(|format| ![Layout::Ambix, Layout::Fuma].contains(&format)) {
            fail!("the room format must be ambix or fuma");
        }
        let mut setup = Setup::new(self.listener.listener()?);
        setup.method = self.engine;
        match self.room.to_string_lossy().parse() {
            Ok(Room::Measured) => fail!("for a measured room, give its file to --room"),
            Ok(room) => setup.room = room,
            Err(_) if !self.room.exists() && self.room.extension().is_none() => {
                fail!(
                    "there is no room or file \"{}\"; choose from dry, studio, club, car, phone and headphone",
                    self.room.display()
                )
            }
            Err(_) => {
                (setup.room, setup.measured_room) =
                    (Room::Measured, Some(MeasuredRoom::load(&self.room, self.room_format)?))
            }
        }
        Ok(setup)
    }

    pub fn play(&self, programme: &mut dyn Programme, setup: &Setup, output: &Path) -> Result<()> {
        let others = ["flac", "caf", "aif", "aiff", "mp3", "m4a", "ogg", "opus", "sofa", "json"];
        if output == "-" || files::has_extension(output, &others) {
            return Err(Error::new("the output is a WAV file; give it a name that ends in .wav")
                .in_file(output));
        }
        self.listener.check_output(output)?;
        crate::check_distinct(&self.room, output)?;
        let rate_hz = programme.info().sample_rate_hz;
        let (mut engine, _) = Engine::new(setup, rate_hz as f32, programme.input_count())?;
        engine.set_head(Orientation::from_degrees(self.yaw, self.pitch, self.roll));
        engine.set_output_gain_db(self.gain);
        engine.set_room_amount(self.room_amount / 100.0);
        programme.place(&mut engine, 0.0);

        let is_interrupted = interruption()?;
        let mut writer = WavWriter::create(output, rate_hz, self.bits)?;
        let progress = progress_bar(programme.info().frame_count);
        let (mut channels, mut left, mut right) = (Vec::new(), Vec::new(), Vec::new());
        let (mut frames_done, mut tail_left, mut peak) = (0u64, engine.tail_samples(), 0.0f32);
        let mut has_input = true;
        while tail_left > 0 {
            if is_interrupted.load(Ordering::Relaxed) {
                return Err(Error::new("the render was interrupted, and nothing was written")
                    .in_file(output));
            }
            has_input = has_input && programme.read(&mut channels)?;
            if !has_input {
                channels.clear();
            }
            let length = channels.first().map_or(tail_left.min(4096), Vec::len);
            tail_left -= if has_input { 0 } else { length };
            left.resize(length, 0.0);
            right.resize(length, 0.0);
            let mut start = 0;
            let mut inputs: Vec<&[f32]> = Vec::with_capacity(channels.len());
            while start < length {
                let mut end = length;
                if programme.is_moving() {
                    let now = frames_done + start as u64;
                    if engine.samples_left_in_block() == engine.block_samples() && now > 0 {
                        let ahead_s = f64::from(engine.smoothing_lag_s());
                        programme.place(&mut engine, now as f64 / f64::from(rate_hz) + ahead_s);
                    }
                    end = end.min(start + engine.samples_left_in_block());
                }
                inputs.clear();
                inputs.extend(channels.iter().map(|channel| &channel[start..end]));
                engine.process(&inputs, &mut left[start..end], &mut right[start..end]);
                start = end;
            }
            peak = peak.max(auricle::internal::peak(&left)).max(auricle::internal::peak(&right));
            writer.write(&left, &right)?;
            frames_done += length as u64;
            progress.set_position(frames_done);
        }
        writer.finish()?;
        progress.finish_and_clear();
        if peak > 1.0 {
            let over_db = 20.0 * peak.log10();
            let result = if self.bits == SampleFormat::Float32 {
                "will clip when played"
            } else {
                "was clipped"
            };
            warn(format_args!(
                "{} peaks {over_db:.1} dB over full scale and {result}; use --gain {}",
                output.display(),
                (self.gain - over_db).floor()
            ));
        }
        Ok(())
    }
}
