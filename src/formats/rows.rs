//! Reads every row of one file into samples.

use super::cell::{Kind, Marks, is_missing, kind};
use super::episodes::Episodes;
use super::layout::{Layout, is_header, spanned};
use super::names::{mentions_time_unit, split_unit, time_unit};
use super::records::{Record, Records};
use super::roles::Roles;
use super::time::{Form, Instant, timestamp};
use super::{Log, fault};
use crate::error::{Error, Result, Warning, WarningCode, quoted};

/// Rows between reports of progress. V8 optimises a wasm function only between its calls, too.
const CHUNK: usize = 4096;

/// Adds the file's episodes to `log`, and returns its warnings.
pub(super) fn read(
    layout: &Layout,
    roles: &Roles,
    log: &mut Log,
    progress: &mut dyn FnMut(f64),
) -> Result<Vec<Warning>> {
    let channels: Vec<usize> = roles.channels().collect();
    let (unused, blank) = roles.unused(layout).partition(|&i| layout.kinds[i] == Kind::Value);
    let last_used = roles.channels().chain(roles.episode).fold(roles.time, usize::max);
    let mut file = File {
        layout,
        roles,
        fewest_cells: spanned(&layout.kinds).max(last_used + 1),
        episodes: Episodes::new(log, channels.len()),
        values: vec![0.0; channels.len()],
        channels,
        unit: stated_unit(layout, roles.time),
        form: None,
        marks: Marks::default(),
        unused,
        blank,
        ragged: None,
    };
    let (mut records, mut record) = (layout.records(), Record::default());
    while file.read_chunk(&mut records, &mut record)? {
        progress(record.offset as f64 / layout.bytes() as f64);
    }
    file.finish()
}

struct File<'a> {
    layout: &'a Layout<'a>,
    roles: &'a Roles,
    channels: Vec<usize>,
    /// A row may leave off the columns of text at its end.
    fewest_cells: usize,
    /// Counts in a second, if stated. A fault here matters only if times turn out to be numbers.
    unit: Result<Option<f64>>,
    form: Option<Form>,
    marks: Marks,
    /// Columns without a role that hold numbers.
    unused: Vec<usize>,
    /// Columns without a role that have held nothing so far.
    blank: Vec<usize>,
    /// The first row that is too short: an error if samples follow, else a footer or a cut line.
    ragged: Option<Error>,
    episodes: Episodes<'a>,
    values: Vec<f64>,
}

