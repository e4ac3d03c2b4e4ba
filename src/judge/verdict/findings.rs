//! A verdict, and the findings that it is made of.

use serde::Serialize;

/// How far to trust a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Level {
    /// A careful engineer would try it on the bench.
    Good,
    /// It may well work, but something speaks against it.
    Caution,
    /// Do not apply it.
    Bad,
}

/// The judgement on running a control law on the bench that was logged.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// How far to trust it.
    pub level: Level,
    /// The judgement, its causes and their remedies.
    pub message: String,
}

/// What speaks against a loop, worst first.
#[derive(Default)]
pub(super) struct Findings(Vec<(Level, String)>);

impl Findings {
    pub fn add(&mut self, level: Level, text: impl Into<String>) {
        let place = self.0.partition_point(|(other, _)| *other >= level);
        self.0.insert(place, (level, text.into()));
    }

    pub fn level(&self) -> Level {
        self.0.first().map_or(Level::Good, |finding| finding.0)
    }

    /// `what` is "gain" or "controller".
    pub fn verdict(self, what: &str, closing: &str) -> Verdict {
        /// More would not be read. Every flaw is among the warnings too.
        const SHOWN: usize = 3;
        let level = self.level();
        let headline = match level {
            Level::Good => format!("This {what} is fit to try on the bench."),
            Level::Caution => format!("Be careful with this {what}."),
            Level::Bad => format!("Do not apply this {what}."),
        };
        let texts = self.0.iter().take(SHOWN).map(|finding| finding.1.as_str());
        let parts: Vec<_> = [headline.as_str()].into_iter().chain(texts).chain([closing]).collect();
        Verdict { level, message: parts.join(" ").trim_end().to_owned() }
    }
}
