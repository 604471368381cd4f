//! Finds a chosen device, and a format in which it can carry the chosen channels.

use auricle_core::error::{Error, ErrorKind, Result};
use auricle_standalone::routing::Routing;
use auricle_standalone::system::described;
use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{
    BufferSize, Device, SampleFormat, StreamConfig, SupportedBufferSize, SupportedStreamConfigRange,
};
use std::fmt::Display;
use std::ops::Range;

/// The best comes first.
const SAMPLE_FORMATS: [SampleFormat; 4] =
    [SampleFormat::F32, SampleFormat::I32, SampleFormat::I24, SampleFormat::I16];

const USUAL_RATE_HZ: u32 = 48_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Input,
    Output,
}

impl Side {
    fn formats(
        self,
        device: &Device,
    ) -> std::result::Result<Vec<SupportedStreamConfigRange>, cpal::Error> {
        let mut formats: Vec<_> = match self {
            Self::Input => device.supported_input_configs()?.collect(),
            Self::Output => device.supported_output_configs()?.collect(),
        };
        formats.retain(|format| SAMPLE_FORMATS.contains(&format.sample_format()));
        Ok(formats)
    }

    pub fn most_channels(self, device: &Device) -> usize {
        self.formats(device)
            .into_iter()
            .flatten()
            .map(|format| format.channels().into())
            .max()
            .unwrap_or(0)
    }

    /// As in `the input "Loopback" is not connected`.
    pub fn error(self, name: &str, fault: impl Display) -> Error {
        let side = if self == Self::Input { "input" } else { "output" };
        Error::new(ErrorKind::Io, format!("the {side} \"{name}\" {fault}"))
    }

    pub fn refusal(self, name: &str, cause: &cpal::Error) -> Error {
        match cause.kind() {
            cpal::ErrorKind::DeviceNotAvailable => self.error(name, "is not connected"),
            cpal::ErrorKind::DeviceBusy => self.error(name, "is in use by another program"),
            cpal::ErrorKind::PermissionDenied => {
                self.error(name, "may not be used; allow that in the system's privacy settings")
            }
            _ => self.error(name, format_args!("cannot be opened: {cause}")),
        }
    }
}

pub fn name_of(device: &Device) -> String {
    device
        .description()
        .map_or_else(|_| "unnamed".to_owned(), |description| description.name().to_owned())
}

/// A device that is ready to be opened.
pub struct End {
    pub side: Side,
    pub device: Device,
    pub name: String,
    pub config: StreamConfig,
    pub sample_format: SampleFormat,
    /// Those of the device's channels that are used.
    pub channels: Range<usize>,
}

impl End {
    pub fn find(side: Side, routing: &Routing) -> Result<Self> {
        let (chosen, first, count) = match side {
            Side::Input => (&routing.input, routing.first_input_channel, routing.channel_count),
            Side::Output => (&routing.output, routing.first_output_channel, 2),
        };
        let host = cpal::default_host();
        let device = match chosen {
            Some(chosen) => chosen
                .id
                .parse()
                .ok()
                .and_then(|id| host.device_by_id(&id))
                .ok_or_else(|| side.error(&chosen.name, "is not connected"))?,
            None => host.default_output_device().ok_or_else(|| {
                Error::new(ErrorKind::NotFound, "this computer has no audio output")
            })?,
        };
        let name = chosen.as_ref().map_or_else(|| name_of(&device), |chosen| chosen.name.clone());

        let formats = side.formats(&device).map_err(|cause| side.refusal(&name, &cause))?;
        let own = if side == Side::Input {
            device.default_input_config()
        } else {
            device.default_output_config()
        }
        .ok();
        let rates_hz = [
            routing.sample_rate_hz,
            own.as_ref().map(|own| own.sample_rate()),
            Some(USUAL_RATE_HZ),
        ];
        let rate_of = |format: &SupportedStreamConfigRange| {
            (0..)
                .zip(rates_hz)
                .find_map(|(rank, rate_hz)| {
                    Some((rank, rate_hz.filter(|&hz| format.contains_rate(hz))?))
                })
                .unwrap_or((rates_hz.len(), format.min_sample_rate()))
        };

        // In its own count of channels, no system mixes a device's channels up or down.
        let rank = |format: &&SupportedStreamConfigRange| {
            let is_own_count = own.as_ref().is_some_and(|own| own.channels() == format.channels());
            (
                rate_of(format).0,
                !is_own_count,
                format.channels(),
                SAMPLE_FORMATS.iter().position(|&other| other == format.sample_format()),
            )
        };
        let Some(format) = formats
            .iter()
            .filter(|format| usize::from(format.channels()) >= first + count)
            .min_by_key(rank)
        else {
            let fault = format!(
                "has {} channels, and channels {} to {} are asked for",
                side.most_channels(&device),
                first + 1,
                first + count
            );
            return Err(side.error(&name, fault));
        };

        let buffer_size = match *format.buffer_size() {
            SupportedBufferSize::Range { min, max } => {
                BufferSize::Fixed(routing.buffer_frames.min(max).max(min))
            }
            SupportedBufferSize::Unknown => BufferSize::Default,
        };
        let config = StreamConfig {
            channels: format.channels(),
            sample_rate: rate_of(format).1,
            buffer_size,
        };
        Ok(Self {
            side,
            device,
            name,
            config,
            sample_format: format.sample_format(),
            channels: first..first + count,
        })
    }

    pub fn rate_hz(&self) -> u32 {
        self.config.sample_rate
    }

    pub fn described(&self) -> String {
        described(&self.name, self.rate_hz())
    }
}
