//! Bad input is an [`Error`]. A poor outcome is a result that carries a [`Warning`].

use std::fmt;

use serde::Serialize;

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// The kind of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ErrorCode {
    /// A setting is unknown, malformed or out of range.
    InvalidConfig,
    /// A log cannot be read, or does not suit the method.
    InvalidData,
    /// The request is past a limit on size, work or memory.
    TooLarge,
    /// No input reaches a mode that does not decay.
    NotStabilizable,
    /// The cost does not see a mode that does not decay.
    NotDetectable,
}

/// Why a request was refused.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Error {
    /// The kind of fault.
    pub code: ErrorCode,
    /// The cause and the remedy.
    pub message: String,
    /// The setting at fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub field: Option<String>,
    /// The file at fault, from 1, if the log has several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<usize>,
    /// The line of the log at fault, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    /// `None` while `message` has neither a file number nor a suggestion, and so is the detail itself.
    #[serde(rename = "internal_detail", skip_serializing_if = "Option::is_none")]
    pub(crate) parts: Option<Box<MessageParts>>,
}

/// The parts of a message of the form `File 2: {detail} Perhaps columns: {suggested_columns}`.
///
/// JS gets the detail alone, because the page names the file and offers the columns in its own way.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(transparent)]
pub(crate) struct MessageParts {
    detail: String,
    #[serde(skip)]
    suggested_columns: Option<String>,
}

impl Error {
    pub(crate) fn new(code: ErrorCode, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), field: None, file: None, line: None, parts: None }
    }

    pub(crate) fn config(field: &str, message: impl Into<String>) -> Self {
        Self::new(ErrorCode::InvalidConfig, message).in_field(field)
    }

    pub(crate) fn too_large(field: &str, message: impl Into<String>) -> Self {
        Self::new(ErrorCode::TooLarge, message).in_field(field)
    }

    pub(crate) fn in_field(mut self, field: &str) -> Self {
        self.field = Some(field.to_owned());
        self
    }
}

#[cfg(feature = "logs")]
impl Error {
    pub(crate) fn data(message: impl Into<String>) -> Self {
        Self::new(ErrorCode::InvalidData, message)
    }

    pub(crate) fn at_line(mut self, line: usize) -> Self {
        self.line = Some(line);
        self
    }

    /// Starts the message with "File 2: ". `file` counts from 1.
    pub(crate) fn in_file(mut self, file: usize) -> Self {
        self.file = Some(file);
        self.recompose(|_| {})
    }

    /// Ends the message with a value for the `columns` option, for the user to paste.
    pub(crate) fn suggesting_columns(self, columns: String) -> Self {
        self.recompose(|parts| parts.suggested_columns = Some(columns))
    }

    /// Rewrites the cause and the remedy. A file number stays in front of them, and a suggestion behind.
    pub(crate) fn map_detail(self, rewrite: impl FnOnce(&str) -> String) -> Self {
        self.recompose(|parts| parts.detail = rewrite(&parts.detail))
    }

    /// Applies `edit` to the parts of the message, and builds the message from them again.
    fn recompose(self, edit: impl FnOnce(&mut MessageParts)) -> Self {
        let mut parts = self
            .parts
            .unwrap_or_else(|| Box::new(MessageParts { detail: self.message, suggested_columns: None }));
        edit(&mut parts);
        let mut message = self.file.map_or(String::new(), |file| format!("File {file}: ")) + &parts.detail;
        if let Some(columns) = &parts.suggested_columns {
            message.extend([" Perhaps columns: ", columns]);
        }
        Self { parts: (parts.detail != message).then_some(parts), message, ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// A reason to doubt a result.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Warning {
    /// A stable name for the kind of trouble, such as `weak_excitation`.
    pub code: &'static str,
    /// What went wrong and what to change.
    pub message: String,
    /// The key of a method that should do better on these data, if the message advises one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub method: Option<&'static str>,
}

impl Warning {
    pub(crate) fn new(code: WarningCode, message: impl Into<String>) -> Self {
        Self { code: code.as_str(), message: message.into(), method: None }
    }

    /// With one more sentence.
    pub(crate) fn and(self, sentence: &str) -> Self {
        Self { message: format!("{} {sentence}", self.message), ..self }
    }

    /// With the advice to use the method that has this key.
    pub(crate) fn advising(self, method: &'static str) -> Self {
        Self { method: Some(method), ..self.and(&format!("Try the method \"{method}\".")) }
    }

    pub(crate) fn is(&self, code: WarningCode) -> bool {
        self.code == code.as_str()
    }
}

macro_rules! warning_codes {
    ($( $variant:ident = $code:literal, )*) => {
        /// Every kind of [`Warning`]. Users see its code, which never changes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[cfg_attr(not(feature = "logs"), expect(dead_code, reason = "only logs raise most of them"))]
        pub(crate) enum WarningCode {
            $( $variant, )*
        }

        impl WarningCode {
            pub(crate) fn as_str(self) -> &'static str {
                match self {
                    $( Self::$variant => $code, )*
                }
            }
        }
    };
}

warning_codes! {
    // The learner.
    RankDeficient = "rank_deficient",
    WeakExcitation = "weak_excitation",
    RolloutsBlowUp = "rollouts_blow_up",
    K0Destabilizing = "k0_destabilizing",
    NotConverged = "not_converged",
    Diverged = "diverged",
    NoSolution = "no_solution",
    PNotPsd = "p_not_psd",
    WideIntervals = "wide_intervals",
    LowPStable = "low_p_stable",
    LikelyUnstable = "likely_unstable",
    MethodsDisagree = "methods_disagree",
    NoConfidence = "no_confidence",
    StateNoise = "state_noise",
    ColouredDisturbance = "coloured_disturbance",
    ConfoundedDisturbance = "confounded_disturbance",

    // Reading a log.
    UnusedColumns = "unused_columns",
    TimeUnit = "time_unit",
    MissingTime = "missing_time",
    RepeatedRows = "repeated_rows",
    TimeGoesBack = "time_goes_back",
    IncompleteRow = "incomplete_row",
    SkippedLines = "skipped_lines",
    RepeatedTimes = "repeated_times",
    AlignedRows = "aligned_rows",
    OtherSheets = "other_sheets",
    UnusedParameters = "unused_parameters",
    RunsAssumed = "runs_assumed",

    // Preparing a log and learning from it.
    DroppedWindows = "dropped_windows",
    AngleUnwrapped = "angle_unwrapped",
    StateJumps = "state_jumps",
    HoldUnclear = "hold_unclear",
    UnsuitedMethod = "unsuited_method",
    CoarseSampling = "coarse_sampling",
    Offset = "offset",
    InputDelay = "input_delay",
    UnevenStamps = "uneven_stamps",

    // The identified model, and the verdict.
    StartsAtRest = "starts_at_rest",
    InputClipped = "input_clipped",
    RateLimited = "rate_limited",
    LoadStep = "load_step",
    Tone = "tone",
    Friction = "friction",
    Nonlinear = "nonlinear",
    HiddenState = "hidden_state",
    ShortEpisodes = "short_episodes",
    NarrowProbe = "narrow_probe",
    UnreliableIntervals = "unreliable_intervals",
}

/// The user's text, cut to a length that suits a message.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("\"{}…\"", &text[..end]),
        None => format!("\"{text}\""),
    }
}
