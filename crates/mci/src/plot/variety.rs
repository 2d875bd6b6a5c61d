//! A tropical curve with vertices in the plane, and curves and surfaces in space.

use itertools::Itertools;
use malachite::Integer;

use super::canvas::{ACCENT, Canvas, FAINT, INK, PALETTE, Point, float, mean};
use super::space::{Space, best_view, dot, project};
use crate::error::{Error, Result};
use crate::questions::tropicalize::{Cone, TropicalizeReport};
use crate::wording::{counted, tuple};

/// Among more cells than this, the multiplicity 1 is not written.
const LABELLED: usize = 8;

/// The corners of the hull of some points.
fn corners(mut points: Vec<Point>) -> Vec<Point> {
    points.sort_by(|p, q| p[0].total_cmp(&q[0]).then(p[1].total_cmp(&q[1])));
    let mut hull: Vec<Point> = Vec::new();
    for half in [points.clone(), points.into_iter().rev().collect()] {
        let first = hull.len();
        for [x, y] in half {
            while let [.., [a, b], [c, d]] = hull[first..]
                && (c - a) * (y - b) <= (d - b) * (x - a)
            {
                hull.pop();
            }
            hull.push([x, y]);
        }
        hull.pop();
    }
    hull
}

fn placed(coordinates: impl Iterator<Item = f64>) -> Space {
    coordinates.pad_using(3, |_| 0.0).next_array().unwrap_or_default()
}

pub(super) fn variety(report: &TropicalizeReport) -> Result<String> {
    let (n, dimension) = (report.variables.len(), report.dimension.unwrap_or(-1));
    let refusal = || {
        Error::input(
            "a plot needs a curve in two or three variables, or a surface in three",
            "do without the plot",
        )
    };
    let (Some(cones), (2, 1) | (3, 1 | 2)) = (&report.cones, (n, dimension)) else {
        return Err(refusal());
    };
    let vertices = report
        .vertices
        .iter()
        .flatten()
        .map(|vertex| placed(vertex.iter().map(|x| float(x.clone()))))
        .collect_vec();
    let width = |k: usize| {
        vertices
            .iter()
            .map(|vertex| vertex[k])
            .minmax()
            .into_option()
            .map_or(0.0, |(low, high)| high - low)
    };
    let reach = Some((0..3).map(width).fold(0.0, f64::max) / 2.5)
        .filter(|reach| *reach > 0.0)
        .unwrap_or(1.0);
    let arm = |direction: &Vec<Integer>| {
        let direction = placed(direction.iter().map(float));
        direction.map(|x| x * reach / dot(direction, direction).sqrt())
    };
    let rays = report.rays.iter().flatten().map(|ray| arm(&ray.direction)).collect_vec();
    let shifted = |point: Space, by: Space, sign: f64| [0, 1, 2].map(|k| point[k] + sign * by[k]);
    let cell = |cone: &Cone| {
        let mut points: Vec<Space> = cone
            .vertices
            .iter()
            .map(|vertex| vertices.get(*vertex).copied())
            .collect::<Option<_>>()?;
        points.extend(points.is_empty().then_some([0.0; 3]));
        let arms: Vec<Space> =
            cone.rays.iter().map(|ray| rays.get(*ray).copied()).collect::<Option<_>>()?;
        points.extend(
            points
                .clone()
                .into_iter()
                .cartesian_product(arms)
                .map(|(point, arm)| shifted(point, arm, 1.0)),
        );
        for line in report.lineality.iter().flatten().take(2).map(arm) {
            points = points
                .into_iter()
                .cartesian_product([-1.0, 1.0])
                .map(|(point, sign)| shifted(point, line, sign))
                .collect();
        }
        Some(points)
    };
    let cells: Vec<Vec<Space>> =
        cones.iter().map(cell).collect::<Option<_>>().ok_or_else(refusal)?;

    let axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let view = if n == 2 { axes } else { best_view(&axes) };
    let (mut canvas, kind) = (Canvas::new(1), if dimension == 1 { "curve" } else { "surface" });
    let size = counted(cones.len(), if report.vertices.is_some() { "cell" } else { "cone" });
    let tips = axes.map(|axis| axis.map(|x| 1.15 * reach * x));
    let shown = cells.iter().flatten().chain(tips.iter().filter(|_| n == 3)).copied().collect_vec();
    canvas.panel(
        0,
        &format!("Tropical {kind} in {}: {size}", tuple(&report.variables)),
        &project(view, &shown),
    );
    if n == 2 {
        canvas.axes([0.0; 2]);
    }
    for (tip, name) in project(view, &tips).into_iter().zip(&report.variables).filter(|_| n == 3) {
        canvas.line([0.0; 2], tip, FAINT, 0.7, true);
        canvas.label(tip, [0.0; 2], name);
    }
    let depth = |cell: &[Space]| dot(mean(cell), view[2]);
    let mut labels = Vec::new();
    for (cone, cell) in cones.iter().zip(&cells).sorted_by(|x, y| depth(x.1).total_cmp(&depth(y.1)))
    {
        let (flat, multiplicity) = (project(view, cell), float(&cone.multiplicity));
        match (dimension, &flat[..]) {
            (1, [from, .., to]) => {
                canvas.line(*from, *to, ACCENT, 1.5 + multiplicity.log2().min(5.0), false)
            }
            _ => canvas.polygon(
                &corners(flat.clone()),
                PALETTE[(multiplicity as usize).clamp(1, PALETTE.len()) - 1],
                0.22,
            ),
        }
        labels.extend(
            (multiplicity > 1.0 || cones.len() <= LABELLED)
                .then(|| (mean(&flat), cone.multiplicity.to_string())),
        );
    }
    project(view, &vertices).into_iter().for_each(|vertex| canvas.dot(vertex, 2.5, INK, true));
    labels.iter().for_each(|(place, text)| canvas.label(*place, *place, text));
    Ok(canvas.finish(
        "The numbers are multiplicities, and a cell with no number has 1. Rays are cut off.",
    ))
}
