//! Holds a sample of logs to the rates that the docs claim.
//!
//! If each of n independent logs succeeds with the claimed chance p, the successes are Binomial(n, p). The bound is
//! that distribution's 1% quantile, so a claim that is only just true fails on about 1 sample in 100. The runs of one
//! log tend to fail together, so n counts logs, and a log scores the share of its runs that succeed.
//!
//! A small sample notices only a large loss. The last column is the true rate that fails 9 samples in 10:
//!
//! | Claim | Logs | Bound | Notices |
//! |---|---|---|---|
//! | 99% | 78 | 75 | 92% |
//! | 94% | 84 | 73 | 81% |
//! | 95% | 64 | 56 | 80% |
//! | 97% | 6 | 4 | 33% |
//! | 50% | 84 | 31 | 30% |
//!
//! A claim that something never happens has no allowance. `examples/population.rs` measures the rates on larger samples.

/// The most often that a true claim may fail.
const FALSE_ALARMS: f64 = 0.01;

/// The largest count that Binomial(logs, rate) falls short of with a chance of at most [`FALSE_ALARMS`].
fn bound(rate: f64, logs: usize) -> usize {
    let (mut failures, mut chance) = (0, rate.powi(logs as i32));
    let mut covered = chance;
    while covered < 1.0 - FALSE_ALARMS {
        chance *= (logs - failures) as f64 / (failures + 1) as f64 * (1.0 - rate) / rate;
        (failures, covered) = (failures + 1, covered + chance);
    }
    logs - failures
}

/// Collects the claims that fail, so that one run of a test shows them all.
pub struct Claims<'a, Run> {
    logs: &'a [Vec<Run>],
    story: fn(&Run) -> &str,
    faults: Vec<String>,
}

impl<'a, Run> Claims<'a, Run> {
    /// `logs` holds the runs of each log, and `story` describes a run.
    pub fn on(logs: &'a [Vec<Run>], story: fn(&Run) -> &str) -> Self {
        Self { logs, story, faults: Vec::new() }
    }

    pub fn never(&mut self, what: &str, happens: impl Fn(&Run) -> bool) {
        let stories = self.stories(happens);
        if !stories.is_empty() {
            self.faults.push(format!("{what}:{stories}"));
        }
    }

    /// `succeeds` gives `None` for a run that the claim is not about.
    pub fn share(&mut self, what: &str, rate: f64, succeeds: impl Fn(&Run) -> Option<bool>) {
        let score = |runs: &Vec<Run>| {
            let outcomes: Vec<_> = runs.iter().filter_map(&succeeds).collect();
            (!outcomes.is_empty()).then(|| crate::support::share(outcomes.into_iter()))
        };
        let scores: Vec<_> = self.logs.iter().filter_map(score).collect();
        assert!(!scores.is_empty(), "{what}: the sample has no such run");
        let (total, logs) = (scores.iter().sum::<f64>(), scores.len());
        let least = bound(rate, logs);
        let summary = format!("{what}: {total} of {logs} logs, and a rate of {rate} needs {least}.");
        println!("{summary}");
        if total < least as f64 {
            self.faults.push(summary + &self.stories(|run| succeeds(run) == Some(false)));
        }
    }

    pub fn assert_all_hold(self) {
        assert!(self.faults.is_empty(), "{}", self.faults.join("\n"));
    }

    fn stories(&self, among: impl Fn(&Run) -> bool) -> String {
        let runs = self.logs.iter().flatten().filter(|run| among(run));
        runs.flat_map(|run| ["\n  ", (self.story)(run)]).collect()
    }
}

#[test]
fn the_bounds_are_binomial_quantiles() {
    // SciPy's binom.ppf(0.01, 24, p).
    assert_eq!([0.99, 0.92, 0.5].map(|rate| bound(rate, 24)), [22, 18, 6]);
}
