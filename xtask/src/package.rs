//! An archive with everything that a user needs.

use crate::bundle::{self, BUNDLES, PROGRAMS};
use crate::licences;
use crate::system::{copy_tree, output_of, target_folder};
use anyhow::Result;
use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::path::Path;
use std::process::Command;

const FILES: [&str; 6] =
    ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "NOTICE", "presets", "docs"];

/// Each shell, and the name that it expects its completion file to have.
const COMPLETIONS: [(&str, &str); 4] = [
    ("bash", "auricle.bash"),
    ("zsh", "_auricle"),
    ("fish", "auricle.fish"),
    ("powershell", "auricle.ps1"),
];

/// Builds everything, and writes the archive into `target/package`.
pub fn run() -> Result<()> {
    let bundled = bundle::build_for_everyone()?;

    let processor = if OS == "macos" { "universal" } else { ARCH };
    let name = format!("auricle-{}-{OS}-{processor}", env!("CARGO_PKG_VERSION"));
    let parent = target_folder().join("package");
    let folder = parent.join(&name);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    gather_contents(&bundled, &folder)?;

    // Windows and macOS ship a tar too, and it chooses the format by the name.
    let archive = format!("{name}.{}", if OS == "windows" { "zip" } else { "tar.gz" });
    output_of(Command::new("tar").current_dir(&parent).args(["-caf", &archive, &name]))?;
    println!("Wrote {}", parent.join(archive).display());
    Ok(())
}

fn gather_contents(bundled: &Path, folder: &Path) -> Result<()> {
    let completions = folder.join("completions");
    fs::create_dir_all(&completions)?;

    for bundle in BUNDLES {
        copy_tree(&bundled.join(bundle.name), &folder.join(bundle.name))?;
    }
    for file in FILES {
        copy_tree(Path::new(file), &folder.join(file))?;
    }

    for name in PROGRAMS.map(|program| format!("{program}{EXE_SUFFIX}")) {
        copy_tree(&target_folder().join("release").join(&name), &folder.join(&name))?;
    }

    let command = folder.join(format!("auricle{EXE_SUFFIX}"));
    for (shell, file) in COMPLETIONS {
        let script = output_of(Command::new(&command).args(["completions", shell]))?;
        fs::write(completions.join(file), script)?;
    }

    fs::write(folder.join("THIRD-PARTY-LICENCES.txt"), licences::third_party()?)?;
    Ok(())
}
