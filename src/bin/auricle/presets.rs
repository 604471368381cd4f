//! `auricle listener`: saves, lists and shows presets.

use crate::report::Report;
use anyhow::Result;
use auricle::{Ears, Listener, Tuning};
use auricle_core::listener::store::Store;
use auricle_flags::console::say;
use auricle_flags::listener_flags::{ListenerFlags, find_listener, is_preset_path};
use std::path::{Path, PathBuf};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Save a listener to a .json file, or under a name in this machine's presets
    Save {
        #[arg(value_name = "OUT.json|NAME")]
        destination: PathBuf,
        /// The name inside the preset [default: the file's]
        #[arg(long)]
        name: Option<String>,
        #[command(flatten)]
        listener: Box<ListenerFlags>,
    },
    /// List this machine's presets and the factory ones
    List,
    /// Show a preset
    Show {
        #[arg(value_name = "FILE|NAME")]
        preset: PathBuf,
    },
    /// Make a preset the one that new plugin instances start with, or show which is
    Default {
        name: Option<String>,
        /// Start new instances with the general starter again
        #[arg(long, conflicts_with = "name")]
        clear: bool,
    },
    /// Rename one of this machine's presets
    Rename { name: String, new_name: String },
    /// Delete one of this machine's presets
    Delete { name: String },
}

/// Like [`save_quietly`], and says where.
pub fn save(listener: Listener, destination: &Path, name: Option<String>) -> Result<()> {
    let path = save_quietly(listener, destination, name)?;
    say(format_args!("Saved {}", path.display()));
    Ok(())
}

/// Saves to a .json file, or else under a name in the store. Returns where.
pub fn save_quietly(
    mut listener: Listener,
    destination: &Path,
    name: Option<String>,
) -> Result<PathBuf> {
    if is_preset_path(destination) {
        listener.name = name.unwrap_or_else(|| {
            destination.file_stem().unwrap_or_default().to_string_lossy().into_owned()
        });
        listener.save(destination)?;
        Ok(destination.to_owned())
    } else {
        listener.name = name.unwrap_or_else(|| destination.to_string_lossy().into_owned());
        Ok(Store::of_user()?.save(&listener)?)
    }
}

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Save { destination, name, listener } => {
            let stored_as = name.as_deref().filter(|_| !is_preset_path(&destination));
            let listener = listener.listener_to_save(stored_as.map_or(&destination, Path::new))?;
            save(listener, &destination, name)?;
        }
        Command::List => list(&Store::of_user()?),
        Command::Show { preset } => describe(&find_listener(&preset)?, &mut Report::Printed),
        Command::Default { name: None, clear: false } => {
            let name = Store::of_user()?.default_name();
            say(name.as_deref().unwrap_or("There is no default listener."));
        }
        Command::Default { name, .. } => Store::of_user()?.set_default(name.as_deref())?,
        Command::Rename { name, new_name } => Store::of_user()?.rename(&name, &new_name)?,
        Command::Delete { name } => Store::of_user()?.delete(&name)?,
    }
    Ok(())
}

fn list(store: &Store) {
    for entry in store.entries() {
        let place = match (&entry.listener, &entry.path) {
            (Err(error), _) => format!("cannot be opened: {error}"),
            (Ok(_), Some(path)) => path.display().to_string(),
            (Ok(_), None) => "factory".to_owned(),
        };
        let mark = if store.is_default(&entry.name) { " (default)" } else { "" };
        say(format_args!("{:<20} {place}{mark}", entry.name));
    }
}

/// Prints a listener, leaving out whatever is not set.
pub fn describe(listener: &Listener, report: &mut Report) {
    report.field("Listener", &listener.name);
    report.field("Starter", listener.starter);
    if let Some(set) = &listener.sofa {
        report.field("SOFA file", set.path().display());
    }
    if let Some(age_years) = listener.age_years {
        report.field("Age", age_years);
    }
    if let Some(sex) = listener.sex {
        report.field("Sex", sex);
    }

    describe_measurements(listener, report);
    describe_adjustments(listener, report);
}

fn describe_measurements(listener: &Listener, report: &mut Report) {
    let whose = |is_given: bool| if is_given { "" } else { " (the starter's own)" };

    let width_mm = listener.head_width_in_use_mm();
    report.field(
        "Head width",
        format_args!("{width_mm} mm{}", whose(listener.head_width_mm.is_some())),
    );

    let Ears { left, right } = listener.ear_size_in_use_mm();
    let origin = whose(listener.ear_size_mm.is_some());
    report.field("Ear size", format_args!("{left} mm left, {right} mm right{origin}"));

    let Ears { left, right } = listener.ear_tilt_deg;
    report.field("Ear tilt", format_args!("{left}° left, {right}° right"));
    report.field("Scaling", listener.scaling);
}

fn describe_adjustments(listener: &Listener, report: &mut Report) {
    if listener.notch_shift_hz != 0.0 || listener.notch_deepening != 0.0 {
        let shift_hz = listener.notch_shift_hz;
        let depth_percent = 100.0 + 100.0 * listener.notch_deepening;
        report.field("Notches", format_args!("{shift_hz:+} Hz, {depth_percent:.0}% deep"));
    }
    if let Some(scan) = &listener.scan {
        report.field("Head scan", scan.name());
    }

    if let Some(eq) = &listener.headphone_eq {
        report.field("Headphone EQ", eq.name());
    }
    if listener.brightness_db != 0.0 {
        report.field("Brightness", format_args!("{:+} dB", listener.brightness_db));
    }

    if let Some(fit) = &listener.fit_by_ear {
        let (count, percent) = (fit.answer_count(), 100.0 * fit.confidence());
        report.field("Fit by ear", format_args!("{count} answers, confidence {percent:.0}%"));
    }
    if listener.emphasis != 0.0 {
        report.field("Emphasis", format_args!("{:.0}%", 100.0 * listener.emphasis));
    }
    if listener.tuning != Tuning::default() {
        let Tuning { head_scale, ear_scale, tilt_deg, shape, .. } = listener.tuning;
        report.field(
            "Calibration",
            format_args!(
                "head ×{head_scale:.3}, ears ×{ear_scale:.3}, tilt {tilt_deg:+.1}°, shape {shape:.1?}"
            ),
        );
    }
}
