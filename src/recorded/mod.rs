//! Learning from a user's own log: file → samples → learner.

mod notes;
mod result;

pub use result::{LogResult, LogSummary, LogTraces, OperatingPoint};

use crate::error::{Error, Result, WarningCode};
use crate::formats::Log;
use crate::learn::{Demand, Method, Options, check_dimensions, learn};
use crate::prepare::clock::evenness;
use crate::prepare::open::open;
use crate::prepare::signals::Signal;
use crate::prepare::{choices, clock, jumps};
use crate::samples::{Names, Recording, Shape, Source, Trajectory, first_few};
use crate::settings::{Hold, LogOptions, check_numbers, read_learner, write_learner};

/// The share of the progress bar that reading takes.
const READING: f64 = 0.6;

/// Learns a gain from a recorded log: delimited text in any common dialect and encoding.
///
/// ```
/// use offline_lqr::{Config, LogOptions, learn_from_data, simulate};
///
/// let log = simulate(&Config::new().episodes(5).seed(1))?;
/// let result = learn_from_data(&log, &LogOptions::new().q(30.0).seed(1))?;
/// assert!(result.learned.confidence.is_some_and(|confidence| confidence.p_stable > 0.95));
/// # Ok::<(), offline_lqr::Error>(())
/// ```
///
/// # Errors
///
/// If the log cannot be read without guessing, does not suit the method, or is past a limit.
pub fn learn_from_data(log: impl AsRef<[u8]>, options: &LogOptions) -> Result<LogResult> {
    learn_from_files(&[log], options)
}

/// As [`learn_from_data`], from several files that each hold one episode or more.
///
/// # Errors
///
/// As for that function, and if the files' columns differ.
pub fn learn_from_files(files: &[impl AsRef<[u8]>], options: &LogOptions) -> Result<LogResult> {
    learn_with_progress(&files.iter().map(AsRef::as_ref).collect::<Vec<_>>(), options, &mut |_| {})
}

pub(crate) fn learn_with_progress(
    files: &[&[u8]],
    given: &LogOptions,
    progress: &mut dyn FnMut(f64),
) -> Result<LogResult> {
    let mut given = given.clone().or(LogOptions::new().resamples(200));
    check_numbers(&mut given)?;
    let (mut log, reading) = open(files, &given, &mut |done| progress(READING * done))?;
    let mut options = read_options(&log, &given)?;
    let mut shape = first_shape(&log, options.method)?;
    let (n, inputs) = (shape.states, shape.states..shape.states + shape.inputs);
    let rollouts = first_few(&log.episodes)
        .iter()
        .map(|episode| Trajectory::thinned(&shape, &episode.times, &episode.channels))
        .collect();

    let jumps = jumps::remove_jumps(&mut log.episodes, n);
    log.warnings.extend(notes::jumps_removed(&jumps, &log.state_names));
    let mut gaps: usize = log.episodes.iter_mut().map(|episode| clock::break_gaps(episode, &[])).sum();
    let means = settle_shape(&mut log, &mut shape, &given, &options)?;
    let held: Vec<_> = (0..shape.channels()).filter(|&channel| shape.is_held(channel)).collect();
    gaps += log.episodes.iter_mut().map(|episode| clock::break_gaps(episode, &held)).sum::<usize>();

    let signals: Vec<_> = (0..inputs.end).map(|channel| Signal::new(&log.episodes, channel)).collect();
    let even = evenness(&log.episodes, shape.step);
    let mut recording = Recording { episodes: &log.episodes, even: &even, shape, centre: &means };
    options.offset = given.offset.unwrap_or_else(|| choices::offset(recording, &signals));
    if !options.offset {
        recording.centre = &[];
    }

    let (mut done, total) = (0, recording.total_windows());
    let mut outcome = learn(&mut recording, &options, &mut |chunk| {
        done += chunk.windows;
        progress(READING + (1.0 - READING) * done as f64 / total as f64);
    });
    let operating_point = outcome
        .model
        .as_ref()
        .filter(|_| options.offset)
        .and_then(|model| OperatingPoint::new(model, &signals));
    let notes = notes::warnings(options.method, &recording, &signals[n..], gaps, &outcome);
    let offset_found = operating_point.as_ref().map(|_| notes::offset_found());
    // With no gain, there is none for the hold to spoil.
    log.warnings.retain(|warning| outcome.learned.k.is_some() || !warning.is(WarningCode::HoldUnclear));
    outcome.learned.warnings.extend(log.warnings.into_iter().chain(notes).chain(offset_found));
    Ok(LogResult {
        config: write_learner(&options)
            .window(shape.step * shape.steps as f64)
            .input_held(Hold::of(inputs.map(|channel| shape.is_held(channel)).collect()))
            .or(reading),
        names: Names { states: log.state_names, inputs: log.input_names },
        data: LogSummary {
            rows: log.rows,
            episodes: log.episodes.len(),
            step: shape.step,
            windows: outcome.windows,
            dropped_windows: outcome.dropped_windows,
        },
        learned: outcome.learned,
        operating_point,
        traces: LogTraces { rollouts },
    })
}

