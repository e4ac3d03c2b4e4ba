//! Text to rows of trimmed cells, each with its line number.

use std::borrow::Cow;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use crate::logs::read::cell::is_missing;
use crate::logs::read::log::MAX_COLUMNS;

/// As a separator, any run of spaces and tabs.
pub(super) const SPACES: u8 = b' ';
/// The lines from which a file's dialect is told.
pub(super) const OPENING_LINES: usize = 1000;
/// A quote that is still open after this many lines is a stray one.
const MAX_QUOTED_LINES: usize = 12;

#[derive(Clone, Debug, Default)]
pub(super) struct Record<'a> {
    /// At most one more than [`MAX_COLUMNS`].
    pub cells: Vec<Cow<'a, str>>,
    pub line: usize,
    /// Where the line starts in the text.
    pub offset: usize,
    /// The cells then follow the comment's mark: NumPy writes its header so.
    pub is_comment: bool,
    pub has_stray_quote: bool,
}

impl Record<'_> {
    /// Empty past the row's end.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// The cells up to the last that is not empty.
    pub fn filled(&self) -> &[Cow<'_, str>] {
        let last = self.cells.iter().rposition(|cell| !cell.is_empty());
        &self.cells[..last.map_or(0, |i| i + 1)]
    }
}

pub(super) struct Records<'a> {
    text: &'a str,
    separator: u8,
    offset: usize,
    line: usize,
    /// Slow to build, and most logs have no quotes.
    quoting: Option<Reader>,
    input: Vec<u8>,
    output: Vec<u8>,
}

impl<'a> Records<'a> {
    /// Starts at `offset`, which is the start of line number `line`.
    pub fn new(text: &'a str, separator: u8, offset: usize, line: usize) -> Self {
        Self { text, separator, offset, line, quoting: None, input: Vec::new(), output: Vec::new() }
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
            if memchr::memchr(b'"', line.as_bytes()).is_none() {
                self.split(line, &mut record.cells);
            } else if !self.unquote(line, &mut record.cells) && !self.read_lines(record) {
                record.has_stray_quote = true;
                self.split(line, &mut record.cells);
            }
            if !record.filled().is_empty() {
                return true;
            }
        }
        false
    }

    /// Where the next row starts.
    pub fn offset(&self) -> usize {
        self.offset
    }

    fn take_line(&mut self) -> &'a str {
        let rest = &self.text[self.offset..];
        let end = memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len());
        let ending = if rest[end..].starts_with("\r\n") { 2 } else { 1 };
        self.offset += rest.len().min(end + ending);
        self.line += 1;
        &rest[..end]
    }

    fn comment(&self, line: &'a str) -> Option<&'a str> {
        let line = line.trim_ascii_start();
        let marked = matches!(line.as_bytes(), [b'#' | b'%' | b'`', ..] | [b'/', b'/', ..]);
        // A row may start with a spreadsheet's `#N/A`.
        let first_cell = || line.split(char::from(self.separator)).next().unwrap_or(line);
        (marked && !is_missing(first_cell())).then(|| line.trim_start_matches(['#', '%', '/', '`']))
    }

    fn split(&self, line: &'a str, cells: &mut Vec<Cow<'a, str>>) {
        cells.clear();
        let borrow = |cell| Cow::Borrowed(trim(cell));
        if self.separator == SPACES {
            cells.extend(line.split_ascii_whitespace().take(MAX_COLUMNS + 1).map(borrow));
            return;
        }
        let mut start = 0;
        for end in memchr::memchr_iter(self.separator, line.as_bytes()).take(MAX_COLUMNS) {
            cells.push(borrow(&line[start..end]));
            start = end + 1;
        }
        cells.push(borrow(&line[start..]));
    }

    /// Splits text that has quotes. Returns false if it ends inside them.
    fn unquote(&mut self, text: &str, cells: &mut Vec<Cow<'a, str>>) -> bool {
        let spaces = self.separator == SPACES;
        cells.clear();
        self.input.clear();
        self.input.extend(text.bytes().map(|b| if spaces && b == b'\t' { b' ' } else { b }));
        self.input.push(b'\n');
        self.output.resize(self.input.len(), 0);
        let build = || ReaderBuilder::new().delimiter(self.separator).build();
        let quoting = self.quoting.get_or_insert_with(build);
        quoting.reset();
        let mut input = &self.input[..];
        while !input.is_empty() {
            // A quote opens a cell only as its first byte, and people type `, "`.
            input = &input[input.iter().take_while(|&&b| b == b' ').count()..];
            let (result, read, written) = quoting.read_field(input, &mut self.output);
            let ReadFieldResult::Field { record_end } = result else {
                break;
            };
            if !spaces || read > 1 {
                let cell = String::from_utf8_lossy(&self.output[..written]);
                cells.push(Cow::Owned(trim(&cell).to_owned()));
            }
            input = &input[read..];
            if record_end || cells.len() > MAX_COLUMNS {
                return true;
            }
        }
        false
    }

    /// Reads a row whose quoted cell holds line breaks, unless that would swallow other rows.
    fn read_lines(&mut self, record: &mut Record<'a>) -> bool {
        let resume = (self.offset, self.line);
        for _ in 0..if record.is_comment { 0 } else { MAX_QUOTED_LINES } {
            self.take_line();
            if self.unquote(&self.text[record.offset..self.offset], &mut record.cells) {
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

/// Lines as [`Records`] counts them.
pub(in crate::logs::read) fn lines(text: &str) -> impl Iterator<Item = &str> {
    let mut records = Records::new(text, SPACES, 0, 1);
    std::iter::from_fn(move || (records.offset < text.len()).then(|| records.take_line()))
}

/// Whether more than half of the opening lines pass.
pub(in crate::logs::read) fn mostly<'a>(text: &'a str, mut test: impl FnMut(&'a str) -> bool) -> bool {
    let opening = lines(text).take(OPENING_LINES).filter(|line| !line.trim().is_empty());
    opening.map(|line| if test(line) { 1 } else { -1 }).sum::<isize>() > 0
}

fn trim(cell: &str) -> &str {
    match cell.as_bytes() {
        [first, .., last] if first.is_ascii_graphic() && last.is_ascii_graphic() => cell,
        _ => cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\x1a')),
    }
}
