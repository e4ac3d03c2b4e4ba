//! The thresholds by which a log is cleaned, modelled and judged.
//!
//! Each decides something that the result reports. Sizes, limits on work, rounding tolerances and what only steers a
//! search stay beside their code. Where no derivation is given, the value was set by trial on logs whose truth is known:
//! score a change with `examples/population.rs`, on a seed other than the one in docs/verdict.md.

// Effect sizes. A long log makes any slight fault significant, so a finding must also be large enough to matter.

/// A relative change below this, in a gain or in the motion behind it, is smaller than the gain's other errors.
pub const NEGLIGIBLE: f64 = 0.02;
/// A user would notice a relative change of this size in a gain, a response or an equilibrium.
pub const NOTICEABLE: f64 = 0.05;

// The clock.

/// An interval longer than this many usual steps is nearer two steps than one, so a sample was lost. A shorter one is
/// jitter.
pub const LOST_SAMPLE: f64 = 1.5;
/// Samples whose mean step differs from the log's by more than this share were taken at another rate.
pub const OTHER_RATE: f64 = 0.1;
/// The longest gap, in steps, that is integrated across. The quadrature rule's error grows as the sixth power of the
/// gap.
pub const LONGEST_BRIDGE: f64 = 5.5;

// Bad readings.

/// A change between two samples is a jump if it is this many times the changes about it. For Gaussian noise that is
/// about 13 standard deviations.
pub const SUDDEN: f64 = 15.0;
/// The changes that are finer than a sensor's resolution make up under this share of its total variation.
pub const FINEST_CHANGES: f64 = 0.05;
/// Of the changes about a jump, this many may exceed 1/[`SUDDEN`] of it. That allows three spikes close together, and
/// is too few for a plant that starts to move.
pub const COMPANIONS: usize = 6;
/// Jumps are the plant's own, from a mode too fast for the sampling, if their squared correlation with an input's
/// changes exceeds this. A pulse that gives one jump has a squared correlation of ½.
pub const ANSWERS_INPUT: f64 = 0.3;
/// A signal steps if it changes by this many times its usual change, those next to it, and the largest of any input.
pub const COMMAND_STEP: f64 = 3.0;
/// A signal may be a command if it steps so often by itself. One step can be a sensor that slipped, and two a glitch.
pub const STEPS_OF_A_COMMAND: usize = 3;

// Angles that wrap. A turn is the period after which they do, such as 2π or 360.

/// The share of a turn by which rounding may put a value outside it, as in 3.15 for π.
pub const PAST_THE_TURN: f64 = 0.005;
/// The share of the samples that may lie outside the turn, as bad readings.
pub const STRAY_SAMPLES: f64 = 0.02;
/// The share of the jumps that may be bad readings, and not wraps.
pub const STRAY_JUMPS: f64 = 0.2;
/// A jump is a wrap if it differs from one turn by at most this many times the largest change between samples
/// elsewhere.
pub const HIDDEN_STEP: f64 = 2.0;
/// The motion on either side of a wrap must be this many times the noise, for the wrap to measure the turn.
pub const CLEAR_MOTION: f64 = 4.0;
/// A speed is steady through a wrap if it keeps within this share of its mean.
pub const STEADY_SPEED: f64 = 0.4;
/// If more than this share of the samples lie just outside the turn, the signal passed its end without wrapping. Bad
/// readings would fall anywhere, and seldom just there.
pub const NEAR_MISSES: f64 = 0.001;
/// For [`NEAR_MISSES`], just outside is within this share of a turn.
pub const JUST_OUTSIDE: f64 = 0.1;

// Whether an input looks held between its samples.

/// An input is held if its mean square change in a step exceeds this multiple of its variance. The ratio is 2 for
/// white noise. A sinusoid reaches 0.8 only with under seven samples in a cycle, at which no rule could integrate it.
pub const ROUGH: f64 = 0.8;
/// An input is a staircase if under this share of its changes are followed by another in the next step. The share is
/// ½ for random bits, and 1 for a smooth signal.
pub const MOVES_AGAIN: f64 = 0.6;
/// An input has steps if its second difference d has (E|d|)²/E(d²) below this, so that a few large values hold most
/// of the power. For a Gaussian d the ratio is 2/π = 0.64.
pub const SPARSE: f64 = 0.45;
/// Changes whose mean square is below this share of the variance are single levels of a quantiser with 100 or more,
/// and not the steps of a held input.
pub const QUANTISER: f64 = 1e-3;

