//! A simulated rig: the source of the tests' logs, and the truth that their results are judged by. It shares no code
//! with the library.
//!
//! ```text
//!                         command noise             loads, gusts, friction
//!                               ↓                              ↓
//! command → limits → backlash → + → delay → lag or resonance → + → plant → noise, tone → counts → rate filter → readings
//! ```
//!
//! | File | Holds |
//! |---|---|
//! | `description` | The plant, its actuator, its sensors and its disturbances |
//! | `simulation` | The motion from one sample to the next |
//! | `integrator` | The continuous-time part of that motion |
//! | `law` | A linear digital controller |
//! | `closed_loop` | A rig under a law, with seeded noise |
//! | `linear` | The linearised rig: a loop's stability and cost, and the LQG design |
//! | `matrices` | Block matrices, and the Lyapunov and Riccati equations |
//! | `recording` | The samples of a run |
//! | `logger` | The CSV file |
//! | `random` | Seeds, and the draw of a parameter |

mod closed_loop;
mod description;
mod integrator;
mod law;
mod linear;
mod logger;
mod matrices;
mod random;
mod recording;
mod simulation;
#[cfg(test)]
mod tests;

pub use closed_loop::{ClosedLoop, spreads};
pub use description::{ActuatorDynamics, Plant, RateFilter, Rig, Tone};
pub use integrator::Integrator;
pub use law::{Law, RunningLaw};
pub use linear::{LinearRig, Weights};
pub use logger::Logger;
pub use matrices::{Mat, Vector, matrix};
pub use random::{Draw, Rng, between, random_steps};
pub use recording::Recording;
pub use simulation::{Draws, Simulation};
