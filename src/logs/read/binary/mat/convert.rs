//! Converts MATLAB's [`Variable`]s to [`DataNode`]s, resolving references to objects through the file's
//! subsystem.

use super::subsystem::{Properties, Subsystem, reference};
use super::variable::{Dense, MatContents, Variable};
use crate::error::Result;
use crate::logs::read::budget::{Budget, check_depth};
use crate::logs::read::node::DataNode;

/// Converts one struct or object, given the name of the variable or field that holds it. The function is passed in
/// because it calls back into the [`Converter`] for the object's properties.
pub(super) type ConvertObject = for<'a> fn(&mut Converter<'a>, &str, &Instance<'a>) -> Result<DataNode>;

/// A record of all the variables in a file.
pub(super) fn record(
    contents: MatContents,
    convert_object: ConvertObject,
    budget: &mut Budget,
) -> Result<DataNode> {
    if let Some(Variable::Dense(tables)) = contents.subsystem.first() {
        // The tables are counted at their worst case, in which each byte is a name that takes a `String` of
        // three words.
        budget.reserve_values(tables.bytes.len().saturating_mul(3))?;
    }
    let subsystem = Subsystem::parse(&contents.subsystem);
    // The variables are consumed one at a time, so that the bytes of each are freed once it is converted.
    let field = |(name, variable): (String, Variable)| {
        Converter { subsystem: subsystem.as_ref(), convert_object, budget, depth: 0 }.field(&name, &variable)
    };
    contents.variables.into_iter().map(field).collect::<Result<_>>().map(DataNode::Record)
}

/// One object, or one struct, for which `class` is empty.
pub(super) struct Instance<'a> {
    pub class: String,
    pub fields: Properties<'a>,
}

impl<'a> Instance<'a> {
    /// The property `name`, or `Empty` if there is none. Some releases store `Time` as `Time_`, and some
    /// store both, so the name with an underscore is tried first.
    pub fn get(&self, name: &str) -> &'a Variable {
        let exactly = |suffix: &str| {
            let found = self.fields.iter().find(|(field, _)| field.strip_suffix(suffix) == Some(name));
            found.map(|&(_, value)| value).filter(|value| !matches!(value, Variable::Empty))
        };
        exactly("_").or_else(|| exactly("")).unwrap_or(&Variable::Empty)
    }
}

/// Converts one variable. Objects may share their properties and may refer to each other in a cycle, so all
/// the work here counts against the budget and the limit on depth.
pub(super) struct Converter<'a> {
    subsystem: Option<&'a Subsystem<'a>>,
    convert_object: ConvertObject,
    pub budget: &'a mut Budget,
    depth: usize,
}

impl<'a> Converter<'a> {
    /// Converts a variable to a named field. The name of a `datetime` gains " (ms)", the unit in which it is
    /// stored.
    pub fn field(&mut self, name: &str, variable: &'a Variable) -> Result<(String, DataNode)> {
        let first = if let Variable::Cell(cells) = variable { cells.first() } else { None };
        let is_datetime = match first.unwrap_or(variable) {
            Variable::Struct { .. } => false,
            other => self.instance(other)?.class == "datetime",
        };
        Ok((if is_datetime { format!("{name} (ms)") } else { name.into() }, self.value(name, variable)?))
    }

    /// Converts a variable. `name` is that of the variable or field that holds it.
    pub fn value(&mut self, name: &str, variable: &'a Variable) -> Result<DataNode> {
        self.budget.reserve_values(Budget::NODE_COST)?;
        check_depth(self.depth)?;
        self.depth += 1;
        let value = match variable {
            Variable::Empty => DataNode::Other,
            Variable::Text(text) => DataNode::Text(text.clone()),
            Variable::Sparse { shape } if shape.contains(&0) => DataNode::Other,
            Variable::Sparse { shape } => DataNode::unread("sparse", shape),
            Variable::Foreign { shape } => DataNode::unread("of a type that MATLAB does not write", shape),
            Variable::Dense(array) if array.is_complex => DataNode::unread("complex", &array.shape),
            Variable::Dense(array) if reference(array).is_none() => {
                DataNode::array(&array.shape, self.numbers(array)?)
            }
            Variable::Cell(cells) => {
                DataNode::List(cells.iter().map(|cell| self.value(name, cell)).collect::<Result<_>>()?)
            }
            Variable::Dense(_) | Variable::Struct { .. } | Variable::Object { .. } => {
                match self.instances(variable)? {
                    Some(instances) => one_or_list(
                        instances.iter().map(|instance| (self.convert_object)(self, name, instance)),
                    )?,
                    None => {
                        let class = if let Variable::Object { class, .. } = variable { class } else { "" };
                        unknown(class)
                    }
                }
            }
        };
        self.depth -= 1;
        Ok(value)
    }

    pub fn numbers(&mut self, array: &Dense) -> Result<Vec<f64>> {
        self.budget.reserve_values(array.len())?;
        Ok(array.numbers().collect())
    }

    /// The elements of an array of structs or of objects. `None` for any other variable, and for objects that
    /// cannot be found in the subsystem.
    fn instances(&mut self, variable: &'a Variable) -> Result<Option<Vec<Instance<'a>>>> {
        let (class, contents) = match variable {
            Variable::Object { class, contents } => (class.as_str(), &**contents),
            other => ("", other),
        };
        let mut instances = Vec::new();
        match contents {
            Variable::Struct { names, values } => {
                for values in values.chunks(names.len()) {
                    self.budget.reserve_values(values.len())?;
                    let fields = names.iter().map(String::as_str).zip(values).collect();
                    instances.push(Instance { class: class.into(), fields });
                }
            }
            Variable::Dense(array) => {
                let Some((subsystem, numbers)) = self.subsystem.zip(reference(array)) else {
                    return Ok(None);
                };
                // Object 0 is a handle whose object was deleted.
                self.budget.reserve_values(array.len())?;
                for number in numbers.filter(|&number| number != 0) {
                    let Some((class, fields)) = subsystem.object(number) else {
                        return Ok(None);
                    };
                    let mut instance = Instance { class, fields };
                    // If the class has a `saveobj` method, the struct that it returned is stored as the
                    // property `any`.
                    if let Variable::Struct { names, values } = instance.get("any") {
                        instance.fields.splice(..0, names.iter().map(String::as_str).zip(values));
                    }
                    self.budget.reserve_values(Budget::NODE_COST + 4 * instance.fields.len())?;
                    instances.push(instance);
                }
            }
            _ => return Ok(None),
        }
        Ok(Some(instances))
    }

    /// The first struct or object in a variable. If there is none, the result has no class and no fields.
    pub fn instance(&mut self, variable: &'a Variable) -> Result<Instance<'a>> {
        let first = self.instances(variable)?.into_iter().flatten().next();
        Ok(first.unwrap_or(Instance { class: String::new(), fields: Vec::new() }))
    }
}

pub(super) fn one_or_list(values: impl Iterator<Item = Result<DataNode>>) -> Result<DataNode> {
    Ok(match <[DataNode; 1]>::try_from(values.collect::<Result<Vec<_>>>()?) {
        Ok([value]) => value,
        Err(values) => DataNode::List(values),
    })
}

/// The node for an object of a class that is not read, since its samples cannot be told from its other
/// properties.
pub(super) fn unknown(class: &str) -> DataNode {
    let what =
        if class.is_empty() { "a MATLAB object".into() } else { format!("a MATLAB object of class {class}") };
    DataNode::unread(what, &[])
}
