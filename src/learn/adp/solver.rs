//! From a method's rows to a gain.

use super::equations::Equations;
use super::iteration::{Run, is_semidefinite, iterate};
use super::search::stabilising_gain;
use crate::control::Iterate;
use crate::learn::options::{Cost, Options};
use crate::learn::result::{Learned, Status};
use crate::learn::windows::{Layout, Sums};
use crate::numerics::linalg::{Mat, zeros};

/// An ADP method's sums, from which its rows can be formed for any resample.
pub(crate) trait AdpSums: Sums {
    /// How many groups a resample draws from.
    fn groups(&self) -> usize;

    /// Rows of features, from each group taken `count(group)` times.
    fn rows(&self, count: &dyn Fn(usize) -> f64) -> Mat;

    /// If the rows are a sum over the groups: each group's share of them times these coefficients, as a column.
    fn combined_by_group(&self, _coefficients: &[f64]) -> Option<Mat> {
        None
    }

    /// Adds to the report what this method alone can say of the run's answer.
    fn report(&self, _adp: &Adp, _cost: &Cost, _run: &Run, _learned: &mut Learned) {}
}

/// An ADP method's equations.
pub(crate) struct Adp {
    pub layout: Layout,
    pub rows: Box<dyn AdpSums>,
    /// The features that have an unknown of their own.
    pub further: Vec<usize>,
    pub equations: Equations,
    pub compressed: Equations,
}

impl Adp {
    /// `unknowns` picks, given all the rows, the features that the method gives an unknown.
    pub fn new(
        rows: Box<dyn AdpSums>,
        layout: Layout,
        offset: bool,
        unknowns: &dyn Fn(&Mat) -> Vec<usize>,
    ) -> Self {
        let all = rows.rows(&|_| 1.0);
        let mut further = unknowns(&all);
        // A constant d in ẋ adds 2dᵀP∫x to the equation.
        further.extend(layout.integral().take(if offset { layout.n } else { 0 }));
        let equations = Equations::new(&layout, &all, &further);
        Self { layout, rows, further, compressed: equations.compressed(), equations }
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
            let run = iterate(&self.compressed, &options.cost, &k0, options.stopping);
            (k0, run)
        };
        if let Some(k0) = &options.k0 {
            return from(k0.clone());
        }
        let sound = |(_, run): &(Mat, Run)| {
            run.status == Status::Converged
                && run.answer().is_some_and(|answer| is_semidefinite(&answer.p, scales))
        };
        let searched = match stabilising_gain(&self.compressed, scales, self.layout.n, window).map(from) {
            Some(searched) if sound(&searched) => return searched,
            unsound => unsound,
        };
        // Noise can defeat the search's test of P. The identified model's gain is from the data too.
        let second =
            from(baseline.map_or_else(|| zeros(self.layout.m, self.layout.n), |baseline| baseline.k.clone()));
        searched.filter(|_| !sound(&second)).unwrap_or(second)
    }
}
