//! The settings of an experiment and of a log.

use super::{Hold, MatrixInput, Range, settings};
use crate::formats::Columns;
use crate::learn::Method;
use crate::oracle::Disturbance;

settings! {
    /// An experiment: a plant, how it is recorded, and how the gain is learned.
    ///
    /// With a preset, the other settings override it. With A and no preset it is a new plant: B is
    /// required, and the defaults suit that plant's time scales. With neither, the preset is `paper`.
    /// An omitted seed is drawn from the system, and reported in the result.
    pub struct Config {
        /// A built-in experiment, which the other settings override.
        preset "preset": Name(String) into,
        /// The plant's dynamics in ẋ = Ax + Bu + Ee. The learner never sees them.
        a "A": Matrix(MatrixInput) into,
        /// How the input u enters: a column for each input.
        b "B": Matrix(MatrixInput) into,
        /// How the disturbance e enters: a column for each disturbance.
        e "E": Matrix(MatrixInput) into,
        /// The weight on the state in the cost ∫xᵀQx + uᵀRu. Positive semidefinite.
        q "Q": Matrix(MatrixInput) into,
        /// The weight on the input. Positive definite.
        r "R": Matrix(MatrixInput) into,
        /// The mean of each episode's first state.
        x0 "x0": Matrix(MatrixInput) into,
        /// The standard deviation of each entry of the first state.
        x0_spread "x0_spread": Number(f64),
        /// Held: one Gaussian draw for each step. White: white noise. Sinusoid: the same wave in
        /// every episode.
        disturbance "disturbance": Disturbance(Disturbance),
        /// The disturbance's size: its covariance, or intensity if white, is sigma²·covariance.
        sigma "sigma": Number(f64),
        /// The disturbance's covariance when sigma is 1.
        covariance "covariance": Matrix(MatrixInput) into,
        /// The standard deviation of the noise on each measured state.
        sensor_noise "sensor_noise": Number(f64),
        /// How many sines are summed in each input's probe.
        sinusoids "sinusoids": Integer(u32),
        /// The probe's frequencies are drawn uniformly between minus and plus this.
        max_frequency "max_frequency": Number(f64),
        /// The amplitude of each sine in the probe.
        amplitude "amplitude": Number(f64),
        /// Whether each episode draws new probe frequencies.
        fresh_probe "fresh_probe": Flag(bool),
        /// F in u = −Fx + probe while recording.
        recording_gain "recording_gain": Matrix(MatrixInput) into,
        /// How many times the experiment is recorded: the paper's N.
        episodes "episodes": Integer(u32),
        /// The windows in an episode. Each gives one equation.
        windows "windows": Integer(u32),
        /// The seconds in a window: the paper's T.
        window "window": Number(f64),
        /// The sampling steps in a window.
        steps "steps": Integer(u32),
        /// How the gain is learned. Measured is the paper's Algorithm 1 and episodic its Algorithm 2;
        /// corrected and instrumented also cope with white noise; identified fits a model first.
        method "method": Method(Method),
        /// A stabilising gain to start from, or "search" to find one from the data.
        k0 "K0": Matrix(MatrixInput) into,
        /// The iteration stops when P changes by less than this share of itself.
        tolerance "tolerance": Number(f64),
        /// The iteration stops after this many steps at the latest.
        max_iterations "max_iterations": Integer(u32),
        /// Bootstrap draws for the intervals and p_stable; 0 for none.
        resamples "resamples": Integer(u32),
        /// The same seed gives the same run.
        seed "seed": Integer(u32),
    }
}

settings! {
    /// How to learn from a log. What is omitted is decided from the data, and reported.
    pub struct LogOptions {
        /// The weight on the state. The identity by default.
        q "Q": Matrix(MatrixInput) into,
        /// The weight on the input. The identity by default.
        r "R": Matrix(MatrixInput) into,
        /// [`Method::Instrumented`] by default.
        method "method": Method(Method),
        /// A stabilising gain to start from, or "search", the default.
        k0 "K0": Matrix(MatrixInput) into,
        /// The iteration stops when P changes by less than this share of itself.
        tolerance "tolerance": Number(f64),
        /// The iteration stops after this many steps at the latest.
        max_iterations "max_iterations": Integer(u32),
        /// Bootstrap draws; 200 by default.
        resamples "resamples": Integer(u32),
        /// The seed of the bootstrap.
        seed "seed": Integer(u32),
        /// The seconds in a window. It is rounded to a whole number of steps.
        window "window": Number(f64),
        /// Whether each input sample is held until the next: one answer, or one for each input.
        input_held "input_held": Hold(Hold) into,
        /// Whether to estimate an operating point other than zero.
        offset "offset": Flag(bool),
        /// The roles of columns whose names do not show them.
        columns "columns": Columns(Columns),
        /// The stretches to learn from, in seconds from the log's first row. All of it by default.
        range "range": Range(Range) into,
    }
}
