//! Scores the verdicts and controllers on random benches, and prints the table in docs/verdict.md:
//!
//! ```sh
//! cargo run --release --example population -- [SEED] [COUNT] [FOLDER]
//! ```
//!
//! The runs that mislead, fail or cost over twice the best are listed on standard error. With a folder, it only
//! writes the logs there, and their options in `cases.json`.

#[path = "../tests/native/analyses.rs"]
mod analyses;
#[path = "../tests/native/population/case.rs"]
mod case;
#[path = "../tests/native/population/closed_loop.rs"]
mod closed_loop;
#[path = "../tests/native/parallel.rs"]
mod parallel;
#[path = "../tests/native/population/plants.rs"]
mod plants;
#[path = "../tests/native/population/probes.rs"]
mod probes;
#[allow(dead_code, unused_imports, reason = "the other suites use the rest of it")]
#[path = "../tests/native/rig/mod.rs"]
mod rig;
#[path = "../tests/native/population/score.rs"]
mod score;
#[path = "../tests/native/population/task.rs"]
mod task;

use std::path::Path;
use std::process::ExitCode;

use probes::{PROBES, Probe};
use score::Run;

fn name(probe: Probe) -> &'static str {
    match probe {
        Probe::WhiteNoise => "White noise",
        Probe::RandomSteps => "Random steps",
        Probe::FewSteps => "A few steps",
        Probe::OneStep => "One step",
        Probe::Sweep => "A sweep",
        Probe::Sines => "Sines",
    }
}

fn row(name: &str, all: &[Run], among: impl Fn(&Run) -> bool) {
    let mut runs: Vec<_> = all.iter().filter(|run| among(run)).collect();
    runs.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let Some(median) = runs.get(runs.len() / 2) else { return };
    let count = |test: fn(&Run) -> bool| runs.iter().filter(|run| test(run)).count();
    let percent = |part: usize, whole: usize| {
        // A share with exceptions must not read as 100%.
        let digits = usize::from(part < whole && 200 * part >= 199 * whole);
        if whole == 0 {
            "–".to_owned()
        } else {
            format!("{:.digits$}%", 100.0 * part as f64 / whole as f64)
        }
    };
    println!(
        "| {name} | {} | {}, {} | {} | {} | {:.2} | {} | {} |",
        runs.len(),
        count(Run::gain_misleads),
        count(Run::controller_misleads),
        percent(count(Run::is_stable), runs.len()),
        percent(count(Run::is_stable_and_good), runs.len()),
        median.cost,
        percent(count(|run| run.cost < 2.0), runs.len()),
        percent(count(|run| run.gain_is_robust && run.gain_is_bad()), count(|run| run.gain_is_robust)),
    );
}

fn print_table(runs: &[Run]) {
    for run in runs {
        if run.gain_misleads() || run.controller_misleads() {
            let what = if run.controller_misleads() { "The controller" } else { "K" };
            eprintln!("{what} is good and unstable. {}", run.story);
        } else if run.cost >= 2.0 {
            eprintln!("The cost is {:.1} times the best. {}", run.cost, run.story);
        }
    }
    println!(
        "| Logs | Runs | `good` and unstable: K, controller | The controller is stable | Stable and `good` \
         | Median cost over the best | Cost under twice the best | K has a gain margin of 1.5 either way, yet is `bad` |\n\
         |---|---|---|---|---|---|---|---|"
    );
    row("All", runs, |_| true);
    for probe in PROBES {
        row(name(probe), runs, |run| run.probe == probe);
    }
    row("Linear benches", runs, |run| run.is_linear);
    row("With friction, backlash, limits or counts", runs, |run| !run.is_linear);
    let advised: Vec<_> = runs.iter().filter_map(|run| run.advice_works).collect();
    let worked = advised.iter().filter(|&&works| works).count();
    println!(
        "\nA log with `next_probe` gave a `good` controller with a `cost_factor` of 1.1 or less in {worked} of {} runs.",
        advised.len()
    );
}

fn write_logs(seed: u32, count: u32, folder: &Path) -> std::io::Result<()> {
    std::fs::create_dir_all(folder)?;
    let mut cases = Vec::new();
    for index in 0..count {
        let (case, file) = (case::Case::new(seed, index), format!("{index}.csv"));
        std::fs::write(folder.join(&file), &case.log)?;
        let options: Vec<_> = case.tasks.iter().map(|(task, _)| case.options(task)).collect();
        cases.push(serde_json::json!({ "file": file, "bench": case.describe(), "options": options }));
    }
    std::fs::write(folder.join("cases.json"), serde_json::to_string_pretty(&cases)?)
}

fn run(arguments: &[String]) -> Result<(), String> {
    let number = |place: usize, name: &str, default: u32| match arguments.get(place) {
        Some(text) => text.parse().map_err(|_| format!("{name} must be a whole number, but it is {text:?}.")),
        None => Ok(default),
    };
    let (seed, count) = (number(0, "SEED", 1)?, number(1, "COUNT", 168)?);
    match arguments.get(2) {
        Some(folder) => write_logs(seed, count, Path::new(folder))
            .map_err(|error| format!("The logs cannot be written to {folder}: {error}"))?,
        None => print_table(&score::runs(seed, count)),
    }
    Ok(())
}

fn main() -> ExitCode {
    let outcome = run(&std::env::args().skip(1).collect::<Vec<_>>());
    outcome.inspect_err(|message| eprintln!("{message}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
