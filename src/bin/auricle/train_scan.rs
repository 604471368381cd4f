//! `auricle train-scan`: trains the model that `auricle scan` uses.

use crate::scan::align;
use anyhow::{Result, bail};
use auricle::{Error, Listener, MeasuredSet};
use auricle_core::formats::{files, mesh};
use auricle_core::hrtf::scan::model::{Errors, Training};
use auricle_core::hrtf::set::HrtfSet;
use auricle_core::listener::scan_model::ScanModel;
use auricle_flags::console::{say, warn};
use std::path::{Path, PathBuf};

/// The part of a file's name before the first underscore, which says whose it is.
fn person(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    stem.split('_').next().unwrap_or_default().to_owned()
}

/// The SOFA file with the scan's name, or else the only one of the same person.
fn sofa_for<'a>(scan: &Path, paths: &'a [PathBuf]) -> Option<&'a PathBuf> {
    let sofas = || paths.iter().filter(|path| files::has_extension(path, &["sofa"]));
    if let Some(same_name) = sofas().find(|sofa| sofa.file_stem() == scan.file_stem()) {
        return Some(same_name);
    }

    let same_person: Vec<_> = sofas().filter(|sofa| person(sofa) == person(scan)).collect();
    match same_person[..] {
        [only] => Some(only),
        _ => None,
    }
}

pub fn run(folder: &Path, output: &Path) -> Result<()> {
    let entries = std::fs::read_dir(folder).map_err(|error| Error::from(error).in_file(folder))?;
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    paths.sort();

    let mut people = Vec::new();
    let mut used_sofas = Vec::new();
    for scan in paths.iter().filter(|path| files::has_extension(path, &mesh::EXTENSIONS)) {
        // A second scan of one person would leak into their own test.
        let Some(sofa) = sofa_for(scan, &paths).filter(|sofa| !used_sofas.contains(sofa)) else {
            warn(format_args!(
                "{}: left out, because it has no SOFA file of its own",
                scan.display()
            ));
            continue;
        };
        files::check_distinct(scan, output)?;
        files::check_distinct(sofa, output)?;
        used_sofas.push(sofa);

        let shape = align(scan, None)?.head.shape;
        let hrtfs = HrtfSet::measured(&MeasuredSet::load(sofa)?)?;
        people.push((shape, hrtfs));
    }
    if people.len() < 2 {
        bail!(
            "{}: training needs at least two scans, each with a SOFA file of the same name",
            folder.display()
        );
    }

    let heads: Vec<_> = people.iter().map(|(shape, hrtfs)| (*shape, hrtfs.as_ref())).collect();
    let training = Training::new(&heads);
    let starter = HrtfSet::fitted_to(&Listener::default())?;

    let model_errors = Errors::leaving_one_out(&training, &heads);
    say(format_args!("{} heads, leaving one out: {model_errors}", heads.len()));
    let starter_errors: Vec<_> =
        heads.iter().map(|(_, own)| Errors::between(&starter, own)).collect();
    say(format_args!("The general starter: {}", Errors::mean(&starter_errors)));

    Ok(ScanModel::new(training.weights(None)).save(output)?)
}
