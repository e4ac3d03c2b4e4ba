//! Finds the signals among a file's variables, and sorts them into runs.
//!
//! A struct with a vector named as the time is a recording, and so are the variables outside any.
//! Recordings of the same signals are runs. Those of different signals are merged.

use std::collections::BTreeMap;

use super::line_up::{Signal, line_up, samples};
use super::numbers::{Column, Numbers, too_wide};
use super::runs::{self, Convention};
use super::samples::{Samples, is_sample};
use super::{layouts, merge::merge};
use crate::error::{Error, Result, Warning};
use crate::logs::read::budget::Budget;
use crate::logs::read::log::{MAX_CLOCKS, MAX_COLUMNS};
use crate::logs::read::names::{Role, is_subject, meaning, resembles};
use crate::logs::read::node::Value;
use crate::logs::read::unused::{Unused, explain};

/// Fields that only hold what their struct names, as in Simulink's structure with time.
const CONTENTS: [&str; 3] = ["signals", "values", "data"];
const LABELS: [&str; 2] = ["label", "name"];
/// Simulink's description of the array beside it.
const METADATA: [&str; 2] = ["dimensions", "plotStyle"];

pub(in crate::logs::read) struct Gathered {
    /// One for each run, and at least one.
    pub tables: Vec<Numbers>,
    pub unused: Vec<Unused>,
    pub warnings: Vec<Warning>,
}

pub(in crate::logs::read) fn gather(
    file: Value,
    convention: Convention,
    budget: &mut Budget,
) -> Result<Gathered> {
    let mut walk = Walk { convention, budget, groups: Vec::new(), unused: Vec::new(), warnings: Vec::new() };
    let mut loose = Vec::new();
    walk.visit(file, "", "", &mut loose)?;
    walk.close(loose, 0)?;
    let Walk { mut groups, mut unused, warnings, .. } = walk;
    name_after_structs(&mut groups);
    let mut recordings = Vec::new();
    for signals in groups {
        let owner = signals.first().map(|signal| signal.owner.clone()).unwrap_or_default();
        recordings.extend(line_up(signals, &mut unused)?.into_iter().map(|columns| (owner.clone(), columns)));
    }
    if recordings.iter().flat_map(|(_, columns)| columns).all(Column::is_time) {
        return Err(explain(no_signals(), &unused));
    }
    let mut tables = Vec::new();
    for mut run in into_runs(recordings, &mut unused) {
        tables.extend(if run.len() == 1 {
            vec![Numbers::new(run.remove(0), false)]
        } else {
            merge(run, budget)?
        });
    }
    Ok(Gathered { tables, unused, warnings })
}

struct Walk<'a> {
    convention: Convention,
    budget: &'a mut Budget,
    /// The signals of each recording.
    groups: Vec<Vec<Signal>>,
    unused: Vec<Unused>,
    warnings: Vec<Warning>,
}

