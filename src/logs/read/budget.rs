//! Limits on the memory and the stack that reading may take, which a small but compressed or deeply nested file
//! could otherwise exhaust.

use std::io::Read;

use super::location::damaged;
use super::log::MAX_VALUES;
use crate::error::{Error, Result};
use crate::samples::MAX_BYTES;

/// How deeply a file's structs, cells and lists may be nested. It bounds the stack.
pub(super) const MAX_DEPTH: usize = 32;

/// Refuses a value that is nested too deeply. Call it for each value that is parsed, with `depth` counted
/// from 0.
pub(super) fn check_depth(depth: usize) -> Result<()> {
    if depth <= MAX_DEPTH {
        return Ok(());
    }
    let message =
        format!("The file's contents are nested more than {MAX_DEPTH} deep. Save only the signals.");
    Err(Error::too_large("log", message))
}

/// How many more bytes a log's files may unpack to, and how many more numbers may be allocated.
#[derive(Clone)]
pub(super) struct Budget {
    pub bytes: usize,
    values: usize,
}

impl Budget {
    /// The memory that an empty node of a tree takes, counted in numbers.
    pub const NODE_COST: usize = 16;
    /// Text matters only as a name, and is cut to this many characters.
    pub const MAX_NAME: usize = 200;

    /// The budget that is left once files of `bytes` bytes in all have been loaded.
    pub fn after_files(bytes: usize) -> Self {
        Self { bytes: MAX_BYTES.saturating_sub(bytes), values: MAX_VALUES }
    }

    /// Copies the decompressing reader `packed` to `out`, counting the bytes that really come, whatever size
    /// the container claims. `what` names the format for the error if it is damaged.
    pub fn unpack(&mut self, packed: impl Read, out: &mut impl std::io::Write, what: &str) -> Result<()> {
        let copied =
            std::io::copy(&mut packed.take(self.bytes as u64 + 1), out).map_err(|_| damaged(what))?;
        self.reserve_bytes(copied as usize)
    }

    /// Takes `count` bytes from the budget. Call it before unpacking them.
    pub fn reserve_bytes(&mut self, count: usize) -> Result<()> {
        self.bytes = self.bytes.checked_sub(count).ok_or_else(|| {
            let limit = MAX_BYTES / 1_000_000;
            Error::too_large(
                "log",
                format!("The log unpacks to more than {limit} MB. Keep fewer rows or columns."),
            )
        })?;
        Ok(())
    }

    /// Takes `count` numbers from the budget. Call it before allocating them.
    pub fn reserve_values(&mut self, count: usize) -> Result<()> {
        self.values = self.values.checked_sub(count).ok_or_else(|| {
            Error::too_large("log", format!("The log has more than {MAX_VALUES} numbers. Use a part of it."))
        })?;
        Ok(())
    }
}
