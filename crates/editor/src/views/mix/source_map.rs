//! The room of the Mix tab, with a marker to drag for each speaker and object.

use super::input::Input;
use super::marker::{Marker, OBJECT_SIZE, shell_radius};
use crate::room_drawing;
use crate::session::Session;
use crate::sphere::{Camera, Sphere};
use crate::theme::{ACCENT, DIM, WARM};
use crate::widgets::name_area;
use auricle_core::space::bed::Bed;
use auricle_core::space::direction::vector;
use auricle_core::space::orientation::{Orientation, inverse, to_room};
use auricle_core::space::words::in_words;
use auricle_plugin::instance::Audibility;
use egui::{Painter, Rect, Response, Sense, Ui, Vec2, vec2};
use nalgebra::Vector3;

/// Objects at the very same place are laid out in rows of this many.
const OBJECTS_PER_ROW: usize = 8;

/// The state of the room's picture.
pub struct SourceMap {
    /// Where the room is seen from.
    pub camera: Camera,
    /// The channel whose settings are on show.
    pub selected_channel: Option<usize>,
    pub are_speakers_locked: bool,
    /// Which half of the sphere a drag began on, and stays on.
    is_drag_near: bool,
}

impl Default for SourceMap {
    fn default() -> Self {
        Self {
            camera: Camera::ANGLED,
            selected_channel: None,
            are_speakers_locked: true,
            is_drag_near: true,
        }
    }
}

impl SourceMap {
    /// Fills the space that is left. `levels` has a meter level from 0 to 1 for each channel.
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session<'_>, bed: &Bed, levels: &[f32]) {
        let (area, view) = self.place_view(ui);
        let head = session.instance.tracking.head();
        let markers = self.markers(session, bed, &view, head);
        paint_room(ui.painter(), area, &view, &markers, head);

        for marker in markers {
            let Marker { channel, input, .. } = marker;
            let can_move = marker.is_object() || !self.are_speakers_locked;
            let response = self.interact(ui, &marker, &view);
            if let Some(pointer) =
                response.interact_pointer_pos().filter(|_| can_move && response.dragged())
            {
                let mut direction =
                    view.direction_on_shell(pointer, self.is_drag_near, shell_radius(input));
                if input.is_head_locked(session) {
                    direction = to_room(inverse(head), direction);
                }
                input.move_to(direction, bed, session);
            }

            marker.paint(ui.painter(), levels[channel], self.selected_channel == Some(channel));
            response.on_hover_ui(|ui| {
                let place = input.direction(bed, session).map(in_words).unwrap_or_default();
                ui.label(format!(
                    "{}: {place}.{}",
                    input.name(),
                    if can_move { " Drag to move it." } else { "" }
                ));
            });
        }
    }

    /// Takes the space that is left, where a drag turns the view.
    pub fn place_view(&mut self, ui: &mut Ui) -> (Rect, Sphere) {
        let (area, background) = ui.allocate_exact_size(ui.available_size(), Sense::DRAG);
        self.camera.orbit(background.drag_delta());
        self.camera.pitch_deg = self.camera.pitch_deg.min(0.0);
        (area, room_drawing::view(area, self.camera))
    }

    /// The inputs that have a place, in the order in which to paint them.
    fn markers(
        &self,
        session: &Session<'_>,
        bed: &Bed,
        view: &Sphere,
        head: Orientation,
    ) -> Vec<Marker> {
        let marker = |(channel, audibility)| {
            let input = Input::of(bed, channel);
            let direction = input.direction(bed, session)?;
            let direction =
                if input.is_head_locked(session) { to_room(head, direction) } else { direction };
            let point = vector(direction) * shell_radius(input);
            Some(Marker {
                channel,
                input,
                point,
                place: view.project(point),
                offset: Vec2::ZERO,
                audibility,
            })
        };
        let mut markers: Vec<_> =
            session.instance.audibility(bed).enumerate().filter_map(marker).collect();
        spread_out_objects(&mut markers);

        Marker::sort(&mut markers, self.selected_channel);
        markers
    }

    /// Selects the marker on a click, or at the start of a drag.
    fn interact(&mut self, ui: &Ui, marker: &Marker, view: &Sphere) -> Response {
        let id = ui.make_persistent_id(marker.channel);
        let response = ui.interact(marker.bounds(), id, Sense::CLICK | Sense::DRAG);
        let state = if marker.audibility == Audibility::Soloed { ", soloed" } else { "" };
        name_area(&response, &format!("{} marker{state}", marker.input.name()));

        if response.clicked() || response.drag_started() {
            self.selected_channel = Some(marker.channel);

            // From above, a drag stays over the ears. Otherwise it stays on the half that it is on.
            let miss = |is_near: bool| {
                let shell = shell_radius(marker.input);
                (vector(view.direction_on_shell(marker.place.position, is_near, shell)) * shell
                    - marker.point)
                    .norm()
            };
            self.is_drag_near = if self.camera == Camera::TOP {
                marker.point.z > -0.01
            } else {
                miss(true) <= miss(false)
            };
        }
        response
    }
}

/// Everything but the markers themselves.
pub fn paint_room(
    painter: &Painter,
    area: Rect,
    view: &Sphere,
    markers: &[Marker],
    head: Orientation,
) {
    room_drawing::paint(painter, area, view);
    for marker in markers {
        room_drawing::paint_stand(
            painter,
            view,
            marker.point,
            if marker.is_object() { WARM } else { ACCENT },
        );
    }
    room_drawing::paint_stand(painter, view, Vector3::zeros(), DIM);
    view.paint_head(painter, head);
}

/// Every object starts straight ahead, where only the first could otherwise be seen or dragged.
fn spread_out_objects(markers: &mut [Marker]) {
    let points: Vec<_> =
        markers.iter().map(|marker| marker.is_object().then_some(marker.point)).collect();
    for (index, marker) in markers.iter_mut().enumerate().filter(|(_, marker)| marker.is_object()) {
        let count_among = |points: &[Option<Vector3<f32>>]| {
            points.iter().flatten().filter(|&point| (point - marker.point).norm() < 0.01).count()
        };
        let (rank, row_length) =
            (count_among(&points[..index]), count_among(&points).clamp(1, OBJECTS_PER_ROW));
        let column = (rank % row_length) as f32 - (row_length - 1) as f32 / 2.0;
        marker.offset = vec2(column, (rank / row_length) as f32) * (OBJECT_SIZE + 1.0);
    }
}
