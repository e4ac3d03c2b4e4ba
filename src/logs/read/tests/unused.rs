//! Which of the columns that are left out look like a state, an input or the time.

use super::*;

/// Whether the log lacks a signal when it has this further column.
fn lacks(name: &str, value: impl Fn(usize, [f64; 4]) -> f64, columns: &Columns) -> bool {
    let rows = each_row(|k, row @ [t, a, b, u]| format!("{t},{a},{b},{u},{}", value(k, row)));
    let log = read_with(format!("t,x1,x2,u,{name}\n{rows}"), columns).unwrap();
    assert!(log.warnings[0].code == "unused_columns" && log.warnings[0].message.contains(name));
    log.lacks_signal
}

#[test]
fn a_column_counts_if_its_name_suggests_a_role_and_it_shows_something_new() {
    let (open, new) = (Columns::default(), |k: usize, _| (k * k % 7) as f64);
    for name in ["velocity", "theta (rad)", "torque"] {
        assert!(lacks(name, new, &open), "{name}");
        assert!(!lacks(name, new, &named(&["x1", "x2"], "u")), "{name} was left out on purpose");
        assert!(!lacks(name, |_, _| 0.3, &open), "{name} is constant");
        assert!(!lacks(name, |_, row| 57.3 * row[1] + 9.0, &open), "{name} is a copy");
    }
    for name in ["humidity", "theta_ref", "battery_voltage", "velocity_est", "u_feedback", "T"] {
        assert!(!lacks(name, new, &open), "{name}");
    }
}

#[test]
fn a_second_time_counts_if_it_runs_at_another_rate() {
    let open = Columns::default();
    assert!(lacks("elapsed", |_, row| 1.5 * row[0], &open));
    assert!(!lacks("elapsed", |_, row| 1.5 * row[0], &placed(1, [2, 3], 4)));
    assert!(!lacks("timestamp", |_, row| 1.7e12 + 1e3 * row[0], &open));
}
