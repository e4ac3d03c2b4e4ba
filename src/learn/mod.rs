//! Samples → window sums → gain. Nothing here sees A, B or E.

mod adp;
mod advice;
mod averaged;
mod bound;
mod confidence;
mod demand;
mod equations;
mod feedback;
mod gather;
mod growth;
mod identified;
mod instrumented;
mod instruments;
mod layout;
mod method;
mod moments;
mod pilot;
mod products;
mod quadrature;
mod result;
mod search;
mod solve;
mod stacked;
mod survey;
mod table;
mod weights;
mod window;

pub use bound::Bound;
pub(crate) use bound::bound;
pub(crate) use demand::{Demand, MAX_STATES, check_dimensions};
pub(crate) use identified::Model;
pub use method::Method;
pub(crate) use result::relative_error;
pub use result::{Confidence, CovarianceTerm, CrossCheck, Iteration, Learned, Rank, Status};
pub(crate) use solve::{Outcome, learn};
pub(crate) use survey::{RoughFit, shows_offset};

use crate::linalg::Mat;

/// How many groups the windows are kept in, for resampling.
const GROUPS: usize = 50;

/// About how many windows the pilot looks at.
fn pilot_windows(method: Method) -> usize {
    if method.averages() { 512 } else { 4096 }
}

/// The weights in ∫xᵀQx + uᵀRu.
#[derive(Clone)]
pub(crate) struct Cost {
    pub q: Mat,
    pub r: Mat,
}

impl Cost {
    /// Q + KᵀRK, the weight on the state under u = −Kx.
    pub fn under(&self, k: &Mat) -> Mat {
        &self.q + k.tr_mul(&self.r) * k
    }
}

/// Stop when ‖P_k − P_{k−1}‖ falls below tolerance·‖P_k‖.
#[derive(Clone, Copy)]
pub(crate) struct Stopping {
    pub tolerance: f64,
    pub max_iterations: usize,
}

/// All that the learner is told, beside the samples.
#[derive(Clone)]
pub(crate) struct Options {
    pub cost: Cost,
    pub method: Method,
    /// `None` to search for one.
    pub k0: Option<Mat>,
    pub stopping: Stopping,
    pub resamples: usize,
    pub seed: u32,
    /// Whether ẋ has a constant term.
    pub offset: bool,
}

/// An ADP method's sums, from which its rows can be formed for any resample.
trait Rows {
    fn groups(&self) -> usize;
    /// Rows of features, from each group taken `count(group)` times.
    fn rows(&self, count: &dyn Fn(usize) -> f64) -> Mat;
}
