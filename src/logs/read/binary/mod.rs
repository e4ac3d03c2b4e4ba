//! The files of MATLAB and NumPy, and the [`DataNode`] that they become.

pub(super) mod archive;
pub(super) mod mat;
pub(super) mod npy;
mod scalar;
