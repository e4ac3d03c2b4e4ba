//! The model and the plausible plants at the controller's period: a bench on which to try control laws.

use std::cell::RefCell;

use super::compensator::Law;
use super::margins::{Margins, Robustness};
use crate::logs::identify::{Difference, Identified, Mode, Plant};
use crate::logs::thresholds::SENSOR_ERROR;
use crate::numerics::linalg::triangular::ComplexMat;
use crate::numerics::linalg::{Mat, build};

/// The poles that a rate's filter may have, strongest first. Its corner should be this many times above
/// the crossover, where it costs 11° of phase.
const FILTER_POLES: [f64; 9] = [0.99, 0.98, 0.95, 0.9, 0.8, 0.7, 0.5, 0.3, 0.0];
const FILTER_CORNER: f64 = 5.0;

pub(crate) struct Bench<'a> {
    pub log: &'a Identified,
    /// The seconds between updates.
    pub period: f64,
    /// The model over a part of the period, and how many such parts there are.
    pub(super) fine: (Plant, usize),
    pub(super) nominal: Plant,
    /// The plausible plants. One that is too large to try is `None`.
    pub(super) others: Vec<(Difference, Option<Plant>)>,
    /// Their places, those that lately broke a loop first: they are likely to break the next.
    suspects: RefCell<Vec<usize>>,
    pub(super) grid: Vec<f64>,
    responses: Vec<ComplexMat>,
}

/// How a law fared.
#[derive(Clone)]
pub(crate) struct Trial {
    /// On the model.
    pub robustness: Robustness,
    pub margins: Option<Margins>,
    pub bears_sensor_errors: bool,
    /// The number of plausible plants, those that it destabilises, and the number that could not be tried.
    pub plants: usize,
    pub unstable: Vec<Difference>,
    pub untried: usize,
    /// The share that it stabilises of those without a further resonance. How many of those there are depends on
    /// the frequencies that are tried, and says nothing of chance.
    pub p_fitted: f64,
}

impl Trial {
    /// The share of the plausible plants that it was shown to stabilise.
    pub fn p_stable(&self) -> f64 {
        (self.plants - self.unstable.len() - self.untried) as f64 / self.plants.max(1) as f64
    }
}

impl<'a> Bench<'a> {
    /// `None` if the model overflows in a period, or has too many inputs under way.
    pub fn new(log: &'a Identified, period: f64) -> Option<Self> {
        let steps = period / log.step;
        Self::of(log, period, log.plant(&log.model, steps)?, log.plausible_plants(steps))
    }

    pub fn of(
        log: &'a Identified,
        period: f64,
        fine: (Plant, usize),
        others: Vec<(Difference, Option<Plant>)>,
    ) -> Option<Self> {
        let nominal = fine.0.clone().every(fine.1);
        let transfer = nominal.transfer(log.runs.inputs)?;
        let grid = transfer.grid();
        let responses = grid.iter().map(|&omega| transfer.at(omega)).collect();
        let suspects = RefCell::new((0..others.len()).rev().collect());
        Some(Self { log, period, fine, nominal, others, suspects, grid, responses })
    }

    /// The period, in the log's steps.
    pub fn steps(&self) -> f64 {
        self.period / self.log.step
    }

    pub(super) fn state_unit(&self, state: usize) -> f64 {
        self.log.states[state].unit(&self.log.runs, self.log.step)
    }

    pub(super) fn input_unit(&self, input: usize) -> f64 {
        self.log.unit(self.log.signals + input)
    }

    pub(super) fn gain_in_own_units(&self, k: &Mat) -> Mat {
        build(k.nrows(), k.ncols(), &|i, j| k[(i, j)] * self.state_unit(j) / self.input_unit(i))
    }

    /// u = −Kx for a gain in the log's units, with this pole in the filter on any rates.
    pub fn filtered(&self, k: &Mat, pole: f64) -> Law {
        Law::of_gain(&self.gain_in_own_units(k), &self.log.states, self.log.signals, pole, self.steps())
    }

    /// If K has rates, their filter's pole: the strongest that leaves the loop alone and its margins usable, or else
    /// the one with the best margins.
    pub fn filter_pole(&self, k: &Mat) -> Option<f64> {
        self.log.states.iter().any(|state| state.is_rate).then_some(())?;
        let mut best = (0.5, 0.0);
        for pole in FILTER_POLES {
            let Some(found) = self.robustness(&self.filtered(k, pole)) else { continue };
            if pole < (-FILTER_CORNER * found.crossover).exp() && found.is_usable() {
                return Some(pole);
            }
            if found.disk > best.1 {
                best = (pole, found.disk);
            }
        }
        Some(best.0)
    }

    pub fn robustness(&self, law: &Law) -> Option<Robustness> {
        let transfer = law.transfer()?;
        let around = |(&omega, plant): (&f64, &ComplexMat)| -(transfer.at(omega) * plant);
        let responses: Vec<_> = self.grid.iter().zip(&self.responses).map(around).collect();
        Robustness::new(&self.grid, &responses, &|factor| {
            self.nominal.is_stabilised_by(&law.times(factor), 0.0)
        })
    }

    /// A fitted plant can hold a drift that no input reaches, whose pole falls either side of 1 by chance. So a mode
    /// counts as unstable if it would grow by a factor of e within the log's length.
    fn stabilises(&self, law: &Law, plant: &Plant) -> bool {
        plant.is_stabilised_by(law, self.steps() / self.log.runs.steps() as f64)
    }

    /// Whether it stabilises every plausible plant that `counts`, and that can be tried.
    pub(super) fn holds(&self, law: &Law, counts: &dyn Fn(Difference) -> bool) -> bool {
        let mut suspects = self.suspects.borrow_mut();
        let breaks = |&at: &usize| matches!(&self.others[at], (difference, Some(plant)) if counts(*difference) && !self.stabilises(law, plant));
        suspects.iter().position(breaks).map(|place| suspects[..=place].rotate_right(1)).is_none()
    }

    /// Whether it stabilises the model with the gain of any one sensor off by [`SENSOR_ERROR`], either way.
    pub(super) fn bears_sensor_errors(&self, law: &Law) -> bool {
        let bears = |signal: usize, factor: f64| {
            let mut plant = self.nominal.clone();
            plant.h.row_mut(signal).scale_mut(factor);
            self.stabilises(law, &plant)
        };
        (0..self.log.signals)
            .all(|signal| bears(signal, 1.0 - SENSOR_ERROR) && bears(signal, 1.0 + SENSOR_ERROR))
    }

    pub fn trial(&self, law: &Law) -> Option<Trial> {
        let robustness = self.robustness(law)?;
        let broken = self
            .others
            .iter()
            .filter(|(_, plant)| plant.as_ref().is_some_and(|plant| !self.stabilises(law, plant)));
        let unstable: Vec<_> = broken.map(|(difference, _)| *difference).collect();
        let is_fitted = |plant: &&Difference| !matches!(plant, Difference::Mode(Mode::Resonance(..)));
        let fitted = self.others.iter().filter(|(difference, _)| is_fitted(&difference));
        let held = fitted.clone().filter(|(_, plant)| plant.is_some()).count()
            - unstable.iter().filter(is_fitted).count();
        Some(Trial {
            p_fitted: held as f64 / fitted.count().max(1) as f64,
            robustness,
            margins: robustness.margins(self.period, self.log.runs.steps() as f64 * self.log.step),
            bears_sensor_errors: self.bears_sensor_errors(law),
            plants: self.others.len(),
            unstable,
            untried: self.others.iter().filter(|(_, plant)| plant.is_none()).count(),
        })
    }
}
