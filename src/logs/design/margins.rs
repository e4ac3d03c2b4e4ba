//! Gain, phase, disk and delay margins, from the eigenvalues of the loop's response (the generalised Nyquist criterion).

use std::f64::consts::{PI, TAU};

use serde::Serialize;

use crate::control::poles;
use crate::logs::thresholds::USABLE_DISK;
use crate::numerics::linalg::triangular::ComplexMat;
use crate::numerics::linalg::{Complex, build};

/// A larger factor, 60 dB, is reported as this.
const MOST_GAIN: f64 = 1000.0;

/// The gain, phase, disk and delay margins. Each is applied to all inputs at once.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Margins {
    /// The least factor on the gain. It is above 1 if the gain as it stands is too weak to be stable.
    pub gain_low: f64,
    /// The greatest, up to 1,000. It is below 1 if the gain as it stands is too strong.
    pub gain_high: f64,
    /// Further seconds of delay, up to the log's length; 0 for a loop that is unstable already.
    pub delay: f64,
    /// Degrees of lead or lag, up to 180; 0 for a loop that is unstable already.
    pub phase: f64,
    /// The balanced disk margin α, from 0 to 2: gain and phase may change together by any factor (2 + δ)/(2 − δ)
    /// with |δ| < α.
    pub disk: f64,
    /// In Hz: the highest frequency at which the loop's gain is 1. `None` if it is less at all frequencies.
    pub crossover: Option<f64>,
}

/// With time in periods.
#[derive(Clone, Copy)]
pub(crate) struct Robustness {
    pub is_stable: bool,
    /// The stable range of factors that is nearest 1.
    pub gains: Option<[f64; 2]>,
    pub delay: f64,
    pub phase: f64,
    pub disk: f64,
    /// The highest frequency at which the loop's gain is 1, or half its peak if that is less.
    pub crossover: f64,
    /// Whether the loop's gain reaches 1 at all.
    pub is_strong: bool,
}

impl Robustness {
    /// `responses` are the loop's at the inputs, in negative feedback. `is_stable` tries a factor on it.
    pub(super) fn new(
        grid: &[f64],
        responses: &[ComplexMat],
        is_stable: &dyn Fn(f64) -> bool,
    ) -> Option<Self> {
        let loci = responses.iter().map(eigenvalues).collect::<Option<Vec<_>>>()?;
        // The loop is real at both ends of the grid.
        let ends = [&loci[0], &loci[loci.len() - 1]].into_iter().flatten();
        let on_axis = |value: &&Complex| value.im.abs() < -0.05 * value.re;
        let mut critical: Vec<_> = ends.filter(on_axis).map(|value| -1.0 / value.re).collect();
        let (mut delay, mut phase, mut crossover) = (f64::INFINITY, PI, None);
        for (omegas, pair) in grid.windows(2).zip(loci.windows(2)) {
            for &from in &pair[0] {
                let nearest = pair[1].iter().min_by(|a, b| (*a - from).norm().total_cmp(&(*b - from).norm()));
                // Between the two, the logarithm moves along a line. Phase is measured from −1.
                let (start, change) = ((-from).ln(), (nearest? / from).ln());
                if start.im * (start.im + change.im) < 0.0 {
                    critical.push((-(start.re - change.re * start.im / change.im)).exp());
                }
                if start.re * (start.re + change.re) < 0.0 {
                    let share = -start.re / change.re;
                    let lag = (start.im + share * change.im).rem_euclid(TAU);
                    let omega = omegas[0] + share * (omegas[1] - omegas[0]);
                    (delay, phase, crossover) =
                        (delay.min(lag / omega), phase.min(lag).min(TAU - lag), Some(omega));
                }
            }
        }
        let size = |values: &Vec<Complex>| values.iter().map(|value| value.norm()).fold(0.0, f64::max);
        let peak = loci.iter().map(size).fold(0.0, f64::max);
        let level = (peak / 2.0).min(1.0);
        let last = loci.iter().rposition(|values| size(values) >= level).unwrap_or(0);
        let crossover = crossover.filter(|_| last + 1 < grid.len()).unwrap_or(grid[last]);
        let disk = loci
            .iter()
            .flatten()
            .map(|value| 2.0 * ((1.0 + value) / (1.0 - value)).norm())
            .fold(2.0, f64::min);
        let stable = is_stable(1.0);
        let gains = stable_range(critical, stable, is_stable);
        Some(Self {
            is_stable: stable,
            gains,
            delay: if stable { delay } else { 0.0 },
            phase: if stable { phase } else { 0.0 },
            disk: if stable { disk } else { 0.0 },
            crossover,
            is_strong: peak >= 1.0,
        })
    }

    pub fn is_usable(&self) -> bool {
        self.disk >= USABLE_DISK
    }

