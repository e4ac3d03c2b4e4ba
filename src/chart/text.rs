//! Numbers as a reader expects to see them.

fn with_digits(number: impl ToString, digits: &str, minus: char) -> String {
    let digit = |c: char| digits.chars().nth(c.to_digit(10)? as usize);
    let text = number.to_string();
    text.chars().map(|c| digit(c).unwrap_or(minus)).collect()
}

pub(super) fn subscript(index: usize) -> String {
    with_digits(index, "₀₁₂₃₄₅₆₇₈₉", '₋')
}

pub(super) fn power_of_ten(exponent: i32) -> String {
    format!("10{}", with_digits(exponent, "⁰¹²³⁴⁵⁶⁷⁸⁹", '⁻'))
}

fn trimmed(decimal: &str) -> String {
    let short = match decimal.contains('.') {
        true => decimal.trim_end_matches('0').trim_end_matches('.'),
        false => decimal,
    };
    short.replace('-', "−")
}

/// To `digits` significant digits, less trailing zeros. Whole numbers below a million stay whole.
pub(super) fn significant(value: f64, digits: usize) -> String {
    if value.is_nan() {
        return "none".into();
    } else if value.is_infinite() {
        return if value > 0.0 { "∞" } else { "−∞" }.into();
    } else if value == 0.0 {
        return "0".into();
    }
    let scientific = format!("{value:.*e}", digits - 1);
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let exponent: i32 = exponent.parse().unwrap_or(0);
    if (-4..6.max(digits as i32)).contains(&exponent) {
        let decimals = (digits as i32 - 1 - exponent).max(0) as usize;
        return trimmed(&format!("{value:.decimals$}"));
    }
    match trimmed(mantissa).as_str() {
        "1" => power_of_ten(exponent),
        mantissa => format!("{mantissa}×{}", power_of_ten(exponent)),
    }
}

pub(super) fn number(value: f64) -> String {
    significant(value, 4)
}

pub(super) fn percent(fraction: f64) -> String {
    match fraction.is_finite() {
        true => format!("{}%", significant(100.0 * fraction, 2)),
        false => number(fraction),
    }
}

pub(super) fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_well() {
        for (value, expected) in [
            (4.055_41, "4.055"),
            (-0.5, "−0.5"),
            (-0.0, "0"),
            (12_345.6, "12346"),
            (9.999_99, "10"),
            (1e-7, "10⁻⁷"),
            (-2.5e12, "−2.5×10¹²"),
            (f64::INFINITY, "∞"),
        ] {
            assert_eq!(number(value), expected);
        }
        assert_eq!(percent(0.001_34), "0.13%");
        assert_eq!(subscript(12), "₁₂");
    }
}
