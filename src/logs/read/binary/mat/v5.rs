//! Reads MAT-files of versions 5 to 7, following "Level 5" in MathWorks' "MAT-File Format".
//!
//! After the header, a file is a sequence of data elements. Each has a tag with its type and size, and may
//! hold other elements or be compressed with zlib.

use flate2::read::ZlibDecoder;

use super::variable::{Dense, MatContents, Variable, WHAT, count, damaged, name, text};
use crate::error::Result;
use crate::logs::read::binary::scalar::ScalarType;
use crate::logs::read::budget::{Budget, check_depth};

/// The bytes in the header of versions 5 to 7.3: free text, the subsystem's offset, the version and the byte
/// order.
pub(super) const HEADER: usize = 128;

// Types of data element: miMATRIX, miCOMPRESSED and miUTF8.
const MATRIX: usize = 14;
const COMPRESSED: usize = 15;
const UTF8: usize = 16;

// Classes of array, mxCELL_CLASS and so on, in the low byte of its flags.
const CELL: usize = 1;
const STRUCT: usize = 2;
const OBJECT: usize = 3;
const CHAR: usize = 4;
const SPARSE: usize = 5;
const DOUBLE: usize = 6;
const UINT64: usize = 15;
const FUNCTION: usize = 16;
const OPAQUE: usize = 17;
const COMPLEX_FLAG: usize = 0x800;

/// NumPy's limit. MATLAB has none, but a shape is copied with every use of its array, so it must be bounded.
const MAX_DIMENSIONS: usize = 64;

pub(super) fn read(file: &[u8], big_endian: bool, budget: &mut Budget) -> Result<MatContents> {
    let mut elements = Elements { bytes: &file[HEADER..], big_endian };
    let mut contents = MatContents { variables: Vec::new(), subsystem: Vec::new() };
    while !elements.bytes.is_empty() {
        let mut unpacked = Vec::new();
        let mut element = elements.next()?;
        if element.0 == COMPRESSED {
            // The element counts at its unpacked size, in place of its size in the file.
            budget.bytes += element.1.bytes.len();
            budget.unpack(ZlibDecoder::new(element.1.bytes), &mut unpacked, WHAT)?;
            element = Elements { bytes: &unpacked, big_endian }.next()?;
        }
        match variable(element, budget, 0)? {
            (name, variable) if !name.is_empty() => contents.variables.push((name, variable)),
            (_, Variable::Dense(inner)) if contents.subsystem.is_empty() => {
                drop(unpacked);
                contents.subsystem = subsystem(&inner.bytes, big_endian, budget)?;
            }
            _ => {}
        }
    }
    Ok(contents)
}

/// The cells of the subsystem. It is stored as an array without a name, whose bytes are a MAT-file of their
/// own with a header of eight bytes. That file's first variable is a struct, whose field `MCOS` wraps the
/// cells.
fn subsystem(file: &[u8], big_endian: bool, budget: &mut Budget) -> Result<Vec<Variable>> {
    let element = Elements { bytes: file.get(8..).unwrap_or_default(), big_endian }.next();
    let Ok(element @ (MATRIX, _)) = element else {
        return Ok(Vec::new());
    };
    if let Variable::Struct { names, values } = variable(element, budget, 0)?.1
        && let Some((_, wrapper)) = names.iter().zip(values).find(|(name, _)| *name == "MCOS")
        && let Variable::Object { contents, .. } = wrapper
        && let Variable::Cell(cells) = *contents
    {
        return Ok(cells);
    }
    Ok(Vec::new())
}

/// A cursor over a sequence of data elements.
#[derive(Clone, Copy)]
struct Elements<'a> {
    bytes: &'a [u8],
    big_endian: bool,
}

