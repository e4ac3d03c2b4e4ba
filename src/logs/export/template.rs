//! Fills a template with literals and a comment.
//!
//! | In a template | Stands for |
//! |---|---|
//! | `@name@` | The value of that name |
//! | A line `@notes@` | The opening comment |
//! | A line `@shared@` | The code that the controller and the gain have in common |
//! | A line `@vectors@` | Python's arithmetic on lists |
//! | `@if section` … `@end` | Lines that are kept only if that section is asked for |

use super::language::Language;
use crate::error::Result;
use crate::numerics::linalg::{Mat, to_rows};

/// All that a template is filled with, in terms that suit any language.
#[derive(Default)]
pub(super) struct Substitutions {
    /// The opening comment's paragraphs.
    pub notes: Vec<String>,
    pub values: Vec<(&'static str, TemplateValue)>,
    /// The `@if` sections to keep.
    pub sections: Vec<&'static str>,
}

pub(super) enum TemplateValue {
    Word(&'static str),
    Count(usize),
    Counts(Vec<usize>),
    Number(f64),
    Vector(Vec<f64>),
    Matrix(Mat),
    /// K's state vector, as an expression in the arrays `y` and `rate`.
    States(Vec<StateEntry>),
}

/// One of K's states: `y[signal]`, or `rate[signal]`.
pub(super) struct StateEntry {
    pub signal: usize,
    pub is_rate: bool,
}

pub(super) fn fill(template: &str, substitutions: &Substitutions, language: Language) -> Result<String> {
    let Substitutions { notes, values, sections } = substitutions;
    let shared = match language {
        Language::C => include_str!("templates/shared.h"),
        Language::Python => include_str!("templates/shared.py"),
        Language::Matlab => "",
    };
    let vectors = include_str!("templates/vectors.py");
    let (mut code, mut is_kept) = (String::new(), true);
    for line in template.replace("@shared@\n", shared).replace("@vectors@\n", vectors).lines() {
        if let Some(section) = line.strip_prefix("@if ") {
            is_kept = sections.contains(&section);
        } else if line == "@end" {
            is_kept = true;
        } else if line == "@notes@" {
            code.extend(notes.iter().map(|note| language.comment(note)));
        } else if is_kept {
            let indent = &line[..line.len() - line.trim_start().len()];
            // The odd pieces are those between a pair of @.
            for (i, piece) in line.split('@').enumerate() {
                match values.iter().find(|(name, _)| i % 2 == 1 && *name == piece) {
                    Some((_, value)) => code += &value.literal(language, indent)?,
                    None => code += piece,
                }
            }
            code.push('\n');
        }
    }
    Ok(code)
}

impl TemplateValue {
    /// `indent` is that of the line on which the literal starts.
    fn literal(&self, language: Language, indent: &str) -> Result<String> {
        let numbers =
            |values: &[f64]| values.iter().map(|&value| language.number(value)).collect::<Result<Vec<_>>>();
        let is_matlab = language == Language::Matlab;
        Ok(match self {
            Self::Word(word) => (*word).to_owned(),
            Self::Count(count) => count.to_string(),
            Self::Counts(counts) => language.list(&counts.iter().map(usize::to_string).collect::<Vec<_>>()),
            Self::Number(number) => language.number(*number)?,
            Self::Vector(values) => language.list(&numbers(values)?),
            Self::Matrix(matrix) => {
                let (open, close) = if language == Language::C { ("{\n", "}") } else { ("[\n", "]") };
                let mut text = String::from(open);
                for row in to_rows(matrix) {
                    let row = numbers(&row)?;
                    let row = if is_matlab { row.join(", ") + ";" } else { language.list(&row) + "," };
                    text += &format!("{indent}    {row}\n");
                }
                text + indent + close
            }
            Self::States(states) => {
                let entry = |&StateEntry { signal, is_rate }: &StateEntry| {
                    let name = if is_rate { "rate" } else { "y" };
                    if is_matlab { format!("{name}({})", signal + 1) } else { format!("{name}[{signal}]") }
                };
                language.list(&states.iter().map(entry).collect::<Vec<_>>())
            }
        })
    }
}
