//! Runs the product on benches, and sets what it said beside what is true.

use std::sync::Arc;

use offline_lqr::{Column, Columns, InternalAnalysis, Level, LogOptions, LogResult};

use super::bench::{Bench, IMPERFECTIONS};
use super::plants::PLANTS;
use crate::parallel::in_parallel;
use crate::rig::{Law, matrix};

pub const ROWS: usize = 4000;

pub struct Trial {
    pub bench: Bench,
    pub imperfection: &'static str,
    pub r: f64,
    pub analysis: Arc<InternalAnalysis>,
    pub result: LogResult,
}

impl Bench {
    /// With the plant's own Q.
    pub fn options(&self, r: f64) -> LogOptions {
        LogOptions::new().q(self.plant.q.to_vec()).r(r).seed(0).resamples(40)
    }

    pub fn positions(&self) -> Vec<usize> {
        (0..self.sizes().0).filter(|&i| self.plant.pairs.iter().all(|pair| pair.1 != i)).collect()
    }

    pub fn options_for_positions(&self, r: f64) -> LogOptions {
        let (positions, mut columns) = (self.positions(), Columns::default());
        columns.states = Some(positions.iter().map(|i| Column::from(&*format!("x{}", i + 1))).collect());
        self.options(r).q(positions.iter().map(|&i| self.plant.q[i]).collect::<Vec<_>>()).columns(columns)
    }
}

/// Each plant under each imperfection, on a log of its own. Each log is given `weights` of the four values of R, in turn.
pub fn trials(weights: usize, from_positions: bool) -> Vec<Trial> {
    let benches =
        PLANTS.into_iter().filter(|plant| !from_positions || !plant.pairs.is_empty()).flat_map(|plant| {
            IMPERFECTIONS.map(|(imperfection, imperfections)| (imperfection, Bench { plant, imperfections }))
        });
    let of_bench = |&(seed, (imperfection, bench)): &(usize, (_, Bench))| {
        let options = |r| if from_positions { bench.options_for_positions(r) } else { bench.options(r) };
        let log = bench.log(ROWS, seed as u64);
        let analysis = Arc::new(InternalAnalysis::new(log, &options(bench.plant.r)).unwrap());
        let trial = |i: usize| {
            let r = bench.plant.r / 10f64.powi(((seed + i * 4 / weights) % 4) as i32);
            let result = analysis.learn(&options(r)).unwrap();
            Trial { bench, imperfection, r, analysis: analysis.clone(), result }
        };
        (0..weights).map(trial).collect::<Vec<_>>()
    };
    in_parallel(benches.enumerate(), of_bench).into_iter().flatten().collect()
}

impl Trial {
    /// Again, with the first state integrated.
    pub fn with_integral(&self) -> Self {
        let result = self.analysis.learn(&self.bench.options(self.r).integral(vec![1.into()])).unwrap();
        Self { result, analysis: self.analysis.clone(), ..*self }
    }

    /// Whether K times this factor stabilises the bench.
    pub fn holds(&self, factor: f64) -> bool {
        self.result.learned.k.as_ref().is_some_and(|k| self.bench.is_stable_under(k, factor))
    }

    pub fn is_sturdy(&self) -> bool {
        [1.0 / 1.5, 1.0, 1.5].into_iter().all(|factor| self.holds(factor))
    }

    pub fn optimum_holds(&self) -> bool {
        self.bench.is_stable_under(&self.bench.optimum(self.r), 1.0)
    }

    pub fn error(&self) -> f64 {
        let optimum = matrix(&self.bench.optimum(self.r));
        self.result
            .learned
            .k
            .as_ref()
            .map_or(f64::INFINITY, |k| (matrix(k) - &optimum).norm() / optimum.norm())
    }

    /// K's cost on the bench, over that of the optimal gain.
    pub fn gain_excess(&self) -> f64 {
        let cost = |k: &offline_lqr::Matrix| self.bench.cost(&Law::of_gain(&matrix(k)), self.r);
        self.result.learned.k.as_ref().map_or(f64::INFINITY, cost) / cost(&self.bench.optimum(self.r))
    }

    pub fn is_good(&self) -> bool {
        self.result.verdict.level == Level::Good
    }

    pub fn is_called_stable(&self) -> bool {
        self.result.learned.confidence.as_ref().is_some_and(|confidence| confidence.p_stable >= 0.95)
    }

    pub fn is_trusted(&self) -> bool {
        self.is_called_stable() && self.result.verdict.level != Level::Bad
    }

    pub fn is_clean(&self) -> bool {
        matches!(self.imperfection, "clean" | "episodes" | "jitter")
    }

    pub fn controller_holds(&self) -> bool {
        self.result
            .controller
            .as_ref()
            .is_some_and(|controller| self.bench.linearised().is_stable(&Law::of_controller(controller)))
    }

    pub fn controller_is_good(&self) -> bool {
        self.result.controller.as_ref().is_some_and(|controller| controller.verdict.level == Level::Good)
    }

    /// The controller's cost over that of an LQG design that knows the bench.
    pub fn excess(&self) -> f64 {
        let Some(law) = self.result.controller.as_ref().map(Law::of_controller) else { return f64::INFINITY };
        let best =
            self.bench.linearised().lqg(&law.signals, &self.bench.weights(&law.signals, self.r)).unwrap();
        self.bench.cost(&law, self.r) / self.bench.cost(&best, self.r)
    }
}
