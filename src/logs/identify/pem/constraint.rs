//! A fit under the constraint that a loop has a pole at a given point z.
//!
//! Let the feedback have the response u = Φy at z, and let D(z) be the inputs' delays. The loop has a pole there if
//!
//! ```text
//! h = det M = 0,    M = zI − F − G·D(z)Φ·C,    δh/h = tr(M⁻¹δM).
//! ```
//!
//! With Φ = 0 the pole is the plant's own. h is complex, so this is two real constraints, or one where z is real. In
//! the standardised coordinates of the Hessian, with d = −½∇V and N the gradients of Re h and Im h, the constrained
//! Gauss–Newton step and the change in the deviance that it predicts are
//!
//! ```text
//! δ = d − N(NᵀN)⁻¹v,    vᵀ(NᵀN)⁻¹v − ‖d‖²,    v = h + Nᵀd.
//! ```
//!
//! At the estimate d = 0, and that change is Wald's statistic.
//!
//! Source: sequential quadratic programming, as in Nocedal and Wright, *Numerical Optimization*. Here each step is
//! then projected back onto h = 0 by Newton's method, so that every iterate has the pole. The delays do not move.

use super::coordinates::LocalCoordinates;
use super::gradient::steepest_descent;
use super::hessian::Hessian;
use super::inverse_factor::InverseFactor;
use super::likelihood::{PemFit, evaluate};
use super::optimise::FULL_ITERATIONS;
use super::problem::PemProblem;
use crate::logs::identify::model::{InnovationsModel, delay_response};
use crate::logs::thresholds::TWO_ERRORS;
use crate::numerics::linalg::triangular::{ComplexMat, to_complex};
use crate::numerics::linalg::{Complex, add_multiple, dot, identity};

/// The Levenberg–Marquardt dampings of a step, in the order in which they are tried.
const DAMPINGS: [f64; 6] = [1e-9, 1e-7, 1e-5, 1e-3, 1e-1, 10.0];
/// More damping is tried only if no step has been found. It makes a good first step, but then only creeps along a valley.
const MOST_USUAL_DAMPING: f64 = 1e-3;

pub(crate) struct PoleConstraint {
    pub z: Complex,
    /// Φ, with a row for each input and a column for each signal.
    pub feedback: ComplexMat,
}

/// The constraint to first order about a model, in standardised coordinates. h is scaled to 1 at that model.
pub(crate) struct LinearConstraint {
    /// N.
    normals: [Vec<f64>; 2],
}

impl PoleConstraint {
    /// h.
    pub fn value(&self, model: &InnovationsModel) -> Complex {
        self.matrix(model).lu().determinant()
    }

    /// D(z)Φ.
    fn delayed_feedback(&self, model: &InnovationsModel) -> ComplexMat {
        let delays: Vec<_> = model.delays.iter().map(|&delay| delay_response(delay, self.z)).collect();
        self.feedback.map_with_location(|input, _, gain| delays[input] * gain)
    }

    /// M.
    fn matrix(&self, model: &InnovationsModel) -> ComplexMat {
        let fed_back = to_complex(&model.g()) * self.delayed_feedback(model) * to_complex(&model.c);
        to_complex(&identity(model.order())) * self.z - to_complex(&model.f()) - fed_back
    }

    /// About a `model` near the centre of the `coordinates`. `None` if M is singular there.
    pub fn linearised(
        &self,
        model: &InnovationsModel,
        coordinates: &LocalCoordinates,
        factor: &InverseFactor,
    ) -> Option<LinearConstraint> {
        let (inverse, feedback) = (-self.matrix(model).lu().try_inverse()?, self.delayed_feedback(model));
        // δM = −(δG·DΦC + L·C₀ + (K + G·DΦ)·δC), where L is the injection of the predicted signals.
        let by_injection = (to_complex(&coordinates.centre.c) * &inverse).transpose();
        let by_g = (&feedback * to_complex(&model.c) * &inverse).transpose();
        let by_c = (inverse * (to_complex(&model.k()) + to_complex(&model.g()) * feedback)).transpose();
        let normals = [|z: Complex| z.re, |z: Complex| z.im].map(|part| {
            factor.times(&coordinates.gradient(&by_g.map(part), &by_injection.map(part), &by_c.map(part)))
        });
        normals.iter().flatten().all(|value| value.is_finite()).then_some(LinearConstraint { normals })
    }

