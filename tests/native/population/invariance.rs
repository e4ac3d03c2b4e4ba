//! How a log is written down must not change the controller that it gives.

use offline_lqr::{Level, learn_from_files};
use rand::RngExt;

use super::Case;
use super::plants::KINDS;
use super::task::Task;
use crate::parallel::in_parallel;
use crate::rig::{Draw, Law, Mat, Recording, Rng, Vector, between};

/// The most that the cost on the true rig may change by, as a factor. Units, signs and the order of the columns leave
/// the estimation problem as it was. Offsets add an operating point to it, and a split a second initial state.
const SAME_PROBLEM: f64 = 1.01;
const MORE_UNKNOWNS: f64 = 1.1;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Change {
    None,
    /// Each column times 0.001 to 1000.
    Units,
    /// The first signal is negated, and each other column with a chance of a half.
    Signs,
    /// The signals are in reverse order, and so are the inputs.
    Order,
    /// Each column is moved by up to 20 times its spread.
    Offsets,
    /// Two files, cut within the middle half.
    Split,
}

/// The matrix that reverses the entries of a vector.
fn exchange(size: usize) -> Mat {
    Mat::from_fn(size, size, |i, j| f64::from(i + j + 1 == size))
}

/// The verdict on the controller from the changed log, and its cost on the true rig if it is stable there.
fn outcome(case: &Case, task: &Task, change: Change, rng: &mut Rng) -> Result<(Level, Option<f64>), String> {
    let sizes = case.sizes(task);
    let mut factors = sizes.each_ref().map(|sizes| {
        sizes.map(|_| match change {
            Change::Units => between(rng, 1e-3, 1e3),
            Change::Signs if rng.random() => -1.0,
            _ => 1.0,
        })
    });
    if change == Change::Signs {
        factors[0][0] = -1.0;
    }
    let reach = if change == Change::Offsets { 20.0 } else { 0.0 };
    let offsets = sizes.each_ref().map(|sizes| sizes.map(|size| size * reach * rng.random_range(-1.0..1.0)));
    let [signals, inputs] = sizes.each_ref().map(|sizes| match change {
        Change::Order => exchange(sizes.len()),
        _ => Mat::identity(sizes.len(), sizes.len()),
    });

    let log = case.recording.clone().scaled(&factors).shifted(&offsets);
    let log = Recording { y: &signals * log.y, u: &inputs * log.u, ..log };
    let sizes =
        [&signals * sizes[0].component_mul(&factors[0]), &inputs * sizes[1].component_mul(&factors[1])];
    let rows = log.times.len();
    let files = if change == Change::Split {
        let cut = rng.random_range(rows / 4..rows * 3 / 4);
        vec![log.rows(0..cut).csv(), log.rows(cut..rows).csv()]
    } else {
        vec![log.csv()]
    };
    let result = learn_from_files(&files, &log.options(&sizes, task.price, false));
    let controller = result.map_err(|error| error.to_string())?.controller.ok_or("no controller")?;

    // Back to the rig's order and units. Each permutation is its own inverse.
    let law = Law::of_controller(&controller);
    let (b, c, d) = (law.b * &signals, &inputs * law.c, &inputs * law.d * &signals);
    let law = Law { anti_windup: law.anti_windup * inputs, ..Law::new(law.signals, [law.a, b, c, d]) };
    let units: [Vector; 2] = [0, 1].map(|side| case.units[side].component_mul(&factors[side]));
    Ok((controller.verdict.level, task.cost(&case.rig, &law.scaled(&units[0], &units[1]))))
}

fn faults(draw: Draw) -> Vec<String> {
    let (case, mut rng) = (Case::new(draw), draw.rng(1));
    let task = &case.tasks[draw.index as usize % case.tasks.len()].0;
    let before = outcome(&case, task, Change::None, &mut rng);
    let changes = [
        (Change::Units, SAME_PROBLEM),
        (Change::Signs, SAME_PROBLEM),
        (Change::Order, SAME_PROBLEM),
        (Change::Offsets, MORE_UNKNOWNS),
        (Change::Split, MORE_UNKNOWNS),
    ];
    let fault = |(change, factor): (Change, f64)| {
        let after = outcome(&case, task, change, &mut rng);
        let is_same = matches!((&before, &after), (Ok((old_level, Some(old))), Ok((level, Some(new))))
            if level == old_level && f64::max(new / old, old / new) <= factor);
        (!is_same)
            .then(|| format!("{draw}: {}. {change:?} turns {before:?} into {after:?}.", case.describe()))
    };
    let applies = |&(change, _): &(Change, f64)| change != Change::Order || case.rig.signals() > 1;
    changes.into_iter().filter(applies).filter_map(fault).collect()
}

#[test]
fn units_signs_offsets_order_and_a_split_leave_the_outcome_as_it_is() {
    // A bench of each kind, which covers each probe too, and each from a seed of its own.
    let faults = in_parallel(0..KINDS.len() as u32, |&seed| faults(Draw { seed, index: seed })).concat();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
