//! Parsers for the binary files of MATLAB and NumPy, which each give a tree of `DataNode`s.

pub(super) mod archive;
pub(super) mod mat;
pub(super) mod npy;
mod scalar;
