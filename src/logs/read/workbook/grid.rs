//! Writes one sheet of a workbook as CSV text, with a line for each row. Notes beside the table are left out.

use std::fmt::Write;
use std::io::Cursor;

use calamine::{DataRef, Xlsx};

use crate::error::{Error, Result};
use crate::logs::read::location::{self, line_error};
use crate::logs::read::log::{MAX_COLUMNS, check_size};
use crate::logs::read::unused::{MAX_PARAMETER_LENGTH, Unused};

/// Excel's own limit.
const MAX_ROWS: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
enum CellContent {
    /// Any value other than text.
    Number,
    /// Text.
    Text,
    /// A formula that was saved without its value, as libraries such as openpyxl do.
    Formula,
}

/// A cell that is not empty. The texts of all cells are concatenated in one string. This cell's text ends at
/// the offset `end`, and starts where the previous cell's ends.
struct GridCell {
    row: u32,
    end: u32,
    column: u16,
    content: CellContent,
}

/// What one column of a sheet holds.
#[derive(Clone, Default)]
struct ColumnStats {
    cells: usize,
    /// The cells that are not text, including formulas without values.
    numbers: usize,
    formulas: usize,
    /// The row of the first of those.
    first_number: Option<u32>,
    /// The first text in the two rows just above the samples.
    name: Option<String>,
    /// The column has text in the rows of the samples.
    has_text_below: bool,
}

pub(super) fn damaged() -> Error {
    location::damaged("a workbook")
}

/// The sheet's table as CSV, and the numbers that are not in it. `before` is the size of the earlier sheets'
/// text, which counts against the same limit.
pub(super) fn to_text(
    book: &mut Xlsx<Cursor<&[u8]>>,
    title: &str,
    before: usize,
) -> Result<(String, Vec<Unused>)> {
    let (text, cells) = cells(book, title, before)?;
    let starts = || [0].into_iter().chain(cells.iter().map(|cell| cell.end as usize));
    let written = || cells.iter().zip(starts()).map(|(cell, start)| (cell, &text[start..cell.end as usize]));
    let columns = column_stats(written);
    let kept = table_columns(&columns);
    let width = kept.iter().rposition(|&is_kept| is_kept).unwrap_or(0);
    let rows = cells.last().map_or(0, |cell| cell.row as usize + 1);
    check_size((before + text.len()).saturating_add(rows.saturating_mul(width + 1)))?;

    // A workbook does not store empty cells, so their commas are filled in.
    let (mut table, mut cells) =
        (String::new(), written().filter(|(cell, _)| kept[usize::from(cell.column)]).peekable());
    for row in 0..rows as u32 {
        let mut at = 0;
        while let Some((cell, words)) = cells.next_if(|(cell, _)| cell.row == row) {
            table.extend(std::iter::repeat_n(',', usize::from(cell.column) - at));
            table.push_str(words);
            at = cell.column.into();
        }
        table.extend(std::iter::repeat_n(',', width - at).chain(['\n']));
    }
    let unused = columns.into_iter().zip(kept).zip(1..).filter_map(|((column, is_kept), place)| {
        let name = |own: Option<String>| own.unwrap_or_else(|| format!("{title}, column {place}"));
        if is_kept && column.formulas > 0 {
            let why = "has formulas without cached values (open the workbook in Excel and save it)";
            Some(Unused::Array { name: name(column.name), shape: Vec::new(), why: why.into() })
        } else {
            (!is_kept && column.numbers > 0).then(|| Unused::Array {
                name: name(None),
                shape: vec![column.numbers],
                why: String::new(),
            })
        }
    });
    Ok((table, unused.collect()))
}

