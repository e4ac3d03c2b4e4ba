//! Windows of samples become records: their changes, integrals and end samples.

use std::ops::Range;

use super::batch::Batch;
use super::products::{Nodes, integrate};
use super::quadrature::Rules;
use super::record_layout::{Layout, pairs};
use crate::numerics::linalg::dot;
use crate::samples::{Chunk, Shape};

/// Even exact samples leave an error in every direction, of up to about this share of Δx.
pub(crate) const INTEGRATION_ERROR: f64 = 3e-5;
/// Past this, products of four samples could overflow.
const LARGEST: f64 = 1e60;

/// Copies every `spacing`th sample. It takes four in a turn, as a wasm engine does not unroll loops.
fn copy_every(out: &mut [f64], samples: &[f64], spacing: usize) {
    let (fours, rest) = out.as_chunks_mut::<4>();
    let mut at = 0;
    for four in fours {
        *four = [samples[at], samples[at + spacing], samples[at + 2 * spacing], samples[at + 3 * spacing]];
        at += 4 * spacing;
    }
    for (w, value) in rest.iter_mut().enumerate() {
        *value = samples[at + w * spacing];
    }
}

/// Makes the records of a chunk's windows.
pub(crate) struct Integrator {
    shape: Shape,
    pub layout: Layout,
    /// A column for each window that was last integrated.
    pub records: Batch,
    /// The channels that are held.
    held: Vec<usize>,
    rules: Rules,
    /// Scratch for [`Self::integrate_one`]: each channel's value at each quadrature node, and the
    /// nodes' weights.
    nodes: Vec<f64>,
    weights: Vec<f64>,
}

impl Integrator {
    /// For chunks of up to `capacity` windows.
    pub fn new(shape: Shape, layout: Layout, capacity: usize) -> Self {
        Self {
            shape,
            layout,
            records: Batch::new(layout.width(), capacity),
            held: (layout.n..layout.channels()).filter(|&channel| shape.is_held(channel)).collect(),
            rules: Rules::new(shape.step),
            nodes: vec![0.0; layout.channels() * 2 * shape.steps],
            weights: Vec::new(),
        }
    }

    /// Records every window of the chunk.
    pub fn integrate(&mut self, chunk: &Chunk) {
        self.integrate_every(chunk, 0, 1);
    }

    /// Records every `stride`th window from window `first`.
    pub fn integrate_every(&mut self, chunk: &Chunk, first: usize, stride: usize) {
        let (layout, steps) = (self.layout, self.shape.steps);
        let (open, spacing) = (1 + first * steps, stride * steps);
        let count = chunk.windows.saturating_sub(first).div_ceil(stride);
        self.records.len = count;
        if count == 0 {
            return;
        }
        // Smooth, evenly sampled windows share one rule, and are integrated straight from the samples.
        if self.held.is_empty() && chunk.times.is_none() && steps > 1 {
            let weights = self.rules.weights(None, 0..steps);
            integrate(
                &layout,
                &Nodes { values: &chunk.samples[open..], stride: chunk.stride, spacing, weights },
                0..count,
                &mut self.records,
            );
            self.records.row_mut(Layout::LENGTH).fill(steps as f64 * self.shape.step);
        } else {
            (0..count)
                .for_each(|w| self.integrate_one(chunk, open + w * spacing..open + w * spacing + steps, w));
        }

        self.record_ends(chunk, open..open + steps, spacing, 0..count);

        self.records.row_mut(layout.count()).fill(1.0);
        // A NaN anywhere in a window reaches one of its integrals.
        for w in self.unusable(layout.integral().chain(layout.closing())) {
            self.records.clear_column(w);
        }
    }

    /// Instruments are made of the sample before a window, which the first window of an episode, or the
    /// first after a gap, does not have. Such a window is recorded again, opening one step later, so
    /// that its old opening is that sample. A window of one step is dropped.
    ///
    /// `first` and `stride` are those that the records were made with.
    pub fn shorten_first_windows(&mut self, chunk: &Chunk, first: usize, stride: usize) {
        for w in self.unusable(self.layout.before()) {
            let close = 1 + (first + w * stride + 1) * self.shape.steps;
            let shortened = close + 1 - self.shape.steps..close;
            if shortened.is_empty() {
                self.records.clear_column(w);
            } else {
                self.integrate_one(chunk, shortened.clone(), w);
                self.record_ends(chunk, shortened, 0, w..w + 1);
            }
        }
    }

