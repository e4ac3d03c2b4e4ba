//! The controller: the cheapest LQG design that holds on every plausible plant, with as few states as it needs.

use std::cell::OnceCell;

use super::compensator::{Law, Servo};
use super::lqg::{Filter, Problem, Regulator};
use super::observer::Observer;
use super::plant_set::Trial;
use super::reduce::balancing;
use super::set_points::{Integral, SetPoints};
use crate::logs::identify::Difference;
use crate::logs::thresholds::{REDUCED_COST, USABLE_DISK};
use crate::numerics::linalg::{Mat, identity, part};

/// The factors on R, and on the sensors' variance, that are tried.
const R_FACTORS: [f64; 13] = [1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 150.0, 400.0, 1500.0, 1e4, 1e5, 1e7];
const NOISE_FACTORS: [f64; 9] = [1.0, 5.0, 25.0, 125.0, 625.0, 4e3, 3e4, 1e6, 1e8];
/// Integral action is slowed by these factors before the loop itself is.
const SLOWER: [f64; 4] = [1.0, 2.0, 4.0, 8.0];

/// Why there is no controller.
pub(crate) enum NoController {
    /// The model has no optimal controller.
    Unsolvable,
    /// The inputs cannot hold the integrated signals at any value that is asked for.
    CannotIntegrate,
}

pub(crate) struct Designed {
    /// In the runs' units.
    pub servo: Servo,
    pub trial: Trial,
    /// Its cost on the model, over that of the design that was asked for.
    pub cost_factor: f64,
    /// How that design fared, if this is another.
    pub asked: Option<Trial>,
}

/// The designs, each worked out when it is first needed. One is known by its place in [`R_FACTORS`] and in [`NOISE_FACTORS`].
struct Designs<'a> {
    problem: &'a Problem<'a>,
    set_points: SetPoints,
    regulators: [OnceCell<Option<(Regulator, Integral)>>; R_FACTORS.len()],
    filters: [OnceCell<Option<Filter>>; NOISE_FACTORS.len()],
    designs: [[OnceCell<Option<Design>>; NOISE_FACTORS.len()]; R_FACTORS.len()],
}

struct Design {
    observer: Observer,
    /// The covariance of its state in the loop.
    motion: Mat,
    /// Without integral action, which a white disturbance does not reward.
    cost: f64,
}

/// What a design must do.
#[derive(Clone, Copy)]
struct Requirement {
    /// The plausible plants that it must stabilise.
    counts: fn(Difference) -> bool,
    /// The least disk margin on the model.
    disk: f64,
    bears_sensor_errors: bool,
}

/// If no design is good, it is to be stable at least on the plants that the log speaks for, and then on the model.
const REQUIREMENTS: [Requirement; 7] = {
    let good = Requirement { counts: |_| true, disk: USABLE_DISK, bears_sensor_errors: true };
    let all = Requirement { bears_sensor_errors: false, ..good };
    let likely = Requirement { counts: |plant| !matches!(plant, Difference::Mode(_)), ..all };
    let none = Requirement { counts: |_| false, ..all };
    [
        good,
        all,
        Requirement { disk: USABLE_DISK / 2.0, ..all },
        likely,
        Requirement { disk: USABLE_DISK / 2.0, ..likely },
        none,
        Requirement { disk: f64::MIN_POSITIVE, ..none },
    ]
};

