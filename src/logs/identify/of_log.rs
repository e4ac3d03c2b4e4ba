//! The model of a log, and when its inputs act.

use crate::control::{Pole, poles};
use crate::error::Result;
use crate::logs::identify::{
    Continuous, Difference, HALF_STEP, Identified, Mismatch, Plausible, Setup, State,
};
use crate::logs::prepare::signals::Signal;
use crate::logs::prepare::{clock, probe};
use crate::logs::read::Log;
use crate::logs::report::result::IdentifiedPlant;
use crate::logs::timing::Timing;
use crate::logs::verdict::Labels;
use crate::numerics::linalg::{Complex, Mat, build, identity, is_finite, part, to_rows};
use crate::samples::{Episode, Shape};
use crate::settings::LogOptions;

/// A pole at 0 is reported as one that falls to this share in a step.
const FASTEST_POLE: f64 = 1e-9;

pub(crate) struct Identification {
    /// The channel of each signal that the model has, and each state in their terms.
    pub channels: Vec<usize>,
    pub states: Vec<State>,
    pub labels: Labels,
    /// An input that is only feedback.
    pub feedback: Option<usize>,
    pub identified: Option<Identified>,
    pub timing: Timing,
    /// What it would be without the model, where that differs.
    pub logged_timing: Option<Timing>,
}

impl Identification {
    /// `signals` are the statistics of the log's channels. `progress` is called now and then.
    pub fn new(
        log: &Log,
        shape: &Shape,
        signals: &[Signal],
        given: &LogOptions,
        progress: &mut dyn FnMut(),
    ) -> Result<Self> {
        let (channels, states, labels) = logged_signals(log);
        let inputs: Vec<_> = (shape.states..shape.states + shape.inputs).collect();
        let probes: Vec<_> = (shape.states + shape.inputs + log.disturbances..).take(log.probes).collect();
        let may_be_smooth: Vec<_> =
            inputs.iter().map(|&input| !signals[input].looks_held(&log.episodes)).collect();
        let feedback = probe::pure_feedback(&log.episodes, shape.step, &channels, &inputs);
        let setup = Setup {
            step: shape.step,
            signals: &channels,
            inputs: &inputs,
            probes: &probes,
            states: &states,
            may_be_smooth: &may_be_smooth,
            delays: None,
        };
        let (identified, timing) = identify(&log.episodes, setup, feedback.is_some(), given, progress)?;
        let logged_timing =
            timing.as_logged(holds(&may_be_smooth, given)?, given.input_delays(inputs.len())?.is_some());
        Ok(Self { channels, states, labels, feedback, identified, timing, logged_timing })
    }

    pub fn continuous(&self) -> Option<&Continuous> {
        self.identified.as_ref()?.continuous.as_ref()
    }

    pub fn mismatches(&self) -> &[Mismatch] {
        self.identified.as_ref().map_or(&[], |found| &found.mismatches)
    }

    pub fn has_rates(&self) -> bool {
        self.states.iter().any(|state| state.is_rate)
    }

    /// Whether the model has a disturbance that is far from white.
    pub fn is_coloured(&self) -> bool {
        self.continuous().is_some_and(|model| model.is_coloured)
    }

    /// Whether the noise is of a kind that the learner's instruments do not cancel.
    pub fn may_be_biased(&self) -> bool {
        self.has_rates() || self.is_coloured()
    }
}

/// The distinct logged columns behind the states: their channels, each state in their terms, and all names.
fn logged_signals(log: &Log) -> (Vec<usize>, Vec<State>, Labels) {
    let (mut channels, mut names, mut states) = (Vec::new(), Vec::<String>::new(), Vec::new());
    // A state that is logged is a signal of its own, even if another has its name.
    let own = |name: &String| {
        (0..log.rate_of.len()).find(|&i| log.rate_of[i].is_none() && log.state_names[i] == *name)
    };
    for (state, source) in log.rate_of.iter().enumerate() {
        let channel = source.as_ref().and_then(own).unwrap_or(state);
        let signal = channels.iter().position(|&known| known == channel).unwrap_or_else(|| {
            channels.push(channel);
            names.push(source.as_ref().unwrap_or(&log.state_names[state]).clone());
            channels.len() - 1
        });
        states.push(State { signal, is_rate: source.is_some() });
    }
    (
        channels,
        states,
        Labels { signals: names, states: log.state_names.clone(), inputs: log.input_names.clone() },
    )
}

