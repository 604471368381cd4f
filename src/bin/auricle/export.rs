//! `auricle export`: writes a listener's fit in the forms that other programs load.

use anyhow::{Result, bail};
use auricle::{Layout, Setup};
use auricle_core::offline::speaker_export::SpeakerExport;
use auricle_flags::console::say;
use auricle_flags::listener_flags::ListenerFlags;
use auricle_flags::room_flags::RoomFlags;
use std::path::PathBuf;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    /// The HRTFs alone, in one SOFA file
    Sofa,
    /// 7.1 in the room, as one WAV file of 14 channels
    Hesuvi,
    /// A folder with a stereo WAV file for each speaker in the room
    Speakers,
    /// The same folder, with a configuration that gives PipeWire a surround output
    Pipewire,
}

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(value_name = "OUT.sofa|OUT.wav|FOLDER")]
    output: PathBuf,
    #[arg(long, default_value = "sofa", ignore_case = true)]
    format: Format,
    /// Sample rate of the responses
    #[arg(long, value_name = "HZ", default_value_t = 48_000)]
    rate: u32,
    /// The speakers of a folder [default: 7.1.4 for speakers, 7.1 for pipewire]
    #[arg(long, value_name = "NAME")]
    layout: Option<Layout>,
    /// Include the preset's headphone EQ. One from --headphone-eq is included anyway
    #[arg(long)]
    with_headphone_eq: bool,
    /// Replace audio that Auricle did not write
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    listener: ListenerFlags,
    #[command(flatten)]
    room: RoomFlags,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { output, format, rate, layout, listener, room, .. } = arguments;
    listener.check_output(output)?;
    room.check_output(output)?;
    if layout.is_some() && matches!(format, Format::Sofa | Format::Hesuvi) {
        bail!("--layout is for the formats speakers and pipewire");
    }

    match format {
        Format::Sofa if room.asks_for_a_room() || arguments.with_headphone_eq => {
            bail!(
                "a SOFA file holds the ears alone; for the room or the EQ, choose another --format"
            )
        }
        Format::Sofa => listener.listener()?.export_sofa(output, *rate as f32)?,
        Format::Hesuvi => speakers(arguments)?.write_hesuvi(output)?,
        Format::Speakers => {
            speakers(arguments)?.write_speakers(output, layout.unwrap_or(Layout::Surround714))?
        }
        Format::Pipewire => {
            let path = speakers(arguments)?
                .write_pipewire(output, layout.unwrap_or(Layout::Surround71))?;
            say(format_args!(
                "Copy {} into ~/.config/pipewire/pipewire.conf.d/, restart PipeWire, and choose the output Auricle.",
                path.display()
            ));
        }
    }
    Ok(())
}

fn speakers(arguments: &Arguments) -> Result<SpeakerExport> {
    let mut setup = Setup::new(arguments.listener.listener()?);
    arguments.room.apply_to(&mut setup)?;

    if arguments.with_headphone_eq && setup.listener.headphone_eq.is_none() {
        bail!("this listener has no headphone EQ; name one with --headphone-eq");
    }
    if !arguments.with_headphone_eq && arguments.listener.headphone_eq.is_none() {
        setup.listener.headphone_eq = None;
    }
    Ok(SpeakerExport {
        setup,
        room_amount: arguments.room.amount()?,
        sample_rate_hz: arguments.rate,
        may_replace_any: arguments.force,
    })
}
