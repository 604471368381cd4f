//! `auricle calibrate`: calibration from a terminal, or with another program as the listener.

use crate::application;
use crate::presets;
use crate::trial_files::{SoundFiles, TrialFolder};
use anyhow::{Result, bail};
use auricle::Direction;
use auricle_core::calibration::session::{Answer, Calibration, MAX_TRIALS, Start, Task, Trial};
use auricle_core::formats::{files, text};
use auricle_core::listener::preset;
use auricle_core::space::words::in_words;
use auricle_flags::console::{say, say_aside};
use auricle_flags::listener_flags::{ListenerFlags, is_preset_path, number};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// Stands for the output that is chosen in the application.
const OWN_PLAYER: &str = "auricle";

/// Tried in turn, until one plays.
const PLAYERS: [&str; 6] = [
    OWN_PLAYER,
    "afplay",
    "pw-play",
    "paplay",
    "aplay -q",
    "ffplay -nodisp -autoexit -loglevel error",
];

const COMPARING: &str = "Put on headphones. A plays, then B. Which comes more nearly from the \
    direction that is named? The sounds are coloured on purpose: judge only their place.";
const POINTING: &str = "Put on headphones. Where does each sound come from? Azimuth is 0 in front, \
    90 on the left, -90 on the right and 180 behind. Elevation is 0 at ear height and 90 overhead. \
    The sounds are coloured on purpose: judge only their place.";

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(value_name = "OUT.json|NAME")]
    output: PathBuf,
    /// Compare two sounds, or say where one came from
    #[arg(long, value_name = "ab|point", default_value = "ab")]
    task: Task,
    /// The most questions to ask; 1 to 200 [default: 24 for ab, 40 for point]
    #[arg(long, value_name = "N")]
    trials: Option<usize>,
    /// Forget the listener's earlier calibration, instead of going on from it
    #[arg(long)]
    afresh: bool,
    /// Makes the questions repeatable
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Print each trial as a line of JSON, and read a, b or same; or AZIMUTH ELEVATION; or done
    #[arg(long)]
    script: bool,
    /// The program that plays a WAV file; auricle is the application's output [default: the first of
    /// auricle, afplay, pw-play, paplay, aplay and ffplay that works]
    #[arg(long, value_name = "COMMAND", conflicts_with = "script")]
    player: Option<String>,
    #[command(flatten)]
    listener: ListenerFlags,
}

/// A line of input.
enum Reply {
    Answer(Answer),
    Undo,
    Done,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let trial_count = arguments.trials.unwrap_or(arguments.task.usual_trials());
    if !(1..=MAX_TRIALS).contains(&trial_count) {
        bail!("{trial_count} trials is outside 1 to {MAX_TRIALS}");
    }
    let listener = arguments.listener.listener_to_save(&arguments.output)?;
    // Better to hear of a bad destination now than after five minutes of listening.
    if is_preset_path(&arguments.output) {
        preset::replaceable(&arguments.output)?;
        files::PendingFile::new(&arguments.output)
            .map_err(|error| error.in_file(&arguments.output))?;
    }

    let start = if arguments.afresh { Start::Afresh } else { Start::FromEarlierAnswers };
    let seed = arguments.seed.unwrap_or_else(|| fastrand::u64(..));
    let mut calibration = Calibration::new(&listener, arguments.task, start, seed)?;
    ask(&mut calibration, trial_count, arguments)?;

    let mut outcome = calibration.outcome();
    // What a flag has set is not the calibration's to change.
    if let Some(emphasis) = arguments.listener.emphasis() {
        outcome.listener.emphasis = emphasis;
    }
    if arguments.script {
        // Standard output holds trials and nothing else.
        say_aside(&outcome);
        return presets::save_quietly(outcome.listener, &arguments.output, None).map(drop);
    }
    say(&outcome);
    presets::save(outcome.listener, &arguments.output, None)
}

