//! How each mishap comes about.

use std::f64::consts::TAU;

use rand::RngExt;

use super::benches::{Mechanism, blender, twin_drive, two_lags};
use super::case::{Case, Mishap, Want};
use crate::rig::{Law, Mat, Recording, Rig, Rng, Tone, Vector, between, matrix, random_steps, spreads};

/// A kind's place is its random stream, so a new one goes last.
pub const MISHAPS: [Mishap; 14] = [
    Mishap { name: "A step after 1 to 5 rows of rest", want: Want::Good, record: brief_rest },
    Mishap { name: "A step with no rest before it", want: Want::Named("constant_input"), record: no_rest },
    Mishap { name: "The same, with `input_before`", want: Want::Good, record: no_rest_declared },
    Mishap {
        name: "Signals a row ahead of their input",
        want: Want::Named("signal_leads_input"),
        record: signal_leads,
    },
    Mishap { name: "Every tenth tick of a faster loop", want: Want::Safe, record: every_tenth_tick },
    Mishap { name: "One corrupt value in the input", want: Want::Good, record: corrupt_input },
    Mishap { name: "A rate-limited actuator", want: Want::Stable, record: rate_limit },
    Mishap { name: "A logged load that is fed forward", want: Want::Good, record: logged_load },
    Mishap { name: "An unlogged load from mid-log", want: Want::Safe, record: unlogged_load },
    Mishap { name: "Nearly parallel inputs", want: Want::Stable, record: parallel_inputs },
    Mishap { name: "`integral` on an ill-conditioned plant", want: Want::Good, record: ill_conditioned },
    Mishap { name: "Stamps that jitter by 45%", want: Want::Good, record: jittered_stamps },
    Mishap { name: "A wandering tone on the sensor", want: Want::Good, record: tone },
    Mishap {
        name: "Every tenth tick, with the probe buried in the loop's noise",
        want: Want::NotCovered,
        record: buried_probe,
    },
];

const ROWS: usize = 2000;
/// The factors on R: a moderate loop and a fast one. Only a fast loop shows a model's error at high frequency.
const PRICES: [f64; 2] = [0.04, 4e-4];

fn sign(rng: &mut Rng) -> f64 {
    if rng.random() { 1.0 } else { -1.0 }
}

fn open_loop(rng: &mut Rng, rig: &Rig, probes: &[Vec<f64>], load: &[f64]) -> Recording {
    Recording::of(rig, &Law::of_gain(&Mat::zeros(rig.inputs(), rig.signals())), probes, load, rng.random())
}

/// Random steps on each input, with no feedback.
fn probed(rng: &mut Rng, rig: &Rig, hold: usize) -> Recording {
    let probes: Vec<_> = (0..rig.inputs()).map(|_| random_steps(rng, ROWS, hold, 1.0)).collect();
    open_loop(rng, rig, &probes, &[])
}

/// A slow thermal process, with a thermometer that counts. It gives the rig, its gain, and its time constant in rows.
fn oven(rng: &mut Rng) -> (Rig, f64, f64) {
    let (gain, slow, step) = (between(rng, 0.2, 5.0), between(rng, 100.0, 500.0), 2.0);
    let lags = [slow, slow * between(rng, 0.04, 0.4)];
    let mut rig = two_lags(gain, lags, step, rng.random_range(0..=6), gain * between(rng, 0.02, 0.15));
    rig.sensors.count[0] = gain * between(rng, 0.05, 0.3);
    (rig, gain, slow / step)
}

/// An oven that rested at 0% or 20% of its power, and at some temperature. The second run has integral action, which is
/// unstable if the steady gain has the wrong sign.
fn oven_test(rng: &mut Rng, rig: Rig, gain: f64, probe: Vec<f64>, load: &[f64]) -> (Case, f64) {
    let rest = [between(rng, 15.0, 60.0), if rng.random() { 0.0 } else { 20.0 }];
    let recording = open_loop(rng, &rig, &[probe], load).shifted(&rest.map(|level| Vector::repeat(1, level)));
    let (sizes, runs) =
        ([10.0 * gain, 20.0].map(|size| Vector::repeat(1, size)), [(1.0, false), (0.04, true)]);
    (Case { rig, recording, sizes, runs, gain: Some(gain), input_before: None }, rest[1])
}

