//! Text as LabVIEW, WPILib and loggers write it.

use serde_json::json;

use super::*;
use crate::error::ErrorCode;

const NAMED: Columns =
    Columns { time: None, episode: None, states: None, inputs: None, disturbances: None, probe: None };

/// `row` writes a sample, and a segment holds `length` of them.
fn lvm(x_columns: &str, names: &str, length: usize, row: impl Fn([f64; 4]) -> String) -> String {
    let segment = |t: f64| {
        format!(
            "\t\nNotes\tcart\nChannels\t3\t\t\t\nSamples\t{length}\t{length}\t{length}\t\nTime\t09:30:00.5\t09:30:00.5\t09:30:00.5\t\n\
             X0\t{t}\t{t}\t{t}\t\nDelta_X\t0.25\t0.25\t0.25\t\n***End_of_Header***\t\t\t\t\n{names}\tComment\n"
        )
    };
    let rows =
        each_row(|k, sample| if k % length == 0 { segment(sample[0]) } else { String::new() } + &row(sample));
    format!(
        "LabVIEW Measurement\t\nWriter_Version\t2\nX_Columns\t{x_columns}\nTime\t09:30:00.5\n***End_of_Header***\t\n{rows}"
    )
}

#[test]
fn labview_with_one_time_many_or_none() {
    let columns = named(&["pos", "vel"], "volts");
    for length in [ROWS, 10] {
        let names = "X_Value\tpos\tvel\tvolts";
        for text in [
            lvm("One", names, length, |[t, a, b, u]| {
                format!("{t}\t{a}\t{b}\t{u}{}", if t == 1.0 { "\tbump" } else { "" })
            }),
            lvm("No", names, length, |[_, a, b, u]| format!("\t{a}\t{b}\t{u}")),
            lvm("Multi", "X_Value\tpos\tX_Value\tvel\tX_Value\tvolts", length, |[t, a, b, u]| {
                format!("{t}\t{a}\t{t}\t{b}\t{t}\t{u}")
            }),
        ] {
            for text in [text.replace('.', ","), text.replace('\t', ","), text] {
                assert_runs(text, &columns, 1, &[]);
            }
        }
    }
    let slower = lvm("No", "X_Value\tpos\tvel\tvolts", ROWS, |[t, a, b, _]| {
        let input = signals(0)[3].get(16 * t as usize + (16.0 * t.fract()) as usize).map(f64::to_string);
        format!("\t{a}\t{b}\t{}", input.unwrap_or_default())
    });
    assert_runs(slower.replace("0.25\t\n***", "1\t\n***"), &columns, 1, &["aligned_rows"]);
}

#[test]
fn lines_with_a_prefix() {
    let prefixes: [&dyn Fn(f64) -> String; 6] = [
        &|t| format!("\x1b[0;32mI ({}) ctl: ", 1000.0 * t),
        &|t| format!("[INFO] [{:.3}] [rig]: ", 1.7e9 + t),
        &|t| format!("2025-03-17 09:30:{:02},{:03} - rig - INFO - ", t.floor(), 1000.0 * t.fract()),
        &|t| format!("[{t:12.6}] "),
        &|_| "INFO:root:".into(),
        &|_| "DATA: ".into(),
    ];
    for (i, prefix) in prefixes.into_iter().enumerate() {
        let labelled = each_row(|_, [t, a, b, u]| format!("{}t={t} x1={a} x2={b} u={u}", prefix(t)));
        let rows = each_row(|_, [t, a, b, u]| format!("{}{t},{a},{b},{u}", prefix(t)));
        assert_runs(labelled, &NAMED, 1, &[]);
        assert_runs(format!("{}t,x1,x2,u\n{rows}", prefix(0.0)), &NAMED, 1, &[]);
        if i < 4 {
            assert_runs(
                each_row(|_, [t, a, b, u]| format!("{}x1: {a}, x2: {b}, u: {u}", prefix(t))),
                &NAMED,
                1,
                &[],
            );
        }
    }
    assert_runs(
        format!("source t x1 x2 u\n{}", each_row(|_, [t, a, b, u]| format!("[rig] {t} {a} {b} {u}"))),
        &NAMED,
        1,
        &[],
    );
    for word in ["DATA ", "$LOG,"] {
        assert_runs(each_row(|_, [t, a, b, u]| format!("{word}t={t},x1={a},x2={b},u={u}")), &NAMED, 1, &[]);
    }
    assert_runs(each_row(|_, [t, a, b, u]| format!("({t}, {a}, {b}, {u})")), &placed(1, [2, 3], 4), 1, &[]);
}

