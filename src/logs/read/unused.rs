//! Reports the numbers that a file holds and the result does not use.
//!
//! The parsers only list what they leave out. This file alone decides what the user is told, and whether the
//! log may lack a state, an input or the time, which lowers the verdict.

use std::collections::BTreeSet;

use super::cell::CellKind;
use super::header::Header;
use super::log::{Log, Reading};
use super::names::{
    ColumnRole, clock_subject, is_capital_t, is_time, likely_role, role_of_name, time_unit, words,
};
use super::roles::{LazyExcerpt, Roles};
use super::time::{is_steady, steps};
use crate::error::{Error, ErrorCode, Warning, WarningCode, quoted};

/// An array with no side longer than this is taken for a gain, a model or a setting: it is too short to learn
/// from.
pub(super) const MAX_PARAMETER_LENGTH: usize = 20;
/// A column whose correlation with a column in use is above this is a copy of it, perhaps in another unit.
const COPY_CORRELATION: f64 = 0.99;
/// An array with at least this share of the log's length may be a signal at a lower rate. A shorter one is
/// more likely a lookup table.
const MIN_SIGNAL_SHARE: f64 = 0.1;
/// Two clocks disagree if their rates differ by more than this share.
const CLOCK_RATE_TOLERANCE: f64 = 0.05;
/// The most items that a message lists.
const MAX_LISTED: usize = 10;

/// Something that was left out.
pub(super) enum Unused {
    /// A column without a role, which the `columns` option could choose. It `is_informative` if it is named
    /// like a state or an input, varies, and is no copy of a column in use; or if it is a clock that runs at
    /// another rate than the one in use.
    Column { name: String, label: String, is_informative: bool },
    /// Numbers that are in no table. In messages `why` follows the name, as in `"z" is complex`. The shape is
    /// empty if it is unknown.
    Array { name: String, shape: Vec<usize>, why: String },
    /// A sheet that was not read, with the names of its columns.
    Sheet { title: String, names: Vec<String>, is_hidden: bool },
}

/// How much it matters that something was left out.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Concern {
    /// It is too small to be a signal.
    Parameter,
    /// It may be a signal, but nothing suggests that the result needs it.
    Signal,
    /// It looks like a state, an input or the time.
    Needed,
}

/// Lists a table's numeric columns that have no role. `late_columns` are those that were blank in the opening
/// rows.
pub(super) fn columns(
    header: &Header,
    excerpt: LazyExcerpt,
    roles: &Roles,
    late_columns: Vec<usize>,
) -> Vec<Unused> {
    let unused: Vec<_> =
        roles.unused(header).filter(|&i| header.kinds[i] == CellKind::Value).chain(late_columns).collect();
    if unused.is_empty() {
        return Vec::new();
    }
    let excerpt = excerpt();
    // If the format declares the states, as SysId's does, the columns that it gives no role are no missed
    // states.
    let is_stated = roles.states.iter().all(|&i| header.declared_role(i).is_some());
    let is_informative = |column: usize| {
        let (name, values) = (&header.names[column], &excerpt[column]);
        if is_clock(name) {
            let clock = roles.time().map(|time| (header.names[time].as_str(), &excerpt[time][..]));
            return clock.is_some_and(|clock| runs_at_other_rate((name, values), clock));
        }
        let is_copy = |used: usize| {
            let (own, other) = (words(name), words(&header.names[used]));
            !other.is_empty() && own.starts_with(&other) && role_of_name(name).is_none()
                || correlation(values, &excerpt[used]).abs() > COPY_CORRELATION
        };
        !is_stated
            && likely_role(name).is_some()
            && correlation(values, values).is_finite()
            && !roles.channels().any(is_copy)
    };
    let is_the_clock = |i: usize| {
        let is_same = |time: usize| {
            excerpt[i].iter().map(|t| t.to_bits()).eq(excerpt[time].iter().map(|t| t.to_bits()))
        };
        is_clock(&header.names[i]) && roles.time().is_some_and(is_same)
    };
    let column = |i: usize| Unused::Column {
        name: header.names[i].clone(),
        label: header.label(i),
        is_informative: is_informative(i),
    };
    unused.into_iter().filter(|&i| !is_the_clock(i)).map(column).collect()
}

/// Whether the name is that of a time (but not `T`), or of a numbered one such as `t2`.
fn is_clock(name: &str) -> bool {
    is_time(name) && !is_capital_t(name)
        || clock_subject(name).is_some_and(|subject| subject.parse::<usize>().is_ok())
}

