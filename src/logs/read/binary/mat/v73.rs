//! Reads MAT-files of version 7.3, which are HDF5: arrays are datasets, structs are groups, and cell arrays
//! are datasets of references. Attributes such as `MATLAB_class` give the MATLAB type.
//!
//! `hdf5-pure` trusts a dataset's sizes and follows any address, so both are bounded here. Its recursion on a
//! datatype cannot be bounded from outside: a datatype crafted to nest thousands deep overflows the stack.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use hdf5_pure::{AttrValue, Dataset, Datatype, DatatypeByteOrder, File, FormatError, Group, Object, Source};

use super::variable::{Dense, MatContents, Variable, count, damaged, name};
use crate::error::{Error, Result};
use crate::logs::read::binary::scalar::ScalarType;
use crate::logs::read::budget::{Budget, check_depth};

/// Deflate's greatest ratio of compression, by zlib's "Technical Details". A dataset that claims more is
/// damaged.
const MAX_COMPRESSION: usize = 1032;
/// The bytes read from a file may total this many times its size. A valid file takes one pass, or four if it
/// is all small structs.
const MAX_PASSES: u64 = 8;
/// The bytes that may be read on top of that. All empty cells refer to one dataset, which is read again for
/// each.
const SPARE_BYTES: u64 = 50_000_000;
/// The memory of an open dataset, counted in numbers.
const DATASET_COST: usize = 256;

/// A file that fails once too many bytes have been read from it. HDF5's trees are linked by addresses. If a
/// damaged tree shares its branches, a walk through it takes exponential time.
struct MeteredBytes {
    bytes: Vec<u8>,
    read: AtomicU64,
}

impl Source for MeteredBytes {
    fn len(&self) -> u64 {
        self.bytes.len() as u64
    }

    fn read_at(&self, offset: u64, out: &mut [u8]) -> std::result::Result<(), FormatError> {
        let read = self.read.fetch_add(out.len() as u64, Relaxed);
        let bytes = usize::try_from(offset)
            .ok()
            .filter(|_| read < MAX_PASSES * self.len() + SPARE_BYTES)
            .and_then(|start| self.bytes.get(start..)?.get(..out.len()))
            .ok_or(FormatError::UnexpectedEof { expected: out.len(), available: 0 })?;
        out.copy_from_slice(bytes);
        Ok(())
    }
}

fn hdf5_error(error: hdf5_pure::Error) -> Error {
    match error {
        hdf5_pure::Error::Format(
            // MATLAB wrote layout versions 1 and 2 in 2007. Version 5 is new in HDF5 2.0.
            FormatError::InvalidLayoutVersion(1 | 2 | 5)
            | FormatError::UnsupportedFilter(_)
            | FormatError::UnsupportedExternalStorage
            | FormatError::UnsupportedVirtualLayout,
        ) => Error::data(
            "The MAT-file uses an old or rare form of HDF5, which cannot be read here. In MATLAB, save it \
             again: s = load('old.mat'); save('log.mat', '-struct', 's', '-v7')",
        ),
        _ => damaged(),
    }
}

pub(super) fn read(file: &[u8], budget: &mut Budget) -> Result<MatContents> {
    let hdf5 = File::from_source(MeteredBytes { bytes: file.to_vec(), read: AtomicU64::new(0) })
        .map_err(hdf5_error)?;
    if hdf5.superblock().eof_address > file.len() as u64 {
        return Err(damaged());
    }
    // Each dataset counts at its unpacked size, in place of the file's size.
    budget.bytes += file.len();
    let mut reader = Hdf5Reader { budget, file_size: file.len() };
    let mut contents = MatContents { variables: Vec::new(), subsystem: Vec::new() };
    for (name, member) in reader.members(&hdf5.root())? {
        match (name.as_str(), member) {
            ("#subsystem#", Object::Group(group)) => {
                if let Ok(cells) = group.dataset("MCOS") {
                    contents.subsystem = reader.cells(&cells, 0)?;
                }
            }
            // No variable's name starts with `#`. The group `#refs#` holds what cell arrays and struct arrays
            // refer to.
            (store, _) if store.starts_with('#') => {}
            (_, member) => contents.variables.push((name, reader.variable(&member, 0)?)),
        }
    }
    Ok(contents)
}

/// The HDF5 attributes that MATLAB puts on a group or a dataset.
struct Attributes(HashMap<String, AttrValue>);

