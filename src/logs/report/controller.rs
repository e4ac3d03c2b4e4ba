//! The controller in the log's units. It was designed on signals that were scaled to unit size.

use super::result::{Controller, ControllerPoint, OperatingPoint};
use crate::logs::design::{AssessedLoops, Servo};
use crate::logs::verdict::Verdict;
use crate::numerics::linalg::{Mat, build, to_rows};

/// `names` are those of the model's outputs.
pub(super) fn controller(
    loops: &AssessedLoops,
    verdict: Verdict,
    names: &[String],
    point: Option<&OperatingPoint>,
) -> Option<Controller> {
    let (plants, designed) = (loops.plants.as_ref()?, loops.controller.as_ref()?);
    let Servo { compensator, initial_state, anti_windup, feedforward } = &designed.servo;
    let p = plants.identified.signals;
    let (state, signal, input) =
        (&|_| 1.0, &|i| plants.identified.unit(i), &|j| plants.identified.unit(p + j));
    let scaled = |m: &Mat, rows: &dyn Fn(usize) -> f64, columns: &dyn Fn(usize) -> f64| {
        to_rows(&build(m.nrows(), m.ncols(), &|i, j| m[(i, j)] * rows(i) / columns(j)))
    };
    let level = |signal: usize| {
        point
            .zip(plants.identified.states.iter().position(|state| state.signal == signal))
            .map_or(0.0, |(point, state)| point.x[state])
    };
    Some(Controller {
        period: plants.period,
        signals: names.to_vec(),
        a: to_rows(&compensator.a),
        b: scaled(&compensator.b, state, signal),
        c: scaled(&compensator.c, input, state),
        d: scaled(&compensator.d, input, signal),
        anti_windup: scaled(anti_windup, state, input),
        start: scaled(initial_state, state, signal),
        feedforward: scaled(feedforward, input, signal),
        integral: loops.specification.integrated.iter().map(|&signal| names[signal].clone()).collect(),
        operating_point: ControllerPoint {
            y: (0..p).map(level).collect(),
            u: point.map_or(vec![0.0; plants.identified.runs.inputs], |point| point.u.clone()),
        },
        cost_factor: designed.cost_factor,
        p_stable: designed.assessment.p_stable(),
        margins: designed.assessment.margins,
        verdict,
    })
}
