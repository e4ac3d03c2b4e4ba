//! The gain from a resample of the data.
//!
//! Solving again takes a few QR factorisations, each cubic in the unknowns θ. With many unknowns, one
//! linearised step takes their place. Let r_g be group g's share of the residual Φ_k − Θ_k θ at the answer.
//! Taking each group c_g times moves θ by Θ_k† Σ (c_g − 1) r_g, to first order. K_k moves too, but policy
//! iteration is Newton's method, so that has no first-order effect.

use super::equations::Equations;
use super::iteration::iterate;
use super::solver::Adp;
use crate::learn::options::{Options, Stopping};
use crate::numerics::linalg::{Mat, add_product, build, identity, least_squares};

/// A resample starts from the answer, so it settles in a few steps or not at all.
pub(crate) const RESAMPLE_STOPPING: Stopping = Stopping { tolerance: 1e-4, max_iterations: 15 };
/// With fewer unknowns in P and K, solving every resample takes less time than reading the data did.
const MANY_UNKNOWNS: usize = 60;
/// The linearised step is checked on a few resamples that are also solved. They take the groups these many
/// times in turn, each from its own start. The counts have the bootstrap's mean and variance, 1 and 1.
const COUNTS: [f64; 8] = [0.0, 1.0, 2.0, 0.0, 1.0, 0.0, 3.0, 1.0];
const STARTS: [usize; 3] = [0, 2, 5];
/// Solved resamples lie further from the gain than stepped ones. At more than this
/// factor the problem is not near enough linear, and every resample is solved.
const MOST_STRETCH: f64 = 3.0;

pub(crate) struct Resampler<'a> {
    adp: &'a Adp,
    k: &'a Mat,
    options: &'a Options,
    /// If the step is linearised: how far each group moves vec K, as a column.
    influence: Option<Mat>,
}

impl<'a> Resampler<'a> {
    /// About the answer `k`.
    pub fn new(adp: &'a Adp, k: &'a Mat, options: &'a Options) -> Self {
        let mut resampler = Self { adp, k, options, influence: None };
        if options.resamples > STARTS.len() && adp.layout.triangle() + k.len() >= MANY_UNKNOWNS {
            resampler.influence = resampler.influence().and_then(|influence| resampler.checked(influence));
        }
        resampler
    }

    /// The gain from each group taken `count(group)` times.
    pub fn gain(&self, count: &dyn Fn(usize) -> f64) -> Option<Mat> {
        match &self.influence {
            Some(influence) => Some(self.k + self.step(influence, count)),
            None => self.solved(count),
        }
    }

    fn solved(&self, count: &dyn Fn(usize) -> f64) -> Option<Mat> {
        let Adp { layout, rows, further, .. } = self.adp;
        let equations = Equations::new(layout, &rows.rows(count), further).compressed();
        Some(iterate(&equations, &self.options.cost, self.k, RESAMPLE_STOPPING).answer()?.k.clone())
    }

    fn step(&self, influence: &Mat, count: &dyn Fn(usize) -> f64) -> Mat {
        let extra: Vec<_> = (0..influence.ncols()).map(|group| count(group) - 1.0).collect();
        let mut step = self.k * 0.0;
        add_product(step.as_mut_slice(), influence, &extra, 1.0);
        step
    }

    fn influence(&self) -> Option<Mat> {
        let (Adp { layout, rows, further, equations, .. }, cost) = (self.adp, &self.options.cost);
        let theta = equations.theta(cost, self.k, 0.0);
        let unknowns = least_squares(theta.clone(), equations.phi(cost, self.k))?;
        // A row's residual is linear in its features. Rows of one feature each give the coefficients.
        let each = Equations::new(layout, &identity(layout.features()), further);
        let coefficients = each.phi(cost, self.k) - each.theta(cost, self.k, 0.0) * unknowns;
        let moves = least_squares(theta, rows.combined_by_group(coefficients.as_slice())?)?;
        Some(build(self.k.len(), moves.ncols(), &|entry, group| moves[(layout.triangle() + entry, group)]))
    }

    /// The influence if it passes the check, stretched to reach as far as the solved resamples do.
    fn checked(&self, influence: Mat) -> Option<Mat> {
        let (mut solved, mut stepped) = (0.0, 0.0);
        for start in STARTS {
            let count = |group: usize| COUNTS[(start + group) % COUNTS.len()];
            solved += (self.solved(&count)? - self.k).norm_squared();
            stepped += self.step(&influence, &count).norm_squared();
        }
        let stretch = f64::sqrt(solved / stepped);
        (stretch < MOST_STRETCH).then(|| influence * stretch.max(1.0))
    }
}
