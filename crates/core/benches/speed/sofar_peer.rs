//! The renderer of the `sofar` crate.

use crate::scene::{Playback, Renderer, Scene, timed};
use auricle_core::space::orientation::{Orientation, to_room};
use sofar::reader::{Filter, OpenOptions, Sofar};
use sofar::render::{FilterTransition, RendererPlan};
use std::path::Path;

/// It interpolates between measurements and cross-fades, as Auricle does.
pub struct SofarRenderer {
    playback: Playback,
    sofa: Sofar,
    filter: Filter,
    renderers: Vec<sofar::render::Renderer>,
}

impl SofarRenderer {
    pub fn new(sofa: &Path, scene: Scene) -> Self {
        let sofa = OpenOptions::new().sample_rate(scene.rate_hz).open(sofa).unwrap();
        let plan = RendererPlan::builder(sofa.filter_len())
            .with_sample_rate(scene.rate_hz)
            .with_partition_len(scene.block_samples)
            .build()
            .unwrap();
        let renderer = |_| {
            sofar::render::Renderer::builder(&plan)
                .with_filter_transition(FilterTransition::crossfade(scene.block_samples))
                .build()
                .unwrap()
        };

        let mut peer = Self {
            playback: Playback::new(scene),
            filter: Filter::new(sofa.filter_len()),
            renderers: (0..scene.sources).map(renderer).collect(),
            sofa,
        };
        for source in 0..scene.sources {
            peer.place(source);
        }
        peer
    }

    fn place(&mut self, source: usize) {
        let against_head = Orientation::from_degrees(-self.playback.yaw_deg(), 0.0, 0.0);
        let [x, y, z] = to_room(against_head, self.playback.direction(source)).xyz();
        self.sofa.filter(x, y, z, &mut self.filter);
        self.renderers[source].set_filter(&self.filter).unwrap();
    }

    fn next_block(&mut self) {
        let scene = self.playback.scene;
        let moved_sources =
            if scene.is_head_turning { 0..scene.sources } else { self.playback.moving_sources() };
        for source in moved_sources {
            self.place(source);
        }

        let playback = &mut self.playback;
        playback.left.fill(0.0);
        playback.right.fill(0.0);
        for (renderer, input) in self.renderers.iter_mut().zip(&playback.inputs) {
            renderer.process_block_add(input, &mut playback.left, &mut playback.right).unwrap();
        }
        playback.finish_block();
    }
}

impl Renderer for SofarRenderer {
    fn take_turn(&mut self) -> f64 {
        timed(self.playback.scene, || self.next_block())
    }
}
