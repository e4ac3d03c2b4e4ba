//! From a set-point to the equilibrium that the controller regulates about.
//!
//! The plant rests wherever (F − I)ξ + Gu = 0. With fewer inputs than signals, most set-points r are not the y of any
//! such point: a balanced pendulum cannot rest at a tilt. So r is replaced by the nearest equilibrium, in standard
//! deviations of the log, as in the steady-state target calculation of Rawlings, Mayne and Diehl, *Model Predictive Control*:
//!
//! ```text
//! minimise ‖weight·(y − r)/spread‖ over the equilibria (y, u).
//! ```
//!
//! The solution is linear in r. Its u is fed forward, and the observer's state is taken about it, so that after a
//! set-point step the loop moves as state feedback would.

use super::plant_set::PlantSet;
use crate::logs::algebra::{diagonal_blocks, null_space};
use crate::logs::identify::{Difference, SampledPlant};
use crate::logs::prepare::signals::mean;
use crate::logs::thresholds::{OUT_OF_REACH, RULED_OUT, WIDER};
use crate::numerics::linalg::{
    Mat, build, columns, identity, least_squares, orthonormal_basis, part, side_by_side, singular_values,
    symmetric_eigen, zeros,
};

/// The weight of an integrated signal, where any other has 1. It makes the equilibrium meet that set-point exactly.
const INTEGRATED_WEIGHT: f64 = 1e6;

pub(crate) struct SetPoints {
    /// From r to the y of the nearest equilibrium.
    pub target_signals: Mat,
    /// From r to its u.
    pub feedforward: Mat,
    /// The rows of the identity that select the integrated signals from y.
    pub selection: Mat,
}

impl SetPoints {
    /// `None` if constant inputs cannot hold the `integrated` signals at arbitrary values, or if a decomposition fails.
    pub fn new(plants: &PlantSet, integrated: &[usize]) -> Option<Self> {
        let SampledPlant { g, h, .. } = &plants.substep_model;
        let (p, m, spread) =
            (h.nrows(), g.ncols(), |channel: usize| plants.identified.standard_deviation(channel));
        let basis = equilibrium_basis(plants, &plants.substep_model);
        let basis_signals = part(&basis, 0..p, 0..basis.ncols());

        // The integrated signals must move independently of each other from one equilibrium to another.
        let selection = build(integrated.len(), p, &|i, j| f64::from(integrated[i] == j));
        (integrated.is_empty() || are_independent(plants, &selection, &basis_signals)?).then_some(())?;

        // A direction in which the inputs move but the signals hardly do would need a huge feedforward, and is dropped.
        // The gains ascend, and each integrated signal needs one of the last.
        let (squared_gains, directions) = symmetric_eigen(&basis_signals.tr_mul(&basis_signals))?;
        let is_needed = |j: usize| j + integrated.len() >= squared_gains.len();
        let reachable =
            (0..squared_gains.len()).filter(|&j| is_needed(j) || squared_gains[j] > OUT_OF_REACH.powi(2));
        let basis = basis * columns(&directions, reachable);

        // One least-squares problem for each unit set-point.
        let weight = |i: usize| if integrated.contains(&i) { INTEGRATED_WEIGHT } else { 1.0 };
        let weighted_set_points = build(p, p, &|i, j| f64::from(i == j) * weight(i) / spread(i));
        let weighted_basis = build(p, basis.ncols(), &|i, j| basis[(i, j)] * weight(i));
        let coordinates = least_squares(weighted_basis, weighted_set_points);
        let nearest = coordinates.map_or(zeros(p + m, p), |coordinates| basis * coordinates);
        let nearest = build(p + m, p, &|i, j| nearest[(i, j)] * spread(i));
        Some(Self {
            target_signals: part(&nearest, 0..p, 0..p),
            feedforward: part(&nearest, p..p + m, 0..p),
            selection,
        })
    }

    /// The number of integrated signals.
    pub fn integrators(&self) -> usize {
        self.selection.nrows()
    }
}

/// Whether each of the selected signals moves between equilibria, and each combination of them too. A combination may
/// move very little, as in a distillation column, if the parameter draws show that it is not by chance.
fn are_independent(plants: &PlantSet, selection: &Mat, basis_signals: &Mat) -> Option<bool> {
    let weakest = |basis: &Mat| {
        let moved = selection * part(basis, 0..selection.ncols(), 0..basis.ncols());
        singular_values(&moved)?.get(selection.nrows() - 1).copied()
    };
    let estimate = weakest(basis_signals)?;
    let is_significant = || {
        let draws = plants.plausible.iter().filter(|(difference, _)| *difference == Difference::Parameters);
        let errors = draws
            .filter_map(|(_, draw)| Some(weakest(&equilibrium_basis(plants, draw.as_ref()?))? - estimate));
        (WIDER * estimate).powi(2) > RULED_OUT * mean(errors.map(|error| error * error))
    };
    let each_moves = (selection * basis_signals).row_iter().all(|signal| signal.norm() > OUT_OF_REACH);
    Some(estimate > OUT_OF_REACH || each_moves && is_significant())
}

/// An orthonormal basis of a plant's equilibria (y, u), with each entry in its standard deviations.
fn equilibrium_basis(plants: &PlantSet, SampledPlant { f, g, h, .. }: &SampledPlant) -> Mat {
    let states_and_inputs = null_space(&side_by_side(&[&(f - identity(f.nrows())), g]));
    let equilibria = diagonal_blocks(h, &identity(g.ncols())) * states_and_inputs;
    let standardised = |i: usize, j: usize| equilibria[(i, j)] / plants.identified.standard_deviation(i);
    orthonormal_basis(&build(equilibria.nrows(), equilibria.ncols(), &standardised), 1e-9).0
}
