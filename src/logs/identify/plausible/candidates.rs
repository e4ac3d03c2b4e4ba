//! The whole plausible set, from each kind of candidate.

use super::acceptance::{adds_no_unstable_pole, is_accepted};
use super::delays::other_delays;
use super::draws::parameter_draws;
use super::modes::unmodelled_modes;
use super::plant::{Difference, PlausiblePlant};
use super::refit::Refitter;
use super::subsets::subset_fits;
use crate::logs::identify::model::InnovationsModel;
use crate::logs::identify::pem::PemFit;
use crate::logs::identify::runs::Runs;

/// The plausible plants, with the parameter draws first, and whether the set is complete: it is not if there is no
/// draw, or if the fit to a subset failed.
///
/// `other_fits` are the search's, in order of BIC. `linear_part` is that of a model with a nonlinear term.
pub(crate) fn plausible_set(
    refitter: &Refitter,
    other_fits: &[PemFit],
    linear_part: Option<InnovationsModel>,
    progress: &mut dyn FnMut(),
) -> (Vec<PlausiblePlant>, bool) {
    let Refitter { problem, nominal, .. } = *refitter;
    let one_order_higher = other_fits.iter().find(|fit| fit.model.order() == nominal.model.order() + 1);
    let modes = unmodelled_modes(refitter, one_order_higher);
    progress();
    let mut plants = parameter_draws(problem, nominal, &refitter.covariance_factors);
    let subsets = subset_fits(refitter);
    let is_complete = !plants.is_empty() && subsets.is_some();
    progress();
    let others = (modes.into_iter())
        .chain(other_delays(refitter))
        .chain(competing_fits(problem.runs, nominal, other_fits))
        .chain(linear_part.map(|model| PlausiblePlant { model, difference: Difference::Nonlinear }))
        .chain(subsets.into_iter().flatten());
    plants.extend(others.filter(|plant| adds_no_unstable_pole(problem.runs, &nominal.model, &plant.model)));
    (plants, is_complete)
}

/// The search's other fits that are not rejected.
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
    let plant = |fit: &PemFit| PlausiblePlant {
        model: fit.model.clone(),
        difference: Difference::Order(fit.model.order()),
    };
    fits.iter().filter(competes).map(plant).collect()
}
