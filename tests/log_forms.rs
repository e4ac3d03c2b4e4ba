//! A log gives the same gain in every form that real tools write it in.

#![cfg(not(target_arch = "wasm32"))]

use std::sync::LazyLock;

use offline_lqr::{
    Column, Columns, Config, ErrorCode, LogOptions, LogResult, learn_from_data, learn_from_files, simulate,
};

/// A header, then two episodes of `episode,t,x1,x2,x3,u1` with 10 ms between samples.
fn table() -> Vec<Vec<String>> {
    let config = Config::new().episodes(2).windows(60).steps(10).fresh_probe(true);
    let cells = |line: &str| line.split(',').take(6).map(str::to_owned).collect();
    simulate(&config.seed(1)).unwrap().lines().map(cells).collect()
}

fn text(rows: &[Vec<String>]) -> String {
    rows.iter().map(|row| row.join(",") + "\n").collect()
}

/// The table under `heading`, with `change` applied to each sample's index and cells.
fn rewritten(heading: &str, change: impl Fn(usize, &mut Vec<String>)) -> String {
    let mut rows = table().split_off(1);
    rows.iter_mut().enumerate().for_each(|(i, row)| change(i, row));
    format!("{heading}\n{}", text(&rows))
}

fn headed(heading: &str) -> String {
    rewritten(heading, |_, _| {})
}

/// The table with its times written from whole milliseconds.
fn timed(heading: &str, write: impl Fn(u64) -> String) -> String {
    rewritten(heading, |_, row| row[1] = write((row[1].parse::<f64>().unwrap() * 1e3).round() as u64))
}

fn options() -> LogOptions {
    LogOptions::new().q(30.0).resamples(0).seed(1)
}

fn distance_from_clean(result: &LogResult) -> f64 {
    static CLEAN: LazyLock<LogResult> =
        LazyLock::new(|| learn_from_data(text(&table()), &options()).unwrap());
    let [gain, clean] = [result, &CLEAN].map(|result| result.learned.k.clone().unwrap().concat());
    gain.iter().zip(&clean).map(|(a, b)| (a / b - 1.0).abs()).fold(0.0, f64::max)
}

#[track_caller]
fn assert_clean(form: &str, result: Result<LogResult, offline_lqr::Error>) {
    let result = result.unwrap_or_else(|error| panic!("{form}: {error}"));
    assert_eq!((result.data.rows, result.data.episodes), (1202, 2), "{form}");
    assert!(distance_from_clean(&result) < 1e-9, "{form}");
}

#[test]
fn every_dialect_gives_the_clean_gain() {
    let clean = text(&table());
    let quote = |_, row: &mut Vec<String>| row.iter_mut().for_each(|cell| *cell = format!("\"{cell}\""));
    let usual = "run,t,x1,x2,x3,u";
    for (form, log) in [
        ("semicolons", clean.replace(',', ";")),
        ("tabs", clean.replace(',', "\t")),
        ("spaces", clean.replace(',', "   ")),
        ("decimal commas", clean.replace(',', ";").replace('.', ",")),
        ("quotes", rewritten(usual, quote)),
        ("CRLF", clean.replace('\n', "\r\n")),
        ("CR", clean.replace('\n', "\r")),
        ("empty rows", clean.replace('\n', "\n\n,,,,,\n")),
        ("title", format!("Rig 4, 100 Hz\n# gains: 1, 2\n\n{clean}")),
        ("units", headed("trial,t,x1,x2,x3,u\n-,s,m,m/s,A,V")),
        ("capitals", headed("Run,Time (s),X1,X2,X3,U")),
        ("underscores", headed("episode,time,x_1,x_2,x_3,u_1")),
        ("brackets", headed("episode,t,x[0],x[1],x[2],u[0]")),
        ("index", rewritten(&format!(",{usual}"), |i, row| row.insert(0, i.to_string()))),
        ("text", rewritten(&format!("{usual},note"), |_, row| row.push("\"ok, 5 V\"".into()))),
        ("order", rewritten("u,x3,x2,x1,t,run", |_, row| row.reverse())),
        ("restart", rewritten("t,x1,x2,x3,u", |_, row| drop(row.remove(0)))),
        ("milliseconds", timed("run,time_ms,x1,x2,x3,u", |ms| (ms + 86_400_000).to_string())),
        ("Unix time", timed(usual, |ms| format!("{}.{:03}", 1_700_000_000 + ms / 1000, ms % 1000))),
        (
            "timestamps whose offset changes",
            timed(usual, |ms| {
                let (hour, second) = (1 + ms / 3000, ms / 1000);
                format!("2024-03-31T0{hour}:30:0{second}.{:03}+0{hour}:00", ms % 1000)
            }),
        ),
    ] {
        assert_clean(form, learn_from_data(log, &options()));
    }
}