impl Attributes {
    fn of(object: &Object) -> Result<Self> {
        match object {
            Object::Group(group) => group.attrs(),
            Object::Dataset(dataset) => dataset.attrs(),
            _ => return Err(damaged()),
        }
        .map(Self)
        .map_err(hdf5_error)
    }

    fn class(&self) -> Option<String> {
        Some(name(self.0.get("MATLAB_class")?.as_str()?.as_bytes()))
    }

    fn number(&self, key: &str) -> Option<usize> {
        self.0.get(key)?.as_u64().map(size)
    }
}

fn size(claimed: u64) -> usize {
    claimed.try_into().unwrap_or(usize::MAX)
}

/// A dataset's shape in MATLAB. HDF5 is row-major and MATLAB is column-major, so the sides are stored in
/// reverse.
fn shape(dataset: &Dataset) -> Result<Vec<usize>> {
    Ok(dataset.shape().map_err(hdf5_error)?.into_iter().rev().map(size).collect())
}

fn holds_references(dataset: &Dataset) -> bool {
    matches!(dataset.datatype(), Ok(Datatype::Reference { .. }))
}

/// The type of a real number, and whether it is big-endian. `None` for any other datatype.
fn scalar(datatype: &Datatype) -> Option<(ScalarType, bool)> {
    let (scalar, order) = match datatype {
        Datatype::FixedPoint { size: size @ 1..=8, byte_order, layout } => (
            if layout.signed { ScalarType::Signed } else { ScalarType::Unsigned }(*size as usize),
            byte_order,
        ),
        Datatype::FloatingPoint { size: 4, byte_order, .. } => (ScalarType::Single, byte_order),
        Datatype::FloatingPoint { size: 8, byte_order, .. } => (ScalarType::Double, byte_order),
        // h5py stores booleans as an enumeration.
        Datatype::Enumeration { base_type, .. } => return scalar(base_type),
        _ => return None,
    };
    match order {
        DatatypeByteOrder::LittleEndian => Some((scalar, false)),
        DatatypeByteOrder::BigEndian => Some((scalar, true)),
        _ => None,
    }
}

struct Hdf5Reader<'a> {
    budget: &'a mut Budget,
    file_size: usize,
}

