//! MAT-files of every version, and MATLAB's objects. `fuzz/seeds/make_mat.py` writes the files again.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::error::ErrorCode;
use crate::logs::read::binary::mat;
use crate::logs::read::budget::Budget;
use crate::logs::read::node::DataNode;

const ONCE: [&str; 11] = [
    "variables_v73",
    "timeseries_v5",
    "timeseries_v73",
    "table_v5",
    "table_v73",
    "iddata_classdef",
    "durations",
    "datetimes",
    "rate",
    "step",
    "dataset",
];
const TWICE: [&str; 3] = ["runs_v73", "iddata_v5", "iddata_v73"];

fn file(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/fuzz/seeds/log/{name}.mat", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// A matrix of version 4, in doubles. `kind` is 0 for numbers, 1 for text and 2 for a sparse matrix.
fn version_4(big_endian: bool, name: &str, [kind, rows, imaginary]: [u32; 3], values: &[f64]) -> Vec<u8> {
    let columns = values.len() as u32 / rows / (1 + imaginary);
    let head = [kind + 1000 * u32::from(big_endian), rows, columns, imaginary, name.len() as u32 + 1];
    let head = head.map(if big_endian { u32::to_be_bytes } else { u32::to_le_bytes });
    let values =
        values.iter().copied().flat_map(if big_endian { f64::to_be_bytes } else { f64::to_le_bytes });
    head.concat().into_iter().chain(name.bytes()).chain([0]).chain(values).collect()
}

fn clean_version_4(big_endian: bool) -> Vec<u8> {
    let Episode { times, channels } = clean();
    [
        version_4(big_endian, "note", [1, 1, 0], &[114.0, 105.0, 103.0]),
        version_4(big_endian, "t", [0, 1, 0], &times),
        version_4(big_endian, "x", [0, 3, 0], &channels[..2].concat()),
        version_4(big_endian, "u", [0, 3, 0], &channels[2]),
    ]
    .concat()
}

/// What each variable is that cannot be handed over.
fn unread(file: &[u8]) -> Vec<String> {
    let Ok(DataNode::Record(variables)) = mat::read(file, &mut Budget::after_files(0)) else {
        panic!("the file is not read");
    };
    let describe = |(name, value)| match value {
        DataNode::Unread { what, shape } => Some(format!("{name} {what} {shape:?}")),
        _ => None,
    };
    variables.into_iter().filter_map(describe).collect()
}

#[test]
fn each_version_and_class_gives_the_clean_samples() {
    for (name, runs) in ONCE.map(|name| (name, 1)).into_iter().chain(TWICE.map(|name| (name, 2))) {
        let log = read(file(name)).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(log.episodes, vec![clean(); runs], "{name}");
        assert!(codes(&log).iter().all(|&code| code == "unused_parameters") && !log.lacks_signal, "{name}");
    }
    for big_endian in [false, true] {
        assert_eq!(read(clean_version_4(big_endian)).unwrap().episodes, [clean()]);
    }
}

#[test]
fn the_to_file_block_writes_a_column_for_each_sample() {
    let Episode { times, channels } = clean();
    let sample = |i: usize| [times[i % 3], channels[0][i % 3], channels[1][i % 3], channels[2][i % 3]];
    let file = version_4(false, "ans", [0, 4, 0], &(0..6).flat_map(sample).collect::<Vec<_>>());
    assert_eq!(read_with(file, &placed(1, [2, 3], 4)).unwrap().episodes, [clean(), clean()]);
}

#[test]
fn the_signals_of_an_iddata_keep_their_names_and_their_roles() {
    let log = read(file("iddata_v5")).unwrap();
    assert_eq!(log.state_names, ["angle", "rate"]);
    assert_eq!(log.input_names, ["volts"]);
    let columns = Columns { states: Some(vec!["rate".into()]), ..Columns::default() };
    assert_eq!(read_with(file("iddata_v5"), &columns).unwrap().episodes[0].channels, clean().channels[1..]);
}

#[test]
fn numbers_that_cannot_be_handed_over_are_named() {
    let [complex, sparse, object] =
        ["x3 complex [3, 1]", "x4 sparse [3, 1]", "x5 a MATLAB object of class control.ss []"];
    assert_eq!(unread(&file("unread_v5")), [complex, object]);
    assert_eq!(unread(&file("unread_v73")), [complex, sparse, object]);
    let old = [
        version_4(true, "x3", [0, 3, 1], &[1.0; 6]),
        version_4(true, "x4", [2, 2, 0], &[2.0, 3.0, 1.0, 1.0, 0.5, 0.0]),
    ];
    assert_eq!(unread(&old.concat()), [complex, sparse]);
}

#[test]
fn objects_in_a_layout_of_the_future_are_named() {
    let mut file = file("table_v5");
    let names = file.windows(5).position(|bytes| bytes == b"data\0").unwrap();
    file[names - 40] = 9;
    assert_eq!(unread(&file), ["log a MATLAB object of class table []"]);
}

#[test]
fn a_file_that_would_take_all_time_or_memory_is_refused() {
    for (name, code, cause) in [
        ("cycle_v5", ErrorCode::TooLarge, "nested"),
        ("cycle_v73", ErrorCode::TooLarge, "nested"),
        ("shared_objects", ErrorCode::TooLarge, "numbers"),
        ("vast_v73", ErrorCode::InvalidData, "damaged"),
        ("shared_branches", ErrorCode::InvalidData, "damaged"),
    ] {
        let error = read(file(name)).unwrap_err();
        assert!(error.code == code && error.message.contains(cause), "{name}: {error}");
    }
}

#[test]
fn a_chunk_that_claims_more_than_the_file_holds_is_damaged() {
    let mut file = file("variables_v73");
    let tree = file.windows(5).position(|bytes| bytes == b"TREE\x01").unwrap();
    file[tree + 24..][..4].fill(0xff);
    assert!(read(file).unwrap_err().message.contains("damaged"));
}

#[test]
fn a_cut_file_is_called_damaged() {
    for whole in ONCE.into_iter().chain(TWICE).map(file).chain([clean_version_4(false)]) {
        for end in [whole.len() - 9, whole.len() * 2 / 3 + 1] {
            let message = read(&whole[..end]).unwrap_err().message;
            assert!(message.contains("damaged or cut short"), "{end} of {}: {message}", whole.len());
        }
    }
}

#[test]
fn a_spoilt_file_never_panics() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for whole in ONCE.into_iter().chain(TWICE).map(file).chain([clean_version_4(true)]) {
        // HDF5 is mostly padding.
        let places: Vec<_> = (4..whole.len()).filter(|&i| whole[i - 4..=i] != [0; 5]).collect();
        let mut refused = 0;
        for _ in 0..30 {
            let mut spoilt = whole.clone();
            for _ in 0..3 {
                let byte = [0, 1, 255, random.random()][random.random_range(0..4)];
                spoilt[places[random.random_range(0..places.len())]] = byte;
            }
            refused += usize::from(read(spoilt).is_err());
        }
        assert!(refused > 0);
    }
}
