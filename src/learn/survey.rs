//! Questions about a log that must be settled before learning from it.

use super::gather::{Sums, gather};
use super::identified::Model;
use super::pilot::Pilot;
use super::samples::Source;
use super::{Method, pilot_windows};

fn pilot(source: &mut dyn Source) -> Pilot {
    Pilot::new(source, true, pilot_windows(Method::Identified))
}

/// How badly a linear model fits: −2·log likelihood, up to a constant, with the states taken apart.
pub(crate) fn misfit(source: &mut dyn Source) -> Option<f64> {
    let Pilot { fit, records, .. } = pilot(source);
    let logs: f64 = fit?.noise.diagonal().iter().map(|variance| variance.max(1e-300).ln()).sum();
    Some(logs * records.nrows() as f64)
}

/// Whether the data show that the point `origin`, in the source's own (x, u), is not an equilibrium.
pub(crate) fn shows_offset(source: &mut dyn Source, origin: &[f64]) -> bool {
    let pilot = pilot(source);
    let sums = gather(source, &pilot, Sums::LinearOnly, &mut |_| {}).linear;
    let Some(model) = sums.model(&|_| 1.0) else {
        return false;
    };
    let groups = sums.moments.groups();
    let jackknife: Vec<_> =
        (0..groups).filter_map(|out| sums.model(&|group| f64::from(group != out))).collect();

    let coefficients = |model: &Model, i: usize| -> Vec<f64> {
        model.a.row(i).iter().chain(model.b.row(i).iter()).copied().collect()
    };
    let rate = |model: &Model, i: usize| {
        model.drift[i] + coefficients(model, i).iter().zip(origin).map(|(c, z)| c * z).sum::<f64>()
    };
    (0..model.drift.len()).any(|i| {
        let found = rate(&model, i);
        let variance: f64 = jackknife.iter().map(|other| (rate(other, i) - found).powi(2)).sum();
        // In exact data the tiny error of integration can be significant, so size counts too.
        let typical: f64 =
            coefficients(&model, i).iter().zip(&pilot.scales).map(|(c, scale)| (c * scale).abs()).sum();
        found.abs() > 4.0 * variance.sqrt() && found.abs() > 1e-4 * typical
    })
}
