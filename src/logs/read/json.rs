//! Reads JSON (RFC 8259) and JSON Lines, which has an object on each line, with `serde_json`.
//!
//! Lists of numbers and lists of samples are packed into arrays as they are parsed, since a tree with a node
//! for each number would take ten times the memory of the file.

use std::borrow::Cow;
use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::array::Array;
use super::budget::{Budget, check_depth};
use super::cell::number;
use super::location::line_error;
use super::node::{DataNode, interleaved, truncate_name};
use super::signals::{SampleAccumulator, is_sample};
use super::tally::{LineTally, left_out_lines};
use super::text::{lines, most_opening_lines};
use super::time::any_timestamp;
use crate::error::{Error, Result, Warning};

/// The text as a tree, with warnings about skipped lines. `None` if it is neither JSON nor JSON Lines.
pub(super) fn read(text: &str, budget: &mut Budget) -> Result<Option<(DataNode, Vec<Warning>)>> {
    let above = lines(text).take_while(|line| line.trim().is_empty() || is_comment(line)).count();
    let start = lines(text).nth(above).map_or(text.len(), |line| line.as_ptr().addr() - text.as_ptr().addr());
    let document = text[start..].trim_end().trim_end_matches('`');
    let mut opening = document.chars().filter(|c| !c.is_whitespace());
    let starts = [opening.next(), opening.next()];
    let is_list = matches!(starts, [Some('['), Some('[' | '{')]);
    let is_object = starts == [Some('{'), Some('"')];
    // A first line that is a whole object, with more lines below, is either JSON Lines or settings above a
    // table.
    let is_alone = || {
        lines(document.trim_end()).next().is_none_or(|first| object_in(first).is_none())
            || lines(document.trim_end()).nth(1).is_none()
    };
    if is_list || is_object && is_alone() {
        let refuse = |error: serde_json::Error| {
            let cause = if error.is_eof() {
                "is cut short".into()
            } else {
                format!("is faulty at character {}", error.column())
            };
            line_error(
                above + error.line().max(1),
                &format!("the file starts like JSON, but {cause}. Save or copy it again."),
            )
        };
        Ok(Some((parse(document, budget)?.map_err(refuse)?, Vec::new())))
    } else if most_opening_lines(text, |line| object_in(line).is_some()) {
        read_json_lines(text, budget).map(Some)
    } else {
        Ok(None)
    }
}

/// JSON has no comments, but people add them, and paste Markdown's code fences along with it.
fn is_comment(line: &str) -> bool {
    ["//", "#", "```"].iter().any(|mark| line.trim_start().starts_with(mark))
}

/// The JSON object that a line ends in, after any prefix such as a logger's. `None` if cells come before it,
/// as in `0.1,2,{"a": 1}`: the object is then the last cell of a table's row.
fn object_in(line: &str) -> Option<&str> {
    let (prefix, object) = line.trim_end().split_at(line.find('{')?);
    let has_cells = prefix.trim_end().ends_with([',', ';', '"'])
        || prefix.split_whitespace().filter_map(number).nth(1).is_some();
    (!has_cells && object.ends_with('}') && object[1..].trim_start().starts_with('"')).then_some(object)
}

/// Reads JSON Lines.
fn read_json_lines(text: &str, budget: &mut Budget) -> Result<(DataNode, Vec<Warning>)> {
    let (mut items, mut among, mut after) = (ListBuilder::Empty, LineTally::default(), LineTally::default());
    for (line, at) in lines(text).zip(1..).filter(|(line, _)| !line.trim().is_empty()) {
        let before = budget.clone();
        match object_in(line).map(|object| parse(object, budget)).transpose()? {
            Some(Ok(value)) if !matches!(items, ListBuilder::Empty) || has_numbers(&value) => {
                among.join(std::mem::take(&mut after));
                items.push(value, before, budget)?;
            }
            Some(Ok(_)) => {}
            // As in a table, titles above the first sample are skipped without a warning.
            None if matches!(items, ListBuilder::Empty) && !line.contains('{') || is_comment(line) => {}
            _ => after.add(at),
        }
    }
    if matches!(items, ListBuilder::Empty) && after.count > 0 {
        let cause = "this is not valid JSON, and no other line holds a sample. Look for a trailing comma.";
        return Err(line_error(after.line, cause));
    }
    Ok((items.finish(budget)?, left_out_lines(among, after, None)))
}

