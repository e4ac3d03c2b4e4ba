//! The frequency responses of the plant, with the band of the plausible plants, and of the loops.

use std::f64::consts::{PI, TAU};

use serde::Serialize;

use super::compensator::Law;
use super::impulse_response::Band;
use super::margins::eigenvalues;
use super::plant_set::Bench;
use crate::logs::identify::{Difference, Mode};
use crate::numerics::linalg::triangular::ComplexMat;
use crate::numerics::linalg::{Complex, Matrix};

/// The most frequencies, those of plausible resonances apart, and the most pairs of a signal and an input.
const POINTS: usize = 240;
const MOST_PAIRS: usize = 24;
/// The multiply-adds for the band. Past them it has fewer frequencies, but never fewer than so many.
const MOST_WORK: usize = 50_000_000;
const FEWEST_POINTS: usize = 40;
/// Plausible resonances that are nearer than this factor are neighbours in the scan that found them.
const NEIGHBOURS: f64 = 1.25;
/// The plot starts at this share of a cycle in the log's length, and spans two decades at least.
const SLOWEST: f64 = 0.25;
const LATEST_START: f64 = PI / 100.0;
/// Gains are reported within this many decibels of 1.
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

fn decibels(value: Complex) -> f64 {
    let decibels = 20.0 * value.norm().log10();
    if decibels.is_nan() { MOST_DECIBELS } else { decibels.clamp(-MOST_DECIBELS, MOST_DECIBELS) }
}

/// In degrees, without jumps of a turn. The first is within half a turn of `near`.
fn unwrapped(values: impl Iterator<Item = Complex>, near: f64) -> Vec<f64> {
    let next = |last: &mut f64, value: Complex| {
        let change = (value.arg().to_degrees() - *last + 180.0).rem_euclid(360.0) - 180.0;
        *last += if change.is_nan() { 0.0 } else { change };
        Some(*last)
    };
    values.scan(near, next).collect()
}

/// The gain and the phase. A lag of up to 270° at the start is taken for a lag.
fn polar(values: &[Complex]) -> [Vec<f64>; 2] {
    [values.iter().copied().map(decibels).collect(), unwrapped(values.iter().copied(), -90.0)]
}

