//! Whether the plant integrates, as a servo or a cart does.
//!
//! A log shows little of what is slower than its probe, so a fit leaves an integrator's pole somewhat off 1. Such a
//! model asks for an input to hold a set-point, and on the plant that input is a load.

use crate::logs::identify::model::innovations::Model;
use crate::logs::identify::pem::hessian::{Coordinates, Curvature, Root};
use crate::logs::identify::pem::likelihood::{Fit, Problem};
use crate::logs::identify::pem::optimise::SETTLED;
use crate::logs::identify::plausible::modes::HOPELESS;
use crate::logs::identify::selection::order::FULL_ROUNDS;
use crate::logs::prepare::signals::mean;
use crate::logs::thresholds::TWO_ERRORS;
use crate::numerics::linalg::{Mat, add_multiple, dot, identity, zeros};

/// An integrator is given a time constant of this many lengths of the log. Right on the unit circle, one that the
/// cost ignores would leave the Riccati equation without a solution.
const TIME_CONSTANT: f64 = 100.0;

impl Problem<'_> {
    /// The likeliest fit with an integrator, if BIC prefers it to the `free` one, which has a parameter more. `draws`
    /// are of that fit's parameters.
    pub fn with_integrator(&self, free: &Fit, draws: &[&Model]) -> Option<Fit> {
        // The draws spare most plants a curvature: the constraint's scatter among them is Wald's test at no cost.
        let gap = self.constraint(&free.model);
        let scatter = mean(draws.iter().map(|draw| (self.constraint(draw) - gap).powi(2)));
        (gap * gap < HOPELESS * scatter).then_some(())?;

        let (problem, price) = (self.holding(&free.model), (self.runs.steps() as f64).ln());
        let mut curvature = problem.held_curvature(free).filter(Curvature::is_exact)?;
        let mut fit = problem.constrained_step(free, &curvature, f64::INFINITY)?;
        for round in 1.. {
            fit = problem.whitened(fit);
            curvature = problem.held_curvature(&fit)?;
            match problem.constrained_step(&fit, &curvature, fit.misfit - SETTLED) {
                Some(better) if round < FULL_ROUNDS => fit = better,
                _ => break,
            }
        }
        (fit.misfit < free.misfit + price && problem.is_driven(&fit, &curvature)).then_some(fit)
    }

    /// An integrator's distance from 1.
    fn leak(&self) -> f64 {
        1.0 / (TIME_CONSTANT * self.runs.steps() as f64)
    }

    /// The transfer function's denominator at an integrator's pole, which is zero if the plant has one.
    fn constraint(&self, model: &Model) -> f64 {
        (identity(model.order()) * (1.0 - self.leak()) - model.f()).lu().determinant()
    }

    /// Its numerator, as near that pole as it can be computed.
    fn numerator(&self, model: &Model) -> Mat {
        let (g, factors) =
            (model.g(), (identity(model.order()) * (1.0 + 10.0 * self.leak()) - model.f()).lu());
        &model.c * factors.solve(&g).unwrap_or_else(|| zeros(g.nrows(), g.ncols())) * factors.determinant()
    }

    /// Whether the log shows that the inputs reach the fit's integrator, by Wald's test on the numerator. If they do
    /// not, the pole is a slow disturbance's, and says nothing of the plant.
    fn is_driven(&self, fit: &Fit, curvature: &Curvature) -> bool {
        let coordinates = Coordinates::new(fit);
        let (root, found) = (curvature.root(1e-9), self.numerator(&fit.model));
        let normal = root.times(&self.gradient(&coordinates, &|model| self.constraint(model)), false);
        let mut slope =
            root.times(&self.gradient(&coordinates, &|model| self.numerator(model).dot(&found)), false);
        let across = dot(&slope, &normal) / dot(&normal, &normal);
        add_multiple(&mut slope, &normal, -across);
        found.norm_squared().powi(2) > TWO_ERRORS * dot(&slope, &slope)
    }

    fn held_curvature(&self, fit: &Fit) -> Option<Curvature> {
        let coordinates = Coordinates::new(fit);
        let mut curvature = coordinates.curvature(self, fit)?;
        curvature.hold_delays(&coordinates, 0..self.delays.len());
        Some(curvature)
    }

    /// Of a determinant, which is affine in each coordinate, so that a difference of any size is its slope.
    fn gradient(&self, coordinates: &Coordinates, of: &dyn Fn(&Model) -> f64) -> Vec<f64> {
        let (centre, size) = (of(coordinates.centre), 1e-3);
        let slope = |at: usize| {
            let mut step = vec![0.0; coordinates.size()];
            step[at] = size;
            (of(&coordinates.model(self, &step)) - centre) / size
        };
        (0..coordinates.size()).map(slope).collect()
    }

    /// A step of Gauss–Newton that ends on the constraint, with a misfit under `ceiling`.
    fn constrained_step(&self, from: &Fit, curvature: &Curvature, ceiling: f64) -> Option<Fit> {
        let coordinates = Coordinates::new(from);
        let descent = coordinates.descent(self, from);
        let (gap, normal) =
            (self.constraint(&from.model), self.gradient(&coordinates, &|model| self.constraint(model)));
        let with = |root: Root| {
            let (normal, mut step) = (root.times(&normal, false), root.times(&descent, false));
            let size = dot(&normal, &normal);
            // Wald's statistic foretells what the constraint will add to the misfit.
            (gap * gap / size < HOPELESS).then_some(())?;
            // It cannot get under the ceiling if even the quadratic model does not.
            let promised = dot(&step, &step) - (gap + dot(&normal, &step)).powi(2) / size;
            (from.misfit - promised < ceiling).then_some(())?;
            let mut gap = gap + dot(&normal, &step);
            for _ in 0..FULL_ROUNDS {
                add_multiple(&mut step, &normal, -gap / size);
                let model = coordinates.model(self, &root.times(&step, true));
                gap = self.constraint(&model);
                if gap * gap / size < 1e-12 {
                    return self.fit(model, &from.white).filter(|fit| fit.misfit < ceiling);
                }
            }
            None
        };
        [1e-9, 1e-7, 1e-5, 1e-3].into_iter().find_map(|damping| with(curvature.root(damping)))
    }
}
