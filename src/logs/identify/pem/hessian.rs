//! The misfit's gradient and curvature, in local coordinates about a model.
//!
//! A state-space model has more entries than its behaviour has freedoms. Near one with the output matrix C₀, a step
//! adds Θ·s to the next state, where s is the drive with the errors y − C₀x in place of y, followed by C₀x. It also
//! moves the delays and, with several signals and more states, C.

use crate::control::discrete_lyapunov;
use crate::logs::identify::model::innovations::Model;
use crate::logs::identify::pem::likelihood::{Fit, Nuisance, Problem};
use crate::logs::series::{self, Filter, column, column_mut};
use crate::logs::thresholds::LEAST_ERROR;
use crate::numerics::linalg::{
    Mat, add_multiple, build, columns, dot, identity, part, product, transposed, whitener, zeros,
};

/// The most multiply-adds for the exact curvature. Past that it is taken to be a Kronecker product.
const EXACT_WORK: f64 = 1.5e8;

/// The coordinates are the columns of Θ, then the delays, then any rows of the change in the whitened C.
pub(crate) struct Coordinates<'a> {
    pub centre: &'a Model,
    white: &'a Mat,
}

impl<'a> Coordinates<'a> {
    pub fn new(fit: &'a Fit) -> Self {
        Self { centre: &fit.model, white: &fit.white }
    }

    /// Where the delays begin, where C begins, and the end.
    fn ends(&self) -> [usize; 3] {
        let (p, n) = self.centre.c.shape();
        let delays = n * (self.centre.b.ncols() + p);
        let outputs = delays + self.centre.delays.len();
        [delays, outputs, outputs + if 1 < p && p < n { p * n } else { 0 }]
    }

    pub fn size(&self) -> usize {
        self.ends()[2]
    }

    /// The multiply-adds for the exact curvature.
    pub fn work(&self, problem: &Problem) -> f64 {
        let (p, n) = self.centre.c.shape();
        (problem.runs.len() * p) as f64 * ((self.ends()[1] + n) as f64).powi(2) / 2.0
    }

    pub fn model(&self, problem: &Problem, step: &[f64]) -> Model {
        let (Model { a, b, c, delays }, [first_delay, first_output, end]) = (self.centre, self.ends());
        let ((p, n), (m, q)) = (c.shape(), (delays.len(), b.ncols()));
        let injected = build(n, p, &|i, j| step[(q + j) * n + i] - step[(m + j) * n + i]);
        let moved =
            build(p, n, &|i, j| if end > first_output { step[first_output + i * n + j] } else { 0.0 });
        let delay =
            |j: usize| (delays[j] + step[first_delay + j]).clamp(problem.delays[j][0], problem.delays[j][1]);
        Model {
            a: a + injected * c,
            b: b + Mat::from_column_slice(n, q, &step[..n * q]),
            c: c + self.white.solve_lower_triangular(&moved).unwrap_or(moved),
            delays: (0..m).map(delay).collect(),
        }
    }

    /// The series s, given the fit's states.
    fn series(&self, problem: &Problem, fit: &Fit, states: &Mat) -> Vec<Vec<f64>> {
        let predicted = series::mapped(&self.centre.c, states);
        let mut all = problem.with_innovations(&fit.drive, &predicted);
        all.extend(series::each(&predicted).into_iter().map(<[f64]>::to_vec));
        all
    }

    /// Half the misfit's rate of descent at a fit near the centre, by one backward pass (the adjoint method). The
    /// signals keep the weights that the starts were solved with, or the starts' own slopes would not vanish.
    pub fn descent(&self, problem: &Problem, fit: &Fit) -> Vec<f64> {
        let (model, [_, first_output, end]) = (&fit.model, self.ends());
        let states = problem.states(model, &fit.drive, Some(&fit.starts));
        let covariance = &fit.white * &fit.covariance * transposed(&fit.white);
        let mut pulls = &fit.errors * (fit.inflation * covariance.nrows() as f64 / covariance.trace());
        for signal in 0..pulls.ncols() {
            column_mut(&mut pulls, signal)
                .iter_mut()
                .zip(problem.weights.iter().flatten())
                .for_each(|(pull, weight)| *pull *= weight);
        }
        let (a, b, inputs) =
            (transposed(&model.a), transposed(&(&fit.white * &model.c)), series::each(&pulls));
        let adjoint = Filter { a: &a, b: &b, inputs: &inputs, spans: &problem.spans() }.backward();
        let mut descent = Vec::with_capacity(end);
        for s in self.series(problem, fit, &states) {
            descent.extend(series::each(&adjoint).iter().map(|adjoint| dot(adjoint, &s)));
        }
        let entries = series::mapped(&transposed(&model.g()), &adjoint);
        descent.extend(
            (0..model.delays.len())
                .map(|input| dot(column(&entries, input), &delay_slope(problem, model, input))),
        );
        let n = model.order();
        descent.extend((0..end - first_output).map(|at| dot(inputs[at / n], column(&states, at % n))));
        descent
    }

