//! An experiment repeated over the values of one setting, over methods and over seeds.
//!
//! It is three steps, [`Sweep::plan`], [`trials`] and [`summarise`], so that workers can share the trials.

use serde::Serialize;

use super::Plan;
use super::replay::EpisodeCache;
use super::run::theorem_3;
use crate::error::{Error, Result};
use crate::learn::{Method, Workload, learn, relative_error};
use crate::numerics::linalg::{Matrix, norm};
use crate::settings::seed_or_random;
use crate::settings::{Config, Keyed, Slot, unknown};

const MAX_TRIALS: f64 = 1e5;
const MAX_POINTS: usize = 1000;

/// What to vary in [`run_sweep`].
#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {
    field: String,
    values: Vec<f64>,
    seeds: u32,
    methods: Option<Vec<Method>>,
}

/// The outcome of a sweep.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SweepResult {
    /// Method by method, each in the order of the values.
    pub points: Vec<SweepPoint>,
    /// The first seed. The others count up from it.
    pub seed: u32,
}

/// Quantiles of the gain error over the seeds. A failed run counts as unstable, with infinite error.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SweepPoint {
    /// The method.
    pub method: Method,
    /// The setting's value.
    pub value: f64,
    /// The median.
    pub median: f64,
    /// The 10% quantile.
    pub q10: f64,
    /// The 90% quantile.
    pub q90: f64,
    /// The share of seeds whose gain does not stabilise the plant.
    pub unstable: f64,
}

#[derive(Serialize)]
pub(crate) struct SweepPlan {
    seed: u32,
    points: Vec<PlannedPoint>,
}

#[derive(Serialize)]
struct PlannedPoint {
    method: Method,
    value: f64,
    /// One for each seed.
    configs: Vec<Config>,
}

#[derive(Serialize)]
pub(crate) struct Trial {
    pub error: f64,
    pub stable: bool,
    #[serde(rename = "K")]
    pub k: Option<Matrix>,
    /// Theorem 3's last γ₂, relative to ‖K*‖.
    pub bound: Option<f64>,
}

#[derive(Serialize)]
pub(crate) struct Summary {
    median: f64,
    q10: f64,
    q90: f64,
    unstable: f64,
    bound: Option<f64>,
}

impl Sweep {
    /// Varies the numeric setting with the key `field`, such as `"episodes"`, or `"Q"` or `"R"` as a
    /// multiple of the identity. It takes 20 seeds and the config's own method unless told otherwise.
    pub fn new(field: &str, values: impl Into<Vec<f64>>) -> Self {
        Self { field: field.to_owned(), values: values.into(), seeds: 20, methods: None }
    }

    /// How many seeds to run at each point.
    #[must_use]
    pub fn seeds(self, seeds: u32) -> Self {
        Self { seeds, ..self }
    }

    /// The methods to compare. Each sees the same data.
    #[must_use]
    pub fn methods(self, methods: impl Into<Vec<Method>>) -> Self {
        Self { methods: Some(methods.into()), ..self }
    }

    fn check(&self) -> Result<()> {
        let mut blank = Config::new();
        let numeric = |&key: &&str| {
            matches!(key, "Q" | "R") || matches!(blank.slot(key), Some(Slot::Number(_) | Slot::Integer(_)))
        };
        let known: Vec<_> = Config::keys().into_iter().filter(numeric).collect();
        if !known.contains(&self.field.as_str()) {
            return Err(unknown("field", "numeric setting", &self.field, &known));
        }
        let methods = self.methods.as_ref().map_or(1, Vec::len);
        for (field, count) in
            [("values", self.values.len()), ("methods", methods), ("seeds", self.seeds as usize)]
        {
            if count == 0 {
                return Err(Error::config(field, format!("A sweep needs at least one of its {field}.")));
            }
        }
        let points = self.values.len().saturating_mul(methods);
        let trials = points as f64 * f64::from(self.seeds);
        if points > MAX_POINTS || trials > MAX_TRIALS {
            let message = format!(
                "This sweep has {points} points and {trials} runs; the limits are {MAX_POINTS} and \
                 {MAX_TRIALS}. Reduce values, methods or seeds."
            );
            return Err(Error::too_large(if points > MAX_POINTS { "values" } else { "seeds" }, message));
        }
        Ok(())
    }

