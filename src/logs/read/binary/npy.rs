//! Reads NumPy's `.npy` files, with plain or structured arrays, following the format in `numpy.lib.format`.
//!
//! A file is a signature, a version, a header and the data. The header is a Python dictionary such as
//! `{'descr': '<f8', 'fortran_order': False, 'shape': (400, 2)}`.
//!
//! The crate `npyz` 0.9 is not used because it allocates whatever length a header claims and multiplies its
//! sizes unchecked. The header would have to be parsed here anyway before a file could be passed to it.

use encoding_rs::mem::decode_latin1;

use super::scalar::ScalarType;
use crate::error::Result;
use crate::logs::read::budget::{Budget, MAX_DEPTH};
use crate::logs::read::location::damaged;
use crate::logs::read::node::DataNode;
use crate::logs::read::time::per_second;

pub(in crate::logs::read) const MAGIC: &[u8] = b"\x93NUMPY";
const WHAT: &str = "a NumPy array";
/// The longest header in bytes, which bounds the memory for parsing it. By default NumPy reads only a sixth
/// of this.
const MAX_HEADER: usize = 1 << 16;

/// The array in a file, or all of them if `np.save` was called several times on one open file.
pub(in crate::logs::read) fn read(mut file: &[u8], budget: &mut Budget) -> Result<DataNode> {
    let mut arrays = Vec::new();
    while !file.is_empty() {
        budget.reserve_values(Budget::NODE_COST)?;
        let header = NpyHeader::of(file).and_then(|(header, rest)| {
            let Some(stride) = header.dtype.size else { return Some((header, None)) };
            let data = rest.split_at_checked(product(&header.shape)?.checked_mul(stride)?)?;
            Some((header, Some(data)))
        });
        match header {
            Some((NpyHeader { dtype, shape, is_fortran_order }, Some((data, rest)))) => {
                arrays.push(dtype.read(
                    data,
                    &offsets(&shape, dtype.size.unwrap_or(0), is_fortran_order, budget)?,
                    &shape,
                    budget,
                )?);
                file = rest;
                continue;
            }
            // A pickle's length is not stated, so nothing after it can be read.
            Some(_) => arrays.push(DataNode::unread("pickled Python objects", &[])),
            None if arrays.is_empty() || file.starts_with(MAGIC) => return Err(damaged(WHAT)),
            None => {
                let rest =
                    DataNode::unread("past the length that the array's header states", &[file.len() / 8]);
                return Ok(DataNode::Record(vec![(String::new(), combine(arrays)), (String::new(), rest)]));
            }
        }
        break;
    }
    if arrays.is_empty() { Err(damaged(WHAT)) } else { Ok(combine(arrays)) }
}

/// Combines the arrays of one file. Vectors of equal length become the rows of a matrix, whether each is a
/// sample or a signal. Other arrays become a list.
fn combine(mut arrays: Vec<DataNode>) -> DataNode {
    if arrays.len() == 1 {
        return arrays.remove(0);
    }
    let rows = arrays.iter().map(|value| match value {
        DataNode::Array(array) if array.shape.contains(&array.values.len()) && !array.is_in_seconds => {
            Some(&array.values)
        }
        _ => None,
    });
    match rows.collect::<Option<Vec<_>>>().filter(|rows| rows.iter().all(|row| row.len() == rows[0].len())) {
        Some(rows) => {
            let values = (0..rows[0].len()).flat_map(|i| rows.iter().map(move |row| row[i]));
            DataNode::array(&[rows.len(), rows[0].len()], values.collect())
        }
        None => DataNode::List(arrays),
    }
}

fn product(sides: &[usize]) -> Option<usize> {
    sides.iter().try_fold(1usize, |product, &side| product.checked_mul(side))
}

/// The byte offset of each item of `size` bytes, listed in column-major order. The data are stored in that
/// order if `is_fortran_order`, and otherwise in row-major order. Empty if the items have no size.
fn offsets(shape: &[usize], size: usize, is_fortran_order: bool, budget: &Budget) -> Result<Vec<usize>> {
    let count = product(shape).filter(|_| size > 0).unwrap_or(0);
    budget.clone().reserve_values(count)?;
    let mut offsets = Vec::with_capacity(count);
    offsets.extend((count > 0).then_some(0));
    for &side in shape.iter().filter(|_| count > 0) {
        let done = offsets.len();
        let stride = size * if is_fortran_order { done } else { count / done / side };
        (done..done * side).for_each(|i| offsets.push(offsets[i - done] + stride));
    }
    Ok(offsets)
}

struct NpyHeader {
    dtype: Dtype,
    shape: Vec<usize>,
    is_fortran_order: bool,
}

