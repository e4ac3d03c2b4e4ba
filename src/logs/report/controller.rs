//! The controller in the log's units. It was designed on signals that were scaled to unit size.

use super::result::{Controller, ControllerPoint, OperatingPoint};
use crate::logs::design::{Loops, Servo};
use crate::logs::verdict::Verdict;
use crate::numerics::linalg::{Mat, build, to_rows};

/// `names` are those of the model's outputs.
pub(super) fn controller(
    loops: &Loops,
    verdict: Verdict,
    names: &[String],
    point: Option<&OperatingPoint>,
) -> Option<Controller> {
    let (bench, designed) = (loops.bench.as_ref()?, loops.controller.as_ref()?);
    let Servo { law, start, anti_windup, feedforward } = &designed.servo;
    let p = bench.log.signals;
    let (state, signal, input) = (&|_| 1.0, &|i| bench.log.unit(i), &|j| bench.log.unit(p + j));
    let scaled = |m: &Mat, rows: &dyn Fn(usize) -> f64, columns: &dyn Fn(usize) -> f64| {
        to_rows(&build(m.nrows(), m.ncols(), &|i, j| m[(i, j)] * rows(i) / columns(j)))
    };
    let level = |signal: usize| {
        point
            .zip(bench.log.states.iter().position(|state| state.signal == signal))
            .map_or(0.0, |(point, state)| point.x[state])
    };
    Some(Controller {
        period: bench.period,
        signals: names.to_vec(),
        a: to_rows(&law.a),
        b: scaled(&law.b, state, signal),
        c: scaled(&law.c, input, state),
        d: scaled(&law.d, input, signal),
        anti_windup: scaled(anti_windup, state, input),
        start: scaled(start, state, signal),
        feedforward: scaled(feedforward, input, signal),
        integral: loops.specification.integrated.iter().map(|&signal| names[signal].clone()).collect(),
        operating_point: ControllerPoint {
            y: (0..p).map(level).collect(),
            u: point.map_or(vec![0.0; bench.log.runs.inputs], |point| point.u.clone()),
        },
        cost_factor: designed.cost_factor,
        p_stable: designed.trial.p_stable(),
        margins: designed.trial.margins,
        verdict,
    })
}