fn read_options(log: &Log, given: &LogOptions) -> Result<Options> {
    let (n, m) = (log.state_names.len(), log.input_names.len());
    let disturbances = if given.method.is_some_and(|method| method.suitability().needs_disturbance) {
        log.disturbances
    } else {
        0
    };
    check_dimensions([n, m, disturbances], ["columns"; 3])?;
    read_learner(given, n, m)
}

/// The shape before the window and the holds are known.
fn first_shape(log: &Log, method: Method) -> Result<Shape> {
    let longest = log
        .episodes
        .iter()
        .map(|episode| &episode.times)
        .max_by_key(|times| times.len())
        .filter(|times| times.len() > 1);
    let too_short = || {
        Error::data(
            "No episode has two samples, so nothing changes in this log. Check which columns hold the \
             time and the episode.",
        )
    };
    Ok(Shape {
        states: log.state_names.len(),
        inputs: log.input_names.len(),
        disturbances: if method.suitability().needs_disturbance { log.disturbances } else { 0 },
        steps: 1,
        step: clock::log_step(longest.ok_or_else(too_short)?),
        held: 0,
        midpoints: false,
    })
}

/// Settles the window and the holds, checks the limits, and returns the means of the states and inputs.
fn settle_shape(log: &mut Log, shape: &mut Shape, given: &LogOptions, options: &Options) -> Result<Vec<f64>> {
    let signals: Vec<_> = (0..shape.channels()).map(|channel| Signal::new(&log.episodes, channel)).collect();
    let (known, disturbances) = signals.split_at(shape.states + shape.inputs);
    let longest = log.episodes.iter().map(|episode| episode.times.len()).max().unwrap_or(1) - 1;
    *shape = shape.holding(known.len(), disturbances.iter().map(Signal::looks_held));
    shape.steps = match given.window {
        Some(window) => choices::given_steps(window, shape.step, longest)?,
        None => choices::steps(shape, &signals, longest, options.method),
    };

    let means: Vec<_> = known.iter().map(|signal| signal.mean).collect();
    let recording = Recording {
        episodes: &log.episodes,
        even: &evenness(&log.episodes, shape.step),
        shape: *shape,
        centre: &means,
    };
    notes::check_method(options.method, &recording)?;
    let total = recording.total_windows() as f64;
    Demand::learning(
        shape,
        log.episodes.len(),
        recording.longest_episode(),
        total,
        options,
        ("window", "the log's length, or lengthen window"),
    )
    .check()?;
    let (held, doubt) = match &given.input_held {
        Some(given) => (given.read(shape.inputs)?, None),
        None => choices::input_held(recording, &known[shape.states..], &options.cost),
    };
    *shape = shape.holding(shape.states, held);
    log.warnings.extend(doubt);
    Ok(means)
}
