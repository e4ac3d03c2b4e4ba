//! What several charts read from a result, and how they choose among its signals.

use serde::Deserialize;

use crate::chart::plot::Point;
pub(super) use crate::numerics::linalg::largest as peak;

/// A legend names at most this many series of one family.
pub(super) const MAX_NAMED: usize = 8;

/// The reader's choices within a chart.
#[derive(Clone, Copy, Default)]
pub(crate) struct View {
    /// An index into the plot's channels.
    pub channel: usize,
    /// The last iteration that the reader has stepped to, from 0. At −1 there is only the first gain.
    pub iteration: Option<i32>,
}

pub(super) type Rows = Vec<Vec<f64>>;

#[derive(Deserialize)]
pub(super) struct Names {
    pub states: Vec<String>,
    pub inputs: Vec<String>,
}

#[derive(Deserialize)]
pub(super) struct Trajectory {
    pub t: Vec<f64>,
    pub x: Rows,
    pub u: Rows,
}

pub(super) fn zip(x: &[f64], y: &[f64]) -> Vec<Point> {
    x.iter().copied().zip(y.iter().copied()).collect()
}

/// Values against 1, 2, 3 and so on.
pub(super) fn numbered(values: impl Iterator<Item = f64>) -> Vec<Point> {
    values.enumerate().map(|(i, value)| (i as f64 + 1.0, value)).collect()
}

/// The index and the name of the signal that `view` has chosen.
pub(super) fn chosen(names: &[String], view: View) -> (usize, &str) {
    let channel = if view.channel < names.len() { view.channel } else { 0 };
    (channel, names.get(channel).map_or("", String::as_str))
}

/// The choices "all" and then each name, and the indices of the names that `view` has chosen.
pub(super) fn all_or_one(names: &[String], view: View) -> (Vec<String>, std::ops::Range<usize>) {
    let mut channels = vec!["all".to_owned()];
    if names.len() > 1 {
        channels.extend_from_slice(names);
    }
    match view.channel {
        channel if (1..channels.len()).contains(&channel) => (channels, channel - 1..channel),
        _ => (channels, 0..names.len()),
    }
}

pub(super) fn unknown<E: serde::de::Error>(kind: &str) -> E {
    E::custom(format_args!("there is no chart called {kind}"))
}
