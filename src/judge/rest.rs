//! Where the judge's model rests, and how far the signals move about it.

use super::fitted::Judge;
use super::runs::mean;
use crate::linalg::{Mat, build};

/// An offset counts if it is this many standard errors from zero, and this share of the terms beside it:
/// in exact data, the tiny error of a model can be significant.
const OFFSET_ERRORS: f64 = 4.5;
const OFFSET_SHARE: f64 = 1e-3;

/// The signals and then the inputs rest where slopes·(levels − means) + drift = 0, in the log's units.
pub(crate) struct Rest {
    pub slopes: Mat,
    pub drift: Vec<f64>,
    pub means: Vec<f64>,
    pub spreads: Vec<f64>,
}

impl Judge {
    /// Whether the data show that zero is not an equilibrium.
    pub fn shows_offset(&self) -> bool {
        let (runs, basis) = (&self.runs, &self.history.basis);
        let origin: Vec<_> = runs.means.iter().zip(&runs.units).map(|(mean, unit)| -mean / unit).collect();
        let found = self.history.chosen.rate_at(basis, &origin);
        let same_form = self.draws.iter().filter(|draw| draw.form == self.history.chosen.form);
        let draws: Vec<_> = same_form.map(|draw| draw.rate_at(basis, &origin)).collect();
        let steady = self.history.chosen.steady(basis);
        let spreads: Vec<_> = (0..runs.channels()).map(|channel| runs.variance(channel).sqrt()).collect();
        (0..runs.signals).any(|i| {
            let error = mean(draws.iter().map(|draw| (draw[i] - found[i]).powi(2))).unwrap_or(0.0).sqrt();
            let typical: f64 =
                steady.row(i).iter().zip(&spreads).map(|(slope, spread)| slope.abs() * spread).sum();
            found[i].abs() > (OFFSET_ERRORS * error).max(OFFSET_SHARE * typical)
        })
    }

    /// Each signal's standard deviation, in the log's units; 1 for a constant one.
    pub fn spreads(&self) -> Vec<f64> {
        (0..self.runs.signals)
            .map(|signal| Some(self.spread(signal)).filter(|&spread| spread > 0.0).unwrap_or(1.0))
            .collect()
    }

    fn spread(&self, channel: usize) -> f64 {
        self.runs.variance(channel).sqrt() * self.runs.units[channel]
    }

    pub fn at_rest(&self) -> Rest {
        let (runs, basis, model) = (&self.runs, &self.history.basis, &self.history.chosen);
        let steady = model.steady(basis);
        let slopes = build(runs.signals, runs.channels(), &|i, j| steady[(i, j)] / runs.units[j]);
        let spreads = (0..runs.channels()).map(|channel| self.spread(channel)).collect();
        Rest {
            slopes,
            drift: model.rate_at(basis, &vec![0.0; runs.channels()]),
            means: runs.means.clone(),
            spreads,
        }
    }
}