    /// Every run's config, once all are known to be valid and together within the limits.
    pub(crate) fn plan(&self, config: &Config) -> Result<SweepPlan> {
        self.check()?;
        let seed = seed_or_random(config.seed)?;
        let mut work = 0.0;
        let mut firsts = Vec::new();
        for method in
            self.methods.as_ref().map_or(vec![None], |methods| methods.iter().copied().map(Some).collect())
        {
            for &value in &self.values {
                let mut first = Config { method: method.or(config.method), ..config.clone() }.seed(seed);
                first.set_number(&self.field, value)?;
                // Resampling does not change the gain.
                let first = first.resamples(0);
                let plan = Plan::new(&first)?;
                work += plan.workload().work() * f64::from(self.seeds);
                let mut workload = Workload::default();
                workload.add_work(
                    work,
                    ("seeds", "the sweep's seeds, values or methods, or the episodes in a run"),
                );
                workload.check()?;
                firsts.push((plan.options.method, value, first));
            }
        }
        let points = firsts.into_iter().map(|(method, value, first)| {
            let configs = (0..self.seeds)
                .map(|i| Config { seed: first.seed.map(|seed| seed.wrapping_add(i)), ..first.clone() });
            PlannedPoint { method, value, configs: configs.collect() }
        });
        Ok(SweepPlan { seed, points: points.collect() })
    }
}

/// Neighbours that differ only in their method or their number of episodes share the simulation.
pub(crate) fn trials(configs: &[Config], with_bound: bool) -> Result<Vec<Trial>> {
    let mut cache = EpisodeCache::default();
    configs.iter().map(|config| trial(config, with_bound, &mut cache)).collect()
}

fn trial(config: &Config, with_bound: bool, cache: &mut EpisodeCache) -> Result<Trial> {
    let plan = Plan::new(config)?;
    let outcome = learn(&mut cache.source(&plan), &plan.options);
    let k = outcome.run.answer().map(|answer| &answer.k);
    let last_bound = with_bound.then(|| theorem_3(&plan, &outcome)?.pop()).flatten();
    Ok(Trial {
        error: k.map_or(f64::INFINITY, |k| relative_error(k, &plan.optimum.k)),
        stable: k.is_some_and(|k| plan.is_stabilised_by(k)),
        bound: last_bound.map(|bound| bound.gamma2 / norm(&plan.optimum.k)).filter(|bound| bound.is_finite()),
        k: outcome.learned.k,
    })
}

/// There must be at least one trial.
pub(crate) fn summarise(trials: &[Trial]) -> Summary {
    let errors = || trials.iter().map(|trial| trial.error).collect();
    let bounds: Vec<_> = trials.iter().filter_map(|trial| trial.bound).collect();
    Summary {
        median: quantile(errors(), 0.5),
        q10: quantile(errors(), 0.1),
        q90: quantile(errors(), 0.9),
        unstable: trials.iter().filter(|trial| !trial.stable).count() as f64 / trials.len() as f64,
        bound: (!bounds.is_empty()).then(|| quantile(bounds, 0.5)),
    }
}

/// By linear interpolation between the sorted values, which may be infinite.
fn quantile(mut values: Vec<f64>, share: f64) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    let place = share * (values.len() - 1) as f64;
    let (below, above) = (values[place.floor() as usize], values[place.ceil() as usize]);
    if below == above { below } else { below + (above - below) * place.fract() }
}

/// Repeats an experiment over the values of one setting, over methods and over seeds.
///
/// ```
/// use offline_lqr::{Config, Sweep, run_sweep};
///
/// let sweep = Sweep::new("episodes", [1.0, 100.0]).seeds(10);
/// let points = run_sweep(&Config::new().seed(1), &sweep)?.points;
/// assert!(points[1].median < points[0].median);
/// # Ok::<(), offline_lqr::Error>(())
/// ```
///
/// # Errors
///
/// If any of its configs is invalid, or all its runs together are past the limit on work.
pub fn run_sweep(config: &Config, sweep: &Sweep) -> Result<SweepResult> {
    let SweepPlan { seed, points } = sweep.plan(config)?;
    // Seed by seed and then value by value, so that the runs which share episodes are neighbours.
    let values = sweep.values.len();
    let order: Vec<_> = (0..values).flat_map(|value| (value..points.len()).step_by(values)).collect();
    let mut outcomes: Vec<Vec<Trial>> = points.iter().map(|_| Vec::new()).collect();
    for offset in 0..sweep.seeds as usize {
        let configs: Vec<_> = order.iter().map(|&point| points[point].configs[offset].clone()).collect();
        for (&point, trial) in order.iter().zip(trials(&configs, false)?) {
            outcomes[point].push(trial);
        }
    }
    let points = points.iter().zip(&outcomes).map(|(&PlannedPoint { method, value, .. }, trials)| {
        let Summary { median, q10, q90, unstable, .. } = summarise(trials);
        SweepPoint { method, value, median, q10, q90, unstable }
    });
    Ok(SweepResult { points: points.collect(), seed })
}

#[cfg(test)]
mod tests {
    use super::quantile;

    #[test]
    fn quantiles_interpolate_and_bear_infinity() {
        assert_eq!(quantile(vec![4.0, 1.0, 2.0, 3.0], 0.5), 2.5);
        assert_eq!(quantile(vec![1.0, 2.0, f64::INFINITY], 0.5), 2.0);
        assert_eq!(quantile(vec![1.0, f64::INFINITY], 0.5), f64::INFINITY);
        assert_eq!(quantile(vec![f64::INFINITY; 4], 0.1), f64::INFINITY);
    }
}
