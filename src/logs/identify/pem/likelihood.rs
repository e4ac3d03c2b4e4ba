//! A model's errors of prediction on the runs, and their likelihood.
//!
//! Each run starts from a state of its own, and may have an offset of its own. The errors are linear in those, so
//! they are solved for at every evaluation (variable projection), and the search never sees them.

use std::ops::Range;

use crate::control::spectral_radius;
use crate::logs::identify::arx::fit::{drive, whiten};
use crate::logs::identify::model::innovations::{Mode, Model};
use crate::logs::identify::model::sampled::repeated;
use crate::logs::identify::runs::Runs;
use crate::logs::series::{self, Filter, column, column_mut};
use crate::logs::thresholds::LEAST_ERROR;
use crate::numerics::linalg::{
    Mat, add_multiple, build, dot, form_after, identity, transposed, whitener, zeros,
};

/// A start is forgotten after this many of the predictor's time constants, to 1 part in 10⁹.
const FORGOTTEN: f64 = 21.0;

/// What a model is fitted to, and how.
#[derive(Clone)]
pub(crate) struct Problem<'a> {
    pub runs: &'a Runs,
    /// The range of each input's delay, in steps.
    pub delays: Vec<[f64; 2]>,
    /// Whether each run but the longest has an offset of its own.
    pub offsets: bool,
    /// What drives the model's constant: 1, or 0 if it is to have none.
    pub constant: f64,
    /// A factor on each row's errors, for a fit to part of the log.
    pub weights: Option<Vec<f64>>,
    /// A mode in front of an input, which the search leaves as it is.
    pub mode: Option<(Mode, usize)>,
}

/// A model and its errors.
#[derive(Clone)]
pub(crate) struct Fit {
    pub model: Model,
    /// The series that drive the predictor, and its state at the start of each run.
    pub drive: Vec<Vec<f64>>,
    pub starts: Mat,
    /// The errors, as multiplied by `white`, and their covariance before that.
    pub errors: Mat,
    pub white: Mat,
    pub covariance: Mat,
    /// −2 ln(likelihood), but for a constant.
    pub misfit: f64,
    /// The steps over the errors' degrees of freedom.
    pub inflation: f64,
}

/// How the whitened errors depend on a run's start and offset.
pub(crate) struct Nuisance {
    /// For each signal, a series for each parameter, until the start is forgotten.
    pub slopes: Vec<Mat>,
}

/// Takes a run's index, the rows that its parameters reach, their slopes there for each signal, and V with
/// V·(the slopes' Gram matrix)·Vᵀ = I.
type Visit<'a> = dyn FnMut(usize, Range<usize>, &[Vec<&[f64]>], &Mat) + 'a;

impl Nuisance {
    pub fn new(problem: &Problem, model: &Model, white: &Mat) -> Option<Self> {
        let (longest, n, p) = (problem.runs.longest(), model.order(), white.nrows());
        let radius = spectral_radius(&model.a)?;
        let memory = if problem.offsets { f64::INFINITY } else { FORGOTTEN / (1.0 - radius).max(0.0) };
        let len = longest.min((memory as usize).saturating_add(n));
        let (a, seen, silence) = (transposed(&model.a), white * &model.c, vec![0.0; len]);
        let of_signal = |signal: usize| {
            let (start, mut slopes) =
                (build(n, 1, &|i, _| seen[(signal, i)]), zeros(len, n + p * usize::from(problem.offsets)));
            let (b, span) = (zeros(n, 1), 0..len);
            let spans = std::slice::from_ref(&span);
            Filter { a: &a, b: &b, inputs: &[&silence], spans }.write(
                Some(&start),
                false,
                slopes.as_mut_slice(),
            );
            if problem.offsets {
                column_mut(&mut slopes, n + signal).fill(1.0);
            }
            slopes
        };
        Some(Self { slopes: (0..p).map(of_signal).collect() })
    }

