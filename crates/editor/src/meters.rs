//! The peak meters: their ballistics, and the output meter with its clip light.

use crate::repaint::FRAME_PERIOD;
use crate::theme::{ACCENT, ALERT, BACKGROUND, DIM, LINE, WARM};
use crate::widgets::lit_button;
use auricle_core::space::ears::{Ear, Ears};
use auricle_plugin::meters::Meters;
use auricle_plugin::params::MAX_INPUTS;
use egui::{Align2, FontId, Painter, Rect, Sense, Stroke, Ui, pos2, vec2};

const RANGE_DB: f32 = 60.0;
const FALL_DB_PER_S: f32 = 45.0;

/// Above this level, which is -6 dBFS, a bar changes colour.
const WARNING_LEVEL: f32 = 0.9;

const CLIP_HELP: &str = "Lights when the output has passed full scale. Click to clear it.";
const OUTPUT_HELP: &str = "The output's peak level, left and right, from -60 dB to full scale";

/// What the meters show. A level runs from 0 at -60 dBFS to 1 at full scale.
pub struct MeterLevels {
    inputs: [f32; MAX_INPUTS],
    outputs: Ears<f32>,
    /// The limiter's gain reduction, in dB.
    pub reduction_db: f32,
    has_clipped: bool,
    last_update_s: f64,
}

impl Default for MeterLevels {
    fn default() -> Self {
        Self {
            inputs: [0.0; MAX_INPUTS],
            outputs: Ears::both(0.0),
            reduction_db: 0.0,
            has_clipped: false,
            last_update_s: 0.0,
        }
    }
}

impl MeterLevels {
    /// The level of each input channel.
    pub fn inputs(&self) -> &[f32] {
        &self.inputs
    }

    /// Takes the peaks since the last frame, and asks for more frames until all have fallen.
    pub fn update(&mut self, ui: &Ui, peaks: &Meters, now_s: f64) {
        let elapsed_s = (now_s - self.last_update_s) as f32;
        self.last_update_s = now_s;

        for (level, peak) in self.inputs.iter_mut().zip(&peaks.inputs) {
            *level = next_level(*level, peak.take(), elapsed_s);
        }
        for ear in Ear::BOTH {
            let peak = peaks.outputs[ear].take();
            self.has_clipped |= peak > 1.0;
            self.outputs[ear] = next_level(self.outputs[ear], peak, elapsed_s);
        }

        self.reduction_db =
            (self.reduction_db - FALL_DB_PER_S / 3.0 * elapsed_s).max(peaks.reduction_db.take());

        let has_input = self.inputs.iter().any(|&level| level > 0.0);
        let has_output = self.outputs != Ears::both(0.0);
        if has_input || has_output {
            ui.ctx().request_repaint_after(FRAME_PERIOD * 2);
        }
    }

    /// Draws the clip light, and a bar for each ear.
    pub fn show_output(&mut self, ui: &mut Ui) {
        let clip_light = lit_button("CLIP", self.has_clipped, ALERT).selected(self.has_clipped);
        if ui.add(clip_light).on_hover_text(CLIP_HELP).clicked() {
            self.has_clipped = false;
        }

        let size = vec2(ui.available_width().min(210.0), 26.0);
        let (area, response) = ui.allocate_exact_size(size, Sense::hover());
        response.on_hover_text(OUTPUT_HELP);

        for (level, top) in [(self.outputs.left, 0.0), (self.outputs.right, 7.0)] {
            let bar = Rect::from_min_size(area.min + vec2(0.0, top), vec2(area.width(), 5.0));
            let lit = bar.with_max_x(bar.left() + level * bar.width());
            let colour = if level > WARNING_LEVEL { WARM } else { ACCENT };
            ui.painter().rect_filled(bar, 2, BACKGROUND);
            ui.painter().rect_filled(lit, 2, colour);
        }
        paint_scale(
            ui.painter(),
            area.with_max_y(area.top() + 12.0),
            -RANGE_DB,
            &[-48, -36, -24, -12, -6, 0],
        );
    }
}

/// Marks and numbers under a bar that runs from `lowest_db` to 0.
pub fn paint_scale(painter: &Painter, bar: Rect, lowest_db: f32, marks_db: &[i32]) {
    for &mark_db in marks_db {
        let x = bar.right() - bar.width() * mark_db as f32 / lowest_db;
        painter.vline(x, bar.bottom()..=bar.bottom() + 3.0, Stroke::new(1.0, LINE));
        painter.text(
            pos2(x, bar.bottom() + 3.0),
            Align2::CENTER_TOP,
            mark_db,
            FontId::proportional(10.0),
            DIM,
        );
    }
}

/// An instant attack, and a release that is linear in decibels:
///
/// `level = max(level - elapsed * fall / range, 1 + 20 log10(peak) / range)`
pub fn next_level(level: f32, peak: f32, elapsed_s: f32) -> f32 {
    let fallen = level - FALL_DB_PER_S / RANGE_DB * elapsed_s;
    let peak_level = 1.0 + 20.0 * peak.log10() / RANGE_DB;
    fallen.max(peak_level).clamp(0.0, 1.0)
}
