//! K from a prepared log: the window, the choice of method, and the learner's run.

use super::indirect::Indirect;
use super::notes;
use super::prepared::Prepared;
use super::progress::Bar;
use crate::control::Iterate;
use crate::error::{Result, WarningCode};
use crate::identify::Flaw;
use crate::learn::{
    CrossCheck, Demand, Evidence, LogFacts, Method, Options, Outcome, Status, check_dimensions, identify,
    relative_error,
};
use crate::linalg::{Mat, to_rows};
use crate::prepare::window;
use crate::samples::{Episode, Recording, Shape, Source};
use crate::settings::{LogOptions, read_learner};

/// `instrumented` is sound where it is this near `identified`, which is never much the worse of the two.
const AGREEMENT: f64 = 0.02;
/// It is tried, unasked, only if it takes no more multiply-adds than this: some seconds.
const AFFORDABLE: f64 = 2e10;
/// A doubt about the hold is worth a warning if the gain depends on it by more than this share.
const HOLD_STAKES: f64 = 0.02;
/// A gain's intervals are unreliable if it is further than this share from the indirect one, and not by chance.
const BIASED: f64 = 0.05;

pub(super) struct Learning {
    pub options: Options,
    pub shape: Shape,
    pub outcome: Outcome,
    /// Whether the noise grows with the state, by enough to move the gain.
    pub state_noise: bool,
    pub indirect: Option<Indirect>,
    /// Whether that has taken the place of the direct fit of `identified`.
    pub is_indirect: bool,
}

impl Learning {
    fn adopted(&self) -> Option<&Indirect> {
        self.indirect.as_ref().filter(|_| self.is_indirect)
    }

    pub fn k(&self) -> Option<&Mat> {
        Some(&self.adopted().map(|indirect| &indirect.best).or(self.outcome.run.answer())?.k)
    }

    /// A and B.
    pub fn model(&self) -> Option<(&Mat, &Mat)> {
        let direct = self.outcome.model.as_ref().map(|model| (&model.a, &model.b));
        self.adopted().map(|indirect| (&indirect.a, &indirect.b)).or(direct)
    }
}

impl Prepared {
    /// The shape that a method sees, with the given window or one that suits it.
    pub(super) fn shape_for(&self, method: Method, window: Option<f64>) -> Result<Shape> {
        let disturbances = if method.suitability().needs_disturbance { self.shape.disturbances } else { 0 };
        let mut shape = Shape { disturbances, ..self.shape };
        shape.steps = match window {
            Some(window) => window::given_steps(window, shape.step, self.episodes())?,
            None => window::steps(self.episodes(), &shape, &self.signals, method),
        };
        Ok(shape)
    }

    /// What the learner's signals are centred on.
    pub(super) fn centre(&self) -> Vec<f64> {
        let known = &self.signals[..self.shape.states + self.shape.inputs];
        known.iter().map(|signal| if self.offset { signal.mean } else { 0.0 }).collect()
    }

    pub(super) fn options(&self, given: &LogOptions) -> Result<Options> {
        let options = read_learner(given, self.shape.states, self.shape.inputs)?;
        let misfit = self.flaws().iter().any(|flaw| !matches!(flaw, Flaw::Clipped { .. } | Flaw::NoPast));
        Ok(Options {
            offset: self.offset,
            log: Some(LogFacts { feedback: self.feedback, misfit }),
            ..options
        })
    }

    /// `identified`, with no resamples.
    pub(super) fn identify(
        &self,
        episodes: &[Episode],
        even: &[bool],
        shape: Shape,
        options: &Options,
    ) -> Outcome {
        let shape = Shape { disturbances: 0, ..shape };
        identify(&mut Recording { episodes, even, shape, centre: &self.centre() }, options)
    }

