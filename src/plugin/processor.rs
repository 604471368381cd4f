//! The audio thread's work, between activation and deactivation.

use super::params::{MAX_INPUTS, sane};
use super::placement::Placement;
use super::shared::{Request, Shared};
use super::worker::Worker;
use crate::error::Result;
use crate::render::engine::Engine;
use crate::space::ears::Ears;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

pub struct Processor {
    shared: Arc<Shared>,
    engine: Engine,
    worker: Worker,
    requested: Request,
    placement: Placement,
    ports: [Option<(u16, bool)>; 2],
    recentre_was: bool,
    /// One engine block, since the host's outputs are also its inputs.
    output: Ears<Vec<f32>>,
    is_offline: bool,
}

impl Processor {
    /// Builds the first filters here, so that the settings apply from the first sample.
    pub fn new(shared: Arc<Shared>, sample_rate_hz: f32, is_offline: bool) -> Result<Self> {
        let requested = shared.request();
        let mut setup = shared.setup(&requested);
        let (engine, designer) = Engine::new(&setup, sample_rate_hz, shared.input_count())
            .or_else(|error| {
                shared.params.settings.report(Some(error));
                setup.listener.sofa = None;
                Engine::new(&setup, sample_rate_hz, shared.input_count())
            })?;
        shared.tail_samples.store(engine.tail_samples() as u32, Relaxed);
        Ok(Self {
            worker: Worker::start(shared.clone(), designer)?,
            requested,
            placement: Placement::new(),
            ports: shared.params.tracker.ports(),
            recentre_was: shared.params.tracker.recentre.value(),
            output: Ears::both(vec![0.0; engine.block_samples()]),
            engine,
            shared,
            is_offline,
        })
    }

    pub fn is_offline(&self) -> bool {
        self.is_offline || self.shared.is_offline.load(Relaxed)
    }

    pub fn reset(&mut self) {
        self.engine.reset();
    }

    /// Replaces the first two channels with the ears, and silences the others.
    pub fn process(&mut self, channels: &mut [&mut [f32]]) {
        let length = channels.first().map_or(0, |channel| channel.len());
        let (mut start, mut wanted) = (0, None);
        while start < length {
            if self.engine.samples_left_in_block() == self.engine.block_samples() {
                // Parameters cannot change during a call, so they are read once.
                let wanted = *wanted.get_or_insert_with(|| self.read_controls());
                self.exchange_filters(wanted);
            }
            let end = length.min(start + self.engine.samples_left_in_block());
            let mut inputs: [&[f32]; MAX_INPUTS] = [&[]; MAX_INPUTS];
            inputs
                .iter_mut()
                .zip(&*channels)
                .for_each(|(input, channel)| *input = &channel[start..end]);
            let Ears { left, right } = &mut self.output;
            self.engine.process(&inputs, &mut left[..end - start], &mut right[..end - start]);
            for (channel, ear) in channels.iter_mut().zip([left, right]) {
                channel[start..end].copy_from_slice(&ear[..end - start]);
            }
            start = end;
        }
        channels.iter_mut().skip(2).for_each(|channel| channel.fill(0.0));
        self.shared.tail_samples.store(self.engine.tail_samples() as u32, Relaxed);
    }

    fn read_controls(&mut self) -> Request {
        let (shared, tracker) = (&self.shared, &self.shared.params.tracker);
        if std::mem::replace(&mut self.ports, tracker.ports()) != self.ports {
            self.worker.wake();
        }
        if !std::mem::replace(&mut self.recentre_was, tracker.recentre.value())
            && self.recentre_was
            && !self.is_offline()
        {
            shared.head_feed().into_iter().for_each(|feed| feed.recentre());
        }
        self.engine.set_head(shared.head(!self.is_offline()));
        self.engine.set_output_gain_db(sane(&shared.params.output_gain));
        self.placement.update(shared, &shared.bed(), &mut self.engine);
        shared.request()
    }

    fn exchange_filters(&mut self, wanted: Request) {
        let is_offline = self.is_offline();
        // A second round is for a result that was still out when the host went offline or reset.
        for _ in 0..2 {
            if let Some(retired) = self.engine.take_retired() {
                self.worker.retire(retired);
            }
            let is_ready = self.engine.is_ready_for_update();
            // Offline, asking only when the answer can be used at once makes the bounce repeatable.
            if wanted != self.requested && (is_ready || !is_offline) && self.worker.submit(wanted) {
                self.requested = wanted;
            }
            let Some(update) = is_ready.then(|| self.worker.take_result(is_offline)).flatten()
            else {
                break;
            };
            if let Err(refused) = self.engine.apply(update) {
                self.worker.retire(refused);
            }
        }
    }
}
