//! Updates reach the engine whatever the buffer size, and whatever became of earlier ones.

use crate::support::signal::*;
use crate::support::*;
use auricle::{Designer, Engine, Listener, Room, Setup, Starter};

const PLACE: [f32; 2] = [70.0, 20.0];

fn playing() -> (Engine, Designer) {
    let (mut engine, designer) = Engine::new(&dry(Listener::default()), RATE, 1).unwrap();
    engine.set_source(0, at(PLACE[0], PLACE[1]));
    play_silence(&mut engine, 1280);
    (engine, designer)
}

fn play_silence(engine: &mut Engine, samples: usize) {
    render_with(engine, &[vec![0.0; samples]], |_, _| 441);
}

/// Setups that each change one more part: the ears, the room, then the tone.
fn changes() -> [Setup; 3] {
    let mut setup = dry(Listener::default());
    setup.listener.starter = Starter::Child;
    let ears = setup.clone();
    setup.room = Room::Car;
    let room = setup.clone();
    setup.listener.brightness_db = 6.0;
    [ears, room, setup]
}

/// After two cross-fades' time, 120 ms.
#[track_caller]
fn assert_arrives(engine: &mut Engine, setup: &Setup) {
    play_silence(engine, 5760);
    let heard = render_with(engine, &[impulse(0, 4800)], |_, _| 441);
    assert_same(&heard, &response(setup, RATE, at(PLACE[0], PLACE[1]), 4800), -60.0);
}

#[test]
fn a_dropped_update_is_made_up_for() {
    let ((mut engine, mut designer), [ears, room, all]) = (playing(), changes());
    drop(designer.prepare(&ears));
    drop(designer.prepare(&room));
    assert!(engine.apply(designer.prepare(&all).unwrap()).is_ok());
    assert_arrives(&mut engine, &all);
}

#[test]
fn an_update_is_queued_in_the_middle_of_a_block() {
    let ((mut engine, mut designer), [ears, ..]) = (playing(), changes());
    play_silence(&mut engine, 1);
    let refused = engine.apply(designer.prepare(&ears).unwrap()).unwrap_err();
    allocation::forbidden(|| engine.queue(refused)).unwrap();
    assert_arrives(&mut engine, &ears);
    assert!(engine.take_retired().is_some() && engine.take_retired().is_none());
}

#[test]
fn the_newest_update_wins_however_the_others_fare() {
    let mut random = fastrand::Rng::with_seed(11);
    let setups = [&changes()[..], &[dry(Listener::default())]].concat();
    for _ in 0..12 {
        let (mut engine, mut designer) = playing();
        let (mut in_hand, mut newest) = (Vec::new(), &setups[0]);
        for is_last in [false, false, false, false, true] {
            newest = &setups[random.usize(..setups.len())];
            let update = designer.prepare(newest).unwrap();
            if is_last || random.u8(..4) > 0 {
                in_hand.push(update);
            }

            // They are queued late and out of order.
            random.shuffle(&mut in_hand);
            let held = if is_last { 0 } else { random.usize(..=in_hand.len()) };
            for update in in_hand.drain(held..) {
                allocation::forbidden(|| engine.queue(update)).unwrap();
                play_silence(&mut engine, random.usize(1..1500));
            }
        }
        assert_arrives(&mut engine, newest);
    }
}

#[test]
fn a_second_copy_of_the_room_does_not_cut_off_its_tail() {
    let mut club = Setup::default();
    club.room = Room::Club;
    let play = |has_second_update: bool| {
        let (mut engine, mut designer) = playing();
        let mut updates = [(); 2].map(|()| designer.prepare(&club).ok());
        render_with(&mut engine, &[sine(1000.0, 48_000)], |engine, now| {
            let due = match now {
                441 => updates[0].take(),
                22_050 if has_second_update => updates[1].take(),
                _ => None,
            };
            due.into_iter().for_each(|update| engine.queue(update).unwrap());
            441
        })
    };
    assert_same(&play(true), &play(false), -100.0);
}

#[test]
fn an_update_for_another_sample_rate_is_handed_back() {
    let (_, mut designer) = Engine::new(&Setup::default(), 96_000.0, 1).unwrap();
    assert!(playing().0.queue(designer.prepare(&changes()[0]).unwrap()).is_err());
}

#[test]
fn filters_blended_for_a_moving_head_width_are_close_and_then_exact() {
    let mut worst_db = [f64::MIN; 2];
    for (room, worst_db) in [Room::Dry, Room::Reference].into_iter().zip(&mut worst_db) {
        let mut setup = Setup::default();
        setup.room = room;
        let (mut engine, mut designer) = Engine::new(&setup, RATE, 1).unwrap();
        engine.set_source(0, at(PLACE[0], PLACE[1]));
        let mut error_after = |update, setup: &Setup| {
            engine.reset();
            assert!(engine.apply(update).is_ok() && engine.take_retired().is_some());
            error_db(
                &render(&mut engine, &[impulse(0, 9600)]),
                &response(setup, RATE, at(PLACE[0], PLACE[1]), 9600),
            )
        };

        // Each is in the middle of a span, where the error is largest.
        for width_mm in [112.5, 147.5, 152.5, 182.5] {
            setup.listener.head_width_mm = Some(width_mm);
            let update =
                auricle_core::render::designer::prepare_during_sweep(&mut designer, &setup);
            *worst_db = worst_db.max(error_after(update.unwrap(), &setup));
        }
        assert!(error_after(designer.prepare(&setup).unwrap(), &setup) < -120.0);
    }
    assert!(worst_db[0] < -65.0 && worst_db[1] < -60.0, "{worst_db:?}");
}

/// A silent source designs no filters, so it can wake in a later fade than the one that it last saw.
#[test]
fn a_source_with_pauses_follows_fades_as_a_steady_one_does() {
    let steady = noise(1, 48_000);
    let mut pausing = noise(2, 48_000);
    pausing.chunks_mut(3100).for_each(|phrase| phrase[..1400].fill(0.0));
    let both = steady.iter().zip(&pausing).map(|(a, b)| a + b).collect();

    let [mut sum, pausing, both] = [steady, pausing, both].map(|input| {
        let ((mut engine, mut designer), mut setup) = (playing(), dry(Listener::default()));
        render_with(&mut engine, &[input], |engine, now| {
            engine.take_retired();
            if engine.is_ready_for_update() {
                setup.listener.head_width_mm = Some(120.0 + (now % 53) as f32);
                assert!(engine.apply(designer.prepare(&setup).unwrap()).is_ok());
            }
            128
        })
    });
    for (sum, part) in sum.iter_mut().zip(&pausing) {
        sum.iter_mut().zip(part).for_each(|(sum, sample)| *sum += sample);
    }
    assert_same(&sum, &both, -110.0);
}
