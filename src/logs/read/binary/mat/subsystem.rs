//! Reads a MAT-file's subsystem (MCOS), which stores the objects of `classdef` classes. A variable holds only
//! the numbers of its objects.
//!
//! MathWorks does not document this. The layout is as the `mat-io` project describes it: the first cell holds
//! tables of names, classes, objects and properties; the properties' values start at the third cell; and the
//! last cell holds each class's defaults. A word is 32 bits.

use super::variable::{Dense, Variable, count, name};
use crate::logs::read::binary::scalar::ScalarType;

/// The first word of an array that refers to objects.
const MARK: f64 = 0xdd00_0000_u32 as f64;
/// The bytes before the names: the version, the number of names, and the offsets of eight tables.
const HEADER: usize = 40;
/// The kind of property whose value is in a cell. The others are flags and members of enumerations.
const IN_CELL: usize = 1;

/// The properties of an object, or the fields of a struct. If a name occurs twice, the first counts.
pub(super) type Properties<'a> = Vec<(&'a str, &'a Variable)>;

/// If the array is a reference, the numbers of its objects. A reference holds [`MARK`], the number of
/// dimensions, the shape, the objects' numbers and their class's number.
pub(super) fn reference(array: &Dense) -> Option<impl Iterator<Item = usize>> {
    let mut numbers = array.numbers();
    if !matches!(array.scalar, ScalarType::Unsigned(4)) || numbers.next()? != MARK {
        return None;
    }
    let mut numbers = numbers.map(|number| number as usize);
    let dimensions = numbers.next().filter(|dimensions| (2..=32).contains(dimensions))?;
    let objects = count(&numbers.by_ref().take(dimensions).collect::<Vec<_>>());
    (objects.saturating_add(dimensions + 3) == array.len()).then(|| numbers.take(objects))
}

pub(super) struct Subsystem<'a> {
    cells: &'a [Variable],
    /// The names of packages, classes and properties. The tables count them from 1, so an empty one is put
    /// first.
    names: Vec<String>,
    /// Four words for each class: its package's name, its own name, and two that are not used here.
    classes: Vec<usize>,
    /// Six words for each object: its class, two unused, its index in `saved` (or 0), its index in `plain`,
    /// and one unused.
    objects: Vec<usize>,
    /// The property lists of objects that a `saveobj` method has converted.
    saved: Vec<Vec<usize>>,
    /// The property lists of the other objects.
    plain: Vec<Vec<usize>>,
}

impl<'a> Subsystem<'a> {
    /// `None` if the tables are missing, or do not have the known layout.
    pub fn parse(cells: &'a [Variable]) -> Option<Self> {
        let Variable::Dense(Dense { bytes, big_endian, .. }) = cells.first()? else {
            return None;
        };
        let words = |from: usize, to: usize| -> Option<Vec<usize>> {
            let word = |bytes| ScalarType::Unsigned(4).read(bytes, *big_endian) as usize;
            Some(bytes.get(from..to)?.chunks_exact(4).map(word).collect())
        };
        let [2..=4, _, classes, saved, objects, plain, end, ..] = words(0, HEADER)?[..] else {
            return None;
        };
        let names = bytes.get(HEADER..classes)?.split(|&byte| byte == 0).map(name);
        Some(Self {
            cells,
            names: std::iter::once(String::new()).chain(names).collect(),
            classes: words(classes, saved)?,
            objects: words(objects, plain)?,
            saved: lists(&words(saved, objects)?)?,
            plain: lists(&words(plain, end)?)?,
        })
    }

    /// The class of object `number`, and its properties followed by the class's defaults.
    pub fn object(&self, number: usize) -> Option<(String, Properties<'_>)> {
        let &[class, _, _, saved, plain, _] = self.objects.chunks_exact(6).nth(number)? else {
            return None;
        };
        let list = if saved == 0 { self.plain.get(plain) } else { self.saved.get(saved) }?;
        let mut fields = Properties::new();
        for property in list.chunks_exact(3) {
            let value = match property[1] {
                IN_CELL => self.cells.get(2..)?.get(property[2])?,
                _ => &Variable::Empty,
            };
            fields.push((self.names.get(property[0])?, value));
        }
        if let Some(Variable::Cell(defaults)) = self.cells.last()
            && let Some(Variable::Struct { names, values }) = defaults.get(class)
        {
            fields.extend(names.iter().map(String::as_str).zip(values));
        }
        let class = self.classes.chunks_exact(4).nth(class)?;
        let (package, class) = (self.names.get(class[0])?, self.names.get(class[1])?);
        Some((if package.is_empty() { class.clone() } else { format!("{package}.{class}") }, fields))
    }
}

/// Splits a table into its property lists. Each is a count, then three words for each property (its name, its
/// kind and its value), padded to an even number of words.
fn lists(mut words: &[usize]) -> Option<Vec<Vec<usize>>> {
    let mut lists = Vec::new();
    while let Some(&properties) = words.split_off_first() {
        lists.push(words.split_off(..properties.checked_mul(3)?)?.to_vec());
        if properties % 2 == 0 {
            words.split_off_first();
        }
    }
    Some(lists)
}
