//! Sorts the rows of one table into episodes. A new one begins at each new label, and wherever time goes
//! back.

use std::collections::BTreeMap;

use super::unit::{self, UnitlessTimes};
use super::{align, repeats};
use crate::error::{Error, ErrorCode, Result, Warning, WarningCode};
use crate::logs::read::cell::{is_missing, number};
use crate::logs::read::header::Header;
use crate::logs::read::log::{Log, MAX_VALUES};
use crate::logs::read::roles::{Roles, TimeSource};
use crate::logs::read::tally::LineTally;
use crate::logs::read::time::{Instant, StartTime, TimeFormat};
use crate::samples::Episode;

/// The most vectors in a log: one for each channel and one for the time, in each episode. Each costs an
/// allocation.
const MAX_SERIES: usize = 2_000_000;

/// An episode that further rows can continue.
#[derive(Clone, Copy)]
struct OpenEpisode {
    /// Its index in the log.
    index: usize,
    /// The time of its first row.
    start: Instant,
}

/// Appends the rows of one table to a log.
pub(in crate::logs::read) struct EpisodeBuilder<'a> {
    log: &'a mut Log,
    header: &'a Header,
    roles: &'a Roles,
    /// How many units of time make a second, if that is stated. An error here is raised only if the times
    /// turn out to be plain numbers, since timestamps need no unit.
    unit: Result<Option<f64>>,
    /// How many units of the time column make a second, as stated or else as assumed.
    per_second: f64,
    /// The format of the first time, which all must have.
    form: Option<TimeFormat>,
    /// The index in `log` of this table's first episode.
    first: usize,
    /// The time of the first row of each of this table's episodes.
    origins: Vec<Instant>,
    /// The current episode's label.
    label: String,
    /// How many rows have carried `label` since it last changed.
    rows_with_label: usize,
    open: Option<OpenEpisode>,
    /// The episodes of the other labels, which are kept open since their rows may be interleaved.
    other_episodes: BTreeMap<String, OpenEpisode>,
    /// A row has lacked its time or its label since the last sample.
    has_gap: bool,
    /// The rows that continued an episode.
    steps: usize,
    /// The rows at which time went back.
    restarts: LineTally,
    /// Those of the `restarts` that went back by less than half the episode, which suggests a faulty clock.
    partial_restarts: LineTally,
    /// The rows that repeat the row before.
    duplicates: LineTally,
    /// The rows that lack their time or their label.
    incomplete_rows: LineTally,
    /// For each episode in which rows have the same time but different values, the first such line.
    time_conflicts: BTreeMap<usize, usize>,
}

impl<'a> EpisodeBuilder<'a> {
    pub fn new(log: &'a mut Log, header: &'a Header, roles: &'a Roles, unit: Result<Option<f64>>) -> Self {
        Self {
            first: log.episodes.len(),
            log,
            header,
            roles,
            unit,
            per_second: 1.0,
            form: None,
            origins: Vec::new(),
            label: String::new(),
            rows_with_label: 0,
            open: None,
            other_episodes: BTreeMap::new(),
            has_gap: false,
            steps: 0,
            restarts: LineTally::default(),
            partial_restarts: LineTally::default(),
            duplicates: LineTally::default(),
            incomplete_rows: LineTally::default(),
            time_conflicts: BTreeMap::new(),
        }
    }

