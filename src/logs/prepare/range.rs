//! Keeps the stretches of a log that the `range` option names.

use crate::error::{Error, Result};
use crate::samples::Episode;

/// Relative tolerance on a stretch's ends, so that an end equal to a sample's time includes that sample despite rounding.
const ROUNDING: f64 = 1e-12;

/// Returns one episode for each overlap of an episode with a stretch, and the start time of each. All start times
/// and `stretches` are in seconds from the log's first row. `stretches` must be sorted and disjoint.
pub(crate) fn keep(
    episodes: &[Episode],
    starts: &[f64],
    stretches: &[[f64; 2]],
) -> Result<(Vec<Episode>, Vec<f64>)> {
    let mut kept = (Vec::new(), Vec::new());
    let mut end = 0.0;
    for (Episode { times, channels }, &start) in episodes.iter().zip(starts) {
        end = start + times[times.len() - 1];
        let tolerance = ROUNDING * end;
        let remaining = stretches.iter().skip_while(|[_, to]| to + tolerance < start);
        for [from, to] in remaining.take_while(|[from, _]| from - tolerance <= end) {
            let first = times.partition_point(|time| start + time < from - tolerance);
            let last = times.partition_point(|time| start + time <= to + tolerance);
            if last > first + 1 {
                kept.0.push(Episode {
                    times: times[first..last].iter().map(|time| time - times[first]).collect(),
                    channels: channels.iter().map(|channel| channel[first..last].to_vec()).collect(),
                });
                kept.1.push(start + times[first]);
            }
        }
    }
    if kept.0.is_empty() {
        let message = format!(
            "range holds fewer than two samples. It counts seconds from the log's first row, and the \
             log ends at {end:.3} s."
        );
        return Err(Error::config("range", message));
    }
    Ok(kept)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stretch_may_span_episodes_and_includes_its_ends() {
        let times: Vec<_> = (0..10).map(|k| f64::from(k) * 0.1).collect();
        let episode = Episode { times, channels: vec![(0..10).map(f64::from).collect()] };
        let episodes = [episode.clone(), episode];
        let (kept, starts) = keep(&episodes, &[0.0, 1.0], &[[0.1, 0.3], [0.8, 1.1], [1.45, 1.55]]).unwrap();
        let values: Vec<_> = kept.iter().map(|episode| &episode.channels[0][..]).collect();
        assert_eq!(values, [&[1.0, 2.0, 3.0][..], &[8.0, 9.0], &[0.0, 1.0]]);
        assert_eq!(starts, [0.1, 0.8, 1.0]);
        assert!(kept.iter().all(|episode| episode.times[0] == 0.0));

        let error = keep(&episodes, &[0.0, 1.0], &[[5.0, 6.0]]).unwrap_err();
        assert!(error.message.contains("ends at 1.900 s"), "{error}");
    }
}
