//! Where the model rests.

use super::model::Model;
use super::plausible::{Plausible, WIDER};
use super::runs::Runs;
use crate::linalg::{Mat, build, identity, null_space, part, side_by_side, stacked, zeros};
use crate::prepare::signals::mean;

/// An offset counts if it is this many standard errors from zero, and this share of the signals' motion: in exact
/// data, the tiny error of a model can be significant.
const OFFSET_ERRORS: f64 = 4.5;
const OFFSET_SHARE: f64 = 1e-3;

impl Model {
    /// The equilibrium that is nearest to `levels`: the signals and then the inputs, in the runs' units. Distance is in
    /// standard deviations.
    pub(super) fn rest_near(&self, runs: &Runs, levels: &[f64]) -> Option<Vec<f64>> {
        let (n, m, channels) = (self.order(), self.delays.len(), runs.channels());
        // The equilibria, as (x, u, 1).
        let constant = part(&self.b, 0..n, self.b.ncols() - 1..self.b.ncols());
        let free = null_space(&side_by_side(&[&(self.f() - identity(n)), &self.g(), &constant]));
        let seen = crate::linalg::diagonal_blocks(&self.c, &identity(m + 1)) * free;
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
        let found = &seen * crate::linalg::least_squares(equations, wanted)?;
        crate::linalg::is_finite(&found).then(|| found.as_slice()[..channels].to_vec())
    }
}

/// Whether the log shows that zero is not an equilibrium. The `draws` show chance, and the `parts` any bias.
pub(super) fn shows_offset(runs: &Runs, model: &Model, [draws, parts]: [&[Plausible]; 2]) -> bool {
    let origin: Vec<_> = runs.means.iter().zip(&runs.units).map(|(mean, unit)| -mean / unit).collect();
    let Some(found) = model.rest_near(runs, &origin) else { return false };
    let [draws, parts] = [draws, parts].map(|plants| {
        plants.iter().filter_map(|plant| plant.model.rest_near(runs, &origin)).collect::<Vec<_>>()
    });
    (0..runs.channels()).any(|c| {
        let scatter = |rests: &[Vec<f64>]| mean(rests.iter().map(|rest| (rest[c] - found[c]).powi(2))).sqrt();
        let error = (scatter(&draws) / WIDER).max(scatter(&parts));
        (found[c] - origin[c]).abs() > (OFFSET_ERRORS * error).max(OFFSET_SHARE * runs.spread(c))
    })
}
