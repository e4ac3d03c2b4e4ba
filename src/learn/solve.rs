//! From a source of samples to a gain, with an account of how far to trust it.

use super::adp::{Adp, Equations, Resampler, Run, is_semidefinite};
use super::assess::advice;
use super::assess::confidence::{Bootstrap, Solver};
use super::assess::feedback::pure_feedback;
use super::methods::{Extent, identified_run, ignores_state_noise, optimum};
use super::options::Options;
use super::result::{Confidence, CrossCheck, Iteration, Learned, Rank, Status, relative_error};
use super::windows::{Gathered, LinearSums, Model, Pilot, Sums, gather};
use crate::control::Iterate;
use crate::error::Warning;
use crate::linalg::{Mat, to_rows};
use crate::samples::{Chunk, Source};

/// A method that averages wants of the pilot only the signals' scales and the test for feedback.
const SMALL_PILOT: usize = 512;

/// The report, and what the callers need beside it.
pub(crate) struct Outcome {
    pub learned: Learned,
    pub run: Run,
    pub k0: Option<Mat>,
    /// An ADP method's rows, before compression.
    pub equations: Option<Equations>,
    pub model: Option<Model>,
    /// Whether the noise was seen to grow with the state. An identified model's gain is then wrong, however
    /// well the model fits. Only methods with instruments look.
    pub state_noise: bool,
    pub windows: usize,
    pub dropped_windows: usize,
}

/// `observe` sees each chunk once, in order. Episodes that a source plays abreast come in no chunk.
pub(crate) fn learn(source: &mut dyn Source, options: &Options, observe: &mut dyn FnMut(&Chunk)) -> Outcome {
    let method = options.method.estimator();
    let pilot_windows = if options.method.averages() { SMALL_PILOT } else { Pilot::WINDOWS };
    let mut pilot = Pilot::new(source, options.offset, pilot_windows);
    if method.suitability().instruments {
        pilot.look_for_state_noise(&options.cost);
    }
    let state_noise = pilot.state_noise.is_some();
    let mut sums = method.sums(&Extent::of(source, options), &pilot, options);
    let Gathered { layout, linear, used, dropped, blown_up } =
        gather(source, &pilot, sums.as_deref_mut().map(|sums| sums as &mut dyn Sums), observe);
    let adp = sums.map(|sums| Adp::new(sums, layout, options.offset, &|rows| method.unknowns(&layout, rows)));
    let evidence = Evidence { options, pilot: &pilot, adp, linear, used };

    let mut warnings = Vec::new();
    let rank = evidence.rank(&mut warnings);
    let model = evidence.linear.model(&|_| 1.0).filter(|_| rank.is_full());
    let baseline = model.as_ref().map(|model| optimum(model, &options.cost));
    let (k0, run) = match &evidence.adp {
        _ if !rank.is_full() => (None, Run::without_iterates(Status::RankDeficient)),
        Some(adp) => {
            if let Some((k0, model)) = options.k0.as_ref().zip(model.as_ref()) {
                warnings.extend(advice::first_gain(k0, model, &evidence.linear, options.seed));
            }
            let window = source.shape().step * source.shape().steps as f64;
            let (k0, run) = adp.run(options, &pilot.scales, window, baseline.iter().flatten().next());
            warnings.extend(advice::ending(&run, options));
            (Some(k0), run)
        }
        None => {
            warnings.extend(state_noise.then(ignores_state_noise));
            (None, identified_run(baseline.as_ref(), &mut warnings))
        }
    };
    warnings.extend(advice::weak_excitation(&rank, &pilot, model.as_ref(), used, options));

    let mut learned = report(&run, k0.as_ref(), rank, warnings);
    evidence.assess(&mut learned, &run, model.as_ref(), baseline.iter().flatten().next());
    // Growth does no harm in itself, as in a chain of integrators. It is the likely cause of any other trouble.
    if !learned.warnings.is_empty() {
        learned.warnings.splice(..0, advice::blow_up(blown_up, source.episodes(), options));
    }
    let equations = evidence.adp.map(|adp| adp.equations);
    Outcome { learned, run, k0, equations, model, state_noise, windows: used, dropped_windows: dropped }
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

/// All that is kept of the samples.
struct Evidence<'a> {
    options: &'a Options,
    pilot: &'a Pilot,
    /// `None` for `identified`.
    adp: Option<Adp>,
    linear: LinearSums<'a>,
    /// The number of windows.
    used: usize,
}

impl Evidence<'_> {
    /// The rank condition, with a warning if it fails.
    fn rank(&self, warnings: &mut Vec<Warning>) -> Rank {
        let Self { options, pilot, adp, linear, used } = self;
        // The rank, the unknowns that each input brings, and the rows.
        let (mut rank, per_input, rows) = match adp {
            Some(adp) => (
                adp.compressed.rank(),
                linear.regression.layout.n,
                if options.method.averages() { adp.equations.d_xx.nrows() } else { *used },
            ),
            None => (linear.regression.rank(&linear.moments.total(&|_| 1.0)), 1, *used),
        };
        let feedback = options.log.map_or_else(|| pure_feedback(pilot), |log| log.feedback);
        if feedback.is_some() && rank.is_full() {
            // That input's columns are independent only through noise.
            rank.found -= per_input;
            rank.condition = None;
        }
        if !rank.is_full() {
            warnings.push(advice::rank_deficient(&rank, rows, pilot, feedback, options));
        }
        rank
    }

    /// Adds to the report all that follows from the run's answer, if it has one.
    fn assess(&self, learned: &mut Learned, run: &Run, model: Option<&Model>, baseline: Option<&Iterate>) {
        let Some(answer) = run.answer() else { return };
        if let Some(adp) = &self.adp {
            adp.rows.report(adp, &self.options.cost, run, learned);
            learned.cross_check = baseline.map(|other| CrossCheck {
                k: to_rows(&other.k),
                difference: relative_error(&answer.k, &other.k),
            });
        }
        let (confidence, failed) = self.resample(&answer.k).unzip();
        learned.confidence = confidence;
        if !is_semidefinite(&answer.p, &self.pilot.scales) {
            learned.warnings.push(advice::indefinite(self.options));
        }
        let doubts = advice::doubts(
            learned,
            &answer.k,
            model,
            failed.unwrap_or(0.0),
            self.options,
            self.pilot.state_noise.is_some(),
        );
        learned.warnings.extend(doubts);
    }

    /// The intervals about `k`, and the share of resamples that gave no gain.
    fn resample(&self, k: &Mat) -> Option<(Confidence, f64)> {
        let Self { options, adp, linear, .. } = self;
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
            options.log.is_none().then_some(linear),
        )
    }
}
