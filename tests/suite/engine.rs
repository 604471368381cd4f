//! Physics and arithmetic of the engine.

use crate::support::signal::*;
use crate::support::*;
use auricle::{Direction, Ears, Engine, Listener, Orientation, Source, Starter};
use auricle_core::hrtf::set::HrtfSet;
use auricle_core::render::bank::FilterBank;
use auricle_core::render::timing::Timing;
use auricle_core::space::sampling;

#[test]
fn it_is_direct_convolution_at_any_block_size() {
    let mut random = fastrand::Rng::with_seed(7);
    for rate in [8000.0, 44_100.0, 48_000.0, 96_000.0, 192_000.0, 384_000.0] {
        let timing = Timing::new(rate).unwrap();
        let bank =
            FilterBank::new(&HrtfSet::fitted_to(&Listener::default()).unwrap(), timing).unwrap();
        let directions = [(); 5]
            .map(|()| Direction::from_degrees(360.0 * random.f32(), 180.0 * random.f32() - 90.0));
        let mut inputs: Vec<_> = (0..5).map(|seed| noise(seed, 9000)).collect();
        // Long enough for this input to be skipped, and then woken.
        inputs[1][1000..7001].fill(0.0);
        let mut expected = [vec![0.0; 9000], vec![0.0; 9000]];
        for (input, &direction) in inputs.iter().zip(&directions) {
            let Ears { left, right } = bank.responses(
                direction,
                &mut auricle_core::dsp::split_fft::SplitFft::new(timing.partitioning.fft_size),
            );
            for (sum, taps) in expected.iter_mut().zip([left, right]) {
                sum.iter_mut()
                    .zip(convolve(input, &taps))
                    .for_each(|(sum, value)| *sum += value as f32);
            }
        }
        for longest in [3, 50, 700] {
            let actual =
                render_with(&mut engine(rate, &directions.map(Source::at)), &inputs, |_, _| {
                    random.usize(1..=longest)
                });
            assert_same(&actual, &expected, -100.0);
        }
    }
}

#[test]
fn movement_does_not_depend_on_the_block_size() {
    let inputs = [noise(1, 12_000), noise(2, 12_000)];
    let render_in = |block: usize| {
        render_with(&mut engine(RATE, &[at(0.0, 0.0), Source::LFE]), &inputs, |engine, now| {
            let step = (now / 1000) as f32;
            engine.set_source(0, at(step * step * 4.0, step).with_distance_m(2.0 - step / 7.0));
            engine.set_output_gain_db(-step);
            block.min(1000 - now % 1000)
        })
    };
    for block in [1, 37, 128] {
        assert_same(&render_in(block), &render_in(1000), -100.0);
    }
}

/// Short calls take another way through the convolver, which a source leaves whenever it moves.
#[test]
fn sources_that_rest_move_and_fall_silent_sound_the_same_in_short_and_long_calls() {
    let mut inputs = [noise(1, 60_000), noise(2, 60_000)];
    inputs[1][9000..21_111].fill(0.0);
    for rate in [22_050.0, RATE] {
        let render_in = |longest: &dyn Fn(usize) -> usize| {
            let mut engine =
                engine_with(&auricle::Setup::default(), rate, &[at(10.0, 0.0), at(-100.0, 30.0)]);
            render_with(&mut engine, &inputs, |engine, now| {
                engine.set_head(Orientation::from_degrees(20.0 * (now / 15_000) as f32, 0.0, 0.0));
                longest(now).min(15_000 - now % 15_000)
            })
        };

        let expected = render_in(&|_| 1024);
        let by_turns = |now: usize| [32, 500, 7, 64][now / 900 % 4];
        let schedules: [&dyn Fn(usize) -> usize; 3] = [&|_| 32, &|_| 37, &by_turns];
        for longest in schedules {
            assert_same(&render_in(longest), &expected, -115.0);
        }
    }
}

