//! Each claim of the paper.

use nalgebra::{DMatrix, DVector};
use offline_lqr::{Config, Disturbance, Method, Status, simulate};

use crate::support::*;

#[test]
fn the_model_gives_the_published_gain() {
    let truth = run(&paper().seed(0)).truth;
    for (found, published) in truth.k[0].iter().zip([4.0554, 1.0190, 1.5051]) {
        check!((found - published).abs(), < 5e-5);
    }
    check!(distance(&truth.kleinman.last().unwrap().iteration.k, &truth.k), < 1e-12);
}

#[test]
fn kleinman_lowers_the_cost_and_stays_stable() {
    let steps = run(&paper().seed(0)).truth.kleinman;
    assert!(steps.len() > 4 && steps.iter().all(|step| step.poles[0].re < 0.0));
    for pair in steps.windows(2) {
        assert!((0..3).all(|i| pair[1].iteration.p[i][i] <= pair[0].iteration.p[i][i] + 1e-12));
    }
}

#[test]
fn algorithm_2_is_as_accurate_as_published_within_five_iterations() {
    // The true median is close to the paper's figure, so it takes many seeds to tell them apart.
    let (errors, gaps): (Vec<_>, Vec<_>) = runs(&paper(), 1000)
        .map(|result| (error(&result), distance(&result.learned.iterations[4].k, &result.learned.k.unwrap())))
        .unzip();
    check!(median(errors.into_iter()), <= 0.0015);
    check!(median(gaps.into_iter()), <= 0.001);
}

#[test]
fn without_noise_each_iterate_is_kleinmans() {
    for method in
        [Method::Measured, Method::Episodic, Method::MeanTrajectory, Method::Corrected, Method::Instrumented]
    {
        for result in runs(&paper().sigma(0.0).episodes(2).method(method), 30) {
            assert_eq!(result.learned.status, Status::Converged);
            check!(error(&result), <= 1e-6, method);
            assert_eq!(result.learned.iterations.len(), result.truth.kleinman.len());
            for (learned, model) in result.learned.iterations.iter().zip(&result.truth.kleinman) {
                check!(distance(&learned.k, &model.iteration.k), <= 1e-6, method);
                check!(distance(&learned.p, &model.iteration.p), <= 1e-6, method);
            }
        }
    }
}

#[test]
fn interleaved_episodes_give_what_they_give_one_by_one() {
    let plant = |a: &str, b: &str| paper().a(a).b(b).e(b).q(1.0).x0(1.0);
    for config in [
        paper(),
        paper().episodes(38).windows(31).steps(3).x0_spread(1.0).method(Method::Corrected),
        white().episodes(1003).windows(15).steps(7),
        paper().episodes(9).disturbance(Disturbance::Sinusoid).x0_spread(0.1),
        plant("[0 1; -2 -1]", "[0; 1]").episodes(11),
        plant("[-1 1 0 0; 0 -2 1 0; 0 0 -1 3; 0 0 -3 -1]", "[0 0; 1 0; 0 0; 0 1]").episodes(70),
    ] {
        // Resampling keeps episodes apart, so they are played one by one.
        let (interleaved, singly) = (run(&config.clone().seed(5)), run(&config.resamples(1).seed(5)));
        let parts = |result: offline_lqr::ExperimentResult| {
            let (learned, traces) = (result.learned, result.traces);
            let rollouts =
                traces.rollouts.into_iter().flat_map(|rollout| [rollout.x, rollout.u].concat()).collect();
            [
                learned.k.unwrap(),
                learned.cross_check.unwrap().k,
                rollouts,
                traces.ensemble.mean,
                traces.ensemble.spread,
            ]
        };
        for (part, (found, expected)) in parts(interleaved).iter().zip(parts(singly)).enumerate() {
            check!(distance(found, &expected), < 1e-9, part);
        }
    }
}

#[test]
fn algorithm_1_needs_one_episode_and_learns_e_transpose_p() {
    for disturbance in [Disturbance::Held, Disturbance::Sinusoid] {
        let config = paper().method(Method::Measured).episodes(1).sigma(1.0).disturbance(disturbance);
        check!(median_error(&config, 30), <= 2e-4);
        let etp_errors = runs(&config, 30).map(|result| {
            let exact = (0..3).map(|j| result.truth.p.iter().map(|row| 0.3 * row[j]).sum()).collect();
            distance(&result.learned.etp.unwrap(), &vec![exact])
        });
        check!(median(etp_errors), <= 1e-3);
    }
}

