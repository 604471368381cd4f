//! What the application keeps from one start to the next.

use crate::parameters::DirectHost;
use crate::routing::{Patch, Routing};
use auricle_core::error::{Error, ErrorKind, Result};
use auricle_core::formats::versioned::{Fields, Format};
use auricle_core::formats::{files, text};
use auricle_core::listener::store::Store;
use nice_plug::context::gui::GuiContextInner;
use nice_plug::prelude::PluginState;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::path::{Path, PathBuf};

const FORMAT: Format = Format { tag: "auricle-application", noun: "settings file", version: 1 };

/// It holds the listener's SOFA file and a measured room.
const LIMIT_MB: u64 = 512;

/// What the application has in place of a DAW's own settings.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Choices {
    /// Devices and channels.
    pub routing: Routing,
    /// JACK's connections.
    pub patch: Patch,
    /// The port of a MIDI head tracker.
    pub midi_port: Option<String>,
    /// The window's width and height, in points.
    pub window_size: Option<[f32; 2]>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Contents {
    #[serde(flatten)]
    choices: Choices,
    /// What a DAW would save of the plugin.
    project: Option<PluginState>,
}

/// The file, and what must be written to it again.
pub struct Memory {
    path: PathBuf,
    /// Fields from a later Auricle.
    unknown: Fields,
    /// The choices, the parameters and the revision of the settings, as they were last saved.
    saved: Option<(Choices, String, u64)>,
}

/// What came of reading the file.
pub struct Recalled {
    /// The defaults, if there was nothing to read.
    pub choices: Choices,
    /// `None` if the file must be left as it is.
    pub memory: Option<Memory>,
    /// Why it could not be read.
    pub problem: Option<Error>,
}

impl Memory {
    /// Restores the parameters too. A damaged file is copied aside, and one from a newer Auricle is
    /// never replaced.
    pub fn recall(store: &Store, host: &DirectHost) -> Recalled {
        let path = store.folder().join("application.json");
        let read =
            |bytes: Vec<u8>| FORMAT.read::<Contents>(&mut FORMAT.parse(&text::decode(&bytes)?)?);
        let outcome = if files::has_contents(&path) {
            files::load(&path, LIMIT_MB, read)
        } else {
            Ok(Default::default())
        };

        let ((Contents { mut choices, project }, unknown), problem, may_replace) = match outcome {
            Ok(contents) => (contents, None, true),
            Err(error) => {
                let copy =
                    (error.kind() == ErrorKind::InvalidData).then(|| copy_aside(&path)).flatten();
                let outcome = match &copy {
                    Some(copy) => {
                        format!("Auricle starts afresh, and keeps it as {}", copy.display())
                    }
                    None => "it is left as it is, so changes are not remembered".to_owned(),
                };
                (
                    Default::default(),
                    Some(Error::new(error.kind(), format!("{error}; {outcome}"))),
                    copy.is_some(),
                )
            }
        };

        if let Some(project) = project {
            host.set_state(project);
        }
        choices.routing = choices.routing.bounded();
        Recalled {
            choices,
            memory: may_replace.then_some(Self { path, unknown, saved: None }),
            problem,
        }
    }

    /// Writes the file, unless nothing has changed since the last time.
    pub fn save(&mut self, choices: Choices, host: &DirectHost) -> Result<()> {
        let values = serde_json::to_string(&host.values()).unwrap_or_default();
        let present = Some((choices.clone(), values, host.0.settings.revision()));
        if self.saved == present {
            return Ok(());
        }

        let folder = self.path.with_file_name("");
        std::fs::create_dir_all(&folder).map_err(|error| Error::from(error).in_file(&folder))?;
        let contents = Contents { choices, project: Some(host.get_state()) };
        let document = Value::from(FORMAT.write(&contents, &self.unknown));
        files::save(&self.path, format!("{document:#}\n").as_bytes())?;
        self.saved = present;
        Ok(())
    }
}

/// Under a name that is free, unless an earlier start has made the same copy.
fn copy_aside(path: &Path) -> Option<PathBuf> {
    let bytes = std::fs::read(path).ok()?;
    let mut names = (1..1000).map(|number| path.with_extension(format!("damaged-{number}.json")));
    let copy = names
        .find(|name| !name.exists() || std::fs::read(name).is_ok_and(|other| other == bytes))?;
    files::save(&copy, &bytes).ok().map(|()| copy)
}
