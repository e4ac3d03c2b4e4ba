//! K from a prepared log: the window, the choice of method, and the learner's run.

pub(super) mod data;
mod indirect;
pub(super) mod notes;
mod progress;

use crate::control::Iterate;
use crate::error::{Result, Warning, WarningCode};
use crate::learn::{
    CrossCheck, Evidence, Extent, LogFacts, Method, Options, Outcome, Status, Workload, check_dimensions,
    identify, relative_error,
};
use crate::logs::gain::indirect::Indirect;
use crate::logs::gain::progress::Bar;
use crate::logs::identify::Mismatch;
use crate::logs::prepare::window;
use crate::logs::prepared::Prepared;
use crate::logs::thresholds::{NEGLIGIBLE, NOTICEABLE};
use crate::numerics::linalg::Mat;
use crate::samples::{Episode, Recording, Shape, Source};
use crate::settings::{LogOptions, read_learner};

/// `instrumented` is tried, unasked, only if it takes no more multiply-adds than this: some seconds.
const AFFORDABLE: f64 = 2e10;
/// The setting that an error about too much work names, and what it asks to reduce.
const BLAME: (&str, &str) = ("window", "the log's length, or lengthen window");

pub(crate) struct Learning {
    pub options: Options,
    pub shape: Shape,
    pub outcome: Outcome,
    /// Whether the noise grows with the state, by enough to move the gain.
    pub state_noise: bool,
    /// The gain that has taken the place of the direct fit of `identified`, if one has.
    pub indirect: Option<Indirect>,
}

impl Learning {
    pub fn k(&self) -> Option<&Mat> {
        Some(&self.indirect.as_ref().map(|indirect| &indirect.best).or(self.outcome.run.answer())?.k)
    }

    /// Whether K is free of the bias of a disturbance with memory: that is logged, or is filtered out.
    pub fn allows_for_colour(&self) -> bool {
        let uses_probe = matches!(self.options.method, Method::Identified | Method::Projected);
        self.indirect.is_none()
            && if self.outcome.is_coloured {
                uses_probe && self.outcome.is_refined()
            } else {
                self.shape.disturbances > 0
            }
    }

    /// A and B.
    pub fn model(&self) -> Option<(&Mat, &Mat)> {
        let direct = self.outcome.model.as_ref().map(|model| (&model.a, &model.b));
        self.indirect.as_ref().map(|indirect| (&indirect.a, &indirect.b)).or(direct)
    }
}

impl Prepared {
    /// The shape that a method sees, with the given window or one that suits it.
    pub(crate) fn shape_for(&self, method: Method, window: Option<f64>) -> Result<Shape> {
        let disturbances =
            if method.suitability().needs_disturbance { self.data.shape.disturbances } else { 0 };
        let mut shape = Shape { disturbances, ..self.data.shape };
        shape.steps = match window {
            Some(window) => window::given_steps(window, shape.step, self.episodes())?,
            None => window::steps(self.episodes(), &shape, &self.data.signals, method),
        };
        Ok(shape)
    }

    pub(crate) fn options(&self, given: &LogOptions) -> Result<Options> {
        let options = read_learner(given, self.data.shape.states, self.data.shape.inputs)?;
        let is_misfit = |mismatch| !matches!(mismatch, &Mismatch::Clipped { .. } | Mismatch::NoPast);
        let misfit = self.identification.mismatches().iter().any(is_misfit);
        let log = Some(LogFacts { feedback: self.identification.feedback, misfit });
        Ok(Options { offset: self.data.offset, log, ..options })
    }

    /// `identified`, with no resamples.
    pub(crate) fn identify(
        &self,
        episodes: &[Episode],
        even: &[bool],
        shape: Shape,
        options: &Options,
    ) -> Outcome {
        let shape = Shape { disturbances: 0, ..shape };
        identify(&mut Recording { episodes, even, shape, centre: &self.data.centre() }, options)
    }

    pub(crate) fn learn_gain(&self, given: &LogOptions, progress: &mut dyn FnMut(f64)) -> Result<Learning> {
        let mut options = self.options(given)?;
        // A first gain means something only to ADP, so giving one asks for it.
        let is_open = given.method.is_none() && options.k0.is_none();
        let mut shape = self.shape_for(options.method, given.window)?;
        if self.needs_disturbances && (is_open || options.method == Method::Identified) {
            shape.disturbances = self.log.disturbances;
        }
        let disturbances = if shape.disturbances > 0 { self.log.disturbances } else { 0 };
        check_dimensions([shape.states, shape.inputs, disturbances], ["columns"; 3])?;
        let (episodes, centre) = (self.episodes(), &self.data.centre());
        let mut recording = Recording { episodes, even: &self.data.even, shape, centre };
        notes::check_method(options.method, &recording)?;

        let indirect = self.identification.continuous().and_then(|model| Indirect::new(model, &options.cost));
        let (mut outcome, adp) =
            self.run(&mut recording, &mut options, is_open, indirect.as_ref(), progress)?;
        let state_noise = self.shows_state_noise(adp.as_ref().unwrap_or(&outcome));
        let is_direct_fit = options.method == Method::Identified && outcome.model.is_some();
        let adopted = indirect.clone().filter(|indirect| is_direct_fit && self.is_biased(&outcome, indirect));
        if let Some(indirect) = &adopted {
            indirect.replace(&mut outcome.learned, options.resamples);
        }

        let mut learning = Learning { options, shape, outcome, state_noise, indirect: adopted };
        if let Some((own, other)) = learning.k().zip(adp.as_ref().and_then(|adp| adp.run.answer())) {
            learning.outcome.learned.cross_check = Some(CrossCheck::new(own, &other.k));
        }
        let warnings = self.caveats(&learning, &recording, indirect.as_ref());
        learning.outcome.learned.warnings.extend(warnings);
        Ok(learning)
    }

