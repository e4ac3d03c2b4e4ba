//! Warnings that need no knowledge of the plant.

use super::confidence::{Bootstrap, FEWEST_DRAWS, LIKELY};
use crate::control::poles;
use crate::error::{Warning, WarningCode};
use crate::learn::adp::Run;
use crate::learn::methods::Averaging;
use crate::learn::options::{Method, Options};
use crate::learn::result::{Learned, Rank, Status};
use crate::learn::windows::{LinearSums, Model, Subsample};
use crate::numerics::linalg::Mat;

/// Least squares loses half of a double's digits at this condition number.
const ILL_CONDITIONED: f64 = 1e8;
/// Gains within this share of each other agree: near the optimum their costs differ by well under 1%.
pub(super) const AGREEMENT: f64 = 0.05;
/// Intervals are wide if they reach this share of the gain, at which its cost can be some percent off.
pub(super) const WIDE: f64 = 0.25;
pub(super) const MORE_DATA: &str = "Record more episodes, or use a stronger probe.";

fn more_data(options: &Options) -> &'static str {
    if options.log.is_some_and(|log| log.misfit) {
        "The log does not fit the learner's model, so more of it would not help."
    } else {
        MORE_DATA
    }
}

/// Names a setting of an experiment, which a log does not have.
fn setting(options: &Options, name: &str) -> String {
    if options.log.is_some() { String::new() } else { format!(" ({name})") }
}

pub(crate) fn blow_up(blown_up: usize, episodes: usize, options: &Options) -> Option<Warning> {
    (blown_up > 0).then(|| {
        let message = format!(
            "The state grows without bound in {blown_up} of {episodes} episodes, so one mode drowns the rest. \
             Record shorter episodes, or record under a stabilising gain{}.",
 setting(options, "recording_gain")
        );
        Warning::new(WarningCode::RolloutsBlowUp, message)
    })
}

/// Why the data do not determine a gain. `rows` is how many equations the method formed.
pub(crate) fn rank_deficient(
    rank: &Rank,
    rows: usize,
    subsample: &Subsample,
    feedback: Option<usize>,
    options: &Options,
) -> Warning {
    let method = options.method;
    let Rank { found, required, .. } = *rank;
    let layout = subsample.regression.layout;
    let silent = |c: usize| {
        !subsample.records.is_empty() && subsample.records.column(layout.opening().start + c).amax() == 0.0
    };
    let cause = if rows < required {
        let remedy = if method.averages() { "more windows in each episode" } else { "more windows" };
        format!("There are only {rows} usable windows. Record {remedy}, or make them shorter.")
    } else if let Some(input) = (0..layout.m).find(|j| silent(layout.n + j)) {
        format!(
            "Input {} never changes, so its effect cannot be seen. Add a probe{}.",
            input + 1,
            setting(options, "amplitude above 0")
        )
    } else if let Some(input) = feedback {
        format!(
            "Input {} is a linear function of the other signals, as under pure feedback with no probe, so its \
             effect cannot be told from the plant's own dynamics. Record again with an independent \
             probe added to it, such as a sum of many sinusoids.",
            input + 1
        )
    } else if let Some(state) = (0..layout.n).find(|&i| silent(i)) {
        format!("State {} never changes. Excite it, or leave it out.", state + 1)
    } else if method.suitability().projects {
        "The probe does not move the signals independently. Give it more sinusoids over a wider band, or give each \
         episode its own."
            .to_owned()
    } else if method.suitability().averaging == Averaging::Samples {
        "The mean trajectory is not rich enough. Give every episode the same probe, with more sinusoids."
            .to_owned()
    } else {
        "The signals do not vary independently. Use a probe with more sinusoids over a wider band, vary the \
         first state, or leave out a state that repeats the others."
            .to_owned()
    };
    Warning::new(
        WarningCode::RankDeficient,
        format!("The data determine only {found} of the {required} unknowns. {cause}"),
    )
}

/// A given first gain that the identified model shows not to stabilise the plant.
pub(crate) fn first_gain(k0: &Mat, model: &Model, sums: &LinearSums, seed: u32) -> Option<Warning> {
    let poles = poles(&model.closed_loop(k0))?;
    let fastest = poles.iter().map(|pole| pole.magnitude()).fold(0.0, f64::max);
    let worst = poles.first()?.re;
    let on_axis = worst.abs() <= 1e-7 * fastest;
    (on_axis || worst > 0.0 && Bootstrap::new(seed, 40).p_stable((sums, None), k0) < 0.2).then(|| {
        let place =
            if on_axis { "on the imaginary axis".to_owned() } else { format!("with real part {worst:.3}") };
        let message = format!(
            "The data show that K0 is destabilising: it leaves a pole {place}. Policy iteration needs a \
             stabilising first gain. Set K0 to \"search\"."
        );
        Warning::new(WarningCode::K0Destabilizing, message)
    })
}

/// An input whose effect on every state is within five standard errors of none.
pub(crate) fn weak_excitation(
    subsample: &Subsample,
    model: Option<&Model>,
    windows: usize,
    options: &Options,
) -> Option<Warning> {
    let n = subsample.regression.layout.n;
    // What a misfit leaves unexplained is no noise.
    let model = model.filter(|_| !options.log.is_some_and(|log| log.misfit));
    let unseen = subsample.fit.as_ref().zip(model).and_then(|(fit, model)| {
        let error = |i: usize, j: usize| (fit.noise[(i, i)] * fit.leverage[n + j] / windows as f64).sqrt();
        (0..model.b.ncols()).find(|&j| (0..n).all(|i| model.b[(i, j)].abs() < 5.0 * error(i, j)))
    });
    let message = format!(
        "The effect of input {} barely stands out from the noise. Feedback alone cannot show it: add a probe \
         to the input, or a stronger one, or record more.",
        unseen? + 1
    );
    Some(Warning::new(WarningCode::WeakExcitation, message))
}

