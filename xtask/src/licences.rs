//! The licence files of every crate that is built in, which their terms ask to have passed on.

use crate::system::{cargo, output_of};
use anyhow::Result;
use std::fs;
use std::path::Path;

/// How the names of licence files start, in lower case.
const LICENCE_NAMES: [&str; 3] = ["licen", "copying", "notice"];

/// All of them as one text, with a heading for each crate.
pub fn third_party() -> Result<String> {
    let tree = output_of(
        cargo()
            .args([
                "tree",
                "--package",
                "auricle",
                "--package",
                "auricle-host",
                "--package",
                "auricle-app",
            ])
            .args(["--edges", "normal", "--prefix", "none"]),
    )?;
    let tree = String::from_utf8(tree)?;
    let is_built_in = |name: &str, version: &str| {
        tree.lines().any(|line| line.split(' ').take(2).eq([name, &format!("v{version}")]))
    };

    let metadata = output_of(cargo().args(["metadata", "--format-version", "1"]))?;
    let metadata: serde_json::Value = serde_json::from_slice(&metadata)?;
    let Some(packages) = metadata["packages"].as_array() else { return Ok(String::new()) };

    let mut text = String::new();
    for package in packages {
        let [name, version, licence, manifest] = ["name", "version", "license", "manifest_path"]
            .map(|key| package[key].as_str().unwrap_or_default());
        let is_ours = package["source"].is_null();
        if is_ours || !is_built_in(name, version) {
            continue;
        }

        text += &format!("\n======== {name} {version} ({licence}) ========\n");
        let folder = Path::new(manifest).with_file_name("");
        text += &licences_in(&folder.join("fonts"));
        text += &licences_in(&folder);
    }
    Ok(text)
}

/// The licence files in one folder, if it exists. Among fonts, every text file is one.
fn licences_in(folder: &Path) -> String {
    let Ok(entries) = fs::read_dir(folder) else { return String::new() };

    let mut text = String::new();
    for entry in entries.flatten() {
        let name = entry.file_name().to_string_lossy().to_lowercase();
        let is_font_licence = name.ends_with(".txt") && folder.ends_with("fonts");
        if is_font_licence || LICENCE_NAMES.iter().any(|start| name.starts_with(start)) {
            text += &fs::read_to_string(entry.path()).unwrap_or_default();
        }
    }
    text
}
