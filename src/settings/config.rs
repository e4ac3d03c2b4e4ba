//! The settings of an experiment and of a log.

use super::setting::Group::{Bench, Cost, Learner, Noise, Plant, Probe, Recording};
use super::setting::{HUGE, Setting, TINY};
use super::{Hold, MatrixInput, Range, Wraps, settings};
use crate::learn::Method;
use crate::oracle::Disturbance;
use crate::samples::{Column, Columns};

settings! {
    // The learner's settings. Both structs have them.
    shared {
        /// The weight on the state in the cost ∫xᵀQx + uᵀRu. Positive semidefinite.
        q "Q": Matrix(MatrixInput) into => Cost.label("Q"),
        /// The weight on the input. Positive definite.
        r "R": Matrix(MatrixInput) into => Cost.label("R"),
        /// How the gain is learned. Algorithm 1 (measured) and Algorithm 2 (episodic) are the paper's;
        /// corrected and instrumented also cope with white noise, and projected with any disturbance;
        /// identified fits a model first.
        method "method": Method(Method) => Learner.label("Method"),
        /// A stabilising gain to start from, or "search" to find one from the data.
        k0 "K0": Matrix(MatrixInput) into => Learner.label("First gain K₀"),
        /// The iteration stops when P changes by less than this share of itself.
        tolerance "tolerance": Number(f64) => Learner.label("Tolerance").within(0.0, 1.0).log(1e-12, 1e-2),
        /// The iteration stops after this many steps at the latest.
        max_iterations "max_iterations": Integer(u32)
            => Learner.label("Most iterations").within(1.0, 1000.0).linear(1.0, 100.0),
        /// Bootstrap draws for the intervals and p_stable; 0 for none.
        resamples "resamples": Integer(u32)
            => Learner.label("Resamples").within(0.0, 1e5).linear(0.0, 1000.0),
        /// The same seed gives the same run.
        seed "seed": Integer(u32) => Learner.label("Seed").within(0.0, u32::MAX as f64),
    }

    /// An experiment: a plant, how it is recorded, and how the gain is learned.
    ///
    /// With a preset, the other settings override it. With A and no preset it is a new plant: B is
    /// required, and the defaults suit that plant's time scales. With neither, the preset is `paper`.
    /// An omitted seed is drawn from the system, and reported in the result.
    pub struct Config {
        /// A built-in experiment, which the other settings override.
        preset "preset": Name(String) into => Plant.label("Preset"),
        /// The plant's dynamics in ẋ = Ax + Bu + Ee. The learner never sees them.
        a "A": Matrix(MatrixInput) into => Plant.label("A"),
        /// How the input u enters: a column for each input.
        b "B": Matrix(MatrixInput) into => Plant.label("B"),
        /// How the disturbance e enters: a column for each disturbance.
        e "E": Matrix(MatrixInput) into => Plant.label("E"),
        /// Held: one Gaussian draw for each step. White: white noise. Sinusoid: a hum.
        /// Coloured: gusts, or held draws that each remember the last. Constant: a steady load.
        disturbance "disturbance": Disturbance(Disturbance) => Noise.label("Disturbance"),
        /// The disturbance's size: its covariance, or intensity if white, is sigma²·covariance.
        sigma "sigma": Number(f64) => Noise.label("Noise σ").within(0.0, HUGE).linear(0.0, 8.0),
        /// The disturbance's covariance when sigma is 1.
        covariance "covariance": Matrix(MatrixInput) into => Noise.label("Covariance"),
        /// The seconds in which a coloured disturbance forgets all but 1/e of its value.
        correlation_time "correlation_time": Number(f64)
            => Noise.label("Correlation time").unit("s").within(TINY, HUGE).log(0.01, 10.0),
        /// The frequency of a sinusoidal disturbance.
        disturbance_frequency "disturbance_frequency": Number(f64)
            => Noise.label("Hum frequency").unit("rad/s").within(0.0, HUGE).log(0.1, 100.0),
        /// Whether each episode draws a new phase for a sinusoid, or a new level for a constant.
        fresh_disturbance "fresh_disturbance": Flag(bool) => Noise.label("Fresh disturbance each episode"),
        /// D in dx = (Ax + Bu + Ee)dt + Dx·dw: noise that grows with the state. The learner never sees it.
        state_noise "state_noise": Matrix(MatrixInput) into => Noise.label("State noise D"),
        /// The standard deviation of the noise on each measured state.
        sensor_noise "sensor_noise": Number(f64)
            => Noise.label("Sensor noise").within(0.0, HUGE).linear(0.0, 0.1),
        /// The seconds between a digital controller's updates, rounded to whole steps. 0 for a
        /// continuous controller.
        period "period": Number(f64)
            => Bench.label("Controller period").unit("s").within(0.0, HUGE).linear(0.0, 0.1),
        /// The seconds from a logged input to its effect. It makes the controller digital.
        delay "delay": Number(f64) => Bench.label("Delay").unit("s").within(0.0, HUGE).linear(0.0, 0.2),
        /// The size of an encoder's count: each measured state is rounded to a multiple of it. 0 for none.
        encoder "encoder": Number(f64) => Bench.label("Encoder count").within(0.0, HUGE).linear(0.0, 0.05),
        /// How many sines are summed in each input's probe.
        sinusoids "sinusoids": Integer(u32)
            => Probe.label("Sinusoids").within(0.0, 1000.0).linear(1.0, 30.0),
        /// The probe's frequencies are drawn uniformly between minus and plus this.
        max_frequency "max_frequency": Number(f64)
            => Probe.label("Top frequency").unit("rad/s").within(TINY, HUGE).log(0.1, 100.0),
        /// The amplitude of each sine in the probe.
        amplitude "amplitude": Number(f64)
            => Probe.label("Probe amplitude").within(0.0, HUGE).log(1e-3, 10.0),
        /// Whether each episode draws new probe frequencies.
        fresh_probe "fresh_probe": Flag(bool) => Probe.label("Fresh probe each episode"),
        /// The mean of each episode's first state.
        x0 "x0": Matrix(MatrixInput) into => Recording.label("First state"),
        /// The standard deviation of each entry of the first state.
        x0_spread "x0_spread": Number(f64)
            => Recording.label("First-state spread").within(0.0, HUGE).linear(0.0, 3.0),
        /// F in u = −Fx + probe while recording.
        recording_gain "recording_gain": Matrix(MatrixInput) into => Recording.label("Recording gain"),
        /// How many times the experiment is recorded: the paper's N.
        episodes "episodes": Integer(u32) => Recording.label("Episodes").within(1.0, 1e7).log(1.0, 1000.0),
        /// The windows in an episode. Each gives one equation.
        windows "windows": Integer(u32) => Recording.label("Windows").within(1.0, 1e7).log(5.0, 1000.0),
        /// The seconds in a window: the paper's T.
        window "window": Number(f64)
            => Recording.label("Window length").unit("s").within(TINY, HUGE).log(0.005, 1.0),
        /// The sampling steps in a window.
        steps "steps": Integer(u32)
            => Recording.label("Steps per window").within(1.0, 1e4).linear(1.0, 50.0),
    }

    /// How to learn from a log. What is omitted is decided from the data, and reported.
    ///
    /// By default Q and R are identities, the first gain is searched for, and there are 200 resamples.
    pub struct LogOptions {
        /// The seconds in a window. It is rounded to a whole number of steps.
        window "window": Number(f64) => Setting::PLAIN.within(TINY, HUGE),
        /// Whether each input sample is held until the next: one answer, or one for each input.
        input_held "input_held": Hold(Hold) into,
        /// Whether to estimate an operating point other than zero.
        offset "offset": Flag(bool),
        /// The seconds from a logged input to its effect. K is learned with the input shifted by it.
        /// In a result's config it is the longest of the inputs' delays. A negative one is for signals that were
        /// logged ahead of their input: the rows are realigned by it, and the delay that remains is estimated.
        delay "delay": Number(f64) |
        /// A delay for each input, in seconds. A result's config has it only where they differ. It is passed
        /// over if `delay` is set to anything but the longest of them, and is serialised as `delay`.
        delays => Setting::PLAIN.within(-HUGE, HUGE),
        /// The input at which the rig rested before each episode's first row: one value, or one for each input.
        input_before "input_before": Levels(Vec<f64>) into,
        /// Whether each episode starts at an equilibrium. By default a step test does, unless the log rules that out.
        starts_at_rest "starts_at_rest": Flag(bool),
        /// The seconds between updates of the controller that will run. The log's step by default.
        period "period": Number(f64) => Setting::PLAIN.within(TINY, HUGE),
        /// The states whose error the controller integrates, by name or by place among the states.
        integral "integral": States(Vec<Column>) into,
        /// The roles of columns whose names do not show them.
        columns "columns": Columns(Columns),
        /// The name of the one sheet of a workbook to read. By default, the one that is most like a log.
        sheet "sheet": Name(String) into,
        /// The rows are this many seconds apart, and no time column is read.
        step "step": Number(f64) => Setting::PLAIN.within(TINY, HUGE),
        /// The unit of a time column that states none: "s", "ms", "us", "ns", "min", "h" or "d".
        time_unit "time_unit": Name(String) into,
        /// The stretches to learn from, in seconds from the log's first row. All of it by default.
        range "range": Range(Range) into,
        /// The states that are angles which wrap, each with the size of its turn. No other is then unwrapped.
        wraps "wraps": Wraps(Wraps) into,
    }
}
