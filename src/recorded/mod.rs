//! A log's run: read, prepare, identify, learn, design, judge.

mod fit;
mod identifying;
mod indirect;
mod judging;
mod learning;
mod notes;
mod operating_point;
mod prepared;
mod preparing;
mod progress;
mod result;
mod timing;

pub(crate) use prepared::Prepared;
pub use result::{
    Controller, ControllerPoint, Fit, IdentifiedPlant, LinearModel, LogResult, LogSummary, LogTraces,
    OperatingPoint, Prediction, RateFilter,
};

use crate::error::Result;
use crate::linalg::to_rows;
use crate::prepare::open::open;
use crate::samples::{Column, Names};
use crate::settings::{Hold, LogOptions, check_numbers, write_learner};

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
    let (log, reading) = open(&files.iter().map(AsRef::as_ref).collect::<Vec<_>>(), options, &mut |_| {})?;
    Prepared::new(log, reading, options, &mut |_| {})?.learn(options, &mut |_| {})
}

impl Prepared {
    /// Reads the learner's settings, `window`, `period` and `integral`. The other options must be those
    /// that the log was prepared with.
    pub fn learn(&self, given: &LogOptions, progress: &mut dyn FnMut(f64)) -> Result<LogResult> {
        let mut given = given.clone().or(LogOptions::new().resamples(200));
        check_numbers(&mut given)?;
        let period = self.period(given.period)?;
        let integrated = self.integrated(given.integral.as_deref().unwrap_or_default())?;

        let mut learning = self.learn_gain(&given, progress)?;
        let mut operating_point = self.equilibrium(learning.outcome.model.as_ref());
        let judgement = self.judge(&mut learning, period, &integrated, operating_point.as_ref())?;

        let model = learning.model().map(|(a, b)| LinearModel { a: to_rows(a), b: to_rows(b) });
        let learning::Learning { options, shape, outcome, is_indirect, .. } = learning;
        let mut learned = outcome.learned;
        learned.warnings.extend(self.warnings());
        learned.warnings.extend(notes::delay_found(&self.timing.delays, shape.step, &self.log.input_names));
        if let Some(point) = &mut operating_point {
            point
                .x
                .iter_mut()
                .zip(&self.states)
                .filter(|(_, state)| state.is_rate)
                .for_each(|(x, _)| *x = 0.0);
            learned.warnings.push(notes::offset_found());
        }
        let (fit, prediction) = self.fits.get(usize::from(is_indirect)).cloned().unzip();
        let integral = integrated.iter().map(|&signal| Column::from(self.labels.signals[signal].as_str()));
        Ok(LogResult {
            config: write_learner(&options)
                .window(shape.step * shape.steps as f64)
                .input_held(Hold::of(self.timing.held.clone()))
                .with_input_delays(&self.timing.delays)
                .period(period)
                .integral(integral.collect::<Vec<_>>())
                .or(self.reading.clone()),
            names: Names { states: self.log.state_names.clone(), inputs: self.log.input_names.clone() },
            data: LogSummary {
                rows: self.log.rows,
                episodes: self.log.episodes.len(),
                step: shape.step,
                windows: outcome.windows,
                dropped_windows: outcome.dropped_windows,
            },
            learned,
            verdict: judgement.verdict,
            margins: judgement.margins,
            model,
            plant: self.identified.as_ref().and_then(IdentifiedPlant::new),
            next_probe: judgement.next_probe,
            fit,
            controller: judgement.controller,
            rate_filter: judgement.rate_filter,
            operating_point,
            traces: LogTraces {
                rollouts: self.rollouts.clone(),
                prediction: prediction.unwrap_or_default(),
                response: judgement.response,
                whole_run: self.whole_run.clone(),
                steps: judgement.steps,
                gain_steps: judgement.gain_steps,
                bode: judgement.bode,
            },
        })
    }
}
