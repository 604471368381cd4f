//! Whatever changes during a 1 kHz tone, nothing clicks.

use crate::support::host::Plugin;
use crate::support::signal::*;
use crate::support::*;
use auricle::{Engine, Orientation, Source};

fn tone_while(step_samples: usize, change: impl Fn(&mut Engine, f32)) -> Stereo {
    render_with(&mut engine(RATE, &[at(0.0, 0.0)]), &[sine(1000.0, 96_000)], |engine, now| {
        change(engine, now as f32 / RATE);
        step_samples
    })
}

#[test]
fn a_head_turns_at_400_degrees_a_second_through_180() {
    for packet_samples in [128, 480, 960] {
        let turning = |engine: &mut Engine, time: f32| {
            engine.set_head(Orientation::from_degrees(
                (400.0 * time + 180.0) % 360.0 - 180.0,
                0.0,
                0.0,
            ))
        };
        assert_clean(&tone_while(packet_samples, turning), -55.0);
    }
}

#[test]
fn an_object_flies_past_the_ear_and_over_the_head() {
    let flying = |engine: &mut Engine, time: f32| {
        engine.set_source(0, at(90.0, 200.0 * time).with_distance_m(0.8 + 0.3 * (6.0 * time).sin()))
    };
    // Its level changes with its distance, so only the splatter is judged.
    assert!(splatter_and_dip_db(&tone_while(512, flying)).0 < -60.0);
}

#[test]
fn jumps_mutes_and_changes_of_role_are_cross_faded() {
    let sources = [
        at(90.0, 0.0),
        at(-90.0, 0.0),
        at(-70.0, 0.0),
        Source::OFF,
        at(0.0, 0.0),
        Source::LFE,
        at(0.0, 0.0).with_gain_db(-6.0),
    ];
    let output =
        tone_while(64, |engine, time| engine.set_source(0, sources[(time * 3.5) as usize]));
    assert!(splatter_and_dip_db(&output).0 < -50.0, "{:?}", splatter_and_dip_db(&output));
}

#[test]
fn a_new_pose_is_heard_within_5_ms() {
    let still = tone_while(1, |_, _| {});
    for moment in [4800, 4801, 4864, 4927] {
        let mut engine = engine(RATE, &[at(0.0, 0.0)]);
        let turned = render_with(&mut engine, &[sine(1000.0, 6000)], |engine, now| {
            engine.set_head(Orientation::from_degrees(
                if now >= moment { 20.0 } else { 0.0 },
                0.0,
                0.0,
            ));
            1
        });
        assert!(
            error_db(
                &slice(&turned, moment + 200..moment + 240),
                &slice(&still, moment + 200..moment + 240)
            ) > -30.0
        );
    }
}

/// Over its whole range in two seconds, with the worker keeping up and with the host outrunning it.
#[test]
fn each_listener_parameter_sweeps_cleanly_in_the_plugin() {
    let inputs = [
        vec![0.0; 100_000],
        vec![0.0; 100_000],
        vec![0.0; 100_000],
        vec![0.0; 100_000],
        sine(1000.0, 100_000),
    ];
    for (name, is_offline) in [
        ("Head Width", true),
        ("Head Width", false),
        ("Ear Size", true),
        ("Ear Tilt", true),
        ("Starter", true),
    ] {
        let mut plugin = Plugin::dry();
        let top = if name == "Starter" { (auricle::Starter::ALL.len() - 1) as f64 } else { 1.0 };
        if is_offline {
            plugin.offline();
        }
        let output = plugin.activate(RATE).render_with(&inputs, |plugin, now| {
            plugin.automate(name, top * (now as f64 / 96e3).min(1.0), 0);
            if !is_offline {
                std::thread::sleep(std::time::Duration::from_millis(2));
            }
            256
        });
        assert_clean(&output, -60.0);
    }
}
