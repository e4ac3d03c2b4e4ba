//! Rise time, overshoot and settling time of a response that starts from zero, as in Ogata, *Modern Control Engineering*.
//!
//! Time is in samples, and the response is interpolated linearly between them.

/// A response has settled once it stays within this share of its size from its final value.
const SETTLING_BAND: f64 = 0.02;

/// The time from first reaching 10% of `final_value` to first reaching 90%.
pub(super) fn rise_time(values: &[f64], final_value: f64) -> Option<f64> {
    let reaches = |share: f64| {
        let k = values.iter().position(|value| value / final_value >= share)?;
        let Some(before) = k.checked_sub(1) else { return Some(0.0) };
        Some(before as f64 + (share * final_value - values[before]) / (values[k] - values[before]))
    };
    Some(reaches(0.9)? - reaches(0.1)?)
}

/// How far the response passes `final_value`, as a share of it.
pub(super) fn overshoot(values: &[f64], final_value: f64) -> f64 {
    values.iter().map(|value| value / final_value - 1.0).fold(0.0, f64::max)
}

/// The time from which the response stays within [`SETTLING_BAND`]·`size` of `final_value`. `None` if it ends outside.
pub(super) fn settling_time(values: &[f64], final_value: f64, size: f64) -> Option<f64> {
    let band = SETTLING_BAND * size.abs();
    let Some(k) = values.iter().rposition(|value| (value - final_value).abs() > band) else {
        return Some(0.0);
    };
    let (outside, inside) = (values[k] - final_value, values.get(k + 1)? - final_value);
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
