//! Two simulated devices, each with its own clock and callbacks that come late at random.

use super::*;
use realfft::RealFftPlanner;
use std::f64::consts::TAU;

const TONE_HZ: f64 = 1000.0;
const JITTER_S: f64 = 0.001;

#[derive(Clone, Copy)]
struct Device {
    rate_hz: u32,
    fast_by_ppm: f64,
    buffer_frames: usize,
}

fn device(fast_by_ppm: f64) -> Device {
    Device { rate_hz: 48_000, fast_by_ppm, buffer_frames: 256 }
}

impl Device {
    fn time_s(self, frame: u64) -> f64 {
        frame as f64 / (f64::from(self.rate_hz) * (1.0 + 1e-6 * self.fast_by_ppm))
    }
}

struct Simulation {
    input: Device,
    output: Device,
    sender: Sender,
    receiver: Receiver,
    health: Arc<Health>,
    captured_frames: u64,
    played_frames: u64,
    /// How late the next input callback will be.
    input_lateness_s: f64,
    random: fastrand::Rng,
    /// While these are set, a device loses its buffers.
    is_input_stalled: bool,
    is_output_stalled: bool,
}

impl Simulation {
    fn new(input: Device, output: Device) -> Self {
        let health = Arc::new(Health::default());
        let (sender, receiver) = open(input.rate_hz, output.rate_hz, health.clone()).unwrap();
        let random = fastrand::Rng::with_seed(5);
        Self {
            input,
            output,
            sender,
            receiver,
            health,
            captured_frames: 0,
            played_frames: 0,
            input_lateness_s: 0.0,
            random,
            is_input_stalled: false,
            is_output_stalled: false,
        }
    }

    /// The left ear carries a tone, and the right the true time at which each frame was captured.
    fn capture_until(&mut self, now_s: f64) {
        loop {
            let frames =
                self.captured_frames..self.captured_frames + self.input.buffer_frames as u64;
            let callback_s = self.input.time_s(frames.end) + self.input_lateness_s;
            if callback_s > now_s {
                return;
            }

            (self.captured_frames, self.input_lateness_s) =
                (frames.end, JITTER_S * self.random.f64());
            if !self.is_input_stalled {
                for time_s in frames.map(|frame| self.input.time_s(frame)) {
                    self.sender.send([
                        (TAU * (TONE_HZ * time_s).fract()).sin() as f32,
                        time_s.fract() as f32,
                    ]);
                }
                self.sender.end_callback(self.input.buffer_frames, callback_s);
            }
        }
    }

    fn play(&mut self, seconds: f64) -> Vec<Frame> {
        let mut heard = Vec::new();
        let buffers =
            (seconds * f64::from(self.output.rate_hz)) as usize / self.output.buffer_frames;
        for _ in 0..buffers {
            let now_s = self.output.time_s(self.played_frames) + JITTER_S * self.random.f64();
            self.capture_until(now_s);
            self.played_frames += self.output.buffer_frames as u64;
            if !self.is_output_stalled {
                self.receiver.begin_callback(self.output.buffer_frames, now_s);
                heard.extend((0..self.output.buffer_frames).map(|_| self.receiver.receive()));
            }
        }
        heard
    }

    /// Read off the signal, beyond the input's own buffer.
    fn added_latency_s(&mut self) -> f64 {
        let (first_frame, output) = (self.played_frames, self.output);
        let latency_s = |(frame, [_, captured_s]): (u64, Frame)| {
            (output.time_s(frame) - f64::from(captured_s)).rem_euclid(1.0)
        };
        let mut latencies_s: Vec<_> = (first_frame..).zip(self.play(0.1)).map(latency_s).collect();
        latencies_s.sort_by(f64::total_cmp);
        latencies_s[latencies_s.len() / 2] - self.input.time_s(self.input.buffer_frames as u64)
    }

    fn dropouts(&self) -> u32 {
        self.health.dropouts.load(Relaxed)
    }
}

