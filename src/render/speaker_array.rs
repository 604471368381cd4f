//! The state-space engine: fixed virtual speakers, each a pair of recursive filters.

use super::bank::{FilterBank, Timing};
use super::motion::Pose;
use crate::dsp::buffer::LANES;
use crate::dsp::delay::{self, KERNEL_TAPS, LEAD_SAMPLES};
use crate::dsp::kernels::{self, kernel};
use crate::dsp::state_space::{Balanced, Filter};
use crate::error::Result;
use crate::fail;
use crate::space::direction::Direction;
use crate::space::ears::{Ear, Ears};
use crate::space::grid::Grid;
use pulp::Arch;
use std::sync::LazyLock;

pub const SPEAKERS: usize = 24;

/// Azimuth and elevation: 9.1.6 first, so that a still bed leaves the last group of filters idle.
#[rustfmt::skip]
const ANGLES_DEG: [[i16; 2]; SPEAKERS] = [
    [30, 0], [-30, 0], [0, 0], [90, 0], [-90, 0], [135, 0], [-135, 0], [60, 0],
    [-60, 0], [45, 45], [-45, 45], [90, 45], [-90, 45], [135, 45], [-135, 45], [180, 0],
    [110, 0], [-110, 0], [0, 90], [45, -45], [-45, -45], [135, -45], [-135, -45], [0, -90],
];

/// States are kept down to this share of a response's rms level, for the near and the far ear.
/// The far ear's treble lies far below its bass, so it needs the lower threshold.
pub const HANKEL_THRESHOLDS: [f64; 2] = [0.07, 0.035];
const MAX_ORDER: usize = 32;

/// Keeps decaying states from turning denormal, and is far too small to hear.
const DENORMAL_GUARD: f32 = 1e-20;
const RINGING_SECONDS: f32 = 0.02;

pub fn grid() -> &'static Grid {
    static GRID: LazyLock<Grid> = LazyLock::new(|| {
        let directions = ANGLES_DEG
            .map(|[azimuth, elevation]| Direction::from_degrees(azimuth.into(), elevation.into()));
        Grid::new(directions.into()).expect("the speakers surround the head")
    });
    &GRID
}

/// Each speaker's gain for a source. Neighbours add in phase in the bass and in power in the
/// treble, so the gains are scaled halfway between the two laws.
pub(super) fn pan(pose: &Pose) -> [f32; SPEAKERS] {
    let mut gains = [0.0; SPEAKERS];
    for aim in pose.aims() {
        let blend = grid().blend(aim.direction);
        let scale = aim.level()
            / blend.weights.iter().map(|weight| weight * weight).sum::<f32>().sqrt().sqrt();
        for (speaker, weight) in
            blend.entries.into_iter().zip(blend.weights).filter(|&(_, weight)| weight > 1e-5)
        {
            gains[speaker] += scale * weight;
        }
    }
    gains
}

pub fn reduced(response: Vec<f32>, threshold: f64) -> Filter {
    let level = response.iter().map(|&tap| f64::from(tap).powi(2)).sum::<f64>().sqrt();
    let responses = [response];
    let balanced = Balanced::new(&responses, MAX_ORDER);
    balanced.truncated(balanced.order_above(threshold * level)).remove(0)
}

type Lanes = [f32; LANES];

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct Sections {
    feedback: [Lanes; 2],
    feedforward: [Lanes; 2],
    state: [Lanes; 2],
}

/// The near ears, or the far ears, of eight speakers: one filter to a vector lane.
struct Group {
    first_speaker: usize,
    is_far: bool,
    direct: Lanes,
    sections: Vec<Sections>,
    /// 1 for each lane that feeds the left ear, else 0.
    leftness: Lanes,
}

struct Speaker {
    /// The recent past, followed by the samples in hand.
    line: Vec<f32>,
    whole_delay: usize,
    /// The fraction of the far ear's delay, last tap first.
    kernel: [f32; KERNEL_TAPS],
    ringing_samples: usize,
}

pub struct SpeakerArray {
    speakers: Vec<Speaker>,
    groups: Vec<Group>,
    history_samples: usize,
    ringing_samples: usize,
    frames: Vec<Lanes>,
    delayed: Vec<f32>,
    arch: Arch,
}

impl SpeakerArray {
    pub fn new(bank: &FilterBank, timing: &Timing) -> Result<Self> {
        let (history_samples, block_samples) =
            (timing.max_delay_samples + KERNEL_TAPS, timing.partitioning.block_samples);
        let (mut speakers, mut groups) = (Vec::new(), Vec::new());
        for (index, directions) in grid().directions().chunks(LANES).enumerate() {
            let parts: Vec<_> =
                directions.iter().map(|&direction| bank.delay_free(direction)).collect();
            for (_, delay_samples) in &parts {
                let delay_samples = delay_samples.abs();
                let mut kernel = delay::kernel(delay_samples.fract());
                kernel.reverse();
                let line = vec![0.0; history_samples + block_samples];
                speakers.push(Speaker {
                    line,
                    whole_delay: delay_samples as usize,
                    kernel,
                    ringing_samples: 0,
                });
            }
            for is_far in [false, true] {
                let mut group = Group {
                    first_speaker: index * LANES,
                    is_far,
                    direct: [0.0; LANES],
                    sections: Vec::new(),
                    leftness: [0.0; LANES],
                };
                for (lane, (responses, delay_samples)) in parts.iter().enumerate() {
                    let ear = if (*delay_samples > 0.0) == is_far { Ear::Right } else { Ear::Left };
                    group.set(
                        lane,
                        ear,
                        &reduced(responses[ear].clone(), HANKEL_THRESHOLDS[usize::from(is_far)]),
                    )?;
                }
                groups.push(group);
            }
        }
        Ok(Self {
            speakers,
            groups,
            history_samples,
            ringing_samples: (RINGING_SECONDS * timing.sample_rate_hz) as usize,
            frames: vec![[0.0; LANES]; block_samples],
            delayed: vec![0.0; block_samples],
            arch: kernels::detect(),
        })
    }

