//! A bifurcation diagram in two parameters.

use std::fmt::Write;

use itertools::Itertools;

use super::axes::{Axis, LEFT, RIGHT, WIDTH, document, open_panel, text};
use super::canvas::{ACCENT, INK, PALETTE, Point};
use crate::wording::counted;
use crate::{BifurcationKind, PlaneReport, Region, SpecialKind};

const TOP: f64 = 20.0;
const BOTTOM: f64 = 470.0;
const LEGEND_WIDTH: f64 = 200.0;
const LEGEND_LINE: f64 = 22.0;

/// Pale shades for regions with no stable state, with one, and with several.
const SHADES: [[&str; 4]; 3] = [
    ["#fbe3cf", "#f5c6a0", "#fdf0b8", "#eeb0a8"],
    ["#f4f4f4", "#dcdcdc", "#e6f0dc", "#c8c8c8"],
    ["#cfe6f5", "#a5cfeb", "#d9d2ee", "#a9dcd0"],
];

/// What tells the shades apart.
fn numbers(region: &Region) -> (usize, usize, bool) {
    (region.stable, region.states, !region.proven)
}

fn path(points: impl Iterator<Item = Point>) -> String {
    format!("M{}", points.map(|[x, y]| format!("{x:.1} {y:.1}")).dedup().join("L"))
}

fn curve(svg: &mut String, points: impl Iterator<Item = Point>, kind: BifurcationKind) {
    let (colour, dashes) = match kind {
        BifurcationKind::Fold => (INK, "none"),
        BifurcationKind::Hopf => (PALETTE[1], "7 4"),
        BifurcationKind::Boundary => (PALETTE[2], "9 3 2 3"),
        BifurcationKind::Branch => (ACCENT, "2 3"),
    };
    _ = writeln!(
        svg,
        r#"<path d="{}" fill="none" stroke="{colour}" stroke-width="1.8" stroke-dasharray="{dashes}" stroke-linejoin="round"/>"#,
        path(points)
    );
}

fn marker(svg: &mut String, [x, y]: Point, kind: SpecialKind) {
    let (outline, fill) = match kind {
        SpecialKind::Cusp => ("m-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0 -9 0", INK),
        SpecialKind::BogdanovTakens => ("m0 -6l6 6l-6 6l-6 -6", "white"),
    };
    _ = writeln!(
        svg,
        r#"<path d="M{x:.1} {y:.1}{outline}z" fill="{fill}" stroke="{INK}" stroke-width="1.3"/>"#
    );
}

/// The regions shaded by their numbers of states, with the curves and the special points. An axis is
/// logarithmic if its range spans two decades or more.
pub fn plane(report: &PlaneReport) -> String {
    let axes = [
        Axis::over(report.ranges[0], [LEFT, WIDTH - RIGHT]),
        Axis::over(report.ranges[1], [BOTTOM, TOP]),
    ];
    let pixel = |values: &[f64; 2]| [0, 1].map(|k| axes[k].pixel(values[k]));
    let classes = report.regions.iter().map(numbers).sorted().dedup().collect_vec();
    let shade = |class: &(usize, usize, bool)| {
        let earlier = classes
            .iter()
            .filter(|other| other.0.min(2) == class.0.min(2) && *other < class)
            .count();
        SHADES[class.0.min(2)][earlier % SHADES[0].len()]
    };
    let mut svg = String::new();
    for region in &report.regions {
        let (outline, colour) = (
            region.patches.iter().map(|patch| path(patch.iter().map(pixel)) + "z").join(""),
            shade(&numbers(region)),
        );
        _ = writeln!(
            svg,
            r#"<path d="{outline}" fill="{colour}" stroke="{colour}" stroke-width="0.5" stroke-linejoin="round"/>"#
        );
    }
    open_panel(&mut svg, &axes[0], &axes[1], &report.parameters[1]);
    report.curves.iter().for_each(|own| curve(&mut svg, own.values.iter().map(pixel), own.kind));
    svg += "</g>\n";
    report
        .special
        .iter()
        .rev()
        .for_each(|point| marker(&mut svg, pixel(&point.values), point.kind));
    text(
        &mut svg,
        [(LEFT + WIDTH - RIGHT) / 2.0, BOTTOM + 44.0],
        "middle",
        14,
        &report.parameters[0],
    );

    let mut y = TOP - LEGEND_LINE / 2.0;
    let mut label = |svg: &mut String, name: &str| {
        y += LEGEND_LINE;
        text(svg, [WIDTH + 26.0, y + 4.0], "start", 12, name);
        y
    };
    for kind in report.curves.iter().map(|own| own.kind).sorted().dedup() {
        let y = label(&mut svg, &kind.to_string());
        curve(&mut svg, [[WIDTH - 8.0, y], [WIDTH + 18.0, y]].into_iter(), kind);
    }
    for kind in report.special.iter().map(|point| point.kind).sorted().dedup() {
        let y = label(&mut svg, &kind.to_string());
        marker(&mut svg, [WIDTH + 5.0, y], kind);
    }
    for class @ (stable, states, is_open) in &classes {
        let y = label(
            &mut svg,
            &format!(
                "{}{}, {stable} stable",
                if *is_open { "at least " } else { "" },
                counted(states, "state")
            ),
        );
        _ = writeln!(
            svg,
            r#"<rect x="{}" y="{}" width="26" height="14" fill="{}" stroke="{INK}" stroke-width="0.5"/>"#,
            WIDTH - 8.0,
            y - 7.0,
            shade(class)
        );
    }
    document(&svg, WIDTH + LEGEND_WIDTH, (BOTTOM + 60.0).max(y + LEGEND_LINE))
}
