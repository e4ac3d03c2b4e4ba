//! The claims on the teaching rigs, and the truth that they are judged by.

use rand::SeedableRng;

use super::trial::Trial;
use super::{Case, Outcome, PRICES, RIGS, Run, runs};
use crate::claims::Claims;
use crate::rig::{Draw, Law, Rng, matrix};
use crate::support::check;

/// The sample is 16 logs from each seed.
const SEEDS: u32 = 4;
/// The claimed rates with `integral`, each with the bound that [`Claims::share`] makes of it on 64 logs.
/// The first of each is over both factors on R, and the second is for the page's first design.
const GOOD_AND_WORKS: [f64; 2] = [0.91, 0.95]; // 52 and 56 logs
const BEATS_THE_PID: [f64; 2] = [0.79, 0.96]; // 43 and 57

#[test]
fn the_teaching_rigs_meet_their_claims() {
    let logs = runs(&Vec::from_iter((0..SEEDS).map(|seed| Draw { seed, index: 0 })));
    let mut claims = Claims::on(&logs, |run| &run.story);
    claims.never("Good, and it falls", |run| run.is_good_and(Outcome::Falls));
    claims.never("Good, and it hunts", |run| run.is_good_and(Outcome::Hunts));
    for (place, (designs, prices)) in
        [("With integral", &PRICES[..]), ("At first", &PRICES[1..])].into_iter().enumerate()
    {
        let counts = |run: &Run| run.integral && prices.contains(&run.price);
        claims.share(&format!("{designs}, it is good and works"), GOOD_AND_WORKS[place], |run| {
            counts(run).then(|| run.is_good_and(Outcome::Works))
        });
        claims.share(&format!("{designs}, it beats the PID"), BEATS_THE_PID[place], |run| {
            counts(run).then(|| run.beats_the_pid())
        });
    }
    claims.assert_all_hold();
}

#[test]
fn each_rig_survives_its_experiments_and_settles_under_its_pid() {
    for seed in 0..20 {
        let cases: Vec<_> = Case::all(Draw { seed, index: 0 }).collect();
        // Two rigs have no step from off.
        assert_eq!(cases.len(), 16, "{seed}");
        for case in cases {
            let pid = Trial::of_pid(&case.rig, case.trial_seed);
            check!(pid.swing.max(pid.error).max(pid.load_error), < 0.1, (seed, case.kind, &pid));
        }
    }
}

#[test]
fn the_trial_tells_the_outcomes_apart() {
    let outcome = |kind: usize, gain: f64, integral: bool| {
        let rig = (RIGS[kind].draw)(&mut Rng::seed_from_u64(0));
        let trial = Trial::of(&rig, &Law::of_gain(&matrix(&[[gain]])), [rig.rest[0], rig.rest_input], 0);
        trial.map_or(Outcome::Falls, |trial| trial.outcome(&Trial::of_pid(&rig, 0), integral))
    };
    let [hot_plate, motor, turntable, levitator] = [0, 1, 2, 5];
    assert_eq!(outcome(levitator, 0.0, false), Outcome::Falls);
    assert_eq!(outcome(motor, 10.0, false), Outcome::Hunts);
    assert_eq!(outcome(hot_plate, 0.5, false), Outcome::Misses);
    // A stiff proportional loop finds its set-point, and yields to a load.
    assert_eq!(
        [false, true].map(|integral| outcome(turntable, 7.0, integral)),
        [Outcome::Works, Outcome::Misses]
    );
}
