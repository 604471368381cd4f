//! The thread that reads and places a file, a little ahead of the audio thread.

use crate::player::Player;
use auricle_core::dsp::raised_cosine;
use auricle_core::error::{ErrorKind, Result, contained};
use auricle_core::offline::feed::{Feed, Stretch};
use auricle_core::offline::programme::FileProgramme;
use auricle_plugin::sync::lock;
use rtrb::{Consumer, Producer, RingBuffer};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::JoinHandle;
use std::time::Duration;

/// With stretches of 2048 frames, a third of a second.
const HZ_PER_PARCEL: u32 = 6000;
const IDLE_PERIOD: Duration = Duration::from_millis(8);

/// At a pause, a seek, and the ends of a loop within the file.
pub const FADE_S: f32 = 0.008;

/// A stretch on its way to the audio thread.
#[derive(Default)]
pub struct Parcel {
    /// With no frames, it marks the end of the loop or of the file. The loop's start comes next.
    pub stretch: Stretch,
    /// For each of the file's channels.
    pub peaks: Vec<f32>,
    /// The request to seek that it follows from.
    pub request: u64,
}

/// The audio thread's end. Dropping it ends the thread.
pub struct ReadAhead {
    pub filled: Consumer<Parcel>,
    /// There is always room, since the number of parcels is fixed.
    pub played: Producer<Parcel>,
    /// Last, so that the thread finds its queues abandoned before it is joined.
    _thread: Joined,
}

struct Joined(Option<JoinHandle<()>>);

impl Drop for Joined {
    fn drop(&mut self) {
        if let Some(thread) = self.0.take() {
            let _ = thread.join();
        }
    }
}

impl ReadAhead {
    pub fn start(player: Arc<Player>) -> Result<Self> {
        let parcel_count = player.sample_rate_hz.div_ceil(HZ_PER_PARCEL).max(4) as usize;
        let (mut outgoing, filled) = RingBuffer::new(parcel_count);
        let (mut played, mut empty) = RingBuffer::new(parcel_count);
        while played.push(Parcel::default()).is_ok() {}

        let work = move || {
            let mut programme = lock(&player.programme);
            let mut reader = Reader {
                player: &player,
                programme: &mut **programme,
                feed: None,
                request: None,
                loop_start: 0,
            };
            while !outgoing.is_abandoned() {
                let has_failed = lock(&player.failure).is_some();
                let Some(mut parcel) = (!has_failed).then(|| empty.pop().ok()).flatten() else {
                    std::thread::sleep(IDLE_PERIOD);
                    continue;
                };

                if let Err(error) = contained(ErrorKind::Internal, "the file is damaged", || {
                    reader.fill(&mut parcel)
                }) {
                    player.is_playing.store(false, Relaxed);
                    *lock(&player.failure) = Some(error);
                    // No request has this number, so the parcel comes straight back.
                    parcel.request = u64::MAX;
                }
                let _ = outgoing.push(parcel);
            }
        };
        let thread = std::thread::Builder::new().name("auricle-reader".into()).spawn(work)?;
        Ok(Self { filled, played, _thread: Joined(Some(thread)) })
    }
}

struct Reader<'a> {
    player: &'a Player,
    programme: &'a mut dyn FileProgramme,
    /// `None` once the loop's end has been read.
    feed: Option<Feed>,
    request: Option<u64>,
    /// Where it last came round to.
    loop_start: u64,
}

impl Reader<'_> {
    fn fill(&mut self, parcel: &mut Parcel) -> Result<()> {
        let (request, wanted_frame) = self.player.seek_request();
        let looped = self.player.loop_frames();
        self.programme.tracks().muted = lock(&self.player.switches).silenced();
        if self.request.replace(request) != Some(request) {
            self.loop_start = 0;
            self.jump(wanted_frame)?;
        }
        parcel.request = request;

        let stretch = &mut parcel.stretch;
        let has_read = match &mut self.feed {
            Some(feed) => feed.read(self.programme, stretch)?,
            None => false,
        };
        if !has_read {
            stretch.first_frame =
                if self.feed.is_some() { self.player.frame_count } else { looped.end };
            (stretch.frame_count, self.loop_start) = (0, looped.start);
            return self.jump(looped.start);
        }

        parcel.peaks.clone_from(&self.programme.tracks().peaks);
        self.shape_loop(stretch, looped);
        Ok(())
    }

    fn jump(&mut self, frame: u64) -> Result<()> {
        self.programme.seek(frame)?;
        self.feed = Some(Feed::new(self.programme, frame)?);
        Ok(())
    }

    /// Cuts at the loop's end, and fades at each end that is not the file's own.
    fn shape_loop(&mut self, stretch: &mut Stretch, looped: Range<u64>) {
        let is_ahead = (stretch.first_frame + 1..self.player.frame_count).contains(&looped.end);
        let frames_left = if is_ahead && self.player.is_looping.load(Relaxed) {
            looped.end - stretch.first_frame
        } else {
            u64::MAX
        };
        if frames_left <= stretch.frame_count as u64 {
            (stretch.frame_count, self.feed) = (frames_left as usize, None);
        }

        let frames_done =
            if self.loop_start > 0 { stretch.first_frame - self.loop_start } else { u64::MAX / 2 };
        let fade_frames = FADE_S * self.player.sample_rate_hz as f32;
        for frame in 0..stretch.frame_count {
            let from_end = (frames_done + frame as u64).min(frames_left - frame as u64) as f32;
            if from_end < fade_frames {
                scale_frame(stretch, frame, raised_cosine(from_end / fade_frames));
            }
        }
    }
}

/// Applies a gain to one frame of every input.
pub fn scale_frame(stretch: &mut Stretch, frame: usize, gain: f32) {
    for input in &mut stretch.inputs {
        input[frame] *= gain;
    }
}
