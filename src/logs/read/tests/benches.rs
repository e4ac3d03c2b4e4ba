//! Logs as serial monitors, ROS and test benches write them.

use super::*;
use crate::logs::read::preview;
use crate::samples::Column;

fn rows(count: usize, row: impl Fn(usize) -> String) -> String {
    (0..count).map(|k| row(k) + "\n").collect()
}

fn prefixed(text: &str, prefix: impl Fn(usize) -> String) -> String {
    text.lines().enumerate().map(|(k, line)| format!("{}{line}\n", prefix(k))).collect()
}

#[track_caller]
fn assert_reads(text: &str, columns: &Columns, warnings: &[&str]) {
    let log = read_with(text, columns).unwrap_or_else(|error| panic!("{text}\n{error}"));
    assert_eq!((&log.episodes[..], &codes(&log)[..]), (&[clean()][..], warnings), "{text}");
    assert_eq!(read_with(text, &log.columns).unwrap().episodes, [clean()], "{text}");
}

fn labelled(mark: &str, gap: &str) -> String {
    let cells = |line: &str| {
        ["t", "x1", "x2", "u"]
            .iter()
            .zip(line.split(','))
            .map(|(n, v)| format!("{n}{mark}{v}"))
            .collect::<Vec<_>>()
    };
    CLEAN.lines().skip(1).map(|line| cells(line).join(gap) + "\n").collect()
}

#[test]
fn serial_output() {
    let named = Columns::default();
    for (before, after) in [("", " -> "), ("", " > "), ("[2024-03-01 ", "] ")] {
        let stamp = |k: usize| format!("{before}12:00:00.{:03}{after}", 250 * k);
        assert_reads(&prefixed(CLEAN, stamp), &named, &[]);
        assert_reads(&prefixed(&labelled(":", " "), stamp), &named, &[]);
        assert_reads(&prefixed("x1,x2,u\n1.5,-2,3\n4,5.5,6\n7,8,-9.5", stamp), &named, &[]);
    }
    for (mark, gap) in [(":", ","), ("=", " "), (": ", ", "), (" = ", "\t"), (":", " | ")] {
        assert_reads(&format!("Booting\ngain{mark}4\n{}", labelled(mark, gap)), &named, &[]);
    }
    assert_reads(&labelled(":", ",").replace('\n', " V\n"), &named, &[]);
    let spoilt = labelled(":", ",").replace("5.5", "5.5.5");
    assert_eq!(read(spoilt).unwrap_err().line, Some(2));
    assert_reads(&headed(",3"), &placed(1, [2, 3], 4), &[]);
}

#[test]
fn positions_that_suit_the_cells_as_written_keep_their_meaning() {
    assert_reads(&labelled(": ", " "), &placed(2, [4, 6], 8), &[]);
    assert_reads(&labelled(": ", " "), &placed(1, [2, 3], 4), &[]);
    let stamped = prefixed("1.5 -2 3\n4 5.5 6\n7 8 -9.5", |k| format!("12:00:00.{:03} -> ", 250 * k));
    assert_reads(&stamped, &placed(1, [3, 4], 5), &[]);
}

#[test]
fn messages_and_totals_are_left_out() {
    for line in ["paused", "battery at 11 V", "error,5", "WARN,low,battery,11.2,V,now", "Mean,2.75,1.75,4.5"]
    {
        let text = CLEAN.replace("\n0.5", &format!("\n{line}\n0.5"));
        assert_reads(&text, &Columns::default(), &["skipped_lines"]);
        assert_reads(&text.replace(',', " "), &Columns::default(), &["skipped_lines"]);
        assert_reads(&format!("{CLEAN}{line}"), &Columns::default(), &["incomplete_row"]);
    }
    let error = read(headed("t,a,b,u").replace("a,b", "x1,x2") + &headed("t,b,a,volts")).unwrap_err();
    assert!(error.message.starts_with("Line 5: this header differs"), "{error}");
}

#[test]
fn a_matlab_literal_under_names_with_spaces() {
    for (open, end, close) in [("[", ";\n", "]"), ("data = [\n", "\n", "\n];"), ("[", "; ", "];")] {
        let body = ["0 1.5 -2 3", "0.25 4 5.5 6", "0.5 7 8 -9.5"].join(end);
        let text = format!("Time   Motor 1 Pos   Motor 1 Vel\tControl Effort\n{open}{body}{close}\n");
        assert_reads(&text, &placed(1, [2, 3], 4), &[]);
        assert_eq!(read_with(&text, &placed(1, [2, 3], 4)).unwrap().input_names, ["Control Effort"]);
    }
}

