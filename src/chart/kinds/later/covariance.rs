//! Corollary 1: what averaging the trajectories leaves out of each window's equation.

use serde::Deserialize;

use crate::chart::kinds::shared::{peak, zip};
use crate::chart::plot::{Axis, Colour, Mark, Plot, Series, Spacing};
use crate::chart::text;

#[derive(Deserialize)]
pub(super) struct Input {
    covariance_term: Option<Term>,
}

#[derive(Deserialize)]
struct Term {
    t: Vec<f64>,
    /// The whole of the left-out term. Its parts largely cancel.
    term: Vec<f64>,
    cost: Vec<f64>,
    /// The part of `cost` that lies in the covariance.
    spread: Vec<f64>,
}

pub(super) fn plot(input: &Input) -> Plot {
    let y = Axis::new("cost in a window", Spacing::Linear).including(&[0.0]);
    let mut plot = Plot::new("The covariance term", Axis::time(), y);
    let Some(Term { t, term, cost, spread }) = &input.covariance_term else {
        return plot.summarised("The covariance term appears when the mean trajectory method finds a gain.");
    };
    for (name, colour, mark, values) in [
        ("window’s cost", Colour::LEARNED, Mark::Line, cost),
        ("in the covariance, left out", Colour::UNSTABLE, Mark::Line, spread),
        ("net term", Colour::Text, Mark::Dashed, term),
    ] {
        plot.add(Series::new(name, colour, mark, zip(t, values)));
    }
    let share = spread.iter().sum::<f64>() / cost.iter().sum::<f64>();
    plot.summarised(format!(
        "The share of the cost that lies in the covariance, which averaging the trajectories \
         leaves out, is {}. The net term of Corollary 1 reaches {}.",
        text::percent(share),
        text::significant(peak(term), 3)
    ))
}