    /// Adds the speakers' sound to `output`. `feed(speaker, samples)` adds a speaker's signal to
    /// zeroed samples, and returns whether there was any.
    pub(super) fn render(
        &mut self,
        mut feed: impl FnMut(usize, &mut [f32]) -> bool,
        output: &mut Ears<&mut [f32]>,
    ) {
        let (length, now) = (output.left.len(), self.history_samples);
        for (index, speaker) in self.speakers.iter_mut().enumerate() {
            speaker.line[now..now + length].fill(0.0);
            if feed(index, &mut speaker.line[now..now + length]) {
                speaker.ringing_samples = self.ringing_samples + length;
            }
        }
        for group in &mut self.groups {
            let speakers = &self.speakers[group.first_speaker..][..LANES];
            if speakers.iter().all(|speaker| speaker.ringing_samples == 0) {
                continue;
            }
            let frames = &mut self.frames[..length];
            for (lane, speaker) in speakers.iter().enumerate() {
                let samples = if group.is_far && speaker.ringing_samples > 0 {
                    self.delayed[..length].fill(0.0);
                    let earliest = now - speaker.whole_delay - (KERNEL_TAPS - 1);
                    kernels::add_filtered(
                        self.arch,
                        &mut self.delayed[..length],
                        &speaker.line[earliest..],
                        &speaker.kernel,
                    );
                    &self.delayed
                } else {
                    &speaker.line[now - LEAD_SAMPLES..]
                };
                frames.iter_mut().zip(samples).for_each(|(frame, sample)| frame[lane] = *sample);
            }
            recurse(
                self.arch,
                frames,
                &mut group.sections,
                group.direct,
                group.leftness,
                output.left,
                output.right,
            );
        }
        for speaker in self.speakers.iter_mut().filter(|speaker| speaker.ringing_samples > 0) {
            speaker.line.copy_within(length..now + length, 0);
            speaker.ringing_samples = speaker.ringing_samples.saturating_sub(length);
        }
    }

    pub(super) fn reset(&mut self) {
        self.speakers.iter_mut().for_each(|speaker| speaker.line.fill(0.0));
        self.groups
            .iter_mut()
            .flat_map(|group| &mut group.sections)
            .for_each(|sections| sections.state = [[0.0; LANES]; 2]);
    }
}

impl Group {
    fn set(&mut self, lane: usize, ear: Ear, filter: &Filter) -> Result<()> {
        (self.direct[lane], self.leftness[lane]) = (filter.direct, f32::from(ear == Ear::Left));
        self.sections.resize(self.sections.len().max(filter.sections.len()), Sections::default());
        for (lanes, section) in self.sections.iter_mut().zip(&filter.sections) {
            let [a0, a1] = section.feedback;
            if !(a1.abs() < 1.0
                && a0.abs() < 1.0 - a1
                && section.feedforward.iter().all(|gain| gain.abs() < 1e4))
            {
                fail!("the IIR engine found no stable filters for these HRTFs; use the FFT engine");
            }
            for index in 0..2 {
                (lanes.feedback[index][lane], lanes.feedforward[index][lane]) =
                    (section.feedback[index], section.feedforward[index]);
            }
        }
        Ok(())
    }
}

kernel! {
    pub fn recurse<'a>(_simd, frames: &'a [Lanes], sections: &'a mut [Sections], direct: Lanes, leftness: Lanes, left: &'a mut [f32], right: &'a mut [f32]) {
        let total = |lanes: Lanes| (lanes[0] + lanes[4] + (lanes[2] + lanes[6])) + (lanes[1] + lanes[5] + (lanes[3] + lanes[7]));
        for ((frame, left), right) in frames.iter().zip(left).zip(right) {
            let input = frame.map(|sample| sample + DENORMAL_GUARD);
            let mut sum: Lanes = std::array::from_fn(|lane| direct[lane] * frame[lane]);
            for Sections { feedback: [a0, a1], feedforward: [b0, b1], state } in sections.iter_mut() {
                let [last, before] = *state;
                sum = std::array::from_fn(|lane| sum[lane] + (b0[lane] * last[lane] + b1[lane] * before[lane]));
                *state = [std::array::from_fn(|lane| input[lane] + a1[lane] * before[lane] + a0[lane] * last[lane]), last];
            }
            let to_left: Lanes = std::array::from_fn(|lane| sum[lane] * leftness[lane]);
            *left += total(to_left);
            *right += total(std::array::from_fn(|lane| sum[lane] - to_left[lane]));
        }
    }
}
