//! A chart that a panel describes in full, series by series.
//!
//! The panels in `www/figure/lab` load only when they are reached. Their charts are described there,
//! so that the module which every page loads does not carry them.

use serde::Deserialize;

use super::zip;
use crate::chart::plot::{Axis, Colour, Fit, Mark, Plot, Series, Spacing};

#[derive(Deserialize)]
pub(super) struct Input {
    title: String,
    summary: String,
    x: Side,
    y: Side,
    series: Vec<Curve>,
}

#[derive(Deserialize)]
struct Side {
    label: String,
    /// The axis shows this range whatever the series do, so that it holds still under a slider.
    range: Vec<f64>,
    #[serde(default)]
    log: bool,
}

#[derive(Deserialize)]
struct Curve {
    name: String,
    /// A place among the theme's colours.
    colour: usize,
    mark: Mark,
    x: Vec<f64>,
    y: Vec<f64>,
}

impl Side {
    fn axis(&self) -> Axis {
        Axis::new(&self.label, if self.log { Spacing::Log } else { Spacing::Linear }).including(&self.range)
    }
}

pub(super) fn plot(input: &Input) -> Plot {
    let mut plot = Plot::new(&input.title, input.x.axis(), input.y.axis());
    for Curve { name, colour, mark, x, y } in &input.series {
        // Series that share a name share an entry in the legend.
        let is_first = plot.series.iter().all(|series| series.name != *name);
        let series = Series::new(name, Colour::at(*colour), *mark, zip(x, y)).fit(Fit::Never);
        // Two points only say where a straight line runs, and are no readings.
        plot.add(Series { on_hover: x.len() != 2, ..series.in_legend(is_first) });
    }
    plot.summarised(&input.summary)
}