    /// The inputs whose delay is at the end of its range, and is pulled past it.
    pub fn pinned(&self, problem: &Problem, descent: &[f64]) -> impl Iterator<Item = usize> {
        (0..self.centre.delays.len()).filter(move |&input| {
            let (delay, pull) = (self.centre.delays[input], descent[self.ends()[0] + input]);
            let [least, most] = problem.delays[input];
            delay <= least && pull <= 0.0 || delay >= most && pull >= 0.0
        })
    }

    /// The Gauss–Newton curvature at the centre, which must be this fit's model, with the errors whitened.
    pub fn curvature(&self, problem: &Problem, fit: &Fit) -> Option<Curvature> {
        let (model, spans) = (&fit.model, problem.spans());
        let states = problem.states(model, &fit.drive, Some(&fit.starts));
        let (all, seen) = (self.series(problem, fit, &states), &fit.white * &model.c);
        let of_delay = |input: usize| {
            let (b, slope) = (columns(&model.b, [input]), delay_slope(problem, model, input));
            series::mapped(
                &seen,
                &Filter { a: &model.a, b: &b, inputs: &[&slope], spans: &spans }.forward(None),
            )
        };
        let delays: Vec<_> = (0..model.delays.len()).map(of_delay).collect();
        if self.work(problem) > EXACT_WORK {
            self.kronecker_curvature(problem, fit, &all, &delays)
        } else {
            self.exact_curvature(problem, fit, &all, &delays, &states)
        }
    }

    /// `all` are the series s, and `delays` the errors' slopes in each delay.
    fn kronecker_curvature(
        &self,
        problem: &Problem,
        fit: &Fit,
        all: &[Vec<f64>],
        delays: &[Mat],
    ) -> Option<Curvature> {
        let (model, [first_delay, _, end]) = (&fit.model, self.ends());
        // A white s is felt through the observability Gramian, and a slow one through the steady gain.
        let (a, seen) =
            (&model.a * (1.0 - 3.0 / problem.runs.longest().max(4) as f64), &fit.white * &model.c);
        let steady = &seen * (identity(model.order()) - &a).lu().try_inverse()?;
        let states = (discrete_lyapunov(&a, &seen.tr_mul(&seen))? + steady.tr_mul(&steady)) / 2.0;
        let series = series::gram(&all.iter().map(Vec::as_slice).collect::<Vec<_>>()) * fit.inflation;
        let rank = end - first_delay;
        let dense =
            build(rank, rank, &|i, j| delays.get(i).filter(|_| i == j).map_or(0.0, Mat::norm_squared));
        let sizes = dense.diagonal().as_slice().to_vec();
        Some(Curvature { dense, sizes, factors: Some([states, series]), rank })
    }

    /// The Gram matrix of the Jacobian, less what the runs' starts and offsets can take up.
    fn exact_curvature(
        &self,
        problem: &Problem,
        fit: &Fit,
        all: &[Vec<f64>],
        delays: &[Mat],
        states: &Mat,
    ) -> Option<Curvature> {
        let (model, spans, [first_delay, first_output, end]) = (&fit.model, problem.spans(), self.ends());
        let ((p, n), len, seen) = (model.c.shape(), problem.runs.len(), &fit.white * &model.c);
        let (a, nuisance) = (transposed(&model.a), Nuisance::new(problem, model, &fit.white)?);
        let (mut dense, mut slopes) = (zeros(end, end), zeros(len, first_delay));
        let mut crossed = vec![zeros(nuisance.slopes[0].ncols(), end); spans.len()];
        for signal in 0..p {
            // A row of C(zI − A)⁻¹ on one series is one filter with the transposed matrices.
            let b = build(n, 1, &|i, _| seen[(signal, i)]);
            for (s, slopes) in all.iter().zip(slopes.as_mut_slice().chunks_mut(n * len)) {
                Filter { a: &a, b: &b, inputs: &[s], spans: &spans }.write(None, false, slopes);
            }
            let mut columns = series::each(&slopes);
            columns.extend(delays.iter().map(|delay| column(delay, signal)));
            columns.extend(series::each(states).into_iter().take(end - first_output));
            let place = |j: usize| if j < first_output { j } else { j + signal * n };
            let gram = series::gram(&columns);
            let of_starts = series::each(&nuisance.slopes[signal]);
            for (j, values) in columns.iter().enumerate() {
                (0..columns.len()).for_each(|i| dense[(place(i), place(j))] += gram[(i, j)]);
                for (crossed, span) in crossed.iter_mut().zip(&spans) {
                    for (i, slope) in of_starts.iter().enumerate() {
                        let len = slope.len().min(span.len());
                        crossed[(i, place(j))] += dot(&slope[..len], &values[span.start..][..len]);
                    }
                }
            }
        }
        // Exact data have no errors for K to act on, but they count as having the least.
        for at in model.delays.len() * n..(model.delays.len() + p) * n {
            dense[(at, at)] += len as f64 * (LEAST_ERROR * seen.column(at % n).norm()).powi(2);
        }
        let sizes = dense.diagonal().as_slice().to_vec();
        nuisance.each_run(problem, &mut |at, _, _, root| {
            let taken = product(root, &part(&crossed[at], 0..root.ncols(), 0..end));
            dense -= product(&transposed(&taken), &taken);
        });
        // Moving C adds no freedom: it only keeps the coordinates from missing one.
        Some(Curvature { dense: dense * fit.inflation, sizes, factors: None, rank: first_output })
    }
}

