//! Finds runs that a record keeps in cells, or along one side of its arrays.
//!
//! A count is that of the runs only if every state has it, so a cell of gains or an array of covariances
//! beside plain signals makes none. Two matrices of one width are several states and inputs, and not runs.

use crate::error::{Result, Warning, WarningCode, quoted};
use crate::logs::read::array::{Array, fits};
use crate::logs::read::budget::Budget;
use crate::logs::read::names::{ColumnRole, is_capital_t};
use crate::logs::read::node::{DataNode, Fields};
use crate::logs::read::unused::MAX_PARAMETER_LENGTH;

/// The side that counts the runs where the sizes leave that open: the one that is outermost in memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::logs::read) enum RunAxisConvention {
    /// NumPy and JSON.
    RunsFirst,
    /// MATLAB.
    RunsLast,
}

/// A field that has samples.
struct SampledField<'a> {
    index: usize,
    name: &'a str,
    /// The array, or the first of its cells.
    array: &'a Array,
    role: Option<ColumnRole>,
    /// Each count of runs that it could have, the likeliest first.
    splits: Vec<RunSplit>,
}

#[derive(Clone, Copy)]
struct RunSplit {
    count: usize,
    /// `None` for cells.
    axis: Option<usize>,
    evidence: RunEvidence,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum RunEvidence {
    None,
    /// It shows runs if the input has as many.
    IfInputAgrees,
    /// It can be nothing but runs.
    Conclusive,
}

impl SampledField<'_> {
    fn splits_into(&self, count: usize) -> impl Iterator<Item = RunSplit> {
        self.splits.iter().copied().filter(move |split| split.count == count)
    }

    fn has(&self, count: usize) -> bool {
        self.splits_into(count).next().is_some()
    }
}

fn cells(items: &[DataNode]) -> Option<Vec<&Array>> {
    let cells = items.iter().map(|item| match item {
        DataNode::Array(array) if matches!(array.dimensions(), 1 | 2) => Some(array),
        _ => None,
    });
    cells.collect::<Option<Vec<_>>>().filter(|cells| cells.len() > 1)
}

fn sampled_fields(fields: &Fields, convention: RunAxisConvention) -> Vec<SampledField<'_>> {
    let arrays = || {
        fields.iter().filter_map(
            |(name, value)| if let DataNode::Array(array) = value { Some((name, array)) } else { None },
        )
    };
    let clock = arrays().filter(|(name, array)| array.is_clock(name)).map(|(_, array)| array.longest()).max();
    let largest = arrays().map(|(_, array)| array).max_by_key(|array| array.values.len());
    let samples = clock.or(largest.map(Array::longest)).unwrap_or(0);
    let mut sampled = Vec::new();
    for (index, (name, value)) in fields.iter().enumerate() {
        let (array, cells) = match value {
            DataNode::Array(array) => (array, None),
            DataNode::List(items) => match cells(items) {
                Some(cells) => (cells[0], Some(cells)),
                None => continue,
            },
            _ => continue,
        };
        let is_time = array.is_time(name) && !is_capital_t(name) || array.is_clock(name) && cells.is_none();
        let splits = match cells {
            Some(cells)
                if is_time || array.longest() > MAX_PARAMETER_LENGTH || array.likely_role(name).is_some() =>
            {
                let evidence = match array.width() {
                    _ if is_time => RunEvidence::Conclusive,
                    first if cells.iter().any(|cell| cell.width() != first) => RunEvidence::None,
                    1 => RunEvidence::IfInputAgrees,
                    _ => RunEvidence::Conclusive,
                };
                vec![RunSplit { count: cells.len(), axis: None, evidence }]
            }
            None if array.fits(samples) && array.dimensions() <= 3 => {
                axis_splits(array, samples, is_time && clock.is_none(), convention)
            }
            _ => continue,
        };
        let role = if is_time { Some(ColumnRole::Time) } else { array.likely_role(name) };
        sampled.push(SampledField { index, name, array, role, splits });
    }
    sampled
}

fn axis_splits(array: &Array, samples: usize, is_time: bool, convention: RunAxisConvention) -> Vec<RunSplit> {
    let shape = &array.shape;
    let time =
        shape.iter().position(|&side| side == samples).or(shape.iter().position(|&side| fits(side, samples)));
    // MATLAB drops a last side of 1, so such an array is from NumPy.
    let is_first = convention == RunAxisConvention::RunsFirst || shape.last() == Some(&1);
    let mut axes: Vec<_> = (0..shape.len()).filter(|&axis| Some(axis) != time && shape[axis] > 1).collect();
    if !is_first {
        axes.reverse();
    }
    let evidence = |axis: usize| match shape.len() == 3 && axis == if is_first { 0 } else { 2 } {
        _ if axes.len() == 2 => RunEvidence::Conclusive,
        true if time == Some(1) => RunEvidence::Conclusive,
        true => RunEvidence::IfInputAgrees,
        false if is_time => RunEvidence::IfInputAgrees,
        false => RunEvidence::None,
    };
    axes.iter()
        .map(|&axis| RunSplit { count: shape[axis], axis: Some(axis), evidence: evidence(axis) })
        .collect()
}

