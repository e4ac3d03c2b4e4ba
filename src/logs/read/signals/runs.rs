//! Detects runs that are stored in cell arrays (`x{i}`) or along one axis of arrays
//! (`x[run, sample, state]`), and splits them.
//!
//! A size counts the runs only if every state has it. So a cell array of gains, or an array of covariances,
//! beside plain signals makes no runs. Two matrices `x` and `u` of equal width are several states and inputs,
//! and not runs.

use crate::error::{Result, Warning, WarningCode, quoted};
use crate::logs::read::array::{Array, fits};
use crate::logs::read::budget::Budget;
use crate::logs::read::names::{ColumnRole, is_capital_t};
use crate::logs::read::node::{DataNode, Fields};
use crate::logs::read::unused::MAX_PARAMETER_LENGTH;

/// Which axis counts the runs if the sizes leave that open: the one that is outermost in memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::logs::read) enum RunAxisConvention {
    /// NumPy and JSON.
    RunsFirst,
    /// MATLAB.
    RunsLast,
}

/// A field of a struct that holds samples.
struct SampledField<'a> {
    /// Its index among the fields.
    index: usize,
    name: &'a str,
    /// The array, or the first of its cells.
    array: &'a Array,
    role: Option<ColumnRole>,
    /// The ways in which it could hold runs, the likeliest first.
    splits: Vec<RunSplit>,
}

/// One way to split a field into `count` runs.
#[derive(Clone, Copy)]
struct RunSplit {
    count: usize,
    /// The axis that counts the runs, or `None` if each cell of a cell array is one.
    axis: Option<usize>,
    evidence: RunEvidence,
}

/// How strongly a split suggests that there are runs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum RunEvidence {
    /// Not at all, though the field can be split so if others show runs.
    None,
    /// There are runs if an input has the same count.
    IfInputAgrees,
    /// The layout can mean nothing but runs.
    Conclusive,
}

impl SampledField<'_> {
    /// The splits that give `count` runs.
    fn splits_into(&self, count: usize) -> impl Iterator<Item = RunSplit> {
        self.splits.iter().copied().filter(move |split| split.count == count)
    }

    fn has(&self, count: usize) -> bool {
        self.splits_into(count).next().is_some()
    }
}

/// The cells of a cell array, if there are several and each is a vector or a matrix.
fn cells(items: &[DataNode]) -> Option<Vec<&Array>> {
    let cells = items.iter().map(|item| match item {
        DataNode::Array(array) if matches!(array.dimensions(), 1 | 2) => Some(array),
        _ => None,
    });
    cells.collect::<Option<Vec<_>>>().filter(|cells| cells.len() > 1)
}

/// The fields that hold samples, each with its possible splits.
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
                // Cells of times, or of matrices of one width, are runs. Cells of vectors may instead be the
                // states of one run, and cells of different widths are different signals.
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

/// A split along each axis of `array` other than that of the samples, in the order that `convention` prefers.
/// `is_time` says that the array holds the times, and no plain time vector does.
fn axis_splits(array: &Array, samples: usize, is_time: bool, convention: RunAxisConvention) -> Vec<RunSplit> {
    let shape = &array.shape;
    let time =
        shape.iter().position(|&side| side == samples).or(shape.iter().position(|&side| fits(side, samples)));
    // MATLAB drops a last side of 1, so an array that has one came from NumPy, even in a MAT-file.
    let is_first = convention == RunAxisConvention::RunsFirst || shape.last() == Some(&1);
    let mut axes: Vec<_> = (0..shape.len()).filter(|&axis| Some(axis) != time && shape[axis] > 1).collect();
    if !is_first {
        axes.reverse();
    }
    // A sample is a vector, so if two axes are left, one counts runs. A single one is usually the states. It may
    // be runs if it is where the convention puts them in three dimensions, or if the array holds the times.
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

/// Takes the fields that hold runs out of `fields`, and returns the fields of each run. The list is empty if
/// there are no runs. The warning says what was assumed of an ambiguous layout.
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
    // The candidates are the counts that every state has. Those that an input or the time has too are
    // preferred.
    let mut counts: Vec<_> = first.splits.iter().map(|split| split.count).collect();
    counts.retain(|&count| states.iter().all(|state| state.has(count)) && is_shown(count));
    let is_backed = |count| has_input(count) || of(Some(ColumnRole::Time)).any(|time| time.has(count));
    if counts.iter().any(|&count| is_backed(count)) {
        counts.retain(|&count| is_backed(count));
    }
    let Some(&count) = counts.first() else {
        // An array of N×k×1 is read as k signals, but could be k runs of one state, so it gets a warning.
        // Simulink's k×1×N has the time last, and gets none.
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

    // If two axes of an array have that count, another array in which only one axis has it shows which is
    // meant.
    let shows_axis =
        |field: &&SampledField| field.array.shape.len() == 3 && field.splits_into(count).count() == 1;
    let hint = sampled.iter().find(shows_axis).and_then(|field| field.splits_into(count).next()?.axis);
    let is_settled = counts.iter().all(|&other| other == count) && (counts.len() == 1 || hint.is_some());
    let warning = (!is_settled).then(|| assumed(first, &format!("{count} runs")));
    // For each field: `None` if it has no samples, `Some(None)` if it has no runs, or else its split's axis.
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
            // An array without runs is shared by all of them, as a clock or an input may be.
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
