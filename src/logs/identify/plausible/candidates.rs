//! The whole plausible set, from each kind of candidate.

use super::acceptance::is_accepted;
use super::delays::other_delays;
use super::draws::parameter_draws;
use super::modes::unmodelled_modes;
use super::plant::{Difference, PlausiblePlant};
use super::refit::Refitter;
use super::subsets::subset_fits;
use crate::logs::identify::model::InnovationsModel;
use crate::logs::identify::pem::PemFit;
use crate::logs::identify::runs::Runs;
use crate::logs::thresholds::{STEEPEST_TANGENT, USABLE_GAIN};

/// The plausible plants, with the parameter draws first, and whether the set is complete. It is not if there is no
/// draw, if a scan of modes or the fit to a subset failed, or if the budget did not last.
///
/// `other_fits` are the search's, in order of BIC. `linear_part` is that of a model with a nonlinear term.
pub(crate) fn plausible_set(
    refitter: &Refitter,
    other_fits: &[PemFit],
    linear_part: Option<InnovationsModel>,
    is_step_test: bool,
    progress: &mut dyn FnMut(),
) -> (Vec<PlausiblePlant>, bool) {
    let Refitter { problem, nominal, .. } = *refitter;
    let mut plants = parameter_draws(problem, nominal, &refitter.covariance_factors);
    progress();
    let one_order_higher = other_fits.iter().find(|fit| fit.model.order() == nominal.model.order() + 1);
    let modes = unmodelled_modes(refitter, one_order_higher);
    progress();
    let has_budget = || !problem.budget.is_spent();
    let subsets = has_budget().then(|| subset_fits(refitter)).flatten();
    let delays = has_budget().then(|| other_delays(refitter));
    let is_complete = !plants.is_empty() && modes.is_some() && subsets.is_some() && has_budget();
    let others = (modes.into_iter().chain(delays).flatten())
        .chain(competing_fits(problem.runs, nominal, other_fits))
        .chain(linear_part.map(|model| PlausiblePlant { model, difference: Difference::Nonlinear }))
        .chain(subsets.into_iter().flatten())
        .chain(is_step_test.then(|| with_gain(&nominal.model, STEEPEST_TANGENT, Difference::Steeper)));
    plants.extend(others);
    (plants, is_complete)
}

fn with_gain(model: &InnovationsModel, factor: f64, difference: Difference) -> PlausiblePlant {
    let mut scaled = model.clone();
    scaled.b.columns_mut(0, model.delays.len()).scale_mut(factor);
    PlausiblePlant { model: scaled, difference }
}

/// The search's other fits that are not rejected. Each has errors of its own, so it also comes with its gain off by
/// the usable margin, either way.
///
/// One of higher order must also beat the nominal fit by Akaike's criterion, which charges 2 for each parameter.
/// Otherwise its further states explain no more than chance, and it is the same plant with modes that nothing drives.
fn competing_fits(runs: &Runs, nominal: &PemFit, fits: &[PemFit]) -> Vec<PlausiblePlant> {
    let competes = |fit: &&PemFit| {
        let added_states = fit.model.order().saturating_sub(nominal.model.order());
        let added_parameters = added_states * (runs.inputs + 2 * runs.signals);
        (added_parameters == 0 || fit.deviance < nominal.deviance - 2.0 * added_parameters as f64)
            && is_accepted(nominal, fit)
    };
    let plants = |PemFit { model, .. }: &PemFit| {
        let off = |factor: f64| with_gain(model, factor, Difference::OrderOffGain(model.order()));
        [off(USABLE_GAIN), off(1.0 / USABLE_GAIN), with_gain(model, 1.0, Difference::Order(model.order()))]
    };
    fits.iter().filter(competes).flat_map(plants).collect()
}