impl NpyHeader {
    /// Parses the header at the start of `file`, and returns it with the bytes after it.
    fn of(file: &[u8]) -> Option<(Self, &[u8])> {
        let (version, rest) = file.strip_prefix(MAGIC)?.split_at_checked(2)?;
        let (length, rest) = rest.split_at_checked(if version[0] == 1 { 2 } else { 4 })?;
        let length = ScalarType::Unsigned(length.len()).read(length, false) as usize;
        let (text, data) = rest.split_at_checked(length).filter(|_| length <= MAX_HEADER)?;
        let text = if version[0] < 3 { decode_latin1(text) } else { String::from_utf8_lossy(text) };
        let dictionary = PythonLiteral::take(&mut &*text, 0)?;
        let entries = dictionary.items()?;
        let entry =
            |key| entries.chunks_exact(2).find(|pair| pair[0].word() == Some(key)).map(|pair| &pair[1]);
        let is_fortran_order = entry("fortran_order")?.word()? == "True";
        Some((
            Self { dtype: Dtype::of(entry("descr")?)?, shape: entry("shape")?.sizes()?, is_fortran_order },
            data,
        ))
    }
}

/// A Python literal, as far as a header needs it.
enum PythonLiteral<'a> {
    /// A string without its quotes, a number, `True` or `False`.
    Word(&'a str),
    /// A tuple, a list, or a dictionary as its keys and values in turn.
    Items(Vec<PythonLiteral<'a>>),
}

impl<'a> PythonLiteral<'a> {
    /// Parses the literal at the start of `text`, and advances `text` past it.
    fn take(text: &mut &'a str, depth: usize) -> Option<Self> {
        let first = text.chars().next()?;
        if matches!(first, '(' | '[' | '{') && depth < MAX_DEPTH {
            *text = &text[1..];
            let mut items = Vec::new();
            loop {
                *text = text.trim_start_matches([' ', ',', ':']);
                if let Some(rest) = text.strip_prefix([')', ']', '}']) {
                    *text = rest;
                    return Some(Self::Items(items));
                }
                items.push(Self::take(text, depth + 1)?);
            }
        }
        let word;
        (word, *text) = match first {
            '\'' | '"' => text[1..].split_once(first)?,
            _ => text.split_at(text.find(|c: char| !c.is_ascii_alphanumeric()).filter(|&end| end > 0)?),
        };
        Some(Self::Word(word))
    }

    fn word(&self) -> Option<&'a str> {
        if let Self::Word(word) = self { Some(word) } else { None }
    }

    fn items(&self) -> Option<&[Self]> {
        if let Self::Items(items) = self { Some(items) } else { None }
    }

    /// The literal as a shape. Python 2 wrote `3L` for 3.
    fn sizes(&self) -> Option<Vec<usize>> {
        self.items()
            .filter(|sides| sides.len() <= MAX_DEPTH)?
            .iter()
            .map(|side| side.word()?.trim_end_matches('L').parse().ok())
            .collect()
    }
}

/// A NumPy data type.
struct Dtype {
    /// The bytes in an item. `None` for Python objects, which are pickled.
    size: Option<usize>,
    content: DtypeContent,
}

enum DtypeContent {
    Number(NumberFormat),
    /// A structured type: the name, the type and the shape of each field.
    Fields(Vec<(String, Dtype, Vec<usize>)>),
    /// Numbers that cannot be used, and what they are.
    Unread(&'static str),
    /// Text and padding.
    Other,
}

impl Dtype {
    /// Parses a header's `descr`: a string such as `<f8` or `<M8[ns]`, or a list of `(name, type)` and
    /// `(name, type, shape)`.
    fn of(descr: &PythonLiteral) -> Option<Self> {
        let PythonLiteral::Items(fields) = descr else { return Self::plain(descr.word()?) };
        let field = |field: &PythonLiteral| {
            let [name, dtype, shape @ ..] = field.items()? else { return None };
            // A field may have a title before its name.
            let name = name.word().or_else(|| name.items()?.last()?.word())?;
            Some((
                name.to_owned(),
                Self::of(dtype)?,
                shape.first().map_or(Some(Vec::new()), PythonLiteral::sizes)?,
            ))
        };
        let fields: Vec<_> = fields.iter().map(field).collect::<Option<_>>()?;
        let size = fields.iter().try_fold(0usize, |sum, (_, dtype, shape)| {
            sum.checked_add(dtype.size?.checked_mul(product(shape)?)?)
        });
        Some(Self { size, content: DtypeContent::Fields(fields) })
    }