impl Designs<'_> {
    fn parts(&self, [r_factor, noise_factor]: [usize; 2]) -> Option<(&Regulator, &Integral, &Filter)> {
        let (regulator, integral) = self.regulators[r_factor]
            .get_or_init(|| {
                let regulator = self.problem.regulator(R_FACTORS[r_factor])?;
                self.set_points.integral(self.problem.bench, &regulator).map(|integral| (regulator, integral))
            })
            .as_ref()?;
        Some((
            regulator,
            integral,
            self.filters[noise_factor]
                .get_or_init(|| self.problem.filter(NOISE_FACTORS[noise_factor]))
                .as_ref()?,
        ))
    }

    fn design(&self, place: [usize; 2]) -> Option<&Design> {
        let build = || {
            let (regulator, _, filter) = self.parts(place)?;
            let (observer, motion) = self.problem.observer(regulator, filter)?;
            Some(Design { cost: self.problem.cost(&observer.law())?, observer, motion })
        };
        self.designs[place[0]][place[1]].get_or_init(build).as_ref()
    }

    fn cost(&self, place: [usize; 2]) -> Option<f64> {
        Some(self.design(place)?.cost)
    }

    fn meets(&self, law: &Law, requirement: Requirement) -> bool {
        let bench = self.problem.bench;
        bench.holds(law, &requirement.counts)
            && (!requirement.bears_sensor_errors || bench.bears_sensor_errors(law))
            && bench.robustness(law).is_some_and(|found| found.disk >= requirement.disk)
    }

    /// A design with the fastest integral action that meets the requirement, and how much slower than usual that is.
    fn passing(&self, place: [usize; 2], requirement: Requirement) -> Option<(Servo, f64)> {
        let (observer, (_, integral, _)) = (&self.design(place)?.observer, self.parts(place)?);
        let servo = |&slower: &f64| {
            Some((self.set_points.servo(observer, integral, &identity(observer.a.nrows()), slower)?, slower))
        };
        let speeds = &SLOWER[..if self.set_points.sums() > 0 { SLOWER.len() } else { 1 }];
        speeds.iter().filter_map(servo).find(|(servo, _)| self.meets(&servo.law, requirement))
    }

    /// The cost rises with both factors, so a search from the least meets the designs in order of cost.
    fn cheapest(&self, requirement: Requirement) -> Option<([usize; 2], Servo)> {
        let (mut open, mut seen) = (vec![[0, 0]], vec![[0, 0]]);
        let cost = |place: [usize; 2]| self.cost(place).unwrap_or(f64::INFINITY);
        while let Some(at) = (0..open.len()).min_by(|&a, &b| cost(open[a]).total_cmp(&cost(open[b]))) {
            let place @ [r_factor, noise_factor] = open.swap_remove(at);
            self.cost(place)?;
            if let Some((whole, slower)) = self.passing(place, requirement) {
                return Some((place, self.reduced(place, &whole, slower, requirement).unwrap_or(whole)));
            }
            for next in [[r_factor + 1, noise_factor], [r_factor, noise_factor + 1]] {
                if next[0] < R_FACTORS.len() && next[1] < NOISE_FACTORS.len() && !seen.contains(&next) {
                    seen.push(next);
                    open.push(next);
                }
            }
        }
        None
    }

    /// The fewest states that cost little more than the `whole`, under the disturbance and in a set-point step, and
    /// that start such a step alike and still meet the requirement.
    fn reduced(
        &self,
        place: [usize; 2],
        whole: &Servo,
        slower: f64,
        requirement: Requirement,
    ) -> Option<Servo> {
        let (regulator, integral, _) = self.parts(place)?;
        let Design { observer, motion, cost } = self.design(place)?;
        let (into, back) = balancing(observer, motion, regulator)?;
        let ((size, n), most) = (into.shape(), REDUCED_COST * cost);
        let step_cost = |servo: &Servo| self.set_points.step_cost(self.problem, servo);
        let most_for_steps = REDUCED_COST * step_cost(whole)?;
        // Past a dozen, each trial is slow and one state more or less matters little.
        let orders = std::iter::successors(Some(0), |order| Some(order + 1 + order / 12));
        orders.take_while(|&order| order < size).chain([size]).find_map(|order| {
            let back = part(&back, 0..n, 0..order);
            let smaller = observer.projected(&part(&into, 0..order, 0..n), &back);
            let servo = self
                .set_points
                .servo(&smaller, integral, &back, slower)
                .filter(|servo| servo.acts_like(whole, self.set_points.sums()))?;
            let is_cheap = self.problem.cost(&smaller.law())? <= most && step_cost(&servo)? <= most_for_steps;
            (is_cheap && self.meets(&servo.law, requirement)).then_some(servo)
        })
    }
}

impl Problem<'_> {
    /// `integrated` lists signals.
    pub fn controller(&self, integrated: &[usize]) -> Result<Designed, NoController> {
        let set_points = SetPoints::new(self.bench, integrated);
        let unless =
            if integrated.is_empty() { NoController::Unsolvable } else { NoController::CannotIntegrate };
        let (regulators, filters, designs) = Default::default();
        let designs =
            Designs { problem: self, set_points: set_points.ok_or(unless)?, regulators, filters, designs };
        let designed = REQUIREMENTS.into_iter().find_map(|requirement| {
            let (place, servo) = designs.cheapest(requirement)?;
            let asked = || self.bench.trial(&designs.design([0, 0])?.observer.law());
            Some(Designed {
                trial: self.bench.trial(&servo.law)?,
                servo,
                cost_factor: (designs.cost(place)? / designs.cost([0, 0])?).max(1.0),
                asked: (place != [0, 0]).then(asked).flatten(),
            })
        });
        designed.ok_or(NoController::Unsolvable)
    }
}
