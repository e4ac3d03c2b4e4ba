//! Splits text into records (rows) of trimmed cells, each record with its line number.
//!
//! `csv-core` splits each row, by RFC 4180: a cell in double quotes may hold separators and line breaks, and `""` in it is one
//! quote. Logs are typed and printed by all sorts of programs, so more is accepted:
//!
//! - any of CR, LF and CRLF ends a line, and empty rows are skipped;
//! - the separator may be a run of spaces and tabs;
//! - spaces may stand before an opening quote, as in `1, "a"`, and text after a closing one;
//! - a quote that is never closed spoils only its own line.

use std::borrow::Cow;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use crate::logs::read::cell::is_missing;
use crate::logs::read::log::MAX_COLUMNS;

/// As a separator, this stands for any run of spaces and tabs.
pub(super) const SPACES: u8 = b' ';
/// How many lines from the start of a file are examined to detect its dialect.
pub(super) const OPENING_LINES: usize = 1000;
/// A quote that is still open after this many further lines is a stray one.
const MAX_QUOTED_LINES: usize = 12;
const BYTE_ORDER_MARK: char = '\u{feff}';

/// One row of the text.
#[derive(Clone, Debug, Default)]
pub(super) struct Record<'a> {
    /// At most [`MAX_COLUMNS`] + 1, which is enough to show that a row is too wide.
    pub cells: Vec<Cow<'a, str>>,
    /// The number of the row's first line.
    pub line: usize,
    /// The byte offset of that line in the text.
    pub offset: usize,
    /// The line is a comment. Its text is still split into cells, as NumPy writes a header as `# t x u`.
    pub is_comment: bool,
    /// A quote was never closed, so the line was split as if quotes were ordinary characters.
    pub has_stray_quote: bool,
}

impl Record<'_> {
    /// The cell in `column`, or "" if the row is shorter than that.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// The cells up to the last that is not empty.
    pub fn filled(&self) -> &[Cow<'_, str>] {
        let last = self.cells.iter().rposition(|cell| !cell.is_empty());
        &self.cells[..last.map_or(0, |i| i + 1)]
    }
}

/// A cursor over the records of a text.
pub(super) struct Records<'a> {
    text: &'a str,
    separator: u8,
    /// The byte offset and the number of the next line.
    offset: usize,
    line: usize,
    /// The splitters without and with quoting. Each is slow to build, and so is built when it is first needed.
    readers: [Option<Reader>; 2],
    /// The splitter's buffers, kept from row to row.
    input: Vec<u8>,
    output: Vec<u8>,
}

impl<'a> Records<'a> {
    /// Starts at `offset`, which is the start of line number `line`.
    pub fn new(text: &'a str, separator: u8, offset: usize, line: usize) -> Self {
        Self { text, separator, offset, line, readers: [None, None], input: Vec::new(), output: Vec::new() }
    }

    /// Fills `record` with the next row that is not empty. Returns false at the end of the text.
    pub fn read(&mut self, record: &mut Record<'a>) -> bool {
        while self.offset < self.text.len() {
            (record.offset, record.line) = (self.offset, self.line);
            record.has_stray_quote = false;
            let line = self.take_line();
            let comment = self.comment(line);
            record.is_comment = comment.is_some();
            let line = comment.unwrap_or(line);
            let has_quotes = memchr::memchr(b'"', line.as_bytes()).is_some();
            if !self.split(line, has_quotes, &mut record.cells) && has_quotes && !self.read_multiline(record)
            {
                record.has_stray_quote = true;
                self.split(line, false, &mut record.cells);
            }
            if !record.filled().is_empty() {
                return true;
            }
        }
        false
    }

