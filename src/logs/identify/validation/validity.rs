//! Whether the model can be trusted at all.

use crate::logs::identify::plausible::candidates::Neighbourhood;
use crate::logs::identify::selection::order::Starts;
use crate::logs::thresholds::CLEAR_PROBE;

/// Why a model cannot be trusted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Invalid {
    /// The signals are predicted as well without the inputs.
    NoProbe,
    /// The inputs move the signals only this many times as far as the disturbances do.
    WeakProbe { strength: f64 },
    /// The errors in this signal have this many times the variance of the ARX model's.
    Misfit { signal: usize, ratio: f64 },
    /// Some of the plausible plants could not be fitted.
    Incomplete,
}

impl Neighbourhood<'_> {
    /// The worst fault of the model beside the ARX models in `starts`, if it has any.
    pub fn invalid(&self, starts: &Starts) -> Option<Invalid> {
        let Some((arx, strength)) = starts.arx().zip(self.probe_strength()) else {
            return Some(Invalid::Incomplete);
        };
        if !arx.shows_inputs {
            Some(Invalid::NoProbe)
        } else if strength < CLEAR_PROBE {
            Some(Invalid::WeakProbe { strength })
        } else {
            starts.shortfall(self.problem, self.best).map(|(signal, ratio)| Invalid::Misfit { signal, ratio })
        }
    }
}