impl Walk<'_> {
    /// Adds to `loose` the signals that are in no recording of their own.
    fn visit(&mut self, value: Value, name: &str, owner: &str, loose: &mut Vec<Signal>) -> Result<()> {
        match value {
            Value::Array(_) if METADATA.contains(&name) => {}
            Value::Array(mut array) => {
                if array.is_in_seconds
                    && array.role.is_none()
                    && meaning(name).is_none()
                    && array.values.is_sorted()
                {
                    array.role = Some(Role::Time);
                }
                let signal = Signal { name: name.into(), owner: owner.into(), is_labelled: false, array };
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
            Value::List(items) if items.len() > 1 && items.iter().all(is_sample) => {
                let mut samples = Samples::default();
                items.into_iter().try_for_each(|item| samples.push(item, self.budget))?;
                let signals = samples.finish(self.budget)?;
                self.visit(signals, name, owner, loose)?;
            }
            Value::List(items) => {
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
                        |role| own.iter().any(|signal| signal.array.resembles(&signal.name) == Some(role));
                    if is_array && (self.groups.len() > first || has(Role::State) && has(Role::Input)) {
                        self.close(own, first)?;
                    } else {
                        loose.append(&mut own);
                    }
                }
            }
            Value::Record(mut fields) => {
                let among =
                    |list: &[&str], field: &str| list.iter().any(|word| field.eq_ignore_ascii_case(word));
                let label = fields.iter().find_map(|(field, value)| match value {
                    Value::Text(label) if among(&LABELS, field) && !label.is_empty() => Some(label.clone()),
                    _ => None,
                });
                let own = label.as_deref().unwrap_or(name);
                let mut parts = layouts::known(&mut fields).unwrap_or_default();
                let (runs, warning) = runs::split(&mut fields, self.convention, self.budget)?;
                parts.extend(runs);
                self.warnings.extend(warning);
                let recordings = parts.len();
                for (i, fields) in parts.into_iter().chain([fields]).enumerate() {
                    let timed = |(field, value): &(String, Value)| matches!(value, Value::Array(array) if array.is_clock(field));
                    let (is_recording, first, mut signals) =
                        (i < recordings || fields.iter().any(timed), self.groups.len(), Vec::new());
                    for (field, value) in fields {
                        let inherits = among(&CONTENTS, &field) && !own.is_empty();
                        let (before, (field, owner)) =
                            (signals.len(), if inherits { (own, name) } else { (&*field, own) });
                        self.visit(value, field, owner, &mut signals)?;
                        signals[before..]
                            .iter_mut()
                            .for_each(|signal| signal.is_labelled |= inherits && label.is_some());
                    }
                    if is_recording { self.close(signals, first)? } else { loose.append(&mut signals) }
                }
            }
            Value::Unread { what, shape } => {
                self.unused.push(Unused::Array { name: name.into(), shape, why: format!("is {what}") })
            }
            Value::Text(_) | Value::Other => {}
        }
        Ok(())
    }

    /// Makes a recording of `signals`, unless there are recordings from `first` on and only one side has a
    /// clock. Then each signal joins the first of those that it fits, and the other runs of that one.
    fn close(&mut self, signals: Vec<Signal>, first: usize) -> Result<()> {
        let is_paired = |subject: String| {
            signals.iter().take(MAX_COLUMNS).any(|signal| is_subject(&signal.name, &subject))
        };
        let has_clock = || {
            signals.iter().any(Signal::is_clock)
                || signals.iter().filter_map(Signal::subject).take(MAX_CLOCKS).any(is_paired)
        };
        if signals.is_empty() {
            return Ok(());
        } else if self.groups.len() == first
            || has_clock() && self.groups[first..].iter().flatten().any(Signal::is_clock)
        {
            self.groups.insert(first, signals);
            return Ok(());
        }
        let names = |group: &[Signal]| group.iter().map(|signal| signal.name.clone()).collect::<Vec<_>>();
        let mut hosts = BTreeMap::<usize, (Vec<String>, Vec<usize>)>::new();
        for (i, group) in self.groups.iter().enumerate().skip(first) {
            let (wanted, runs) = hosts.entry(samples(group)).or_insert_with(|| (names(group), Vec::new()));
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
            self.budget
                .hold((runs.len() - 1).saturating_mul(signal.array.values.len() + Budget::VARIABLE))?;
            if self.groups[runs[0]].len() > 10 * MAX_COLUMNS {
                return Err(too_wide());
            }
            runs.iter().for_each(|&run| self.groups[run].push(signal.clone()));
        }
        Ok(())
    }
}

fn has_role(name: &str) -> bool {
    meaning(name).is_some_and(|(role, _)| matches!(role, Role::State | Role::Input))
}

/// With a struct for each signal, as in `x1.t` and `x1.y`, the struct's name is the one that tells.
fn name_after_structs(groups: &mut [Vec<Signal>]) {
    let lone = |group: &[Signal]| {
        let samples = samples(group);
        let mut signals = (0..group.len()).filter(|&i| !group[i].is_clock() && group[i].array.fits(samples));
        signals.next().filter(|_| signals.next().is_none())
    };
    let lone: Vec<_> = groups.iter().map(|group| lone(group)).collect();
    // For each field's name: the first struct that has it, and whether another is surely no run of that one.
    let mut seen = BTreeMap::<String, (String, usize, bool)>::new();
    for Signal { name, owner, array, .. } in groups.iter().zip(&lone).filter_map(|(group, &i)| group.get(i?))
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
        let (is_shared, is_telling) = (seen[&signal.name].2, has_role(&signal.owner));
        if is_nameless && (is_shared || is_telling) || is_shared && is_telling {
            signal.name = signal.owner.clone();
        }
    }
}

/// The recordings of each run. There are as many runs as there are recordings of one input.
fn into_runs(mut recordings: Vec<(String, Vec<Column>)>, unused: &mut Vec<Unused>) -> Vec<Vec<Vec<Column>>> {
    let mut leave_out = |columns: Vec<Column>, why: &str| {
        let item = |column: Column| Unused::Array {
            shape: vec![column.values.len()],
            name: column.name,
            why: why.into(),
        };
        unused.extend(columns.into_iter().filter(|column| !column.is_time()).map(item));
    };
    let is_timed = |columns: &[Column]| columns.iter().any(Column::is_time);
    if recordings.iter().any(|(_, columns)| is_timed(columns)) {
        recordings
            .extract_if(.., |(_, columns)| !is_timed(columns))
            .for_each(|(_, columns)| leave_out(columns, "has no time"));
    }
    let signature = |columns: &[Column]| {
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
    let has_input = |names: &[String]| names.iter().any(|name| resembles(name) == Some(Role::Input));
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
