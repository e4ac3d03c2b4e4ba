//! Sorts one file's samples into episodes, by their labels and by time that starts again.

use std::collections::BTreeMap;

use super::cell::{is_missing, number};
use super::time::Instant;
use super::{Log, fault};
use crate::error::{Error, Result, Warning, WarningCode};
use crate::samples::Episode;

/// Short cells make many numbers of few bytes, so the size of the files does not bound memory.
const MAX_VALUES: usize = 50_000_000;
const MAX_SERIES: usize = 2_000_000;

/// The episode that a label's next row would continue.
#[derive(Clone, Copy)]
struct Open {
    index: usize,
    start: Instant,
}

/// How often something happened, and where first.
#[derive(Default)]
struct Tally {
    count: usize,
    line: usize,
}

impl Tally {
    fn add(&mut self, line: usize) {
        if self.count == 0 {
            self.line = line;
        }
        self.count += 1;
    }

    fn warning(&self, code: WarningCode, what: &str, outcome: &str) -> Option<Warning> {
        let Self { count, line } = self;
        let rows = match count {
            0 => return None,
            1 => format!("Line {line}"),
            _ => format!("Each of {count} rows, the first on line {line},"),
        };
        Some(Warning::new(code, format!("{rows} {what}. {outcome}")))
    }
}

pub(super) struct Episodes<'a> {
    /// How many of the time column's unit make a second.
    pub per_second: f64,
    log: &'a mut Log,
    /// This file's first episode in `log`.
    first: usize,
    /// The time of the first row of each of this file's episodes.
    origins: Vec<Instant>,
    channels: usize,
    label: String,
    /// How many rows in a run have carried `label`.
    labelled: usize,
    open: Option<Open>,
    /// The episodes of other labels, since their rows may be interleaved.
    parked: BTreeMap<String, Open>,
    /// A row could not be placed since the last that was.
    hole: bool,
    steps: usize,
    restarts: Tally,
    slips: Tally,
    repeats: Tally,
    unplaced: Tally,
}

impl<'a> Episodes<'a> {
    pub fn new(log: &'a mut Log, channels: usize) -> Self {
        Self {
            per_second: 1.0,
            first: log.episodes.len(),
            origins: Vec::new(),
            log,
            channels,
            label: String::new(),
            labelled: 0,
            open: None,
            parked: BTreeMap::new(),
            hole: false,
            steps: 0,
            restarts: Tally::default(),
            slips: Tally::default(),
            repeats: Tally::default(),
            unplaced: Tally::default(),
        }
    }

    pub fn push(
        &mut self,
        line: usize,
        label: Option<&str>,
        time: Option<Instant>,
        values: &[f64],
    ) -> Result<()> {
        self.log.rows += 1;
        if self.log.rows * (self.channels + 1) > MAX_VALUES {
            return Err(too_large(line, MAX_VALUES, "numbers"));
        }
        let placed = label.is_none_or(|label| self.select(label));
        let Some(time) = time.filter(|_| placed) else {
            self.unplaced.add(line);
            self.hole = true;
            return Ok(());
        };
        let hole = std::mem::take(&mut self.hole);
        let Some(open) = self.open else {
            return self.begin(line, time, values);
        };
        let episode = &mut self.log.episodes[open.index];
        let before = episode.times[episode.times.len() - 1];
        let now = time.since(open.start) / self.per_second;
        if !now.is_finite() {
            return Err(fault(line, "the time is too far from the episode's first. Correct it."));
        }
        if now > before {
            // A sample of NaNs drops the windows that touch the row, as any empty cell does.
            let middle = before.midpoint(now);
            if hole && before < middle && middle < now {
                episode.push(middle, std::iter::repeat(f64::NAN));
            }
            episode.push(now, values.iter().copied());
            self.steps += 1;
        } else if now < before {
            self.restarts.add(line);
            if now > before / 2.0 {
                self.slips.add(line);
            }
            self.begin(line, time, values)?;
        } else if episode.ends_with(values) {
            self.repeats.add(line);
        } else {
            let cause = "the time is that of the sample before, but the values differ. Write time \
                         with more digits, or label each episode in a column named episode.";
            return Err(fault(line, cause));
        }
        Ok(())
    }

