//! An oracle whose episodes are simulated once, however many runs learn from them.
//!
//! An episode depends on the seed and on its own number, and not on how many there are. So a run of 400
//! episodes begins with those of a run of 100, and every method sees the same ones.

use std::ops::Range;

use super::Plan;
use crate::oracle::{Design, Oracle};
use crate::samples::{Chunk, Interleaved, Shape, Source};

/// The most samples that are kept, which is 24 MB. Later episodes are simulated each time.
const CAPACITY: usize = 3_000_000;

/// The first episodes of one experiment.
#[derive(Default)]
pub(super) struct EpisodeCache {
    /// The design with no episodes, and how many disturbances are recorded.
    experiment: Option<(Design, usize)>,
    /// The samples of each episode's chunks, end to end. Empty until it is played.
    episodes: Vec<Vec<f64>>,
}

pub(super) struct Replay<'a> {
    oracle: Oracle<'a>,
    episodes: &'a mut Vec<Vec<f64>>,
}

impl EpisodeCache {
    /// The plan's oracle. What is kept of another experiment is dropped.
    pub fn source<'a>(&'a mut self, plan: &'a Plan) -> Replay<'a> {
        let oracle = plan.oracle();
        let shape = oracle.shape();
        let experiment = Some((Design { episodes: 0, ..plan.design.clone() }, shape.disturbances));
        if self.experiment != experiment {
            *self = Self { experiment, episodes: Vec::new() };
        }
        // Every chunk takes the room of the longest, with a sample before it and two after.
        let windows = plan.design.windows;
        let stride = shape.chunk_windows().min(windows) * shape.steps + 3;
        let chunks = windows.div_ceil(shape.chunk_windows());
        let kept = (CAPACITY / (shape.width() * stride) / chunks).min(plan.design.episodes);
        self.episodes.resize(kept.max(self.episodes.len()), Vec::new());
        Replay { oracle, episodes: &mut self.episodes }
    }
}

impl Source for Replay<'_> {
    fn shape(&self) -> Shape {
        self.oracle.shape()
    }

    fn episodes(&self) -> usize {
        self.oracle.episodes()
    }

    fn windows(&self, episode: usize) -> usize {
        self.oracle.windows(episode)
    }

    fn has_gaps(&self) -> bool {
        self.oracle.has_gaps()
    }

    fn play(&mut self, episode: usize, sink: &mut dyn FnMut(&Chunk)) {
        let (shape, windows) = (self.shape(), self.windows(episode));
        let Some(kept) = self.episodes.get_mut(episode) else { return self.oracle.play(episode, sink) };
        if kept.is_empty() {
            self.oracle.play(episode, &mut |chunk| kept.extend_from_slice(chunk.samples));
        }
        let size = kept.len() / shape.chunks(windows).count();
        for (samples, (first_window, windows)) in kept.chunks_exact(size).zip(shape.chunks(windows)) {
            sink(&Chunk {
                episode,
                first_window,
                windows,
                samples,
                stride: size / shape.width(),
                times: None,
            });
        }
    }

    // Interleaved episodes cost little, and which of them share a batch depends on how many there are.
    fn plays_interleaved(&self) -> bool {
        self.oracle.plays_interleaved()
    }

    fn play_interleaved(&mut self, episodes: Range<usize>, sink: &mut dyn FnMut(&Interleaved)) {
        self.oracle.play_interleaved(episodes, sink);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::{Method, learn};
    use crate::settings::Config;

    fn plan(preset: &str, method: Method, episodes: u32, seed: u32) -> Plan {
        Plan::new(&Config::new().preset(preset).method(method).episodes(episodes).resamples(0).seed(seed))
            .unwrap()
    }

    #[test]
    fn a_shared_run_is_the_run_alone_to_the_last_bit() {
        let mut cache = EpisodeCache::default();
        for (preset, seed) in [("paper", 1), ("paper", 2), ("state_noise", 2), ("cart_pole", 2)] {
            for method in [Method::Episodic, Method::Instrumented, Method::Measured, Method::Identified] {
                for episodes in [9, 30, 2] {
                    let plan = plan(preset, method, episodes, seed);
                    let shared = learn(&mut cache.source(&plan), &plan.options).learned;
                    assert_eq!(shared.k, learn(&mut plan.oracle(), &plan.options).learned.k);
                }
            }
        }
    }

    #[test]
    fn long_episodes_are_kept_within_the_capacity_and_for_the_next_run() {
        let config = Config::new().windows(2500).resamples(0).seed(1).method(Method::Identified);
        let [long, short] = [16, 2].map(|episodes| Plan::new(&config.clone().episodes(episodes)).unwrap());
        let mut cache = EpisodeCache::default();
        let shared = learn(&mut cache.source(&long), &long.options).learned;
        assert_eq!(shared.k, learn(&mut long.oracle(), &long.options).learned.k);
        cache.source(&short);
        assert!((CAPACITY / 2..=CAPACITY).contains(&cache.episodes.iter().map(Vec::len).sum()));
    }
}
