//! Decodes a file's bytes as UTF-8, UTF-16 or Windows-1252.
//!
//! `encoding_rs` decodes by the WHATWG Encoding Standard, in which a byte-order mark overrules the encoding that is
//! asked for. Only the choice for a file without a mark is made here. Detection libraries cannot make it, because
//! they judge by the statistics of natural language and a log has only a few letters outside ASCII: `chardetng`
//! takes `t (µs)` in Windows-1252 for Big5, and `charset-normalizer-rs` takes it for EUC-KR. Neither of them, nor
//! `chardet`, recognises UTF-16 without a mark.

use std::borrow::Cow;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};

/// The text of a file, which is borrowed if it is UTF-8. A binary file is refused.
pub(in crate::logs::read) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    // In UTF-16 one byte of each ASCII character is zero: the second in little-endian, the first in big-endian.
    let head = &bytes[..bytes.len().min(1024)];
    let is_zero = |half| 4 * head.iter().skip(half).step_by(2).filter(|&&b| b == 0).count() > head.len();
    let unmarked = if is_zero(1) {
        UTF_16LE
    } else if is_zero(0) {
        UTF_16BE
    } else {
        UTF_8
    };
    // The flag says that the bytes are malformed. Any bytes are valid in Windows-1252.
    let text = match unmarked.decode(bytes) {
        (_, found, true) if found == UTF_8 => WINDOWS_1252.decode(bytes).0,
        (text, ..) => text,
    };
    // Text has no NUL characters, but for a few from a serial port's noise.
    if text.bytes().take(256).filter(|&b| b == 0).count() > 4 {
        let message = "The file is not text in UTF-8, UTF-16 or Windows-1252, nor .mat, \
                       .xlsx, .npy or .npz. Export the samples as one of those.";
        return Err(Error::data(message).at_line(1));
    }
    Ok(text)
}
