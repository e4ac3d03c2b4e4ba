//! Recognises noise that grows with the state, as in dx = (Ax + Bu)dt + Dx·dw.
//!
//! Such noise adds DᵀPD to the Lyapunov equation. ADP takes that in with the rest, and an identified model
//! leaves it out. Let ρ be what a linear model leaves of one step of length h. Then y = ρᵀPρ/h is the cost
//! that the noise adds each second, and its mean is xᵀDᵀPDx plus a constant. So y is regressed on the
//! products of the states. Other faults make y grow with x too, and each gives itself away:
//!
//! | Fault | Its mark |
//! |---|---|
//! | Friction, delay, a plant that is not linear | ρ persists from one step to the next |
//! | Sensor noise or rounding in proportion to the signal | ρ reverses at the next step |
//! | Bursts of noise, which make x large | The last few y predict y better than x does |
//! | A coarse encoder, sticking | A state often does not change at all |

use super::excerpts::Excerpts;
use super::record_layout::pairs;
use crate::control::riccati;
use crate::learn::options::Cost;
use crate::numerics::linalg::{
    Mat, build, columns, dot, least_squares, median, orthonormal_basis, symmetric_eigen, transposed,
    whitener, zeros,
};

/// Noise that adds less than this share to the running cost moves the gain by about 1% or less.
const MATERIAL: f64 = 0.02;
/// The standard errors by which the growth must exceed zero. Squares have long tails, hence so many.
const SIGNIFICANT: f64 = 5.0;
/// The most correlation between steps that counts as none. Sensor noise gives −½, and a misfit 1.
const WHITE: f64 = 0.25;
/// The most that the last few y may count in the prediction: they count 0 under state noise, and near 1
/// under bursts.
const BURSTS: f64 = 0.4;
/// The most of its steps in which a state may stand still. Past that, counts arrive as if at random.
const STILL: f64 = 0.25;
/// The fewest earlier steps in "the last few", and the fewest steps for the test to be made.
const HISTORY: usize = 6;
const FEWEST_STEPS: usize = 200;
/// A regressor closer than this to the span of the others repeats them.
const REPEATED: f64 = 1e-7;

/// A rough account of the plant and of its noise. It serves to weight rows, and to test stability in mean square.
pub(crate) struct StateNoise {
    /// ẋ as a function of (x, u, 1).
    pub rate: Mat,
    /// The cost-to-go of that model.
    pub p: Mat,
    /// The noise's covariance, scaled so that tr(P·shape) = 1.
    pub shape: Mat,
    /// y is about ‖size·(x, 1)‖².
    pub size: Mat,
    /// The median of y's prediction, and that of xᵀPx.
    pub usual_size: f64,
    pub usual_cost: f64,
    /// The share of y that is sensor noise.
    pub sensor_share: f64,
    /// The coefficient of each product of (x, 1), a row each, in the mean of each product of ρ/√h; both in the
    /// order of [`pairs`].
    second_moments: Mat,
    /// The standard error of the growth, as a share of it.
    pub relative_error: f64,
}

/// A row for each step of the excerpts that has a step before it.
struct Increments {
    /// Each row's place in its run, and how many follow it there.
    places: Vec<(usize, usize)>,
    /// √h.
    roots: Vec<f64>,
    /// (x, u, 1) at the step's start, and then u a step earlier.
    known: Mat,
    /// (x, 1) a step earlier, which shares no sensor noise with the step.
    before: Mat,
    /// Δx/h.
    rates: Mat,
}

impl Increments {
    fn new(excerpts: &Excerpts) -> Self {
        let (n, m, width) = (excerpts.shape.states, excerpts.shape.inputs, excerpts.width());
        let (mut rows, mut places) = (Vec::new(), Vec::new());
        for run in &excerpts.runs {
            let count = (run.len() / width).saturating_sub(2);
            rows.extend((0..count).map(|k| &run[k * width..][..3 * width]));
            places.extend((0..count).map(|k| (k, count - 1 - k)));
        }
        let change = |row: usize, j: usize| rows[row][2 * width + j] - rows[row][width + j];
        Self {
            places,
            roots: (0..rows.len()).map(|row| change(row, 0).sqrt()).collect(),
            known: build(rows.len(), width + m, &|row, j| match j.checked_sub(n + m) {
                None => rows[row][width + 1 + j],
                Some(0) => 1.0,
                Some(input) => rows[row][n + input],
            }),
            before: build(rows.len(), n + 1, &|row, j| if j < n { rows[row][1 + j] } else { 1.0 }),
            rates: build(rows.len(), n, &|row, i| change(row, 1 + i) / change(row, 0)),
        }
    }

