//! A rig's log becomes a gain, a controller and a verdict on each.
//!
//! The steps run one way, and each takes what the ones before it gave. [`analyse`] runs those that do not depend on
//! the cost, and [`synthesise`] the rest, so a change of weights neither reads nor fits again.
//!
//! | Step | Gives |
//! |---|---|
//! | [`read`] | The samples in the files |
//! | [`prepare`] | The samples that can be used |
//! | [`identify`] | A discrete-time model, the plausible plants, and when the inputs act |
//! | [`gain`] | K, by the methods in [`crate::learn`] |
//! | [`design`] | An LQG controller, and each loop's stability and margins |
//! | [`verdict`] | How far to trust each loop |
//! | [`report`] | The [`LogResult`] |
//! | [`export`] | Source code, on request |

mod algebra;
mod budget;
mod design;
pub(crate) mod export;
mod gain;
mod identify;
pub(crate) mod options;
pub(crate) mod prepare;
pub(crate) mod read;
mod report;
mod reuse;
mod series;
mod thresholds;
mod verdict;

pub use design::{Band, Bode, LoopBode, Margins, Response, Responses, Step, Steps};
pub use export::{Export, Language, export_code};
pub use identify::Prediction;
pub use report::{
    Controller, ControllerPoint, Fit, IdentifiedPlant, LinearModel, LogResult, LogSummary, LogTraces,
    OperatingPoint, RateFilter,
};
pub use reuse::InternalAnalysis;
pub use verdict::{Level, NextProbe, Reason, Verdict};

use crate::error::Result;
use crate::settings::{LogOptions, check_numbers};
use design::Specification;
use gain::LearnerData;
use identify::Identification;
use prepare::clean::Cleaned;
use read::Log;
use report::Predictions;

/// Learns a gain from a recorded log, judges it, and designs a digital controller.
///
/// ```
/// use offline_lqr::{Config, Level, LogOptions, learn_from_data, simulate};
///
/// let log = simulate(&Config::new().episodes(5).max_frequency(100.0).seed(1))?;
/// let result = learn_from_data(&log, &LogOptions::new().q(30.0).seed(1))?;
/// assert!(result.learned.confidence.is_some_and(|confidence| confidence.p_stable > 0.95));
/// assert_eq!(result.verdict.level, Level::Good);
/// # Ok::<(), offline_lqr::Error>(())
/// ```
///
/// # Errors
///
/// If the log cannot be read without guessing, does not suit the method, or is past a limit.
pub fn learn_from_data(log: impl AsRef<[u8]>, options: &LogOptions) -> Result<LogResult> {
    learn_from_files(&[log], options)
}

/// As [`learn_from_data`], from several files that each hold one episode or more, or some of the signals.
///
/// # Errors
///
/// As for that function, and if the files' columns differ and they cannot be joined by time.
pub fn learn_from_files(files: &[impl AsRef<[u8]>], options: &LogOptions) -> Result<LogResult> {
    check_numbers(&mut options.clone())?;
    let files: Vec<_> = files.iter().map(AsRef::as_ref).collect();
    let (log, reading) = prepare::open::open(&files, options, &mut |_| {})?;
    synthesise(&analyse(log, reading, options, &mut |_| {})?, options, &mut |_| {})
}

/// All that is known of a log before there is a cost.
pub(crate) struct Analysis {
    /// Its episodes have moved to `data`.
    pub cleaned: Cleaned,
    identification: Identification,
    pub data: LearnerData,
    predictions: Predictions,
}

#[cfg(target_arch = "wasm32")]
impl Analysis {
    /// The first of these signals that constant inputs can hold at any set-points together.
    pub fn integrable(&self, candidates: &[String]) -> Vec<String> {
        let Identification { identified, signal_names, .. } = &self.identification;
        let plants = identified.as_ref().and_then(|model| design::PlantSet::new(model, model.step));
        let mut held = Vec::new();
        for signal in (0..signal_names.len()).filter(|&signal| candidates.contains(&signal_names[signal])) {
            let with_it = [&held[..], &[signal]].concat();
            if plants.as_ref().is_some_and(|plants| design::SetPoints::new(plants, &with_it).is_some()) {
                held = with_it;
            }
        }
        held.into_iter().map(|signal| signal_names[signal].clone()).collect()
    }
}

/// `log` and `reading` are as [`prepare::open::open`] gave them. `progress` gets the share that is done.
pub(crate) fn analyse(
    log: Log,
    reading: LogOptions,
    given: &LogOptions,
    progress: &mut dyn FnMut(f64),
) -> Result<Analysis> {
    let mut cleaned = prepare::clean::clean(log, reading, given)?;
    let (identification, timings) = identify::identify_log(&mut cleaned, given, progress)?;
    let episodes = std::mem::take(&mut cleaned.log.episodes);
    let data = gain::learner_data(episodes, &cleaned, &identification, timings, given.offset)?;
    let predictions = report::predict(&identification, &data, &cleaned.log.starts).unwrap_or_default();
    Ok(Analysis { cleaned, identification, data, predictions })
}

/// Reads the learner's settings, `window`, `period` and `integral`. The other options must be those that
/// [`analyse`] was given.
pub(crate) fn synthesise(
    Analysis { cleaned, identification, data, predictions }: &Analysis,
    given: &LogOptions,
    progress: &mut dyn FnMut(f64),
) -> Result<LogResult> {
    let mut given = given.clone().or(LogOptions::new().resamples(200));
    check_numbers(&mut given)?;
    let specification = Specification::read(&given, cleaned, identification)?;
    let gain = gain::learn(data, identification, &given, progress)?;
    let loops = design::close_loops(identification, specification, &gain.options.cost, gain.k.as_ref())?;
    let verdicts = verdict::judge(cleaned, identification, predictions.identified_fit(), &gain, &loops);
    Ok(report::assemble(cleaned, identification, data, predictions, gain, &loops, verdicts))
}
