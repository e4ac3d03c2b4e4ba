//! A model as a digital controller meets it: sampled at the controller's period, with the inputs that are under way as states.

use crate::logs::identify::arx::onset::MOST_UNDER_WAY;
use crate::logs::identify::model::innovations::{Mode, Model};
use crate::numerics::linalg::{
    Complex, Mat, blocks, build, diagonal_blocks, form_after, identity, part, product, side_by_side, stacked,
    transposed, zeros,
};

/// A period within this share of a whole number of steps is taken for that number.
const WHOLE: f64 = 0.01;
/// A mode that falls to this share in a step shows only its steady gain, and nothing of its path between samples.
const FLEETING: f64 = 0.2;

/// ξ⁺ = Fξ + Gu + w, and y = Hξ + v, in the runs' units.
#[derive(Clone)]
pub(crate) struct Plant {
    pub f: Mat,
    pub g: Mat,
    pub h: Mat,
    /// The covariances of w, of w with v, and of v.
    pub noise: Mat,
    pub cross_noise: Mat,
    pub sensor_noise: Mat,
}

/// (Eⁿ, Σ_{k<n} (Eᵏ)ᵀ M Eᵏ), by repeated squaring. Without an M, only the power.
pub(crate) fn repeated(e: &Mat, m: Option<&Mat>, count: usize) -> (Mat, Option<Mat>) {
    if count <= 1 {
        return (e.clone(), m.cloned());
    }
    let (half, sum) = repeated(e, m, count / 2);
    let (power, sum) = (product(&half, &half), sum.map(|sum| form_after(&sum, &half) + sum));
    if count.is_multiple_of(2) {
        return (power, sum);
    }
    (product(e, &power), sum.zip(m).map(|(sum, m)| form_after(&sum, e) + m))
}

/// A plant without its delays, over one period.
struct Undelayed {
    f: Mat,
    /// The effect of each input as it acts last in the period, and of the one before it.
    g: [Mat; 2],
    k: Mat,
    c: Mat,
}

impl Plant {
    /// The plant over a part of a period of `steps`, and how many such parts there are. It has the model's first
    /// `signals`, and the errors have this `covariance`. `None` if too many inputs would be under way.
    pub(crate) fn new(model: &Model, covariance: &Mat, signals: usize, steps: f64) -> Option<(Self, usize)> {
        let is_whole = (steps - steps.round()).abs() <= WHOLE * steps;
        let (length, parts) = if is_whole { (1.0, steps.round() as usize) } else { (steps, 1) };
        // Rounding must not leave a sliver of a period.
        let delays: Vec<_> =
            model.delays.iter().map(|delay| (delay.max(0.0) / length * 1e6).round() / 1e6).collect();
        (delays.iter().sum::<f64>() <= MOST_UNDER_WAY as f64 + delays.len() as f64).then_some(())?;
        let Undelayed { f, g: [newer, older], k, c } = if is_whole {
            let g = model.g();
            let older = build(g.nrows(), g.ncols(), &|i, j| g[(i, j)] * delays[j].fract());
            Undelayed { f: model.f(), g: [g - &older, older], k: model.k(), c: model.c.clone() }
        } else {
            resampled(model, steps, &delays)?
        };
        let (n, m) = newer.shape();
        let queue = delays.iter().map(|delay| delay.ceil() as usize).sum();
        // Its columns are those of F and then of G.
        let (mut step, mut first) = (diagonal_blocks(&f, &zeros(queue, queue + m)), n);
        for (input, delay) in delays.iter().enumerate() {
            let place = |age: usize| if age == 0 { n + queue + input } else { first + age - 1 };
            (1..=delay.ceil() as usize).for_each(|age| step[(place(age), place(age - 1))] = 1.0);
            for i in 0..n {
                step[(i, place(*delay as usize))] += newer[(i, input)];
                step[(i, place(delay.ceil() as usize))] += older[(i, input)];
            }
            first += delay.ceil() as usize;
        }
        let (size, k, p) = (n + queue, stacked(&k, &zeros(queue, k.ncols())), covariance.nrows());
        let plant = Self {
            f: part(&step, 0..size, 0..size),
            g: part(&step, 0..size, size..size + m),
            h: side_by_side(&[&part(&c, 0..signals, 0..n), &zeros(signals, queue)]),
            noise: form_after(covariance, &transposed(&k)) / length,
            // Between samples, the log does not show how much of an error is the plant's. It is charged to both.
            cross_noise: k * part(covariance, 0..p, 0..signals) * f64::from(is_whole),
            sensor_noise: part(covariance, 0..signals, 0..signals),
        };
        Some((plant, parts))
    }

