//! The part of a listener that a host can automate.

use crate::choice::Choice;
use crate::scales::{ParamEditor, ParamValues, linear, rounded_text};
use auricle_core::hrtf::starter::{
    ADULT, EAR_SIZE_MM, EAR_TILT_DEG, HEAD_WIDTH_MM, Sizes, Starter,
};
use auricle_core::listener::profile::{
    BRIGHTNESS_DB, Listener, NOTCH_DEEPENING, NOTCH_SHIFT_HZ, Scaling,
};
use auricle_core::space::ears::Ears;
use nice_plug::prelude::*;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A size parameter at exactly its value here follows the starter. These lie just off the adult
/// sizes, so that no typed measurement is mistaken for one. Released projects hold them.
const FOLLOWS_STARTER: Sizes =
    Sizes { head_width_mm: ADULT.head_width_mm + 0.013, ear_size_mm: ADULT.ear_size_mm + 0.013 };

/// A size parameter's value, or `None` if it says to follow the starter.
fn given_size_mm(value_mm: f32, follows_starter_mm: f32) -> Option<f32> {
    ((value_mm - follows_starter_mm).abs() > 0.001).then_some(value_mm)
}

/// Hosts keep parameters as fractions of their range, which turns 148 into 147.99999.
fn to_thousandths(value: f32) -> f32 {
    (value * 1e3).round() / 1e3 + 0.0
}

/// Each ear's value from their mean and the left less the right.
fn per_ear(mean: f32, difference: f32, range: RangeInclusive<f32>) -> Ears<f32> {
    Ears { left: mean + difference / 2.0, right: mean - difference / 2.0 }
        .map(|value| to_thousandths(value).clamp(*range.start(), *range.end()))
}

/// Read them with [`FitParams::read`], which knows when a size follows the starter.
#[derive(Debug, Params)]
pub struct FitParams {
    /// The HRTF set that is personalized.
    #[id = "starter"]
    pub starter: EnumParam<Choice<Starter>>,
    /// In millimetres.
    #[id = "head_width"]
    pub head_width: FloatParam,
    /// The mean of the two ears, in millimetres.
    #[id = "ear_size"]
    pub ear_size: FloatParam,
    /// The mean of the two ears, in degrees. Positive leans the top backward.
    #[id = "ear_tilt"]
    pub ear_tilt: FloatParam,
    /// The left ear's size less the right's, in millimetres.
    #[id = "ear_size_difference"]
    pub ear_size_difference: FloatParam,
    /// The left ear's tilt less the right's, in degrees.
    #[id = "ear_tilt_difference"]
    pub ear_tilt_difference: FloatParam,
    /// Moves a parametric starter's pinna notches, in hertz.
    #[id = "notch_shift"]
    pub notch_shift: FloatParam,
    /// The depth of those notches, in percent of their own.
    #[id = "notch_depth"]
    pub notch_depth: FloatParam,
    /// Tilts the treble against the bass, in dB.
    #[id = "brightness"]
    pub brightness: FloatParam,
    /// How far the HRTFs follow the measurements.
    #[id = "scaling"]
    pub scaling: EnumParam<Choice<Scaling>>,
    /// Listed by the host after all the parameters of release 0.1.0.
    pub later: Arc<LaterFitParams>,
}

/// Some hosts save automation by a parameter's place in the list, so new ones go at its end.
#[derive(Debug, Params)]
pub struct LaterFitParams {
    /// From natural to strong, in percent.
    #[id = "emphasis"]
    pub emphasis: FloatParam,
}

/// The values of [`FitParams`] at one moment. Unlike a listener, it is copied without allocating.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Fit {
    starter: Starter,
    scaling: Scaling,
    /// `None` follows the starter.
    pub(crate) head_width_mm: Option<f32>,
    /// The mean of the two ears. `None` follows the starter.
    ear_size_mm: Option<f32>,
    ear_tilt_deg: f32,
    /// The left ear's less the right's.
    ear_size_difference_mm: f32,
    ear_tilt_difference_deg: f32,
    brightness_db: f32,
    notch_shift_hz: f32,
    notch_depth_percent: f32,
    emphasis_percent: f32,
}

impl Fit {
    /// The parameter values that describe this listener.
    pub fn of(listener: &Listener) -> Self {
        let (sizes_mm, tilts_deg) = (listener.ear_size_mm, listener.ear_tilt_deg);
        Self {
            starter: listener.starter,
            scaling: listener.scaling,
            head_width_mm: listener.head_width_mm,
            ear_size_mm: sizes_mm.map(Ears::mean),
            ear_tilt_deg: tilts_deg.mean(),
            ear_size_difference_mm: sizes_mm.map_or(0.0, |sizes| sizes.left - sizes.right),
            ear_tilt_difference_deg: tilts_deg.left - tilts_deg.right,
            brightness_db: listener.brightness_db,
            notch_shift_hz: listener.notch_shift_hz,
            notch_depth_percent: 100.0 + 100.0 * listener.notch_deepening,
            emphasis_percent: 100.0 * listener.emphasis,
        }
    }

