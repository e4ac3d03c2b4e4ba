//! An experiment's samples as a log.

use super::Plan;
use crate::error::{Error, Result};
use crate::learn::Workload;
use crate::oracle::Oracle;
use crate::samples::{MAX_BYTES, Source, Writer};
use crate::settings::Config;

/// The usual length of a number that is written in full, with its comma.
const CELL_BYTES: f64 = 21.0;

/// The log that [`crate::run_experiment`] learns from, as CSV with the columns `episode,t,x1..,u1..,e1..`.
///
/// # Errors
///
/// As for that function, and if the log would be too large to read back or its states overflow.
pub fn simulate(config: &Config) -> Result<String> {
    let design = &Plan::unlimited(config)?.design;
    let shape = design.shape(true);
    let rows = design.episodes as f64 * (design.windows as f64 * design.steps as f64 + 1.0);
    let bytes = rows * (shape.channels() + 1) as f64 * CELL_BYTES;
    if bytes > MAX_BYTES as f64 {
        let (needed, limit) = (bytes / 1e6, MAX_BYTES as f64 / 1e6);
        let message = format!(
            "The log would be about {needed:.0} MB, and the limit is {limit:.0} MB. Reduce episodes, \
             windows or steps."
        );
        return Err(Error::too_large("episodes", message));
    }
    let mut workload = Workload::default();
    workload.extend(design.work(design.episodes));
    workload.check()?;

    let mut oracle = Oracle::new(design, true);
    let mut writer = Writer::new([shape.states, shape.inputs, shape.disturbances, 0], &|_| false);
    for episode in 0..design.episodes {
        let mut finite = true;
        oracle.play(episode, &mut |chunk| {
            // A chunk's closing sample opens the next, which knows the disturbance that is held from it.
            let last = chunk.first_window + chunk.windows == design.windows;
            for k in 0..chunk.windows * shape.steps + usize::from(last) {
                let values = (0..shape.channels()).map(|c| chunk.channel(c)[1 + k]);
                finite &= values.clone().all(f64::is_finite);
                writer.row(episode + 1, (chunk.first_window * shape.steps + k) as f64 * shape.step, values);
            }
        });
        if !finite {
            let message = format!(
                "The state overflows in episode {}. Record shorter episodes, or set a stabilising \
                 recording_gain.",
                episode + 1
            );
            return Err(Error::config("windows", message));
        }
    }
    Ok(writer.finish())
}