impl Elements<'_> {
    fn take(&mut self, count: usize) -> Result<Self> {
        let bytes = self.bytes.split_off(..count).ok_or_else(damaged)?;
        Ok(Self { bytes, ..*self })
    }

    fn word(&mut self) -> Result<usize> {
        Ok(ScalarType::Unsigned(4).read(self.take(4)?.bytes, self.big_endian) as usize)
    }

    /// The next element's type and content.
    fn next(&mut self) -> Result<(usize, Self)> {
        let tag = self.word()?;
        if tag >> 16 != 0 {
            // The small format: the type and the size share one word, and up to four bytes of data fill the
            // next.
            return Ok((tag & 0xffff, self.take(4)?.take(tag >> 16)?));
        }
        let size = self.word()?;
        let content = self.take(size)?;
        // Elements are padded to a multiple of eight bytes, unless they are compressed.
        if tag != COMPRESSED {
            self.take((size.wrapping_neg() % 8).min(self.bytes.len()))?;
        }
        Ok((tag, content))
    }

    fn name(&mut self) -> Result<String> {
        Ok(name(self.next()?.1.bytes))
    }

    /// Reads the next element as numbers. Its type may differ from the array's class, since MATLAB stores an
    /// array in the narrowest type that holds its values.
    fn dense(&mut self, shape: Vec<usize>, is_complex: bool) -> Result<Dense> {
        let (kind, content) = self.next()?;
        let scalar = match kind {
            1 => ScalarType::Signed(1),
            2 | UTF8 => ScalarType::Unsigned(1),
            3 => ScalarType::Signed(2),
            4 | 17 => ScalarType::Unsigned(2),
            5 => ScalarType::Signed(4),
            6 | 18 => ScalarType::Unsigned(4),
            7 => ScalarType::Single,
            9 => ScalarType::Double,
            12 => ScalarType::Signed(8),
            13 => ScalarType::Unsigned(8),
            _ => return Err(damaged()),
        };
        Ok(Dense { shape, scalar, big_endian: self.big_endian, is_complex, bytes: content.bytes.to_vec() })
    }

    fn shape(&mut self) -> Result<Vec<usize>> {
        let sides = self.dense(Vec::new(), false)?;
        if sides.len() > MAX_DIMENSIONS || sides.numbers().any(|side| side < 0.0) {
            return Err(damaged());
        }
        Ok(sides.numbers().map(|side| side as usize).collect())
    }

    fn text(&mut self, shape: Vec<usize>, budget: &mut Budget) -> Result<Variable> {
        if let (1 | 2 | UTF8, content) = { *self }.next()?
            && let Ok(utf8) = str::from_utf8(content.bytes)
        {
            let units: Vec<_> = utf8.encode_utf16().collect();
            return text(shape.first().copied().unwrap_or(1), units.len(), budget, |i| units[i]);
        }
        self.dense(shape, false)?.into_text(budget)
    }

    /// Reads `count` variables. The count comes from the file, so memory is allocated only for those that are
    /// there.
    fn variables(&mut self, count: usize, budget: &mut Budget, depth: usize) -> Result<Vec<Variable>> {
        (0..count).map(|_| Ok(variable(self.next()?, budget, depth + 1)?.1)).collect()
    }

    /// Reads `count` structs: the width of a field's name, the names, and then each struct's values.
    fn structs(&mut self, count: usize, budget: &mut Budget, depth: usize) -> Result<Variable> {
        let width = self.next()?.1.word()?;
        let names = self.next()?.1.bytes;
        if width == 0 || names.is_empty() {
            return Ok(Variable::Empty);
        }
        budget.reserve_values(names.len().div_ceil(width).saturating_mul(Budget::NODE_COST))?;
        let names: Vec<_> = names.chunks(width).map(name).collect();
        let values = self.variables(count.saturating_mul(names.len()), budget, depth)?;
        Ok(Variable::Struct { names, values })
    }
}

/// Parses a miMATRIX element, given as its type and its content, into a variable and its name.
fn variable(
    (kind, mut parts): (usize, Elements),
    budget: &mut Budget,
    depth: usize,
) -> Result<(String, Variable)> {
    budget.reserve_values(Budget::NODE_COST)?;
    check_depth(depth)?;
    if kind != MATRIX {
        return Err(damaged());
    }
    if parts.bytes.is_empty() {
        return Ok((String::new(), Variable::Empty));
    }
    let flags = parts.next()?.1.word()?;
    if flags & 0xff == OPAQUE {
        let (name, _type_system, class) = (parts.name()?, parts.name()?, parts.name()?);
        let contents = Box::new(variable(parts.next()?, budget, depth + 1)?.1);
        return Ok((name, Variable::Object { class, contents }));
    }
    let (shape, name) = (parts.shape()?, parts.name()?);
    let count = count(&shape);
    let variable = match flags & 0xff {
        FUNCTION => Variable::Empty,
        _ if count == 0 => Variable::Empty,
        CELL => Variable::Cell(parts.variables(count, budget, depth)?),
        STRUCT => parts.structs(count, budget, depth)?,
        OBJECT => {
            let class = parts.name()?;
            Variable::Object { class, contents: Box::new(parts.structs(count, budget, depth)?) }
        }
        CHAR => parts.text(shape, budget)?,
        SPARSE => Variable::Sparse { shape },
        DOUBLE..=UINT64 => parts.dense(shape, flags & COMPLEX_FLAG != 0)?.into_variable()?,
        _ => Variable::Foreign { shape },
    };
    Ok((name, variable))
}
