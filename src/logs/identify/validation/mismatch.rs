//! The ways in which a rig departs from the learner's assumptions: a linear plant, every state logged, white noise.

/// Signals, states and inputs count from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mismatch {
    /// The actuator saturates at these limits, in the log's units. A limit that was never reached is infinite.
    Clipped { input: usize, limits: [f64; 2] },
    /// The actuator moves by at most this much in a second, in the log's units.
    RateLimited { input: usize, rate: f64 },
    /// A load that was not logged changed at about this many seconds into an episode.
    LoadStep { episode: usize, time: f64 },
    /// A force follows the sign of this signal, or of its rate.
    Friction { signal: usize },
    /// The response changes with the amplitude of this signal.
    SizeMatters { signal: usize },
    /// The response is not proportional to this input, as with a dead zone.
    Disproportionate { input: usize },
    /// The states of K leave this share of one state's rate of change unexplained, so a state is missing.
    Hidden { state: usize, share: f64 },
    /// A disturbance is far from white.
    Coloured,
    /// The runs are too short to show a delay or a hidden state.
    NoPast,
}
