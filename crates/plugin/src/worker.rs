//! The instance's own thread. It computes filters, frees old ones, measures loudness, and keeps the
//! sockets and the link up to date.

use crate::export_watch::ExportWatch;
use crate::instance::Instance;
use crate::loudness::LoudnessMeters;
use crate::monitor::engine_input_count;
use crate::ports::Ports;
use crate::problems::Origin;
use crate::request::Request;
use auricle_core::error::{Error, ErrorKind, Result, contained};
use auricle_core::render::designer::{Designer, prepare_during_sweep};
use auricle_core::render::engine::Engine;
use auricle_core::render::salvage::{Salvaged, salvage};
use auricle_core::render::setup::Setup;
use auricle_core::render::update::Update;
use rtrb::{Consumer, Producer, RingBuffer};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::JoinHandle;
use std::time::Duration;

/// How often a busy port is tried again, and ports are checked while the host is not processing.
const IDLE_PERIOD: Duration = Duration::from_millis(500);

/// How often the loudness meters move, once they have been looked at.
const METER_PERIOD: Duration = Duration::from_millis(80);

/// A fault that keeps coming back would otherwise keep a core busy with new engines.
pub const MAX_RESTARTS: u32 = 5;

/// What the audio thread asks the worker to compute.
#[derive(Clone, Copy)]
pub enum Job {
    /// Prepare an update for the running engine.
    Design(Request),
    /// Replace an engine that has panicked.
    Restart(Request),
}

/// What the worker makes, and later takes back to free.
pub enum Product {
    Update(Update),
    Engine(Box<Engine>),
}

/// The audio thread's end. One job is out at a time, and the next is always the newest.
pub struct Worker {
    jobs: Producer<Job>,
    /// `None` answers a job that failed.
    products: Consumer<Option<Product>>,
    retired: Producer<Product>,
    is_busy: bool,
    should_stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    /// Builds the first engine on this thread, so that the settings apply from the first sample.
    pub fn start(
        instance: Arc<Instance>,
        request: Request,
        mut meters: LoudnessMeters,
        sample_rate_hz: f32,
    ) -> Result<(Self, Box<Engine>)> {
        let (engine, designer) = new_engine(&instance, request, sample_rate_hz)?;
        let mut ports = Ports::open(instance.clone());
        let mut export_watch = ExportWatch::new(&instance, sample_rate_hz);
        let mut runner =
            JobRunner { instance: instance.clone(), designer, sample_rate_hz, restarts: 0 };

        let (jobs, mut incoming) = RingBuffer::<Job>::new(1);
        let (mut outgoing, products) = RingBuffer::new(1);
        let (retired, mut garbage) = RingBuffer::<Product>::new(4);
        let should_stop = Arc::new(AtomicBool::new(false));
        let stop = should_stop.clone();

        let work = move || {
            while !stop.load(Relaxed) {
                while let Ok(product) = garbage.pop() {
                    // Freeing it here is the reason that it was sent back.
                    drop(product);
                }
                if let Ok(job) = incoming.pop() {
                    let _ = outgoing.push(runner.run(job));
                }
                // A panic here would end the thread, and with it every later change of sound.
                let _ = catch_unwind(AssertUnwindSafe(|| {
                    instance.link.synchronize();
                    ports.follow_parameters();
                    meters.measure(&instance);
                    export_watch.look(&instance);
                }));
                std::thread::park_timeout(if instance.loudness.is_wanted() {
                    METER_PERIOD
                } else {
                    IDLE_PERIOD
                });
            }
            // Hosts deactivate at the end of an export.
            export_watch.look(&instance);
        };
        let thread = std::thread::Builder::new().name("auricle-worker".into()).spawn(work)?;

        let worker =
            Self { jobs, products, retired, is_busy: false, should_stop, thread: Some(thread) };
        Ok((worker, engine))
    }

    /// Makes the worker look at its queues and ports now. Never blocks.
    pub fn wake(&self) {
        if let Some(thread) = &self.thread {
            thread.thread().unpark();
        }
    }

    /// Whether the last job's product has yet to be taken.
    pub fn is_busy(&self) -> bool {
        self.is_busy
    }

    /// Starts a job. Call it only while the worker is not busy.
    pub fn submit(&mut self, job: Job) {
        self.is_busy |= self.jobs.push(job).is_ok();
        self.wake();
    }

    /// The last job's product, if it is done and did not fail.
    /// Waiting is only for a host that renders offline.
    pub fn take_product(&mut self, should_wait: bool) -> Option<Product> {
        while should_wait
            && self.is_busy
            && self.products.is_empty()
            && !self.products.is_abandoned()
        {
            // A sleep would take longer than a blend of filters does.
            std::thread::yield_now();
        }
        let product = self.products.pop().ok()?;
        self.is_busy = false;
        product
    }

    /// Sends a product back to be freed. There is always room: the worker empties the queue before
    /// it starts another job.
    pub fn retire(&mut self, product: Product) {
        let _ = self.retired.push(product);
        self.wake();
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.should_stop.store(true, Relaxed);
        self.wake();
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

/// The worker's own end.
struct JobRunner {
    instance: Arc<Instance>,
    designer: Designer,
    sample_rate_hz: f32,
    restarts: u32,
}

impl JobRunner {
    fn run(&mut self, job: Job) -> Option<Product> {
        let product = match job {
            Job::Design(request) => {
                let prepare = |setup: &Setup| {
                    if request.is_sweeping {
                        prepare_during_sweep(&mut self.designer, setup)
                    } else {
                        self.designer.prepare(setup)
                    }
                };
                design(&self.instance, request, self.sample_rate_hz, prepare)
                    .ok()
                    .map(Product::Update)
            }
            Job::Restart(request) => self.restart(request).map(Product::Engine),
        };
        self.instance.meters.request_redraw();
        product
    }

    fn restart(&mut self, request: Request) -> Option<Box<Engine>> {
        self.restarts += 1;
        let started = if self.restarts <= MAX_RESTARTS {
            new_engine(&self.instance, request, self.sample_rate_hz).ok()
        } else {
            None
        };

        let outcome = match started {
            Some(_) => {
                format!("and was restarted ({} of at most {MAX_RESTARTS} times)", self.restarts)
            }
            None => {
                "and stays silent until the plugin is deactivated and activated again".to_owned()
            }
        };
        let problem = format!("the audio engine met an internal error, {outcome}");
        self.instance.problems.set(Origin::Audio, [Error::new(ErrorKind::Internal, problem)]);

        let (engine, designer) = started?;
        self.designer = designer;
        Some(engine)
    }
}

fn new_engine(
    instance: &Instance,
    request: Request,
    sample_rate_hz: f32,
) -> Result<(Box<Engine>, Designer)> {
    let build = |setup: &Setup| Engine::new(setup, sample_rate_hz, engine_input_count(instance));
    let (engine, designer) = design(instance, request, sample_rate_hz, build)?;
    Ok((Box::new(engine), designer))
}

/// Builds from as much of the request as works, and reports whatever does not.
fn design<T>(
    instance: &Instance,
    request: Request,
    sample_rate_hz: f32,
    build: impl FnMut(&Setup) -> Result<T>,
) -> Result<T> {
    let attempt = || Ok(salvage(&request.setup(instance), sample_rate_hz, build));
    let Salvaged { outcome, problems } =
        contained(ErrorKind::Internal, "the filters could not be computed", attempt)
            .unwrap_or_else(|error| Salvaged { outcome: Err(error), problems: Vec::new() });

    let failure = outcome.as_ref().err().cloned();
    instance.problems.set(Origin::Design, problems.into_iter().chain(failure));
    outcome
}
