use super::sampling::sampled_riccati;
use super::*;
use crate::ErrorCode;
use crate::control::{Riccati, riccati, spectral_radius};
use crate::numerics::linalg::testing::{Draws, distance, rows};
use crate::numerics::linalg::{Mat, identity, is_finite, norm, symmetric_part, zeros};

fn solve(f: &Mat, g: &Mat, q: &Mat, r: &Mat) -> crate::error::Result<Riccati> {
    discrete_riccati(f, g, q, r, &zeros(g.nrows(), g.ncols()))
}

/// Q, R and N of a cost on `outputs` mixtures of x and u, and on u.
fn weights(draws: &mut Draws, n: usize, m: usize, outputs: usize) -> [Mat; 3] {
    let (c, d) = (draws.normal(outputs, n), draws.normal(outputs, m));
    [c.transpose() * &c, d.transpose() * &d + identity(m), c.transpose() * d]
}

fn assert_optimal([f, g, q, r, n]: [&Mat; 5], Riccati { k, p, .. }: &Riccati) {
    let (s, pull) = (r + g.transpose() * p * g, g.transpose() * p * f + n.transpose());
    let size = norm(p) * (1.0 + norm(f) + norm(g)).powi(2) + norm(q);
    assert!(norm(&(f.transpose() * p * f + q - pull.transpose() * k - p)) < 1e-13 * size);
    assert!(norm(&(s * k - pull)) < 1e-13 * size);
    assert!(spectral_radius(&(f - g * k)).unwrap() < 1.0);
}

#[test]
fn lyapunov_recovers_a_planted_solution_in_any_units_and_refuses_what_does_not_decay() {
    let mut draws = Draws::new(1);
    for n in [1, 2, 5, 30] {
        let (f, p) = (draws.normal(n, n), symmetric_part(&draws.normal(n, n)));
        let f = &f * (0.999 / spectral_radius(&f).unwrap());
        let (q, units) = (&p - f.transpose() * &p * &f, draws.units(n, 20.0));
        let back = units.clone().try_inverse().unwrap();
        let found = discrete_lyapunov(&(&back * &f * &units), &(&units * &q * &units)).unwrap();
        assert!(distance(&(&back * found * &back), &p) < 1e-10, "{n} states");
        assert_eq!(discrete_lyapunov(&(f * 1.002), &q), None);
        assert_eq!(discrete_lyapunov(&draws.rotation(n), &zeros(n, n)), None);
    }
}

#[test]
fn scalar_plants_match_the_closed_form_over_sixty_decades() {
    let sizes = [1e-30, 1e-6, 1.0, 5000.0, 1e30];
    let mut draws = Draws::new(2);
    for _ in 0..500 {
        let [g, q, r] = [(); 3].map(|()| draws.pick(&sizes));
        let f = draws.pick(&[-3.0, 0.0, 0.5, 0.999, 1.001, 100.0]);
        // y = g²P/r solves y² − 2hy − w = 0.
        let w = g * g * q / r;
        let h = (f * f - 1.0 + w) / 2.0;
        let root = h.hypot(w.sqrt());
        let y = if h < 0.0 { w / (root - h) } else { h + root };
        let gain = f / g * y / (1.0 + y);
        let [f, g, q, r] = [f, g, q, r].map(|x| rows(&[&[x]]));
        let found = solve(&f, &g, &q, &r).unwrap_or_else(|error| panic!("{error}{f}{g}{q}{r}"));
        assert!((found.k[0] - gain).abs() <= 1e-12 * gain.abs(), "{f}{g}{q}{r}");
    }
}

