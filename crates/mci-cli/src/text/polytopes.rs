//! Newton polytopes.

use mci::wording::{counted, linear_combination, tuple};
use mci::{Constraint, Integer, PolytopeReport};

use super::page::Page;

pub fn polytope(report: &PolytopeReport, covector: &[Integer]) -> String {
    let (mut page, names) = (Page::default(), &report.variables);
    let [facets, equations] =
        [&report.facets, &report.equations].map(|list| list.as_deref().unwrap_or_default());
    let vertices = report.vertices.as_deref().unwrap_or_default();
    match (&report.vertex, report.dimension) {
        (Some(vertex), _) => page.line(format_args!("The vertex {} maximises {}, in {}.", tuple(vertex), tuple(covector), tuple(names))),
        (.., Some(dimension @ 1..)) => {
            page.line(format_args!("A Newton polytope of dimension {dimension}, with {} and {}", counted(vertices.len(), "vertex|vertices"), counted(facets.len(), "facet")));
        }
        _ => page.line("The variety is no hypersurface, so its equation is taken to be 1, and the polytope is one point."),
    }
    report
        .lattice_points
        .iter()
        .for_each(|count| page.line(format_args!("It has {}.", counted(count, "lattice point"))));
    report
        .f_vector
        .iter()
        .for_each(|counts| page.line(format_args!("Its f-vector is {}.", tuple(counts))));
    if report.hypersurface == Some(true) {
        let relation = |constraint: &Constraint, sign: &str| {
            format!(
                "{} {sign} {}",
                linear_combination(constraint.normal.iter().zip(names), " "),
                constraint.offset
            )
        };
        page.list(
            &format!("Vertices, in {}", tuple(names)),
            vertices.iter().map(|vertex| tuple(vertex)),
        );
        page.list("Facets", facets.iter().map(|facet| relation(facet, "<=")));
        page.list("Equations", equations.iter().map(|equation| relation(equation, "=")));
    }
    if report.command == "eliminant" {
        page.line("This is for generically scaled monomials, and for the eliminant to the power of the projection's degree.");
    }
    page.0
}
