//! Prints the tables of flaws in docs/verdict.md, and of set-points in docs/controller.md: cargo run --release --example verdicts

#![allow(dead_code, reason = "the tests use the rest of these modules")]

#[path = "../tests/native/benches/bench.rs"]
mod bench;
#[path = "../tests/native/benches/plants.rs"]
mod plants;
#[path = "../tests/native/benches/steps.rs"]
mod steps;
#[path = "../tests/native/benches/trials.rs"]
mod trials;
#[path = "../tests/native/benches/truth.rs"]
mod truth;

use trials::trials;

const LOGS: usize = 1;

/// The median and the largest.
fn spread(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    (values[values.len() / 2], values[values.len() - 1])
}

fn main() {
    let all: Vec<_> = trials(LOGS, 4, false, &[]).collect();
    println!("| Flaw | Gain error: median, worst | Delay found, in steps: median, most |\n|---|---|---|");
    for (flaw, _) in bench::FLAWS {
        let own = || all.iter().filter(|trial| trial.flaw == flaw);
        let (median, worst) = spread(own().map(|trial| 100.0 * trial.error()));
        let (usual, most) =
            spread(own().map(|trial| trial.result.config.delay.unwrap_or(0.0) / trial.result.data.step));
        println!("| {flaw} | {median:.2}%, {worst:.1}% | {usual:.2}, {most:.2} |");
    }

    let steps: Vec<_> =
        steps::with_and_without_integral(all.into_iter()).filter_map(|trial| trial.steps()).collect();
    let is_alike = |[own, best]: &&[steps::Step; 2]| {
        own.overshoot < best.overshoot + 0.15 && own.peak_input < 2.0 * best.peak_input
    };
    let (median, worst) = spread(steps.iter().map(|[own, best]| own.squared_error / best.squared_error));
    println!("\n| A set-point step, beside the optimal K's | |\n|---|---|");
    println!(
        "| Overshoot within 15 points, and peak input within twice | {} of {} |",
        steps.iter().filter(is_alike).count(),
        steps.len()
    );
    println!("| Summed squared error over K's: median, worst | {median:.2}, {worst:.2} |");
}
