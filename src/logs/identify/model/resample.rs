//! A model without its delays, over one period of a controller.
//!
//! For a period of T steps that is not a whole number, the model is diagonalised, and each mode λ is taken to move
//! as λᵗ between the samples. A held input that adds b to the mode in one step then adds, in t steps,
//!
//! ```text
//! b·(λᵗ − 1)/(λ − 1).
//! ```
//!
//! That equals converting to continuous time and sampling again, with a zero-order hold both ways. It is exact for a
//! continuous plant with no mode above the log's Nyquist frequency. A delay of a fraction f of a period splits G in
//! two: the newer input acts for the last 1 − f of the period, and the older one before that.
//!
//! Source: Åström and Wittenmark, *Computer-Controlled Systems*, on sampling a system with a time delay. Here the
//! matrix logarithm is taken mode by mode, so that a pole near zero or on the negative axis can be treated apart.

use super::innovations::InnovationsModel;
use crate::logs::algebra::diagonal_blocks;
use crate::numerics::linalg::{Complex, Mat, build, side_by_side, stacked, zeros};

/// The samples show only the steady-state gain of a pole of smaller magnitude than this, and nothing of its path
/// between them. It is replaced by a real pole at a quarter of this, with the same gain.
const FAST_POLE: f64 = 0.2;

/// x⁺ = Fx + G_newer·u(k − ⌊τ⌋) + G_older·u(k − ⌈τ⌉) + Ke and y = Cx + e, with k and τ counted in periods.
pub(super) struct DelayFreePlant {
    pub f: Mat,
    pub g_newer: Mat,
    pub g_older: Mat,
    pub k: Mat,
    pub c: Mat,
}

/// Over one step of the log. G is split by linear interpolation, as it was in the fit.
pub(super) fn at_log_step(model: &InnovationsModel, delays: &[f64]) -> DelayFreePlant {
    let g = model.g();
    let g_older = build(g.nrows(), g.ncols(), &|i, j| g[(i, j)] * delays[j].fract());
    DelayFreePlant { f: model.f(), g_newer: g - &g_older, g_older, k: model.k(), c: model.c.clone() }
}

/// Over a period of `steps`, in real modal form. The `delays` are in periods.
pub(super) fn resampled(model: &InnovationsModel, steps: f64, delays: &[f64]) -> Option<DelayFreePlant> {
    let (poles, modal_b, modal_c) = model.transfer()?.modal_form()?;
    let (m, p) = (delays.len(), modal_c.nrows());
    let (mut f, mut g_newer, mut g_older) = (zeros(0, 0), zeros(0, m), zeros(0, m));
    let (mut k, mut c) = (zeros(0, p), zeros(p, 0));
    for (mode, &pole) in poles.iter().enumerate() {
        let is_real = pole.im.abs() < 1e-9;
        // A conjugate pair is realised once, from its upper pole.
        if pole.im < 0.0 && !is_real {
            continue;
        }
        let used_pole = if pole.norm() < FAST_POLE { Complex::from(FAST_POLE / 4.0) } else { pole };
        let gain_correction = if used_pole == pole { 1.0.into() } else { (1.0 - used_pole) / (1.0 - pole) };
        // The offset keeps an integrator from giving 0/0.
        let log_pole = used_pole.ln() + 1e-12;
        // (λᵗ − 1)/2, in a form that does not cancel near λ = 1.
        let half_growth = |t: f64| (log_pole * t / 2.0).sinh() * (log_pole * t / 2.0).exp();
        let step_response = |periods: f64| half_growth(periods * steps) / half_growth(1.0) * gain_correction;
        let whole_period = step_response(1.0);
        let newer = |input: usize| step_response(1.0 - delays[input].fract());

        // A negative real pole has a complex logarithm, and needs two states as a conjugate pair does.
        let size = if is_real && used_pole.re > 0.0 { 1 } else { 2 };
        // A real mode's vectors are real but for a common phase. Rotating by this removes it.
        let largest_output = *modal_c.column(mode).iter().max_by(|a, b| a.norm().total_cmp(&b.norm()))?;
        let phase = Complex::cis(-largest_output.arg());
        let real_rows = |columns: usize, value: &dyn Fn(usize) -> Complex| {
            build(size, columns, &|i, j| [(value(j) / phase).re, (value(j) / phase).im][i])
        };
        let output = |i: usize| modal_c[(i, mode)] * phase * if is_real { 1.0 } else { 2.0 };

        let new_pole = (log_pole * steps).exp();
        let rotation = [[new_pole.re, -new_pole.im], [new_pole.im, new_pole.re]];
        f = diagonal_blocks(&f, &build(size, size, &|i, j| rotation[i][j]));
        g_newer = stacked(&g_newer, &real_rows(m, &|j| modal_b[(mode, j)] * newer(j)));
        g_older = stacked(&g_older, &real_rows(m, &|j| modal_b[(mode, j)] * (whole_period - newer(j))));
        k = stacked(&k, &real_rows(p, &|j| modal_b[(mode, m + j)] * whole_period));
        c = side_by_side(&[&c, &build(p, size, &|i, j| [output(i).re, -output(i).im][j])]);
    }
    Some(DelayFreePlant { f, g_newer, g_older, k, c })
}
