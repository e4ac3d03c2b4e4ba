//! Any bytes give an error, or sound samples that read the same when written again.

#![no_main]
#![allow(dead_code, unused_imports)]

#[path = "../../src/numerics"]
mod numerics {
    pub(crate) mod decimal;
}
#[path = "../../src/error.rs"]
mod error;
#[path = "../../src/logs"]
mod logs {
    pub(crate) mod read;
}
#[path = "../../src/samples"]
mod samples {
    mod columns;
    mod episode;
    mod writer;

    pub(crate) use columns::*;
    pub(crate) use episode::*;
    pub(crate) use writer::*;
}

use logs::read::{self, Log, Reading};
use samples::Columns;

fn read(files: &[&[u8]], columns: &Columns) -> error::Result<Log> {
    let given = Reading { columns: columns.clone(), ..Reading::default() };
    read::read(files, &given, &mut |share| assert!((0.0..=1.0).contains(&share)))
}

/// Text, so that NaN equals NaN.
fn samples(log: &Log) -> String {
    format!("{:?}", log.episodes)
}

fn check(files: &[&[u8]], columns: &Columns) {
    let Ok(log) = read(files, columns) else {
        return;
    };
    assert_eq!(log.starts.len(), log.episodes.len());
    let (n, m) = (log.state_names.len(), log.input_names.len());
    for episode in &log.episodes {
        assert!(episode.times[0] == 0.0);
        assert!(episode.times.is_sorted_by(|a, b| a < b && b.is_finite()));
        assert_eq!(episode.channels.len(), n + m + log.disturbances + log.probes);
        assert!(episode.channels.iter().all(|c| c.len() == episode.times.len()));
        assert!(!episode.channels.iter().flatten().any(|v| v.is_infinite()));
    }
    assert_eq!(samples(&read(files, &log.columns).unwrap()), samples(&log));
    let again = read(&[log.to_csv().as_bytes()], &Columns::default()).unwrap();
    // Blanks that stood among other rows may now look like a slower signal.
    if again.warnings.iter().any(|warning| warning.code == "aligned_rows") {
        return;
    }
    assert_eq!(again.episodes.len(), log.episodes.len());
    for (a, b) in again.episodes.iter().zip(&log.episodes) {
        assert_eq!(format!("{:?}", a.channels), format!("{:?}", b.channels));
    }
}

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let by_position = Columns {
        time: Some(1.into()),
        states: Some(vec![2.into()]),
        inputs: Some(vec![3.into()]),
        ..Columns::default()
    };
    // A form feed parts the files of a text log.
    let files: Vec<_> =
        if file.is_ascii() { file.splitn(3, |&byte| byte == 0x0c).collect() } else { vec![file] };
    check(&files, &Columns::default());
    check(&files, &by_position);
    let _ = read::preview(&files, &Reading::default());
});