#[test]
fn random_plants_with_cross_terms_leave_no_residual_in_any_units() {
    let mut draws = Draws::new(3);
    for (n, m) in (0..200).map(|i| (1 + i % 8, 1 + i % 3)) {
        let (f, g) = (draws.normal(n, n) * 0.6, draws.normal(n, m));
        let [q, r, cross] = weights(&mut draws, n, m, 2);
        let plain = discrete_riccati(&f, &g, &q, &r, &cross).unwrap();
        assert_optimal([&f, &g, &q, &r, &cross], &plain);

        let (x, u) = (draws.units(n, 30.0), draws.units(m, 30.0));
        let back = Mat::from_diagonal(&x.diagonal().map(f64::recip));
        let (f, g) = (&back * f * &x, &back * g * &u);
        let scaled = discrete_riccati(&f, &g, &(&x * q * &x), &(&u * r * &u), &(&x * cross * &u)).unwrap();
        assert!(distance(&(u * scaled.k * back), &plain.k) < 1e-9);
    }
}

#[test]
fn a_history_of_150_samples_gives_the_gain_of_the_plant_behind_it() {
    // y⁺ = 2.01y − y₋₁ + 0.01u₋₃, in a state that keeps `length` samples of each.
    let gain = |length: usize, r: f64| {
        let n = 2 * length;
        let mut f = Mat::from_fn(n, n, |i, j| f64::from(i == j + 1 && i != length));
        (f[(0, 0)], f[(0, 1)], f[(0, length + 2)]) = (2.01, -1.0, 0.01);
        let (mut g, mut q) = (zeros(n, 1), zeros(n, n));
        (g[length], q[0]) = (1.0, 1.0);
        let k = solve(&f, &g, &q, &rows(&[&[r]])).unwrap().k;
        (rows(&[&[k[0], k[1], k[length], k[length + 1], k[length + 2]]]), norm(&k))
    };
    for r in [1e-8, 1e4] {
        let ((short, _), (long, whole)) = (gain(3, r), gain(75, r));
        assert!(distance(&long, &short) < 1e-10 && (whole / norm(&short) - 1.0).abs() < 1e-10);
    }
}

#[test]
fn free_control_of_every_state_is_deadbeat() {
    let mut draws = Draws::new(4);
    for _ in 0..50 {
        let (f, g) = (draws.normal(3, 3), draws.normal(3, 3));
        let found = solve(&f, &g, &identity(3), &(identity(3) * 1e-20)).unwrap();
        assert!(distance(&(&g * found.k), &f) < 1e-9);
        let (g, r) = (draws.normal(3, 1), identity(1) * 1e-20);
        assert_optimal([&f, &g, &identity(3), &r, &zeros(3, 1)], &solve(&f, &g, &identity(3), &r).unwrap());
    }
}

#[test]
fn a_barely_reached_unstable_mode_is_mirrored() {
    let f = rows(&[&[2.0, 0.0], &[0.0, 0.1]]);
    for reach in [1e-4, 1e-8, 1e-16, 1e-40] {
        let found = solve(&f, &rows(&[&[reach], &[1.0]]), &identity(2), &identity(1)).unwrap();
        assert!((found.poles[0].re - 0.5).abs() < 1e-7, "{reach}");
    }
}

#[test]
fn a_hidden_mode_is_named_in_any_coordinates_unless_it_decays() {
    let cases = [
        (rows(&[&[-1.5]]), Some("z = -1.5")),
        (rows(&[&[1.0]]), Some("z = 1")),
        (rows(&[&[0.6, 0.8], &[-0.8, 0.6]]), Some("z = 0.6 ± 0.8i")),
        (rows(&[&[0.9]]), None),
    ];
    let mut draws = Draws::new(5);
    for (hidden, name) in cases.iter().cycle().take(160) {
        let (k, n) = (hidden.nrows(), hidden.nrows() + 3);
        let (mut f, mut g) = (draws.normal(n, n), draws.normal(n, 1));
        f.rows_mut(0, k).fill(0.0);
        g.rows_mut(0, k).fill(0.0);
        f.view_mut((0, 0), (k, k)).copy_from(hidden);
        let turn = draws.rotation(n);
        let (f, g) = (&turn * f * turn.transpose(), turn * g);

        let unreached = solve(&f, &g, &identity(n), &identity(1));
        let unseen = solve(&f.transpose(), &identity(n), &(&g * g.transpose()), &identity(n));
        for (found, code) in [(unreached, ErrorCode::NotStabilizable), (unseen, ErrorCode::NotDetectable)] {
            let Some(name) = name else {
                assert!(found.is_ok(), "{found:?}");
                continue;
            };
            let error = found.unwrap_err();
            assert_eq!(error.code, code);
            assert!([",", " ("].iter().any(|end| error.message.contains(&format!("{name}{end}"))), "{error}");
        }
    }
}

