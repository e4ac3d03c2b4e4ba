//! Charts of the model of a recorded log, and of the loops around it.

mod band;
mod bode;
mod prediction;
mod step;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Deserializer};

use super::shared::{View, unknown};
use crate::chart::plot::Plot;

pub(super) fn build<'de, D: Deserializer<'de>>(kind: &str, data: D, view: View) -> Result<Plot, D::Error> {
    Ok(match kind {
        "prediction" => prediction::plot(&Deserialize::deserialize(data)?, view),
        "step" => step::signals(&Deserialize::deserialize(data)?, view),
        "step_input" => step::inputs(&Deserialize::deserialize(data)?, view),
        "plant_gain" => bode::plant_gain(&Deserialize::deserialize(data)?),
        "plant_phase" => bode::plant_phase(&Deserialize::deserialize(data)?),
        "loop_gain" => bode::loop_gain(&Deserialize::deserialize(data)?),
        "loop_phase" => bode::loop_phase(&Deserialize::deserialize(data)?),
        _ => return Err(unknown(kind)),
    })
}
