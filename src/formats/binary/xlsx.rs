//! Excel workbooks, read by `calamine`. A sheet has titles, units and footers as a CSV file does, so
//! it becomes the text of one, with a line for each row.

use std::fmt::Write;
use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::damaged;
use crate::error::{Result, Warning, WarningCode, quoted};
use crate::formats::table::{MAX_COLUMNS, Table};
use crate::formats::text::Sheet;
use crate::formats::{check_size, fault};
use crate::samples::Columns;

const WHAT: &str = "a workbook";
/// Excel's own limit.
const MAX_ROWS: usize = 1 << 20;

/// The largest table, and every other with its names. The warning names the tables that differ.
pub(in crate::formats) fn read(file: &[u8]) -> Result<(Vec<String>, Option<Warning>)> {
    let mut book = Xlsx::new(Cursor::new(file)).map_err(|_| damaged(WHAT))?;
    let shown = |sheet: &&calamine::Sheet| {
        sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
    };
    let titles: Vec<_> =
        book.sheets_metadata().iter().filter(shown).map(|sheet| sheet.name.clone()).collect();
    let (mut sheets, mut size) = (Vec::new(), 0);
    for title in titles {
        let text = to_text(&mut book, &title, size)?;
        size += text.len();
        let names = Sheet::with(&text, &Columns::default(), |sheet| Ok(sheet.header().names.clone())).ok();
        sheets.push((title, names, text));
    }
    let largest = sheets.iter().max_by_key(|(_, names, text)| (names.is_some(), text.len()));
    let wanted = largest.ok_or_else(|| damaged(WHAT))?.1.clone();
    let (kept, others): (Vec<_>, Vec<_>) = sheets.into_iter().partition(|sheet| sheet.1 == wanted);
    let warning = others.iter().find(|sheet| sheet.1.is_some()).map(|(title, ..)| {
        let message = format!(
            "Sheet {} was read, as the largest. Sheet {} has other columns, and was left out.",
            quoted(&kept[0].0),
            quoted(title)
        );
        Warning::new(WarningCode::OtherSheets, message)
    });
    Ok((kept.into_iter().map(|sheet| sheet.2).collect(), warning))
}

/// `before` is the size of the earlier sheets' text.
fn to_text(book: &mut Xlsx<Cursor<&[u8]>>, title: &str, before: usize) -> Result<String> {
    // Cell by cell: `worksheet_range` would allocate the rectangle between two far corners.
    let mut cells = book.worksheet_cells_reader(title).map_err(|_| damaged(WHAT))?;
    let (mut text, mut ends, mut width) = (String::new(), Vec::new(), 0);
    let mut at = 0;
    while let Some(cell) = cells.next_cell().map_err(|_| damaged(WHAT))? {
        let (row, column) = (cell.get_position().0 as usize, cell.get_position().1 as usize);
        if matches!(cell.get_value(), DataRef::Empty) {
            continue;
        }
        if row >= MAX_ROWS || (row, column) < (ends.len(), at) {
            return Err(damaged(WHAT));
        }
        if column >= MAX_COLUMNS {
            let cause =
                format!("there are more than {MAX_COLUMNS} columns. Put each sample in a row of its own.");
            return Err(fault(row + 1, &cause));
        }
        while ends.len() < row {
            ends.push((text.len(), std::mem::take(&mut at)));
        }
        text.extend(std::iter::repeat_n(',', column - at));
        (at, width) = (column, width.max(column));
        write_cell(&mut text, cell.get_value());
        check_size(before + text.len())?;
    }
    ends.push((text.len(), at));
    check_size((before + text.len()).saturating_add(ends.iter().map(|(_, at)| 1 + width - at).sum()))?;
    // A workbook leaves out a row's last cells where they are empty.
    let (mut padded, mut start) = (String::new(), 0);
    for (end, at) in ends {
        padded.push_str(&text[start..end]);
        padded.extend(std::iter::repeat_n(',', width - at).chain(['\n']));
        start = end;
    }
    Ok(padded)
}

fn write_cell(text: &mut String, cell: &DataRef) {
    /// The days from 1900 to the end of 9999, which is Excel's last.
    const DAYS: f64 = 2_958_466.0;
    let quote = |words: &str| format!("\"{}\"", words.replace('"', "\"\"").replace(['\n', '\r'], " "));
    // Writing to a `String` cannot fail.
    let _ = match cell {
        DataRef::Int(value) => write!(text, "{value}"),
        DataRef::Float(value) => write!(text, "{value:?}"),
        DataRef::Bool(value) => write!(text, "{}", u8::from(*value)),
        DataRef::DateTime(time) if (0.0..DAYS).contains(&time.as_f64()) => {
            // As days and a clock, to the 10 µs that a count of days since 1900 holds safely.
            let ticks = (time.as_f64() * 86_400e5).round() as u64;
            let (seconds, rest) = (ticks / 100_000, ticks % 100_000);
            let [days, hour, minute] = [seconds / 86_400, seconds / 3600 % 24, seconds / 60 % 60];
            write!(text, "{days} days {hour:02}:{minute:02}:{:02}.{rest:05}", seconds % 60)
        }
        DataRef::SharedString(words) => text.write_str(&quote(words)),
        DataRef::String(words) | DataRef::DateTimeIso(words) | DataRef::DurationIso(words) => {
            text.write_str(&quote(words))
        }
        DataRef::DateTime(_) | DataRef::Error(_) | DataRef::Empty => text.write_str("n/a"),
    };
}
