//! The editor in the application's own window.

use crate::app::App;
use crate::file_chooser::PathPrompt;
use crate::repaint::FRAME_PERIOD;
use crate::theme;
use crate::window::{DEFAULT_SIZE, MIN_SIZE, preferred_zoom};
use crate::window_state::Tab;
use auricle_core::listener::store::Store;
use auricle_plugin::sync::lock;
use auricle_standalone::parameters::DirectHost;
use auricle_standalone::station::Station;
use egui::{Context, Ui, Vec2, vec2};
use nice_plug::prelude::ParamSetter;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// For the bar that a plugin does not have.
const TRANSPORT_SIZE: Vec2 = vec2(0.0, 40.0);

/// What the application's window shows.
pub struct Standalone {
    app: App,
    host: DirectHost,
}

impl Standalone {
    /// The size to open at, and the smallest that it may have.
    pub fn window_sizes(station: &Station) -> [Vec2; 2] {
        let [usual, smallest] =
            [DEFAULT_SIZE, MIN_SIZE].map(|size| (size + TRANSPORT_SIZE) * preferred_zoom());
        let remembered = lock(&station.choices).window_size.map(Vec2::from);
        [remembered.map_or(usual, |size| size.clamp(smallest, Vec2::splat(8000.0))), smallest]
    }

    /// It opens `file`, if there is one. At the first start, it shows the Audio tab.
    pub fn new(context: &Context, station: Arc<Station>, file: Option<PathBuf>) -> Self {
        theme::apply(context);
        context.set_zoom_factor(preferred_zoom());
        context.options_mut(|options| options.zoom_with_keyboard = false);
        pass_on_redraws(context, &station);

        let mut app =
            App::new(station.instance.clone(), PathPrompt::SystemDialog, Store::of_user());
        if lock(&station.choices).window_size.is_none() {
            app.window.tab = Tab::Audio;
        }
        station.look_for_devices();
        let host = DirectHost(station.instance.params.clone());
        (app.window.station, app.dropped_file) = (Some(station), file);
        Self { app, host }
    }

    /// Draws one frame, and acts on its input.
    pub fn show(&mut self, ui: &mut Ui) {
        if let Some(path) =
            ui.input(|input| input.raw.dropped_files.first().map(|file| file.path().to_owned()))
        {
            self.app.dropped_file = Some(path);
        }
        if let Some(station) = &self.app.window.station {
            let size = ui.ctx().content_rect().size() * ui.ctx().zoom_factor();
            lock(&station.choices).window_size = Some(size.round().into());
        }
        self.app.show_contained(ui, &ParamSetter::new(&self.host));
    }
}

/// Asking egui for a frame takes a lock, which the audio thread must not, so a thread does it.
fn pass_on_redraws(context: &Context, station: &Station) {
    let is_wanted = Arc::new(AtomicBool::new(false));
    let (context, flag) = (context.clone(), Arc::downgrade(&is_wanted));
    let _ = station.instance.meters.redraw.set(Box::new(move || is_wanted.store(true, Relaxed)));

    std::thread::spawn(move || {
        while let Some(is_wanted) = flag.upgrade() {
            if is_wanted.swap(false, Relaxed) {
                context.request_repaint();
            }
            std::thread::sleep(FRAME_PERIOD);
        }
    });
}
