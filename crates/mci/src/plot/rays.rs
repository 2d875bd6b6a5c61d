//! A tropical curve in the plane.

use super::canvas::{ACCENT, Canvas, INK, Point, float, require_plane};
use crate::error::{Error, Result};
use crate::questions::tropicalize::TropicalizeReport;
use crate::wording::{counted, tuple};

/// A tropical curve in the plane, or a curve or a surface in space.
///
/// ```
/// let report = mci::tropicalize(&"1 + x + y".parse()?, &Default::default(), &())?;
/// assert!(mci::plot::rays(&report)?.contains("3 rays"));
/// # Ok::<(), mci::Error>(())
/// ```
///
/// # Errors
/// Unless the report holds one of those.
pub fn rays(report: &TropicalizeReport) -> Result<String> {
    if report.variables.len() != 2
        || report.vertices.is_some()
        || report.dimension.is_some_and(|dimension| dimension != 1)
    {
        return super::variety::variety(report);
    }
    let (names, rays) = (
        &report.variables,
        report
            .rays
            .as_ref()
            .ok_or_else(|| Error::input("there are no rays to draw", "ask for the whole curve"))?,
    );
    require_plane(names, rays.iter().all(|ray| ray.direction.len() == 2))?;
    let mut canvas = Canvas::new(1);
    canvas.panel(
        0,
        &format!("Tropical curve in {}: {}", tuple(names), counted(rays.len(), "ray")),
        &[[-1.25, -1.25], [1.25, 1.25]],
    );
    canvas.axes([0.0, 0.0]);
    for ray in rays {
        let [x, y] = [0, 1].map(|k| float(&ray.direction[k]));
        let tip: Point = [x, y].map(|part| part / x.hypot(y));
        canvas.line([0.0, 0.0], tip, ACCENT, 1.5 + float(&ray.multiplicity).log2().min(5.0), false);
        canvas.label(tip, [0.0, 0.0], &format!("{} × {}", ray.multiplicity, tuple(&ray.direction)));
    }
    canvas.dot([0.0, 0.0], 3.0, INK, true);
    Ok(canvas
        .finish("Each ray is labelled with its multiplicity and its direction, an outer normal."))
}
