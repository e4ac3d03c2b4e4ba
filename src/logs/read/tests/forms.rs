use super::*;
use crate::samples::Column;

#[track_caller]
fn assert_clean(bytes: impl AsRef<[u8]>) {
    let shown = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    let log = read(&bytes).unwrap_or_else(|error| panic!("{shown}\n{error}"));
    assert_eq!(log.episodes, [clean()], "{shown}");
    assert_eq!(log.warnings, [], "{shown}");
    assert_eq!(read_with(&bytes, &log.columns).unwrap().episodes, [clean()], "{shown}");
}

#[test]
fn separators_marks_and_line_endings() {
    for separator in [",", ", ", ";", "\t", " ", "  \t ", " | "] {
        for ending in ["\n", "\r\n", "\r", "\n\n", "\r\r\n"] {
            let text = CLEAN.replace(',', separator).replace('\n', ending);
            assert_clean(&text);
            assert_clean(text.trim_end());
            if !separator.contains(',') {
                assert_clean(text.replace('.', ","));
            }
        }
    }
    assert_clean(CLEAN.replace('-', "−"));
    assert_clean(CLEAN.replace('\n', ",\n") + ",,,,\n");
}

#[test]
fn quotes() {
    let quoted = |separator: &str, mark: &str| {
        let row = |line: &str| format!("\"{}\"\n", line.replace(',', &format!("\"{separator}\"")));
        CLEAN.lines().map(row).collect::<String>().replace('.', mark)
    };
    for separator in [",", ", ", ";", " ", "\t"] {
        assert_clean(quoted(separator, "."));
        assert_clean(quoted(separator, ","));
    }
    assert_clean(headed("The \"rig\n\"A title, never closed\n\"Time\n(s)\",x1,x2,u"));
    assert_clean("t,note,x1,x2,u\n0,\"a, \"\"b\"\"\nc\",1.5,-2,3\n.25,5\" pipe,4,5.5,6\n.5,,7,8,-9.5");
}

#[test]
fn encodings() {
    let text = table("t (µs),x1,x2 (€),u", ["0", "250000", "500000"]);
    let marked = format!("\u{feff}{text}");
    let mut files = vec![text.clone().into_bytes(), marked.clone().into_bytes()];
    for text in [&text, &marked] {
        files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
    }
    files.push(text.chars().map(|c| u8::try_from(c).unwrap_or(0x80)).collect());
    for file in files {
        assert_clean(&file);
        assert_eq!(read(&file).unwrap().state_names, ["x1", "x2 (€)"]);
    }
}

#[test]
fn what_stands_above_and_among_the_samples() {
    for heading in [
        "Rig 4, Tuesday\n\nt,x1,x2,u",
        "sep=,\nRate,4\nGains,1,2\nSamples,3,3,3\nt,x1,x2,u",
        "# t, x1, x2, u",
        "Calibration\n1,0,0,0\n0,1,0,0\nt,x1,x2,u",
        "t,x1,x2,u,Comment",
        "% made by a script, v2, today, here\nt,x1,x2,u\n# a pause of 5 min",
        "t,x1,x2,u\ns,m,m/s,N",
        "t,x1,x2,u\n[s],[1],1,-",
        "t,x1,x2,u\nfloat64,float64,float64,float64",
        "Clock,Plant,Plant,Drive\nt,x1,x2,u",
    ] {
        assert_clean(headed(heading));
    }
    assert_clean(format!("```csv\n{CLEAN}```\n"));
    assert_clean(CLEAN.replace("\n0.5", "\n  \n# a remark, \"\n,,,\n0.5"));
    assert_clean("Time (ms) x1 [m] x2 u\n0 1.5 -2 3\n250 4 5.5 6\n500 7 8 -9.5");
}

#[test]
fn names_and_order() {
    for heading in [
        "Time (s),X1,X2,U",
        "time,x_1,x_2,u_1",
        "T,x[0],x[1],u[0]",
        "t/s,x(1),x(2),u(t)",
        "timestamp,state 1 [m],state 2 [m/s],input",
        "t,x₁,x₂,control",
    ] {
        assert_clean(headed(heading));
    }
    assert_clean(",u,mode,x2,t,x1\n0,3,on,-2,0,1.5\n1,6,on,5.5,.25,4\n2,-9.5,off,8,.5,7");
    let names: Vec<_> = (1..=11).rev().map(|i| format!("x{i}")).collect();
    let row = ",1".repeat(12);
    let log = read(format!("t,u,{}\n0{row}\n.1{row}", names.join(","))).unwrap();
    assert!(log.state_names.iter().eq(names.iter().rev()));
}

