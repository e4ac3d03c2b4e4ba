//! Stretches of consecutive windows, spread through the data. They show how one window's residual relates to
//! the next's: whether it is white, and whether the input answers it.

use std::ops::Range;

use super::Projection;
use super::instruments::FirstStates;
use super::means::{Means, Sink};
use super::prefilter::Prefilter;
use crate::learn::windows::{INTEGRATION_ERROR, Model, Regression};
use crate::numerics::linalg::{Mat, columns, dot, from_rows, length};
use crate::samples::{Chunk, Shape};

/// The windows in all the stretches: enough to show a correlation of 0.13.
const WINDOWS: usize = 1024;
/// The most windows in one.
const LONGEST: usize = 256;
/// The lags at which the residual's autocorrelation is tested.
const TESTED_LAGS: usize = 4;
/// The standard errors by which a correlation must differ from zero. With 20 states, chance passes this in under
/// 1% of runs.
const SIGNIFICANT: f64 = 4.0;
/// The sum of 16 squared scores, a χ² variable, passes this as rarely as one score passes that.
const SIMS: f64 = 47.0;
/// A probe that repeats adds the same chance correlation with the state each time. In simulated open loops with up to
/// 20 repeats, the score stayed under this.
const GRANGER: f64 = 6.0;
/// First states are scattered if their variance is this share of their mean square. Sensor noise alone is far less.
const SCATTERED: f64 = 0.1;
/// A prefilter leaves a variance of 1 in all the states together. One with less than this is barely disturbed.
const MATERIAL: f64 = 0.03;

struct Stretch {
    rows: Range<usize>,
    first: Vec<f64>,
    opens_episode: bool,
}

#[derive(Default)]
struct WindowMeans {
    stretches: Vec<Stretch>,
    /// As [`Sink::window`] has them, end to end.
    values: Vec<f64>,
    len: usize,
}

impl Sink for WindowMeans {
    fn start(&mut self, first: &[f64], opens_episode: bool) {
        self.stretches.push(Stretch { rows: self.len..self.len, first: first.to_vec(), opens_episode });
    }

    fn window(&mut self, row: &[f64]) {
        self.values.extend_from_slice(row);
        self.len += 1;
        self.stretches.last_mut().into_iter().for_each(|stretch| stretch.rows.end += 1);
    }
}

/// Picks the stretches as the chunks go by.
pub(crate) struct Collector {
    means: Means,
    rows: WindowMeans,
    /// The windows in a stretch, those from the start of one to the next, and those that have gone by.
    length: usize,
    spacing: usize,
    seen: usize,
}

impl Collector {
    /// For this many `windows`, in episodes of which the `longest` has that many.
    pub fn new(shape: Shape, windows: usize, longest: usize) -> Self {
        // Short episodes of one length are then taken whole.
        let length = longest.clamp(1, LONGEST);
        let spacing = length.saturating_mul((windows / WINDOWS).max(1));
        Self { means: Means::new(shape), rows: WindowMeans::default(), length, spacing, seen: 0 }
    }

    pub fn watch(&mut self, chunk: &Chunk) {
        let (from, to) = (self.seen, self.seen + chunk.windows);
        for start in (from - from % self.spacing..to).step_by(self.spacing) {
            let windows = start.max(from) - from..(start + self.length).clamp(from, to) - from;
            if !windows.is_empty() {
                self.means.feed(chunk, windows, &mut self.rows);
            }
        }
        self.seen = to;
    }

    pub fn finish(self, regression: Regression) -> Stretches {
        let (rows, layout) = (self.rows, regression.layout);
        let means = from_rows(rows.len, layout.linear() + layout.m, &rows.values);
        Stretches { regression, units: sizes(&means, layout.change()), rows, means }
    }
}

pub(crate) struct Stretches {
    pub(super) regression: Regression,
    rows: WindowMeans,
    /// A row for each window.
    means: Mat,
    /// Each state's root-mean-square rate of change.
    pub(super) units: Vec<f64>,
}

impl Stretches {
    pub(super) fn len(&self) -> usize {
        self.rows.len
    }

    pub(super) fn spans(&self) -> Vec<Range<usize>> {
        self.rows.stretches.iter().map(|stretch| stretch.rows.clone()).collect()
    }

    pub(super) fn play(&self, sink: &mut dyn Sink) {
        let mut rows = self.rows.values.chunks_exact(self.means.ncols());
        for stretch in &self.rows.stretches {
            sink.start(&stretch.first, stretch.opens_episode);
            rows.by_ref().take(stretch.rows.len()).for_each(|row| sink.window(row));
        }
    }

    /// A few times the windows in which the slowest state changes by its own size. `window` is in seconds.
    pub(super) fn time_scale(&self, window: f64) -> f64 {
        let layout = self.regression.layout;
        let states = sizes(&self.means, layout.integral().start..layout.integral().start + layout.n);
        states.iter().zip(&self.units).map(|(size, rate)| 3.0 * size / rate / window).fold(0.0, f64::max)
    }

