//! The tests fit a log once and try it at several costs. That must give what users get.

use offline_lqr::Method;

use super::*;

#[test]
fn a_reused_analysis_gives_exactly_what_learn_from_data_gives() {
    let bench = Bench { plant: SPRING, imperfections: Imperfections { delay: 1.5, ..CLEAN } };
    let log = bench.log(600, 0);
    let analysis = analyse(&log, &bench.options(1.0));
    for options in [
        bench.options(0.01).q([5.0, 0.1]),
        bench.options(1.0).integral(vec![1.into()]),
        bench.options(1.0).period(0.05),
        bench.options(1.0).method(Method::Identified).resamples(19).seed(3).window(0.2),
        bench.options(1.0).period(0.0),
        bench.options(1.0),
    ] {
        assert_eq!(analysis.learn(&options), learn_from_data(&log, &options));
    }
}
