//! Sound cards and loopback devices, through cpal: ALSA, CoreAudio or WASAPI.

mod end;
mod stream;

use auricle_core::error::{Error, Result};
use auricle_standalone::feedback;
use auricle_standalone::routing::{DeviceName, Patch, Routing};
use auricle_standalone::streams::Rig;
use auricle_standalone::system::{AudioSystem, Connection, Device, Look, Running};
use cpal::traits::{DeviceTrait, HostTrait};
use end::{End, Side};
use std::time::{Duration, Instant};
use stream::Stream;

/// How often a missing input is looked for, and the default output is checked.
const RETRY_PERIOD: Duration = Duration::from_secs(1);

pub struct Devices;

impl AudioSystem for Devices {
    fn name(&self) -> &'static str {
        cpal::default_host().id().name()
    }

    fn has_ports(&self) -> bool {
        false
    }

    fn devices(&self) -> Vec<Device> {
        hush_alsa();
        let describe = |device: cpal::Device| {
            let name =
                DeviceName { id: device.id().ok()?.to_string(), name: end::name_of(&device) };
            let [input_channels, output_channels] =
                [Side::Input, Side::Output].map(|side| side.most_channels(&device));
            (input_channels + output_channels > 0).then_some(Device {
                name,
                input_channels,
                output_channels,
            })
        };
        let mut devices: Vec<_> =
            cpal::default_host().devices().into_iter().flatten().filter_map(describe).collect();

        // This one has no clock, and would take a whole core.
        devices.retain(|device| device.name.id != "alsa:null");

        // ALSA gives one name to every way of reaching a card.
        let names: Vec<_> = devices.iter().map(|device| device.name.name.clone()).collect();
        for Device { name: DeviceName { id, name }, .. } in &mut devices {
            if names.iter().filter(|&other| other == name).count() > 1 {
                *name = format!("{name} ({})", id.split_once(':').map_or(&**id, |(_, own)| own));
            }
        }
        devices
    }

    fn connect(&self, routing: &Routing, rig: &Rig) -> Result<Box<dyn Connection>> {
        hush_alsa();
        let output = End::find(Side::Output, routing)?;
        let wants_input = rig.wants_input() && routing.input.is_some();
        let epoch = Instant::now();

        let bridge = || {
            let input = find_input(routing, &output.name)?;
            let (capture, playout) = rig.bridged(input.rate_hz(), output.rate_hz())?;
            Ok((
                Stream::capture(&input, capture, rig.health.clone(), epoch)?,
                input.described(),
                playout,
            ))
        };
        let (input, input_name, playout, problem) = match wants_input.then(bridge) {
            Some(Ok((stream, name, playout))) => (Some(stream), Some(name), playout, None),
            failed => (None, None, rig.alone(output.rate_hz())?, failed.and_then(Result::err)),
        };

        Ok(Box::new(Pair {
            input,
            output: Stream::playout(&output, playout, rig.health.clone(), epoch)?,
            running: Running { input: input_name, output: output.described(), problem },
            routing: routing.clone(),
            output_name: output.name,
            retried_at: Instant::now(),
        }))
    }
}

/// ALSA prints a page about each device that is not there. It is kept in a buffer instead, on this
/// thread, which each call empties.
fn hush_alsa() {
    #[cfg(target_os = "linux")]
    let _ = alsa::Output::local_error_handler();
}

fn find_input(routing: &Routing, output_name: &str) -> Result<End> {
    let input = End::find(Side::Input, routing)?;
    feedback::check(routing, &input.name, output_name)?;
    Ok(input)
}

/// An output, and an input if there is one.
struct Pair {
    input: Option<Stream>,
    output: Stream,
    running: Running,
    routing: Routing,
    output_name: String,
    retried_at: Instant,
}

impl Pair {
    /// The output plays on undisturbed until the input is seen to open.
    fn input_problem(&self) -> Option<Error> {
        find_input(&self.routing, &self.output_name).and_then(|input| Stream::try_out(&input)).err()
    }

    /// The new default may be the loopback device, which must be refused.
    fn has_default_changed(&self) -> bool {
        let default = || cpal::default_host().default_output_device();
        self.routing.output.is_none()
            && default().is_some_and(|device| end::name_of(&device) != self.output_name)
    }
}

impl Connection for Pair {
    fn look(&mut self, _: &mut Patch, _: &[String]) -> Result<Look> {
        self.output.check()?;
        if self.input.as_mut().is_some_and(|input| input.check().is_err()) {
            return Ok(Look::Outdated);
        }

        if self.retried_at.elapsed() > RETRY_PERIOD {
            hush_alsa();
            let was_missing = self.running.problem.is_some();
            self.running.problem = was_missing.then(|| self.input_problem()).flatten();
            self.retried_at = Instant::now();
            if (was_missing && self.running.problem.is_none()) || self.has_default_changed() {
                return Ok(Look::Outdated);
            }
        }
        Ok(Look::Running(self.running.clone()))
    }
}
