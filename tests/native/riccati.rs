//! `lqr` on inputs of the kinds that trip other libraries. Gains with no closed form are SciPy's.

use offline_lqr::{ErrorCode, LqrOptions, lqr, lqr_with};

use crate::support::*;

const CHAIN: &str = "[0 1; 0 0]";

#[test]
fn reads_every_form_and_solves_to_eight_digits() {
    let stalls_qr =
        [[0.0, 0.0, 0.0, -0.8286], [1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 1.7094], [0.0, 0.0, 1.0, 0.0]];
    let cases = [
        (lqr(0.0, 1.0, 10.0, 2.0), vec![5f64.sqrt()]),
        (lqr([[1.0, 1.0], [0.0, 1.0]], [1.0, 1.0], 2.0, 1.0), vec![5.808_428_810_210_582, 1.0 - 3f64.sqrt()]),
        (lqr(CHAIN, "[0; 1]", [1.0, 0.0], 1.0), vec![1.0, 2f64.sqrt()]),
        (
            lqr(CHAIN, [0.0, 1.0], [[2.0, 0.1 + 0.2], [0.3, 1.0]], 1.0),
            vec![2f64.sqrt(), (1.0 + 8f64.sqrt()).sqrt()],
        ),
        (lqr(CHAIN, [0.0, 1.0], [[1e4, -100.0], [-100.0, 1.0]], 1.0), vec![100.0, 201f64.sqrt()]),
        (lqr(5000.0, 1e-6, 1e4, 1.0), vec![(5000.0 + (25e6f64 + 1e-8).sqrt()) / 1e-6]),
        (
            lqr(stalls_qr, [1.0, 0.0, 0.0, 0.0], 1.0, 1.0),
            vec![
                4.540_424_333_358_669,
                9.807_726_563_477_654,
                14.465_442_935_647_687,
                18.083_498_925_853_387,
            ],
        ),
    ];
    for (solution, k) in cases {
        let solution = solution.unwrap();
        check!(distance(&solution.k, &vec![k]), < 1e-8);
        assert!(solution.poles.iter().all(|pole| pole.re < 0.0));
    }
}

#[test]
fn refuses_what_has_no_answer() {
    let cases = [
        (lqr([[1.0, 0.0], [0.0, 1.0]], [0.0, 1.0], 1.0, 1.0), ErrorCode::NotStabilizable, None),
        (lqr(CHAIN, [0.0, 1.0], [0.0, 1.0], 1.0), ErrorCode::NotDetectable, None),
        (lqr(CHAIN, [0.0, 1.0], [[1.0, 3.0], [3.0, 1.0]], 1.0), ErrorCode::InvalidConfig, Some("Q")),
        (lqr(CHAIN, [0.0, 1.0], 1.0, 0.0), ErrorCode::InvalidConfig, Some("R")),
        (lqr(vec![vec![0.0, 1.0], vec![0.0]], [0.0, 1.0], 1.0, 1.0), ErrorCode::InvalidConfig, Some("A")),
    ];
    for (solution, code, field) in cases {
        let error = solution.unwrap_err();
        assert_eq!(error.code, code);
        assert!(field.is_none() || error.field.as_deref() == field);
    }
}

#[test]
fn a_period_and_a_cross_term_give_the_known_gains() {
    let gain = |options| lqr_with(CHAIN, [0.0, 1.0], 1.0, 1.0, &options).unwrap().k;
    check!(distance(&gain(LqrOptions::new().period(0.1)), &vec![vec![0.917_795_24, 1.636_440_83]]), < 1e-8);
    check!(distance(&gain(LqrOptions::new().n([0.3, 0.2])), &vec![vec![1.0, 1.549_193_34]]), < 1e-8);
    // The cost (0.3x + u)² is nothing under u = −0.3x, which is stable.
    let free = lqr_with(0.0, 1.0, 0.09, 1.0, &LqrOptions::new().n(0.3)).unwrap();
    assert_eq!((free.k, free.p), (vec![vec![0.3]], vec![vec![0.0]]));
}

