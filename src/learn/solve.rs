//! From a source of samples to a gain, with an account of how far to trust it.

use super::adp::Adp;
use super::averaged::Averages;
use super::confidence::{Bootstrap, Solver};
use super::equations::{Equations, Run};
use super::feedback::pure_feedback;
use super::gather::{Gathered, Sums, gather};
use super::identified::{LinearSums, Model};
use super::instrumented::InstrumentedSums;
use super::layout::Layout;
use super::pilot::Pilot;
use super::result::{Confidence, CrossCheck, Iteration, Learned, Rank, Status, relative_error};
use super::stacked::Stacks;
use super::{GROUPS, Method, Options, advice, pilot_windows};
use crate::control::{Iterate, riccati};
use crate::error::{Result, Warning};
use crate::linalg::{Mat, to_rows};
use crate::samples::{Chunk, Source};

/// The report, and what the callers need beside it.
pub(crate) struct Outcome {
    pub learned: Learned,
    pub run: Run,
    pub k0: Option<Mat>,
    /// An ADP method's rows, before compression.
    pub equations: Option<Equations>,
    pub model: Option<Model>,
    pub windows: usize,
    pub dropped_windows: usize,
}

/// `observe` sees each chunk once, in order.
pub(crate) fn learn(source: &mut dyn Source, options: &Options, observe: &mut dyn FnMut(&Chunk)) -> Outcome {
    let pilot = Pilot::new(source, options.offset, pilot_windows(options.method));
    let sums = empty_sums(source, &pilot, options);
    let Gathered { layout, linear, sums, used, dropped, blown_up } = gather(source, &pilot, sums, observe);
    let evidence = Evidence { options, pilot: &pilot, adp: Adp::new(sums, layout, options), linear, used };

    let mut warnings = Vec::from_iter(advice::blow_up(blown_up, source.episodes()));
    let rank = evidence.rank(&mut warnings);
    let model = evidence.linear.model(&|_| 1.0).filter(|_| rank.is_full());
    let baseline = model.as_ref().map(|model| optimum(model, options));
    let (k0, run) = match &evidence.adp {
        _ if !rank.is_full() => (None, Run::without_iterates(Status::RankDeficient)),
        Some(adp) => {
            if let Some((k0, model)) = options.k0.as_ref().zip(model.as_ref()) {
                warnings.extend(advice::first_gain(k0, model, &evidence.linear, options.seed));
            }
            let window = source.shape().step * source.shape().steps as f64;
            let (k0, run) = adp.run(options, &pilot.scales, window, baseline.iter().flatten().next());
            warnings.extend(advice::ending(&run));
            (Some(k0), run)
        }
        None => (None, identified_run(baseline.as_ref(), &mut warnings)),
    };
    warnings.extend(advice::weak_excitation(&rank, &pilot, model.as_ref(), used));

    let mut learned = report(&run, k0.as_ref(), rank, warnings);
    evidence.assess(&mut learned, &run, model.as_ref(), baseline.iter().flatten().next());
    let equations = evidence.adp.map(|adp| adp.equations);
    Outcome { learned, run, k0, equations, model, windows: used, dropped_windows: dropped }
}

fn empty_sums(source: &dyn Source, pilot: &Pilot, options: &Options) -> Sums {
    let (shape, resampled) = (source.shape(), options.resamples > 0);
    let groups = if resampled { source.total_windows().clamp(1, GROUPS) } else { 1 };
    match options.method {
        Method::Identified => Sums::LinearOnly,
        Method::Measured => Sums::Stacked(Stacks::new(Layout::new(&shape, true).features(), groups)),
        Method::Instrumented => {
            Sums::Instrumented(Box::new(InstrumentedSums::new(pilot, shape, &options.cost, groups)))
        }
        method => {
            let (with_samples, episodes) =
                (method == Method::MeanTrajectory, resampled.then(|| source.episodes()));
            Sums::Averaged(Averages::new(shape, source.longest_episode(), with_samples, episodes))
        }
    }
}

fn optimum(model: &Model, options: &Options) -> Result<Iterate> {
    let solution = riccati(&model.a, &model.b, &options.cost.q, &options.cost.r)?;
    Ok(Iterate { k: solution.k, p: solution.p, change: 1.0 })
}

/// `identified` has one step: the optimum of its model, if there is a model and it has one.
fn identified_run(baseline: Option<&Result<Iterate>>, warnings: &mut Vec<Warning>) -> Run {
    let mut run = Run::without_iterates(Status::Converged);
    match baseline {
        Some(Ok(optimum)) => run.iterates.push(optimum.clone()),
        failed => {
            let cause = failed
                .and_then(|result| result.as_ref().err())
                .map_or("Record more data.", |error| &error.message);
            warnings.push(Warning::new(
                "no_solution",
                format!("The data give no model with an optimal gain. {cause}"),
            ));
            run.status = Status::Diverged;
        }
    }
    run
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
                if options.method.averages() { adp.windows } else { *used },
            ),
            None => (linear.regression.rank(&linear.moments.total(&|_| 1.0)), 1, *used),
        };
        let feedback = pure_feedback(pilot);
        if feedback.is_some() && rank.is_full() {
            // That input's columns are independent only through noise.
            rank.found -= per_input;
            rank.condition = None;
        }
        if !rank.is_full() {
            warnings.push(advice::rank_deficient(&rank, rows, pilot, feedback, options.method));
        }
        rank
    }

    /// Adds to the report all that follows from the run's answer, if it has one.
    fn assess(&self, learned: &mut Learned, run: &Run, model: Option<&Model>, baseline: Option<&Iterate>) {
        let Some(answer) = run.answer() else { return };
        if let Some(adp) = &self.adp {
            learned.etp = adp.etp(&run.further);
            learned.covariance_term = adp.covariance_term(self.options, answer);
            learned.cross_check = baseline.map(|other| CrossCheck {
                k: to_rows(&other.k),
                difference: relative_error(&answer.k, &other.k),
            });
        }
        let (confidence, failed) = self.resample(&answer.k).unzip();
        learned.confidence = confidence;
        if !advice::is_semidefinite(&answer.p, &self.pilot.scales) {
            learned.warnings.push(advice::indefinite());
        }
        let doubts = advice::doubts(learned, &answer.k, model, failed.unwrap_or(0.0), self.options);
        learned.warnings.extend(doubts);
    }

    /// The intervals about `k`, and the share of resamples that gave no gain.
    fn resample(&self, k: &Mat) -> Option<(Confidence, f64)> {
        let Self { options, adp, linear, .. } = self;
        let solve: Solver = &|count| match adp {
            Some(adp) => adp.resampled_gain(count, k, options),
            None => Some(optimum(&linear.model(count)?, options).ok()?.k),
        };
        let groups = adp.as_ref().map_or(linear.moments.groups(), |adp| adp.rows.groups());
        Bootstrap::new(options.seed, options.resamples).confidence(k, groups, solve, linear)
    }
}
