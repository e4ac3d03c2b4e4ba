//! Scores the verdicts and controllers on simulated rigs, and prints one of the tables in docs/verdict.md:
//!
//! ```sh
//! cargo run --release --example population -- [TABLE] [SEED] [COUNT] [FOLDER]
//! ```
//!
//! | TABLE | COUNT | By default |
//! |---|---|---|
//! | `population`, the default | Random benches | 168 |
//! | `mishaps` | Logs of each kind | 10 |
//! | `rigs` | Logs of each teaching rig under each experiment | 5 |
//!
//! The runs that mislead or fall short are listed on standard error. With a folder, it only writes the logs there, and
//! their options in `cases.json`.

#![allow(dead_code, unused_imports, reason = "the tests use the rest of these modules")]

#[path = "../tests/native/analyses.rs"]
mod analyses;
#[path = "../tests/native/mishaps/mod.rs"]
mod mishaps;
#[path = "../tests/native/parallel.rs"]
mod parallel;
#[path = "../tests/native/population/mod.rs"]
mod population;
#[path = "../tests/native/rig/mod.rs"]
mod rig;
#[path = "../tests/native/teaching/mod.rs"]
mod teaching;

use std::path::Path;
use std::process::ExitCode;

use mishaps::{MISHAPS, Want};
use offline_lqr::LogOptions;
use population::probes::{PROBES, Probe};
use rig::{Draw, Recording};
use teaching::{EXPERIMENTS, Outcome, PRICES, RIGS};

/// The runs in one row of a table.
struct Group<'a, Run>(Vec<&'a Run>);

impl<'a, Run> Group<'a, Run> {
    fn of(logs: &'a [Vec<Run>], among: impl Fn(&Run) -> bool) -> Self {
        Self(logs.iter().flatten().filter(|run| among(run)).collect())
    }

    fn count(&self, test: impl Fn(&Run) -> bool) -> usize {
        self.0.iter().filter(|run| test(run)).count()
    }

    fn percent(&self, test: impl Fn(&Run) -> bool) -> String {
        let (part, whole) = (self.count(test), self.0.len());
        // A share with exceptions must not read as 100%.
        let digits = usize::from(part < whole && 200 * part >= 199 * whole);
        if whole == 0 {
            "–".to_owned()
        } else {
            format!("{:.digits$}%", 100.0 * part as f64 / whole as f64)
        }
    }

    fn median(&self, value: impl Fn(&Run) -> f64) -> String {
        let mut values: Vec<_> = self.0.iter().map(|run| value(run)).collect();
        values.sort_by(f64::total_cmp);
        values.get(values.len() / 2).map_or("–".to_owned(), |median| format!("{median:.2}"))
    }
}

fn print_header(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

fn probe_name(probe: Probe) -> &'static str {
    match probe {
        Probe::WhiteNoise => "White noise",
        Probe::RandomSteps => "Random steps",
        Probe::FewSteps => "A few steps",
        Probe::OneStep => "One step",
        Probe::Sweep => "A sweep",
        Probe::Sines => "Sines",
    }
}

