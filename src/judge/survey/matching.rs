//! Matches a plain model to a frequency response G. With z = e^{iω}, in steps, the trapezoid rule turns the model into
//!
//! ```text
//! (z − 1)·G = Ā·(z + 1)/2·G + B̄·z^{−τ},
//! ```
//!
//! which is linear in Ā and B̄. Each equation is weighted by how well the log shows G there.

use crate::judge::history::{History, LEAST_NOISE, Model};
use crate::judge::plant::State;
use crate::linalg::triangular::ComplexMat;
use crate::linalg::{Complex, Mat, build, least_squares, median, orthonormal_basis, zeros};

const FREQUENCIES: usize = 24;
/// In radians a step. Above it, a delay of part of a step is no longer a blend of two samples.
const HIGHEST: f64 = 1.0;
/// No frequency counts as better known than this share, so that exact data weigh them all alike.
const BEST_KNOWN: f64 = 0.01;
/// A disturbance below this share of the inputs' effect biases nothing, whatever its colour.
const FAINT: f64 = 0.03;

/// The frequencies, and each equation's weight at each.
pub(super) struct Fitter<'a> {
    history: &'a History,
    states: &'a [State],
    frequencies: Vec<f64>,
    /// A row for each frequency and input; a column for each state.
    weights: Mat,
    /// The variance of each of those equations that is due to noise.
    chance: Mat,
}

fn delayed(omega: f64, delay: f64) -> Complex {
    let (whole, part) = (delay.floor(), delay - delay.floor());
    Complex::cis(-omega * whole) * (Complex::cis(-omega) * part + (1.0 - part))
}

impl<'a> Fitter<'a> {
    /// `steps` is the log's length.
    pub fn new(history: &'a History, states: &'a [State], steps: usize) -> Option<Self> {
        let lowest = (std::f64::consts::TAU / steps as f64).clamp(1e-4, 0.05);
        let share = |at: usize| at as f64 / (FREQUENCIES - 1) as f64;
        let frequencies = (0..FREQUENCIES).map(|at| lowest * (HIGHEST / lowest).powf(share(at))).collect();
        let mut fitter =
            Self { history, states, frequencies, weights: Mat::default(), chance: Mat::default() };
        // The equations' noise depends on Ā, so the weights are worked out twice.
        fitter.weigh(&zeros(states.len(), states.len()))?;
        let first = fitter.problem(&history.rich)?.solve(0.0)?;
        fitter.weigh(&first.0)?;
        Some(fitter)
    }

    /// From the signals to the states, some of which may be their rates.
    fn to_states(&self, omega: f64, signals: &ComplexMat) -> ComplexMat {
        let rate = Complex::new(0.0, 2.0 * (omega / 2.0).tan());
        ComplexMat::from_fn(self.states.len(), signals.ncols(), |i, j| {
            signals[(self.states[i].signal, j)] * if self.states[i].is_rate { rate } else { 1.0.into() }
        })
    }

    /// The power at `omega` of what drives each state's equation, and the history model's response there.
    fn drive(&self, a: &Mat, omega: f64, least: f64) -> Option<(Vec<f64>, ComplexMat)> {
        let (z, n) = (Complex::cis(omega), a.nrows());
        let spectrum = self.history.rich.at(&self.history.basis, omega)?;
        let equation =
            ComplexMat::from_fn(n, n, |i, j| (z - 1.0) * f64::from(i == j) - (z + 1.0) * a[(i, j)] / 2.0);
        Some((
            self.history.spread(&(equation * self.to_states(omega, &spectrum.noise)), least),
            spectrum.plant,
        ))
    }

    fn weigh(&mut self, a: &Mat) -> Option<()> {
        let (n, m) = (self.states.len(), self.history.basis.inputs);
        (self.weights, self.chance) = (zeros(FREQUENCIES * m, n), zeros(FREQUENCIES * m, n));
        let mut sizes = zeros(FREQUENCIES * m, n);
        for (at, &omega) in self.frequencies.iter().enumerate() {
            let (power, plant) = self.drive(a, omega, LEAST_NOISE)?;
            let (leverage, states) = (self.history.leverage(omega, &plant), self.to_states(omega, &plant));
            for (i, j) in (0..n).flat_map(|i| (0..m).map(move |j| (i, j))) {
                self.chance[(at * m + j, i)] = power[i] * leverage[j];
                sizes[(at * m + j, i)] = (states.row(i) * Complex::from(omega)).norm_squared();
            }
        }
        // Where a rate is small it is the difference of larger terms, so its mean size counts too.
        let typical: Vec<_> = sizes.column_iter().map(|column| median(column.as_slice().to_vec())).collect();
        self.weights = build(FREQUENCIES * m, n, &|row, i| {
            (self.chance[(row, i)] + BEST_KNOWN.powi(2) * (sizes[(row, i)] + typical[i])).powf(-0.5)
        });
        Some(())
    }