/// The strongest component more than 5 Hz from the tone, against the tone, through a seven-term
/// Blackman-Harris window.
fn spurious_db(heard: &[Frame], rate_hz: u32) -> f64 {
    const TERMS: [f64; 7] = [
        0.27105140069342,
        -0.43329793923448,
        0.21812299954311,
        -0.06592544638803,
        0.01081174209837,
        -0.00077658482522,
        0.00001388721735,
    ];
    let length = heard.len();
    // By the recurrence cos kx = 2 cos x cos (k - 1)x - cos (k - 2)x.
    let window = |index: usize| {
        let cosine = (TAU * index as f64 / length as f64).cos();
        let next = |(sum, last, present): (f64, f64, f64), term: &f64| {
            (sum + term * present, present, 2.0 * cosine * present - last)
        };
        TERMS.iter().fold((0.0, cosine, 1.0), next).0
    };
    let mut samples: Vec<_> =
        (0..length).map(|index| f64::from(heard[index][0]) * window(index)).collect();
    let fft = RealFftPlanner::new().plan_fft_forward(length);
    let mut bins = fft.make_output_vec();
    fft.process(&mut samples, &mut bins).unwrap();

    let strongest = |is_tone: bool| {
        let is_wanted = |&bin: &usize| {
            ((bin as f64 * f64::from(rate_hz) / length as f64 - TONE_HZ).abs() <= 5.0) == is_tone
        };
        (0..bins.len()).filter(is_wanted).map(|bin| bins[bin].norm()).fold(0.0, f64::max)
    };
    20.0 * (strongest(false) / strongest(true)).log10()
}

/// Looks at every sample from the first quarter of a second on.
fn check_clean(input: Device, output: Device, seconds: usize) -> Simulation {
    let mut simulation = Simulation::new(input, output);
    simulation.play(0.25);

    let mut worst_db = f64::MIN;
    for _ in 0..seconds / 2 {
        worst_db = worst_db.max(spurious_db(&simulation.play(2.0), output.rate_hz));
    }
    println!(
        "{worst_db:.1} dB beside the tone; {:.1} ms added",
        1e3 * simulation.added_latency_s()
    );
    assert!(worst_db < -90.0, "{worst_db}");
    assert_eq!(simulation.dropouts(), 0);

    let drift_ppm = f64::from(simulation.health.drift_ppm.load(Relaxed));
    assert!((drift_ppm - (input.fast_by_ppm - output.fast_by_ppm)).abs() < 15.0, "{drift_ppm}");
    simulation
}

fn check_drift(seconds: usize) {
    let check = |fast_by_ppm| {
        let mut simulation = check_clean(device(fast_by_ppm), device(0.0), seconds);
        let (added_s, shown_s) =
            (simulation.added_latency_s(), simulation.health.added_latency_s());
        assert!(
            added_s < 0.01 && (added_s - f64::from(shown_s)).abs() < 3e-4,
            "{added_s} {shown_s}"
        );
    };
    std::thread::scope(|scope| {
        scope.spawn(|| check(200.0));
        check(-200.0);
    });
}

#[test]
fn a_minute_at_200_ppm_either_way_is_clean_and_adds_under_10_ms() {
    check_drift(60);
}

#[test]
#[ignore = "takes a minute"]
fn an_hour_at_200_ppm_either_way_is_clean_and_adds_under_10_ms() {
    check_drift(3600);
}

#[test]
fn devices_may_differ_in_rate_and_buffer_and_both_drift() {
    let input = Device { rate_hz: 96_000, fast_by_ppm: -200.0, buffer_frames: 1024 };
    check_clean(input, Device { rate_hz: 44_100, fast_by_ppm: 200.0, buffer_frames: 100 }, 50);
}

#[test]
fn a_stall_of_either_device_counts_once_makes_no_click_and_leaves_little_latency() {
    for is_input in [true, false] {
        let mut simulation = Simulation::new(device(100.0), device(0.0));
        simulation.play(5.0);
        (simulation.is_input_stalled, simulation.is_output_stalled) = (is_input, !is_input);
        let mut heard = simulation.play(0.3);
        (simulation.is_input_stalled, simulation.is_output_stalled) = (false, false);
        heard.extend(simulation.play(5.0));

        let largest_step =
            heard.windows(2).map(|pair| (pair[1][0] - pair[0][0]).abs()).fold(0.0, f32::max);
        assert!(f64::from(largest_step) < 1.1 * TAU * TONE_HZ / 48_000.0, "{largest_step}");
        assert_eq!(simulation.dropouts(), 1);
        assert!(simulation.added_latency_s() < 0.013);
        assert!(spurious_db(&simulation.play(2.0), 48_000) < -90.0);
    }
}
