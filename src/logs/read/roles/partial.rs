//! The roles that the `columns` option and the columns' names give. Some may still be missing.

use serde::Serialize;

use super::columns::{check_numbering, columns_error, find, rate_source, reference};
use crate::error::Result;
use crate::logs::read::cell::CellKind;
use crate::logs::read::header::Header;
use crate::logs::read::names::{ColumnRole, is_capital_t, is_time, role_of_name, split_time};
use crate::samples::{Column, Columns};

/// A state, as a column or as a column's derivative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub(in crate::logs::read) struct StateColumn {
    pub column: usize,
    /// The state is `rate(NAME)`, the derivative of the column.
    pub is_rate: bool,
}

/// The columns found for each role, counted from 0. The page gets them in a preview.
#[derive(Clone, Debug, Default, Serialize)]
pub(in crate::logs::read) struct PartialRoles {
    pub time: Option<usize>,
    /// All the columns that are named like an episode's label. More than one is an error when the log is
    /// read.
    pub episodes: Vec<usize>,
    pub states: Vec<StateColumn>,
    pub inputs: Vec<usize>,
    pub disturbances: Vec<usize>,
    pub probe: Vec<usize>,
    /// The user listed the probe's columns, so they are kept even if they do not pair off with the inputs.
    #[serde(skip)]
    pub is_probe_given: bool,
    /// The states are in doubt: the user gave none, and the names give none or only a plain `x`, which may be
    /// a position and not the whole state.
    #[serde(skip)]
    pub are_states_open: bool,
}

impl PartialRoles {
    /// Gives each role the columns that `columns` lists for it, or else the remaining columns whose names
    /// fit. If not `is_timed`, the rows are a given step apart and `columns.time` is ignored.
    pub fn new(header: &Header, columns: &Columns, is_timed: bool) -> Result<Self> {
        let given = [
            (ColumnRole::Time, columns.time.as_ref().filter(|_| is_timed).map(std::slice::from_ref)),
            (ColumnRole::Episode, columns.episode.as_ref().map(std::slice::from_ref)),
            (ColumnRole::State, columns.states.as_deref()),
            (ColumnRole::Input, columns.inputs.as_deref()),
            (ColumnRole::Disturbance, columns.disturbances.as_deref()),
            (ColumnRole::Probe, columns.probe.as_deref()),
        ];
        let mut found: [Vec<StateColumn>; 6] = Default::default();
        // A column may be listed once as itself (index 0) and once as a rate (index 1).
        let mut taken = [0; 2].map(|_| vec![false; header.names.len()]);
        for (found, (role, given)) in found.iter_mut().zip(given) {
            for column in given.unwrap_or_default() {
                let source = rate_source(header, column).filter(|_| role == ColumnRole::State);
                let (column, is_rate) = (find(header, source.as_ref().unwrap_or(column))?, source.is_some());
                if std::mem::replace(&mut taken[usize::from(is_rate)][column], true) {
                    let label = header.label(column);
                    return Err(columns_error(format!("`columns` lists {label} twice. Give it one role.")));
                }
                found.push(StateColumn { column, is_rate });
            }
        }
        let free = || (0..header.names.len()).filter(|&column| !taken[0][column]);
        for (found, (role, _)) in found.iter_mut().zip(given).filter(|(_, (_, given))| given.is_none()) {
            // Numbered names go in order of their numbers. Among times, `T` and other doubtful names go last.
            let rank = |column: usize| {
                let (_, number) = header.role(column).filter(|found| found.0 == role)?;
                let name = &header.names[column];
                let is_doubtful = role == ColumnRole::Time && (is_capital_t(name) || !is_time(name));
                Some((number.unwrap_or(is_doubtful.into()), column))
            };
            let mut ranked: Vec<_> = free().filter_map(rank).collect();
            ranked.sort_unstable();
            found.extend(ranked.iter().map(|&(_, column)| StateColumn { column, is_rate: false }));
        }
        let states = found[2].clone();
        let [time, episodes, _, inputs, disturbances, probe] =
            found.map(|found| found.iter().map(|state| state.column).collect::<Vec<_>>());
        let split = || free().find(|&column| split_time(&header.names, column).is_some());
        let is_plain = |&StateColumn { column, .. }: &StateColumn| {
            header.declared_role(column).is_none()
                && role_of_name(&header.names[column]) == Some((ColumnRole::State, None))
        };
        let assigned = Self {
            time: time.first().copied().or_else(split).or(header.host_time),
            are_states_open: columns.states.is_none() && states.first().is_none_or(is_plain),
            episodes,
            states,
            inputs,
            disturbances,
            probe,
            is_probe_given: columns.probe.is_some(),
        };
        Ok(assigned.without_stray_probe(header))
    }

    /// Drops a probe that was found by name, unless its columns are numeric and pair off with the inputs. A
    /// column named `probe` may as well be a thermometer.
    pub fn without_stray_probe(mut self, header: &Header) -> Self {
        let is_probe = (self.inputs.is_empty() || self.inputs.len() == self.probe.len())
            && self.probe.iter().all(|&column| header.kinds[column] == CellKind::Value)
            && check_numbering(header, &self.probe, "probe").is_ok();
        if !(is_probe || self.is_probe_given) {
            self.probe.clear();
        }
        self
    }

    pub fn uses(&self, column: usize) -> bool {
        let signals = self.inputs.iter().chain(&self.disturbances).chain(&self.probe);
        let mut others = self.time.iter().chain(&self.episodes).chain(signals);
        others.any(|&other| other == column) || self.states.iter().any(|state| state.column == column)
    }

    /// Whether at least one state and one input have been found.
    pub fn has_states_and_inputs(&self) -> bool {
        !self.states.is_empty() && !self.inputs.is_empty()
    }

    /// The value of the `columns` option that gives these roles.
    pub fn to_columns(&self, header: &Header) -> Columns {
        let one = |&column: &usize| reference(header, column);
        let state = |state: &StateColumn| match one(&state.column) {
            Column::Name(name) if state.is_rate => Column::Name(format!("rate({name})")),
            Column::Position(position) if state.is_rate => Column::Name(format!("rate({position})")),
            plain => plain,
        };
        Columns {
            time: self.time.as_ref().map(one),
            episode: self.episodes.first().map(one),
            states: Some(self.states.iter().map(state).collect()),
            inputs: Some(self.inputs.iter().map(one).collect()),
            disturbances: Some(self.disturbances.iter().map(one).collect()),
            probe: Some(self.probe.iter().map(one).collect()),
        }
    }
}
