//! The settings that an experiment and a log share: those of the learner.

use super::{LogOptions, MatrixInput, Role};
use crate::control::check_weights;
use crate::error::{Error, Result};
use crate::learn::{Cost, Method, Options, Stopping};

const SEARCH: &str = "search";

/// Q and R for n states and m inputs. Each is the identity if omitted.
pub(crate) fn read_cost(
    q: Option<&MatrixInput>,
    r: Option<&MatrixInput>,
    n: usize,
    m: usize,
) -> Result<Cost> {
    let one = MatrixInput::Scalar(1.0);
    let (q, r) =
        (q.unwrap_or(&one).read("Q", Role::Weight(n))?, r.unwrap_or(&one).read("R", Role::Weight(m))?);
    let (q, r) = check_weights(&q, &r)?;
    Ok(Cost { q, r })
}

/// The learner's options for n states and m inputs, with defaults for what is omitted.
pub(crate) fn read_learner(given: &LogOptions, n: usize, m: usize) -> Result<Options> {
    let k0 = match &given.k0 {
        Some(MatrixInput::Text(text)) if text.trim().eq_ignore_ascii_case(SEARCH) => None,
        Some(gain) => Some(gain.read("K0", Role::Gain(m, n))?),
        None => None,
    };
    Ok(Options {
        cost: read_cost(given.q.as_ref(), given.r.as_ref(), n, m)?,
        method: given.method.unwrap_or(Method::Instrumented),
        k0,
        stopping: Stopping {
            tolerance: given.tolerance.unwrap_or(1e-7),
            max_iterations: given.max_iterations.unwrap_or(50) as usize,
        },
        resamples: given.resamples.unwrap_or(0) as usize,
        seed: seed_or_random(given.seed)?,
        offset: given.offset.unwrap_or(false),
        is_assessed: true,
        log: None,
    })
}

/// The settings from which [`read_learner`] gives these options again.
pub(crate) fn write_learner(options: &Options) -> LogOptions {
    LogOptions::new()
        .q(MatrixInput::of(&options.cost.q))
        .r(MatrixInput::of(&options.cost.r))
        .method(options.method)
        .k0(options.k0.as_ref().map_or(SEARCH.into(), MatrixInput::of))
        .tolerance(options.stopping.tolerance)
        .max_iterations(options.stopping.max_iterations as u32)
        .resamples(options.resamples as u32)
        .seed(options.seed)
        .offset(options.offset)
}

/// The given seed, or one from the system.
pub(crate) fn seed_or_random(seed: Option<u32>) -> Result<u32> {
    let no_entropy = |_| Error::config("seed", "This system has no source of randomness. Give a seed.");
    seed.map_or_else(|| getrandom::u32().map_err(no_entropy), Ok)
}
