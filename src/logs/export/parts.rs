//! The parts of a [`LogResult`] that code is written from, in the shape that the result has in JavaScript.
//!
//! JavaScript hands a result back as plain data, which may have been edited. So nothing here is known to be finite,
//! and no two sizes are known to agree: [`super::substitutions`] checks what it uses.

use serde::Deserialize;

use crate::error::Error;
use crate::logs::LogResult;
use crate::logs::design::Margins;
use crate::logs::verdict::{Level, Verdict};
use crate::numerics::linalg::Matrix;

#[derive(Deserialize)]
pub(crate) struct ResultParts {
    pub names: NameParts,
    pub controller: Option<ControllerParts>,
    pub fit: Option<FitParts>,
    pub operating_point: Option<StatePointParts>,
    pub plant: Option<PlantParts>,
    pub model: Option<ModelParts>,
    /// `None` if the result has no K.
    #[serde(skip)]
    pub gain: Option<GainParts>,
    /// The input delays that `model` leaves out, in seconds: one for all inputs, or one for each.
    #[serde(skip)]
    pub delays: Vec<f64>,
}

#[derive(Deserialize)]
pub(crate) struct NameParts {
    pub states: Vec<String>,
    pub inputs: Vec<String>,
}

#[derive(Deserialize)]
pub(crate) struct ControllerParts {
    pub signals: Vec<String>,
    pub period: f64,
    pub margins: Option<MarginParts>,
    pub verdict: VerdictParts,
    #[serde(rename = "A")]
    pub a: Matrix,
    #[serde(rename = "B")]
    pub b: Matrix,
    #[serde(rename = "C")]
    pub c: Matrix,
    #[serde(rename = "D")]
    pub d: Matrix,
    pub anti_windup: Matrix,
    pub start: Matrix,
    pub feedforward: Matrix,
    pub integral: Vec<String>,
    pub operating_point: SignalPointParts,
}

/// K and how it was judged. These fields stand at the top level of a result.
#[derive(Deserialize)]
pub(crate) struct GainParts {
    pub config: ConfigParts,
    pub margins: Option<MarginParts>,
    pub verdict: VerdictParts,
    #[serde(rename = "K")]
    pub k: Matrix,
    pub rate_filter: Option<RateFilterParts>,
}

#[derive(Deserialize)]
pub(crate) struct PlantParts {
    pub period: f64,
    pub delay: Vec<f64>,
    #[serde(rename = "A")]
    pub a: Matrix,
    #[serde(rename = "B")]
    pub b: Matrix,
    #[serde(rename = "C")]
    pub c: Matrix,
}

#[derive(Deserialize)]
pub(crate) struct ModelParts {
    #[serde(rename = "A")]
    pub a: Matrix,
    #[serde(rename = "B")]
    pub b: Matrix,
}

#[derive(Clone, Copy, Deserialize)]
pub(crate) struct MarginParts {
    pub gain_low: f64,
    pub gain_high: f64,
    pub delay: f64,
    pub phase: f64,
    pub disk: f64,
    pub crossover: Option<f64>,
}

#[derive(Deserialize)]
pub(crate) struct VerdictParts {
    pub level: String,
    pub message: String,
}

/// The operating point, in K's states.
#[derive(Deserialize)]
pub(crate) struct StatePointParts {
    pub x: Vec<f64>,
    pub u: Vec<f64>,
}

/// The operating point, in the logged signals.
#[derive(Deserialize)]
pub(crate) struct SignalPointParts {
    pub y: Vec<f64>,
    pub u: Vec<f64>,
}

#[derive(Deserialize)]
pub(crate) struct FitParts {
    pub signals: Vec<String>,
}

#[derive(Deserialize)]
pub(crate) struct ConfigParts {
    pub period: f64,
}

#[derive(Deserialize)]
pub(crate) struct RateFilterParts {
    pub pole: f64,
}

/// The error for data that `learn_from_data` cannot have returned.
pub(crate) fn not_a_result(cause: &str) -> Error {
    Error::config("result", format!("{cause} Pass a result of learn_from_data, as it was returned."))
}

impl ResultParts {
    pub(super) fn of(result: &LogResult) -> Self {
        let LogResult { config, names, .. } = result;
        Self {
            names: NameParts { states: names.states.clone(), inputs: names.inputs.clone() },
            controller: result.controller.clone().map(|controller| ControllerParts {
                signals: controller.signals,
                period: controller.period,
                margins: controller.margins.map(MarginParts::of),
                verdict: VerdictParts::of(&controller.verdict),
                a: controller.a,
                b: controller.b,
                c: controller.c,
                d: controller.d,
                anti_windup: controller.anti_windup,
                start: controller.start,
                feedforward: controller.feedforward,
                integral: controller.integral,
                operating_point: SignalPointParts {
                    y: controller.operating_point.y,
                    u: controller.operating_point.u,
                },
            }),
            fit: result.fit.as_ref().map(|fit| FitParts { signals: fit.signals.clone() }),
            operating_point: result.operating_point.clone().map(|at| StatePointParts { x: at.x, u: at.u }),
            plant: result.plant.clone().map(|plant| PlantParts {
                period: plant.period,
                delay: plant.delay,
                a: plant.a,
                b: plant.b,
                c: plant.c,
            }),
            model: result.model.clone().map(|model| ModelParts { a: model.a, b: model.b }),
            gain: result.learned.k.clone().zip(config.period).map(|(k, period)| GainParts {
                config: ConfigParts { period },
                margins: result.margins.map(MarginParts::of),
                verdict: VerdictParts::of(&result.verdict),
                k,
                rate_filter: result.rate_filter.map(|filter| RateFilterParts { pole: filter.pole }),
            }),
            delays: config.delays.clone().unwrap_or_else(|| config.delay.into_iter().collect()),
        }
    }

    /// The names of the logged signals, if the result lists them.
    pub(super) fn listed_signals(&self) -> Option<&Vec<String>> {
        let of_controller = self.controller.as_ref().map(|controller| &controller.signals);
        of_controller.or(self.fit.as_ref().map(|fit| &fit.signals))
    }
}

impl MarginParts {
    fn of(Margins { gain_low, gain_high, delay, phase, disk, crossover }: Margins) -> Self {
        Self { gain_low, gain_high, delay, phase, disk, crossover }
    }
}

impl VerdictParts {
    fn of(verdict: &Verdict) -> Self {
        let level = match verdict.level {
            Level::Good => "good",
            Level::Caution => "caution",
            Level::Bad => "bad",
        };
        Self { level: level.to_owned(), message: verdict.message.clone() }
    }
}
