//! `auricle inspect`: tells what kind of file it is given, and reports on it.

use crate::failures::Failures;
use crate::inspect_audio;
use crate::presets::describe;
use crate::report::Report;
use anyhow::{Result, bail};
use auricle::{Ear, HeadphoneEq, Listener, MeasuredRoom};
use auricle_core::dsp::db_from_power;
use auricle_core::dsp::fft::Fft;
use auricle_core::formats::audio::{self, AudioReader};
use auricle_core::formats::{equalizer, files, mesh, positions, sofa, text};
use auricle_core::hrtf::analysis::analyze;
use auricle_core::listener::headphones::impulse_responses;
use auricle_flags::console::say;
use auricle_flags::listener_flags::{find_listener, is_preset_path};
use serde_json::Value;
use std::io::Write;
use std::path::{Path, PathBuf};

/// Of the objects that `--json` prints.
const JSON_VERSION: u32 = 1;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Print a line of JSON for each file
    #[arg(long)]
    json: bool,
}

/// A file that cannot be read does not stop the others from being described.
pub fn run(Arguments { files, json }: &Arguments) -> Result<()> {
    let mut failures = Failures::among(files.len());
    for (index, path) in files.iter().enumerate() {
        let mut report = if *json { Report::Json(Default::default()) } else { Report::Printed };
        if index > 0 && !json {
            say("");
        }
        report.value("version", JSON_VERSION);
        report.value("file", path.to_string_lossy());
        if files.len() > 1 {
            report.row("File", path.display());
        }

        if let Err(error) = describe_file(path, &mut report) {
            report.value("error", error.to_string());
            failures.add(error)?;
        }
        if let Report::Json(object) = report {
            // JSON has escapes of its own, which `say` would spoil.
            let _ = writeln!(std::io::stdout(), "{}", Value::Object(object));
        }
    }
    failures.into_result("could not be read")
}

fn describe_file(path: &Path, report: &mut Report) -> Result<()> {
    let is_pipe =
        path == "-" || path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir());
    if is_pipe {
        return inspect_audio::describe(path, report);
    }
    if path.is_dir() {
        report.value("kind", "room");
        report.field("As a room", MeasuredRoom::load(path, None)?.description());
        return Ok(());
    }
    files::open(path).map_err(|error| error.in_file(path))?;
    let start = files::first_bytes(path);
    let words = text::decode(&start).unwrap_or_default().to_lowercase();

    if AudioReader::recognizes(&start) || files::has_extension(path, &audio::EXTENSIONS) {
        inspect_audio::describe(path, report)?;
        describe_as_room(path, report);
    } else if sofa::is_sofa(path) {
        report.value("kind", "sofa");
        describe_sofa(path, report)?;
        describe_as_room(path, report);
    } else if files::has_extension(path, &mesh::EXTENSIONS)
        || start.starts_with(b"ply")
        || start.starts_with(b"glTF")
    {
        report.value("kind", "scan");
        let point_count = mesh::load(path)?.len();
        report.row("Points", point_count);
        report.value("points", point_count);
        crate::scan::describe(path, None, report)?;
    } else if files::has_extension(path, &["json"]) || words.trim_start().starts_with('{') {
        report.value("kind", "listener");
        let listener =
            if is_preset_path(path) { find_listener(path)? } else { Listener::load(path)? };
        describe(&listener, report);
    } else if is_headphone_eq(path, &words) {
        report.value("kind", "headphone_eq");
        describe_headphone_eq(path, report)?;
    } else if files::has_extension(path, &["csv"]) || words.contains("azimuth") {
        report.value("kind", "positions");
        describe_positions(path, report)?;
    } else {
        bail!("{}: this is no audio, SOFA, preset, EQ, scan or positions file", path.display());
    }
    Ok(())
}

/// A table of numbers could be either a curve or positions.
fn is_headphone_eq(path: &Path, words: &str) -> bool {
    let has_any = |wanted: &[&str]| wanted.iter().any(|word| words.contains(word));
    let could_be_positions = || has_any(&["azimuth"]) || positions::load(path).is_ok();
    has_any(&["preamp", "filter", "graphiceq", "include:"])
        || equalizer::recognizes(words) && !could_be_positions()
}

