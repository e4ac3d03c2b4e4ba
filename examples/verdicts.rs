//! Prints K's error under each imperfection of a bench, and how set-point steps compare with K's: cargo run --release --example verdicts

#![allow(dead_code, unused_imports, reason = "the tests use the rest of these modules")]

#[path = "../tests/native/benches/bench.rs"]
mod bench;
#[path = "../tests/native/parallel.rs"]
mod parallel;
#[path = "../tests/native/benches/plants.rs"]
mod plants;
#[path = "../tests/native/rig/mod.rs"]
mod rig;
#[path = "../tests/native/benches/steps.rs"]
mod steps;
#[path = "../tests/native/benches/trials.rs"]
mod trials;

use trials::{Trial, trials};

/// The median and the largest.
fn spread(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values.last().map_or((f64::NAN, f64::NAN), |&last| (values[values.len() / 2], last))
}

fn main() {
    let mut all = trials(2, false);
    println!(
        "| Imperfection | Gain error: median, worst | Delay found, in steps: median, most |\n|---|---|---|"
    );
    for (imperfection, _) in bench::IMPERFECTIONS {
        let own = || all.iter().filter(|trial| trial.imperfection == imperfection);
        let (median, worst) = spread(own().map(|trial| 100.0 * trial.error()));
        let (usual, most) =
            spread(own().map(|trial| trial.result.config.delay.unwrap_or(0.0) / trial.result.data.step));
        println!("| {imperfection} | {median:.2}%, {worst:.1}% | {usual:.2}, {most:.2} |");
    }

    all.extend(parallel::in_parallel(&all, |trial| trial.with_integral()));
    println!(
        "\n| Controllers | Overshoot within 15 points of K's, and peak input within twice | Summed squared error over K's: \
         median, worst |\n|---|---|---|"
    );
    for (name, is_good) in [("`good`", true), ("The others", false)] {
        let steps: Vec<_> = all
            .iter()
            .filter(|trial| trial.controller_is_good() == is_good)
            .filter_map(Trial::steps)
            .collect();
        let alike = steps.iter().filter(|[own, best]| own.is_like(best)).count();
        let (median, worst) = spread(steps.iter().map(|[own, best]| own.squared_error / best.squared_error));
        println!("| {name} | {alike} of {} | {median:.2}, {worst:.2} |", steps.len());
    }
}