    /// A step that ends on h = 0 with a deviance under `target`. More damping is tried until a step does about as well
    /// as predicted, and the best is taken.
    pub fn step(
        &self,
        problem: &PemProblem,
        from: &PemFit,
        hessian: &Hessian,
        target: f64,
    ) -> Option<PemFit> {
        let coordinates = LocalCoordinates::new(from);
        let descent = steepest_descent(problem, &coordinates, from);
        let mut best = None::<PemFit>;
        for damping in DAMPINGS {
            let factor =
                hessian.inverse_factor(damping).with_stability_constraint(&coordinates, Some(&descent));
            let (linear, mut step) =
                (self.linearised(&from.model, &coordinates, &factor)?, factor.times(&descent));
            let predicted = from.deviance + linear.predicted_change(&step, 0.0);
            let target = best.as_ref().map_or(target, |best| best.deviance - TWO_ERRORS);
            if predicted >= target || best.is_some() && damping > MOST_USUAL_DAMPING {
                break;
            }
            let violation = linear.violation_after(&step);
            linear.correct(&mut step, violation);
            let on_constraint = (0..FULL_ITERATIONS).find_map(|_| {
                let model = coordinates.model_at(problem, &factor.transpose_times(&step));
                let Some(linear) = self.linearised(&model, &coordinates, &factor) else { return Some(model) };
                (linear.correct(&mut step, [1.0, 0.0]) < 1e-12).then_some(model)
            });
            let fit = on_constraint.and_then(|model| evaluate(problem, model, &from.whitening));
            best = fit.filter(|fit| fit.deviance < target).or(best);
        }
        best
    }
}

impl LinearConstraint {
    /// The change in the deviance that a step is predicted to make, where −½∇V is `descent`. h may miss zero by about
    /// the `slack`.
    pub fn predicted_change(&self, descent: &[f64], slack: f64) -> f64 {
        let violation = self.violation_after(descent);
        dot(&violation, &self.multipliers(violation, slack)) - dot(descent, descent)
    }

    /// Takes N(NᵀN)⁻¹v from a `step`, and returns the square of that length.
    fn correct(&self, step: &mut [f64], violation: [f64; 2]) -> f64 {
        let multipliers = self.multipliers(violation, 0.0);
        self.normals.iter().zip(multipliers).for_each(|(normal, by)| add_multiple(step, normal, -by));
        dot(&violation, &multipliers)
    }

    /// v.
    fn violation_after(&self, step: &[f64]) -> [f64; 2] {
        [1.0 + dot(&self.normals[0], step), dot(&self.normals[1], step)]
    }

    /// (NᵀN + `slack`²·I)⁻¹v. A slight ridge allows for a real z, where Im h is always zero.
    fn multipliers(&self, [re, im]: [f64; 2], slack: f64) -> [f64; 2] {
        let [real, imaginary] = &self.normals;
        let [a, b, d] = [dot(real, real), dot(real, imaginary), dot(imaginary, imaginary)];
        let ridge = slack * slack + 1e-12 * (a + d);
        let (a, d) = (a + ridge, d + ridge);
        [d * re - b * im, a * im - b * re].map(|value| value / (a * d - b * b))
    }
}

/// The Hessian that [`PoleConstraint::step`] takes.
pub(crate) fn hessian_at_fixed_delays(problem: &PemProblem, fit: &PemFit) -> Option<Hessian> {
    let mut hessian = Hessian::new(problem, fit)?;
    hessian.fix_delays(0..problem.delay_bounds.len());
    Some(hessian)
}
