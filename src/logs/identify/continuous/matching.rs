//! Matches a continuous-time model to a frequency response G. With z = e^{iω}, in steps, the trapezoid rule turns the model into
//!
//! ```text
//! (z − 1)·G = Ā·(z + 1)/2·G + B̄·z^{−τ},
//! ```
//!
//! which is linear in Ā and B̄. Each equation is weighted by how well the log shows G there.

use crate::logs::identify::State;
use crate::logs::identify::model::innovations::{Model, blend};
use crate::logs::identify::runs::Runs;
use crate::logs::thresholds::{FAINT, LEAST_ERROR};
use crate::numerics::linalg::triangular::{ComplexMat, to_complex};
use crate::numerics::linalg::{
    Complex, Mat, build, identity, least_squares, median, orthonormal_basis, zeros,
};

const FREQUENCIES: usize = 24;
/// In radians a step. Above it, a delay of part of a step is no longer a blend of two samples.
const HIGHEST: f64 = 1.0;
/// No frequency counts as better known than this share, so that exact data weigh them all alike.
const BEST_KNOWN: f64 = 0.01;

/// The band about each frequency, as a share of it.
const BAND: f64 = 0.4;

/// The frequencies, and each equation's weight at each.
pub(crate) struct Fitter<'a> {
    states: &'a [State],
    inputs: usize,
    frequencies: Vec<f64>,
    /// At each frequency, the model's response to its inputs and to its errors; and the errors' covariance.
    responses: Vec<[ComplexMat; 2]>,
    covariance: &'a Mat,
    /// A row for each frequency and input; a column for each state.
    weights: Mat,
    /// The variance of each of those equations that is due to noise.
    chance: Mat,
}

/// The response of a delay that is a blend of its two neighbouring samples.
fn delayed(omega: f64, delay: f64) -> Complex {
    Complex::cis(-omega * delay.floor()) * ((Complex::cis(-omega) - 1.0) * (delay - delay.floor()) + 1.0)
}

fn responses(model: &Model, frequencies: &[f64]) -> Option<Vec<[ComplexMat; 2]>> {
    let (transfer, m) = (model.transfer()?, model.delays.len());
    let at = |&omega: &f64| {
        let mut response = transfer.at(omega);
        for (mut column, &delay) in response.column_iter_mut().zip(&model.delays) {
            let (whole, weights) = blend(delay);
            column *= (whole..)
                .zip(weights)
                .map(|(back, weight)| Complex::cis(-omega * back as f64) * weight)
                .sum::<Complex>();
        }
        [response.columns(0, m).into(), response.columns(m, response.nrows()).into()]
    };
    Some(frequencies.iter().map(at).collect())
}

/// An input's sum of squares in the band about `omega`. The second difference keeps slow motion from leaking in.
fn energy(runs: &Runs, input: usize, omega: f64) -> f64 {
    let (kept, u) = ((-BAND * omega).exp(), runs.channel(runs.signals + input));
    let (pole, mut sum) = (Complex::cis(omega) * kept, 0.0);
    for run in &runs.runs {
        let mut stages = [Complex::from(0.0); 3];
        for u in u[run.start..run.rows.end].windows(3) {
            let bend = Complex::from(u[2] - 2.0 * u[1] + u[0] + 1e-30);
            let filtered = stages.iter_mut().fold(bend, |value, stage| {
                *stage = *stage * pole + value * (1.0 - kept);
                *stage
            });
            sum += filtered.norm_sqr();
        }
    }
    sum / (2.0 * (omega / 2.0).sin()).powi(4) + 1e-9
}

impl<'a> Fitter<'a> {
    /// The model's errors have this `covariance`, and its `draws` show what the log leaves open.
    pub fn new(
        runs: &Runs,
        states: &'a [State],
        model: &Model,
        covariance: &'a Mat,
        draws: &[&Model],
    ) -> Option<Self> {
        let lowest = (std::f64::consts::TAU / runs.longest() as f64).clamp(1e-4, 0.05);
        let share = |at: usize| at as f64 / (FREQUENCIES - 1) as f64;
        let frequencies: Vec<_> =
            (0..FREQUENCIES).map(|at| lowest * (HIGHEST / lowest).powf(share(at))).collect();
        let energies: Vec<_> = frequencies
            .iter()
            .flat_map(|&omega| (0..runs.inputs).map(move |j| energy(runs, j, omega)))
            .collect();
        let draws: Vec<_> = draws.iter().filter_map(|draw| responses(draw, &frequencies)).collect();
        let (responses, inputs) = (responses(model, &frequencies)?, runs.inputs);
        let mut fitter = Self {
            states,
            inputs,
            frequencies,
            responses,
            covariance,
            weights: Mat::default(),
            chance: Mat::default(),
        };
        // The equations' noise depends on Ā, so the weights are worked out twice.
        fitter.weigh(&zeros(states.len(), states.len()), &energies, &draws);
        let first = fitter.problem(model)?.solve(&model.delays)?;
        fitter.weigh(&first.0, &energies, &draws);
        Some(fitter)
    }