    pub fn size(&self) -> usize {
        self.f.nrows()
    }

    /// With a mode in front of one input.
    pub(crate) fn behind(&self, mode: Mode, input: usize) -> Self {
        let [f, g, h] = mode.in_front([&self.f, &self.g, &self.h], input);
        let added = f.nrows() - self.size();
        let (noise, cross_noise) = (
            diagonal_blocks(&self.noise, &zeros(added, added)),
            stacked(&self.cross_noise, &zeros(added, h.nrows())),
        );
        Self { f, g, h, noise, cross_noise, sensor_noise: self.sensor_noise.clone() }
    }

    /// One step of (ξ, u), with u held.
    pub fn holding(&self) -> Mat {
        let m = self.g.ncols();
        blocks(&self.f, &self.g, &zeros(m, self.size()), &identity(m))
    }

    /// As a controller sees it that acts once in `steps`.
    pub fn every(self, steps: usize) -> Self {
        if steps == 1 {
            return self;
        }
        let (n, (held, _)) = (self.size(), repeated(&self.holding(), None, steps));
        let (_, noise) = repeated(&self.f.transpose(), Some(&self.noise), steps);
        let cross_noise = repeated(&self.f, None, steps - 1).0 * &self.cross_noise;
        let (f, g) = (part(&held, 0..n, 0..n), part(&held, 0..n, n..held.ncols()));
        Self { f, g, noise: noise.unwrap_or(self.noise), cross_noise, ..self }
    }
}

/// Over a period of `steps`, with the `delays` in periods. Each mode λ moves as λᵗ between the samples, which is
/// exact for a continuous plant with no mode above the log's Nyquist frequency.
fn resampled(model: &Model, steps: f64, delays: &[f64]) -> Option<Undelayed> {
    let (m, (poles, entry, seen)) = (delays.len(), model.transfer()?.modes()?);
    let mut undelayed = Undelayed {
        f: zeros(0, 0),
        g: [zeros(0, m), zeros(0, m)],
        k: zeros(0, seen.nrows()),
        c: zeros(seen.nrows(), 0),
    };
    for (mode, &pole) in poles.iter().enumerate() {
        let is_real = pole.im.abs() < 1e-9;
        if pole.im < 0.0 && !is_real {
            continue;
        }
        let moved = if pole.norm() < FLEETING { Complex::from(FLEETING / 4.0) } else { pole };
        let rate = moved.ln() + 1e-12;
        // The state that a unit input builds in this share of a period.
        let built = |share: f64| {
            let growth = |steps: f64| (rate * steps / 2.0).sinh() * (rate * steps / 2.0).exp();
            growth(share * steps) / growth(1.0)
                * if moved == pole { 1.0.into() } else { (1.0 - moved) / (1.0 - pole) }
        };
        let (next, size) = ((rate * steps).exp(), if is_real && moved.re > 0.0 { 1 } else { 2 });
        // A real mode's vectors are real but for a common phase.
        let turn =
            Complex::cis(-seen.column(mode).iter().max_by(|a, b| a.norm().total_cmp(&b.norm()))?.arg());
        let rows = |columns: usize, value: &dyn Fn(usize) -> Complex| {
            build(size, columns, &|i, j| [(value(j) / turn).re, (value(j) / turn).im][i])
        };
        let newer = |j: usize| built(1.0 - delays[j].fract());
        undelayed.f = diagonal_blocks(
            &undelayed.f,
            &build(size, size, &|i, j| [[next.re, -next.im], [next.im, next.re]][i][j]),
        );
        undelayed.g[0] = stacked(&undelayed.g[0], &rows(m, &|j| entry[(mode, j)] * newer(j)));
        undelayed.g[1] = stacked(&undelayed.g[1], &rows(m, &|j| entry[(mode, j)] * (built(1.0) - newer(j))));
        undelayed.k = stacked(&undelayed.k, &rows(seen.nrows(), &|j| entry[(mode, m + j)] * built(1.0)));
        let output = |i: usize| seen[(i, mode)] * turn * if is_real { 1.0 } else { 2.0 };
        undelayed.c = side_by_side(&[
            &undelayed.c,
            &build(seen.nrows(), size, &|i, j| [output(i).re, -output(i).im][j]),
        ]);
    }
    Some(undelayed)
}
