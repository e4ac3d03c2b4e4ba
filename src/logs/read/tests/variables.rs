//! The ways in which MATLAB's users arrange their signals, in MAT-files of version 5 that are written here.

use super::*;

/// An array's class, shape and content, without its name.
#[derive(Clone)]
struct EncodedArray(u32, Vec<usize>, Vec<u8>);

fn element(kind: u32, bytes: &[u8]) -> Vec<u8> {
    let padding = vec![0; bytes.len().wrapping_neg() % 8];
    [&kind.to_le_bytes(), &(bytes.len() as u32).to_le_bytes(), bytes, &padding].concat()
}

fn matrix(name: &str, EncodedArray(class, shape, content): &EncodedArray) -> Vec<u8> {
    let shape: Vec<_> = shape.iter().flat_map(|&side| (side as u32).to_le_bytes()).collect();
    let flags = element(6, &u64::from(*class).to_le_bytes());
    element(14, &[flags, element(5, &shape), element(1, name.as_bytes()), content.clone()].concat())
}

fn file(variables: &[(&str, EncodedArray)]) -> Vec<u8> {
    let header = format!("{:124}\0\x01IM", "Written by a test").into_bytes();
    header.into_iter().chain(variables.iter().flat_map(|(name, variable)| matrix(name, variable))).collect()
}

fn array(shape: &[usize], values: &[f64]) -> EncodedArray {
    EncodedArray(
        6,
        shape.into(),
        element(9, &values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>()),
    )
}

fn vector(values: &[f64]) -> EncodedArray {
    array(&[values.len(), 1], values)
}

fn text(words: &str) -> EncodedArray {
    EncodedArray(4, vec![1, words.len()], element(16, words.as_bytes()))
}

fn cells(items: impl IntoIterator<Item = EncodedArray>) -> EncodedArray {
    let items: Vec<_> = items.into_iter().map(|item| matrix("", &item)).collect();
    EncodedArray(1, vec![1, items.len()], items.concat())
}

fn structs<const N: usize>(
    names: [&str; N],
    items: impl IntoIterator<Item = [EncodedArray; N]>,
) -> EncodedArray {
    let items: Vec<_> =
        items.into_iter().map(|fields| fields.map(|field| matrix("", &field)).concat()).collect();
    let names = names.map(|name| format!("{name:\0<32}")).concat();
    EncodedArray(
        2,
        vec![1, items.len()],
        [element(5, &32u32.to_le_bytes()), element(1, names.as_bytes()), items.concat()].concat(),
    )
}

/// A run's time, states and input.
fn run(number: usize) -> [EncodedArray; 3] {
    let [t, x1, x2, u] = signals(number);
    [vector(&t), array(&[ROWS, 2], &[x1, x2].concat()), vector(&u)]
}

fn every(step: usize, values: &[f64]) -> EncodedArray {
    vector(&values.iter().copied().step_by(step).collect::<Vec<_>>())
}

#[test]
fn runs_in_cells_structs_or_a_third_dimension() {
    let [t, x, u] = [0, 1, 2].map(|i| cells((0..3).map(|number| run(number)[i].clone())));
    let stacked = |columns: std::ops::Range<usize>| {
        (0..3).flat_map(|run| signals(run)[columns.clone()].concat()).collect::<Vec<_>>()
    };
    let (clock, states) = (run(0)[0].clone(), array(&[ROWS, 2, 3], &stacked(1..3)));
    let timed = |[t, values]: [EncodedArray; 2]| structs(["t", "y"], [[t, values]]);
    let nested = (0..3).map(run).map(|[t, x, u]| [timed([t.clone(), x]), timed([t, u])]);
    for variables in [
        &[("t", t), ("x", x.clone()), ("u", u.clone())][..],
        &[("t", clock.clone()), ("x", x), ("u", u)],
        &[("t", clock.clone()), ("x", states.clone()), ("u", array(&[ROWS, 3], &stacked(3..4)))],
        &[("t", clock.clone()), ("x", states), ("u", array(&[ROWS, 1, 3], &stacked(3..4)))],
        &[("t", clock), ("runs", structs(["x", "u"], (0..3).map(run).map(|[_, x, u]| [x, u])))],
        &[("runs", structs(["x", "u"], nested))],
    ] {
        assert_runs(file(variables), &Columns::default(), 3, &[]);
    }
    let matrices = cells((0..3).map(|run| array(&[ROWS, 4], &signals(run).concat())));
    assert_runs(file(&[("data", matrices)]), &placed(1, [2, 3], 4), 3, &[]);
}

