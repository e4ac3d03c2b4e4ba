//! Turns the rows of a table into episodes whose times are in seconds and rise strictly.
//!
//! `builder` takes the rows one by one. Once it has them all, `unit` judges times that state no unit, `repeats`
//! resolves rows that share a time, and `align` resamples signals that are on different rows.

mod align;
mod builder;
mod repeats;
mod unit;

pub(super) use builder::EpisodeBuilder;