fn ask(calibration: &mut Calibration, trial_count: usize, arguments: &Arguments) -> Result<()> {
    let (folder, mut lines) = (TrialFolder::new(calibration.listener())?, std::io::stdin().lines());
    if !arguments.script {
        say(if arguments.task == Task::Point { POINTING } else { COMPARING });
    }

    while calibration.answer_count() < trial_count {
        let confidence = calibration.outcome().confidence;
        let trial = calibration.trial();
        let sounds = folder.write(trial)?;
        if arguments.script {
            say(as_json(trial, &sounds));
        } else {
            present(trial, &sounds, trial_count, confidence, arguments.player.as_deref());
        }

        let Some(line) = lines.next() else {
            bail!(
                "the answers ended at trial {} without \"done\", so nothing was saved",
                trial.number
            )
        };
        let line = line?;
        match parse_reply(&line, arguments.task) {
            Ok(Reply::Answer(answer)) => calibration.answer(answer),
            Ok(Reply::Undo) => calibration.undo(),
            Ok(Reply::Done) => break,
            Err(error) if arguments.script => return Err(error),
            Err(_) if line.trim().is_empty() => {}
            Err(error) => say(format_args!("Not understood: {error}.")),
        }
    }
    Ok(())
}

fn parse_reply(line: &str, task: Task) -> Result<Reply> {
    let typed = line.trim().to_lowercase();
    Ok(match (typed.as_str(), task) {
        ("undo" | "u", _) => Reply::Undo,
        ("done" | "d", _) => Reply::Done,
        (_, Task::Point) => Reply::Answer(Answer::Heard(parse_direction(&typed)?)),
        ("a", _) => Reply::Answer(Answer::A),
        ("b", _) => Reply::Answer(Answer::B),
        ("same" | "s", _) => Reply::Answer(Answer::Same),
        _ => bail!("the answer \"{}\" is none of a, b, same and done", text::excerpt(&typed)),
    })
}

/// "30 10", "30, 10", "30,10" or "30,5 10,5".
fn parse_direction(typed: &str) -> Result<Direction> {
    let mut words: Vec<_> =
        typed.split([' ', '\t', ';']).map(|word| word.trim_matches(',')).collect();
    words.retain(|word| !word.is_empty());
    if let [only] = words[..] {
        words = only.split(',').collect();
    }

    match words.into_iter().map(number).collect::<Result<Vec<_>>>().as_deref() {
        Ok(&[azimuth_deg @ -360.0..=360.0, elevation_deg @ -90.0..=90.0]) => {
            Ok(Direction::from_degrees(azimuth_deg, elevation_deg))
        }
        _ => bail!(
            "the answer \"{}\" is neither done, nor an azimuth and an elevation from -90 to 90",
            text::excerpt(typed)
        ),
    }
}

fn as_json(trial: &Trial, sounds: &[SoundFiles]) -> Value {
    let text = |path: &Path| path.to_string_lossy().into_owned();
    match (trial.target, sounds) {
        (Some(target), [a, b]) => json!({
            "trial": trial.number,
            "azimuth": target.azimuth_deg().round() as i32,
            "elevation": target.elevation_deg().round() as i32,
            "a": text(&a.preset),
            "b": text(&b.preset),
            "a_wav": text(&a.sound),
            "b_wav": text(&b.sound),
            "a_ir": text(&a.response),
            "b_ir": text(&b.response),
        }),
        _ => {
            json!({"trial": trial.number, "wav": text(&sounds[0].sound), "ir": text(&sounds[0].response)})
        }
    }
}

fn present(
    trial: &Trial,
    sounds: &[SoundFiles],
    trial_count: usize,
    confidence: f32,
    player: Option<&str>,
) {
    let progress =
        format!("{} of {trial_count}. Confidence {:.0}%.", trial.number, 100.0 * confidence);
    match trial.target {
        Some(target) => say(format_args!("{progress} The sound should be {}.", in_words(target))),
        None => say(progress),
    }

    let play_all = |player: &str| sounds.iter().all(|files| play(player, &files.sound));
    if !player.map_or_else(|| PLAYERS.into_iter().any(play_all), play_all) {
        let paths: Vec<_> = sounds.iter().map(|files| files.sound.display().to_string()).collect();
        say(format_args!(
            "No audio player worked. Name one with --player, or play this yourself: {}",
            paths.join(" and then ")
        ));
    }

    say(match trial.target {
        Some(_) => "Type a, b, same, undo or done; or just Enter to hear them again.",
        None => {
            "Type its azimuth and elevation, as in 30 10, or undo or done; or just Enter to hear it again."
        }
    });
}

/// Returns whether the player ran and succeeded.
fn play(player: &str, sound: &Path) -> bool {
    if player == OWN_PLAYER {
        return application::play_as_is(sound);
    }

    let mut words = player.split_whitespace();
    let Some(program) = words.next() else { return false };

    let mut command = Command::new(program);
    command.args(words).arg(sound).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    command.status().is_ok_and(|status| status.success())
}
