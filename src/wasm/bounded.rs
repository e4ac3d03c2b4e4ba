//! Reads any type that derives `Deserialize` from a JS value, within the bounds of [`super::convert`].
//!
//! `serde_wasm_bindgen::from_value` is not safe on a caller's data. It follows an iterator without end, copies a string
//! of any length, prints the whole of a value of the wrong type, and lets a getter's exception pass through Rust's
//! frames. Here the Rust type alone decides which properties are read and how deep, so a cyclic value is harmless too.

use serde::de::value::{Error as ReadError, MapDeserializer, SeqDeserializer};
use serde::de::{DeserializeOwned, Deserializer, Error as _, IntoDeserializer, Visitor};
use wasm_bindgen::JsValue;

use super::convert::{keys, number, property, short_list, text};
use crate::error::{Error, Result};

/// Text in a list is cut to this many characters, which keeps a list of names within memory.
const LONGEST_NAME: usize = 10_000;

/// `T` may be made of structs, `Vec`, `Option`, `String`, `f64` and `IgnoredAny`. An error names the faulty part by its
/// path, which starts with `name`.
pub(super) fn from_js<T: DeserializeOwned>(name: &str, value: &JsValue) -> Result<T> {
    let root = BoundedValue { value: value.clone(), path: name, index: None };
    T::deserialize(root).map_err(|error| Error::config(name, error.to_string()))
}

struct BoundedValue<'a> {
    value: JsValue,
    /// For an entry of a list, `path` is the list's, and `index` is the entry's place in it.
    path: &'a str,
    index: Option<usize>,
}

type ReadResult<T> = std::result::Result<T, ReadError>;

fn refused(error: Error) -> ReadError {
    ReadError::custom(error.message)
}

impl BoundedValue<'_> {
    fn full_path(&self) -> String {
        self.index.map_or_else(|| self.path.to_owned(), |index| format!("{}[{index}]", self.path))
    }
}

impl<'de> Deserializer<'de> for BoundedValue<'_> {
    type Error = ReadError;

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> ReadResult<V::Value> {
        let path = self.full_path();
        keys(&path, &self.value).map_err(refused)?;
        let paths: Vec<_> = fields.iter().map(|field| format!("{path}.{field}")).collect();
        let mut entries = Vec::new();
        for (&field, path) in fields.iter().zip(&paths) {
            let value = property(&self.value, field).map_err(refused)?;
            entries.push((field, BoundedValue { value, path, index: None }));
        }
        visitor.visit_map(MapDeserializer::new(entries.into_iter()))
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> ReadResult<V::Value> {
        let path = &self.full_path();
        let items = short_list(path, &self.value).map_err(refused)?.into_iter().enumerate();
        let entries = items.map(|(index, value)| BoundedValue { value, path, index: Some(index) });
        visitor.visit_seq(SeqDeserializer::new(entries))
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> ReadResult<V::Value> {
        let is_absent = self.value.is_null() || self.value.is_undefined();
        if is_absent { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> ReadResult<V::Value> {
        let whole = text(&self.full_path(), &self.value).map_err(refused)?;
        let is_entry = self.index.is_some();
        visitor.visit_string(if is_entry { whole.chars().take(LONGEST_NAME).collect() } else { whole })
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> ReadResult<V::Value> {
        visitor.visit_unit()
    }

    /// Anything else must be a number. Its path is written out only for an error, as a matrix has many.
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> ReadResult<V::Value> {
        let found = self.value.as_f64().map_or_else(|| number(&self.full_path(), &self.value), Ok);
        visitor.visit_f64(found.map_err(refused)?)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str bytes byte_buf
        unit unit_struct newtype_struct tuple tuple_struct map enum identifier
    }
}

impl IntoDeserializer<'_, ReadError> for BoundedValue<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}
