//! JSON, parsed by `serde_json`: one document, or an object on each line.
//!
//! Lists of numbers and of samples are packed as they are read, since a tree of them would take ten times
//! the memory of the file.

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

/// The text's value and warnings, if it is JSON.
pub(super) fn read(text: &str, budget: &mut Budget) -> Result<Option<(DataNode, Vec<Warning>)>> {
    let above = lines(text).take_while(|line| line.trim().is_empty() || is_comment(line)).count();
    let start = lines(text).nth(above).map_or(text.len(), |line| line.as_ptr().addr() - text.as_ptr().addr());
    let document = text[start..].trim_end().trim_end_matches('`');
    let mut opening = document.chars().filter(|c| !c.is_whitespace());
    let starts = [opening.next(), opening.next()];
    let is_list = matches!(starts, [Some('['), Some('[' | '{')]);
    let is_object = starts == [Some('{'), Some('"')];
    // A line of settings in JSON may stand above a table.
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

/// JSON has none, but people add them, and paste the fences of Markdown.
fn is_comment(line: &str) -> bool {
    ["//", "#", "```"].iter().any(|mark| line.trim_start().starts_with(mark))
}

/// The object that a line ends in, after any prefix. After cells, it is only the last of a table's.
fn object_in(line: &str) -> Option<&str> {
    let (prefix, object) = line.trim_end().split_at(line.find('{')?);
    let has_cells = prefix.trim_end().ends_with([',', ';', '"'])
        || prefix.split_whitespace().filter_map(number).nth(1).is_some();
    (!has_cells && object.ends_with('}') && object[1..].trim_start().starts_with('"')).then_some(object)
}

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
            // As in a table, what stands above the samples is no fault.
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

/// The outer error is a limit, and the inner a fault of syntax.
fn parse(text: &str, budget: &mut Budget) -> Result<serde_json::Result<DataNode>> {
    let (text, mut limit) = (without_nan(text), None);
    let mut parser = serde_json::Deserializer::from_str(&text);
    let value = NodeSeed { budget, limit: &mut limit, depth: 0 }.deserialize(&mut parser);
    limit.map_or_else(|| Ok(value.and_then(|value| parser.end().map(|()| value))), Err)
}

/// Python writes `NaN` and `Infinity`, which JSON lacks. They become missing values.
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

/// The items of a list so far.
enum ListBuilder {
    Empty,
    /// Arrays of one shape, one after another.
    Stack {
        count: usize,
        items: Array,
    },
    Samples(SampleAccumulator),
    List(Vec<DataNode>),
}

impl ListBuilder {
    /// `before` is the budget before `item` was read. What is packed gives back the rest.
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

struct NodeSeed<'a> {
    budget: &'a mut Budget,
    /// Where a limit that was passed is left, as serde's errors hold only text.
    limit: &'a mut Option<Error>,
    depth: usize,
}

impl NodeSeed<'_> {
    fn inner(&mut self) -> NodeSeed<'_> {
        NodeSeed { budget: self.budget, limit: self.limit, depth: self.depth + 1 }
    }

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

    /// pandas writes a column as an object whose keys count from "0".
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
