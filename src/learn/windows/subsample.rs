//! A first look at a bounded, evenly spread sample of the windows.
//!
//! It settles what the streaming pass must know in advance: the signals' scales, a basis in which
//! the instruments are well conditioned, and how the noise enters.

use std::iter::StepBy;
use std::ops::Range;

use super::excerpts::{Excerpts, RUN};
use super::instruments;
use super::integrator::Integrator;
use super::record_layout::Layout;
use super::regression::{Model, Regression};
use super::state_noise::StateNoise;
use crate::learn::options::Cost;
use crate::numerics::linalg::{Mat, columns, identity, least_squares, transposed, whitener};
use crate::samples::{Chunk, Source};

/// A direction with less than this share of the variance is stretched no further by whitening.
const RIDGE: f64 = 1e-13;

pub(crate) struct Subsample {
    pub regression: Regression,
    /// A row for each window, in the regression's layout.
    pub records: Mat,
    /// The root mean square of each state and input; 1 for one that is always zero.
    pub scales: Vec<f64>,
    /// Takes the regression's known entries to instruments, uncorrelated and of unit variance.
    pub whitener: Mat,
    pub fit: Option<RoughFit>,
    excerpts: Excerpts,
    /// Set by [`Self::look_for_state_noise`].
    pub state_noise: Option<StateNoise>,
}

/// A rough model, from the subsample's windows alone.
pub(crate) struct RoughFit {
    pub model: Model,
    /// The covariance of what the model leaves unexplained in a window's Δx.
    pub noise: Mat,
    /// The part of it that is sensor noise, at the window's two ends.
    pub sensor_noise: Mat,
    /// Each linear entry of a record, as predicted from the whitened instruments: a column each.
    pub prediction: Mat,
    /// For each regressor, its coefficients' variance per unit of noise, times the number of windows.
    pub leverage: Vec<f64>,
}

impl Subsample {
    /// The windows that serve to fit instruments and weights to within a few percent.
    pub const WINDOWS: usize = 4096;

    /// The episodes that a subsample of about `capacity` windows is taken from, and the windows in them.
    pub fn episodes(source: &dyn Source, capacity: usize) -> (StepBy<Range<usize>>, usize) {
        // Skipping whole episodes spares the work of simulating them. A log's episodes are not alike.
        let most_skipped = if source.has_gaps() { 1 } else { source.episodes() / 4 };
        let skip = source.total_windows().div_ceil(capacity).min(most_skipped).max(1);
        let episodes = (0..source.episodes()).step_by(skip);
        (episodes.clone(), episodes.map(|episode| source.windows(episode)).sum())
    }

    /// Looks at about `capacity` windows. `observe` sees every chunk of those episodes.
    pub fn new(
        source: &mut dyn Source,
        offset: bool,
        capacity: usize,
        observe: &mut dyn FnMut(&Chunk),
    ) -> Self {
        let layout = Layout::new(&source.shape(), false);
        let regression = Regression { layout, offset };
        let (records, excerpts) = sample_records(source, layout, capacity, observe);
        let count = records.nrows().max(1) as f64;

        let choice = instruments::choose(&regression, &records);
        let instruments = columns(&records, regression.known()) * transposed(&choice);
        let mut gram = instruments.tr_mul(&instruments) / count;
        let mut scales = Vec::new();
        for i in 0..gram.nrows() {
            gram[(i, i)] = if gram[(i, i)] > 1e-200 { gram[(i, i)] * (1.0 + RIDGE) } else { 1.0 };
            scales.push(gram[(i, i)].sqrt());
        }
        scales.truncate(layout.n + layout.m);
        let whitener = whitener(&gram, 0.0);

        let linear = columns(&records, 0..layout.linear());
        let prediction = (instruments * transposed(&whitener)).tr_mul(&linear) / count;
        let fit = regression.solve(&prediction).and_then(|model| {
            let residuals = model.residuals(&regression, &records);
            let identity = identity(prediction.nrows());
            let inverse = least_squares(columns(&prediction, model.regressors.clone()), identity)?;
            let leverage = inverse.row_iter().map(|row| row.norm_squared()).collect();
            // The opening sample's noise is in the residual and in the step before it, with opposite signs.
            let last_step = columns(&records, layout.opening().take(layout.n))
                - columns(&records, layout.before().take(layout.n));
            let sensor_noise = residuals.tr_mul(&last_step) * (-2.0 / count);
            Some(RoughFit {
                sensor_noise,
                model,
                noise: residuals.tr_mul(&residuals) / count,
                prediction,
                leverage,
            })
        });
        Self { regression, records, scales, whitener: whitener * choice, fit, excerpts, state_noise: None }
    }

    /// Looks for noise that grows with the state enough to matter to this cost.
    pub fn look_for_state_noise(&mut self, cost: &Cost) {
        self.state_noise = StateNoise::recognise(&self.excerpts, cost);
    }
}

fn sample_records(
    source: &mut dyn Source,
    layout: Layout,
    capacity: usize,
    observe: &mut dyn FnMut(&Chunk),
) -> (Mat, Excerpts) {
    let (episodes, played) = Subsample::episodes(source, capacity);
    // An odd stride is less likely to fall in step with the recording's own period.
    let stride = (played / capacity) | 1;

    let shape = source.shape();
    let mut integrator = Integrator::new(shape, layout, shape.chunk_windows());
    // About as many steps as windows are left once each run has given some to its history.
    let mut excerpts = Excerpts::new(shape, played, (3 * capacity).div_ceil(2 * RUN));
    let (mut rows, mut seen) = (vec![Vec::new(); layout.width()], 0usize);
    for episode in episodes {
        source.play(episode, &mut |chunk| {
            let first = seen.next_multiple_of(stride) - seen;
            integrator.integrate_every(chunk, first, stride);
            integrator.shorten_first_windows(chunk, first, stride);
            rows.iter_mut().enumerate().for_each(|(row, values)| values.extend(integrator.records.row(row)));
            seen += chunk.windows;
            excerpts.watch(chunk);
            observe(chunk);
        });
    }
    let usable: Vec<_> = (0..rows[0].len()).filter(|&w| rows[layout.count()][w] > 0.0).collect();
    let values = rows.iter().flat_map(|row| usable.iter().map(|&w| row[w]));
    (Mat::from_vec(usable.len(), layout.width(), values.collect()), excerpts)
}
