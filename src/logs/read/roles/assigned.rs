//! The roles as far as the user and the names give them, which may not be far enough.

use serde::Serialize;

use super::columns::{check_numbering, columns_error, find, rate_source, reference};
use crate::error::Result;
use crate::logs::read::cell::CellKind;
use crate::logs::read::header::Header;
use crate::logs::read::names::{ColumnRole, is_capital_t, is_time, role_of_name, split_time};
use crate::samples::{Column, Columns};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub(in crate::logs::read) struct StateColumn {
    pub column: usize,
    /// The state is that column's derivative.
    pub is_rate: bool,
}

/// Columns are counted from 0.
#[derive(Clone, Debug, Default, Serialize)]
pub(in crate::logs::read) struct PartialRoles {
    pub time: Option<usize>,
    /// More than one may have such a name.
    pub episodes: Vec<usize>,
    pub states: Vec<StateColumn>,
    pub inputs: Vec<usize>,
    pub disturbances: Vec<usize>,
    pub probe: Vec<usize>,
    #[serde(skip)]
    pub is_probe_given: bool,
    /// No states were given, and the names give none, or only a plain `x`, which may be a position.
    #[serde(skip)]
    pub are_states_open: bool,
}

impl PartialRoles {
    /// For each role, the columns that are given, or else the free ones whose names fit.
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

    /// A name alone makes a probe only of numbers that pair off with the inputs: a thermometer is a probe too.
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

    /// Whether there are states and inputs.
    pub fn has_states_and_inputs(&self) -> bool {
        !self.states.is_empty() && !self.inputs.is_empty()
    }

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
