//! Gain, phase, delay and disk margins, by the generalised Nyquist criterion.
//!
//! L(ω) is the loop's frequency response, broken at the inputs, in negative feedback. Its eigenvalues λ(ω) are the
//! characteristic loci (Skogestad and Postlethwaite, *Multivariable Feedback Control*). One factor f on all the inputs
//! puts a closed-loop pole on the unit circle just when f·λ(ω) = −1 for some locus. So:
//!
//! ```text
//! gain    f = −1/λ, at a phase crossover: λ is real and negative
//! phase   the least |arg(−λ)|, at a gain crossover: |λ| = 1
//! delay   the least θ/ω there, with θ = arg(−λ) taken in [0, 2π)
//! disk    α = the least 2|1 + λ|/|1 − λ| over all ω
//! ```
//!
//! α is the balanced disk margin of Seiler, Packard and Gahinet, "An introduction to disk margins" (2020). With several
//! inputs the first three are for the same change on every input, and α is the [multiloop](super::multiloop) margin.

use std::f64::consts::{PI, TAU};

use serde::Serialize;

use super::multiloop::multiloop_disk;
use crate::control::poles;
use crate::logs::thresholds::USABLE_DISK;
use crate::numerics::linalg::triangular::ComplexMat;
use crate::numerics::linalg::{Complex, build};

/// A gain margin above this factor, 60 dB, is reported as this.
const MOST_GAIN: f64 = 1000.0;

/// The gain, phase and delay margins, each for the same change on all inputs; and the disk margin.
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
    /// with |δ| < α. With several inputs, each may have a δ of its own.
    pub disk: f64,
    /// In Hz: the highest frequency at which the loop's gain is 1. `None` if it is less at all frequencies.
    pub crossover: Option<f64>,
}

/// The margins in the loop's own units: periods, radians, and radians a period.
#[derive(Clone, Copy)]
pub(crate) struct NyquistMargins {
    pub is_stable: bool,
    /// Of the ranges of factors on the gain in which the loop is stable, the one nearest 1.
    pub stable_gains: Option<[f64; 2]>,
    /// These three are 0 for an unstable loop.
    pub delay: f64,
    pub phase: f64,
    pub disk: f64,
    /// The highest gain crossover. For a loop without one, it is the highest frequency at which the largest |λ| reaches
    /// min(1, half its peak). It is the grid's last frequency if |λ| reaches that level there.
    pub crossover: f64,
    /// Whether some |λ| reaches 1.
    pub reaches_unit_gain: bool,
}

impl NyquistMargins {
    /// `responses` holds L at each of the `frequencies`, which rise from nearly 0 to π. `is_stable_at_gain` tests the
    /// closed loop's poles with a factor on L.
    pub(super) fn new(
        frequencies: &[f64],
        responses: &[ComplexMat],
        is_stable_at_gain: &dyn Fn(f64) -> bool,
    ) -> Option<Self> {
        let loci = responses.iter().map(eigenvalues).collect::<Option<Vec<_>>>()?;
        let Crossovers { critical_gains, delay, phase, highest } = Crossovers::find(frequencies, &loci)?;

        let loop_gain = |values: &Vec<Complex>| values.iter().map(|value| value.norm()).fold(0.0, f64::max);
        let peak = loci.iter().map(loop_gain).fold(0.0, f64::max);
        let level = (peak / 2.0).min(1.0);
        let last_at_level = loci.iter().rposition(|values| loop_gain(values) >= level).unwrap_or(0);
        let rolls_off = last_at_level + 1 < frequencies.len();

        let disk_at = |value: &Complex| 2.0 * ((1.0 + value) / (1.0 - value)).norm();
        let disk = loci.iter().flatten().map(disk_at).fold(2.0, f64::min);
        let is_stable = is_stable_at_gain(1.0);
        let disk = if is_stable && loci[0].len() > 1 { multiloop_disk(responses, disk)? } else { disk };
        Some(Self {
            is_stable,
            stable_gains: nearest_stable_range(critical_gains, is_stable, is_stable_at_gain),
            delay: if is_stable { delay } else { 0.0 },
            phase: if is_stable { phase } else { 0.0 },
            disk: if is_stable { disk } else { 0.0 },
            crossover: highest.filter(|_| rolls_off).unwrap_or(frequencies[last_at_level]),
            reaches_unit_gain: peak >= 1.0,
        })
    }

    pub fn is_usable(&self) -> bool {
        self.disk >= USABLE_DISK
    }

    /// In seconds, degrees and Hz, for a `period` in seconds. `None` if no stable range of gains was found.
    pub(super) fn reported(&self, period: f64, longest_delay: f64) -> Option<Margins> {
        let [gain_low, gain_high] = self.stable_gains?;
        Some(Margins {
            gain_low,
            gain_high,
            delay: (self.delay * period).min(longest_delay),
            phase: self.phase.to_degrees(),
            disk: self.disk,
            crossover: self.reaches_unit_gain.then_some(self.crossover / period / TAU),
        })
    }
}

/// Where the loci cross the negative real axis, and where they cross the unit circle.
struct Crossovers {
    /// −1/λ at each phase crossover.
    critical_gains: Vec<f64>,
    /// The least delay margin and phase margin over the gain crossovers: ∞ and π if there are none.
    delay: f64,
    phase: f64,
    /// The frequency of the last gain crossover.
    highest: Option<f64>,
}

