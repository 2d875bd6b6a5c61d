//! `count`, `mixed-volume` and `volume`.

use std::fmt::Display;

use itertools::Itertools;
use mci_homotopy::Shard;
use mci_models::Meaning;
use serde_json::json;

use super::{Job, describe_network};
use crate::failure::Result;
use crate::input::digest;
use crate::json::integer;
use crate::report::{Report, counted};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quantity {
    Roots,
    MixedVolume,
    Volume,
}

pub fn run(job: &Job, quantity: Quantity, shard: Option<Shard>) -> Result<Report> {
    let (system, warnings) = job.input.generic_system(job.common)?;
    let (eci, mut options) = (system.eci(), job.common.options());
    options.shard = shard;
    let (command, meaning, count) = match (quantity, system.meaning()) {
        (Quantity::MixedVolume, _) => {
            ("mixed-volume", "mixed-volume", eci.mixed_volume(&options, job.terminal)?)
        }
        (Quantity::Volume, _) => ("volume", "volume", eci.volume(&options, job.terminal)?),
        (Quantity::Roots, meaning) => {
            ("count", meaning_key(meaning), eci.count(&options, job.terminal)?)
        }
    };
    let mut report = Report::new(command, warnings);
    if let Some(shard) = shard {
        // A part has no key `count`, so that nothing can take it for the whole.
        report.set("partial_count", integer(count.value()));
        report.line(format_args!(
            "Part {} of {} holds {}. This is not the count.",
            shard.index() + 1,
            shard.count(),
            count.value()
        ));
        report.line("Save each part with --json, and add them up with `mci merge`.");
        let mut label =
            crate::merge::label(shard, &digest(&job.input.bytes), &job.common.settings());
        label["partition"] = json!(format!("{:016x}", count.partition()));
        report.set("shard", label);
    } else {
        report.set("count", integer(count.value()));
        report.line(headline(meaning, count.value()));
    }
    report.set("meaning", meaning);
    if let Some(vanishing) = count.vanishing().filter(|_| quantity == Quantity::Roots) {
        report.set("reason", system.explain(vanishing));
        report.line(format_args!("Reason: {}.", system.explain(vanishing)));
    }
    let (variables, monomials) = (eci.variables(), eci.exponents().iter().unique().count());
    report.set("variables", variables);
    report.set("monomials", monomials);
    report.set("seed", options.seed);
    let denominators = match variables - system.own_variables().len() {
        0 => String::new(),
        count => format!(" ({count} for denominators)"),
    };
    report.line(format_args!(
        "The system has {}{denominators} and {}.",
        counted(variables, "variable"),
        counted(monomials, "monomial")
    ));
    describe_network(&mut report, &system);
    Ok(report)
}

fn meaning_key(meaning: Meaning) -> &'static str {
    match meaning {
        Meaning::Solutions => "solutions",
        Meaning::SteadyStateDegree => "steady-state-degree",
        Meaning::SteadyStateBound => "steady-state-bound",
        _ => "solution-bound",
    }
}

/// The count, and what was counted.
pub fn headline(meaning: &str, count: &impl Display) -> String {
    let [solutions, states] = ["solution", "steady state"].map(|noun| counted(count, noun));
    match meaning {
        "mixed-volume" => format!(
            "Mixed volume {count}\nThis is the number of solutions with no zero coordinate if every coefficient were generic."
        ),
        "volume" => format!(
            "Volume {count}\nThis is the normalised volume of the convex hull of all exponents."
        ),
        "solutions" => format!(
            "{solutions}\nThese are complex, with no zero coordinate, when each monomial's coefficients are scaled generically."
        ),
        "steady-state-degree" => format!(
            "{states}\nThis is the exact steady-state degree: the complex steady states with no zero concentration,\nfor mass action with generic rate constants and totals."
        ),
        "steady-state-bound" => format!(
            "At most {states}\nThis is an upper bound on the isolated complex steady states with no zero concentration,\nfor the model's own rate laws with generic constants."
        ),
        _ => format!(
            "At most {solutions}\nThis is an upper bound on the isolated complex solutions with no zero coordinate, for generic parameters."
        ),
    }
}