#[test]
fn time_from_a_step_a_unit_or_two_columns() {
    let read_as =
        |text: &str, step, per_second| read_given(text, &Reading { step, per_second, ..Reading::default() });
    let untimed = "x1,x2,u\n1.5,-2,3\n4,5.5,6\n7,8,-9.5";
    for text in [untimed, &table("t,x1,x2,u", ["9", "9", "oops"])] {
        let log = read_as(text, Some(0.25), None).unwrap();
        assert_eq!((log.episodes, log.warnings, log.columns.time), (vec![clean()], vec![], None));
    }
    assert!(read(untimed).unwrap_err().message.contains("give `step`"));

    let counted = |name: &str| table(&format!("{name},x1,x2,u"), ["0", "250", "500"]);
    for name in ["t", "t (ticks)", "t_ms"] {
        assert_eq!(read_as(&counted(name), None, Some(1e3)).unwrap().episodes, [clean()]);
    }
    assert_eq!(read_as(&counted("t_us"), None, Some(1e3)).unwrap_err().field.as_deref(), Some("time_unit"));

    let times = ["1700000000,750000000", "1700000001,0", "1700000001,250000000"];
    for names in ["sec,nanosec", "header.stamp.secs,header.stamp.nsecs"] {
        assert_reads(&table(&format!("{names},x1,x2,u"), times), &Columns::default(), &[]);
    }
    let nanoseconds = ["1700000000000000000", "1700000000250000000", "1700000000500000000"];
    assert_reads(&table("%time,x1,x2,u", nanoseconds), &Columns::default(), &[]);
}

#[test]
fn dates_in_any_order_that_the_rows_settle() {
    for [eve, day] in [
        ["17/03/2025", "18/03/2025"],
        ["3/17/2025", "3/18/2025"],
        ["01.02.2025", "02.02.2025"],
        ["02/01/25", "02/02/25"],
        ["28-Feb-2025", "01-Mar-2025"],
        ["Dec 31 2024", "January 1 2025"],
    ] {
        let times =
            [format!("{eve} 11:59:59.75 PM"), format!("{day} 12:00:00 AM"), format!("{day} 00:00:00.25")];
        assert_reads(&table("t,x1,x2,u", times.each_ref().map(String::as_str)), &Columns::default(), &[]);
    }
    let same_day = ["01/02/2025 10:00:00", "01/02/2025 10:00:00.25", "01/02/2025 10:00:00.5"];
    assert_reads(&table("t,x1,x2,u", same_day), &Columns::default(), &[]);
    let later = table("t,x1,x2,u", ["01/02/2025 10:00", "02/02/2025 10:00", "13/02/2025 10:00"]);
    assert_eq!(read(later).unwrap().episodes[0].times, [0.0, 86_400.0, 12.0 * 86_400.0]);
}

#[test]
fn rows_that_share_a_coarse_time_are_spaced_evenly() {
    let log = |stamp: &dyn Fn(usize) -> f64, state: &dyn Fn(usize) -> f64| {
        read(format!("t,x1,u\n{}", rows(2000, |k| format!("{:.4},{},{}", stamp(k), state(k), k / 7))))
    };
    let wave = |k: usize| (k as f64 / 30.0).sin();
    let tick = |k: usize, tick: f64| (k as f64 * 0.01 / tick + 1e-9).floor() * tick;
    // The last has a stall, after which the rows arrive together.
    let stamps: [&dyn Fn(usize) -> f64; 3] = [&|k| tick(k, 0.0156), &|k| tick(k, 1.0), &|k| {
        tick(if (500..540).contains(&k) { 540 } else { k }, 0.03)
    }];
    for stamp in stamps {
        let log = log(stamp, &wave).unwrap();
        assert_eq!((codes(&log), log.episodes[0].times.len()), (vec!["repeated_times"], 2000));
        assert!((log.episodes[0].times[1000] - 10.0).abs() < 2e-3);
    }
    let paused = log(&|k| tick(k + 300 * (k / 1200), 0.05), &wave);
    let two_runs = log(&|k| tick(k, 0.02), &|k| wave(k) + (k % 2) as f64);
    for refused in [paused, two_runs] {
        assert!(refused.unwrap_err().message.contains("the values differ"));
    }
}

