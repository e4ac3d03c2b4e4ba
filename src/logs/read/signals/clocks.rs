//! Matches each signal of a recording with its clock, and splits matrices into columns.
//!
//! The main clock is the longest time vector. A signal may have a clock of its own, as `u` has in `t_u`.

use std::collections::BTreeMap;

use super::numeric_table::{NumericColumn, too_wide};
use crate::error::Result;
use crate::logs::read::array::{Array, fits};
use crate::logs::read::log::{MAX_CLOCKS, MAX_COLUMNS};
use crate::logs::read::names::{
    ColumnRole, clock_subject, count_occurrences, is_subject, numbered, role_of_name, words,
};
use crate::logs::read::time::is_steady;
use crate::logs::read::unused::{MAX_PARAMETER_LENGTH, Unused};

/// A vector or a matrix from a file, with its name.
#[derive(Clone)]
pub(super) struct NamedArray {
    pub name: String,
    /// The name of the struct that holds it, which tells it from another signal of the same name.
    pub owner: String,
    /// Its name is a label that the user gave it, and not the name of a field.
    pub is_labelled: bool,
    pub array: Array,
}

impl NamedArray {
    pub fn is_clock(&self) -> bool {
        self.array.is_clock(&self.name)
    }

    /// If this is a rising vector with a name such as `t_u` or `t3`, the signal that the name refers to.
    pub fn subject(&self) -> Option<String> {
        clock_subject(&self.name).filter(|_| self.array.dimensions() == 1 && self.rises())
    }

    fn rises(&self) -> bool {
        self.array.values.is_sorted_by(|a, b| a < b)
    }

    /// The entry for leaving this array out. `why` follows its size in the message.
    pub fn unused(self, why: &str) -> Unused {
        let size = if self.array.dimensions() == 1 {
            format!("has {} samples", self.array.longest())
        } else {
            format!("is {}", self.array.size())
        };
        Unused::Array { name: self.name, why: format!("{size}, {why}"), shape: self.array.shape }
    }
}

/// The number of samples in a recording: the length of its longest clock, or else of its largest signal.
pub(super) fn sample_count(signals: &[NamedArray]) -> usize {
    let clock = signals.iter().filter(|signal| signal.is_clock()).map(|signal| signal.array.longest()).max();
    let largest = || signals.iter().max_by_key(|signal| signal.array.values.len());
    clock.or_else(|| Some(largest()?.array.longest())).unwrap_or(0)
}

/// For each clock that has signals, a set of columns of one length. A signal that fits no clock goes to
/// `unused`.
pub(super) fn assign_clocks(
    mut signals: Vec<NamedArray>,
    unused: &mut Vec<Unused>,
) -> Result<Vec<Vec<NumericColumn>>> {
    let (samples, is_timed) = (sample_count(&signals), signals.iter().any(NamedArray::is_clock));
    let clocks = own_clocks(&signals, samples, is_timed)?;
    let mut others = BTreeMap::<usize, Vec<NamedArray>>::new();
    for &clock in clocks.iter().flatten() {
        others.entry(clock).or_insert_with(|| {
            let mut time = signals[clock].clone();
            time.array.role = Some(ColumnRole::Time);
            vec![time]
        });
    }
    let mut main = Vec::new();
    for (i, (signal, clock)) in signals.drain(..).zip(clocks).enumerate() {
        match clock {
            Some(clock) => others.entry(clock).or_default().push(signal),
            None if others.contains_key(&i) => {}
            None if signal.array.fits(samples) && (is_timed || others.is_empty()) => main.push(signal),
            None => unused.push(signal.unused(&format!(
                "where the {} {samples}",
                if is_timed { "time has" } else { "others have" }
            ))),
        }
    }
    let main = columns(&main, samples)?;
    let mut recordings = if is_timed { vec![main] } else { with_times_inside(main) };
    for signals in others.values() {
        recordings.push(columns(signals, signals[0].array.longest())?);
    }
    let recordings = recordings
        .into_iter()
        .map(|columns| columns.into_iter().map(|(column, _)| column).collect::<Vec<_>>());
    Ok(recordings.filter(|columns| !columns.iter().all(NumericColumn::is_time)).collect())
}

