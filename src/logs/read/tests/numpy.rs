//! NumPy's files, written here byte by byte.

use super::*;

/// `descr` and `shape` are as Python writes them. The header is in Latin-1.
fn npy(descr: &str, shape: &str, data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let header = format!("{{'descr': {descr}, 'fortran_order': False, 'shape': {shape}, }}\n");
    let header: Vec<_> = header.chars().map(|c| u8::try_from(c).unwrap()).collect();
    [&b"\x93NUMPY\x01\0"[..], &(header.len() as u16).to_le_bytes(), &header, &Vec::from_iter(data)].concat()
}

fn doubles(shape: &str, values: impl IntoIterator<Item = f64>) -> Vec<u8> {
    npy("'<f8'", shape, values.into_iter().flat_map(f64::to_le_bytes))
}

fn rows(run: usize, columns: std::ops::Range<usize>) -> Vec<f64> {
    let signals = signals(run);
    (0..ROWS).flat_map(|k| signals[columns.clone()].iter().map(move |signal| signal[k])).collect()
}

/// The first run, with `member` in place of its namesake or beside the others.
fn npz(member: (&str, &[u8]), without: &str) -> Vec<u8> {
    let arrays = signals(0).map(|values| doubles("(40,)", values));
    let members = ["t.npy", "x1.npy", "x2.npy", "u.npy"].into_iter().zip(arrays.iter().map(Vec::as_slice));
    zipped(&members.filter(|own| own.0 != without).chain([member]).collect::<Vec<_>>())
}

#[test]
fn a_unit_in_the_type_counts_once() {
    for (name, descr, ticks) in
        [("time_ms", "'<m8[ms]'", 1e3), ("t", "'<m8[10us]'", 1e5), ("when", "'<M8[ns]'", 1e9)]
    {
        let times =
            npy(descr, "(40,)", signals(0)[0].iter().flat_map(|t| ((t * ticks) as i64).to_le_bytes()));
        assert_runs(npz((&format!("{name}.npy"), &times), "t.npy"), &Columns::default(), 1, &[]);
    }
}

#[test]
fn half_floats_are_read() {
    let half = |&value: &f64| {
        let bits = (value as f32).to_bits();
        if value == 0.0 {
            [0; 2]
        } else {
            ((((bits >> 23) - 112) << 10 | bits >> 13 & 1023) as u16).to_be_bytes()
        }
    };
    let state = npy("'>f2'", "(40,)", signals(0)[2].iter().flat_map(half));
    assert_runs(npz(("x2.npy", &state), "x2.npy"), &Columns::default(), 1, &[]);
}

#[test]
fn fields_may_be_nested_and_named_in_latin_1() {
    let descr = "[('t (µs)', '<f8'), ('plant', [('x', '<f8', (2,))]), (('Volts', 'u'), '<f8')]";
    let values = rows(0, 0..4).into_iter().enumerate().map(|(i, v)| if i % 4 == 0 { 1e6 * v } else { v });
    assert_runs(npy(descr, "(40,)", values.flat_map(f64::to_le_bytes)), &Columns::default(), 1, &[]);
}

#[test]
fn arrays_that_were_appended_are_read() {
    let columns = placed(1, [2, 3], 4);
    assert_runs([0, 1].map(|run| doubles("(40, 4)", rows(run, 0..4))).concat(), &columns, 2, &[]);
    assert_runs(
        rows(0, 0..4).chunks(4).flat_map(|row| doubles("(4,)", row.to_vec())).collect::<Vec<_>>(),
        &columns,
        1,
        &[],
    );
    let parts =
        [doubles("(40,)", rows(0, 0..1)), doubles("(40, 2)", rows(0, 1..3)), doubles("(40,)", rows(0, 3..4))];
    assert_runs(parts.concat(), &columns, 1, &[]);
    assert!(read_with(&parts.concat()[..900], &columns).unwrap_err().message.contains("cut short"));

    let stale = read_with(doubles("(40, 4)", [rows(0, 0..4), rows(1, 0..4)].concat()), &columns).unwrap();
    assert!(stale.lacks_signal && stale.warnings[0].message.contains("past the length"));
}

#[test]
fn runs_lie_along_the_first_side() {
    let all = |columns: std::ops::Range<usize>| (0..3).flat_map(move |run| rows(run, columns.clone()));
    let file = |t: &[u8], x: &[u8], u: &[u8]| zipped(&[("t.npy", t), ("x.npy", x), ("u.npy", u)]);
    let (shared, each) = (doubles("(40,)", rows(0, 0..1)), doubles("(3, 40)", all(0..1)));
    for (t, shape) in [(&shared, "(3, 40, 1)"), (&shared, "(3, 40)"), (&each, "(3, 40)")] {
        let u = doubles(shape, all(3..4));
        assert_runs(file(t, &doubles("(3, 40, 2)", all(1..3)), &u), &Columns::default(), 3, &[]);
        let one_state = read(file(t, &doubles("(3, 40, 1)", all(1..2)), &u)).unwrap();
        assert_eq!((one_state.state_names.len(), one_state.episodes.len()), (1, 3));
        assert_eq!(one_state.episodes[2].channels[0], signals(2)[1]);
    }
    let unsure =
        read(file(&shared, &doubles("(3, 40, 2)", all(1..3)), &doubles("(40,)", rows(0, 3..4)))).unwrap();
    assert_eq!((unsure.episodes.len(), codes(&unsure)), (3, vec!["runs_assumed"]));
}

#[test]
fn a_state_that_cannot_be_read_is_named() {
    for (descr, shape, bytes, why) in [
        ("'<c16'", "(40,)", 640, "is complex"),
        ("'<f16'", "(40,)", 640, "is in extended precision"),
        ("'|O'", "(40,)", 9, "is pickled"),
        ("'<f8'", "(38,)", 304, "has 38 samples"),
        ("'<f8'", "(9,)", 72, "has 9 samples"),
        ("'<f8'", "(2, 2, 40)", 1280, "is 2×2×40"),
    ] {
        let log = read(npz(("x3.npy", &npy(descr, shape, vec![0; bytes])), "")).unwrap();
        assert!(
            log.lacks_signal && log.warnings[0].message.contains(&format!("\"x3\" {why}")),
            "{:?}",
            log.warnings
        );
    }
}
