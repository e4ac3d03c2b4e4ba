//! The uncertainty set: the identified (nominal) model and the plausible plants, sampled at the controller's period.
//!
//! Uncertainty is a finite list of plants, so robust stability is tested by closing the loop on each in turn.

use std::cell::{Cell, RefCell};

use super::compensator::Compensator;
use crate::control::{poles, spectral_radius};
use crate::logs::budget::Budget;
use crate::logs::identify::{Difference, IdentifiedSystem, SampledPlant, Transfer};
use crate::logs::thresholds::FASTEST_DRIFT;
use crate::numerics::linalg::triangular::ComplexMat;
use crate::numerics::linalg::{Mat, build, columns, zeros};

/// The multiply-adds that the eigenvalues of an n × n matrix take, over n³.
const EIGENVALUE_WORK: f64 = 10.0;

pub(crate) struct PlantSet<'a> {
    pub identified: &'a IdentifiedSystem,
    /// The seconds between updates.
    pub period: f64,
    /// The model over one substep. If the period is a whole number of the log's steps, a substep is one of those.
    /// Otherwise it is the whole period.
    pub(super) substep_model: SampledPlant,
    /// The substeps in a period.
    pub(super) substeps: usize,
    /// The model over a period.
    pub(super) nominal: SampledPlant,
    /// Each plausible plant, with how it differs from the model. One that could not be sampled at this period is `None`.
    pub(super) plausible: Vec<(Difference, Option<SampledPlant>)>,
    /// The further plants that [`super::worst_case`] has found, for the loops that it was asked about.
    pub(super) found: RefCell<Vec<SampledPlant>>,
    /// The designs that it has rejected.
    pub(super) rejections: Cell<usize>,
    /// What the tests of stability and the designs may take.
    pub(super) budget: Budget,
    /// Indices into `plausible`, in the order in which [`Self::any_plausible`] visits them.
    search_order: RefCell<Vec<usize>>,
    /// The frequencies at which margins are taken, and the nominal frequency response at each.
    pub(super) frequencies: Vec<f64>,
    pub(super) nominal_response: Vec<ComplexMat>,
}

impl<'a> PlantSet<'a> {
    /// `None` if the model overflows within a period, or its delay would add too many past inputs to the state.
    pub fn new(identified: &'a IdentifiedSystem, period: f64) -> Option<Self> {
        let steps = period / identified.step;
        let model = identified.plant(&identified.model, steps)?;
        Self::from_plants(identified, period, model, identified.plausible_plants(steps))
    }

    /// The nominal model is given as [`IdentifiedSystem::plant`] returns it.
    pub fn from_plants(
        identified: &'a IdentifiedSystem,
        period: f64,
        (substep_model, substeps): (SampledPlant, usize),
        plausible: Vec<(Difference, Option<SampledPlant>)>,
    ) -> Option<Self> {
        let nominal = substep_model.clone().downsampled(substeps);
        let transfer = plant_transfer(&nominal, identified.runs.inputs)?;
        let frequencies = transfer.grid();
        let nominal_response = frequencies.iter().map(|&omega| transfer.at(omega)).collect();
        let search_order = RefCell::new((0..plausible.len()).rev().collect());
        Some(Self {
            identified,
            period,
            substep_model,
            substeps,
            nominal,
            plausible,
            found: RefCell::default(),
            rejections: Cell::default(),
            budget: Budget::new(Budget::DETUNING),
            search_order,
            frequencies,
            nominal_response,
        })
    }

    /// The period, in the log's steps.
    pub fn steps_per_period(&self) -> f64 {
        self.period / self.identified.step
    }

    /// One scaled unit of one of K's states, in the log's units.
    pub(super) fn state_unit(&self, state: usize) -> f64 {
        self.identified.states[state].unit(&self.identified.runs, self.identified.step)
    }

    /// One scaled unit of an input, in the log's units.
    pub(super) fn input_unit(&self, input: usize) -> f64 {
        self.identified.unit(self.identified.signals + input)
    }

    /// A gain in the log's units, converted to scaled units.
    pub(super) fn scaled_gain(&self, k: &Mat) -> Mat {
        build(k.nrows(), k.ncols(), &|i, j| k[(i, j)] * self.state_unit(j) / self.input_unit(i))
    }

    /// The plants in a plot's band. One with only another gain would hide where the log stops determining the response.
    pub(super) fn plotted(&self) -> impl DoubleEndedIterator<Item = &SampledPlant> {
        let fitted = self.plausible.iter().filter(|(difference, _)| {
            !matches!(difference, Difference::Steeper | Difference::OrderOffGain(_))
        });
        fitted.filter_map(|(_, plant)| plant.as_ref())
    }

    /// Whether `test` holds for some plausible plant that could be sampled.
    ///
    /// The plant that is found moves to the front of the search. One that destabilised a design is likely to destabilise
    /// the next, so most designs that fail do so at the first test.
    pub(super) fn any_plausible(&self, test: impl Fn(Difference, &SampledPlant) -> bool) -> bool {
        let mut order = self.search_order.borrow_mut();
        let found = order.iter().position(|&index| {
            let (difference, plant) = &self.plausible[index];
            plant.as_ref().is_some_and(|plant| test(*difference, plant))
        });
        if let Some(place) = found {
            order[..=place].rotate_right(1);
        }
        found.is_some() || self.found.borrow().iter().any(|plant| test(Difference::Parameters, plant))
    }

    /// A fitted plant can have a drift that no input reaches, whose pole falls on either side of 1 by chance. So a mode
    /// counts as unstable only if it would grow by a factor of e over the log, beyond any smaller growth that the plant
    /// has of itself. On a plant that has gained a slow unstable pole, which no loop is to blame for, it must grow faster
    /// than a drift can.
    pub(super) fn is_practically_stable(&self, compensator: &Compensator, plant: &SampledPlant) -> bool {
        // The power of e by which a mode grows over the log.
        let growth =
            |radius: f64| (radius - 1.0) * self.identified.runs.steps() as f64 / self.steps_per_period();
        let growths = |plant: &SampledPlant| {
            Some(Vec::from_iter(poles(&plant.f)?.iter().map(|pole| growth(pole.magnitude()))))
        };
        let allowed = || {
            let (own, nominal) = (growths(plant)?, growths(&self.nominal)?);
            let unstable = |growths: &[f64]| growths.iter().filter(|&&growth| growth >= 1.0).count();
            let has_gained_drift = unstable(&own) > unstable(&nominal)
                && own.iter().any(|growth| (1.0..FASTEST_DRIFT).contains(growth));
            let smaller = own.into_iter().filter(|&growth| growth < 1.0).fold(0.0, f64::max);
            Some(if has_gained_drift { FASTEST_DRIFT } else { 1.0 + smaller })
        };
        let closed_loop = compensator.closed_loop(plant);
        self.budget.spend(EIGENVALUE_WORK * (closed_loop.nrows() as f64).powi(3));
        spectral_radius(&closed_loop).map(growth).is_some_and(|largest| {
            largest < 1.0 || largest < FASTEST_DRIFT && allowed().is_some_and(|allowed| largest < allowed)
        })
    }
}

/// H(zI − F)⁻¹G, from the plant's first so many `inputs`.
pub(super) fn plant_transfer(SampledPlant { f, g, h, .. }: &SampledPlant, inputs: usize) -> Option<Transfer> {
    Transfer::new(f, &columns(g, 0..inputs), h, &zeros(h.nrows(), inputs))
}
