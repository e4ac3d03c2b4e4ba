//! LQG design by the separation principle: the discrete LQR gain on the model's state, and a Kalman filter to supply it.
//!
//! The source is Åström and Wittenmark, *Computer-Controlled Systems*, in the form that uses the present sample.
//! The weights are those of [`super::cost`], and W, V and X are the covariances of w, of v, and of w with v.
//!
//! ```text
//! regulator   P = FᵀPF + Q_d − KᵀΛK,    Λ = R_d + GᵀPG,    K = Λ⁻¹(GᵀPF + Nᵀ),    K_w = Λ⁻¹GᵀP
//! filter      Σ = FΣFᵀ + W − LSLᵀ,      S = HΣHᵀ + V,      M = ΣHᵀS⁻¹,    M_w = XS⁻¹,    L = FM + M_w
//! ```
//!
//! ξ̂ is the prediction of ξ before the present sample, and e = y − Hξ̂ is the innovation. The model is in innovations
//! form, so w and v are correlated, and e tells of the w that is about to act as well as of ξ:
//!
//! ```text
//! u = −K(ξ̂ + Me) − K_w M_w e,    ξ̂⁺ = Fξ̂ + Gu + Le.
//! ```

use super::cost::LqgProblem;
use super::observer::Observer;
use crate::control::{discrete_lyapunov, doubling};
use crate::logs::identify::SampledPlant;
use crate::numerics::linalg::{Mat, congruence, transposed};

/// u = −Kξ − K_w w, which is optimal if both ξ and w are known.
pub(super) struct Regulator {
    /// K.
    pub state_gain: Mat,
    /// K_w.
    noise_gain: Mat,
    /// Λ. An input that is δu away from the optimal one costs δuᵀΛδu more.
    pub input_error_weight: Mat,
}

pub(super) struct KalmanFilter {
    /// M: from an innovation to the correction of ξ̂.
    state_gain: Mat,
    /// M_w: from an innovation to the estimate of w.
    noise_gain: Mat,
    /// S.
    innovation_covariance: Mat,
}

/// A regulator and a filter together.
pub(super) struct LqgDesign {
    /// Its state is ξ̂.
    pub observer: Observer,
    /// The stationary covariance of ξ̂ in the closed loop.
    pub estimate_covariance: Mat,
    /// The mean cost of a period, under the problem's own weights and noise. It is taken without integral action,
    /// which has nothing to gain under a white disturbance.
    pub cost: f64,
}

impl Regulator {
    /// With the user's R multiplied by `r_factor`.
    pub fn new(problem: &LqgProblem, r_factor: f64) -> Option<Self> {
        let (SampledPlant { f, g, .. }, [q, r, cross]) = (&problem.plants.nominal, problem.weights());
        let r = r + &problem.control_weight * (r_factor - 1.0);
        let p = doubling(f, g, &q, &r, &cross)?;
        let gt_p = g.tr_mul(&p);
        let input_error_weight = r + &gt_p * g;
        let inverse = input_error_weight.clone().lu().try_inverse()?;
        Some(Self {
            state_gain: &inverse * (&gt_p * f + transposed(&cross)),
            noise_gain: inverse * gt_p,
            input_error_weight,
        })
    }
}

impl KalmanFilter {
    /// With V multiplied by `noise_factor`. Its Riccati equation is the dual of the regulator's.
    pub fn new(problem: &LqgProblem, noise_factor: f64) -> Option<Self> {
        let SampledPlant { f, h, noise, cross_noise, .. } = &problem.plants.nominal;
        let process_noise = noise + &problem.input_disturbance;
        let sensor_noise = &problem.sensor_noise * noise_factor;
        let ht = transposed(h);
        let error_covariance = doubling(&transposed(f), &ht, &process_noise, &sensor_noise, cross_noise)?;
        let innovation_covariance = congruence(&error_covariance, &ht) + sensor_noise;
        let inverse = innovation_covariance.clone().lu().try_inverse()?;
        Some(Self {
            state_gain: error_covariance * ht * &inverse,
            noise_gain: cross_noise * inverse,
            innovation_covariance,
        })
    }
}

impl LqgDesign {
    pub fn new(problem: &LqgProblem, regulator: &Regulator, filter: &KalmanFilter) -> Option<Self> {
        let (SampledPlant { f, g, h, .. }, k) = (&problem.plants.nominal, &regulator.state_gain);
        let l = f * &filter.state_gain + &filter.noise_gain;
        // u = −Kξ̂ + De, so in the loop ξ̂⁺ = (F − GK)ξ̂ + (L + GD)e, where e is white.
        let d = -(k * &filter.state_gain + &regulator.noise_gain * &filter.noise_gain);
        let forcing = congruence(&filter.innovation_covariance, &transposed(&(&l + g * &d)));
        let estimate_covariance = discrete_lyapunov(&transposed(&(f - g * k)), &forcing)?;
        // The mean of ξ̂ given y = Hξ̂ + e is cov(ξ̂, y)·cov(y)⁻¹·y.
        let ht = transposed(h);
        let signal_covariance = congruence(&estimate_covariance, &ht) + &filter.innovation_covariance;
        let state_given_signals = &estimate_covariance * ht * signal_covariance.lu().try_inverse()?;

        let (a, c) = (f - &l * h, -(&d * h + k));
        let observer = Observer { a, from_signals: l, from_input: g.clone(), c, d, state_given_signals };
        Some(Self { cost: problem.mean_cost(&observer.compensator())?, observer, estimate_covariance })
    }
}
