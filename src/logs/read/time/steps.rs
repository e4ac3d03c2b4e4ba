//! Statistics of the steps between successive times.

/// Two clocks agree where they differ by less than this share of a step, as they do by rounding.
pub(in crate::logs::read) const SAME_TIME: f64 = 0.01;

/// The steps between neighbouring values, but for those that touch a NaN.
pub(in crate::logs::read) fn steps(values: &[f64]) -> impl Iterator<Item = f64> {
    values.windows(2).map(|pair| pair[1] - pair[0]).filter(|step| !step.is_nan())
}

/// Whether eight in ten steps are forward and within a factor of two of each other.
pub(in crate::logs::read) fn is_steady(values: &[f64]) -> bool {
    let mut steps: Vec<_> = steps(values).collect();
    steps.sort_unstable_by(f64::total_cmp);
    let decile = |tenths: usize| steps.get(steps.len() * tenths / 10).copied().unwrap_or(0.0);
    decile(1) > 0.0 && decile(9) < 2.0 * decile(1)
}

/// The median of the steps forward, or 0 if there is none.
pub(in crate::logs::read) fn median_step(values: &[f64]) -> f64 {
    let mut steps: Vec<_> = steps(values).filter(|&step| step > 0.0).collect();
    let middle = steps.len() / 2;
    if steps.is_empty() { 0.0 } else { *steps.select_nth_unstable_by(middle, f64::total_cmp).1 }
}
