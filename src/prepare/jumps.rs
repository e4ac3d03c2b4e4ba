//! A state cannot jump. Where one does, a sample is bad or two runs have been joined.

use crate::samples::Episode;

/// A jump is this many times the steps about it.
const SUDDEN: f64 = 30.0;
/// The steps on each side that it is compared with.
const REACH: usize = 8;

/// A sample that a state reached by a jump.
#[derive(Clone, Copy)]
pub(crate) struct Jump {
    pub episode: usize,
    pub state: usize,
    sample: usize,
    pub time: f64,
}

/// Empties each such sample of the first `states` channels, and lists them.
pub(crate) fn remove_jumps(episodes: &mut [Episode], states: usize) -> Vec<Jump> {
    let mut jumps = Vec::new();
    for (episode, Episode { times, channels }) in episodes.iter().enumerate() {
        for (state, values) in channels[..states].iter().enumerate() {
            jumps.extend(find(values).map(|sample| Jump { episode, state, sample, time: times[sample] }));
        }
    }
    // This many are no accident, but a mode too fast for the sampling.
    if jumps.len() > 4 * states + episodes.iter().map(|episode| episode.times.len()).sum::<usize>() / 25 {
        jumps.clear();
    }
    for jump in &jumps {
        episodes[jump.episode].channels[jump.state][jump.sample] = f64::NAN;
    }
    jumps
}

fn find(values: &[f64]) -> impl Iterator<Item = usize> {
    let step = move |k: usize| (values[k] - values[k - 1]).abs();
    // A quantised signal that rests, and then moves by one level, has not jumped.
    let level = (1..values.len()).map(step).filter(|&size| size > 0.0).fold(f64::INFINITY, f64::min);
    (1..values.len()).filter(move |&k| {
        let about = (k.saturating_sub(REACH).max(1)..values.len().min(k + REACH + 1))
            .filter(|&other| !step(other).is_nan());
        // The jump itself counts, and so may its way back.
        step(k) > SUDDEN * level
            && about.clone().filter(|&other| SUDDEN * step(other) > step(k)).nth(2).is_none()
            && about.count() > 5
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spikes_and_joins_are_jumps_and_starts_and_levels_are_not() {
        let wave: Vec<_> = (0..200).map(|k| (f64::from(k) / 10.0).sin()).collect();
        let found = |change: &dyn Fn(usize, f64) -> f64| {
            find(&wave.iter().enumerate().map(|(k, &x)| change(k, x)).collect::<Vec<_>>()).collect::<Vec<_>>()
        };
        assert_eq!(found(&|k, x| if k == 70 { -9999.0 } else { x }), [70, 71]);
        assert_eq!(found(&|k, x| if k >= 70 { x + 5.0 } else { x }), [70]);
        assert_eq!(found(&|k, x| if k < 63 { 0.0 } else { x }), [0; 0]);
        assert_eq!(found(&|_, x| x.round()), [0; 0]);
    }
}
