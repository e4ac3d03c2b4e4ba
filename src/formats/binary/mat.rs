//! MAT-files of versions 5 to 7, after MathWorks' "MAT-File Format".
//!
//! Of the libraries, `matfile` 0.5 reads no structs, and `matrw` 0.1 unpacks without a limit and
//! panics on a damaged file.

use flate2::read::ZlibDecoder;

use super::{Budget, Scalar, Value, damaged};
use crate::error::{Error, Result};

const WHAT: &str = "a MAT-file";
const HEADER: usize = 128;
/// The types of element that hold other elements.
const MATRIX: usize = 14;
const COMPRESSED: usize = 15;
/// Structs below this depth are passed over, which bounds the stack.
const MAX_DEPTH: usize = 16;
/// The memory of a variable that holds nothing, counted in numbers.
const OVERHEAD: usize = 32;

pub(in crate::formats) fn is_mat(file: &[u8]) -> bool {
    file.starts_with(b"MATLAB 5.0 MAT") || file.starts_with(b"MATLAB 7.3 MAT")
}

/// A record of the file's variables.
pub(in crate::formats) fn read(file: &[u8], budget: &mut Budget) -> Result<Value> {
    if file.starts_with(b"MATLAB 7.3") {
        return Err(Error::data(
            "The file is a MAT-file of version 7.3, which is HDF5. In MATLAB, save it again: \
             s = load('old.mat'); save('log.mat', '-struct', 's', '-v7')",
        ));
    }
    let big_endian = match file.get(HEADER - 2..HEADER) {
        Some(b"IM") => false,
        Some(b"MI") => true,
        _ => return Err(damaged(WHAT)),
    };
    let mut elements = Elements { bytes: &file[HEADER..], big_endian };
    let mut variables = Vec::new();
    while !elements.bytes.is_empty() {
        let mut unpacked = Vec::new();
        let mut element = elements.next()?;
        if element.0 == COMPRESSED {
            budget.bytes += element.1.bytes.len();
            budget.unpack(ZlibDecoder::new(element.1.bytes), &mut unpacked, WHAT)?;
            element = Elements { bytes: &unpacked, big_endian }.next()?;
        }
        // The variable without a name holds the insides of objects.
        variables.extend(Some(variable(element, budget, 0)?).filter(|(name, _)| !name.is_empty()));
    }
    Ok(Value::Record(variables))
}

#[derive(Clone, Copy)]
struct Elements<'a> {
    bytes: &'a [u8],
    big_endian: bool,
}

impl Elements<'_> {
    fn take(&mut self, count: usize) -> Result<Self> {
        let bytes = self.bytes.split_off(..count).ok_or_else(|| damaged(WHAT))?;
        Ok(Self { bytes, ..*self })
    }

    fn word(&mut self) -> Result<usize> {
        Ok(Scalar::Unsigned(4).read(self.take(4)?.bytes, self.big_endian) as usize)
    }

    /// The next element's type and content.
    fn next(&mut self) -> Result<(usize, Self)> {
        let tag = self.word()?;
        if tag >> 16 != 0 {
            // Up to four bytes share a word with their type.
            return Ok((tag & 0xffff, self.take(4)?.take(tag >> 16)?));
        }
        let size = self.word()?;
        let content = self.take(size)?;
        if tag != COMPRESSED {
            self.take((size.wrapping_neg() % 8).min(self.bytes.len()))?;
        }
        Ok((tag, content))
    }

    /// MATLAB stores an array in the narrowest type that holds its values, whatever its class.
    fn numbers(&mut self, budget: &mut Budget) -> Result<Vec<f64>> {
        let (kind, content) = self.next()?;
        let scalar = match kind {
            1 => Scalar::Signed(1),
            2 | 16 => Scalar::Unsigned(1),
            3 => Scalar::Signed(2),
            4 | 17 => Scalar::Unsigned(2),
            5 => Scalar::Signed(4),
            6 | 18 => Scalar::Unsigned(4),
            7 => Scalar::Single,
            9 => Scalar::Double,
            12 => Scalar::Signed(8),
            13 => Scalar::Unsigned(8),
            _ => return Err(damaged(WHAT)),
        };
        budget.hold(content.bytes.len() / scalar.size())?;
        Ok(content
            .bytes
            .chunks_exact(scalar.size())
            .map(|bytes| scalar.read(bytes, self.big_endian))
            .collect())
    }

    fn text(&mut self, budget: &mut Budget) -> Result<String> {
        if let (1 | 2 | 16, content) = { *self }.next()? {
            self.next()?;
            return Ok(name(content.bytes));
        }
        let units = self.numbers(budget)?;
        Ok(units.iter().take(MAX_NAME).filter_map(|&unit| char::from_u32(unit as u32)).collect())
    }
}

/// Text matters only as a name.
const MAX_NAME: usize = 200;

fn name(bytes: &[u8]) -> String {
    let end = bytes.iter().take(MAX_NAME).take_while(|&&byte| byte != 0).count();
    String::from_utf8_lossy(&bytes[..end]).into_owned()
}

fn variable(
    (kind, mut parts): (usize, Elements),
    budget: &mut Budget,
    depth: usize,
) -> Result<(String, Value)> {
    const COMPLEX: usize = 0x800;
    const OPAQUE: usize = 17;
    budget.hold(OVERHEAD)?;
    if kind != MATRIX {
        return Err(damaged(WHAT));
    }
    if parts.bytes.is_empty() || depth > MAX_DEPTH {
        return Ok((String::new(), Value::Other));
    }
    let flags = parts.next()?.1.word()?;
    if flags & 0xff == OPAQUE {
        return Ok((parts.text(budget)?, Value::Object));
    }
    let shape: Vec<_> = parts.numbers(budget)?.iter().map(|&side| side as usize).collect();
    let count = shape.iter().fold(1usize, |count, &side| count.saturating_mul(side));
    let own_name = parts.text(budget)?;
    let value = match flags & 0xff {
        1 => {
            let cell = |_| Ok(variable(parts.next()?, budget, depth + 1)?.1);
            Value::List((0..count).map(cell).collect::<Result<_>>()?)
        }
        2 => structs(parts, count, budget, depth)?,
        3 => Value::Object,
        4 if count > 0 => Value::Text(parts.text(budget)?),
        6..=15 if flags & COMPLEX == 0 && count > 0 => match parts.numbers(budget)? {
            values if values.len() == count => Value::array(&shape, values),
            _ => return Err(damaged(WHAT)),
        },
        _ => Value::Other,
    };
    Ok((own_name, value))
}

fn structs(mut parts: Elements, count: usize, budget: &mut Budget, depth: usize) -> Result<Value> {
    let width = parts.next()?.1.word()?;
    let names = parts.next()?.1.bytes;
    if width == 0 || names.is_empty() {
        return Ok(Value::Other);
    }
    let record = |_| {
        let field = |bytes| Ok((name(bytes), variable(parts.next()?, budget, depth + 1)?.1));
        names.chunks(width).map(field).collect::<Result<_>>().map(Value::Record)
    };
    (0..count).map(record).collect::<Result<_>>().map(Value::List)
}
