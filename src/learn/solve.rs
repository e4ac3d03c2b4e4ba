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
use super::result::{CrossCheck, Iteration, Learned, Rank, Status, relative_error, to_rows};
use super::samples::{Chunk, Source};
use super::stacked::Stacks;
use super::{GROUPS, Method, Options, advice, pilot_windows};
use crate::control::{Iterate, Mat, riccati};
use crate::error::{Result, Warning};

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
    let (shape, method) = (source.shape(), options.method);
    let pilot = Pilot::new(source, options.offset, pilot_windows(method));
    let sums = empty_sums(source, &pilot, options);
    let gathered = gather(source, &pilot, sums, observe);
    let mut warnings = Vec::from_iter(advice::blow_up(&gathered, source.episodes()));
    let Gathered { layout, linear, sums, used, dropped, .. } = gathered;

    let adp = Adp::new(sums, layout, options);
    let mut rank = adp
        .as_ref()
        .map_or_else(|| linear.regression.rank(&linear.moments.total(&|_| 1.0)), |adp| adp.compressed.rank());
    let feedback = pure_feedback(&pilot);
    if feedback.is_some() && rank.is_full() {
        // That input's columns are independent only through noise.
        rank.found -= if adp.is_some() { layout.n } else { 1 };
        rank.condition = None;
    }
    let model = linear.model(&|_| 1.0).filter(|_| rank.is_full());
    let identified = model.as_ref().map(|model| optimum(model, options));
    let baseline = identified.as_ref().and_then(|result| result.as_ref().ok());

    let (k0, run) = if !rank.is_full() {
        let rows = adp.as_ref().filter(|_| method.averages()).map_or(used, |adp| adp.windows);
        warnings.push(advice::rank_deficient(&rank, rows, &pilot, feedback, method));
        (None, Run::without_iterates(Status::RankDeficient))
    } else if let Some(adp) = &adp {
        let given = options.k0.as_ref().zip(model.as_ref());
        warnings.extend(given.and_then(|(k0, model)| advice::first_gain(k0, model, &linear, options.seed)));
        let (k0, run) = adp.run(options, &pilot.scales, shape.step * shape.steps as f64, baseline);
        (Some(k0), run)
    } else {
        if let Some(Err(error)) = &identified {
            warnings.push(Warning::new(
                "no_solution",
                format!("The identified model has no optimal gain. {error}"),
            ));
        }
        let status = if baseline.is_some() { Status::Converged } else { Status::Diverged };
        (None, Run { status, iterates: Vec::from_iter(baseline.cloned()), further: Vec::new() })
    };

    let mut learned = report(&run, k0.as_ref(), rank);
    warnings.extend(advice::ending(&learned).filter(|_| adp.is_some() || warnings.is_empty()));
    warnings.extend(advice::weak_excitation(&learned.rank, &pilot, model.as_ref(), used));
    if let Some(answer) = run.answer() {
        if let Some(adp) = &adp {
            learned.etp = adp.etp(&run.further);
            learned.covariance_term = adp.covariance_term(options, answer);
            learned.cross_check = baseline.map(|other| CrossCheck {
                k: to_rows(&other.k),
                difference: relative_error(&answer.k, &other.k),
            });
        }
        let failed = resample(&mut learned, &answer.k, adp.as_ref(), &linear, options);
        warnings.extend((!advice::is_semidefinite(&answer.p, &pilot.scales)).then(advice::indefinite));
        warnings.extend(advice::doubts(&learned, &answer.k, model.as_ref(), failed, options));
    }
    learned.warnings = warnings;
    Outcome {
        learned,
        run,
        k0,
        equations: adp.map(|adp| adp.equations),
        model,
        windows: used,
        dropped_windows: dropped,
    }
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

fn report(run: &Run, k0: Option<&Mat>, rank: Rank) -> Learned {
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
        warnings: Vec::new(),
    }
}

/// Fills in `confidence`, and returns the share of resamples that gave no gain.
fn resample(
    learned: &mut Learned,
    k: &Mat,
    adp: Option<&Adp>,
    linear: &LinearSums,
    options: &Options,
) -> f64 {
    if options.resamples == 0 {
        return 0.0;
    }
    let solve: Solver = &|count| match adp {
        Some(adp) => adp.resampled_gain(count, k, options),
        None => Some(optimum(&linear.model(count)?, options).ok()?.k),
    };
    let groups = adp.map_or(linear.moments.groups(), |adp| adp.rows.groups());
    let (confidence, failed) =
        Bootstrap::new(options.seed, options.resamples).confidence(k, groups, solve, linear).unzip();
    learned.confidence = confidence;
    failed.unwrap_or(1.0)
}
