//! What a request would cost, worked out before anything is allocated, and the limits on it.

use super::adp::{RESAMPLE_STOPPING, SEARCH_BUDGET};
use super::methods::{Extent, Footprint};
use super::options::Options;
use super::windows::Subsample;
use crate::error::{Error, Result};
use crate::samples::MAX_STATES;

const MAX_INPUTS: usize = 10;
pub(crate) const MAX_DISTURBANCES: usize = 20;
/// In multiply-adds: tens of seconds on one core.
const MAX_WORK: f64 = 1e11;
/// What a browser tab on a phone can still be given.
const MAX_BYTES: f64 = 512e6;

// The estimates below count multiply-adds. They decide only what is refused, so a factor of two is close enough.

/// A window's bookkeeping, whatever its size.
const PER_WINDOW: f64 = 100.0;
/// Whitening a window's instruments and adding them to the regression, for each pair of signals.
const REGRESSION: f64 = 6.0;
/// The allocations of one solve, whatever its size.
const PER_SOLVE: f64 = 2e4;
/// Solves for each iteration allowed: a doubtful first run is repeated from another gain.
const SOLVES: usize = 2;
/// With Theorem 3, each iteration also has a twin and a singular value decomposition.
const SOLVES_WITH_BOUND: usize = 8;
/// A resample usually settles in a third of the iterations that it is allowed.
const RESAMPLE_SOLVES: usize = RESAMPLE_STOPPING.max_iterations / 3;
/// Fitting a resampled model and finding its poles, over (n + m)³.
const MODEL: f64 = 300.0;
/// The values that the subsample holds for each signal of each window, copies included.
const SUBSAMPLE_VALUES: f64 = 32.0;
/// How many copies of the rows are alive at once, as they become blocks and are compressed.
const ROW_COPIES: f64 = 5.0;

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
pub(crate) struct Workload {
    work: Vec<(f64, Blame)>,
    bytes: f64,
}

impl Workload {
    pub fn learning(extent: &Extent, options: &Options, data: Blame) -> Self {
        let Extent { shape, windows, .. } = *extent;
        let Footprint { features, sums, groups, rows, adding, solving } =
            options.method.estimator().footprint(extent);
        let [n, m, steps, signals, resamples] =
            [shape.states, shape.inputs, shape.steps, shape.channels() + 1, options.resamples]
                .map(|size| size as f64);

        let per_window = steps * features + adding + REGRESSION * signals * signals + PER_WINDOW;
        let per_solve = solving + PER_SOLVE;
        let forming_rows = sums * groups + rows * features * features.min(rows);
        let searching = if options.k0.is_none() { SEARCH_BUDGET } else { 0 };
        let per_iteration = if options.method.suitability().bounded { SOLVES_WITH_BOUND } else { SOLVES };
        let solves = searching + options.stopping.max_iterations * per_iteration;
        let per_resample = forming_rows + per_solve * RESAMPLE_SOLVES as f64 + MODEL * (n + m).powi(3);

        let mut workload = Self::default();
        workload.add_work(windows * per_window + forming_rows, data);
        workload.add_work(solves as f64 * per_solve, ("max_iterations", "max_iterations"));
        workload.add_work(resamples * per_resample, ("resamples", "resamples"));
        let subsample = Subsample::WINDOWS as f64 * SUBSAMPLE_VALUES * signals;
        let values = sums * (groups + 1.0) + ROW_COPIES * rows * features + subsample + resamples * n * m;
        workload.bytes = values * size_of::<f64>() as f64;
        workload
    }

    pub fn add_work(&mut self, amount: f64, blame: Blame) {
        self.work.push((amount, blame));
    }

    pub fn extend(&mut self, parts: impl IntoIterator<Item = (f64, Blame)>) {
        self.work.extend(parts);
    }

    pub fn work(&self) -> f64 {
        self.work.iter().map(|part| part.0).sum()
    }

    /// The share of a progress bar that the resamples take. The pass over the data takes the rest.
    pub fn resampling_share(&self) -> f64 {
        let part = |of: &dyn Fn(&str) -> bool| {
            self.work.iter().filter(|part| of(part.1.0)).map(|part| part.0).sum::<f64>()
        };
        part(&|field| field == "resamples") / part(&|field| field != "max_iterations")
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