    /// The windows with a missing or overflowed value in any of these rows.
    fn unusable(&self, rows: impl Iterator<Item = usize> + Clone) -> Vec<usize> {
        // Usually only the first window can be at fault, as it may open an episode. One sum of squares
        // along each row clears all the others, since a NaN or a huge value would show in it.
        let all_usable = rows.clone().all(|row| {
            let rest = self.records.row(row).get(1..).unwrap_or_default();
            dot(rest, rest) < LARGEST * LARGEST
        });
        let suspects = if all_usable { self.records.len.min(1) } else { self.records.len };
        (0..suspects).filter(|&w| !rows.clone().all(|row| self.records.at(row, w).abs() < LARGEST)).collect()
    }

    /// Fills in the end samples, Δx and Δ(x_i x_j) of the records `columns`. The first of their windows
    /// runs from sample `steps.start` to `steps.end`, and each next one `spacing` samples later.
    fn record_ends(&mut self, chunk: &Chunk, steps: Range<usize>, spacing: usize, columns: Range<usize>) {
        let layout = self.layout;
        for (rows, at) in [
            (layout.before(), steps.start - 1),
            (layout.opening(), steps.start),
            (layout.closing(), steps.end),
        ] {
            for (c, row) in rows.enumerate() {
                copy_every(&mut self.records.row_mut(row)[columns.clone()], &chunk.channel(c)[at..], spacing);
            }
        }
        let (open, close) = (layout.opening().start, layout.closing().start);
        for (i, row) in layout.change().enumerate() {
            self.records.derive(row, columns.clone(), [open + i, close + i], |[from, to]| to - from);
        }
        for ((i, j), row) in pairs(layout.n).zip(layout.product_changes()).filter(|_| layout.quadratic) {
            self.records.derive(
                row,
                columns.clone(),
                [open + i, open + j, close + i, close + j],
                |[a, b, c, d]| c * d - a * b,
            );
        }
    }

    /// The length and the integrals of the window over `steps`, into one column.
    ///
    /// The state has a kink wherever a held signal jumps, so each piece between jumps gets its own rule.
    fn integrate_one(&mut self, chunk: &Chunk, steps: Range<usize>, column: usize) {
        let stride = 2 * self.shape.steps;
        let duration = |from: usize, to: usize| {
            chunk.times.map_or((to - from) as f64 * self.shape.step, |times| times[to] - times[from])
        };
        self.weights.clear();
        let mut from = steps.start;
        while from < steps.end {
            let jumps = |k: usize| self.held.iter().any(|&c| chunk.channel(c)[k] != chunk.channel(c)[from]);
            let to = (from + 1..steps.end).find(|&k| jumps(k)).unwrap_or(steps.end);
            let placed = self.weights.len();
            if to - from == 1 {
                self.weights.push(duration(from, to));
            } else {
                self.weights.extend(self.rules.weights(chunk.times, from..to));
            }
            for (c, nodes) in self.nodes.chunks_exact_mut(stride).enumerate() {
                let (nodes, samples) = (&mut nodes[placed..self.weights.len()], &chunk.channel(c)[from..=to]);
                if self.held.contains(&c) {
                    nodes.fill(samples[0]);
                } else if let [node] = nodes {
                    // With midpoint products, the window's equation holds exactly for a plant within
                    // O(step²) of the true one, so poor conditioning does not amplify the error.
                    *node = 0.5 * (samples[0] + samples[1]);
                } else {
                    nodes.copy_from_slice(samples);
                }
            }
            from = to;
        }
        let nodes = Nodes { values: &self.nodes, stride, spacing: 0, weights: &self.weights };
        integrate(&self.layout, &nodes, column..column + 1, &mut self.records);
        self.records.set(Layout::LENGTH, column, duration(steps.start, steps.end));
    }
}
