//! Bytes to text.
//!
//! The standard library covers UTF-8 and UTF-16, and Windows-1252 is one short table. `encoding_rs`
//! would link its East Asian tables, some 130 KB gzipped, into every page.

use std::borrow::Cow;

use crate::error::{Error, Result};

/// Bytes 0x80 to 0x9F. The others are their own code points.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}', '\u{90}',
    '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

const OTHER_FORMATS: [(&[u8], &str); 7] = [
    (b"PK\x03\x04", "a workbook or a zip archive"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook"),
    (b"\x1f\x8b", "a gzip archive"),
    (b"MATLAB 5.0 MAT", "a MAT-file"),
    (b"MATLAB 7.3 MAT", "a MAT-file"),
    (b"\x93NUMPY", "a NumPy array"),
    (b"PAR1\x15", "a Parquet table"),
];

pub(super) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    if let Some((_, what)) = OTHER_FORMATS.iter().find(|(mark, _)| bytes.starts_with(mark)) {
        return Err(not_text(what));
    }
    // Without a byte-order mark, UTF-16 shows in the zero half of each ASCII character.
    let head = &bytes[..bytes.len().min(1024)];
    let zeros = |half| head.iter().skip(half).step_by(2).filter(|&&b| b == 0).count();
    let text = match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] => String::from_utf8_lossy(rest),
        _ if 4 * zeros(1) > head.len() => utf16(bytes, u16::from_le_bytes),
        _ if 4 * zeros(0) > head.len() => utf16(bytes, u16::from_be_bytes),
        _ => str::from_utf8(bytes).map_or_else(|_| windows_1252(bytes), Cow::Borrowed),
    };
    if text.bytes().take(256).filter(|&b| b == 0).count() > 4 {
        return Err(not_text("not text in UTF-8, UTF-16 or Windows-1252"));
    }
    Ok(text)
}

fn not_text(what: &str) -> Error {
    Error::data(format!("The file is {what}. Export the samples as CSV text.")).at_line(1)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Cow<'static, str> {
    let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
    char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn windows_1252(bytes: &[u8]) -> Cow<'static, str> {
    let decode = |&byte: &u8| match byte {
        0x80..0xa0 => WINDOWS_1252[usize::from(byte - 0x80)],
        _ => char::from(byte),
    };
    bytes.iter().map(decode).collect()
}
