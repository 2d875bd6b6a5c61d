//! The polynomial of an eliminant, at a system's own coefficients.

use itertools::Itertools;
use mci_homotopy::{Eci, Options};
use mci_polyhedral::Monitor;

use crate::interpolation::Job;
use crate::interpolation::hypersurface::Hypersurface;
use crate::interpolation::support::Support;
use crate::laurent::{Laurent, other_variables, power_of};
use crate::modular::{primes, rng};
use crate::varieties::parametrisation::Parametrisation;
use crate::varieties::projection::{Outline, Projection};
use crate::{Eliminant, Error, InterpolationOptions, Term};

/// What the solutions with no zero coordinate project onto.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shadow {
    /// The components of codimension one have this squarefree equation. Only [`project_affine`] gives a monomial factor. The
    /// terms ascend by exponent, the coefficients are coprime, and the first is positive.
    Hypersurface(Vec<Term>),
    /// It is empty, or of a higher codimension.
    Smaller,
    /// It is dense, so it satisfies no equation.
    Dense,
}

/// Projects the solutions with no zero coordinate along some variables, for any number of equations.
///
/// If the equations can be solved in turn, the result vanishes exactly at three fresh rational points.
/// Otherwise it does so on three fresh lines, modulo fresh primes.
///
/// ```
/// use mci_elim::{Shadow, project};
/// use mci_homotopy::Eci;
///
/// // x = t² and y = t³ give y² - x³.
/// let exponents = vec![vec![2, 0, 0], vec![3, 0, 0], vec![0, 1, 0], vec![0, 0, 1]];
/// let eci = Eci::from_integers(3, exponents, &[vec![1, 0, -1, 0], vec![0, 1, 0, -1]])?;
/// let Shadow::Hypersurface(terms) = project(&eci, &[0], &Default::default(), &())? else { panic!() };
/// assert_eq!([terms[0].exponent(), terms[1].exponent()], [[0, 2], [3, 0]]);
/// # Ok::<(), mci_elim::Error>(())
/// ```
///
/// # Errors
/// [`Error::Memory`] before any long work, [`Error::NotRational`], [`Error::TooLarge`], if no variable is left, or if it is cancelled.
pub fn project(
    eci: &Eci,
    eliminated: &[usize],
    options: &InterpolationOptions,
    monitor: &dyn Monitor,
) -> Result<Shadow, Error> {
    let (n, mut rng) = (eci.variables(), rng(options.seed, 0));
    let kept = Some((0..n).filter(|variable| !eliminated.contains(variable)).collect_vec())
        .filter(|kept| !kept.is_empty())
        .ok_or(Error::Shape("a variable must be left"))?;
    let equations = dehomogenised(Laurent::rows(eci)?, n, &kept, &mut rng)?;
    let solved = Parametrisation::solving(n, equations.clone(), &kept)
        .or_else(|| Parametrisation::solving(n, combined(n, &equations).ok()?, &kept));
    let Some(map) = solved else {
        let projection = Projection::new(&equations, &kept, (0..n).collect(), monitor)?;
        let degree = match projection.outline(&mut rng)?.map(|outline| outline.degree) {
            None => return Ok(Shadow::Dense),
            Some(0) => return Ok(Shadow::Smaller),
            Some(degree) => Support::of_degree(kept.len(), degree as u64),
        };
        let bounds =
            bounds(Some(degree), || polytope(&equations, &kept, options, monitor), monitor)?;
        return equation(&projection, &bounds, options, monitor).map(Shadow::Hypersurface);
    };
    let Some((prime, _, gradients)) =
        map.generic_point(&mut rng).filter(|(_, values, _)| !values.contains(&0))
    else {
        return Ok(Shadow::Smaller);
    };
    Ok(
        match kept.len()
            - prime
                .pivot_columns(kept.iter().map(|variable| gradients[*variable].clone()).collect())
                .len()
        {
            0 => Shadow::Dense,
            1 if let Some(terms) =
                (Job { hypersurface: &map, options, monitor }).by_resultant(&map)? =>
            {
                Shadow::Hypersurface(terms)
            }
            1 => Shadow::Hypersurface(equation(
                &map,
                &bounds(None, || polytope(&equations, &kept, options, monitor), monitor)?,
                options,
                monitor,
            )?),
            _ => Shadow::Smaller,
        },
    )
}

/// The same for all solutions at which the variables in `nonzero`, and those with negative powers, are not zero.
///
/// # Errors
/// As for [`project`].
pub fn project_affine(
    eci: &Eci,
    eliminated: &[usize],
    nonzero: &[usize],
    options: &InterpolationOptions,
    monitor: &dyn Monitor,
) -> Result<Shadow, Error> {
    let (equations, kept) = (
        Laurent::rows(eci)?,
        (0..eci.variables()).filter(|variable| !eliminated.contains(variable)).collect_vec(),
    );
    let in_torus = project(eci, eliminated, options, monitor)?;
    let inverted = eci
        .sparse_exponents()
        .flatten()
        .filter(|(_, power)| *power < 0)
        .map(|(variable, _)| variable);
    let projection =
        Projection::new(&equations, &kept, inverted.chain(nonzero).copied().collect(), monitor)?;
    let Some(Outline { degree, is_factor }) = projection.outline(&mut rng(options.seed, 1))? else {
        return Ok(Shadow::Dense);
    };
    let degree_of =
        |terms: &[Term]| terms.iter().map(|term| term.exponent.iter().sum::<u32>() as usize).max();
    let mut terms = match in_torus {
        _ if degree == 0 && !is_factor.contains(&true) => return Ok(Shadow::Smaller),
        _ if degree == 0 => vec![Term { exponent: vec![0; kept.len()], coefficient: 1.into() }],
        // It divides the whole equation, and has sharper bounds on its exponents.
        Shadow::Hypersurface(terms) if degree_of(&terms) == Some(degree) => terms,
        _ => equation(
            &projection,
            &[Support::of_degree(kept.len(), degree as u64)],
            options,
            monitor,
        )?,
    };
    for term in &mut terms {
        term.exponent
            .iter_mut()
            .zip(&is_factor)
            .for_each(|(power, is_factor)| *power += u32::from(*is_factor));
    }
    Ok(Shadow::Hypersurface(terms))
}

