//! From a source of samples to a gain, with an account of how far to trust it.

use super::adp::{Equations, Resampler, Run, is_semidefinite};
use super::assess::advice;
use super::assess::colour::{self, Yardstick};
use super::assess::confidence::{Bootstrap, Solver, is_stable};
use super::assess::feedback::pure_feedback;
use super::evidence::Evidence;
use super::methods::{identified_run, ignores_state_noise, optimum};
use super::options::{Method, Options};
use super::projection::Projection;
use super::result::{Confidence, CrossCheck, Iteration, Learned, Rank, Status};
use super::windows::Model;
use crate::error::Warning;
use crate::numerics::linalg::{Mat, to_rows};
use crate::samples::Source;

/// The report, and what the callers need beside it.
#[cfg_attr(not(feature = "logs"), expect(dead_code, reason = "only logs read the last four fields"))]
pub(crate) struct Outcome {
    pub learned: Learned,
    pub run: Run,
    pub k0: Option<Mat>,
    /// The rows of a method that Theorem 3 bounds, before compression.
    pub equations: Option<Equations>,
    pub model: Option<Model>,
    /// Whether the noise was seen to grow with the state. An identified model's gain is then wrong, however
    /// well the model fits. Only methods with instruments say.
    pub state_noise: bool,
    /// Whether the disturbance has memory that biases past instruments. `model` is then from refined IV.
    pub is_coloured: bool,
    /// How badly that model fits the probe's part of the recording, where that was tested.
    pub sargan: Option<f64>,
    pub windows: usize,
    pub dropped_windows: usize,
}

#[cfg(feature = "logs")]
impl Outcome {
    /// Whether `model` is from refined IV, and the probe finds no fault with it.
    pub fn is_refined(&self) -> bool {
        let is_confounded = |warning: &Warning| warning.is(crate::error::WarningCode::ConfoundedDisturbance);
        self.is_coloured && !self.learned.warnings.iter().any(is_confounded)
    }
}

/// The gain alone, with no account of how far to trust it.
pub(crate) fn learn(source: &mut dyn Source, options: &Options) -> Outcome {
    let options = Options { is_assessed: false, ..options.clone() };
    Evidence::gather(source, &options, &mut |_| {}).solve(&options)
}

/// The same for `identified`, with no look for noise that grows with the state.
#[cfg(feature = "logs")]
pub(crate) fn identify(source: &mut dyn Source, options: &Options) -> Outcome {
    let options = Options { method: Method::Identified, resamples: 0, ..options.clone() };
    Evidence::without_state_noise(source, &options).solve(&options)
}

impl Evidence {
    /// `options` are those that it was gathered for. `progress` gets the share of the resamples that is done.
    pub fn conclude(&self, options: &Options, progress: &mut dyn FnMut(f64)) -> Outcome {
        self.assess(self.solve(options), options, progress)
    }

    /// The gain and its cross-check, as yet without intervals.
    pub fn solve(&self, options: &Options) -> Outcome {
        let (Self { subsample, adp, used, .. }, linear) = (self, self.linear());
        let mut warnings = Vec::new();
        let state_noise = subsample.state_noise.is_some() && options.method.suitability().instruments;
        let rank = self.rank(options, &mut warnings);
        let model = linear.model(&|_| 1.0).filter(|_| rank.is_full());
        let optimum = model.as_ref().map(|model| optimum(model, &options.cost));
        let baseline = optimum.iter().flatten().next();
        let ignores_noise = state_noise && rank.is_full() && options.method != Method::Instrumented;
        warnings.extend(ignores_noise.then(ignores_state_noise));
        let (k0, run) = match adp {
            _ if !rank.is_full() => (None, Run::without_iterates(Status::RankDeficient)),
            Some(adp) => {
                if let Some((k0, model)) = options.k0.as_ref().zip(model.as_ref()) {
                    warnings.extend(advice::first_gain(k0, model, linear, options.seed));
                }
                let (k0, run) = adp.run(options, &subsample.scales, self.window, baseline);
                warnings.extend(advice::ending(&run, options));
                (Some(k0), run)
            }
            None => (None, identified_run(optimum.as_ref(), &mut warnings)),
        };
        warnings.extend(advice::weak_excitation(subsample, model.as_ref(), *used, options));

        let mut learned = report(&run, k0.as_ref(), rank, warnings);
        if let Some(answer) = run.answer() {
            if let Some(adp) = adp {
                adp.rows.report(adp, &options.cost, &run, &mut learned);
                learned.cross_check = baseline.map(|other| CrossCheck::new(&answer.k, &other.k));
            }
            if !is_semidefinite(&answer.p, &subsample.scales) {
                learned.warnings.push(advice::indefinite(options));
            }
        }
        let equations =
            adp.as_ref().filter(|_| options.method.suitability().bounded).map(|adp| adp.equations.clone());
        Outcome {
            learned,
            run,
            k0,
            equations,
            model,
            state_noise,
            is_coloured: self.is_coloured,
            sargan: self.projection.as_ref().and_then(Projection::least_sargan),
            windows: *used,
            dropped_windows: self.dropped,
        }
    }

