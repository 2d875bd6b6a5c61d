//! `discriminant`.

use itertools::Itertools;
use mci_elim::{Configuration, InterpolationOptions, Term};
use serde_json::{Value, json};

use super::{Job, polytope};
use crate::args::DiscriminantArgs;
use crate::failure::Result;
use crate::json;
use crate::report::{Report, counted, linear_combination, monomial};

pub fn run(job: &Job, args: &DiscriminantArgs) -> Result<Report> {
    let points = mci_models::read_points(&job.input.bytes)?;
    let configuration = Configuration::new(&points)?;
    let names = (0..points.len()).map(|point| format!("a{point}")).collect_vec();
    let mut report = Report::new("discriminant", Vec::new());
    let polytope = polytope::describe(
        &mut report,
        job,
        configuration.discriminant(&job.common.options())?,
        &names,
        &args.polytope,
    )?;
    let Some(polytope) = polytope.filter(|_| args.polynomial) else { return Ok(report) };

    let mut options = InterpolationOptions::default();
    options.seed = job.common.seed;
    options.memory_limit = args
        .memory_limit
        .map(|mebibytes| mebibytes.saturating_mul(1 << 20))
        .or_else(available_memory);
    let terms = configuration.interpolate(&polytope, &options, job.terminal)?;
    let to_json = |term: &Term| json!({ "coefficient": json::integer(term.coefficient()), "exponent": term.exponent() });
    report.set("terms", terms.iter().map(to_json).collect::<Value>());
    // The report is the polynomial alone, so that it can go straight into another system.
    job.terminal.note(&format!(
        "The discriminant has {}, in {}.",
        counted(terms.len(), "term"),
        names.join(", ")
    ));
    report.replace_text(linear_combination(
        terms.iter().map(|term| (term.coefficient(), monomial(&names, term.exponent()))),
        "*",
    ));
    Ok(report)
}

/// The bytes that this process could still get, where the system says so.
fn available_memory() -> Option<u64> {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let in_container = system.cgroup_limits().map(|limits| limits.total_memory);
    [Some(system.available_memory()), in_container]
        .into_iter()
        .flatten()
        .filter(|bytes| *bytes > 0)
        .min()
}