    /// Parses a type string: the byte order, a letter for the kind, the size, and for times a unit in
    /// brackets.
    fn plain(word: &str) -> Option<Self> {
        let (word, unit) = word.strip_suffix(']').and_then(|word| word.split_once('[')).unwrap_or((word, ""));
        let (letters, size) = word.split_at_checked(2)?;
        let (letter, size) = (*letters.as_bytes().last()?, size.parse::<usize>().ok());
        let number = |read, per_second| {
            DtypeContent::Number(NumberFormat { read, big_endian: letters.starts_with('>'), per_second })
        };
        let content = match (letter, size) {
            (b'f', Some(2)) => number(Storage::Half, None),
            (b'f', Some(4)) => number(Storage::Plain(ScalarType::Single), None),
            (b'f', Some(8)) => number(Storage::Plain(ScalarType::Double), None),
            (b'f', _) => DtypeContent::Unread("in extended precision"),
            (b'c', _) => DtypeContent::Unread("complex"),
            (b'm' | b'M', Some(8)) if !unit.is_empty() => match ticks_per_second(unit) {
                Some(count) => number(Storage::Plain(ScalarType::Signed(8)), Some(count)),
                None => DtypeContent::Unread("in a unit of time that is not known"),
            },
            (b'i' | b'm' | b'M', Some(size @ 1..=8)) => {
                number(Storage::Plain(ScalarType::Signed(size)), None)
            }
            (b'u' | b'b', Some(size @ 1..=8)) => number(Storage::Plain(ScalarType::Unsigned(size)), None),
            _ => DtypeContent::Other,
        };
        let size = size
            .filter(|_| letter != b'O')
            .and_then(|size| size.checked_mul(if letter == b'U' { 4 } else { 1 }));
        Some(Self { size, content })
    }

    /// Decodes the array of `shape` whose items are at the byte offsets `starts` in `data`. A structured
    /// array becomes a record with an array for each field.
    fn read(&self, data: &[u8], starts: &[usize], shape: &[usize], budget: &mut Budget) -> Result<DataNode> {
        budget.reserve_values(Budget::NODE_COST)?;
        Ok(match &self.content {
            _ if starts.is_empty() => DataNode::Other,
            DtypeContent::Number(number) => {
                budget.reserve_values(starts.len())?;
                let array =
                    DataNode::array(shape, starts.iter().map(|&start| number.read(&data[start..])).collect());
                if number.per_second.is_some() { array.in_seconds() } else { array }
            }
            DtypeContent::Fields(fields) => {
                let (mut record, mut offset) = (Vec::new(), 0);
                for (name, dtype, own) in fields {
                    let size = dtype.size.unwrap_or(0);
                    let inner = offsets(own, size, false, budget)?;
                    let value = if matches!(dtype.content, DtypeContent::Other) {
                        DataNode::Other
                    } else {
                        budget.clone().reserve_values(inner.len().saturating_mul(starts.len()))?;
                        let starts: Vec<_> = inner
                            .iter()
                            .flat_map(|inner| starts.iter().map(move |start| start + offset + inner))
                            .collect();
                        dtype.read(data, &starts, &[shape, own].concat(), budget)?
                    };
                    record.push((name.clone(), value));
                    offset += size * inner.len();
                }
                DataNode::Record(record)
            }
            DtypeContent::Unread(what) => DataNode::Unread { what: (*what).into(), shape: shape.to_vec() },
            DtypeContent::Other => DataNode::Other,
        })
    }
}

/// How many ticks of a `datetime64` unit, such as `ms` or `10us`, make a second. `None` for `M`, a month,
/// which has no fixed length.
fn ticks_per_second(unit: &str) -> Option<f64> {
    let (multiple, unit) = unit.split_at(unit.find(|c: char| !c.is_ascii_digit())?);
    let count = per_second(match unit {
        "m" => "min",
        "D" => "d",
        unit => unit,
    })?;
    Some(count / multiple.parse::<u32>().unwrap_or(1).max(1) as f64)
}

enum Storage {
    Plain(ScalarType),
    /// IEEE 754's binary16.
    Half,
}

struct NumberFormat {
    read: Storage,
    big_endian: bool,
    /// For `datetime64` and `timedelta64`, how many ticks make a second.
    per_second: Option<f64>,
}

impl NumberFormat {
    fn read(&self, bytes: &[u8]) -> f64 {
        const NOT_A_TIME: f64 = i64::MIN as f64;
        let value = match self.read {
            Storage::Plain(scalar) => scalar.read(bytes, self.big_endian),
            Storage::Half => decode_half(ScalarType::Unsigned(2).read(bytes, self.big_endian) as u16),
        };
        match (value, self.per_second) {
            (NOT_A_TIME, Some(_)) => f64::NAN,
            (value, per_second) => value / per_second.unwrap_or(1.0),
        }
    }
}

/// Decodes IEEE 754's binary16: a sign bit, five bits of exponent and ten of fraction.
fn decode_half(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f64::from(bits & 1023) / 1024.0);
    let size = match exponent {
        0 => fraction * 2f64.powi(-14),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1.0 + fraction) * 2f64.powi(exponent - 15),
    };
    if bits >> 15 == 0 { size } else { -size }
}
