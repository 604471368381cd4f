//! The audio thread's work, between activation and deactivation.

use crate::audition::Player;
use crate::edge::Edge;
use crate::instance::Instance;
use crate::loudness::LoudnessMeters;
use crate::monitor::Monitor;
use crate::params::MAX_INPUTS;
use crate::placement::Placement;
use crate::problems::Origin;
use crate::request::Request;
use crate::scales::checked_value;
use crate::sweep_watch::SweepWatch;
use crate::tracker_params::WantedPorts;
use crate::worker::{Job, Product, Worker};
use auricle_core::dsp::{gain_from_db, peak};
use auricle_core::error::{Error, ErrorKind, Result};
use auricle_core::formats::audio::SAMPLE_RATES_HZ;
use auricle_core::render::engine::{self, Engine};
use auricle_core::render::source::Source;
use auricle_core::space::downmix::DOWNMIX_SPEAKERS;
use auricle_core::space::ears::{Ear, Ears};
use auricle_core::space::orientation::{Orientation, rotation};
use auricle_core::space::speaker::Speaker;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// Less than these is not worth drawing the editor for.
const QUIETEST_SHOWN_PEAK: f32 = 1e-3;
const SMALLEST_SHOWN_TURN_RAD: f32 = 0.01;

/// What the host is doing during a block.
#[derive(Debug, Clone, Copy, Default)]
pub struct Transport {
    /// Whether its transport rolls.
    pub is_playing: bool,
    /// Whether it records.
    pub is_recording: bool,
}

/// A file's inputs, and the frame of them at which a call starts.
type ProgrammeSamples<'a> = (&'a [Vec<f32>], usize);

#[derive(Clone, Copy, PartialEq)]
enum Health {
    Running,
    /// The engine may be half way through anything, so it is never used again.
    Panicked,
    /// A new engine has been asked for. If none comes, this state is the last.
    Restarting,
}

/// An active instance's engine, and its link to the worker.
///
/// Only [`Processor::new`] and dropping one allocate or free. Nothing else blocks, except to wait
/// for the worker while the host renders offline.
pub struct Processor {
    instance: Arc<Instance>,
    engine: Box<Engine>,
    health: Health,
    worker: Worker,
    /// What the engine plays, or the worker is computing.
    requested: Request,
    sweep_watch: SweepWatch,
    placement: Placement,
    monitor: Monitor,
    player: Player,
    /// One engine block, since the host's outputs are also its inputs.
    output: Ears<Vec<f32>>,
    /// One engine block, for the inputs of a file that is paused.
    silence: Vec<f32>,
    /// The head as the editor last drew it.
    shown_head: Orientation,
    playing: Edge<bool>,
    passing_export: Edge<bool>,
    recentre: Edge<bool>,
    ports: Edge<WantedPorts>,
}

impl Processor {
    /// Builds the first filters here, so that the settings apply from the first sample.
    ///
    /// At a sample rate that the engine cannot run at, it says so and stays bypassed. Hosts take a
    /// refusal as a broken plugin.
    pub fn new(instance: Arc<Instance>, host_rate_hz: f32) -> Result<Self> {
        let sample_rate_hz = host_rate_hz.max(*SAMPLE_RATES_HZ.start()).min(*SAMPLE_RATES_HZ.end());
        let is_rate_unusable = sample_rate_hz != host_rate_hz;
        let message = format!(
            "the sample rate of {host_rate_hz} Hz is outside 8 to 384 kHz, so Auricle is bypassed"
        );
        instance.problems.set(
            Origin::Rate,
            is_rate_unusable.then(|| Error::new(ErrorKind::Unsupported, message)),
        );

        instance.audition.stop();
        instance.link.synchronize();
        let (meters, tap) = LoudnessMeters::new(&instance, sample_rate_hz)?;
        let requested = Request::now(&instance);
        let (worker, engine) = Worker::start(instance.clone(), requested, meters, sample_rate_hz)?;
        instance.bus.set_tail_samples(engine.tail_samples() as u32);

        let tracker = &instance.params.tracker;
        Ok(Self {
            health: Health::Running,
            worker,
            requested,
            sweep_watch: SweepWatch::new(
                requested.fit.head_width_mm,
                engine.block_samples() as f32 / sample_rate_hz,
            ),
            placement: Placement::new(&instance),
            monitor: Monitor::new(
                &instance,
                tap,
                engine.block_samples(),
                sample_rate_hz,
                is_rate_unusable,
            ),
            player: Player::new(&instance.audition, sample_rate_hz),
            output: Ears::both(vec![0.0; engine.block_samples()]),
            silence: vec![0.0; engine.block_samples()],
            shown_head: Orientation::default(),
            playing: Edge::new(false),
            passing_export: Edge::new(false),
            recentre: Edge::new(tracker.recentre.value()),
            ports: Edge::new(tracker.wanted_ports()),
            engine,
            instance,
        })
    }