#[test]
fn what_only_resembles_runs_is_one() {
    let ([t, x, u], [_, x1, x2, _]) = (run(0), signals(0));
    let states = cells([vector(&x1), vector(&x2)]);
    assert_runs(file(&[("t", t.clone()), ("x", states), ("u", u.clone())]), &Columns::default(), 1, &[]);
    let covariances = array(&[2, 2, ROWS], &[1.0; 4 * ROWS]);
    let filtered = file(&[("t", t.clone()), ("x", x.clone()), ("u", u), ("P", covariances)]);
    assert_runs(filtered, &Columns::default(), 1, &["unused_columns"]);
    let square = read(file(&[("t", t), ("x", x.clone()), ("u", x)])).unwrap();
    assert_eq!((square.episodes.len(), square.input_names.len()), (1, 2));
}

#[test]
fn a_struct_for_each_signal_or_each_sample() {
    let [t, x1, x2, u] = signals(0);
    let each = [("x1", &x1), ("x2", &x2), ("u", &u)];
    let own = each.map(|(name, values)| (name, structs(["t", "y"], [[vector(&t), vector(values)]])));
    let labelled = structs(
        ["name", "time", "value"],
        each.map(|(name, values)| [text(name), vector(&t), vector(values)]),
    );
    let samples = structs(
        ["t", "x", "u"],
        (0..ROWS).map(|k| [vector(&[t[k]]), vector(&[x1[k], x2[k]]), vector(&[u[k]])]),
    );
    for variables in [&own[..], &[("signals", labelled)], &[("log", samples)]] {
        assert_runs(file(variables), &Columns::default(), 1, &[]);
    }
    let [a, b, c] = own.map(|(_, variable)| variable);
    assert_runs(file(&[("pos", a), ("vel", b), ("volts", c)]), &named(&["pos", "vel"], "volts"), 1, &[]);
}

#[test]
fn each_signal_finds_its_clock() {
    let ([t, x, u], [times, .., inputs]) = (run(0), signals(0));
    for (main, own) in [("t", "t_u"), ("t", "t2"), ("tx", "tu")] {
        let variables =
            [(main, t.clone()), ("x", x.clone()), (own, every(4, &times)), ("u", every(4, &inputs))];
        assert_runs(file(&variables), &Columns::default(), 1, &["aligned_rows"]);
    }
    let rounded: Vec<_> = times.iter().zip(0..).map(|(t, k)| t + f64::from(k % 3 - 1) * 1e-7).collect();
    let millis: Vec<_> = times.iter().map(|t| 1e3 * t).collect();
    for (name, clock) in [("time", rounded), ("t_ms", millis)] {
        let input = structs([name, "values"], [[vector(&clock), u.clone()]]);
        assert_runs(file(&[("t", t.clone()), ("x", x.clone()), ("u", input)]), &Columns::default(), 1, &[]);
    }
    // The times of a signal that is not used make no gaps.
    let offbeat: Vec<_> = times.iter().map(|t| t + 0.1).collect();
    let other = structs(["t", "ref"], [[every(9, &offbeat), every(9, &inputs)]]);
    assert_runs(
        file(&[("t", t), ("x", x), ("u", u), ("other", other)]),
        &Columns::default(),
        1,
        &["unused_columns"],
    );
}

#[test]
fn to_file_puts_the_time_in_each_matrix() {
    assert_runs(file(&[("x", stream(&[0, 1, 2])), ("u", stream(&[0, 3]))]), &Columns::default(), 1, &[]);
    assert_runs(file(&[("ans", stream(&[0, 1, 2, 3]))]), &named(&["ans2", "ans3"], "ans4"), 1, &[]);
}

/// One object, in the form from before `classdef`, which needs no subsystem.
fn object<const N: usize>(class: &str, names: [&str; N], values: [EncodedArray; N]) -> EncodedArray {
    let EncodedArray(_, shape, fields) = structs(names, [values]);
    EncodedArray(3, shape, [element(1, class.as_bytes()), fields].concat())
}

/// A `timeseries` as the To File block writes it. Without `times`, it has a start and an increment.
fn streamed(label: &str, times: &[f64], data: EncodedArray) -> EncodedArray {
    let clock = [vector(&[0.0]), vector(times), vector(&[0.25])];
    let info = object("tsdata.timemetadata", ["Length", "Time_", "Increment_"], clock);
    let storage = object("tsdata.StreamingStorage", ["Data"], [data]);
    object("timeseries", ["Name", "TimeInfo", "Data_", "Storage_"], [text(label), info, vector(&[]), storage])
}

/// The `chosen` ones of the first run's signals, with a column for each sample.
fn stream(chosen: &[usize]) -> EncodedArray {
    let signals = &signals(0);
    let values: Vec<_> = (0..ROWS).flat_map(|k| chosen.iter().map(move |&i| signals[i][k])).collect();
    array(&[chosen.len(), ROWS], &values)
}