impl Hdf5Reader<'_> {
    /// The datasets and groups in `group`, sorted by name.
    fn members(&mut self, group: &Group) -> Result<Vec<(String, Object)>> {
        let datasets = group.iter_datasets().map_err(hdf5_error)?;
        let groups = group.iter_groups().map_err(hdf5_error)?;
        self.budget.reserve_values((datasets.len() + groups.len()).saturating_mul(Budget::NODE_COST))?;
        let mut members: Vec<_> = datasets
            .map(|(key, dataset)| (key, Object::Dataset(Box::new(dataset))))
            .chain(groups.map(|(key, group)| (key, Object::Group(group))))
            .map(|(key, member)| (name(key.as_bytes()), member))
            .collect();
        members.sort_by(|a, b| a.0.cmp(&b.0));
        Ok(members)
    }

    fn variable(&mut self, object: &Object, depth: usize) -> Result<Variable> {
        const FUNCTION: usize = 1;
        self.budget.reserve_values(Budget::NODE_COST)?;
        check_depth(depth)?;
        let attributes = Attributes::of(object)?;
        let class = attributes.class().unwrap_or_default();
        let decode = attributes.number("MATLAB_object_decode").unwrap_or(0);
        // The dataset of an empty array holds its shape, which must not be read as its values.
        if attributes.number("MATLAB_empty").is_some_and(|flag| flag != 0) || decode == FUNCTION {
            return Ok(Variable::Empty);
        }
        let variable = match (object, attributes.number("MATLAB_sparse")) {
            (Object::Group(group), Some(rows)) => {
                let column_starts = count(&shape(&group.dataset("jc").map_err(hdf5_error)?)?);
                Variable::Sparse { shape: vec![rows, column_starts.saturating_sub(1)] }
            }
            (Object::Group(group), None) => self.structs(group, &attributes, depth)?,
            (Object::Dataset(cells), _) if holds_references(cells) => {
                Variable::Cell(self.cells(cells, depth)?)
            }
            (Object::Dataset(dataset), _) => match self.array(dataset)? {
                Variable::Dense(codes) if class == "char" => codes.into_text(self.budget)?,
                array => array,
            },
            _ => return Err(damaged()),
        };
        Ok(if decode == 0 { variable } else { Variable::Object { class, contents: Box::new(variable) } })
    }

    /// Reads a group as a struct or a struct array. In a single struct, each member is a variable. In an
    /// array, each member is a dataset without a class, which holds a reference for each struct.
    fn structs(&mut self, group: &Group, attributes: &Attributes, depth: usize) -> Result<Variable> {
        let mut members = self.members(group)?;
        let order = attributes.0.get("MATLAB_fields").and_then(AttrValue::as_strings).unwrap_or_default();
        let places: HashMap<_, _> = order.iter().zip(0usize..).collect();
        members.sort_by_key(|(name, _)| places.get(name));
        let (mut names, mut fields) = (Vec::new(), Vec::new());
        for (name, member) in members {
            names.push(name);
            fields.push(match &member {
                Object::Dataset(cells)
                    if holds_references(cells) && Attributes::of(&member)?.class().is_none() =>
                {
                    self.cells(cells, depth)?.into_iter()
                }
                _ => vec![self.variable(&member, depth + 1)?].into_iter(),
            });
        }
        let structs = fields.first().map_or(0, ExactSizeIterator::len);
        if fields.iter().any(|field| field.len() != structs) {
            return Err(damaged());
        }
        let mut values = Vec::new();
        for _ in 0..structs {
            values.extend(fields.iter_mut().filter_map(Iterator::next));
        }
        Ok(if values.is_empty() { Variable::Empty } else { Variable::Struct { names, values } })
    }

    fn cells(&mut self, dataset: &Dataset, depth: usize) -> Result<Vec<Variable>> {
        self.reserve_dataset(dataset)?;
        // All the cells are open at once. That memory is soon freed, so it is checked against a copy of the
        // budget.
        self.budget.clone().reserve_values(count(&shape(dataset)?).saturating_mul(DATASET_COST))?;
        let cells = dataset.dereference().map_err(hdf5_error)?;
        cells.into_iter().map(|cell| self.variable(&cell, depth + 1)).collect()
    }

    fn array(&mut self, dataset: &Dataset) -> Result<Variable> {
        let (shape, datatype) = (shape(dataset)?, dataset.datatype().map_err(hdf5_error)?);
        let (real, offset, is_complex) = match &datatype {
            Datatype::Compound { members, .. } => match &members[..] {
                [real, _] if matches!(real.name.as_str(), "real" | "r") => {
                    (&real.datatype, size(real.byte_offset), true)
                }
                _ => return Ok(Variable::Foreign { shape }),
            },
            Datatype::String { .. } | Datatype::VariableLength { is_string: true, .. } => {
                return Ok(Variable::Empty);
            }
            real => (real, 0, false),
        };
        let Some((scalar, big_endian)) = scalar(real) else {
            return Ok(Variable::Foreign { shape });
        };
        let width = self.reserve_dataset(dataset)?;
        if offset.saturating_add(scalar.size()) > width {
            return Err(damaged());
        }
        let mut bytes = dataset.read_raw().map_err(hdf5_error)?;
        if bytes.is_empty() {
            return Ok(Variable::Empty);
        }
        if width > scalar.size() {
            bytes = bytes.chunks_exact(width).flat_map(|z| &z[offset..][..scalar.size()]).copied().collect();
        }
        Dense { shape, scalar, big_endian, is_complex, bytes }.into_variable()
    }

    /// Takes a dataset's unpacked size from the budget before any of it is allocated. Returns the bytes in an
    /// element.
    fn reserve_dataset(&mut self, dataset: &Dataset) -> Result<usize> {
        let width = size(dataset.element_size().map_err(hdf5_error)?);
        let mut elements = count(&shape(dataset)?);
        if let Some(sides) = dataset.chunk_shape().map_err(hdf5_error)? {
            let chunk = count(&sides.into_iter().map(size).collect::<Vec<_>>());
            let chunks = dataset.chunks().map_err(hdf5_error)?;
            // `hdf5-pure` allocates a chunk before it checks that the file holds it.
            let stored = chunks.iter().fold(0u64, |sum, chunk| sum.saturating_add(chunk.storage_size));
            if size(stored) > self.file_size {
                return Err(damaged());
            }
            elements = elements.max(chunk.saturating_mul(chunks.len().max(1)));
        }
        match elements.saturating_mul(width) {
            bytes if bytes / MAX_COMPRESSION > self.file_size => Err(damaged()),
            bytes => self.budget.reserve_bytes(bytes).map(|()| width),
        }
    }
}
