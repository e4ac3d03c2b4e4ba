//! Chooses K, once, from three candidates:
//!
//! 1. ADP's (`instrumented`), if no method was asked for and it agrees with the direct fit, or if the noise grows
//!    with the state, which only ADP allows for.
//! 2. That of the method asked for, or else of the direct fit of A and B (`identified`).
//! 3. The [`Indirect`] gain, in place of the direct fit's, where Hausman's test finds that biased.

use super::comparison::Reference;
use super::data::LearnerData;
use super::indirect::Indirect;
use super::notes;
use super::progress::Bar;
use crate::error::{Result, Warning};
use crate::learn::{
    CrossCheck, Evidence, Extent, Learned, Method, Model, Options, Outcome, Workload, check_dimensions,
    identify, relative_error,
};
use crate::logs::identify::{Identification, MOST_WORK, Mismatch};
use crate::logs::thresholds::{NEGLIGIBLE, NOTICEABLE};
use crate::numerics::linalg::Mat;
use crate::samples::{Recording, Shape, Source};
use crate::settings::LogOptions;

/// `instrumented` is tried, unasked, only if it takes no more multiply-adds than this: some seconds.
const AFFORDABLE: f64 = 2e10;
/// The setting that an error about too much work names, and what it asks to reduce.
const BLAME: (&str, &str) = ("window", "the log's length, or lengthen window");

pub(crate) struct LearnedGain {
    pub k: Option<Mat>,
    /// The continuous-time A and B that go with `k`.
    pub model: Option<(Mat, Mat)>,
    /// The learner's report on `k`.
    pub report: Learned,
    /// With the method that was chosen.
    pub options: Options,
    pub shape: Shape,
    /// Whether `k` is the indirect gain.
    pub is_indirect: bool,
    /// The direct fit, whichever gain was chosen.
    pub direct_model: Option<Model>,
    /// Whether the noise grows with the state, by enough to move the gain.
    pub state_noise: bool,
    pub colour: Option<ColourHandling>,
    /// The longest delay of an input that was taken out of the data, in seconds.
    pub delay: f64,
    pub windows: usize,
    pub dropped_windows: usize,
}

/// How K was freed of the bias that a disturbance with memory causes.
#[derive(Clone, Copy)]
pub(crate) enum ColourHandling {
    /// The disturbance is logged, and is a regressor.
    Logged,
    /// The probe is the instrument.
    ProbeAsInstrument,
}

/// `progress` gets the share that is done.
pub(crate) fn learn(
    data: &LearnerData,
    identification: &Identification,
    given: &LogOptions,
    progress: &mut dyn FnMut(f64),
) -> Result<LearnedGain> {
    let mut options = data.options(given)?;
    // A first gain means something only to ADP, so giving one asks for it.
    let may_choose = given.method.is_none() && options.k0.is_none();
    let mut shape = data.shape_for(options.method, given.window)?;
    if data.needs_disturbances && (may_choose || options.method == Method::Identified) {
        shape.disturbances = data.disturbances;
    }
    let disturbances = if shape.disturbances > 0 { data.disturbances } else { 0 };
    check_dimensions([shape.states, shape.inputs, disturbances], ["columns"; 3])?;
    let mut recording =
        Recording { episodes: &data.episodes, even: &data.even, shape, centre: &data.centre() };
    notes::check_method(options.method, &recording)?;

    let indirect = identification.continuous().and_then(|model| Indirect::new(model, &options.cost));
    let reference = Reference {
        identification,
        indirect: indirect.as_ref(),
        needs_disturbances: data.needs_disturbances,
    };
    let (outcome, adp) = run_methods(&mut recording, &mut options, may_choose, &reference, progress)?;
    let state_noise = reference.shows_state_noise(adp.as_ref().unwrap_or(&outcome));
    let is_direct_fit = options.method == Method::Identified && outcome.model.is_some();
    let adopted = indirect.as_ref().filter(|_| is_direct_fit && reference.is_biased(&outcome));
    let colour = colour_handling(&outcome, options.method, &shape).filter(|_| adopted.is_none());
    let inputs = &data.signals[shape.states..shape.states + shape.inputs];
    let suitability = notes::of_suitability(options.method, &recording, inputs, data.gaps, &outcome);

    let Outcome { learned, run, model: direct_model, windows, dropped_windows, .. } = outcome;
    let (k, model, mut report) = match adopted {
        Some(indirect) => (
            Some(indirect.best.k.clone()),
            Some((indirect.a.clone(), indirect.b.clone())),
            indirect.report(learned, options.resamples),
        ),
        None => (
            run.answer().map(|answer| answer.k.clone()),
            direct_model.as_ref().map(|model| (model.a.clone(), model.b.clone())),
            learned,
        ),
    };
    if let Some((own, other)) = k.as_ref().zip(adp.as_ref().and_then(|adp| adp.run.answer())) {
        report.cross_check = Some(CrossCheck::new(own, &other.k));
    }
    report.warnings.extend(suitability);
    if data.timing.may_be_held && k.is_some() {
        report.warnings.extend(hold_warning(&recording, &options));
    }

    // The intervals show chance alone, so they mislead where the model behind K is wrong for the log.
    let is_cured =
        (adopted.is_some() || colour.is_some()) && identification.mismatches() == [Mismatch::Coloured];
    let is_misfit = options.log.is_some_and(|log| log.misfit) && !is_cured;
    let differs = colour.is_none()
        && indirect.as_ref().zip(k.as_ref()).is_some_and(|(indirect, k)| indirect.differs(k, NOTICEABLE));
    if report.confidence.is_some() && (is_misfit || differs && !state_noise) {
        report.warnings.push(notes::unreliable_intervals());
    }
    Ok(LearnedGain {
        k,
        model,
        report,
        options,
        shape,
        is_indirect: adopted.is_some(),
        direct_model,
        state_noise,
        colour,
        delay: data.timing.longest(),
        windows,
        dropped_windows,
    })
}