/// A large condition number only bounds how far errors can move the gain `k`. The intervals and the cross-check
/// measure that, so it is no cause for alarm if they show the gain to be accurate.
pub(crate) fn ill_conditioned(learned: &Learned, k: Option<&Mat>) -> Option<Warning> {
    let condition = learned.rank.condition.filter(|&condition| condition > ILL_CONDITIONED)?;
    let spread = learned.confidence.as_ref().zip(k).map(|(confidence, k)| confidence.half_width() / k.norm());
    let difference = learned.cross_check.as_ref().map(|check| check.difference);
    let is_accurate =
        spread.into_iter().chain(difference).reduce(f64::max).is_some_and(|error| error <= AGREEMENT);
    let is_said = learned.warnings.iter().any(|warning| warning.is(WarningCode::WeakExcitation));
    let message = format!(
        "The data matrix has condition number {condition:.0e}, so small errors can move the gain far. \
         Use a stronger probe with more sinusoids, or vary the first state."
    );
    (!is_accurate && !is_said).then(|| Warning::new(WarningCode::WeakExcitation, message))
}

pub(crate) fn ending(run: &Run, options: &Options) -> Option<Warning> {
    let (steps, more_data) = (run.iterates.len(), more_data(options));
    match run.status {
        Status::MaxIterations => Some(Warning::new(
            WarningCode::NotConverged,
            format!(
                "P still changed by {:.1e} at iteration {steps}. If that figure is falling, raise \
                 max_iterations. If not, the data are too noisy for this tolerance. {more_data}",
                run.iterates.last()?.change
            ),
        )),
        Status::Diverged => Some(Warning::new(
            WarningCode::Diverged,
            format!(
                "The iteration broke down after {steps} steps. Check that K0 stabilises the plant. {more_data}"
            ),
        )),
        _ => None,
    }
}

/// What speaks against the gain `k` of a finished run. `is_unstable` is on the identified model. `failed` is the
/// share of resamples with no gain. `better` is a method that should do better on these data.
pub(crate) fn of_gain(
    learned: &Learned,
    k: &Mat,
    is_unstable: bool,
    failed: f64,
    options: &Options,
    better: Option<Method>,
) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let is_log = options.log.is_some();
    let mut warn =
        |code, message: &str| warnings.push(remedied(Warning::new(code, message), better, options));
    if let Some(confidence) = &learned.confidence {
        let spread = confidence.half_width() / k.norm();
        if failed > 0.05 {
            let share = 100.0 * failed;
            let message = format!(
                "{share:.0}% of the resamples gave no gain, so the true intervals are wider than those shown."
            );
            warn(WarningCode::WideIntervals, &message);
        } else if spread > WIDE {
            let message = format!("The 95% intervals reach ±{:.0}% of the gain.", 100.0 * spread);
            warn(WarningCode::WideIntervals, &message);
        }
        if confidence.p_stable < LIKELY && !is_log {
            let share = (100.0 * confidence.p_stable).floor();
            let message = format!(
                "The gain stabilises only {share}% of the models that fit the data. Do not apply it."
            );
            warn(WarningCode::LowPStable, &message);
        }
        return warnings;
    }
    if options.resamples >= FEWEST_DRAWS {
        warn(
            WarningCode::NoConfidence,
            "The data are too few or too noisy to resample, so there are no intervals.",
        );
    }
    if !is_log && is_unstable {
        warn(
            WarningCode::LikelyUnstable,
            "The gain destabilises the model that fits the data best. Do not apply it.",
        );
    }
    if (1..FEWEST_DRAWS).contains(&options.resamples) {
        let message = format!(
            "A 95% interval takes at least {FEWEST_DRAWS} resamples, so there are none. Raise resamples."
        );
        warnings.insert(0, Warning::new(WarningCode::NoConfidence, message));
    }
    warnings
}

/// If the gain `k` is further from its cross-check than its intervals explain.
pub(crate) fn disagreement(
    learned: &Learned,
    k: &Mat,
    options: &Options,
    better: Option<Method>,
) -> Option<Warning> {
    let spread = learned.confidence.as_ref().map_or(0.0, |confidence| confidence.half_width() / k.norm());
    let check = learned.cross_check.as_ref().filter(|check| check.difference > AGREEMENT.max(spread))?;
    let share = 100.0 * check.difference.min(1e6);
    let message = format!("The gain differs by {share:.0}% from that of an identified model.");
    Some(remedied(Warning::new(WarningCode::MethodsDisagree, message), better, options))
}

fn remedied(warning: Warning, better: Option<Method>, options: &Options) -> Warning {
    match better {
        Some(method) => warning.advising(method.key()),
        None => warning.and(more_data(options)),
    }
}

pub(crate) fn indefinite(options: &Options) -> Warning {
    let more_data = more_data(options);
    let message = format!(
        "P is not positive semidefinite, so it is not a true cost: noise has spoilt the estimate, or the \
         gain does not stabilise the plant. {more_data}"
    );
    Warning::new(WarningCode::PNotPsd, message)
}
