//! Times `run_experiment` on the `paper` preset for bench/peers.js, which passes the job as JSON.

use std::time::Instant;

use offline_lqr::{Config, run_experiment};
use serde_json::{Value, json};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let argument = std::env::args().nth(1).unwrap_or_default();
    let job: Value = serde_json::from_str(&argument).map_err(|_| "run this through scripts/bench")?;
    let number = |value: &Value| value.as_f64().ok_or("the job lacks a number");
    let config = Config::new()
        .episodes(number(&job["config"]["episodes"])? as u32)
        .sigma(number(&job["config"]["sigma"])?)
        .seed(number(&job["config"]["seed"])? as u32);

    let gain = run_experiment(&config)?.learned.k;
    let mut times = Vec::new();
    while times.is_empty() || times.iter().sum::<f64>() < number(&job["seconds"])? {
        let start = Instant::now();
        std::hint::black_box(run_experiment(&config)?);
        times.push(start.elapsed().as_secs_f64());
    }
    times.sort_by(f64::total_cmp);
    println!("{}", json!({"K": gain, "seconds": times[times.len() / 2]}));
    Ok(())
}
