//! A file's variables become named signals, and those become a table for each run.
//!
//! `layouts` knows what some tools write, and `samples` turns records of one sample each into signals.
//! `gather` walks the variables, `runs` splits cells and third dimensions, `line_up` gives each signal its
//! clock, and `merge` puts several clocks in one table of `numbers`.

mod gather;
mod layouts;
mod line_up;
mod merge;
mod numbers;
mod runs;
mod samples;

pub(super) use gather::{Gathered, gather};
pub(super) use merge::merge;
pub(super) use numbers::{Column, Numbers};
pub(super) use runs::Convention;
pub(super) use samples::{Samples, is_sample};
