use super::*;
use crate::logs::prepare::open::open;
use crate::numerics::linalg::testing::Draws;
use crate::samples::Columns;
use crate::settings::LogOptions;

fn episode(signal: impl Fn(f64) -> f64) -> Episode {
    let times: Vec<_> = (0..500).map(|k| f64::from(k) / 50.0).collect();
    Episode { channels: vec![times.iter().map(|&t| signal(t)).collect()], times }
}

fn unwrapped(mut episodes: Vec<Episode>) -> Option<Vec<Episode>> {
    let turn = find_turn(&episodes, 0)?;
    unwrap_channel(&mut episodes, 0, turn);
    Some(episodes)
}

#[test]
fn any_turn_is_undone_and_episodes_share_one() {
    for (turn, low) in [TAU, 360.0, 1.0, 6.0, 4096.0].into_iter().flat_map(|turn| [(turn, -0.5), (turn, 0.0)])
    {
        let swing = |sign: f64| move |t: f64| turn * (low + 0.02 + sign * 0.1 * (3.0 * t).cos());
        let wrap = |angle: f64| (angle - low * turn).rem_euclid(turn) + low * turn;
        let logged = [1.0, -1.0].map(|sign| episode(|t| wrap(swing(sign)(t))));
        for (found, sign) in unwrapped(logged.to_vec()).unwrap().iter().zip([1.0, -1.0]) {
            let mut pairs = found.times.iter().zip(&found.channels[0]);
            assert!(pairs.all(|(&t, angle)| (angle - swing(sign)(t)).abs() < 1e-9), "{turn} {low}");
        }
    }
}

#[test]
fn a_spinning_shaft_is_unwrapped_past_bad_readings() {
    let logged = episode(|t| match (t * 50.0).round() as u32 {
        100 => f64::NAN,
        200 => -9999.0,
        _ => (20.0 * t) % TAU,
    });
    let found = &unwrapped(vec![logged]).unwrap()[0].channels[0];
    assert!((found[499] - found[0] - 20.0 * 9.98).abs() < 1e-9);
    assert_eq!(found[200], -9999.0);
}

#[test]
fn a_violent_start_whose_first_step_is_about_a_turn_is_no_wrap() {
    let kicked = |k: usize| match k.checked_sub(400) {
        Some(since) => 8.2 * since as f64 * (-0.28 * since as f64).exp(),
        None => 0.02 * (k as f64).sin(),
    };
    let episode = Episode {
        times: (0..3000).map(f64::from).collect(),
        channels: vec![(0..3000).map(kicked).collect()],
    };
    assert_eq!(find_turn(&[episode], 0), None);
}

#[test]
fn other_jumps_are_left_alone() {
    let signals: [&dyn Fn(f64) -> f64; 4] = [
        &|t| if t == 5.0 { 0.0 } else { 340.0 + t.sin() },
        &|t| 3.1 * (1e4 * t * t).sin(),
        &|t| 20.0 * t.sin() + if t > 3.2 { TAU } else { 0.0 },
        &|t| 3.1 * t.sin(),
    ];
    for (i, signal) in signals.into_iter().enumerate() {
        assert_eq!(unwrapped(vec![episode(signal)]), None, "{i}");
    }
}

fn sampled(values: Vec<f64>) -> [Episode; 1] {
    [Episode { times: (0..values.len()).map(|k| k as f64).collect(), channels: vec![values] }]
}

/// Noise through two lags of `memory` samples, with a deviation of about 1.
fn wander(draws: &mut Draws, memory: f64) -> Vec<f64> {
    let mut state = [0.0; 2];
    let next = |push: &f64| {
        state[0] += (push * 2.0 * memory.sqrt() - state[0]) / memory;
        state[1] += (state[0] - state[1]) / memory;
        state[1]
    };
    draws.normal(3000, 1).iter().map(next).collect()
}

#[test]
fn a_turn_is_measured_through_noise_and_counts() {
    let mut draws = Draws::new(1);
    for trial in 0..300 {
        let turn = draws.pick(&[1.0, 2.0, 400.0, 1000.0, 2400.0, 4096.0, 65536.0]);
        let (low, size) = (turn * draws.pick(&[0.0, -0.5, 0.3]), turn * draws.pick(&[0.02, 0.1, 0.5]));
        let (noise, memory) = (size * draws.pick(&[0.0, 0.003, 0.02]), draws.pick(&[10.0, 40.0]));
        let count = if turn > 100.0 { 1.0 } else { 1e-6 };
        let (angles, errors) = (wander(&mut draws, memory), draws.normal(3000, 1));
        let logged = |(angle, error): (&f64, &f64)| {
            (((size * angle + noise * error) / count).round() * count).rem_euclid(turn) + low
        };
        let found = find_turn(&sampled(angles.iter().zip(&errors).map(logged).collect()), 0);
        assert_eq!(found, Some(turn), "{trial}: {low} {size} {noise} {memory}");
    }
    let odd = find_turn(&[episode(|t| (900.0 * t + 50.0 * t.sin()) % 1234.5)], 0).unwrap();
    assert!((odd - 1234.5).abs() < 0.05, "{odd}");
    assert_eq!(find_turn(&[episode(|t| (3000.0 + 200.0 * t).round() % 4096.0)], 0), Some(4096.0));
}

