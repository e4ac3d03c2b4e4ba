//! The identified model's curve, within the band of the plausible plants.

use serde::Deserialize;

use crate::chart::kinds::shared::Rows;
use crate::chart::plot::{AxisFit, Colour, Mark, Point, Series};

pub(super) const MODEL: &str = "identified model";
pub(super) const PLAUSIBLE: &str = "plausible plants";

#[derive(Deserialize)]
pub(super) struct Band {
    pub mid: Rows,
    pub low: Rows,
    pub high: Rows,
}

impl Band {
    pub fn row(&self, row: usize) -> Option<[&[f64]; 3]> {
        Some([self.mid.get(row)?, self.low.get(row)?, self.high.get(row)?])
    }
}

/// The model's line over the band of the plausible plants, each with its fit.
pub(super) fn spread([mid, low, high]: [Vec<Point>; 3], [line, band]: [AxisFit; 2]) -> [Series; 3] {
    [
        Series::band(PLAUSIBLE, Colour::LEARNED, low, high.iter().map(|point| point.1).collect()).fit(band),
        Series::new(MODEL, Colour::LEARNED, Mark::Line, mid).fit(line),
        Series::key(PLAUSIBLE, Colour::LEARNED, Mark::Band),
    ]
}
