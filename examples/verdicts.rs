//! Prints the tables in docs/verdict.md and docs/controller.md: cargo run --release --example verdicts

#![allow(dead_code, reason = "the tests use the rest of these modules")]

#[path = "../tests/native/benches/bench.rs"]
mod bench;
#[path = "../tests/native/benches/plants.rs"]
mod plants;
#[path = "../tests/native/benches/trials.rs"]
mod trials;
#[path = "../tests/native/benches/truth.rs"]
mod truth;

use trials::{Trial, trials};

const LOGS: usize = 2;

fn row(what: &str, all: &[Trial], among: impl Fn(&Trial) -> bool, counted: impl Fn(&Trial) -> bool) {
    let kept: Vec<_> = all.iter().filter(|trial| among(trial)).collect();
    println!("| {what} | {} of {} |", kept.iter().filter(|trial| counted(trial)).count(), kept.len());
}

/// The median and the largest.
fn spread(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    (values[values.len() / 2], values[values.len() - 1])
}

fn controllers(title: &str, all: &[Trial]) {
    println!("\n| {title} | Runs |\n|---|---|");
    row("It stabilises the bench", all, |_| true, Trial::controller_holds);
    row(
        "It does not, and is `good`",
        all,
        |_| true,
        |trial| !trial.controller_holds() && trial.controller_is_good(),
    );
    let (usual, most) =
        spread(all.iter().filter_map(|trial| Some(trial.result.controller.as_ref()?.a.len() as f64)));
    println!("| Its states: median, most | {usual}, {most} |");
}

fn main() {
    let all: Vec<_> = trials(LOGS, 4, false).collect();
    println!("| Outcome | Runs |\n|---|---|");
    let is_reassuring = |trial: &Trial| trial.is_good() || trial.is_called_stable();
    row(
        "Destabilising gains that are `good` or have `p_stable` ≥ 0.95",
        &all,
        |trial| !trial.holds(1.0),
        is_reassuring,
    );
    row(
        "Sturdy gains that have `p_stable` ≥ 0.95 and are not `bad`",
        &all,
        Trial::is_sturdy,
        Trial::is_trusted,
    );
    row(
        "Sturdy gains from clean logs that are `good`",
        &all,
        |trial| trial.is_clean() && trial.is_sturdy(),
        Trial::is_good,
    );
    row(
        "`good`, yet over 10% from the optimum",
        &all,
        |_| true,
        |trial| trial.is_good() && trial.error() > 0.1,
    );
    row(
        "K destabilises where the optimal gain does not",
        &all,
        |_| true,
        |trial| trial.optimum_holds() && !trial.holds(1.0),
    );

    println!("\n| Flaw | Gain error: median, worst | Delay found, in steps: median, most |\n|---|---|---|");
    for (flaw, _) in bench::FLAWS {
        let own = || all.iter().filter(|trial| trial.flaw == flaw);
        let (median, worst) = spread(own().map(|trial| 100.0 * trial.error()));
        let (usual, most) =
            spread(own().map(|trial| trial.result.config.delay.unwrap_or(0.0) / trial.result.data.step));
        println!("| {flaw} | {median:.2}%, {worst:.1}% | {usual:.2}, {most:.2} |");
    }

    controllers("The controller, from all states", &all);
    let all: Vec<_> = trials(LOGS, 4, true).collect();
    controllers("From positions alone", &all);
    let (median, worst) = spread(all.iter().map(Trial::excess));
    println!(
        "| Its cost over that of an LQG design that knows the bench: median, worst | {median:.2}, {worst:.2} |"
    );
}
