//! Counts the rows that have the same fault, so that one warning can cover them all.

use crate::error::{Warning, WarningCode};

/// A number of rows, and the line of the first of them.
#[derive(Clone, Copy, Default)]
pub(super) struct LineTally {
    pub count: usize,
    pub line: usize,
}

impl LineTally {
    pub fn add(&mut self, line: usize) {
        self.join(Self { count: 1, line });
    }

    /// Adds the rows of a tally from further down the file.
    pub fn join(&mut self, later: Self) {
        if self.count == 0 {
            self.line = later.line;
        }
        self.count += later.count;
    }

    /// The warning "Line 7 {what}. {outcome}", or its plural. `None` if no row was counted. `place` is "Line"
    /// or "Sample".
    pub fn warning(&self, place: &str, code: WarningCode, what: &str, outcome: &str) -> Option<Warning> {
        let Self { count, line } = self;
        let rows = match count {
            0 => return None,
            1 => format!("{place} {line}"),
            _ => format!("Each of {count} rows, the first on {} {line},", place.to_lowercase()),
        };
        Some(Warning::new(code, format!("{rows} {what}. {outcome}")))
    }
}

/// The warnings for lines that were left out: those `among` the samples, those `after` the last sample, and
/// the line of a last row that was `cut` short.
pub(super) fn left_out_lines(among: LineTally, after: LineTally, cut: Option<usize>) -> Vec<Warning> {
    let cut = cut.into_iter().chain((after.count > 0).then_some(after.line)).min().map(|line| {
        let message = format!("From line {line} on there is no whole row. That part was left out.");
        Warning::new(WarningCode::IncompleteRow, message)
    });
    let skipped = among.warning("Line", WarningCode::SkippedLines, "is not a sample", "It was left out.");
    skipped.into_iter().chain(cut).collect()
}