    /// 1/‖x‖, levelled off below the usual size. Rows so scaled have like noise, if it grows with x.
    fn row_scales(&self) -> Vec<f64> {
        let x = columns(&self.before, 0..self.rates.ncols());
        let white = &x * transposed(&whitener(&x.tr_mul(&x), REPEATED * REPEATED));
        let squares = row_products(&white, &white, 0);
        let usual = median(squares.clone());
        squares.iter().map(|square| (usual / (square + usual)).sqrt()).collect()
    }

    /// The linear model's coefficients on `known`.
    fn fit(&self, row_scales: &[f64]) -> Option<Mat> {
        let known = scaled_rows(&self.known, row_scales);
        let (basis, kept) = orthonormal_basis(&known, REPEATED);
        let found = least_squares(
            basis.tr_mul(&columns(&known, kept.clone())),
            basis.tr_mul(&scaled_rows(&self.rates, row_scales)),
        )?;
        Some(build(known.ncols(), found.ncols(), &|j, i| {
            kept.binary_search(&j).map_or(0.0, |at| found[(at, i)])
        }))
    }
}

impl StateNoise {
    /// What entry (r, s) of any P adds to entry (i, j) of DᵀPD.
    pub fn growth(&self, (i, j): (usize, usize), (r, s): (usize, usize)) -> f64 {
        let n = self.p.nrows();
        let place = |size: usize, i: usize, j: usize| i.min(j) * (2 * size - i.min(j) - 1) / 2 + i.max(j);
        self.second_moments[(place(n + 1, i, j), place(n, r, s))] / if i == j { 1.0 } else { 2.0 }
    }

