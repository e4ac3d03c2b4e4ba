//! The judge's models at the controller's period: a bench on which to try control laws.

use super::frequency::Transfer;
use super::margins::{Margins, Robustness};
use super::sight::Probe;
use crate::judge::fitted::Judge;
use crate::judge::plant::{Law, Plant};
use crate::linalg::triangular::ComplexMat;
use crate::linalg::{Mat, zeros};

/// A period within this share of a whole number of steps is taken for that number.
const WHOLE: f64 = 0.02;
/// The poles that a rate's filter may have, strongest first. Its corner should be this many times above
/// the crossover, where it costs 11° of phase.
const FILTER_POLES: [f64; 9] = [0.99, 0.98, 0.95, 0.9, 0.8, 0.7, 0.5, 0.3, 0.0];
const FILTER_CORNER: f64 = 5.0;
/// Resampling shows chance, and not the model's bias. So the resamples' gains are also spread evenly, up
/// to this factor either way: a little on a clean log, and more on one with a flaw.
const BIAS: f64 = 1.03;
const FLAWED_BIAS: f64 = 1.25;

pub(crate) struct Bench<'a> {
    pub(in crate::judge) judge: &'a Judge,
    /// The seconds between updates that are judged.
    pub period: f64,
    /// The plant over a part of the period, and how many such parts there are.
    pub(in crate::judge) fine: (Plant, usize),
    pub(in crate::judge) nominal: Plant,
    pub(in crate::judge) draws: Vec<Plant>,
    pub(in crate::judge) grid: Vec<f64>,
    pub(in crate::judge) responses: Vec<ComplexMat>,
}

/// How a law fared.
#[derive(Clone, Copy)]
pub(crate) struct Trial {
    pub p_stable: f64,
    pub robustness: Robustness,
    pub margins: Option<Margins>,
    /// The crossover, in rad/s.
    pub crossover: f64,
    /// The standard error of the loop's response there, as a share of it.
    pub blur: f64,
    /// Where the log stops showing the loop above that, in rad/s, if it does.
    pub blind_from: Option<f64>,
    pub probe: Probe,
    /// The seconds that a probe's steps should last, to reach the crossover.
    pub probe_step: f64,
}

impl Trial {
    /// The `p_stable` from which a loop is called stable.
    pub const LIKELY: f64 = 0.95;

    /// What the log does not show of the plant for one law, it does not show for another that leans on
    /// other signals.
    pub fn no_clearer_than(self, other: &Self) -> Self {
        let probe = self.probe.max(other.probe);
        Self { p_stable: probe.limit(self.p_stable), probe, ..self }
    }
}

impl<'a> Bench<'a> {
    /// The history model knows nothing of what happens between samples. A period that is not a whole
    /// number of steps is judged on the plain model where that holds, and is otherwise rounded up.
    pub fn new(judge: &'a Judge, period: f64) -> Option<Self> {
        let steps = period / judge.step;
        let is_whole = (steps - steps.round()).abs() <= WHOLE * steps;
        if let Some((nominal, draws)) = (!is_whole).then(|| judge.plain_plants(steps, None)).flatten() {
            return Self::of(judge, period, (nominal, 1), draws);
        }
        let (whole, period) =
            if is_whole { (steps.round(), period) } else { (steps.ceil(), steps.ceil() * judge.step) };
        let basis = &judge.history.basis;
        let draws = judge.draws.iter().map(|model| model.plant(basis).every(whole as usize)).collect();
        Self::of(judge, period, (judge.history.chosen.plant(basis), whole as usize), draws)
    }

    pub(in crate::judge) fn of(
        judge: &'a Judge,
        period: f64,
        fine: (Plant, usize),
        draws: Vec<Plant>,
    ) -> Option<Self> {
        let nominal = fine.0.clone().every(fine.1);
        let Plant { f, g, h, .. } = &nominal;
        let transfer = Transfer::new(f, g, h, &zeros(h.nrows(), g.ncols()))?;
        let grid = transfer.grid();
        let responses = grid.iter().map(|&omega| transfer.at(omega)).collect();
        Some(Self { judge, period, fine, nominal, draws, grid, responses })
    }

    /// u = −Kx for a gain in the log's units, with this pole in the filter on any rates.
    pub(in crate::judge) fn filtered(&self, k: &Mat, pole: f64) -> Law {
        let Judge { states, runs, step, .. } = self.judge;
        Law::of_gain(&self.judge.gain_in_own_units(k), states, runs.signals, pole, self.period / step)
    }

    /// That law, and its pole if it has rates: the strongest filter that leaves the loop alone and its
    /// margins usable, or else the one with the best margins.
    pub fn law(&self, k: &Mat) -> (Law, Option<f64>) {
        if self.judge.states.iter().all(|state| !state.is_rate) {
            return (self.filtered(k, 0.0), None);
        }
        let mut best = (0.5, 0.0);
        for pole in FILTER_POLES {
            let Some(found) = self.robustness(&self.filtered(k, pole)) else { continue };
            let is_clear = pole < (-FILTER_CORNER * found.crossover).exp();
            if found.score() > best.1 || is_clear && found.is_usable() {
                best = (pole, found.score());
            }
            if is_clear && found.is_usable() {
                break;
            }
        }
        (self.filtered(k, best.0), Some(best.0))
    }

    pub(in crate::judge) fn transfer(law: &Law) -> Option<Transfer> {
        Transfer::new(&law.a, &law.b, &law.c, &law.d)
    }

    pub(in crate::judge) fn robustness(&self, law: &Law) -> Option<Robustness> {
        let transfer = Self::transfer(law)?;
        let around = |(&omega, plant): (&f64, &ComplexMat)| -(transfer.at(omega) * plant);
        let responses: Vec<_> = self.grid.iter().zip(&self.responses).map(around).collect();
        Robustness::new(&self.grid, &responses, &|factor| self.nominal.is_stabilised_by(&law.times(factor)))
    }

    pub fn trial(&self, law: &Law) -> Option<Trial> {
        let robustness = self.robustness(law)?;
        let bias = if self.judge.flaws.is_empty() { BIAS } else { FLAWED_BIAS };
        // Multiples of the golden ratio fill the range evenly, in no step with the draws' forms.
        let factor = |draw: usize| bias.powf(2.0 * (draw as f64 * 0.618_033_988_75 + 0.5).fract() - 1.0);
        let stable = self
            .draws
            .iter()
            .enumerate()
            .filter(|(draw, plant)| plant.is_stabilised_by(&law.times(factor(*draw))))
            .count();
        // Of a gain that is far too strong, what matters is where it stops being stable.
        let too_strong = robustness.gains.map(|[_, high]| high).filter(|&high| high < 1.0);
        let weaker = too_strong.and_then(|high| self.robustness(&law.times(high / 3.0)));
        let omega = weaker.unwrap_or(robustness).crossover;
        let transfer = Self::transfer(law)?;
        let (blur, probe) = self.judge.sight(&transfer, omega, self.period);
        let blind_from =
            self.judge.blind_from(&transfer, omega, self.period).map(|omega| omega / self.period);
        let (share, crossover) = (stable as f64 / self.draws.len().max(1) as f64, omega / self.period);
        Some(Trial {
            p_stable: probe.limit(share),
            robustness,
            margins: robustness.margins(self.period, self.judge.length()),
            crossover,
            blur,
            blind_from,
            probe,
            probe_step: (1.0 / crossover).max(self.judge.step),
        })
    }
}