    /// Turns to the episode with this label. Returns false if the row's episode is unknown.
    fn select(&mut self, label: &str) -> bool {
        if is_missing(label) {
            // Merged cells leave a label on its first row only.
            return self.labelled <= 1;
        }
        if label != self.label {
            // `2` and `2.0` are one label.
            let key = |label: &str| match number(label) {
                Some(value) if value.fract() == 0.0 && value.abs() < 1e15 => (value as i64).to_string(),
                _ => label.to_owned(),
            };
            if let Some(open) = self.open {
                self.parked.insert(key(&self.label), open);
            }
            self.open = self.parked.get(&key(label)).copied();
            label.clone_into(&mut self.label);
            self.labelled = 0;
        }
        self.labelled += 1;
        true
    }

    fn begin(&mut self, line: usize, start: Instant, values: &[f64]) -> Result<()> {
        let index = self.log.episodes.len();
        let most = MAX_SERIES / (self.channels + 1);
        if index >= most {
            return Err(self.disorder().unwrap_or_else(|| too_large(line, most, "episodes")));
        }
        let channels = values.iter().map(|&value| vec![value]).collect();
        self.log.episodes.push(Episode { times: vec![0.0], channels });
        self.origins.push(start);
        self.open = Some(Open { index, start });
        Ok(())
    }

    /// Time that falls on a third of the rows is not starting new episodes.
    fn disorder(&self) -> Option<Error> {
        let Tally { count, line } = self.restarts;
        (2 * count > self.steps).then(|| {
            let cause = format!(
                "time goes back here, and on {count} of {} rows in all. Sort the rows by time, \
                 oldest first, or check which column is the time.",
                count + self.steps + 1
            );
            fault(line, &cause)
        })
    }

    /// A channel for which this file has no value.
    pub fn empty_channel(&self) -> Option<usize> {
        let episodes = &self.log.episodes[self.first..];
        (0..self.channels).find(|&i| episodes.iter().flat_map(|e| &e.channels[i]).all(|v| v.is_nan()))
    }

    /// `header` is the line to blame for a fault of the whole file.
    pub fn finish(mut self, header: usize, unit_assumed: bool) -> Result<Vec<Warning>> {
        if let Some(error) = self.disorder() {
            return Err(error);
        }
        if self.steps == 0 {
            let cause = "no episode has more than one sample. Record more, or check which columns \
                         are the time and the episode.";
            return Err(fault(header, cause));
        }
        self.place();
        let warnings = [
            self.doubtful_unit().filter(|_| unit_assumed),
            self.unplaced.warning(
                WarningCode::MissingTime,
                "lacks its time or episode",
                "It counts as a gap.",
            ),
            self.repeats.warning(WarningCode::RepeatedRows, "repeats the row before", "It was left out."),
            self.slips.warning(
                WarningCode::TimeGoesBack,
                "goes back in time, but not to the start",
                "It begins a new episode; if it should not, sort the rows or correct the clock.",
            ),
        ];
        Ok(warnings.into_iter().flatten().collect())
    }

    /// Puts this file's episodes on the log's clock: as far apart as their times say, but never overlapping.
    fn place(&mut self) {
        let Log { episodes, starts, .. } = &mut *self.log;
        for i in self.first..episodes.len() {
            let Some(before) = i.checked_sub(1) else {
                starts.push(0.0);
                continue;
            };
            let times = &episodes[before].times;
            let span = times[times.len() - 1];
            let origin = |episode: usize| self.origins[episode - self.first];
            let stated = (i > self.first).then(|| origin(i).since(origin(before)) / self.per_second);
            let next = span + span / (times.len() - 1).max(1) as f64;
            starts.push(starts[before] + stated.filter(|&gap| gap > span && gap.is_finite()).unwrap_or(next));
        }
    }

    /// Long steps suggest a counter or milliseconds; tiny ones near 45,000, a spreadsheet's days.
    fn doubtful_unit(&self) -> Option<Warning> {
        let episodes = &self.log.episodes[self.first..];
        let span: f64 = episodes.iter().filter_map(|episode| episode.times.last()).sum();
        let step = span / self.steps as f64;
        let is_date = (3e4..8e4).contains(&self.open?.start.value()) && step < 1e-4;
        let step = if is_date { format!("{step:.1e}") } else { format!("{step:.1}") };
        let message = format!(
            "Time has no stated unit and was read as seconds, which puts samples {step} s apart. \
             If that is wrong, put the unit in the column's name, as in time_ms."
        );
        (is_date || span >= self.steps as f64).then(|| Warning::new(WarningCode::TimeUnit, message))
    }
}

fn too_large(line: usize, limit: usize, what: &str) -> Error {
    let message = format!("Line {line}: the log has more than {limit} {what}. Use a part of it.");
    Error::too_large("log", message).at_line(line)
}