#[test]
fn steps_square_waves_spikes_and_quantisers_do_not_wrap() {
    let mut draws = Draws::new(2);
    for trial in 0..200 {
        let (size, memory) = (draws.pick(&[1.0, 10.0, 255.0, 4096.0]), draws.pick(&[2.0, 10.0, 100.0]));
        let (ripple, noise) = (draws.pick(&[0.0, 0.001, 0.03]), draws.pick(&[0.0, 1e-4, 0.01]));
        let (slow, errors) = (wander(&mut draws, memory), draws.normal(3000, 1));
        let hold = draws.pick(&[1.0, 7.0, 100.0, 1000.0]) as usize;
        let (square, since) = (|k: usize| (k / hold % 2) as f64, |k: usize| (k % hold) as f64 / hold as f64);
        let signals: [&dyn Fn(usize) -> f64; 9] = [
            &|k| f64::from(k > 1000),
            &square,
            &|k| f64::from(slow[k] > 0.0),
            &|k| slow[k].round(),
            &|k| slow[k].clamp(-0.5, 0.5),
            &|k| if k % 500 == 250 { slow[k] - 10.0 } else { slow[k] },
            // Step responses that were joined, a response with feedthrough, and noise alone.
            &|k| 1.0 - (-5.0 * since(k)).exp(),
            &|k| (2.0 * square(k) - 1.0) * (1.0 + 0.2 * since(k)),
            &|k| errors[k],
        ];
        for (i, signal) in signals.into_iter().enumerate() {
            let values = (0..3000).map(|k| size * (signal(k) + ripple * slow[k] + noise * errors[k]));
            let found = turn::measure(&sampled(values.collect()), 0);
            assert_eq!(found, None, "{trial}, signal {i}: {memory} {ripple} {noise} {hold}");
        }
    }
    assert_eq!(unwrapped(vec![episode(|t| 360.0 * (t.floor() % 2.0))]), None);
}

fn swing(t: f64) -> f64 {
    (300.0 * t.sin()).round()
}

/// The swing in counts of 2,048 to a turn, as an angle and as its rate.
fn opened(header: &str, wraps: Option<Wraps>) -> Result<(Log, LogOptions)> {
    let row = |k| format!("{k}e-1,{},{}\n", k % 3, swing(f64::from(k) / 10.0).rem_euclid(2048.0));
    let file = header.to_owned() + &(0..200).map(row).collect::<String>();
    let (states, inputs) = (Some(vec![3.into(), "rate(3)".into()]), Some(vec![2.into()]));
    let columns = Columns { time: Some(1.into()), states, inputs, ..Columns::default() };
    open(&[file.as_bytes()], &LogOptions { wraps, ..LogOptions::new().columns(columns) }, &mut |_| {})
}

#[test]
fn the_turn_that_was_used_is_reported_and_replays() {
    for (header, key) in [("t,u,Angle (counts)\n", "Angle (counts)"), ("t,a,a\n", "3"), ("", "3")] {
        let (log, used) = opened(header, None).unwrap();
        assert_eq!(used.wraps, Some([(key, 2048.0)].into()));
        assert!(log.warnings.iter().any(|warning| warning.message.contains("every 2048.")));
        let truth: Vec<_> = (0..200).map(|k| swing(f64::from(k) / 10.0)).collect();
        assert_eq!(log.episodes[0].channels[..2], [truth.clone(), truth]);
        let (again, reported) = opened(header, used.wraps.clone()).unwrap();
        assert_eq!((again.episodes, again.warnings, reported), (log.episodes, log.warnings, used));
    }
}

#[test]
fn given_turns_overrule_the_data() {
    let open = |wraps: Wraps| opened("t,u,Angle (counts)\n", Some(wraps));
    for key in ["angle", "3"] {
        let (log, used) = open([(key, 2050.0)].into()).unwrap();
        assert_eq!(used.wraps, Some([("Angle (counts)", 2050.0)].into()));
        assert_eq!(log.episodes[0].channels[0][47], swing(4.7) - 2.0);
    }
    let (log, used) = open(Wraps::default()).unwrap();
    assert_eq!((log.episodes[0].channels[0][47], used.wraps), (swing(4.7) + 2048.0, Some(Wraps::default())));

    let faults: [(Wraps, _); 4] = [
        ([("u", 1.0)].into(), "not a state's column. Those are \"Angle (counts)\"."),
        ([("angle", 0.0)].into(), "a turn of 0"),
        ([("angle", f64::NAN)].into(), "a turn of NaN"),
        ([("angle", 1.0), ("3", 1.0)].into(), "twice"),
    ];
    for (wraps, cause) in faults {
        let error = open(wraps).unwrap_err();
        assert!(error.field.as_deref() == Some("wraps") && error.message.contains(cause), "{error}");
    }
}

#[test]
fn an_angle_that_is_already_continuous_keeps_its_steps() {
    let mut episodes = [episode(|t| 5.0 * t)];
    unwrap_channel(&mut episodes, 0, 1.0);
    assert!(episodes[0].channels[0].windows(2).all(|pair| (pair[1] - pair[0] - 0.1).abs() < 1e-12));
}