#[test]
fn a_short_period_solves_and_refuses_the_same_kinds() {
    let stalls_qr = "[0 0 0 -0.8286; 1 0 0 0; 0 1 0 1.7094; 0 0 1 0]";
    let cases = [
        ("0", "1", "10"),
        ("[1 1; 0 1]", "[1; 1]", "2"),
        (CHAIN, "[0; 1]", "[1 0]"),
        (CHAIN, "[0; 1]", "[1e4 -100; -100 1]"),
        ("5000", "1e-6", "1e4"),
        (stalls_qr, "[1; 0; 0; 0]", "1"),
        ("[1 0; 0 1]", "[0; 1]", "1"),
        (CHAIN, "[0; 1]", "[0 1]"),
        (CHAIN, "[0; 1]", "[1 3; 3 1]"),
    ];
    for (a, b, q) in cases {
        match (lqr_with(a, b, q, 1.0, &LqrOptions::new().period(1e-8)), lqr(a, b, q, 1.0)) {
            (Ok(sampled), Ok(continuous)) => check!(distance(&sampled.k, &continuous.k), < 1e-4),
            (sampled, continuous) => assert_eq!(sampled, continuous),
        }
    }
}

#[test]
fn refuses_a_cross_term_period_or_delay_that_has_no_answer() {
    let (new, spring) = (LqrOptions::new, "[0 1; -1 0]");
    let cases = [
        (CHAIN, new().n([2.0, 0.0]), "N", "semidefinite"),
        (CHAIN, new().n("[0 0; 0 0]"), "N", "2×1"),
        (CHAIN, new().period(0.0), "period", "above 0"),
        (CHAIN, new().delay(0.1), "period", "needs a period"),
        (CHAIN, new().period(0.1).delay(f64::NAN), "delay", "finite"),
        (CHAIN, new().period(0.1).delays([0.1, 0.2]), "delay", "one for each input"),
        (CHAIN, new().period(0.1).delays([-0.1]), "delay", "for input 1 it is -0.1"),
        (CHAIN, new().delays([0.1]), "period", "needs a period"),
        (CHAIN, new().period(0.1).delay(20.1), "delay", "more than 200"),
        ("[0 1; 4 0]", new().period(6.0), "period", "below 0.5 s"),
        (spring, new().period(std::f64::consts::PI), "period", "half a cycle"),
    ];
    for (a, options, field, cause) in cases {
        let error = lqr_with(a, [0.0, 1.0], 1.0, 1.0, &options).unwrap_err();
        assert!(error.field.as_deref() == Some(field) && error.message.contains(cause), "{error}");
    }
}

#[test]
fn plants_side_by_side_keep_the_gain_of_their_own_delay() {
    let sampled = LqrOptions::new().period(0.1);
    for delays in [[0.0, 0.25], [0.3, 0.1], [0.199_999_99, 0.100_000_01], [0.05, 9.95]] {
        let both =
            lqr_with("[0.5 0; 0 -1]", "[1 0; 0 3]", 1.0, 1.0, &sampled.clone().delays(delays)).unwrap();
        for (i, (a, b)) in [(0.5, 1.0), (-1.0, 3.0)].into_iter().enumerate() {
            let alone = lqr_with(a, b, 1.0, 1.0, &sampled.clone().delay(delays[i])).unwrap();
            let mut expected = vec![0.0; both.k[i].len()];
            alone.k[0].iter().enumerate().for_each(|(age, &gain)| expected[2 * age + i] = gain);
            check!(distance(&vec![both.k[i].clone()], &vec![expected]), < 1e-9, delays);
            check!((both.p[i][i] / alone.p[0][0] - 1.0).abs(), < 1e-9, delays);
        }
    }
    let solve = |options: LqrOptions| lqr_with(CHAIN, "[1 0; 0 1]", 1.0, 1.0, &options).unwrap();
    assert_eq!(solve(sampled.clone().delays([0.15, 0.15])), solve(sampled.delays([0.0, 0.3]).delay(0.15)));
}