#[test]
fn signals_on_their_own_rows_share_the_slowest_states_clock() {
    // x1 = t every 10 ms, x2 = 2t every 4 ms, and u = k just after x1.
    let mut events: Vec<_> = (0..50).map(|k| (10_000 * k, format!("{},,", 10 * k))).collect();
    events.extend((0..130).map(|k| (4000 * k, format!(",{},", 8 * k))));
    events.extend((0..50).filter(|k| !(30..40).contains(k)).map(|k| (10_000 * k + 20, format!(",,{k}"))));
    events.sort();
    let log =
        read(format!("t_us,x1,x2,u\n{}", rows(events.len(), |i| format!("{},{}", events[i].0, events[i].1))));
    let log = log.unwrap();
    let Episode { times, channels } = &log.episodes[0];
    assert_eq!((codes(&log), times.len()), (vec!["aligned_rows"], 50));
    assert!(channels[0].iter().zip(&channels[1]).all(|(slow, fast)| (2.0 * slow - fast).abs() < 1e-9));
    assert!((0..30).chain(40..50).all(|k| channels[2][k] == k as f64));
    assert!(channels[2][32..40].iter().all(|value| value.is_nan()));
}

#[test]
fn rows_may_end_at_their_last_value() {
    let apart = each_row(|_, [t, a, b, u]| format!("{t},{a}\n{t},,{b}\n{t},,,{u}"));
    let grouped = each_row(|_, [t, a, b, u]| format!("{t},{a},{b}\n{t},,,{u}"));
    for body in [apart.replace(',', "\t"), apart.replace('\n', ",\n"), apart.clone(), grouped] {
        let separator = if body.contains(',') { "," } else { "\t" };
        let headed = |names: &str| format!("{}\n{body}", names.replace(',', separator));
        assert_runs(headed("t,x1,x2,u"), &Columns::default(), 1, &[]);
        assert_runs(headed("Rig 4\nTime,angle,rate,volts"), &named(&["angle", "rate"], "volts"), 1, &[]);
        assert_runs(&body, &placed(1, [2, 3], 4), 1, &[]);
    }
    let on_change = each_row(|k, [t, a, b, u]| match k % 4 {
        0 => format!("{t},{a},{b},{u}"),
        _ => format!("{t},{a},{b}"),
    });
    assert_runs(format!("t,x1,x2,u\n{on_change}"), &Columns::default(), 1, &["aligned_rows"]);
    assert_runs(format!("t,x1,x2,u\n{apart}10"), &Columns::default(), 1, &["incomplete_row"]);
}

#[test]
fn a_short_row_is_damage_unless_the_logger_writes_rows_so() {
    let body = |is_short: fn(usize) -> bool, whole: fn([f64; 4]) -> String| {
        each_row(|k, row| if is_short(k) { format!("{},{}", row[0], row[1]) } else { whole(row) })
    };
    let full = |[t, a, b, u]: [f64; 4]| format!("{t},{a},{b},{u}");
    for (text, cause) in [
        (body(|k| k % 5 == 4, full), "Line 6: 2 cells"),
        (body(|k| k == 4, |[t, _, b, u]| format!("{t},,{b},{u}")), "Line 6: 2 cells"),
        (body(|k| k % 2 == 1, |[t, a, b, u]| format!("{t},{a},{b},\n{t},,,{u}")), "Line 4: 2 cells"),
        (body(|k| k % 2 == 1, full).replace(',', " "), "2 cells"),
        (body(|k| k % 2 == 1, full).replace("\n5,", ",5,"), "Line 21: 6 cells"),
    ] {
        let header = if text.contains(',') { "t,x1,x2,u" } else { "t x1 x2 u" };
        let error = read(format!("{header}\n{text}")).expect_err(&text);
        assert!(error.message.contains(cause), "{text}\n{error}");
    }
}

#[test]
fn an_input_is_held_while_blank_but_a_few_blanks_are_missing() {
    let input = |k: usize| k.isqrt();
    let log = |is_blank: &dyn Fn(usize) -> bool| {
        let row =
            |k| format!("{k}e-2,{k},{}", if is_blank(k) { String::new() } else { input(k).to_string() });
        read(format!("t,x1,u\n{}", rows(200, row))).unwrap().episodes.remove(0).channels.remove(1)
    };
    let held = log(&|k| k > 0 && input(k) == input(k - 1));
    assert!(held.iter().copied().eq((0..200).map(|k| input(k) as f64)));
    assert_eq!(log(&|k| k % 10 == 5).iter().filter(|value| value.is_nan()).count(), 20);
}