/// Sets the eliminated variables to 1 that a scaling of the others makes up for.
fn dehomogenised(
    mut equations: Vec<Laurent>,
    variables: usize,
    kept: &[usize],
    rng: &mut fastrand::Rng,
) -> Result<Vec<Laurent>, Error> {
    let eliminated = (0..variables).filter(|variable| !kept.contains(variable)).collect_vec();
    let Some(prime) = primes(rng).next() else { return Ok(equations) };
    let edge = |(x, y)| {
        eliminated
            .iter()
            .map(|&variable| {
                (power_of(x, variable) - power_of(y, variable)).rem_euclid(prime.value as i64)
                    as u64
            })
            .collect()
    };
    let needed = prime.pivot_columns(
        equations.iter().flat_map(|equation| equation.0.keys().tuple_windows()).map(edge).collect(),
    );
    for (_, variable) in eliminated.iter().enumerate().filter(|(at, _)| !needed.contains(at)) {
        for equation in &mut equations {
            *equation =
                equation.substitute(*variable, &Laurent::term(Vec::new(), 1))?.unwrap_or_default();
        }
    }
    Ok(equations)
}

/// The equations reduced on the monomials that have a variable to themselves, as coefficients with names do.
fn combined(variables: usize, equations: &[Laurent]) -> Result<Vec<Laurent>, Error> {
    let eci = Laurent::system(variables, equations)?;
    let monomials = eci.sparse_exponents().collect_vec();
    let uses = monomials.iter().copied().flatten().map(|(variable, _)| *variable).counts();
    let preferred = monomials.iter().positions(|monomial| {
        monomial.iter().any(|(variable, power)| uses[variable] == 1 && power.abs() == 1)
    });
    let echelon = eci.coefficients().echelon_preferring(preferred);
    Ok(echelon
        .matrix()
        .rows()
        .iter()
        .map(|row| {
            row.iter()
                .map(|(column, value)| (monomials[*column].to_vec(), value.real.clone()))
                .collect()
        })
        .collect())
}

/// The Newton polytope of the eliminant for generically scaled monomials, if the equations have one.
pub(crate) fn polytope(
    equations: &[Laurent],
    kept: &[usize],
    options: &InterpolationOptions,
    monitor: &dyn Monitor,
) -> Result<Option<Support>, Error> {
    let eliminated = other_variables(equations, kept);
    let order = [&eliminated, kept].concat();
    let equations = equations
        .iter()
        .map(|equation| {
            equation
                .renumbered(|variable| order.iter().position(|own| *own == variable).unwrap_or(0))
        })
        .collect_vec();
    let mut homotopy = Options::default();
    homotopy.seed = options.seed;
    match Eliminant::new(
        &Laurent::system(order.len(), &equations)?.to_mci(&homotopy),
        &(0..eliminated.len()).collect_vec(),
        &homotopy,
    ) {
        Err(Error::EquationCount { .. }) => Ok(None),
        eliminant => Ok(Some(eliminant?.polytope(monitor)?)
            .filter(|polytope| polytope.dimension() > 0)
            .map(Support::Polytope)),
    }
}

/// The bounds to try, the smallest first. The polytope is computed only if the other one is large.
pub(crate) fn bounds(
    cheap: Option<Support>,
    polytope: impl FnOnce() -> Result<Option<Support>, Error>,
    monitor: &dyn Monitor,
) -> Result<Vec<Support>, Error> {
    const SMALL: u64 = 300;
    let mut counted = Vec::new();
    if let Some(support) = cheap {
        counted.push((support.count(monitor)?, support));
    }
    if let Some(support) =
        counted.iter().all(|(count, _)| *count > SMALL).then(polytope).transpose()?.flatten()
    {
        counted.push((support.count(monitor)?, support));
    }
    Ok(counted.into_iter().sorted_by_key(|(count, _)| *count).map(|(_, support)| support).collect())
}

/// The equation within the first bound that holds it. If special coefficients defeat them all, the degree rises until it is found.
pub(crate) fn equation(
    hypersurface: &dyn Hypersurface,
    bounds: &[Support],
    options: &InterpolationOptions,
    monitor: &dyn Monitor,
) -> Result<Vec<Term>, Error> {
    let job = Job { hypersurface, options, monitor };
    let degrees = std::iter::successors(Some(2u64), |degree| {
        Some(degree + degree.div_ceil(3)).filter(|degree| *degree < 1 << 16)
    });
    let supports = bounds
        .iter()
        .cloned()
        .chain(degrees.map(|degree| Support::of_degree(hypersurface.variables(), degree)));
    supports
        .map(|support| job.within(&support))
        .find_map(Result::transpose)
        .unwrap_or(Err(Error::TooLarge))
}
