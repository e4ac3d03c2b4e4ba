//! A long ARX model, fitted by linear least squares. It starts the search, and is the standard of prediction
//! that the small model must meet.
//!
//! Each channel z feeds a chain of taps: w₀ is its last sample, and each later tap is a first-order lag on the
//! one before. The first lags are pure delays, and the rest grow geometrically, so a dozen taps reach far back.
//! The regressors are w₀ and the gaps g_j = w_{j−1} − w_j, which are far less alike than the taps.

use crate::logs::identify::runs::Runs;
use crate::logs::identify::selection::subspace::Predictor;
use crate::logs::series;
use crate::logs::thresholds::{KNOWN_PAST, LEAST_ERROR, RULED_OUT};
use crate::numerics::linalg::{Mat, build, form_after, identity, is_finite, product, transposed, whitener};

/// The taps that are single samples, which hold a plant of up to four states for each signal exactly.
const EXACT_TAPS: usize = 4;
const MOST_TAPS: usize = 12;
/// The most regressors, which bounds the work on a large plant.
const WIDEST: usize = 128;
/// With this many steps for each regressor, chance takes an eighth of the errors' variance.
const STEPS_EACH: usize = 8;

/// The series that a predictor takes in: the inputs as they act, the signals, and any nonlinear term.
pub(crate) fn drive(runs: &Runs, delays: &[f64]) -> Vec<Vec<f64>> {
    let inputs = delays.iter().enumerate().map(|(input, &delay)| runs.delayed(input, delay));
    let others = (0..runs.signals).chain(runs.channels()..runs.samples.ncols());
    inputs.chain(others.map(|channel| runs.channel(channel).to_vec())).collect()
}

/// The share of its gap that each tap closes in a step, for as many taps as the log supports.
pub(crate) fn rates(runs: &Runs) -> Vec<f64> {
    let width = WIDEST.min(runs.steps() / STEPS_EACH);
    let supported = (2..=MOST_TAPS).take_while(|&taps| runs.share_with_past(taps - 1) > KNOWN_PAST).last();
    let taps = supported.unwrap_or(1).min(width / runs.channels()).max(1);
    let ratio = (runs.time_scale as f64 / 4.0).max(8.0).powf(1.0 / (MOST_TAPS - EXACT_TAPS) as f64);
    (0..taps).map(|tap| ratio.powi(-(tap.saturating_sub(EXACT_TAPS - 1) as i32))).collect()
}

/// The rows with a known past, each with its run's first row.
pub(crate) fn rows(runs: &Runs, taps: usize) -> Vec<(usize, usize)> {
    let of_run = |run: &crate::logs::identify::runs::Run| {
        let start = run.start;
        (run.rows.start.max(start + taps.min(EXACT_TAPS))..run.rows.end).map(move |k| (start, k))
    };
    runs.runs.iter().flat_map(of_run).collect()
}

/// For each channel, its regressors and then its change δ = z − w₀; and last a constant. There is a row for each of `rows`.
pub(crate) fn regressors(runs: &Runs, channels: &[Vec<f64>], rates: &[f64], rows: &[(usize, usize)]) -> Mat {
    let mut values = Vec::with_capacity(rows.len() * (channels.len() * (rates.len() + 1) + 1));
    for z in channels {
        let mut keep = |series: &[f64]| values.extend(rows.iter().map(|&(_, k)| series[k]));
        let (mut last, mut change) = (z.clone(), vec![0.0; z.len()]);
        for k in runs.runs.iter().flat_map(|run| run.start + 1..run.rows.end) {
            (last[k], change[k]) = (z[k - 1], z[k] - z[k - 1]);
        }
        keep(&last);
        // g_j⁺ = (1 − r_j)·g_j + r_{j−1}·g_{j−1}, where δ stands for r₀g₀.
        let mut moved = change.clone();
        for rate in &rates[1..] {
            for run in &runs.runs {
                let mut gap = 0.0;
                for (stored, moved) in last[run.start..run.rows.end].iter_mut().zip(&mut moved[run.start..]) {
                    (*stored, gap, *moved) = (gap, (1.0 - rate) * gap + *moved + 1e-60, rate * gap);
                }
            }
            keep(&last);
        }
        keep(&change);
    }
    values.resize(values.len() + rows.len(), 1.0);
    Mat::from_vec(rows.len(), channels.len() * (rates.len() + 1) + 1, values)
}

pub(crate) struct Arx {
    /// Its v is a row of [`regressors`], and its errors are corrected for the parameters that were fitted.
    pub predictor: Predictor,
    /// Whether the log rules out that the inputs do nothing. Under feedback with no probe it cannot, as the signals' own
    /// past says all that the inputs do.
    pub shows_inputs: bool,
}

