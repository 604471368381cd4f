//! The application's player, with the test as its device. JACK and ALSA are tried in tests/peers.

use crate::adm::{block, master};
use crate::support::allocation;
use crate::support::files::{Folder, wav};
use crate::support::signal::*;
use crate::support::*;
use auricle::{MixOptions, Room};
use auricle_core::space::downmix::Downmix;
use auricle_plugin::choice::Choice;
use auricle_plugin::instance::Instance;
use auricle_plugin::scales::ParamEditor;
use auricle_standalone::health::Health;
use auricle_standalone::parameters::DirectHost;
use auricle_standalone::player::Player;
use auricle_standalone::streams::{Playout, Rig};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

struct Desk {
    player: Arc<Player>,
    instance: Arc<Instance>,
    health: Arc<Health>,
    playout: Playout,
    /// How long the reading thread is given after each callback.
    pause: Duration,
}

impl Desk {
    fn play(&mut self, frames: usize) -> Stereo {
        let mut heard = [vec![0.0; frames], vec![0.0; frames]];
        for start in (0..frames).step_by(1000) {
            let write = |frame: usize, [left, right]: [f32; 2]| {
                (heard[0][start + frame], heard[1][start + frame]) = (left, right)
            };
            allocation::forbidden(|| self.playout.run((frames - start).min(1000), 0.0, write));
            std::thread::sleep(self.pause);
        }
        heard
    }

    /// As when a device has come back.
    fn reconnect(&mut self, rate_hz: u32) {
        let rig = |player| Rig::new(self.instance.clone(), self.health.clone(), player, 2);
        self.playout = rig(None).alone(rate_hz).unwrap();
        self.playout = rig(Some(self.player.clone())).alone(rate_hz).unwrap();
    }
}

/// Plays in the dry room, and again more slowly if this machine was too busy to read ahead.
fn with_desk<T>(folder: &Folder, names: &[&str], scenario: impl Fn(&mut Desk) -> T) -> T {
    let attempt = |pause_ms| {
        let paths: Vec<_> = names.iter().map(|name| folder.path(name)).collect();
        let player = Arc::new(Player::open(&paths, &MixOptions::default()).unwrap());
        let (instance, health) = (Arc::new(Instance::new(None, 2)), Arc::new(Health::default()));
        DirectHost(instance.params.clone()).set(&instance.params.room, Choice(Room::Dry));
        let playout = Rig::new(instance.clone(), health.clone(), Some(player.clone()), 2)
            .alone(48_000)
            .unwrap();
        player.is_playing.store(true, Relaxed);

        let mut desk =
            Desk { player, instance, health, playout, pause: Duration::from_millis(pause_ms) };
        let outcome = scenario(&mut desk);
        (desk.health.dropouts.load(Relaxed) == 0).then_some(outcome)
    };
    [3, 10, 40].into_iter().find_map(attempt).expect("it drops out at every pace")
}

fn moving_master(samples: Vec<f32>) -> Folder {
    let folder = Folder::new();
    let blocks = [
        block("00.0", "00.2", -60.0, ""),
        block("00.2", "00.5", 60.0, ""),
        block("00.7", "01.3", 150.0, "<jumpPosition>1</jumpPosition>"),
    ];
    folder.write("in.wav", master(samples, "", &blocks.concat()));
    folder
}

#[test]
fn a_master_plays_as_the_command_renders_it_and_stops_at_its_end() {
    let folder = moving_master(noise(1, 48_000));
    let (heard, state) = with_desk(&folder, &["in.wav"], |desk| {
        let heard = desk.play(50_000);
        (
            heard,
            (
                desk.player.is_playing.load(Relaxed),
                desk.player.position_s(),
                desk.player.end_count.load(Relaxed),
            ),
        )
    });
    assert_same(&slice(&heard, 0..48_200), &slice(&folder.render(""), 0..48_200), -100.0);
    assert_eq!(state, (false, 0.0, 1));
}

#[test]
fn a_seek_lands_on_its_sample_with_the_object_in_its_place_in_wav_flac_and_stems() {
    let folder = moving_master(scaled(&noise(1, 96_000), 0.3));
    let moving = folder.render("");
    folder.ok("render in.wav stereo.flac --room dry");
    for (seed, name) in [(2, "mix.L.wav"), (3, "mix.R.wav"), (4, "mix.C.wav")] {
        folder.write(name, wav(&[noise(seed, 96_000)], 48_000, 0, &[]));
    }
    let rendered = |inputs: &str| {
        folder.ok(&format!("render {inputs} -o out.wav --room dry"));
        folder.stereo("out.wav")
    };

    let stems = ["mix.L.wav", "mix.R.wav", "mix.C.wav"];
    for (names, expected) in [
        (&["in.wav"][..], moving),
        (&["stereo.flac"], rendered("stereo.flac")),
        (&stems, rendered(&stems.join(" "))),
    ] {
        let (heard, end_frame) = with_desk(&folder, names, |desk| {
            desk.play(3000);
            desk.player.seek(1.0);
            while desk.player.position_s() < 1.2 {
                desk.play(1000);
            }
            let heard = desk.play(5000);
            // The position is that of the last span's start, so a span of one frame gives it exactly.
            desk.play(1);
            (heard, (desk.player.position_s() * 48e3).round() as usize)
        });
        assert_same(&heard, &slice(&expected, end_frame - 5000..end_frame), -90.0);
    }
}

