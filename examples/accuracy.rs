//! Prints the accuracy table of docs/methods.md: `cargo run --release --example accuracy`.

use offline_lqr::{Config, Disturbance, Error, Method, Sweep, SweepPoint, run_experiment, run_sweep};

const SEEDS: u32 = 100;
const METHODS: [Method; 7] = [
    Method::Measured,
    Method::Episodic,
    Method::MeanTrajectory,
    Method::Corrected,
    Method::Instrumented,
    Method::Identified,
    Method::Projected,
];
const KINDS: [(&str, Disturbance); 3] = [
    ("coloured", Disturbance::Coloured),
    ("sinusoid", Disturbance::Sinusoid),
    ("constant", Disturbance::Constant),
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
fn coverage(config: &Config, seeds: u32) -> Result<f64, Error> {
    let mut covered = Vec::new();
    for seed in 0..seeds {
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

/// Over every method and a fifth of the seeds: how often a gain is far off and nothing says so, and how often
/// the disturbance is said to be coloured.
fn count_warnings(name: &str, configs: impl Iterator<Item = Config>) -> Result<(), Error> {
    let (mut runs, mut far, mut silent, mut coloured) = (0, 0, 0, 0);
    for config in configs {
        for (method, seed) in
            METHODS.into_iter().flat_map(|method| (0..SEEDS / 5).map(move |seed| (method, seed)))
        {
            let result = run_experiment(&config.clone().method(method).seed(seed))?;
            let (is_far, warnings) =
                (result.truth.gain_error.is_none_or(|error| error > 0.15), result.learned.warnings);
            runs += 1;
            far += u32::from(is_far);
            silent += u32::from(is_far && warnings.is_empty());
            coloured += u32::from(warnings.iter().any(|warning| warning.code == "coloured_disturbance"));
        }
    }
    println!(
        "{name}: of {runs} runs, {far} are over 15% off, {silent} of those with no warning; {coloured} are called coloured."
    );
    Ok(())
}

fn main() -> Result<(), Error> {
    let preset = |name: &str| Config::new().preset(name).seed(0);
    let white = preset("paper").disturbance(Disturbance::White).sigma(1.0);
    let gusts = |config: Config| config.disturbance(Disturbance::Coloured);
    let coloured = gusts(preset("paper").sigma(4.0).steps(5));
    let second_order = |row: [f64; 2]| Config::new().a([[0.0, 1.0], row]).b([0.0, 1.0]).sigma(2.0).seed(0);
    let plants = [
        ("`paper`", coloured.clone()),
        ("`f16`", preset("f16").sigma(1.0)),
        ("`power_system`", preset("power_system").sigma(1.0)),
        ("Spring", second_order([-9.0, -0.3])),
        ("Pendulum", second_order([5.0, 0.0])),
    ];
    let mut with_memory = Vec::new();
    for (name, config) in &plants {
        for (kind, disturbance) in KINDS {
            with_memory.push((format!("{name}, {kind}"), config.clone().disturbance(disturbance)));
        }
    }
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
    let more = [
        ("`paper`, coloured, 800 episodes", coloured.clone().episodes(800)),
        ("`paper`, coloured, 1 episode of 5,000 windows", coloured.clone().episodes(1).windows(5000)),
        (
            "`paper`, sinusoid, `sensor_noise` 0.02",
            coloured.disturbance(Disturbance::Sinusoid).sensor_noise(0.02),
        ),
    ];
    let named = |(name, config): (&str, Config)| (name.to_owned(), config);
    let cases = cases.map(named).into_iter().chain(with_memory.clone()).chain(more.map(named));
    println!(
        "| Experiment | `measured` | `episodic` | `mean_trajectory` | `corrected` | `instrumented` | `identified` | `projected` |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    for (name, config) in cases {
        let mut cells = Vec::new();
        for method in METHODS {
            let sweep = Sweep::new("seed", [0.0]).seeds(SEEDS).methods([method]);
            cells.push(cell(&run_sweep(&config, &sweep)?.points[0]));
        }
        println!("| {name} | {} |", cells.join(" | "));
    }
    for method in [Method::Episodic, Method::Corrected, Method::Instrumented, Method::Identified] {
        let covered = 100.0 * coverage(&white.clone().method(method), 5 * SEEDS)?;
        println!("White, {method:?}: the intervals cover {covered:.1}% of the optimal entries.");
    }
    for method in [Method::Identified, Method::Projected] {
        let mut covered = 0.0;
        for (_, config) in &plants {
            covered += 100.0 * coverage(&gusts(config.clone().method(method)), SEEDS)? / plants.len() as f64;
        }
        println!("Coloured, {method:?}: the intervals cover {covered:.1}% of the optimal entries.");
    }
    count_warnings("With memory", with_memory.into_iter().map(|(_, config)| config))?;
    count_warnings(
        "White",
        plants.into_iter().map(|(_, config)| config.disturbance(Disturbance::White).sigma(0.5)),
    )
}
