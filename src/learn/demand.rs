//! What a request would cost, worked out before anything is allocated, and the limits on it.

use super::averaged::Averages;
use super::layout::Layout;
use super::weights::most_pieces;
use super::{GROUPS, Method, Options, adp, pilot_windows, search, stacked};
use crate::error::{Error, Result};
use crate::samples::Shape;

pub(crate) const MAX_STATES: usize = 20;
const MAX_INPUTS: usize = 10;
const MAX_DISTURBANCES: usize = 20;
/// In multiply-adds: tens of seconds on one core.
const MAX_WORK: f64 = 1e11;
const MAX_BYTES: f64 = 512e6;

/// `fields` name what set the numbers of states, inputs and disturbances.
pub(crate) fn check_dimensions(sizes: [usize; 3], fields: [&str; 3]) -> Result<()> {
    let limits = [(MAX_STATES, "states"), (MAX_INPUTS, "inputs"), (MAX_DISTURBANCES, "disturbances")];
    for ((size, field), (limit, what)) in sizes.into_iter().zip(fields).zip(limits) {
        if size > limit {
            return Err(Error::too_large(
                field,
                format!(
                    "There are {size} {what}, and learning takes at most {limit}. Reduce the {what} in {field}."
                ),
            ));
        }
    }
    Ok(())
}

/// The setting most to blame for a part of the work, and all that would reduce it.
type Blame = (&'static str, &'static str);

/// Work, part by part, and memory.
#[derive(Default)]
pub(crate) struct Demand {
    work: Vec<(f64, Blame)>,
    bytes: f64,
}

impl Demand {
    /// That of learning from `total` windows in `episodes` episodes of at most `longest` windows.
    pub fn learning(
        shape: &Shape,
        episodes: usize,
        longest: usize,
        total: f64,
        options: &Options,
        data: Blame,
    ) -> Self {
        let (layout, method) = (Layout::new(shape, options.method != Method::Identified), options.method);
        let [n, m, steps, features] =
            [layout.n, layout.m, shape.steps, layout.features()].map(|size| size as f64);
        let signals = layout.channels() as f64 + 1.0;
        let instruments = signals * (signals + 1.0) / 2.0;
        let resampled = options.resamples > 0;

        // The values in one group's sums, the groups, the rows that they give, and a window's work.
        let pooled = if resampled { GROUPS as f64 } else { 1.0 };
        let (sums, groups, rows, adding) = match method {
            Method::Identified => (signals * features, GROUPS as f64, signals, 0.0),
            Method::Measured => {
                let rows = total.min(pooled * stacked::SLACK as f64 * features);
                (rows * features / pooled, pooled, rows, 1.5 * features * features)
            }
            Method::Instrumented => {
                let piece = instruments * (features + instruments / 2.0) / 2.0;
                (instruments * features, pooled, instruments, piece * most_pieces(shape.steps) as f64)
            }
            _ => {
                let (width, groups) = Averages::size(
                    shape,
                    longest,
                    method == Method::MeanTrajectory,
                    resampled.then_some(episodes),
                );
                (width as f64 * longest as f64, groups as f64, longest as f64, width as f64)
            }
        };
        let per_window = steps * features + adding + 6.0 * signals * signals + 100.0;
        let unknowns = layout.triangle() as f64 + n * (signals - n);
        let one_solve = if method == Method::Identified { 300.0 * n.powi(3) } else { unknowns.powi(3) } + 2e4;
        let forming = sums * groups + rows * features * features.min(rows);
        let searching = if options.k0.is_none() { search::BUDGET } else { 0 };
        // Each iteration of Algorithm 2 has a twin and a singular value decomposition, for the bound.
        let solves =
            searching + options.stopping.max_iterations * if method == Method::Episodic { 8 } else { 2 };
        let per_resample = forming
            + one_solve * (adp::RESAMPLE_STOPPING.max_iterations / 3) as f64
            + 300.0 * (n + m).powi(3);

        let mut demand = Self::default();
        demand.add_work(total * per_window + forming, data);
        demand.add_work(solves as f64 * one_solve, ("max_iterations", "max_iterations"));
        demand.add_work(options.resamples as f64 * per_resample, ("resamples", "resamples"));
        let pilot = 2.0 * pilot_windows(method) as f64 * 16.0 * signals;
        demand.bytes =
            8.0 * (sums * (groups + 1.0) + 5.0 * rows * features + pilot + options.resamples as f64 * n * m);
        demand
    }

    pub fn add_work(&mut self, amount: f64, blame: Blame) {
        self.work.push((amount, blame));
    }

    pub fn work(&self) -> f64 {
        self.work.iter().map(|part| part.0).sum()
    }

    pub fn check(&self) -> Result<()> {
        if let Some((_, (field, remedy))) =
            self.work.iter().max_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| self.work() > MAX_WORK)
        {
            let message = format!(
                "This needs about {:.1e} operations, and the limit is {MAX_WORK:.0e}. Reduce {remedy}.",
                self.work()
            );
            return Err(Error::too_large(field, message));
        }
        if self.bytes > MAX_BYTES {
            let (needed, limit) = (self.bytes / 1e6, MAX_BYTES / 1e6);
            let message = format!(
                "This needs about {needed:.0} MB, and the limit is {limit} MB. Reduce the windows in an \
                 episode, or use \"instrumented\", whose memory does not grow with them."
            );
            return Err(Error::too_large("windows", message));
        }
        Ok(())
    }
}
