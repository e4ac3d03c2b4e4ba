//! Reaching a typed setting by its key, for callers that have only the key.

use super::setting::Setting;
use super::{Hold, MatrixInput, Range, Wraps};
use crate::error::{Error, Result, quoted};
use crate::learn::Method;
use crate::numerics::decimal::show;
use crate::oracle::Disturbance;
use crate::samples::{Column, Columns};

/// Where a setting is stored. Only the JS boundary fills those that are not numbers.
#[cfg_attr(not(target_arch = "wasm32"), allow(dead_code))]
pub(crate) enum Slot<'a> {
    Number(&'a mut Option<f64>),
    Integer(&'a mut Option<u32>),
    Flag(&'a mut Option<bool>),
    Hold(&'a mut Option<Hold>),
    Levels(&'a mut Option<Vec<f64>>),
    Matrix(&'a mut Option<MatrixInput>),
    Name(&'a mut Option<String>),
    Method(&'a mut Option<Method>),
    Disturbance(&'a mut Option<Disturbance>),
    Columns(&'a mut Option<Columns>),
    States(&'a mut Option<Vec<Column>>),
    Range(&'a mut Option<Range>),
    Wraps(&'a mut Option<Wraps>),
}

/// A struct of optional settings, made by [`settings!`].
pub(crate) trait Keyed: Default {
    const SETTINGS: &[Setting];

    fn slot(&mut self, key: &str) -> Option<Slot<'_>>;

    /// Where a list is stored, if the number `key` may be one.
    #[cfg(target_arch = "wasm32")]
    fn list(&mut self, key: &str) -> Option<&mut Option<Vec<f64>>>;

    fn keys() -> Vec<&'static str> {
        Self::SETTINGS.iter().map(|setting| setting.key).collect()
    }

    /// Stores a number, if the setting `key` can be one and the number suits it.
    fn set_number(&mut self, key: &str, value: f64) -> Result<()> {
        let setting = Self::SETTINGS.iter().find(|setting| setting.key == key);
        let Some((setting, slot)) = setting.zip(self.slot(key)) else { return Ok(()) };
        check_number(setting, value, matches!(slot, Slot::Integer(_)))?;
        match slot {
            Slot::Number(slot) => *slot = Some(value),
            Slot::Integer(slot) => *slot = Some(value as u32),
            Slot::Matrix(slot) => *slot = Some(value.into()),
            _ => {}
        }
        Ok(())
    }
}

/// Declares two structs of optional settings that share some, with a builder method and a [`Slot`] for each.
///
/// A line reads `field "key": Slot(type)`, then `into` if the builder converts its argument, then `|` and a
/// second field if a list of numbers may stand under the same key, then `=>` and a [`Setting`] if it has a label
/// or bounds. Its documentation is also the help that a form shows.
macro_rules! settings {
    (
        shared { $($shared:tt)* }
        $(#[$first_attribute:meta])* pub struct $first:ident { $($first_own:tt)* }
        $(#[$second_attribute:meta])* pub struct $second:ident { $($second_own:tt)* }
    ) => {
        $crate::settings::settings!(@struct $(#[$first_attribute])* $first { $($first_own)* $($shared)* });
        $crate::settings::settings!(@struct $(#[$second_attribute])* $second { $($shared)* $($second_own)* });
        $crate::settings::settings!(@shared $first $second { $($shared)* });
    };
    (
        @shared $first:ident $second:ident {
            $( $(#[doc = $doc:literal])+ $field:ident $key:literal: $slot:ident($type:ty) $($into:ident)? => $form:expr, )*
        }
    ) => {
        impl $first {
            /// The shared settings alone.
            pub(crate) fn shared(&self) -> $second {
                $second { $( $field: Clone::clone(&self.$field), )* ..$second::new() }
            }

            /// With the shared settings of `other`.
            pub(crate) fn with_shared(self, other: $second) -> Self {
                Self { $( $field: other.$field, )* ..self }
            }
        }
    };
    (@argument $type:ty) => { $type };
    (@argument $type:ty, into) => { impl Into<$type> };
    (
        @struct $(#[$attribute:meta])* $name:ident {
            $(
                $(#[doc = $doc:literal])+
                $field:ident $key:literal: $slot:ident($type:ty) $($into:ident)?
                $(| $(#[doc = $list_doc:literal])+ $list:ident)? $(=> $form:expr)?,
            )*
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Debug, Default, PartialEq)]
        #[non_exhaustive]
        pub struct $name {
            $(
                $(#[doc = $doc])+
                pub $field: Option<$type>,
                $( $(#[doc = $list_doc])+ pub $list: Option<Vec<f64>>, )?
            )*
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                use serde::ser::SerializeStruct;
                let count = 0 $( + usize::from(self.$field.is_some() $(|| self.$list.is_some())?) )*;
                let mut fields = serializer.serialize_struct(stringify!($name), count)?;
                $(
                    $(
                        if let Some(list) = $crate::settings::list_in_force(self.$field, self.$list.as_deref()) {
                            fields.serialize_field($key, list)?;
                        } else
                    )?
                    if let Some(value) = &self.$field {
                        fields.serialize_field($key, value)?;
                    }
                )*
                fields.end()
            }
        }

        impl $name {
            /// Every setting left to its default.
            pub fn new() -> Self {
                Self::default()
            }

            $(
                $(#[doc = $doc])+
                #[must_use]
                pub fn $field(mut self, value: $crate::settings::settings!(@argument $type $(, $into)?)) -> Self {
                    self.$field = Some(value.into());
                    $( self.$list = None; )?
                    self
                }

                $(
                    $(#[doc = $list_doc])+
                    #[must_use]
                    pub fn $list(self, values: impl Into<Vec<f64>>) -> Self {
                        Self { $field: None, $list: Some(values.into()), ..self }
                    }
                )?
            )*

            /// These settings, and those of `defaults` where they are missing.
            #[cfg_attr(not(feature = "logs"), allow(dead_code, reason = "only logs merge their options"))]
            pub(crate) fn or(mut self, defaults: Self) -> Self {
                $(
                    if self.$field.is_none() $(&& self.$list.is_none())? {
                        self.$field = defaults.$field;
                        $( self.$list = defaults.$list; )?
                    }
                )*
                self
            }
        }

        impl $crate::settings::Keyed for $name {
            const SETTINGS: &[Setting] = &[$( [$($form,)? Setting::PLAIN][0].named($key, concat!($($doc),+)), )*];

            fn slot(&mut self, key: &str) -> Option<$crate::settings::Slot<'_>> {
                match key {
                    $( $key => Some($crate::settings::Slot::$slot(&mut self.$field)), )*
                    _ => None,
                }
            }

            #[cfg(target_arch = "wasm32")]
            fn list(&mut self, _key: &str) -> Option<&mut Option<Vec<f64>>> {
                $($( if _key == $key { return Some(&mut self.$list); } )?)*
                None
            }
        }
    };
}
pub(crate) use settings;

/// The error for a `word` that is not among `known`, with the nearest as a suggestion.
pub(crate) fn unknown(field: &str, what: &str, word: &str, known: &[&str]) -> Error {
    let typed: String = word.chars().take(40).map(|c| c.to_ascii_lowercase()).collect();
    let likeness = |name: &&&str| {
        1.0 - strsim::osa_distance(&typed, &name.to_ascii_lowercase()) as f64
            / typed.len().max(name.len()) as f64
    };
    let nearest = known
        .iter()
        .rev()
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
        .filter(|name| likeness(name) > 0.45);
    let remedy = nearest.map_or_else(
        || format!("Use one of: {}.", known.join(", ")),
        |name| format!("Did you mean \"{name}\"?"),
    );
    Error::config(field, format!("There is no {what} {}. {remedy}", quoted(word)))
}

fn check_number(setting: &Setting, value: f64, whole: bool) -> Result<()> {
    let &Setting { key, range: Some(range), .. } = setting else { return Ok(()) };
    let kind = if whole { "a whole number" } else { "a number" };
    if value.is_finite() && value > range.max && whole && key != "seed" {
        return Err(Error::too_large(
            key,
            format!("{key} is {}, and the limit is {}. Reduce {key}.", show(value), show(range.max)),
        ));
    }
    if !(range.min..=range.max).contains(&value) || whole && value.fract() != 0.0 {
        let (min, max) = (show(range.min), show(range.max));
        return Err(Error::config(
            key,
            format!("{key} must be {kind} from {min} to {max}, but it is {}.", show(value)),
        ));
    }
    Ok(())
}

/// Checks the range of every number that is set.
pub(crate) fn check_numbers<T: Keyed>(settings: &mut T) -> Result<()> {
    T::SETTINGS.iter().try_for_each(|setting| match settings.slot(setting.key) {
        Some(Slot::Number(&mut Some(value))) => check_number(setting, value, false),
        Some(Slot::Integer(&mut Some(value))) => check_number(setting, value.into(), true),
        _ => Ok(()),
    })
}
