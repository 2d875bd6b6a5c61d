//! Steady states as a table, and scans.

use itertools::Itertools;
use mci::wording::{counted, rounded};
use mci::{ScanReport, Stability, StateFamily, SteadyStatesReport};

use super::page::Page;
use super::solutions::number;

/// An abridged report has at most so many species, and so many states and families.
const ROWS: usize = 25;
const COLUMNS: usize = 6;

fn table(page: &mut Page, rows: &[Vec<String>]) {
    let width = |k: usize| {
        rows.iter().filter_map(|row| row.get(k)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let widths = (0..rows.first().map_or(0, Vec::len)).map(width).collect_vec();
    for row in rows {
        let cell = |(k, (cell, width)): (usize, (&String, &usize))| {
            if k == 0 { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
        };
        page.line(row.iter().zip(&widths).enumerate().map(cell).join("   ").trim_end());
    }
}

fn headline(report: &SteadyStatesReport) -> String {
    let kinds = report
        .states
        .iter()
        .map(|state| state.stability)
        .dedup_with_count()
        .map(|(count, stability)| format!("{count} {stability}"))
        .join(", ");
    let families = if report.families.is_empty() {
        String::new()
    } else {
        format!(" and {}", counted(report.families.len(), "family|families"))
    };
    format!(
        "{}{}{}{families}",
        if report.open.is_none() { "" } else { "Found " },
        counted(report.states.len(), "isolated steady state"),
        if kinds.is_empty() { kinds } else { format!(" ({kinds})") }
    )
}

/// The report in one line.
pub fn summary(report: &SteadyStatesReport) -> String {
    let proof = match report.complete_within {
        _ if report.complete => "complete".to_owned(),
        Some([low, high]) => format!("complete from {low:e} to {high:e}"),
        None => "not proven complete".to_owned(),
    };
    format!("{}; {proof}", headline(report))
}

fn zeros(family: &StateFamily, most: usize) -> String {
    match family.zero.len() {
        0 => "no species is zero".to_owned(),
        count if count <= most => format!("{} = 0", family.zero.join(" = ")),
        count => format!("{} and {} more are zero", family.zero[..most].join(", "), count - most),
    }
}

fn within([low, high]: [f64; 2]) -> String {
    format!(
        "in which each species is 0 or between {low:e} and {high:e}, and no other variable exceeds {high:e} in size"
    )
}

pub fn states(report: &SteadyStatesReport, shows_all: bool) -> String {
    let (mut page, [rows, columns]) =
        (Page::default(), if shows_all { [usize::MAX; 2] } else { [ROWS, COLUMNS] });
    page.line(headline(report));
    match (&report.open, report.complete_within.filter(|_| !report.complete)) {
        (None, None) => {
            page.line("It is proven that no isolated state without negative species is missing.")
        }
        (None, Some(range)) => page.line(format_args!(
            "It is proven that no isolated state is missing {}.",
            within(range)
        )),
        (Some(open), _) => page.line(format_args!(
            "The list is not proven complete: {open}. {}",
            if report.interrupted {
                "A longer --time-limit allows more work, and a narrower --within needs less."
            } else {
                "A narrower --within may help, and so may slightly other constants, with --set."
            }
        )),
    }
    let states = report.states.iter().zip(1..).map(|(state, k): (_, usize)| {
        let heading = [
            format!("state {k}{}", if state.certified { "" } else { "*" }),
            state.stability.to_string(),
        ];
        (heading, state.point.iter().map(number).collect_vec())
    });
    let families = report.families.iter().zip(1..).map(|(family, k): (_, usize)| {
        (
            [format!("family {k}"), "one point".to_owned()],
            family.point.iter().copied().map(rounded).collect(),
        )
    });
    let shown = states.chain(families).take(columns).collect_vec();
    // If not all fit, the species that tell the states apart come first.
    let species = (0..report.variables.len())
        .sorted_by_key(|&k| {
            (
                shown.iter().map(|column| &column.1[k]).all_equal(),
                shown.iter().all(|column| column.1[k] == "0"),
            )
        })
        .take(rows)
        .sorted();
    if !shown.is_empty() {
        let headings = (0..2).map(|k| {
            [String::new()]
                .into_iter()
                .chain(shown.iter().map(|column| column.0[k].clone()))
                .collect()
        });
        let lines = species.map(|k| {
            [report.variables[k].clone()]
                .into_iter()
                .chain(shown.iter().map(|column| column.1[k].clone()))
                .collect()
        });
        page.line("");
        table(&mut page, &headings.chain(lines).collect_vec());
        if report.variables.len() > rows || report.states.len() + report.families.len() > columns {
            page.line(format_args!(
                "… abridged from {}; --all or --csv gives everything",
                counted(report.variables.len(), "variable")
            ));
        }
        page.line("");
    }
    if report.states.iter().take(columns).any(|state| !state.certified) {
        page.line("* Found numerically, and not certified to exist as an isolated state.");
    }
    for (family, k) in report.families.iter().zip(1..).take(columns) {
        page.line(format_args!(
            "Family {k} has dimension {}, and on it {}.",
            family.dimension,
            zeros(family, rows.max(ROWS) - 17)
        ));
    }
    page.network(Some(&report.conservation_laws), Some(&report.left_out));
    page.0.trim_end().to_owned() + "\n"
}

pub fn scan(report: &ScanReport) -> String {
    let (mut page, name) = (Page::default(), &report.parameter);
    let span = |[low, high]: [f64; 2]| format!("{name} from {} to {}", rounded(low), rounded(high));
    let stable =
        report.branches.iter().filter(|branch| branch.stability == Stability::Stable).count();
    page.line(format_args!(
        "{} ({stable} stable) and {}, for {}",
        counted(report.branches.len(), "branch|branches"),
        counted(report.bifurcations.len(), "bifurcation"),
        span(report.range)
    ));
    let describe = |event: &mci::Bifurcation| {
        let values = report
            .variables
            .iter()
            .zip(&event.point)
            .take(4)
            .map(|(name, x)| format!("{name} = {}", rounded(*x)))
            .join(", ");
        format!(
            "{} at {name} = {}, where {values}{}",
            event.kind,
            rounded(event.value),
            if event.point.len() > 4 { ", …" } else { "" }
        )
    };
    page.list("Bifurcations", report.bifurcations.iter().map(describe));
    for interval in &report.multistable {
        page.line(format_args!(
            "There are {} stable states for {}.",
            interval.stable,
            span(interval.range)
        ));
    }
    if report.multistable.is_empty() {
        page.line("No interval with more than one stable state was found.");
    }
    let complete = report.sections.iter().filter(|section| section.complete).count();
    page.line(format_args!(
        "Proven: that no isolated state is missing at {complete} of the {} that were solved, and each stable or unstable branch's stability at one point.",
        counted(report.sections.len(), "value")
    ));
    let limited =
        report.sections.iter().filter_map(|section| section.complete_within).collect_vec();
    if let Some(range) = limited.first() {
        page.line(format_args!(
            "Proven at {} more: that none is missing {}.",
            limited.len(),
            within(*range)
        ));
    }
    page.line("Numerical: the branches between those values, and the bifurcations.");
    if report.interrupted {
        page.line("The work was cut short, so branches may be missing.");
    } else if !report.folds_solved {
        page.line("The equations of the folds were not solved in full, so an isola between those values may be missing. A --time-limit allows more work.");
    }
    page.0
}