impl Arx {
    /// `None` if the rows are too few.
    pub fn new(runs: &Runs, delays: &[f64]) -> Option<Self> {
        let (rates, channels) = (rates(runs), drive(runs, delays));
        let (depth, rows, m) = (rates.len(), rows(runs, rates.len()), runs.inputs);
        let width = channels.len() * (depth + 1) + 1;
        (rows.len() > width).then_some(())?;
        let mut moments =
            series::gram(&series::each(&regressors(runs, &channels, &rates, &rows))) / rows.len() as f64;
        let at = |channel: usize, tap: usize| channel * (depth + 1) + tap;
        let ridge = |moments: &mut Mat, channels: std::ops::Range<usize>, variance: f64| {
            (at(channels.start, 0)..at(channels.end, 0)).for_each(|i| moments[(i, i)] += variance);
        };
        let exact = moments.clone();
        ridge(&mut moments, m..channels.len(), LEAST_ERROR.powi(2));
        let taps = build(channels.len() * depth, width, &|i, j| f64::from(j == at(i / depth, i % depth)));
        let mut next_taps = taps.clone();
        for (i, (channel, tap)) in (0..taps.nrows()).map(|i| (i, (i / depth, i % depth))) {
            next_taps[(i, at(channel, tap))] -= if tap == 0 { 0.0 } else { rates[tap] };
            match tap {
                0 | 1 => next_taps[(i, at(channel, depth))] = 1.0,
                _ => next_taps[(i, at(channel, tap - 1))] = rates[tap - 1],
            }
        }
        let drive = build(channels.len() + 1, width, &|c, j| f64::from(j == at(c, 0) || j == at(c, depth)));
        let signals = drive.rows(m, runs.signals).into_owned();
        let fit = |moments: &Mat, first: usize| {
            let known = build(taps.nrows() - first + 1, width, &|i, j| {
                if first + i < taps.nrows() { taps[(first + i, j)] } else { f64::from(j == width - 1) }
            });
            let predicted = regress(moments, &signals, &known) * &known;
            let errors = form_after(moments, &transposed(&(&signals - &predicted)));
            (predicted, errors * rows.len() as f64 / (rows.len() - known.nrows()) as f64)
        };
        let (_, errors) = fit(&moments, 0);
        // The floor is added afterwards here, or an input that is feedback would pass for a cleaner copy of a signal.
        let size = |first: usize| {
            whiten(&(fit(&exact, first).1 + identity(runs.signals) * LEAST_ERROR.powi(2)))
                .map(|(_, log_det)| log_det)
        };
        let (with, without) = (size(0)?, size(m * depth)?);
        // Exact sines are foretold to the last digit by their own past, so the comparison says nothing of them.
        let is_exact = without < runs.signals as f64 * (2.0 * LEAST_ERROR).powi(2).ln();
        // Chance scatters the difference as a χ² with a degree for each of the inputs' coefficients.
        let by_chance = RULED_OUT + (2.0 * RULED_OUT * (m * depth * runs.signals) as f64).sqrt();
        let shows_inputs = is_exact || rows.len() as f64 * (without - with) > by_chance;
        // An input's coefficients are of order 1 at most. Saying so keeps them from running wild where it has no power.
        ridge(&mut moments, 0..m, errors.diagonal().min() / rows.len() as f64);
        let (predicted, _) = fit(&moments, 0);
        let mut undriven = transposed(&taps);
        (0..channels.len()).for_each(|channel| undriven[(at(channel, depth), channel * depth)] = -1.0);
        let of_signals = build(width, runs.signals, &|i, j| f64::from(i == at(m + j, depth)));
        let (delays, state, next_state) = (delays.to_vec(), taps, next_taps);
        let predictor =
            Predictor { delays, moments, state, next_state, drive, predicted, undriven, of_signals, errors };
        Some(Self { predictor, shows_inputs })
    }
}

/// The coefficients of `targets`·v on `known`·v, where v has these `moments`.
pub(crate) fn regress(moments: &Mat, targets: &Mat, known: &Mat) -> Mat {
    let cross = product(moments, &transposed(known));
    let white = whitener(&product(known, &cross), 1e-13);
    product(&product(&product(targets, &cross), &transposed(&white)), &white)
}

/// W with W·covariance·Wᵀ = I, and the logarithm of the covariance's determinant. `None` unless it is positive definite.
pub(crate) fn whiten(covariance: &Mat) -> Option<(Mat, f64)> {
    let lower = covariance.clone().cholesky()?.unpack();
    let log_det = 2.0 * lower.diagonal().iter().map(|entry| entry.ln()).sum::<f64>();
    let white = lower.solve_lower_triangular(&identity(lower.nrows()))?;
    (is_finite(&white) && log_det.is_finite()).then_some((white, log_det))
}