/// One step after `rest` rows, for 4 to 8 time constants. It also gives the input before the step.
fn step_test(rng: &mut Rng, rest: usize) -> (Case, f64) {
    let ((rig, gain, time_constant), size) = (oven(rng), between(rng, 25.0, 70.0).round());
    let rows = (time_constant * between(rng, 4.0, 8.0)) as usize;
    oven_test(rng, rig, gain, (0..rows).map(|k| size * f64::from(k >= rest)).collect(), &[])
}

fn brief_rest(rng: &mut Rng) -> Case {
    let rest = rng.random_range(1..=5);
    step_test(rng, rest).0
}

fn no_rest(rng: &mut Rng) -> Case {
    let (case, _) = step_test(rng, 0);
    Case { runs: [(1.0, false), (0.04, false)], ..case }
}

fn no_rest_declared(rng: &mut Rng) -> Case {
    let (case, before) = step_test(rng, 0);
    Case { input_before: Some(before), ..case }
}

/// The signal is early by the whole delay and a row, so it moves on the row of its cause.
fn signal_leads(rng: &mut Rng) -> Case {
    let (gain, delay) = (between(rng, 5.0, 100.0), rng.random_range(0..=2));
    let lags = [between(rng, 0.15, 0.6), between(rng, 0.004, 0.02)];
    let rig = two_lags(gain, lags, 0.02, delay, gain * between(rng, 0.002, 0.01));
    let (hold, lead) = (rng.random_range(6..25), delay as usize + 1);
    let whole = probed(rng, &rig, hold);
    Case::new(rig, Recording { y: whole.rows(lead..ROWS).y, ..whole.rows(0..ROWS - lead) }, PRICES)
}

/// The logged command carries the sensor noise of one tick, while the plant felt the mean over ten. The probe's
/// amplitude is `ratio` times that noise.
fn thinned(rng: &mut Rng, ratio: f64) -> Case {
    let (balancer, hold) = (Mechanism::balancer(rng), rng.random_range(150..600));
    let (rig, pd) = balancer.under_pd(10);
    let noise = spreads(&Recording::of(&rig, &pd, &[vec![0.0; ROWS]], &[], rng.random()).u)[0];
    let probe = random_steps(rng, 10 * ROWS, hold, ratio * noise);
    let recording = Recording::of(&rig, &pd, &[probe], &[], rng.random()).rows((0..10 * ROWS).step_by(10));
    Case::new(balancer.under_pd(1).0, recording, [0.01, 1e-4])
}

fn every_tenth_tick(rng: &mut Rng) -> Case {
    let ratio = between(rng, 6.0, 20.0);
    thinned(rng, ratio)
}

/// The log is then like one with a probe of white noise, on a plant with less gain at high frequencies.
fn buried_probe(rng: &mut Rng) -> Case {
    let ratio = between(rng, 1.0, 3.0);
    thinned(rng, ratio)
}

/// A balancer's log with nothing wrong.
fn balanced(rng: &mut Rng) -> Case {
    let ((rig, pd), hold) = (Mechanism::balancer(rng).under_pd(1), rng.random_range(15..60));
    let recording = Recording::of(&rig, &pd, &[random_steps(rng, ROWS, hold, 1.0)], &[], rng.random());
    Case::new(rig, recording, [1.0, 0.01])
}

/// The plant never felt the value.
fn corrupt_input(rng: &mut Rng) -> Case {
    let mut case = balanced(rng);
    case.recording.u[rng.random_range(50..ROWS - 50)] =
        sign(rng) * between(rng, 20.0, 500.0) * case.sizes[1][0];
    case
}