/// Each row follows one eigenvalue, from each frequency to the nearest at the next.
fn loci(values: Vec<Vec<Complex>>) -> Option<Vec<Vec<Complex>>> {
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

/// A resonance between two that are plausible is plausible too, so the band spans the gaps between their `peaks`.
fn bridge(Band { mid, low, high }: &mut Band, frequency: &[f64], peaks: &[usize]) {
    let gaps = peaks.windows(2).filter(|pair| frequency[pair[1]] < NEIGHBOURS * frequency[pair[0]]);
    for [from, to] in gaps.map(|pair| [pair[0], pair[1]]) {
        for (edge, sign) in [(&mut *low, -1.0), (&mut *high, 1.0)] {
            for (edge, mid) in edge.iter_mut().zip(&*mid) {
                let [first, last] = [from, to].map(|k| sign * (edge[k] - mid[k]));
                for k in from + 1..to {
                    let share = (frequency[k] - frequency[from]) / (frequency[to] - frequency[from]);
                    edge[k] = mid[k] + sign * (sign * (edge[k] - mid[k])).max(first + share * (last - first));
                }
            }
        }
    }
}

/// The phase is followed over all the frequencies, in radians a period, and reported at those in the places `kept`.
struct Grid {
    all: Vec<f64>,
    kept: Vec<usize>,
    /// The plausible resonances, by their places among those that are kept.
    peaks: Vec<usize>,
}

impl Grid {
    fn thinned(&self, values: Vec<f64>) -> Vec<f64> {
        self.kept.iter().map(|&k| values[k]).collect()
    }

    /// `plant` is the model's response at all the frequencies.
    fn of_loop(&self, plant: &[ComplexMat], law: &Law) -> Option<LoopBode> {
        let law = law.transfer()?;
        let around = self.all.iter().zip(plant).map(|(&omega, at)| eigenvalues(&-(law.at(omega) * at)));
        let of_locus = |values: &Vec<Complex>| {
            let [gain, mut phase] = polar(values);
            // At its last crossover the phase is to be read against −180°.
            if let Some(k) = gain.iter().rposition(|&gain| gain > 0.0) {
                let turns = ((phase[k] + 180.0) / 360.0).round();
                phase.iter_mut().for_each(|phase| *phase -= 360.0 * turns);
            }
            (self.thinned(gain), self.thinned(phase))
        };
        let (gain, phase) = loci(around.collect::<Option<_>>()?)?.iter().map(of_locus).unzip();
        Some(LoopBode { gain, phase })
    }
}

impl Bench<'_> {
    /// `laws` are K's and the controller's.
    pub fn bode(&self, laws: [Option<&Law>; 2]) -> Option<Bode> {
        let (log, p, m) = (self.log, self.log.signals, self.log.runs.inputs);
        let inputs = MOST_PAIRS.div_ceil(p).min(m);
        let (grid, nominal) = (self.bode_grid(inputs), self.nominal.transfer(m)?);
        let plant: Vec<_> = grid.all.iter().map(|&omega| nominal.at(omega)).collect();
        let pairs: Vec<_> = (0..m).flat_map(|j| (0..p).map(move |i| [i, j])).take(MOST_PAIRS).collect();
        let of_pair = |&[i, j]: &[usize; 2]| {
            let values: Vec<_> = plant.iter().map(|at| at[(i, j)] * log.unit(i) / log.unit(p + j)).collect();
            polar(&values).map(|values| grid.thinned(values)).into()
        };
        let (gain, phase): (Matrix, Matrix) = pairs.iter().map(of_pair).unzip();

        let mut bands = [gain, phase].map(|mid| Band { low: mid.clone(), high: mid.clone(), mid });
        for other in self.others.iter().filter_map(|(_, plant)| plant.as_ref()?.transfer(inputs)) {
            let values: Vec<_> = grid.kept.iter().map(|&k| other.at(grid.all[k])).collect();
            for (row, &[i, j]) in pairs.iter().enumerate() {
                let ratios = values.iter().zip(&grid.kept).map(|(at, &k)| at[(i, j)] / plant[k][(i, j)]);
                let turns = unwrapped(ratios.clone(), 0.0).into_iter().map(|by| by.clamp(-180.0, 180.0));
                for (k, (gain, phase)) in ratios.map(decibels).zip(turns).enumerate() {
                    for (Band { mid, low, high }, by) in bands.iter_mut().zip([gain, phase]) {
                        let value = mid[row][k] + by;
                        (low[row][k], high[row][k]) = (low[row][k].min(value), high[row][k].max(value));
                    }
                }
            }
        }
        let frequency: Vec<_> = grid.kept.iter().map(|&k| grid.all[k] / TAU / self.period).collect();
        bands.iter_mut().for_each(|band| bridge(band, &frequency, &grid.peaks));
        let ([gain, phase], [k, controller]) = (bands, laws.map(|law| grid.of_loop(&plant, law?)));
        Some(Bode { frequency, pairs, gain, phase, k, controller })
    }

    /// For a band on so many `inputs`.
    fn bode_grid(&self, inputs: usize) -> Grid {
        let lowest = (SLOWEST * TAU * self.steps() / self.log.runs.steps() as f64).min(LATEST_START);
        let own: Vec<_> = self.grid.iter().copied().filter(|&omega| omega >= lowest).collect();
        let affordable = MOST_WORK / (self.others.len() * self.nominal.size().pow(2) * inputs).max(1);
        let skip = own.len().div_ceil(affordable.clamp(FEWEST_POINTS, POINTS));
        let peaks = self.others.iter().filter_map(|(difference, _)| match difference {
            Difference::Mode(Mode::Resonance(omega, _)) => Some(omega * self.steps()),
            _ => None,
        });
        let peaks: Vec<_> = peaks.filter(|omega| (lowest..PI).contains(omega)).collect();
        let is_kept =
            |omega: &f64| peaks.contains(omega) || own.iter().rev().step_by(skip).any(|own| own == omega);
        let mut all = [&own[..], &peaks].concat();
        all.sort_by(f64::total_cmp);
        all.dedup();
        let kept: Vec<_> = (0..all.len()).filter(|&k| is_kept(&all[k])).collect();
        Grid { peaks: (0..kept.len()).filter(|&k| peaks.contains(&all[kept[k]])).collect(), kept, all }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_delayed_integrator_matches_its_closed_form_through_many_turns() {
        let omegas: Vec<_> = (1..=314).map(|k| f64::from(k) / 100.0).collect();
        let at = |&omega: &f64| Complex::cis(-10.0 * omega) / (Complex::cis(omega) - 1.0);
        let [gain, phase] = polar(&omegas.iter().map(at).collect::<Vec<_>>());
        for (k, omega) in omegas.iter().enumerate() {
            assert!((gain[k] + 20.0 * (2.0 * (omega / 2.0).sin()).log10()).abs() < 1e-9);
            assert!((phase[k] + 90.0 + (10.5 * omega).to_degrees()).abs() < 1e-6);
        }
    }

    #[test]
    fn a_response_of_zero_or_an_overflow_stays_finite() {
        let values = [0.0, f64::NAN, f64::INFINITY].map(Complex::from);
        assert!(polar(&values).iter().flatten().all(|value| value.is_finite()));
    }

    #[test]
    fn the_band_spans_neighbouring_resonances_alone() {
        let row = |values: [f64; 5]| vec![values.to_vec()];
        let mut band =
            Band { mid: row([1.0; 5]), low: row([1.0; 5]), high: row([11.0, 1.0, 21.0, 1.0, 21.0]) };
        bridge(&mut band, &[10.0, 11.0, 12.0, 15.0, 20.0], &[0, 2, 4]);
        assert_eq!((band.low, band.high), (row([1.0; 5]), row([11.0, 16.0, 21.0, 1.0, 21.0])));
    }

    #[test]
    fn a_locus_keeps_to_its_eigenvalue() {
        let real = |values: [f64; 2]| values.map(Complex::from).to_vec();
        let found = loci(vec![real([1.0, -5.0]), real([-4.0, 2.0])]).unwrap();
        assert_eq!(found, [real([1.0, 2.0]), real([-5.0, -4.0])]);
    }
}