    /// From the signals to the states, some of which may be their rates.
    fn to_states(&self, omega: f64, signals: &ComplexMat) -> ComplexMat {
        let rate = Complex::new(0.0, 2.0 * (omega / 2.0).tan());
        ComplexMat::from_fn(self.states.len(), signals.ncols(), |i, j| {
            signals[(self.states[i].signal, j)] * if self.states[i].is_rate { rate } else { 1.0.into() }
        })
    }

    /// What a response of the signals leaves in each state's equation.
    fn equations(&self, a: &Mat, omega: f64, signals: &ComplexMat) -> ComplexMat {
        let (z, n) = (Complex::cis(omega), a.nrows());
        ComplexMat::from_fn(n, n, |i, j| (z - 1.0) * f64::from(i == j) - (z + 1.0) * a[(i, j)] / 2.0)
            * self.to_states(omega, signals)
    }

    /// The power that errors of this `covariance` leave there, at one of the frequencies.
    fn power(&self, a: &Mat, at: usize, covariance: &Mat) -> Vec<f64> {
        let left = self.equations(a, self.frequencies[at], &self.responses[at][1]);
        let weighted = &left * to_complex(covariance);
        (0..a.nrows()).map(|i| left.row(i).dotc(&weighted.row(i)).re.max(0.0)).collect()
    }

    /// A model is sure of itself even where no probe went, so each equation needs both energy and draws that agree.
    fn weigh(&mut self, a: &Mat, energies: &[f64], draws: &[Vec<[ComplexMat; 2]>]) {
        let (n, m) = (self.states.len(), self.inputs);
        let (mut chance, mut sizes) = (zeros(FREQUENCIES * m, n), zeros(FREQUENCIES * m, n));
        for (at, &omega) in self.frequencies.iter().enumerate() {
            let (power, plant) = (self.power(a, at, self.covariance), &self.responses[at][0]);
            let gaps: Vec<_> =
                draws.iter().map(|draw| self.equations(a, omega, &(&draw[at][0] - plant))).collect();
            let states = self.to_states(omega, plant);
            for (i, j) in (0..n).flat_map(|i| (0..m).map(move |j| (i, j))) {
                let scatter =
                    gaps.iter().map(|gap| gap[(i, j)].norm_sqr()).sum::<f64>() / gaps.len().max(1) as f64;
                chance[(at * m + j, i)] = scatter.max(power[i] / energies[at * m + j]);
                sizes[(at * m + j, i)] = (states.row(i) * Complex::from(omega)).norm_squared();
            }
        }
        // Where a rate is small it is the difference of larger terms, so its mean size counts too.
        let typical: Vec<_> = sizes.column_iter().map(|column| median(column.as_slice().to_vec())).collect();
        self.weights = build(FREQUENCIES * m, n, &|row, i| {
            (chance[(row, i)] + BEST_KNOWN.powi(2) * (sizes[(row, i)] + typical[i])).powf(-0.5)
        });
        self.chance = chance;
    }

