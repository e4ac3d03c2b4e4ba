//! A chart that a panel describes in full, series by series.
//!
//! The panels in `www/figure/lab` load only when they are reached. Their charts are described there,
//! so that the module which every page loads does not carry them.

use serde::Deserialize;

use super::shared::zip;
use crate::chart::plot::{Axis, AxisFit, Colour, Mark, Plot, Series, Spacing};

#[derive(Deserialize)]
pub(super) struct Input {
    title: String,
    summary: String,
    x: Side,
    y: Side,
    series: Vec<DescribedSeries>,
    /// The signals that the reader may choose among. The panel describes the chosen one.
    #[serde(default)]
    channels: Vec<String>,
}

#[derive(Deserialize)]
struct Side {
    label: String,
    /// The axis shows this range whatever the series do, so that it holds still under a slider.
    range: Vec<f64>,
    #[serde(default)]
    log: bool,
    /// Logarithmic, with fractions written as percentages.
    #[serde(default)]
    percent: bool,
    /// With ticks at whole numbers.
    #[serde(default)]
    count: bool,
}

#[derive(Deserialize)]
struct DescribedSeries {
    name: String,
    /// A place among the theme's colours.
    colour: usize,
    mark: Mark,
    x: Vec<f64>,
    y: Vec<f64>,
    /// A band's upper edge.
    #[serde(default)]
    upper: Vec<f64>,
    /// In neither the legend nor the tooltip.
    #[serde(default)]
    background: bool,
}

impl Side {
    fn axis(&self) -> Axis {
        let spacing = match (self.percent, self.log, self.count) {
            (true, ..) => Spacing::LogPercent,
            (_, true, _) => Spacing::Log,
            (.., true) => Spacing::Count,
            _ => Spacing::Linear,
        };
        Axis::new(&self.label, spacing).including(&self.range)
    }
}

pub(super) fn plot(input: &Input) -> Plot {
    let mut plot = Plot::new(&input.title, input.x.axis(), input.y.axis());
    plot.channels.clone_from(&input.channels);
    for DescribedSeries { name, colour, mark, x, y, upper, background } in &input.series {
        // Series that share a name share an entry in the legend.
        let is_first = plot.series.iter().all(|series| series.name != *name);
        let series = Series::new(name, Colour::at(*colour), *mark, zip(x, y)).fit(AxisFit::Never);
        let series = Series { upper: upper.clone(), ..series };
        // Two points only say where a straight line runs, and are no readings.
        let on_hover = upper.is_empty() && (x.len() != 2 || *mark == Mark::LineDots);
        plot.add(if *background {
            series.background()
        } else {
            Series { on_hover, ..series.in_legend(is_first) }
        });
    }
    plot.summarised(&input.summary)
}
