//! The whole variety: take out the lineality, find one cone, and walk.

use std::hash::Hash;

use itertools::Itertools;
use malachite::base::num::arithmetic::traits::UnsignedAbs;
use malachite::{Integer, Natural};
use mci_homotopy::matroid::{
    Field, GaussianRationals, PrimeField, Rationals, SparseMatrix, Uniform,
};
use mci_homotopy::{Eci, Mci, Monitor, Options};
use mci_polyhedral::Unreported;
use mci_polyhedral::linear::{Vector, difference, dot, hermite_form, vector};

use crate::error::{Error, Stop};
use crate::fan::{Cone, Fan};
use crate::options::FanOptions;
use crate::pointed::Pointed;
use crate::seed::{dependent_variables, random_point};
use crate::tableau::Tableau;
use crate::walk::{Found, Node, Walk};

/// A random point lies in a smaller cone about once in a million.
const SEEDS: usize = 20;

/// A variety as the walk leaves it. It is empty if it has no cone.
#[derive(Default)]
pub(crate) struct Walked {
    pub(crate) lineality: Vec<Vector>,
    pub(crate) rays: Vec<Vector>,
    pub(crate) cones: Vec<Found>,
}

fn over<F: Field<Element: Eq + Hash>>(
    mci: &Mci,
    matrix: &SparseMatrix<F>,
    keeps_facets: bool,
    options: &FanOptions,
    monitor: &dyn Monitor,
) -> Result<Walked, Error> {
    let (field, tableau, rng) = (
        matrix.field(),
        Tableau::new(matrix),
        &mut fastrand::Rng::with_seed(options.homotopy.seed),
    );
    let (pointed, quiet) = (Pointed::new(mci, field, &tableau)?, &Unreported(monitor));
    let mci = &pointed.mci;
    let only = |multiplicity: Integer| Walked {
        lineality: pointed.lineality.clone(),
        rays: Vec::new(),
        cones: vec![Found { rays: Vec::new(), facets: Vec::new(), multiplicity }],
    };
    if mci.codimension() == 0 {
        return Ok(only(1.into()));
    }
    let Some(dependent) = dependent_variables(mci, field, &tableau, rng) else {
        return Ok(Walked::default());
    };
    if dependent.len() == mci.variables() {
        return Ok(only(mci.count(&options.homotopy, monitor)?.value().into()));
    }
    let exponents =
        mci.exponents().iter().map(|exponent| vector(exponent.iter().copied())).collect_vec();
    for _ in 0..SEEDS {
        let Some(point) = random_point(mci, &dependent, rng, &options.homotopy, quiet)? else {
            break;
        };
        let weights = exponents.iter().map(|exponent| dot(exponent, &point)).collect_vec();
        let first = || Node::new(tableau.clone(), field, |element| &weights[element]);
        let edges =
            first().ties().map(|[x, y]| difference(&exponents[x], &exponents[y])).collect_vec();
        if hermite_form(&edges).len() != mci.codimension() {
            continue;
        }
        // The tracker's count here is checked against those of the links.
        let multiplicity = mci.multiplicity(&point, &options.homotopy, quiet)?.into();
        let walk = Walk { mci, field, keeps_facets, options, monitor };
        let outcome = match walk.from::<i64>(first(), &multiplicity) {
            Err(Stop::Overflow) => walk.from::<Integer>(first(), &multiplicity),
            outcome => outcome,
        };
        return match outcome {
            Ok((rays, cones)) => Ok(Walked {
                rays: rays.iter().map(|ray| pointed.lifted(ray)).collect(),
                cones,
                lineality: pointed.lineality,
            }),
            Err(Stop::Failed(error)) => Err(error),
            Err(Stop::Overflow) => Err(Error::Inconsistent("an integer of any size overflowed")),
        };
    }
    Err(Error::Inconsistent("no point of a maximal cone was found"))
}

/// The matroid must come from a matrix.
pub(crate) fn walked(
    mci: &Mci,
    keeps_facets: bool,
    options: &FanOptions,
    monitor: &dyn Monitor,
) -> Result<Walked, Error> {
    let options = &mut options.clone();
    options.homotopy.shard = None;
    match mci.matroid().as_any() {
        Some(any) if let Some(matrix) = any.downcast_ref::<SparseMatrix<PrimeField>>() => {
            over(mci, matrix, keeps_facets, options, monitor)
        }
        Some(any) if let Some(matrix) = any.downcast_ref::<SparseMatrix<Rationals>>() => {
            over(mci, matrix, keeps_facets, options, monitor)
        }
        Some(any) if let Some(matrix) = any.downcast_ref::<SparseMatrix<GaussianRationals>>() => {
            over(mci, matrix, keeps_facets, options, monitor)
        }
        _ => Err(Error::Inconsistent("the matroid has no matrix")),
    }
}

/// The tropical variety of the solutions with no zero coordinate, when each column of coefficients is scaled generically.
/// It does not depend on the seed or the number of threads.
///
/// # Errors
/// [`Error::Memory`], if an exponent grows too large, or if it is cancelled.
pub fn fan(eci: &Eci, options: &FanOptions, monitor: &dyn Monitor) -> Result<Fan, Error> {
    let mci = eci.to_mci(&options.homotopy);
    let Walked { lineality, rays, cones } = walked(&mci, false, options, monitor)?;
    let dimension = (!cones.is_empty()).then(|| mci.variables() - mci.codimension());
    let cone = |Found { rays, multiplicity, .. }| Cone {
        vertices: Vec::new(),
        rays,
        multiplicity: multiplicity.unsigned_abs(),
    };
    Ok(Fan {
        dimension,
        lineality,
        vertices: Vec::new(),
        rays,
        cones: cones.into_iter().map(cone).collect(),
    }
    .sorted())
}

/// The number of its points on a generic linear space of the complementary dimension.
///
/// # Errors
/// If it is cancelled.
pub fn degree(eci: &Eci, options: &Options, monitor: &dyn Monitor) -> Result<Natural, Error> {
    let (mci, n) = (eci.to_mci(options), eci.variables());
    let Some(Ok(uniform)) =
        n.checked_sub(mci.codimension()).map(|dimension| Uniform::new(dimension, n + 1))
    else {
        return Ok(Natural::default());
    };
    let linear = Mci::new(
        n,
        (0..=n).map(|k| (0..n).map(|j| i64::from(j == k)).collect()).collect(),
        uniform,
    )?;
    Ok(Mci::direct_sum(n, &[mci, linear])?.count(options, monitor)?.value().clone())
}

/// Whether the system's own coefficients are sure to be as good as generic ones. That is so for a single equation, and where
/// every scaling of the columns is one of the variables and the equations.
///
/// # Errors
/// If an exponent grows too large.
pub fn holds_for_every_scaling(eci: &Eci) -> Result<bool, Error> {
    let matrix = eci.coefficients();
    let pointed =
        Pointed::new(&eci.to_mci(&Options::default()), matrix.field(), &Tableau::new(matrix))?;
    Ok(matrix.rows().len() <= 1 || pointed.edges == pointed.mci.variables())
}