    /// The rank condition, with a warning if it fails.
    fn rank(&self, options: &Options, warnings: &mut Vec<Warning>) -> Rank {
        let (Self { subsample, adp, .. }, linear) = (self, self.linear());
        let projection = self.projection.as_ref().filter(|_| options.method.suitability().projects);
        let used = projection.map_or(self.used, |projection| projection.windows);
        // The rank, the unknowns that each input brings, and the rows.
        let (mut rank, per_input, rows) = match adp {
            Some(adp) => (
                adp.compressed.rank(),
                linear.regression.layout.n,
                if options.method.averages() { adp.equations.d_xx.nrows() } else { used },
            ),
            None => (linear.regression.rank(&linear.moments.total(&|_| 1.0)), 1, used),
        };
        let feedback = options.log.map_or_else(|| pure_feedback(subsample), |log| log.feedback);
        if feedback.is_some() && rank.is_full() {
            // That input's columns are independent only through noise.
            rank.found -= per_input;
            rank.condition = None;
        }
        if !rank.is_full() {
            warnings.push(advice::rank_deficient(&rank, rows, subsample, feedback, options));
        }
        rank
    }

    /// Adds the intervals to what [`Self::solve`] gave, and the warnings that rest on them.
    pub fn assess(&self, mut outcome: Outcome, options: &Options, progress: &mut dyn FnMut(f64)) -> Outcome {
        let Outcome { learned, run, model, state_noise, .. } = &mut outcome;
        let yardstick = self.projection.as_ref().and_then(|projection| Yardstick::new(projection, options));
        let (k, yardstick) = (run.answer().map(|answer| &answer.k), yardstick.as_ref());
        if let Some(k) = k {
            let (confidence, failed) = self.resample(options, k, progress).unzip();
            learned.confidence = confidence;
            let noise = self.subsample.state_noise.as_ref();
            let is_unstable =
                model.as_ref().is_some_and(|model| !is_stable(&model.closed_loop(k), noise, 0.0));
            // Under noise that grows with the state, the cross-check is the worse gain.
            let has_rival = learned.cross_check.is_some() && !*state_noise;
            let better = self.better_method(k, yardstick, options).filter(|_| has_rival);
            let doubts = advice::of_gain(learned, k, is_unstable, failed.unwrap_or(0.0), options, better);
            learned.warnings.extend(doubts);
            learned.warnings.extend(advice::disagreement(learned, k, options, better).filter(|_| has_rival));
        }
        if learned.status != Status::RankDeficient {
            let warnings = self.of_colour(k, yardstick, learned.confidence.is_some(), options);
            learned.warnings.splice(..0, warnings.into_iter().flatten());
        }
        learned.warnings.extend(advice::ill_conditioned(learned, k));
        // Growth does no harm in itself, as in a chain of integrators. It is the likely cause of any other trouble.
        if !learned.warnings.is_empty() {
            learned.warnings.splice(..0, advice::blow_up(self.blown_up, self.episodes, options));
        }
        outcome
    }

    /// The method that gives the cross-check's gain, unless the gain `k` may be as good. Under a disturbance with
    /// memory, `projected` gives it with no model.
    fn better_method(&self, k: &Mat, yardstick: Option<&Yardstick>, options: &Options) -> Option<Method> {
        if !self.is_coloured {
            return Some(Method::Identified);
        }
        (yardstick?.beats(Some(k)) && options.method != Method::Projected).then_some(Method::Projected)
    }

    /// What a disturbance with memory means for the gain `k`.
    fn of_colour(
        &self,
        k: Option<&Mat>,
        yardstick: Option<&Yardstick>,
        has_intervals: bool,
        options: &Options,
    ) -> [Option<Warning>; 2] {
        let Some(projection) = &self.projection else { return [None, None] };
        let projects = options.method.suitability().projects;
        let confounding = yardstick.and_then(Yardstick::confounding);
        if projects && !projection.is_exogenous {
            [Some(colour::under_feedback()), None]
        } else if projects || self.is_coloured && options.method == Method::Identified {
            [confounding, yardstick.filter(|_| !has_intervals).and_then(Yardstick::scatter)]
        } else if self.is_coloured {
            [confounding, yardstick.map_or_else(|| colour::untested(None), |yardstick| yardstick.bias(k))]
        } else if options.log.is_none() {
            [confounding.or_else(|| colour::untested(yardstick)), None]
        } else {
            // A log's own model names what else leaves a residual with memory: friction, a missing state.
            [None, None]
        }
    }

    /// The intervals about `k`, and the share of resamples that gave no gain.
    fn resample(
        &self,
        options: &Options,
        k: &Mat,
        progress: &mut dyn FnMut(f64),
    ) -> Option<(Confidence, f64)> {
        let (adp, linear) = (&self.adp, self.linear());
        let resampler = adp.as_ref().map(|adp| Resampler::new(adp, k, options));
        let solve: Solver = &|count| match &resampler {
            Some(resampler) => resampler.gain(count),
            None => Some(optimum(&linear.model(count)?, &options.cost).ok()?.k),
        };
        let groups = adp.as_ref().map_or(linear.moments.groups(), |adp| adp.rows.groups());
        Bootstrap::new(options.seed, options.resamples).confidence(
            k,
            groups,
            solve,
            options.log.is_none().then_some((linear, self.subsample.state_noise.as_ref())),
            progress,
        )
    }
}

fn report(run: &Run, k0: Option<&Mat>, rank: Rank, warnings: Vec<Warning>) -> Learned {
    Learned {
        status: run.status,
        k: run.answer().map(|answer| to_rows(&answer.k)),
        p: run.answer().map(|answer| to_rows(&answer.p)),
        etp: None,
        k0: k0.map(to_rows),
        iterations: run.iterates.iter().map(Iteration::new).collect(),
        rank,
        confidence: None,
        cross_check: None,
        covariance_term: None,
        warnings,
    }
}