#[test]
fn pausing_seeking_muting_and_looping_do_not_click() {
    let folder = Folder::new();
    folder.input(&[sine(211.0, 96_000)]);
    let heard = with_desk(&folder, &["in.wav"], |desk| {
        let steps: [&dyn Fn(&Player); 7] = [
            &|_| {},
            &|player| player.is_playing.store(false, Relaxed),
            &|player| player.is_playing.store(true, Relaxed),
            &|player| player.seek(0.7123),
            &|player| player.switches.lock().unwrap().muted = 1,
            &|player| player.switches.lock().unwrap().muted = 0,
            &|player| {
                player.set_loop(0.3011..0.4077);
                player.is_looping.store(true, Relaxed);
                player.seek(0.31);
            },
        ];
        let mut heard = Vec::new();
        for (index, step) in steps.into_iter().enumerate() {
            step(&desk.player);
            heard.push(desk.play(if index < 4 { 6000 } else { 24_000 })[0].clone());
        }
        heard.push(vec![desk.player.position_s() as f32]);
        heard
    });

    let is_heard: Vec<_> =
        heard[..7].iter().map(|part| energy(&part[part.len() - 2000..]) > 1.0).collect();
    assert_eq!(is_heard, [true, false, true, true, false, true, true]);
    assert!((0.3011..0.4077).contains(&heard[7][0]), "{:?}", heard[7]);

    // A step shows in the second difference, which for this tone is under a thousandth.
    let samples = heard[..7].concat();
    let largest = samples[500..]
        .windows(3)
        .map(|three| (three[0] - 2.0 * three[1] + three[2]).abs())
        .fold(0.0, f32::max);
    assert!(largest < 2e-3, "{largest}");
}

#[test]
fn a_whole_file_loops_without_a_gap() {
    let (folder, once) = (Folder::new(), noise(5, 7001));
    let expected = folder.input(&[once.repeat(4)]).render("");
    let heard = with_desk(folder.input(&[once]), &["in.wav"], |desk| {
        desk.player.is_looping.store(true, Relaxed);
        desk.play(28_000)
    });
    assert_same(&heard, &slice(&expected, 0..28_000), -100.0);
}

#[test]
fn a_new_device_goes_on_from_the_same_place_and_at_the_same_pitch() {
    let folder = Folder::new();
    folder.input(&[sine(1000.0, 96_000)]);
    let (heard, position_s) = with_desk(&folder, &["in.wav"], |desk| {
        desk.play(24_000);
        desk.reconnect(44_100);
        (desk.play(22_050), desk.player.position_s())
    });

    assert_near(position_s, 1.0, 0.03);
    let tone = &heard[0][2000..2000 + 441 * 40];
    let tone_energy = 2.0 * transfer(tone, 1000.0, 44_100.0).norm_sqr() / tone.len() as f64;
    assert!(db((1.0 - tone_energy / energy(tone)).abs()) < -80.0);
}

#[test]
fn a_downmix_folds_a_master_and_the_head_turns_against_it() {
    let folder = Folder::new();
    folder.write("in.wav", master(noise(1, 48_000), "", &block("00.0", "01.0", 90.0, "")));
    let level_difference = |downmix: Downmix, yaw_deg: f32| {
        with_desk(&folder, &["in.wav"], |desk| {
            let (params, mut host) =
                (&desk.instance.params, DirectHost(desk.instance.params.clone()));
            host.set(&params.monitor.downmix, Choice(downmix));
            host.set(&params.yaw, yaw_deg);
            level_difference_db(&slice(&desk.play(9000), 4000..9000))
        })
    };

    let of_source = |azimuth| level_difference_db(&plain_response(at(azimuth, 0.0), 256));
    assert_near(level_difference(Downmix::Off, 0.0), of_source(90.0), 0.7);
    assert_near(level_difference(Downmix::Stereo, 0.0), of_source(30.0), 0.7);
    assert_near(level_difference(Downmix::Off, 120.0), of_source(-30.0), 0.7);
}

#[test]
fn the_callbacks_of_two_devices_allocate_nothing() {
    let rig = Rig::new(Arc::new(Instance::new(None, 0)), Arc::default(), None, 64);
    let ((mut capture, mut playout), input) = (rig.bridged(48_000, 48_000).unwrap(), noise(1, 600));

    let mut loudest = 0f32;
    for callback in 0..40 {
        let now_s = f64::from(callback) * 600.0 / 48e3;
        allocation::forbidden(|| {
            capture.run(600, now_s, |_, frames, samples| samples.copy_from_slice(&input[frames]));
            playout.run(600, now_s + 0.001, |_, [left, _]| loudest = loudest.max(left));
        });
    }
    assert!(loudest > 0.1);
}

#[test]
fn without_the_application_play_says_how_to_get_it() {
    let folder = Folder::new();
    let alone = folder.path(format!("auricle{}", std::env::consts::EXE_SUFFIX));
    std::fs::hard_link(env!("CARGO_BIN_EXE_auricle"), &alone)
        .or_else(|_| std::fs::copy(env!("CARGO_BIN_EXE_auricle"), &alone).map(drop))
        .unwrap();

    let output = std::process::Command::new(alone)
        .args(["play", "in.wav"])
        .env("PATH", "")
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cargo install --path app"));
}
