//! The judge of one log: all that does not depend on Q, R or the period.

use super::history::{History, Model};
use super::plant::{Plant, State};
use super::runs::{Runs, mean};
use super::survey::{Flaw, HALF_STEP, Plain, PlainFit, fit_history, longest_delay};
use crate::control::sample;
use crate::linalg::{Mat, build, transposed, zeros};
use crate::random::{Purpose, Stream};
use crate::samples::Episode;

/// The multiply-adds for the regression's sums. A longer log is judged on its liveliest parts.
const SUMS_WORK: f64 = 5e8;
/// The most multiply-adds that the judge and its controller take, as their sizes are capped.
pub(crate) const MOST_WORK: f64 = 1e10;
/// With all of 60 resamples stable, the true share is above 95% with 95% confidence. Larger models get
/// fewer, down to 20, to keep the cubes of their sizes within this sum.
const DRAWS: usize = 60;
const FEWEST_DRAWS: usize = 20;
const DRAWS_WORK: usize = 60 * 64 * 64 * 64;
/// The resamples behind a standard error.
const ERROR_DRAWS: usize = 20;
/// A state's equation may be off by this share, which is half of what a good gain may be.
const MISFIT: f64 = 0.05;
/// White noise has a ratio of 1, which estimates scatter about by a factor of two or three.
const COLOURED: f64 = 10.0;

/// Where the judge finds its samples.
#[derive(Clone, Copy)]
pub(crate) struct Setup<'a> {
    pub step: f64,
    /// The channels of the signals and of the inputs.
    pub signals: &'a [usize],
    pub inputs: &'a [usize],
    pub states: &'a [State],
}

#[derive(Clone, Copy)]
pub(crate) struct Estimate {
    pub value: f64,
    pub error: f64,
}

pub(crate) struct Judge {
    pub(super) step: f64,
    pub(super) runs: Runs,
    pub(super) states: Vec<State>,
    pub(super) history: History,
    /// Resampled models: half of the chosen form, and half of its rivals.
    pub(super) draws: Vec<Model>,
    plain: Option<PlainFit>,
    pub flaws: Vec<Flaw>,
}

impl Judge {
    /// `None` if the log has too few whole steps for any model.
    pub fn new(episodes: &[Episode], setup: Setup, held: &[bool]) -> Option<Self> {
        let Setup { step, signals, inputs, states } = setup;
        let most = SUMS_WORK / History::most_regressors(signals.len() + inputs.len()).pow(2) as f64;
        let mut runs = Runs::new(episodes, step, [signals, inputs], most as usize)?;
        if runs.steps() < 2 * (runs.channels() + 1) {
            return None;
        }
        (0..held.len()).filter(|&input| !held[input]).for_each(|input| runs.hold(input));
        let (history, mut flaws) = fit_history(&mut runs)?;

        // No seed of the user's enters, so that a verdict cannot be improved by trying others.
        let mut stream = Stream::new(0, Purpose::Resampling, 1);
        let size = history.rich.plant(&history.basis).size();
        let forms = history
            .rivals
            .iter()
            .flat_map(|&rival| [history.chosen.form, rival])
            .chain([history.chosen.form]);
        let forms = forms.cycle().take((DRAWS_WORK / size.pow(3)).clamp(FEWEST_DRAWS, DRAWS));
        let draws = forms.map(|form| history.resampled(form, &mut stream)).collect::<Option<_>>()?;

        let rich: Vec<_> =
            (0..ERROR_DRAWS).filter_map(|_| history.resampled(history.rich.form, &mut stream)).collect();
        let has_past = history.basis.depth() > 1;
        let longest = if has_past { longest_delay(&runs) as f64 } else { 0.0 };
        let plain = PlainFit::new(&history, &rich, states, runs.steps(), longest);
        if let Some(plain) = &plain {
            let worst = plain.misfit.iter().copied().enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
            let hidden = worst.filter(|&(_, share)| share > MISFIT);
            // A missing state or a nonlinear force looks like a slow disturbance too.
            let is_linear = flaws.iter().all(|flaw| matches!(flaw, Flaw::Clipped { .. }));
            flaws.extend(
                hidden
                    .map(|(state, share)| Flaw::Hidden { state, share })
                    .or((is_linear && plain.colour > COLOURED).then_some(Flaw::Coloured)),
            );
        }
        flaws.extend((!has_past).then_some(Flaw::NoPast));
        Some(Self { step, runs, states: states.to_vec(), history, draws, plain, flaws })
    }

    /// The seconds of samples that were judged.
    pub(super) fn length(&self) -> f64 {
        self.runs.steps() as f64 * self.step
    }

