//! Bode plots of the plant, with its envelope over the plausible plants, and of the two loops.
//!
//! ```text
//! plant   P(ω) = H(zI − F)⁻¹G,    z = exp(iω)
//! loop    the eigenvalues of L(ω) = −(C(zI − A)⁻¹B + D)·P(ω), as in the margins
//! ```
//!
//! A plausible plant enters the envelope through its ratio to the nominal P, entry by entry. The ratio's phase changes
//! slowly, so it can be unwrapped on fewer frequencies than the phase of a plant with a delay.

use std::f64::consts::{PI, TAU};

use serde::Serialize;

use super::band::Band;
use super::compensator::Compensator;
use super::margins::eigenvalues;
use super::plant_set::{PlantSet, plant_transfer};
use crate::logs::identify::{Difference, InputMode};
use crate::numerics::linalg::triangular::ComplexMat;
use crate::numerics::linalg::{Complex, Matrix};

/// The most frequencies that are plotted, not counting those of plausible resonances.
const POINTS: usize = 240;
/// The most pairs of a signal and an input.
const MOST_PAIRS: usize = 24;
/// The multiply-adds that the envelope may take. If it would take more, fewer frequencies are plotted, down to about
/// [`FEWEST_POINTS`].
const MOST_WORK: usize = 50_000_000;
const FEWEST_POINTS: usize = 40;
/// Plausible resonances whose frequencies are within this factor were neighbours in the scan that found them.
const NEIGHBOURS: f64 = 1.25;
/// The lowest frequency has this many cycles in the log's length, but is at least two decades below π.
const LOWEST_CYCLES: f64 = 0.25;
const TWO_DECADES_DOWN: f64 = PI / 100.0;
/// Gains are clipped to ± this many decibels, so that they stay finite.
const MOST_DECIBELS: f64 = 600.0;

/// Bode data, indexed `[row][frequency]`. Gains are in dB, and phases in degrees.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Bode {
    /// In Hz, up to half the controller's rate.
    pub frequency: Vec<f64>,
    /// The signal and the input of each of the plant's rows, from 0.
    pub pairs: Vec<[usize; 2]>,
    /// The plant's, in the log's units, between the lowest and the highest of all the plausible plants.
    pub gain: Band,
    /// Its band reaches 180° each way at most.
    pub phase: Band,
    /// The loop under u = −Kx.
    #[serde(rename = "K")]
    pub k: Option<LoopBode>,
    /// The loop under the controller.
    pub controller: Option<LoopBode>,
}

/// A loop on the model, broken at the inputs. It has a row for each of its eigenvalues, as the margins do.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LoopBode {
    /// In dB.
    pub gain: Matrix,
    /// In degrees.
    pub phase: Matrix,
}

/// `compensators` are K's and the controller's.
pub(crate) fn bode(plants: &PlantSet, compensators: [Option<&Compensator>; 2]) -> Option<Bode> {
    let identified = plants.identified;
    let (p, m) = (identified.signals, identified.runs.inputs);
    let pairs: Vec<_> = (0..m).flat_map(|j| (0..p).map(move |i| [i, j])).take(MOST_PAIRS).collect();
    let plotted_inputs = MOST_PAIRS.div_ceil(p).min(m);
    let grid = BodeGrid::new(plants, plotted_inputs);
    let transfer = plant_transfer(&plants.nominal, m)?;
    let nominal: Vec<_> = grid.all.iter().map(|&omega| transfer.at(omega)).collect();

    let nominal_curves = |&[i, j]: &[usize; 2]| {
        let in_log_units =
            |response: &ComplexMat| response[(i, j)] * identified.unit(i) / identified.unit(p + j);
        let [gain, phase] = gain_and_phase(&nominal.iter().map(in_log_units).collect::<Vec<_>>());
        (grid.thinned(gain), grid.thinned(phase))
    };
    let (gain, phase): (Matrix, Matrix) = pairs.iter().map(nominal_curves).unzip();
    let [mut gain, mut phase] = [gain, phase].map(|mid| Band { low: mid.clone(), high: mid.clone(), mid });

    let others = plants.plotted().filter_map(|plant| plant_transfer(plant, plotted_inputs));
    for other in others {
        let responses: Vec<_> = grid.plotted.iter().map(|&k| other.at(grid.all[k])).collect();
        for (row, &[i, j]) in pairs.iter().enumerate() {
            let ratios =
                responses.iter().zip(&grid.plotted).map(|(other, &k)| other[(i, j)] / nominal[k][(i, j)]);
            let phase_shifts = unwrapped_phase(ratios.clone(), 0.0);
            widen(&mut gain, row, ratios.map(decibels));
            widen(&mut phase, row, phase_shifts.into_iter().map(|shift| shift.clamp(-180.0, 180.0)));
        }
    }
    let frequency: Vec<_> = grid.plotted.iter().map(|&k| grid.all[k] / TAU / plants.period).collect();
    bridge_resonances(&mut gain, &frequency, &grid.resonances);
    bridge_resonances(&mut phase, &frequency, &grid.resonances);
    let [k, controller] = compensators.map(|compensator| loop_bode(&grid, &nominal, compensator?));
    Some(Bode { frequency, pairs, gain, phase, k, controller })
}

