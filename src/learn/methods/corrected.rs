//! `corrected`: Algorithm 2 with one more unknown, c.
//!
//! ```text
//! [D_xx,  −2 I_xx (I ⊗ K_kᵀR) − 2 I_xu (I ⊗ R),  T] · [P_k; K_{k+1}; c] = −I_xx vec(Q_k)
//! ```
//!
//! The paper's Lemma 2 takes 2∫eᵀEᵀPx to have mean zero. Under white noise of intensity Σ, x moves
//! with e, and by Itô's rule the mean is T·tr(EᵀPEΣ) in a window of length T. The unknown absorbs it.

use super::episodic::Episodic;
use super::estimator::{Estimator, Extent, Footprint, Suitability};
use crate::learn::adp::AdpSums;
use crate::learn::options::Options;
use crate::learn::windows::{Layout, Subsample};
use crate::numerics::linalg::Mat;

pub(super) struct Corrected;

impl Estimator for Corrected {
    fn sums(&self, extent: &Extent, subsample: &Subsample, options: &Options) -> Option<Box<dyn AdpSums>> {
        Episodic.sums(extent, subsample, options)
    }

    fn unknowns(&self, _: &Layout, _: &Mat) -> Vec<usize> {
        vec![Layout::LENGTH]
    }

    fn footprint(&self, extent: &Extent) -> Footprint {
        Episodic.footprint(extent)
    }

    fn suitability(&self) -> Suitability {
        Suitability { bounded: false, ..Episodic.suitability() }
    }
}
