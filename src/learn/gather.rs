//! The one streaming pass over all the samples. What it keeps does not grow with the episodes.

use super::GROUPS;
use super::averaged::Averages;
use super::growth::Growth;
use super::identified::LinearSums;
use super::instrumented::InstrumentedSums;
use super::pilot::Pilot;
use super::samples::{Chunk, Source};
use super::window::{Integrator, Layout};

/// The sums that only some methods need.
pub(super) enum Sums {
    Averaged(Averages),
    Instrumented(Box<InstrumentedSums>),
    LinearOnly,
}

pub(super) struct Gathered<'a> {
    pub layout: Layout,
    pub linear: LinearSums<'a>,
    pub sums: Sums,
    /// Windows that gave a row, and those that had a missing or overflowed sample.
    pub used: usize,
    pub dropped: usize,
    pub blown_up: usize,
}

/// `observe` sees each chunk too.
pub(super) fn gather<'a>(
    source: &mut dyn Source,
    pilot: &'a Pilot,
    mut sums: Sums,
    observe: &mut dyn FnMut(&Chunk),
) -> Gathered<'a> {
    let (shape, total) = (source.shape(), source.total_windows());
    let layout = Layout::new(&shape, !matches!(sums, Sums::LinearOnly));
    let (mut integrator, mut shortened) = (
        Integrator::new(shape, layout),
        Integrator::new(shape, layout),
    );
    let groups = total.clamp(1, GROUPS);
    let mut linear = LinearSums::new(pilot, layout, groups);
    let mut growth = Growth::default();
    let (mut seen, mut dropped) = (0, 0);

    for episode in 0..source.episodes() {
        let windows = source.windows(episode);
        source.play(episode, &mut |chunk| {
            observe(chunk);
            growth.watch(&shape, chunk, windows);
            // Groups are equal stretches of all the windows, so 50 equal episodes are a group each.
            let group =
                |w: usize| (((seen + w) as f64 + 0.5) * (groups as f64 / total as f64)) as usize;
            if let Sums::Averaged(averages) = &mut sums {
                averages.add(chunk, &mut integrator, |w, record| {
                    dropped += usize::from(record.is_none());
                    let record = if shortened.has_past(chunk, w) {
                        record
                    } else {
                        shortened.window_with_past(chunk, w)
                    };
                    if let Some(record) = record {
                        linear.add(group(w), record);
                    }
                });
            } else {
                for w in 0..chunk.windows {
                    let Some(record) = integrator.window_with_past(chunk, w) else {
                        dropped += usize::from(integrator.window(chunk, w).is_none());
                        continue;
                    };
                    let signals = linear.add(group(w), record);
                    if let Sums::Instrumented(sums) = &mut sums {
                        sums.add(group(w), signals, record);
                    }
                }
            }
            seen += chunk.windows;
        });
        growth.end_episode();
    }
    Gathered {
        layout,
        linear,
        sums,
        used: total - dropped,
        dropped,
        blown_up: growth.episodes,
    }
}
