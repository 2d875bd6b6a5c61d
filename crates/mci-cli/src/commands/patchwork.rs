//! `patchwork`.

use itertools::Itertools;
use malachite::{Natural, Rational};
use mci_homotopy::{Heights, MixedCell};
use mci_models::{Meaning, System};
use mci_patchwork::{Goal, Orthants, Patchwork, SearchOptions, Witness, search};
use serde_json::{Value, json};

use super::{Job, cells, is_network, require_plane};
use crate::args::PatchworkArgs;
use crate::failure::{Failure, Result};
use crate::report::{Report, counted};
use crate::{json, msolve, output, plot};

/// Above this many real roots, their orthants are not listed.
const LISTED_ROOTS: u32 = 100_000;

pub fn run(job: &Job, args: &PatchworkArgs) -> Result<Report> {
    let (system, warnings) = job.input.generic_system(job.common)?;
    args.plot.path.iter().try_for_each(|_| require_plane(&system))?;
    let mut report = Report::new("patchwork", warnings);
    let is_mass_action = system.meaning() == Meaning::SteadyStateDegree;
    if args.positive && is_network(&system) && !is_mass_action {
        let message = "the search scales each monomial freely, which these rate laws do not allow, so it would prove nothing about the model";
        return Err(Failure::input(
            message,
            "use mass action with independent constants (--kinetics mass-action), or `mci solve`",
        ));
    } else if system.has_stand_in_values() && !(is_mass_action && (args.positive || !args.search)) {
        report.warn("this is about a system with the model's shape but other coefficients, not about the model itself");
    }

    let elements = system.eci().exponents().len();
    let (heights, signs) = if args.search {
        run_search(&mut report, job, &system, args)?
    } else {
        (cells::heights(job, &system), vec![1; elements])
    };
    let factors = signs.iter().map(|&sign| Rational::from(sign)).collect_vec();
    let patchwork = Patchwork::new(
        &system.eci().scaled(&factors)?,
        heights,
        &job.common.options(),
        job.terminal,
    )?;
    describe(&mut report, &system, &patchwork);
    if args.search {
        report.set("signs", json!(signs));
        report.line(format_args!("Heights: {}", patchwork.heights().levels()[0].iter().join(" ")));
        report.line(format_args!(
            "Signs: {}",
            signs.iter().map(|sign| if *sign < 0 { '-' } else { '+' }).join("")
        ));
    } else {
        report.line(format_args!("This is at {}.", cells::origin_of_heights(job, &system)));
    }

    if args.witness.is_some() || (args.positive && is_mass_action) {
        let witness = patchwork.witness(job.terminal)?;
        describe_witness(&mut report, &system, &witness, &factors);
        args.witness.iter().try_for_each(|path| {
            output::write(
                path,
                &msolve::write(witness.system(), system.variables(), witness.roots().len()),
            )
        })?;
    }
    if let Some(path) = &args.plot.path {
        output::write(
            path,
            &plot::cells(
                &system,
                &patchwork
                    .cells()
                    .iter()
                    .map(|(cell, orthants)| (cell, Some(orthants.count())))
                    .collect_vec(),
            ),
        )?;
    }
    Ok(report)
}

fn run_search(
    report: &mut Report,
    job: &Job,
    system: &System,
    args: &PatchworkArgs,
) -> Result<(Heights, Vec<i8>)> {
    let mut wanted = SearchOptions::default();
    (wanted.target, wanted.budget) = (args.target, args.budget);
    if args.positive {
        (wanted.goal, wanted.free_signs) = (Goal::Positive, Some(system.total_elements()));
    }
    let (found, was_interrupted) = job
        .terminal
        .interruptible(|| search(system.eci(), &wanted, &job.common.options(), job.terminal));
    let found = found?;
    report.set("seed", job.common.seed);
    report.set("interrupted", was_interrupted);
    if was_interrupted {
        report.warn("the search was interrupted, so this is its best so far");
    }
    if let Some(target) = args.target {
        report.set("target_reached", found.roots() >= target);
        if found.roots() < target {
            report.warn(format!("the search found {} and not {target}; a larger --budget or another --seed may help, if so many are possible", found.roots()));
        }
    }
    Ok((found.heights().clone(), found.signs().to_vec()))
}

