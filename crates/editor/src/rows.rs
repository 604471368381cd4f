//! Rows of a label and a control. They return what the user did, and change no parameter.

use egui::{ComboBox, DragValue, Label, Response, Sense, Slider, Ui, UiBuilder, UiStackInfo};
use nice_plug::prelude::{FloatParam, Param};

const LABEL_WIDTH: f32 = 96.0;
const VALUE_WIDTH: f32 = 78.0;

const NARROW_TAG: &str = "narrow labels";

/// What the user did to a slider.
pub enum SliderEdit {
    /// Dragged, nudged or typed to this normalized value.
    MovedTo(f32),
    /// Double-clicked its label.
    Reset,
}

/// For rows that stand side by side, and so have nothing to line up with.
pub fn narrow_labels<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) -> R {
    ui.scope_builder(
        UiBuilder::new().ui_stack_info(UiStackInfo::default().with_tag(NARROW_TAG)),
        contents,
    )
    .inner
}

/// A label of fixed width, so that the controls of a card line up. `control` is given the label.
pub fn labelled<R>(
    ui: &mut Ui,
    label: &str,
    help: &str,
    control: impl FnOnce(&mut Ui, &Response) -> R,
) -> R {
    let row = ui.horizontal(|ui| {
        let label = ui.add(Label::new(label).sense(Sense::CLICK)).on_hover_text(help);
        let width = if ui.stack().iter().any(|outer| outer.tags().contains(NARROW_TAG)) {
            0.0
        } else {
            LABEL_WIDTH
        };
        ui.add_space((width - label.rect.width() - ui.spacing().item_spacing.x).max(0.0));
        control(ui, &label)
    });
    row.inner
}

/// A slider with a parameter's range and units, which stands at `normalized`. The rail moves in
/// round steps, and the number in fine ones.
pub fn slider(
    ui: &mut Ui,
    label: &str,
    param: &FloatParam,
    normalized: f32,
    help: &str,
) -> Option<SliderEdit> {
    let help = format!(
        "{help}\nDrag the number for fine steps, or click it to type. Double-click the name to reset."
    );
    let text_of = |normalized: f32| param.normalized_value_to_string(normalized, true);

    labelled(ui, label, &help, |ui, label| {
        let rail_width = ui.available_width() - VALUE_WIDTH - ui.spacing().item_spacing.x;
        let spacing = ui.spacing_mut();
        spacing.slider_width = rail_width.max(30.0);
        spacing.interact_size.x = VALUE_WIDTH;
        spacing.button_padding.x = 2.0;

        let on_rail = rail(ui, param, normalized, &help);
        let typed = number(ui, param, normalized, label, &help);
        if label.double_clicked() {
            return Some(SliderEdit::Reset);
        }

        // Tabbing through the number types it back rounded, which is no change.
        let edited = param.preview_normalized(on_rail.or(typed)?);
        (text_of(edited) != text_of(normalized)).then_some(SliderEdit::MovedTo(edited))
    })
}

/// Of the rail and of the number, in the parameter's unit.
fn steps(param: &FloatParam) -> [f32; 2] {
    match param.unit().trim() {
        "dB" | "mm" => [0.5, 0.1],
        "Hz" => [10.0, 1.0],
        "m" => [0.05, 0.01],
        _ => [1.0, 0.1],
    }
}

/// Returns the value that it was moved to.
fn rail(ui: &mut Ui, param: &FloatParam, normalized: f32, help: &str) -> Option<f32> {
    let mut edited = normalized;
    let slider =
        Slider::new(&mut edited, 0.0..=1.0).show_value(false).trailing_fill(true).smart_aim(false);
    let response = ui.add(slider).on_hover_text(help);
    if edited == normalized {
        return None;
    }

    // An arrow key moves the rail by a pixel, which is no round amount.
    let [step, _] = steps(param);
    let is_by_pointer = response.interact_pointer_pos().is_some();
    let nudged = param.preview_plain(normalized) + step.copysign(edited - normalized);
    Some(step * (if is_by_pointer { param.preview_plain(edited) } else { nudged } / step).round())
}

/// Returns the value that was typed, or that it was dragged to.
fn number(
    ui: &mut Ui,
    param: &FloatParam,
    normalized: f32,
    label: &Response,
    help: &str,
) -> Option<f32> {
    let ([_, step], mut value) = (steps(param), param.preview_plain(normalized));
    let field = DragValue::new(&mut value)
        .speed(step)
        .update_while_editing(false)
        .custom_formatter(|value, _| {
            param.normalized_value_to_string(param.preview_normalized(value as f32), true)
        })
        .custom_parser(|typed| {
            param
                .string_to_normalized_value(typed)
                .map(|normalized| param.preview_plain(normalized).into())
        });
    ui.add(field).labelled_by(label.id).on_hover_text(help).changed().then_some(value)
}

/// A drop-down menu. Returns the index of a newly chosen name.
pub fn menu(
    ui: &mut Ui,
    label: &str,
    names: &[impl AsRef<str>],
    current: usize,
    help: &str,
) -> Option<usize> {
    labelled(ui, label, help, |ui, label_response| {
        let menu = ComboBox::from_id_salt(label)
            .width(ui.available_width())
            .height(560.0)
            .truncate()
            .selected_text(names[current].as_ref());

        let mut chosen = current;
        let shown = menu.show_ui(ui, |ui| {
            for (index, name) in names.iter().enumerate() {
                ui.selectable_value(&mut chosen, index, name.as_ref());
            }
        });
        shown.response.labelled_by(label_response.id).on_hover_text(help);

        (chosen != current).then_some(chosen)
    })
}
