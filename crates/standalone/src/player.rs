//! A file that is open for playing: what the window, the reading thread and the audio thread share.

use atomic_float::AtomicF32;
use auricle_core::error::{Error, ErrorKind, Result};
use auricle_core::formats::audio::stem_names;
use auricle_core::offline::open_mix::OpenMix;
use auricle_core::offline::options::MixOptions;
use auricle_core::offline::programme::FileProgramme;
use auricle_core::offline::scene::Track;
use auricle_core::space::speaker::Speaker;
use auricle_plugin::sync::lock;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::Relaxed};

const SHORTEST_LOOP_S: f64 = 0.1;

/// A request to seek holds its frame in these low bits, and a count of requests above them.
const FRAME_BITS: u32 = 44;

/// Mute and solo, with a bit for each of the file's channels.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Switches {
    /// A mute wins over a solo.
    pub muted: u128,
    /// If there are any, the only channels to be heard.
    pub soloed: u128,
}

impl Switches {
    /// The channels that are not heard.
    pub fn silenced(self) -> u128 {
        self.muted | if self.soloed == 0 { 0 } else { !self.soloed }
    }
}

/// It starts paused. Only the fields that are behind a lock are not for the audio thread.
pub struct Player {
    /// Of the file, or of the mix that the stems make.
    pub name: String,
    /// What its channels hold.
    pub tracks: Vec<Track>,
    /// What was guessed about the file or is left out of it, a sentence each.
    pub warnings: Vec<String>,
    /// Of the mixes that an ADM master holds.
    pub programme_names: Vec<String>,
    /// The file's own, which the processor runs at.
    pub sample_rate_hz: u32,
    /// For each channel, the largest sample since the window last took it.
    pub peaks: Vec<AtomicF32>,
    /// The player clears it at the end of the file.
    pub is_playing: AtomicBool,
    /// Whether it goes back to the loop's start from the loop's end.
    pub is_looping: AtomicBool,
    /// How often it has played to the end and stopped.
    pub end_count: AtomicU32,
    /// They take effect as soon as what was read ahead has played.
    pub switches: Mutex<Switches>,
    /// Why reading has stopped, if it has.
    pub failure: Mutex<Option<Error>>,
    pub(crate) programme: Mutex<Box<dyn FileProgramme>>,
    /// For each of the engine's inputs.
    pub(crate) speakers: Vec<Option<Speaker>>,
    pub(crate) ambisonic_order: Option<usize>,
    pub(crate) frame_count: u64,
    pub(crate) position_frames: AtomicU64,
    seek_request: AtomicU64,
    loop_frames: [AtomicU64; 2],
}

impl Player {
    /// One file, or the stems of one mix. A compressed file is decoded here, which takes a while.
    pub fn open(paths: &[PathBuf], options: &MixOptions) -> Result<Self> {
        let OpenMix { mut programme, warnings, programme_names } =
            OpenMix::for_playing(paths, options)?;
        let info = programme.info();
        let (sample_rate_hz, channel_count) = (info.sample_rate_hz, info.channel_count);
        let Some(frame_count @ 1..) = info.frame_count else {
            return Err(
                Error::new(ErrorKind::InvalidData, "it holds no samples").in_file(&paths[0])
            );
        };
        programme.tracks().peaks = vec![0.0; channel_count];

        let mix_name = stem_names::split(&paths[0])
            .map(|(name, _)| name)
            .filter(|name| paths.len() > 1 && !name.is_empty());
        Ok(Self {
            name: mix_name.unwrap_or_else(|| {
                paths[0].file_name().unwrap_or_default().to_string_lossy().into_owned()
            }),
            tracks: programme.scene(),
            warnings,
            programme_names,
            sample_rate_hz,
            peaks: (0..channel_count).map(|_| AtomicF32::new(0.0)).collect(),
            is_playing: AtomicBool::new(false),
            is_looping: AtomicBool::new(false),
            end_count: AtomicU32::new(0),
            switches: Mutex::default(),
            failure: Mutex::new(None),
            speakers: programme.speakers(),
            ambisonic_order: programme.ambisonic_order(),
            programme: Mutex::new(programme),
            frame_count,
            position_frames: AtomicU64::new(0),
            seek_request: AtomicU64::new(0),
            loop_frames: [0, frame_count].map(AtomicU64::new),
        })
    }

    /// Of the whole file.
    pub fn length_s(&self) -> f64 {
        self.seconds(self.frame_count)
    }

    /// Of what is heard now.
    pub fn position_s(&self) -> f64 {
        self.seconds(self.position_frames.load(Relaxed))
    }

    /// Fades out, and in again at that time. It also tries again after a failure.
    pub fn seek(&self, time_s: f64) {
        *lock(&self.failure) = None;
        self.seek_frame(self.frame_at(time_s));
    }

    /// The whole file, unless [`Self::set_loop`] has changed it.
    pub fn loop_s(&self) -> Range<f64> {
        let frames = self.loop_frames();
        self.seconds(frames.start)..self.seconds(frames.end)
    }

    /// A loop that is too short, or runs backward, goes on to the end of the file.
    pub fn set_loop(&self, times_s: Range<f64>) {
        let start_s = times_s.start.min(self.length_s() - SHORTEST_LOOP_S);
        let end_s =
            if times_s.end - start_s < SHORTEST_LOOP_S { f64::INFINITY } else { times_s.end };
        for (frame, time_s) in self.loop_frames.iter().zip([start_s, end_s]) {
            frame.store(self.frame_at(time_s), Relaxed);
        }
    }

    pub(crate) fn loop_frames(&self) -> Range<u64> {
        self.loop_frames[0].load(Relaxed)..self.loop_frames[1].load(Relaxed)
    }

    pub(crate) fn seek_frame(&self, frame: u64) {
        let count = (self.seek_request.load(Relaxed) >> FRAME_BITS) + 1;
        self.seek_request.store(count << FRAME_BITS | frame, Relaxed);
        self.position_frames.store(frame, Relaxed);
    }

    /// The last request to seek, which differs from the one before, and its frame.
    pub(crate) fn seek_request(&self) -> (u64, u64) {
        let request = self.seek_request.load(Relaxed);
        (request, request % (1 << FRAME_BITS))
    }

    fn seconds(&self, frames: u64) -> f64 {
        frames as f64 / f64::from(self.sample_rate_hz)
    }

    fn frame_at(&self, time_s: f64) -> u64 {
        ((time_s * f64::from(self.sample_rate_hz)).round() as u64).min(self.frame_count)
    }
}

/// As in 3:07, or 1:02:07.
pub fn clock_time(time_s: f64) -> String {
    let seconds = time_s as u64;
    match seconds / 3600 {
        0 => format!("{}:{:02}", seconds / 60, seconds % 60),
        hours => format!("{hours}:{:02}:{:02}", seconds / 60 % 60, seconds % 60),
    }
}
