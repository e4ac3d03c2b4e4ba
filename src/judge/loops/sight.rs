//! What the probe showed of a loop. Resampling cannot tell, as every resample lacks the same frequencies.

use super::frequency::Transfer;
use crate::judge::fitted::Judge;
use crate::judge::history::LEAST_NOISE;
use crate::judge::survey::Flaw;
use crate::linalg::triangular::ComplexMat;

/// The probe's effect is looked for from this many octaves below the crossover to this many above.
const OCTAVES: std::ops::RangeInclusive<i32> = -12..=2;
/// The plant's own motion lies below this many radians in the signals' time scale.
const OWN_BAND: f64 = 8.0;
/// With an error of this share, the log does not even show the sign of the plant's response.
const UNSEEN: f64 = 0.5;
/// With an error as large as the response itself, it shows nothing.
pub(in crate::judge) const BLIND: f64 = 1.0;
/// A probe whose effect has less than this share of the noise's power, even at its best frequency, can
/// be faked by a slight fault of the model, however long the log. Where a fault is known, it takes more.
const FAINT: f64 = 0.05;
const FAINT_BESIDE_FLAW: f64 = 0.5;

/// Whether the log shows the plant's answer to its inputs at all. Unless it is clear, the resamples
/// mean little, and stability is a toss-up at best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Probe {
    Clear,
    Faint,
    Unseen,
}

impl Probe {
    pub(super) fn limit(self, p_stable: f64) -> f64 {
        if self == Self::Clear { p_stable } else { p_stable.min(0.5) }
    }
}

impl Judge {
    /// The blur of a loop that crosses over at `omega` radians in a `period`, and what the probe shows of it.
    pub(super) fn sight(&self, transfer: &Transfer, omega: f64, period: f64) -> (f64, Probe) {
        let at = |omega: f64| self.blur(&transfer.at(omega), omega / period);
        let least = |top: f64, above: i32| {
            let best = |omegas: &mut dyn Iterator<Item = f64>| {
                let tried =
                    omegas.filter(|&omega| omega <= std::f64::consts::PI).map(|omega| (omega, at(omega)));
                tried.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((top, f64::INFINITY))
            };
            // Half octaves can step over a single sine, so the best is looked at closely.
            let (near, _) =
                best(&mut (2 * OCTAVES.start()..=2 * above).map(|half| top * 2f64.sqrt().powi(half)));
            best(&mut (-6..=6).map(|part| near * (f64::from(part) / 12.0).exp2())).1
        };
        // A tone that the sensors pick up too is seen clearly, but not where the plant moves.
        let own_band = OWN_BAND / self.runs.time_scale as f64 * period / self.step;
        let is_flawed = self.flaws.iter().any(|flaw| !matches!(flaw, Flaw::Coloured | Flaw::NoPast));
        let faint = if is_flawed { FAINT_BESIDE_FLAW } else { FAINT };
        let probe = if least(own_band.min(omega * 2f64.powi(*OCTAVES.end())), 0) >= UNSEEN {
            Probe::Unseen
        } else if self.signal_to_noise(least(omega, *OCTAVES.end())) < faint {
            Probe::Faint
        } else {
            Probe::Clear
        };
        (at(omega), probe)
    }

    /// The first frequency above that crossover, by half octaves, at which the log shows nothing of the loop.
    pub(super) fn blind_from(&self, transfer: &Transfer, omega: f64, period: f64) -> Option<f64> {
        let omegas = (1..).map(|half| omega * (f64::from(half) / 2.0).exp2());
        let mut below_nyquist = omegas.take_while(|&omega| omega <= std::f64::consts::PI);
        below_nyquist.find(|&omega| self.blur(&transfer.at(omega), omega / period) > BLIND)
    }

    /// What a blur says of the probe: the power of the plant's answer to it, over the noise's, at that
    /// frequency. An estimate's variance is the model's order over the samples, times the inverse (Ljung).
    fn signal_to_noise(&self, blur: f64) -> f64 {
        self.history.rich.form.depth as f64 / (self.runs.steps() as f64 * blur * blur)
    }

    /// The standard error of a loop's response at `frequency` in rad/s, as a share of that response, if
    /// nothing is assumed of the plant's order. `law` is the controller's response there.
    fn blur(&self, law: &ComplexMat, frequency: f64) -> f64 {
        let omega = (frequency * self.step).min(std::f64::consts::PI);
        let Some(spectrum) = self.history.rich.at(&self.history.basis, omega) else { return f64::INFINITY };
        // A law that does nothing has no loop. The plant's own response is then judged.
        let law = &if law.norm() > 0.0 { law.clone() } else { spectrum.plant.adjoint() };
        let (noise, leverage) = (
            self.history.spread(&(law * spectrum.noise), LEAST_NOISE),
            self.history.leverage(omega, &spectrum.plant),
        );
        let variance: f64 = noise.iter().zip(leverage).map(|(noise, leverage)| noise * leverage).sum();
        let around = law * spectrum.plant;
        // Products across the diagonal do not depend on the inputs' units.
        let size: f64 = around.iter().zip(around.transpose().iter()).map(|(a, b)| (a * b).norm()).sum();
        (variance / size).sqrt().min(f64::INFINITY)
    }
}
