//! No log, however degenerate, gives a panic or a value that is not a number.

use offline_lqr::{Columns, Level};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::*;

#[test]
fn degenerate_logs_give_an_error_or_a_finite_result() {
    let mut results = 0;
    for seed in 0..300 {
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut pick = |choices: &[f64]| choices[rng.random_range(0..choices.len())];
        let plant = [SPRING, TURNTABLE, PLANTS[2]][pick(&[0.0, 1.0, 2.0]) as usize];
        let imperfections = Imperfections {
            noise: pick(&[0.0, 0.05, 30.0]),
            episodes: pick(&[1.0, 1.0, 2.0, 30.0]) as usize,
            ..CLEAN
        };
        let rows = (pick(&[3.0, 8.0, 20.0, 70.0, 250.0]) as usize).max(2 * imperfections.episodes);
        let (column, fault) =
            (pick(&[2.0, 3.0, 4.0]) as usize, pick(&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]) as u8);
        let size = pick(&[1e-250, 1e-20, 1.0, 1e20, 1e250]);
        let log = rewritten(&Bench { plant, imperfections }.log(rows, seed), |row, cells| {
            cells[column] = match fault {
                0 => 0.0,
                1 => size,
                2 => cells[column] * size,
                3 => cells[2] * 2.0,
                4 if row % 3 == 1 => f64::NAN,
                5 => cells[column].signum(),
                6 => 1.3f64.powi(row as i32),
                _ => cells[column],
            };
        });
        let mut options = LogOptions::new().q(pick(&[0.0, 1e-30, 1.0, 1.0, 1e30])).seed(0).resamples(20);
        options.period =
            Some(plant.step * pick(&[0.0, 0.0, 0.01, 1.5, 7.0, 5000.0])).filter(|&period| period > 0.0);
        options.delay = Some(plant.step * pick(&[0.0, 0.0, 0.0, 0.4, 6.0])).filter(|&delay| delay > 0.0);
        options.integral = (pick(&[0.0, 0.0, 0.0, 1.0]) > 0.0).then(|| vec![1.into()]);
        let mut columns = Columns::default();
        columns.states = (pick(&[0.0, 0.0, 0.0, 1.0]) > 0.0).then(|| vec!["x1".into(), "rate(x1)".into()]);
        let Ok(result) = learn_from_data(&log, &options.columns(columns)) else { continue };
        results += 1;
        let shown = format!("{result:?}").replace("empty, NaN or", "");
        for word in ["NaN", " inf", "[inf", "-inf"] {
            let found = shown
                .find(word)
                .map(|at| shown[..at].rsplit('{').next().unwrap().chars().take(200).collect::<String>());
            assert_eq!(found, None, "seed {seed}");
        }
        assert!(result.learned.k.is_some() || result.verdict.level == Level::Bad);
    }
    assert!(results > 150);
}