#[test]
fn lines_under_another_tag_are_never_mixed_in() {
    let parts = each_row(|_, [t, a, b, u]| format!("[imu] t={t} x1={a} x2={b}\n[drive] t={t} u={u}"));
    assert_runs(parts, &NAMED, 1, &[]);
    let other = |k: usize, line: &'static str| if k % 5 == 1 { line } else { "" };
    let rows =
        each_row(|k, [t, a, b, u]| format!("motor 1: {t},{a},{b},{u}{}", other(k, "\nmotor 2: 99,9,9,9")));
    assert_runs(rows, &placed(1, [2, 3], 4), 1, &["skipped_lines"]);
    let pairs = each_row(|k, [t, a, b, u]| {
        format!("left: t={t} x1={a} x2={b} u={u}{}", other(k, "\nright: t=99 x1=9 x2=9 u=9"))
    });
    assert_runs(pairs, &NAMED, 1, &["skipped_lines"]);
}

#[test]
fn dates_with_odd_marks_and_unix_times() {
    let times: [&dyn Fn(f64, f64) -> String; 6] = [
        &|s, ms| format!("09:30:{s:02}:{ms:03}"),
        &|s, ms| format!("2025/03/17/ 09:30:{s:02}::{ms:03}"),
        &|s, ms| format!("2025-03-17-09:30:{s:02}.{ms:03}"),
        &|s, ms| format!("2025-03-17_09:30:{s:02}.{ms:03}"),
        &|s, ms| format!("174220380{s}{ms:03}"),
        &|s, ms| format!("174220380{s}{ms:03}000"),
    ];
    for time in times {
        let rows = each_row(|_, [t, a, b, u]| format!("{},{a},{b},{u}", time(t.floor(), 1000.0 * t.fract())));
        assert_runs(format!("time,x1,x2,u\n{rows}"), &NAMED, 1, &[]);
    }
    let hundredths = table("t,x1,x2,u", ["09:30:00:00", "09:30:00:25", "09:30:00:50"]);
    assert!(read(hundredths).unwrap_err().message.contains("is not a time"));
}

#[test]
fn dates_that_count_days() {
    for day in [45_733.4, 739_693.4] {
        let text = format!(
            "t,x1,x2,u\n{}",
            each_row(|_, [t, a, b, u]| format!("{},{a},{b},{u}", day + t / 86_400.0))
        );
        let log = read(&text).unwrap();
        assert!(
            (log.episodes[0].times[20] - 5.0).abs() < 1e-4 && log.warnings[0].message.contains("as days")
        );
        let told = read_given(&text, &Reading { per_second: Some(1.0), ..Reading::default() }).unwrap();
        assert!(told.episodes[0].times[20] < 1e-4);
    }
}

#[test]
fn a_key_and_a_value_on_each_row() {
    let by_time = each_row(|_, [t, a, b, u]| format!("{t},x1,{a}\n{t},x2,{b}\n{t},mode,auto\n{t},u,{u}"));
    let by_key: String = ["x1", "x2", "u"]
        .iter()
        .zip(1..)
        .map(|(key, i)| each_row(|_, row| format!("{},{key},{}", row[0], row[i])))
        .collect();
    let lists = each_row(|_, [t, a, b, u]| format!("{t},x,\"[{a}; {b}]\"\n{},u,{u}", t + 1e-5));
    for rows in [&by_time, &by_key, &lists] {
        assert_runs(format!("Timestamp,Key,Value\n{rows}"), &NAMED, 1, &[]);
    }
    assert_runs(&by_key, &NAMED, 1, &[]);
    let on_change = each_row(|k, [t, a, b, u]| {
        format!("{t},x1,{a}\n{t},x2,{b}") + &if k % 4 == 0 { format!("\n{t},u,{u}") } else { String::new() }
    });
    assert_runs(format!("t,signal,value\n{on_change}"), &NAMED, 1, &["aligned_rows"]);
    let spoilt = read(format!("t,key,value\n{}", by_time.replace("\n1,x2,", "\n1,x2,?"))).unwrap();
    assert!(
        spoilt.lacks_signal
            && spoilt.warnings[0].message.contains("\"x2\" is not a finite number on line 19")
    );
    let grouped = |k: usize| format!("{k},x1,{}\n{k},u,{k}", if k == 5 { "\"1,234\"" } else { "999" });
    let error = read(format!("t,key,value\n{}", each_row(|k, _| grouped(k)))).unwrap_err();
    assert!(error.message.contains("decimals or thousands") && error.line == Some(12), "{error}");
}

#[test]
fn a_time_column_for_each_group_of_signals() {
    let slow = |k: usize| signals(0)[3].get(4 * k).map_or(",".into(), |u| format!("{k},{u}"));
    for names in ["time,x1,x2,time,u", "t,x1,x2,t_u,u", "Time,x1,x2,Time.1,u", "t,x1,x2,timestamp,u"] {
        let text = format!("{names}\n{}", each_row(|k, [t, a, b, _]| format!("{t},{a},{b},{}", slow(k))));
        assert_runs(&text, &NAMED, 1, &["aligned_rows"]);
        assert_runs(&text, &placed(1, [2, 3], 5), 1, &["aligned_rows"]);
    }
    // Another stamp on the same rows.
    for names in ["time,x1,x2,time,u", "t,x1,x2,timestamp,u"] {
        let rows = each_row(|_, [t, a, b, u]| format!("{t},{a},{b},{},{u}", 1.7e9 + t));
        assert_runs(format!("{names}\n{rows}"), &NAMED, 1, &["unused_columns"]);
    }
}

