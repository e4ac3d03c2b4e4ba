//! The thresholds by which a log is cleaned, modelled and judged.
//!
//! Each decides something that the result reports. Sizes, limits on work, rounding tolerances and what only steers a
//! search stay beside their code. Where no derivation is given, the value was set by trial on logs whose truth is known:
//! score a change with `examples/population.rs`, on a seed other than the one in docs/verdict.md.

// Effect sizes. A long log makes any slight fault significant, so a finding must also be large enough to matter.

/// A change of this share in a gain, or in the motion behind it, is less than the gain's other errors.
pub const NEGLIGIBLE: f64 = 0.02;
/// A user would notice a change of this share in a gain, a response or an equilibrium.
pub const NOTICEABLE: f64 = 0.05;

// The clock.

/// A step longer than this many usual ones is nearer two than one, and has lost a sample. Shorter ones are jitter.
pub const LOST_SAMPLE: f64 = 1.5;
/// Samples whose mean step differs from the log's by more than this share were taken at another rate.
pub const OTHER_RATE: f64 = 0.1;
/// The most steps that are integrated across. The rule's error grows as the sixth power of the gap.
pub const LONGEST_BRIDGE: f64 = 5.5;

// Bad readings.

/// A jump is this many times the usual step about it, which is about 13 deviations of Gaussian noise.
pub const SUDDEN: f64 = 15.0;
/// Of the steps about a jump, this many may be as large: enough for three spikes close together, and too few for a
/// plant that starts to move.
pub const COMPANIONS: usize = 6;
/// Jumps are the plant's own, from a mode too fast for the sampling, if an input's changes explain this
/// share of them. A pulse that gives one jump explains a half.
pub const ANSWERS_INPUT: f64 = 0.3;

// Angles that wrap.

/// The share of a turn by which rounding may put a value outside it, as in 3.15 for π.
pub const PAST_THE_TURN: f64 = 0.005;
/// The share of the samples that may be bad readings.
pub const STRAY_SAMPLES: f64 = 0.02;
/// The share of the jumps that may be.
pub const STRAY_JUMPS: f64 = 0.2;
/// A wrap may hide a step this many times the largest in plain view.
pub const HIDDEN_STEP: f64 = 2.0;
/// Motion through a wrap counts if it is this many times the noise.
pub const CLEAR_MOTION: f64 = 4.0;
/// A speed is steady through a wrap if it keeps within this share of its mean.
pub const STEADY_SPEED: f64 = 0.4;
/// Bad readings fall anywhere. If more than this share of the samples lie just outside the turn, the signal has passed
/// its end without wrapping.
pub const NEAR_MISSES: f64 = 0.001;
/// Just outside is within this share of the turn.
pub const JUST_OUTSIDE: f64 = 0.1;

// Whether an input looks held between its samples.

/// A step's mean square change, over the variance, is 2 for white noise. A smooth signal reaches this
/// only with under seven samples in a cycle, at which no rule could integrate it.
pub const ROUGH: f64 = 0.8;
/// Of a staircase's moves, fewer than this share are followed at once by another. It is a half for
/// random bits, and 1 for a smooth signal.
pub const MOVES_AGAIN: f64 = 0.6;
/// The mean size of a Gaussian variable, squared, is 0.64 of its mean square. Below this, a few large
/// values hold most of the power.
pub const SPARSE: f64 = 0.45;
/// A move whose square is below this share of the variance is one level of a quantiser with 100 or more.
pub const QUANTISER: f64 = 1e-3;

// The model. A misfit is −2 ln(likelihood).

/// No signal counts as predicted better than this share of its change in a step. Exact data would otherwise
/// have an endless likelihood, and the rounding of a simulator would be modelled as dynamics.
pub const LEAST_ERROR: f64 = 3e-3;
/// A delay or an ARX lag must leave this share of the steps with a known past.
pub const KNOWN_PAST: f64 = 0.7;
/// An input that travels at most this many times its range is a step, a ramp or a pulse. A pulse travels it twice.
pub const STEP_TEST: f64 = 2.5;
/// Feedback has another source if the signals leave this share of its change in a step unexplained.
pub const UNEXPLAINED: f64 = 10.0 * LEAST_ERROR;
/// What a parameter adds to the misfit at two standard errors, which chance passes once in 20 times.
pub const TWO_ERRORS: f64 = 4.0;
/// What a step of delay adds to BIC. A slow probe cannot tell a delay from a lag, and this settles such ties.
pub const DELAY_PRICE: f64 = 1.0;

