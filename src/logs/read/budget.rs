//! Limits on the memory and the stack that reading may take, which a small but compressed or deeply nested file
//! could otherwise exhaust.

use std::io::Read;

use super::location::damaged;
use super::log::MAX_VALUES;
use crate::error::{Error, Result};
use crate::samples::MAX_BYTES;

/// How deeply a file's structs, cells and lists may lie inside each other. It bounds the stack.
pub(super) const MAX_DEPTH: usize = 32;

/// Call with the `depth` of each value that is read, counted from 0.
pub(super) fn check_depth(depth: usize) -> Result<()> {
    if depth <= MAX_DEPTH {
        return Ok(());
    }
    let message =
        format!("The file's contents are nested more than {MAX_DEPTH} deep. Save only the signals.");
    Err(Error::too_large("log", message))
}

/// What a log's files may still unpack to.
#[derive(Clone)]
pub(super) struct Budget {
    pub bytes: usize,
    values: usize,
}

impl Budget {
    /// The memory of a variable that holds nothing, counted in numbers.
    pub const NODE_COST: usize = 16;
    /// Text matters only as a name, and is cut to this many characters.
    pub const MAX_NAME: usize = 200;

    /// For files that hold `bytes` as they are.
    pub fn after_files(bytes: usize) -> Self {
        Self { bytes: MAX_BYTES.saturating_sub(bytes), values: MAX_VALUES }
    }

    /// Copies `packed` to `out`, whatever size its container claims. `what` names the kind of file.
    pub fn unpack(&mut self, packed: impl Read, out: &mut impl std::io::Write, what: &str) -> Result<()> {
        let copied =
            std::io::copy(&mut packed.take(self.bytes as u64 + 1), out).map_err(|_| damaged(what))?;
        self.reserve_bytes(copied as usize)
    }

    /// Call before unpacking `count` bytes.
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

    /// Call before allocating `count` numbers.
    pub fn reserve_values(&mut self, count: usize) -> Result<()> {
        self.values = self.values.checked_sub(count).ok_or_else(|| {
            Error::too_large("log", format!("The log has more than {MAX_VALUES} numbers. Use a part of it."))
        })?;
        Ok(())
    }
}
