//! The state that all tabs share, and that lasts while the window is open.

use crate::computer::Computer;
use crate::file_chooser::{FileChooser, PathPrompt};
use crate::picture::Picture;
use crate::preset_store::PresetStore;
use crate::scan::Scan;
use auricle_core::error::Result;
use auricle_core::listener::autoeq_folder::AutoEqResult;
use auricle_core::listener::headphone_profile::HeadphoneProfile;
use auricle_core::listener::measured::MeasuredSet;
use auricle_core::listener::profile::Listener;
use auricle_core::listener::store::Store;
use auricle_core::render::room::measured::MeasuredRoom;
use auricle_core::space::layout::{ChannelOrder, Layout};
use auricle_standalone::player::Player;
use auricle_standalone::station::Station;
use std::path::PathBuf;
use std::sync::Arc;

/// A page of the window. Four of them are inside the Ears tab.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Tab {
    /// Speakers, objects and levels.
    Mix,
    /// Where the speakers stand.
    Room,
    /// Measurements and presets.
    Listener,
    /// Fitting by listening tests.
    Calibrate,
    /// Measuring from a photo.
    Photo,
    /// Fitting from a 3D scan.
    Scan,
    /// Headphone EQ.
    Headphones,
    /// Head trackers and external panners.
    Tracking,
    /// The application's devices.
    Audio,
}

/// The mix that was last asked for, and how it is to be read.
#[derive(Clone)]
pub struct ChosenMix {
    /// The file, or one of its stems.
    pub path: PathBuf,
    /// `None` believes the file.
    pub layout: Option<Layout>,
    /// `None` believes the file.
    pub order: Option<ChannelOrder>,
    /// Of an ADM master, counted from 0.
    pub programme: usize,
}

/// What came of a chosen file.
pub enum FileOutcome {
    /// A preset to import.
    Preset(Box<Listener>),
    /// A measured HRTF set.
    Sofa(MeasuredSet),
    /// A measured room response.
    Room(MeasuredRoom),
    /// A correction for headphones.
    Headphones(HeadphoneProfile),
    /// A folder, and AutoEq's results in it.
    AutoEqFolder(PathBuf, Vec<AutoEqResult>),
    /// A photo to measure.
    Photo(Picture),
    /// A head scan to align.
    Scan(Box<Scan>),
    /// A mix to play. One that cannot be read may only need another layout.
    Mix(ChosenMix, Result<Arc<Player>>),
    /// An export was written to this path.
    Written(PathBuf),
}

/// Any view may read and change it.
pub struct WindowState {
    /// Whether an export of the speakers includes the headphone EQ.
    pub exports_headphone_eq: bool,
    /// Only in the application.
    pub station: Option<Arc<Station>>,
    /// The mix that is open, or that could not be opened.
    pub chosen_mix: Option<ChosenMix>,
    /// The tab on show.
    pub tab: Tab,
    /// For the status bar: the last thing that happened, or went wrong.
    pub message: Option<Result<String>>,
    /// The file that is being chosen, read or written.
    pub files: FileChooser<FileOutcome>,
    /// The user's and the factory's presets.
    pub presets: PresetStore,
    /// Preferences and headphone profiles.
    pub computer: Computer,
}

impl WindowState {
    /// On the Mix tab.
    pub fn new(path_prompt: PathPrompt, store: Result<Store>) -> Self {
        Self {
            exports_headphone_eq: false,
            station: None,
            chosen_mix: None,
            tab: Tab::Mix,
            message: None,
            files: FileChooser::new(path_prompt),
            presets: PresetStore::new(store.clone()),
            computer: Computer::new(store),
        }
    }
}
