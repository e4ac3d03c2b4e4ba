//! Learns the gain K that solves
//!
//! ```text
//! minimise ∫ xᵀQx + uᵀRu dt   subject to   ẋ = Ax + Bu + Ee,   u = −Kx
//! ```
//!
//! from recorded, noisy samples of x and u, without knowing A, B or E. It implements
//! [Mukherjee, Hossain and Halappanavar](https://arxiv.org/abs/2509.16746), and adds methods that
//! need neither many episodes nor a stabilising first gain.
//!
//! - [`run_experiment`] simulates a plant, learns from the samples and judges the gain.
//! - [`learn_from_data`] learns from your own log.
//! - [`export_code`] writes the controller, the gain or the model of a log as C, Python or MATLAB.
//! - [`run_sweep`] repeats an experiment over a setting and many seeds.
//! - [`lqr()`] solves the Riccati equation of a known model, and [`lqr_with`] its sampled, delayed form.
//!
//! ```
//! use offline_lqr::{Config, Method, Status, run_experiment};
//!
//! // The paper's example.
//! let result = run_experiment(&Config::new().preset("paper").seed(7))?;
//! assert_eq!(result.learned.status, Status::Converged);
//! assert!(result.truth.gain_error.is_some_and(|error| error < 0.01));
//!
//! // An unstable plant, with intervals for the gain.
//! let config = Config::new().a([[0.0, 1.0], [4.0, 0.0]]).b([0.0, 1.0]).resamples(200).seed(7);
//! let result = run_experiment(&config.method(Method::Instrumented))?;
//! assert!(result.learned.confidence.is_some_and(|confidence| confidence.p_stable > 0.95));
//! # Ok::<(), offline_lqr::Error>(())
//! ```
//!
//! Bad input is an [`Error`]. A poor gain is a result, with a [`Status`] and [`Warning`]s.
//!
//! The default feature `logs` holds [`learn_from_data`] and all that only it needs.

// Without logs, some of what they share with experiments has no caller.
#![cfg_attr(not(feature = "logs"), allow(dead_code, unused_imports))]

#[cfg(any(target_arch = "wasm32", test))]
#[cfg_attr(not(target_arch = "wasm32"), allow(dead_code))]
mod chart;
mod control;
mod decimal;
#[cfg(feature = "logs")]
mod design;
mod error;
mod experiment;
#[cfg(feature = "logs")]
mod export;
#[cfg(feature = "logs")]
mod formats;
#[cfg(feature = "logs")]
mod identify;
mod learn;
mod linalg;
mod lqr;
mod oracle;
#[cfg(feature = "logs")]
mod prepare;
mod random;
#[cfg(feature = "logs")]
mod recorded;
mod samples;
mod settings;
#[cfg(feature = "logs")]
mod thresholds;
#[cfg(feature = "logs")]
mod verdict;
#[cfg(target_arch = "wasm32")]
mod wasm;

pub use control::Pole;
#[cfg(feature = "logs")]
pub use design::{Band, Bode, LoopBode, Margins, Response, Responses, Step, Steps};
pub use error::{Error, ErrorCode, Warning};
pub use experiment::{
    ClosedLoop, ExperimentResult, ExperimentTraces, KleinmanIteration, Preset, Sweep, SweepPoint,
    SweepResult, Truth, presets, run_experiment, run_sweep, simulate,
};
#[cfg(feature = "logs")]
pub use export::{Export, Language, export_code};
#[cfg(feature = "logs")]
pub use identify::Prediction;
pub use learn::{Bound, Confidence, CovarianceTerm, CrossCheck, Iteration, Learned, Method, Rank, Status};
pub use linalg::Matrix;
pub use lqr::{LqrOptions, LqrSolution, lqr, lqr_with};
pub use oracle::Disturbance;
#[cfg(feature = "logs")]
pub use recorded::{
    Controller, ControllerPoint, Fit, IdentifiedPlant, LinearModel, LogResult, LogSummary, LogTraces,
    OperatingPoint, RateFilter, learn_from_data, learn_from_files,
};
pub use samples::{Column, Columns, Ensemble, Names, Trajectory};
pub use settings::{Config, Hold, LogOptions, MatrixInput, Range, Wraps};
#[cfg(feature = "logs")]
pub use verdict::{Level, NextProbe, Reason, Verdict};

#[cfg(doctest)]
#[doc = include_str!("../docs/api.md")]
struct ApiExamples;
