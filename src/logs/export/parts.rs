//! The parts of a result that code is written from. JS fills them from plain data, so no size is trusted.

use crate::error::Error;
use crate::logs::design::Margins;
use crate::logs::verdict::{Level, Verdict};
use crate::logs::{ControllerPoint, LinearModel, LogResult, OperatingPoint};
use crate::numerics::linalg::Matrix;
use crate::samples::Names;

pub(crate) struct Source {
    pub names: Names,
    /// The logged signals, if the result lists them.
    pub signals: Option<Vec<String>>,
    pub operating_point: Option<OperatingPoint>,
    pub controller: Option<Controller>,
    pub gain: Option<Gain>,
    pub plant: Option<Plant>,
    pub model: Option<LinearModel>,
    /// The seconds that `model` leaves out.
    pub delays: Vec<f64>,
}

/// How a loop is run, and how it was judged.
pub(crate) struct Loop {
    pub period: f64,
    pub margins: Option<Margins>,
    pub level: String,
    pub message: String,
}

pub(crate) struct Controller {
    pub judged: Loop,
    pub a: Matrix,
    pub b: Matrix,
    pub c: Matrix,
    pub d: Matrix,
    pub anti_windup: Matrix,
    pub start: Matrix,
    pub feedforward: Matrix,
    pub integral: Vec<String>,
    pub operating_point: ControllerPoint,
}

pub(crate) struct Gain {
    pub judged: Loop,
    pub k: Matrix,
    pub filter_pole: Option<f64>,
}

pub(crate) struct Plant {
    pub period: f64,
    pub delay: Vec<f64>,
    pub a: Matrix,
    pub b: Matrix,
    pub c: Matrix,
}

/// The error for data that `learn_from_data` cannot have returned.
pub(crate) fn not_a_result(cause: &str) -> Error {
    Error::config("result", format!("{cause} Pass a result of learn_from_data, as it was returned."))
}

impl Loop {
    fn new(period: f64, margins: Option<Margins>, verdict: &Verdict) -> Self {
        let level = match verdict.level {
            Level::Good => "good",
            Level::Caution => "caution",
            Level::Bad => "bad",
        };
        Self { period, margins, level: level.to_owned(), message: verdict.message.clone() }
    }
}

impl Source {
    pub(super) fn of(result: &LogResult) -> Self {
        let LogResult { config, names, controller, fit, .. } = result;
        let signals = controller.as_ref().map(|own| &own.signals).or(fit.as_ref().map(|fit| &fit.signals));
        Self {
            names: names.clone(),
            signals: signals.cloned(),
            operating_point: result.operating_point.clone(),
            controller: controller.clone().map(|own| Controller {
                judged: Loop::new(own.period, own.margins, &own.verdict),
                a: own.a,
                b: own.b,
                c: own.c,
                d: own.d,
                anti_windup: own.anti_windup,
                start: own.start,
                feedforward: own.feedforward,
                integral: own.integral,
                operating_point: own.operating_point,
            }),
            gain: result.learned.k.clone().zip(config.period).map(|(k, period)| Gain {
                judged: Loop::new(period, result.margins, &result.verdict),
                k,
                filter_pole: result.rate_filter.map(|filter| filter.pole),
            }),
            plant: result.plant.clone().map(|own| Plant {
                period: own.period,
                delay: own.delay,
                a: own.a,
                b: own.b,
                c: own.c,
            }),
            model: result.model.clone(),
            delays: config.delays.clone().unwrap_or_else(|| config.delay.into_iter().collect()),
        }
    }
}
