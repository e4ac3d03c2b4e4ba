//! Rewrites LabVIEW's measurement files as plain rows, following NI's "Specification for the LabVIEW
//! Measurement File (.lvm)".
//!
//! A file has a header, then segments. Each segment has a header of its own, a row of names that starts with
//! `X_Value`, and its samples.

use std::fmt::Write;

use super::records::lines;
use crate::error::Result;
use crate::logs::read::cell::{CellKind, kind, number};
use crate::logs::read::location::line_error;
use crate::logs::read::log::check_size;

const MAGIC: &str = "LabVIEW Measurement";
const TIME: &str = "X_Value";
/// The fields with which a segment's header may begin.
const FIRST_FIELDS: [&str; 6] = ["Channels", "Notes", "Test_Name", "Test_Number", "Test_Series", "UUT_Name"];

pub(super) fn is_lvm(text: &str) -> bool {
    text.starts_with(MAGIC) && lines(text).any(|line| line.starts_with(TIME))
}

/// The rows of names and of samples, with a blank line in place of each line of a header. If the file has no
/// times (`X_Columns` is `No`), they are computed from each segment's `X0` and `Delta_X`.
pub(super) fn rows(text: &str) -> Result<String> {
    let separator = if text[MAGIC.len()..].starts_with(',') { ',' } else { '\t' };
    let (mut rows, mut segment) = (String::new(), Segment::default());
    let (mut in_header, mut in_special, mut is_timed) = (true, false, true);
    for (line, at) in lines(text).zip(1..) {
        let (field, rest) = line.split_once(separator).unwrap_or((line, ""));
        let numbers = || rest.split(separator).map_while(number).collect::<Vec<_>>();
        match field {
            "***Start_Special***" => in_special = true,
            "***End_Special***" => in_special = false,
            _ if in_special => {}
            "X_Columns" => is_timed = !rest.starts_with("No"),
            "X0" => (segment.starts, segment.row) = (numbers(), 0),
            "Delta_X" => {
                segment.steps = numbers();
                segment.has_commas = separator != ',' && rest.contains(',');
            }
            _ if FIRST_FIELDS.contains(&field) => in_header = true,
            TIME => {
                in_header = false;
                segment.write(&mut rows, line, separator, !is_timed, &|_| TIME.into());
            }
            _ if in_header || line.trim_matches([separator, ' ']).is_empty() => {}
            _ if is_timed || kind(field) != CellKind::Missing => rows.push_str(line),
            _ if segment.steps.is_empty() => {
                return Err(line_error(
                    at,
                    "there is neither a time nor a Delta_X. Save the file with its X values.",
                ));
            }
            _ => {
                segment.write(&mut rows, line, separator, true, &|channel| segment.time(channel));
                segment.row += 1;
            }
        }
        rows.push('\n');
        check_size(rows.len())?;
    }
    Ok(rows)
}

/// What is needed to compute the times in one segment.
#[derive(Default)]
struct Segment {
    /// `X0` and `Delta_X`, for each channel.
    starts: Vec<f64>,
    steps: Vec<f64>,
    /// The file has decimal commas, so the computed times must too.
    has_commas: bool,
    /// The index of the next sample in the segment.
    row: usize,
}

impl Segment {
    fn clock(&self, channel: usize) -> (f64, f64) {
        (self.starts.get(channel).copied().unwrap_or(0.0), self.steps[channel])
    }

    fn time(&self, channel: usize) -> String {
        let (start, step) = self.clock(channel);
        let time = format!("{:e}", start + self.row as f64 * step);
        if self.has_commas { time.replace('.', ",") } else { time }
    }

    /// Appends `line` to `rows`. If `adds_times`, a cell from `time` is put before the first channel, and
    /// before each channel whose start or step differs from the previous channel's.
    fn write(
        &self,
        rows: &mut String,
        line: &str,
        separator: char,
        adds_times: bool,
        time: &dyn Fn(usize) -> String,
    ) {
        if !adds_times || self.steps.is_empty() {
            return rows.push_str(line);
        }
        for (channel, cell) in line.split(separator).skip(1).enumerate() {
            if channel == 0 {
                rows.push_str(&time(0));
            } else if channel < self.steps.len() && self.clock(channel) != self.clock(channel - 1) {
                // Writing to a `String` cannot fail.
                let _ = write!(rows, "{separator}{}", time(channel));
            }
            rows.push(separator);
            rows.push_str(cell);
        }
    }
}