/// Whether a second clock, given as its name and its times, disagrees with the one in use: the ratio of their
/// rates is neither that of their stated units nor a power of 1,000.
fn runs_at_other_rate((name, times): (&str, &[f64]), (clock, used): (&str, &[f64])) -> bool {
    let forward = |times| steps(times).filter(|&step| step > 0.0).sum::<f64>();
    let ratio = forward(times) / forward(used);
    let stated = time_unit(name).unwrap_or(1.0) / time_unit(clock).unwrap_or(1.0);
    let agrees = |unit: f64| (ratio / unit - 1.0).abs() < CLOCK_RATE_TOLERANCE;
    let units = [stated, 1e-9, 1e-6, 1e-3, 1.0, 1e3, 1e6, 1e9];
    is_steady(times) && ratio.is_finite() && !units.into_iter().any(agrees)
}

/// Pearson's correlation over the rows where both have values. NaN if either is constant there.
fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let pairs = || a.iter().zip(b).filter(|(a, b)| !(*a + *b).is_nan());
    let Some((a0, b0)) = pairs().next() else { return f64::NAN };
    let [n, a, b, aa, ab, bb] = pairs().map(|(a, b)| (a - a0, b - b0)).fold([0.0; 6], |sum, (a, b)| {
        [sum[0] + 1.0, sum[1] + a, sum[2] + b, sum[3] + a * a, sum[4] + a * b, sum[5] + b * b]
    });
    (n * ab - a * b) / ((n * aa - a * a) * (n * bb - b * b)).sqrt()
}

impl Unused {
    /// Whether this is a small array, or one of unknown shape whose name and class suggest no signal.
    fn is_parameter(&self) -> bool {
        match self {
            Self::Array { name, shape, why } if shape.is_empty() => {
                likely_role(name).is_none() && !holds_signals(why)
            }
            Self::Array { shape, .. } => shape.iter().all(|&side| side <= MAX_PARAMETER_LENGTH),
            _ => false,
        }
    }

    /// `rows` is the length of the longest episode. A column is never `Needed` for a role that the user
    /// listed in `columns`, since it was then left out on purpose.
    fn concern(&self, given: &Reading, log: &Log, rows: usize) -> Concern {
        let is_open = |name: &str| match likely_role(name).filter(|_| !is_clock(name)) {
            Some(ColumnRole::State) => given.columns.states.is_none(),
            Some(_) => given.columns.inputs.is_none(),
            None => is_clock(name) && given.columns.time.is_none(),
        };
        let is_used = |name: &String| {
            log.state_names
                .iter()
                .chain(&log.input_names)
                .any(|used| role_of_name(used) == role_of_name(name))
        };
        let is_missed =
            |name: &String| role_of_name(name).is_some() && likely_role(name).is_some() && !is_used(name);
        let is_needed = match self {
            // A short array named like `x3` is still a missed state, unless it is no longer than the state
            // vector, and so may be an initial state.
            Self::Array { name, shape, .. } if self.is_parameter() => {
                let is_numbered = role_of_name(name).is_some_and(|(_, number)| number > Some(0));
                if !(is_numbered && is_missed(name) && shape.iter().any(|&side| side > log.state_names.len()))
                {
                    return Concern::Parameter;
                }
                true
            }
            Self::Column { name, is_informative, .. } => *is_informative && is_open(name),
            Self::Array { name, shape, why } => {
                let is_long = shape.is_empty()
                    || shape.iter().any(|&side| side as f64 >= MIN_SIGNAL_SHARE * rows as f64);
                likely_role(name).is_some() && (is_long || role_of_name(name).is_some())
                    || is_long && (name.is_empty() || is_time(name) && is_clock(name) && given.step.is_none())
                    || shape.is_empty() && holds_signals(why) && given.columns.states.is_none()
            }
            Self::Sheet { names, .. } => {
                names.iter().any(|name| is_time(name))
                    && names.iter().any(|name| is_missed(name) && is_open(name))
            }
        };
        if is_needed { Concern::Needed } else { Concern::Signal }
    }

    fn label(&self) -> String {
        match self {
            Self::Column { label, .. } => label.clone(),
            Self::Array { name, .. } if name.is_empty() => "an array without a name".into(),
            Self::Array { name, .. } => quoted(name),
            Self::Sheet { title, .. } => format!("sheet {}", quoted(title)),
        }
    }

