//! Cuts lines and areas to the unit square, which stands for the plotting area.

use super::plot::Point;

pub(super) fn between(a: Point, b: Point, t: f64) -> Point {
    (a.0 + t * (b.0 - a.0), a.1 + t * (b.1 - a.1))
}

/// How far inside each of the four edges a point lies.
fn depths((x, y): Point) -> [f64; 4] {
    [x, 1.0 - x, y, 1.0 - y]
}

pub(super) fn is_gap(point: Point) -> bool {
    point.0.is_nan() || point.1.is_nan()
}

/// The visible pieces of a line (Liang–Barsky).
pub(super) fn line(points: &[Point]) -> Vec<Vec<Point>> {
    let mut pieces: Vec<Vec<Point>> = Vec::new();
    let mut is_joined = false;
    for pair in points.windows(2) {
        let (a, b) = (pair[0], pair[1]);
        let (mut enter, mut leave) = (0f64, 1f64);
        for (from, to) in depths(a).into_iter().zip(depths(b)) {
            match (from < 0.0, to < 0.0) {
                (true, true) => leave = -1.0,
                (true, false) => enter = enter.max(from / (from - to)),
                (false, true) => leave = leave.min(from / (from - to)),
                (false, false) => {}
            }
        }
        if enter > leave || is_gap(a) || is_gap(b) {
            is_joined = false;
            continue;
        }
        match pieces.last_mut() {
            Some(piece) if is_joined => piece.push(between(a, b, leave)),
            _ => pieces.push(vec![between(a, b, enter), between(a, b, leave)]),
        }
        is_joined = leave == 1.0;
    }
    pieces
}

/// The visible part of a polygon (Sutherland–Hodgman).
pub(super) fn polygon(mut corners: Vec<Point>) -> Vec<Point> {
    for edge in 0..4 {
        let mut kept = Vec::with_capacity(corners.len());
        for (i, &a) in corners.iter().enumerate() {
            let b = corners[(i + 1) % corners.len()];
            let (from, to) = (depths(a)[edge], depths(b)[edge]);
            if from >= 0.0 {
                kept.push(a);
            }
            if (from < 0.0) != (to < 0.0) {
                kept.push(between(a, b, from / (from - to)));
            }
        }
        corners = kept;
    }
    corners
}

/// Keeps the lowest and highest point of each stretch, so that a long line keeps its spikes.
pub(super) fn thinned(points: Vec<Point>, most: usize) -> Vec<Point> {
    if points.len() <= most {
        return points;
    }
    let mut kept = Vec::with_capacity(most + 2);
    for stretch in points.chunks(2 * points.len().div_ceil(most)) {
        let (mut low, mut high) = (0, 0);
        for (i, point) in stretch.iter().enumerate() {
            low = if point.1 < stretch[low].1 { i } else { low };
            high = if point.1 > stretch[high].1 { i } else { high };
        }
        kept.extend([stretch[low.min(high)], stretch[low.max(high)]]);
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_leaves_at_the_edge_and_does_not_run_along_it() {
        let pieces = line(&[(0.0, 0.5), (0.5, 1.5), (1.0, 0.5)]);
        assert_eq!(pieces, [[(0.0, 0.5), (0.25, 1.0)], [(0.75, 1.0), (1.0, 0.5)]]);
    }

    #[test]
    fn a_gap_breaks_a_line() {
        let points = [(0.0, 0.0), (0.25, 0.0), (0.5, f64::NAN), (0.75, 0.0), (1.0, 0.0)];
        assert_eq!(line(&points).len(), 2);
    }

    #[test]
    fn thinning_keeps_a_spike() {
        let mut points: Vec<Point> = (0..100_000).map(|i| (f64::from(i), 0.0)).collect();
        points[54_321].1 = 7.0;
        let kept = thinned(points, 1000);
        assert!(kept.len() <= 1000 && kept.contains(&(54_321.0, 7.0)));
    }
}
