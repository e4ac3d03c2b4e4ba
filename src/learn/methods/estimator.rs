//! What each method supplies.

use crate::learn::adp::AdpSums;
use crate::learn::options::Options;
use crate::learn::projection::Projection;
use crate::learn::windows::{GROUPS, Layout, Subsample};
use crate::numerics::linalg::Mat;
use crate::samples::{Shape, Source};

/// A method. The pass over the samples, the iteration, the search and the bootstrap are common to all.
pub(crate) trait Estimator {
    /// Its sums, still empty. `None` if it keeps none of its own.
    fn sums(&self, extent: &Extent, subsample: &Subsample, options: &Options) -> Option<Box<dyn AdpSums>>;

    /// Its rows, if it forms them from the part of the recording that the probe predicts. A method with neither
    /// kind of rows answers with the identified model's optimum.
    fn rows_of(&self, _projection: &Projection) -> Option<Box<dyn AdpSums>> {
        None
    }

    /// The features that get an unknown of their own, beside P and K, given all the rows.
    fn unknowns(&self, _layout: &Layout, _rows: &Mat) -> Vec<usize> {
        Vec::new()
    }

    /// What it would cost on data of this extent.
    fn footprint(&self, extent: &Extent) -> Footprint;

    fn suitability(&self) -> Suitability;
}

/// How much data there is, and whether it is to be resampled.
pub(crate) struct Extent {
    pub shape: Shape,
    pub episodes: usize,
    /// The windows in the longest episode.
    pub longest: usize,
    /// The windows in all episodes, which may be too many to count in a `usize`.
    pub windows: f64,
    pub resampled: bool,
}

impl Extent {
    pub fn of(source: &dyn Source, options: &Options) -> Self {
        Self {
            shape: source.shape(),
            episodes: source.episodes(),
            longest: source.longest_episode(),
            windows: source.total_windows() as f64,
            resampled: options.resamples > 0,
        }
    }

    /// That of an ADP method's records.
    pub fn layout(&self) -> Layout {
        Layout::new(&self.shape, true)
    }

    /// The groups of a method that pools the windows of all episodes.
    pub fn pooled_groups(&self) -> usize {
        if self.resampled { self.windows.clamp(1.0, GROUPS as f64) as usize } else { 1 }
    }

    /// The multiply-adds of one step of policy iteration: a QR factorisation of Θ_k.
    pub fn step_work(&self) -> f64 {
        let layout = self.layout();
        ((layout.triangle() + layout.n * (layout.m + layout.p + 1)) as f64).powi(3)
    }
}

/// A method's memory in values and its work in multiply-adds, to within a small factor.
pub(crate) struct Footprint {
    /// The features in a window's record.
    pub features: f64,
    /// The values in one group's sums.
    pub sums: f64,
    pub groups: f64,
    /// The rows that the sums give.
    pub rows: f64,
    /// The work of adding a window to the sums.
    pub adding: f64,
    /// The work of one solve.
    pub solving: f64,
}

/// What a method asks of the data, and what it tolerates.
#[derive(Clone, Copy, Default)]
pub(crate) struct Suitability {
    /// Whether the samples must include the disturbance.
    pub needs_disturbance: bool,
    pub averaging: Averaging,
    /// Whether it uses instruments, and so stays unbiased on single noisy episodes and short windows.
    pub instruments: bool,
    /// Whether its instruments are made of the probe, so that the disturbance may have memory.
    pub projects: bool,
    /// Whether Theorem 3 bounds its error.
    pub bounded: bool,
}

/// What a method averages over episodes. To average anything, it needs many episodes with one probe.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Averaging {
    #[default]
    Nothing,
    /// Each window's products.
    Products,
    /// The samples themselves, which must then be evenly spaced.
    Samples,
}
