//! NumPy's `.npy`, after `numpy.lib.format`: plain and structured arrays.
//!
//! `npyz` 0.9 allocates whatever length a header claims and multiplies its sizes unchecked, so a header
//! would have to be parsed before it could be passed on.

use super::{Budget, Scalar, Value, damaged};
use crate::error::Result;
use crate::formats::time::per_second;

pub(in crate::formats) const MAGIC: &[u8] = b"\x93NUMPY";
const WHAT: &str = "a NumPy array";
/// Bounds the stack. `{'descr': [('x', '<f8', (2,))]}` has four.
const MAX_NESTING: usize = 8;
/// Bounds the memory. NumPy itself reads only a sixth of this unasked.
const MAX_HEADER: usize = 1 << 16;

pub(in crate::formats) fn read(file: &[u8], budget: &mut Budget) -> Result<Value> {
    let (Header { fields, shape, by_columns }, data) = Header::of(file).ok_or_else(|| damaged(WHAT))?;
    // Objects are pickled, and have no size.
    let sizes: Option<Vec<_>> = fields.iter().map(|field| field.size).collect();
    let Some(stride) = sizes.map(|sizes| sizes.into_iter().fold(0, usize::saturating_add)).filter(|&s| s > 0)
    else {
        return Ok(Value::Other);
    };
    let data = product(&shape).and_then(|count| data.get(..count.checked_mul(stride)?));
    let data = data.ok_or_else(|| damaged(WHAT))?;
    let (count, mut offset, mut read) = (data.len() / stride, 0, Vec::new());
    for Field { name, number, size } in fields {
        let size = size.unwrap_or(0);
        if let Some(number) = number {
            let width = size / number.scalar.size();
            budget.hold(count * width)?;
            let at = |i: usize| i % count * stride + offset + i / count * number.scalar.size();
            let values = (0..count * width).map(|i| number.read(&data[at(i)..])).collect();
            let Some(name) = name else {
                return Ok(match Value::array(&shape, values) {
                    Value::Matrix(matrix) if !by_columns => Value::Matrix(matrix.stored_by_rows()),
                    value => value,
                });
            };
            read.push((name, Value::array(&[count, width], values)));
        }
        offset = offset.saturating_add(size);
    }
    Ok(Value::Record(read))
}

fn product(sides: &[usize]) -> Option<usize> {
    sides.iter().try_fold(1usize, |product, &side| product.checked_mul(side))
}

struct Header {
    /// A plain array has one, without a name.
    fields: Vec<Field>,
    shape: Vec<usize>,
    by_columns: bool,
}

impl Header {
    /// The header, and the bytes after it.
    fn of(file: &[u8]) -> Option<(Self, &[u8])> {
        let (version, rest) = file.strip_prefix(MAGIC)?.split_at_checked(2)?;
        let (length, rest) = rest.split_at_checked(if version[0] == 1 { 2 } else { 4 })?;
        let length = Scalar::Unsigned(length.len()).read(length, false) as usize;
        let (text, data) = rest.split_at_checked(length).filter(|_| length <= MAX_HEADER)?;
        let text = String::from_utf8_lossy(text);
        let dictionary = Literal::take(&mut &*text, 0)?;
        let entries = dictionary.items()?;
        let entry =
            |key| entries.chunks_exact(2).find(|pair| pair[0].word() == Some(key)).map(|pair| &pair[1]);
        let fields = match entry("descr")? {
            Literal::Word(kind) => vec![Field::new(None, kind, 1)?],
            Literal::Items(fields) => fields.iter().map(Field::named).collect::<Option<_>>()?,
        };
        let by_columns = entry("fortran_order")?.word()? == "True";
        Some((Self { fields, shape: entry("shape")?.sizes()?, by_columns }, data))
    }
}

/// A Python literal. A dictionary is its keys and values in turn.
enum Literal<'a> {
    Word(&'a str),
    Items(Vec<Literal<'a>>),
}

impl<'a> Literal<'a> {
    fn take(text: &mut &'a str, depth: usize) -> Option<Self> {
        let first = text.chars().next()?;
        if matches!(first, '(' | '[' | '{') && depth < MAX_NESTING {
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

    /// Python 2 wrote `3L`.
    fn sizes(&self) -> Option<Vec<usize>> {
        self.items()?.iter().map(|side| side.word()?.trim_end_matches('L').parse().ok()).collect()
    }
}

struct Field {
    name: Option<String>,
    /// `None` for text, complex numbers and the like.
    number: Option<Number>,
    /// Its bytes in each item, if they are fixed.
    size: Option<usize>,
}

impl Field {
    /// From `(name, kind)` or `(name, kind, shape)`.
    fn named(field: &Literal) -> Option<Self> {
        let [name, kind, shape @ ..] = field.items()? else {
            return None;
        };
        let width = shape.first().map_or(Some(1), |shape| product(&shape.sizes()?))?;
        Self::new(Some(name.word()?.into()), kind.word().unwrap_or("|O"), width)
    }

    /// `kind` is as `<f8` or `<M8[ns]`, and the field holds `width` of them.
    fn new(name: Option<String>, kind: &str, width: usize) -> Option<Self> {
        let (kind, unit) =
            kind.strip_suffix(']').and_then(|kind| kind.split_once('[')).unwrap_or((kind, "s"));
        let (letters, size) = kind.split_at_checked(2)?;
        let (letter, size) = (*letters.as_bytes().last()?, size.parse::<usize>().ok());
        let scalar = match (letter, size) {
            (b'f', Some(4)) => Some(Scalar::Single),
            (b'f', Some(8)) => Some(Scalar::Double),
            (b'i' | b'm' | b'M', Some(size @ 1..=8)) => Some(Scalar::Signed(size)),
            (b'u' | b'b', Some(size @ 1..=8)) => Some(Scalar::Unsigned(size)),
            _ => None,
        };
        let number =
            scalar.zip(per_second(if unit == "m" { "min" } else { unit })).map(|(scalar, per_second)| {
                Number {
                    scalar,
                    big_endian: letters.starts_with('>'),
                    per_second: matches!(letter, b'm' | b'M').then_some(per_second),
                }
            });
        let size = size
            .filter(|_| letter != b'O')
            .and_then(|size| product(&[size, width, if letter == b'U' { 4 } else { 1 }]));
        Some(Self { name, number, size })
    }
}

struct Number {
    scalar: Scalar,
    big_endian: bool,
    /// For `datetime64` and `timedelta64`, how many make a second.
    per_second: Option<f64>,
}

impl Number {
    fn read(&self, bytes: &[u8]) -> f64 {
        const NOT_A_TIME: f64 = i64::MIN as f64;
        match (self.scalar.read(bytes, self.big_endian), self.per_second) {
            (NOT_A_TIME, Some(_)) => f64::NAN,
            (value, per_second) => value / per_second.unwrap_or(1.0),
        }
    }
}
