//! `auricle play`: the player, from a terminal. It changes nothing that the application remembers.

mod settings;

use crate::start;
use anyhow::{Result, bail};
use auricle_flags::console::{say, say_aside, warn};
use auricle_flags::play_flags::{PlayFlags, time_s};
use auricle_plugin::sync::lock;
use auricle_standalone::player::{Player, clock_time};
use auricle_standalone::station::Station;
use auricle_standalone::supervisor::Supervisor;
use std::io::{IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

const KEYS: &str =
    "Enter pauses and plays. Type a time such as 1:30, or loop, recentre or quit, and then Enter.";
const LOOK_PERIOD: Duration = Duration::from_millis(20);

pub fn run(flags: &PlayFlags) -> Result<()> {
    if flags.list_devices {
        settings::outputs(&start::systems()).iter().for_each(|output| say(&output.name));
        return Ok(());
    }

    let player = Arc::new(Player::open(&flags.paths, &flags.mix.options())?);
    for warning in &player.warnings {
        warn(format_args!("{}: {warning}", player.name));
    }
    let from_s = flags.from.unwrap_or(0.0);
    if from_s >= player.length_s() {
        bail!("{} is only {} long", player.name, clock_time(player.length_s()));
    }
    player.seek(from_s);
    player.set_loop(from_s..f64::INFINITY);
    player.is_looping.store(flags.is_looping, Relaxed);

    let (station, _) = start::recall()?;
    settings::apply(flags, &station)?;
    *lock(&station.player) = Some(player.clone());
    let commands = listen(flags)?;
    let _supervisor = Supervisor::start(station.clone(), None)?;

    while lock(&station.status).is_none() {
        std::thread::sleep(LOOK_PERIOD);
    }
    let output = lock(&station.status)
        .clone()
        .transpose()?
        .map(|running| running.output)
        .unwrap_or_default();
    say(format_args!("Playing {} ({}) on {output}.", player.name, clock_time(player.length_s())));
    if std::io::stdin().is_terminal() {
        say(KEYS);
    }
    player.is_playing.store(true, Relaxed);
    follow(&station, &player, &commands)
}

/// The lines that are typed. An interrupt is one more way to say "quit".
fn listen(flags: &PlayFlags) -> Result<Receiver<String>> {
    let (commands, received) = mpsc::channel();
    let interrupts = commands.clone();
    ctrlc::set_handler(move || _ = interrupts.send("quit".to_owned()))?;

    if flags.paths.iter().all(|path| path != "-") {
        std::thread::spawn(move || {
            std::io::stdin()
                .lines()
                .map_while(std::io::Result::ok)
                .try_for_each(|line| commands.send(line))
        });
    }
    Ok(received)
}

/// Returns when the file and the room's tail have ended, or when told to.
fn follow(station: &Station, player: &Player, commands: &Receiver<String>) -> Result<()> {
    let (mut ended_at, mut shown, mut lost) = (None, String::new(), None);
    loop {
        match commands.recv_timeout(LOOK_PERIOD).map(|line| line.trim().to_lowercase()).as_deref() {
            Ok("q" | "quit") => break,
            Ok(command) => obey(command, station, player),
            Err(_) => {}
        }
        if let Some(error) = lock(&player.failure).take() {
            return Err(error.into());
        }

        let error = lock(&station.status).clone().and_then(Result::err);
        if let (Some(error), None) = (&error, &lost) {
            warn(format_args!("{error}; playing goes on when it is back"));
        }
        lost = error;

        if player.end_count.load(Relaxed) == 0 {
            show_position(player, &mut shown);
            continue;
        }
        let tail_s = station.instance.bus.tail_samples() as f32 / player.sample_rate_hz as f32;
        if ended_at.get_or_insert_with(Instant::now).elapsed().as_secs_f32() > tail_s {
            break;
        }
    }

    if !shown.is_empty() {
        say_aside("");
    }
    if let count @ 1.. = station.health.dropouts.load(Relaxed) {
        warn(format_args!("dropouts: {count}; choose a longer buffer in the application"));
    }
    Ok(())
}

fn obey(command: &str, station: &Station, player: &Player) {
    match (command, time_s(command)) {
        ("", _) => _ = player.is_playing.fetch_not(Relaxed),
        ("l" | "loop", _) => {
            say(if player.is_looping.fetch_not(Relaxed) { "Not looping." } else { "Looping." })
        }
        ("r" | "recentre" | "recenter", _) => match station.instance.tracking.head_feed() {
            Some(feed) => feed.recentre(),
            None => say("No head tracker is in use."),
        },
        (_, Ok(time_s)) => player.seek(time_s),
        _ => say(KEYS),
    }
}

/// It rewrites one line, and only when that has changed, so that typing is not wiped out.
fn show_position(player: &Player, shown: &mut String) {
    let state = if player.is_playing.load(Relaxed) { "playing" } else { "paused " };
    let line = format!("{:>7} {state} > ", clock_time(player.position_s()));
    if line != *shown && std::io::stderr().is_terminal() {
        // Saves and restores the cursor, once there is a prompt to type after.
        let (save, restore) =
            if shown.get(8..) == line.get(8..) { ("\x1b7", "\x1b8") } else { ("", "") };
        let _ = write!(std::io::stderr(), "{save}\r{line}{restore}");
        *shown = line;
    }
}
