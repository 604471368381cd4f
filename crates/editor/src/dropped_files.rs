//! What a file that is dropped on the window is taken for.

use crate::open_file;
use crate::picture::Picture;
use crate::scan::Scan;
use crate::session::Session;
use crate::views::{headphones, room};
use crate::window_state::{FileOutcome, Tab};
use auricle_core::error::{Error, ErrorKind, Result};
use auricle_core::formats::files::has_extension;
use auricle_core::formats::{audio, mesh};
use auricle_core::listener::measured::MeasuredSet;
use auricle_core::listener::profile::Listener;
use std::path::{Path, PathBuf};

type Load = fn(&Path) -> Result<FileOutcome>;

const UNKNOWN_KIND: &str = "drop a preset, an EQ, a SOFA file, a photo or a scan here, or a room's response on the Room tab";

/// Loads the file, and shows the tab that uses it. Audio and SOFA files can be several things, so
/// for those the tab on show decides.
pub fn open(path: PathBuf, session: &mut Session<'_>) {
    let is = |extensions: &[&str]| has_extension(&path, extensions);
    let (tab, load): (Tab, Load) = match session.window.tab {
        Tab::Room if path.is_dir() => (Tab::Room, room::read_room),
        _ if path.is_dir() => (Tab::Headphones, headphones::read_folder),
        Tab::Room if is(&room::EXTENSIONS) => (Tab::Room, room::read_room),
        Tab::Headphones if is(&headphones::EXTENSIONS) => (Tab::Headphones, headphones::read_eq),
        tab if is(&mesh::EXTENSIONS) && (tab == Tab::Scan || !is(&headphones::EXTENSIONS)) => {
            (Tab::Scan, |path| Scan::load(path).map(Box::new).map(FileOutcome::Scan))
        }
        _ if session.window.station.is_some() && is(&audio::EXTENSIONS) => {
            (Tab::Mix, open_file::read)
        }
        _ if is(&["txt", "csv"]) => (Tab::Headphones, headphones::read_eq),
        _ if is(&["sofa"]) => {
            (Tab::Listener, |path| MeasuredSet::load(path).map(FileOutcome::Sofa))
        }
        _ if is(&["json"]) => {
            (Tab::Listener, |path| Listener::load(path).map(Box::new).map(FileOutcome::Preset))
        }
        _ if is(&["jpg", "jpeg", "png"]) => {
            (Tab::Photo, |path| Picture::load(path).map(FileOutcome::Photo))
        }
        _ => {
            return session
                .report(Err(Error::new(ErrorKind::Unsupported, UNKNOWN_KIND).in_file(&path)));
        }
    };
    session.window.tab = tab;
    session.window.files.work_on(path, load);
}
