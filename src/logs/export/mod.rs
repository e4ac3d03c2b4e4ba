//! A result as source code.
//!
//! [`laws`] gathers the numbers and the opening comment from a [`Source`], and [`text`] writes them into one of the
//! `templates`. The user's names go only into that comment.

mod notes;
pub(crate) mod parts;
mod substitutions;
mod template;

use crate::error::Result;
use crate::logs::LogResult;
use parts::Source;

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

/// The language that [`export_code`] writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// One C99 header, in `float` and with no heap. It is C++ too.
    C,
    /// A Python 3 module that needs no package.
    Python,
    /// A file that needs no toolbox, and runs in Octave too.
    Matlab,
}

/// Writes part of a log's result as the text of one source file. Its opening comment says how to use it.
///
/// It is an error if the result lacks that part, or if a number does not fit in C's `float`.
pub fn export_code(result: &LogResult, what: Export, language: Language) -> Result<String> {
    write(&Source::of(result), what, language)
}

pub(crate) fn write(source: &Source, what: Export, language: Language) -> Result<String> {
    macro_rules! template {
        ($name:literal) => {
            match language {
                Language::C => include_str!(concat!("templates/", $name, ".h")),
                Language::Python => include_str!(concat!("templates/", $name, ".py")),
                Language::Matlab => include_str!(concat!("templates/", $name, ".m")),
            }
        };
    }
    let (law, template) = match what {
        Export::Controller => (substitutions::controller(source)?, template!("controller")),
        Export::Gain => (substitutions::gain(source)?, template!("gain")),
        Export::Model => (substitutions::model(source)?, template!("model")),
    };
    language.fill(template, &law)
}
