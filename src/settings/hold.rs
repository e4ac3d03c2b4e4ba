//! Which of a log's inputs keep each sample's value until the next.

use serde::Serialize;

use crate::error::{Error, Result};

/// Whether inputs are held between samples. A `bool` or a list of them converts to it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Hold {
    /// The same for every input.
    All(bool),
    /// One for each input.
    Each(Vec<bool>),
}

impl From<bool> for Hold {
    fn from(held: bool) -> Self {
        Self::All(held)
    }
}

impl From<Vec<bool>> for Hold {
    fn from(each: Vec<bool>) -> Self {
        Self::Each(each)
    }
}

impl Hold {
    /// The shorter form, where the inputs agree.
    pub(crate) fn of(each: Vec<bool>) -> Self {
        if each.iter().all(|&held| held == each[0]) { Self::All(each[0]) } else { Self::Each(each) }
    }

    pub(crate) fn read(&self, inputs: usize) -> Result<Vec<bool>> {
        match self {
            Self::All(held) => Ok(vec![*held; inputs]),
            Self::Each(each) if each.len() == inputs => Ok(each.clone()),
            Self::Each(each) => {
                let message = format!(
                    "input_held has {} entries, but the log has {inputs} inputs. Give one for each.",
                    each.len()
                );
                Err(Error::config("input_held", message))
            }
        }
    }
}