    pub fn each_run(&self, problem: &Problem, visit: &mut Visit) {
        let (runs, p) = (&problem.runs.runs, self.slopes.len());
        let longest = problem.runs.longest();
        let anchor = runs.iter().position(|run| run.rows.len() == longest);
        let mut known: Vec<((usize, usize), Mat)> = Vec::new();
        for (at, run) in runs.iter().enumerate() {
            let len = run.rows.len().min(self.slopes[0].nrows());
            let width = self.slopes[0].ncols() - if problem.offsets && Some(at) == anchor { p } else { 0 };
            let rows = run.rows.start..run.rows.start + len;
            let weighted = problem.weights.as_ref().map(|weights| {
                known.clear();
                let weigh =
                    |slopes: &Mat| build(len, width, &|k, j| slopes[(k, j)] * weights[rows.start + k]);
                self.slopes.iter().map(weigh).collect::<Vec<_>>()
            });
            let slopes: Vec<Vec<_>> = (weighted.as_ref().unwrap_or(&self.slopes).iter())
                .map(|slopes| (0..width).map(|j| &column(slopes, j)[..len]).collect())
                .collect();
            let place = known.iter().position(|(key, _)| *key == (len, width)).unwrap_or_else(|| {
                let gram = slopes.iter().fold(zeros(width, width), |sum, slopes| sum + series::gram(slopes));
                known.push(((len, width), whitener(&gram, 1e-11)));
                known.len() - 1
            });
            visit(at, rows, &slopes, &known[place].1);
        }
    }
}

impl<'a> Problem<'a> {
    pub fn new(runs: &'a Runs, delays: Vec<[f64; 2]>) -> Self {
        Self { runs, delays, offsets: false, constant: 1.0, weights: None, mode: None }
    }

    pub fn spans(&self) -> Vec<Range<usize>> {
        self.runs.runs.iter().map(|run| run.rows.clone()).collect()
    }

    /// An input's series after the problem's mode, if that is in front of it.
    pub fn through_mode(&self, input: usize, mut u: Vec<f64>) -> Vec<f64> {
        let Some((mode, _)) = self.mode.filter(|&(_, own)| own == input) else { return u };
        let ([a, b, c, d], runs) = (mode.realised(), &self.runs.runs);
        let spans: Vec<_> = runs.iter().map(|run| run.start..run.rows.end).collect();
        // The mode starts at rest, which is (u, 0).
        let starts = build(a.nrows(), runs.len(), &|i, at| if i == 0 { u[runs[at].start] } else { 0.0 });
        let states = Filter { a: &a, b: &b, inputs: &[&u], spans: &spans }.forward(Some(&starts));
        u.iter_mut().for_each(|u| *u *= d[0]);
        crate::numerics::linalg::add_product(&mut u, &states, c.as_slice(), 1.0);
        u
    }

    pub fn states(&self, model: &Model, drive: &[Vec<f64>], starts: Option<&Mat>) -> Mat {
        let inputs: Vec<_> = drive.iter().map(Vec::as_slice).collect();
        Filter { a: &model.a, b: &model.b, inputs: &inputs, spans: &self.spans() }.forward(starts)
    }

    /// A drive with the errors y − `predicted` in place of the signals y, and nothing in the rows that are not predicted.
    pub fn with_innovations(&self, drive: &[Vec<f64>], predicted: &Mat) -> Vec<Vec<f64>> {
        let mut drive = drive.to_vec();
        for (signal, predicted) in drive[self.runs.inputs..].iter_mut().zip(series::each(predicted)) {
            add_multiple(signal, predicted, -1.0);
        }
        drive.iter_mut().for_each(|series| self.runs.clear_lead_in(series));
        drive
    }

    /// Takes each run's start and offset out of the whitened `errors`. Returns the starts, and the samples that they use up.
    fn remove_starts(&self, model: &Model, white: &Mat, errors: &mut Mat) -> Option<(Mat, f64)> {
        let ((p, n), mut spent) = (model.c.shape(), 0.0);
        let mut starts = zeros(n, self.runs.runs.len());
        Nuisance::new(self, model, white)?.each_run(self, &mut |at, rows, slopes, root| {
            let along = build(root.ncols(), 1, &|j, _| {
                (0..p).map(|i| dot(slopes[i][j], &column(errors, i)[rows.clone()])).sum()
            });
            let solved = root.tr_mul(&(root * along));
            for (signal, slopes) in slopes.iter().enumerate() {
                let errors = &mut column_mut(errors, signal)[rows.clone()];
                slopes.iter().zip(&solved).for_each(|(slope, value)| add_multiple(errors, slope, -value));
            }
            column_mut(&mut starts, at).copy_from_slice(&solved.as_slice()[..n]);
            spent += (root.ncols() as f64 / p as f64).min(rows.len() as f64);
        });
        Some((starts, spent))
    }

