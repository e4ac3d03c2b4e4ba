//! The files of MATLAB and NumPy, and the [`Value`] that they become.

pub(super) mod archive;
pub(super) mod mat;
pub(super) mod npy;

use std::io::Read;

use super::log::MAX_VALUES;
use super::names::Role;
use crate::error::{Error, Result};
use crate::samples::MAX_BYTES;

/// How deeply a file's structs, cells and lists may lie inside each other. It bounds the stack.
const MAX_DEPTH: usize = 32;

/// A variable of MATLAB or NumPy, as far as it can matter to a log.
pub(super) enum Value {
    Array(Array),
    Text(String),
    Record(Fields),
    /// An array of structs, or a cell array.
    List(Vec<Value>),
    /// Numbers that cannot be handed over. `what` follows "it is": "complex", "a MATLAB object of
    /// class ss". The shape is empty where it is not known.
    Unread {
        what: String,
        shape: Vec<usize>,
    },
    /// What holds no numbers.
    Other,
}

/// Values with their names.
pub(super) type Fields = Vec<(String, Value)>;

/// At least one real number.
#[derive(Clone)]
pub(super) struct Array {
    pub shape: Vec<usize>,
    /// The first index varies fastest.
    pub values: Vec<f64>,
    /// What the file's format says that it is, whatever its name.
    pub role: Option<Role>,
    /// They are dates or durations, and have been put in seconds.
    pub is_in_seconds: bool,
}

impl Value {
    /// An array whose first index varies fastest. There must be a value for each place in the shape.
    pub fn array(shape: &[usize], values: Vec<f64>) -> Self {
        if values.is_empty() {
            return Self::Other;
        }
        Self::Array(Array { shape: shape.to_vec(), values, role: None, is_in_seconds: false })
    }

    pub fn unread(what: impl Into<String>, shape: &[usize]) -> Self {
        Self::Unread { what: what.into(), shape: shape.to_vec() }
    }

    /// Marks an array of dates or durations, so that a unit in its name is not applied again.
    pub fn in_seconds(self) -> Self {
        if let Self::Array(array) = self { Self::Array(Array { is_in_seconds: true, ..array }) } else { self }
    }

    pub fn with_role(self, role: Option<Role>) -> Self {
        if let Self::Array(array) = self { Self::Array(Array { role, ..array }) } else { self }
    }
}

/// The values of `count` items that lie one after another, with the item's index now varying fastest.
pub(super) fn interleaved(values: &[f64], count: usize) -> Vec<f64> {
    let size = values.len() / count;
    (0..values.len()).map(|i| values[i % count * size + i / count]).collect()
}

/// The start of a text, as far as it is kept.
pub(super) fn short(text: &str) -> &str {
    text.char_indices().nth(Budget::MAX_NAME).map_or(text, |(end, _)| &text[..end])
}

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
    pub const VARIABLE: usize = 16;
    /// Text matters only as a name, and is cut to this many characters.
    pub const MAX_NAME: usize = 200;

    /// For files that hold `bytes` as they are.
    pub fn beyond(bytes: usize) -> Self {
        Self { bytes: MAX_BYTES.saturating_sub(bytes), values: MAX_VALUES }
    }

    /// Copies `packed` to `out`, whatever size its container claims. `what` names the kind of file.
    fn unpack(&mut self, packed: impl Read, out: &mut impl std::io::Write, what: &str) -> Result<()> {
        let copied =
            std::io::copy(&mut packed.take(self.bytes as u64 + 1), out).map_err(|_| damaged(what))?;
        self.spend(copied as usize)
    }

    /// Call before unpacking `count` bytes.
    fn spend(&mut self, count: usize) -> Result<()> {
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
    pub fn hold(&mut self, count: usize) -> Result<()> {
        self.values = self.values.checked_sub(count).ok_or_else(|| {
            Error::too_large("log", format!("The log has more than {MAX_VALUES} numbers. Use a part of it."))
        })?;
        Ok(())
    }
}

pub(super) fn damaged(what: &str) -> Error {
    Error::data(format!("The file starts like {what}, but is damaged or cut short. Save or copy it again."))
}

/// How one number is stored.
#[derive(Clone, Copy)]
enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Single,
    Double,
}

impl Scalar {
    fn size(self) -> usize {
        match self {
            Self::Signed(size) | Self::Unsigned(size) => size,
            Self::Single => 4,
            Self::Double => 8,
        }
    }

    /// Reads the first [`Self::size`] of `bytes`, which is from 1 to 8.
    fn read(self, bytes: &[u8], big_endian: bool) -> f64 {
        let bytes = &bytes[..self.size()];
        let shift_in = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if big_endian { bytes.iter().fold(0, shift_in) } else { bytes.iter().rfold(0, shift_in) };
        let spare = 64 - 8 * bytes.len();
        match self {
            Self::Signed(_) => ((bits << spare).cast_signed() >> spare) as f64,
            Self::Unsigned(_) => bits as f64,
            Self::Single => f32::from_bits(bits as u32).into(),
            Self::Double => f64::from_bits(bits),
        }
    }
}