#[test]
fn a_short_period_gives_the_continuous_gain() {
    let mut draws = Draws::new(6);
    for _ in 0..50 {
        let (a, b, q, r) = (draws.normal(4, 4), draws.normal(4, 2), identity(4), identity(2));
        let found = sampled_riccati([&a, &b, &q, &r, &zeros(4, 2)], 1e-7, 0.0).unwrap();
        let limit = riccati(&a, &b, &q, &r).unwrap();
        assert!(distance(&found.k, &limit.k) < 1e-5 && distance(&found.p, &limit.p) < 1e-5);
    }
}

#[test]
fn the_predictor_is_optimal_for_the_delayed_loop() {
    let mut draws = Draws::new(7);
    for (delay, under_way) in [(0.0, 0), (0.03, 1), (0.1, 1), (0.25, 3), (0.1 + 0.2, 3)] {
        let (a, b) = (draws.normal(3, 3), draws.normal(3, 2));
        let [q, r, cross] = weights(&mut draws, 3, 2, 3);
        let found = sampled_riccati([&a, &b, &q, &r, &cross], 0.1, delay).unwrap();
        let size = 3 + 2 * under_way;
        assert_eq!((found.k.ncols(), found.poles.len()), (size, size));

        // One period's cost on [ξ; u], by the midpoint rule along small steps of the plant.
        let (steps, mut cost) = (1000, zeros(size + 2, size + 2));
        let h = 0.1 / f64::from(steps);
        let (half, push) = sample(&a, &b, h / 2.0, 0.0).unwrap();
        let mut x = Mat::identity(3, size + 2);
        for step in 0..steps {
            let age = ((delay - (f64::from(step) + 0.5) * h) / 0.1).ceil() as usize;
            let place = if age == 0 { size } else { 1 + 2 * age };
            let u = Mat::from_fn(2, size + 2, |i, j| f64::from(j == place + i));
            x = &half * x + &push * &u;
            let mixed = x.transpose() * &cross * &u;
            cost += (x.transpose() * &q * &x + u.transpose() * &r * &u + mixed.transpose() + mixed) * h;
            x = &half * x + &push * &u;
        }
        let (f, g) = sample(&a, &b, 0.1, delay).unwrap();
        assert!(distance(&f.rows(0, 3).into(), &x.columns(0, size).into()) < 1e-12);
        let policy = Mat::from_fn(size + 2, size, |i, j| match i.checked_sub(size) {
            Some(i) => -found.k[(i, j)],
            None => f64::from(i == j),
        });
        let p = discrete_lyapunov(&(&f - &g * &found.k), &(policy.transpose() * &cost * policy)).unwrap();
        assert!(distance(&found.p, &p) < 1e-7, "{delay}");
        let effort = cost.view((size, size), (2, 2)) + g.transpose() * &p * &g;
        let pull = cost.view((size, 0), (2, size)) + g.transpose() * &p * &f;
        assert!(distance(&(effort * &found.k), &pull) < 1e-7, "{delay}");
    }
}

