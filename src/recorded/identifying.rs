//! The model of a log, and when its inputs act.

use super::result::IdentifiedPlant;
use super::timing::Timing;
use crate::control::{Pole, poles};
use crate::error::Result;
use crate::identify::{Difference, HALF_STEP, Identified, Plausible, Setup};
use crate::linalg::{Complex, Mat, build, identity, is_finite, part, to_rows};
use crate::prepare::clock;
use crate::samples::Episode;
use crate::settings::LogOptions;

/// A pole at 0 is reported as one that falls to this share in a step.
const FASTEST_POLE: f64 = 1e-9;

/// `is_feedback` says that an input is feedback alone, so that a model would be the controller's and not the plant's.
pub(super) fn identify(
    episodes: &[Episode],
    setup: Setup,
    is_feedback: bool,
    given: &LogOptions,
    progress: &mut dyn FnMut(),
) -> Result<(Option<Identified>, Timing)> {
    let (m, step) = (setup.inputs.len(), setup.step);
    let looks_held = || Ok(setup.may_be_smooth.iter().map(|smooth| !smooth).collect());
    let (held, delays) =
        (given.input_held.as_ref().map_or_else(looks_held, |held| held.read(m))?, given.input_delays(m)?);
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
    pub(super) fn new(log: &Identified) -> Option<Self> {
        let (model, p) = (&log.model, log.signals);
        let (a, g, c) = (model.f(), model.g(), part(&model.c, 0..p, 0..model.order()));
        let b = build(g.nrows(), g.ncols(), &|i, j| g[(i, j)] / log.unit(p + j));
        let c = build(p, c.ncols(), &|i, j| c[(i, j)] * log.unit(i));
        let continuous = |pole: Pole| {
            let rate = Complex::from_polar(pole.magnitude().max(FASTEST_POLE), pole.im.atan2(pole.re)).ln()
                / log.step;
            Pole { re: rate.re, im: rate.im }
        };
        let mut poles: Vec<_> = poles(&a)?.into_iter().map(continuous).collect();
        poles.sort_by(|a, b| b.re.total_cmp(&a.re));
        let gain: Option<Mat> =
            (identity(a.nrows()) - &a).lu().solve(&b).map(|rest| &c * rest).filter(is_finite);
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