    pub fn problem(&self, model: &Model) -> Option<Problem<'_>> {
        let (n, m) = (self.states.len(), self.history.basis.inputs);
        let (mut means, mut changes) = (zeros(2 * FREQUENCIES * m, n), zeros(2 * FREQUENCIES * m, n));
        for (at, &omega) in self.frequencies.iter().enumerate() {
            let (z, states) =
                (Complex::cis(omega), self.to_states(omega, &model.at(&self.history.basis, omega)?.plant));
            for (i, j) in (0..n).flat_map(|i| (0..m).map(move |j| (i, j))) {
                for (out, value) in [(&mut means, (z + 1.0) / 2.0), (&mut changes, z - 1.0)] {
                    let (row, value) = (2 * (at * m + j), value * states[(i, j)]);
                    (out[(row, i)], out[(row + 1, i)]) = (value.re, value.im);
                }
            }
        }
        let equation = |i: usize| {
            let (means, change) = (self.weighted(i, &means), self.weighted(i, &changes.columns(i, 1).into()));
            let (span, _) = orthonormal_basis(&means, 1e-9);
            let rest = &change - &span * span.tr_mul(&change);
            Equation { means, change, span, rest }
        };
        Some(Problem { fitter: self, equations: (0..n).map(equation).collect() })
    }

    fn weighted(&self, state: usize, columns: &Mat) -> Mat {
        build(columns.nrows(), columns.ncols(), &|row, j| columns[(row, j)] * self.weights[(row / 2, state)])
    }

    /// The columns of B̄.
    fn inputs(&self, delay: f64) -> Mat {
        let m = self.history.basis.inputs;
        let phases: Vec<_> = self.frequencies.iter().map(|&omega| delayed(omega, delay)).collect();
        build(2 * FREQUENCIES * m, m, &|row, j| {
            let phase = phases[row / 2 / m];
            if row / 2 % m == j { [phase.re, phase.im][row % 2] } else { 0.0 }
        })
    }

    /// The misfit and the colour of a fit to the rich model.
    pub fn diagnose(&self, problem: &Problem, [a, b]: [&Mat; 2], delay: f64) -> Option<(Vec<f64>, f64)> {
        let misfit = |(i, equation): (usize, &Equation)| {
            let chance = self.chance.column(i).dot(&self.weights.column(i).map(|weight| weight * weight));
            let left = equation.left(&self.weighted(i, &self.inputs(delay)));
            // Neighbouring frequencies share their noise, so its sum varies as a χ² of few degrees does.
            ((left - 3.0 * chance).max(0.0) / equation.change.norm_squared()).sqrt().min(1.0)
        };
        let powers = self.frequencies.iter().map(|&omega| Some(self.drive(a, omega, 0.0)?.0));
        let powers = powers.collect::<Option<Vec<_>>>()?;
        let colour = |i: usize| {
            let slow = median(powers[..FREQUENCIES / 2].iter().map(|power| power[i]).collect());
            slow / powers.iter().map(|power| power[i]).fold(f64::INFINITY, f64::min)
        };
        // The variance that a band about ω brings, beside that of the inputs' effect. The inputs hardly touch a
        // position, whose unit is its own change in a step.
        let is_material = |&i: &usize| {
            let bands = powers.iter().zip(&self.frequencies).map(|(power, omega)| power[i] * omega);
            bands.fold(0.0, f64::max)
                > (FAINT * b.row(i).norm().max(if self.states[i].is_rate { 1e-4 } else { 0.3 })).powi(2)
        };
        let colour = (0..self.states.len()).filter(is_material).map(colour).fold(1.0, f64::max);
        Some((problem.equations.iter().enumerate().map(misfit).collect(), colour))
    }
}

/// One state's weighted equations.
struct Equation {
    means: Mat,
    change: Mat,
    /// Orthonormal columns that span `means`, and the part of `change` beyond them.
    span: Mat,
    rest: Mat,
}

impl Equation {
    /// The squared residual, with these weighted columns for the inputs.
    fn left(&self, inputs: &Mat) -> f64 {
        let (new, _) = orthonormal_basis(&(inputs - &self.span * self.span.tr_mul(inputs)), 1e-9);
        (&self.rest - &new * new.tr_mul(&self.rest)).norm_squared()
    }
}

/// The equations for one history model.
pub(super) struct Problem<'a> {
    fitter: &'a Fitter<'a>,
    equations: Vec<Equation>,
}

impl Problem<'_> {
    pub fn cost(&self, delay: f64) -> f64 {
        let inputs = self.fitter.inputs(delay);
        self.equations.iter().enumerate().map(|(i, row)| row.left(&self.fitter.weighted(i, &inputs))).sum()
    }

    /// The delay of least cost within `reach` of `from`, by halving. One that acts more than a
    /// step early is not looked for.
    pub fn delay_near(&self, from: f64, reach: f64, halvings: usize) -> f64 {
        let mut best = (from, self.cost(from));
        for step in (1..=halvings).map(|power| reach / f64::from(1 << power)) {
            for delay in [best.0 - step, best.0 + step].into_iter().filter(|&delay| delay >= -1.0) {
                let cost = self.cost(delay);
                if cost < best.1 {
                    best = (delay, cost);
                }
            }
        }
        best.0
    }

    /// The delay of least cost up to `longest`.
    pub fn delay(&self, longest: f64) -> f64 {
        let grid = std::iter::successors(Some(0.0), |delay: &f64| Some(delay + (delay / 10.0).max(0.5)));
        let tried = grid.take_while(|&delay| delay <= longest).map(|delay| (delay, self.cost(delay)));
        let rough = tried.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |(delay, _)| delay);
        self.delay_near(rough, (rough / 5.0).max(1.0), 9).min(longest)
    }

    /// Ā and B̄.
    pub fn solve(&self, delay: f64) -> Option<(Mat, Mat)> {
        let (inputs, n) = (self.fitter.inputs(delay), self.equations.len());
        let (mut a, mut b) = (zeros(n, n), zeros(n, inputs.ncols()));
        for (i, Equation { means, change, .. }) in self.equations.iter().enumerate() {
            let inputs = self.fitter.weighted(i, &inputs);
            let both = build(means.nrows(), n + b.ncols(), &|row, j| {
                if j < n { means[(row, j)] } else { inputs[(row, j - n)] }
            });
            let found = least_squares(both, change.clone())?;
            a.set_row(i, &found.rows(0, n).transpose().row(0));
            b.set_row(i, &found.rows(n, inputs.ncols()).transpose().row(0));
        }
        Some((a, b))
    }
}
