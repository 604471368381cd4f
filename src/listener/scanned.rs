//! What a listener keeps of a head scan, and the model that turns a scan into it.

use super::profile::{HEAD_WIDTH_MM, Listener};
use crate::error::{Error, Result};
use crate::formats::taps::Taps;
use crate::formats::versioned::{Fields, Format};
use crate::formats::{files, text};
use crate::hrtf::library::Library;
use crate::hrtf::scan::head::Head;
use crate::hrtf::scan::model::{self, OUTPUTS, WEIGHTS};
use crate::space::ears::Ears;
use serde::{Deserialize, Serialize};
use std::path::Path;

const MODEL_FORMAT: Format = Format { tag: "auricle-scan-model", noun: "scan model", version: 1 };
const MODEL_LIMIT_MB: u64 = 4;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ScanModel {
    weights: Option<Taps>,
}

impl ScanModel {
    pub fn new(weights: Vec<f32>) -> Self {
        Self { weights: Some(weights.into()) }
    }

    pub fn embedded() -> Result<Self> {
        Self::parse(include_str!("../../assets/scan-model.json"))?.checked()
    }

    pub fn load(path: &Path) -> Result<Self> {
        Self::read(path)?.checked().map_err(|error| error.in_file(path))
    }

    fn checked(self) -> Result<Self> {
        self.weights()?;
        Ok(self)
    }

    /// Reads a model without checking its weights.
    fn read(path: &Path) -> Result<Self> {
        files::load(path, MODEL_LIMIT_MB, |bytes| Self::parse(&text::decode(&bytes)?))
    }

    fn parse(text: &str) -> Result<Self> {
        Ok(MODEL_FORMAT.read(&mut MODEL_FORMAT.parse(text)?)?.0)
    }

    fn weights(&self) -> Result<&[f32]> {
        self.weights
            .as_ref()
            .map(|taps| &taps.0[..])
            .filter(|weights| weights.len() == WEIGHTS)
            .ok_or_else(|| Error::new("the scan model is damaged"))
    }

    /// A file of another kind is never replaced.
    pub fn save(&self, path: &Path) -> Result<()> {
        files::replaceable(path, Self::read)?;
        files::save(
            path,
            format!("{:#}\n", serde_json::Value::Object(MODEL_FORMAT.write(self, &Fields::new())))
                .as_bytes(),
        )
    }
}

/// The HRTFs that a scan predicts, as spherical harmonics. The scan itself is not kept.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ScannedHead {
    name: String,
    width_mm: f32,
    harmonics: Ears<Taps>,
}

impl ScannedHead {
    /// The name of the file that it came from.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn validate(&self) -> Result<()> {
        let is_whole = self.harmonics.left.0.len() == OUTPUTS
            && self.harmonics.right.0.len() == OUTPUTS
            && HEAD_WIDTH_MM.contains(&self.width_mm);
        is_whole.then_some(()).ok_or_else(|| Error::new("the stored head scan is damaged"))
    }

    /// `head_scale_at` gives the acoustic scale of a head of any width.
    pub(super) fn blend_into(
        &self,
        library: &mut Library,
        head_scale: f32,
        head_scale_at: impl Fn(f32) -> f32,
    ) {
        let prediction =
            Ears { left: &self.harmonics.left.0[..], right: &self.harmonics.right.0[..] };
        model::blend_into(prediction, head_scale / head_scale_at(self.width_mm), library);
    }
}

impl Listener {
    /// Also sets the head width, from which later changes of it are counted.
    #[doc(hidden)]
    pub fn set_scan(&mut self, head: &Head, model: &ScanModel, path: &Path) -> Result<()> {
        let width_mm = head.width_mm.clamp(*HEAD_WIDTH_MM.start(), *HEAD_WIDTH_MM.end());
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        self.scan = Some(ScannedHead {
            name,
            width_mm,
            harmonics: model::predict(model.weights()?, &head.shape).map(Taps::from),
        });
        self.head_width_mm = Some(width_mm);
        Ok(())
    }
}
