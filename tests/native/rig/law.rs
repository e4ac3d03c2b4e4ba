//! A linear digital controller. With a set-point r, and e = y − r on the signals that it reads,
//!
//! ```text
//! u = Cc + De + feedforward·r
//! c ← Ac + Be + anti_windup·(sat(u) − u),   from c = −start·r
//! ```

use offline_lqr::Controller;

use super::matrices::add_product;
use super::{Mat, Vector, matrix};

#[derive(Clone)]
pub struct Law {
    /// The indices of the rig's signals that it reads.
    pub signals: Vec<usize>,
    pub a: Mat,
    pub b: Mat,
    pub c: Mat,
    pub d: Mat,
    pub anti_windup: Mat,
    pub feedforward: Mat,
    pub start: Mat,
}

impl Law {
    /// From A, B, C and D, with its other matrices zero.
    pub fn new(signals: Vec<usize>, [a, b, c, d]: [Mat; 4]) -> Self {
        let (n, (m, p)) = (a.nrows(), d.shape());
        let (anti_windup, feedforward, start) = (Mat::zeros(n, m), Mat::zeros(m, p), Mat::zeros(n, p));
        Self { signals, a, b, c, d, anti_windup, feedforward, start }
    }

    /// u = −Ky.
    pub fn of_gain(k: &Mat) -> Self {
        let (m, p) = k.shape();
        Self::new((0..p).collect(), [Mat::zeros(0, 0), Mat::zeros(0, p), Mat::zeros(m, 0), -k])
    }

    /// A PID on the first signal, whose states are the integral I and a low-pass f of e:
    ///
    /// ```text
    /// u = I − p·e − d·(1 − pole)(e − f)/step
    /// I ← I − i·step·e + (i·step/p)(sat(u) − u),   f ← pole·f + (1 − pole)e
    /// ```
    ///
    /// f moves with the set-point, so the derivative is of the measurement alone.
    pub fn pid([p, i, d]: [f64; 3], pole: f64, step: f64) -> Self {
        let rate = d * (1.0 - pole) / step;
        let matrices = [
            matrix(&[[1.0, 0.0], [0.0, pole]]),
            matrix(&[[-i * step], [1.0 - pole]]),
            matrix(&[[1.0, rate]]),
            matrix(&[[-p - rate]]),
        ];
        let (anti_windup, start) = (matrix(&[[i * step / p], [0.0]]), matrix(&[[0.0], [1.0]]));
        Self { anti_windup, start, ..Self::new(vec![0], matrices) }
    }

    /// The log must name each signal by a letter and its place, from 1, as in x1 or y2.
    pub fn of_controller(controller: &Controller) -> Self {
        let Controller { a, b, c, d, anti_windup, feedforward, start, signals, .. } = controller;
        let (n, m, p) = (a.len(), d.len(), signals.len());
        let sized = |entries: &[Vec<f64>], rows, columns| Mat::from_fn(rows, columns, |i, j| entries[i][j]);
        Self {
            signals: signals.iter().map(|name| name[1..].parse::<usize>().unwrap() - 1).collect(),
            a: sized(a, n, n),
            b: sized(b, n, p),
            c: sized(c, m, n),
            d: matrix(d),
            anti_windup: sized(anti_windup, n, m),
            feedforward: matrix(feedforward),
            start: sized(start, n, p),
        }
    }

    /// The law as the rig sees it, if each signal that it reads is multiplied by its entry of `signals` on the way
    /// in, and each command is divided by its entry of `inputs` on the way out.
    pub fn scaled(self, signals: &Vector, inputs: &Vector) -> Self {
        let [signals, per_input, inputs] = [signals, &inputs.map(f64::recip), inputs].map(Mat::from_diagonal);
        Self {
            b: self.b * &signals,
            c: &per_input * self.c,
            d: &per_input * self.d * &signals,
            anti_windup: self.anti_windup * inputs,
            feedforward: per_input * self.feedforward * &signals,
            start: self.start * signals,
            ..self
        }
    }
}

/// A law with its state.
pub struct RunningLaw<'a> {
    law: &'a Law,
    limit: &'a [f64],
    set_point: Vector,
    feedforward: Vector,
    state: Vec<f64>,
    /// u and sat(u), as of the last [`Self::update`].
    pub command: Vec<f64>,
    pub limited: Vec<f64>,
    /// Room for e, sat(u) − u, and the next c.
    room: [Vec<f64>; 3],
}

impl<'a> RunningLaw<'a> {
    /// `set_point` has an entry for each of the rig's signals, and `limit` for each input.
    pub fn new(law: &'a Law, set_point: &Vector, limit: &'a [f64]) -> Self {
        let (set_point, (m, p)) = (set_point.select_rows(&law.signals), law.d.shape());
        Self {
            law,
            limit,
            feedforward: &law.feedforward * &set_point,
            state: (-&law.start * &set_point).as_slice().to_vec(),
            set_point,
            command: vec![0.0; m],
            limited: vec![0.0; m],
            room: [p, m, law.a.nrows()].map(|length| vec![0.0; length]),
        }
    }

    /// For a rig that is not at zero as the law starts: c = start·(y − r).
    pub fn start_from(&mut self, readings: &[f64]) {
        let error = Vector::from_column_slice(readings).select_rows(&self.law.signals) - &self.set_point;
        self.state.copy_from_slice((&self.law.start * error).as_slice());
    }

    /// c ← c − start·Δr.
    pub fn move_set_point(&mut self, set_point: &[f64]) {
        let set_point = Vector::from_column_slice(set_point).select_rows(&self.law.signals);
        add_product(&mut self.state, &self.law.start, (&self.set_point - &set_point).as_slice());
        (self.feedforward, self.set_point) = (&self.law.feedforward * &set_point, set_point);
    }

    /// One period. `added` gives what is added to each input's u, such as a probe.
    pub fn update(&mut self, readings: &[f64], added: impl Fn(usize) -> f64) {
        let (law, [error, clipped, next]) = (self.law, &mut self.room);
        for (i, &signal) in law.signals.iter().enumerate() {
            error[i] = readings[signal] - self.set_point[i];
        }
        self.command.copy_from_slice(self.feedforward.as_slice());
        add_product(&mut self.command, &law.c, &self.state);
        add_product(&mut self.command, &law.d, error);
        for (j, command) in self.command.iter_mut().enumerate() {
            *command += added(j);
            self.limited[j] = command.clamp(-self.limit[j], self.limit[j]);
            clipped[j] = self.limited[j] - *command;
        }
        next.fill(0.0);
        add_product(next, &law.a, &self.state);
        add_product(next, &law.b, error);
        add_product(next, &law.anti_windup, clipped);
        std::mem::swap(&mut self.state, next);
    }
}
