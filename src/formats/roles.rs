//! Which column is what: as the user says, and otherwise as the names say.

use super::cell::Kind;
use super::fault;
use super::layout::Layout;
use super::names::{Role, is_index, meaning, split_unit};
use crate::error::{Error, ErrorCode, Result, quoted};
use crate::samples::{Column, Columns};

/// The columns of one file, counted from 0.
pub(super) struct Roles {
    pub time: usize,
    pub episode: Option<usize>,
    /// For a rate, the column that it is the rate of.
    pub states: Vec<usize>,
    pub is_rate: Vec<bool>,
    pub inputs: Vec<usize>,
    pub disturbances: Vec<usize>,
}

impl Roles {
    pub fn resolve(layout: &Layout, given: &Columns) -> Result<Self> {
        let [time, episode, states, inputs, disturbances] = assign(layout, given)?;
        for (found, key, example) in [
            (&time, "time", "t or time_ms"),
            (&states, "states", "x1, x2"),
            (&inputs, "inputs", "u or u1, u2"),
        ] {
            if found.is_empty() {
                return Err(unnamed(layout, key, example));
            }
        }
        if let [first, second, ..] = episode[..] {
            let cause = format!(
                "{} and {} could each label the episodes. Choose one in `columns.episode`.",
                layout.label(first),
                layout.label(second)
            );
            return Err(unclear(layout, &cause));
        }
        for (given, found, key) in [
            (&given.states, &states, "states"),
            (&given.inputs, &inputs, "inputs"),
            (&given.disturbances, &disturbances, "disturbances"),
        ] {
            if given.is_none() {
                check_numbering(layout, found, key)?;
            }
        }
        let (time, episode) = (time[0], episode.first().copied());
        let is_rate = match &given.states {
            Some(given) => given.iter().map(|state| rate_source(layout, state).is_some()).collect(),
            None => vec![false; states.len()],
        };
        let roles = Self { time, episode, states, is_rate, inputs, disturbances };
        // Beside `v` or `theta`, a plain `x` is a position and not the whole state.
        let plain_x = meaning(&layout.names[roles.states[0]]) == Some((Role::State, None));
        let other = roles.unused(layout).find(|&column| layout.kinds[column] == Kind::Value);
        if let Some(other) = other.filter(|_| plain_x && given.states.is_none()) {
            let cause = format!(
                "{} may be a state as well as {}. List the states in `columns.states`.",
                layout.label(other),
                layout.label(roles.states[0])
            );
            return Err(unclear(layout, &cause));
        }
        Ok(roles)
    }

    /// Finds in a later file the columns that the first one had. It needs no episode column.
    pub fn resolve_like(layout: &Layout, first: &Columns) -> Result<Self> {
        let mut columns = first.clone();
        columns.episode.take_if(|episode| find(layout, episode).is_err());
        Self::resolve(layout, &columns).map_err(|error| match error.code {
            ErrorCode::InvalidConfig => {
                fault(layout.line, &format!("the columns differ from the first file's. {error}"))
            }
            _ => error,
        })
    }

    /// States, inputs, then disturbances.
    pub fn channels(&self) -> impl Iterator<Item = usize> {
        self.states.iter().chain(&self.inputs).chain(&self.disturbances).copied()
    }

    /// The columns without a role, other than text and row numbers.
    pub fn unused(&self, layout: &Layout) -> impl Iterator<Item = usize> {
        (0..layout.names.len()).filter(move |&column| {
            let used = column == self.time
                || Some(column) == self.episode
                || self.channels().any(|channel| channel == column);
            let name = &layout.names[column];
            let pandas_index = column == 0 && name.is_empty() && !layout.headings.is_empty();
            !used && !pandas_index && !is_index(name) && layout.kinds[column] != Kind::Text
        })
    }

