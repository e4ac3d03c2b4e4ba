use super::steps::with_and_without_integral;
use super::trials::trials;
use crate::support::{check, median, share};

#[test]
fn a_set_point_step_is_much_as_under_the_optimal_gain() {
    let some = trials(1, 1, false, &["clean", "delay", "gusts", "several"]);
    let steps: Vec<_> = with_and_without_integral(some).filter_map(|trial| trial.steps()).collect();
    assert!(steps.len() >= 30);
    for [a, b] in &steps {
        eprintln!(
            "{:.2} {:.2} | {:.2} {:.2}",
            a.overshoot,
            b.overshoot,
            a.peak_input / b.peak_input,
            a.squared_error / b.squared_error
        );
    } //DBG
    let is_alike = steps
        .iter()
        .map(|[own, best]| own.overshoot < best.overshoot + 0.15 && own.peak_input < 2.0 * best.peak_input);
    check!(share(is_alike), >= 0.95);
    let errors = || steps.iter().map(|[own, best]| own.squared_error / best.squared_error);
    check!(median(errors()), <= 1.1);
    check!(errors().fold(0.0, f64::max), <= 2.0);
}