#[test]
fn algorithm_1_pools_episodes_that_are_each_too_short() {
    let config = Config::new().preset("cart_pole").method(Method::Measured).windows(5);
    check!(median_error(&config, 30), <= 2e-4);
}

#[test]
fn algorithm_1_bears_disturbances_that_are_zero_or_alike() {
    let two = paper().method(Method::Measured).episodes(1).sigma(1.0).e([[1.0, 0.0], [0.0, 1.0], [0.5, 0.5]]);
    for (config, unknowns) in
        [(two.clone(), 15), (two.clone().covariance([[1.0; 2]; 2]), 12), (two.sigma(0.0), 9)]
    {
        check!(median_error(&config, 30), <= 2e-4);
        let learned = run(&config.seed(0)).learned;
        assert_eq!((learned.rank.required, learned.etp.is_some()), (unknowns, unknowns == 15));
    }
}

#[test]
fn one_episode_often_destabilises_and_fifty_rarely_do() {
    let unstable = |config: Config| share(runs(&config, 300).map(|result| !result.truth.stable));
    check!(unstable(Config::new().preset("one_episode")), >= 0.2);
    check!(unstable(Config::new().preset("one_episode").episodes(50)), <= 0.05);
}

#[test]
fn too_little_excitation_is_rank_deficient_with_advice() {
    for (config, advice) in
        [(paper().amplitude(0.0).sigma(0.0), "Add a probe"), (paper().windows(5), "only 5 usable windows")]
    {
        for result in runs(&config, 30) {
            let learned = result.learned;
            assert_eq!(
                (learned.status, &learned.k, learned.rank.required),
                (Status::RankDeficient, &None, 9)
            );
            assert!(learned.rank.found < 9 && warning(&learned, "rank_deficient").unwrap().contains(advice));
        }
    }
}

#[test]
fn the_iteration_stops_by_its_rule() {
    let loose = run(&paper().tolerance(1e-2).seed(0)).learned;
    let (last, earlier) = loose.iterations.split_last().unwrap();
    assert!(last.change < 1e-2 && earlier.iter().all(|step| step.change >= 1e-2));

    let cut = run(&paper().max_iterations(2).seed(0)).learned;
    assert_eq!((cut.status, cut.iterations.len()), (Status::MaxIterations, 2));
    assert!(cut.k.is_some() && warning(&cut, "not_converged").is_some());
}

#[test]
fn theorem_3_bounds_the_deviation_and_shrinks_with_episodes() {
    for config in [paper(), paper().fresh_probe(true).x0_spread(1.0).episodes(5)] {
        for result in runs(&config, 30) {
            let bound = result.bound.unwrap();
            assert_eq!(bound.len(), result.learned.iterations.len());
            assert!(bound.iter().all(|at| 0.0 < at.actual && at.actual < at.gamma2));
        }
    }
    let gamma1 = |episodes| {
        median(runs(&paper().episodes(episodes), 30).map(|result| result.bound.unwrap()[3].gamma1))
    };
    check!((gamma1(2) / gamma1(200) / 10.0 - 1.0).abs(), < 0.25);
    assert!(run(&paper().sigma(0.0).seed(0)).bound.unwrap().iter().all(|at| at.gamma1 < 1e-10));
}

/// [D_xx, I_xx, I_xu] as the paper prints them, averaged over a log of three states and one input whose
/// windows have four steps. The integrals are by Boole's rule.
fn data_matrices(config: &Config, windows: usize, step: f64) -> [DMatrix<f64>; 3] {
    let rows = table(&simulate(config).unwrap());
    let episodes = rows.chunks(4 * windows + 1);
    let share = 1.0 / episodes.len() as f64;
    let mut blocks = [9, 9, 3].map(|columns| DMatrix::zeros(windows, columns));
    for (episode, w, k) in
        episodes.flat_map(|episode| (0..5 * windows).map(move |at| (episode, at / 5, at % 5)))
    {
        let (x, u) = (DVector::from_column_slice(&episode[4 * w + k][2..5]), episode[4 * w + k][5]);
        let (end, weight) =
            ([-1.0, 0.0, 0.0, 0.0, 1.0][k], [7.0, 32.0, 12.0, 32.0, 7.0][k] * 2.0 * step / 45.0);
        for (block, term) in
            blocks.iter_mut().zip([x.kronecker(&x) * end, x.kronecker(&x) * weight, x * u * weight])
        {
            block.set_row(w, &(block.row(w) + term.transpose() * share));
        }
    }
    blocks
}

