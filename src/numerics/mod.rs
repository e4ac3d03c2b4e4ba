//! What every part computes with. Nothing here knows of control.

pub(crate) mod decimal;
pub(crate) mod linalg;
pub(crate) mod random;