/// Whether each input is held: as given, or else as it looks.
fn holds(may_be_smooth: &[bool], given: &LogOptions) -> Result<Vec<bool>> {
    let looks_held = || Ok(may_be_smooth.iter().map(|smooth| !smooth).collect());
    given.input_held.as_ref().map_or_else(looks_held, |held| held.read(may_be_smooth.len()))
}

/// `is_feedback` says that an input is feedback alone, so that a model would be the controller's and not the plant's.
fn identify(
    episodes: &[Episode],
    setup: Setup,
    is_feedback: bool,
    given: &LogOptions,
    progress: &mut dyn FnMut(),
) -> Result<(Option<Identified>, Timing)> {
    let (m, step) = (setup.inputs.len(), setup.step);
    let (held, delays) = (holds(setup.may_be_smooth, given)?, given.input_delays(m)?);
    let mut found = (!is_feedback).then(|| Identified::new(episodes, setup, progress)).flatten();
    let timing = Timing::new(
        found.as_ref(),
        held,
        given.input_held.is_none(),
        delays,
        (step, clock::jitter(episodes, step)),
    );
    let added = timing.added_by_hold();
    // A given delay binds the model. What the log says without it remains a plant to be stable on.
    if let Some(mut free) = found.take_if(|_| timing.is_imposed) {
        let delays: Vec<_> =
            timing.delays.iter().zip(&added).map(|(delay, added)| delay / step - added).collect();
        let more: Vec<_> = delays.iter().zip(&free.model.delays).map(|(given, free)| given - free).collect();
        let difference = Difference::Delay(
            -more.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0),
        );
        let logged = Plausible { model: free.model.clone(), difference };
        let bound = Identified::new(episodes, Setup { delays: Some(&delays), ..setup }, progress);
        // No model fits with more delay than the log has. That is then a delay which the loop will add.
        let mut bound = bound.filter(|bound| bound.fits_as_well_as(&free)).unwrap_or_else(|| {
            free.delay_by(&more.iter().map(|more| more.max(0.0)).collect::<Vec<_>>(), None);
            free
        });
        bound.plausible.push(logged);
        found = Some(bound);
    }
    // However an input that looks smooth was taken, it may be the other.
    let other: Vec<_> =
        (0..m).map(|j| if setup.may_be_smooth[j] { HALF_STEP - added[j] } else { added[j] }).collect();
    found.iter_mut().for_each(|found| found.delay_by(&added, Some(&other)));
    Ok((found, timing))
}

impl IdentifiedPlant {
    pub(crate) fn new(log: &Identified) -> Option<Self> {
        let (model, p) = (&log.model, log.signals);
        let (a, g, c) = (model.f(), model.g(), part(&model.c, 0..p, 0..model.order()));
        let b = build(g.nrows(), g.ncols(), &|i, j| g[(i, j)] / log.unit(p + j));
        let c = build(p, c.ncols(), &|i, j| c[(i, j)] * log.unit(i));
        let in_seconds = |pole: Pole| {
            let rate = Complex::from_polar(pole.magnitude().max(FASTEST_POLE), pole.im.atan2(pole.re)).ln()
                / log.step;
            Pole { re: rate.re, im: rate.im }
        };
        let mut poles: Vec<_> = poles(&a)?.into_iter().map(in_seconds).collect();
        poles.sort_by(|a, b| b.re.total_cmp(&a.re));
        let gain: Option<Mat> =
            (identity(a.nrows()) - &a).lu().solve(&b).map(|state| &c * state).filter(is_finite);
        Some(Self {
            period: log.step,
            order: model.order(),
            delay: model.delays.iter().map(|delay| delay.max(0.0) * log.step).collect(),
            a: to_rows(&a),
            b: to_rows(&b),
            c: to_rows(&c),
            poles,
            gain: gain.as_ref().map(to_rows),
        })
    }
}