#[test]
fn json_by_lines_rows_or_columns() {
    let [t, x1, x2, u] = signals(0);
    let objects = each_row(|_, [t, a, b, u]| json!({"t": t, "x": [a, b], "u": u, "mode": "on"}).to_string());
    let stamped = each_row(|_, [t, a, b, u]| {
        format!(
            "rig: {}",
            json!({"time": format!("2025-03-17T09:30:{t:06.3}Z"), "state": {"x1": a, "x2": b}, "u": u})
        )
    });
    let keyed = each_row(|_, [t, a, b, u]| {
        [("x1", a), ("x2", b), ("u", u)]
            .map(|(key, value)| json!({"t": t, "key": key, "value": value}).to_string())
            .join("\n")
    });
    let indexed = |values: &[f64]| {
        values.iter().enumerate().map(|(k, v)| format!("\"{k}\":{v}")).collect::<Vec<_>>().join(",")
    };
    let rows: Vec<_> = (0..ROWS).map(|k| [t[k], x1[k], x2[k], u[k]]).collect();
    for text in [
        format!("booting\n{objects}"),
        format!("```json\n// rig 2\n{:#}\n```\n", json!({"t": t, "x": [x1, x2], "u": u})),
        stamped,
        keyed,
        format!("[\n{}\n]", objects.trim().replace('\n', ",\n")),
        format!("{:#}", json!({"t": t, "x": [x1, x2], "u": u})),
        json!({"columns": ["t", "x1", "x2", "u"], "data": rows}).to_string(),
        format!(
            r#"{{"t":{{{}}},"x1":{{{}}},"x2":{{{}}},"u":{{{}}}}}"#,
            indexed(&t),
            indexed(&x1),
            indexed(&x2),
            indexed(&u)
        ),
    ] {
        assert_runs(text, &NAMED, 1, &[]);
    }
    assert_runs(format!("{objects}{{\"t\": 10, \"x"), &NAMED, 1, &["incomplete_row"]);
    assert_runs(format!("{{\"t\": 1,}}\n{objects}"), &NAMED, 1, &["skipped_lines"]);
    assert!(read(objects.replacen("\"u\":0.0", "\"u\":NaN", 1)).unwrap().episodes[0].channels[2][0].is_nan());
    let with_unit = read(objects.replace("\"mode\":\"on\"", "\"x3\":\"0.5 m\"")).unwrap();
    assert!(
        with_unit.lacks_signal
            && with_unit.warnings[0].message.contains("\"x3\" is not a number in sample 1")
    );
    // Settings in JSON above a table.
    assert_eq!(read(format!("{{\"rig\": \"cart\"}}\n{CLEAN}")).unwrap().episodes, [clean()]);
}

#[test]
fn sysid_gives_an_episode_for_each_test() {
    let test = |run: usize| {
        let [t, position, velocity, voltage] = signals(run);
        (0..ROWS).map(|k| [t[k] + 20.0, voltage[k], position[k], velocity[k]]).collect::<Vec<_>>()
    };
    let text = json!({
        "fast-backward": test(0), "fast-forward": test(1), "slow-backward": test(2), "slow-forward": test(3),
        "sysid": true, "test": "Elevator", "units": "Meters", "unitsPerRotation": 0.2
    });
    assert_runs(text.to_string(), &NAMED, 4, &[]);
    assert_eq!(read(text.to_string()).unwrap().state_names, ["position", "velocity"]);
}

#[test]
fn faulty_json_is_refused_with_its_cause() {
    for (text, code, cause) in [
        (
            "{\"t\": [0, 1,\n2".into(),
            ErrorCode::InvalidData,
            "Line 2: the file starts like JSON, but is cut short",
        ),
        ("{\"t\": [0, 1 2]}".into(), ErrorCode::InvalidData, "at character 13"),
        ("{\"t\":0,\"x\":1,}\n".repeat(5), ErrorCode::InvalidData, "Line 1: this is not valid JSON"),
        ("{\"note\": \"no numbers\"}".into(), ErrorCode::InvalidData, "no signals"),
        ("[".repeat(100_000), ErrorCode::TooLarge, "nested"),
        (
            format!("{{\"t\":0,\"x\":{}1{}}}\n", "[".repeat(99), "]".repeat(99)).repeat(3),
            ErrorCode::TooLarge,
            "nested",
        ),
        (
            (0..3000).map(|k| format!("{{\"t\":{k},\"a{k}\":1}}\n")).collect::<String>(),
            ErrorCode::TooLarge,
            "columns",
        ),
    ] {
        let error = read(text).unwrap_err();
        assert!(error.code == code && error.message.contains(cause), "{error}");
    }
}