    /// Runs one call from the host, and returns whether it ran to its end. If not, the host must be
    /// given silence. After a panic, nothing runs until the worker has built a new engine.
    pub fn guarded(&mut self, work: impl FnOnce(&mut Self)) -> bool {
        if self.health != Health::Running {
            self.recover();
        }
        if self.health != Health::Running {
            return false;
        }

        let has_finished = catch_unwind(AssertUnwindSafe(|| work(self))).is_ok();
        if !has_finished {
            self.health = Health::Panicked;
        }
        has_finished
    }

    /// Takes the next step toward a new engine.
    fn recover(&mut self) {
        let should_wait = self.instance.bus.is_offline();
        if self.health == Health::Panicked {
            // Whatever is still out was made for the old engine.
            if let Some(product) = self.worker.take_product(should_wait) {
                self.worker.retire(product);
            }
            if self.worker.is_busy() {
                return;
            }
            self.requested = Request::now(&self.instance);
            self.worker.submit(Job::Restart(self.requested));
            self.health = Health::Restarting;
        }

        if let Some(Product::Engine(engine)) = self.worker.take_product(should_wait) {
            let broken = std::mem::replace(&mut self.engine, engine);
            self.worker.retire(Product::Engine(broken));
            self.placement.forget_engine();
            self.health = Health::Running;
        }
    }

    /// Forgets all sound, as when the transport jumps.
    pub fn reset(&mut self) {
        self.engine.reset();
        self.monitor.reset();
        self.sweep_watch.reset(Request::now(&self.instance).fit.head_width_mm);
    }

    /// The limiter's delay, while it is on.
    pub fn latency_samples(&self) -> u32 {
        self.monitor.latency_samples(&self.instance) as u32
    }

    /// Replaces the first two channels with the ears and silences the others, unless it is bypassed.
    pub fn process(&mut self, channels: &mut [&mut [f32]], transport: Transport) {
        self.process_from::<{ MAX_INPUTS + DOWNMIX_SPEAKERS.len() }>(None, channels, transport);
    }

    /// Says what one of a file's inputs is, from the engine's next block on.
    pub fn place_programme(&mut self, input: usize, source: Source, speaker: Option<Speaker>) {
        self.placement.programme.set_source(input, source, speaker);
    }

    /// Renders a file in place of the bus: `inputs` from `first_frame` on, or silence if there are none.
    pub fn process_programme(
        &mut self,
        inputs: &[Vec<f32>],
        first_frame: usize,
        ears: Ears<&mut [f32]>,
    ) {
        let programme = Some((inputs, first_frame));
        self.process_from::<{ engine::MAX_INPUTS }>(
            programme,
            &mut [ears.left, ears.right],
            Transport::default(),
        );
    }

