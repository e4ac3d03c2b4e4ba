//! Finds the signals in a file's tree of variables, and makes a table for each run.
//!
//! A recording is a set of signals that belong together: the fields of a struct that has a time vector, or
//! all the variables outside such structs. Recordings that hold the same signals are separate runs.
//! Recordings that hold different signals are parts of one run, and are merged by their times.

use std::collections::BTreeMap;

use super::clocks::{NamedArray, assign_clocks, sample_count};
use super::numeric_table::{NumericColumn, NumericTable, too_wide};
use super::runs::{self, RunAxisConvention};
use super::sample_records::{SampleAccumulator, is_sample};
use super::{merge::merge, tool_formats};
use crate::error::{Error, Result, Warning};
use crate::logs::read::budget::Budget;
use crate::logs::read::log::{MAX_CLOCKS, MAX_COLUMNS};
use crate::logs::read::names::{ColumnRole, is_subject, likely_role, role_of_name};
use crate::logs::read::node::DataNode;
use crate::logs::read::unused::{Unused, note_unused};

/// Generic names of fields, which take the name of their struct instead, as in Simulink's structure with
/// time.
const GENERIC_FIELDS: [&str; 3] = ["signals", "values", "data"];
/// Fields whose text is the name of their struct's signal.
const LABEL_FIELDS: [&str; 2] = ["label", "name"];
/// Fields in which Simulink describes the array beside them. They are not signals.
const METADATA_FIELDS: [&str; 2] = ["dimensions", "plotStyle"];

/// The tables of a file, with what was left out of them.
pub(in crate::logs::read) struct ExtractedTables {
    /// One for each run, and at least one.
    pub tables: Vec<NumericTable>,
    pub unused: Vec<Unused>,
    pub warnings: Vec<Warning>,
}

pub(in crate::logs::read) fn extract_tables(
    file: DataNode,
    convention: RunAxisConvention,
    budget: &mut Budget,
) -> Result<ExtractedTables> {
    let mut walk =
        TreeWalk { convention, budget, groups: Vec::new(), unused: Vec::new(), warnings: Vec::new() };
    let mut loose = Vec::new();
    walk.visit(file, "", "", &mut loose)?;
    walk.place_signals(loose, 0)?;
    let TreeWalk { mut groups, mut unused, warnings, .. } = walk;
    name_after_structs(&mut groups);
    let mut recordings = Vec::new();
    for signals in groups {
        let owner = signals.first().map(|signal| signal.owner.clone()).unwrap_or_default();
        recordings
            .extend(assign_clocks(signals, &mut unused)?.into_iter().map(|columns| (owner.clone(), columns)));
    }
    if recordings.iter().flat_map(|(_, columns)| columns).all(NumericColumn::is_time) {
        return Err(note_unused(no_signals(), &unused));
    }
    let mut tables = Vec::new();
    for mut run in into_runs(recordings, &mut unused) {
        tables.extend(if run.len() == 1 {
            vec![NumericTable::new(run.remove(0), false)]
        } else {
            merge(run, budget)?
        });
    }
    Ok(ExtractedTables { tables, unused, warnings })
}

/// The state of a depth-first walk through the tree.
struct TreeWalk<'a> {
    convention: RunAxisConvention,
    budget: &'a mut Budget,
    /// The signals of each recording.
    groups: Vec<Vec<NamedArray>>,
    unused: Vec<Unused>,
    warnings: Vec<Warning>,
}