    /// Sets the fields that parameters cover, and leaves the others.
    pub(crate) fn write_into(self, listener: &mut Listener) {
        listener.starter = self.starter;
        listener.scaling = self.scaling;
        listener.head_width_mm = self.head_width_mm.map(to_thousandths);

        // Ears that differ cannot both be the starter's, so they differ about its size.
        let ears_differ = to_thousandths(self.ear_size_difference_mm) != 0.0;
        let mean_size_mm =
            self.ear_size_mm.or(ears_differ.then(|| Sizes::of(self.starter).ear_size_mm));
        listener.ear_size_mm =
            mean_size_mm.map(|mean_mm| per_ear(mean_mm, self.ear_size_difference_mm, EAR_SIZE_MM));
        listener.ear_tilt_deg =
            per_ear(self.ear_tilt_deg, self.ear_tilt_difference_deg, EAR_TILT_DEG);

        listener.brightness_db = to_thousandths(self.brightness_db);
        listener.notch_shift_hz = to_thousandths(self.notch_shift_hz);
        listener.notch_deepening = to_thousandths(self.notch_depth_percent / 100.0 - 1.0);
        listener.emphasis = to_thousandths(self.emphasis_percent / 100.0);
    }

    fn head_width_value_mm(self) -> f32 {
        self.head_width_mm.unwrap_or(FOLLOWS_STARTER.head_width_mm)
    }

    fn ear_size_value_mm(self) -> f32 {
        self.ear_size_mm.unwrap_or(FOLLOWS_STARTER.ear_size_mm)
    }
}

/// A listener as it comes back from the parameters, which round it.
pub fn as_rounded(listener: &Listener) -> Listener {
    let mut rounded = listener.clone();
    Fit::of(listener).write_into(&mut rounded);
    rounded
}

impl FitParams {
    /// With these values as the defaults.
    pub(crate) fn new(fit: Fit) -> Self {
        // A size that follows the starter prints as the starter's size.
        let shown_starter = Arc::new(AtomicUsize::new(fit.starter as usize));
        let size = |name: &str,
                    default_mm: f32,
                    range: RangeInclusive<f32>,
                    pick: fn(Sizes) -> f32| {
            let starter = shown_starter.clone();
            linear(name, default_mm, range, " mm").with_value_to_string(Arc::new(move |value_mm| {
                let own_mm = pick(Sizes::of(Starter::ALL[starter.load(Relaxed)]));
                rounded_text(given_size_mm(value_mm, pick(FOLLOWS_STARTER)).unwrap_or(own_mm), 1)
            }))
        };
        let deepest_percent = 100.0 + 100.0 * NOTCH_DEEPENING.end();

        Self {
            head_width: size("Head Width", fit.head_width_value_mm(), HEAD_WIDTH_MM, |sizes| {
                sizes.head_width_mm
            }),
            ear_size: size("Ear Size", fit.ear_size_value_mm(), EAR_SIZE_MM, |sizes| {
                sizes.ear_size_mm
            }),
            ear_tilt: linear("Ear Tilt", fit.ear_tilt_deg, EAR_TILT_DEG, "°"),
            ear_size_difference: linear(
                "Ear Size Left Minus Right",
                fit.ear_size_difference_mm,
                -45.0..=45.0,
                " mm",
            ),
            ear_tilt_difference: linear(
                "Ear Tilt Left Minus Right",
                fit.ear_tilt_difference_deg,
                -60.0..=60.0,
                "°",
            ),
            brightness: linear("Brightness", fit.brightness_db, BRIGHTNESS_DB, " dB"),
            notch_shift: linear(
                "Parametric Notch Shift",
                fit.notch_shift_hz,
                NOTCH_SHIFT_HZ,
                " Hz",
            ),
            notch_depth: linear(
                "Parametric Notch Depth",
                fit.notch_depth_percent,
                0.0..=deepest_percent,
                "%",
            ),
            later: Arc::new(LaterFitParams {
                emphasis: linear("Emphasis", fit.emphasis_percent, 0.0..=100.0, "%"),
            }),
            scaling: EnumParam::new("Scaling", Choice(fit.scaling)),
            starter: EnumParam::new("Starter", Choice(fit.starter)).with_callback(Arc::new(
                move |Choice(starter)| shown_starter.store(starter as usize, Relaxed),
            )),
        }
    }

    /// The values as `values` shows them.
    pub fn read(&self, values: &impl ParamValues) -> Fit {
        Fit {
            starter: values.get(&self.starter).0,
            scaling: values.get(&self.scaling).0,
            head_width_mm: given_size_mm(
                values.number(&self.head_width),
                FOLLOWS_STARTER.head_width_mm,
            ),
            ear_size_mm: given_size_mm(values.number(&self.ear_size), FOLLOWS_STARTER.ear_size_mm),
            ear_tilt_deg: values.number(&self.ear_tilt),
            ear_size_difference_mm: values.number(&self.ear_size_difference),
            ear_tilt_difference_deg: values.number(&self.ear_tilt_difference),
            brightness_db: values.number(&self.brightness),
            notch_shift_hz: values.number(&self.notch_shift),
            notch_depth_percent: values.number(&self.notch_depth),
            emphasis_percent: values.number(&self.later.emphasis),
        }
    }

    /// Asks the host to set every parameter to these values.
    pub(crate) fn write(&self, fit: Fit, editor: &mut impl ParamEditor) {
        editor.set(&self.starter, Choice(fit.starter));
        editor.set(&self.scaling, Choice(fit.scaling));
        editor.set(&self.head_width, fit.head_width_value_mm());
        editor.set(&self.ear_size, fit.ear_size_value_mm());
        editor.set(&self.ear_tilt, fit.ear_tilt_deg);
        editor.set(&self.ear_size_difference, fit.ear_size_difference_mm);
        editor.set(&self.ear_tilt_difference, fit.ear_tilt_difference_deg);
        editor.set(&self.brightness, fit.brightness_db);
        editor.set(&self.notch_shift, fit.notch_shift_hz);
        editor.set(&self.notch_depth, fit.notch_depth_percent);
        editor.set(&self.later.emphasis, fit.emphasis_percent);
    }
}
