//! Charts of what the judge makes of a recorded log.

pub(super) mod prediction;
pub(super) mod response;
#[cfg(test)]
mod tests;

use super::View;

/// The index and the name of the signal that `view` has chosen.
fn chosen(names: &[String], view: View) -> (usize, &str) {
    let channel = if view.channel < names.len() { view.channel } else { 0 };
    (channel, names.get(channel).map_or("", String::as_str))
}
