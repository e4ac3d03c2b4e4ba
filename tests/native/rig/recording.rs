//! The samples of a run, as a logger would keep them, and the options that tell the library what they are.

use offline_lqr::{Column, Columns, LogOptions};

use super::{ClosedLoop, Law, Logger, Mat, Rig, Vector, matrix};

/// Each matrix has a column for each row of the log.
#[derive(Clone)]
pub struct Recording {
    pub times: Vec<f64>,
    /// The readings and the commands.
    pub y: Mat,
    pub u: Mat,
    /// The loads that are logged as disturbances.
    pub e: Mat,
}

impl Recording {
    pub fn new(y: Mat, u: Mat, period: f64) -> Self {
        Self { times: Vec::new(), e: Mat::zeros(0, y.ncols()), y, u }.with_period(period)
    }

    /// From rest, with u = law(readings) + probe. `load` acts at the first input and is not logged. It may be empty.
    pub fn of(rig: &Rig, law: &Law, probes: &[Vec<f64>], load: &[f64], seed: u64) -> Self {
        let (mut running, mut u) = (ClosedLoop::new(rig, law, seed), matrix(probes));
        let mut y = Mat::zeros(rig.signals(), u.ncols());
        // Each column of u holds the probes until the commands replace them.
        for (k, mut inputs) in u.column_iter_mut().enumerate() {
            running.simulation.load[0] = load.get(k).copied().unwrap_or(0.0);
            running.step(|j| inputs[j]);
            y.column_mut(k).copy_from_slice(&running.simulation.readings);
            inputs.copy_from_slice(&running.law.command);
        }
        Self::new(y, u, rig.step)
    }

    /// Stamps the rows this many seconds apart.
    pub fn with_period(self, period: f64) -> Self {
        Self { times: (0..self.y.ncols()).map(|k| k as f64 * period).collect(), ..self }
    }

    pub fn rows(&self, rows: impl Iterator<Item = usize>) -> Self {
        let rows: Vec<_> = rows.collect();
        let [y, u, e] = [&self.y, &self.u, &self.e].map(|samples| samples.select_columns(&rows));
        Self { times: rows.iter().map(|&k| self.times[k]).collect(), y, u, e }
    }

    /// With each signal and each input multiplied by its entry.
    pub fn scaled(self, [signals, inputs]: &[Vector; 2]) -> Self {
        Self { y: Mat::from_diagonal(signals) * self.y, u: Mat::from_diagonal(inputs) * self.u, ..self }
    }

    /// With its entry added to each signal and each input.
    pub fn shifted(mut self, [signals, inputs]: &[Vector; 2]) -> Self {
        self.y.column_iter_mut().for_each(|mut y| y += signals);
        self.u.column_iter_mut().for_each(|mut u| u += inputs);
        self
    }

    /// Its columns are time_s, y1…, u1… and e1….
    pub fn csv(&self) -> String {
        let Self { times, y, u, e } = self;
        let mut logger = Logger::new("time_s", 'y', [y.nrows(), u.nrows()], 6).with_loads(e.nrows());
        for (k, &time) in times.iter().enumerate() {
            let inputs = [u.column(k).as_slice(), e.column(k).as_slice()].concat();
            logger.write(None, time, y.column(k).as_slice(), &inputs);
        }
        logger.text
    }

    /// Bryson's rule, Q = 1/signals² and R = price/inputs². `integral` is on every signal or on none.
    pub fn options(&self, [signals, inputs]: &[Vector; 2], price: f64, integral: bool) -> LogOptions {
        let weights =
            |sizes: &Vector, price: f64| Vec::from_iter(sizes.iter().map(|size| price / (size * size)));
        let states: Vec<_> = (1..=self.y.nrows()).map(|i| Column::Name(format!("y{i}"))).collect();
        let mut columns = Columns::default();
        columns.states = Some(states.clone());
        let options =
            LogOptions::new().columns(columns).q(weights(signals, 1.0)).r(weights(inputs, price)).seed(1);
        if integral { options.integral(states) } else { options }
    }
}
