//! What a gain or a controller really does on a bench, by algebra of the tests' own.

use offline_lqr::{Controller, Matrix};

use super::bench::{Bench, Mat, Sampled, matrix};

/// c⁺ = Ac + By and u = Cc + Dy, as [D C; B A].
pub struct Law {
    pub whole: Mat,
    /// The logged states in y.
    pub signals: Vec<usize>,
}

fn joined(blocks: [[&Mat; 2]; 2]) -> Mat {
    let (rows, columns) = blocks[0][0].shape();
    Mat::from_fn(rows + blocks[1][1].nrows(), columns + blocks[1][1].ncols(), |i, j| {
        let (below, right) = (usize::from(i >= rows), usize::from(j >= columns));
        blocks[below][right][(i - below * rows, j - right * columns)]
    })
}

impl Law {
    pub fn of_gain(k: &Matrix, factor: f64) -> Self {
        Self { whole: matrix(k, k[0].len()) * -factor, signals: (0..k[0].len()).collect() }
    }

    /// Its signals are named x1, x2 and so on.
    pub fn of_controller(controller: &Controller) -> Self {
        let Controller { a, b, c, d, signals, .. } = controller;
        let whole = joined([
            [&matrix(d, signals.len()), &matrix(c, a.len())],
            [&matrix(b, signals.len()), &matrix(a, a.len())],
        ]);
        Self { whole, signals: signals.iter().map(|name| name[1..].parse::<usize>().unwrap() - 1).collect() }
    }
}

/// Σ (Fᵀ)ᵏQFᵏ, unless F is unstable.
fn lyapunov(mut f: Mat, mut q: Mat) -> Option<Mat> {
    for _ in 0..24 {
        q += f.transpose() * &q * &f;
        f = &f * &f;
    }
    (f.norm() < 1e-6).then_some(q)
}

/// The gain of the discrete LQR problem, by value iteration.
fn regulator(f: &Mat, g: &Mat, q: &Mat, r: &Mat) -> Mat {
    let (mut p, mut k) = (q.clone(), g.transpose() * 0.0);
    for _ in 0..4000 {
        k = (r + g.transpose() * &p * g).lu().solve(&(g.transpose() * &p * f)).unwrap();
        let closed = f - g * &k;
        p = q + k.transpose() * r * &k + closed.transpose() * &p * closed;
    }
    k
}

impl Sampled {
    /// The closed loop on (ξ, c); its input u; and how noise on the signals enters the state and u.
    fn under(&self, law: &Law) -> [Mat; 4] {
        let (m, h, p) = (self.g.ncols(), self.h.select_rows(&law.signals), law.signals.len());
        let order = law.whole.nrows() - m;
        let beside = |top: &Mat, bottom: &Mat| {
            joined([
                [top, &Mat::zeros(top.nrows(), bottom.ncols())],
                [&Mat::zeros(bottom.nrows(), top.ncols()), bottom],
            ])
        };
        let (drive, read) = (
            beside(&self.g, &Mat::identity(order, order)) * &law.whole,
            beside(&h, &Mat::identity(order, order)),
        );
        let closed = beside(&self.f, &Mat::zeros(order, order)) + &drive * &read;
        [
            closed,
            law.whole.rows(0, m) * read,
            drive.columns(0, p).into(),
            law.whole.view((0, 0), (m, p)).into(),
        ]
    }

    pub fn is_stable(&self, law: &Law) -> bool {
        let [closed, ..] = self.under(law);
        lyapunov(closed.clone(), closed * 0.0).is_some()
    }
}

impl Bench {
    fn sensor_variance(&self) -> f64 {
        self.plant.count.powi(2) * if self.imperfections.encoder { 1.0 / 12.0 } else { 1e-9 }
    }

    fn weight(&self, sampled: &Sampled, signals: &[usize]) -> Mat {
        let j = sampled.j.select_rows(signals);
        j.transpose()
            * Mat::from_diagonal(&signals.iter().map(|&i| self.plant.q[i]).collect::<Vec<_>>().into())
            * j
    }

    /// The mean cost of a step, with Q on the law's signals, under the bench's disturbances and counts.
    pub fn cost(&self, law: &Law, r: f64) -> f64 {
        let sampled = self.sampled();
        let [closed, u, from_sensors, direct] = sampled.under(law);
        let size = closed.nrows();
        let weight = self.weight(&sampled, &law.signals).resize(size, size, 0.0) + u.transpose() * &u * r;
        let e = sampled.e.clone().resize_vertically(size, 0.0);
        let noise = &e * e.transpose() + &from_sensors * from_sensors.transpose() * self.sensor_variance();
        lyapunov(closed, weight)
            .map_or(f64::INFINITY, |p| p.dot(&noise) + r * direct.norm_squared() * self.sensor_variance())
    }

    /// The LQG design that knows the bench.
    pub fn lqg(&self, signals: &[usize], r: f64) -> Law {
        let sampled = self.sampled();
        let (Sampled { f, g, e, .. }, h) = (&sampled, sampled.h.select_rows(signals));
        let (n, m, p) = (f.nrows(), g.ncols(), signals.len());
        let k = regulator(f, g, &self.weight(&sampled, signals), &(Mat::identity(m, m) * r));
        let (noise, sensors) = (e * e.transpose(), Mat::identity(p, p) * self.sensor_variance());
        let predictor = regulator(&f.transpose(), &h.transpose(), &noise, &sensors).transpose();
        let covariance = lyapunov(
            (f - &predictor * &h).transpose(),
            noise + &predictor * &sensors * predictor.transpose(),
        )
        .unwrap();
        let update =
            &covariance * h.transpose() * (&h * &covariance * h.transpose() + sensors).try_inverse().unwrap();
        let (kept, closed) = (Mat::identity(n, n) - &update * h, f - g * &k);
        let whole = joined([[&(-&k * &update), &(-&k * &kept)], [&(&closed * update), &(closed * kept)]]);
        Law { whole, signals: signals.to_vec() }
    }
}
