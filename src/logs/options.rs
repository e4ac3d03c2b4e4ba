//! A log's options that have a short and a long form, to and from the one form that the steps work with.

use crate::error::{Error, Result};
use crate::numerics::decimal::show;
use crate::settings::{HUGE, Hold, LogOptions, Range, longest_delay, read_delays};

/// The given delay of each input, in seconds. `None` too if any is negative: see [`input_leads`].
pub(super) fn input_delays(given: &LogOptions, inputs: usize) -> Result<Option<Vec<f64>>> {
    Ok(signed_delays(given, inputs)?.filter(|delays| delays.iter().all(|&delay| delay >= 0.0)))
}

/// If a given delay is negative: the seconds by which the signals were logged ahead of each input.
pub(super) fn input_leads(given: &LogOptions, inputs: usize) -> Result<Option<Vec<f64>>> {
    let delays = signed_delays(given, inputs)?.filter(|delays| delays.iter().any(|&delay| delay < 0.0));
    Ok(delays.map(|delays| delays.iter().map(|delay| (-delay).max(0.0)).collect()))
}

fn signed_delays(given: &LogOptions, inputs: usize) -> Result<Option<Vec<f64>>> {
    read_delays(given.delay, given.delays.as_deref(), inputs, -HUGE)
}

/// `input_before`, for each input.
pub(super) fn inputs_before(given: &LogOptions, inputs: usize) -> Result<Option<Vec<f64>>> {
    let fault = match given.input_before.as_deref() {
        None => return Ok(None),
        Some(_) if given.starts_at_rest == Some(false) => {
            "is the input at which the rig rested, but starts_at_rest is false. Leave one of them out"
                .to_owned()
        }
        Some(levels) if !levels.iter().all(|level| level.abs() <= HUGE) => {
            format!("must be a finite number, of size {} at most", show(HUGE))
        }
        Some(&[level]) => return Ok(Some(vec![level; inputs])),
        Some(levels) if levels.len() == inputs => return Ok(Some(levels.to_vec())),
        Some(levels) => {
            format!(
                "has {} entries, but the log has {inputs} inputs. Give one, or one for each",
                levels.len()
            )
        }
    };
    Err(Error::config("input_before", format!("input_before {fault}.")))
}

/// With the delays as a result reports them: the longest, and the list only where they differ.
pub(super) fn with_input_delays(options: LogOptions, delays: &[f64]) -> LogOptions {
    let delay = longest_delay(delays);
    let differ = delays.iter().any(|&own| own != delay);
    LogOptions { delay: Some(delay), delays: differ.then(|| delays.to_vec()), ..options }
}

/// `input_held` as a result reports it: one value, where the inputs agree.
pub(super) fn shortest_hold(each: Vec<bool>) -> Hold {
    if each.iter().all(|&held| held == each[0]) { Hold::All(each[0]) } else { Hold::Each(each) }
}

/// Whether each input is held.
pub(super) fn held_inputs(hold: &Hold, inputs: usize) -> Result<Vec<bool>> {
    match hold {
        Hold::All(held) => Ok(vec![*held; inputs]),
        Hold::Each(each) if each.len() == inputs => Ok(each.clone()),
        Hold::Each(each) => {
            let message = format!(
                "input_held has {} entries, but the log has {inputs} inputs. Give one for each.",
                each.len()
            );
            Err(Error::config("input_held", message))
        }
    }
}

/// The stretches of `range` in order, with those that overlap joined.
pub(crate) fn stretches(range: &Range) -> Result<Vec<[f64; 2]>> {
    let mut stretches = match range {
        Range::One(stretch) => vec![*stretch],
        Range::Several(stretches) => stretches.clone(),
    };
    if let Some(ends) = stretches.iter().find(|[from, to]| !(from < to && (to - from).is_finite())) {
        let [from, to] = ends.map(show);
        let message = format!("range runs from {from} to {to}. Give two finite times, the earlier first.");
        return Err(Error::config("range", message));
    }
    stretches.sort_by(|a, b| a[0].total_cmp(&b[0]));
    stretches.dedup_by(|next, last| {
        let overlaps = next[0] <= last[1];
        if overlaps {
            last[1] = last[1].max(next[1]);
        }
        overlaps
    });
    Ok(stretches)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn json(options: &LogOptions) -> String {
        serde_json::to_string(options).unwrap()
    }

    #[test]
    fn a_config_lists_the_delays_only_where_they_differ() {
        let alike = with_input_delays(LogOptions::new().delays([1.0, 2.0]), &[0.5, 0.5]);
        assert_eq!(alike, LogOptions::new().delay(0.5));
        assert_eq!(json(&alike), r#"{"delay":0.5}"#);
        assert_eq!(input_delays(&alike, 2), Ok(Some(vec![0.5, 0.5])));

        let apart = with_input_delays(LogOptions::new(), &[0.5, 0.0]);
        assert_eq!(apart.delay, Some(0.5));
        assert_eq!(json(&apart), r#"{"delay":[0.5,0.0]}"#);
        assert_eq!(input_delays(&apart, 2), Ok(Some(vec![0.5, 0.0])));
        assert_eq!(input_delays(&LogOptions::new(), 2), Ok(None));
    }

    #[test]
    fn the_later_of_a_number_and_a_list_wins() {
        let (number, list) =
            (LogOptions::new().delay(0.5), with_input_delays(LogOptions::new(), &[0.5, 0.0]));
        let cases = [
            (list.clone().delay(0.5), [0.5, 0.5]),
            (LogOptions { delay: Some(0.1), ..list.clone() }, [0.1, 0.1]),
            (number.clone().delays([0.1, 0.2]), [0.1, 0.2]),
            (number.clone().or(list.clone()), [0.5, 0.5]),
            (LogOptions::new().delays([0.1, 0.2]).or(number), [0.1, 0.2]),
            (LogOptions::new().or(list), [0.5, 0.0]),
        ];
        for (options, delays) in cases {
            assert_eq!(input_delays(&options, 2), Ok(Some(delays.to_vec())), "{options:?}");
        }
    }

    #[test]
    fn a_faulty_list_is_refused_with_its_cause() {
        let cases: [(&[f64], _); 4] = [
            (&[], "list has 0 and the plant has 2"),
            (&[0.1, 0.1, 0.1], "list has 3"),
            (&[f64::NAN, 0.0], "for input 1 it is NaN"),
            (&[0.0, f64::INFINITY], "for input 2 it is inf"),
        ];
        for (delays, cause) in cases {
            let error = input_delays(&LogOptions::new().delays(delays), 2).unwrap_err();
            assert!(error.field.as_deref() == Some("delay") && error.message.contains(cause), "{error}");
        }
    }
}
