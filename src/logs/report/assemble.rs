//! The one place that builds a [`LogResult`].

use super::controller::controller;
use super::fit::Predictions;
use super::operating_point::{equilibrium, with_rates_at_zero};
use super::plant::identified_plant;
use super::result::{LinearModel, LogResult, LogSummary, LogTraces, RateFilter};
use crate::error::{Warning, WarningCode, quoted};
use crate::learn::{Confidence, Learned};
use crate::logs::design::{
    AssessedLoops, Specification, bode, gain_servo, impulse_responses, step_responses,
};
use crate::logs::gain::{LearnedGain, LearnerData};
use crate::logs::identify::{Identification, Timing};
use crate::logs::options::{shortest_hold, with_input_delays};
use crate::logs::prepare::clean::Cleaned;
use crate::logs::verdict::Verdicts;
use crate::numerics::decimal::{Rounded, show};
use crate::numerics::linalg::to_rows;
use crate::samples::{Column, Names};
use crate::settings::{LogOptions, write_learner};

pub(crate) fn assemble(
    cleaned: &Cleaned,
    identification: &Identification,
    data: &LearnerData,
    predictions: &Predictions,
    gain: LearnedGain,
    loops: &AssessedLoops,
    verdicts: Verdicts,
) -> LogResult {
    let (log, names, step) = (&cleaned.log, &identification.signal_names, data.shape.step);
    let used = options_used(&gain, &data.timing, &loops.specification, names);
    let config = cleaned.reading.clone().or(used);
    let point = equilibrium(identification, data, gain.direct_model.as_ref());
    let (fit, prediction) = predictions.fits.get(usize::from(gain.is_indirect)).cloned().unzip();

    // Intervals would vouch for a stability that was never tried, so they go if K was not assessed.
    let assessment = loops.gain_assessment.as_ref();
    let is_untried = gain.report.confidence.is_some() && assessment.is_none();
    let confidence = gain.report.confidence.zip(assessment);
    let confidence = confidence.map(|(intervals, assessment)| Confidence {
        p_stable: assessment.p_stable_without_resonances,
        ..intervals
    });
    let mut warnings = verdicts.stability_warnings;
    warnings.extend(gain.report.warnings);
    warnings.extend(is_untried.then(untried_warning));
    warnings.extend(verdicts.log_warnings);
    warnings.extend(delay_warning(&data.timing.delays, step, &log.input_names));
    warnings.extend(point.is_some().then(offset_warning));

    let (plants, designed) = (loops.plants.as_ref(), loops.controller.as_ref());
    let compensators =
        [loops.gain_compensator.as_ref(), designed.map(|designed| &designed.servo.compensator)];
    let prefers_gain = verdicts.controller.as_ref().is_none_or(|other| verdicts.gain.level < other.level);
    let preferred_gain = loops.gain_compensator.as_ref().filter(|_| prefers_gain);
    LogResult {
        config,
        names: Names { states: log.state_names.clone(), inputs: log.input_names.clone() },
        data: LogSummary {
            rows: log.rows,
            episodes: log.starts.len(),
            step,
            windows: gain.windows,
            dropped_windows: gain.dropped_windows,
        },
        learned: Learned { confidence, warnings, ..gain.report },
        verdict: verdicts.gain,
        margins: assessment.and_then(|assessment| assessment.margins),
        model: gain.model.map(|(a, b)| LinearModel { a: to_rows(&a), b: to_rows(&b) }),
        plant: identification.identified.as_ref().and_then(identified_plant),
        next_probe: verdicts.next_probe,
        fit,
        controller: verdicts.controller.and_then(|verdict| controller(loops, verdict, names, point.as_ref())),
        rate_filter: loops.filter_pole.map(|pole| RateFilter { pole }),
        operating_point: point.map(|point| with_rates_at_zero(identification, point)),
        traces: LogTraces {
            rollouts: cleaned.rollouts.clone(),
            prediction: prediction.unwrap_or_default(),
            whole_run: predictions.whole_run.clone(),
            response: plants.and_then(|plants| impulse_responses(plants, compensators)),
            steps: plants.and_then(|plants| step_responses(plants, &designed?.servo)),
            gain_steps: plants
                .and_then(|plants| step_responses(plants, &gain_servo(plants, preferred_gain?)?)),
            bode: plants.and_then(|plants| bode(plants, compensators)),
        },
    }
}

/// The options that give this run again, but for those of reading. `names` are those of the model's outputs.
fn options_used(
    LearnedGain { options, shape, .. }: &LearnedGain,
    timing: &Timing,
    Specification { period, integrated }: &Specification,
    names: &[String],
) -> LogOptions {
    let integral: Vec<_> = integrated.iter().map(|&signal| Column::from(names[signal].as_str())).collect();
    with_input_delays(write_learner(options), &timing.delays)
        .window(shape.step * shape.steps as f64)
        .input_held(shortest_hold(timing.held.clone()))
        .period(*period)
        .integral(integral)
}

fn untried_warning() -> Warning {
    let message = "The log gives no model to try the loop on, so there is no p_stable.";
    Warning::new(WarningCode::NoConfidence, message)
}

fn offset_warning() -> Warning {
    Warning::new(
        WarningCode::Offset,
        "The data lie about an operating point (x*, u*) other than zero. Apply u = u* − K(x − x*), with \
         the values in operating_point.",
    )
}

fn delay_warning(delays: &[f64], step: f64, inputs: &[String]) -> Option<Warning> {
    let late = |delay: f64| {
        format!(
            "acts {} s late, which is {} steps",
            Rounded(delay),
            show((100.0 * delay / step).round() / 100.0)
        )
    };
    let found = if delays.iter().all(|&delay| delay == delays[0]) {
        format!("The input {}", late(delays[0]))
    } else {
        inputs
            .iter()
            .zip(delays)
            .map(|(input, &delay)| format!("{} {}", quoted(input), late(delay)))
            .collect::<Vec<_>>()
            .join("; ")
    };
    let message = format!("{found}. K was learned with that taken out, and judged with it in.");
    delays.iter().any(|&delay| delay > 0.0).then(|| Warning::new(WarningCode::InputDelay, message))
}
