//! One window of samples becomes one record: its changes, integrals and end samples.

use std::ops::Range;

use super::products::integrate_products;
use super::quadrature::{even_weights, uneven_weights};
use super::samples::{Chunk, Shape};

/// Past this, products of four samples could overflow.
pub(super) const LARGEST: f64 = 1e60;

/// Where each quantity stands in a record. With z = (x, u, e), the record holds, in order:
/// the length T, Δx, ∫z, ∫x_i z_j for j ≥ i, Δ(x_i x_j) for j ≥ i, and then samples:
/// (x, u) just before the window, (x, u) at its opening and x at its close.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub n: usize,
    pub m: usize,
    pub p: usize,
    /// False leaves out the products, which identification does not need.
    pub quadratic: bool,
}

impl Layout {
    pub const LENGTH: usize = 0;

    pub fn new(shape: &Shape, quadratic: bool) -> Self {
        Self {
            n: shape.states,
            m: shape.inputs,
            p: shape.disturbances,
            quadratic,
        }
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
        if self.quadratic {
            self.product_changes().end
        } else {
            self.linear()
        }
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

    pub fn width(&self) -> usize {
        self.closing().end
    }
}

/// The entries (i, j) of an n × n matrix with j ≥ i, row by row.
pub(super) fn pairs(n: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..n).flat_map(move |i| (i..n).map(move |j| (i, j)))
}

pub(super) struct Integrator {
    shape: Shape,
    pub layout: Layout,
    /// The channels that are held.
    held: Vec<usize>,
    /// The weights for each number of even steps, once needed.
    even: Vec<Vec<f64>>,
    uneven: Vec<f64>,
    /// For held signals: a row of nodes for each channel, and their weights.
    nodes: Vec<f64>,
    weights: Vec<f64>,
    record: Vec<f64>,
}

impl Integrator {
    pub fn new(shape: Shape, layout: Layout) -> Self {
        let inputs_end = layout.n + layout.m;
        let is_held = |&c: &usize| {
            if c < inputs_end {
                shape.input_held
            } else {
                shape.disturbance_held
            }
        };
        Self {
            shape,
            layout,
            held: (layout.n..layout.channels()).filter(is_held).collect(),
            even: vec![Vec::new(); shape.steps + 1],
            uneven: Vec::new(),
            nodes: vec![0.0; layout.channels() * 2 * shape.steps],
            weights: Vec::new(),
            record: vec![0.0; layout.width()],
        }
    }

    /// The record of window `w` of the chunk, unless a sample in it is missing or has overflowed.
    pub fn window(&mut self, chunk: &Chunk, w: usize) -> Option<&[f64]> {
        let open = 1 + w * self.shape.steps;
        self.span(chunk, open, open + self.shape.steps)
    }

    /// Whether there is a sample before window `w`, for its instruments.
    pub fn has_past(&self, chunk: &Chunk, w: usize) -> bool {
        (0..self.layout.n + self.layout.m)
            .all(|c| chunk.channel(c)[w * self.shape.steps].abs() < LARGEST)
    }

    /// As [`Self::window`], but a window with no sample before it gives up its first step to be one.
    pub fn window_with_past(&mut self, chunk: &Chunk, w: usize) -> Option<&[f64]> {
        if self.has_past(chunk, w) {
            return self.window(chunk, w);
        }
        let (open, close) = (2 + w * self.shape.steps, 1 + (w + 1) * self.shape.steps);
        let before = self.layout.before();
        let record = if open < close {
            self.span(chunk, open, close)?
        } else {
            return None;
        };
        record[before]
            .iter()
            .all(|v| v.abs() < LARGEST)
            .then_some(record)
    }

    fn span(&mut self, chunk: &Chunk, open: usize, close: usize) -> Option<&[f64]> {
        let layout = self.layout;
        self.record[Layout::LENGTH] = self.duration(chunk, open, close);
        let sums = layout.integral().start
            ..layout.features()
                - if layout.quadratic {
                    layout.triangle()
                } else {
                    0
                };
        if self.held.is_empty() && close - open > 1 {
            let weights = rule(
                &mut self.even,
                &mut self.uneven,
                chunk,
                open..close,
                self.shape.step,
            );
            integrate_products(
                &layout,
                &chunk.samples[open..],
                chunk.stride,
                weights,
                &mut self.record[sums],
            );
        } else {
            self.place_nodes(chunk, open, close);
            integrate_products(
                &layout,
                &self.nodes,
                2 * self.shape.steps,
                &self.weights,
                &mut self.record[sums],
            );
        }

        let (features, samples) = self.record.split_at_mut(layout.features());
        let (before, samples) = samples.split_at_mut(layout.n + layout.m);
        let (opening, closing) = samples.split_at_mut(layout.n + layout.m);
        let mut size = 0.0;
        for c in 0..layout.n + layout.m {
            (before[c], opening[c]) = (chunk.channel(c)[open - 1], chunk.channel(c)[open]);
            size += opening[c].abs();
        }
        for i in 0..layout.n {
            closing[i] = chunk.channel(i)[close];
            features[layout.change().start + i] = closing[i] - opening[i];
        }
        if layout.quadratic {
            let mut changes = features[layout.product_changes()].iter_mut();
            for i in 0..layout.n {
                for (j, change) in (i..layout.n).zip(&mut changes) {
                    *change = closing[i] * closing[j] - opening[i] * opening[j];
                }
            }
        }
        // A NaN anywhere in the window reaches one of the linear entries.
        size += features[..layout.linear()]
            .iter()
            .map(|v| v.abs())
            .sum::<f64>();
        (size < LARGEST).then_some(&self.record)
    }

    fn duration(&self, chunk: &Chunk, from: usize, to: usize) -> f64 {
        chunk
            .times
            .map_or((to - from) as f64 * self.shape.step, |times| {
                times[to] - times[from]
            })
    }

    /// The state has a kink wherever a held signal jumps, so each piece between jumps gets its own rule.
    fn place_nodes(&mut self, chunk: &Chunk, open: usize, close: usize) {
        self.weights.clear();
        let mut from = open;
        while from < close {
            let jumps = |k: usize| {
                self.held
                    .iter()
                    .any(|&c| chunk.channel(c)[k] != chunk.channel(c)[from])
            };
            let to = (from + 1..close).find(|&k| jumps(k)).unwrap_or(close);
            let placed = self.weights.len();
            if to - from == 1 {
                self.weights.push(self.duration(chunk, from, to));
            } else {
                self.weights.extend(rule(
                    &mut self.even,
                    &mut self.uneven,
                    chunk,
                    from..to,
                    self.shape.step,
                ));
            }
            for (c, nodes) in self
                .nodes
                .chunks_exact_mut(2 * self.shape.steps)
                .enumerate()
            {
                let (nodes, samples) = (
                    &mut nodes[placed..self.weights.len()],
                    &chunk.channel(c)[from..=to],
                );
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
    }
}

/// The weights for the samples that bound the steps `steps` of a chunk.
fn rule<'a>(
    even: &'a mut [Vec<f64>],
    uneven: &'a mut Vec<f64>,
    chunk: &Chunk,
    steps: Range<usize>,
    step: f64,
) -> &'a [f64] {
    if let Some(times) = chunk.times {
        uneven_weights(&times[steps.start..=steps.end], uneven);
        return uneven;
    }
    let weights = &mut even[steps.len()];
    if weights.is_empty() {
        *weights = even_weights(steps.len(), step);
    }
    weights
}
