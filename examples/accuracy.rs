//! Prints the accuracy table of docs/methods.md: `cargo run --release --example accuracy`.

use offline_lqr::{Config, Disturbance, Error, Method, Sweep, SweepPoint, run_experiment, run_sweep};

const SEEDS: u32 = 100;
const METHODS: [Method; 6] = [
    Method::Measured,
    Method::Episodic,
    Method::MeanTrajectory,
    Method::Corrected,
    Method::Instrumented,
    Method::Identified,
];

fn cell(point: &SweepPoint) -> String {
    let percent = 100.0 * point.median;
    let error = match percent {
        f64::INFINITY => "no gain".to_owned(),
        0.001.. => format!("{percent:.*}%", (1.0 - (percent * 1.005).log10().floor()).max(0.0) as usize),
        _ => format!("{:.0e}", point.median),
    };
    if point.unstable > 0.0 { format!("{error} ({:.0})", point.unstable * f64::from(SEEDS)) } else { error }
}

/// The share of the optimal gain's entries that lie within their 95% intervals.
fn coverage(config: &Config) -> Result<f64, Error> {
    let mut covered = Vec::new();
    for seed in 0..5 * SEEDS {
        let result = run_experiment(&config.clone().resamples(200).seed(seed))?;
        let bounds = result
            .learned
            .confidence
            .map(|confidence| (confidence.k_low.concat(), confidence.k_high.concat()));
        for (i, k) in result.truth.k.concat().into_iter().enumerate() {
            covered.push(bounds.as_ref().is_some_and(|(low, high)| low[i] <= k && k <= high[i]));
        }
    }
    Ok(covered.iter().filter(|&&covered| covered).count() as f64 / covered.len() as f64)
}

fn main() -> Result<(), Error> {
    let preset = |name: &str| Config::new().preset(name).seed(0);
    let white = preset("paper").disturbance(Disturbance::White).sigma(1.0);
    let cases = [
        ("`paper`", preset("paper")),
        ("`paper`, `sigma` 0", preset("paper").sigma(0.0)),
        ("`paper`, `sigma` 1, 1 episode", preset("paper").sigma(1.0).episodes(1)),
        ("`paper`, `sensor_noise` 0.02", preset("paper").sensor_noise(0.02)),
        ("`one_episode`", preset("one_episode")),
        ("`one_episode`, 50 episodes", preset("one_episode").episodes(50)),
        ("White", white.clone()),
        ("White, 2,000 episodes", white.clone().episodes(2000)),
        ("White, 1 episode of 10,000 windows", white.clone().episodes(1).windows(10_000)),
        ("White, `fresh_probe`, `x0_spread` 1", white.clone().fresh_probe(true).x0_spread(1.0)),
        ("`power_system`", preset("power_system")),
        ("`f16`", preset("f16")),
        ("`generator`", preset("generator")),
        ("`diesel`", preset("diesel")),
        ("`cart_pole`", preset("cart_pole")),
        ("`state_noise`", preset("state_noise")),
    ];
    println!(
        "| Experiment | `measured` | `episodic` | `mean_trajectory` | `corrected` | `instrumented` | `identified` |"
    );
    println!("|---|---|---|---|---|---|---|");
    for (name, config) in cases {
        let mut cells = Vec::new();
        for method in METHODS {
            let sweep = Sweep::new("seed", [0.0]).seeds(SEEDS).methods([method]);
            cells.push(cell(&run_sweep(&config, &sweep)?.points[0]));
        }
        println!("| {name} | {} |", cells.join(" | "));
    }
    for method in [Method::Episodic, Method::Corrected, Method::Instrumented, Method::Identified] {
        let covered = 100.0 * coverage(&white.clone().method(method))?;
        println!("White, {method:?}: the intervals cover {covered:.1}% of the optimal entries.");
    }
    Ok(())
}