#[test]
fn roles_are_proposed_and_never_assumed() {
    let signal = |kind: char, k: usize| match (kind, k as f64 / 50.0) {
        ('t', t) => t,
        ('p', t) => t.sin(),
        ('v', t) => t.cos(),
        ('w', t) => (3.0 * t).sin(),
        // It starts late, as after a rest.
        ('u', _) if k > 1500 => (k * k % 7) as f64,
        _ => 0.0,
    };
    for (names, kinds, proposal) in [
        ("t,u,y", "tup", r#"{"states": ["y"], "inputs": ["u"]}"#),
        ("t,pos,vel,volts", "tpvw", r#"{"states": ["pos", "vel"], "inputs": ["volts"]}"#),
        ("t,x,v,u", "tpvu", r#"{"states": ["x", "v"], "inputs": ["u"]}"#),
        ("time,angle,w,force", "tpvu", r#"{"states": ["angle", "w"], "inputs": ["force"]}"#),
        ("Time,T1,T2,Q1,Q2", "tpwu0", r#"{"states": ["T1"], "inputs": ["Q1"]}"#),
        ("Time,T1,T2,Q1,Q2", "tpwuv", r#"{"states": ["T1", "T2"], "inputs": ["Q1", "Q2"]}"#),
        ("t,level_1,level_2,pwm_1,pwm_2", "tpw0u", r#"{"states": ["level_2"], "inputs": ["pwm_2"]}"#),
        (
            "t,level_1,level_2,pwm_1,spare_2",
            "tpwu0",
            r#"{"states": ["level_1", "level_2"], "inputs": ["pwm_1"]}"#,
        ),
        (
            "t,theta_ref,theta,alpha,control_out,pwm",
            "twpwuu",
            r#"{"states": ["theta", "alpha", "rate(theta)", "rate(alpha)"], "inputs": ["pwm"]}"#,
        ),
        ("", "ptuv", r#"{"time": 2, "states": [1, 4], "inputs": [3]}"#),
    ] {
        let row = |k| kinds.chars().map(|kind| signal(kind, k).to_string()).collect::<Vec<_>>().join(",");
        let text = format!("{names}\n{}", rows(3000, row));
        let message = read(&text).unwrap_err().message;
        assert!(message.ends_with(&format!("Perhaps columns: {proposal}")), "{message}");

        let shown = serde_json::to_value(preview(&[text.as_bytes()], &Reading::default()).unwrap()).unwrap();
        let suggested: serde_json::Value = serde_json::from_str(proposal).unwrap();
        assert_eq!(shown["proposal"]["columns"]["states"], suggested["states"]);
    }
}

#[test]
fn a_rate_holds_its_column_as_logged() {
    let read = |heading: &str, states: [Column; 2]| {
        let [time, input] = [1, 4].map(Column::from);
        let (time, states, inputs) = (Some(time), Some(states.to_vec()), Some(vec![input]));
        let log =
            read_with(headed(heading), &Columns { time, states, inputs, ..Columns::default() }).unwrap();
        let again = read_with(headed(heading), &log.columns).unwrap();
        assert_eq!((&again.episodes, &again.rate_of), (&log.episodes, &log.rate_of));
        log
    };
    let log = read("t,Angle (rad),b,u", ["angle".into(), "rate(angle)".into()]);
    assert_eq!(log.state_names, ["Angle (rad)", "rate(Angle (rad))"]);
    assert_eq!(log.rate_of, [None, Some("Angle (rad)".into())]);
    assert_eq!(log.episodes[0].channels[1], clean().channels[0]);
    assert!(log.to_csv().starts_with("episode,t,x1,integral_of_x2,u1\n"));

    assert_eq!(read("", ["rate(2)".into(), 2.into()]).rate_of, [Some("x2".into()), None]);
    assert_eq!(read("t,a,b,u", ["a".into(), "rate(b)".into()]).episodes, [clean()]);
    let literal = read("t,a,rate(a),u", ["a".into(), "rate(a)".into()]);
    assert_eq!((literal.episodes, literal.rate_of), (vec![clean()], vec![None, None]));
}

#[test]
fn episodes_start_when_their_times_say_or_else_after_the_last() {
    assert_eq!(read(CLEAN.repeat(3)).unwrap().starts, [0.0, 0.75, 1.5]);
    let labelled = "run,t_ms,x1,u\na,500,1,2\na,600,1,2\nb,9500,1,2\nb,9600,1,2";
    assert_eq!(read(labelled).unwrap().starts, [0.0, 9.0]);
}
