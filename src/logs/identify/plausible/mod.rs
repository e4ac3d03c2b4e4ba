//! The plants that the log cannot rule out.
//!
//! A candidate is the nominal model with one thing changed. Its other parameters are refitted, to make up for the
//! change as well as they can, and it is kept unless a likelihood-ratio test then rejects it. So the set samples a
//! profile-likelihood confidence region, which extends over model structures as well as parameters.
//!
//! - [`plant`]: a member of the set, and how it differs from the nominal model.
//! - [`acceptance`]: the test that a candidate must pass.
//! - [`refit`]: refits that share the nominal fit's Hessian.
//! - [`draws`], [`delays`], [`modes`], [`subsets`]: one kind of candidate each.
//! - [`candidates`]: the whole set.
//! - [`destabilising`]: the search for a further plant, which one loop destabilises.

mod acceptance;
mod candidates;
mod delays;
mod destabilising;
mod draws;
mod modes;
mod plant;
mod refit;
mod subsets;

pub(super) use acceptance::{FAR_REJECTED, could_be_held, is_accepted, rejection_threshold, would_run_away};
pub(super) use candidates::plausible_set;
pub(crate) use destabilising::{LoopSearch, SearchOutcome};
pub(super) use modes::{LIGHT_DAMPING, resonance_frequencies, with_best_resonance};
pub(crate) use plant::{Difference, PlausiblePlant, RowSubset};
pub(super) use refit::Refitter;