#[test]
fn a_frontal_impulse_peaks_within_16_samples() {
    for ear in plain_response(at(0.0, 0.0), 256) {
        assert!((0..256).max_by(|&a, &b| ear[a].abs().total_cmp(&ear[b].abs())).unwrap() <= 16);
    }
}

#[test]
fn a_source_on_the_left_is_louder_and_earlier_there_as_on_a_sphere() {
    for azimuth in [15f32, 45.0, 90.0] {
        let [left, right] =
            [azimuth, -azimuth].map(|azimuth| plain_response(at(azimuth, 0.0), 256));
        // Kuhn's low-frequency limit for a rigid sphere is 3 a sin θ / c; by 1.5 kHz it is two thirds of that.
        let limit_us = 3.0 * 0.0875 * f64::from(azimuth.to_radians().sin()) / 343e-6;
        assert!((0.66..1.0).contains(&(delay_us(&left, RATE) / limit_us)), "{azimuth}");
        assert!(level_difference_db(&left) > f64::from(azimuth) / 7.0);
        assert_same(&[right[1].clone(), right[0].clone()], &left, -30.0);
    }
}

#[test]
fn the_level_is_flat_and_the_same_for_every_listener_and_rate() {
    let mut small = Listener::default();
    (small.starter, small.ear_size_mm, small.tuning.shape[0]) =
        (Starter::Child, Some(Ears::both(45.0)), 2.0);
    let sources: Vec<_> = sampling::spiral(100).into_iter().map(Source::at).collect();
    for (listener, rate) in
        [(Listener::default(), 48_000.0), (small, 44_100.0), (Listener::default(), 96_000.0)]
    {
        let output = render(&mut engine_with(&dry(listener), rate, &sources), &impulses(100, 400));
        for ear in &output {
            for frequency in [50.0, 500.0, 2000.0, 5000.0, 9000.0, 15_000.0] {
                let power: f64 = ear
                    .chunks(400)
                    .map(|response| transfer(response, frequency, rate).norm_sqr())
                    .sum();
                assert_near(db(power / 100.0), -3.0, 0.6);
            }
            for (response, frequency) in
                ear.chunks(400).flat_map(|response| [(response, 20.0), (response, 190.0)])
            {
                assert_near(level_db(response, frequency, rate), -3.0, 0.5);
            }
        }
    }
}

#[test]
fn every_rate_gives_the_same_ears() {
    let reference = plain_response(at(70.0, 20.0), 256);
    for rate in [16_000.0, 44_100.0, 88_200.0, 384_000.0] {
        let other = response(&dry(Listener::default()), rate, at(70.0, 20.0), 2048);
        assert_near(delay_us(&other, rate), delay_us(&reference, RATE), 12.0);
        for (ear, frequency) in [(0, 1000.0), (1, 1000.0), (0, 5000.0), (1, 5000.0)] {
            assert_near(
                level_db(&other[ear], frequency, rate),
                level_db(&reference[ear], frequency, RATE),
                0.5,
            );
        }
    }
}

#[test]
fn the_lfe_bypasses_the_hrtfs() {
    let [left, right] = plain_response(Source::LFE, 4800);
    assert_eq!(left, right);
    let main_db = level_db(&plain_response(at(30.0, 0.0), 256)[0], 40.0, RATE);
    assert_near(level_db(&left, 40.0, RATE) - main_db, 5.5, 0.2);
    assert_near(level_db(&left, 120.0, RATE) - level_db(&left, 20.0, RATE), -3.0, 0.1);
    assert!(level_db(&left, 1000.0, RATE) < -60.0);
}

