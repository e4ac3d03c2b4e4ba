//! Corollary 1: what averaging the trajectories leaves out of each window's equation.

use serde::Deserialize;

use super::{peak, zip};
use crate::chart::plot::{Axis, Colour, Mark, Plot, Series, Spacing};
use crate::chart::text;

#[derive(Deserialize)]
pub(super) struct Input {
    covariance_term: Option<Term>,
}

#[derive(Deserialize)]
struct Term {
    t: Vec<f64>,
    term: Vec<f64>,
    cost: Vec<f64>,
}

pub(super) fn plot(input: &Input) -> Plot {
    let y = Axis::new("cost in a window", Spacing::Linear).including(&[0.0]);
    let mut plot = Plot::new("The covariance term", Axis::time(), y);
    let Some(Term { t, term, cost }) = &input.covariance_term else {
        return plot.summarised(
            "The covariance term appears when the mean trajectory method finds a gain.",
        );
    };
    plot.add(Series::new(
        "window’s cost",
        Colour::LEARNED,
        Mark::Line,
        zip(t, cost),
    ));
    plot.add(Series::new(
        "covariance term, left out",
        Colour::UNSTABLE,
        Mark::Line,
        zip(t, term),
    ));
    plot.summarised(format!(
        "The term that averaging the trajectories leaves out reaches {}; a window’s cost reaches {}.",
        text::significant(peak(term), 3),
        text::significant(peak(cost), 3)
    ))
}