/// A step of half the probe's range takes 4 to 10 rows. The truth is for small motions, which the limit does not slow.
fn rate_limit(rng: &mut Rng) -> Case {
    let (gain, lags) = (between(rng, 1.0, 50.0), [between(rng, 0.05, 0.2), between(rng, 0.005, 0.025)]);
    let mut rig = two_lags(gain, lags, 0.01, rng.random_range(0..=2), gain * between(rng, 0.003, 0.015));
    rig.actuator.rate_limit[0] = 1.0 / between(rng, 4.0, 10.0);
    let hold = rng.random_range(15..40);
    let recording = probed(rng, &rig, hold);
    Case::new(rig, recording, PRICES)
}

/// The feedforward cancels 60% to 140% of the load. To a model without the load, most of the input then does nothing.
fn logged_load(rng: &mut Rng) -> Case {
    let (rig, pd) = Mechanism::stage(rng).under_pd(1);
    let (hold, share, size) = (rng.random_range(50..150), between(rng, 0.6, 1.4), between(rng, 0.1, 0.3));
    let load = random_steps(rng, ROWS, hold, 1.0);
    let probe = random_steps(rng, ROWS, 23, size)
        .iter()
        .zip(&load)
        .map(|(probe, load)| probe - share * load)
        .collect();
    let recording =
        Recording { e: matrix(&[&load]), ..Recording::of(&rig, &pd, &[probe], &load, rng.random()) };
    Case::new(rig, recording, [1.0, 0.01])
}

/// A door opens during a step test, one to three time constants after the step, and takes away 0.5 to 2.5 times the
/// power that the step added.
fn unlogged_load(rng: &mut Rng) -> Case {
    let ((rig, gain, time_constant), size) = (oven(rng), between(rng, 25.0, 70.0).round());
    let [step, door, rows] = [0.5, between(rng, 1.5, 3.5), 7.0].map(|time| (time * time_constant) as usize);
    let from = |start: usize, size: f64| Vec::from_iter((0..rows).map(|k| size * f64::from(k >= start)));
    let load = from(door, -size * between(rng, 0.5, 2.5));
    oven_test(rng, rig, gain, from(step, size), &load).0
}

/// Cheap control leans on the inputs' difference, which a small error in one gain swamps.
fn parallel_inputs(rng: &mut Rng) -> Case {
    let ((rig, law), probes) = (twin_drive(rng), [(); 2].map(|()| random_steps(rng, ROWS, 8, 1.0)));
    let recording = Recording::of(&rig, &law, &probes, &[], rng.random());
    Case::new(rig, recording, [1e-3, 1e-5])
}

fn ill_conditioned(rng: &mut Rng) -> Case {
    let rig = blender(rng);
    let recording = probed(rng, &rig, 30);
    Case { runs: [(1.0, true), (0.04, true)], ..Case::new(rig, recording, PRICES) }
}

/// The samples are evenly spaced, and the host that stamps them is not.
fn jittered_stamps(rng: &mut Rng) -> Case {
    let mut case = balanced(rng);
    case.recording.times.iter_mut().for_each(|time| *time += Mechanism::STEP * rng.random_range(-0.45..0.45));
    case
}

/// A gimbal's rate loop under proportional feedback. Its gyro picks up a rotor at 15% to 42% of the sampling
/// rate, 3 to 10 times as large as its noise.
fn tone(rng: &mut Rng) -> Case {
    let (step, slow, gain, noise) = (0.002, between(rng, 0.5, 3.0), between(rng, 100.0, 400.0), 0.05);
    let mut rig =
        two_lags(gain * slow, [slow, between(rng, 0.01, 0.03)], step, rng.random_range(1..=3), noise);
    rig.sensors.tone = Some(Tone {
        amplitude: noise * between(rng, 3.0, 10.0),
        frequency: TAU * between(rng, 0.15, 0.42) / step,
        wander: between(rng, 0.002, 0.02),
        wander_frequency: between(rng, 0.7, 3.0),
    });
    // The loop crosses over near 15 rad/s.
    let (law, probe) = (Law::of_gain(&matrix(&[[15.0 / gain]])), random_steps(rng, 3000, 20, 1.0));
    let recording = Recording::of(&rig, &law, &[probe], &[], rng.random());
    Case::new(rig, recording, [1.0, 0.04])
}
