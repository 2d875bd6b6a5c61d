//! The solutions of a system.

use itertools::Itertools;
use mci::wording::{counted, rounded};
use mci::{Paths, Real, Solution, SolveReport, Stability};

use super::page::Page;

/// Six digits, unless the number is beyond floats or needs more to be told from another.
pub fn number(part: &Real) -> String {
    let (text, value) = (part.to_string(), part.to_f64());
    let is_beyond = value != 0.0 && !(1e-261..1e261).contains(&value.abs());
    if text.len() > 26 || is_beyond || (value == 0.0 && text.contains('e')) {
        text
    } else {
        rounded(value)
    }
}

fn point(names: &[String], point: &[[Real; 2]]) -> String {
    let value = |[re, im]: &[Real; 2]| match [number(re), number(im)] {
        [re, im] if im == "0" => re,
        // Six digits of the whole leave nothing of such a real part, which is mostly rounding.
        [_, text] if re.to_f64().abs() < 1e-12 * im.to_f64().abs() && im.to_f64().is_finite() => {
            format!("{text}i")
        }
        [re, im] => format!("{re}{}{im}i", if im.starts_with('-') { "" } else { "+" }),
    };
    names.iter().zip(point).map(|(name, parts)| format!("{name} = {}", value(parts))).join(", ")
}

fn describe(names: &[String], solution: &Solution) -> String {
    let note = match (solution.stability, solution.multiplicity()) {
        (Some(Stability::Stable), _) => "stable: ".to_owned(),
        (Some(Stability::Unstable), _) => "unstable: ".to_owned(),
        (Some(_), _) => "stability undecided: ".to_owned(),
        _ if solution.certified => String::new(),
        _ if solution.untested => format!(
            "the end of {}, not tested, and perhaps on a family: ",
            counted(solution.paths, "path")
        ),
        _ if solution.paths == 1 => "not certified: ".to_owned(),
        (_, Some(multiplicity)) => format!("multiplicity {multiplicity}, not certified: "),
        _ => format!("singular, the end of {} paths, not certified: ", solution.paths),
    };
    note + &point(names, &solution.point)
}

pub fn solutions(report: &SolveReport) -> String {
    let (mut page, SolveReport { real, positive, solutions, variables, .. }) =
        (Page::default(), report);
    let (is_network, is_affine) = (report.conservation_laws.is_some(), report.families.is_some());
    let untested = solutions.iter().filter(|solution| solution.untested).count();
    let listed = counted(
        solutions.len() - untested,
        if is_network { "isolated steady state" } else { "isolated solution" },
    );
    let listed = if untested > 0 {
        format!("{listed} and {}", counted(untested, "untested point"))
    } else {
        listed
    };
    let (found, scope) = (
        if report.complete { "" } else { "Found " },
        if is_affine { "" } else { " with no zero coordinate" },
    );
    let at_least = |is_decided: fn(&Solution) -> bool| {
        if report.complete && solutions.iter().all(is_decided) { "" } else { "at least " }
    };
    let [real_bound, positive_bound] =
        [at_least(|own| own.real.is_some()), at_least(|own| own.positive.is_some())];
    page.line(format_args!("{found}{listed}{scope}: {real_bound}{real} real, of which {positive_bound}{positive} positive"));
    let Paths { total, found, left_torus, singular, failed, .. } = report.paths;
    match (report.complete, solutions.iter().all(|solution| solution.certified)) {
        (true, true) => page.line("Every one is certified, and it is proven that no isolated one is missing."),
        (true, false) => page.line("It is proven that no isolated one is missing. Those that are not certified were found numerically."),
        _ if report.interrupted => page.line("The work was cut short, so the list is not complete."),
        _ => {
            let left = if is_affine { "ended at no solution" } else { "left the torus" };
            page.line(format_args!("Of {}, {found} ended at simple solutions, {left_torus} {left}, {singular} ended singular and {failed} failed.", counted(total, "path")));
            page.line("The list is not proven complete, since only certified solutions count towards that.");
        }
    }
    let kinds = solutions.iter().into_group_map_by(|solution| {
        solution.real.map(|is_real| (is_real, solution.positive == Some(true)))
    });
    for (heading, kind) in [
        ("Positive", Some((true, true))),
        ("Other real", Some((true, false))),
        ("Not real", Some((false, false))),
        ("Not proven to be real or not", None),
    ] {
        page.list(
            heading,
            kinds
                .get(&kind)
                .map_or(&[][..], Vec::as_slice)
                .iter()
                .map(|solution| describe(variables, solution)),
        );
    }
    let families = report.families.as_deref().unwrap_or_default().iter();
    page.list(
        "Families, found numerically",
        families.map(|family| {
            format!("dimension {}, through {}", family.dimension, point(variables, &family.point))
        }),
    );
    page.network(report.conservation_laws.as_deref(), report.left_out.as_deref());
    if is_network && !is_affine {
        page.line("For the states in which a species is zero too, use `mci steady-states`.");
    }
    page.0
}

/// The first line of the report.
pub fn headline(report: &SolveReport) -> String {
    let first = solutions(report).lines().next().unwrap_or_default().to_owned();
    format!("{first}; {}", if report.complete { "complete" } else { "not proven complete" })
}