    /// `None` unless the excerpts show such noise, and enough of it to matter to this cost.
    pub(super) fn recognise(excerpts: &Excerpts, cost: &Cost) -> Option<Self> {
        let (steps, n, m) = (Increments::new(excerpts), excerpts.shape.states, excerpts.shape.inputs);
        let tested: Vec<_> = (0..steps.places.len())
            .filter(|&k| steps.places[k].0 > HISTORY && steps.places[k].1 >= 2)
            .collect();
        let still = |state: &[f64]| {
            state.iter().filter(|&&rate| rate == 0.0).count() as f64 > STILL * state.len() as f64
        };
        if tested.len() < FEWEST_STEPS || steps.rates.as_slice().chunks(steps.places.len()).any(still) {
            return None;
        }
        let row_scales = steps.row_scales();
        let fit = steps.fit(&row_scales)?;
        let rate = build(n, n + m + 1, &|i, j| {
            fit[(j, i)] + if (n..n + m).contains(&j) { fit[(j + m + 1, i)] } else { 0.0 }
        });
        let optimum = riccati(&columns(&rate, 0..n), &columns(&rate, n..n + m), &cost.q, &cost.r).ok()?;

        // ρ/√h, and its products under P with itself and with the next two steps'.
        let noise = scaled_rows(&(&steps.rates - &steps.known * fit), &steps.roots);
        let weighed = &noise * &optimum.p;
        let [y, next, second] = [0, 1, 2].map(|lag| row_products(&weighed, &noise, lag));
        let x = columns(&steps.before, 0..n);
        let form = |matrix: &Mat| row_products(&(&x * matrix), &x, 0);
        let weights: Vec<_> = row_scales.iter().map(|factor| factor * factor).collect();
        let material = MATERIAL * tested_sum(&tested, &weights, &form(&cost.under(&optimum.k)));
        if tested_sum(&tested, &weights, &y) < material {
            return None;
        }

        // The regressors are the products of (x, 1), and the mean of the run's earlier y. The y just before
        // is left out of it, as it shares a sample's noise.
        let products: Vec<_> = pairs(n + 1).collect();
        let regressors = build(tested.len(), products.len() + 1, &|row, column| {
            let (k, place) = (tested[row], steps.places[tested[row]].0);
            let recent = || y[k - place..k - 1].iter().sum::<f64>() / (place - 1) as f64;
            weights[k]
                * products
                    .get(column)
                    .map_or_else(recent, |&(i, j)| steps.before[(k, i)] * steps.before[(k, j)])
        });
        let sides = build(tested.len(), 3, &|row, side| {
            weights[tested[row]] * [&y, &next, &second][side][tested[row]]
        });
        let root = whitener(&regressors.tr_mul(&regressors), REPEATED * REPEATED);
        let solve = |right: Mat| root.tr_mul(&(&root * right));
        let coefficients = solve(regressors.tr_mul(&sides));

        // The growth is the sum, over the steps, of the fit's part that is quadratic in x.
        let quadratic = build(regressors.ncols(), 1, &|column, _| match products.get(column) {
            Some(&(_, j)) if j < n => regressors.column(column).sum(),
            _ => 0.0,
        });
        let growth = quadratic.tr_mul(&coefficients);
        let influence = &regressors * solve(quadratic);
        let misfit = columns(&sides, [0]) - &regressors * columns(&coefficients, [0]);
        let error = influence.component_mul(&misfit).norm();
        let recognised = growth[0] > material.max(SIGNIFICANT * error)
            && growth[1].abs().max(growth[2].abs()) < WHITE * growth[0]
            && coefficients[(products.len(), 0)] < BURSTS;
        if !recognised {
            return None;
        }

        let size = root_of_positive_part(
            &products,
            coefficients.as_slice(),
            &scaled_rows(&steps.before, &row_scales),
        )?;
        let predicted = &steps.before * transposed(&size);
        let scaled_noise = scaled_rows(&noise, &row_scales);
        let covariance = scaled_noise.tr_mul(&scaled_noise);
        let entries: Vec<_> = pairs(n).collect();
        let squares = build(tested.len(), entries.len(), &|row, column| {
            let (k, (r, s)) = (tested[row], entries[column]);
            weights[k] * noise[(k, r)] * noise[(k, s)]
        });
        Some(Self {
            second_moments: solve(regressors.tr_mul(&squares)),
            relative_error: error / growth[0],
            rate,
            shape: &covariance / (&optimum.p * &covariance).trace(),
            size,
            usual_size: median(row_products(&predicted, &predicted, 0)),
            usual_cost: median(form(&optimum.p)),
            sensor_share: -2.0 * sides.column(1).sum() / sides.column(0).sum(),
            p: optimum.p,
        })
    }
}

/// L such that ‖Lz‖² is the quadratic form with these coefficients on the `products` of z, less its
/// negative part. That part is judged with the columns of `z` at unit length, so that units do not matter.
fn root_of_positive_part(products: &[(usize, usize)], coefficients: &[f64], z: &Mat) -> Option<Mat> {
    let units: Vec<_> = z.column_iter().map(|column| column.norm()).collect();
    let mut form = zeros(units.len(), units.len());
    for (&(i, j), coefficient) in products.iter().zip(coefficients) {
        form[(i, j)] = coefficient * units[i] * units[j];
    }
    // This takes the symmetric part.
    let (values, vectors) = symmetric_eigen(&form)?;
    Some(build(units.len(), units.len(), &|i, j| values[i].max(0.0).sqrt() * vectors[(j, i)] / units[j]))
}

fn tested_sum(tested: &[usize], weights: &[f64], values: &[f64]) -> f64 {
    tested.iter().map(|&k| weights[k] * values[k]).sum()
}

fn scaled_rows(matrix: &Mat, factors: &[f64]) -> Mat {
    let mut scaled = matrix.clone();
    for column in scaled.as_mut_slice().chunks_exact_mut(matrix.nrows().max(1)) {
        column.iter_mut().zip(factors).for_each(|(entry, factor)| *entry *= factor);
    }
    scaled
}

/// The inner product of each row of `left` with the row of `right` that is `lag` further down.
fn row_products(left: &Mat, right: &Mat, lag: usize) -> Vec<f64> {
    let (width, left, right) = (left.ncols(), transposed(left), transposed(right));
    let rows = left.as_slice().chunks(width.max(1)).zip(right.as_slice().chunks(width.max(1)).skip(lag));
    let mut products: Vec<_> = rows.map(|(left, right)| dot(left, right)).collect();
    products.resize(left.ncols(), 0.0);
    products
}