// Whether the model is valid.

/// Its errors may have this much more variance than the ARX model's, which is 2.5% of their size.
pub const AS_WELL: f64 = 1.05;
/// The inputs must move a signal this many times as far as all else does, which gives them 80% of its variance. With
/// less, a slight fault of the model under feedback can pass for the plant, however long the log.
pub const CLEAR_PROBE: f64 = 2.0;
/// A model that misses by more than 1 − this of a signal's spread explains under half of its variance.
pub const LEAST_FIT: f64 = 0.3;

// The plausible plants.

/// A misfit this much above the least rules a plant out. It is four standard errors, or odds of 3,000 to 1.
pub const RULED_OUT: f64 = 16.0;
/// Parameters are drawn with this multiple of their standard errors, which are a lower bound.
pub const WIDER: f64 = 1.5;
/// A mode that decays by fewer factors of e than this in the whole log may as well grow.
pub const NEAR_THE_EDGE: f64 = 10.0;

// Where the bench is not what the learner assumes.

/// Chance passes this many standard errors, in one of 160 terms, about once in 10,000 logs.
pub const SIGNIFICANT: f64 = 5.0;
/// White noise has a ratio of 1 between its power at slow and at fast frequencies, which estimates scatter about by a
/// factor of two or three.
pub const COLOURED: f64 = 10.0;
/// A disturbance below this share of the inputs' effect biases nothing, whatever its colour.
pub const FAINT: f64 = 0.03;
/// Products of a signal whose mean is this many deviations from zero would lose its variation, so it
/// is centred whether or not zero is an equilibrium.
pub const FAR_FROM_ZERO: f64 = 20.0;

// The inputs' delay, from the lag of the continuous-time model.

/// A lag counts if it is this many standard errors from zero, which chance gives in under 1% of logs with an error
/// from 20 draws.
pub const LAG_ERRORS: f64 = 3.5;
/// It must also be this many steps, which is more than the estimate's own bias.
pub const LEAST_LAG: f64 = 0.15;
/// A lag this near a whole number of steps, or within two standard errors of one, is that number.
pub const NEARLY_WHOLE: f64 = 0.05;
/// Where the states leave more than this share of the motion unexplained, the lag stands in for a state
/// that is missing, and is no delay.
pub const NO_MODEL: f64 = 0.5;
/// A smooth input's samples betray the jitter, which the model takes for even steps. That biased the lag
/// by up to this multiple of the jitter in simulated logs.
pub const JITTER_ERROR: f64 = 2.0;

// The gain K.

/// Chance puts two gains this many standard errors apart in about one log in 50.
pub const HAUSMAN: f64 = 2.5;
/// Episodes whose inputs are correlated by less than this lose most of their probe in an average.
pub const SHARED_PROBE: f64 = 0.5;
/// At this many radians in a step, the trapezoid rule is 3% off.
pub const COARSE_STEP: f64 = 0.6;

// The loop.

/// The least disk margin of a usable loop, with which its gain may be off by a factor of 1.29 or its phase by 14°.
/// That is half the textbook's 6 dB and 30°, which a well-tuned balancing rig does not reach.
pub const USABLE_DISK: f64 = 0.25;
/// A loop must bear an error of this share in the gain of any one sensor. It is a choice, and not derived: on the
/// tests' benches it costs about 2% at most. The margins, which are taken at the inputs, say nothing of that.
pub const SENSOR_ERROR: f64 = 0.05;
/// A good gain costs at most this multiple of the best static gain's. A controller that was detuned by less has
/// nothing to gain from a better log.
pub const NEAR_BEST: f64 = 1.1;
/// A controller with fewer states may cost this multiple of the whole one.
pub const REDUCED_COST: f64 = 1.01;
/// Signals are out of the inputs' reach if, from one equilibrium to another, they move by less than this share of all
/// that moves, each in its own standard deviations.
pub const OUT_OF_REACH: f64 = 0.05;
/// A signal has a set-point if it follows this share of a change that is asked of it alone.
pub const FOLLOWS: f64 = 0.2;