    /// Adds one row. `label` is `None` if there is no episode column. `time` is `None` if it is missing, or
    /// if the rows are a given step apart.
    pub fn push(
        &mut self,
        line: usize,
        label: Option<&str>,
        time: Option<Instant>,
        values: &[f64],
    ) -> Result<()> {
        self.log.rows += 1;
        if self.log.rows * (values.len() + 1) > MAX_VALUES {
            return Err(self.too_large(line, MAX_VALUES, "numbers"));
        }
        let placed = label.is_none_or(|label| self.select(label));
        let time = match (self.roles.clock, time) {
            (TimeSource::Step(step), _) => {
                let rows = self.open.map_or(0, |open| self.log.episodes[open.index].times.len());
                Instant::of_value((rows + usize::from(self.has_gap && rows > 0)) as f64 * step)
            }
            (_, Some(time)) if self.form != Some(time.form) => Some(self.first_time(line, time)?),
            _ => time,
        };
        let Some(time) = time.filter(|_| placed) else {
            self.incomplete_rows.add(line);
            self.has_gap = true;
            return Ok(());
        };
        let has_gap = std::mem::take(&mut self.has_gap);
        let Some(open) = self.open else {
            return self.begin(line, time, values);
        };
        let episode = &mut self.log.episodes[open.index];
        let last = episode.times.len() - 1;
        let (before, now) = (episode.times[last], time.since(open.start) / self.per_second);
        if !now.is_finite() {
            return Err(self
                .header
                .row_error(line, "the time is too far from the episode's first. Correct it."));
        }
        if now < before {
            self.restarts.add(line);
            if now > before / 2.0 {
                self.partial_restarts.add(line);
            }
            return self.begin(line, time, values);
        }
        if now > before {
            // A sample of NaNs stands for the rows that lacked a time, so that the windows across them are
            // dropped, as for any empty cell.
            let middle = before.midpoint(now);
            if has_gap && before < middle && middle < now {
                episode.push(middle, std::iter::repeat(f64::NAN));
            }
        } else if episode.ends_with(values) {
            self.duplicates.add(line);
        } else if episode.channels.iter().zip(values).all(|(old, new)| (old[last] + new).is_nan()) {
            // The two rows hold different signals of one sample, so they are merged. `max` picks the value
            // that is not NaN.
            episode.channels.iter_mut().zip(values).for_each(|(old, new)| old[last] = old[last].max(*new));
            return Ok(());
        } else {
            self.time_conflicts.entry(open.index).or_insert(line);
        }
        episode.push(now, values.iter().copied());
        self.steps += 1;
        Ok(())
    }

    /// Fixes the format and the unit of time from the first time. A second call means that the format has
    /// changed, which is an error.
    fn first_time(&mut self, line: usize, time: Instant) -> Result<Instant> {
        if self.form.replace(time.form).is_some() {
            let cause = "the time is not written like those above it. Use numbers throughout, or \
                         timestamps that all have a UTC offset or all have none.";
            return Err(self.header.row_error(line, cause));
        }
        if time.form == TimeFormat::Number {
            self.per_second = self.unit.clone()?.or(unit::of_unix_time(time.value())).unwrap_or(1.0);
        }
        Ok(time)
    }

    /// Switches to the episode with this label. Returns false if the row's episode is unknown.
    fn select(&mut self, label: &str) -> bool {
        if is_missing(label) {
            // A spreadsheet's merged cells leave a label on its first row only. If it was repeated on other
            // rows, this row is missing its label.
            return self.rows_with_label <= 1;
        }
        if label != self.label {
            // `2` and `2.0` are one label.
            let key = |label: &str| match number(label) {
                Some(value) if value.fract() == 0.0 && value.abs() < 1e15 => (value as i64).to_string(),
                _ => label.to_owned(),
            };
            if let Some(open) = self.open {
                self.other_episodes.insert(key(&self.label), open);
            }
            self.open = self.other_episodes.get(&key(label)).copied();
            label.clone_into(&mut self.label);
            self.rows_with_label = 0;
        }
        self.rows_with_label += 1;
        true
    }

    fn begin(&mut self, line: usize, start: Instant, values: &[f64]) -> Result<()> {
        let index = self.log.episodes.len();
        let most = MAX_SERIES / (values.len() + 1);
        if index >= most {
            return Err(self.unsorted_error().unwrap_or_else(|| self.too_large(line, most, "episodes")));
        }
        let channels = values.iter().map(|&value| vec![value]).collect();
        self.log.episodes.push(Episode { times: vec![0.0], channels });
        self.origins.push(start);
        self.open = Some(OpenEpisode { index, start });
        Ok(())
    }

    /// An error if time goes back on more than a third of the rows. Those are unsorted rows, and not new
    /// episodes.
    fn unsorted_error(&self) -> Option<Error> {
        let LineTally { count, line } = self.restarts;
        (2 * count > self.steps).then(|| {
            let cause = format!(
                "time goes back here, and on {count} of {} rows in all. Sort the rows by time, \
                 oldest first, or check which column is the time.",
                count + self.steps + 1
            );
            self.header.row_error(line, &cause)
        })
    }

    fn too_large(&self, line: usize, limit: usize, what: &str) -> Error {
        let cause = format!("the log has more than {limit} {what}. Use a part of it.");
        Error { code: ErrorCode::TooLarge, ..self.header.row_error(line, &cause).in_field("log") }
    }

