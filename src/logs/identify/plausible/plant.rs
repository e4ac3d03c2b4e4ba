//! A member of the plausible set.

use crate::logs::identify::model::{InnovationsModel, InputMode};

#[derive(Clone)]
pub(crate) struct PlausiblePlant {
    pub model: InnovationsModel,
    pub difference: Difference,
}

/// How a plausible plant differs from the nominal model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Difference {
    /// Only in its parameters, within their sampling error.
    Parameters,
    /// It is another fit that the search found, of this order.
    Order(usize),
    /// It is such a fit, with another gain.
    OrderOffGain(usize),
    /// Its inputs act so many steps later.
    Delay(f64),
    /// It has a further mode, in series with an input.
    Mode(InputMode),
    /// It is fitted to a part of the log.
    Part(RowSubset),
    /// It is the linear part of a model with a term for friction or curvature.
    Nonlinear,
    /// Its gain is higher than a step test shows. That is the secant of the steady curve, and a loop meets the tangent.
    Steeper,
}

/// About half of the log's rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum RowSubset {
    /// The first and the second half of the signals' motion.
    Early,
    Late,
    /// Where the signals' distance from their means is below and above its median.
    Small,
    Large,
    /// Where the first signal rises, and where it does not.
    Rising,
    Falling,
}