    /// The name of each state, and of the column that it is the rate of.
    pub fn state_names(&self, layout: &Layout) -> (Vec<String>, Vec<Option<String>>) {
        let states = || self.states.iter().copied().zip(self.is_rate.iter().copied());
        let name = |column: usize| match states().position(|state| state == (column, false)) {
            _ if !layout.names[column].is_empty() => layout.names[column].clone(),
            Some(i) => format!("x{}", i + 1),
            None => layout.label(column),
        };
        let names = |(column, is_rate)| match name(column) {
            name if is_rate => (format!("rate({name})"), Some(name)),
            name => (name, None),
        };
        states().map(names).unzip()
    }

    pub fn input_names(&self, layout: &Layout) -> Vec<String> {
        let name = |(&column, i): (&usize, usize)| match layout.names[column].as_str() {
            "" => format!("u{i}"),
            name => name.to_owned(),
        };
        self.inputs.iter().zip(1..).map(name).collect()
    }

    pub fn to_columns(&self, layout: &Layout) -> Columns {
        let one = |column: usize| reference(layout, column);
        let all = |columns: &[usize]| Some(columns.iter().copied().map(one).collect());
        let state = |(&column, &is_rate): (&usize, &bool)| match one(column) {
            Column::Name(name) if is_rate => Column::Name(format!("rate({name})")),
            Column::Position(position) if is_rate => Column::Name(format!("rate({position})")),
            plain => plain,
        };
        Columns {
            time: Some(one(self.time)),
            episode: self.episode.map(one),
            states: Some(self.states.iter().zip(&self.is_rate).map(state).collect()),
            inputs: all(&self.inputs),
            disturbances: all(&self.disturbances),
        }
    }
}

/// A column's name if that picks it out, and otherwise its position.
pub(super) fn reference(layout: &Layout, column: usize) -> Column {
    let name = Column::from(layout.names[column].as_str());
    if find(layout, &name) == Ok(column) { name } else { Column::Position(column + 1) }
}

pub(super) const ROLES: [Role; 5] = [Role::Time, Role::Episode, Role::State, Role::Input, Role::Disturbance];

/// The columns for each of [`ROLES`]: those given, or else the free ones whose names fit.
pub(super) fn assign(layout: &Layout, given: &Columns) -> Result<[Vec<usize>; 5]> {
    let given = [
        given.time.as_ref().map(std::slice::from_ref),
        given.episode.as_ref().map(std::slice::from_ref),
        given.states.as_deref(),
        given.inputs.as_deref(),
        given.disturbances.as_deref(),
    ];
    let mut found: [Vec<usize>; 5] = Default::default();
    let mut taken = vec![false; layout.names.len()];
    let mut rated = taken.clone();
    for ((found, given), role) in found.iter_mut().zip(given).zip(ROLES) {
        for column in given.unwrap_or_default() {
            let source = rate_source(layout, column).filter(|_| role == Role::State);
            let column = find(layout, source.as_ref().unwrap_or(column))?;
            let listed = if source.is_some() { &mut rated } else { &mut taken };
            if std::mem::replace(&mut listed[column], true) {
                let label = layout.label(column);
                return Err(bad_mapping(format!("`columns` lists {label} twice. Give it one role.")));
            }
            found.push(column);
        }
    }
    for ((found, given), role) in found.iter_mut().zip(given).zip(ROLES) {
        let mut ranks = Vec::new();
        for (column, name) in layout.names.iter().enumerate().filter(|_| given.is_none()) {
            let Some((_, number)) = meaning(name).filter(|m| m.0 == role && !taken[column]) else {
                continue;
            };
            // Beside another name for time, `T` is a temperature or a torque.
            let rank = number.unwrap_or(usize::from(split_unit(name).0 == "T"));
            let place = ranks.partition_point(|&other| other <= rank);
            ranks.insert(place, rank);
            found.insert(place, column);
        }
    }
    found[0].truncate(1);
    Ok(found)
}

