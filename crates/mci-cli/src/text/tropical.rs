//! A tropical variety.

use itertools::Itertools;
use mci::wording::{counted, tuple};
use mci::{CancellationPart, Cone, Integer, Ray, TropicalizeReport};

use super::page::Page;

fn variety(page: &mut Page, report: &TropicalizeReport, rays: &[Ray], cones: &[Cone]) {
    let (names, vertices) = (tuple(&report.variables), report.vertices.as_deref());
    let (dimension, degree) =
        (report.dimension.unwrap_or(-1), report.degree.clone().unwrap_or_default());
    let is_curve = dimension == 1 && vertices.is_none();
    let parts = vertices
        .iter()
        .map(|all| counted(all.len(), "vertex|vertices"))
        .chain([counted(rays.len(), "ray")])
        .join(", ");
    let maximal =
        counted(cones.len(), if vertices.is_some() { "maximal cell" } else { "maximal cone" });
    match dimension {
        -1 => page.line(format_args!("The tropical variety in {names} is empty: there is no solution without a zero coordinate")),
        _ if is_curve => page.line(format_args!("A tropical curve of degree {degree} with {parts}, in {names}")),
        _ => page.line(format_args!("A tropical variety of dimension {dimension} and degree {degree} with {parts} and {maximal}, in {names}")),
    }
    page.line(
        "This holds for the system with each monomial's column of coefficients scaled generically.",
    );
    if report.may_be_special {
        page.line("The file's own coefficients may be special, and then have another variety.");
    }
    page.list(
        "Lineality",
        report.lineality.as_deref().unwrap_or_default().iter().map(|line| tuple(line)),
    );
    page.list(
        "Vertices",
        vertices
            .unwrap_or_default()
            .iter()
            .enumerate()
            .map(|(k, vertex)| format!("v{k} = {}", tuple(vertex))),
    );
    let ray = |(k, ray): (usize, &Ray)| match is_curve {
        true => format!("{} with multiplicity {}", tuple(&ray.direction), ray.multiplicity),
        false => format!("r{k} = {}", tuple(&ray.direction)),
    };
    page.list("Rays, as outer normals", rays.iter().enumerate().map(ray));
    let cone = |cone: &Cone| {
        let mut parts = cone
            .vertices
            .iter()
            .map(|k| format!("v{k}"))
            .chain(cone.rays.iter().map(|k| format!("r{k}")));
        format!("{{{}}} with multiplicity {}", parts.join(", "), cone.multiplicity)
    };
    if !is_curve {
        page.list(
            if vertices.is_some() { "Maximal cells" } else { "Maximal cones" },
            cones.iter().map(cone),
        );
    }
}

pub fn tropical(report: &TropicalizeReport, covector: &[Integer]) -> String {
    let mut page = Page::default();
    if let Some((rays, cones)) = report.rays.as_ref().zip(report.cones.as_ref()) {
        variety(&mut page, report, rays, cones);
    }
    if let Some(multiplicity) = &report.multiplicity {
        let outside =
            if *multiplicity == 0u32 { ", which is outside the tropical variety" } else { "" };
        page.line(format_args!("Multiplicity {multiplicity} at {}{outside}", tuple(covector)));
    }
    let describe = |part: &CancellationPart| {
        format!(
            "degree {}: {} in {}",
            part.degree,
            counted(part.rank, "equation"),
            part.monomials.join(", ")
        )
    };
    page.list(
        "Cancellation",
        report.cancellation.as_deref().unwrap_or_default().iter().map(describe),
    );
    page.0
}
