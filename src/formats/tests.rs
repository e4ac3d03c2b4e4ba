//! Each form of a file must give the clean file's samples, or an error with the line and cause.

mod benches;
mod binary;
mod faults;
mod forms;
mod probe;
mod properties;
mod topics;

use super::{Columns, Episode, Log, Reading};
use crate::error::Result;

const CLEAN: &str = "t,x1,x2,u\n0,1.5,-2,3\n0.25,4,5.5,6\n0.5,7,8,-9.5\n";

fn read_given(bytes: impl AsRef<[u8]>, given: &Reading) -> Result<Log> {
    super::read(&[bytes.as_ref()], given, &mut |_| {})
}

fn read_with(bytes: impl AsRef<[u8]>, columns: &Columns) -> Result<Log> {
    read_given(bytes, &Reading { columns: columns.clone(), ..Reading::default() })
}

fn placed(time: usize, states: [usize; 2], input: usize) -> Columns {
    let (states, inputs) = (Some(states.map(Into::into).to_vec()), Some(vec![input.into()]));
    Columns { time: Some(time.into()), states, inputs, ..Columns::default() }
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Log> {
    read_with(bytes, &Columns::default())
}

fn clean() -> Episode {
    Episode {
        times: vec![0.0, 0.25, 0.5],
        channels: vec![vec![1.5, 4.0, 7.0], vec![-2.0, 5.5, 8.0], vec![3.0, 6.0, -9.5]],
    }
}

/// The clean values under another heading and with other times.
fn table(heading: &str, [a, b, c]: [&str; 3]) -> String {
    format!("{heading}\n{a},1.5,-2,3\n{b},4,5.5,6\n{c},7,8,-9.5\n")
}

fn headed(heading: &str) -> String {
    table(heading, ["0", "0.25", "0.5"])
}

fn codes(log: &Log) -> Vec<&str> {
    log.warnings.iter().map(|warning| warning.code).collect()
}
