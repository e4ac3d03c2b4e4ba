use offline_lqr::{Config, Disturbance, ExperimentResult, Learned, Matrix, Method, run_experiment};

pub const METHODS: [Method; 7] = [
    Method::Measured,
    Method::Episodic,
    Method::MeanTrajectory,
    Method::Corrected,
    Method::Instrumented,
    Method::Identified,
    Method::Projected,
];

pub fn paper() -> Config {
    Config::new().preset("paper")
}

pub fn white() -> Config {
    paper().disturbance(Disturbance::White).sigma(1.0)
}

pub fn run(config: &Config) -> ExperimentResult {
    run_experiment(config).unwrap()
}

pub fn runs(config: &Config, seeds: u32) -> impl Iterator<Item = ExperimentResult> + use<> {
    let config = config.clone();
    (0..seeds).map(move |seed| run(&config.clone().seed(seed)))
}

pub fn error(result: &ExperimentResult) -> f64 {
    result.truth.gain_error.unwrap_or(f64::INFINITY)
}

pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2].midpoint(values[(values.len() - 1) / 2])
}

pub fn median_error(config: &Config, seeds: u32) -> f64 {
    median(runs(config, seeds).map(|result| error(&result)))
}

pub fn share(outcomes: impl Iterator<Item = bool>) -> f64 {
    let outcomes: Vec<_> = outcomes.collect();
    outcomes.iter().filter(|&&outcome| outcome).count() as f64 / outcomes.len() as f64
}

/// ‖found − reference‖ / ‖reference‖.
pub fn distance(found: &Matrix, reference: &Matrix) -> f64 {
    let (found, reference) = (found.concat(), reference.concat());
    assert_eq!(found.len(), reference.len());
    let squares: f64 = found.iter().zip(&reference).map(|(a, b)| (a - b).powi(2)).sum();
    (squares / reference.iter().map(|b| b * b).sum::<f64>()).sqrt()
}

pub fn warning<'a>(learned: &'a Learned, code: &str) -> Option<&'a str> {
    learned.warnings.iter().find(|warning| warning.code == code).map(|warning| &*warning.message)
}

/// The numbers in a log from `simulate`.
pub fn table(log: &str) -> Matrix {
    log.lines().skip(1).map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect()).collect()
}

/// Asserts an inequality, and shows both sides if it fails.
macro_rules! check {
    ($left:expr, $relation:tt $right:expr $(, $context:expr)?) => {{
        let (left, right) = ($left, $right);
        let holds = left $relation right;
        assert!(holds, "{left:e} {} {right:e} fails {:?}", stringify!($relation), ($(&$context,)?));
    }};
}
pub(crate) use check;
