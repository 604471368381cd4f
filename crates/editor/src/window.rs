//! Opening the editor in the host's window.

use crate::app::App;
use crate::bars::tabs::ZOOMS_PERCENT;
use crate::file_chooser::PathPrompt;
use crate::repaint::FRAME_PERIOD;
use crate::system_window::{Shared, Watcher};
use crate::theme;
use auricle_core::listener::store::Store;
use auricle_plugin::instance::Instance;
use auricle_plugin::sync::lock;
use egui::{Vec2, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::ResizeHint;
use nice_plug::editor::dpi::LogicalSize;
use nice_plug_egui::resizable_window::ResizableWindow;
use nice_plug_egui::{
    EguiEditor, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier, baseview,
};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// The size at which the window first opens.
pub const DEFAULT_SIZE: Vec2 = vec2(1120.0, 740.0);
pub const MIN_SIZE: Vec2 = vec2(1020.0, 640.0);

/// The editor of one plugin instance, whether it is open or not.
pub struct Window {
    instance: Arc<Instance>,
    /// Made anew each time the window opens, which ends whatever was under way when it closed.
    open: Option<OpenWindow>,
    shared: Arc<Shared>,
}

struct OpenWindow {
    app: App,
    host: GuiContext,
    _watcher: Option<Watcher>,
}

/// The editor to give the host for `instance`.
pub fn create(instance: Arc<Instance>) -> Option<EguiEditor<Window>> {
    // An idle window draws no frames, so the audio thread needs a way to ask for one.
    let notifier = RepaintNotifier::new();
    let shared = Arc::new(Shared::default());
    let (redraw, seen) = (notifier.clone(), shared.clone());
    let _ = instance
        .meters
        .redraw
        .set(Box::new(move || redraw.request_repaint_with(!seen.is_hidden.load(Relaxed))));

    let min_size = LogicalSize::new(MIN_SIZE.x, MIN_SIZE.y);
    let settings = EguiNiceSettings::new()
        .with_tile("Auricle")
        .with_resize_hint(ResizeHint::resizable().with_min_logical_size(min_size))
        .with_repaint_poll_interval(FRAME_PERIOD);
    let state = EguiEditorState::from_size(
        LogicalSize::new(DEFAULT_SIZE.x, DEFAULT_SIZE.y),
        preferred_zoom(),
    );

    nice_plug_egui::create_egui_editor(
        state,
        notifier,
        settings,
        Window { instance, open: None, shared },
    )
}

pub fn preferred_zoom() -> f32 {
    let preferences = Store::of_user().and_then(|store| store.preferences()).unwrap_or_default();
    preferences
        .zoom_percent
        .filter(|percent| ZOOMS_PERCENT.contains(percent))
        .map_or(1.0, |percent| percent as f32 / 100.0)
}

impl NiceEguiApp for Window {
    fn build(
        &mut self,
        context: egui::Context,
        host: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), baseview::HandlerError> {
        theme::apply(&context);
        // These keys are the host's. Ctrl+Q would destroy the editor for good.
        context.options_mut(|options| {
            options.quit_shortcuts.clear();
            options.zoom_with_keyboard = false;
        });

        self.open = None;
        self.shared.has_drawn.store(false, Relaxed);
        let (instance, shared) = (self.instance.clone(), self.shared.clone());
        let on_news = move || {
            if shared.is_hidden.load(Relaxed) {
                instance.audition.stop();
            } else {
                instance.meters.request_redraw();
            }
        };
        let watcher = Watcher::start(frame, self.shared.clone(), on_news);
        let app = App::new(self.instance.clone(), PathPrompt::SystemDialog, Store::of_user());
        self.open = Some(OpenWindow { app, host, _watcher: watcher });
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        let Some(OpenWindow { app, host, .. }) = &mut self.open else { return };
        self.shared.has_drawn.store(true, Relaxed);
        // A frame with nothing in it asks for no other.
        if self.shared.is_hidden.load(Relaxed) {
            return;
        }
        app.dropped_file = lock(&self.shared.dropped_file).take();

        ResizableWindow::new("window").min_size(MIN_SIZE).show(ui, |ui| {
            app.show_contained(ui, &host.param_setter());
        });

        let claim = app.key_claim(ui);
        frame.set_key_capture(claim.capture());
        *lock(&self.shared.key_claim) = claim;
    }
}
