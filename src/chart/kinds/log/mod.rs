//! Charts of the model of a recorded log, and of the loops around it.

pub(super) mod bode;
pub(super) mod prediction;
pub(super) mod step;
#[cfg(test)]
mod tests;

use serde::Deserialize;

use super::{Rows, chosen};
use crate::chart::plot::{Colour, Fit, Mark, Point, Series};

const MODEL: &str = "identified model";
const PLAUSIBLE: &str = "plausible plants";

#[derive(Deserialize)]
struct Band {
    mid: Rows,
    low: Rows,
    high: Rows,
}

impl Band {
    fn row(&self, row: usize) -> Option<[&[f64]; 3]> {
        Some([self.mid.get(row)?, self.low.get(row)?, self.high.get(row)?])
    }
}

/// The model's line over the band of the plausible plants, each with its fit.
fn spread([mid, low, high]: [Vec<Point>; 3], [line, band]: [Fit; 2]) -> [Series; 3] {
    [
        Series::band(PLAUSIBLE, Colour::LEARNED, low, high.iter().map(|point| point.1).collect()).fit(band),
        Series::new(MODEL, Colour::LEARNED, Mark::Line, mid).fit(line),
        Series::key(PLAUSIBLE, Colour::LEARNED, Mark::Band),
    ]
}
