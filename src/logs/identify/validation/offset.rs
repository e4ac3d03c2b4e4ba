//! The model's equilibria.

use crate::logs::identify::model::innovations::Model;
use crate::logs::identify::pem::likelihood::Problem;
use crate::logs::identify::plausible::candidates::Neighbourhood;
use crate::logs::identify::runs::Runs;
use crate::logs::identify::selection::order::{FULL_ROUNDS, shortfall};
use crate::logs::thresholds::NOTICEABLE;
use crate::numerics::linalg::{Mat, build, identity, null_space, part, side_by_side, stacked, zeros};

impl Model {
    /// The equilibrium that is nearest to `levels`: the signals and then the inputs, in the runs' units. Distance is in
    /// standard deviations.
    pub(crate) fn equilibrium_near(&self, runs: &Runs, levels: &[f64]) -> Option<Vec<f64>> {
        let (n, m, channels) = (self.order(), self.delays.len(), runs.channels());
        // The equilibria, as (x, u, 1).
        let constant = part(&self.b, 0..n, self.b.ncols() - 1..self.b.ncols());
        let free = null_space(&side_by_side(&[&(self.f() - identity(n)), &self.g(), &constant]));
        let seen = crate::numerics::linalg::diagonal_blocks(&self.c, &identity(m + 1)) * free;
        // The last equation asks for the 1, and outweighs the others.
        let weights: Vec<_> = (0..channels).map(|c| 1.0 / runs.spread(c)).chain([1e7]).collect();
        let weighted = |m: &Mat| {
            stacked(
                &build(channels + 1, m.ncols(), &|i, j| m[(i, j)] * weights[i]),
                &zeros(seen.ncols(), m.ncols()),
            )
        };
        let mut equations = weighted(&seen);
        (0..seen.ncols()).for_each(|j| equations[(channels + 1 + j, j)] = 1e-9);
        let wanted = weighted(&build(channels + 1, 1, &|i, _| levels.get(i).copied().unwrap_or(1.0)));
        let found = &seen * crate::numerics::linalg::least_squares(equations, wanted)?;
        crate::numerics::linalg::is_finite(&found).then(|| found.as_slice()[..channels].to_vec())
    }
}

impl Neighbourhood<'_> {
    /// Whether the log rules out that zero is an equilibrium: the same model, on the samples as they were logged and with no constant.
    pub fn shows_offset(&self) -> bool {
        let (mut runs, mut model) = (self.problem.runs.clone(), self.best.model.clone());
        for (channel, mut samples) in runs.samples.column_iter_mut().enumerate() {
            samples.add_scalar_mut(runs.means[channel] / runs.units[channel]);
        }
        model.b.fill_column(model.b.ncols() - 1, 0.0);
        let problem = Problem { runs: &runs, constant: 0.0, ..self.problem.clone() };
        let Some(fit) = problem.fit(model, &self.best.white) else { return true };
        let fit = if self.allows(&fit) { fit } else { problem.refine(fit, FULL_ROUNDS / 4) };
        // Any slight fault of the model can make a tiny offset significant. So it must also outweigh all other errors, or be large.
        let origin: Vec<_> = runs.means.iter().zip(&runs.units).map(|(mean, unit)| -mean / unit).collect();
        let is_far = |(channel, level): (usize, &f64)| {
            (level - origin[channel]).abs() > NOTICEABLE * self.problem.runs.spread(channel)
        };
        let is_large = || {
            self.best
                .model
                .equilibrium_near(self.problem.runs, &origin)
                .is_none_or(|levels| levels.iter().enumerate().any(is_far))
        };
        let is_dominant = shortfall(&fit.covariance, &self.best.covariance, runs.steps())
            .is_some_and(|(_, ratio)| ratio > 2.0);
        !self.allows(&fit) && (is_dominant || is_large())
    }
}