    /// The byte offset at which the next row starts.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// Moves past the next line, and returns it without its line ending.
    fn take_line(&mut self) -> &'a str {
        let rest = &self.text[self.offset..];
        let end = memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len());
        let ending = if rest[end..].starts_with("\r\n") { 2 } else { 1 };
        self.offset += rest.len().min(end + ending);
        self.line += 1;
        &rest[..end]
    }

    /// If `line` is a comment or a Markdown code fence, the text after its `#`, `%`, `//` or backticks.
    fn comment(&self, line: &'a str) -> Option<&'a str> {
        let line = line.trim_ascii_start();
        let marked = matches!(line.as_bytes(), [b'#' | b'%' | b'`', ..] | [b'/', b'/', ..]);
        // A spreadsheet's `#N/A` in the first cell is a missing value, and not a comment.
        let first_cell = || line.split(char::from(self.separator)).next().unwrap_or(line);
        (marked && !is_missing(first_cell())).then(|| line.trim_start_matches(['#', '%', '/', '`']))
    }

    /// Splits one row, without its line ending, into `cells`. Quotes are ordinary characters unless `quoting`.
    /// Returns false if the row ends inside quotes.
    fn split(&mut self, row: &'a str, quoting: bool, cells: &mut Vec<Cow<'a, str>>) -> bool {
        let Self { separator, readers, input, output, .. } = self;
        let is_spaced = *separator == SPACES;
        input.clear();
        input.extend(
            row.bytes().map(|byte| if is_spaced && matches!(byte, b'\t' | b'\x0c') { SPACES } else { byte }),
        );
        input.push(b'\n');
        output.resize(input.len(), 0);
        let build = || ReaderBuilder::new().delimiter(*separator).quoting(quoting).build();
        let reader = readers[usize::from(quoting)].get_or_insert_with(build);
        reader.reset();

        cells.clear();
        let mut at = 0;
        while cells.len() < MAX_COLUMNS {
            // A quote opens a cell only as its first byte, and people type `, "`.
            at += input[at..].iter().take_while(|&&byte| byte == b' ').count();
            let (ReadFieldResult::Field { record_end }, read, written) =
                reader.read_field(&input[at..], output)
            else {
                return false;
            };
            if is_spaced && read == 1 {
                // Spaces at the end of the row open no cell.
            } else if read == written + 1 {
                // Only the separator was dropped, so the cell can be borrowed from the text.
                cells.push(Cow::Borrowed(trim(&row[at..at + written])));
            } else {
                cells.push(Cow::Owned(trim(&String::from_utf8_lossy(&output[..written])).to_owned()));
            }
            if record_end {
                return true;
            }
            at += read;
        }
        // The cell past the limit takes the rest of the row, so that nothing there goes unnoticed.
        cells.push(Cow::Borrowed(trim(&row[at..])));
        true
    }

    /// Extends `record`, whose first line ends inside quotes, over the lines up to the closing quote.
    ///
    /// Returns false, and consumes no line, if there is none nearby, or if the quoted cell would hold a whole row's
    /// worth of separators. The cell would then be samples between two stray quotes.
    fn read_multiline(&mut self, record: &mut Record<'a>) -> bool {
        let resume = (self.offset, self.line);
        for _ in 0..if record.is_comment { 0 } else { MAX_QUOTED_LINES } {
            let end = self.offset + self.take_line().len();
            if self.split(&self.text[record.offset..end], true, &mut record.cells) {
                let holds_row = |cell: &Cow<str>| {
                    let separators = cell.bytes().filter(|&b| b == self.separator).count();
                    cell.contains(['\n', '\r']) && separators + 1 >= record.cells.len()
                };
                if record.cells.iter().any(holds_row) {
                    break;
                }
                return true;
            }
        }
        (self.offset, self.line) = resume;
        false
    }
}

/// The lines of `text`, as [`Records`] numbers them. Unlike [`str::lines`], this ends a line at a lone CR too.
pub(in crate::logs::read) fn lines(text: &str) -> impl Iterator<Item = &str> {
    let mut records = Records::new(text, SPACES, 0, 1);
    std::iter::from_fn(move || (records.offset < text.len()).then(|| records.take_line()))
}

/// Whether `test` holds for more than half of the first [`OPENING_LINES`] lines, not counting blank ones.
pub(in crate::logs::read) fn most_opening_lines<'a>(
    text: &'a str,
    mut test: impl FnMut(&'a str) -> bool,
) -> bool {
    let opening = lines(text).take(OPENING_LINES).filter(|line| !line.trim().is_empty());
    opening.map(|line| if test(line) { 1 } else { -1 }).sum::<isize>() > 0
}

/// Removes white space, byte-order marks, zero-width spaces and DOS's end-of-file mark from both ends.
fn trim(cell: &str) -> &str {
    match cell.as_bytes() {
        [first, .., last] if first.is_ascii_graphic() && last.is_ascii_graphic() => cell,
        _ => cell
            .trim_matches(|c: char| c.is_whitespace() || matches!(c, BYTE_ORDER_MARK | '\u{200b}' | '\x1a')),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each row's cells with `|` between them, and `!` before a row that has a stray quote.
    fn rows(text: &str, separator: u8) -> Vec<String> {
        let (mut records, mut row) = (Records::new(text, separator, 0, 1), Record::default());
        let mark = |row: &Record| if row.has_stray_quote { "!" } else { "" }.to_owned();
        std::iter::from_fn(|| records.read(&mut row).then(|| mark(&row) + &row.cells.join("|"))).collect()
    }

    #[test]
    fn quotes_hold_separators_quotes_and_line_breaks() {
        assert_eq!(rows(r#"1, "a,b","say ""c""",2" pipe,"d"e,"#, b','), [r#"1|a,b|say "c"|2" pipe|de|"#]);
        assert_eq!(rows("1,\"a\r\nb\",2\r3,4,5", b','), ["1|a\r\nb|2", "3|4|5"]);
        assert_eq!(rows("\u{feff}\"t\",x", b','), ["t|x"]);
        assert_eq!(rows(" 1 \t\"a b\"  \"\" 2 ", SPACES), ["1|a b||2"]);
    }

    #[test]
    fn a_stray_quote_spoils_only_its_own_line() {
        assert_eq!(rows("1,\"2\n3,4\n", b','), ["!1|\"2", "3|4"]);
        assert_eq!(rows("1,\"2\n3,4\n5,6\"\n", b','), ["!1|\"2", "3|4", "5|6\""]);
    }
}
