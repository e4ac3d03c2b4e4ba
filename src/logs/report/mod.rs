//! What is reported for a log.

pub(super) mod controller;
pub(super) mod fit;
mod operating_point;
pub(super) mod result;
