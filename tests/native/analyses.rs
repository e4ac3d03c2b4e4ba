//! Fits each distinct log once, for a test that cannot tell ahead which of its logs will be the same.

use offline_lqr::{Error, InternalAnalysis, LogOptions, LogResult};

#[derive(Default)]
pub struct Analyses(Vec<(String, InternalAnalysis)>);

impl Analyses {
    /// As `learn_from_data`. A log's options may differ between calls only as [`InternalAnalysis::learn`] allows.
    pub fn learn(&mut self, log: &str, options: &LogOptions) -> Result<LogResult, Error> {
        if let Some((_, analysis)) = self.0.iter().find(|(known, _)| known == log) {
            return analysis.learn(options);
        }
        self.0.push((log.to_owned(), InternalAnalysis::new(log, options)?));
        self.learn(log, options)
    }
}
