//! The project's own tasks: `cargo xtask TASK`.

mod align;
mod evaluate;
mod fit;
mod install;
mod people;
mod tone;

use anyhow::{Result, bail};
use auricle::internal::files;
use std::path::Path;

const USAGE: &str = "usage: cargo xtask TASK
  install                    build the plugins and copy them to your plugin folders
  bundle auricle --release   build the plugins into target/bundled
  fit-starters DIR [OUT]     fit assets/population.bin to the listeners in DIR
  evaluate DIR               cross-validate that fit";

fn fit_starters(folder: &str, output: &Path) -> Result<()> {
    let people = people::load(Path::new(folder))?;
    let everyone: Vec<_> = people.iter().collect();
    let population = fit::Alignment::new(&everyone).population(fit::Choices::CHOSEN);
    println!("{} listeners: {:#.3?}", people.len(), population.regression);
    Ok(files::save(output, &population.into_bytes()?)?)
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let project = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["install"] => install::run(),
        ["bundle" | "bundle-universal", ..] => nice_plug_xtask::main(),
        ["fit-starters", folder] => fit_starters(folder, &project.join("assets/population.bin")),
        ["fit-starters", folder, output] => fit_starters(folder, Path::new(output)),
        ["evaluate", folder] => evaluate::run(&people::load(Path::new(folder))?),
        _ => bail!(USAGE),
    }
}
