//! `cells`.

use itertools::Itertools;
use malachite::Natural;
use mci_homotopy::{Heights, MixedCell, Subdivision};
use mci_models::System;
use serde_json::{Value, json};

use super::{Job, require_plane};
use crate::args::CellsArgs;
use crate::failure::Result;
use crate::report::{Report, counted, tuple};
use crate::{json, output, plot};

pub fn run(job: &Job, args: &CellsArgs) -> Result<Report> {
    let (system, warnings) = job.input.generic_system(job.common)?;
    args.plot.path.iter().try_for_each(|_| require_plane(&system))?;
    let (heights, options) = (heights(job, &system), job.common.options());
    let cells =
        Subdivision::new(&system.eci().to_mci(&options), heights.clone(), &options, job.terminal)?
            .cells(job.terminal)?;
    let count: Natural = cells.iter().map(MixedCell::volume).sum();

    let mut report = Report::new("cells", warnings);
    report.set("count", json::integer(&count));
    report.line(format_args!(
        "{} of total volume {count}, at {}",
        counted(cells.len(), "mixed cell"),
        origin_of_heights(job, &system)
    ));
    describe_system(&mut report, &system, &heights, cells.iter().any(MixedCell::is_tied));
    report.set("cells", cells.iter().map(to_json).collect::<Value>());
    report.list("Cells, with their blocks by descending weight", cells.iter().map(describe));
    if let Some(path) = &args.plot.path {
        output::write(
            path,
            &plot::cells(&system, &cells.iter().map(|cell| (cell, None)).collect_vec()),
        )?;
    }
    Ok(report)
}

/// The file's heights, or else random ones.
pub fn heights(job: &Job, system: &System) -> Heights {
    system
        .heights()
        .cloned()
        .unwrap_or_else(|| Heights::random(system.eci().exponents().len(), job.common.seed))
}

pub fn origin_of_heights(job: &Job, system: &System) -> String {
    if system.heights().is_some() {
        "the file's heights".to_owned()
    } else {
        format!("random heights from seed {}", job.common.seed)
    }
}

/// Stores the system with the result, so that `verify` needs nothing else.
pub fn describe_system(report: &mut Report, system: &System, heights: &Heights, is_tied: bool) {
    report.set("variables", json!(system.variables()));
    report.set("exponents", json!(system.eci().exponents()));
    report.set("coefficients", json::coefficients(system.eci()));
    report.set("heights", json::heights(heights));
    report.set("tied", is_tied);
    if is_tied {
        report.warn("the heights are tied; ties were broken by raising each element infinitely less than the one before it");
    }
}

pub fn to_json(cell: &MixedCell) -> Value {
    let mut value = json!({ "blocks": cell.blocks(), "volume": json::integer(cell.volume()), "root": json::rationals(cell.root()) });
    if cell.root_levels().len() > 1 {
        value["root_levels"] =
            cell.root_levels().iter().map(|root| json::rationals(root)).collect();
    }
    value
}

pub fn describe(cell: &MixedCell) -> String {
    let blocks =
        cell.blocks().iter().map(|block| format!("{{{}}}", block.iter().join(", "))).join(" ");
    format!("{blocks}: volume {}, root {}", cell.volume(), tuple(cell.root()))
}