fn has_numbers(value: &DataNode) -> bool {
    match value {
        DataNode::Array(_) => true,
        DataNode::Record(fields) => fields.iter().any(|(_, value)| has_numbers(value)),
        DataNode::List(items) => items.iter().any(has_numbers),
        _ => false,
    }
}

/// Parses one JSON document. The outer error is a limit that was passed, and the inner one is a syntax error.
fn parse(text: &str, budget: &mut Budget) -> Result<serde_json::Result<DataNode>> {
    let (text, mut limit) = (without_nan(text), None);
    let mut parser = serde_json::Deserializer::from_str(&text);
    let value = NodeSeed { budget, limit: &mut limit, depth: 0 }.deserialize(&mut parser);
    limit.map_or_else(|| Ok(value.and_then(|value| parser.end().map(|()| value))), Err)
}

/// Replaces `NaN` and `Infinity` outside strings with `null`, a missing value. Python writes them, though
/// JSON does not allow them.
fn without_nan(text: &str) -> Cow<'_, str> {
    if !text.contains("NaN") && !text.contains("Infinity") {
        return text.into();
    }
    let (mut plain, mut is_quoted) = (String::new(), false);
    for part in text.split_inclusive('"') {
        if is_quoted {
            plain += part;
        } else {
            plain += &part.replace("NaN", "null").replace("-Infinity", "null").replace("Infinity", "null");
        }
        is_quoted ^= part.bytes().rev().skip(1).take_while(|&byte| byte == b'\\').count() % 2 == 0;
    }
    plain.into()
}

/// The items of a list that have been parsed so far, packed as tightly as they allow.
enum ListBuilder {
    Empty,
    /// `count` numbers, or arrays of one shape. `items` has the shape of one, and the values of all in turn.
    Stack {
        count: usize,
        items: Array,
    },
    /// Objects that each hold one sample.
    Samples(SampleAccumulator),
    /// Anything else.
    List(Vec<DataNode>),
}

impl ListBuilder {
    /// `before` is the budget as it was before `item` was parsed. If the item is packed, the cost of its
    /// nodes is refunded and only its numbers are counted.
    fn push(&mut self, item: DataNode, before: Budget, budget: &mut Budget) -> Result<()> {
        match (&mut *self, item) {
            (Self::Empty, DataNode::Array(items)) => *self = Self::Stack { count: 1, items },
            (Self::Stack { count, items }, DataNode::Array(item)) if item.shape == items.shape => {
                *budget = before;
                budget.reserve_values(item.values.len())?;
                items.values.extend(item.values);
                items.is_in_seconds |= item.is_in_seconds;
                *count += 1;
            }
            (Self::Stack { count, items }, item) => {
                budget.reserve_values(count.saturating_mul(Budget::NODE_COST))?;
                let parts = items.values.chunks(items.values.len() / *count);
                *self = Self::List(
                    parts.map(|part| DataNode::array(&items.shape, part.to_vec())).chain([item]).collect(),
                );
            }
            (Self::Empty, item) => {
                *self = if is_sample(&item) {
                    Self::Samples(SampleAccumulator::default())
                } else {
                    Self::List(Vec::new())
                };
                self.push(item, before, budget)?;
            }
            (Self::Samples(samples), item) => {
                *budget = before;
                samples.push(item, budget)?;
            }
            (Self::List(items), item) => items.push(item),
        }
        Ok(())
    }

    fn finish(self, budget: &mut Budget) -> Result<DataNode> {
        Ok(match self {
            Self::Empty => DataNode::Other,
            Self::Stack { count, items: Array { shape, values, role, is_in_seconds } } => {
                let values = interleaved(&values, count);
                DataNode::Array(Array { shape: [&[count], &shape[..]].concat(), values, role, is_in_seconds })
            }
            Self::Samples(samples) => samples.finish(budget)?,
            Self::List(items) => DataNode::List(items),
        })
    }
}