/// The fields of each run, if there are runs, which are taken out of `fields`. The warning is for an ambiguous layout.
pub(super) fn split_runs(
    fields: &mut Fields,
    convention: RunAxisConvention,
    budget: &mut Budget,
) -> Result<(Vec<Fields>, Option<Warning>)> {
    let sampled = sampled_fields(fields, convention);
    let of = |role| sampled.iter().filter(move |field| field.role == role);
    let mut states: Vec<_> = of(Some(ColumnRole::State)).collect();
    if states.is_empty() {
        states = of(None).collect();
    }
    let Some(first) = states.first() else { return Ok((Vec::new(), None)) };
    let has_input = |count| {
        of(Some(ColumnRole::Input)).any(|input| input.has(count)) || first.role.is_none() && states.len() > 1
    };
    let is_shown = |count| {
        let mut splits = states
            .iter()
            .copied()
            .chain(of(Some(ColumnRole::Time)))
            .flat_map(|field| field.splits_into(count));
        let has_input = has_input(count);
        splits.any(|split| {
            split.evidence == RunEvidence::Conclusive
                || split.evidence == RunEvidence::IfInputAgrees && has_input
        })
    };
    let mut counts: Vec<_> = first.splits.iter().map(|split| split.count).collect();
    counts.retain(|&count| states.iter().all(|state| state.has(count)) && is_shown(count));
    let is_backed = |count| has_input(count) || of(Some(ColumnRole::Time)).any(|time| time.has(count));
    if counts.iter().any(|&count| is_backed(count)) {
        counts.retain(|&count| is_backed(count));
    }
    let Some(&count) = counts.first() else {
        // A third dimension of 1 may hold the one state of several runs. Simulink's have the time last.
        let is_doubtful = |split: &&RunSplit| {
            split.axis == Some(1) && first.array.shape[2..] == [1] && has_input(split.count)
        };
        let warning = first
            .splits
            .iter()
            .find(is_doubtful)
            .map(|split| assumed(first, &format!("{} signals of one run", split.count)));
        return Ok((Vec::new(), warning));
    };

    // Where two sides have that count, an array with only one shows which.
    let shows_axis =
        |field: &&SampledField| field.array.shape.len() == 3 && field.splits_into(count).count() == 1;
    let hint = sampled.iter().find(shows_axis).and_then(|field| field.splits_into(count).next()?.axis);
    let is_settled = counts.iter().all(|&other| other == count) && (counts.len() == 1 || hint.is_some());
    let warning = (!is_settled).then(|| assumed(first, &format!("{count} runs")));
    let mut splits = vec![None; fields.len()];
    for field in &sampled {
        let split =
            field.splits_into(count).find(|split| split.axis == hint).or(field.splits_into(count).next());
        splits[field.index] = Some(split.map(|split| split.axis));
    }

    budget.reserve_values(count.saturating_mul(sampled.len()).saturating_mul(Budget::NODE_COST))?;
    let mut runs: Vec<Fields> = (0..count).map(|_| Vec::new()).collect();
    for ((name, value), split) in std::mem::take(fields).into_iter().zip(splits) {
        let parts: Vec<_> = match (value, split) {
            (DataNode::List(items), Some(Some(None))) => items,
            (DataNode::Array(array), Some(Some(Some(axis)))) => {
                (0..count).map(|run| DataNode::Array(array.slice(axis, run))).collect()
            }
            // All runs share it, as they may a clock or an input.
            (DataNode::Array(array), Some(None)) if array.dimensions() <= 2 => {
                budget.reserve_values(count.saturating_mul(array.values.len()))?;
                (0..count).map(|_| DataNode::Array(array.clone())).collect()
            }
            (value, _) => {
                fields.push((name, value));
                continue;
            }
        };
        runs.iter_mut().zip(parts).for_each(|(run, part)| run.push((name.clone(), part)));
    }
    Ok((runs, warning))
}

fn assumed(field: &SampledField, reading: &str) -> Warning {
    let (name, size) = (quoted(field.name), field.array.size());
    let message = format!(
        "{name} is {size}, and was read as {reading}. If that is wrong, save each run as a file of its own."
    );
    Warning::new(WarningCode::RunsAssumed, message)
}
