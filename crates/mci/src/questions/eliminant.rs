//! Which equation is left when some variables are eliminated?

use itertools::Itertools;
use mci_elim::{Eliminant, euclidean_distance};
use mci_homotopy::Monitor;

use super::polytope::{PolytopeOptions, PolytopeReport};
use crate::error::{Error, Result};
use crate::model::{Built, Model, constants};
use crate::options::Options;
use crate::wording::counted;

/// What to eliminate. Start from the default and set what differs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct EliminantOptions {
    /// The seed, and the values of constants.
    pub common: Options,
    /// The variables to eliminate: one fewer than there are equations.
    pub eliminate: Vec<String>,
    /// Uses the Euclidean distance system of the model's equations, in `lambda1…`, its variables, and `u1…`.
    pub distance: bool,
    /// The parts of the answer.
    pub polytope: PolytopeOptions,
}

/// The Newton polytope of an eliminant, for generically scaled monomials. On request it is instead the
/// polynomial itself, at the model's own coefficients, of which those with no value are further variables.
/// Both are about the solutions with no zero coordinate, unless [`PolytopeOptions::affine`] is set.
///
/// ```
/// let mut options = mci::EliminantOptions::default();
/// options.eliminate = vec!["t".into()];
/// let report = mci::eliminant(&"x = t^2 + t; y = t^3".parse()?, &options, &())?;
/// assert_eq!((report.variables, report.dimension), (vec!["x".to_owned(), "y".to_owned()], Some(2)));
/// # Ok::<(), mci::Error>(())
/// ```
///
/// # Errors
/// If the model is not algebraic, the variables do not fit its equations, the polynomial
/// would not fit in memory, or the monitor cancels.
pub fn eliminant(
    model: &Model,
    options: &EliminantOptions,
    monitor: &dyn Monitor,
) -> Result<PolytopeReport> {
    let Built { system, warnings } = if options.polytope.polynomial {
        model.symbolic(&options.common, None)?
    } else {
        model.generic_in_full(&options.common, false)?
    };
    let (mut eci, mut names) = (system.eci().clone(), system.variables().to_vec());
    // A denominator's variable comes with an equation of its own, and is always eliminated.
    let denominators = system.own_variables().len() + constants(&system).len()..names.len();
    if options.distance && options.polytope.affine {
        return Err(Error::input(
            "the distance system is one of points with no zero coordinate",
            "write out its equations, with plain derivatives",
        ));
    } else if options.distance {
        let numbered =
            |stem: &'static str, count: usize| (1..=count).map(move |k| format!("{stem}{k}"));
        names = numbered("lambda", eci.coefficients().rows().len())
            .chain(names)
            .chain(numbered("u", eci.variables()))
            .collect();
        eci = euclidean_distance(&eci)?;
        if system.own_variables().len() < system.variables().len() || !names.iter().all_unique() {
            return Err(Error::input(
                "the distance system needs polynomials with numbers as coefficients, and no variable named like lambda1 or u1",
                "clear the denominators, and rename the variables",
            ));
        }
    }
    let own = &names[..names.len() - denominators.len()];
    let position = |name: &String| {
        let unknown = || {
            Error::input(
                format!("there is no variable `{name}`"),
                format!("the variables are {}", own.join(", ")),
            )
        };
        own.iter().position(|own| own == name.trim()).ok_or_else(unknown)
    };
    let chosen: Vec<usize> =
        options.eliminate.iter().filter(|name| !name.is_empty()).map(position).try_collect()?;
    let chosen = chosen.into_iter().unique().collect_vec();

    if options.polytope.polynomial {
        let kept = (0..own.len())
            .filter(|variable| !chosen.contains(variable))
            .map(|variable| own[variable].clone())
            .collect_vec();
        if kept.is_empty() {
            return Err(Error::input("no variable would be left", "eliminate fewer"));
        }
        let eliminated = chosen.into_iter().chain(own.len()..names.len()).collect_vec();
        return PolytopeReport::new("eliminant", kept, warnings).with_polynomial(
            &eci,
            &eliminated,
            system.divisors(),
            options.common.seed,
            &options.polytope,
            monitor,
        );
    }
    let homotopy = options.common.homotopy();
    let mci = eci.to_mci(&homotopy);
    require_one_fewer(mci.codimension().saturating_sub(denominators.len()), chosen.len(), own)?;
    let eliminant =
        Eliminant::new(&mci, &chosen.into_iter().chain(denominators).collect_vec(), &homotopy)?;
    let kept = eliminant.kept_variables().iter().map(|&variable| names[variable].clone()).collect();
    PolytopeReport::new("eliminant", kept, warnings).with_polytope(
        eliminant,
        &options.polytope,
        monitor,
    )
}

fn require_one_fewer(equations: usize, chosen: usize, own: &[String]) -> Result<()> {
    if equations == chosen + 1 && chosen < own.len() {
        return Ok(());
    }
    let message = format!(
        "cannot eliminate {chosen} of {} from {}",
        counted(own.len(), "variable"),
        counted(equations, "independent equation")
    );
    Err(match equations {
        1 => Error::input(message, "with one equation, eliminate nothing"),
        _ if (2..=own.len()).contains(&equations) => Error::input(
            message,
            format!("give {}, or eliminate {}", counted(chosen + 1, "equation"), equations - 1),
        )
        .suggesting("eliminate", Some(own[..equations - 1].join(","))),
        _ => Error::input(
            message,
            format!("give from 1 to {} equations, and eliminate one variable fewer", own.len()),
        ),
    })
}