    /// The steps by which the inputs act late.
    pub fn lag(&self) -> Option<Estimate> {
        let PlainFit { best, draws, .. } =
            self.plain.as_ref().filter(|_| !self.flaws.contains(&Flaw::NoPast))?;
        let error = mean(draws.iter().map(|draw| (draw.delay - best.delay).powi(2)))?.sqrt();
        Some(Estimate { value: best.delay, error })
    }

    fn state_unit(&self, state: usize) -> f64 {
        let State { signal, is_rate } = self.states[state];
        self.runs.units[signal] / if is_rate { self.step } else { 1.0 }
    }

    fn input_unit(&self, input: usize) -> f64 {
        self.runs.units[self.runs.signals + input]
    }

    pub(super) fn gain_in_own_units(&self, k: &Mat) -> Mat {
        build(k.nrows(), k.ncols(), &|i, j| k[(i, j)] * self.state_unit(j) / self.input_unit(i))
    }

    /// Scaled together so that R is near 1.
    pub(super) fn cost_in_own_units(&self, q: &Mat, r: &Mat) -> (Mat, Mat) {
        let r = build(r.nrows(), r.ncols(), &|i, j| r[(i, j)] * self.input_unit(i) * self.input_unit(j));
        let size = r.trace();
        (
            build(q.nrows(), q.ncols(), &|i, j| q[(i, j)] * self.state_unit(i) * self.state_unit(j) / size),
            r / size,
        )
    }

    /// Whether a disturbance is far from white, hidden states apart.
    pub fn is_coloured(&self) -> bool {
        self.plain.as_ref().is_some_and(|plain| plain.colour > COLOURED)
    }

    /// (A, B) of the plain model without the stretches that are held out.
    pub fn partial_plain_model(&self) -> Option<(Mat, Mat)> {
        self.in_log_units(self.plain.as_ref()?.partial.as_ref()?)
    }

    fn in_log_units(&self, plain: &Plain) -> Option<(Mat, Mat)> {
        let (a, b) = plain.continuous()?;
        let rate = |i: usize| self.state_unit(i) / self.step;
        let a = build(a.nrows(), a.ncols(), &|i, j| a[(i, j)] * rate(i) / self.state_unit(j));
        Some((a, build(b.nrows(), b.ncols(), &|i, j| b[(i, j)] * rate(i) / self.input_unit(j))))
    }

    /// (A, B) of the plain model and then of its resamples, in the log's units.
    pub fn plain_models(&self) -> Option<Vec<(Mat, Mat)>> {
        let in_log_units = |plain: &Plain| self.in_log_units(plain);
        let PlainFit { best, draws, .. } = self.plain.as_ref()?;
        Some([in_log_units(best)?].into_iter().chain(draws.iter().filter_map(in_log_units)).collect())
    }

    /// The plain model with half a step less delay, held for `steps`, if it has that much.
    pub(super) fn prompter_plant(&self, steps: f64) -> Option<Plant> {
        let delay = self.lag()?.value;
        (delay > HALF_STEP / 2.0).then(|| Some(self.plain_plants(steps, Some(delay - HALF_STEP))?.0))?
    }

    /// The plain model and its resamples, held for `steps`, if that form holds. `delay` overrules theirs.
    pub(super) fn plain_plants(&self, steps: f64, delay: Option<f64>) -> Option<(Plant, Vec<Plant>)> {
        /// More inputs than this under way make a loop too large to try many times.
        const MOST_UNDER_WAY: f64 = 100.0;
        let holds = self.flaws.iter().all(|flaw| !matches!(flaw, Flaw::Hidden { .. } | Flaw::NoPast));
        let fit = self.plain.as_ref().filter(|_| holds)?;
        let own = |signal| self.states.iter().position(|state| state.signal == signal && !state.is_rate);
        let places = (0..self.runs.signals).map(own).collect::<Option<Vec<_>>>()?;
        let sampled = |plain: &Plain| {
            let ((a, b), delay) = (plain.continuous()?, delay.unwrap_or(plain.delay).max(0.0));
            // A sliver of delay is the estimate's noise, and would cost a state.
            let delay = if delay < 0.05 { 0.0 } else { delay };
            let fits = delay / steps * b.ncols() as f64 <= MOST_UNDER_WAY;
            let (f, g) = fits.then(|| sample(&a, &b, steps, delay))??;
            let h = build(places.len(), f.nrows(), &|i, j| f64::from(places[i] == j));
            // The model's errors may be the plant's or the sensors', so they are charged to both.
            let errors = &self.history.chosen.noise;
            let sensor_noise =
                if self.history.chosen.form.depth > 1 { errors.clone() } else { zeros(h.nrows(), h.nrows()) };
            Some(Plant { noise: transposed(&h) * errors * &h * steps, sensor_noise, f, g, h })
        };
        Some((sampled(&fit.best)?, fit.draws.iter().map(sampled).collect::<Option<_>>()?))
    }
}
