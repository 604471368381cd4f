//! What every way of running starts with.

use crate::devices::Devices;
use crate::midi::SystemMidi;
use anyhow::Result;
use auricle_core::listener::store::Store;
use auricle_flags::console::say;
use auricle_plugin::instance::Instance;
use auricle_plugin::problems::Origin;
use auricle_plugin::sync::lock;
use auricle_standalone::memory::{Memory, Recalled};
use auricle_standalone::parameters::DirectHost;
use auricle_standalone::station::Station;
use auricle_standalone::supervisor::Supervisor;
use auricle_standalone::system::{AudioSystem, Running};
use std::sync::{Arc, mpsc};
use std::time::Duration;

/// The application as it was left, and the file to keep it in.
pub fn recall() -> Result<(Arc<Station>, Option<Memory>)> {
    let store = Store::of_user()?;
    let instance = Arc::new(Instance::new(Some(&store), 0));
    let Recalled { choices, memory, problem } =
        Memory::recall(&store, &DirectHost(instance.params.clone()));
    instance.problems.set(Origin::Recalling, problem);

    let station = Station::new(instance, systems(), Box::new(SystemMidi), choices);
    Ok((Arc::new(station), memory))
}

pub fn systems() -> Vec<Box<dyn AudioSystem>> {
    vec![
        Box::new(Devices),
        #[cfg(target_os = "linux")]
        Box::new(crate::jack::Jack::hushed()),
    ]
}

/// Prints a line whenever a device comes or goes.
pub fn run_without_window() -> Result<()> {
    let (interrupt, interrupts) = mpsc::channel();
    ctrlc::set_handler(move || _ = interrupt.send(()))?;
    let (station, memory) = recall()?;
    let _supervisor = Supervisor::start(station.clone(), memory)?;

    let mut said = None;
    while interrupts.recv_timeout(Duration::from_millis(50)).is_err() {
        let status = lock(&station.status).clone();
        match &status {
            _ if status == said => {}
            Some(Err(error)) => say(format_args!("No output: {error}")),
            Some(Ok(Running { problem: Some(problem), .. })) => {
                say(format_args!("Running, but {problem}"))
            }
            Some(Ok(Running { input, output, .. })) => say(format_args!(
                "Running. In: {}. Out: {output}.",
                input.as_deref().unwrap_or("none")
            )),
            None => {}
        }
        said = status;
    }

    let health = &station.health;
    let dropouts = health.dropouts.load(std::sync::atomic::Ordering::Relaxed);
    say(format_args!(
        "Latency {:.1} ms, of which Auricle added {:.1}. Dropouts: {dropouts}.",
        1e3 * health.latency_s(),
        1e3 * health.added_latency_s()
    ));
    Ok(())
}