    /// The same without weights or offsets, in two passes in place of one for each signal.
    fn remove_starts_by_adjoint(&self, model: &Model, white: &Mat, errors: &mut Mat) -> Option<(Mat, f64)> {
        let ((p, n), spans, seen) = (model.c.shape(), self.spans(), white * &model.c);
        let (a, b, mut known) = (transposed(&model.a), transposed(&seen), Vec::<(usize, Mat)>::new());
        let adjoint = Filter { a: &a, b: &b, inputs: &series::each(errors), spans: &spans }.backward();
        let mut starts = zeros(n, spans.len());
        for (at, span) in spans.iter().enumerate() {
            if known.iter().all(|(len, _)| *len != span.len()) {
                let root = whitener(&repeated(&model.a, Some(&(&b * &seen)), span.len()).1?, 1e-11);
                known.push((span.len(), root.tr_mul(&root)));
            }
            let along = &a * adjoint.row(span.start).transpose() + &b * errors.row(span.start).transpose();
            starts.set_column(at, &(&known.iter().find(|(len, _)| *len == span.len())?.1 * along));
        }
        let inputs = [column(errors, 0)];
        let free =
            Filter { a: &model.a, b: &zeros(n, 1), inputs: &inputs, spans: &spans }.forward(Some(&starts));
        *errors -= series::mapped(&seen, &free);
        Some((starts, spans.iter().map(|span| (n as f64 / p as f64).min(span.len() as f64)).sum()))
    }

    /// `white` weighs the signals against each other in choosing the starts. `None` on overflow, or if
    /// the starts use up half of the samples.
    pub fn fit(&self, model: Model, white: &Mat) -> Option<Fit> {
        let (runs, p) = (self.runs, white.nrows());
        // A plant that has no disturbance is its own predictor, and may integrate. So the edge itself is allowed.
        let model = model.forgetting(1.0 + (0.5 / runs.longest() as f64).min(0.001), white)?;
        let mut drive = drive(runs, &model.delays);
        if let Some((_, input)) = self.mode {
            drive[input] = self.through_mode(input, std::mem::take(&mut drive[input]));
        }
        drive.push(vec![self.constant; runs.len()]);
        let mut errors = series::mapped(&-(white * &model.c), &self.states(&model, &drive, None));
        for signal in 0..p {
            let errors = column_mut(&mut errors, signal);
            (0..p)
                .filter(|&j| white[(signal, j)] != 0.0)
                .for_each(|j| add_multiple(errors, runs.channel(j), white[(signal, j)]));
            runs.clear_lead_in(errors);
            errors.iter_mut().zip(self.weights.iter().flatten()).for_each(|(error, weight)| *error *= weight);
        }
        let (starts, spent) = if self.weights.is_none() && !self.offsets && p > 2 {
            self.remove_starts_by_adjoint(&model, white, &mut errors)?
        } else {
            self.remove_starts(&model, white, &mut errors)?
        };
        let freedom = (runs.steps() + runs.runs.len()) as f64 - spent;
        let steps = runs.steps() as f64;
        (2.0 * freedom >= steps).then_some(())?;
        let back = transposed(white).solve_upper_triangular(&identity(p))?;
        let covariance = form_after(&series::gram(&series::each(&errors)), &back) / freedom
            + identity(p) * LEAST_ERROR.powi(2);
        let misfit = steps * whiten(&covariance)?.1;
        Some(Fit {
            model,
            drive,
            starts,
            errors,
            white: white.clone(),
            covariance,
            misfit,
            inflation: steps / freedom,
        })
    }
}
