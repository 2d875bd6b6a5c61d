//! Views of space.

use super::canvas::Point;

pub(super) type Space = [f64; 3];

/// The directions to the right, upwards and towards the eye, from above at this compass angle.
fn view(angle: f64) -> [Space; 3] {
    let ((sin, cos), (up, level)) = (angle.sin_cos(), 0.39f64.sin_cos());
    [[-sin, cos, 0.0], [-up * cos, -up * sin, level], [level * cos, level * sin, up]]
}

pub(super) fn project([right, up, _]: [Space; 3], points: &[Space]) -> Vec<Point> {
    points.iter().map(|&point| [dot(right, point), dot(up, point)]).collect()
}

/// Of some views, the one that shows the most facets squarely. Newton polytopes are often thin.
pub(super) fn best_view(normals: &[Space]) -> [Space; 3] {
    let merit = |view: &[Space; 3]| {
        normals.iter().map(|&normal| dot(normal, view[2]).max(0.0).sqrt()).sum::<f64>()
    };
    (0..12)
        .map(|k| view(0.5 + 0.52 * f64::from(k)))
        .max_by(|x, y| merit(x).total_cmp(&merit(y)))
        .unwrap_or(view(0.5))
}

pub(super) fn dot(x: Space, y: Space) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}
