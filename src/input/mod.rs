//! Reads what users give: settings and matrices.

pub(crate) mod matrix_text;
