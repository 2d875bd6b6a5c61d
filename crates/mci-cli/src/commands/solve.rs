//! `solve`.

use itertools::Itertools;
use mci_models::System;
use mci_solve::{Complex, Paths, Reality, Solution, Solutions, Stability, solve, stability};
use serde_json::{Value, json};

use super::{Job, describe_network, is_network};
use crate::args::SolveArgs;
use crate::failure::{Failure, Result};
use crate::report::{Report, counted};

pub fn run(job: &Job, args: &SolveArgs) -> Result<Report> {
    let model = job.input.model(job.common)?;
    let system = model.with_values(&args.set)?;
    let solutions = solve(system.eci(), &job.common.options(), job.terminal)?;
    let mut report = Report::new("solve", model.warnings().to_vec());
    if system.has_stand_in_values() {
        report.warn("an irrational constant was rounded to double precision, and the certificates are for the rounded system");
    }
    let noun = if is_network(&system) { "steady state" } else { "solution" };
    let (listed, real, positive) = (solutions.solutions(), solutions.real(), solutions.positive());
    let at_least = if solutions.is_complete() { "" } else { "Found " };
    report.line(format_args!(
        "{at_least}{} with no zero coordinate: {real} real, of which {positive} positive",
        counted(listed.len(), noun)
    ));
    report.set("variables", json!(system.own_variables()));
    report.set("real", real);
    report.set("positive", positive);
    report.set("seed", job.common.seed);
    account(&mut report, &solutions);

    let stabilities = listed.iter().map(|solution| stability_of(&system, solution)).collect_vec();
    let entries = listed.iter().zip(stabilities);
    report.set(
        "solutions",
        entries
            .clone()
            .map(|(solution, stability)| to_json(&system, solution, stability))
            .collect::<Value>(),
    );
    for (heading, reality) in [
        ("Positive", Reality::Positive),
        ("Other real", Reality::Real),
        ("Not real", Reality::NonReal),
        ("Not known to be real or not", Reality::Unknown),
    ] {
        let of_kind =
            entries.clone().filter(|(solution, _)| solution.reality() == reality).collect_vec();
        report.list(
            heading,
            of_kind.into_iter().map(|(solution, stability)| describe(&system, solution, stability)),
        );
    }
    describe_network(&mut report, &system);
    Ok(report)
}

fn account(report: &mut Report, solutions: &Solutions) {
    let Paths { total, found, left_torus, singular, failed, .. } = solutions.paths();
    report.set("complete", solutions.is_complete());
    report.set("paths", json!({ "total": total, "found": found, "left_torus": left_torus, "singular": singular, "failed": failed }));
    if solutions.is_complete() {
        return report.line("Every one is certified, and the list is proven complete.");
    }
    report.line(format_args!("Of {}, {found} ended at certified solutions, {left_torus} left the torus, {singular} ended singular and {failed} failed.", counted(total, "path")));
    report.line(
        "The list is not proven complete, since only certified solutions count towards that.",
    );
    if failed > 0 {
        report.warn(format!(
            "{} failed, so solutions may be missing; another --seed may find them",
            counted(failed, "path")
        ));
    }
}

/// Only a positive steady state is a state of the network.
fn stability_of(system: &System, solution: &Solution) -> Option<&'static str> {
    (is_network(system) && solution.reality() == Reality::Positive).then(|| {
        match stability(system.eci(), system.derivatives(), solution) {
            Stability::Stable => "stable",
            Stability::Unstable => "unstable",
            _ => "undecided",
        }
    })
}

/// The model's own coordinates, each as the text of its real and imaginary part. Those beyond the
/// range of floats are rebuilt from their logarithms.
fn coordinates(system: &System, solution: &Solution, show: fn(f64) -> String) -> Vec<[String; 2]> {
    let logarithms = solution.certificate().map(|root| root.logarithms());
    let coordinate = |(k, z): (usize, &Complex)| match &logarithms {
        Some(logarithms) if logarithms[k].re.abs() > 600.0 => {
            let decades = (logarithms[k].re / std::f64::consts::LN_10).floor();
            let mantissa = (logarithms[k] - decades * std::f64::consts::LN_10).exp();
            [mantissa.re, if solution.reality() <= Reality::Real { 0.0 } else { mantissa.im }]
                .map(|part| if part == 0.0 { show(0.0) } else { format!("{part:.9}e{decades}") })
        }
        _ => [z.re, z.im].map(show),
    };
    solution.point().iter().enumerate().take(system.own_variables().len()).map(coordinate).collect()
}

fn to_json(system: &System, solution: &Solution, stability: Option<&str>) -> Value {
    let point = coordinates(system, solution, |part| json!(part + 0.0).to_string())
        .into_iter()
        .map(|parts| crate::json::integers(&parts));
    let (reality, radius) =
        (solution.reality(), solution.certificate().map(|root| root.relative_radius()));
    let known = |fact: bool| (reality != Reality::Unknown).then_some(fact);
    let mut value = json!({
        "point": point.collect::<Value>(),
        "certified": radius.is_some(),
        "real": known(reality <= Reality::Real),
        "positive": known(reality == Reality::Positive),
        "relative_radius": radius,
        "paths": solution.paths(),
    });
    stability.into_iter().for_each(|stability| value["stability"] = json!(stability));
    value
}

/// Six significant digits, with no trailing zeros.
fn rounded(part: f64) -> String {
    let part: f64 = format!("{part:.5e}").parse().unwrap_or(part);
    if part == 0.0 || (1e-4..1e7).contains(&part.abs()) {
        format!("{}", part + 0.0)
    } else {
        format!("{part:e}")
    }
}

fn describe(system: &System, solution: &Solution, stability: Option<&str>) -> String {
    let value = |[re, im]: [String; 2]| {
        if im == "0" {
            re
        } else {
            format!("{re}{}{im}i", if im.starts_with('-') { "" } else { "+" })
        }
    };
    let values = system
        .own_variables()
        .iter()
        .zip(coordinates(system, solution, rounded))
        .map(|(name, parts)| format!("{name} = {}", value(parts)))
        .join(", ");
    match (stability, solution.certificate()) {
        (Some("undecided"), _) => format!("stability undecided: {values}"),
        (Some(stability), _) => format!("{stability}: {values}"),
        (None, Some(_)) => values,
        (None, None) => {
            format!("singular, the end of {} paths, not certified: {values}", solution.paths())
        }
    }
}

impl From<mci_solve::Error> for Failure {
    fn from(error: mci_solve::Error) -> Self {
        match error {
            mci_solve::Error::Homotopy(error) => error.into(),
            mci_solve::Error::TooManyPaths(_) => {
                Self::input(error.to_string(), "`mci count` gives their number")
            }
            _ => Self::other(format!("{error}; try another --seed")),
        }
    }
}
