//! The flags that `render` and `demo` share: who listens, where, and how the result is written.

use crate::pipe;
use anyhow::{Result, bail};
use auricle::{Method, Orientation, RenderOptions, RenderReport, SampleFormat, Setup};
use auricle_core::formats::audio::is_foreign_audio;
use auricle_core::formats::files::has_extension;
use auricle_flags::console::{say, say_aside, warn};
use auricle_flags::listener_flags::{ListenerFlags, number};
use auricle_flags::room_flags::RoomFlags;
use std::path::Path;

#[derive(clap::Args)]
pub struct RenderFlags {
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
    #[command(flatten)]
    room: RoomFlags,
    /// Convolution, or recursive filters on virtual speakers
    #[arg(long, value_name = "fft|iir", help_heading = "Scene", default_value = "fft")]
    engine: Method,
    /// Output gain; -120 to 48
    #[arg(long, value_name = "DB", help_heading = "Output", default_value = "0", value_parser = number, allow_hyphen_values = true)]
    gain: f32,
    /// Scales the output to this integrated loudness; -60 to 0
    #[arg(long, value_name = "LUFS", help_heading = "Output", value_parser = number, allow_hyphen_values = true)]
    loudness: Option<f32>,
    /// Scales the output to this true peak; -60 to 0. With --loudness too, the lower result counts
    #[arg(long, value_name = "DBTP", help_heading = "Output", value_parser = number, allow_hyphen_values = true)]
    peak: Option<f32>,
    /// 16 or 24 for dithered integers; 32 for floating point [default: 32, or 24 for FLAC]
    #[arg(long, value_name = "16|24|32", help_heading = "Output")]
    bits: Option<SampleFormat>,
    /// Replace audio that Auricle did not write
    #[arg(long, help_heading = "Output")]
    force: bool,
}

impl RenderFlags {
    /// Has `render` write to `output`, unless that would lose anything, and reports the level.
    pub fn write(
        &self,
        output: &Path,
        render: impl FnOnce(&Path, &RenderOptions) -> Result<RenderReport>,
    ) -> Result<()> {
        self.listener.check_output(output)?;
        self.room.check_output(output)?;
        if !self.force && is_foreign_audio(output) {
            bail!(
                "{}: this is audio that Auricle did not write, so it was left as it is; name another output, or add --force",
                output.display()
            );
        }

        let options = self.options(output)?;
        let report = if pipe::is_pipe(output) {
            pipe::write(output, |path| render(path, &options))?
        } else {
            render(output, &options)?
        };
        self.report_level(report, options.sample_format, output);
        Ok(())
    }

    fn options(&self, output: &Path) -> Result<RenderOptions> {
        if !(-120.0..=48.0).contains(&self.gain) {
            bail!("the gain {} is outside -120 to 48 dB", self.gain);
        }

        let mut options = RenderOptions::default();
        options.setup = self.setup()?;
        options.head = Orientation::from_degrees(self.yaw, self.pitch, self.roll);
        options.room_amount = self.room.amount()?;
        options.gain_db = self.gain;
        options.loudness_lufs = self.loudness;
        options.true_peak_db = self.peak;
        options.sample_format = match (self.bits, has_extension(output, &["flac"])) {
            (Some(SampleFormat::Float32), true) => {
                bail!("FLAC holds no floating point; give --bits 16 or 24")
            }
            (None, true) => SampleFormat::Integer24,
            (bits, _) => bits.unwrap_or_default(),
        };
        Ok(options)
    }

    fn setup(&self) -> Result<Setup> {
        let mut setup = Setup::new(self.listener.listener()?);
        setup.method = self.engine;
        self.room.apply_to(&mut setup)?;
        Ok(setup)
    }

    /// Prints the loudness and the true peak. If the render went over full scale, says what would
    /// have kept it under.
    fn report_level(&self, report: RenderReport, format: SampleFormat, output: &Path) {
        let RenderReport { loudness_lufs, true_peak_db, .. } = report;
        let level = format!(
            "{}: {loudness_lufs:.1} LUFS, true peak {true_peak_db:.1} dBTP",
            output.display()
        );
        if pipe::is_pipe(output) {
            say_aside(level)
        } else {
            say(level)
        }
        if report.peak_db == f32::NEG_INFINITY {
            warn(format_args!("{} is silent", output.display()));
        }

        let over_db = report.peak_db;
        if over_db <= 0.0 {
            return;
        }

        let is_float = format == SampleFormat::Float32;
        let outcome = if is_float { "will clip when played" } else { "was clipped" };
        let remedy = match self.loudness {
            Some(_) => "add --peak -1".to_owned(),
            None => format!("use --gain {} or --peak -1", (self.gain - over_db).floor()),
        };
        warn(format_args!(
            "{} peaks {over_db:.1} dB over full scale and {outcome}; {remedy}",
            output.display()
        ));
    }
}
