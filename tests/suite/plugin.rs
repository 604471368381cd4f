//! The built CLAP plugin in a host.

use crate::sofa_files::analytic_sofa;
use crate::support::files::Folder;
use crate::support::host::{BUILT, Plugin};
use crate::support::signal::*;
use crate::support::*;
use serde_json::json;

#[test]
fn every_input_of_9_1_6_matches_the_command() {
    let (folder, inputs) = (Folder::new(), impulses(16, 400));
    let mut plugin = Plugin::dry();
    plugin
        .set("Starter", "Female")
        .set("Head Width", "160 mm")
        .set("Ear Size", "70")
        .set("Ear Tilt", "-7,5°")
        .set("Yaw", "20");
    for order in ["Dolby", "WAV", "Film"] {
        let flags = format!(
            "--layout 9.1.6 --order {order} --starter female --head-width 160 --ear-size 70 --ear-tilt -7.5 --yaw 20"
        );
        let output = plugin
            .deactivate()
            .set("Channel Order", order)
            .activate(RATE)
            .render_with(&inputs, |_, _| 37);
        assert_same(&output, &folder.input(&inputs).render_without_tail(&flags), -80.0);
    }
}

#[test]
fn all_64_inputs_arrive_as_a_bed_and_objects() {
    let (folder, inputs) = (Folder::new(), impulses(64, 300));
    let mut plugin = Plugin::new(&BUILT, c"audio.auricle.auricle-64");
    let mut table = "azimuth,elevation,distance,gain\n".to_owned();
    for object in 1..=48 {
        let values = [7 * object - 170, object - 20, 1 + object % 3, -(object % 5)]
            .map(|value| value.to_string());
        for (name, value) in ["Azimuth", "Elevation", "Distance", "Gain"].iter().zip(&values) {
            plugin.set(&format!("Object {object} {name}"), value);
        }
        table += &(values.join(",") + "\n");
    }
    let expected = folder
        .input(&inputs)
        .write("objects.csv", table)
        .render_without_tail("--layout 9.1.6 --positions objects.csv");
    assert_same(&plugin.activate(RATE).render(&inputs), &expected, -80.0);
}

#[test]
fn auto_layout_follows_the_bus() {
    let folder = Folder::new();
    for (count, layout) in [
        (1, "mono"),
        (2, "stereo"),
        (4, "quad"),
        (6, "5.1"),
        (8, "7.1"),
        (10, "7.1.2"),
        (12, "7.1.4"),
    ] {
        let inputs = impulses(count, 300);
        let output = Plugin::dry().select_inputs(count).activate(RATE).render(&inputs);
        assert_same(
            &output,
            &folder.input(&inputs).render_without_tail(&format!("--layout {layout}")),
            -80.0,
        );
    }
}

#[test]
fn speakers_move_and_inputs_mute_solo_and_trim() {
    let (folder, inputs) = (Folder::new(), impulses(6, 2400));
    folder.input(&inputs);
    for (settings, flags) in [
        (
            &[
                ("Speaker Ls Azimuth Offset", "15"),
                ("Speaker Ls Elevation Offset", "20"),
                ("Input 2 Mute", "On"),
            ][..],
            "--speaker Ls=125,20 --mute 2",
        ),
        (&[("Input 4 Solo", "On"), ("LFE Gain", "-4"), ("Output Gain", "1")], "--solo 4 --gain -3"),
    ] {
        let mut plugin = Plugin::dry();
        for (name, text) in settings {
            plugin.set(name, text);
        }
        let restored =
            Plugin::dry().load(&plugin.save()).select_inputs(6).activate(RATE).render(&inputs);
        assert_same(&restored, &folder.render_without_tail(flags), -80.0);
    }
}

#[test]
fn every_parameter_parses_what_it_prints() {
    let mut plugin = Plugin::dry();
    for (name, value) in plugin
        .ids
        .clone()
        .into_keys()
        .flat_map(|name| [0.0, 0.3719, 0.5, 1.0].map(|value| (name.clone(), value)))
    {
        let text = plugin.print(&name, value);
        let parsed = plugin.parse(&name, &text);
        assert_eq!(plugin.print(&name, parsed), text, "{name}");
    }
}

