//! One entry that is a sum: `1/0.02^2`, `np.sqrt(2)`, `\frac{1}{3}`.
//!
//! A parenthesis may also hold a row or a call's arguments. [`mark_groups`] respells those that belong
//! to a sum as ⟨ ⟩, so that the matrix's parser never sees them.

use std::f64::consts::PI;

use crate::numerics::decimal::decimal;

/// Bounds the stack.
const MAX_DEPTH: usize = 24;
/// Bounds the work of looking into nested parentheses.
const MAX_GROUP: usize = 200;
const OPERATORS: [char; 3] = ['*', '/', '^'];

pub(super) fn sum(text: &str) -> Option<f64> {
    whole(text, Parser::sum)
}

/// As [`sum`], but with no `+` or `-` between terms, which would not apply to a whole matrix.
pub(super) fn product(text: &str) -> Option<f64> {
    whole(text, Parser::product)
}

fn whole<'a>(text: &'a str, rule: fn(&mut Parser<'a>) -> Option<f64>) -> Option<f64> {
    let mut parser = Parser { rest: text, depth: 0 };
    rule(&mut parser).filter(|_| parser.rest.trim().is_empty())
}

/// `name` without the module that it is in.
pub(super) fn unqualified(name: &str) -> &str {
    let modules = ["np.", "numpy.", "jnp.", "torch.", "math.", "sp.", "sym.", "sympy."];
    modules.iter().find_map(|module| name.strip_prefix(module)).unwrap_or(name)
}

fn function(name: &str) -> Option<fn(f64) -> f64> {
    Some(match unqualified(name) {
        "sqrt" | "Sqrt" => f64::sqrt,
        "deg2rad" | "radians" => f64::to_radians,
        "float" | "float32" | "float64" | "int32" | "int64" | "Float" | "Integer" | "S" => |value| value,
        _ => return None,
    })
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

impl Parser<'_> {
    fn take(&mut self, marks: &[&str]) -> bool {
        let rest = marks.iter().find_map(|mark| self.rest.trim_start().strip_prefix(mark));
        rest.map(|rest| self.rest = rest).is_some()
    }

    fn sum(&mut self) -> Option<f64> {
        let mut sum = self.product()?;
        while self.rest.trim_start().starts_with(['+', '-']) {
            sum += self.product()?;
        }
        Some(sum)
    }

    fn product(&mut self) -> Option<f64> {
        let mut product = self.signed(Self::power)?;
        loop {
            if self.take(&["*", "×", "·", "\\cdot", "\\times"]) {
                product *= self.signed(Self::power)?;
            } else if self.take(&["/"]) {
                product /= self.signed(Self::power)?;
            } else {
                return Some(product);
            }
        }
    }

    fn signed(&mut self, rule: fn(&mut Self) -> Option<f64>) -> Option<f64> {
        let is_negative = !self.take(&["+"]) && self.take(&["-"]);
        rule(self).map(|value| if is_negative { -value } else { value })
    }

    /// One power at most: MATLAB reads `2^3^2` from the left, and Python from the right.
    fn power(&mut self) -> Option<f64> {
        let base = self.atom()?;
        Some(if self.take(&["^", "**"]) { base.powf(self.signed(Self::atom)?) } else { base })
    }

    fn atom(&mut self) -> Option<f64> {
        if self.take(&["\\frac", "\\dfrac", "\\tfrac"]) {
            return Some(self.group()? / self.group()?);
        }
        self.take(&["\\"]);
        let rest = self.rest.trim_start();
        let length = |test: fn(char) -> bool| rest.find(|c| !test(c)).unwrap_or(rest.len());
        if rest.starts_with(char::is_alphabetic) {
            let (name, after) = rest.split_at(length(|c| c.is_alphanumeric() || c == '.'));
            self.rest = after;
            return match unqualified(name) {
                "pi" | "Pi" | "π" => Some(PI),
                _ => Some(function(name)?(self.group()?)),
            };
        }
        let mut end = length(|c| c.is_ascii_digit() || c == '.');
        if end == 0 {
            return self.group();
        }
        if let Some(exponent) = rest[end..].strip_prefix(['e', 'E']) {
            let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            end = rest.len() - digits.trim_start_matches(|c: char| c.is_ascii_digit()).len();
        }
        self.rest = &rest[end..];
        decimal(&rest[..end])
    }

    fn group(&mut self) -> Option<f64> {
        self.depth += 1;
        let value = (self.depth <= MAX_DEPTH && self.take(&["⟨", "{"])).then(|| self.sum())??;
        self.depth -= 1;
        self.take(&["⟩", "}"]).then_some(value)
    }
}

/// Splits at spaces, but not at those about `*`, `/` and `^`, nor, if `sums`, about a lone sign.
pub(super) fn terms(text: &str, sums: bool) -> Vec<String> {
    let mut terms: Vec<String> = Vec::new();
    let mut is_open = false;
    for word in text.split_whitespace() {
        let is_sign = sums && matches!(word, "+" | "-");
        match terms.last_mut() {
            Some(term) if is_open || is_sign || word.starts_with(OPERATORS) => term.push_str(word),
            _ => terms.push(word.into()),
        }
        is_open = is_sign || word.ends_with(OPERATORS);
    }
    terms
}

pub(super) fn mark_groups(text: &str) -> String {
    let (mut marked, mut open) = (String::with_capacity(text.len()), Vec::new());
    for (i, c) in text.char_indices() {
        if matches!(c, '(' | '[') {
            open.push(marked.len());
        } else if matches!(c, ')' | ']')
            && let Some(start) = open.pop()
            && let Some((from, group)) = group(&marked, start, c, &text[i + 1..])
        {
            marked.replace_range(from.., &group);
            continue;
        }
        marked.push(c);
    }
    marked
}

/// If the bracket at `start` holds a sum: where in `before` it begins, and its new spelling.
fn group(before: &str, start: usize, close: char, after: &str) -> Option<(usize, String)> {
    let (head, bracket) = before.split_at_checked(start)?;
    let inside = bracket
        .strip_prefix(if close == ')' { '(' } else { '[' })
        .filter(|inside| inside.len() <= MAX_GROUP)?;
    let from = head.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '.').len();
    let name = &head[from..];
    if unqualified(name) == "Rational" {
        let (above, below) = inside.split_once(',')?;
        return Some((from, format!("⟨{:?}⟩", sum(above)? / sum(below)?)));
    }
    let [term] = <[String; 1]>::try_from(terms(inside, true)).ok()?;
    // `(1)` alone is a row, or an accountant's −1.
    let is_operand = head.trim_end().ends_with(OPERATORS) || after.trim_start().starts_with(OPERATORS);
    let is_sum = name.is_empty() && close == ')' && (is_operand || decimal(&term).is_none());
    ((is_sum || function(name).is_some()) && sum(&term).is_some()).then(|| (start, format!("⟨{term}⟩")))
}