#[test]
fn to_file_streams_a_timeseries_into_its_storage() {
    let [t, ..] = signals(0);
    let pages = EncodedArray(6, vec![2, 1, ROWS], stream(&[1, 2]).2);
    for (times, states) in [(&t[..], stream(&[1, 2])), (&t, pages), (&[], stream(&[1, 2]))] {
        let bus = structs(["x", "u"], [[streamed("x", times, states), streamed("u", times, stream(&[3]))]]);
        assert_runs(file(&[("ans", bus)]), &Columns::default(), 1, &[]);
    }
    for (data, cause) in [
        (vector(&[]), "\"ans\" is a MATLAB object of class timeseries"),
        (array(&[1, 30], &t[..30]), "\"ans\" has 30 samples, where the time has 40"),
    ] {
        let error = read(file(&[("ans", streamed("", &t, data))])).unwrap_err();
        assert!(error.message.contains(cause), "{error}");
    }
}

#[test]
fn signals_on_copies_of_a_variable_step_clock_keep_every_sample() {
    let mut expected = episode(0);
    expected.times[1] = 1e-6;
    let series = |chosen| streamed("", &expected.times, stream(chosen));
    assert_eq!(read(file(&[("x", series(&[1, 2])), ("u", series(&[3]))])).unwrap().episodes, [expected]);
}

#[test]
fn files_that_all_hold_ans_are_joined() {
    let [t, ..] = signals(0);
    let series = |label, chosen| file(&[("ans", streamed(label, &t, stream(chosen)))]);
    let matrix = |chosen| file(&[("ans", stream(chosen))]);
    for (files, columns) in [
        (vec![series("u", &[3]), series("x", &[1, 2])], Columns::default()),
        (vec![series("", &[1, 2]), series("", &[3])], named(&["ans1", "ans2"], "ans")),
        (
            vec![series("", &[1]), series("", &[2]), series("", &[3])],
            named(&["file1.ans", "file2.ans"], "file3.ans"),
        ),
        (vec![matrix(&[0, 1, 2]), matrix(&[0, 3])], named(&["file1.ans2", "ans3"], "file2.ans2")),
    ] {
        let files: Vec<_> = files.iter().map(Vec::as_slice).collect();
        let log = read_files(&files, &columns).unwrap_or_else(|error| panic!("{columns:?}: {error}"));
        assert_eq!((&log.episodes[..], codes(&log)), (&[episode(0)][..], vec![]), "{columns:?}");
        assert_eq!(read_files(&files, &log.columns).unwrap().episodes, log.episodes);
    }
    let error = read_files(&[&series("", &[1]), &series("", &[3])], &Columns::default()).unwrap_err();
    assert!(error.message.contains(r#"has "Time", "file1.ans", "file2.ans""#), "{error}");

    // Files with several signals each are runs, unless `columns` refers to them by number.
    let (first, second) = (series("", &[1, 2]), series("", &[3, 3]));
    let log = read_files(&[&first, &second], &named(&["ans1"], "ans2")).unwrap();
    assert_eq!(log.episodes.len(), 2);
    let log = read_files(&[&first, &second], &named(&["file1.ans1", "file1.ans2"], "file2.ans1")).unwrap();
    assert_eq!(log.episodes, [episode(0)]);
}

#[test]
fn controldesk_has_a_time_for_each_raster() {
    let [t, x1, x2, u] = signals(0);
    let x = structs(
        ["Name", "Data", "Raster"],
        [(1, "fast"), (4, "slow")].map(|(step, raster)| [text(""), every(step, &t), text(raster)]),
    );
    let signal = |block: &str, data, raster| {
        [text("Out1"), text(&format!("Model Root/{block}")), data, text(raster), vector(&[4.0])]
    };
    let y = structs(
        ["Name", "Path", "Data", "Raster", "Type"],
        [
            signal("pos", vector(&x1), "fast"),
            signal("volts", every(4, &u), "slow"),
            signal("vel", vector(&x2), "fast"),
        ],
    );
    assert_runs(
        file(&[("rec", structs(["X", "Y"], [[x, y]]))]),
        &named(&["pos", "vel"], "volts"),
        1,
        &["aligned_rows"],
    );
}

#[test]
fn parameters_are_named_and_raise_no_doubt() {
    let [t, x, u] = run(0);
    let gains = cells([array(&[2, 2], &[1.0; 4]), array(&[2, 2], &[2.0; 4])]);
    let file = file(&[
        ("t", t),
        ("x", x),
        ("u", u),
        ("x0", vector(&[1.0, 0.0])),
        ("u_max", vector(&[5.0])),
        ("K", gains),
        ("note", text("cart")),
    ]);
    assert_runs(&file, &Columns::default(), 1, &["unused_parameters"]);
    assert!(read(file).unwrap().warnings[0].message.ends_with(r#""u_max", "x0", "K1", "K2"."#));
}
