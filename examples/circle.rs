//! Uses the library without the plugin: noise circles the head, into `circle.wav`.
//!
//! `cargo run --release --no-default-features --example circle`

use auricle::{Direction, Engine, Listener, Setup, Source};

const RATE_HZ: u32 = 48_000;
const BLOCK: usize = 256;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut listener = Listener::default();
    listener.head_width_mm = Some(148.0);
    let (mut engine, _designer) = Engine::new(&Setup::new(listener), RATE_HZ as f32, 1)?;

    let format = hound::WavSpec {
        channels: 2,
        sample_rate: RATE_HZ,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut output = hound::WavWriter::create("circle.wav", format)?;
    let (mut left, mut right) = ([0.0; BLOCK], [0.0; BLOCK]);
    for block in 0..1500 {
        let noise: [f32; BLOCK] = std::array::from_fn(|_| 0.1 * (fastrand::f32() - 0.5));
        engine.set_source(0, Source::at(Direction::from_degrees(0.48 * block as f32, 0.0)));
        engine.process(&[noise], &mut left, &mut right);
        for (left, right) in left.into_iter().zip(right) {
            output.write_sample(left)?;
            output.write_sample(right)?;
        }
    }
    Ok(output.finalize()?)
}
