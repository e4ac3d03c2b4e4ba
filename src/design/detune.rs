//! The controller: the cheapest LQG design that holds on every plausible plant, with as few states as it needs.

use std::cell::OnceCell;

use super::bench::Trial;
use super::law::Law;
use super::lqg::{Filter, Problem, Regulator};
use super::observer::Observer;
use super::reduce::balancing;
use super::set_points::{Integral, Servo, SetPoints};
use crate::identify::Difference;
use crate::linalg::{identity, part};

/// The factors on R, and on the sensors' variance, that are tried.
const DEARER: [f64; 13] = [1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 150.0, 400.0, 1500.0, 1e4, 1e5, 1e7];
const NOISIER: [f64; 9] = [1.0, 5.0, 25.0, 125.0, 625.0, 4e3, 3e4, 1e6, 1e8];
/// Integral action is slowed by these factors before the loop itself is.
const SLOWER: [f64; 4] = [1.0, 2.0, 4.0, 8.0];
/// A controller with fewer states may cost this multiple of the whole one.
const REDUCED_COST: f64 = 1.01;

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

/// The designs, each worked out when it is first needed. A rung is a place in [`DEARER`] and one in [`NOISIER`].
struct Ladder<'a> {
    problem: &'a Problem<'a>,
    set_points: SetPoints,
    regulators: [OnceCell<Option<(Regulator, Integral)>>; DEARER.len()],
    filters: [OnceCell<Option<Filter>>; NOISIER.len()],
    /// Each rung's cost without integral action, which a white disturbance does not reward.
    costs: [[OnceCell<Option<f64>>; NOISIER.len()]; DEARER.len()],
}

/// What a design must do: stabilise the plausible plants that count, with this disk margin on the model.
#[derive(Clone, Copy)]
struct Demand(fn(Difference) -> bool, f64);

impl Ladder<'_> {
    fn parts(&self, [dearer, noisier]: [usize; 2]) -> Option<(&Regulator, &Integral, &Filter)> {
        let (regulator, integral) = self.regulators[dearer]
            .get_or_init(|| {
                let regulator = self.problem.regulator(DEARER[dearer])?;
                self.set_points.integral(self.problem.bench, &regulator).map(|integral| (regulator, integral))
            })
            .as_ref()?;
        Some((
            regulator,
            integral,
            self.filters[noisier].get_or_init(|| self.problem.filter(NOISIER[noisier])).as_ref()?,
        ))
    }

    fn observer(&self, rung: [usize; 2]) -> Option<Observer> {
        let (regulator, _, filter) = self.parts(rung)?;
        Some(self.problem.observer(regulator, filter)?.0)
    }

    fn cost(&self, rung: [usize; 2]) -> Option<f64> {
        *self.costs[rung[0]][rung[1]].get_or_init(|| self.problem.cost(&self.observer(rung)?.law()))
    }

    fn meets(&self, law: &Law, Demand(counts, least): Demand) -> bool {
        let bench = self.problem.bench;
        bench.holds(law, &counts) && bench.robustness(law).is_some_and(|found| found.disk >= least)
    }

    /// A rung's design with the fastest integral action that meets the demand, and how much slower than usual that is.
    fn passing(&self, rung: [usize; 2], demand: Demand) -> Option<(Servo, f64)> {
        let (observer, (_, integral, _)) = (self.observer(rung)?, self.parts(rung)?);
        let servo = |&slower: &f64| {
            Some((self.set_points.servo(&observer, integral, &identity(observer.a.nrows()), slower)?, slower))
        };
        let speeds = &SLOWER[..if self.set_points.sums() > 0 { SLOWER.len() } else { 1 }];
        speeds.iter().filter_map(servo).find(|(servo, _)| self.meets(&servo.law, demand))
    }

    /// The cost rises along both sides of the ladder, so a search from its foot meets the designs in order of cost.
    fn cheapest(&self, demand: Demand) -> Option<([usize; 2], Servo)> {
        let (mut open, mut seen) = (vec![[0, 0]], vec![[0, 0]]);
        let cost = |rung: [usize; 2]| self.cost(rung).unwrap_or(f64::INFINITY);
        while let Some(at) = (0..open.len()).min_by(|&a, &b| cost(open[a]).total_cmp(&cost(open[b]))) {
            let rung @ [dearer, noisier] = open.swap_remove(at);
            self.cost(rung)?;
            if let Some((whole, slower)) = self.passing(rung, demand) {
                return Some((rung, self.reduced(rung, &whole, slower, demand).unwrap_or(whole)));
            }
            for next in [[dearer + 1, noisier], [dearer, noisier + 1]] {
                if next[0] < DEARER.len() && next[1] < NOISIER.len() && !seen.contains(&next) {
                    seen.push(next);
                    open.push(next);
                }
            }
        }
        None
    }

    /// The fewest states that cost little more than the `whole`, follow a set-point alike, and still meet the demand.
    fn reduced(&self, rung: [usize; 2], whole: &Servo, slower: f64, demand: Demand) -> Option<Servo> {
        let (regulator, integral, filter) = self.parts(rung)?;
        let (observer, motion) = self.problem.observer(regulator, filter)?;
        let (into, back) = balancing(&observer, &motion, regulator)?;
        let ((size, n), most) = (into.shape(), REDUCED_COST * self.cost(rung)?);
        // Past a dozen, each trial is slow and one state more or less matters little.
        let orders = std::iter::successors(Some(0), |order| Some(order + 1 + order / 12));
        orders.take_while(|&order| order < size).chain([size]).find_map(|order| {
            let back = part(&back, 0..n, 0..order);
            let smaller = observer.projected(&part(&into, 0..order, 0..n), &back);
            let servo = self
                .set_points
                .servo(&smaller, integral, &back, slower)
                .filter(|servo| servo.acts_like(whole, self.set_points.sums()))?;
            (self.problem.cost(&smaller.law())? <= most && self.meets(&servo.law, demand)).then_some(servo)
        })
    }
}

impl Problem<'_> {
    /// `integrated` lists signals.
    pub fn controller(&self, integrated: &[usize]) -> Result<Designed, NoController> {
        let set_points = SetPoints::new(self.bench, integrated);
        let unless =
            if integrated.is_empty() { NoController::Unsolvable } else { NoController::CannotIntegrate };
        let (regulators, filters, costs) = Default::default();
        let ladder =
            Ladder { problem: self, set_points: set_points.ok_or(unless)?, regulators, filters, costs };
        // If no design is good, it is to be stable at least on the plants that the log speaks for, and then on the model.
        let [all, likely, none]: [fn(Difference) -> bool; 3] =
            [|_| true, |plant| !matches!(plant, Difference::Mode(_)), |_| false];
        let usable = super::margins::USABLE_DISK;
        let demands = [
            (all, usable),
            (all, usable / 2.0),
            (likely, usable),
            (likely, usable / 2.0),
            (none, usable),
            (none, f64::MIN_POSITIVE),
        ];
        let designed = demands.into_iter().map(|(counts, disk)| Demand(counts, disk)).find_map(|demand| {
            let (rung, servo) = ladder.cheapest(demand)?;
            let asked = || self.bench.trial(&ladder.observer([0, 0])?.law());
            Some(Designed {
                trial: self.bench.trial(&servo.law)?,
                servo,
                cost_factor: (ladder.cost(rung)? / ladder.cost([0, 0])?).max(1.0),
                asked: (rung != [0, 0]).then(asked).flatten(),
            })
        });
        designed.ok_or(NoController::Unsolvable)
    }
}