fn delay_slope(problem: &Problem, model: &Model, input: usize) -> Vec<f64> {
    let [least, most] = problem.delays[input];
    if least == most {
        return vec![0.0; problem.runs.len()];
    }
    problem.through_mode(input, problem.runs.delay_slope(input, model.delays[input]))
}

/// H in misfit ≈ least + δᵀHδ.
pub(crate) struct Curvature {
    /// If the model is large, H on Θ is the Kronecker product of these, for its rows and its columns.
    factors: Option<[Mat; 2]>,
    /// H on the other coordinates, the scale of each, and how many of them are independent.
    dense: Mat,
    sizes: Vec<f64>,
    rank: usize,
}

/// R with RᵀR = H⁻¹.
pub(crate) struct Root {
    factors: Option<[Mat; 2]>,
    dense: Mat,
    /// A unit vector, in R's range, along which no step goes.
    blocked: Vec<f64>,
}

impl Curvature {
    pub fn is_exact(&self) -> bool {
        self.factors.is_none()
    }

    /// Holds the delays of these inputs where they are.
    pub fn hold_delays(&mut self, coordinates: &Coordinates, held: impl Iterator<Item = usize>) {
        let first = if self.is_exact() { coordinates.ends()[0] } else { 0 };
        for at in held.map(|input| first + input) {
            self.dense.fill_row(at, 0.0);
            self.dense.fill_column(at, 0.0);
            self.sizes[at] = 0.0;
        }
    }

    /// With Marquardt's `damping` on the diagonal.
    pub fn root(&self, damping: f64) -> Root {
        let root = |h: &Mat, sizes: &[f64]| {
            whitener(
                &build(h.nrows(), h.nrows(), &|i, j| {
                    h[(i, j)] + if i == j { damping * sizes[i] } else { 0.0 }
                }),
                1e-14,
            )
        };
        let factors =
            self.factors.as_ref().map(|pair| pair.each_ref().map(|h| root(h, h.diagonal().as_slice())));
        Root { factors, dense: root(&self.dense, &self.sizes), blocked: Vec::new() }
    }

    /// That of the estimate's covariance, without the directions that change no prediction.
    pub fn spread(&self, damping: f64) -> Root {
        let Root { factors, dense, blocked } = self.root(damping);
        let held = self.sizes.iter().take(self.rank).filter(|&&size| size == 0.0).count();
        Root {
            factors,
            dense: part(&dense, 0..dense.nrows().min(self.rank - held), 0..dense.ncols()),
            blocked,
        }
    }
}

impl Root {
    pub fn rank(&self) -> usize {
        self.dense.nrows() + self.factors.as_ref().map_or(0, |[rows, columns]| rows.nrows() * columns.nrows())
    }

    /// Keeps steps from moving the predictor's largest pole, if that is on the edge and any `descent` would take it past.
    pub fn along_edge(mut self, coordinates: &Coordinates, descent: Option<&[f64]>) -> Self {
        let Some(slope) = coordinates.centre.edge_slope() else { return self };
        let (mut outward, n) = (vec![0.0; coordinates.size()], slope.nrows());
        add_multiple(&mut outward[coordinates.centre.delays.len() * n..], slope.as_slice(), -1.0);
        add_multiple(&mut outward[coordinates.centre.b.len()..], slope.as_slice(), 1.0);
        let outward = self.times(&outward, false);
        let size = dot(&outward, &outward).sqrt();
        if size.is_normal() && descent.is_none_or(|descent| dot(&outward, &self.times(descent, false)) > 0.0)
        {
            self.blocked = outward.iter().map(|value| value / size).collect();
        }
        self
    }

    /// R·v, or Rᵀ·v.
    pub fn times(&self, v: &[f64], transpose: bool) -> Vec<f64> {
        let side = |m: &Mat| if transpose { transposed(m) } else { m.clone() };
        let (mut result, mut used) = (Vec::new(), 0);
        if let Some([rows, columns]) = self.factors.as_ref().map(|pair| pair.each_ref().map(side)) {
            used = rows.ncols() * columns.ncols();
            let block = Mat::from_column_slice(rows.ncols(), columns.ncols(), &v[..used]);
            result.extend(product(&product(&rows, &block), &transposed(&columns)).as_slice());
        }
        if transpose {
            result.extend(series::each(&self.dense).into_iter().map(|column| dot(column, &v[used..])));
        } else {
            let from = result.len();
            result.resize(from + self.dense.nrows(), 0.0);
            crate::numerics::linalg::add_product(&mut result[from..], &self.dense, &v[used..], 1.0);
            let along = dot(&result[..self.blocked.len()], &self.blocked);
            add_multiple(&mut result, &self.blocked, -along);
        }
        result
    }
}