fn describe(report: &mut Report, system: &System, patchwork: &Patchwork) {
    let (count, real, positive) = (patchwork.count(), patchwork.real(), patchwork.positive());
    for (key, number) in [("count", &count), ("real", &real), ("positive", &positive)] {
        report.set(key, json::integer(number));
    }
    report.line(format_args!(
        "{} of {count} complex, and {positive} positive, in {}",
        counted(&real, "real root"),
        counted(patchwork.cells().len(), "cell")
    ));
    report.line("These hold for all large t, with each monomial's coefficients multiplied by t to its height.");
    if real <= LISTED_ROOTS {
        let orthants = patchwork
            .by_orthant()
            .into_iter()
            .map(|(orthant, roots)| (orthant_signs(&orthant), roots))
            .collect_vec();
        report.set(
            "orthants",
            orthants
                .iter()
                .map(|(signs, roots)| json!({ "signs": signs, "roots": roots }))
                .collect::<Value>(),
        );
        report.list(
            "Real roots by orthant",
            orthants.iter().map(|(signs, roots)| format!("{signs}: {roots}")),
        );
    }
    cells::describe_system(
        report,
        system,
        patchwork.heights(),
        patchwork.cells().iter().any(|(cell, _)| cell.is_tied()),
    );
    let to_json = |(cell, orthants): &(MixedCell, Orthants)| {
        let mut value = cells::to_json(cell);
        (value["real"], value["positive"]) =
            (json::integer(&orthants.count()), json!(u8::from(orthants.has_positive())));
        value
    };
    report.set("cells", patchwork.cells().iter().map(to_json).collect::<Value>());
}

/// `+-+` for the orthant in which only the second coordinate is negative.
pub fn orthant_signs(orthant: &[bool]) -> String {
    orthant.iter().map(|&is_negative| if is_negative { '-' } else { '+' }).collect()
}

fn describe_witness(report: &mut Report, system: &System, witness: &Witness, signs: &[Rational]) {
    let (real, positive) = (witness.real(), witness.positive());
    report.set(
        "witness",
        json!({ "powers_of_two": witness.powers_of_two(), "real": real, "positive": positive }),
    );
    let largest = witness.powers_of_two().iter().max().unwrap_or(&0);
    report.line(format_args!("Certified: with factors up to 2^{largest}, exactly {real} of the {} roots are real, and {positive} positive.", witness.roots().len()));
    let factors =
        witness.factors().into_iter().zip(signs).map(|(factor, sign)| factor * sign).collect_vec();
    // A total is admissible once a positive steady state has it.
    if let Some(parameters) = system.network_parameters(&factors).filter(|_| positive > 0) {
        let to_json = |(name, of, value): &(String, String, Rational)| json!({ "name": name, "of": of, "value": value.to_string() });
        report.set("parameters", parameters.iter().map(to_json).collect::<Value>());
        let verdict =
            if positive > 1 { "The network is multistationary: it has" } else { "The network has" };
        report.line(format_args!(
            "{verdict} {} at these values.",
            counted(positive, "positive steady state")
        ));
        parameters.iter().for_each(|(name, of, value)| {
            report.line(format_args!("  {name} = {}  # {of}", power_of_two(value)))
        });
    }
}

/// `2^-40` for what would otherwise be a long fraction.
fn power_of_two(value: &Rational) -> String {
    let twos = |number: &Natural| number.trailing_zeros().unwrap_or(0) as i64;
    match twos(value.numerator_ref()) - twos(value.denominator_ref()) {
        exponent if exponent.abs() > 10 && value >> exponent == 1 => format!("2^{exponent}"),
        _ => value.to_string(),
    }
}

impl From<mci_patchwork::Error> for Failure {
    fn from(error: mci_patchwork::Error) -> Self {
        use mci_patchwork::Error;
        match error {
            Error::Homotopy(error) => error.into(),
            Error::Polyhedral(error) => error.into(),
            Error::ComplexCoefficients => Self::input(
                "a coefficient is complex, and patchworking counts the real roots of real systems",
                "give real coefficients, or use `mci solve`",
            ),
            Error::TooManyRoots => Self::input(error.to_string(), "leave out --witness"),
            _ => Self::other(error.to_string()),
        }
    }
}
