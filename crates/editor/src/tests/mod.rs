//! Each flow of the editor, end to end: real widgets, real parameters and the real audio path.

mod application;
mod calibration;
mod headphones;
mod host;
mod listener;
mod measuring;
mod mix;
mod monitor;
mod saving;
mod size_sliders;
mod tracking;

use crate::app::App;
use crate::file_chooser::PathPrompt;
use crate::{theme, window};
use auricle_core::listener::profile::Listener;
use auricle_core::listener::store::Store;
use auricle_core::render::room::recipe::Room;
use auricle_core::render::setup::Setup;
use auricle_plugin::choice::Choice;
use auricle_plugin::instance::Instance;
use auricle_plugin::processor::{Processor, Transport};
use auricle_plugin::request::Request;
use egui::accesskit::Role;
use egui::{Key, Pos2};
use egui_kittest::kittest::{NodeT, Queryable};
use egui_kittest::{Harness, Node};
use host::Host;
use nice_plug::prelude::{Param, ParamSetter};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

const RATE_HZ: f32 = 48_000.0;
const FRAME_S: f32 = 0.1;
const FRAME_SAMPLES: usize = 4800;
const TIMEOUT: Duration = Duration::from_secs(30);

/// An open window and its audio thread in step, with a preset folder of their own.
struct Rig {
    harness: Harness<'static, App>,
    processor: Processor,
    instance: Arc<Instance>,
    host: Arc<Host>,
    folder: tempfile::TempDir,
    transport: Transport,
    /// The level of a constant signal on the first input, which stands for the mix.
    mix: f32,
    /// The last frame's left output.
    heard: Vec<f32>,
}

impl Rig {
    /// In the dry room, so that the output is easy to predict.
    fn new(input_count: usize) -> Self {
        Self::of(Instance::new(None, input_count))
    }

    fn of(instance: Instance) -> Self {
        let instance = Arc::new(instance);
        let host = Arc::new(Host::new());
        ParamSetter::new(&*host).set_parameter(&instance.params.room, Choice(Room::Dry));

        let folder = tempfile::tempdir().unwrap();
        let app =
            App::new(instance.clone(), PathPrompt::TextField, Ok(Store::at(folder.path().into())));

        let editor_host = host.clone();
        let show = move |ui: &mut egui::Ui, app: &mut App| {
            theme::apply(ui.ctx());
            app.show(ui, &ParamSetter::new(&*editor_host));
        };
        let harness = Harness::builder()
            .with_size(window::DEFAULT_SIZE)
            .with_step_dt(FRAME_S)
            .build_ui_state(show, app);

        let processor = Processor::new(instance.clone(), RATE_HZ).unwrap();
        let mut rig = Self {
            harness,
            processor,
            instance,
            host,
            folder,
            transport: Transport::default(),
            mix: 0.0,
            heard: Vec::new(),
        };
        rig.run(2);
        rig
    }

    /// One frame of audio, without the window.
    fn process(&mut self) {
        let mut channels = vec![vec![0.0; FRAME_SAMPLES]; self.instance.bus.input_count()];
        channels[0].fill(self.mix);

        let mut buffers: Vec<_> = channels.iter_mut().map(Vec::as_mut_slice).collect();
        self.processor.process(&mut buffers, self.transport);
        self.heard = channels.swap_remove(0);
    }

    /// Tenths of a second, of both the window and the audio.
    fn run(&mut self, frames: usize) -> &mut Self {
        for _ in 0..frames {
            self.harness.step();
            if self.host.is_processing.load(Relaxed) {
                self.process();
            }
        }
        self
    }

    /// Runs frames while another thread does its work.
    #[track_caller]
    fn until(&mut self, is_done: impl Fn(&Self) -> bool) -> &mut Self {
        let start = Instant::now();
        self.run(1);
        while !is_done(self) {
            assert!(start.elapsed() < TIMEOUT, "it never happened:\n{:?}", self.harness.root());
            std::thread::sleep(Duration::from_millis(5));
            self.run(1);
        }
        self.run(2)
    }

    /// The last widget with exactly this label, or else the last whose label contains it.
    #[track_caller]
    fn node<'a>(&'a self, label: &'a str) -> Node<'a> {
        let exact = self.harness.query_all_by_label(label).last();
        exact.unwrap_or_else(|| self.harness.get_all_by_label_contains(label).last().unwrap())
    }

    fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    #[track_caller]
    fn click(&mut self, label: &str) -> &mut Self {
        self.node(label).click();
        self.run(2)
    }

    fn click_at(&mut self, position: Pos2) -> &mut Self {
        self.harness.hover_at(position);
        self.harness.drag_at(position);
        self.harness.drop_at(position);
        self.run(2)
    }

    fn press(&mut self, key: Key) -> &mut Self {
        self.harness.key_press(key);
        self.run(2)
    }

    #[track_caller]
    fn choose(&mut self, menu: &str, choice: &str) -> &mut Self {
        self.harness.get_by_role_and_label(Role::ComboBox, menu).click();
        self.run(2).node(choice).scroll_to_me();
        self.run(4).click(choice)
    }

    #[track_caller]
    fn type_into(&mut self, label: &str, text: &str) -> &mut Self {
        let is_field = |node: &Node<'_>| {
            matches!(node.accesskit_node().role(), Role::SpinButton | Role::TextInput)
        };
        let field = self.harness.get_all_by_label_contains(label).find(is_field).unwrap().rect();
        self.click_at(field.center());

        self.harness.key_press_modifiers(egui::Modifiers::COMMAND, Key::A);
        self.harness.event(egui::Event::Text(text.to_owned()));
        self.press(Key::Enter)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Answers a file question, and waits for the work.
    fn give_file(&mut self, name: &str) -> &mut Self {
        let path = self.path(name);
        self.run(2).type_into("full path", path.to_str().unwrap());
        self.until(|rig| !rig.harness.state().window.files.is_working())
    }

    /// The listener that the engine is given.
    fn listener(&self) -> Listener {
        self.setup().listener
    }

    fn setup(&self) -> Setup {
        Request::now(&self.instance).setup(&self.instance)
    }

    fn store(&self) -> Store {
        Store::at(self.folder.path().into())
    }

    fn gestures_of(&self, param: &impl Param) -> Vec<&'static str> {
        self.host.gestures_of(param)
    }

    /// Whether the output is the constant mix, and nothing else. At 0 Hz each ear gets -3 dB.
    fn hears_only_the_mix(&self) -> bool {
        self.heard.iter().all(|sample| (sample / self.mix - 0.707).abs() < 0.05)
    }
}
