//! The flags that describe a listener.

use crate::console::warn;
use anyhow::{Context, Result, bail};
use auricle_core::error::ErrorKind;
use auricle_core::formats::{files, sofa, text};
use auricle_core::hrtf::starter::{Sex, Starter, is_parametric};
use auricle_core::listener::headphone_profile::HeadphoneProfile;
use auricle_core::listener::headphone_target::HeadphoneTarget;
use auricle_core::listener::headphones::HeadphoneEq;
use auricle_core::listener::measured::MeasuredSet;
use auricle_core::listener::profile::{Listener, Scaling};
use auricle_core::listener::store::Store;
use auricle_core::space::ears::Ears;
use std::path::{Path, PathBuf};

/// A preset, and what to change in it.
#[derive(clap::Args)]
#[command(next_help_heading = "Listener")]
pub struct ListenerFlags {
    /// A preset; the other flags override it
    #[arg(long, value_name = "FILE|NAME")]
    listener: Option<PathBuf>,
    /// general (default), female, male, teen, child, or parametric-a to parametric-g
    #[arg(long, value_name = "NAME")]
    starter: Option<Starter>,
    /// A measured HRTF set to start from
    #[arg(long, value_name = "FILE")]
    sofa: Option<PathBuf>,
    /// Chooses the starter and the default sizes
    #[arg(long, value_name = "YEARS", value_parser = number, allow_hyphen_values = true)]
    age: Option<f32>,
    /// Chooses the starter and the default sizes
    #[arg(long, value_name = "female|male")]
    sex: Option<Sex>,
    /// At the widest point above the ears; 110 to 185, or as in 15cm or 6in [default: the starter's own]
    #[arg(long, value_name = "MM", value_parser = length_mm, allow_hyphen_values = true)]
    pub head_width: Option<f32>,
    /// From the top of the ear to the bottom of the lobe; 40 to 85 [default: the starter's own]
    #[arg(long, value_name = "MM|LEFT,RIGHT", value_parser = lengths_mm, allow_hyphen_values = true)]
    ear_size: Option<Ears<f32>>,
    /// How much further back than an average ear the top leans; -30 to 30 [default: 0]
    #[arg(long, value_name = "DEG|LEFT,RIGHT", value_parser = per_ear, allow_hyphen_values = true)]
    ear_tilt: Option<Ears<f32>>,
    /// Follow measurements as far as they predict real ears (default), or as plain ratios
    #[arg(long, value_name = "fitted|proportional")]
    scaling: Option<Scaling>,
    /// Moves a parametric starter's notches; -2000 to 2000 [default: 0]
    #[arg(long, value_name = "HZ", value_parser = number, allow_hyphen_values = true)]
    notch_shift: Option<f32>,
    /// The depth of a parametric starter's notches; 0 to 150 [default: 100]
    #[arg(long, value_name = "PERCENT", value_parser = number, allow_hyphen_values = true)]
    notch_depth: Option<f32>,
    /// Strengthens the cues for front, back and height, which colours the tone; 0 (natural) to 100
    /// (strong) [default: 0, or what calibration chose]
    #[arg(long, value_name = "PERCENT", value_parser = number, allow_hyphen_values = true)]
    emphasis: Option<f32>,
    /// AutoEq, Equalizer APO or REW text, a curve, a WAV impulse response, or a SOFA file of the headphones; or
    /// the name of a headphone profile that the plugin has saved
    #[arg(long, value_name = "FILE|NAME")]
    pub headphone_eq: Option<PathBuf>,
    /// The tone that the EQ aims at, which is converted to diffuse field: diffuse-field (default),
    /// harman or harman-in-ear
    #[arg(long, value_name = "NAME", requires = "headphone_eq")]
    headphone_target: Option<HeadphoneTarget>,
    /// Tilts the treble against the bass; -12 to 12 [default: 0]
    #[arg(long, value_name = "DB", value_parser = number, allow_hyphen_values = true)]
    brightness: Option<f32>,
}

/// Parses a finite number, with or without its unit.
pub fn number(typed: &str) -> Result<f32> {
    let value =
        text::quantity(typed, &["mm", "db", "°", "deg", "%", "hz", "lufs", "lkfs", "dbtp", "dbfs"])
            .map(|value| value as f32);
    value.filter(|value| value.is_finite()).context("this is not a number")
}

/// Parses a length in millimetres, unless it ends in another unit.
fn length_mm(typed: &str) -> Result<f32> {
    const UNITS_MM: [(&[&str], f64); 2] =
        [(&["cm"], 10.0), (&["in", "inch", "inches", "\"", "″"], 25.4)];
    let converted = || {
        UNITS_MM.iter().find_map(|(units, mm)| Some((text::quantity(typed, units)? * mm) as f32))
    };
    number(typed).or_else(|error| converted().ok_or(error))
}

/// Parses one length for both ears, or "left,right". A unit at the end is that of both.
fn lengths_mm(typed: &str) -> Result<Ears<f32>> {
    let (left, right) = typed.split_once(',').unwrap_or((typed, typed));
    let unit =
        right.trim_start_matches(|letter: char| letter.is_ascii_digit() || ". ".contains(letter));
    if text::number(left).is_none() || number(right).is_ok() || length_mm(right).is_err() {
        return Ok(Ears { left: length_mm(left)?, right: length_mm(right)? });
    }

    if !left.contains('.') && !right.contains('.') {
        bail!("this could be one size or two; write {left}.{right} or {left}{unit},{right}");
    }
    Ok(Ears { left: length_mm(&format!("{left}{unit}"))?, right: length_mm(right)? })
}

