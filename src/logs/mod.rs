//! A log's run: read, prepare, identify, learn, design, judge.

mod design;
pub(crate) mod export;
mod gain;
mod identification;
mod identify;
mod judging;
pub(crate) mod prepare;
mod prepared;
pub(crate) mod read;
mod report;
mod series;
mod thresholds;
mod timing;
mod verdict;

pub use design::{Band, Bode, LoopBode, Margins, Response, Responses, Step, Steps};
pub use export::{Export, Language, export_code};
pub use identify::Prediction;
pub(crate) use prepared::Prepared;
pub use report::result::{
    Controller, ControllerPoint, Fit, IdentifiedPlant, LinearModel, LogResult, LogSummary, LogTraces,
    OperatingPoint, RateFilter,
};
pub use verdict::{Level, NextProbe, Reason, Verdict};

use crate::error::Result;
use crate::logs::prepare::open::open;
use crate::numerics::linalg::to_rows;
use crate::samples::{Column, Names};
use crate::settings::{Hold, LogOptions, check_numbers, write_learner};
use design::Bench;
use gain::Learning;
use gain::notes;
use judging::Judgement;
use report::controller::design;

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
        let point = self.equilibrium(learning.outcome.model.as_ref());
        let mut warnings = self.warnings();
        notes::settle_colour(&mut warnings, &learning);
        let case = self.case(period, learning.state_noise, &warnings);
        let bench = case.log.and_then(|log| Bench::new(log, period));
        let bench = bench.as_ref();
        let designed = bench.map_or(Ok(None), |bench| design(bench, &learning.options.cost, &integrated))?;
        let designed = designed.as_ref();
        let controller = bench.zip(designed).map(|(bench, designed)| {
            self.report(bench, designed, case.of_controller(designed), &integrated, point.as_ref())
        });
        let level = controller.as_ref().map(|controller| controller.verdict.level);
        let Judgement { verdict, law, margins, rate_filter } = self.judge(&case, bench, &mut learning, level);
        let next_probe = designed
            .zip(controller.as_ref())
            .and_then(|(designed, own)| case.next_probe(designed, &own.verdict));

        let model = learning.model().map(|(a, b)| LinearModel { a: to_rows(a), b: to_rows(b) });
        let config = self.config(&learning, period, &integrated);
        let Learning { outcome, indirect, .. } = learning;
        let (mut learned, step) = (outcome.learned, self.data.shape.step);
        learned.warnings.extend_from_slice(&warnings);
        learned.warnings.extend(notes::delay_found(
            &self.identification.timing.delays,
            step,
            &self.log.input_names,
        ));
        learned.warnings.extend(point.is_some().then(notes::offset_found));
        let (fit, prediction) = self.predictions.fits.get(usize::from(indirect.is_some())).cloned().unzip();
        let laws = [law.as_ref(), designed.map(|designed| &designed.servo.law)];
        let preferred_gain = law.as_ref().filter(|_| level.is_none_or(|level| verdict.level < level));
        Ok(LogResult {
            config,
            names: Names { states: self.log.state_names.clone(), inputs: self.log.input_names.clone() },
            data: LogSummary {
                rows: self.log.rows,
                episodes: self.log.episodes.len(),
                step,
                windows: outcome.windows,
                dropped_windows: outcome.dropped_windows,
            },
            learned,
            verdict,
            margins,
            model,
            plant: self.identification.identified.as_ref().and_then(IdentifiedPlant::new),
            next_probe,
            fit,
            controller,
            rate_filter,
            operating_point: point.map(|point| self.with_rates_at_zero(point)),
            traces: LogTraces {
                rollouts: self.rollouts.clone(),
                prediction: prediction.unwrap_or_default(),
                whole_run: self.predictions.whole_run.clone(),
                response: bench.and_then(|bench| bench.responses(laws)),
                steps: bench.and_then(|bench| bench.step_responses(&designed?.servo)),
                gain_steps: bench.and_then(|bench| bench.step_responses(&bench.gain_servo(preferred_gain?)?)),
                bode: bench.and_then(|bench| bench.bode(laws)),
            },
        })
    }

    /// The options that give this run again.
    fn config(
        &self,
        Learning { options, shape, .. }: &Learning,
        period: f64,
        integrated: &[usize],
    ) -> LogOptions {
        let (timing, names) = (&self.identification.timing, &self.identification.labels.signals);
        write_learner(options)
            .window(shape.step * shape.steps as f64)
            .input_held(Hold::of(timing.held.clone()))
            .with_input_delays(&timing.delays)
            .period(period)
            .integral(
                integrated.iter().map(|&signal| Column::from(names[signal].as_str())).collect::<Vec<_>>(),
            )
            .or(self.reading.clone())
    }
}
