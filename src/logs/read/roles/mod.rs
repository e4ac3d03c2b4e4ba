//! Decides which columns are the time, the episode, the states, the inputs, the disturbances and the probe.
//!
//! The `columns` option comes first, then the file's format, then the columns' names. `partial` collects
//! those, [`Roles::resolve`] checks that they are complete, and `propose` guesses the rest for the user to
//! accept.

mod columns;
mod partial;
mod propose;

pub(super) use columns::{find, reference};
pub(super) use partial::{PartialRoles, StateColumn};
pub(super) use propose::propose;

use super::cell::CellKind;
use super::header::Header;
use super::log::Reading;
use super::names::{is_bookkeeping, is_index, is_probe, split_time};
use crate::error::{ErrorCode, Result};
use crate::samples::{Column, Columns};
use columns::{ambiguous_roles, check_numbering, columns_error, listed};

/// The longest `columns` that an error suggests. With the words before it, it stays under 1,000 bytes.
const MAX_SUGGESTION_BYTES: usize = 981;

/// Computes a table's excerpt on demand: some values of each column, from all over the file.
pub(super) type LazyExcerpt<'a> = &'a dyn Fn() -> Vec<Vec<f64>>;

/// Where the time of a row comes from.
#[derive(Clone, Copy)]
pub(super) enum TimeSource {
    /// The rows are this many seconds apart.
    Step(f64),
    Column(usize),
    /// Two columns, as ROS writes them: whole seconds, and a `fraction` in units of which `per_second` make a
    /// second.
    Split {
        seconds: usize,
        fraction: usize,
        per_second: f64,
    },
}

impl TimeSource {
    fn at(header: &Header, seconds: usize) -> Self {
        match split_time(&header.names, seconds) {
            Some((fraction, per_second)) => Self::Split { seconds, fraction, per_second },
            None => Self::Column(seconds),
        }
    }
}

/// The complete roles of one table's columns, which are counted from 0.
pub(super) struct Roles {
    pub clock: TimeSource,
    pub episode: Option<usize>,
    /// Each state's column. For `rate(NAME)`, that is the column NAME.
    pub states: Vec<usize>,
    assigned: PartialRoles,
}

impl Roles {
    /// The roles in a log's first table. If some are missing, the error suggests a value for `columns`.
    pub fn resolve(header: &Header, excerpt: LazyExcerpt, reading: &Reading) -> Result<Self> {
        let given = &reading.columns;
        let assigned = PartialRoles::new(header, given, reading.step.is_none())?;
        let open = |cause: String| {
            let error = ambiguous_roles(header, &cause);
            match suggestion(header, &excerpt(), &assigned, reading) {
                Some(columns) => error.suggesting_columns(columns),
                None => error,
            }
        };
        let clock = match (reading.step, assigned.time) {
            (Some(step), _) => TimeSource::Step(step),
            (None, Some(seconds)) => TimeSource::at(header, seconds),
            (None, None) => {
                let cause = unnamed(header, "time", "t or time_ms");
                return Err(open(cause + " If the log has no time, give `step`."));
            }
        };
        if assigned.states.is_empty() {
            return Err(open(unnamed(header, "states", "x1, x2")));
        }
        if assigned.inputs.is_empty() {
            return Err(open(unnamed(header, "inputs", "u or u1, u2")));
        }
        if ![0, assigned.inputs.len()].contains(&assigned.probe.len()) {
            return Err(columns_error(format!(
                "`columns.probe` must list one column for each input, in their order, or none. It lists {}, \
                 and the log has {}.",
                assigned.probe.len(),
                assigned.inputs.len()
            )));
        }
        if let [first, second, ..] = assigned.episodes[..] {
            let cause = format!(
                "{} and {} could each label the episodes. Choose one in `columns.episode`.",
                header.label(first),
                header.label(second)
            );
            return Err(ambiguous_roles(header, &cause));
        }
        let states: Vec<_> = assigned.states.iter().map(|state| state.column).collect();
        for (given, found, key) in [
            (&given.states, &states, "states"),
            (&given.inputs, &assigned.inputs, "inputs"),
            (&given.disturbances, &assigned.disturbances, "disturbances"),
        ] {
            if given.is_none() {
                check_numbering(header, found, key)?;
            }
        }
        let roles =
            Self { clock, episode: assigned.episodes.first().copied(), states, assigned: assigned.clone() };
        // Beside a column such as `v` or `theta`, a plain `x` is probably a position and not the whole state.
        let other = roles.unused(header).find(|&column| header.kinds[column] == CellKind::Value);
        if let Some(other) = other.filter(|_| assigned.are_states_open) {
            return Err(open(format!(
                "{} may be a state as well as {}. List the states in `columns.states`.",
                header.label(other),
                header.label(roles.states[0])
            )));
        }
        Ok(roles)
    }