impl File<'_> {
    /// Returns false at the end of the file.
    #[inline(never)]
    fn read_chunk<'t>(&mut self, records: &mut Records<'t>, row: &mut Record<'t>) -> Result<bool> {
        for _ in 0..CHUNK {
            if !records.read(row) {
                return Ok(false);
            }
            // Files that were joined end to end repeat their header.
            let repeated = self.layout.headings.iter().any(|heading| heading.cells == row.cells);
            if repeated {
                continue;
            }
            if row.is_comment {
                if row.filled().len() == self.layout.names.len() && is_header(row) {
                    let cause = "this header differs from the first. Pass each part as its own file.";
                    return Err(fault(row.line, cause));
                }
            } else if self.check_shape(row)? {
                self.read_row(row)?;
            }
        }
        Ok(true)
    }

    fn read_row(&mut self, row: &Record) -> Result<()> {
        let time = self.time(row)?;
        for i in 0..self.channels.len() {
            self.values[i] = self.number(row, self.channels[i])?;
        }
        if let (Some(point), Some(comma)) = (&self.marks.point.first, &self.marks.comma.first) {
            let cause = format!(
                "{} (line {}) has a comma and {} (line {}) has a point. Use one decimal mark, and \
                 no thousands separators.",
                quoted(&comma.1),
                comma.0,
                quoted(&point.1),
                point.0
            );
            return Err(fault(row.line, &cause));
        }
        let mut present = self.blank.iter().take_while(|&&i| i < row.cells.len());
        if let Some(i) = present.position(|&i| kind(row.cell(i)) == Kind::Value) {
            self.unused.push(self.blank.remove(i));
        }
        let label = self.roles.episode.map(|column| row.cell(column));
        self.episodes.push(row.line, label, time, &self.values)
    }

    /// Returns false for a row to pass over for now.
    fn check_shape(&mut self, row: &Record) -> Result<bool> {
        if row.has_stray_quote {
            let cause = "a quotation mark is never closed. Close it or remove it.";
            return Err(fault(row.line, cause));
        }
        let (found, width) = (row.cells.len(), self.layout.names.len());
        let misfit = |remedy: &str| {
            let cells = if found == 1 { "cell" } else { "cells" };
            fault(row.line, &format!("{found} {cells} where there are {width} columns. {remedy}"))
        };
        if row.filled().len() > width {
            return Err(misfit("Remove the extra cells, or quote a cell that holds the separator."));
        }
        let short = found < self.fewest_cells;
        let is_note = short && row.cells.iter().all(|cell| kind(cell) != Kind::Value);
        match &self.ragged {
            Some(error) if !is_note => return Err(error.clone()),
            None if short => {
                self.ragged = Some(misfit("Complete the row, or start a comment with #."));
            }
            _ => {}
        }
        Ok(!short)
    }

    /// NaN for a missing value.
    fn number(&mut self, row: &Record, column: usize) -> Result<f64> {
        let cell = row.cell(column);
        let cause = match self.marks.number(cell, row.line) {
            Some(value) if !value.is_infinite() => return Ok(value),
            None if is_missing(cell) => return Ok(f64::NAN),
            Some(_) => "is not finite. Leave the cell empty to skip it.",
            None if column == self.roles.time => {
                "is not a time. Write a number, or a timestamp such as 2024-03-01T12:00:00.250."
            }
            None => {
                "is not a number. Write one such as -1.5e-3, without a unit or thousands \
                 separators, or leave the cell empty."
            }
        };
        let label = self.layout.label(column);
        Err(fault(row.line, &format!("{} in {label} {cause}", quoted(cell))))
    }

    fn time(&mut self, row: &Record) -> Result<Option<Instant>> {
        let cell = row.cell(self.roles.time);
        let time = match cell.as_bytes().contains(&b':').then(|| timestamp(cell)).flatten() {
            Some(time) => time,
            None => match self.number(row, self.roles.time)? {
                value if value.is_nan() => return Ok(None),
                value => Instant::of_number(cell, value),
            },
        };
        if self.form.is_none() && time.form == Form::Number {
            self.episodes.per_second = self.unit.clone()?.unwrap_or(1.0);
        }
        if *self.form.get_or_insert(time.form) != time.form {
            let cause = format!(
                "the time {} is not written like those above it. Use numbers throughout, or \
                 timestamps that all have a UTC offset or all have none.",
                quoted(cell)
            );
            return Err(fault(row.line, &cause));
        }
        Ok(Some(time))
    }

    fn finish(self) -> Result<Vec<Warning>> {
        let layout = self.layout;
        // Only spreadsheets group digits with points, and those separate cells with tabs or semicolons.
        let point = Some(self.marks.point).filter(|_| matches!(layout.separator, b'\t' | b';'));
        let mut marks = point.into_iter().chain([self.marks.comma]);
        if let Some((line, cell)) = marks.find_map(|mark| mark.first.filter(|_| !mark.is_decimal)) {
            let cause = format!(
                "the mark in {} could stand before decimals or thousands. Export the numbers \
                 without thousands separators, or with four decimals.",
                quoted(&cell)
            );
            return Err(fault(line, &cause));
        }
        let empty = match self.form {
            None => Some(self.roles.time),
            Some(_) => self.episodes.empty_channel().map(|i| self.channels[i]),
        };
        if let Some(column) = empty {
            let label = layout.label(column);
            let cause = format!("{label} has no values. Export it again, or choose another in `columns`.");
            return Err(self.ragged.unwrap_or_else(|| fault(layout.line, &cause)));
        }
        let unit_assumed = self.form == Some(Form::Number) && self.unit == Ok(None);
        let mut warnings = self.episodes.finish(layout.line, unit_assumed)?;
        if let Some(line) = self.ragged.and_then(|error| error.line) {
            let message = format!("From line {line} on there is no whole row. That part was left out.");
            warnings.push(Warning::new(WarningCode::IncompleteRow, message));
        }
        if !self.unused.is_empty() {
            let labels: Vec<String> = self.unused.iter().take(10).map(|&i| layout.label(i)).collect();
            let message = format!(
                "Numbers without a role were left out: {}{}. If any is a state or an input, give \
                 it that role in `columns`: the gain is wrong without it.",
                labels.join(", "),
                if self.unused.len() > 10 { " and more" } else { "" }
            );
            warnings.push(Warning::new(WarningCode::UnusedColumns, message));
        }
        Ok(warnings)
    }
}

/// How many of the time column's unit make a second, if its name or a row beside it states one.
pub(super) fn stated_unit(layout: &Layout, column: usize) -> Result<Option<f64>> {
    let (stem, bracketed) = split_unit(&layout.names[column]);
    let beside = layout.headings.iter().skip(1).map(|row| row.cell(column));
    let mut units = [stem].into_iter().chain(bracketed).chain(beside).filter_map(time_unit);
    let unit = units.next();
    let cause = if units.any(|other| Some(other) != unit) {
        format!("{} is given two different units. Keep one.", layout.label(column))
    } else if let Some(unknown) = unknown_unit(layout, column).filter(|_| unit.is_none()) {
        format!(
            "{} is not a known unit of time. Convert {} to s, ms, us, ns, min or h, and say so in \
             its name.",
            quoted(unknown),
            layout.label(column)
        )
    } else {
        return Ok(unit);
    };
    Err(fault(layout.line, &cause))
}

fn unknown_unit<'a>(layout: &'a Layout, column: usize) -> Option<&'a str> {
    // A row under the names may give types instead.
    let is_type = |unit: &&str| ["float", "double", "int", "real"].iter().any(|t| unit.contains(t));
    let name = layout.names[column].as_str();
    layout.unit(column).filter(|unit| !is_type(unit)).or(mentions_time_unit(name).then_some(name))
}