/// Deserialises any JSON value as a [`DataNode`], within the budget and the limit on depth.
struct NodeSeed<'a> {
    budget: &'a mut Budget,
    /// Receives the [`Error`] for a limit that was passed, since serde's own errors can hold only text.
    limit: &'a mut Option<Error>,
    depth: usize,
}

impl NodeSeed<'_> {
    fn inner(&mut self) -> NodeSeed<'_> {
        NodeSeed { budget: self.budget, limit: self.limit, depth: self.depth + 1 }
    }

    /// Runs `step` on the budget. If that fails, the error is kept in `limit` and parsing stops.
    fn within<T, E: de::Error>(
        &mut self,
        step: impl FnOnce(&mut Budget) -> Result<T>,
    ) -> std::result::Result<T, E> {
        step(self.budget).map_err(|error| E::custom(self.limit.insert(error)))
    }
}

fn scalar(value: f64) -> DataNode {
    DataNode::array(&[], vec![value])
}

impl<'de> DeserializeSeed<'de> for NodeSeed<'_> {
    type Value = DataNode;

    fn deserialize<D: Deserializer<'de>>(mut self, parser: D) -> std::result::Result<DataNode, D::Error> {
        let depth = self.depth;
        self.within(|budget| check_depth(depth).and(budget.reserve_values(Budget::NODE_COST)))?;
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for NodeSeed<'_> {
    type Value = DataNode;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("any value")
    }

    fn visit_unit<E>(self) -> std::result::Result<DataNode, E> {
        Ok(scalar(f64::NAN))
    }

    fn visit_bool<E>(self, value: bool) -> std::result::Result<DataNode, E> {
        Ok(scalar(u8::from(value).into()))
    }

    fn visit_i64<E>(self, value: i64) -> std::result::Result<DataNode, E> {
        Ok(scalar(value as f64))
    }

    fn visit_u64<E>(self, value: u64) -> std::result::Result<DataNode, E> {
        Ok(scalar(value as f64))
    }

    fn visit_f64<E>(self, value: f64) -> std::result::Result<DataNode, E> {
        Ok(scalar(value))
    }

    fn visit_str<E>(self, text: &str) -> std::result::Result<DataNode, E> {
        let time = any_timestamp(text);
        let time = time.map(|time| scalar(time.since_epoch()).in_seconds());
        Ok(time
            .or_else(|| number(text).map(scalar))
            .unwrap_or_else(|| DataNode::Text(truncate_name(text).into())))
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> std::result::Result<DataNode, A::Error> {
        let mut items = ListBuilder::Empty;
        loop {
            let before = self.budget.clone();
            let Some(item) = list.next_element_seed(self.inner())? else {
                return self.within(|budget| items.finish(budget));
            };
            self.within(|budget| items.push(item, before, budget))?;
        }
    }

    /// An object is a record, unless its keys count from "0". That is a list, as pandas writes a column.
    fn visit_map<A: MapAccess<'de>>(mut self, mut object: A) -> std::result::Result<DataNode, A::Error> {
        let (mut fields, mut items) = (Vec::new(), ListBuilder::Empty);
        while let Some(key) = object.next_key::<String>()? {
            let before = self.budget.clone();
            let value = object.next_value_seed(self.inner())?;
            if fields.is_empty()
                && (key == "0" || !matches!(items, ListBuilder::Empty) && key.parse::<u64>().is_ok())
            {
                self.within(|budget| items.push(value, before, budget))?;
            } else {
                fields.push((truncate_name(&key).into(), value));
            }
        }
        Ok(match self.within(|budget| items.finish(budget))? {
            DataNode::Other => DataNode::Record(fields),
            list if fields.is_empty() => list,
            list => DataNode::Record([(String::new(), list)].into_iter().chain(fields).collect()),
        })
    }
}
