//! What a model is fitted to: the samples, and the settings that the optimiser does not change.

use crate::logs::budget::Budget;
use crate::logs::identify::model::{InnovationsModel, InputMode};
use crate::logs::identify::runs::{Runs, UnbrokenRun};
use crate::logs::series::{self, StateFilter};
use crate::numerics::linalg::{Mat, add_multiple, add_product, build};

#[derive(Clone)]
pub(crate) struct PemProblem<'a> {
    pub runs: &'a Runs,
    /// The lower and upper bound on each input's delay, in steps.
    pub delay_bounds: Vec<[f64; 2]>,
    /// Whether each run but the longest has a constant of its own in its prediction errors.
    pub has_run_offsets: bool,
    /// Whether a run that has a rest starts at an equilibrium, as opposed to a free initial state.
    pub starts_at_rest: bool,
    /// The value that multiplies the model's constant c: 1, or 0 for a model without one.
    pub constant: f64,
    /// A factor on each row's errors, for a fit to part of the log.
    pub row_weights: Option<Vec<f64>>,
    /// A known mode, and the input that passes through it before it reaches the model.
    pub fixed_mode: Option<(InputMode, usize)>,
    pub budget: Budget,
}

impl<'a> PemProblem<'a> {
    pub fn new(runs: &'a Runs, delay_bounds: Vec<[f64; 2]>) -> Self {
        Self {
            runs,
            delay_bounds,
            has_run_offsets: false,
            starts_at_rest: true,
            constant: 1.0,
            row_weights: None,
            fixed_mode: None,
            budget: Budget::new(f64::INFINITY),
        }
    }

    /// The same problem, with a new budget of so many multiply-adds.
    pub fn with_budget(&self, limit: f64) -> Self {
        Self { budget: Budget::new(limit), ..self.clone() }
    }

    /// Charges the budget for so many `passes` of a model's predictor over the log.
    pub(super) fn charge(&self, model: &InnovationsModel, passes: f64) {
        let (p, n) = model.c.shape();
        self.budget.spend(passes * (self.runs.len() * n * (n + model.b.ncols() + p)) as f64);
    }

    /// The same problem, with the delays fixed at those of a model.
    pub fn with_fixed_delays(&self, model: &InnovationsModel) -> Self {
        Self { delay_bounds: model.delays.iter().map(|&delay| [delay; 2]).collect(), ..self.clone() }
    }

    pub fn is_at_rest(&self, run: &UnbrokenRun) -> bool {
        self.starts_at_rest && run.has_rest
    }

    /// A series for each column of a model's B: the delayed inputs, the signals, any terms, and the constant. In a run
    /// from rest, all but the signals are deviations from their values at rest.
    pub(super) fn predictor_inputs(&self, delays: &[f64]) -> Vec<Vec<f64>> {
        let mut series = self.runs.predictor_inputs(delays);
        if let Some((_, input)) = self.fixed_mode {
            series[input] = self.through_fixed_mode(input, std::mem::take(&mut series[input]));
        }
        series.push(vec![self.constant; self.runs.len()]);
        let signals = self.runs.inputs..self.runs.channels();
        for (_, series) in series.iter_mut().enumerate().filter(|(at, _)| !signals.contains(at)) {
            for run in self.runs.runs.iter().filter(|run| self.is_at_rest(run)) {
                let at_rest = series[run.first_row];
                series[run.all_rows()].iter_mut().for_each(|value| *value -= at_rest);
            }
        }
        series
    }

    /// The derivative of one of those inputs with respect to its delay; zero if the delay is fixed.
    pub(super) fn delay_derivative(&self, model: &InnovationsModel, input: usize) -> Vec<f64> {
        let [lower, upper] = self.delay_bounds[input];
        if lower == upper {
            return vec![0.0; self.runs.len()];
        }
        self.through_fixed_mode(input, self.runs.delay_derivative(input, model.delays[input]))
    }

    /// The series `u`, filtered by the fixed mode if that is on this input.
    fn through_fixed_mode(&self, input: usize, mut u: Vec<f64>) -> Vec<f64> {
        let Some((mode, _)) = self.fixed_mode.filter(|&(_, own)| own == input) else { return u };
        let ([a, b, c, d], runs) = (mode.state_space(), &self.runs.runs);
        let spans: Vec<_> = runs.iter().map(UnbrokenRun::all_rows).collect();
        // The mode starts each run in equilibrium with the first input: x = u for a lag, and (u, 0) for a resonance.
        let initial_states =
            build(a.nrows(), runs.len(), &|i, run| if i == 0 { u[runs[run].first_row] } else { 0.0 });
        let states =
            StateFilter { a: &a, b: &b, inputs: &[&u], spans: &spans }.forward(Some(&initial_states));
        u.iter_mut().for_each(|u| *u *= d[0]);
        add_product(&mut u, &states, c.as_slice(), 1.0);
        u
    }

    /// Multiplies a series by the row weights, if there are any.
    pub(super) fn apply_row_weights(&self, series: &mut [f64]) {
        series.iter_mut().zip(self.row_weights.iter().flatten()).for_each(|(value, weight)| *value *= weight);
    }

    /// Predictor inputs with the innovations y − ŷ in place of the signals y, and with zeros in the lead-ins.
    pub fn with_innovations(&self, predictor_inputs: &[Vec<f64>], predicted: &Mat) -> Vec<Vec<f64>> {
        let mut series = predictor_inputs.to_vec();
        for (signal, predicted) in series[self.runs.inputs..].iter_mut().zip(series::columns(predicted)) {
            add_multiple(signal, predicted, -1.0);
        }
        series.iter_mut().for_each(|series| self.runs.clear_lead_in(series));
        series
    }
}
