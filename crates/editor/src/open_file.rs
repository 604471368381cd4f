//! Opening and closing the file that the application plays.

use crate::session::Session;
use crate::window_state::{ChosenMix, FileOutcome, Tab};
use auricle_core::error::Result;
use auricle_core::formats::audio::{AudioReader, EXTENSIONS, stem_names};
use auricle_core::formats::files::has_extension;
use auricle_core::offline::options::MixOptions;
use auricle_plugin::sync::lock;
use auricle_standalone::player::Player;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Takes the file for what it says it is.
pub fn read(path: &Path) -> Result<FileOutcome> {
    read_as(ChosenMix { path: path.to_owned(), layout: None, order: None, programme: 0 })
}

pub fn read_as(chosen: ChosenMix) -> Result<FileOutcome> {
    let mut options = MixOptions::default();
    (options.layout, options.order) = (chosen.layout, chosen.order);
    let is_placed_by_file = chosen.layout.is_none() && chosen.order.is_none();
    options.programme =
        (is_placed_by_file && chosen.programme > 0).then(|| (chosen.programme + 1).to_string());

    let player = Player::open(&with_other_stems(&chosen.path), &options).map(Arc::new);
    Ok(FileOutcome::Mix(chosen, player))
}

/// One stem brings the others of its mix along.
fn with_other_stems(path: &Path) -> Vec<PathBuf> {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let Some(folder) = stem_names::split(&path).and_then(|_| path.parent()?.read_dir().ok()) else {
        return vec![path];
    };

    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let alike: Vec<_> = folder
        .flatten()
        .map(|entry| entry.path())
        .filter(|other| has_extension(other, &[&extension]))
        .collect();
    let is_mono =
        |path: &Path| AudioReader::open(path).is_ok_and(|reader| reader.info.channel_count == 1);
    let mix = stem_names::mixes(&alike, is_mono).into_iter().find(|mix| mix.paths.contains(&path));
    mix.map_or(vec![path], |mix| mix.paths)
}

pub fn ask(session: &mut Session<'_>) {
    session.open_file("Open a mix or a master", &EXTENSIONS, read);
}

/// The same file read another way goes on from where it was.
pub fn receive(chosen: ChosenMix, player: Result<Arc<Player>>, session: &mut Session<'_>) {
    let Some(station) = session.window.station.clone() else { return };
    let is_same_file =
        session.window.chosen_mix.as_ref().is_some_and(|last| last.path == chosen.path);
    if let (Ok(player), Some(last)) = (&player, station.player().filter(|_| is_same_file)) {
        player.seek(last.position_s());
    }

    *lock(&station.player) = player.clone().ok();
    (session.window.chosen_mix, session.window.tab) = (Some(chosen), Tab::Mix);
    session.report_failure(player.map(drop));
}

/// Goes back to the input.
pub fn close(session: &mut Session<'_>) {
    if let Some(station) = &session.window.station {
        *lock(&station.player) = None;
    }
    (session.window.chosen_mix, session.window.message) = (None, None);
}
