//! The identified model in the log's units, with its poles and its steady-state gain C(I − A)⁻¹B.

use super::result::IdentifiedPlant;
use crate::control::{Pole, poles};
use crate::logs::identify::{IdentifiedSystem, Invalid};
use crate::numerics::linalg::{Complex, build, part, to_rows};

/// A discrete pole z is reported as ln(z)/step. One at 0 would be −∞, so |z| is taken to be at least this.
const FASTEST_POLE: f64 = 1e-9;

pub(super) fn identified_plant(log: &IdentifiedSystem) -> Option<IdentifiedPlant> {
    let (model, p) = (&log.model, log.signals);
    let (a, g, c) = (model.f(), model.g(), part(&model.c, 0..p, 0..model.order()));
    let b = build(g.nrows(), g.ncols(), &|i, j| g[(i, j)] / log.unit(p + j));
    let c = build(p, c.ncols(), &|i, j| c[(i, j)] * log.unit(i));
    let in_seconds = |pole: Pole| {
        let rate =
            Complex::from_polar(pole.magnitude().max(FASTEST_POLE), pole.im.atan2(pole.re)).ln() / log.step;
        Pole { re: rate.re, im: rate.im }
    };
    let mut poles: Vec<_> = poles(&a)?.into_iter().map(in_seconds).collect();
    poles.sort_by(|a, b| b.re.total_cmp(&a.re));
    let is_known = log.shows_steady_gain && log.invalid != Some(Invalid::NoProbe);
    let gain = model.steady_gain().filter(|_| is_known);
    let gain = gain.map(|gain| build(p, g.ncols(), &|i, j| gain[(i, j)] * log.unit(i) / log.unit(p + j)));
    Some(IdentifiedPlant {
        period: log.step,
        order: model.order(),
        delay: model.delays.iter().map(|delay| delay.max(0.0) * log.step).collect(),
        a: to_rows(&a),
        b: to_rows(&b),
        c: to_rows(&c),
        poles,
        gain: gain.as_ref().map(to_rows),
    })
}