/// Says nothing of a file that is no room response.
fn describe_as_room(path: &Path, report: &mut Report) {
    if let Ok(room) = MeasuredRoom::load(path, None) {
        report.field("As a room", room.description());
    }
}

fn describe_headphone_eq(path: &Path, report: &mut Report) -> Result<()> {
    const RATE_HZ: usize = 48_000;
    const OCTAVES_HZ: [usize; 10] = [31, 63, 125, 250, 500, 1000, 2000, 4000, 8000, 16_000];

    let responses = impulse_responses(&HeadphoneEq::load(path)?, 0.0, RATE_HZ as f32)?;
    report.field("Use", "headphone EQ, for --headphone-eq");
    report.row("Hz", OCTAVES_HZ.map(|hz| format!("{hz:>7}")).concat());
    report.value("frequencies_hz", OCTAVES_HZ);

    // A transform one second long has a bin at every hertz.
    let mut fft = Fft::new(RATE_HZ);
    for (name, key, ear) in
        [("Left, dB", "left_db", Ear::Left), ("Right, dB", "right_db", Ear::Right)]
    {
        let bins = fft.bins(&responses[ear]);
        let levels_db = OCTAVES_HZ.map(|hz| db_from_power(bins[hz].norm_sqr()));
        report.row(name, levels_db.map(|level_db| format!("{level_db:>7.1}")).concat());
        report.value(key, levels_db);
    }
    Ok(())
}

fn describe_sofa(path: &Path, report: &mut Report) -> Result<()> {
    let contents = sofa::load(path)?;
    let set = &contents.measurements;
    report.field("Format", format_args!("SOFA, {}", contents.convention));
    report.row("Sample rate", format_args!("{} Hz", set.sample_rate_hz));
    report.value("sample_rate_hz", set.sample_rate_hz);
    report.field("Responses", format_args!("{} pairs of {} taps", set.directions.len(), set.taps));
    if contents.is_headphone_response() {
        report.field("Use", "headphone responses, for --headphone-eq");
        return Ok(());
    }

    let elevations_deg = set.directions.iter().map(|direction| direction.elevation_deg());
    let (lowest, highest) = min_and_max(elevations_deg);
    report.field(
        "Elevations",
        format_args!("{}° to {}°", lowest.round() as i32, highest.round() as i32),
    );
    let (nearest, farthest) = min_and_max(set.distances_m.iter().copied());
    report.field("Distances", format_args!("{nearest:.2} to {farthest:.2} m"));

    let analysis = analyze(contents.measurements).map_err(|error| error.in_file(path))?;
    let itds_s = &analysis.hrtfs.delays_s;
    let (earliest_s, latest_s) = min_and_max(itds_s.iter().copied());
    report.field(
        "Library",
        format_args!(
            "{} directions, interaural delays from {:.0} to {:.0} µs",
            itds_s.len(),
            1e6 * earliest_s,
            1e6 * latest_s
        ),
    );

    report.field("Use", "HRTFs, for --sofa");
    report.warnings(&analysis.warnings);
    Ok(())
}

fn min_and_max(values: impl Iterator<Item = f32>) -> (f32, f32) {
    values.fold((f32::MAX, f32::MIN), |(min, max), value| (min.min(value), max.max(value)))
}

fn describe_positions(path: &Path, report: &mut Report) -> Result<()> {
    for (number, object) in (1..).zip(positions::load(path)?) {
        let start = object.at(0.0);
        let mut description = format!(
            "azimuth {}°, elevation {}°, {} m, {} dB",
            start.azimuth_deg, start.elevation_deg, start.distance_m, start.gain_db
        );
        if start.is_head_locked {
            description += ", head-locked";
        }
        if object.is_moving() {
            description += ", and moves from there";
        }
        report.field(&format!("Object {number}"), description);
    }
    Ok(())
}