/// `plant` is the nominal response at all of the grid's frequencies.
fn loop_bode(grid: &BodeGrid, plant: &[ComplexMat], compensator: &Compensator) -> Option<LoopBode> {
    let transfer = compensator.transfer()?;
    let spectra =
        grid.all.iter().zip(plant).map(|(&omega, plant)| eigenvalues(&-(transfer.at(omega) * plant)));
    let curves = |locus: &Vec<Complex>| {
        let [gain, mut phase] = gain_and_phase(locus);
        // Whole turns bring the phase at the last gain crossover nearest to −180°, against which the margin is read.
        if let Some(k) = gain.iter().rposition(|&gain| gain > 0.0) {
            let turns = ((phase[k] + 180.0) / 360.0).round();
            phase.iter_mut().for_each(|phase| *phase -= 360.0 * turns);
        }
        (grid.thinned(gain), grid.thinned(phase))
    };
    let (gain, phase) = follow_loci(spectra.collect::<Option<_>>()?)?.iter().map(curves).unzip();
    Some(LoopBode { gain, phase })
}

/// The nominal phases are unwrapped over `all` the frequencies, and only some of those are plotted.
struct BodeGrid {
    all: Vec<f64>,
    /// Indices into `all`.
    plotted: Vec<usize>,
    /// The frequencies of the plausible resonances, as indices into `plotted`.
    resonances: Vec<usize>,
}

impl BodeGrid {
    /// The margins' frequencies, thinned to what an envelope on so many `inputs` can afford, and every plausible resonance.
    fn new(plants: &PlantSet, inputs: usize) -> Self {
        let (steps, log_steps) = (plants.steps_per_period(), plants.identified.runs.steps() as f64);
        let lowest = (LOWEST_CYCLES * TAU * steps / log_steps).min(TWO_DECADES_DOWN);
        let regular: Vec<_> = plants.frequencies.iter().copied().filter(|&omega| omega >= lowest).collect();
        let work_per_frequency = plants.plausible.len() * plants.nominal.size().pow(2) * inputs;
        let affordable = MOST_WORK / work_per_frequency.max(1);
        let skip = regular.len().div_ceil(affordable.clamp(FEWEST_POINTS, POINTS));

        let peaks = plants.plausible.iter().filter_map(|(difference, _)| match difference {
            Difference::Mode(InputMode::Resonance(omega, _)) => Some(omega * steps),
            _ => None,
        });
        let peaks: Vec<_> = peaks.filter(|omega| (lowest..PI).contains(omega)).collect();
        let mut all = [&regular[..], &peaks].concat();
        all.sort_by(f64::total_cmp);
        all.dedup();

        // Thinning counts from the top, so that π is kept.
        let is_plotted = |omega: &f64| {
            peaks.contains(omega) || regular.iter().rev().step_by(skip).any(|kept| kept == omega)
        };
        let plotted: Vec<_> = (0..all.len()).filter(|&k| is_plotted(&all[k])).collect();
        let resonances = (0..plotted.len()).filter(|&k| peaks.contains(&all[plotted[k]])).collect();
        Self { all, plotted, resonances }
    }

    /// From a value at each frequency, those that are plotted.
    fn thinned(&self, values: Vec<f64>) -> Vec<f64> {
        self.plotted.iter().map(|&k| values[k]).collect()
    }
}

fn decibels(value: Complex) -> f64 {
    let decibels = 20.0 * value.norm().log10();
    if decibels.is_nan() { MOST_DECIBELS } else { decibels.clamp(-MOST_DECIBELS, MOST_DECIBELS) }
}

/// In degrees, without jumps of 360°. The first is within 180° of `near`.
fn unwrapped_phase(values: impl Iterator<Item = Complex>, near: f64) -> Vec<f64> {
    let next = |last: &mut f64, value: Complex| {
        let change = (value.arg().to_degrees() - *last + 180.0).rem_euclid(360.0) - 180.0;
        *last += if change.is_nan() { 0.0 } else { change };
        Some(*last)
    };
    values.scan(near, next).collect()
}

