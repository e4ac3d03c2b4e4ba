//! Lags and resonances that a model lacks. A resonance bends the response far below its own frequency, so a clean log
//! rules out much that its probe never reached, and a poor one does not.
//!
//! Modes are tried from the fastest down, and each refit starts from the last, so that it has only a little way to go.

use crate::logs::identify::model::innovations::{Mode, Model};
use crate::logs::identify::pem::likelihood::{Fit, Problem};
use crate::logs::identify::plausible::candidates::{Difference, Neighbourhood, Plausible};
use crate::logs::thresholds::RULED_OUT;

/// Neighbouring resonances differ by this factor, which is 20° of a loop's phase or less. The highest is in radians a step.
const SPACING: f64 = 1.18;
const HIGHEST: f64 = 3.0;
/// The damping ratios that are tried: those of a stiff shaft and of a belt.
pub(crate) const SHARP: f64 = 0.02;
const BROAD: f64 = 0.1;
/// A scan ends after this many modes in a row whose misfit is this far above the least.
const ENOUGH: usize = 2;
pub(crate) const HOPELESS: f64 = 8.0 * RULED_OUT;

/// The frequencies at which a resonance is tried, from the highest down.
pub(crate) fn frequencies() -> impl Iterator<Item = f64> {
    std::iter::successors(Some(HIGHEST), |omega| Some(omega / SPACING))
}

impl Neighbourhood<'_> {
    /// Those that the log is long enough to show.
    fn resonances(&self, damping: f64) -> Vec<Mode> {
        let shown = frequencies()
            .take_while(|omega| omega * self.problem.runs.longest() as f64 > std::f64::consts::TAU);
        shown.map(|omega| Mode::Resonance(omega, damping)).collect()
    }

    /// The fit `from` behind each of the `modes` in turn. One that is within `slack` of the least misfit is not refitted.
    fn scan(&self, from: &Fit, input: usize, modes: &[Mode], slack: f64) -> Vec<(Mode, Fit)> {
        let (mut found, mut misses) = (Vec::<(Mode, Fit)>::new(), 0);
        for &mode in modes {
            let (problem, last) = (
                Problem { mode: Some((mode, input)), ..self.problem.clone() },
                found.last().map_or(from, |last| &last.1),
            );
            let Some(fit) = problem.fit(last.model.clone(), &last.white) else { break };
            let fit = if fit.misfit < self.best.misfit + slack { fit } else { self.refit(&problem, fit, 1) };
            let fit = if (RULED_OUT..HOPELESS).contains(&(fit.misfit - self.best.misfit)) {
                self.refit(&problem, fit, 1)
            } else {
                fit
            };
            misses =
                if fit.misfit < self.best.misfit + HOPELESS || self.allows(&fit) { 0 } else { misses + 1 };
            found.push((mode, fit));
            if misses == ENOUGH {
                break;
            }
        }
        found
    }

    /// The plausible plants with a mode in front of an input. Where the model has no freedom left to make up for a
    /// resonance, a `roomier` fit with a further state may.
    pub fn modes(&self, roomier: Option<&Fit>) -> Vec<Plausible> {
        let lags = (-1..)
            .map(|power| 2f64.powi(power))
            .take_while(|&steps| steps < self.problem.runs.longest() as f64);
        let (lags, sharp, broad): (Vec<_>, _, _) =
            (lags.map(Mode::Lag).collect(), self.resonances(SHARP), self.resonances(BROAD));
        let mut found = Vec::new();
        for input in 0..self.problem.delays.len() {
            let mut scans = vec![(self.best, &lags), (self.best, &sharp)];
            // The sharper resonance is the more dangerous, and the easier to rule out.
            scans.extend(roomier.filter(|_| self.is_cheap).map(|roomier| (roomier, &sharp)));
            scans.push((roomier.filter(|_| self.is_cheap).unwrap_or(self.best), &broad));
            let mut kept = Vec::new();
            for (from, modes) in scans {
                for (mode, fit) in self.scan(from, input, modes, RULED_OUT / 2.0) {
                    let kind = if let Mode::Resonance(omega, _) = mode {
                        Mode::Resonance(omega, SHARP)
                    } else {
                        mode
                    };
                    if !kept.contains(&kind) && self.allows(&fit) {
                        kept.push(kind);
                        found.push(Plausible {
                            model: fit.model.behind(mode, input),
                            difference: Difference::Mode(mode),
                        });
                    }
                }
            }
        }
        found
    }

    /// The model behind the resonance that fits best, if that beats the model alone.
    pub fn resonant(&self) -> Option<Model> {
        let of_input = |input: usize| {
            let tried = self.scan(self.best, input, &self.resonances(BROAD), f64::NEG_INFINITY);
            tried.into_iter().skip(1).map(move |(mode, fit)| (fit.misfit, fit.model.behind(mode, input)))
        };
        let likeliest = (0..self.problem.delays.len()).flat_map(of_input).min_by(|a, b| a.0.total_cmp(&b.0));
        likeliest.filter(|(misfit, _)| *misfit < self.best.misfit - RULED_OUT / 4.0).map(|(_, model)| model)
    }
}
