//! What the judge expects of one signal or input after a knock, under K and under the controller.

use serde::Deserialize;

use super::chosen;
use crate::chart::kinds::{Names, Rows, View, peak, zip};
use crate::chart::plot::{Axis, Colour, Fit, Mark, Plot, Series, Spacing};
use crate::chart::text;

#[derive(Deserialize)]
pub(in crate::chart::kinds) struct Input {
    names: Names,
    fit: Option<Signals>,
    controller: Option<Signals>,
    traces: Traces,
}

#[derive(Deserialize)]
struct Signals {
    signals: Vec<String>,
}

#[derive(Deserialize)]
struct Traces {
    response: Option<Responses>,
}

#[derive(Deserialize)]
struct Responses {
    t: Vec<f64>,
    #[serde(rename = "K")]
    k: Option<Response>,
    controller: Option<Response>,
}

#[derive(Deserialize)]
struct Response {
    x: Band,
    u: Band,
}

#[derive(Deserialize)]
struct Band {
    mid: Rows,
    low: Rows,
    high: Rows,
}

pub(in crate::chart::kinds) fn signals(input: &Input, view: View) -> Plot {
    let logged = input.controller.as_ref().or(input.fit.as_ref());
    let names = logged.map_or(&input.names.states, |logged| &logged.signals);
    plot("Predicted response", input, names, |response| &response.x, view)
}

pub(in crate::chart::kinds) fn inputs(input: &Input, view: View) -> Plot {
    plot("Predicted input", input, &input.names.inputs, |response| &response.u, view)
}

fn plot(title: &str, input: &Input, names: &[String], band: fn(&Response) -> &Band, view: View) -> Plot {
    let (channel, name) = chosen(names, view);
    let mut plot = Plot::new(title, Axis::time(), Axis::new(name, Spacing::Linear).including(&[0.0]));
    let Some(Responses { t, k, controller }) = &input.traces.response else {
        return plot.summarised("There is no loop to predict.");
    };
    plot.channels = names.to_vec();
    let laws =
        [("K", Colour::LEARNED, Mark::Line, k), ("controller", Colour::Palette(2), Mark::Dashed, controller)];
    let laws = laws.into_iter().filter_map(|(law, colour, mark, response)| {
        let Band { mid, low, high } = band(response.as_ref()?);
        Some((law, colour, mark, mid.get(channel)?, low.get(channel)?, high.get(channel)?))
    });
    // The calmer law sets the scale, so that one that diverges leaves the chart.
    let calmest = laws.clone().map(|law| peak(law.3)).fold(f64::INFINITY, f64::min);
    let (mut lines, mut peaks) = (Vec::new(), Vec::new());
    for (law, colour, mark, mid, low, high) in laws {
        plot.add(
            Series::band(&format!("{law}, spread"), colour, zip(t, low), high.clone()).fit(Fit::Within(0.5)),
        );
        let fit = if peak(mid) > calmest { Fit::Within(2.0) } else { Fit::Always };
        lines.push(Series::new(law, colour, mark, zip(t, mid)).fit(fit));
        peaks.push(format!("{} under {law}", text::significant(peak(mid), 3)));
    }
    if lines.is_empty() {
        return plot.summarised("There is no loop to predict.");
    }
    plot.series.extend(lines);
    plot.add(Series::key("resamples", Colour::Muted, Mark::Band));
    plot.summarised(format!(
        "{name} against time, after a knock on the input. It reaches {}.",
        peaks.join(" and ")
    ))
}
