//! How each language writes a comment, a number and a list.

use crate::error::{Error, Result};
use crate::numerics::decimal::show;

const COMMENT_WIDTH: usize = 88;

/// The language that [`export_code`](crate::export_code) writes.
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

impl Language {
    /// One paragraph as wrapped comment lines. It may hold the user's names, so whatever could end the comment is
    /// made harmless.
    pub(super) fn comment(self, note: &str) -> String {
        let mut note = note.replace(is_unsafe, " ");
        if self == Self::C {
            // It must not close the comment, open another, or form a trigraph.
            note = note.replace("*/", "* /").replace("/*", "/ *").replace("??", "? ?").replace("??", "? ?");
        }
        let mark = match self {
            Self::C => " *",
            Self::Python => "#",
            Self::Matlab => "%",
        };
        let (mut text, mut line) = (String::new(), mark.to_owned());
        for word in note.split(' ') {
            if line.len() > mark.len() && line.chars().count() + word.chars().count() >= COMMENT_WIDTH {
                text = text + line.trim_end() + "\n";
                line = mark.to_owned();
            }
            line = line + " " + word;
        }
        text + line.trim_end() + "\n"
    }

    /// The shortest floating-point literal that reads back as `value`. In C it is a `float`, and a subnormal one is 0.
    pub(super) fn number(self, value: f64) -> Result<String> {
        let single = value as f32;
        match self {
            Self::Python | Self::Matlab => Ok(format!("{value:?}")),
            Self::C if single.is_normal() => Ok(format!("{single:?}f")),
            // Compilers warn of a literal below the least normal float.
            Self::C if single.is_finite() => Ok("0.0f".to_owned()),
            Self::C => Err(Error::config(
                "language",
                format!(
                    "{} does not fit in a float. Log the signals in units that bring them nearer to 1.",
                    show(value)
                ),
            )),
        }
    }

    /// An array literal. In MATLAB it is a column vector.
    pub(super) fn list(self, items: &[String]) -> String {
        match self {
            Self::C => format!("{{{}}}", items.join(", ")),
            Self::Python => format!("[{}]", items.join(", ")),
            Self::Matlab => format!("[{}]", items.join("; ")),
        }
    }
}

/// Whether a character would end a comment's line, or is an invisible mark that makes code read otherwise than it runs.
fn is_unsafe(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{ad}' | '\u{61c}' | '\u{180e}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}')
        || matches!(c, '\u{2060}'..='\u{206f}' | '\u{feff}' | '\u{fff9}'..='\u{fffb}' | '\u{e0000}'..='\u{e007f}')
}