#[test]
fn units_epochs_and_timestamps() {
    for name in ["time_ms", "Time [ms]", "timeMs", "t (mS)", "millis", "Time in ms"] {
        assert_clean(table(&format!("{name},x1,x2,u"), ["1000", "1250", "1500"]));
    }
    assert_clean(table("t,x1,x2,u\nms,m,m,N", ["0", "250", "500"]));
    assert_clean(table("ms,m,m,N\nt,x1,x2,u", ["0", "250", "500"]));
    let nanoseconds = ["1700000000000000001", "1700000000250000001", "1700000000500000001"];
    assert_clean(table("time_ns,x1,x2,u", nanoseconds));
    for times in [
        ["-100000.25", "-100000", "-99999.75"],
        ["2024-02-29T23:59:59.75Z", "2024-03-01T01:00:00+01:00", "2024-02-29T18:30:00.25-0530"],
        ["2023-12-31 23:59:59.750", "2024-01-01 00:00:00", "2024-01-01 00:00:00.250"],
        ["9:59:59.75", "10:00:00", "10:00:00.25"],
        ["0 days 00:00:00", "0 days 00:00:00.250000", "0 days 00:00:00.500000"],
    ] {
        assert_clean(table("t,x1,x2,u", times));
    }
    let minutes = ["2024-03-01T10:59", "2024-03-01T11:00", "2024-03-01T11:02"];
    assert_eq!(read(table("t,x1,x2,u", minutes)).unwrap().episodes[0].times, [0.0, 60.0, 180.0]);
    let unix = ["1700000000.000001", "1700000000.000002", "1700000000.000003"];
    let log = read(table("t,x1,x2,u", unix)).unwrap();
    assert!((log.episodes[0].times[1] - 1e-6).abs() < 1e-18);
}

#[test]
fn columns_by_name_or_position() {
    let columns = |[time, first, second, input]: [Column; 4]| Columns {
        time: Some(time),
        states: Some(vec![first, second]),
        inputs: Some(vec![input]),
        ..Columns::default()
    };
    let named = columns(["clock", "ANGLE", "rate", "volts"].map(Column::from));
    let text = table("clock,angle,rate (rad/s),volts\nms,rad,rad/s,V", ["0", "250", "500"]);
    assert_eq!(read_with(text, &named).unwrap().episodes, [clean()]);
    let placed = columns([1, 2, 3, 4].map(Column::from));
    for heading in ["", "A title", "a,b,c,d", "0,1,2,3"] {
        let log = read_with(table(heading, ["0.0", "0.25", "0.5"]), &placed).unwrap();
        assert_eq!((log.episodes, log.warnings), (vec![clean()], vec![]), "{heading}");
    }
}

#[test]
fn episodes_by_label_restart_or_file() {
    let twice = [clean(), clean()];
    let rows: Vec<_> = CLEAN.lines().skip(1).collect();
    let labelled = |labels: [&str; 6], order: [usize; 6]| {
        let lines = labels.iter().zip(order).map(|(label, i)| format!("{label},{}\n", rows[i]));
        format!("trial,t,x1,x2,u\n{}", lines.collect::<String>())
    };
    for text in [
        CLEAN.repeat(2),
        format!("{CLEAN}{}", table("", ["-1", "-0.75", "-0.5"])),
        labelled(["1", "1.0", "1", "2", "2", "2"], [0, 1, 2, 0, 1, 2]),
        labelled(["a", "b", "a", "b", "a", "b"], [0, 0, 1, 1, 2, 2]),
        labelled(["a", "", "", "b", "", ""], [0, 1, 2, 0, 1, 2]),
    ] {
        assert_eq!(read(&text).unwrap().episodes, twice, "{text}");
    }
    let other = "U;X2;X1;time_ms\n3;-2;1,5;0\n6;5,5;4;250\n-9,5;8;7;500";
    let mut shares = Vec::new();
    let files = [CLEAN.as_bytes(), other.as_bytes()];
    let log = crate::logs::read::read(&files, &Reading::default(), &mut |share| shares.push(share)).unwrap();
    assert_eq!((log.episodes, log.rows, shares.pop()), (twice.to_vec(), 6, Some(1.0)));
}

#[test]
fn a_missing_cell_is_nan() {
    for cell in ["", "NaN", "n/a", "-", "#DIV/0!", "#NAME?", "#ERROR!"] {
        let log = read(CLEAN.replace("5.5", cell)).unwrap();
        assert!(log.episodes[0].channels[1][1].is_nan(), "{cell}");
        let log = read(CLEAN.replace("0.25", cell)).unwrap();
        assert_eq!(log.episodes[0].times, clean().times);
        assert!(log.episodes[0].channels.iter().all(|channel| channel[1].is_nan()));
        assert_eq!(codes(&log), ["missing_time"]);
    }
}

#[test]
fn what_is_left_out_or_assumed_gets_a_warning() {
    let late: String = (0..1100).map(|i| format!("{i}e-2,1,2,{}\n", ["", "5"][i / 1099])).collect();
    for (text, code) in [
        (headed("t,x1,speed,u"), "unused_columns"),
        (format!("t,x1,u,late\n{late}"), "unused_columns"),
        (format!("{CLEAN}0.75,1"), "incomplete_row"),
        (format!("{CLEAN}End of log\nBye"), "incomplete_row"),
        (format!("{CLEAN}0.5,7,8,-9.5"), "repeated_rows"),
        (format!("{CLEAN}0.4,7,8,9"), "time_goes_back"),
        (table("t,x1,x2,u", ["0", "10", "20"]), "time_unit"),
        (table("t,x1,x2,u", ["45000.000001", "45000.000002", "45000.000003"]), "time_unit"),
    ] {
        assert_eq!(codes(&read(&text).unwrap()), [code], "{text}");
    }
}
