//! The prediction-error method: the most likely model near a given one.

use crate::logs::identify::arx::fit::whiten;
use crate::logs::identify::pem::hessian::{Coordinates, Root};
use crate::logs::identify::pem::likelihood::{Fit, Problem};
use crate::numerics::linalg::{add_multiple, dot};

/// A misfit that falls by less than this has settled. A difference of 1 is one standard error.
pub(crate) const SETTLED: f64 = 0.5;

impl Problem<'_> {
    /// Levenberg–Marquardt, for so many `rounds` at most. Each also takes a few cheap steps with its curvature.
    pub fn refine(&self, mut fit: Fit, rounds: usize) -> Fit {
        let mut damping = 1e-7;
        for _ in 0..rounds {
            fit = self.whitened(fit);
            let coordinates = Coordinates::new(&fit);
            let Some(mut curvature) = coordinates.curvature(self, &fit) else { break };
            let descent = coordinates.descent(self, &fit);
            curvature.hold_delays(&coordinates, coordinates.pinned(self, &descent));
            let mut better = None;
            while better.is_none() && damping < 10.0 {
                let steps = if curvature.is_exact() { 1 + coordinates.size() / 16 } else { 8 };
                better = self.descend(
                    &fit,
                    &descent,
                    &curvature.root(damping).along_edge(&coordinates, Some(&descent)),
                    [steps, usize::from(!curvature.is_exact())],
                    f64::INFINITY,
                );
                damping = (damping * if better.is_some() { 0.03 } else { 30.0 }).max(1e-12);
            }
            let Some(better) = better else { break };
            let gain = fit.misfit - better.misfit;
            fit = better;
            if gain < SETTLED {
                break;
            }
        }
        fit
    }

    /// With its errors whitened by their own covariance.
    pub fn whitened(&self, fit: Fit) -> Fit {
        if fit.white.nrows() == 1 {
            let factor = 1.0 / (fit.covariance[0].sqrt() * fit.white[0]);
            return Fit { errors: fit.errors * factor, white: fit.white * factor, ..fit };
        }
        whiten(&fit.covariance).and_then(|(white, _)| self.fit(fit.model.clone(), &white)).unwrap_or(fit)
    }

    /// Up to `steps` of BFGS from a fit with this `descent`, which begin with the curvature that `root` stands for. The
    /// first may be shortened `retries` times. It gives up if the misfit shows no sign of coming under `ceiling`.
    /// `None` if no step gained.
    pub fn descend(
        &self,
        from: &Fit,
        descent: &[f64],
        root: &Root,
        [steps, retries]: [usize; 2],
        ceiling: f64,
    ) -> Option<Fit> {
        let coordinates = Coordinates::new(from);
        let (mut best, mut place, mut pull) =
            (None::<Fit>, vec![0.0; root.rank()], root.times(descent, false));
        let mut history: Vec<[Vec<f64>; 2]> = Vec::new();
        for step in 0..steps {
            let misfit = best.as_ref().unwrap_or(from).misfit;
            let direction = bfgs(&history, &pull);
            // The gain that is promised is in the logarithm of the errors, and is doubled for the model's curvature.
            let promised = dot(&direction, &pull) / self.runs.steps() as f64;
            if misfit + self.runs.steps() as f64 * (1.0 - 2.0 * promised).max(0.0).ln() > ceiling && step > 0
            {
                break;
            }
            let mut lengths =
                [1.0, 0.3, 0.08, 0.02].into_iter().take(1 + if step == 0 { retries } else { 2 });
            let Some((fit, length)) = lengths.find_map(|length| {
                let mut moved = place.clone();
                add_multiple(&mut moved, &direction, length);
                let fit = self.fit(coordinates.model(self, &root.times(&moved, true)), &from.white)?;
                (fit.misfit < misfit).then_some((fit, length))
            }) else {
                break;
            };
            let fit = best.insert(fit);
            if step + 1 == steps || misfit - fit.misfit < SETTLED / 5.0 {
                break;
            }
            add_multiple(&mut place, &direction, length);
            let mut change = std::mem::replace(&mut pull, root.times(&coordinates.descent(self, fit), false));
            add_multiple(&mut change, &pull, -1.0);
            if dot(&direction, &change) > 0.0 {
                history.push([direction.iter().map(|value| value * length).collect(), change]);
            }
        }
        best
    }
}

/// Nocedal's two loops, over the earlier steps and the changes that they made in the gradient.
fn bfgs(history: &[[Vec<f64>; 2]], pull: &[f64]) -> Vec<f64> {
    let (mut direction, mut shares) = (pull.to_vec(), Vec::new());
    for [step, change] in history.iter().rev() {
        shares.push(dot(step, &direction) / dot(step, change));
        add_multiple(&mut direction, change, -shares[shares.len() - 1]);
    }
    for ([step, change], share) in history.iter().zip(shares.into_iter().rev()) {
        let back = dot(change, &direction) / dot(step, change);
        add_multiple(&mut direction, step, share - back);
    }
    direction
}
