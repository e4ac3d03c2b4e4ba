//! Columns of a log, before anything is learned from them.

use serde::Deserialize;

use super::{MAX_NAMED, View, all_or_one, zip};
use crate::chart::plot::{Axis, Colour, Mark, Plot, Series, Spacing};
use crate::chart::text;

#[derive(Deserialize)]
pub(super) struct Input {
    names: Vec<String>,
    t: Vec<Option<f64>>,
    y: Vec<Vec<Option<f64>>>,
    x_label: Option<String>,
}

fn with_gaps(values: &[Option<f64>]) -> Vec<f64> {
    values.iter().map(|value| value.unwrap_or(f64::NAN)).collect()
}

pub(super) fn plot(input: &Input, view: View) -> Plot {
    let (channels, shown) = all_or_one(&input.names, view);
    let x = input.x_label.as_ref().map_or(Axis::time(), |label| Axis::new(label, Spacing::Linear));
    let label = if shown.len() == 1 { &input.names[shown.start] } else { "value" };
    let mut plot = Plot::new("Signals", x, Axis::new(label, Spacing::Linear));
    if input.t.is_empty() || input.y.is_empty() {
        return plot.summarised("There are no samples to show.");
    }
    plot.channels = channels;
    let (t, count) = (with_gaps(&input.t), shown.len());
    for channel in shown {
        let Some(values) = input.y.get(channel) else {
            continue;
        };
        let points = zip(&t, &with_gaps(values));
        let series = Series::new(&input.names[channel], Colour::Palette(channel), Mark::Line, points);
        plot.add(series.in_legend(count <= MAX_NAMED));
    }
    let (signals, samples) = (text::count(count, "signal"), text::count(t.len(), "sample"));
    plot.summarised(format!("{signals}, drawn at {samples}."))
}