    /// A column that has a role, but no value in any row of this table.
    pub fn empty_column(&self) -> Option<usize> {
        let episodes = &self.log.episodes[self.first..];
        let is_empty = |i: usize| episodes.iter().flat_map(|e| &e.channels[i]).all(|v| v.is_nan());
        let channel = || self.roles.channels().enumerate().find(|&(i, _)| is_empty(i)).map(|found| found.1);
        self.roles.time().filter(|_| self.form.is_none()).or_else(channel)
    }

    /// Completes the episodes after the last row. Returns the warnings, and the time of each episode's first
    /// row.
    pub fn finish(mut self) -> Result<(Vec<Warning>, Vec<StartTime>)> {
        if let Some(error) = self.unsorted_error() {
            return Err(error);
        }
        let days = self.convert_days();
        let repeats = self.resolve_repeats()?;
        self.set_starts();
        let aligned = align::to_one_clock(self.log, self.first, self.header, self.roles);
        if self.log.episodes[self.first..].iter().all(|episode| episode.times.len() < 2) {
            return Err(self.header.error(
                "no episode has more than one sample. Record more, or check which columns are the time \
                 and the episode.",
            ));
        }
        let place = self.header.place();
        let warnings = [
            days.or_else(|| self.unitless_times()?.doubt(self.per_second)),
            self.incomplete_rows.warning(
                place,
                WarningCode::MissingTime,
                "lacks its time or episode",
                "It counts as a gap.",
            ),
            repeats,
            aligned,
            self.partial_restarts.warning(
                place,
                WarningCode::TimeGoesBack,
                "goes back in time, but not to the start",
                "It begins a new episode; if it should not, sort the rows or correct the clock.",
            ),
        ];
        let origins = self.origins.iter().map(|&start| StartTime(start, self.per_second));
        Ok((warnings.into_iter().flatten().collect(), origins.collect()))
    }

    /// Makes each episode's times rise strictly, by spacing rows evenly if different ones share a time, or
    /// else by dropping duplicates.
    fn resolve_repeats(&mut self) -> Result<Option<Warning>> {
        let mut step = None;
        for (episode, index) in self.log.episodes[self.first..].iter_mut().zip(self.first..) {
            if let Some(&line) = self.time_conflicts.get(&index) {
                let cause = "the time is that of the sample before, but the values differ, and the rows \
                             are not evenly spaced. Write time with more digits, give `step`, or label \
                             each episode in a column named episode.";
                let spread = repeats::space_evenly(episode, self.roles.states.len());
                step = Some(spread.ok_or_else(|| self.header.row_error(line, cause))?);
            } else if self.duplicates.count > 0 {
                repeats::drop_duplicates(episode);
            }
        }
        let spread = step.map(|step| {
            let message = format!(
                "Rows share their times, so the clock is coarser than the samples. They were taken to be \
                 evenly spaced, {step:.4e} s apart. If you know the step, give `step`."
            );
            Warning::new(WarningCode::RepeatedTimes, message)
        });
        let place = self.header.place();
        Ok(spread.or_else(|| {
            self.duplicates.warning(
                place,
                WarningCode::RepeatedRows,
                "repeats the row before",
                "It was left out.",
            )
        }))
    }

    /// Sets when each of this table's episodes starts on the log's clock: as long after the previous one as
    /// their times say, or one step after its end if they would overlap.
    fn set_starts(&mut self) {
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

    /// `None` unless the times are plain numbers whose unit nothing states.
    fn unitless_times(&self) -> Option<UnitlessTimes> {
        (self.form == Some(TimeFormat::Number) && self.unit == Ok(None)).then_some(())?;
        let episodes = &self.log.episodes[self.first..];
        let span: f64 = episodes.iter().filter_map(|episode| episode.times.last()).sum();
        let steps = episodes.iter().map(|episode| episode.times.len() - 1).sum::<usize>();
        Some(UnitlessTimes { start: self.origins.last()?.value(), step: span / steps as f64 })
    }

    /// Converts the times to seconds if they are dates that count days, and warns of that.
    fn convert_days(&mut self) -> Option<Warning> {
        let warning = self.unitless_times()?.warning_if_days()?;
        self.per_second = 1.0 / unit::DAY;
        let episodes = &mut self.log.episodes[self.first..];
        episodes.iter_mut().flat_map(|episode| &mut episode.times).for_each(|time| *time *= unit::DAY);
        Some(warning)
    }
}