fn print_population(draws: &[Draw]) {
    use population::Run;
    let logs = population::runs(draws);
    for run in logs.iter().flatten() {
        if run.gain_misleads() || run.controller_misleads() {
            let what = if run.controller_misleads() { "The controller" } else { "K" };
            eprintln!("{what} is good and unstable. {}", run.story);
        } else if run.cost >= 2.0 || !run.is_stable_and_good() {
            eprintln!("The cost is {:.1} times the best. {}", run.cost, run.story);
        }
    }
    print_header(&[
        "Logs",
        "Runs",
        "`good` and unstable: K, controller",
        "The controller is stable",
        "Stable and `good`",
        "Median cost over the best",
        "Cost under twice the best",
        "K has a gain margin of 1.5 either way, yet is `bad`",
    ]);
    let row = |name: &str, among: &dyn Fn(&Run) -> bool| {
        let runs = Group::of(&logs, among);
        println!(
            "| {name} | {} | {}, {} | {} | {} | {} | {} | {} |",
            runs.0.len(),
            runs.count(Run::gain_misleads),
            runs.count(Run::controller_misleads),
            runs.percent(Run::is_stable),
            runs.percent(Run::is_stable_and_good),
            runs.median(|run| run.cost),
            runs.percent(|run| run.cost < 2.0),
            Group::of(&logs, |run| among(run) && run.gain_is_robust).percent(Run::gain_is_bad),
        );
    };
    row("All", &|_| true);
    for probe in PROBES {
        row(probe_name(probe), &|run| run.probe == probe);
    }
    row("Linear benches", &|run| run.is_linear);
    row("With friction, backlash, limits or counts", &|run| !run.is_linear);
    let advised = Group::of(&logs, |run| run.advice_works.is_some());
    println!(
        "\nA log with `next_probe` gave a `good` controller with a `cost_factor` of 1.1 or less in {} of {} runs.",
        advised.count(|run| run.advice_works == Some(true)),
        advised.0.len()
    );
}

fn print_mishaps(draws: &[Draw]) {
    use mishaps::Run;
    let logs = mishaps::runs(draws);
    for run in logs.iter().flatten() {
        if run.is_good_and_fragile() || run.is_good_with_a_wrong_gain() {
            eprintln!("Falsely good. {}", run.story);
        } else if !run.is_as_wanted {
            eprintln!("Not as wanted. {}", run.story);
        }
    }
    print_header(&[
        "Mishap",
        "Wanted",
        "Runs",
        "`good` and unstable",
        "The same, or with one input's gain off by 10%",
        "`good` with a wrong steady gain",
        "Stable and `good`",
        "As wanted",
    ]);
    let row = |name: &str, want: &str, runs: Group<Run>| {
        println!(
            "| {name} | {want} | {} | {} | {} | {} | {} | {} |",
            runs.0.len(),
            runs.count(Run::is_good_and_unstable),
            runs.count(Run::is_good_and_fragile),
            runs.count(Run::is_good_with_a_wrong_gain),
            runs.percent(|run| run.is_good && run.is_stable),
            runs.percent(|run| run.is_as_wanted),
        );
    };
    row("All that are covered", "", Group::of(&logs, |run| run.is_covered));
    for mishap in MISHAPS {
        let want = match mishap.want {
            Want::Good => "Stable and `good`",
            Want::Stable => "Stable",
            Want::Safe => "Not falsely `good`",
            Want::NotCovered => "[Not covered](#what-good-does-not-cover)",
            Want::Named(code) => &format!("`{code}`, unless stable and `good`"),
        };
        row(mishap.name, want, Group::of(&logs, |run| run.kind == mishap.name));
    }
}

fn print_rigs(draws: &[Draw]) {
    use teaching::Run;
    let logs = teaching::runs(draws);
    for run in logs.iter().flatten() {
        if run.is_good_and(Outcome::Falls) || run.is_good_and(Outcome::Hunts) {
            eprintln!("Falsely good. {}", run.story);
        } else if run.integral && !(run.is_good_and(Outcome::Works) && run.beats_the_pid()) {
            eprintln!("Falls short. {}", run.story);
        }
    }
    print_header(&[
        "Logs",
        "Runs",
        "`good`, yet falls, hunts, misses",
        "Works",
        "`good` and works",
        "Median cost over the PID's",
        "Beats the PID",
    ]);
    let row = |name: &str, among: &dyn Fn(&Run) -> bool| {
        let runs = Group::of(&logs, among);
        let [falls, hunts, misses] = [Outcome::Falls, Outcome::Hunts, Outcome::Misses]
            .map(|outcome| runs.count(|run| run.is_good_and(outcome)));
        println!(
            "| {name} | {} | {falls}, {hunts}, {misses} | {} | {} | {} | {} |",
            runs.0.len(),
            runs.percent(|run| run.outcome == Some(Outcome::Works)),
            runs.percent(|run| run.is_good_and(Outcome::Works)),
            runs.median(|run| run.cost),
            runs.percent(Run::beats_the_pid),
        );
    };
    row("All", &|_| true);
    row("Without `integral`", &|run| !run.integral);
    row("With `integral`", &|run| run.integral);
    for price in PRICES {
        row(&format!("With `integral`, and R × {price}"), &|run| run.integral && run.price == price);
    }
    for experiment in EXPERIMENTS {
        row(experiment.name, &|run| run.experiment == experiment.name);
    }
    for kind in RIGS {
        row(kind.name, &|run| run.kind == kind.name);
    }
}

