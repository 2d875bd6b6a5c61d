//! Counts and their estimates.

use std::time::Duration;

use indicatif::HumanDuration;
use mci::wording::counted;
use mci::{CountReport, EstimateReport, Meaning};

use super::page::Page;

/// The count, and what was counted. Scripts read its first line.
pub fn headline(report: &CountReport) -> String {
    let count = report.count.clone().unwrap_or_default();
    let [solutions, states] = ["solution", "steady state"].map(|noun| counted(&count, noun));
    let of_equations = "For the file's own numbers this is only an upper bound on the isolated solutions; `mci solve` finds them.";
    let of_network = "For the model's own numbers this is only an upper bound; `mci solve` finds the states that it bounds,\nand `mci steady-states` all that are not negative, also where a species is zero.";
    match report.meaning {
        Meaning::MixedVolume => format!(
            "Mixed volume {count}\nThis is the number of solutions with no zero coordinate if every coefficient were generic.\n"
        ),
        Meaning::Volume => format!(
            "Volume {count}\nThis is the normalised volume of the convex hull of all exponents.\n"
        ),
        Meaning::Solutions => {
            format!(
                "{solutions}\n{of_equations}\nIt counts the complex solutions with no zero coordinate, when each monomial's coefficients are scaled generically.\n"
            )
        }
        Meaning::SteadyStateDegree => format!(
            "{states}\n{of_network}\nIt is the exact steady-state degree: the complex steady states with no zero concentration,\nfor mass action with generic rate constants and totals.\n"
        ),
        Meaning::SteadyStateBound => format!(
            "At most {states}\n{of_network}\nIt bounds the isolated complex steady states with no zero concentration,\nfor the model's own rate laws with generic constants.\n"
        ),
        _ => format!(
            "At most {solutions}\n{of_equations}\nIt bounds the isolated complex solutions with no zero coordinate, for generic parameters.\n"
        ),
    }
}

pub fn count(report: &CountReport) -> String {
    let mut page = Page::default();
    if let Some((label, part)) = report.shard.as_ref().zip(report.partial_count.as_ref()) {
        page.line(format_args!(
            "Part {} of {} holds {part}. This is not the count.",
            label.index, label.count
        ));
        page.line("Save each part with --json, and add them up with `mci merge`.");
    } else {
        page.0 = headline(report);
    }
    report.reason.iter().for_each(|reason| page.line(format_args!("Reason: {reason}.")));
    let denominators = if report.denominators == 0 {
        String::new()
    } else {
        format!(" ({} for denominators)", report.denominators)
    };
    page.line(format_args!(
        "The system has {}{denominators} and {}.",
        counted(report.variables, "variable"),
        counted(report.monomials, "monomial")
    ));
    page.network(report.conservation_laws.as_deref(), report.left_out.as_deref());
    page.0
}

pub fn estimate(report: &EstimateReport) -> String {
    let mut page = Page::default();
    match report.standard_error.zip(report.interval) {
        Some((0.0, _)) => page.line(format_args!(
            "Estimate: {}, with no sampling error, since every cell was visited",
            report.estimate
        )),
        Some((error, [low, high])) => page.line(format_args!(
            "Estimate: about {:.2e}, with a standard error of {error:.1e}; very likely from {low:.2e} to {high:.2e}",
            report.estimate
        )),
        None => {
            page.line("There is no estimate yet. A longer --time-limit gives more samples.");
            return page.0;
        }
    }
    let time = HumanDuration(
        Duration::try_from_secs_f64(report.expected_seconds.max(1.0))
            .unwrap_or(Duration::from_secs(1 << 60)),
    );
    page.line(format_args!(
        "This is not the count. Without --estimate, that would take roughly {time}."
    ));
    page.0
}