/// The column in `rate(NAME)` or `rate(2)`, unless a column has that very name.
fn rate_source(layout: &Layout, state: &Column) -> Option<Column> {
    let Column::Name(name) = state else {
        return None;
    };
    let is_named = |name: &str| layout.names.iter().any(|other| other == name);
    let inside = name.trim().strip_prefix("rate(")?.strip_suffix(')')?.trim();
    let position = inside.parse().ok().filter(|_| !is_named(inside));
    (!is_named(name.trim())).then(|| position.map_or_else(|| inside.into(), Column::Position))
}

/// Matches a name as it is, then in any case, then without its unit, then by what it means.
fn find(layout: &Layout, column: &Column) -> Result<usize> {
    let width = layout.names.len();
    let wanted = match column {
        Column::Position(position) if (1..=width).contains(position) => return Ok(position - 1),
        Column::Position(position) => {
            return Err(bad_mapping(format!(
                "There is no column {position}. Positions run from 1 to {width}."
            )));
        }
        Column::Name(name) => name.trim(),
    };
    let tests: [&dyn Fn(&str) -> bool; 4] = [
        &|name| name == wanted,
        &|name| name.eq_ignore_ascii_case(wanted),
        &|name| split_unit(name).0.eq_ignore_ascii_case(split_unit(wanted).0),
        &|name| meaning(name).is_some_and(|found| Some(found) == meaning(wanted)),
    ];
    for test in tests {
        let mut matches = (0..width).filter(|&i| !wanted.is_empty() && test(&layout.names[i]));
        match (matches.next(), matches.next()) {
            (Some(column), None) => return Ok(column),
            (Some(first), Some(second)) => {
                return Err(bad_mapping(format!(
                    "Columns {} and {} both match {}. Give a position instead.",
                    first + 1,
                    second + 1,
                    quoted(wanted)
                )));
            }
            _ => {}
        }
    }
    let remedy = if layout.headings.is_empty() {
        "The file has no header, so give positions, from 1".to_owned()
    } else {
        format!("The header has {}", listed(layout))
    };
    Err(bad_mapping(format!("No column is named {}. {remedy}.", quoted(wanted))))
}

/// Names that skip or repeat a number suggest a column that was lost or misnamed.
fn check_numbering(layout: &Layout, columns: &[usize], key: &str) -> Result<()> {
    let number = |column: usize| meaning(&layout.names[column]).and_then(|meaning| meaning.1);
    let follows = |a, b| number(a).is_some_and(|a| number(b) == a.checked_add(1));
    let cause = if let Some(&first) = columns.first().filter(|&&first| number(first) > Some(1)) {
        format!("start at {}", layout.label(first))
    } else if let Some(pair) = columns.windows(2).find(|pair| !follows(pair[0], pair[1])) {
        format!("go from {} to {}", layout.label(pair[0]), layout.label(pair[1]))
    } else {
        return Ok(());
    };
    let cause = format!("the {key} {cause}. Number them 1, 2, 3, or list them in `columns.{key}`.");
    Err(unclear(layout, &cause))
}

fn unnamed(layout: &Layout, key: &str, example: &str) -> Error {
    let cause = if layout.headings.is_empty() {
        format!(
            "there is no header, so the roles of the {} columns are unknown. Add one, such as \
             t,x1,x2,u, or give time, states and inputs by position in `columns`.",
            layout.names.len()
        )
    } else {
        format!(
            "no column is named as the {key}; the header has {}. Use names such as {example}, or \
             choose in `columns.{key}`.",
            listed(layout)
        )
    };
    unclear(layout, &cause)
}

fn listed(layout: &Layout) -> String {
    let names: Vec<String> = layout.names.iter().take(20).map(|name| quoted(name)).collect();
    names.join(", ") + if layout.names.len() > 20 { " and more" } else { "" }
}

fn unclear(layout: &Layout, cause: &str) -> Error {
    fault(layout.line, cause).in_field("columns")
}

fn bad_mapping(message: String) -> Error {
    Error::config("columns", message)
}
