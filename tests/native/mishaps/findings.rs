//! What a result says of a mishap, and whether its remedy works.

use offline_lqr::{Columns, Config, Level, LogOptions, LogResult, learn_from_data, simulate};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::MISHAPS;
use super::case::Case;
use crate::parallel::in_parallel;
use crate::rig::{Rng, random_steps};
use crate::support::check;

const SEEDS: u64 = 4;

/// A log of the kind whose name starts so, from each seed.
fn cases(name: &str) -> impl Iterator<Item = Case> {
    let mishap = MISHAPS.into_iter().find(|mishap| mishap.name.starts_with(name)).unwrap();
    (0..SEEDS).map(move |seed| (mishap.record)(&mut Rng::seed_from_u64(seed)))
}

fn learn(case: &Case, change: impl Fn(LogOptions) -> LogOptions) -> LogResult {
    let [options, _] = case.options();
    learn_from_data(case.recording.csv(), &change(options)).unwrap()
}

fn level(result: &LogResult) -> Level {
    result.controller.as_ref().map_or(Level::Bad, |controller| controller.verdict.level)
}

/// The controller's reason with this code, or K's if there is no controller.
fn reason<'a>(result: &'a LogResult, code: &str) -> Option<&'a offline_lqr::Reason> {
    let verdict = result.controller.as_ref().map_or(&result.verdict, |controller| &controller.verdict);
    verdict.reasons.iter().find(|reason| reason.code == code)
}

fn steady_gain(result: &LogResult) -> Option<f64> {
    Some(result.plant.as_ref()?.gain.as_ref()?[0][0])
}

fn roles(state: &str, input: &str) -> LogOptions {
    let mut columns = Columns::default();
    (columns.states, columns.inputs) = (Some(vec![state.into()]), Some(vec![input.into()]));
    LogOptions::new().columns(columns).seed(1)
}

/// A tank of gain 4 under PI control, as `t,level,valve`. Its set-point and its load step by these amounts.
fn tank_under_pi(seed: u64, set_point: f64, load: f64, noise: f64) -> String {
    let mut rng = Rng::seed_from_u64(seed);
    let [goals, loads] = [set_point, load]
        .map(|size| Vec::from_iter(random_steps(&mut rng, 2400, 200, 1.0).iter().map(|level| level * size)));
    let (mut level, mut integral) = (0.0, 0.0);
    let row = |k: usize| {
        let read = level + noise * rng.sample::<f64, _>(StandardNormal);
        integral += 0.02 * (goals[k] - read);
        let valve = integral + 0.8 * (goals[k] - read);
        level += (4.0 * (valve + loads[k]) - level) / 40.0;
        format!("{},{:.4},{:.4}\n", k as f64 / 2.0, 12.0 + read, 7.0 + valve)
    };
    ["t,level,valve\n".to_owned()].into_iter().chain((0..2400).map(row)).collect()
}

#[test]
fn a_constant_input_gives_no_figure_and_names_the_option() {
    for case in cases("A step with no rest") {
        let result = learn(&case, |options| options);
        let remedy = reason(&result, "constant_input").and_then(|reason| reason.remedy.as_ref());
        assert!(remedy.unwrap().contains("input_before"));
        assert_eq!((result.verdict.level, steady_gain(&result)), (Level::Bad, None));
    }
}

#[test]
fn an_assumed_rest_is_reported_and_can_be_denied() {
    for case in cases("A step after 1 to 5") {
        let assumed = learn(&case, |options| options);
        assert_eq!(reason(&assumed, "starts_at_rest").map(|reason| reason.level), Some(Level::Good));
        let denied = learn(&case, |options| options.starts_at_rest(false));
        assert!(reason(&denied, "starts_at_rest").is_none());
        assert_eq!([&assumed, &denied].map(|result| result.config.starts_at_rest), [None, Some(false)]);
    }
}

#[test]
fn a_declared_rest_that_the_log_rules_out_is_not_good() {
    for mut case in cases("A rate-limited") {
        // From the middle of a run, just after its signal's largest change.
        let y = &case.recording.y;
        let from = (1..1000).max_by(|&a, &b| (y[a] - y[a - 1]).abs().total_cmp(&(y[b] - y[b - 1]).abs()));
        case.recording = case.recording.rows(from.unwrap()..2000);
        let result = learn(&case, |options| options.input_before(vec![0.0]));
        assert_eq!(reason(&result, "starts_at_rest").map(|reason| reason.level), Some(Level::Caution));
    }
}