/// For each signal, the index of its own clock, or `None` if it has none. That is the clock named after the
/// signal, or else, if the signal does not fit the main clock, the only one of its length.
fn own_clocks(signals: &[NamedArray], samples: usize, is_timed: bool) -> Result<Vec<Option<usize>>> {
    let main = signals.iter().position(|signal| signal.is_clock() && signal.array.longest() == samples);
    let is_number = |subject: &str| subject.parse::<usize>().is_ok();
    let clock = |(i, signal): (usize, &NamedArray)| {
        let subject = signal.subject().or_else(|| (signal.is_clock() && signal.rises()).then(String::new))?;
        // Without a main clock, `t1` and `t2` could be the times of two runs and not of two signals.
        (Some(i) != main && (is_timed || !is_number(&subject))).then_some((i, subject))
    };
    let mut clocks: Vec<_> = signals.iter().enumerate().filter_map(clock).take(MAX_CLOCKS).collect();
    if !clocks.is_empty() && signals.len() > 10 * MAX_COLUMNS {
        return Err(too_wide());
    }
    let times = |i: usize| &signals[i].array.values;
    clocks.retain(|&(i, _)| main.is_none_or(|main| signals[main].rises() && times(main) != times(i)));
    let own = |(i, NamedArray { name, array, .. }): (usize, &NamedArray)| {
        let fitting: Vec<_> = clocks.iter().filter(|(clock, _)| array.fits(times(*clock).len())).collect();
        if fitting.is_empty() || Some(i) == main || clocks.iter().any(|clock| clock.0 == i) {
            return None;
        }
        let is_main = is_timed && array.fits(samples);
        let is_named = |subject: &str| !subject.is_empty() && is_subject(name, subject);
        let is_numbered = |subject: &String| !is_main && words(name).last() == Some(subject);
        let named = fitting
            .iter()
            .find(|clock| is_named(&clock.1))
            .or(fitting.iter().find(|clock| is_numbered(&clock.1)));
        let is_only = || {
            !is_main
                && (array.longest() > MAX_PARAMETER_LENGTH || role_of_name(name).is_some())
                && fitting.iter().all(|clock| times(clock.0) == times(fitting[0].0))
        };
        named.or_else(|| is_only().then(|| &fitting[0])).map(|clock| clock.0)
    };
    let mut found: Vec<_> = signals.iter().enumerate().map(own).collect();
    // Without a main clock, a signal that was not matched could be on any of the clocks. Then none is
    // assigned, and the user must choose the time.
    let is_left = |(i, signal): (usize, &NamedArray)| {
        found[i].is_none() && signal.array.fits(samples) && clocks.iter().all(|clock| clock.0 != i)
    };
    if !is_timed && signals.iter().enumerate().any(is_left) {
        found.fill(None);
    }
    Ok(found)
}

/// Splits signals into columns of `samples` values, cut or padded with NaN. Each comes with its index in its
/// matrix.
fn columns(signals: &[NamedArray], samples: usize) -> Result<Vec<(NumericColumn, usize)>> {
    let mut columns = Vec::new();
    let namesakes = count_occurrences(signals.iter().map(|signal| signal.name.as_str()));
    for NamedArray { name, owner, array, .. } in signals {
        let upright = array.rows() == samples || !fits(array.columns(), samples);
        let length = if upright { array.rows() } else { array.columns() };
        let width = array.values.len() / length;
        if columns.len() + width > MAX_COLUMNS {
            return Err(too_wide());
        }
        let name = if namesakes[name.as_str()] > 1 && !owner.is_empty() {
            format!("{owner}.{name}")
        } else {
            name.clone()
        };
        for j in 0..width {
            let at = |i: usize| array.values[if upright { j * length + i } else { i * width + j }];
            let values = (0..samples).map(|i| if i < length { at(i) } else { f64::NAN }).collect();
            let name = if width > 1 { numbered(&name, j) } else { name.clone() };
            columns.push((
                NumericColumn { name, values, role: array.role, is_in_seconds: array.is_in_seconds },
                j,
            ));
        }
    }
    Ok(columns)
}

/// Looks for the time inside matrices that come without a time vector. Simulink's To File block and its
/// scopes put it first in each matrix. If every matrix starts with a time, each becomes a recording.
/// Otherwise all the columns stay one recording.
fn with_times_inside(columns: Vec<(NumericColumn, usize)>) -> Vec<Vec<(NumericColumn, usize)>> {
    let is_timed = |matrix: &[(NumericColumn, usize)]| {
        let times = &matrix[0].0.values;
        let is_even = |step: f64| times.windows(2).all(|pair| (pair[1] - pair[0] - step).abs() < 1e-3 * step);
        // A state may rise too. So in a matrix with a name like `x`, only exactly even steps count as a time.
        let is_named = role_of_name(&matrix[0].0.name).is_some();
        let looks_like_time =
            times[0] == 0.0 && !is_named || is_even(times[1] - times[0]) || is_steady(times) && !is_named;
        matrix.len() > 1
            && matrix[0].0.role.is_none()
            && times.is_sorted()
            && times[0] < times[times.len() - 1]
            && looks_like_time
    };
    if !columns.chunk_by(|_, next| next.1 > 0).all(is_timed) {
        return vec![columns];
    }
    let mut recordings = Vec::<Vec<(NumericColumn, usize)>>::new();
    let mut stem = None;
    for (mut column, place) in columns {
        if place == 0 {
            // In a matrix `x`, the row after the time becomes `x1`. Matrices with other names keep their
            // rows' numbers.
            stem = role_of_name(&column.name).and(column.name.strip_suffix('1')).map(str::to_owned);
            column.name = if stem.is_some() { "time".into() } else { column.name };
            column.role = Some(ColumnRole::Time);
            recordings.push(Vec::new());
        } else if let Some(stem) = &stem {
            column.name = format!("{stem}{place}");
        }
        recordings.last_mut().expect("a matrix starts at place 0").push((column, place));
    }
    recordings
}