    /// `MOST_INPUTS` sizes a list on the stack, which a host's short blocks should not pay for.
    fn process_from<const MOST_INPUTS: usize>(
        &mut self,
        programme: Option<ProgrammeSamples<'_>>,
        channels: &mut [&mut [f32]],
        transport: Transport,
    ) {
        let length = channels.first().map_or(0, |channel| channel.len());
        let has_started = self.playing.rose(transport.is_playing);
        let may_be_bouncing =
            has_started || transport.is_recording || self.instance.bus.is_offline();
        self.player.follow(&self.instance.audition, length, may_be_bouncing);

        // Not one binaural sample may reach an export that is to pass through, so there is no fade.
        if self.passing_export.rose(Monitor::is_passing_export(&self.instance)) {
            self.reset();
        }
        self.render::<MOST_INPUTS>(programme, channels, length);

        if let [left, right, ..] = channels {
            self.meter(&Ears { left: &mut **left, right: &mut **right });
        }
        let latency_samples = self.latency_samples();
        self.instance.bus.set_tail_samples(self.engine.tail_samples() as u32 + latency_samples);
    }

    /// Goes one engine block at a time, since changes fall on the engine's grid.
    fn render<const MOST_INPUTS: usize>(
        &mut self,
        programme: Option<ProgrammeSamples<'_>>,
        channels: &mut [&mut [f32]],
        length: usize,
    ) {
        let (mut start, mut wanted) = (0, None);
        while start < length {
            if self.engine.samples_left_in_block() == self.engine.block_samples() {
                // Parameters cannot change during a call, so they are read once.
                let mut wanted = *wanted.get_or_insert_with(|| self.read_controls());
                wanted.is_sweeping = self.sweep_watch.observe(wanted.fit.head_width_mm);
                self.exchange_filters(wanted);
                self.monitor.begin_block(&self.instance);
            }

            let end = length.min(start + self.engine.samples_left_in_block());
            self.render_span::<MOST_INPUTS>(programme, channels, start..end);
            start = end;
        }
    }

    fn render_span<const MOST_INPUTS: usize>(
        &mut self,
        programme: Option<ProgrammeSamples<'_>>,
        channels: &mut [&mut [f32]],
        span: Range<usize>,
    ) {
        let Self { instance, engine, monitor, player, output, silence, .. } = self;
        let input_count = instance.bus.source_count();
        let mut inputs: [&[f32]; MOST_INPUTS] = [&[]; _];
        if let Some((samples, first_frame)) = programme {
            for (index, input) in inputs[..input_count].iter_mut().enumerate() {
                *input = &samples
                    .get(index)
                    .map_or(&silence[..], |samples| &samples[first_frame + span.start..])
                    [..span.len()];
            }
        } else {
            for (input, channel) in inputs[..input_count].iter_mut().zip(&*channels) {
                *input = &channel[span.clone()];
            }
        }

        monitor.take_inputs(
            &inputs[..input_count],
            engine.block_samples() - engine.samples_left_in_block(),
        );
        for (input, speaker) in inputs[input_count..].iter_mut().zip(monitor.downmix_speakers()) {
            *input = speaker;
        }

        let mut ears =
            Ears { left: &mut output.left[..span.len()], right: &mut output.right[..span.len()] };
        engine.process(&inputs, ears.left, ears.right);
        monitor.shape(instance, &mut ears);
        player.process(
            &instance.audition,
            gain_from_db(checked_value(&instance.params.output_gain)),
            &mut ears,
        );
        monitor.write_outputs(
            &mut ears,
            channels.iter_mut().map(|channel| &mut channel[span.clone()]),
        );
    }

    fn meter(&mut self, output: &Ears<&mut [f32]>) {
        let meters = &self.instance.meters;
        meters.blocks.fetch_add(1, Relaxed);
        if !self.instance.bus.is_offline() {
            meters.real_time_samples.fetch_add(output.left.len() as u64, Relaxed);
        }

        let outputs = Ear::BOTH.map(|ear| (&meters.outputs[ear], peak(output[ear])));
        let inputs = (0..self.instance.bus.input_count())
            .map(|input| (&meters.inputs[input], self.engine.take_peak(input)));
        let mut loudest = 0f32;
        for (meter, peak) in outputs.into_iter().chain(inputs) {
            meter.raise(peak);
            loudest = loudest.max(peak);
        }

        if loudest > QUIETEST_SHOWN_PEAK {
            meters.request_redraw();
        }
    }

