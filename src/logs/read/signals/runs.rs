//! Finds runs that a record keeps in cells, or along one side of its arrays.
//!
//! A count is that of the runs only if every state has it, so a cell of gains or an array of covariances
//! beside plain signals makes none. Two matrices of one width are several states and inputs, and not runs.

use crate::error::{Result, Warning, WarningCode, quoted};
use crate::logs::read::array::{Array, fits};
use crate::logs::read::budget::Budget;
use crate::logs::read::names::{Role, is_capital_t};
use crate::logs::read::node::{Fields, Value};
use crate::logs::read::unused::LONGEST_PARAMETER;

/// The side that counts the runs where the sizes leave that open: the one that is outermost in memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::logs::read) enum Convention {
    /// NumPy and JSON.
    RunsFirst,
    /// MATLAB.
    RunsLast,
}

/// A field that has samples.
struct Member<'a> {
    place: usize,
    name: &'a str,
    /// The array, or the first of its cells.
    array: &'a Array,
    role: Option<Role>,
    /// Each count of runs that it could have, the likeliest first.
    ways: Vec<Way>,
}

#[derive(Clone, Copy)]
struct Way {
    count: usize,
    /// `None` for cells.
    axis: Option<usize>,
    evidence: Evidence,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Evidence {
    None,
    /// It shows runs if the input has as many.
    WithInput,
    /// It can be nothing but runs.
    Alone,
}

impl Member<'_> {
    fn with(&self, count: usize) -> impl Iterator<Item = Way> {
        self.ways.iter().copied().filter(move |way| way.count == count)
    }

    fn has(&self, count: usize) -> bool {
        self.with(count).next().is_some()
    }
}

fn cells(items: &[Value]) -> Option<Vec<&Array>> {
    let cells = items.iter().map(|item| match item {
        Value::Array(array) if matches!(array.dimensions(), 1 | 2) => Some(array),
        _ => None,
    });
    cells.collect::<Option<Vec<_>>>().filter(|cells| cells.len() > 1)
}

fn members(fields: &Fields, convention: Convention) -> Vec<Member<'_>> {
    let arrays = || {
        fields.iter().filter_map(
            |(name, value)| if let Value::Array(array) = value { Some((name, array)) } else { None },
        )
    };
    let clock = arrays().filter(|(name, array)| array.is_clock(name)).map(|(_, array)| array.longest()).max();
    let largest = arrays().map(|(_, array)| array).max_by_key(|array| array.values.len());
    let samples = clock.or(largest.map(Array::longest)).unwrap_or(0);
    let mut members = Vec::new();
    for (place, (name, value)) in fields.iter().enumerate() {
        let (array, cells) = match value {
            Value::Array(array) => (array, None),
            Value::List(items) => match cells(items) {
                Some(cells) => (cells[0], Some(cells)),
                None => continue,
            },
            _ => continue,
        };
        let is_time = array.is_time(name) && !is_capital_t(name) || array.is_clock(name) && cells.is_none();
        let ways = match cells {
            Some(cells)
                if is_time || array.longest() > LONGEST_PARAMETER || array.resembles(name).is_some() =>
            {
                let evidence = match array.width() {
                    _ if is_time => Evidence::Alone,
                    first if cells.iter().any(|cell| cell.width() != first) => Evidence::None,
                    1 => Evidence::WithInput,
                    _ => Evidence::Alone,
                };
                vec![Way { count: cells.len(), axis: None, evidence }]
            }
            None if array.fits(samples) && array.dimensions() <= 3 => {
                sides(array, samples, is_time && clock.is_none(), convention)
            }
            _ => continue,
        };
        let role = if is_time { Some(Role::Time) } else { array.resembles(name) };
        members.push(Member { place, name, array, role, ways });
    }
    members
}

