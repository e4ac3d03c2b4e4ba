//! What the five ADP methods do with their rows.

use super::equations::{Equations, Run};
use super::gather::Sums;
use super::layout::Layout;
use super::result::{CovarianceTerm, Status};
use super::search::stabilising_gain;
use super::{Method, Options, Rows, Stopping, advice};
use crate::control::Iterate;
use crate::linalg::{Mat, from_rows, to_rows, zeros};

/// A resample starts from the answer, so it settles in a few steps or not at all.
pub(super) const RESAMPLE_STOPPING: Stopping = Stopping { tolerance: 1e-4, max_iterations: 15 };
/// The most windows for which the covariance term is reported.
const COVARIANCE_WINDOWS: usize = 400;

/// An ADP method's equations.
pub(super) struct Adp {
    layout: Layout,
    pub rows: Box<dyn Rows>,
    further: Vec<usize>,
    pub equations: Equations,
    pub compressed: Equations,
    pub windows: usize,
    /// For `mean_trajectory`, the rows that Algorithm 2 would have used.
    mean_products: Option<Mat>,
}

impl Adp {
    pub fn new(sums: Sums, layout: Layout, options: &Options) -> Option<Self> {
        let (mean_products, rows): (_, Box<dyn Rows>) = match sums {
            Sums::Averaged(averages) => (
                (options.method == Method::MeanTrajectory).then(|| averages.mean_products()),
                Box::new(averages),
            ),
            Sums::Instrumented(sums) => (None, Box::new(sums.finish())),
            Sums::Stacked(stacks) => (None, Box::new(stacks)),
            Sums::LinearOnly => return None,
        };
        let all = rows.rows(&|_| 1.0);
        let further = options.method.further_unknowns(&layout, &all, options.offset);
        let equations = Equations::new(&layout, &all, &further);
        Some(Self {
            layout,
            rows,
            further,
            compressed: equations.compressed(),
            equations,
            windows: all.nrows(),
            mean_products,
        })
    }

    /// The first gain, and the iteration from it.
    pub fn run(
        &self,
        options: &Options,
        scales: &[f64],
        window: f64,
        baseline: Option<&Iterate>,
    ) -> (Mat, Run) {
        let from = |k0: Mat| {
            let run = self.compressed.iterate(&options.cost, &k0, options.stopping);
            (k0, run)
        };
        if let Some(k0) = &options.k0 {
            return from(k0.clone());
        }
        let sound = |(_, run): &(Mat, Run)| {
            run.status == Status::Converged
                && run.answer().is_some_and(|answer| advice::is_semidefinite(&answer.p, scales))
        };
        let searched = match stabilising_gain(&self.compressed, scales, self.layout.n, window).map(from) {
            Some(searched) if sound(&searched) => return searched,
            doubtful => doubtful,
        };
        // Noise can defeat the search's test of P. The identified model's gain is from the data too.
        let second =
            from(baseline.map_or_else(|| zeros(self.layout.m, self.layout.n), |baseline| baseline.k.clone()));
        searched.filter(|_| !sound(&second)).unwrap_or(second)
    }

    pub fn resampled_gain(&self, count: &dyn Fn(usize) -> f64, k: &Mat, options: &Options) -> Option<Mat> {
        let equations = Equations::new(&self.layout, &self.rows.rows(count), &self.further).compressed();
        Some(equations.iterate(&options.cost, k, RESAMPLE_STOPPING).answer()?.k.clone())
    }

    /// The equation's term 2∫eᵀEᵀPx has moved to the left, so its unknowns are −2EᵀP.
    pub fn etp(&self, further: &[f64]) -> Option<Vec<Vec<f64>>> {
        let Layout { n, p, .. } = self.layout;
        let active = self.further.iter().filter(|&&feature| feature >= self.layout.linear()).count();
        (p > 0 && active == n * p).then(|| to_rows(&(from_rows(p, n, &further[..n * p]) * -0.5)))
    }

    pub fn covariance_term(&self, options: &Options, answer: &Iterate) -> Option<CovarianceTerm> {
        let rows = self.mean_products.as_ref()?;
        let products = Equations::new(&self.layout, rows, &self.further);
        let (term, spread) = products.minus(&self.equations)?.residuals(&options.cost, answer);
        let (_, cost) = products.residuals(&options.cost, answer);
        let first = |values: &Mat| values.iter().copied().take(COVARIANCE_WINDOWS).collect::<Vec<_>>();
        let t =
            (0..rows.nrows().min(COVARIANCE_WINDOWS)).map(|w| w as f64 * rows[(0, Layout::LENGTH)]).collect();
        (term.norm() + cost.norm()).is_finite().then(|| CovarianceTerm {
            t,
            term: first(&term),
            cost: first(&cost),
            spread: first(&spread),
        })
    }
}