#[test]
fn theorem_3_is_the_papers_formula() {
    let (q, r) = (DMatrix::<f64>::identity(3, 3) * 30.0, 2.0);
    for seed in 0..3 {
        let config = paper().r(r).episodes(5).windows(60).window(0.08).steps(4).seed(seed);
        let [noisy, nominal] =
            [config.clone(), config.clone().sigma(0.0)].map(|config| data_matrices(&config, 60, 0.02));
        let [delta_d_xx, delta_i_xx, delta_i_xu] =
            [0, 1, 2].map(|block| (&nominal[block] - &noisy[block]).singular_values().max());
        let [d_xx, i_xx, i_xu] = nominal;
        let result = run(&config);
        let bounds = result.bound.unwrap();
        assert!(bounds.len() > 3);

        let mut k = DMatrix::zeros(1, 3);
        for (bound, noisy) in bounds.iter().zip(&result.learned.iterations) {
            let q_k = &q + k.transpose() * r * &k;
            let mut theta = d_xx.clone().resize_horizontally(12, 0.0);
            let for_k = &i_xx * DMatrix::identity(3, 3).kronecker(&(k.transpose() * r)) + &i_xu * r;
            theta.columns_mut(9, 3).copy_from(&(for_k * -2.0));
            let phi = -&i_xx * DVector::from_column_slice(q_k.as_slice());
            // Three columns of D_xx repeat others.
            let inverse = theta.pseudo_inverse(1e-10).unwrap();
            let size = inverse.singular_values().max();

            let gamma1 = delta_d_xx + 2.0 * delta_i_xx * k.norm() * r + 2.0 * delta_i_xu * r;
            let gamma2 = size * size * phi.norm() * gamma1 + size * delta_i_xx * q_k.norm();
            k = DMatrix::from_row_slice(1, 3, &(inverse * phi).as_slice()[9..]);
            let actual = (DMatrix::from_row_slice(1, 3, &noisy.k[0]) - &k).norm();
            for (found, expected) in [(bound.gamma1, gamma1), (bound.gamma2, gamma2), (bound.actual, actual)]
            {
                check!((found / expected - 1.0).abs(), < 1e-7, seed);
            }
        }
    }
}

#[test]
fn the_covariance_term_has_the_mean_that_ito_gives() {
    // Each window's equation for the covariance leaves T·tr(EᵀPEΣ), and E is 0.3 in every entry.
    let result = run(&white().method(Method::MeanTrajectory).episodes(1000).seed(0));
    let term = result.learned.covariance_term.unwrap().term;
    let ito = 0.1 * 0.09 * result.truth.p.concat().iter().sum::<f64>();
    check!((term.iter().sum::<f64>() / term.len() as f64 / ito - 1.0).abs(), < 0.1);

    let lost = |config: Config| {
        let term = run(&config.method(Method::MeanTrajectory).seed(0)).learned.covariance_term.unwrap();
        term.spread.iter().sum::<f64>() / term.cost.iter().sum::<f64>()
    };
    check!(lost(paper()), < 0.001);
    check!(lost(paper().fresh_probe(true)), > 0.9);

    let alone = run(&white().method(Method::MeanTrajectory).episodes(1).seed(0)).learned;
    assert!(alone.covariance_term.unwrap().term.iter().all(|term| term.abs() < 1e-9));
}

#[test]
fn the_closed_loop_shows_the_gain_at_work() {
    let size = |x: &Vec<Vec<f64>>| x.iter().map(|state| state.last().unwrap().abs()).fold(0.0, f64::max);
    for result in runs(&Config::new().preset("cart_pole"), 5) {
        let traces = result.traces.closed_loop;
        let (learned, k) = (traces.learned.unwrap(), result.learned.k.unwrap());
        assert!(size(&traces.none.x) > 1e3 && size(&learned.x) < 0.1 && size(&traces.optimal.x) < 0.1);
        let feedback: f64 = (0..4).map(|i| k[0][i] * learned.x[i][7]).sum();
        check!((learned.u[0][7] + feedback).abs(), < 1e-12);
    }
}
