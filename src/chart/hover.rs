//! The values under the pointer.

use serde::Serialize;

use super::plot::{Plot, Point, Series, Spacing};
use super::scene::Scene;

/// Of more series than this, only the nearest is reported.
const MAX_READINGS: usize = 8;

#[derive(Serialize)]
pub(crate) struct Hover {
    pub(super) heading: String,
    /// The nearest point's value on the horizontal axis.
    pub(super) x: f64,
    pub(super) readings: Vec<Readout>,
}

#[derive(Serialize)]
pub(super) struct Readout {
    pub name: String,
    pub value: String,
    /// An index into the theme's colours.
    pub colour: usize,
    /// In CSS pixels.
    pub at: Point,
}

struct Candidate<'a> {
    series: &'a Series,
    index: usize,
    at: Point,
    distance: f64,
}

impl Scene {
    pub(crate) fn hover(&self, plot: &Plot, pointer: Point) -> Option<Hover> {
        let mut candidates: Vec<Candidate> = (plot.series.iter())
            .filter(|series| series.on_hover)
            .filter_map(|series| self.nearest(series, pointer, plot.scatter))
            .collect();
        let best = candidates.iter().min_by(|a, b| a.distance.total_cmp(&b.distance))?;
        let ((x, y), at) = (best.series.points[best.index], best.at);
        candidates.retain(|other| (other.at.0 - at.0).abs() < 1.0);
        if plot.scatter || candidates.len() > MAX_READINGS {
            candidates.retain(|other| (other.at.1 - at.1).abs() < 1.0);
            candidates.truncate(MAX_READINGS);
        }
        let is_rows = matches!(plot.y.spacing, Spacing::Rows(_));
        let readings = candidates.iter().map(|&Candidate { series, index, at, .. }| {
            let (x, y) = series.points[index];
            let mut value = match (plot.complex_plane, is_rows) {
                (true, _) => self.complex(x, y),
                (_, true) => self.x.describe(x),
                _ => self.y.describe(y),
            };
            if let Some(note) = series.notes.get(index).filter(|note| !note.is_empty()) {
                value = format!("{value} ({note})");
            }
            Readout { name: series.name.clone(), value, colour: series.colour.index(), at }
        });
        let heading = match (plot.complex_plane, is_rows) {
            (true, _) => "pole".into(),
            (_, true) => self.y.describe(y),
            _ => format!("{} {}", plot.x.label, self.x.describe(x)),
        };
        Some(Hover { heading, x, readings: readings.collect() })
    }

    fn nearest<'a>(&self, series: &'a Series, pointer: Point, scatter: bool) -> Option<Candidate<'a>> {
        // Along a line, height only settles ties between series.
        let weight = if scatter { 1.0 } else { 1e-4 };
        let candidates = series.points.iter().enumerate().filter_map(|(index, &point)| {
            let at = self.locate(point)?;
            let (across, up) = ((at.0 - pointer.0).abs(), weight * (at.1 - pointer.1).abs());
            let distance = if scatter { across.hypot(up) } else { across + up };
            Some(Candidate { series, index, at, distance })
        });
        candidates.min_by(|a, b| a.distance.total_cmp(&b.distance))
    }

    fn complex(&self, re: f64, im: f64) -> String {
        let (real, imaginary) = (self.x.describe(re), self.y.describe(im.abs()));
        match im {
            0.0 => real,
            _ => format!("{real} {} {imaginary}i", if im < 0.0 { '−' } else { '+' }),
        }
    }
}
