//! Says in a message where its cause lies: in which file, in which table of that file, or on which line.

use crate::error::{Error, Result, Warning};

/// An error whose message is "Line 7: " and then `cause`.
pub(super) fn line_error(line: usize, cause: &str) -> Error {
    Error::data(format!("Line {line}: {cause}")).at_line(line)
}

/// The error for a file that breaks its format. `what` names the format, as in "a MAT-file".
pub(super) fn damaged(what: &str) -> Error {
    Error::data(format!("The file starts like {what}, but is damaged or cut short. Save or copy it again."))
}

/// Starts the error or each warning with "File 2: ", unless `count` is 1. `index` counts from 0.
pub(super) fn in_file(outcome: Result<Vec<Warning>>, index: usize, count: usize) -> Result<Vec<Warning>> {
    match outcome {
        _ if count == 1 => outcome,
        Ok(warnings) => Ok(prefixed(warnings, &format!("File {}: ", index + 1))),
        Err(error) => Err(error.in_file(index + 1)),
    }
}

/// As [`in_file`], with "Table 2: ", for one of a file's sheets or runs.
pub(super) fn in_table(outcome: Result<Vec<Warning>>, index: usize, count: usize) -> Result<Vec<Warning>> {
    let prefix = format!("Table {}: ", index + 1);
    match outcome {
        _ if count == 1 => outcome,
        Ok(warnings) => Ok(prefixed(warnings, &prefix)),
        Err(error) => Err(error.map_detail(|detail| prefix + detail)),
    }
}

fn prefixed(mut warnings: Vec<Warning>, prefix: &str) -> Vec<Warning> {
    warnings.iter_mut().for_each(|warning| warning.message.insert_str(0, prefix));
    warnings
}
