//! A simulated experiment: settings → oracle → learner → a judgement against the model.

mod closed_loop;
mod confounding;
mod defaults;
mod plan;
mod presets;
#[cfg(any(all(target_arch = "wasm32", not(slim)), test))]
pub(crate) mod probe_part;
mod replay;
mod run;
mod simulate;
pub(crate) mod sweep;
mod true_loop;
mod truth;

pub use closed_loop::ClosedLoop;
pub(crate) use plan::Plan;
pub use presets::{Preset, presets};
pub use run::{ExperimentResult, ExperimentTraces, run_experiment};
#[cfg(target_arch = "wasm32")]
pub(crate) use run::{chosen_episodes, run_with_progress};
pub use simulate::simulate;
pub use sweep::{Sweep, SweepPoint, SweepResult, run_sweep};
pub use truth::{KleinmanIteration, Truth};
