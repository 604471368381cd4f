//! Finds the application, which has the audio devices. This command links no audio library, so that
//! it builds anywhere.

use anyhow::{Context, Result};
use std::env::consts::EXE_SUFFIX;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

const HOW_TO_GET_IT: &str = "playing needs the application, auricle-app, beside this command or on the PATH. It is in \
    the release archive; or build it with `cargo install --path app`, which on Linux needs libasound2-dev and \
    libjack-jackd2-dev";

fn find() -> Option<PathBuf> {
    let own_path = std::env::current_exe().and_then(std::fs::canonicalize).ok();
    let search_path = std::env::var_os("PATH").unwrap_or_default();
    let folders = own_path
        .map(|path| path.with_file_name(""))
        .into_iter()
        .chain(std::env::split_paths(&search_path));
    folders
        .filter(|folder| folder.is_absolute())
        .map(|folder| folder.join(format!("auricle-app{EXE_SUFFIX}")))
        .find(|path| path.is_file())
}

/// Hands this whole command line to the application.
pub fn take_over() -> Result<ExitCode> {
    let path = find().context(HOW_TO_GET_IT)?;
    let mut command = Command::new(&path);
    command.args(std::env::args_os().skip(1));

    // Where it can take this process's place, a signal that ends the one ends the other.
    #[cfg(unix)]
    let status: std::io::Result<std::process::ExitStatus> =
        Err(std::os::unix::process::CommandExt::exec(&mut command));
    #[cfg(not(unix))]
    let status = command.status();

    let status = status
        .map_err(|error| anyhow::anyhow!("{} could not be started: {error}", path.display()))?;
    Ok(if status.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Plays a binaural file on the application's output. Returns whether that worked.
pub fn play_as_is(sound: &Path) -> bool {
    let play = |path: PathBuf| {
        let mut command = Command::new(path);
        command.args(["play", "--as-is"]).arg(sound);
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).status()
    };
    find().is_some_and(|path| play(path).is_ok_and(|status| status.success()))
}
