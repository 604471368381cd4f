//! The application's window.

use crate::start;
use anyhow::{Result, anyhow};
use auricle_editor::Standalone;
use auricle_standalone::supervisor::Supervisor;
use eframe::egui::{Ui, ViewportBuilder, ViewportCommand};
use eframe::{App, CreationContext, Frame, NativeOptions};
use std::path::PathBuf;

struct Window {
    editor: Standalone,
    supervisor: Option<Supervisor>,
}

impl App for Window {
    fn ui(&mut self, ui: &mut Ui, _: &mut Frame) {
        self.editor.show(ui);
    }

    /// On macOS, Quit ends the process without a return from the event loop.
    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        self.supervisor = None;
    }
}

pub fn run(file: Option<PathBuf>) -> Result<()> {
    let (station, memory) = start::recall()?;
    let [size, smallest] = Standalone::window_sizes(&station);
    let viewport = ViewportBuilder::default().with_inner_size(size).with_min_inner_size(smallest);

    let open = |creation: &CreationContext<'_>| {
        let context = creation.egui_ctx.clone();
        ctrlc::set_handler(move || {
            context.send_viewport_cmd(ViewportCommand::Close);
            context.request_repaint();
        })?;

        let editor = Standalone::new(&creation.egui_ctx, station.clone(), file);
        let supervisor = Some(Supervisor::start(station, memory)?);
        Ok(Box::new(Window { editor, supervisor }) as Box<dyn App>)
    };
    eframe::run_native(
        "Auricle",
        NativeOptions { viewport, ..NativeOptions::default() },
        Box::new(open),
    )
    .map_err(|cause| anyhow!("the window could not be opened, so try --no-window: {cause}"))
}