#[test]
fn inputs_with_delays_of_their_own_get_the_optimal_gain() {
    let mut draws = Draws::new(9);
    for delays in [[0.0, 0.03, 0.07], [0.1, 0.0, 0.3], [0.25, 0.1, 0.04], [0.32, 0.32, 0.2]] {
        let (a, b) = (draws.normal(3, 3), draws.normal(3, 3));
        let [q, r, cross] = weights(&mut draws, 3, 3, 3);
        let found = staggered_riccati([&a, &b, &q, &r, &cross], 0.1, &delays).unwrap();
        let size = found.k.ncols();
        let place = |age: usize| if age == 0 { size } else { 3 * age };

        // One period of the loop and its cost on [ξ; u], by the midpoint rule along small steps of the plant.
        let (steps, mut cost) = (1000, zeros(size + 3, size + 3));
        let h = 0.1 / f64::from(steps);
        let (half, push) = sample(&a, &b, h / 2.0, 0.0).unwrap();
        let mut x = Mat::identity(3, size + 3);
        for step in 0..steps {
            let age = |i: usize| ((delays[i] - (f64::from(step) + 0.5) * h) / 0.1).ceil() as usize;
            let u = Mat::from_fn(3, size + 3, |i, j| f64::from(j == place(age(i)) + i));
            x = &half * x + &push * &u;
            let mixed = x.transpose() * &cross * &u;
            cost += (x.transpose() * &q * &x + u.transpose() * &r * &u + mixed.transpose() + mixed) * h;
            x = &half * x + &push * &u;
        }
        let next = Mat::from_fn(size, size + 3, |i, j| match i / 3 {
            0 => x[(i, j)],
            age => f64::from(j == place(age - 1) + i % 3),
        });
        let policy = Mat::from_fn(size + 3, size, |i, j| match i.checked_sub(size) {
            Some(i) => -found.k[(i, j)],
            None => f64::from(i == j),
        });
        let closed = &next * &policy;
        let p = discrete_lyapunov(&closed, &(policy.transpose() * &cost * policy)).unwrap();
        assert!(distance(&found.p, &p) < 1e-7, "{delays:?}");
        assert!((found.poles[0].magnitude() - spectral_radius(&closed).unwrap()).abs() < 1e-9, "{delays:?}");
        let to_go = cost + next.transpose() * p * next;
        let best = to_go.view((size, size), (3, 3)).lu().solve(&to_go.view((size, 0), (3, size))).unwrap();
        assert!(distance(&found.k, &best) < 1e-6, "{delays:?}");
    }
}

#[test]
fn extreme_entries_give_a_finite_stable_answer_or_an_error() {
    let sizes = [0.0, 0.0, 1.0, 1.0, 3.0, 5e-324, 1e-300, 1e-150, 1e150, 1e300, f64::MAX];
    let mut draws = Draws::new(8);
    let mut solved = 0;
    for trial in 0..2000 {
        let (n, m) = (1 + trial % 4, 1 + trial % 2);
        let mut signed = |_, _| draws.pick(&sizes) * draws.pick(&[-1.0, 1.0]);
        let (a, b) = (Mat::from_fn(n, n, &mut signed), Mat::from_fn(n, m, &mut signed));
        let (q, r) = (identity(n) * draws.pick(&sizes), identity(m) * draws.pick(&sizes[2..]));
        let sampled =
            sampled_riccati([&a, &b, &q, &r, &zeros(n, m)], draws.pick(&sizes[2..]), draws.pick(&sizes));
        let staggered = staggered_riccati([&a, &b, &q, &r, &zeros(n, m)], 1.0, &[2.5, 1.0][..m]);
        for found in [solve(&a, &b, &q, &r), sampled, staggered] {
            match found {
                Ok(Riccati { k, p, poles }) => {
                    assert!(
                        is_finite(&k) && is_finite(&p) && poles.iter().all(|pole| pole.magnitude() < 1.0)
                    );
                    solved += 1;
                }
                Err(error) => assert!(error.field.is_some() && !error.message.contains("NaN"), "{error}"),
            }
        }
    }
    assert!(solved > 200, "{solved}");
}
