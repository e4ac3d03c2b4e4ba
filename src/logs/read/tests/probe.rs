//! The column that holds the probe.

use super::*;
use crate::logs::read::preview;

const PROBED: &str = "t,Probe_2,x1,u1,u2,e,probe1 (V)\n0,1,2,3,4,5,6\n0.5,7,8,9,10,11,12\n";

fn first_row(log: &Log) -> Vec<f64> {
    log.episodes[0].channels.iter().map(|channel| channel[0]).collect()
}

fn probe(columns: &[&str]) -> Columns {
    Columns { probe: Some(columns.iter().map(|&name| name.into()).collect()), ..Columns::default() }
}

#[test]
fn the_probe_is_found_by_name_and_comes_last() {
    let log = read(PROBED).unwrap();
    assert_eq!((log.disturbances, log.probes, codes(&log)), (1, 2, vec![]));
    assert_eq!(first_row(&log), [2.0, 3.0, 4.0, 5.0, 6.0, 1.0]);
    for again in [read_with(PROBED, &log.columns).unwrap(), read(log.to_csv()).unwrap()] {
        assert_eq!((again.probes, &again.episodes), (2, &log.episodes));
    }
}

#[test]
fn the_probe_may_be_given_or_declined() {
    let given = read_with(PROBED, &probe(&["e", "probe2"])).unwrap();
    assert_eq!((given.disturbances, first_row(&given)), (0, vec![2.0, 3.0, 4.0, 5.0, 1.0]));
    let declined = read_with(PROBED, &probe(&[])).unwrap();
    assert_eq!((declined.probes, read_with(PROBED, &declined.columns).unwrap().probes), (0, 0));
    assert_eq!(read(CLEAN).unwrap().columns.probe, None);

    let error = read_with(PROBED, &probe(&["e"])).unwrap_err();
    assert!(error.message.contains("It lists 1, and the log has 2"), "{error}");
    assert_eq!(error.field.as_deref(), Some("columns"));
}

#[test]
fn a_name_that_cannot_be_the_probe_is_passed_over() {
    for file in [
        "t,x1,u,probe1,probe2\n0,1,2,3,4\n0.5,5,6,7,8\n",
        "t,x1,u,probe3\n0,1,2,3\n0.5,5,6,7\n",
        "t,x1,u,probe\n0,1,2,steps\n0.5,5,6,steps\n",
    ] {
        let log = read(file).unwrap();
        assert_eq!((log.probes, first_row(&log)), (0, vec![1.0, 2.0]), "{file}");
    }
    let files = [b"t,x1,u\n0,1,2\n0.5,5,6\n".as_slice(), b"t,x1,u,probe\n0,1,2,3\n0.5,5,6,7\n"];
    let log = crate::logs::read::read(&files, &Reading::default(), &mut |_| {}).unwrap();
    assert_eq!(log.episodes[0], log.episodes[1]);
}

#[test]
fn the_probe_is_never_proposed_as_a_state_or_an_input() {
    let row = |k: u32| {
        let t = f64::from(k) / 10.0;
        format!("{t},{},{},{}\n", (t / 3.0).sin(), t.cos(), k % 2)
    };
    let file = format!("t,level,valve,probe\n{}", (0..50).map(row).collect::<String>());
    let preview = serde_json::to_value(preview(&[file.as_bytes()], &Reading::default()).unwrap()).unwrap();
    let roles = ["states", "inputs", "probe"].map(|role| preview["proposal"]["columns"][role].to_string());
    assert_eq!(roles, [r#"["level"]"#, r#"["valve"]"#, r#"["probe"]"#]);
}

#[test]
fn a_probe_that_is_blank_until_it_changes_is_held_and_moves_no_other_sample() {
    let row = |k: u32| {
        let input = if k == 7 { String::new() } else { k.to_string() };
        let probe = if k.is_multiple_of(10) { (k / 10).to_string() } else { String::new() };
        format!("{},{},{input},{probe}\n", f64::from(k) / 10.0, k * k)
    };
    let file = format!("t,x1,u,probe\n{}", (0..40).map(row).collect::<String>());
    let (mut with, without) = (read(&file).unwrap(), read_with(&file, &probe(&[])).unwrap());
    let levels: Vec<_> = (0..40).map(|k| f64::from(k / 10)).collect();
    assert_eq!(with.episodes[0].channels.pop(), Some(levels));
    assert_eq!(format!("{:?}", with.episodes), format!("{:?}", without.episodes));
}
