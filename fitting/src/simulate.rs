//! Simulated listeners take the A/B calibration. Each has the measured ears of a real person.

use crate::people::{Person, mean};
use anyhow::Result;
use auricle::internal::comparison::{Answer, Comparison};
use auricle::internal::cues::{Cues, PINNA_STEPS, Smoothing, shapes};
use auricle::internal::{Library, population::Population};
use auricle::{Direction, Ear, Listener, Tuning};
use fastrand::Rng;
use std::time::Instant;

#[derive(Clone, Copy, PartialEq)]
enum Judge {
    /// Prefers the spectrum with the smaller variance of difference, with noise and lapses.
    Spectral,
    /// Hears the near ear alone, from 5 to 11 kHz, by absolute differences, with added noise, and
    /// says "same" to small ones. The search assumes none of that.
    NearEar,
    Random,
}

fn tuned(tuning: Tuning) -> Result<Library> {
    let mut listener = Listener::default();
    listener.tuning = tuning;
    Ok(listener.library()?)
}

fn judge(
    kind: Judge,
    person: &Person,
    direction: Direction,
    candidates: [Tuning; 2],
    random: &mut Rng,
) -> Result<Answer> {
    let smoothing = Smoothing::new(if kind == Judge::NearEar { 111..166 } else { PINNA_STEPS });
    let heard = |library: &Library| {
        smoothing.of(Ear::BOTH.map(|ear| library.levels_at(direction, ear)).as_flattened())
    };
    let [a, b] = [tuned(candidates[0])?, tuned(candidates[1])?]
        .map(|library| shapes(heard(&library) - heard(&person.library)));
    let near = usize::from(direction.azimuth_deg() < 0.0);
    let chance_of_b = match kind {
        Judge::Spectral => {
            0.05 + 0.9 / (1.0 + (b.norm_squared() / a.norm_squared()).powf(1.0 / 0.15))
        }
        Judge::NearEar => match a.column(near).abs().mean() - b.column(near).abs().mean()
            + random.f32()
            - random.f32()
        {
            -0.15..0.15 => return Ok(Answer::Same),
            lead => f32::from(lead > 0.0),
        },
        Judge::Random => 0.5,
    };
    Ok(if random.f32() < chance_of_b { Answer::B } else { Answer::A })
}

/// The classic search: the winner stays, and meets a random neighbour at a shrinking distance.
fn keep_the_winner(person: &Person, trials: usize, random: &mut Rng) -> Result<Tuning> {
    let (mut best, spreads) = (Tuning::default(), Population::embedded().regression);
    for trial in 0..trials {
        let mut step =
            || 2.45 * (random.f32() - random.f32()) * (1.0 - 0.8 * trial as f32 / trials as f32);
        let mut rival = best;
        rival.ear_scale =
            (best.ear_scale * (spreads.ear_scale_spread * step()).exp()).clamp(0.7, 1.4);
        rival.tilt_deg = (best.tilt_deg + spreads.tilt_spread_deg * step()).clamp(-30.0, 30.0);
        rival.shape = best.shape.map(|amount| (amount + 0.5 * step()).clamp(-5.0, 5.0));
        let direction = Cues::directions()[random.usize(..Cues::directions().len())];
        best = if judge(Judge::Spectral, person, direction, [best, rival], random)? == Answer::B {
            rival
        } else {
            best
        };
    }
    Ok(best)
}

pub fn run(people: &[Person]) -> Result<()> {
    let starter = Cues::of(&tuned(Tuning::default())?);
    let before = mean(people.iter().map(|person| person.cues.spectral_difference(&starter)));
    let (mut random, mut times_ms) = (Rng::with_seed(1), Vec::new());
    println!(
        "{} listeners, {before:.2} dB² from the starter\n\n| Search | Listener | Trials | Difference removed | Told \"uncertain\" |\n|---|---|---|---|---|",
        people.len()
    );
    let runs = [
        (Judge::Spectral, "Spectral", &[12, 24, 60, 120][..]),
        (Judge::NearEar, "Near ear", &[24, 60]),
        (Judge::Random, "Random", &[24]),
    ];
    for (kind, name, trials) in runs
        .into_iter()
        .flat_map(|(kind, name, counts)| counts.iter().map(move |&trials| (kind, name, trials)))
    {
        let (mut after, mut uncertain, mut classic) = (Vec::new(), Vec::new(), Vec::new());
        for person in people {
            let mut comparison = Comparison::new(&Listener::default(), trials, random.u64(..))?;
            while let Some(trial) = comparison.trial() {
                let (answer, start) = (
                    judge(kind, person, trial.direction, trial.candidates, &mut random)?,
                    Instant::now(),
                );
                comparison.answer(answer);
                times_ms.push(start.elapsed().as_secs_f32() * 1e3);
            }
            let outcome = comparison.outcome();
            after.push(person.cues.spectral_difference(&Cues::of(&tuned(outcome.tuning)?)));
            uncertain.push(f32::from(outcome.is_uncertain));
            if kind == Judge::Spectral && [24, 60].contains(&trials) {
                classic.push(person.cues.spectral_difference(&Cues::of(&tuned(keep_the_winner(
                    person,
                    trials,
                    &mut random,
                )?)?)));
            }
        }
        println!(
            "| Bayesian | {name} | {trials} | {:.0}% | {:.0}% |",
            100.0 - 100.0 * mean(after) / before,
            100.0 * mean(uncertain)
        );
        if !classic.is_empty() {
            println!(
                "| Keep the winner | {name} | {trials} | {:.0}% | |",
                100.0 - 100.0 * mean(classic) / before
            );
        }
    }
    times_ms.sort_by(f32::total_cmp);
    println!(
        "\nChoosing the next pair: median {:.0} ms, 99th percentile {:.0} ms",
        times_ms[times_ms.len() / 2],
        times_ms[times_ms.len() * 99 / 100]
    );
    Ok(())
}
