//! A simulated rig: the source of the tests' logs, and the truth that their results are judged by. It shares no code
//! with the library.
//!
//! ```text
//!                        command noise           load noise, gusts, friction
//!                              ↓                              ↓
//! command → limit → backlash → + → delay → lag or resonance → + → plant → noise → counts → rate filter → readings
//! ```
//!
//! | File | Holds |
//! |---|---|
//! | `description` | The plant, its actuator, its sensors and its disturbances |
//! | `simulation` | The motion from one sample to the next |
//! | `integrator` | The continuous-time part of that motion |
//! | `law` | A linear digital controller |
//! | `linear` | The linearised rig: a loop's stability and cost, and the LQG design |
//! | `matrices` | Block matrices, and the Lyapunov and Riccati equations |
//! | `logger` | The CSV file |

mod description;
mod integrator;
mod law;
mod linear;
mod logger;
mod matrices;
mod simulation;
#[cfg(test)]
mod tests;

pub use description::{ActuatorDynamics, Plant, RateFilter, Rig};
pub use integrator::Integrator;
pub use law::{Law, RunningLaw};
pub use linear::{LinearRig, Weights};
pub use logger::Logger;
pub use matrices::{Mat, Vector, matrix};
pub use simulation::{Draws, Simulation};

pub type Rng = rand::rngs::Xoshiro256PlusPlus;