#[test]
fn sizes_follow_the_starter_until_they_are_set() {
    let (folder, inputs) = (Folder::new(), impulses(2, 300));
    let mut plugin = Plugin::dry();
    assert_eq!(plugin.shown("Head Width"), "152.6 mm");
    assert_eq!(plugin.set("Starter", "Child").shown("Head Width"), "143.0 mm");
    assert_same(
        &plugin.select_inputs(2).activate(RATE).render(&inputs),
        &folder.input(&inputs).render_without_tail("--starter child"),
        -80.0,
    );
    plugin.deactivate().set("Head Width", "152.6").set("Ear Size Left Minus Right", "6");
    assert_same(
        &plugin.activate(RATE).render(&inputs),
        &folder.render_without_tail("--starter child --head-width 152.6 --ear-size 57,51"),
        -80.0,
    );
}

#[test]
fn a_project_carries_its_sofa_file() {
    let (folder, inputs) = (Folder::new(), impulses(2, 300));
    let expected = folder
        .write("head.sofa", analytic_sofa())
        .input(&inputs)
        .render_without_tail("--sofa head.sofa --ear-size 70");
    let mut plugin = Plugin::dry();
    plugin
        .set("Ear Size", "70")
        .load_settings(&json!({"version": 1, "listener": {"sofa": folder.path("head.sofa")}}));
    let project = plugin.save();
    drop(folder);
    assert_same(
        &Plugin::dry().load(&project).select_inputs(2).activate(RATE).render(&inputs),
        &expected,
        -80.0,
    );

    // Loaded during playback, it fades in.
    let mut playing = Plugin::dry();
    playing.select_inputs(2).offline().activate(RATE).render(&inputs);
    playing.load(&project).render(&[vec![0.0; 4096]]);
    assert_same(&playing.render(&inputs), &expected, -80.0);
}

#[test]
fn state_that_cannot_be_used_changes_no_sound_and_is_not_lost() {
    let inputs = impulses(2, 300);
    let expected = Plugin::dry().activate(RATE).render(&inputs);
    let newer = json!({"format": "auricle-project", "version": 99, "listener": {"future": 1}});
    let mut plugin = Plugin::dry();
    assert_eq!(plugin.load_settings(&newer).activate(RATE).render(&inputs), expected);
    assert_eq!(plugin.settings(), newer);
    plugin.load_settings(&json!({"listener": {"sofa": "/gone.sofa"}, "later": 5}));
    assert_eq!(plugin.activate(RATE).render(&inputs), expected);
    assert_eq!(
        (&plugin.settings()["listener"]["sofa"]["path"], &plugin.settings()["later"]),
        (&json!("/gone.sofa"), &json!(5))
    );
}

/// The sample holds every released parameter ID.
#[test]
fn a_version_1_project_opens_whole() {
    let saved = include_str!("saved/project-1.json");
    let mut plugin = Plugin::dry();
    let [saved, again]: [serde_json::Value; 2] =
        [saved.as_bytes(), &plugin.load_json(saved).save()[8..]]
            .map(|bytes| serde_json::from_slice(bytes).unwrap());
    for (id, value) in saved["params"].as_object().unwrap() {
        assert_eq!(&again["params"][id], value, "{id}");
    }
    assert_eq!(
        [plugin.shown("Head Width"), plugin.shown("Layout"), plugin.shown("Object 3 Azimuth")],
        ["146.5 mm", "7.1.4", "-70.0°"]
    );
    assert_eq!(plugin.settings()["listener"]["tuning"]["ear_scale"], 0.97);
}

#[test]
fn an_automated_head_width_is_exact_again_once_it_rests() {
    let inputs = [impulse(40_000, 41_000), vec![0.0; 41_000]];
    let mut plugin = Plugin::dry();
    let output =
        plugin.select_inputs(2).offline().activate(RATE).render_with(&inputs, |plugin, now| {
            if now <= 12_000 {
                plugin.set("Head Width", &(140.5 + now as f32 / 1000.0).to_string());
            }
            1000
        });
    assert_same(
        &output,
        &Folder::new().input(&inputs).render_without_tail("--head-width 152.5"),
        -100.0,
    );
}

#[test]
fn an_offline_bounce_with_automation_is_repeatable_at_any_block_size() {
    let inputs = [noise(1, 20_000), noise(2, 20_000)];
    let bounce = |block: usize| {
        Plugin::dry().offline().activate(RATE).render_with(&inputs, |plugin, now| {
            for moment in (now..(now + block).min(20_000)).filter(|moment| moment % 1500 == 0) {
                plugin.automate("Head Width", moment as f64 / 20e3, (moment - now) as u32);
                plugin.automate("Yaw", moment as f64 / 20e3, (moment - now) as u32);
            }
            block
        })
    };
    assert_eq!(bounce(512), bounce(512));
    assert_same(&bounce(37), &bounce(4096), -100.0);
}
