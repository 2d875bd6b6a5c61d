//! Pictures, as SVG. Floats only place things here; they decide nothing.

mod canvas;
mod cells;
mod polytope;

use malachite::Rational;
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::rounding_modes::RoundingMode;
use mci_homotopy::Ray;

use canvas::{ACCENT, Canvas, INK, Point};
pub use cells::cells;
pub use polytope::polytope;

use crate::report::{counted, tuple};

fn float(number: impl Into<Rational>) -> f64 {
    f64::rounding_from(number.into(), RoundingMode::Nearest).0
}

/// The rays of a tropical curve in the plane.
pub fn rays(names: &[String], rays: &[Ray]) -> String {
    let mut canvas = Canvas::new(1);
    canvas.panel(
        0,
        &format!("Tropical curve in {}: {}", tuple(names), counted(rays.len(), "ray")),
        &[[-1.25, -1.25], [1.25, 1.25]],
    );
    canvas.axes([0.0, 0.0]);
    for ray in rays {
        let [x, y] = [0, 1].map(|k| float(&ray.direction()[k]));
        let tip: Point = [x, y].map(|part| part / x.hypot(y));
        canvas.line(
            [0.0, 0.0],
            tip,
            ACCENT,
            1.5 + float(ray.multiplicity()).log2().min(5.0),
            false,
        );
        canvas.label(
            tip,
            [0.0, 0.0],
            &format!("{} × {}", ray.multiplicity(), tuple(ray.direction())),
        );
    }
    canvas.dot([0.0, 0.0], 3.0, INK, true);
    canvas.finish("Each ray is labelled with its multiplicity and its direction, an outer normal.")
}
