//! Rise time, overshoot and settling time, as textbooks define them. Time is in samples, and linear between them.

/// A response has settled once it stays within this share of its size from its final value.
const SETTLING_BAND: f64 = 0.02;

/// From first reaching 10% of `last` to first reaching 90%.
pub(super) fn rise_time(values: &[f64], last: f64) -> Option<f64> {
    let reaches = |share: f64| {
        let k = values.iter().position(|value| value / last >= share)?;
        Some(
            k.checked_sub(1).map_or(0.0, |j| j as f64 + (share * last - values[j]) / (values[k] - values[j])),
        )
    };
    Some(reaches(0.9)? - reaches(0.1)?)
}

/// How far it passes `last`, as a share of that.
pub(super) fn overshoot(values: &[f64], last: f64) -> f64 {
    values.iter().map(|value| value / last - 1.0).fold(0.0, f64::max)
}

/// When it last enters the band about `last` for a response of this `size`. `None` if it ends outside.
pub(super) fn settling_time(values: &[f64], last: f64, size: f64) -> Option<f64> {
    let band = SETTLING_BAND * size.abs();
    let Some(k) = values.iter().rposition(|value| (value - last).abs() > band) else { return Some(0.0) };
    let (outside, inside) = (values[k] - last, values.get(k + 1)? - last);
    Some(k as f64 + (outside - band.copysign(outside)) / (outside - inside))
}

/// The value that is farthest from zero.
pub(super) fn peak(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, |peak, value| if value.abs() > peak.abs() { value } else { peak })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lag_rises_in_ln_9_time_constants_and_settles_in_ln_50() {
        let values: Vec<_> = (0..1000).map(|k| -3.0 * (1.0 - (-f64::from(k) / 100.0).exp())).collect();
        assert!((rise_time(&values, -3.0).unwrap() - 100.0 * 9f64.ln()).abs() < 0.01);
        assert!((settling_time(&values, -3.0, -3.0).unwrap() - 100.0 * 50f64.ln()).abs() < 0.01);
        assert_eq!(overshoot(&values, -3.0), 0.0);
        assert_eq!((rise_time(&values[..200], -3.0), settling_time(&values[..300], -3.0, 3.0)), (None, None));
    }

    #[test]
    fn a_damping_of_a_half_overshoots_by_16_percent() {
        let root = 0.75f64.sqrt();
        let at = |t: f64| 1.0 - (-t / 2.0).exp() * ((root * t).cos() + (root * t).sin() / (2.0 * root));
        let values: Vec<_> = (0..2000).map(|k| at(f64::from(k) / 100.0)).collect();
        assert!((overshoot(&values, 1.0) - (-std::f64::consts::PI / (2.0 * root)).exp()).abs() < 1e-4);
        assert!((peak(&values) - 1.163).abs() < 1e-3);
        assert!((rise_time(&values, 1.0).unwrap() - 163.8).abs() < 0.1);
        assert!((settling_time(&values, 1.0, 1.0).unwrap() - 807.6).abs() < 0.1);
    }
}
