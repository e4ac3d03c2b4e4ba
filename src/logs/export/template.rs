//! Fills a template with literals and a comment.
//!
//! In a template, `@name@` stands for a value and a line `@notes@` for the opening comment. A line `@shared@`
//! stands for the code that the controller and the gain have in common, and a line `@vectors@` for Python's arithmetic
//! on lists. The lines between `@if part` and `@end` are kept only for a law that has that part.

use super::Language;
use crate::error::{Error, Result};
use crate::numerics::decimal::show;
use crate::numerics::linalg::{Mat, to_rows};

const COMMENT_WIDTH: usize = 88;

pub(super) struct Law {
    /// The opening comment's paragraphs.
    pub notes: Vec<String>,
    pub values: Vec<(&'static str, Value)>,
    pub parts: Vec<&'static str>,
}

pub(super) enum Value {
    Word(&'static str),
    Count(usize),
    Counts(Vec<usize>),
    Number(f64),
    Vector(Vec<f64>),
    Matrix(Mat),
    /// Each is an entry of `y` or, if marked, of `rate`.
    States(Vec<(usize, bool)>),
}

/// Whether it would end a comment's line, or is an invisible mark that makes code read otherwise than it runs.
fn is_unsafe(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{ad}' | '\u{61c}' | '\u{180e}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}')
        || matches!(c, '\u{2060}'..='\u{206f}' | '\u{feff}' | '\u{fff9}'..='\u{fffb}' | '\u{e0000}'..='\u{e007f}')
}

impl Language {
    pub(super) fn fill(self, template: &str, law: &Law) -> Result<String> {
        let shared = match self {
            Self::C => include_str!("templates/shared.h"),
            Self::Python => include_str!("templates/shared.py"),
            Self::Matlab => "",
        };
        let vectors = include_str!("templates/vectors.py");
        let (mut code, mut is_kept) = (String::new(), true);
        for line in template.replace("@shared@\n", shared).replace("@vectors@\n", vectors).lines() {
            if let Some(part) = line.strip_prefix("@if ") {
                is_kept = law.parts.contains(&part);
            } else if line == "@end" {
                is_kept = true;
            } else if line == "@notes@" {
                code.extend(law.notes.iter().map(|note| self.comment(note)));
            } else if is_kept {
                let indent = &line[..line.len() - line.trim_start().len()];
                for (i, piece) in line.split('@').enumerate() {
                    match law.values.iter().find(|(name, _)| i % 2 == 1 && *name == piece) {
                        Some((_, value)) => code += &self.literal(value, indent)?,
                        None => code += piece,
                    }
                }
                code.push('\n');
            }
        }
        Ok(code)
    }

    /// One paragraph, wrapped. Nothing in it can leave the comment.
    fn comment(self, note: &str) -> String {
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

    /// The shortest text that reads back as the same number, and not as an integer.
    fn number(self, value: f64) -> Result<String> {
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

    /// A column, in MATLAB.
    fn list(self, items: &[String]) -> String {
        match self {
            Self::C => format!("{{{}}}", items.join(", ")),
            Self::Python => format!("[{}]", items.join(", ")),
            Self::Matlab => format!("[{}]", items.join("; ")),
        }
    }

    fn literal(self, value: &Value, indent: &str) -> Result<String> {
        let numbers =
            |values: &[f64]| values.iter().map(|&value| self.number(value)).collect::<Result<Vec<_>>>();
        Ok(match value {
            Value::Word(word) => (*word).to_owned(),
            Value::Count(count) => count.to_string(),
            Value::Counts(counts) => self.list(&counts.iter().map(usize::to_string).collect::<Vec<_>>()),
            Value::Number(number) => self.number(*number)?,
            Value::Vector(values) => self.list(&numbers(values)?),
            Value::Matrix(matrix) => {
                let mut text = String::from(if self == Self::C { "{\n" } else { "[\n" });
                for row in to_rows(matrix) {
                    let row = numbers(&row)?;
                    let row = if self == Self::Matlab { row.join(", ") + ";" } else { self.list(&row) + "," };
                    text += &format!("{indent}    {row}\n");
                }
                text + indent + if self == Self::C { "}" } else { "]" }
            }
            Value::States(states) => {
                let entry = |&(signal, is_rate): &(usize, bool)| {
                    let name = if is_rate { "rate" } else { "y" };
                    if self == Self::Matlab {
                        format!("{name}({})", signal + 1)
                    } else {
                        format!("{name}[{signal}]")
                    }
                };
                self.list(&states.iter().map(entry).collect::<Vec<_>>())
            }
        })
    }
}
