//! What a change of listener costs: on the worker, and on the audio thread.

use crate::scene::{AuricleRenderer, Scene};
use crate::turns::in_room;
use auricle_core::listener::profile::Listener;
use auricle_core::render::designer::prepare_during_sweep;
use auricle_core::render::engine::Engine;
use auricle_core::render::room::recipe::Room;
use auricle_core::render::setup::{Method, Setup};
use std::sync::mpsc;
use std::time::{Duration, Instant};

fn median_ms(mut work: impl FnMut()) -> f64 {
    let mut times = [(); 15].map(|()| {
        let start = Instant::now();
        work();
        start.elapsed()
    });
    times.sort();
    times[times.len() / 2].as_secs_f64() * 1e3
}

/// Prints how long new filters take to prepare.
pub fn regeneration(setup: &Setup) {
    println!("| Regeneration at 48 kHz, in the studio | Time |\n|---|---|");
    let mut shaped = setup.listener.clone();
    shaped.tuning.shape[0] = 1.0;

    for (title, listener, method) in [
        ("`general`", Listener::default(), Method::Fft),
        ("The SOFA file, with shape components", shaped, Method::Fft),
        ("`general`, for the IIR engine", Listener::default(), Method::Iir),
    ] {
        let mut setup = Setup::new(listener);
        setup.method = method;
        let (_, mut designer) = Engine::new(&setup, 48e3, 1).unwrap();

        let time_ms = median_ms(|| {
            setup.listener.ear_tilt_deg.left += 0.1;
            let _update = designer.prepare(&setup);
        });
        println!("| {title} | {time_ms:.1} ms |");
    }
}

const PACED_BLOCK_SAMPLES: usize = 64;
const PACED_BLOCKS: u32 = 7500;

/// More than the first two levels of cache hold, as the rest of a session would use.
const EVICTING_BYTES: usize = 4 << 20;

fn tracked_bed(block_samples: usize) -> Scene {
    Scene { sources: 16, has_bed: true, is_head_turning: true, block_samples, ..Scene::default() }
}

fn automate(setup: &mut Setup, step: usize) {
    setup.listener.head_width_mm = Some(120.0 + 0.37 * (step % 160) as f32);
}

/// Plays by the clock, while another thread regenerates the filters whenever the engine takes some.
fn paced_times_us(setup: &Setup) -> Vec<f64> {
    let (mut ours, mut designer) =
        AuricleRenderer::with_designer(setup, tracked_bed(PACED_BLOCK_SAMPLES));
    let ((sender, updates), mut setup) = (mpsc::sync_channel(0), setup.clone());
    let worker = std::thread::spawn(move || {
        (0..).try_for_each(|step| {
            automate(&mut setup, step);
            sender.send(prepare_during_sweep(&mut designer, &setup).unwrap()).ok()
        })
    });

    let (mut other_memory, mut times_us, first) =
        (vec![0u8; EVICTING_BYTES], Vec::new(), Instant::now());
    let period = Duration::from_secs_f64(PACED_BLOCK_SAMPLES as f64 / 48e3);
    for block in 0..PACED_BLOCKS {
        std::thread::sleep((first + block * period).saturating_duration_since(Instant::now()));
        std::hint::black_box(&mut other_memory).iter_mut().step_by(64).for_each(|byte| *byte ^= 1);
        let update = ours.engine.is_ready_for_update().then(|| updates.try_recv().ok()).flatten();

        // Old filters are held until the clock has stopped, since the worker would free them.
        let start = Instant::now();
        let _refused = update.and_then(|update| ours.engine.apply(update).err());
        ours.next_block();
        let _retired = ours.engine.take_retired();
        times_us.push(start.elapsed().as_secs_f64() * 1e6);
    }

    // Closing the channel ends the worker.
    drop(updates);
    worker.join().unwrap();
    times_us
}

/// Prints how long the slowest blocks take in real time, with cold caches and changing filters.
pub fn worst_block() {
    println!(
        "| 9.1.6, head turning, Head Width automated | Mean | 99th percentile | 99.9th | Worst |\n|---|---|---|---|---|"
    );
    for room in [Room::Dry, Room::Studio, Room::Reference] {
        let mut times_us = paced_times_us(&in_room(room));
        times_us.sort_by(f64::total_cmp);

        let mean_us = times_us.iter().sum::<f64>() / times_us.len() as f64;
        let [high, higher, worst] =
            [990, 999, 1000].map(|per_mille| times_us[(times_us.len() - 1) * per_mille / 1000]);
        println!("| {room:?} | {mean_us:.0} µs | {high:.0} µs | {higher:.0} µs | {worst:.0} µs |");
    }
}

/// A song's length.
const BOUNCE_SECONDS: usize = 180;

/// The shares of a core, in percent, of a plain bounce and of one that waits for every change of the
/// filters. They take turns second by second, and all of each counts.
fn bounce_percents(setup: &Setup) -> [f64; 2] {
    let scene = Scene { is_head_turning: false, ..tracked_bed(128) };
    let mut plain = AuricleRenderer::new(setup, scene);
    let (mut automated, mut designer) = AuricleRenderer::with_designer(setup, scene);
    let (mut setup, mut step, mut totals_s) = (setup.clone(), 0, [0.0; 2]);

    let blocks_per_second = scene.rate_hz as usize / scene.block_samples;
    for _ in 0..BOUNCE_SECONDS {
        let start = Instant::now();
        (0..blocks_per_second).for_each(|_| plain.next_block());
        totals_s[0] += start.elapsed().as_secs_f64();

        let start = Instant::now();
        for _ in 0..blocks_per_second {
            if automated.engine.is_ready_for_update() {
                step += 1;
                automate(&mut setup, step);
                let update = prepare_during_sweep(&mut designer, &setup).unwrap();
                assert!(automated.engine.apply(update).is_ok());
            }
            automated.next_block();
            automated.engine.take_retired();
        }
        totals_s[1] += start.elapsed().as_secs_f64();
    }
    totals_s.map(|total_s| 100.0 * total_s / BOUNCE_SECONDS as f64)
}

/// Prints how much slower a bounce of 9.1.6 is while Head Width is automated.
pub fn bounce() {
    println!("| Bounce of 9.1.6 | Plain | Head Width automated | Ratio |\n|---|---|---|---|");
    for room in [Room::Dry, Room::Studio, Room::Reference] {
        let [plain, automated] = bounce_percents(&in_room(room));
        println!("| {room:?} | {plain:.2}% | {automated:.2}% | {:.1} |", automated / plain);
    }
}
