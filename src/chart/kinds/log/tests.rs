use serde_json::{Value, json};

use crate::chart::kinds::{View, build};
use crate::chart::plot::{AxisFit, Plot};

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
    assert_eq!(names, ["measured", "identified model: 99% fit"]);
    let drawn = plot.series[0].points.iter().filter(|point| !point.1.is_nan());
    assert!(drawn.eq(&[(0.0, 1.0), (1.0, 2.0), (1.0, 1.0), (3.0, 2.0)]));
}

#[test]
fn a_plausible_plant_that_diverges_does_not_set_the_scale() {
    let band = json!({"mid": [[0, 1], [0, 2]], "low": [[0, -10], [0, 0]], "high": [[0, 10], [0, 3]]});
    let step = json!({"signal": 1, "input": null, "size": 2, "t": [0, 1], "x": band, "u": band});
    // The stepped signal leads the choices, so the second choice is the first signal.
    let plot = plot("step", &json!({"signals": ["a", "b"], "inputs": ["u"], "period": 1, "step": step}));
    let setters =
        plot.series.iter().filter(|series| series.fit == AxisFit::Always && !series.points.is_empty());
    assert!(setters.map(|series| &series.points).eq([&[(0.0, 0.0), (1.0, 1.0)]]));
    assert_eq!(plot.channels, ["b", "a"]);
}

#[test]
fn margins_are_marked_where_the_loop_crosses() {
    let data = json!({
        "frequency": [1, 2, 4, 8], "gain": [[10, -10, -20, -30]], "phase": [[-100, -140, -180, -220]],
        "margins": {"gain_low": 0, "gain_high": 10, "phase": 60, "crossover": 1.5},
    });
    let mark = |kind| plot(kind, &data).series.pop().map(|series| (series.name, series.points)).unwrap();
    assert_eq!(mark("loop_gain"), ("gain margin 20 dB".into(), vec![(4.0, 0.0), (4.0, -20.0)]));
    assert_eq!(mark("loop_phase"), ("phase margin 60°".into(), vec![(1.5, -180.0), (1.5, -120.0)]));
}