#[test]
fn faulty_options_on_the_rest_are_refused_by_name() {
    let case = cases("A step with no rest").next().unwrap();
    let options = || case.options()[0].clone();
    for (options, cause) in [
        (options().input_before(vec![0.0, 0.0]), "has 2 entries"),
        (options().input_before(vec![f64::NAN]), "finite"),
        (options().input_before(vec![0.0]).starts_at_rest(false), "starts_at_rest is false"),
        (options().delay(-1e6), "more than any episode lasts"),
    ] {
        let message = learn_from_data(case.recording.csv(), &options).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn the_advised_negative_delay_mends_a_lead() {
    for case in cases("Signals a row ahead") {
        let advised =
            reason(&learn(&case, |options| options), "signal_leads_input").unwrap().numbers["delay"];
        check!(advised, < 0.0);
        let result = learn(&case, |options| options.delay(advised));
        assert_eq!((level(&result), result.config.delay), (Level::Good, Some(advised)));
    }
}

#[test]
fn each_mended_mishap_has_its_warning() {
    let kinds = [
        ("One corrupt value", "state_jumps"),
        ("A rate-limited", "rate_limited"),
        ("An unlogged load", "load_step"),
        ("Stamps that jitter", "uneven_stamps"),
        ("A wandering tone", "tone"),
    ];
    let found =
        in_parallel(kinds, |&(name, _)| Vec::from_iter(cases(name).map(|case| learn(&case, |same| same))));
    for ((name, code), results) in kinds.into_iter().zip(&found) {
        for (_, other) in kinds {
            let count = results.iter().filter(|result| reason(result, other).is_some()).count();
            assert_eq!(count, if other == code { SEEDS as usize } else { 0 }, "{other} on {name}");
        }
    }
}

#[test]
fn a_load_is_not_credited_to_the_one_step_before_it() {
    let mishap = MISHAPS.into_iter().find(|mishap| mishap.name.starts_with("An unlogged load")).unwrap();
    let ratios = in_parallel(0..30, |&seed| {
        let case = (mishap.record)(&mut Rng::seed_from_u64(seed));
        steady_gain(&learn(&case, |same| same)).unwrap_or(0.0) / case.gain.unwrap()
    });
    for (seed, ratio) in ratios.into_iter().enumerate() {
        check!((ratio - 1.0).abs(), < 0.15, seed);
    }
}

#[test]
fn a_level_swapped_with_its_command_is_not_good() {
    for (seed, noise) in (0..).zip([0.003, 0.01, 0.03, 0.06]) {
        let log = tank_under_pi(seed, 3.0, 0.0, noise);
        let [right, swapped] = [roles("level", "valve"), roles("valve", "level")]
            .map(|options| learn_from_data(&log, &options).unwrap());
        assert_eq!(level(&right), Level::Good, "{seed}");
        assert!(level(&swapped) > Level::Good && swapped.verdict.level > Level::Good, "{seed}");
        assert!(reason(&swapped, "roles_in_doubt").is_some(), "{seed}");
    }
}

#[test]
fn a_loop_that_only_rejects_loads_gives_no_good_controller() {
    for (seed, noise) in (0..12).zip([0.003, 0.01, 0.03, 0.1].into_iter().cycle()) {
        let result = learn_from_data(tank_under_pi(seed, 0.0, 0.5, noise), &roles("level", "valve")).unwrap();
        assert!(level(&result) > Level::Good, "{seed}: a steady gain of {:?}", steady_gain(&result));
    }
}

#[test]
fn noise_that_grows_with_the_state_is_seen_in_one_signal() {
    for seed in 0..SEEDS as u32 {
        let log = simulate(&Config::new().preset("state_noise").seed(seed)).unwrap();
        let result = learn_from_data(log, &roles("x1", "u1")).unwrap();
        assert!(level(&result) > Level::Good && reason(&result, "state_noise").is_some(), "{seed}");
    }
}

#[test]
fn integral_action_on_a_stable_plant_is_never_bad() {
    for case in cases("A step after 1 to 5") {
        for price in [1.0, 1e-3, 1e-6] {
            let options = case.recording.options(&case.sizes, price, true);
            assert!(level(&learn_from_data(case.recording.csv(), &options).unwrap()) < Level::Bad, "{price}");
        }
    }
}