#[test]
fn every_encoding_gives_the_clean_gain() {
    let log = timed("run,t (µs),x1 (°C),x2,x3,u", |ms| (ms * 1000).to_string());
    let marked = format!("\u{feff}{log}");
    for (form, bytes) in [
        ("UTF-8", log.clone().into_bytes()),
        ("UTF-8 with a mark", marked.clone().into_bytes()),
        ("UTF-16LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("Windows-1252", log.chars().map(|c| c as u8).collect()),
    ] {
        assert_clean(form, learn_from_data(bytes, &options()));
    }
}

#[test]
fn a_file_for_each_episode_gives_the_clean_gain() {
    let rows = table();
    let files = [1..602, 602..1203].map(|range| text(&rows[..1]) + &text(&rows[range]));
    assert_clean("two files", learn_from_files(&files, &options()));
}

#[test]
fn other_names_or_none_are_refused_until_they_are_mapped() {
    let names = ["take", "clock", "angle", "rate", "current", "volts"];
    for (heading, ids) in
        [(names.join(","), names.map(Column::from)), (String::new(), [1, 2, 3, 4, 5, 6].map(Column::from))]
    {
        let log = headed(&heading);
        let error = learn_from_data(&log, &options()).unwrap_err();
        assert_eq!((error.code, error.field.as_deref()), (ErrorCode::InvalidData, Some("columns")));

        let mut columns = Columns::default();
        (columns.episode, columns.time) = (Some(ids[0].clone()), Some(ids[1].clone()));
        (columns.states, columns.inputs) = (Some(ids[2..5].to_vec()), Some(ids[5..].to_vec()));
        assert_clean(&heading, learn_from_data(&log, &options().columns(columns)));
    }
}

#[test]
fn a_missing_cell_in_any_column_drops_its_window_with_a_warning() {
    for column in 0..6 {
        for cell in ["", "NaN"] {
            let log = rewritten("run,t,x1,x2,x3,u", |i, row| {
                if i == 305 {
                    row[column] = cell.into();
                }
            });
            let result = learn_from_data(log, &options().window(0.1)).unwrap();
            assert_eq!((result.data.windows, result.data.dropped_windows), (119, 1), "{column}");
            let mut messages = result.learned.warnings.iter().map(|warning| &warning.message);
            assert!(messages.any(|message| message.starts_with("1 of 120 windows")));
        }
    }
}

#[test]
fn a_fault_deep_in_the_file_is_an_error_with_its_line() {
    for (cell, cause) in [("1.2.3", "not a number"), ("1,5", "7 cells"), ("inf", "not finite")] {
        let log = rewritten("A title\nrun,t,x1,x2,x3,u", |i, row| {
            if i == 1100 {
                row[3] = cell.into();
            }
        });
        let error = learn_from_data(log, &options()).unwrap_err();
        assert_eq!((error.code, error.line), (ErrorCode::InvalidData, Some(1103)));
        assert!(error.message.contains(cause), "{error}");
    }
}
