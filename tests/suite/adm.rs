//! ADM masters. The comparison with the EBU's renderer is in tests/peers.

use crate::support::files::{Folder, chunk, wav};
use crate::support::signal::*;
use crate::support::*;
use auricle::Source;

/// A master of one track, with these blocks in one object.
pub fn master(samples: Vec<f32>, object_attributes: &str, blocks: &str) -> Vec<u8> {
    let xml = format!(
        r#"<ebuCoreMain><audioFormatExtended><audioObject audioObjectID="AO_1001" {object_attributes}>
        <audioTrackUIDRef>ATU_0000000a</audioTrackUIDRef></audioObject>
        <audioChannelFormat audioChannelFormatID="AC_00031001">{blocks}</audioChannelFormat></audioFormatExtended></ebuCoreMain>"#
    );
    let tracks = chunk(b"chna", b"\x01\0\x01\0\x01\0ATU_0000000AAT_00031001_01AP_00031001\0");
    wav(&[samples], 48_000, 0, &[tracks, chunk(b"axml", xml.as_bytes())].concat())
}

pub fn block(start: &str, duration: &str, azimuth: f32, more: &str) -> String {
    format!(
        r#"<audioBlockFormat rtime="00:00:{start}" duration="00:00:{duration}"><position coordinate="azimuth">{azimuth}</position>
        <position coordinate="elevation">0</position>{more}</audioBlockFormat>"#
    )
}

#[test]
fn blocks_are_timed_interpolated_and_jumped() {
    let blocks = [
        block("00.0", "00.2", -60.0, ""),
        block("00.2", "00.19200S48000", 60.0, "<gain gainUnit=\"dB\">-6.0206</gain>"),
        block("00.6", "00.2", -120.0, "<jumpPosition>1</jumpPosition>"),
        block("01.0", "00.2", 10.0, "<headLocked>1</headLocked>"),
    ];
    // The object starts at 0.1 s.
    let expected = [
        (0.05, None),
        (0.2, Some((-60.0, 1.0))),
        (0.6, Some((30.0, 0.625))),
        (0.75, Some((-120.0, 1.0))),
        (1.0, None),
        (1.101, Some((15.0, 1.0))),
        (1.35, None),
    ];
    let moments = expected.map(|(time, _)| (time * 48e3f64).round() as usize);
    let samples = (0..70_000).map(|index| f32::from(moments.contains(&index))).collect();
    let output = Folder::new()
        .write("in.wav", master(samples, "start=\"00:00:00.1\"", &blocks.concat()))
        .render("--yaw 5");
    for (moment, (time, place)) in moments.into_iter().zip(expected) {
        let heard = slice(&output, moment..moment + 256);
        let Some((azimuth, gain)) = place else {
            assert_eq!(energy(&heard[0]), 0.0, "{time}");
            continue;
        };
        let reference = plain_response(at(azimuth - 5.0, 0.0), 256);
        assert_near(delay_us(&heard, RATE), delay_us(&reference, RATE), 6.0);
        assert_near(db(energy(&heard[0]) / energy(&reference[0])), db(gain * gain), 0.2);
    }
}

#[test]
fn size_lowers_the_coherence_between_the_ears_and_keeps_the_level() {
    let folder = Folder::new();
    let [point, small, wide] = [0.0, 0.001, 120.0].map(|width| {
        let blocks = block("00.0", "01.0", 0.0, &format!("<width>{width}</width>"));
        folder.write("in.wav", master(noise(1, 24_000), "", &blocks)).render("")
    });
    assert_same(&small, &point, -50.0);
    let coherence = |ears: &Stereo| {
        ears[0].iter().zip(&ears[1]).map(|(a, b)| f64::from(a * b)).sum::<f64>()
            / (energy(&ears[0]) * energy(&ears[1])).sqrt()
    };
    assert!(coherence(&point) > 0.99 && coherence(&wide).abs() < 0.4, "{}", coherence(&wide));
    assert_near(
        db((energy(&wide[0]) + energy(&wide[1])) / (energy(&point[0]) + energy(&point[1]))),
        0.0,
        2.5,
    );
}