impl TreeWalk<'_> {
    /// Visits `value`, which is the field `name` of the struct `owner`. Recordings go to `self.groups`.
    /// Signals that are not in a recording within `value` go to `loose`, for the caller to place.
    fn visit(&mut self, value: DataNode, name: &str, owner: &str, loose: &mut Vec<NamedArray>) -> Result<()> {
        match value {
            DataNode::Array(_) if METADATA_FIELDS.contains(&name) => {}
            DataNode::Array(mut array) => {
                // Dates or durations that never fall are a time, unless their name gives a role.
                if array.is_in_seconds
                    && array.role.is_none()
                    && role_of_name(name).is_none()
                    && array.values.is_sorted()
                {
                    array.role = Some(ColumnRole::Time);
                }
                let signal = NamedArray { name: name.into(), owner: owner.into(), is_labelled: false, array };
                match signal.array.dimensions() {
                    1 | 2 => loose.push(signal),
                    0 => self.unused.push(Unused::Array {
                        name: signal.name,
                        shape: vec![1],
                        why: String::new(),
                    }),
                    _ => self
                        .unused
                        .push(signal.unused("and no side of it counts runs that the other signals have")),
                }
            }
            DataNode::List(items) if items.len() > 1 && items.iter().all(is_sample) => {
                let mut samples = SampleAccumulator::default();
                items.into_iter().try_for_each(|item| samples.push(item, self.budget))?;
                let signals = samples.finish(self.budget)?;
                self.visit(signals, name, owner, loose)?;
            }
            DataNode::List(items) => {
                let numbered = items.len() > 1 && !name.is_empty();
                let is_array = items.len() > 1;
                for (item, i) in items.into_iter().zip(1..) {
                    let (first, mut own) = (self.groups.len(), Vec::new());
                    self.visit(
                        item,
                        &if numbered { format!("{name}{i}") } else { name.into() },
                        owner,
                        &mut own,
                    )?;
                    let has =
                        |role| own.iter().any(|signal| signal.array.likely_role(&signal.name) == Some(role));
                    if is_array
                        && (self.groups.len() > first || has(ColumnRole::State) && has(ColumnRole::Input))
                    {
                        self.place_signals(own, first)?;
                    } else {
                        loose.append(&mut own);
                    }
                }
            }
            DataNode::Record(mut fields) => {
                let among =
                    |list: &[&str], field: &str| list.iter().any(|word| field.eq_ignore_ascii_case(word));
                let label = fields.iter().find_map(|(field, value)| match value {
                    DataNode::Text(label) if among(&LABEL_FIELDS, field) && !label.is_empty() => {
                        Some(label.clone())
                    }
                    _ => None,
                });
                let own = label.as_deref().unwrap_or(name);
                let mut parts = tool_formats::take_recordings(&mut fields).unwrap_or_default();
                let (runs, warning) = runs::split_runs(&mut fields, self.convention, self.budget)?;
                parts.extend(runs);
                self.warnings.extend(warning);
                let recordings = parts.len();
                for (i, fields) in parts.into_iter().chain([fields]).enumerate() {
                    let timed = |(field, value): &(String, DataNode)| matches!(value, DataNode::Array(array) if array.is_clock(field));
                    let (is_recording, first, mut signals) =
                        (i < recordings || fields.iter().any(timed), self.groups.len(), Vec::new());
                    for (field, value) in fields {
                        let inherits = among(&GENERIC_FIELDS, &field) && !own.is_empty();
                        let (before, (field, owner)) =
                            (signals.len(), if inherits { (own, name) } else { (&*field, own) });
                        self.visit(value, field, owner, &mut signals)?;
                        signals[before..]
                            .iter_mut()
                            .for_each(|signal| signal.is_labelled |= inherits && label.is_some());
                    }
                    if is_recording {
                        self.place_signals(signals, first)?
                    } else {
                        loose.append(&mut signals)
                    }
                }
            }
            DataNode::Unread { what, shape } => {
                self.unused.push(Unused::Array { name: name.into(), shape, why: format!("is {what}") })
            }
            DataNode::Text(_) | DataNode::Other => {}
        }
        Ok(())
    }

    /// Places the `signals` of one struct, whose nested structs gave the recordings from index `first` on.
    ///
    /// They become a recording of their own if there are no nested recordings, or if both they and those have
    /// a clock. Otherwise each signal is added to the first nested recording of its length, and to every
    /// other with the same length and names, since those are its other runs.
    fn place_signals(&mut self, signals: Vec<NamedArray>, first: usize) -> Result<()> {
        let is_paired = |subject: String| {
            signals.iter().take(MAX_COLUMNS).any(|signal| is_subject(&signal.name, &subject))
        };
        let has_clock = || {
            signals.iter().any(NamedArray::is_clock)
                || signals.iter().filter_map(NamedArray::subject).take(MAX_CLOCKS).any(is_paired)
        };
        if signals.is_empty() {
            return Ok(());
        } else if self.groups.len() == first
            || has_clock() && self.groups[first..].iter().flatten().any(NamedArray::is_clock)
        {
            self.groups.insert(first, signals);
            return Ok(());
        }
        let names = |group: &[NamedArray]| group.iter().map(|signal| signal.name.clone()).collect::<Vec<_>>();
        let mut hosts = BTreeMap::<usize, (Vec<String>, Vec<usize>)>::new();
        for (i, group) in self.groups.iter().enumerate().skip(first) {
            let (wanted, runs) =
                hosts.entry(sample_count(group)).or_insert_with(|| (names(group), Vec::new()));
            runs.extend((*wanted == names(group)).then_some(i));
        }
        for signal in signals {
            let sides = [signal.array.rows(), signal.array.columns()]
                .into_iter()
                .flat_map(|side| [side, side + 1, side - 1]);
            let Some((_, runs)) =
                sides.filter(|&samples| signal.array.fits(samples)).find_map(|samples| hosts.get(&samples))
            else {
                self.unused.push(signal.unused("and no time is of that length"));
                continue;
            };
            self.budget.reserve_values(
                (runs.len() - 1).saturating_mul(signal.array.values.len() + Budget::NODE_COST),
            )?;
            if self.groups[runs[0]].len() > 10 * MAX_COLUMNS {
                return Err(too_wide());
            }
            runs.iter().for_each(|&run| self.groups[run].push(signal.clone()));
        }
        Ok(())
    }
}