/// Returns the outcome of `options.method`, and ADP's if that was tried and is not the method. If it `may_choose`, it
/// sets the method: ADP if its gain is sound, and otherwise `identified`.
fn run_methods(
    recording: &mut Recording,
    options: &mut Options,
    may_choose: bool,
    reference: &Reference,
    progress: &mut dyn FnMut(f64),
) -> Result<(Outcome, Option<Outcome>)> {
    let adp = Options { method: Method::Instrumented, ..options.clone() };
    let adp_work = with_identification(workload(recording, &adp));
    let is_affordable = adp_work.check().is_ok() && adp_work.work() < AFFORDABLE;
    let mut bar =
        Bar::new(progress, recording.total_windows(), workload(recording, options).resampling_share());

    // `instrumented` has no use for a logged disturbance.
    let tries_adp = (may_choose || options.method == Method::Identified)
        && is_affordable
        && !reference.needs_disturbances;
    let first = tries_adp.then(|| Evidence::gather(recording, &adp, &mut bar.pass()));
    let mut adp_outcome = first.as_ref().map(|evidence| evidence.solve(&adp));
    if may_choose && !adp_outcome.as_ref().is_some_and(|adp_outcome| reference.is_sound(adp_outcome)) {
        options.method = Method::Identified;
    }
    with_identification(workload(recording, options)).check()?;
    let evidence = match first {
        Some(first) if options.method == adp.method => first,
        Some(first) => first.gather_again(recording, options, &mut bar.pass()),
        None => Evidence::gather(recording, options, &mut bar.pass()),
    };
    let solved =
        adp_outcome.take_if(|_| options.method == adp.method).unwrap_or_else(|| evidence.solve(options));
    Ok((evidence.assess(solved, options, &mut |share| bar.resampled(share)), adp_outcome))
}

fn colour_handling(outcome: &Outcome, method: Method, shape: &Shape) -> Option<ColourHandling> {
    let is_logged = shape.disturbances > 0;
    let is_handled = if outcome.is_coloured {
        matches!(method, Method::Identified | Method::Projected) && outcome.is_refined()
    } else {
        is_logged
    };
    is_handled.then_some(if is_logged { ColourHandling::Logged } else { ColourHandling::ProbeAsInstrument })
}

/// A warning, if the direct fit's gain would move were the inputs that were taken to be smooth in fact held.
fn hold_warning(recording: &Recording, options: &Options) -> Option<Warning> {
    let gain = |shape| {
        let mut recording = Recording { shape: Shape { disturbances: 0, ..shape }, ..*recording };
        Some(identify(&mut recording, options).run.answer()?.k.clone())
    };
    let smooth = recording.shape;
    let held = smooth.holding(smooth.states, vec![true; smooth.inputs]);
    let effect = relative_error(&gain(held)?, &gain(smooth)?);
    (effect > NEGLIGIBLE).then(|| notes::hold_unclear(effect))
}

fn workload(recording: &Recording, options: &Options) -> Workload {
    Workload::learning(&Extent::of(recording, options), options, BLAME)
}

fn with_identification(mut workload: Workload) -> Workload {
    workload.add_work(MOST_WORK, BLAME);
    workload
}
