use serde_json::{Value, json};

use crate::chart::kinds::{View, build};
use crate::chart::plot::{Fit, Plot};

fn plot(kind: &str, data: &Value) -> Plot {
    build(kind, data, View { channel: 1, iteration: None }).unwrap()
}

#[test]
fn stretches_lie_end_to_end_and_the_legend_gives_each_fit() {
    let rows = json!([[0, 0], [1, 2]]);
    let stretch = |t: [u32; 2]| json!({"t": t, "measured": rows, "model": null, "judge": rows});
    let fit = json!({"signals": ["a", "b"], "model": null, "judge": [0.5, 0.999], "horizon": 1});
    let plot = plot(
        "prediction",
        &json!({"fit": fit, "traces": {"prediction": [stretch([50, 51]), stretch([7, 9])]}}),
    );
    let names: Vec<_> = plot.series.iter().map(|series| series.name.as_str()).collect();
    assert_eq!(names, ["measured", "judge: 99% fit"]);
    let drawn = plot.series[0].points.iter().filter(|point| !point.1.is_nan());
    assert!(drawn.eq(&[(0.0, 1.0), (1.0, 2.0), (1.0, 1.0), (3.0, 2.0)]));
}

#[test]
fn a_law_that_diverges_does_not_set_the_scale() {
    let law = |last: f64| {
        let rows = json!([[0, 0], [1, last]]);
        let band = json!({"mid": rows, "low": rows, "high": rows});
        json!({"x": band, "u": band})
    };
    let response = json!({"t": [0, 1], "K": law(1e6), "controller": law(0.0)});
    let data = json!({"names": {"states": ["a", "b"], "inputs": ["u"]}, "traces": {"response": response}});
    let plot = plot("response", &data);
    let setters = plot.series.iter().filter(|series| series.fit == Fit::Always && !series.points.is_empty());
    assert!(setters.map(|series| &series.name).eq(["controller"]));
}
