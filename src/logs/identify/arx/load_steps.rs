//! A load that was not logged, and came on or went off in mid-log.
//!
//! A linear model can follow it only by a drift, which leaves the steady gain wide open, or by crediting it to the
//! input. So the ARX model is tested for a step in its constant at every row, as in Andrews, "Tests for parameter
//! instability and structural change with unknown change point", 1993.
//!
//! Such a step could as well stand in for a step of the probe. So where the probe has few steps, no load is sought just
//! after one.
//!
//! A step that is found becomes a term of the model. Its time is known only to some rows, so a new run starts just before
//! it, whose free initial state takes up the error.

use super::added_term::ArxResiduals;
use super::causality::dominant_steps;
use super::onset::first_delay_estimates;
use super::regressors::tap_rates;
use crate::logs::identify::runs::Runs;
use crate::logs::thresholds::{LOAD_STEP, RULED_OUT};

const MOST_STEPS: usize = 3;
/// The new run starts this many rows before the step shows.
const MARGIN: usize = 2;
/// Either part of a run that is split has at least this many rows, and so many lie between a probe's step and a load's.
const FEWEST_ROWS: usize = 20;
/// A step test is averaged in about this many blocks. Its response then takes several, and has little noise.
const BLOCKS: usize = 100;

/// Adds a term to the `runs` for each step, and returns the rows at which they show. In a step test the first need not
/// be significant.
pub(crate) fn add_load_steps(runs: &mut Runs, is_step_test: bool) -> Vec<usize> {
    let (mut rows, delays) = (Vec::new(), first_delay_estimates(runs));
    while rows.len() < MOST_STEPS
        && let Some(row) = if is_step_test && rows.is_empty() {
            likeliest_step(runs)
        } else {
            significant_step(runs, &delays)
        }
    {
        runs.add_term((0..runs.len()).map(|k| f64::from(k + 1 >= row)).collect());
        runs.split_at(row - MARGIN);
        rows.push(row);
    }
    rows
}

fn significant_step(runs: &Runs, delays: &[f64]) -> Option<usize> {
    let residuals =
        ArxResiduals::new(runs, &runs.inputs_at_both_delays(delays), &tap_rates(runs), runs.len())?;
    let least = LOAD_STEP.max(2.0 * RULED_OUT / residuals.len() as f64);
    let best = |is_allowed: &dyn Fn(usize) -> bool| {
        residuals.best_step(is_allowed).filter(|&(_, improvement)| improvement > least).map(|(row, _)| row)
    };
    // Most logs end here.
    best(&|row| is_mid_run(runs, row))?;
    let is_allowed = allowed_rows(runs);
    // One at the edge of what is allowed stands in for something beyond that edge.
    best(&is_allowed).filter(|&row| is_allowed(row - MARGIN) && is_allowed(row + MARGIN))
}

/// With many taps, the ARX model could credit a load to a step test's one step. So this takes a model of second order,
/// on the means of blocks. A load shows in full a block after it comes on.
fn likeliest_step(runs: &Runs) -> Option<usize> {
    let (blocks, first_rows) = runs.in_blocks(runs.len().div_ceil(BLOCKS));
    let mut channels: Vec<_> = (0..blocks.samples.ncols()).map(|c| blocks.channel(c).to_vec()).collect();
    // An input also acts within its own block.
    let ahead = |input: &Vec<f64>| input[1..].iter().chain(input.last()).copied().collect::<Vec<_>>();
    channels.extend(Vec::from_iter(channels[runs.signals..runs.channels()].iter().map(ahead)));
    let residuals = ArxResiduals::new(&blocks, &channels, &[1.0; 2], runs.len())?;
    let is_allowed = allowed_rows(runs);
    let (block, _) = residuals.best_step(&|block| is_allowed(first_rows[block - 1]))?;
    Some(first_rows[block - 1]).filter(|_| is_allowed(first_rows[block - 2]))
}

/// Whether a load is sought at a row.
fn allowed_rows(runs: &Runs) -> impl Fn(usize) -> bool {
    let probe_steps = dominant_steps(runs);
    move |row| {
        let follows = |&step: &usize| (step..step + FEWEST_ROWS).contains(&(row + MARGIN));
        is_mid_run(runs, row) && !probe_steps.iter().any(follows)
    }
}

/// At the start of a run the ARX model's slow taps have yet to fill, which a step would make up for.
fn is_mid_run(runs: &Runs, row: usize) -> bool {
    let run = &runs.runs[runs.runs.partition_point(|run| run.rows.end <= row)];
    let settled = run.rows.start.max(run.first_row + runs.time_scale / 2);
    settled + FEWEST_ROWS <= row && row + FEWEST_ROWS <= run.rows.end
}