#[test]
fn distance_sets_the_level_and_nearness_the_level_difference() {
    let at_distance =
        |azimuth, distance_m| plain_response(at(azimuth, 0.0).with_distance_m(distance_m), 256);
    assert_near(
        db(energy(&at_distance(40.0, 4.0)[0]) / energy(&at_distance(40.0, 1.0)[0])),
        -12.04,
        0.01,
    );
    // The ears are 0.175 and 0.325 m from a source at 0.25 m, and 0.925 and 1.075 m from one at 1 m.
    let added_db = level_difference_db(&at_distance(90.0, 0.25))
        - level_difference_db(&at_distance(90.0, 1.0));
    assert_near(added_db, 20.0 * (0.325f64 / 0.175 * 0.925 / 1.075).log10(), 0.1);
    // Parallax: the left ear sees a near source in front toward its right, at -12.4° on the 1 m sphere.
    let (near, seen) = (at_distance(0.0, 0.25), at_distance(-12.6, 1.0));
    let scale = (energy(&seen[0]) / energy(&near[0])).sqrt() as f32;
    let tone_db =
        |response: &[f32]| level_db(response, 6000.0, RATE) - level_db(response, 100.0, RATE);
    assert_near(tone_db(&near[0]), tone_db(&seen[0]), 0.2);
    assert_near(f64::from(scale), 0.261 / 1.014, 0.01);
}

#[test]
fn sources_stay_in_the_room_unless_they_are_head_locked() {
    let turned = |source| {
        let mut engine = engine(RATE, &[source]);
        engine.set_head(Orientation::from_degrees(50.0, 0.0, 0.0));
        render(&mut engine, &[impulse(0, 256)])
    };
    assert_same(&turned(at(20.0, 10.0)), &plain_response(at(-30.0, 10.0), 256), -80.0);
    assert_same(
        &turned(at(20.0, 10.0).with_head_lock(true)),
        &plain_response(at(20.0, 10.0), 256),
        -100.0,
    );
}

#[test]
fn bad_samples_are_silenced_and_poison_nothing() {
    let (mut bad, mut clean) = (noise(3, 2000), noise(3, 2000));
    for (index, value) in [(10, f32::NAN), (300, f32::INFINITY), (301, f32::MIN), (900, 1e-42)] {
        (bad[index], clean[index]) = (value, 0.0);
    }
    let [bad, clean] = [bad, clean].map(|input| {
        render(&mut engine(RATE, &[at(10.0, 0.0), Source::LFE]), &[input.clone(), input])
    });
    assert_eq!(bad, clean);
}

#[test]
fn an_update_ends_as_a_fresh_engine_would_sound() {
    let mut wide = Listener::default();
    wide.head_width_mm = Some(180.0);
    let (mut engine, mut designer) = Engine::new(&dry(Listener::default()), RATE, 1).unwrap();
    engine.set_source(0, at(80.0, 0.0));
    let (mut update, mut retired) = (designer.prepare(&dry(wide.clone())).ok(), None);
    let inputs = [noise(4, 8000)];
    let changed = render_with(&mut engine, &inputs, |engine, now| {
        allocation::forbidden(|| {
            if now > 500 {
                update = update.take().and_then(|update| engine.apply(update).err());
            }
            retired = retired.take().or(engine.take_retired());
        });
        32
    });
    assert!(retired.is_some());
    let fresh = render(&mut engine_with(&dry(wide), RATE, &[at(80.0, 0.0)]), &inputs);
    assert!(error_db(&slice(&changed, 0..500), &slice(&fresh, 0..500)) > -30.0);
    assert_same(&slice(&changed, 4000..8000), &slice(&fresh, 4000..8000), -100.0);
}

#[test]
fn larger_ears_have_lower_notches_each_for_itself() {
    let mut listener = Listener::default();
    listener.ear_size_mm = Some(Ears { left: 50.0, right: 75.0 });
    let notch_hz = |ear: &Vec<f32>| {
        (100..220)
            .map(|step| f64::from(step) * 50.0)
            .min_by(|&a, &b| level_db(ear, a, RATE).total_cmp(&level_db(ear, b, RATE)))
            .unwrap()
    };
    let [left_hz, right_hz] =
        response(&dry(listener), RATE, at(0.0, -20.0), 256).each_ref().map(notch_hz);
    assert!(left_hz > 1.1 * right_hz, "{left_hz} {right_hz}");
}
