//! The application: Auricle between two audio devices, and its player.

mod devices;
#[cfg(target_os = "linux")]
mod jack;
mod midi;
mod play;
mod start;
mod window;

use auricle_flags::console;
use auricle_flags::play_flags::PlayFlags;
use clap::{Parser, Subcommand};
use std::path::PathBuf;
use std::process::ExitCode;

/// Monitors immersive mixes on headphones, from a loopback device or from a file.
#[derive(Parser)]
#[command(name = "auricle-app", version, args_conflicts_with_subcommands = true)]
struct Arguments {
    /// A mix or an ADM master to open
    file: Option<PathBuf>,
    /// Run with the remembered settings and no window, until interrupted
    #[arg(long, conflicts_with = "file")]
    no_window: bool,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Play a file from the terminal, as `auricle play` does
    Play(PlayFlags),
}

fn main() -> ExitCode {
    console::silence_contained_panics();
    let outcome = match Arguments::parse() {
        Arguments { command: Some(Command::Play(flags)), .. } => play::run(&flags),
        Arguments { no_window: true, .. } => start::run_without_window(),
        Arguments { file, .. } => window::run(file),
    };

    if let Err(error) = &outcome {
        console::say_aside(format_args!("error: {error}"));
    }
    if outcome.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
