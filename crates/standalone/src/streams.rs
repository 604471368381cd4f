//! What runs in the devices' callbacks, and how it is put together.

use crate::bridge::{self, Receiver, Sender};
use crate::converter::{Converter, Frame};
use crate::deck::Deck;
use crate::health::Health;
use crate::player::Player;
use crate::renderer::Renderer;
use auricle_core::error::{Error, ErrorKind, Result};
use auricle_core::formats::audio::SAMPLE_RATES_HZ;
use auricle_plugin::instance::Instance;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// A file at another rate than the device's is converted in chunks of this length.
const FILE_CHUNK_FRAMES: usize = 128;

/// Makes the callbacks' work for devices whose rates are known. Only one renderer may run at a time.
pub struct Rig {
    /// For the callbacks to report to.
    pub health: Arc<Health>,
    instance: Arc<Instance>,
    player: Option<Arc<Player>>,
}

impl Rig {
    /// For a file, or else for so many channels of input.
    pub fn new(
        instance: Arc<Instance>,
        health: Arc<Health>,
        player: Option<Arc<Player>>,
        channel_count: usize,
    ) -> Self {
        let (bus, file) = (&instance.bus, player.as_deref());
        bus.set_input_count(if file.is_some() { 0 } else { channel_count });
        bus.set_output_count(2);
        bus.set_programme(
            file.map_or(0, |file| file.speakers.len()),
            file.and_then(|file| file.ambisonic_order),
        );
        health.start_afresh();
        Self { health, instance, player }
    }

    /// Whether the input is to be heard, and not a file.
    pub fn wants_input(&self) -> bool {
        self.player.is_none()
    }

    /// For an input and an output that share a callback.
    pub fn duplex(&self, rate_hz: u32) -> Result<Renderer> {
        Renderer::new(&self.instance, None, self.health.clone(), checked(rate_hz)?)
    }

    /// For an input and an output that each have their own clock. Only the two ears are resampled.
    pub fn bridged(&self, input_rate_hz: u32, output_rate_hz: u32) -> Result<(Capture, Playout)> {
        let renderer = self.duplex(input_rate_hz)?;
        let (sender, receiver) =
            bridge::open(input_rate_hz, checked(output_rate_hz)?, self.health.clone())?;
        Ok((Capture { renderer, sender }, Playout(Origin::Bridge(Box::new(receiver)))))
    }

    /// For an output with no input: the file, or only the editor's test sounds.
    pub fn alone(&self, rate_hz: u32) -> Result<Playout> {
        let Some(player) = &self.player else {
            return Ok(Playout(Origin::Renderer(Box::new(self.duplex(rate_hz)?), None)));
        };

        let converter = (player.sample_rate_hz != checked(rate_hz)?)
            .then(|| {
                Converter::new(player.sample_rate_hz, rate_hz, FILE_CHUNK_FRAMES).map(Box::new)
            })
            .transpose()?;
        let delay_frames = converter.as_ref().map_or(0, |converter| converter.delay_frames());
        self.health.bridge_latency_s.store(delay_frames as f32 / rate_hz as f32, Relaxed);

        let deck = Deck::new(player.clone(), self.health.clone())?;
        let renderer =
            Renderer::new(&self.instance, Some(deck), self.health.clone(), player.sample_rate_hz)?;
        Ok(Playout(Origin::Renderer(Box::new(renderer), converter)))
    }
}

fn checked(rate_hz: u32) -> Result<u32> {
    if SAMPLE_RATES_HZ.contains(&(rate_hz as f32)) {
        return Ok(rate_hz);
    }
    Err(Error::new(
        ErrorKind::Unsupported,
        format!("the sample rate of {rate_hz} Hz is outside 8 to 384 kHz"),
    ))
}

/// An input device's callback.
pub struct Capture {
    renderer: Renderer,
    sender: Sender,
}

impl Capture {
    /// `read` is as for [`Renderer::render`]. `now_s` is on the same clock as the playout's.
    pub fn run(
        &mut self,
        frame_count: usize,
        now_s: f64,
        read: impl FnMut(usize, Range<usize>, &mut [f32]),
    ) {
        self.renderer.render(frame_count, read, |_, frame| self.sender.send(frame));
        self.sender.end_callback(frame_count, now_s);
    }
}

enum Origin {
    Bridge(Box<Receiver>),
    Renderer(Box<Renderer>, Option<Box<Converter>>),
}

/// An output device's callback.
pub struct Playout(Origin);

impl Playout {
    /// `write(frame, ears)` takes the output.
    pub fn run(&mut self, frame_count: usize, now_s: f64, mut write: impl FnMut(usize, [f32; 2])) {
        match &mut self.0 {
            Origin::Bridge(receiver) => {
                receiver.begin_callback(frame_count, now_s);
                for frame in 0..frame_count {
                    write(frame, receiver.receive());
                }
            }
            Origin::Renderer(renderer, None) => renderer.render(frame_count, |_, _, _| {}, write),
            Origin::Renderer(renderer, Some(converter)) => {
                let mut fill = |frames: &mut [Frame]| {
                    renderer.render(
                        frames.len(),
                        |_, _, _| {},
                        |index, frame| frames[index] = frame,
                    );
                    true
                };
                for frame in 0..frame_count {
                    write(frame, converter.next(&mut fill).unwrap_or_default());
                }
            }
        }
    }
}
