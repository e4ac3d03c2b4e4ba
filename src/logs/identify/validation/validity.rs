//! Whether the nominal model can be trusted at all. In order:
//!
//! 1. The inputs must add to what the signals' own past predicts.
//! 2. Their effect must stand clear of the noise.
//! 3. The model must predict about as well as the high-order ARX model.
//!
//! The third takes the place of the tests on the residuals' correlations in Ljung, *System Identification*. Any
//! correlation with past inputs or signals is something that the ARX model would have used, and a ratio of variances
//! says how much it matters, where a test on a long log says only that it is there.

use std::ops::Range;

use super::forecast::forecast_horizon;
use crate::logs::identify::pem::PemFit;
use crate::logs::identify::runs::Runs;
use crate::logs::identify::selection::ArxBank;
use crate::logs::series::{self, StateFilter};
use crate::logs::thresholds::{CLEAR_PROBE, LEAST_ERROR};
use crate::numerics::linalg::Mat;

/// For the signal-to-noise ratio, a horizon is summed in this many blocks.
const BLOCKS_PER_HORIZON: usize = 4;

/// Why a model cannot be trusted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Invalid {
    /// A signal answers this input so many rows sooner than a held input can act.
    SignalLeads { input: usize, rows: usize },
    /// This input carries noise that the plant does not answer as it does the input's steps.
    NoisyInput { input: usize },
    /// The signals are predicted as well without the inputs.
    NoProbe,
    /// The [`signal_to_noise`] ratio is only this.
    WeakProbe { strength: f64 },
    /// The errors in this signal have this many times the variance of the ARX model's.
    Misfit { signal: usize, ratio: f64 },
    /// A test could not be made, or some of the plausible plants could not be fitted.
    Incomplete,
}

/// The first test that the model fails, if any.
pub(crate) fn invalidity(runs: &Runs, nominal: &PemFit, arx_bank: &ArxBank) -> Option<Invalid> {
    let Some((arx, strength)) = arx_bank.best().zip(signal_to_noise(runs, nominal)) else {
        return Some(Invalid::Incomplete);
    };
    if !arx.inputs_are_significant {
        Some(Invalid::NoProbe)
    } else if strength < CLEAR_PROBE {
        Some(Invalid::WeakProbe { strength })
    } else {
        arx_bank.excess_variance_of(runs, nominal).map(|(signal, ratio)| Invalid::Misfit { signal, ratio })
    }
}

/// The RMS response to the inputs over a horizon, divided by the RMS prediction error over it, for the signal in which
/// that is largest. Both start from zero at each horizon. Both are summed in blocks first, a low-pass filter that
/// keeps ripple which a sensor picks up from counting as the plant's motion.
fn signal_to_noise(runs: &Runs, fit: &PemFit) -> Option<f64> {
    let (model, f, innovations) = (&fit.model, fit.model.f(), fit.innovations()?);
    let horizon = forecast_horizon(runs, &f)?;
    let split = |rows: &Range<usize>, len: usize| {
        let end = rows.end;
        rows.clone().step_by(len).map(move |from| from..end.min(from + len))
    };
    let spans: Vec<_> = runs.runs.iter().flat_map(|run| split(&run.rows, horizon)).collect();
    let response = |b: &Mat, inputs: &[&[f64]]| {
        series::mapped(&model.c, &StateFilter { a: &f, b, inputs, spans: &spans }.forward(None))
    };
    let inputs: Vec<_> = fit.predictor_inputs[..runs.inputs].iter().map(Vec::as_slice).collect();
    let forced = response(&model.g(), &inputs);
    let noise = response(&model.k(), &series::columns(&innovations)) + &innovations;

    let low_pass_energy = |values: &[f64]| -> f64 {
        let blocks = spans.iter().flat_map(|span| split(span, horizon.div_ceil(BLOCKS_PER_HORIZON)));
        blocks.map(|block| values[block].iter().sum::<f64>().powi(2)).sum()
    };
    let noise_floor = runs.len() as f64 * LEAST_ERROR.powi(2);
    let energy_ratio = |i: usize| {
        low_pass_energy(series::column(&forced, i))
            / (low_pass_energy(series::column(&noise, i)) + noise_floor)
    };
    (0..runs.signals).map(energy_ratio).reduce(f64::max).map(f64::sqrt)
}