// The model. Its deviance is twice its negative log-likelihood.

/// A floor on each signal's RMS prediction error, as a share of its RMS change in a step. Noise-free data would
/// otherwise have an unbounded likelihood, and a simulator's rounding would be modelled as dynamics.
pub const LEAST_ERROR: f64 = 3e-3;
/// For a smooth input the floor rises to at most this, its value at half a radian a step. A larger third difference is noise.
pub const MOST_INTERPOLATION_ERROR: f64 = 0.04;
/// A delay or an ARX lag is tried only if over this share of the steps have that many earlier samples in their run.
pub const KNOWN_PAST: f64 = 0.7;
/// An input is a step, a ramp or a pulse if its total variation Σ|Δu| is at most this many times its largest distance
/// from its first value. The ratio is 1 for a step, and 2 for a pulse.
pub const STEP_TEST: f64 = 2.5;
/// Feedback comes from a sensor that the log lacks if the logged channels predict it with an RMS error above this
/// share of its RMS change in a step.
pub const UNEXPLAINED: f64 = 10.0 * LEAST_ERROR;
/// The deviance of a parameter that is two standard errors from its estimate. Chance exceeds it about once in 20
/// times.
pub const TWO_ERRORS: f64 = 4.0;
/// The penalty in BIC for each step of delay. A slow probe cannot tell a delay from a lag, and this settles such ties
/// for the shorter delay.
pub const DELAY_PRICE: f64 = 1.0;

// Whether the model is valid.

/// The model's error variance may be this multiple of the ARX model's, which is 2.5% more RMS error.
pub const AS_WELL: f64 = 1.05;
/// The least signal-to-noise ratio, in RMS, of the best excited signal. At 2 the inputs cause 80% of its variance.
/// With less, under feedback, a slight error in the noise model can pass for the plant, however long the log.
pub const CLEAR_PROBE: f64 = 2.0;
/// The least fit on held-out data, 1 − (RMS error)/(standard deviation). Below it, a model explains under half of the
/// signal's variance.
pub const LEAST_FIT: f64 = 0.3;

/// A signal leads its input if steps that are still to come lower its prediction error's variance by about this share.
pub const LEADS: f64 = 0.1;
/// Noise on an input matters if it is this share of the power in the input's innovations. It lowers the fitted gain at
/// high frequencies by about that share.
pub const INPUT_NOISE: f64 = 0.1;
/// A load came on if a step, at the best of all times, lowers the prediction errors' variance by about this share.
pub const LOAD_STEP: f64 = 0.05;
/// A mode with a damping ratio under this may be a tone. It is half that of a stiff shaft.
pub const TONE_DAMPING: f64 = 0.01;

// The plausible plants.

/// The likelihood-ratio threshold: a plant is rejected if its deviance exceeds the nominal model's by this. It is
/// four standard errors, or a likelihood ratio of e⁸ ≈ 3,000.
pub const RULED_OUT: f64 = 16.0;
/// Its place where the test is one-sided, and of one constraint that was fixed ahead: three standard errors, which
/// chance exceeds once in 700 times.
pub const ONE_SIDED: f64 = 9.0;
/// Parameters are drawn with this multiple of their asymptotic standard errors, which are only a lower bound.
pub const WIDER: f64 = 1.5;
/// An unstable pole that nothing held, and that grows by e^g over the log, costs 2g of deviance. So up to this g the log
/// cannot rule one out, with a factor of two for errors that are not white.
pub const FASTEST_DRIFT: f64 = RULED_OUT;
/// After a step test, the gain at the operating point may be this multiple of the one that was seen. It is 2 for a
/// square law such as a propeller's, stepped from off, times the margin for other errors.
pub const STEEPEST_TANGENT: f64 = 2.0 * USABLE_GAIN;
/// A pole is marginal if the whole log lasts fewer than this many of its time constants. The log cannot tell such a
/// pole from an unstable one.
pub const NEAR_THE_EDGE: f64 = 10.0;

// Where the rig is not what the learner assumes.