impl Crossovers {
    /// `loci` holds the eigenvalues at each frequency, in any order. Each is joined to the nearest at the next frequency.
    fn find(frequencies: &[f64], loci: &[Vec<Complex>]) -> Option<Self> {
        // L is real at ω = 0 and at π, so a locus can end on the negative real axis without crossing it.
        let ends = [&loci[0], &loci[loci.len() - 1]].into_iter().flatten();
        let is_negative_real = |value: &&Complex| value.im.abs() < -0.05 * value.re;
        let mut critical_gains: Vec<_> = ends.filter(is_negative_real).map(|value| -1.0 / value.re).collect();
        let (mut delay, mut phase, mut highest) = (f64::INFINITY, PI, None);
        for (omegas, pair) in frequencies.windows(2).zip(loci.windows(2)) {
            for &from in &pair[0] {
                let to = pair[1].iter().min_by(|a, b| (*a - from).norm().total_cmp(&(*b - from).norm()))?;
                // ln(−λ) = ln|λ| + i·arg(−λ) is interpolated linearly. Its imaginary part changes sign at a phase
                // crossover, and its real part at a gain crossover.
                let (log, change) = ((-from).ln(), (to / from).ln());
                if log.im * (log.im + change.im) < 0.0 {
                    let log_gain = log.re - change.re * log.im / change.im;
                    critical_gains.push((-log_gain).exp());
                }
                if log.re * (log.re + change.re) < 0.0 {
                    let share = -log.re / change.re;
                    let lag = (log.im + share * change.im).rem_euclid(TAU);
                    let omega = omegas[0] + share * (omegas[1] - omegas[0]);
                    delay = delay.min(lag / omega);
                    phase = phase.min(lag).min(TAU - lag);
                    highest = Some(omega);
                }
            }
        }
        Some(Self { critical_gains, delay, phase, highest })
    }
}

/// Stability can change only at a critical gain, so one test of the poles settles each range between two of them. If
/// the range that holds 1 is unstable, the next four nearest are tested.
fn nearest_stable_range(
    mut critical_gains: Vec<f64>,
    is_stable: bool,
    is_stable_at_gain: &dyn Fn(f64) -> bool,
) -> Option<[f64; 2]> {
    critical_gains.retain(|&factor| factor > 0.0 && factor < MOST_GAIN);
    critical_gains.extend([0.0, MOST_GAIN]);
    critical_gains.sort_unstable_by(f64::total_cmp);
    let mut ranges: Vec<_> = critical_gains.windows(2).map(|pair| [pair[0], pair[1]]).collect();
    let ratio_from_one = |[low, high]: &[f64; 2]| low.max(1.0 / high).max(1.0);
    ranges.sort_by(|a, b| ratio_from_one(a).total_cmp(&ratio_from_one(b)));
    if is_stable {
        return ranges.first().copied();
    }
    // The geometric mean of the ends, but at least half the upper one, as the lower may be 0.
    let inside = |[low, high]: [f64; 2]| (low.max(high / 4.0) * high).sqrt();
    ranges.into_iter().skip(1).take(4).find(|&range| is_stable_at_gain(inside(range)))
}

/// The eigenvalues of a complex matrix M, by the solver for real ones.
///
/// The real matrix [Re −Im; Im Re] has the eigenvalues of a complex one together with their conjugates. So M is first
/// shifted to M + isI, with s > ‖M‖. Its own eigenvalues are then those in the upper half-plane.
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
    fn margins_of(poles: &[f64], gains: &[f64]) -> NyquistMargins {
        let n = poles.len();
        let diagonal = |values: &[f64]| Mat::from_diagonal(&values.to_vec().into());
        let transfer = Transfer::new(&diagonal(poles), &identity(n), &diagonal(gains), &zeros(n, n)).unwrap();
        let grid = transfer.grid();
        let responses: Vec<_> = grid.iter().map(|&omega| transfer.at(omega)).collect();
        let is_stable = |factor: f64| (0..n).all(|i| (poles[i] - factor * gains[i]).abs() < 1.0);
        NyquistMargins::new(&grid, &responses, &is_stable).unwrap()
    }

    #[test]
    fn margins_match_the_closed_forms() {
        // An integrator crosses over at 2·asin(k/2), with a phase of −(π + ω)/2.
        let found = margins_of(&[1.0], &[0.2]);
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
            let found = margins_of(poles, gains).stable_gains.unwrap();
            assert!((0..2).all(|i| (found[i] - expected[i]).abs() < 1e-3), "{found:?}");
        }
    }

    #[test]
    fn the_phase_margin_counts_lead_too() {
        // The response rises through a gain of 1 just short of −1 on the side of lead, and stays above it.
        let grid: Vec<_> = (1..=100).map(|k| f64::from(k) / 100.0).collect();
        let at = |&omega: &f64| ComplexMat::from_element(1, 1, Complex::from_polar(0.505 + omega, PI - 0.1));
        let found = NyquistMargins::new(&grid, &grid.iter().map(at).collect::<Vec<_>>(), &|_| true).unwrap();
        assert!((found.phase - 0.1).abs() < 1e-9);
    }
}
