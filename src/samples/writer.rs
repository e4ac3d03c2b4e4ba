//! Samples to CSV text that reads back to the same bits.

use std::fmt::Write;

/// The most that the files of one log may hold together.
pub(crate) const MAX_BYTES: usize = 200_000_000;

/// Writes `episode,t,x1..,u1..,e1..`.
pub(crate) struct Writer {
    text: String,
}

// Writing to a `String` cannot fail.
impl Writer {
    pub fn new(states: usize, inputs: usize, disturbances: usize) -> Self {
        let mut text = String::from("episode,t");
        for (symbol, count) in [('x', states), ('u', inputs), ('e', disturbances)] {
            for i in 1..=count {
                let _ = write!(text, ",{symbol}{i}");
            }
        }
        text.push('\n');
        Self { text }
    }

    /// Heads further columns `probe1..`, before any row is written.
    pub fn add_probes(&mut self, count: usize) {
        self.text.pop();
        for i in 1..=count {
            let _ = write!(self.text, ",probe{i}");
        }
        self.text.push('\n');
    }

    /// Heads a state's column `integral_of_x2`, as it holds the signal whose rate that state is.
    pub fn mark_integral(&mut self, state: usize) {
        self.text =
            self.text.replacen(&format!(",x{},", state + 1), &format!(",integral_of_x{},", state + 1), 1);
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
