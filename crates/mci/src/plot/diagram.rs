//! A bifurcation diagram, with one panel for each species.

use std::fmt::Write;

use itertools::Itertools;

use super::axes::{Axis, LEFT, RIGHT, TOP, WIDE, WIDTH, document, open_panel, text};
use super::canvas::{ACCENT, INK, PALETTE, Point};
use crate::error::{Error, Result};

use crate::{BifurcationKind, ScanReport, Stability};

/// The states against the parameter: stable ones solid, unstable ones dashed, and bifurcations marked.
/// With no `species` named, it shows the one that differs most between the branches.
///
/// ```
/// let mut options = mci::ScanOptions::default();
/// options.vary = "k=0.5..3".to_owned();
/// let report = mci::scan(&"X' = k*X - 1 - X^2".parse()?, &options, &())?;
/// assert!(mci::plot::diagram(&report, &[])?.contains(">fold<"));
/// # Ok::<(), mci::Error>(())
/// ```
///
/// # Errors
/// If a name is none of the variables, or the parts of the report do not fit together.
pub fn diagram(report: &ScanReport, species: &[String]) -> Result<String> {
    let names = &report.variables;
    let points = report
        .branches
        .iter()
        .flat_map(|branch| &branch.points)
        .chain(report.bifurcations.iter().map(|event| &event.point));
    if names.is_empty() || points.clone().any(|point| point.len() != names.len()) {
        return Err(Error::input(
            "the parts of the report do not fit together",
            "give the unchanged report",
        ));
    }
    let position = |name: &String| {
        names.iter().position(|own| own == name).ok_or_else(|| {
            Error::input(
                format!("`{name}` is no variable of the model"),
                format!("choose from {}", names.iter().take(20).join(", ")),
            )
        })
    };
    let shown: Vec<usize> = if species.is_empty() {
        vec![most_telling(report)]
    } else {
        species.iter().map(position).try_collect()?
    };
    let tall = if shown.len() == 1 { 380.0 } else { 230.0 };
    let (mut svg, height) = (String::new(), TOP + tall * shown.len() as f64 + 30.0);
    let across = Axis::over(report.range, [LEFT, WIDTH - RIGHT]);
    for (row, &variable) in shown.iter().enumerate() {
        let top = TOP + tall * row as f64;
        panel(
            &mut svg,
            report,
            variable,
            &across,
            &vertical_axis(report, variable, [top + tall - 30.0, top]),
        );
    }
    text(&mut svg, [(LEFT + WIDTH - RIGHT) / 2.0, height - 16.0], "middle", 14, &report.parameter);
    legend(&mut svg, report);
    Ok(document(&svg, WIDTH, height))
}

/// The variable whose branches lie farthest apart, for its own magnitude, or else that changes most.
fn most_telling(report: &ScanReport) -> usize {
    let score = |&k: &usize| {
        let size = report
            .branches
            .iter()
            .flat_map(|branch| &branch.points)
            .map(|point| point[k].abs())
            .fold(f64::MIN_POSITIVE, f64::max);
        let spans = report.branches.iter().filter_map(|branch| {
            Some((branch.points.first()?[k] - branch.points.last()?[k]).abs() / size)
        });
        (spans.map(f64::sqrt).sum::<f64>() * 1e3) as u64
    };
    (0..report.variables.len()).rev().max_by_key(score).unwrap_or(0)
}

fn vertical_axis(report: &ScanReport, variable: usize, pixels: [f64; 2]) -> Axis {
    let values = report
        .branches
        .iter()
        .flat_map(|branch| &branch.points)
        .map(|point| point[variable])
        .sorted_by(f64::total_cmp)
        .collect_vec();
    let (least, most) =
        (values.first().copied().unwrap_or(0.0), values.last().copied().unwrap_or(1.0));
    // A branch that runs to infinity would flatten the others.
    let middles = report.branches.iter().filter_map(|branch| {
        let middle = branch.values.first()?.midpoint(*branch.values.last()?);
        Some(
            branch.points.get(branch.values.partition_point(|value| *value < middle))?[variable]
                .abs(),
        )
    });
    let reach =
        Some(30.0 * middles.fold(0.0, f64::max)).filter(|reach| *reach > 0.0).unwrap_or(f64::MAX);
    let (least, most) = (least.max(-reach), most.min(reach));
    if least > 0.0 && most >= 3.0 * WIDE * least {
        return Axis { range: [least / 1.5, most * 1.5], is_logarithmic: true, pixels };
    }
    let margin =
        0.05 * (most - least).max(1e-3 * most.abs()).max(if most == least { 1e-3 } else { 0.0 });
    Axis { range: [least - margin, most + margin], is_logarithmic: false, pixels }
}

fn curve(svg: &mut String, points: impl Iterator<Item = Point>, stability: Stability) {
    let (colour, dashes) = match stability {
        Stability::Stable => (ACCENT, "none"),
        Stability::Unstable => (INK, "6 4"),
        Stability::Undecided => ("#888888", "1.5 3"),
    };
    let points = points.map(|[x, y]| format!("{x:.1},{y:.1}")).dedup().join(" ");
    _ = writeln!(
        svg,
        r#"<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}" stroke-linejoin="round"/>"#
    );
}

fn marker(svg: &mut String, [x, y]: Point, kind: BifurcationKind) {
    let outline = match kind {
        BifurcationKind::Fold => "m-5 0a5 5 0 1 0 10 0a5 5 0 1 0 -10 0",
        BifurcationKind::Boundary => "m0 -6l6 10h-12",
        BifurcationKind::Branch => "m0 -6l6 6l-6 6l-6 -6",
        BifurcationKind::Hopf => "m-4.5 -4.5h9v9h-9",
    };
    _ = writeln!(
        svg,
        r#"<path d="M{x:.1} {y:.1}{outline}z" fill="{}" stroke="white"/>"#,
        PALETTE[1 + kind as usize]
    );
}

fn panel(svg: &mut String, report: &ScanReport, variable: usize, across: &Axis, up: &Axis) {
    open_panel(svg, across, up, &report.variables[variable]);
    for branch in report.branches.iter().sorted_by_key(|branch| std::cmp::Reverse(branch.stability))
    {
        curve(
            svg,
            branch
                .values
                .iter()
                .zip(&branch.points)
                .map(|(value, point)| [across.pixel(*value), up.pixel(point[variable])]),
            branch.stability,
        );
    }
    report.bifurcations.iter().for_each(|event| {
        marker(svg, [across.pixel(event.value), up.pixel(event.point[variable])], event.kind)
    });
    *svg += "</g>\n";
}

fn legend(svg: &mut String, report: &ScanReport) {
    let (mut x, y) = (LEFT, 24.0);
    let mut label = |svg: &mut String, width: f64, name: String| {
        text(svg, [x + width + 5.0, y + 4.0], "start", 12, &name);
        x += width + 18.0 + 6.3 * name.len() as f64;
        x - width - 18.0 - 6.3 * name.len() as f64
    };
    for stability in report.branches.iter().map(|branch| branch.stability).sorted().dedup() {
        let left = label(svg, 22.0, stability.to_string());
        curve(svg, [[left, y], [left + 22.0, y]].into_iter(), stability);
    }
    for kind in report.bifurcations.iter().map(|event| event.kind).sorted().dedup() {
        let left = label(svg, 10.0, kind.to_string());
        marker(svg, [left + 5.0, y], kind);
    }
}