    /// `period` and the log's `length` are in seconds.
    pub fn margins(&self, period: f64, length: f64) -> Option<Margins> {
        let [gain_low, gain_high] = self.gains?;
        let (delay, crossover) = ((self.delay * period).min(length), self.crossover / period / TAU);
        let (phase, disk) = (self.phase.to_degrees(), self.disk);
        Some(Margins {
            gain_low,
            gain_high,
            delay,
            phase,
            disk,
            crossover: self.is_strong.then_some(crossover),
        })
    }
}

/// Stability can change only at a critical factor, so one trial settles each range between two.
fn stable_range(
    mut critical: Vec<f64>,
    holds_at_one: bool,
    is_stable: &dyn Fn(f64) -> bool,
) -> Option<[f64; 2]> {
    critical.retain(|&factor| factor > 0.0 && factor < MOST_GAIN);
    critical.extend([0.0, MOST_GAIN]);
    critical.sort_unstable_by(f64::total_cmp);
    let mut ranges: Vec<_> = critical.windows(2).map(|pair| [pair[0], pair[1]]).collect();
    let distance = |[low, high]: &[f64; 2]| low.max(1.0 / high).max(1.0);
    ranges.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    if holds_at_one {
        return ranges.first().copied();
    }
    ranges.into_iter().skip(1).take(4).find(|&[low, high]| is_stable((low.max(high / 4.0) * high).sqrt()))
}

/// The real form of M + isI has those eigenvalues and their conjugates. With s past M's size, the two
/// sets lie on either side of the real axis.
pub(super) fn eigenvalues(matrix: &ComplexMat) -> Option<Vec<Complex>> {
    let m = matrix.nrows();
    if m == 1 {
        return matrix[0].is_finite().then(|| vec![matrix[0]]);
    }
    let shift = 2.0 * matrix.norm() + f64::MIN_POSITIVE;
    let real = build(2 * m, 2 * m, &|i, j| {
        let entry = matrix[(i % m, j % m)] + Complex::new(0.0, shift * f64::from(i % m == j % m));
        [[entry.re, -entry.im], [entry.im, entry.re]][i / m][j / m]
    });
    let upper = poles(&real)?.into_iter().filter(|pole| pole.im > 0.0);
    Some(upper.map(|pole| Complex::new(pole.re, pole.im - shift)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logs::identify::Transfer;
    use crate::numerics::linalg::{Mat, identity, zeros};

    /// Of x⁺ = diag(poles)·x + u under u = −diag(gains)·x.
    fn robustness(poles: &[f64], gains: &[f64]) -> Robustness {
        let n = poles.len();
        let diagonal = |values: &[f64]| Mat::from_diagonal(&values.to_vec().into());
        let transfer = Transfer::new(&diagonal(poles), &identity(n), &diagonal(gains), &zeros(n, n)).unwrap();
        let grid = transfer.grid();
        let responses: Vec<_> = grid.iter().map(|&omega| transfer.at(omega)).collect();
        let is_stable = |factor: f64| (0..n).all(|i| (poles[i] - factor * gains[i]).abs() < 1.0);
        Robustness::new(&grid, &responses, &is_stable).unwrap()
    }

    #[test]
    fn margins_match_the_closed_forms() {
        // An integrator crosses over at 2·asin(k/2), with a phase of −(π + ω)/2.
        let found = robustness(&[1.0], &[0.2]);
        let omega = 2.0 * 0.1f64.asin();
        assert!((found.delay * omega / ((PI - omega) / 2.0) - 1.0).abs() < 0.01);
        assert!(
            (found.phase / ((PI - omega) / 2.0) - 1.0).abs() < 0.01
                && (found.crossover / omega - 1.0).abs() < 0.01
        );
        // At the Nyquist frequency its response is −0.1.
        assert!((found.disk - 2.0 * 0.9 / 1.1).abs() < 1e-6);
        for (poles, gains, expected) in [
            (&[1.1][..], &[0.5][..], [0.2, 4.2]),
            (&[1.1, 0.5], &[0.5, 1.0], [0.2, 1.5]),
            (&[0.96], &[2.9], [0.0, 1.96 / 2.9]),
            (&[1.5], &[0.25], [2.0, 10.0]),
        ] {
            let found = robustness(poles, gains).gains.unwrap();
            assert!((0..2).all(|i| (found[i] - expected[i]).abs() < 1e-3), "{found:?}");
        }
    }

    #[test]
    fn the_phase_margin_counts_lead_too() {
        // The response rises through a gain of 1 just short of −1 on the side of lead, and stays above it.
        let grid: Vec<_> = (1..=100).map(|k| f64::from(k) / 100.0).collect();
        let at = |&omega: &f64| ComplexMat::from_element(1, 1, Complex::from_polar(0.505 + omega, PI - 0.1));
        let found = Robustness::new(&grid, &grid.iter().map(at).collect::<Vec<_>>(), &|_| true).unwrap();
        assert!((found.phase - 0.1).abs() < 1e-9);
    }
}
