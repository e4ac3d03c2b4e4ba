//! A delay that is the same for every input, or one for each.

use super::LogOptions;
use super::setting::HUGE;
use crate::error::{Error, Result};
use crate::numerics::decimal::show;

fn longest(delays: &[f64]) -> f64 {
    delays.iter().copied().fold(0.0, f64::max)
}

/// The list, unless the single number was changed after it: a result's config holds the list and its longest.
pub(crate) fn list_in_force(delay: Option<f64>, delays: Option<&[f64]>) -> Option<&[f64]> {
    delays.filter(|delays| delay.is_none_or(|delay| delay == longest(delays)))
}

/// Seconds for each input, if any were given.
pub(crate) fn read_delays(
    delay: Option<f64>,
    delays: Option<&[f64]>,
    inputs: usize,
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
    if let Some(input) = each.iter().position(|&delay| !(0.0..=HUGE).contains(&delay)) {
        let which = list.map_or(String::new(), |_| format!(" for input {}", input + 1));
        let message = format!(
            "delay must be a finite number of seconds, from 0 to {}, but{which} it is {}.",
            show(HUGE),
            show(each[input])
        );
        return Err(Error::config("delay", message));
    }
    Ok(Some(each))
}

impl LogOptions {
    /// The given delay of each input, in seconds.
    pub(crate) fn input_delays(&self, inputs: usize) -> Result<Option<Vec<f64>>> {
        read_delays(self.delay, self.delays.as_deref(), inputs)
    }

    /// As a result reports them: the longest, and the list only where they differ.
    pub(crate) fn with_input_delays(self, delays: &[f64]) -> Self {
        let delay = longest(delays);
        let differ = delays.iter().any(|&own| own != delay);
        Self { delay: Some(delay), delays: differ.then(|| delays.to_vec()), ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn json(options: &LogOptions) -> String {
        serde_json::to_string(options).unwrap()
    }

    #[test]
    fn a_config_lists_the_delays_only_where_they_differ() {
        let alike = LogOptions::new().delays([1.0, 2.0]).with_input_delays(&[0.5, 0.5]);
        assert_eq!(alike, LogOptions::new().delay(0.5));
        assert_eq!(json(&alike), r#"{"delay":0.5}"#);
        assert_eq!(alike.input_delays(2), Ok(Some(vec![0.5, 0.5])));

        let apart = LogOptions::new().with_input_delays(&[0.5, 0.0]);
        assert_eq!(apart.delay, Some(0.5));
        assert_eq!(json(&apart), r#"{"delay":[0.5,0.0]}"#);
        assert_eq!(apart.input_delays(2), Ok(Some(vec![0.5, 0.0])));
        assert_eq!(LogOptions::new().input_delays(2), Ok(None));
    }

    #[test]
    fn the_later_of_a_number_and_a_list_wins() {
        let (number, list) = (LogOptions::new().delay(0.5), LogOptions::new().with_input_delays(&[0.5, 0.0]));
        let cases = [
            (list.clone().delay(0.5), [0.5, 0.5]),
            (LogOptions { delay: Some(0.1), ..list.clone() }, [0.1, 0.1]),
            (number.clone().delays([0.1, 0.2]), [0.1, 0.2]),
            (number.clone().or(list.clone()), [0.5, 0.5]),
            (LogOptions::new().delays([0.1, 0.2]).or(number), [0.1, 0.2]),
            (LogOptions::new().or(list), [0.5, 0.0]),
        ];
        for (options, delays) in cases {
            assert_eq!(options.input_delays(2), Ok(Some(delays.to_vec())), "{options:?}");
        }
    }

    #[test]
    fn a_faulty_list_is_refused_with_its_cause() {
        let cases: [(&[f64], _); 5] = [
            (&[], "list has 0 and the plant has 2"),
            (&[0.1, 0.1, 0.1], "list has 3"),
            (&[0.1, -0.2], "for input 2 it is -0.2"),
            (&[f64::NAN, 0.0], "for input 1 it is NaN"),
            (&[0.0, f64::INFINITY], "for input 2 it is inf"),
        ];
        for (delays, cause) in cases {
            let error = LogOptions::new().delays(delays).input_delays(2).unwrap_err();
            assert!(error.field.as_deref() == Some("delay") && error.message.contains(cause), "{error}");
        }
    }
}