fn has_role(name: &str) -> bool {
    role_of_name(name).is_some_and(|(role, _)| matches!(role, ColumnRole::State | ColumnRole::Input))
}

/// Renames the only signal of a struct after that struct, if the struct's name says more. With `x1.t`,
/// `x1.y`, `u.t` and `u.y`, the signals become `x1` and `u`.
fn name_after_structs(groups: &mut [Vec<NamedArray>]) {
    let lone = |group: &[NamedArray]| {
        let samples = sample_count(group);
        let mut signals = (0..group.len()).filter(|&i| !group[i].is_clock() && group[i].array.fits(samples));
        signals.next().filter(|_| signals.next().is_none())
    };
    let lone: Vec<_> = groups.iter().map(|group| lone(group)).collect();
    // For each name of a lone signal: the first struct that has it, the signal's width there, and whether
    // another struct has it that cannot be a further run, because its signal is a vector or has another
    // width.
    let mut seen = BTreeMap::<String, (String, usize, bool)>::new();
    for NamedArray { name, owner, array, .. } in
        groups.iter().zip(&lone).filter_map(|(group, &i)| group.get(i?))
    {
        let width = array.width();
        let first = seen.entry(name.clone()).or_insert_with(|| (owner.clone(), width, false));
        first.2 |= first.0 != *owner && (width == 1 || width != first.1);
    }
    for (group, lone) in groups.iter_mut().zip(lone) {
        let is_nameless = !group.iter().any(|signal| !signal.is_clock() && has_role(&signal.name));
        let Some(signal) =
            lone.map(|i| &mut group[i]).filter(|signal| !signal.is_labelled && !signal.owner.is_empty())
        else {
            continue;
        };
        let (is_shared, owner_has_role) = (seen[&signal.name].2, has_role(&signal.owner));
        if is_nameless && (is_shared || owner_has_role) || is_shared && owner_has_role {
            signal.name = signal.owner.clone();
        }
    }
}

/// Sorts the recordings, each given with its struct's name, into runs. The result is indexed by run,
/// recording and column.
///
/// There are as many runs as there are recordings of the same input, or without an input, of the rarest set
/// of signals. A set of signals that was not recorded equally often in each run is left out.
fn into_runs(
    mut recordings: Vec<(String, Vec<NumericColumn>)>,
    unused: &mut Vec<Unused>,
) -> Vec<Vec<Vec<NumericColumn>>> {
    let mut leave_out = |columns: Vec<NumericColumn>, why: &str| {
        let item = |column: NumericColumn| Unused::Array {
            shape: vec![column.values.len()],
            name: column.name,
            why: why.into(),
        };
        unused.extend(columns.into_iter().filter(|column| !column.is_time()).map(item));
    };
    let is_timed = |columns: &[NumericColumn]| columns.iter().any(NumericColumn::is_time);
    if recordings.iter().any(|(_, columns)| is_timed(columns)) {
        recordings
            .extract_if(.., |(_, columns)| !is_timed(columns))
            .for_each(|(_, columns)| leave_out(columns, "has no time"));
    }
    let signature = |columns: &[NumericColumn]| {
        let any_role = columns.iter().any(|column| !column.is_time() && has_role(&column.name));
        let telling =
            columns.iter().filter(|column| !column.is_time() && (!any_role || has_role(&column.name)));
        let mut names: Vec<_> = telling.map(|column| column.name.clone()).collect();
        names.sort_unstable();
        names
    };
    let signatures: Vec<_> = recordings.iter().map(|(_, columns)| signature(columns)).collect();
    let mut counts = BTreeMap::<&[String], (usize, usize)>::new();
    signatures.iter().for_each(|names| counts.entry(names).or_default().0 += 1);
    let has_input = |names: &[String]| names.iter().any(|name| likely_role(name) == Some(ColumnRole::Input));
    let of_input = counts.iter().filter(|(names, _)| has_input(names)).map(|(_, count)| count.0).max();
    let count = of_input.or(counts.values().map(|count| count.0).min()).unwrap_or(1);

    let mut runs: Vec<Vec<_>> = (0..count).map(|_| Vec::new()).collect();
    for ((owner, mut columns), names) in recordings.into_iter().zip(&signatures) {
        let (all, before) = counts.get_mut(&names[..]).expect("each was counted");
        if !all.is_multiple_of(count) {
            leave_out(columns, &format!("was not recorded once in each of the {count} runs"));
            continue;
        }
        if *all > count && !owner.is_empty() {
            columns
                .iter_mut()
                .filter(|column| !column.is_time())
                .for_each(|column| column.name = format!("{owner}.{}", column.name));
        }
        runs[*before / (*all / count)].push(columns);
        *before += 1;
    }
    runs
}

fn no_signals() -> Error {
    Error::data(
        "The file has no signals that can be read. Save vectors or matrices of real numbers with a row for \
         each sample: save('log.mat', 't', 'x', 'u', '-v7'), or np.savez('log', t=t, x=x, u=u).",
    )
}
