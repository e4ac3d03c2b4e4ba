use super::*;
use crate::ErrorCode;
use crate::numerics::linalg::testing::{Draws, distance, rows};

fn identity(n: usize) -> Mat {
    Mat::identity(n, n)
}

fn inverse_diagonal(units: &Mat) -> Mat {
    Mat::from_diagonal(&units.diagonal().map(f64::recip))
}

/// x₁⁽ⁿ⁾ = u.
fn integrators(n: usize) -> (Mat, Mat) {
    let a = Mat::from_fn(n, n, |i, j| f64::from(j == i + 1));
    (a, Mat::from_fn(n, 1, |i, _| f64::from(i == n - 1)))
}

#[test]
fn scalar_plants_match_the_closed_form_over_sixty_decades() {
    let sizes = [1e-30, 1e-6, 1.0, 5000.0, 1e30];
    let mut draws = Draws::new(1);
    for _ in 0..500 {
        let [a, b, q, r] = [(); 4].map(|()| draws.pick(&sizes));
        let a = a * draws.pick(&[-1.0, 0.0, 1.0]);
        let root = a.hypot(b * (q / r).sqrt());
        let gain = if a < 0.0 { b * q / r / (root - a) } else { (a + root) / b };
        let [a, b, q, r] = [a, b, q, r].map(|x| rows(&[&[x]]));
        let found = riccati(&a, &b, &q, &r).unwrap();
        assert!((found.k[0] / gain - 1.0).abs() < 1e-14, "{a}{b}{q}{r}");
        assert!((found.poles[0].re / root + 1.0).abs() < 1e-14);
    }
}

#[test]
fn integrators_get_butterworth_poles() {
    for n in 1..=12 {
        let (a, b) = integrators(n);
        for radius in [1e-3, 1.0, 1e3_f64] {
            let mut q = Mat::zeros(n, n);
            q[0] = radius.powi(2 * n as i32);
            for pole in riccati(&a, &b, &q, &identity(1)).unwrap().poles {
                assert!(pole.re < 0.0 && (pole.re.hypot(pole.im) / radius - 1.0).abs() < 1e-9);
            }
        }
    }
}

#[test]
fn random_plants_of_up_to_a_hundred_states_leave_no_residual() {
    let mut draws = Draws::new(2);
    let small = (0..200).map(|i| (1 + i % 8, 1 + i % 3));
    for (n, m) in small.chain([(30, 6), (100, 20)]) {
        let (a, b, c, d) = (draws.normal(n, n), draws.normal(n, m), draws.normal(2, n), draws.normal(m, m));
        let (q, r) = (c.transpose() * c, d.transpose() * d + identity(m));
        let Riccati { k, p, poles } = riccati(&a, &b, &q, &r).unwrap();
        let residual = a.transpose() * &p + &p * &a - k.transpose() * &r * &k + &q;
        assert!(norm(&residual) < 1e-14 * (norm(&a) * norm(&p) + norm(&q)), "{n} states");
        assert!(norm(&(&r * &k - b.transpose() * &p)) < 1e-14 * norm(&b) * norm(&p));
        assert!(poles[0].re < 0.0);
    }
}

#[test]
fn the_gain_does_not_depend_on_the_units_of_states_inputs_or_time() {
    let mut draws = Draws::new(3);
    for _ in 0..200 {
        let (a, b) = (draws.normal(4, 4), draws.normal(4, 2));
        let plain = riccati(&a, &b, &identity(4), &identity(2)).unwrap();
        let (x, u, time) = (draws.units(4, 30.0), draws.units(2, 30.0), draws.units(1, 30.0)[0]);
        let back = inverse_diagonal(&x);
        let (a, b) = (&back * a * &x * time, &back * b * &u * time);
        let scaled = riccati(&a, &b, &(&x * &x), &(&u * &u)).unwrap();
        assert!(distance(&(u * scaled.k * back), &plain.k) < 1e-11);
    }
}

#[test]
fn a_barely_reached_unstable_mode_is_mirrored() {
    let a = rows(&[&[1.0, 0.0], &[0.0, -2.0]]);
    for reach in [1e-4, 1e-8, 1e-16, 1e-40] {
        let found = riccati(&a, &rows(&[&[reach], &[1.0]]), &identity(2), &identity(1)).unwrap();
        assert!((found.poles[0].re + 1.0).abs() < 1e-7, "{reach}");
        assert!((found.poles[1].re + 5f64.sqrt()).abs() < 1e-7, "{reach}");
    }
}