    /// Passes on whatever the engine can take at once, and returns what it needs the worker for.
    fn read_controls(&mut self) -> Request {
        let must_change_link = self.instance.link.exchange_parameters();
        self.follow_head();

        let params = &self.instance.params;
        let have_ports_changed = self.ports.changed(params.tracker.wanted_ports());
        if have_ports_changed || must_change_link {
            self.worker.wake();
        }
        self.engine.set_output_gain_db(checked_value(&params.output_gain));
        self.engine.set_room_amount(checked_value(&params.room_amount) / 100.0);
        self.placement.update(&self.instance, &mut self.engine, &mut self.monitor);
        Request::now(&self.instance)
    }

    fn follow_head(&mut self) {
        let Instance { params, tracking, bus, meters, .. } = &*self.instance;
        // A bounce must not depend on where the listener happens to look.
        let is_tracking = !bus.is_offline();

        let should_recentre = self.recentre.rose(params.tracker.recentre.value());
        if should_recentre
            && is_tracking
            && let Some(feed) = tracking.head_feed()
        {
            feed.recentre();
        }

        let head = if is_tracking { tracking.head() } else { tracking.manual_head() };
        self.engine.set_head(head);
        if rotation(head).angle_to(&rotation(self.shown_head)) > SMALLEST_SHOWN_TURN_RAD {
            self.shown_head = head;
            meters.request_redraw();
        }
    }

    /// Between two engine blocks: returns old filters, asks for new ones, and takes any that came.
    fn exchange_filters(&mut self, wanted: Request) {
        let is_offline = self.instance.bus.is_offline();
        // A second round is for an update that was still out when the host went offline or reset.
        for _ in 0..2 {
            if let Some(retired) = self.engine.take_retired() {
                self.worker.retire(Product::Update(retired));
            }

            // Offline, asking only when the answer can be used at once makes the bounce repeatable.
            let is_ready = self.engine.is_ready_for_update();
            if wanted != self.requested && (is_ready || !is_offline) && !self.worker.is_busy() {
                self.worker.submit(Job::Design(wanted));
                self.requested = wanted;
            }
            if !is_ready {
                return;
            }

            let Some(Product::Update(update)) = self.worker.take_product(is_offline) else {
                return;
            };
            if let Err(refused) = self.engine.queue(update) {
                self.worker.retire(Product::Update(refused));
            }
        }
    }
}

impl Drop for Processor {
    fn drop(&mut self) {
        self.placement.save_objects(&self.instance);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::worker::MAX_RESTARTS;

    fn offline_processor() -> (Processor, Arc<Instance>) {
        let instance = Arc::new(Instance::new(None, 2));
        instance.bus.set_offline(true);
        (Processor::new(instance.clone(), 48_000.0).unwrap(), instance)
    }

    /// The left ear's response to a click, or `None` if the host would be given silence.
    fn click(processor: &mut Processor) -> Option<Vec<f32>> {
        let (mut left, mut right) = (vec![0.0; 1000], vec![0.0; 1000]);
        left[0] = 1.0;
        let process = |processor: &mut Processor| {
            processor.process(&mut [&mut left, &mut right], Transport::default())
        };
        processor.guarded(process).then_some(left)
    }

    #[test]
    fn a_panic_is_reported_and_the_engine_is_replaced() {
        let (mut processor, instance) = offline_processor();
        let first = click(&mut processor);
        assert!(!processor.guarded(|_| panic!("a fault")));

        // The old engine would still be ringing with the first click.
        assert!(first.is_some() && click(&mut processor) == first);
        let shown = instance.problems.undismissed();
        assert!(shown[0].to_string().contains("was restarted"), "{shown:?}");
    }

    #[test]
    fn a_fault_that_keeps_coming_back_ends_in_silence_and_says_so() {
        let (mut processor, instance) = offline_processor();
        for _ in 0..=MAX_RESTARTS {
            assert!(click(&mut processor).is_some());
            processor.guarded(|_| panic!("a fault"));
        }
        assert_eq!([click(&mut processor), click(&mut processor)], [None, None]);
        assert!(instance.problems.undismissed()[0].to_string().contains("stays silent"));
    }
}