fn sides(array: &Array, samples: usize, is_time: bool, convention: Convention) -> Vec<Way> {
    let shape = &array.shape;
    let time =
        shape.iter().position(|&side| side == samples).or(shape.iter().position(|&side| fits(side, samples)));
    // MATLAB drops a last side of 1, so such an array is from NumPy.
    let is_first = convention == Convention::RunsFirst || shape.last() == Some(&1);
    let mut axes: Vec<_> = (0..shape.len()).filter(|&axis| Some(axis) != time && shape[axis] > 1).collect();
    if !is_first {
        axes.reverse();
    }
    let evidence = |axis: usize| match shape.len() == 3 && axis == if is_first { 0 } else { 2 } {
        _ if axes.len() == 2 => Evidence::Alone,
        true if time == Some(1) => Evidence::Alone,
        true => Evidence::WithInput,
        false if is_time => Evidence::WithInput,
        false => Evidence::None,
    };
    axes.iter().map(|&axis| Way { count: shape[axis], axis: Some(axis), evidence: evidence(axis) }).collect()
}

/// The fields of each run, if there are runs, which are taken out of `fields`. The warning is for an ambiguous layout.
pub(super) fn split(
    fields: &mut Fields,
    convention: Convention,
    budget: &mut Budget,
) -> Result<(Vec<Fields>, Option<Warning>)> {
    let members = members(fields, convention);
    let of = |role| members.iter().filter(move |member| member.role == role);
    let mut states: Vec<_> = of(Some(Role::State)).collect();
    if states.is_empty() {
        states = of(None).collect();
    }
    let Some(first) = states.first() else { return Ok((Vec::new(), None)) };
    let has_input = |count| {
        of(Some(Role::Input)).any(|input| input.has(count)) || first.role.is_none() && states.len() > 1
    };
    let is_shown = |count| {
        let mut ways =
            states.iter().copied().chain(of(Some(Role::Time))).flat_map(|member| member.with(count));
        let has_input = has_input(count);
        ways.any(|way| way.evidence == Evidence::Alone || way.evidence == Evidence::WithInput && has_input)
    };
    let mut counts: Vec<_> = first.ways.iter().map(|way| way.count).collect();
    counts.retain(|&count| states.iter().all(|state| state.has(count)) && is_shown(count));
    let is_backed = |count| has_input(count) || of(Some(Role::Time)).any(|time| time.has(count));
    if counts.iter().any(|&count| is_backed(count)) {
        counts.retain(|&count| is_backed(count));
    }
    let Some(&count) = counts.first() else {
        // A third dimension of 1 may hold the one state of several runs. Simulink's have the time last.
        let is_doubtful =
            |way: &&Way| way.axis == Some(1) && first.array.shape[2..] == [1] && has_input(way.count);
        let warning = first
            .ways
            .iter()
            .find(is_doubtful)
            .map(|way| assumed(first, &format!("{} signals of one run", way.count)));
        return Ok((Vec::new(), warning));
    };

    // Where two sides have that count, an array with only one shows which.
    let is_telling = |member: &&Member| member.array.shape.len() == 3 && member.with(count).count() == 1;
    let hint = members.iter().find(is_telling).and_then(|member| member.with(count).next()?.axis);
    let is_settled = counts.iter().all(|&other| other == count) && (counts.len() == 1 || hint.is_some());
    let warning = (!is_settled).then(|| assumed(first, &format!("{count} runs")));
    let mut ways = vec![None; fields.len()];
    for member in &members {
        let way = member.with(count).find(|way| way.axis == hint).or(member.with(count).next());
        ways[member.place] = Some(way.map(|way| way.axis));
    }

    budget.hold(count.saturating_mul(members.len()).saturating_mul(Budget::VARIABLE))?;
    let mut runs: Vec<Fields> = (0..count).map(|_| Vec::new()).collect();
    for ((name, value), way) in std::mem::take(fields).into_iter().zip(ways) {
        let parts: Vec<_> = match (value, way) {
            (Value::List(items), Some(Some(None))) => items,
            (Value::Array(array), Some(Some(Some(axis)))) => {
                (0..count).map(|run| Value::Array(array.slice(axis, run))).collect()
            }
            // All runs share it, as they may a clock or an input.
            (Value::Array(array), Some(None)) if array.dimensions() <= 2 => {
                budget.hold(count.saturating_mul(array.values.len()))?;
                (0..count).map(|_| Value::Array(array.clone())).collect()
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

fn assumed(member: &Member, reading: &str) -> Warning {
    let (name, size) = (quoted(member.name), member.array.size());
    let message = format!(
        "{name} is {size}, and was read as {reading}. If that is wrong, save each run as a file of its own."
    );
    Warning::new(WarningCode::RunsAssumed, message)
}
