//! A file for each topic.

use super::*;
use crate::logs::read::preview;

/// Unix nanoseconds, as `rostopic echo -p` writes them.
const EPOCH: u64 = 1_700_000_000_123_456_789;

fn topic(header: &str, rows: u64, row: impl Fn(u64) -> String) -> String {
    [header.to_owned()].into_iter().chain((0..rows).map(row)).collect::<Vec<_>>().join("\n")
}

#[test]
fn topics_are_joined_by_their_times() {
    // A state every 20 ms, a ramp every 5 ms from 1 ms earlier, and a command that changes in mid-step.
    let joints = topic("%time,field.header.seq,field.header.stamp,field.name0,field.position0", 30, |k| {
        format!("{0},{k},{0},arm,{1}", EPOCH + k * 20_000_000, k * k)
    });
    let ramp = topic("%time,field.data", 130, |k| {
        format!("{},{}", EPOCH + k * 5_000_000 - 1_000_000, 5.0 * k as f64 - 1.0)
    });
    let command = topic("%time,field.data", 32, |k| format!("{},{k}", EPOCH + k * 20_000_000 - 5_000_000));
    let files = [&*ramp, &command, &joints];
    let log =
        read_files(&files, &named(&["field.position0", "file1.field.data"], "file2.field.data")).unwrap();
    assert_eq!((codes(&log), log.episodes.len()), (vec!["aligned_rows"], 1));
    let Episode { times, channels } = &log.episodes[0];
    assert_eq!(times.len(), 30);
    for k in 0..30 {
        let (at, found) = (k as f64, [times[k], channels[0][k], channels[1][k], channels[2][k]]);
        let expected = [0.02 * at, at * at, 20.0 * at, at + 0.25];
        assert!((0..4).all(|i| (found[i] - expected[i]).abs() < 1e-6), "{k}: {found:?}");
    }
    assert_eq!(read_files(&files, &log.columns).unwrap().episodes, log.episodes);

    let shown =
        serde_json::to_value(preview(&files.map(str::as_bytes), &Reading::default()).unwrap()).unwrap();
    let names: Vec<_> = shown["columns"].as_array().unwrap().iter().map(|column| &column["name"]).collect();
    assert_eq!(names, ["time", "file1.field.data", "file2.field.data", "field.position0"]);
}

#[test]
fn topics_with_the_same_stamps_give_the_clean_samples_in_any_unit() {
    let states = "t,x1,x2\n0.1,1.5,-2\n0.35,4,5.5\n0.6,7,8";
    for inputs in [
        "t,u\n0.1,3\n0.35,6\n0.6,-9.5",
        "time_ms;u\n100;3\n350;6\n600;-9,5",
        "sec,nanosec,u\n0,100000000,3\n0,350000000,6\n0,600000000,-9.5",
    ] {
        for files in [[states, inputs], [inputs, states]] {
            let log = read_files(&files, &Columns::default()).unwrap();
            assert_eq!((&log.episodes[..], codes(&log)), (&[clean()][..], vec![]), "{files:?}");
            assert_eq!(read_files(&files, &log.columns).unwrap().episodes, [clean()]);
        }
    }
}

#[test]
fn topics_that_cannot_be_joined_are_refused() {
    let states = "t,x1,x2\n0,1.5,-2\n0.25,4,5.5\n0.5,7,8";
    for (others, cause) in [
        (
            &["t,u\n100,3\n100.25,6"][..],
            "Files 1 and 2 hold different signals, and their times do not overlap",
        ),
        (&["time,u\n00:00:00.0,3\n00:00:00.5,6"], "do not overlap"),
        (&["t,u\n0,3\n0.2,6\n0.4,6\n0,1\n0.2,2\n0.4,3"], "File 2: Its time goes back"),
        (&["t,u\n0,3\n0.25,6\n0.5,six\n0.75,1"], "File 2: Line 4"),
        (&["t,u\n0,3\n0.25,6", "a,b\n1,2\n3,4"], "File 3: The files hold different signals"),
    ] {
        let error = read_files(&[&[states], others].concat(), &Columns::default()).unwrap_err();
        assert!(error.message.contains(cause), "{}", error.message);
    }
}

#[test]
fn files_that_spell_the_same_signals_differently_are_episodes() {
    let log = read_files(&[CLEAN, &headed("Time,state_1,x[2],input (V)")], &Columns::default()).unwrap();
    assert_eq!(log.episodes, [clean(), clean()]);
}

#[test]
fn a_signal_beside_an_unnamed_column_is_not_alone() {
    let file = "t,angle,\n0,1.5,3\n0.25,4,6\n0.5,7,-9.5";
    let columns = Columns { inputs: Some(vec![3.into()]), ..named(&["angle"], "") };
    assert_eq!(read_files(&[file, file], &columns).unwrap().episodes.len(), 2);
}
