//! Lays the flags of `auricle play` over what the application remembers.

use anyhow::{Result, bail};
use auricle_core::render::room::recipe::Room;
use auricle_core::render::setup::Setup;
use auricle_core::space::downmix::Downmix;
use auricle_flags::play_flags::PlayFlags;
use auricle_flags::room_flags::RoomFlags;
use auricle_plugin::choice::{Choice, Tracker};
use auricle_plugin::params::AuricleParams;
use auricle_plugin::scales::{GAIN_DB, ParamEditor};
use auricle_plugin::sync::lock;
use auricle_standalone::parameters::DirectHost;
use auricle_standalone::routing::DeviceName;
use auricle_standalone::station::Station;
use auricle_standalone::system::AudioSystem;

/// Somewhere to play to.
pub struct Output {
    pub name: String,
    system: &'static str,
    /// `None` for a system with ports.
    device: Option<DeviceName>,
}

pub fn outputs(systems: &[Box<dyn AudioSystem>]) -> Vec<Output> {
    let mut outputs = Vec::new();
    for system in systems {
        let devices = system.devices().into_iter().filter(|device| device.output_channels >= 2);
        outputs.extend(devices.map(|device| Output {
            name: device.name.name.clone(),
            system: system.name(),
            device: Some(device.name),
        }));
        if system.has_ports() {
            outputs.push(Output {
                name: system.name().to_owned(),
                system: system.name(),
                device: None,
            });
        }
    }
    outputs
}

pub fn apply(flags: &PlayFlags, station: &Station) -> Result<()> {
    let params = &station.instance.params;
    let (host, monitor) = (&mut DirectHost(params.clone()), &params.monitor);

    // A terminal shows none of these switches, so none may be left on from the window.
    for switch in [&monitor.dim, &monitor.compare_stereo, &params.tracker.adm_osc] {
        host.set(switch, false);
    }
    host.set(&monitor.downmix, Choice(Downmix::Off));
    host.set(&monitor.bypass, flags.as_is);

    let listener = flags.listener.listener_or(params.listener())?;
    params.set_listener(listener, host);
    if flags.listener.headphone_eq.is_some() {
        params.settings.set_headphones(None);
        host.set(&monitor.headphone_eq, true);
    }
    if flags.room.is_given() {
        set_room(&flags.room, params, host)?;
    }
    if flags.as_is {
        host.set(&params.room, Choice(Room::Dry));
        host.set(&params.tracker.source, Choice(Tracker::Off));
    }

    if let Some(tracker) = &flags.tracker {
        host.set(&params.tracker.source, Choice(tracker.parse()?));
    }
    if let Some(gain_db) = flags.gain {
        if !GAIN_DB.contains(&gain_db) {
            bail!("the gain {gain_db} is outside {} to {} dB", GAIN_DB.start(), GAIN_DB.end());
        }
        host.set(&params.output_gain, gain_db);
    }
    flags.device.as_deref().map_or(Ok(()), |name| set_output(name, station))
}

fn set_room(flags: &RoomFlags, params: &AuricleParams, host: &mut DirectHost) -> Result<()> {
    let mut setup = Setup::default();
    flags.apply_to(&mut setup)?;
    // The parameters would take the nearest value in range without a word.
    auricle_core::render::engine::Engine::new(&setup, 48_000.0, 1)?;

    let (acoustics, shape) = (&params.acoustics, setup.room_shape);
    host.set(
        &params.room,
        Choice(if setup.room == Room::Reference { Room::Studio } else { setup.room }),
    );
    host.set(&acoustics.is_reference, setup.room == Room::Reference);
    host.set(&acoustics.own_direct_sound, setup.keeps_own_direct_sound);
    for (param, value) in [
        (&params.room_amount, 100.0 * flags.amount()?),
        (&acoustics.size, shape.length_m),
        (&acoustics.decay, shape.decay_s),
        (&acoustics.damping, 100.0 * shape.damping),
        (&acoustics.speaker_distance, shape.speaker_distance_m),
        (&acoustics.neutral_tone, 100.0 * setup.neutral_tone),
    ] {
        host.set(param, value);
    }
    if let Some(room) = setup.measured_room {
        params.settings.set_measured_room(room);
    }
    Ok(())
}

/// A whole name comes before a part of one.
fn set_output(typed: &str, station: &Station) -> Result<()> {
    let mut found = outputs(&station.systems);
    found.retain(|output| output.name.to_lowercase().contains(&typed.to_lowercase()));
    if found.iter().any(|output| output.name.eq_ignore_ascii_case(typed)) {
        found.retain(|output| output.name.eq_ignore_ascii_case(typed));
    }

    let output = match &found[..] {
        [only] => only,
        [] => bail!("no output is called \"{typed}\"; --list-devices names them"),
        several => bail!(
            "\"{typed}\" could be {}",
            several.iter().map(|output| &*output.name).collect::<Vec<_>>().join(" or ")
        ),
    };
    let routing = &mut lock(&station.choices).routing;
    if routing.output != output.device {
        routing.first_output_channel = 0;
    }
    (routing.system, routing.output) = (Some(output.system.to_owned()), output.device.clone());
    Ok(())
}
