use super::TRIALS;
use super::trials::Trial;
use crate::parallel::in_parallel;
use crate::support::{check, median, share};

#[test]
fn a_good_controllers_set_point_step_is_much_as_the_optimal_gains() {
    let integrating = in_parallel(TRIALS.iter(), |trial| trial.with_integral());
    let of_good = |trial: &Trial| trial.steps().filter(|_| trial.controller_is_good());
    let [without, with] = [
        Vec::from_iter(TRIALS.iter().filter_map(of_good)),
        Vec::from_iter(integrating.iter().filter_map(of_good)),
    ];
    let all = || without.iter().chain(&with);
    assert!(without.len().min(with.len()) >= 10);
    check!(share(all().map(|[own, best]| own.is_like(best))), >= 0.95);
    check!(median(all().map(|[own, best]| own.squared_error / best.squared_error)), <= 1.1);
    for [own, best] in &with {
        check!(own.squared_error / best.squared_error, <= 2.0);
    }
    // An error in the model's steady gain stays for good without integral action, and its sum has no bound.
    for [own, best] in &without {
        check!(own.transient_error / best.transient_error, <= 2.0);
    }
}
