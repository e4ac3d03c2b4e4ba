//! `lqr` on inputs of the kinds that trip other libraries. Gains with no closed form are SciPy's.

use offline_lqr::{ErrorCode, lqr};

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
