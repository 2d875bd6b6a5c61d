//! A polytope of dimension up to three.

use itertools::Itertools;
use mci_polyhedral::Polytope;
use mci_polyhedral::linear::{difference, hermite_form};

use super::canvas::{ACCENT, Canvas, FAINT, INK, Point, float, mean};
use super::space::{Space, best_view, dot, project};
use crate::error::{Error, Result};
use crate::questions::polytope::PolytopeReport;
use crate::wording::{counted, tuple};

/// More vertices than this get no labels.
const LABELLED: usize = 24;

/// Draws it in the first coordinates that parametrise its affine hull.
///
/// ```
/// let report = mci::discriminant(&[vec![0], vec![1], vec![2], vec![3]], &Default::default(), &())?;
/// assert!(mci::plot::polytope(&report)?.starts_with("<svg"));
/// # Ok::<(), mci::Error>(())
/// ```
///
/// # Errors
/// Unless the report holds a polytope of dimension 1, 2 or 3.
pub fn polytope(report: &PolytopeReport) -> Result<String> {
    let refusal = || {
        let message = format!(
            "no picture was drawn: that needs dimension 1, 2 or 3, and the polytope has {}",
            report.dimension.unwrap_or(0)
        );
        Error::input(message, "do without the plot")
    };
    // A report that was read from JSON would first have to find its hull again.
    if report.dimension > Some(3) {
        return Err(refusal());
    }
    draw(report.polytope()?, &report.variables).ok_or_else(refusal)
}

fn draw(polytope: &Polytope, names: &[String]) -> Option<String> {
    let (vertices, dimension) = (polytope.vertices(), polytope.dimension());
    (1..=3).contains(&dimension).then_some(())?;
    let edges = vertices.iter().map(|vertex| difference(vertex, &vertices[0])).collect_vec();
    let axes = hermite_form(&edges)
        .iter()
        .filter_map(|row| row.iter().position(|x| *x != 0))
        .collect_vec();
    let axes = if names.len() == 2 { vec![0, 1] } else { axes };
    let points = vertices
        .iter()
        .map(|vertex| [0, 1, 2].map(|k| axes.get(k).map_or(0.0, |&axis| float(&vertex[axis]))))
        .collect_vec();
    let facets =
        (0..polytope.facets().len()).map(|facet| polytope.facet_vertices(facet).collect_vec());
    let (facets, normals): (Vec<_>, Vec<_>) = facets
        .filter(|_| dimension == 3)
        .map(|facet| (facet.clone(), outer_normal(&facet, &points)))
        .unzip();
    let view = if dimension == 3 {
        best_view(&normals)
    } else {
        [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]
    };
    let flat = project(view, &points);

    let mut canvas = Canvas::new(1);
    canvas.panel(
        0,
        &format!(
            "Newton polytope: {}, {}",
            counted(vertices.len(), "vertex|vertices"),
            counted(polytope.facets().len(), "facet")
        ),
        &flat,
    );
    if dimension == 3 {
        draw_solid(&mut canvas, &facets, &normals, view, &flat);
    } else {
        canvas.polygon(&flat, ACCENT, 0.2);
        if polytope.count_lattice_points(&()).is_ok_and(|count| count <= 900u32) {
            _ = polytope.for_each_lattice_point(&(), |point| {
                canvas.dot(
                    [0, 1].map(|k| axes.get(k).map_or(0.0, |&axis| float(&point[axis]))),
                    1.0,
                    ACCENT,
                    true,
                )
            });
        }
    }
    for (vertex, &point) in vertices.iter().zip(&flat) {
        canvas.dot(point, 2.5, INK, true);
        if vertices.len() <= LABELLED {
            canvas.label(
                point,
                mean(&flat),
                &tuple(&axes.iter().map(|&axis| &vertex[axis]).collect_vec()),
            );
        }
    }
    Some(canvas.finish(&format!(
        "The coordinates are the exponents of {}.",
        axes.iter().map(|&axis| &names[axis]).join(", ")
    )))
}

fn outer_normal(facet: &[usize], points: &[Space]) -> Space {
    let from_first = |point: Space| [0, 1, 2].map(|k| point[k] - points[facet[0]][k]);
    let (u, v) = (from_first(points[facet[1]]), from_first(points[facet[2]]));
    let normal =
        [0, 1, 2].map(|k| u[(k + 1) % 3] * v[(k + 2) % 3] - u[(k + 2) % 3] * v[(k + 1) % 3]);
    normal.map(|part| {
        -part * dot(normal, from_first(mean(points))).signum() / dot(normal, normal).sqrt()
    })
}

/// Hidden edges dashed, and then the facets that face the eye, shaded.
fn draw_solid(
    canvas: &mut Canvas,
    facets: &[Vec<usize>],
    normals: &[Space],
    [right, up, eye]: [Space; 3],
    flat: &[Point],
) {
    let (front, back): (Vec<_>, Vec<_>) =
        facets.iter().zip(normals).partition(|(_, normal)| dot(**normal, eye) > 0.0);
    for pair in back.iter().combinations(2) {
        if let Some((&from, &to)) =
            pair[0].0.iter().filter(|vertex| pair[1].0.contains(vertex)).collect_tuple()
        {
            canvas.line(flat[from], flat[to], FAINT, 1.2, true);
        }
    }
    for (facet, &normal) in front {
        let light = 0.8 * dot(normal, up) - 0.6 * dot(normal, right);
        canvas.polygon(
            &facet.iter().map(|&vertex| flat[vertex]).collect_vec(),
            ACCENT,
            0.3 - 0.2 * light,
        );
    }
}