#[test]
fn nearly_free_control_meets_the_high_gain_limit() {
    // As R → 0 with Q = I, BᵀPB → |B|·√R, so KB → |B|/√R.
    let mut draws = Draws::new(4);
    for _ in 0..50 {
        let (a, b) = (draws.normal(3, 3), draws.normal(3, 1));
        let found = riccati(&a, &b, &identity(3), &rows(&[&[1e-16]])).unwrap();
        assert!(((found.k * &b)[0] * 1e-8 / norm(&b) - 1.0).abs() < 1e-6);
    }
}

#[test]
fn a_stable_plant_needs_neither_a_cost_nor_an_input() {
    let (a, b) = (rows(&[&[-1.0, 1.0], &[0.0, -2.0]]), rows(&[&[0.0], &[1.0]]));
    let free = riccati(&a, &b, &Mat::zeros(2, 2), &identity(1)).unwrap();
    assert_eq!((free.k, free.p), (Mat::zeros(1, 2), Mat::zeros(2, 2)));
    let helpless = riccati(&a, &Mat::zeros(2, 1), &identity(2), &identity(1)).unwrap();
    assert_eq!(helpless.k, Mat::zeros(1, 2));
    assert!(distance(&helpless.p, &lyapunov(&a, &identity(2)).unwrap()) < 1e-15);
}

#[test]
fn a_hidden_mode_is_named_in_any_coordinates() {
    let cases = [
        (rows(&[&[0.5]]), "s = 0.5"),
        (rows(&[&[0.0]]), "s = 0"),
        (rows(&[&[0.0, 2.0], &[-2.0, 0.0]]), "s = 0 ± 2i"),
    ];
    let mut draws = Draws::new(5);
    for (hidden, name) in cases.iter().cycle().take(150) {
        let (k, n) = (hidden.nrows(), hidden.nrows() + 3);
        let (mut a, mut b) = (draws.normal(n, n), draws.normal(n, 1));
        a.rows_mut(0, k).fill(0.0);
        b.rows_mut(0, k).fill(0.0);
        a.view_mut((0, 0), (k, k)).copy_from(hidden);
        let turn = draws.rotation(n);
        let (a, b) = (&turn * a * turn.transpose(), turn * b);

        let unreached = riccati(&a, &b, &identity(n), &identity(1)).unwrap_err();
        let unseen = riccati(&a.transpose(), &identity(n), &(&b * b.transpose()), &identity(n)).unwrap_err();
        assert_eq!((unreached.code, unseen.code), (ErrorCode::NotStabilizable, ErrorCode::NotDetectable));
        for error in [unreached, unseen] {
            assert!([",", " ("].iter().any(|end| error.message.contains(&format!("{name}{end}"))), "{error}");
        }
    }
}

#[test]
fn a_cost_on_speed_alone_does_not_see_position() {
    let (a, b) = integrators(2);
    let q = rows(&[&[0.0, 0.0], &[0.0, 1.0]]);
    let error = riccati(&a, &b, &q, &identity(1)).unwrap_err();
    assert!(error.message.contains("s = 0 (in x1)"), "{error}");

    // Rounding splits the double pole by 1e-8, far more than a rank test at the pole would forgive.
    let mut draws = Draws::new(6);
    for _ in 0..100 {
        let turn = draws.rotation(2);
        let turned = |m: &Mat| &turn * m * turn.transpose();
        let error = riccati(&turned(&a), &(&turn * &b), &turned(&q), &identity(1)).unwrap_err();
        assert_eq!(error.code, ErrorCode::NotDetectable);
    }
}

#[test]
fn extreme_entries_give_a_finite_stable_answer_or_an_error() {
    let sizes = [0.0, 0.0, 1.0, 1.0, 3.0, 5e-324, 1e-300, 1e-150, 1e150, 1e300, f64::MAX];
    let mut draws = Draws::new(7);
    let mut solved = 0;
    for trial in 0..3000 {
        let (n, m) = (1 + trial % 4, 1 + trial % 2);
        let mut signed = |_, _| draws.pick(&sizes) * draws.pick(&[-1.0, 1.0]);
        let (a, b) = (Mat::from_fn(n, n, &mut signed), Mat::from_fn(n, m, &mut signed));
        let (q, r) = (identity(n) * draws.pick(&sizes), identity(m) * draws.pick(&sizes[2..]));
        match riccati(&a, &b, &q, &r) {
            Ok(Riccati { k, p, poles }) => {
                assert!(is_finite(&k) && is_finite(&p));
                assert!(poles.iter().all(|pole| pole.re < 0.0 && pole.im.is_finite()));
                solved += 1;
            }
            Err(error) => assert!(error.field.is_some() && !error.message.contains("NaN"), "{error}"),
        }
    }
    assert!(solved > 300, "{solved}");
}
