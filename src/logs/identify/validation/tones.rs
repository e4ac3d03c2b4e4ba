//! Tones on a sensor, such as mains hum or a rotor's vibration.
//!
//! The innovations form gives the noise and the plant the same poles, so a tone becomes a mode of the plant that the
//! inputs seem to reach a little. An optimal controller would fight it with that little. A mode is taken for a tone, and
//! out of the plant, if it is less damped than a mechanism is and Wald's test does not show that the inputs reach it.
//!
//! With P the spectral projector of F onto the mode's pole, the inputs' residue there is CPG.

use crate::control::poles;
use crate::logs::identify::model::InnovationsModel;
use crate::logs::identify::pem::PemFit;
use crate::logs::identify::runs::Runs;
use crate::logs::prepare::signals::mean;
use crate::logs::series;
use crate::logs::thresholds::{RULED_OUT, TONE_DAMPING, WIDER};
use crate::numerics::linalg::triangular::{ComplexMat, to_complex};
use crate::numerics::linalg::{Complex, Mat, congruence, identity, orthonormal_basis, transposed};

/// Another model has the same tone if it has a pole within this share of the tone's frequency from it.
pub(crate) const SAME_TONE: f64 = 0.05;

pub(crate) struct Tone {
    /// The upper one of the pair.
    pub pole: Complex,
    /// What it adds to the signals.
    pub covariance: Mat,
}

/// The nominal model's tones. `draws` are of its parameters. At least one state is left to the plant.
pub(crate) fn tones(runs: &Runs, nominal: &PemFit, draws: &[&InnovationsModel]) -> Vec<Tone> {
    let model = &nominal.model;
    let tone = |pole: Complex| {
        let residue = |model: &InnovationsModel| {
            Some(to_complex(&model.c) * projector(model, pole)? * to_complex(&model.g()))
        };
        let estimate = residue(model)?;
        let variance =
            mean(draws.iter().filter_map(|draw| Some((residue(draw)? - &estimate).norm_squared())));
        // The residue is complex, so the variance is that of two parts, and each is allowed the threshold.
        (estimate.norm_squared() < RULED_OUT * variance / WIDER.powi(2)).then_some(())?;
        let signals = series::mapped(&(&model.c * real_projector(model, pole)?), &nominal.states(runs));
        Some(Tone { pole, covariance: series::gram(&series::columns(&signals)) / runs.steps() as f64 })
    };
    let is_undamped = |pole: &Complex| pole.norm().ln().abs() < TONE_DAMPING * pole.arg();
    upper_poles(model)
        .into_iter()
        .filter(is_undamped)
        .filter_map(tone)
        .take((model.order() - 1) / 2)
        .collect()
}

/// A model without the modes of those `tones` that it has.
pub(crate) fn without_tones(model: &InnovationsModel, tones: &[Tone]) -> InnovationsModel {
    tones.iter().fold(model.clone(), |model, tone| {
        let Some(projector) = real_projector(&model, tone.pole).filter(|_| model.order() > 2) else {
            return model;
        };
        let others = identity(model.order()) - projector;
        let (basis, _) = orthonormal_basis(&others, 1e-4);
        let (b, c) = (transposed(&basis) * others * &model.b, &model.c * &basis);
        let reduced = InnovationsModel { a: congruence(&model.f(), &basis), b, c, ..model };
        InnovationsModel { a: &reduced.a - reduced.k() * &reduced.c, ..reduced }
    })
}

fn upper_poles(model: &InnovationsModel) -> Vec<Complex> {
    let poles = poles(&model.f()).unwrap_or_default();
    poles.iter().filter(|pole| pole.im > 0.0).map(|pole| Complex::new(pole.re, pole.im)).collect()
}

/// P, for the model's pole that is the same tone as `near`. Close to a simple pole, the resolvent is a multiple of P.
fn projector(model: &InnovationsModel, near: Complex) -> Option<ComplexMat> {
    let nearest =
        upper_poles(model).into_iter().min_by(|a, b| (a - near).norm().total_cmp(&(b - near).norm()));
    let pole = nearest.filter(|pole| (pole - near).norm() < SAME_TONE * near.arg())?;
    let resolvent = (to_complex(&identity(model.order())) * (pole + 1e-11) - to_complex(&model.f()))
        .lu()
        .try_inverse()?;
    Some(&resolvent / resolvent.trace())
}

/// The projector onto the conjugate pair.
fn real_projector(model: &InnovationsModel, near: Complex) -> Option<Mat> {
    Some(projector(model, near)?.map(|entry| 2.0 * entry.re))
}
