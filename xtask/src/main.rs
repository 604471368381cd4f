//! The project's own tasks: `cargo xtask TASK`.

mod align;
mod evaluate;
mod fit;
mod heads;
mod install;
mod package;
mod parametric;
mod people;
mod simulate;
mod tone;

use anyhow::{Result, bail, ensure};
use auricle::internal::scan::model::Training;
use auricle::internal::{ScanModel, files};
use std::path::Path;

const USAGE: &str = "usage: cargo xtask TASK
  install                    build the plugins and copy them to your plugin folders
  bundle auricle --release   build the plugins into target/bundled
  package                    build an archive for users in target/package
  fit-starters DIR [OUT]     fit the models in assets/, or in the folder OUT, to the listeners in DIR
  evaluate DIR               cross-validate that fit
  simulate DIR               run the A/B calibration with the listeners in DIR";

fn fit_starters(folder: &str, assets: &Path) -> Result<()> {
    let people = people::load(Path::new(folder))?;
    let everyone: Vec<_> = people.iter().collect();
    let population = fit::Alignment::new(&everyone).complete_population();
    println!("{} listeners: {:#.3?}", people.len(), population.regression);
    files::save(&assets.join("population.bin"), &population.into_bytes()?)?;
    let heads = heads::constructed(&people);
    ensure!(
        heads.len() >= 2,
        "too few listeners have the head measurements that the scan model needs"
    );
    Ok(ScanModel::new(Training::new(&heads).weights(None)).save(&assets.join("scan-model.json"))?)
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let project = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["install"] => install::run(),
        ["package"] => package::run(),
        ["simulate", folder] => simulate::run(&people::load(Path::new(folder))?),
        ["bundle" | "bundle-universal", ..] => nice_plug_xtask::main(),
        ["fit-starters", folder] => fit_starters(folder, &project.join("assets")),
        ["fit-starters", folder, output] => fit_starters(folder, Path::new(output)),
        ["evaluate", folder] => evaluate::run(&people::load(Path::new(folder))?),
        _ => bail!(USAGE),
    }
}