    pub(super) fn first_states(&self) -> FirstStates {
        let openings = self.rows.stretches.iter().filter(|stretch| stretch.opens_episode);
        let (count, n) = (openings.clone().count(), self.regression.layout.n);
        let is_scattered = |i: usize| {
            let moment =
                |power: i32| openings.clone().map(|opening| opening.first[i].powi(power)).sum::<f64>();
            moment(1).powi(2) < (1.0 - SCATTERED) * moment(2) * count as f64
        };
        if openings.clone().zip(openings.clone().skip(1)).all(|(one, next)| one.first == next.first) {
            FirstStates::Same
        } else if count > n && (0..n).all(is_scattered) {
            FirstStates::Scattered
        } else {
            FirstStates::Alike
        }
    }

    /// A column for each state, in units of its rate of change.
    pub(super) fn residuals(&self, model: &Model) -> Mat {
        in_units(model.residuals(&self.regression, &self.means), &self.units)
    }

    /// Whether a model's residual is autocorrelated. Sensor noise is in two neighbouring windows with opposite
    /// signs, and harms no instrument, so a negative correlation at lag 1 does not count.
    pub fn shows_memory(&self, model: &Model) -> bool {
        let (residuals, spans) = (self.residuals(model), self.spans());
        above_integration_error(&residuals).any(|state| {
            (1..=TESTED_LAGS).any(|lag| {
                let score = correlation_score(state, state, lag, &spans);
                // By Bartlett's formula, that correlation of −½ raises the later scores' variance to 1.5.
                if lag == 1 { score > SIGNIFICANT } else { score * score > 1.5 * SIGNIFICANT * SIGNIFICANT }
            })
        })
    }

    /// Whether an input answers the disturbance. The innovation of an exogenous input, which is what its own past does
    /// not predict, is uncorrelated with all that went before. Two things are tried:
    ///
    /// - the state of the last window (Granger's test), which shows a slow disturbance under a rough probe;
    /// - the disturbance's innovations at each lag (Sims's test), which show a faint one under a smooth probe.
    ///
    /// A disturbance that the `filter` cancels outright is cancelled in the input too, so its feedback does no harm.
    pub(super) fn shows_feedback(&self, residuals: &Mat, filter: &Prefilter) -> bool {
        let (layout, spans, len) = (self.regression.layout, self.spans(), self.len().max(1));
        let disturbances = filter.apply(residuals, &spans);
        let mut states = columns(&self.means, layout.integral().take(layout.n));
        states.column_iter_mut().for_each(|mut state| state.add_scalar_mut(-state.mean()));

        let answers = |column: usize| {
            let input = in_units(columns(&self.means, [column]), &sizes(&self.means, column..column + 1));
            let own = Prefilter::whitening(&input, &spans, Projection::LAGS);
            let innovation = own.apply(&input, &spans);
            // Until the input's filter has its full length, the state knows more of the input's past than it does.
            let settled: Vec<_> = spans.iter().map(|span| span.start + own.order()..span.end).collect();
            let granger =
                |state: &[f64]| correlation_score(state, innovation.as_slice(), 1, &settled).abs() > GRANGER;
            let sims = |disturbance: &[f64]| {
                let score = |lag| correlation_score(disturbance, innovation.as_slice(), lag, &spans);
                // A lag that is longer than every stretch has no score.
                let scores = (1..=Projection::LAGS).map(score).filter(|score| score.is_finite());
                dot(disturbance, disturbance) > MATERIAL * len as f64
                    && scores.map(|score| score * score).sum::<f64>() > SIMS
            };
            !own.cancels()
                && (states.as_slice().chunks_exact(len).any(granger)
                    || disturbances.as_slice().chunks_exact(len).any(sims))
        };
        !filter.cancels() && (layout.linear()..layout.linear() + layout.m).any(answers)
    }
}

/// The root mean square of these columns, or 1 for a column of zeros.
fn sizes(matrix: &Mat, columns: Range<usize>) -> Vec<f64> {
    let height = matrix.nrows();
    let size = |j: usize| length(&matrix.as_slice()[j * height..][..height]) / (height as f64).sqrt();
    columns.map(size).map(|size| if size > 0.0 { size } else { 1.0 }).collect()
}

fn in_units(mut series: Mat, units: &[f64]) -> Mat {
    let height = series.nrows().max(1);
    for (column, unit) in series.as_mut_slice().chunks_exact_mut(height).zip(units) {
        column.iter_mut().for_each(|value| *value /= unit);
    }
    series
}

/// The columns of residuals that hold more than the error of the integrals, which is smooth.
fn above_integration_error(residuals: &Mat) -> impl Iterator<Item = &[f64]> {
    let states = residuals.as_slice().chunks_exact(residuals.nrows().max(1));
    states.filter(|state| length(state) > INTEGRATION_ERROR * (state.len() as f64).sqrt())
}

/// Σ a_k b_{k+lag} over its standard error, √Σ(a_k b_{k+lag})², which allows for noise of changing size.
fn correlation_score(earlier: &[f64], later: &[f64], lag: usize, spans: &[Range<usize>]) -> f64 {
    let (mut sum, mut squares) = (0.0, 0.0);
    for span in spans {
        for k in span.start + lag..span.end {
            let product = earlier[k - lag] * later[k];
            sum += product;
            squares += product * product;
        }
    }
    sum / squares.sqrt()
}
