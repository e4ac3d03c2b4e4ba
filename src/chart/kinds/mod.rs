//! One file a chart. Each reads only the fields of the result that it draws.
//!
//! The slim build has those here. A name that is not among them goes on to `later`, and then to `log`.

mod closed_loop;
mod described;
mod iterates;
#[cfg(not(slim))]
mod later;
#[cfg(feature = "logs")]
mod log;
mod poles;
mod rollouts;
mod shared;

use serde::{Deserialize, Deserializer};

use super::plot::Plot;
pub(crate) use shared::View;

/// The chart called `kind`, of a result or of the study that it shows.
pub(crate) fn build<'de, D: Deserializer<'de>>(kind: &str, data: D, view: View) -> Result<Plot, D::Error> {
    Ok(match kind {
        "rollouts" => rollouts::plot(&Deserialize::deserialize(data)?, view),
        "spread" => rollouts::spread(&Deserialize::deserialize(data)?, view),
        "gain" => iterates::gain(&Deserialize::deserialize(data)?, view),
        "value" => iterates::value(&Deserialize::deserialize(data)?, view),
        "kleinman_gain" => iterates::kleinman_gain(&Deserialize::deserialize(data)?, view),
        "poles" => poles::learned(&Deserialize::deserialize(data)?),
        "kleinman" => poles::kleinman(&Deserialize::deserialize(data)?, view),
        "closed_loop" => closed_loop::states(&Deserialize::deserialize(data)?, view),
        "input" => closed_loop::inputs(&Deserialize::deserialize(data)?, view),
        "described" => described::plot(&Deserialize::deserialize(data)?),
        #[cfg(not(slim))]
        _ => later::build(kind, data, view)?,
        #[cfg(slim)]
        _ => return Err(shared::unknown(kind)),
    })
}
