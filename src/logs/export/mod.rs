//! A result as source code.
//!
//! [`parts`] is what is read of the result. [`substitutions`] checks it and gathers the numbers, [`notes`] words the
//! opening comment, and [`template`] writes both into one of the `templates`, in the syntax of a [`language`].
//! The user's names go only into that comment.

mod language;
mod notes;
pub(crate) mod parts;
mod substitutions;
mod template;

pub use language::Language;

use crate::error::Result;
use crate::logs::LogResult;
use parts::ResultParts;

/// What [`export_code`] writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Export {
    /// The LQG controller, as a step function.
    Controller,
    /// K as a step function, with the filter on any rates.
    Gain,
    /// The identified plant with its delays, and the continuous model.
    Model,
}

/// Writes part of a log's result as the text of one source file. Its opening comment says how to use it.
///
/// It is an error if the result lacks that part, or if a number does not fit in C's `float`.
pub fn export_code(result: &LogResult, what: Export, language: Language) -> Result<String> {
    write(&ResultParts::of(result), what, language)
}

pub(crate) fn write(parts: &ResultParts, what: Export, language: Language) -> Result<String> {
    macro_rules! template {
        ($name:literal) => {
            match language {
                Language::C => include_str!(concat!("templates/", $name, ".h")),
                Language::Python => include_str!(concat!("templates/", $name, ".py")),
                Language::Matlab => include_str!(concat!("templates/", $name, ".m")),
            }
        };
    }
    let (substitutions, template) = match what {
        Export::Controller => (substitutions::controller(parts)?, template!("controller")),
        Export::Gain => (substitutions::gain(parts)?, template!("gain")),
        Export::Model => (substitutions::model(parts)?, template!("model")),
    };
    template::fill(template, &substitutions, language)
}