    /// The method's outcome, and ADP's if that was tried and is not the method. If the method `is_open`, this
    /// chooses it: ADP if its gain is sound, and otherwise `identified`.
    fn run(
        &self,
        recording: &mut Recording,
        options: &mut Options,
        is_open: bool,
        indirect: Option<&Indirect>,
        progress: &mut dyn FnMut(f64),
    ) -> Result<(Outcome, Option<Outcome>)> {
        let adp = Options { method: Method::Instrumented, ..options.clone() };
        let adp_work = with_identification(workload(recording, &adp));
        let is_affordable = adp_work.check().is_ok() && adp_work.work() < AFFORDABLE;
        let mut bar =
            Bar::new(progress, recording.total_windows(), workload(recording, options).resampling_share());

        // `instrumented` has no use for a logged disturbance.
        let tries_adp =
            (is_open || options.method == Method::Identified) && is_affordable && !self.needs_disturbances;
        let first = tries_adp.then(|| Evidence::gather(recording, &adp, &mut bar.pass()));
        let mut rival = first.as_ref().map(|evidence| evidence.solve(&adp));
        if is_open && !rival.as_ref().is_some_and(|rival| self.is_sound(rival, indirect)) {
            options.method = Method::Identified;
        }
        with_identification(workload(recording, options)).check()?;
        let evidence = match first {
            Some(first) if options.method == adp.method => first,
            Some(first) => first.gather_again(recording, options, &mut bar.pass()),
            None => Evidence::gather(recording, options, &mut bar.pass()),
        };
        let solved =
            rival.take_if(|_| options.method == adp.method).unwrap_or_else(|| evidence.solve(options));
        Ok((evidence.assess(solved, options, &mut |share| bar.resampled(share)), rival))
    }

    /// ADP squeezes each window's equations into one, so a misfit that identification tolerates can ruin it. Only
    /// under noise that grows with the state is it right to differ from identification.
    fn is_sound(&self, adp: &Outcome, indirect: Option<&Indirect>) -> bool {
        let learned = &adp.learned;
        let agrees = learned.cross_check.as_ref().is_some_and(|check| check.difference <= NEGLIGIBLE)
            && !indirect.is_some_and(|indirect| self.is_biased(adp, indirect));
        let is_cost = !learned.warnings.iter().any(|warning| warning.is(WarningCode::PNotPsd));
        learned.status == Status::Converged && is_cost && (agrees || self.shows_state_noise(adp))
    }

    fn is_biased(&self, direct: &Outcome, indirect: &Indirect) -> bool {
        // The filter behind a rate colours all noise, so the direct fit is then not trusted at all.
        let differs = |Iterate { k, .. }: &Iterate| {
            indirect.differs(k, NEGLIGIBLE)
                || self.identification.has_rates() && indirect.distance(k) > NEGLIGIBLE
        };
        // A logged disturbance or refined IV removes the bias of colour, and assumes less than the indirect gain does.
        let is_cured = (direct.is_refined() || self.needs_disturbances) && !self.identification.has_rates();
        self.identification.may_be_biased() && !is_cured && direct.run.answer().is_none_or(differs)
    }

    /// The warnings on the gain that only the log can give.
    fn caveats(
        &self,
        learning: &Learning,
        recording: &Recording,
        indirect: Option<&Indirect>,
    ) -> Vec<Warning> {
        let Learning { options, shape, outcome, .. } = learning;
        let inputs = &self.data.signals[shape.states..shape.states + shape.inputs];
        let mut warnings = notes::of_learning(options.method, recording, inputs, self.data.gaps, outcome);
        if self.identification.timing.may_be_held && outcome.learned.k.is_some() {
            let effect = self.hold_effect(*shape, options).filter(|&effect| effect > NEGLIGIBLE);
            warnings.extend(effect.map(notes::hold_unclear));
        }
        let is_cured = (learning.indirect.is_some() || learning.allows_for_colour())
            && self.identification.mismatches() == [Mismatch::Coloured];
        let is_misfit = options.log.is_some_and(|log| log.misfit) && !is_cured;
        let indirect = indirect.filter(|_| !learning.allows_for_colour());
        let differs = indirect.zip(learning.k()).is_some_and(|(indirect, k)| indirect.differs(k, NOTICEABLE));
        if outcome.learned.confidence.is_some() && (is_misfit || differs && !learning.state_noise) {
            warnings.push(notes::unreliable_intervals());
        }
        warnings
    }

    /// What a missing state or friction leaves unexplained also grows with the state, and is no such noise.
    fn shows_state_noise(&self, adp: &Outcome) -> bool {
        // Where ADP has no gain to compare, nothing shows that the noise is harmless.
        let matters = adp.learned.cross_check.as_ref().is_none_or(|check| check.difference > NEGLIGIBLE);
        adp.state_noise
            && matters
            && !self.identification.has_rates()
            && self.identification.mismatches().iter().all(|&mismatch| mismatch == Mismatch::Coloured)
    }

    /// How far the gain moves if the inputs that were taken to be smooth are held.
    fn hold_effect(&self, shape: Shape, options: &Options) -> Option<f64> {
        let gain = |shape| {
            Some(self.identify(self.episodes(), &self.data.even, shape, options).run.answer()?.k.clone())
        };
        Some(relative_error(&gain(shape.holding(shape.states, vec![true; shape.inputs]))?, &gain(shape)?))
    }
}

fn workload(recording: &Recording, options: &Options) -> Workload {
    Workload::learning(&Extent::of(recording, options), options, BLAME)
}

fn with_identification(mut workload: Workload) -> Workload {
    workload.add_work(crate::logs::identify::MOST_WORK, BLAME);
    workload
}