    pub(super) fn learn_gain(&self, given: &LogOptions, progress: &mut dyn FnMut(f64)) -> Result<Learning> {
        let mut options = self.options(given)?;
        let shape = self.shape_for(options.method, given.window)?;
        check_dimensions(
            [shape.states, shape.inputs, if shape.disturbances > 0 { self.log.disturbances } else { 0 }],
            ["columns"; 3],
        )?;
        let mut recording =
            Recording { episodes: self.episodes(), even: &self.even, shape, centre: &self.centre() };
        notes::check_method(options.method, &recording)?;
        let (longest, total) = (recording.longest_episode(), recording.total_windows());
        let blame = ("window", "the log's length, or lengthen window");
        let learning = |options: &Options| {
            Demand::learning(&shape, self.episodes().len(), longest, total as f64, options, blame)
        };
        let demand = |options: &Options| {
            let mut demand = learning(options);
            demand.add_work(crate::identify::MOST_WORK, blame);
            demand
        };

        let indirect = self.plain().and_then(|plain| Indirect::new(plain, &options.cost));
        // The filter behind a rate colours all noise, so the direct fit is then not trusted at all.
        let is_biased = |outcome: &Outcome| {
            indirect.as_ref().filter(|_| self.may_be_biased()).is_some_and(|indirect| {
                outcome.run.answer().is_none_or(|Iterate { k, .. }| {
                    indirect.differs(k, AGREEMENT) || self.has_rates() && indirect.distance(k) > AGREEMENT
                })
            })
        };

        // A first gain means something only to ADP, so giving one asks for it.
        let is_open = given.method.is_none() && options.k0.is_none();
        let adp = Options { method: Method::Instrumented, ..options.clone() };
        let is_affordable = demand(&adp).check().is_ok() && demand(&adp).work() < AFFORDABLE;
        let has_rival = (is_open || options.method == Method::Identified) && is_affordable;
        let mut bar = Bar::new(progress, total, learning(&options).resampling_share());
        let first = has_rival.then(|| Evidence::gather(&mut recording, &adp, &mut bar.pass()));
        let unsampled = Options { resamples: 0, ..adp.clone() };
        let rival = first.as_ref().map(|evidence| evidence.conclude(&unsampled, &mut |_| {}));
        if is_open
            && !rival.as_ref().is_some_and(|rival| is_sound(rival, self.shows_state_noise(rival), &is_biased))
        {
            options.method = Method::Identified;
        }
        demand(&options).check()?;
        let evidence = match first {
            Some(first) if options.method == adp.method => first,
            Some(first) => first.gather_again(&mut recording, &options, &mut bar.pass()),
            None => Evidence::gather(&mut recording, &options, &mut bar.pass()),
        };
        let mut outcome = evidence.conclude(&options, &mut |share| bar.resampled(share));
        let is_identified = options.method == Method::Identified;
        let is_indirect = is_identified && outcome.model.is_some() && is_biased(&outcome);
        if let Some(indirect) = indirect.as_ref().filter(|_| is_indirect) {
            indirect.replace(&mut outcome.learned, options.resamples);
        }

        let inputs = &self.signals[shape.states..shape.states + shape.inputs];
        let notes = notes::of_learning(options.method, &recording, inputs, self.gaps, &outcome);
        outcome.learned.warnings.extend(notes);
        let is_in_doubt = self.timing.may_be_held && outcome.learned.k.is_some();
        let hold_stakes = is_in_doubt.then(|| self.hold_stakes(shape, &options)).flatten().unwrap_or(0.0);
        outcome
            .learned
            .warnings
            .extend((hold_stakes > HOLD_STAKES).then(|| notes::hold_unclear(hold_stakes)));
        let state_noise =
            self.shows_state_noise(rival.as_ref().filter(|_| is_identified).unwrap_or(&outcome));
        let mut learning = Learning { options, shape, outcome, state_noise, indirect, is_indirect };
        let other = rival.as_ref().and_then(|rival| rival.run.answer()).filter(|_| is_identified);
        if let Some((own, other)) = learning.k().zip(other) {
            let check = CrossCheck { k: to_rows(&other.k), difference: relative_error(own, &other.k) };
            learning.outcome.learned.cross_check = Some(check);
        }
        let misfit = learning.options.log.is_some_and(|log| log.misfit)
            && !(is_indirect && self.flaws() == [Flaw::Coloured]);
        let is_biased = !state_noise
            && learning
                .indirect
                .as_ref()
                .zip(learning.k())
                .is_some_and(|(indirect, k)| indirect.differs(k, BIASED));
        let learned = &mut learning.outcome.learned;
        learned.warnings.extend(
            (learned.confidence.is_some() && (misfit || is_biased)).then(notes::unreliable_intervals),
        );
        Ok(learning)
    }

    /// What a missing state or friction leaves unexplained also grows with the state, and is no such noise.
    fn shows_state_noise(&self, adp: &Outcome) -> bool {
        // Where ADP has no gain to compare, nothing shows that the noise is harmless.
        let matters = adp.learned.cross_check.as_ref().is_none_or(|check| check.difference > AGREEMENT);
        adp.state_noise
            && matters
            && !self.has_rates()
            && self.flaws().iter().all(|&flaw| flaw == Flaw::Coloured)
    }

    fn has_rates(&self) -> bool {
        self.states.iter().any(|state| state.is_rate)
    }

    /// Whether the noise is of a kind that the learner's instruments do not cancel.
    pub(super) fn may_be_biased(&self) -> bool {
        self.has_rates() || self.plain().is_some_and(|plain| plain.is_coloured)
    }

    /// How far the gain moves if the inputs that were taken to be smooth are held.
    fn hold_stakes(&self, shape: Shape, options: &Options) -> Option<f64> {
        let gain =
            |shape| Some(self.identify(self.episodes(), &self.even, shape, options).run.answer()?.k.clone());
        Some(relative_error(&gain(shape.holding(shape.states, vec![true; shape.inputs]))?, &gain(shape)?))
    }
}

/// ADP squeezes each window's equations into one, so a misfit that identification bears can ruin it. Only
/// under noise that grows with the state is it right to differ from identification.
fn is_sound(adp: &Outcome, state_noise: bool, is_biased: &dyn Fn(&Outcome) -> bool) -> bool {
    let learned = &adp.learned;
    let agrees =
        learned.cross_check.as_ref().is_some_and(|check| check.difference <= AGREEMENT) && !is_biased(adp);
    let is_cost = !learned.warnings.iter().any(|warning| warning.is(WarningCode::PNotPsd));
    learned.status == Status::Converged && is_cost && (agrees || state_noise)
}
