//! A delay that is the same for every input, or one for each.

use super::setting::HUGE;
use crate::error::{Error, Result};
use crate::numerics::decimal::show;

/// 0 if there are none.
pub(crate) fn longest_delay(delays: &[f64]) -> f64 {
    delays.iter().copied().reduce(f64::max).unwrap_or(0.0)
}

/// The list, unless the single number was changed after it: a result's config holds the list and its longest.
pub(crate) fn list_in_force(delay: Option<f64>, delays: Option<&[f64]>) -> Option<&[f64]> {
    delays.filter(|delays| delay.is_none_or(|delay| delay == longest_delay(delays)))
}

/// Seconds for each input, if any were given. None may be less than `least`.
pub(crate) fn read_delays(
    delay: Option<f64>,
    delays: Option<&[f64]>,
    inputs: usize,
    least: f64,
) -> Result<Option<Vec<f64>>> {
    let list = list_in_force(delay, delays);
    let Some(each) = list.map(<[f64]>::to_vec).or_else(|| Some(vec![delay?; inputs])) else {
        return Ok(None);
    };
    if each.len() != inputs {
        let message = format!(
            "delay must be one number, or a list with one for each input. The list has {} and the plant has \
             {inputs}.",
            each.len()
        );
        return Err(Error::config("delay", message));
    }
    if let Some(input) = each.iter().position(|&delay| !(least..=HUGE).contains(&delay)) {
        let which = list.map_or(String::new(), |_| format!(" for input {}", input + 1));
        let message = format!(
            "delay must be a finite number of seconds, from {} to {}, but{which} it is {}.",
            show(least),
            show(HUGE),
            show(each[input])
        );
        return Err(Error::config("delay", message));
    }
    Ok(Some(each))
}
