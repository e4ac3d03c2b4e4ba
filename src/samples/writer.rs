//! Samples to CSV text that reads back to the same bits.

use std::fmt::Write;

/// The most that the files of one log may hold together.
pub(crate) const MAX_BYTES: usize = 200_000_000;

/// Writes `episode,t,x1..,u1..,e1..,probe1..`.
pub(crate) struct Writer {
    text: String,
}

// Writing to a `String` cannot fail.
impl Writer {
    /// `counts` are of the states, inputs, disturbances and probes. A state that `is_rate` is headed
    /// `integral_of_x2`, as its column holds the signal whose rate it is.
    pub fn new(counts: [usize; 4], is_rate: &dyn Fn(usize) -> bool) -> Self {
        let mut text = String::from("episode,t");
        for (symbol, count) in ["x", "u", "e", "probe"].into_iter().zip(counts) {
            for i in 0..count {
                let prefix = if symbol == "x" && is_rate(i) { "integral_of_" } else { "" };
                let _ = write!(text, ",{prefix}{symbol}{}", i + 1);
            }
        }
        text.push('\n');
        Self { text }
    }

    /// `episode` is written as given. `values` are in the order of the header; one that
    /// has overflowed leaves its cell empty.
    pub fn row(&mut self, episode: usize, t: f64, values: impl Iterator<Item = f64>) {
        let _ = write!(self.text, "{episode}");
        for value in [t].into_iter().chain(values) {
            self.text.push(',');
            if value.is_finite() {
                // `Debug` is the shortest form that round-trips, with an exponent where it helps.
                let _ = write!(self.text, "{value:?}");
            }
        }
        self.text.push('\n');
    }

    pub fn finish(self) -> String {
        self.text
    }
}
