//! One file a chart. Each reads only the fields of the result that it draws.

mod closed_loop;
mod described;
mod iterates;
#[cfg(feature = "logs")]
mod log;
mod poles;
mod rollouts;
// Many runs take the fast build, so their charts need no place in the slim one. Nor do those that no early
// lesson draws.
#[cfg(feature = "logs")]
mod bound;
#[cfg(feature = "logs")]
mod covariance;
#[cfg(feature = "logs")]
mod error;
#[cfg(feature = "logs")]
mod methods;
#[cfg(feature = "logs")]
mod rank;
#[cfg(feature = "logs")]
mod seeds;
#[cfg(feature = "logs")]
mod sweep;

use serde::de::Error;
use serde::{Deserialize, Deserializer};

use super::plot::{Plot, Point};
use crate::numerics::linalg::largest as peak;

/// A legend names at most this many series of one family.
const MAX_NAMED: usize = 8;

/// The reader's choices within a chart.
#[derive(Clone, Copy, Default)]
pub(crate) struct View {
    /// An index into the plot's channels.
    pub channel: usize,
    /// The last iteration that the reader has stepped to, from 0. At −1 there is only the first gain.
    pub iteration: Option<i32>,
}

/// The chart called `kind`, of a result or of the study that it shows.
pub(crate) fn build<'de, D: Deserializer<'de>>(kind: &str, data: D, view: View) -> Result<Plot, D::Error> {
    Ok(match kind {
        "rollouts" => rollouts::plot(&Deserialize::deserialize(data)?, view),
        "spread" => rollouts::spread(&Deserialize::deserialize(data)?, view),
        #[cfg(feature = "logs")]
        "prediction" => log::prediction::plot(&Deserialize::deserialize(data)?, view),
        #[cfg(feature = "logs")]
        "step" => log::step::signals(&Deserialize::deserialize(data)?, view),
        #[cfg(feature = "logs")]
        "step_input" => log::step::inputs(&Deserialize::deserialize(data)?, view),
        #[cfg(feature = "logs")]
        "plant_gain" => log::bode::plant_gain(&Deserialize::deserialize(data)?),
        #[cfg(feature = "logs")]
        "plant_phase" => log::bode::plant_phase(&Deserialize::deserialize(data)?),
        #[cfg(feature = "logs")]
        "loop_gain" => log::bode::loop_gain(&Deserialize::deserialize(data)?),
        #[cfg(feature = "logs")]
        "loop_phase" => log::bode::loop_phase(&Deserialize::deserialize(data)?),
        "gain" => iterates::gain(&Deserialize::deserialize(data)?, view),
        "value" => iterates::value(&Deserialize::deserialize(data)?, view),
        "kleinman_gain" => iterates::kleinman_gain(&Deserialize::deserialize(data)?, view),
        #[cfg(feature = "logs")]
        "error" => error::plot(&Deserialize::deserialize(data)?, view),
        "poles" => poles::learned(&Deserialize::deserialize(data)?),
        "kleinman" => poles::kleinman(&Deserialize::deserialize(data)?, view),
        #[cfg(feature = "logs")]
        "rank" => rank::plot(&Deserialize::deserialize(data)?),
        "closed_loop" => closed_loop::states(&Deserialize::deserialize(data)?, view),
        "input" => closed_loop::inputs(&Deserialize::deserialize(data)?, view),
        #[cfg(feature = "logs")]
        "covariance" => covariance::plot(&Deserialize::deserialize(data)?),
        #[cfg(feature = "logs")]
        "bound" => bound::plot(&Deserialize::deserialize(data)?),
        #[cfg(feature = "logs")]
        "seeds" => seeds::plot(&Deserialize::deserialize(data)?),
        #[cfg(feature = "logs")]
        "sweep" => sweep::plot(&Deserialize::deserialize(data)?, view),
        #[cfg(feature = "logs")]
        "methods" => methods::plot(&Deserialize::deserialize(data)?),
        "described" => described::plot(&Deserialize::deserialize(data)?),
        _ => {
            return Err(D::Error::custom(format_args!("there is no chart called {kind}")));
        }
    })
}

type Rows = Vec<Vec<f64>>;

#[derive(Deserialize)]
struct Names {
    states: Vec<String>,
    inputs: Vec<String>,
}

#[derive(Deserialize)]
struct Trajectory {
    t: Vec<f64>,
    x: Rows,
    u: Rows,
}

fn zip(x: &[f64], y: &[f64]) -> Vec<Point> {
    x.iter().copied().zip(y.iter().copied()).collect()
}

/// Values against 1, 2, 3 and so on.
fn numbered(values: impl Iterator<Item = f64>) -> Vec<Point> {
    values.enumerate().map(|(i, value)| (i as f64 + 1.0, value)).collect()
}

/// The index and the name of the signal that `view` has chosen.
fn chosen(names: &[String], view: View) -> (usize, &str) {
    let channel = if view.channel < names.len() { view.channel } else { 0 };
    (channel, names.get(channel).map_or("", String::as_str))
}

/// The choices "all" and then each name, and the indices of the names that `view` has chosen.
fn all_or_one(names: &[String], view: View) -> (Vec<String>, std::ops::Range<usize>) {
    let mut channels = vec!["all".to_owned()];
    if names.len() > 1 {
        channels.extend_from_slice(names);
    }
    match view.channel {
        channel if (1..channels.len()).contains(&channel) => (channels, channel - 1..channel),
        _ => (channels, 0..names.len()),
    }
}
