//! A log's samples, between reading and learning.

/// One unbroken recording.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Episode {
    /// Seconds from the first row: finite and strictly increasing.
    pub times: Vec<f64>,
    /// States, inputs, disturbances, then probes, each as long as `times`. NaN marks a missing value.
    pub channels: Vec<Vec<f64>>,
}

impl Episode {
    pub fn push(&mut self, time: f64, values: impl Iterator<Item = f64>) {
        self.times.push(time);
        for (channel, value) in self.channels.iter_mut().zip(values) {
            channel.push(value);
        }
    }

    pub fn ends_with(&self, values: &[f64]) -> bool {
        let last = self.channels.iter().filter_map(|channel| channel.last());
        last.zip(values).all(|(a, b)| a.to_bits() == b.to_bits())
    }
}
