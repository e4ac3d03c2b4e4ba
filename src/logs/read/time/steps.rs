//! Statistics of the steps between successive times.

/// Two times are the same if they differ by less than this share of a step, as they may by rounding.
pub(in crate::logs::read) const SAME_TIME: f64 = 0.01;

/// The differences between successive values, except those next to a NaN.
pub(in crate::logs::read) fn steps(values: &[f64]) -> impl Iterator<Item = f64> {
    values.windows(2).map(|pair| pair[1] - pair[0]).filter(|step| !step.is_nan())
}

/// Whether the values rise evenly, as a clock does: the first decile of the steps is positive, and the ninth
/// is less than twice the first.
pub(in crate::logs::read) fn is_steady(values: &[f64]) -> bool {
    let mut steps: Vec<_> = steps(values).collect();
    steps.sort_unstable_by(f64::total_cmp);
    let decile = |tenths: usize| steps.get(steps.len() * tenths / 10).copied().unwrap_or(0.0);
    decile(1) > 0.0 && decile(9) < 2.0 * decile(1)
}

/// The median of the positive steps, or 0 if there are none.
pub(in crate::logs::read) fn median_step(values: &[f64]) -> f64 {
    let mut steps: Vec<_> = steps(values).filter(|&step| step > 0.0).collect();
    let middle = steps.len() / 2;
    if steps.is_empty() { 0.0 } else { *steps.select_nth_unstable_by(middle, f64::total_cmp).1 }
}
