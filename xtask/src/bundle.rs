//! Builds the plugin bundles.

use crate::system::{output_of, target_folder};
use anyhow::Result;
use std::path::PathBuf;
use std::process::Command;

/// The plugin in one format.
#[derive(Debug, Clone, Copy)]
pub struct Bundle {
    /// Its file or folder.
    pub name: &'static str,
    /// As the system's plugin folders spell it.
    pub format: &'static str,
}

/// Everything that the bundler makes.
pub const BUNDLES: [Bundle; 2] = [
    Bundle { name: "Auricle.vst3", format: "VST3" },
    Bundle { name: "Auricle.clap", format: "CLAP" },
];

/// The command, and the application.
pub const PROGRAMS: [&str; 2] = ["auricle", "auricle-app"];

/// Bundles the plugin's crate, and builds the command in the same run of Cargo.
pub fn run_bundler(task: &str, cargo_flags: &[&str]) -> Result<()> {
    let arguments = [&[task, "auricle-host"], cargo_flags, &["--package", "auricle"]].concat();
    nice_plug_xtask::main_with_args("cargo xtask", arguments.into_iter().map(String::from))
}

/// Builds the bundles and the command, and returns the folder with the bundles.
pub fn build_release() -> Result<PathBuf> {
    run_bundler("bundle", &["--release"])?;
    Ok(target_folder().join("bundled"))
}

/// The same for a release, with the application. On macOS, each holds the code for Intel and for Apple
/// silicon.
pub fn build_for_everyone() -> Result<PathBuf> {
    let is_universal = std::env::consts::OS == "macos";
    let task = if is_universal { "bundle-universal" } else { "bundle" };
    run_bundler(task, &["--release", "--package", "auricle-app"])?;

    for program in PROGRAMS.iter().filter(|_| is_universal) {
        let halves = ["x86_64", "aarch64"].map(|processor| {
            target_folder().join(format!("{processor}-apple-darwin/release/{program}"))
        });
        let whole = target_folder().join("release").join(program);
        std::fs::create_dir_all(target_folder().join("release"))?;
        output_of(Command::new("lipo").arg("-create").args(halves).arg("-output").arg(whole))?;
    }
    Ok(target_folder().join("bundled"))
}
