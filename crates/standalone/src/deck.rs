//! The audio thread's half of the player.

use crate::health::Health;
use crate::player::Player;
use crate::read_ahead::{FADE_S, Parcel, ReadAhead, scale_frame};
use auricle_core::dsp::raised_cosine;
use auricle_core::error::Result;
use auricle_core::space::ears::Ears;
use auricle_plugin::processor::Processor;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

const LONGEST_FIRST_READ: Duration = Duration::from_secs(1);

/// Only [`Deck::new`] and dropping one allocate or wait.
pub struct Deck {
    player: Arc<Player>,
    health: Arc<Health>,
    reading: ReadAhead,
    parcel: Option<Parcel>,
    /// How much of `parcel` has been played.
    frame: usize,
    /// How far the sound has faded in, from 0 to `fade_frames`.
    faded_frames: usize,
    fade_frames: usize,
}

impl Deck {
    /// Goes on from where the player is. It waits for the first stretch, so that every source is in
    /// its place from the first sample.
    pub fn new(player: Arc<Player>, health: Arc<Health>) -> Result<Self> {
        player.seek_frame(player.position_frames.load(Relaxed));
        let (reading, started) = (ReadAhead::start(player.clone())?, Instant::now());
        while reading.filled.is_empty() && started.elapsed() < LONGEST_FIRST_READ {
            std::thread::sleep(Duration::from_millis(1));
        }

        let fade_frames = (FADE_S * player.sample_rate_hz as f32) as usize;
        Ok(Self { player, health, reading, parcel: None, frame: 0, faded_frames: 0, fade_frames })
    }

    /// Fills both ears. The room rings on through a pause.
    pub fn play(&mut self, processor: &mut Processor, left: &mut [f32], right: &mut [f32]) {
        let mut done = 0;
        while done < left.len() {
            self.take_parcel();
            done += self.play_span(processor, &mut left[done..], &mut right[done..]);
        }
    }

    /// Plays up to the next move or the end of a fade, and returns how many frames that was.
    fn play_span(
        &mut self,
        processor: &mut Processor,
        left: &mut [f32],
        right: &mut [f32],
    ) -> usize {
        let Some(Parcel { stretch, request, .. }) = &mut self.parcel else {
            processor.process_programme(&[], 0, Ears { left: &mut *left, right });
            return left.len();
        };

        let (moves, next_move) = stretch.moves_at(self.frame);
        for change in moves {
            processor.place_programme(
                change.input,
                change.source,
                self.player.speakers[change.input],
            );
        }

        let (position, is_current) =
            (stretch.first_frame + self.frame as u64, *request == self.player.seek_request().0);
        let is_wanted = is_current && self.player.is_playing.load(Relaxed);
        if is_current {
            self.player.position_frames.store(position, Relaxed);
        }
        if is_wanted && position == 0 {
            self.faded_frames = self.fade_frames;
        }
        if !is_wanted && self.faded_frames == 0 {
            processor.process_programme(&[], 0, Ears { left: &mut *left, right });
            return left.len();
        }

        let (start, fade_left) = (
            self.frame,
            if is_wanted { self.fade_frames - self.faded_frames } else { self.faded_frames },
        );
        let count = left.len().min(next_move.min(stretch.frame_count) - start).min(if is_wanted {
            usize::MAX
        } else {
            fade_left
        });
        for frame in start..start + count.min(fade_left) {
            self.faded_frames =
                if is_wanted { self.faded_frames + 1 } else { self.faded_frames - 1 };
            scale_frame(
                stretch,
                frame,
                raised_cosine(self.faded_frames as f32 / self.fade_frames as f32),
            );
        }

        processor.process_programme(
            &stretch.inputs,
            start,
            Ears { left: &mut left[..count], right: &mut right[..count] },
        );
        self.frame += count;
        count
    }

    /// Leaves a parcel with frames to play, if there is one. After a seek, the old ones play on until
    /// they have faded out.
    fn take_parcel(&mut self) {
        loop {
            if let Some(Parcel { stretch, request, .. }) = &self.parcel {
                let is_current = *request == self.player.seek_request().0;
                let may_be_heard = is_current || (self.faded_frames > 0 && *request != u64::MAX);
                if may_be_heard && self.frame < stretch.frame_count {
                    return;
                }
                if is_current && stretch.frame_count == 0 && !self.player.is_looping.load(Relaxed) {
                    self.leave_loop(stretch.first_frame);
                }
            }

            if let Some(parcel) = self.parcel.take() {
                let _ = self.reading.played.push(parcel);
            }
            let Ok(parcel) = self.reading.filled.pop() else { return self.starve() };
            if self.faded_frames > 0 {
                for (meter, &peak) in self.player.peaks.iter().zip(&parcel.peaks) {
                    meter.fetch_max(peak, Relaxed);
                }
            }
            (self.parcel, self.frame) = (Some(parcel), 0);
        }
    }

    /// What was read ahead is the loop's start, which is no longer wanted.
    fn leave_loop(&mut self, frame: u64) {
        self.faded_frames = 0;
        if frame < self.player.frame_count {
            return self.player.seek_frame(frame);
        }
        self.player.is_playing.store(false, Relaxed);
        self.player.seek_frame(0);
        self.player.end_count.fetch_add(1, Relaxed);
    }

    fn starve(&mut self) {
        if std::mem::take(&mut self.faded_frames) > 0 {
            self.health.count_dropout();
        }
    }
}
