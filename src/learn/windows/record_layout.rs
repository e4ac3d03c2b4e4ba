//! What is kept of a window: its record.

use std::ops::Range;

use crate::samples::Shape;

/// Where each quantity stands in a record. With z = (x, u, e), the record holds, in order:
/// the length T, Δx, ∫z, ∫x_i z_j for j ≥ i, Δ(x_i x_j) for j ≥ i, and then samples:
/// (x, u) just before the window, (x, u) at its opening and x at its close.
/// Last comes a count: 1, or 0 in the all-zero record of a window that cannot be used.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    pub n: usize,
    pub m: usize,
    pub p: usize,
    /// False leaves out the products, which identification does not need.
    pub quadratic: bool,
}

impl Layout {
    pub const LENGTH: usize = 0;

    pub fn new(shape: &Shape, quadratic: bool) -> Self {
        Self { n: shape.states, m: shape.inputs, p: shape.disturbances, quadratic }
    }

    pub fn channels(&self) -> usize {
        self.n + self.m + self.p
    }

    /// The unknowns in a symmetric n × n matrix.
    pub fn triangle(&self) -> usize {
        self.n * (self.n + 1) / 2
    }

    pub fn change(&self) -> Range<usize> {
        1..1 + self.n
    }

    pub fn integral(&self) -> Range<usize> {
        1 + self.n..self.linear()
    }

    /// How many entries are linear in the samples. They come first.
    pub fn linear(&self) -> usize {
        1 + self.n + self.channels()
    }

    /// ∫x_i z_j, for j ≥ i.
    pub fn product(&self, i: usize, j: usize) -> usize {
        self.linear() + i * self.channels() - i * (i + 1) / 2 + j
    }

    /// Δ(x_i x_j), in the order of [`pairs`].
    pub fn product_changes(&self) -> Range<usize> {
        let start = self.product(self.n, self.n);
        start..start + self.triangle()
    }

    /// How many entries enter an equation. The samples follow them.
    pub fn features(&self) -> usize {
        if self.quadratic { self.product_changes().end } else { self.linear() }
    }

    pub fn before(&self) -> Range<usize> {
        self.features()..self.features() + self.n + self.m
    }

    pub fn opening(&self) -> Range<usize> {
        self.before().end..self.before().end + self.n + self.m
    }

    pub fn closing(&self) -> Range<usize> {
        self.opening().end..self.opening().end + self.n
    }

    pub fn count(&self) -> usize {
        self.closing().end
    }

    pub fn width(&self) -> usize {
        self.count() + 1
    }
}

/// The entries (i, j) of an n × n matrix with j ≥ i, row by row.
pub(crate) fn pairs(n: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..n).flat_map(move |i| (i..n).map(move |j| (i, j)))
}
