//! `tropicalize`.

use itertools::Itertools;
use malachite::Integer;
use mci_homotopy::Mci;
use mci_models::System;
use serde_json::{Value, json};

use super::{Job, require_covector_length, require_plane};
use crate::args::TropicalizeArgs;
use crate::failure::Result;
use crate::report::{Report, counted, tuple};
use crate::{json, output, plot};

pub fn run(job: &Job, args: &TropicalizeArgs) -> Result<Report> {
    let (system, warnings) = job.input.generic_system(job.common)?;
    let options = job.common.options();
    let mci = system.eci().to_mci(&options);
    let mut report = Report::new("tropicalize", warnings);
    report.set("variables", json!(system.variables()));
    if let Some(covector) = &args.at {
        describe_covector(&mut report, job, &system, &mci, &covector.0)?;
        return Ok(report);
    }
    args.plot.path.iter().try_for_each(|_| require_plane(&system))?;
    let rays = mci.tropical_curve(&options, job.terminal)?;
    let to_json = |ray: &mci_homotopy::Ray| json!({ "direction": json::integers(ray.direction()), "multiplicity": json::integer(ray.multiplicity()) });
    report.set("rays", rays.iter().map(to_json).collect::<Value>());
    report.line(format_args!(
        "A tropical curve with {}, in {}",
        counted(rays.len(), "ray"),
        tuple(system.variables())
    ));
    report.list(
        "Rays, as outer normals",
        rays.iter().map(|ray| {
            format!("{} with multiplicity {}", tuple(ray.direction()), ray.multiplicity())
        }),
    );
    args.plot
        .path
        .iter()
        .try_for_each(|path| output::write(path, &plot::rays(system.variables(), &rays)))?;
    Ok(report)
}

fn describe_covector(
    report: &mut Report,
    job: &Job,
    system: &System,
    mci: &Mci,
    covector: &[Integer],
) -> Result<()> {
    require_covector_length(covector.len(), system.variables())?;
    let multiplicity = mci.multiplicity(covector, &job.common.options(), job.terminal)?;
    report.set("multiplicity", json::integer(&multiplicity));
    let outside = if multiplicity == 0u32 { ", which is outside the tropical variety" } else { "" };
    report.line(format_args!("Multiplicity {multiplicity} at {}{outside}", tuple(covector)));
    let cancellation = mci.cancellation(covector)?;
    let parts = cancellation
        .blocks()
        .iter()
        .zip(cancellation.degrees())
        .zip(cancellation.parts().iter().map(Mci::codimension));
    let to_json = |((block, degree), rank)| json!({ "elements": block, "degree": json::integer(degree), "rank": rank });
    report.set("cancellation", parts.clone().map(to_json).collect::<Value>());
    let monomials =
        |block: &Vec<usize>| block.iter().map(|&element| system.monomial(element)).join(", ");
    report.list(
        "Cancellation",
        parts.map(|((block, degree), rank)| {
            format!("degree {degree}: {} in {}", counted(rank, "equation"), monomials(block))
        }),
    );
    Ok(())
}
