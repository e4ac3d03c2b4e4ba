//! Bytes to text. `encoding_rs` decodes; what is left here is to tell which encoding a file has.

use std::borrow::Cow;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};

pub(in crate::logs::read) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    // Without a byte-order mark, UTF-16 shows in the zero half of each ASCII character.
    let head = &bytes[..bytes.len().min(1024)];
    let is_zero = |half| 4 * head.iter().skip(half).step_by(2).filter(|&&b| b == 0).count() > head.len();
    let unmarked = if is_zero(1) {
        UTF_16LE
    } else if is_zero(0) {
        UTF_16BE
    } else {
        UTF_8
    };
    let text = match unmarked.decode(bytes) {
        (_, found, true) if found == UTF_8 => WINDOWS_1252.decode(bytes).0,
        (text, ..) => text,
    };
    if text.bytes().take(256).filter(|&b| b == 0).count() > 4 {
        let message = "The file is not text in UTF-8, UTF-16 or Windows-1252, nor .mat, \
                       .xlsx, .npy or .npz. Export the samples as one of those.";
        return Err(Error::data(message).at_line(1));
    }
    Ok(text)
}