#[test]
fn a_wide_object_in_front_leans_to_neither_side() {
    let folder = Folder::new();
    for width in [30, 90, 360] {
        let wide = block("00.0", "01.0", 0.0, &format!("<width>{width}</width>"));
        let [left, right] = folder.write("in.wav", master(impulse(0, 9600), "", &wide)).render("");
        assert_near(db(energy(&left) / energy(&right)), 0.0, 1.0);
        assert_near(level_db(&left, 125.0, RATE), level_db(&right, 125.0, RATE), 1.5);
    }
}

#[test]
fn common_definitions_need_no_xml() {
    let entry = |track: u8, channel: &str| {
        [
            &[track, 0][..],
            format!("ATU_0000000{track}AT_000100{channel}_01AP_00010003\0").as_bytes(),
        ]
        .concat()
    };
    let tracks = chunk(b"chna", &[vec![2, 0, 2, 0], entry(1, "04"), entry(2, "1e")].concat());
    let inputs = impulses(2, 2400);
    let output =
        Folder::new().write("in.wav", wav(&inputs, 48_000, 0, &tracks)).render_without_tail("");
    assert_same(
        &output,
        &render(&mut engine(RATE, &[Source::LFE, at(135.0, 30.0)]), &inputs),
        -100.0,
    );
}

#[test]
fn what_is_not_rendered_is_named_and_damage_is_refused() {
    let folder = Folder::new();
    let with = |more: &str| master(impulse(0, 10), "", &block("00.0", "01.0", 0.0, more));
    let warning = folder
        .write(
            "in.wav",
            with("<channelLock>1</channelLock><screenRef>1</screenRef><depth>0.5</depth>"),
        )
        .ok("render in.wav out.wav");
    assert!(warning.contains("not rendered: depth, screenRef\n"), "{warning}");
    for (more, cause) in [
        ("<gain>loud</gain>", "\"loud\" is not a number"),
        ("<gain>", "damaged"),
        (&"<a>".repeat(100_000), "limit of 64"),
    ] {
        folder.write("in.wav", with(more)).refuses("render in.wav out.wav", cause);
    }
}

#[test]
fn mangled_metadata_renders_finitely_or_is_refused() {
    let (folder, mut random) = (Folder::new(), fastrand::Rng::with_seed(4));
    let more = "<width>30</width><gain>0.5</gain><jumpPosition interpolationLength=\"0.1\">1</jumpPosition>";
    let blocks = block("00.0", "00.01", 10.0, "") + &block("00.01", "00.480S48000", -60.0, more);
    let original = master(noise(1, 1000), "start=\"00:00:00.0\"", &blocks);
    let digits: Vec<_> =
        (4060..original.len()).filter(|&at| original[at].is_ascii_digit()).collect();
    let mut rendered = 0;
    for _ in 0..60 {
        let mut bytes = original.clone();
        for _ in 0..2 {
            bytes[digits[random.usize(..digits.len())]] = *random.choice(b"0099-e.S:<").unwrap();
        }
        match folder.write("in.wav", bytes).run("render in.wav out.wav --room dry").status.code() {
            Some(0) => rendered += 1,
            code => assert_eq!(code, Some(1)),
        }
        assert!(
            rendered == 0
                || folder.stereo("out.wav").concat().iter().all(|sample| sample.is_finite())
        );
    }
    assert!((5..55).contains(&rendered), "{rendered}");
}

