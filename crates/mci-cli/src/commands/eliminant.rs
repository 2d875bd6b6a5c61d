//! `eliminant`.

use itertools::Itertools;
use mci_elim::{Eliminant, euclidean_distance};

use super::{Job, polytope};
use crate::args::EliminantArgs;
use crate::failure::{Failure, Result};
use crate::report::{Report, counted};

pub fn run(job: &Job, args: &EliminantArgs) -> Result<Report> {
    let (system, warnings) = job.input.generic_system(job.common)?;
    let (mut eci, mut names) = (system.eci().clone(), system.variables().to_vec());
    // A denominator's variable comes with an equation of its own, and is always eliminated.
    let denominators = system.own_variables().len()..names.len();
    if args.distance {
        let numbered =
            |stem: &'static str, count: usize| (1..=count).map(move |k| format!("{stem}{k}"));
        names = numbered("lambda", eci.coefficients().rows().len())
            .chain(names)
            .chain(numbered("u", eci.variables()))
            .collect();
        eci = euclidean_distance(&eci)?;
        if !denominators.is_empty() || !names.iter().all_unique() {
            return Err(Failure::input(
                "--distance needs polynomials, with no variable named like lambda1 or u1",
                "clear the denominators, and rename the variables",
            ));
        }
    }
    let own = &names[..names.len() - denominators.len()];
    let position = |name: &String| {
        let unknown = || {
            Failure::input(
                format!("there is no variable `{name}`"),
                format!("the variables are {}", own.join(", ")),
            )
        };
        own.iter().position(|own| own == name.trim()).ok_or_else(unknown)
    };
    let chosen: Vec<usize> =
        args.eliminate.iter().filter(|name| !name.is_empty()).map(position).try_collect()?;
    let chosen = chosen.into_iter().unique().collect_vec();

    let options = job.common.options();
    let mci = eci.to_mci(&options);
    let equations = mci.codimension().saturating_sub(denominators.len());
    if equations != chosen.len() + 1 || chosen.len() == own.len() {
        let message = format!(
            "cannot eliminate {} of {} from {}",
            chosen.len(),
            counted(own.len(), "variable"),
            counted(equations, "independent equation")
        );
        let remedy = match equations {
            1 => "with one equation, leave out --eliminate".to_owned(),
            _ if (2..=own.len()).contains(&equations) => format!(
                "eliminate {}, as in --eliminate {}; or give {}",
                equations - 1,
                own[..equations - 1].join(","),
                counted(chosen.len() + 1, "equation")
            ),
            _ => {
                format!("give from 1 to {} equations, and eliminate one variable fewer", own.len())
            }
        };
        return Err(Failure::input(message, remedy));
    }
    let eliminant =
        Eliminant::new(&mci, &chosen.into_iter().chain(denominators).collect_vec(), &options)?;
    let kept =
        eliminant.kept_variables().iter().map(|&variable| names[variable].clone()).collect_vec();
    let mut report = Report::new("eliminant", warnings);
    polytope::describe(&mut report, job, eliminant, &kept, &args.polytope)?;
    report.line("This is for generically scaled monomials, and for the eliminant to the power of the projection's degree.");
    Ok(report)
}
