//! Drives the engine through a programme, into a file.

use super::feed::{Feed, Stretch};
use super::options::RenderOptions;
use super::output::{Output, RenderReport};
use super::programme::Programme;
use crate::error::{Error, ErrorKind, Result};
use crate::formats::files;
use crate::render::engine::Engine;
use crate::render::setup::Setup;
use crate::space::ears::Ears;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::mpsc::{self, Receiver, SyncSender};

/// A WAV file under one of these names would mislead whatever opens it.
const OTHER_EXTENSIONS: &[&str] =
    &["caf", "w64", "mp4", "aif", "aiff", "mp3", "m4a", "ogg", "opus", "sofa", "json"];

/// How much of the tail is rendered between two progress reports.
const TAIL_CHUNK_FRAMES: usize = 4096;

/// How many chunks each thread may be ahead of the next.
const QUEUED_CHUNKS: usize = 4;

/// How far a render has come.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// Frames written so far. A frame is one sample of each channel.
    pub frames_done: u64,
    /// The frames that there will be, tail included. `None` if the input does not state its length.
    pub frames_total: Option<u64>,
}

fn new_engine(programme: &dyn Programme, options: &RenderOptions) -> Result<Engine> {
    let setup = Setup { ambisonic_order: programme.ambisonic_order(), ..options.setup.clone() };
    let rate_hz = programme.info().sample_rate_hz as f32;
    let (mut engine, _) = Engine::new(&setup, rate_hz, programme.input_count())?;

    engine.set_head(options.head);
    engine.set_output_gain_db(options.gain_db);
    engine.set_room_amount(options.room_amount);
    Ok(engine)
}

/// Sends all of the programme and then the silence of the tail, until nobody listens. Stretches come
/// back through `played`, to be filled again.
fn read_ahead(
    programme: &mut dyn Programme,
    mut tail_frames: usize,
    queue: SyncSender<Stretch>,
    played: Receiver<Stretch>,
) -> Result<()> {
    let mut feed = Feed::new(programme, 0)?;
    let mut has_input = true;
    loop {
        let mut stretch = played.try_recv().unwrap_or_default();
        has_input = has_input && feed.read(programme, &mut stretch)?;
        if !has_input {
            feed.rest(programme, &mut stretch, tail_frames.min(TAIL_CHUNK_FRAMES));
            tail_frames -= stretch.frame_count;
        }

        if stretch.frame_count == 0 || queue.send(stretch).is_err() {
            return Ok(());
        }
    }
}

fn render(engine: &mut Engine, stretch: &Stretch) -> Ears<Vec<f32>> {
    let mut output = Ears::both(vec![0.0; stretch.frame_count]);
    let mut slices: Vec<&[f32]> = Vec::with_capacity(stretch.inputs.len());

    let mut start = 0;
    while start < stretch.frame_count {
        let (moves, end) = stretch.moves_at(start);
        for change in moves {
            engine.set_source(change.input, change.source);
        }

        slices.clear();
        slices.extend(stretch.inputs.iter().map(|input| &input[start..end]));
        engine.process(&slices, &mut output.left[start..end], &mut output.right[start..end]);
        start = end;
    }
    output
}

/// Renders all of a programme. The file appears only when it is complete.
pub fn bounce(
    programme: &mut dyn Programme,
    output: &Path,
    options: &RenderOptions,
    mut on_progress: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<RenderReport> {
    if output == "-" || files::has_extension(output, OTHER_EXTENSIONS) {
        let advice = "the output is a WAV or FLAC file; give it a name that ends in .wav or .flac";
        return Err(Error::new(ErrorKind::InvalidSetting, advice).in_file(output));
    }

    let mut engine = new_engine(programme, options)?;
    let tail_frames = engine.tail_samples();
    let frames_total = programme.info().frame_count.map(|frames| frames + tail_frames as u64);
    let mut file = Output::create(output, programme.info(), options)?;

    // Reading with placing, and measuring the true peak, each cost about as much as rendering.
    std::thread::scope(|scope| {
        let (stretches, to_render) = mpsc::sync_channel(QUEUED_CHUNKS);
        let (played, to_refill) = mpsc::channel();
        let (chunks, to_write) = mpsc::sync_channel(QUEUED_CHUNKS);
        let reading = scope.spawn(|| read_ahead(programme, tail_frames, stretches, to_refill));
        let writing = scope.spawn(|| to_write.into_iter().try_for_each(|chunk| file.write(&chunk)));

        for stretch in to_render {
            let frames_done = stretch.first_frame + stretch.frame_count as u64;
            let has_writing_failed = chunks.send(render(&mut engine, &stretch)).is_err();
            let _ = played.send(stretch);
            if has_writing_failed {
                break;
            }
            if on_progress(Progress { frames_done, frames_total }).is_break() {
                let outcome = "the render was interrupted, and nothing was written";
                return Err(Error::new(ErrorKind::Cancelled, outcome).in_file(output));
            }
        }

        drop(chunks);
        [reading, writing].into_iter().try_for_each(|thread| {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    })?;
    file.finish()
}