/// The concatenated CSV text of a sheet's cells, and the cells in row-major order.
fn cells(book: &mut Xlsx<Cursor<&[u8]>>, title: &str, before: usize) -> Result<(String, Vec<GridCell>)> {
    // The cells are read one by one, since `worksheet_range` would allocate the whole rectangle between two
    // distant cells.
    let mut reader = book.worksheet_cells_reader(title).map_err(|_| damaged())?;
    let (mut text, mut cells) = (String::new(), Vec::<GridCell>::new());
    while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(|_| damaged())? {
        let (row, column) = cell.pos;
        let content = match cell.value {
            DataRef::Empty if cell.formula.is_none() => continue,
            DataRef::Empty => CellContent::Formula,
            DataRef::SharedString(_) | DataRef::String(_) => CellContent::Text,
            _ => CellContent::Number,
        };
        if row as usize >= MAX_ROWS
            || cells.last().is_some_and(|last| (row, column) <= (last.row, last.column.into()))
        {
            return Err(damaged());
        }
        if column as usize >= MAX_COLUMNS {
            let cause =
                format!("there are more than {MAX_COLUMNS} columns. Put each sample in a row of its own.");
            return Err(line_error(row as usize + 1, &cause));
        }
        write_cell(&mut text, &cell.value);
        check_size(before + text.len())?;
        cells.push(GridCell { row, end: text.len() as u32, column: column as u16, content });
    }
    Ok((text, cells))
}

fn column_stats<'a, I: Iterator<Item = (&'a GridCell, &'a str)>>(cells: impl Fn() -> I) -> Vec<ColumnStats> {
    let mut columns = vec![
        ColumnStats::default();
        cells().map(|(cell, _)| usize::from(cell.column) + 1).max().unwrap_or(0)
    ];
    for (cell, _) in cells() {
        let column = &mut columns[usize::from(cell.column)];
        column.cells += 1;
        column.formulas += usize::from(cell.content == CellContent::Formula);
        if cell.content != CellContent::Text {
            column.numbers += 1;
            column.first_number.get_or_insert(cell.row);
        }
    }
    // `top` is the first row of samples. Settings above the table may put numbers in its first columns, so it
    // is the latest row at which a nearly full column starts.
    let most = columns.iter().map(|column| column.numbers).max().unwrap_or(0);
    let top = columns
        .iter()
        .filter(|column| 10 * column.numbers >= 9 * most)
        .filter_map(|column| column.first_number)
        .max()
        .unwrap_or(0);
    for (cell, words) in cells().filter(|(cell, _)| cell.content == CellContent::Text) {
        let column = &mut columns[usize::from(cell.column)];
        column.has_text_below |= cell.row >= top;
        // The two rows above the samples hold the names, or the names and the units.
        if (top.saturating_sub(2)..top).contains(&cell.row) {
            column.name.get_or_insert_with(|| words.trim_matches('"').into());
        }
    }
    columns
}

/// Which columns belong to the table: those that are long, those that have a name and adjoin the table, and
/// those with numbers under a name and no text in or directly left of them. The others are notes.
fn table_columns(columns: &[ColumnStats]) -> Vec<bool> {
    let most = columns.iter().map(|column| column.cells).max().unwrap_or(0);
    let is_signal = |(i, column): (usize, &ColumnStats)| {
        let is_named = column.name.is_some()
            && !columns[i.saturating_sub(1)..=i].iter().any(|column| column.has_text_below);
        2 * column.cells > most || column.numbers > MAX_PARAMETER_LENGTH || is_named && column.numbers > 0
    };
    let mut kept: Vec<_> = columns.iter().enumerate().map(is_signal).collect();
    let pairs = (1..kept.len()).map(|i| (i, i - 1));
    for (column, neighbour) in pairs.clone().chain(pairs.rev().map(|(right, left)| (left, right))) {
        kept[column] |= kept[neighbour] && columns[column].name.is_some();
    }
    kept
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
            // Written as `45352 days 12:00:00.25000`. It is rounded to 10 µs, which an `f64` count of days
            // since 1900 holds safely.
            let ticks = (time.as_f64() * 86_400e5).round() as u64;
            let (seconds, rest) = (ticks / 100_000, ticks % 100_000);
            let [days, hour, minute] = [seconds / 86_400, seconds / 3600 % 24, seconds / 60 % 60];
            write!(text, "{days} days {hour:02}:{minute:02}:{:02}.{rest:05}", seconds % 60)
        }
        DataRef::SharedString(words) => text.write_str(&quote(words)),
        DataRef::String(words) | DataRef::DateTimeIso(words) | DataRef::DurationIso(words) => {
            text.write_str(&quote(words))
        }
        DataRef::DateTime(_) | DataRef::Error(_) => text.write_str("n/a"),
        DataRef::Empty => Ok(()),
    };
}
