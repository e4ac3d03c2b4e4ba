//! The verdict and the controller, set beside what really happens on benches with ordinary imperfections.

mod bench;
mod controller;
mod faults;
mod odd_logs;
mod ordinary;
mod plants;
mod reuse;
mod set_points;
mod steps;
mod trials;
mod verdicts;

use std::sync::LazyLock;

use bench::{Bench, CLEAN, Imperfections};
use offline_lqr::{InternalAnalysis, LogOptions, LogResult, learn_from_data};
use plants::{BenchPlant, PLANTS};

/// Fitted once, for all the tests that ask something of every bench.
static TRIALS: LazyLock<Vec<trials::Trial>> = LazyLock::new(|| trials::trials(1, false));

const FLYWHEEL: BenchPlant = PLANTS[0];
const TURNTABLE: BenchPlant = PLANTS[1];
const BALANCER: BenchPlant = PLANTS[3];
const EXACT: Imperfections = Imperfections { noise: 0.0, ..CLEAN };
/// A mass on a spring.
const SPRING: BenchPlant = BenchPlant {
    name: "spring",
    a: &[&[0.0, 1.0], &[-2.0, -1.5]],
    b: &[&[0.0], &[2.0]],
    q: &[1.0, 1.0],
    r: 1.0,
    step: 0.02,
    ..TURNTABLE
};

fn learn(log: &str, options: &LogOptions) -> LogResult {
    learn_from_data(log, options).unwrap()
}

/// For a log that is tried at several costs, periods or methods.
fn analyse(log: &str, options: &LogOptions) -> InternalAnalysis {
    InternalAnalysis::new(log, options).unwrap()
}

fn error(bench: &Bench, result: &LogResult, r: f64) -> f64 {
    result.learned.k.as_ref().map_or(f64::INFINITY, |k| crate::support::distance(k, &bench.optimum(r)))
}

/// Passes each row's number, from 0, and its cells through `change`.
fn rewritten(log: &str, mut change: impl FnMut(usize, &mut [f64])) -> String {
    let rows = crate::support::table(log).into_iter().enumerate().map(|(row, mut cells)| {
        change(row, &mut cells);
        cells.iter().map(f64::to_string).collect::<Vec<_>>().join(",")
    });
    log.lines().take(1).map(str::to_owned).chain(rows).collect::<Vec<_>>().join("\n")
}