/// The t-statistic at which a delay or a nonlinear term is significant. Chance exceeds it, in any of 160 terms, about
/// once in 10,000 logs.
pub const SIGNIFICANT: f64 = 5.0;
/// A disturbance is coloured if its spectral density at low frequencies is this many times that at some higher one.
/// The ratio is 1 for white noise, and estimates of it scatter by a factor of two or three.
pub const COLOURED: f64 = 10.0;
/// A disturbance below this share of the inputs' effect biases nothing, whatever its colour.
pub const FAINT: f64 = 0.03;
/// A signal whose mean is this many standard deviations from zero is centred, whether or not zero is an equilibrium.
/// In the products x_i·x_j, the mean would otherwise swamp the variation.
pub const FAR_FROM_ZERO: f64 = 20.0;

// The inputs' delay, as the continuous-time model estimates it.

/// A delay counts if it is this many standard errors from zero. With a standard error from 20 draws, chance gives
/// that in under 1% of logs.
pub const LAG_ERRORS: f64 = 3.5;
/// A delay must also exceed this many steps, which is more than its estimate's bias.
pub const LEAST_LAG: f64 = 0.15;
/// A delay within this many steps of a whole number, or within two standard errors of one, is rounded to it.
pub const NEARLY_WHOLE: f64 = 0.05;
/// If the states leave more than this share of some state's motion unexplained, the estimated delay stands in for a
/// missing state, and is not used.
pub const NO_MODEL: f64 = 0.5;
/// The model takes the samples to be evenly spaced, so with a smooth input, jitter in the clock biases the delay. In
/// simulated logs the bias reached this multiple of the jitter, which is counted in the delay's standard error.
pub const JITTER_ERROR: f64 = 2.0;

// The gain K.

/// Hausman's test: two estimates of the gain differ if they are this many standard errors apart, which chance gives
/// in about one log in 50.
pub const HAUSMAN: f64 = 2.5;
/// If the episodes' inputs are correlated by less than this, averaging the episodes cancels most of the probe.
pub const SHARED_PROBE: f64 = 0.5;
/// A mode of this many radians in a step is sampled coarsely: the trapezoid rule is 3% off on it.
pub const COARSE_STEP: f64 = 0.6;

// The loop.

/// The least disk margin of a usable loop, with which its gain may be off by a factor of 1.29 or its phase by 14°.
/// That is half the textbook's 6 dB and 30°, which a well-tuned balancing rig does not reach.
pub const USABLE_DISK: f64 = 0.25;
/// That factor.
pub const USABLE_GAIN: f64 = (2.0 + USABLE_DISK) / (2.0 - USABLE_DISK);
/// A loop must bear an error of this share in the gain of any one sensor. It is a choice, and not derived: on the
/// tests' benches it costs about 2% at most. The margins, which are taken at the inputs, say nothing of that.
pub const SENSOR_ERROR: f64 = 0.05;
/// A good gain costs at most this multiple of the best static gain's cost. Likewise, if detuning raised a
/// controller's cost by less than this factor, a better log is not worth recording.
pub const NEAR_BEST: f64 = 1.1;
/// A controller is ineffective if detuning multiplied its cost by more than this, which triples the RMS errors.
pub const MOST_COST_FACTOR: f64 = 10.0;
/// It is ineffective too if its integral action is this many times slower than that of the optimal design, or has a time
/// constant of this many lengths of the log.
pub const MOST_INTEGRAL_SLOWDOWN: f64 = 16.0;
pub const SLOWEST_INTEGRAL: f64 = 2.0;
/// Noise that grows with the state feeds itself through the loop. At a gain of 1 in variance the loop is unstable in mean
/// square, and this leaves a factor of two for the estimate's error.
pub const MOST_NOISE_GAIN: f64 = 0.5;
/// A reduced-order controller may cost this multiple of the full-order one.
pub const REDUCED_COST: f64 = 1.01;
/// The inputs cannot set a combination of signals if, between equilibria, it moves by less than this share of the
/// whole change in signals and inputs. Each channel counts in its own standard deviations.
pub const OUT_OF_REACH: f64 = 0.05;
/// A signal has a set-point if, when it alone is asked to change, it follows more than this share of the change.
pub const FOLLOWS: f64 = 0.2;