    pub fn problem(&self, model: &Model) -> Option<Problem<'_>> {
        let (n, m) = (self.states.len(), self.inputs);
        let (mut means, mut changes) = (zeros(2 * FREQUENCIES * m, n), zeros(2 * FREQUENCIES * m, n));
        for (at, (&omega, [plant, _])) in
            self.frequencies.iter().zip(responses(model, &self.frequencies)?).enumerate()
        {
            let (z, states) = (Complex::cis(omega), self.to_states(omega, &plant));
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
    fn inputs(&self, delays: &[f64]) -> Mat {
        let m = self.inputs;
        let of_frequency = |&omega: &f64| delays.iter().map(move |&delay| delayed(omega, delay));
        let phases: Vec<_> = self.frequencies.iter().flat_map(of_frequency).collect();
        build(2 * FREQUENCIES * m, m, &|row, j| {
            let phase = phases[row / 2];
            if row / 2 % m == j { [phase.re, phase.im][row % 2] } else { 0.0 }
        })
    }

    /// The misfit and the colour of a fit to the model.
    pub fn diagnose(&self, problem: &Problem, [a, b]: [&Mat; 2], delays: &[f64]) -> (Vec<f64>, f64) {
        let misfit = |(i, equation): (usize, &Equation)| {
            let chance = self.chance.column(i).dot(&self.weights.column(i).map(|weight| weight * weight));
            let left = equation.left(&self.weighted(i, &self.inputs(delays)));
            // Neighbouring frequencies share their noise, so its sum varies as a χ² of few degrees does.
            ((left - 3.0 * chance).max(0.0) / equation.change.norm_squared()).sqrt().min(1.0)
        };
        let errors = self.covariance - identity(self.covariance.nrows()) * LEAST_ERROR.powi(2);
        let powers: Vec<_> = (0..FREQUENCIES).map(|at| self.power(a, at, &errors)).collect();
        let colour = |i: usize| {
            let slow = median(powers[..FREQUENCIES / 2].iter().map(|power| power[i]).collect());
            // White sensor noise leaves a power that rises with frequency, so only a fall counts.
            slow / powers[FREQUENCIES / 4..].iter().map(|power| power[i]).fold(f64::INFINITY, f64::min)
        };
        // The variance that a band about ω brings, beside that of the inputs' effect. The inputs hardly touch a
        // position, whose unit is its own change in a step.
        let is_material = |&i: &usize| {
            let bands = powers.iter().zip(&self.frequencies).map(|(power, omega)| power[i] * omega);
            bands.fold(0.0, f64::max)
                > (FAINT * b.row(i).norm().max(if self.states[i].is_rate { 1e-4 } else { 0.3 })).powi(2)
        };
        let colour = (0..self.states.len()).filter(is_material).map(colour).fold(1.0, f64::max);
        (problem.equations.iter().enumerate().map(misfit).collect(), colour)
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

/// The equations for one model.
pub(crate) struct Problem<'a> {
    fitter: &'a Fitter<'a>,
    equations: Vec<Equation>,
}

impl Problem<'_> {
    fn cost(&self, delays: &[f64]) -> f64 {
        let inputs = self.fitter.inputs(delays);
        self.equations.iter().enumerate().map(|(i, row)| row.left(&self.fitter.weighted(i, &inputs))).sum()
    }

    /// The delays of least cost, with one `input` or all of them moved by up to `reach`, by halving. One that acts
    /// more than a step early is not looked for.
    pub fn delays_near(&self, from: Vec<f64>, input: Option<usize>, reach: f64) -> Vec<f64> {
        let mut best = (self.cost(&from), from);
        for step in
            std::iter::successors(Some(reach / 2.0), |step| Some(step / 2.0)).take_while(|&step| step > 3e-3)
        {
            for by in [-step, step] {
                let moved = |(j, delay): (usize, &f64)| {
                    (delay + by * f64::from(input.is_none_or(|own| own == j))).max(-1.0)
                };
                let delays: Vec<_> = best.1.iter().enumerate().map(moved).collect();
                let cost = self.cost(&delays);
                if cost < best.0 {
                    best = (cost, delays);
                    break;
                }
            }
        }
        best.1
    }

    /// The delays of least cost. They may be longer than the model's, whose states can hold some of a delay.
    pub fn delays(&self, modelled: &[f64], longest: f64) -> Vec<f64> {
        let grid = std::iter::successors(Some(-1.0), |more: &f64| Some(more + (more / 10.0).max(0.5)));
        let later =
            |more: f64| modelled.iter().map(|delay| (delay + more).clamp(-1.0, longest)).collect::<Vec<_>>();
        let tried = grid.take_while(|&more| more <= longest).map(|more| (more, self.cost(&later(more))));
        let rough = tried.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |(more, _)| more);
        let reach = (rough / 5.0).max(1.0);
        let together = self.delays_near(later(rough), None, reach);
        let alone = (0..modelled.len()).filter(|_| modelled.len() > 1);
        alone.fold(together, |delays, input| self.delays_near(delays, Some(input), 4.0 * reach))
    }

    /// Ā and B̄.
    pub fn solve(&self, delays: &[f64]) -> Option<(Mat, Mat)> {
        let (inputs, n) = (self.fitter.inputs(delays), self.equations.len());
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
