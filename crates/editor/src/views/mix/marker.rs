//! A speaker or an object, as it is drawn in the room.

use super::input::Input;
use crate::sphere::Projected;
use crate::theme::{ACCENT, BACKGROUND, CARD, DIM, LINE, RAISED, TEXT, WARM};
use auricle_plugin::instance::Audibility;
use egui::{Align2, FontId, Painter, Rect, Stroke, StrokeKind, Vec2, vec2};
use nalgebra::Vector3;

const SPEAKER_SIZE: Vec2 = vec2(28.0, 30.0);
pub const OBJECT_SIZE: f32 = 21.0;

/// Objects are drawn inside the ring of speakers, so that neither hides the other.
const OBJECT_SHELL: f32 = 0.62;

/// Keeps a light name readable on the loudest marker.
const BRIGHTEST_FILL: f32 = 0.6;

pub struct Marker {
    pub channel: usize,
    pub input: Input,
    pub point: Vector3<f32>,
    pub place: Projected,
    /// From its place to where it is drawn, if others share that place.
    pub offset: Vec2,
    pub audibility: Audibility,
}

/// How far from the head such an input is drawn.
pub fn shell_radius(input: Input) -> f32 {
    if matches!(input, Input::Object(_)) { OBJECT_SHELL } else { 1.0 }
}

impl Marker {
    pub fn is_object(&self) -> bool {
        matches!(self.input, Input::Object(_))
    }

    pub fn bounds(&self) -> Rect {
        let size = if self.is_object() {
            Vec2::splat(OBJECT_SIZE)
        } else {
            SPEAKER_SIZE * self.place.scale
        };
        Rect::from_center_size(self.place.position + self.offset, size)
    }

    fn text(&self) -> String {
        match self.input {
            Input::Speaker(speaker) => speaker.name().to_owned(),
            Input::Object(index) | Input::Ambisonic(index) => (index + 1).to_string(),
        }
    }

    /// Far ones come first, then objects over speakers, and the selected one above all.
    pub fn sort(markers: &mut [Self], selected_channel: Option<usize>) {
        let height = |marker: &Self| {
            let is_selected = selected_channel == Some(marker.channel);
            marker.place.nearness
                + 3.0 * f32::from(marker.is_object())
                + 9.0 * f32::from(is_selected)
        };
        markers.sort_by(|a, b| height(a).total_cmp(&height(b)));
    }

    /// Objects are round and speakers square. Both glow with their level, which is from 0 to 1.
    pub fn paint(&self, painter: &Painter, level: f32, is_selected: bool) {
        let (colour, rounding) = if self.is_object() { (WARM, OBJECT_SIZE) } else { (ACCENT, 5.0) };
        let is_silenced = self.audibility == Audibility::Silenced;
        let level = if is_silenced { 0.0 } else { level };

        let glow = self.bounds().expand(7.0 * level * level);
        painter.rect_filled(glow, rounding + 6.0, colour.gamma_multiply(0.22 * level));

        let outline = match (is_selected, is_silenced) {
            (true, _) => Stroke::new(2.0, TEXT),
            (_, true) => Stroke::new(1.0, LINE),
            _ => Stroke::new(1.0, colour.gamma_multiply(0.75)),
        };
        let fill =
            if is_silenced { CARD } else { RAISED.lerp_to_gamma(colour, BRIGHTEST_FILL * level) };
        painter.rect(self.bounds(), rounding, fill, outline, StrokeKind::Inside);

        let text_colour = if is_silenced { DIM.gamma_multiply(0.6) } else { TEXT };
        painter.text(
            self.bounds().center(),
            Align2::CENTER_CENTER,
            self.text(),
            FontId::proportional(11.5),
            text_colour,
        );
        if self.audibility == Audibility::Soloed {
            painter.circle_filled(self.bounds().right_top(), 6.5, WARM);
            painter.text(
                self.bounds().right_top(),
                Align2::CENTER_CENTER,
                "S",
                FontId::proportional(10.0),
                BACKGROUND,
            );
        }
    }
}
