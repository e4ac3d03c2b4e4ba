//! The charts of many runs, and those that no early lesson draws. The slim build leaves them out.

mod bound;
mod covariance;
mod error;
mod methods;
mod rank;
mod seeds;
mod sweep;

use serde::{Deserialize, Deserializer};

use super::shared::View;
use crate::chart::plot::Plot;

pub(super) fn build<'de, D: Deserializer<'de>>(kind: &str, data: D, view: View) -> Result<Plot, D::Error> {
    Ok(match kind {
        "error" => error::plot(&Deserialize::deserialize(data)?, view),
        "rank" => rank::plot(&Deserialize::deserialize(data)?),
        "covariance" => covariance::plot(&Deserialize::deserialize(data)?),
        "bound" => bound::plot(&Deserialize::deserialize(data)?),
        "seeds" => seeds::plot(&Deserialize::deserialize(data)?),
        "sweep" => sweep::plot(&Deserialize::deserialize(data)?, view),
        "methods" => methods::plot(&Deserialize::deserialize(data)?),
        #[cfg(feature = "logs")]
        _ => super::log::build(kind, data, view)?,
        #[cfg(not(feature = "logs"))]
        _ => return Err(super::shared::unknown(kind)),
    })
}