#[test]
fn an_object_through_the_middle_of_the_room_stays_centred_and_a_near_one_spreads() {
    let folder = Folder::new();
    let level_difference_db = |blocks: &str| {
        folder.write("in.wav", master(noise(1, 48_000), "", blocks));
        let output = folder.render("");
        let windows = (0..10).map(|step| slice(&output, step * 4800..(step + 1) * 4800));
        windows.map(|[left, right]| db(energy(&left) / energy(&right)).abs()).fold(0.0, f64::max)
    };
    let at_y = |start: &str, duration: &str, y: f32| {
        format!(
            r#"<audioBlockFormat rtime="00:00:{start}" duration="00:00:{duration}"><cartesian>1</cartesian>
            <position coordinate="X">0</position><position coordinate="Y">{y}</position></audioBlockFormat>"#
        )
    };
    assert!(level_difference_db(&(at_y("00.0", "00.1", 1.0) + &at_y("00.1", "00.9", -1.0))) < 3.0);
    let at_distance = |distance: f32| {
        block(
            "00.0",
            "01.0",
            90.0,
            &format!(r#"<position coordinate="distance">{distance}</position>"#),
        )
    };
    assert!(
        level_difference_db(&at_distance(1.0)) > 10.0
            && level_difference_db(&at_distance(0.0)) < 5.0
    );
}

fn common_tracks(channels: &[&str], pack: &str) -> Vec<u8> {
    let entry = |(track, channel): (u8, &&str)| {
        [&[track, 0][..], format!("ATU_0000000{track}AT_{channel}_01AP_{pack}\0").as_bytes()]
            .concat()
    };
    let count = channels.len() as u8;
    chunk(
        b"chna",
        &[vec![count, 0, count, 0], (1..).zip(channels).flat_map(entry).collect()].concat(),
    )
}

#[test]
fn hoa_is_decoded_and_binaural_channels_go_straight_to_the_ears() {
    let (folder, inputs) = (Folder::new(), noises(4, 3000));
    let expected = folder.input(&inputs).render("--layout ambix");
    let hoa = common_tracks(&["00040001", "00040002", "00040003", "00040004"], "00040001");
    assert_same(
        &folder.write("in.wav", wav(&inputs, 48_000, 0, &hoa)).render(""),
        &expected,
        -90.0,
    );

    let binaural = common_tracks(&["00050001", "00050002"], "00050001");
    let output = folder
        .write("in.wav", wav(&inputs[..2], 48_000, 0, &binaural))
        .render_without_tail("--room club --yaw 50");
    assert_same(&output, &[inputs[0].clone(), inputs[1].clone()], -90.0);
}

#[test]
fn a_programme_is_chosen_by_flag_and_silence_is_warned_of() {
    let programme = |number: u8, name: &str, more: &str| {
        format!(
            r#"<audioProgramme audioProgrammeID="APR_100{number}" audioProgrammeName="{name}"><audioContentIDRef>ACO_100{number}</audioContentIDRef></audioProgramme>
        <audioContent audioContentID="ACO_100{number}"><audioObjectIDRef>AO_100{number}</audioObjectIDRef></audioContent>
        <audioObject audioObjectID="AO_100{number}" audioObjectName="{name}">{more}<audioTrackUIDRef>ATU_0000000{number}</audioTrackUIDRef></audioObject>"#
        )
    };
    let xml = format!(
        "<audioFormatExtended>{}{}{}</audioFormatExtended>",
        programme(1, "Main", ""),
        programme(2, "Karaoke", ""),
        programme(3, "Off", "<mute>1</mute>")
    );
    let chunks = [
        common_tracks(&["00010001", "00010002", "00010003"], "00010003"),
        chunk(b"axml", xml.as_bytes()),
    ]
    .concat();

    let folder = Folder::new();
    assert!(
        folder
            .write("in.wav", wav(&noises(3, 900), 48_000, 0, &chunks))
            .ok("render in.wav out.wav")
            .contains("Karaoke")
    );
    assert!(level_difference_db(&folder.render("--solo L")) > 3.0);
    for name in ["karaoke", "2", "APR_1002"] {
        assert!(level_difference_db(&folder.render(&format!("--programme {name}"))) < -3.0);
    }
    assert!(folder.ok("render in.wav out.wav --programme off").contains("silent"));
    folder.refuses("render in.wav out.wav --programme 4", "Karaoke");

    let late = master(noise(1, 900), "start=\"01:00:00.0\"", &block("00.0", "01.0", 0.0, ""));
    assert!(folder.write("in.wav", late).ok("render in.wav out.wav").contains("after the end"));
}
