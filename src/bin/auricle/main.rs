//! The `auricle` command.

mod application;
mod calibrate;
mod demo;
mod export;
mod failures;
mod inspect;
mod inspect_audio;
mod jobs;
mod pipe;
mod presets;
mod progress;
mod render;
mod render_flags;
mod report;
mod scan;
mod train_scan;
mod trial_files;

use anyhow::Result;
use auricle_flags::console;
use auricle_flags::play_flags::PlayFlags;
use clap::{CommandFactory, Parser};
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

/// The command was understood, and failed.
const FAILURE_EXIT_CODE: u8 = 1;

/// The command line was not understood.
const USAGE_EXIT_CODE: u8 = 2;

/// Renders immersive mixes to headphones through HRTFs fitted to the listener.
#[derive(Parser)]
#[command(name = "auricle", version)]
enum Command {
    /// Render a built-in 9.1.6 scene with moving objects
    Demo(demo::Arguments),
    /// Render a mix, its stems or an ADM master to binaural stereo
    Render(render::Arguments),
    /// Play a mix, its stems or an ADM master on headphones, with head tracking
    Play(PlayFlags),
    /// Save, list and show listener presets
    #[command(subcommand)]
    Listener(presets::Command),
    /// Write a listener's fit for games, players, convolvers and PipeWire
    Export(export::Arguments),
    /// Fit a listener by ear, by comparing sounds or pointing at them
    Calibrate(calibrate::Arguments),
    /// Fit a listener to a 3D scan of their head
    Scan(scan::Arguments),
    /// Train a model for `scan` on a folder of scans, each with a SOFA file of the same name
    TrainScan {
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        model: PathBuf,
    },
    /// Say what Auricle makes of files
    Inspect(inspect::Arguments),
    /// Print a script that completes this command in a shell
    Completions { shell: clap_complete::Shell },
}

fn run(command: Command) -> Result<ExitCode> {
    let outcome = match command {
        Command::Play(_) => return application::take_over(),
        Command::Demo(arguments) => demo::run(&arguments),
        Command::Render(arguments) => render::run(&arguments),
        Command::Listener(command) => presets::run(command),
        Command::Export(arguments) => export::run(&arguments),
        Command::Calibrate(arguments) => calibrate::run(&arguments),
        Command::Scan(arguments) => scan::run(&arguments),
        Command::TrainScan { folder, model } => train_scan::run(&folder, &model),
        Command::Inspect(arguments) => inspect::run(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "auricle", &mut script);
            Ok(std::io::stdout().write_all(&script)?)
        }
    };
    outcome.map(|()| ExitCode::SUCCESS)
}

/// Clap's message without its usage block, on one line.
fn one_line(error: &clap::Error) -> String {
    let text = error.to_string();
    let cause = text.lines().take_while(|line| {
        !line.starts_with("Usage:") && !line.starts_with("For more information")
    });
    cause.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ").replace(" tip:", ";")
}

fn parse() -> Result<Command, clap::Error> {
    let command = Command::try_parse()?;
    if let Command::Render(arguments) = &command
        && !arguments.has_output()
    {
        let advice = "give IN and OUT; or -o OUT.wav after the stems of one mix; or -o FOLDER/ after several mixes";
        return Err(clap::Error::raw(clap::error::ErrorKind::MissingRequiredArgument, advice));
    }
    Ok(command)
}

fn main() -> ExitCode {
    console::silence_contained_panics();

    let command = match parse() {
        Ok(command) => command,
        Err(error) if error.use_stderr() && error.to_string().starts_with("error:") => {
            console::say_aside(one_line(&error));
            return ExitCode::from(USAGE_EXIT_CODE);
        }
        Err(help) => help.exit(),
    };

    match run(command) {
        Ok(code) => code,
        Err(error) => {
            console::say_aside(format_args!("error: {error}"));
            ExitCode::from(FAILURE_EXIT_CODE)
        }
    }
}