    /// The roles in a later table, which must have the columns of the `first`, except for the episode's
    /// label.
    pub fn resolve_like(header: &Header, excerpt: LazyExcerpt, first: &Reading) -> Result<Self> {
        let mut reading = first.clone();
        reading.columns.episode.take_if(|episode| find(header, episode).is_err());
        reading.columns.probe.get_or_insert_default();
        Self::resolve(header, excerpt, &reading).map_err(|error| match error.code {
            ErrorCode::InvalidConfig => {
                header.error(&format!("the columns differ from the first file's. {error}"))
            }
            _ => error,
        })
    }

    /// The roles for reading a topic, a file that holds only some of the signals: its time, and all its named
    /// signals as if they were states. `None` if it lacks either. The option `time` applies if the file has a
    /// column of that name.
    pub fn of_topic(header: &Header, time: Option<&Column>) -> Option<Self> {
        let time = time.filter(|time| matches!(time, Column::Name(_)) && find(header, time).is_ok()).cloned();
        let none = || Some(Vec::new());
        let given = Columns {
            time,
            episode: None,
            states: none(),
            inputs: none(),
            disturbances: none(),
            probe: none(),
        };
        let time = PartialRoles::new(header, &given, true).ok()?.time?;
        let is_signal = |&i: &usize| {
            let name = &header.names[i];
            header.kinds[i] == CellKind::Value && !name.is_empty() && !is_bookkeeping(name)
        };
        let signals: Vec<_> =
            Self::of_signals(header, time, None, Vec::new()).unused(header).filter(is_signal).collect();
        (!signals.is_empty()).then(|| Self::of_signals(header, time, None, signals))
    }

    /// Roles that read the columns `signals` as states, against the time in column `time`, with no inputs.
    pub fn of_signals(header: &Header, time: usize, episode: Option<usize>, signals: Vec<usize>) -> Self {
        let states = signals.iter().map(|&column| StateColumn { column, is_rate: false }).collect();
        let assigned = PartialRoles { time: Some(time), states, ..PartialRoles::default() };
        Self { clock: TimeSource::at(header, time), episode, states: signals, assigned }
    }

    /// The time column, if one is read.
    pub fn time(&self) -> Option<usize> {
        match self.clock {
            TimeSource::Step(_) => None,
            TimeSource::Column(seconds) | TimeSource::Split { seconds, .. } => Some(seconds),
        }
    }

    /// The columns of an episode's channels, in order: states, inputs, disturbances, probes.
    pub fn channels(&self) -> impl Iterator<Item = usize> {
        let PartialRoles { inputs, disturbances, probe, .. } = &self.assigned;
        self.states.iter().chain(inputs).chain(disturbances).chain(probe).copied()
    }

    pub fn disturbances(&self) -> usize {
        self.assigned.disturbances.len()
    }

    pub fn probes(&self) -> usize {
        self.assigned.probe.len()
    }

