//! Writes a rig's samples as a CSV file. A cell holds value·unit + offset, rounded to some significant digits.

use std::fmt::Write;

pub struct Logger {
    /// For each signal, and then each input.
    pub units: Vec<f64>,
    pub offsets: Vec<f64>,
    pub digits: usize,
    time_decimals: usize,
    pub text: String,
}

impl Logger {
    /// The header is `leading`, the signals named by `letter` and their place, and then u1, u2 and so on.
    pub fn new(leading: &str, letter: char, [signals, inputs]: [usize; 2], time_decimals: usize) -> Self {
        let names =
            (1..=signals).map(|i| format!(",{letter}{i}")).chain((1..=inputs).map(|j| format!(",u{j}")));
        Self {
            units: vec![1.0; signals + inputs],
            offsets: vec![0.0; signals + inputs],
            digits: 7,
            time_decimals,
            text: format!("{leading}{}\n", names.collect::<String>()),
        }
    }

    /// Adds the columns e1, e2 and so on to the header. Their values follow the commands'.
    pub fn with_loads(mut self, loads: usize) -> Self {
        for j in 1..=loads {
            self.text.insert_str(self.text.len() - 1, &format!(",e{j}"));
            self.units.push(1.0);
            self.offsets.push(0.0);
        }
        self
    }

    pub fn write(&mut self, episode: Option<usize>, time: f64, readings: &[f64], commands: &[f64]) {
        if let Some(episode) = episode {
            write!(self.text, "{episode},").unwrap();
        }
        write!(self.text, "{time:.*}", self.time_decimals).unwrap();
        for (i, value) in readings.iter().chain(commands).enumerate() {
            write!(self.text, ",{:.*e}", self.digits - 1, value * self.units[i] + self.offsets[i]).unwrap();
        }
        self.text.push('\n');
    }
}
