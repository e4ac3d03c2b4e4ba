//! Samples become the means over consecutive windows.
//!
//! These windows open one step later than the paper's. An episode's first sample is an instrument, so its sensor
//! noise must be in no window, and a filter across windows needs them all to have one length.

use std::ops::Range;

use crate::learn::windows::{Integrator, Layout};
use crate::samples::{Chunk, Shape};

/// Takes stretches of consecutive windows.
pub(super) trait Sink {
    /// A stretch begins. `first` is the state a step before it.
    fn start(&mut self, first: &[f64], opens_episode: bool);

    /// The linear entries of the next window's record, and then the probe's integral, all over its length.
    fn window(&mut self, row: &[f64]);
}

pub(super) struct Means {
    shape: Shape,
    integrator: Integrator,
    /// The `len` samples that no window has closed on yet, laid out as a chunk's, with their times last.
    pending: Vec<f64>,
    stride: usize,
    len: usize,
    /// The episode and the window that would continue those samples.
    next: Option<(usize, usize)>,
    /// Whether the next window continues a stretch, and whether it is its episode's first.
    continues: bool,
    opens_episode: bool,
    row: Vec<f64>,
}

impl Means {
    pub fn new(shape: Shape) -> Self {
        let (layout, stride) = (Layout::new(&shape, false), (shape.chunk_windows() + 1) * shape.steps + 2);
        Self {
            shape,
            integrator: Integrator::new(shape, layout, shape.chunk_windows()),
            pending: vec![0.0; (shape.width() + 1) * stride],
            stride,
            len: 0,
            next: None,
            continues: false,
            opens_episode: false,
            row: vec![0.0; layout.linear() + layout.m],
        }
    }

    /// Takes in the samples of these `windows` of a chunk, and passes on each window that they complete.
    pub fn feed(&mut self, chunk: &Chunk, windows: Range<usize>, sink: &mut dyn Sink) {
        self.append(chunk, windows);
        let Self { shape, stride, .. } = *self;
        let (samples, times) = self.pending.split_at(shape.width() * stride);
        let (windows, times) = ((self.len - 2) / shape.steps, chunk.times.map(|_| times));
        let pending = Chunk { windows, samples, stride, times, ..*chunk };
        self.integrator.integrate(&pending);

        let (layout, records) = (self.integrator.layout, &self.integrator.records);
        for w in 0..windows {
            let (means, probes) = self.row.split_at_mut(layout.linear());
            let rate = 1.0 / records.at(Layout::LENGTH, w);
            means.iter_mut().enumerate().for_each(|(entry, mean)| *mean = records.at(entry, w) * rate);
            for (j, probe) in probes.iter_mut().enumerate() {
                *probe = if shape.probes == 0 {
                    means[layout.integral().start + layout.n + j]
                } else {
                    let samples =
                        &pending.channel(shape.channels() + j)[1 + w * shape.steps..][..shape.steps];
                    samples.iter().sum::<f64>() / shape.steps as f64
                };
            }
            // An unusable window's record is all zeros, and so its means are not numbers.
            let is_usable = (means[Layout::LENGTH] + probes.iter().sum::<f64>()).is_finite();
            if is_usable && !self.continues {
                let first: Vec<_> =
                    layout.before().take(layout.n).map(|entry| records.at(entry, w)).collect();
                self.continues = first.iter().all(|x| x.is_finite());
                if self.continues {
                    sink.start(&first, self.opens_episode);
                }
            }
            (self.continues, self.opens_episode) = (self.continues && is_usable, false);
            if self.continues {
                sink.window(&self.row);
            }
        }
        let (done, len) = (windows * shape.steps, self.len);
        self.pending.chunks_exact_mut(stride).for_each(|samples| samples.copy_within(done..len, 0));
        self.len -= done;
    }

    fn append(&mut self, chunk: &Chunk, windows: Range<usize>) {
        let first = chunk.first_window + windows.start;
        if self.next == Some((chunk.episode, first)) {
            // The sample that closed the last window comes again, now with the value that is held from it.
            self.len -= 1;
        } else {
            (self.len, self.continues, self.opens_episode) = (0, false, first == 0);
        }
        self.next = Some((chunk.episode, first + windows.len()));
        let new = 1 + windows.start * self.shape.steps..2 + windows.end * self.shape.steps;
        let channels = (0..self.shape.width()).map(|c| chunk.channel(c)).chain(chunk.times);
        for (pending, samples) in self.pending.chunks_exact_mut(self.stride).zip(channels) {
            pending[self.len..][..new.len()].copy_from_slice(&samples[new.clone()]);
        }
        self.len += new.len();
    }
}