/// Parses one number for both ears, or "left,right".
fn per_ear(typed: &str) -> Result<Ears<f32>> {
    let (left, right) = typed.split_once(',').unwrap_or((typed, typed));
    Ok(Ears { left: number(left)?, right: number(right)? })
}

/// Whether an argument names a file, and not a stored listener.
pub fn is_preset_path(argument: &Path) -> bool {
    files::has_extension(argument, &["json"])
}

fn is_stored(name: &Path) -> bool {
    Store::of_user().is_ok_and(|store| store.entry(&name.to_string_lossy()).is_some())
}

/// Opens a preset file or a stored listener. If the argument could be either, an existing .json
/// file comes first, then the store, then any other file.
pub fn find_listener(argument: &Path) -> Result<Listener> {
    let name = argument.to_string_lossy();
    let is_file = if is_preset_path(argument) {
        argument.exists() || !is_stored(argument)
    } else {
        argument.is_file() && !is_stored(argument)
    };

    let listener = if is_file {
        if sofa::is_sofa(argument) {
            bail!("{name}: this is a SOFA file, not a preset; give it with --sofa");
        }
        Listener::load(argument)?
    } else {
        Store::of_user()?.load(&name)?
    };

    let unknown = listener.unknown_fields();
    if !unknown.is_empty() {
        warn(format_args!(
            "{name}: these fields are kept, but not all of their contents are understood: {}",
            unknown.join(", ")
        ));
    }
    Ok(listener)
}

/// An EQ's file, or else a stored profile.
fn find_headphones(argument: &Path) -> Result<HeadphoneProfile> {
    let stored = || Store::of_user()?.load_profile(&argument.to_string_lossy());
    match (!argument.exists()).then(stored) {
        Some(Err(error)) if error.kind() != ErrorKind::NotFound => Err(error.into()),
        Some(Ok(profile)) => Ok(profile),
        _ => Ok(HeadphoneProfile::new(HeadphoneEq::load(argument)?, HeadphoneTarget::DiffuseField)),
    }
}

impl ListenerFlags {
    /// Fails if `output` is one of the files that the flags name.
    pub fn check_output(&self, output: &Path) -> Result<()> {
        for input in [&self.listener, &self.sofa, &self.headphone_eq].into_iter().flatten() {
            files::check_distinct(input, output)?;
        }
        Ok(())
    }

    /// The preset, or else the default listener, with the other flags applied.
    pub fn listener(&self) -> Result<Listener> {
        self.listener_or(Listener::default())
    }

    /// The preset, or else `usual`, with the other flags applied.
    pub fn listener_or(&self, usual: Listener) -> Result<Listener> {
        let preset = match &self.listener {
            Some(argument) => find_listener(argument)?,
            None => usual,
        };
        self.applied_to(preset)
    }

    /// Saving under the name of a stored listener changes it, and keeps whatever no flag names.
    pub fn listener_to_save(&self, destination: &Path) -> Result<Listener> {
        if self.listener.is_none() && !is_preset_path(destination) && is_stored(destination) {
            self.applied_to(find_listener(destination)?)
        } else {
            self.listener()
        }
    }

    /// From 0 to 1, if the flag was given.
    pub fn emphasis(&self) -> Option<f32> {
        self.emphasis.map(|percent| percent / 100.0)
    }

    fn applied_to(&self, mut listener: Listener) -> Result<Listener> {
        if self.age.is_some() || self.sex.is_some() {
            listener.set_age_and_sex(self.age.or(listener.age_years), self.sex.or(listener.sex));
        }
        if let Some(starter) = self.starter {
            listener.starter = starter;
            listener.sofa = None;
        }

        listener.head_width_mm = self.head_width.or(listener.head_width_mm);
        listener.ear_size_mm = self.ear_size.or(listener.ear_size_mm);
        listener.ear_tilt_deg = self.ear_tilt.unwrap_or(listener.ear_tilt_deg);
        listener.scaling = self.scaling.unwrap_or(listener.scaling);
        listener.brightness_db = self.brightness.unwrap_or(listener.brightness_db);
        if let Some(percent) = self.emphasis.filter(|percent| !(0.0..=100.0).contains(percent)) {
            bail!("the emphasis {percent} is outside 0 to 100%");
        }
        listener.emphasis = self.emphasis().unwrap_or(listener.emphasis);
        self.apply_notches(&mut listener)?;
        listener.validate()?;

        // Files come last, so that a mistyped number is refused before anything slow.
        if let Some(path) = &self.headphone_eq {
            let mut profile = find_headphones(path)?;
            profile.target = self.headphone_target.unwrap_or(profile.target);
            listener.headphone_eq = Some(profile.corrected_eq());
        }
        if let Some(path) = &self.sofa {
            let set = MeasuredSet::load(path)?;
            for warning in set.warnings().iter() {
                warn(format_args!("{}: {warning}", path.display()));
            }
            listener.sofa = Some(set);
        }
        Ok(listener)
    }

    fn apply_notches(&self, listener: &mut Listener) -> Result<()> {
        if let Some(shift_hz) = self.notch_shift {
            listener.notch_shift_hz = shift_hz;
        }
        if let Some(percent) = self.notch_depth {
            if !(0.0..=150.0).contains(&percent) {
                bail!("the notch depth {percent} is outside 0 to 150%");
            }
            listener.notch_deepening = percent / 100.0 - 1.0;
        }

        let has_notch_flag = self.notch_shift.is_some() || self.notch_depth.is_some();
        if has_notch_flag && !is_parametric(listener.starter) {
            bail!("only the parametric starters have notches to adjust; choose one with --starter");
        }
        Ok(())
    }
}