/// In dB and degrees. The phase starts between −270° and 90°, so that a double integrator shows a lag and not a lead.
fn gain_and_phase(values: &[Complex]) -> [Vec<f64>; 2] {
    [values.iter().copied().map(decibels).collect(), unwrapped_phase(values.iter().copied(), -90.0)]
}

/// From the eigenvalues at each frequency, to a row for each characteristic locus. A locus continues with the nearest
/// eigenvalue at the next frequency that no other has taken.
fn follow_loci(values: Vec<Vec<Complex>>) -> Option<Vec<Vec<Complex>>> {
    let mut values = values.into_iter();
    let mut rows: Vec<_> = values.next()?.into_iter().map(|value| vec![value]).collect();
    for mut next in values {
        for row in &mut rows {
            let distance = |at: &usize| (next[*at] - row[row.len() - 1]).norm();
            let nearest = (0..next.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
            row.push(next.swap_remove(nearest));
        }
    }
    Some(rows)
}

/// Widens one row of the band to hold a curve, which is given by its `offsets` from the nominal one.
fn widen(Band { mid, low, high }: &mut Band, row: usize, offsets: impl Iterator<Item = f64>) {
    for (k, offset) in offsets.enumerate() {
        let value = mid[row][k] + offset;
        low[row][k] = low[row][k].min(value);
        high[row][k] = high[row][k].max(value);
    }
}

/// Resonances were scanned at separate frequencies, and one between two plausible neighbours is plausible too. So between
/// their `peaks`, each edge's distance from the nominal curve is raised to the line that joins its distances at the two.
fn bridge_resonances(Band { mid, low, high }: &mut Band, frequency: &[f64], peaks: &[usize]) {
    let gaps = peaks.windows(2).filter(|pair| frequency[pair[1]] < NEIGHBOURS * frequency[pair[0]]);
    for [from, to] in gaps.map(|pair| [pair[0], pair[1]]) {
        for (edges, sign) in [(&mut *low, -1.0), (&mut *high, 1.0)] {
            for (edge, mid) in edges.iter_mut().zip(&*mid) {
                let [first, last] = [from, to].map(|k| sign * (edge[k] - mid[k]));
                for k in from + 1..to {
                    let share = (frequency[k] - frequency[from]) / (frequency[to] - frequency[from]);
                    let (distance, interpolated) =
                        (sign * (edge[k] - mid[k]), first + share * (last - first));
                    edge[k] = mid[k] + sign * distance.max(interpolated);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_delayed_integrator_matches_its_closed_form_through_many_turns() {
        let omegas: Vec<_> = (1..=314).map(|k| f64::from(k) / 100.0).collect();
        let at = |&omega: &f64| Complex::cis(-10.0 * omega) / (Complex::cis(omega) - 1.0);
        let [gain, phase] = gain_and_phase(&omegas.iter().map(at).collect::<Vec<_>>());
        for (k, omega) in omegas.iter().enumerate() {
            assert!((gain[k] + 20.0 * (2.0 * (omega / 2.0).sin()).log10()).abs() < 1e-9);
            assert!((phase[k] + 90.0 + (10.5 * omega).to_degrees()).abs() < 1e-6);
        }
    }

    #[test]
    fn a_response_of_zero_or_an_overflow_stays_finite() {
        let values = [0.0, f64::NAN, f64::INFINITY].map(Complex::from);
        assert!(gain_and_phase(&values).iter().flatten().all(|value| value.is_finite()));
    }

    #[test]
    fn the_band_spans_neighbouring_resonances_alone() {
        let row = |values: [f64; 5]| vec![values.to_vec()];
        let mut band =
            Band { mid: row([1.0; 5]), low: row([1.0; 5]), high: row([11.0, 1.0, 21.0, 1.0, 21.0]) };
        bridge_resonances(&mut band, &[10.0, 11.0, 12.0, 15.0, 20.0], &[0, 2, 4]);
        assert_eq!((band.low, band.high), (row([1.0; 5]), row([11.0, 16.0, 21.0, 1.0, 21.0])));
    }

    #[test]
    fn a_locus_keeps_to_its_eigenvalue() {
        let real = |values: [f64; 2]| values.map(Complex::from).to_vec();
        let found = follow_loci(vec![real([1.0, -5.0]), real([-4.0, 2.0])]).unwrap();
        assert_eq!(found, [real([1.0, 2.0]), real([-5.0, -4.0])]);
    }
}
