//! Each form of a file must give the clean file's samples, or an error with the line and cause.

mod benches;
mod binary;
mod faults;
mod forms;
mod labs;
mod mat;
mod numpy;
mod probe;
mod properties;
mod topics;
mod unused;
mod variables;
mod workbook;

use super::{Log, Reading};
use crate::error::Result;
use crate::samples::{Columns, Episode};

const CLEAN: &str = "t,x1,x2,u\n0,1.5,-2,3\n0.25,4,5.5,6\n0.5,7,8,-9.5\n";

fn read_given(bytes: impl AsRef<[u8]>, given: &Reading) -> Result<Log> {
    super::read(&[bytes.as_ref()], given, &mut |_| {})
}

fn read_with(bytes: impl AsRef<[u8]>, columns: &Columns) -> Result<Log> {
    read_given(bytes, &Reading { columns: columns.clone(), ..Reading::default() })
}

fn read_files(files: &[impl AsRef<[u8]>], columns: &Columns) -> Result<Log> {
    let files: Vec<_> = files.iter().map(AsRef::as_ref).collect();
    super::read(&files, &Reading { columns: columns.clone(), ..Reading::default() }, &mut |_| {})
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

/// Long enough to be no parameter, and exact in binary and in half floats.
const ROWS: usize = 40;

/// The time, two states and an input of run number `run`.
fn signals(run: usize) -> [Vec<f64>; 4] {
    let signal = |value: &dyn Fn(usize) -> usize| (0..ROWS).map(|k| value(k) as f64 / 4.0).collect();
    [
        signal(&|k| k),
        signal(&|k| k * k % 17 + run),
        signal(&|k| k * k * k % 13 + run),
        signal(&|k| (k / 4 * 7 + run) % 5),
    ]
}

fn episode(run: usize) -> Episode {
    let [times, channels @ ..] = signals(run);
    Episode { times, channels: channels.to_vec() }
}

/// A line for each sample of the first run.
fn each_row(line: impl Fn(usize, [f64; 4]) -> String) -> String {
    let signals = signals(0);
    (0..ROWS).map(|k| line(k, signals.each_ref().map(|signal| signal[k])) + "\n").collect()
}

fn named(states: &[&str], input: &str) -> Columns {
    let states = Some(states.iter().map(|&name| name.into()).collect());
    Columns { states, inputs: Some(vec![input.into()]), ..Columns::default() }
}

/// The file gives the first `runs` runs, and gives them again with the roles that it reports.
#[track_caller]
fn assert_runs(file: impl AsRef<[u8]>, columns: &Columns, runs: usize, warnings: &[&str]) {
    let shown = file.as_ref()[..file.as_ref().len().min(400)].escape_ascii().to_string();
    let log = read_with(&file, columns).unwrap_or_else(|error| panic!("{shown}\n{error}"));
    assert_eq!(log.episodes, (0..runs).map(episode).collect::<Vec<_>>(), "{shown}");
    assert_eq!((&codes(&log)[..], log.lacks_signal), (warnings, false), "{shown}");
    assert_eq!(read_with(&file, &log.columns).unwrap().episodes, log.episodes, "{shown}");
}

fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut archive, bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}