/// A description, the samples, and the options of each run.
type Log = (String, Recording, Vec<LogOptions>);

fn population_logs(draw: Draw) -> Vec<Log> {
    let case = population::Case::new(draw);
    let options = case.tasks.iter().map(|(task, _)| case.options(task)).collect();
    vec![(case.describe(), case.recording, options)]
}

fn mishap_logs(draw: Draw) -> Vec<Log> {
    let cases =
        MISHAPS.iter().enumerate().map(|(kind, mishap)| (mishap.name, (mishap.record)(&mut draw.rng(kind))));
    cases
        .map(|(name, case)| (format!("{draw}: {name}"), case.recording.clone(), case.options().into()))
        .collect()
}

fn rig_logs(draw: Draw) -> Vec<Log> {
    let log = |case: teaching::Case| {
        let options = case.settings().map(|(_, _, options)| options).collect();
        (format!("{draw}: {}. {}", case.kind, case.experiment), case.recording, options)
    };
    teaching::Case::all(draw).map(log).collect()
}

fn write_logs(logs: impl Iterator<Item = Log>, folder: &Path) -> std::io::Result<()> {
    std::fs::create_dir_all(folder)?;
    let mut cases = Vec::new();
    for (index, (bench, recording, options)) in logs.enumerate() {
        let file = format!("{index}.csv");
        std::fs::write(folder.join(&file), recording.csv())?;
        cases.push(serde_json::json!({ "file": file, "bench": bench, "options": options }));
    }
    std::fs::write(folder.join("cases.json"), serde_json::to_string_pretty(&cases)?)
}

struct Table {
    name: &'static str,
    count: u32,
    print: fn(&[Draw]),
    logs: fn(Draw) -> Vec<Log>,
}

const TABLES: [Table; 3] = [
    Table { name: "population", count: 168, print: print_population, logs: population_logs },
    Table { name: "mishaps", count: 10, print: print_mishaps, logs: mishap_logs },
    Table { name: "rigs", count: 5, print: print_rigs, logs: rig_logs },
];

fn run(arguments: &[String]) -> Result<(), String> {
    let (table, arguments) = match arguments.split_first() {
        Some((name, rest)) if name.starts_with(char::is_alphabetic) => {
            let unknown = || format!("TABLE must be population, mishaps or rigs, but it is {name:?}.");
            (TABLES.iter().find(|table| table.name == name).ok_or_else(unknown)?, rest)
        }
        _ => (&TABLES[0], arguments),
    };
    let number = |place: usize, name: &str, default: u32| match arguments.get(place) {
        Some(text) => text.parse().map_err(|_| format!("{name} must be a whole number, but it is {text:?}.")),
        None => Ok(default),
    };
    let (seed, count) = (number(0, "SEED", 1)?, number(1, "COUNT", table.count)?);
    let draws: Vec<_> = (0..count).map(|index| Draw { seed, index }).collect();
    match arguments.get(2) {
        Some(folder) => write_logs(draws.into_iter().flat_map(table.logs), Path::new(folder))
            .map_err(|error| format!("The logs cannot be written to {folder}: {error}"))?,
        None => (table.print)(&draws),
    }
    Ok(())
}

fn main() -> ExitCode {
    let outcome = run(&std::env::args().skip(1).collect::<Vec<_>>());
    outcome.inspect_err(|message| eprintln!("{message}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