    /// The columns without a role, except for text, row numbers, pairs of `sec` and `nanosec`, and the host's
    /// time.
    pub fn unused(&self, header: &Header) -> impl Iterator<Item = usize> {
        let width = header.names.len();
        let split = (0..width).filter_map(|seconds| Some([seconds, split_time(&header.names, seconds)?.0]));
        let clocks: Vec<_> = split.flatten().chain(header.host_time).collect();
        (0..width).filter(move |&column| {
            let name = &header.names[column];
            let pandas_index = column == 0 && name.is_empty() && header.is_named;
            let used = self.assigned.uses(column) || clocks.contains(&column);
            !used && !pandas_index && !is_index(name) && header.kinds[column] != CellKind::Text
        })
    }

    /// The name of each state, and for each `rate(NAME)` the name of its column. Columns without names become
    /// `x1`, `x2` and so on.
    pub fn state_names(&self, header: &Header) -> (Vec<String>, Vec<Option<String>>) {
        let states = &self.assigned.states;
        let name = |column: usize| match states
            .iter()
            .position(|&state| state == StateColumn { column, is_rate: false })
        {
            _ if !header.names[column].is_empty() => header.names[column].clone(),
            Some(i) => format!("x{}", i + 1),
            None => header.label(column),
        };
        let names = |state: &StateColumn| match name(state.column) {
            name if state.is_rate => (format!("rate({name})"), Some(name)),
            name => (name, None),
        };
        states.iter().map(names).unzip()
    }

    pub fn input_names(&self, header: &Header) -> Vec<String> {
        let name = |(&column, i): (&usize, usize)| match header.names[column].as_str() {
            "" => format!("u{i}"),
            name => name.to_owned(),
        };
        self.assigned.inputs.iter().zip(1..).map(name).collect()
    }

    /// The value of the `columns` option that gives these roles again.
    pub fn to_columns(&self, header: &Header) -> Columns {
        let mut columns = PartialRoles { time: self.time(), ..self.assigned.clone() }.to_columns(header);
        // `probe: []` is needed only if a column's name would otherwise make it the probe.
        columns.probe.take_if(|probe| probe.is_empty() && !header.names.iter().any(|name| is_probe(name)));
        columns
    }
}

/// The cause of an error for the role `key`, which no column's name gives.
fn unnamed(header: &Header, key: &str, example: &str) -> String {
    if header.is_named {
        format!(
            "no column is named as the {key}; the header has {}. Use names such as {example}, or \
             choose in `columns.{key}`.",
            listed(header)
        )
    } else {
        format!(
            "there is no header, so the roles of the {} columns are unknown. Add one, such as \
             t,x1,x2,u, or give time, states and inputs by position in `columns`.",
            header.names.len()
        )
    }
}

/// The proposed roles as JSON, to paste as the `columns` option. `None` if they add nothing, are incomplete,
/// or are too long for a message.
fn suggestion(
    header: &Header,
    excerpt: &[Vec<f64>],
    assigned: &PartialRoles,
    reading: &Reading,
) -> Option<String> {
    let proposal = propose(header, excerpt, assigned);
    let Columns { time, states, inputs, .. } = proposal.to_columns(header);
    let one = |column: &Column| match column {
        Column::Name(name) => format!("{name:?}"),
        Column::Position(position) => position.to_string(),
    };
    let list =
        |columns: Option<Vec<Column>>| columns.iter().flatten().map(one).collect::<Vec<_>>().join(", ");
    let time = time.filter(|_| assigned.time.is_none() && reading.step.is_none());
    let is_news = time.is_some() || !assigned.has_states_and_inputs() || assigned.are_states_open;
    let time = time.map_or(String::new(), |time| format!("\"time\": {}, ", one(&time)));
    let text = format!("{{{time}\"states\": [{}], \"inputs\": [{}]}}", list(states), list(inputs));
    (is_news && proposal.has_states_and_inputs() && text.len() <= MAX_SUGGESTION_BYTES).then_some(text)
}
