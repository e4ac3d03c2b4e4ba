//! The one streaming pass over all the samples. What it keeps does not grow with the episodes.

use std::ops::Range;

use super::batch::Batch;
use super::growth::Growth;
use super::integrator::Integrator;
use super::record_layout::Layout;
use super::regression::{LinearSums, PastInstruments, Regression};
use super::subsample::Subsample;
use super::totals::{FEWEST_STEPS, Totals};
use crate::numerics::linalg::dot;
use crate::samples::{Chunk, LANES, QUAD, Shape, Source};

/// How many groups the windows are kept in, for resampling.
pub(crate) const GROUPS: usize = 50;
/// The windows in a block: enough that noise shared by neighbouring windows mostly stays within one.
const BLOCK: usize = 25;
/// Past this many, blocks grow longer.
const BLOCKS_IN_GROUP: usize = 40;

/// A group, and the columns of a batch of records that belong to it.
pub(crate) type Span = (usize, Range<usize>);

/// The sums that a method keeps beside the regression's. Each chunk's records are offered in two forms.
pub(crate) trait Sums {
    /// How many pieces each window is cut into. Each piece has a record of its own.
    fn pieces(&self) -> usize {
        1
    }

    /// The records of whole windows, as the paper has them.
    fn add(&mut self, _chunk: &Chunk, _records: &Batch, _spans: &[Span]) {}

    /// The records once each has a sample before it, with the whitened instruments made of those samples.
    fn add_with_instruments(&mut self, _signals: &Batch, _records: &Batch, _spans: &[Span]) {}

    /// Whether it needs only each window's total over the episodes, and so can take [`Self::add_total`].
    fn takes_totals(&self) -> bool {
        false
    }

    /// A window's features, summed over this many episodes.
    fn add_total(&mut self, _window: usize, _episodes: usize, _features: &[f64]) {}

    /// Called once, after the last chunk.
    fn finish(&mut self) {}
}

pub(crate) struct Gathered {
    pub linear: LinearSums,
    /// Windows that were used, and those that had a missing or overflowed sample.
    pub used: usize,
    pub dropped: usize,
    pub blown_up: usize,
}

/// `observe` sees each chunk too. If it `may_interleave` episodes, those come in no chunk.
pub(crate) fn gather(
    source: &mut dyn Source,
    subsample: &Subsample,
    mut sums: Option<&mut dyn Sums>,
    may_interleave: bool,
    observe: &mut dyn FnMut(&Chunk),
) -> Gathered {
    let (shape, total) = (source.shape(), source.total_windows());
    let layout = Layout::new(&shape, sums.is_some());
    let pieces = sums.as_ref().map_or(1, |sums| sums.pieces());
    let capacity = shape.chunk_windows() * pieces;
    let mut integrator = Integrator::new(Shape { steps: shape.steps / pieces, ..shape }, layout, capacity);
    let regression = Regression { layout, ..subsample.regression };
    let mut linear =
        PastInstruments::new(regression, &subsample.whitener, total.clamp(1, GROUPS), capacity.max(LANES));
    let mut growth = Growth::default();
    let (mut seen, mut dropped, mut spans) = (0, 0, Vec::new());

    // The first episode is played alone, with any that do not fill a quad. If they are sound, so are the rest.
    let alone = 1 + source.episodes().saturating_sub(1) % QUAD;
    let interleaves = may_interleave && source.plays_interleaved() && shape.steps >= FEWEST_STEPS;
    for episode in 0..source.episodes() {
        let ready = episode == alone && dropped + growth.episodes == 0;
        if let Some(sums) = sums.as_deref_mut().filter(|sums| ready && sums.takes_totals() && interleaves) {
            gather_interleaved(source, episode, sums, &mut linear);
            break;
        }
        let (windows, dropped_before) = (source.windows(episode), dropped);
        source.play(episode, &mut |chunk| {
            observe(chunk);
            growth.watch(&shape, chunk, windows);
            spans.clear();
            spans.extend(
                group_spans(seen..seen + chunk.windows, total)
                    .map(|(group, span)| (group, span.start * pieces..span.end * pieces)),
            );
            seen += chunk.windows;

            let chunk = &Chunk { windows: chunk.windows * pieces, ..*chunk };
            integrator.integrate(chunk);
            dropped += drop_whole_windows(&mut integrator.records, &layout, pieces);
            if let Some(sums) = &mut sums {
                sums.add(chunk, &integrator.records, &spans);
            }
            integrator.shorten_first_windows(chunk, 0, 1);
            linear.add(&integrator.records, &spans);
            if let Some(sums) = &mut sums {
                sums.add_with_instruments(&linear.signals, &integrator.records, &spans);
            }
        });
        growth.end_episode(dropped > dropped_before && !source.has_gaps());
    }
    if let Some(sums) = sums {
        sums.finish();
    }
    Gathered { linear: linear.sums, used: total - dropped, dropped, blown_up: growth.episodes }
}

/// The episodes from `first` on.
fn gather_interleaved(
    source: &mut dyn Source,
    first: usize,
    sums: &mut dyn Sums,
    linear: &mut PastInstruments,
) {
    let mut totals = Totals::new(&source.shape(), linear.sums.regression.layout);
    let (episodes, mut seen) = (source.episodes(), 0);
    for start in (first..episodes).step_by(LANES) {
        source.play_interleaved(start..episodes.min(start + LANES), &mut |interleaved| {
            totals.integrate(interleaved);
            sums.add_total(interleaved.window, interleaved.episodes.len(), &totals.features);
            // A window of all these episodes is a block.
            linear.add(&totals.records, &[(seen, 0..interleaved.episodes.len())]);
            seen = (seen + 1) % linear.sums.moments.groups();
        });
    }
}

/// Each block that meets `windows`: its group, and its share of them. Blocks are dealt to the groups
/// in turn, so that a short burst of excitation in a long log still reaches many groups.
fn group_spans(windows: Range<usize>, total: usize) -> impl Iterator<Item = Span> {
    let block = (total / GROUPS).clamp(1, BLOCK).max(total / GROUPS / BLOCKS_IN_GROUP);
    let start = move |at: usize| (at * block).clamp(windows.start, windows.end) - windows.start;
    (windows.start / block..windows.end.div_ceil(block))
        .map(move |at| (at % GROUPS, start(at)..start(at + 1)))
}

/// Clears every piece of a window that has an unusable one, and counts those windows.
fn drop_whole_windows(records: &mut Batch, layout: &Layout, pieces: usize) -> usize {
    let counts = records.row(layout.count());
    if dot(counts, counts) == records.len as f64 {
        return 0;
    }
    let (mut dropped, mut next) = (0, 0);
    while let Some(found) = records.row(layout.count())[next..].iter().position(|&count| count == 0.0) {
        let first = (next + found) / pieces * pieces;
        next = first + pieces;
        (first..next).for_each(|piece| records.clear_column(piece));
        dropped += 1;
    }
    dropped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_cover_each_window_once() {
        for total in [1, 7, 50, 51, 333] {
            let spans: Vec<_> = group_spans(0..total, total).collect();
            assert_eq!(spans.iter().map(|span| span.0 + 1).max(), Some(total.min(GROUPS)));
            assert!(spans.iter().flat_map(|(_, span)| span.clone()).eq(0..total));
        }
        assert_eq!(
            group_spans(1240..1280, 5000).collect::<Vec<_>>(),
            [(49, 0..10), (0, 10..35), (1, 35..40)]
        );
    }
}
