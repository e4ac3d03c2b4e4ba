//! The robustness that a design must have, and what is settled for if no design has it.

use super::assessment::{is_robustly_stable, nyquist_margins, tolerates_sensor_errors};
use super::compensator::Compensator;
use super::plant_set::PlantSet;
use super::worst_case::destabilises_a_likely_plant;
use crate::logs::identify::Difference;
use crate::logs::thresholds::USABLE_DISK;

/// The most designs that the search may reject. It bounds the work.
const MOST_REJECTIONS: usize = 8;
/// A search that fails counts as this many. It has taken its whole budget, and gives the next design no plant to pass.
const FAILURE_WEIGHT: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct Requirement {
    /// Selects the plausible plants on which the loop must be stable.
    includes_plant: fn(Difference) -> bool,
    /// The least disk margin on the nominal model.
    disk: f64,
    /// Whether the loop must tolerate an error in any one sensor's gain.
    sensor_errors: bool,
}

/// The strictest first, which is what a `good` verdict asks. The others give up, in turn: the sensors' errors; the plants
/// with an added mode, which the log merely fails to rule out; and all plants but the nominal one. Before a set of
/// plants is given up, it is tried with half the disk margin. The last asks only for nominal stability.
pub(super) const REQUIREMENTS: [Requirement; 7] = {
    let good = Requirement { includes_plant: |_| true, disk: USABLE_DISK, sensor_errors: true };
    let all = Requirement { sensor_errors: false, ..good };
    let fitted = Requirement { includes_plant: |plant| !matches!(plant, Difference::Mode(_)), ..all };
    let nominal = Requirement { includes_plant: |_| false, ..all };
    [
        good,
        all,
        Requirement { disk: USABLE_DISK / 2.0, ..all },
        fitted,
        Requirement { disk: USABLE_DISK / 2.0, ..fitted },
        nominal,
        Requirement { disk: f64::MIN_POSITIVE, ..nominal },
    ]
};

impl Requirement {
    /// Whether it asks nothing of the plausible plants.
    pub fn is_nominal(self) -> bool {
        !(self.includes_plant)(Difference::Parameters)
    }

    /// Whether a design that [meets](Self::is_met) it on the list of plants also survives the search for a further one.
    /// That takes fits to the log, so it is asked last, and not once [`MOST_REJECTIONS`] designs have failed it.
    pub fn survives_search(self, plants: &PlantSet, compensator: &Compensator) -> bool {
        let rejections = plants.rejections.get();
        if self.is_nominal() || rejections >= MOST_REJECTIONS {
            return true;
        }
        let outcome = destabilises_a_likely_plant(plants, compensator);
        plants.rejections.set(rejections + outcome.map_or(FAILURE_WEIGHT, usize::from));
        outcome == Some(false)
    }

    pub fn is_met(self, plants: &PlantSet, compensator: &Compensator) -> bool {
        is_robustly_stable(plants, compensator, self.includes_plant)
            && (!self.sensor_errors || tolerates_sensor_errors(plants, compensator))
            && nyquist_margins(plants, compensator).is_some_and(|margins| margins.disk >= self.disk)
    }
}
