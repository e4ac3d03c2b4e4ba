use super::steps::with_and_without_integral;
use super::trials::{Trial, trials};
use crate::support::{check, median, share};

#[test]
fn a_good_controllers_set_point_step_is_much_as_the_optimal_gains() {
    let some = trials(1, 1, false, &["clean", "delay", "gusts", "several"]);
    let steps: Vec<_> = with_and_without_integral(some)
        .filter(Trial::controller_is_good)
        .filter_map(|trial| trial.steps())
        .collect();
    assert!(steps.len() >= 20);
    check!(share(steps.iter().map(|[own, best]| own.is_like(best))), >= 0.95);
    let errors = || steps.iter().map(|[own, best]| own.squared_error / best.squared_error);
    check!(median(errors()), <= 1.1);
    check!(errors().fold(0.0, f64::max), <= 2.0);
}