    /// The label, and why the item was left out.
    fn clause(&self) -> String {
        match self {
            Self::Column { .. } => self.label(),
            Self::Array { why, .. } => format!("{} {why}", self.label()).trim_end().into(),
            Self::Sheet { is_hidden: true, .. } => {
                format!("{} is hidden, and must be unhidden to be read", self.label())
            }
            Self::Sheet { .. } => format!("{} was not read, and `sheet` can choose it", self.label()),
        }
    }
}

/// Whether `what` names a class in which MATLAB keeps recordings.
fn holds_signals(what: &str) -> bool {
    let what = what.to_ascii_lowercase();
    ["timeseries", "table", "dataset", "simulationoutput", "iddata", "signal"]
        .iter()
        .any(|class| what.contains(class))
}

/// The first [`MAX_LISTED`] distinct items, separated by `joint`. `None` if there are none.
fn listed(items: impl Iterator<Item = String>, joint: &str) -> Option<String> {
    let mut seen = BTreeSet::new();
    let mut items: Vec<_> = items.filter(|item| seen.insert(item.clone())).take(MAX_LISTED + 1).collect();
    let more = if items.len() > MAX_LISTED { " and more" } else { "" };
    items.truncate(MAX_LISTED);
    (!items.is_empty()).then(|| items.join(joint) + more)
}

/// Adds the warnings about `unused` to `log`, and sets its `lacks_signal`.
pub(super) fn report(unused: &[Unused], given: &Reading, log: &mut Log) {
    let rows = log.episodes.iter().map(|episode| episode.times.len()).max().unwrap_or(0);
    let mut judged: Vec<_> = unused.iter().map(|item| (item, item.concern(given, log, rows))).collect();
    judged.sort_by_key(|&(_, concern)| concern != Concern::Needed);
    let with = |wanted: &dyn Fn(&Unused, Concern) -> bool, text: fn(&Unused) -> String, joint| {
        listed(
            judged.iter().filter(|&&(item, concern)| wanted(item, concern)).map(|&(item, _)| text(item)),
            joint,
        )
    };
    let needed = with(&|_, concern| concern == Concern::Needed, Unused::label, ", ");
    let columns = with(&|item, _| matches!(item, Unused::Column { .. }), Unused::label, ", ");
    let is_array =
        |item: &Unused, concern| matches!(item, Unused::Array { .. }) && concern != Concern::Parameter;
    let arrays = with(&is_array, Unused::clause, "; ");
    let sheets = with(&|item, _| matches!(item, Unused::Sheet { .. }), Unused::clause, "; ");
    let parameters = with(&|_, concern| concern == Concern::Parameter, Unused::label, ", ");

    log.lacks_signal = needed.is_some();
    let signals = [
        needed.map(|list| {
            format!("The result does not use what looks like a state, an input or the time: {list}.")
        }),
        arrays.map(|list| format!("Some numbers could not be read as signals: {list}.")),
        columns.map(|list| {
            format!(
                "Numbers without a role were left out: {list}. If any is a state or an input, give \
                 it that role in `columns`: the gain is wrong without it."
            )
        }),
    ];
    let messages = [
        (WarningCode::UnusedColumns, signals.into_iter().flatten().reduce(|first, next| first + " " + &next)),
        (WarningCode::OtherSheets, sheets.map(|list| format!("Of the workbook, {list}."))),
        (
            WarningCode::UnusedParameters,
            parameters.map(|list| format!("These were taken for parameters or notes, and not used: {list}.")),
        ),
    ];
    log.warnings
        .extend(messages.into_iter().filter_map(|(code, message)| Some(Warning::new(code, message?))));
}

/// Adds a note to `error` on the arrays and sheets that were left out, since their absence may be its cause.
pub(super) fn note_unused(error: Error, unused: &[Unused]) -> Error {
    let may_be_cause = |item: &&Unused| match item {
        Unused::Column { .. } => false,
        Unused::Array { shape, why, .. } => !item.is_parameter() || shape.is_empty() && !why.is_empty(),
        Unused::Sheet { .. } => true,
    };
    let causes = listed(unused.iter().filter(may_be_cause).map(Unused::clause), "; ");
    match causes.filter(|_| error.code != ErrorCode::TooLarge) {
        Some(causes) => error.map_detail(|detail| format!("{detail} Note that {causes}.")),
        None => error,
    }
}
