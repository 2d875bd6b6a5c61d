//! Sets of solutions of positive dimension, by random slices.
//!
//! A set of dimension `d` meets `d` random hyperplanes in isolated points. Larger sets meet them in
//! points that are not isolated, and smaller ones miss them.

use itertools::Itertools;
use mci_certify::{Disc, Polynomials};
use mci_homotopy::Monitor;

use crate::isolated::isolated;
use crate::starts::random_real;
use crate::{Error, SolveOptions};

/// With nothing to suggest a family, or where they are only a side issue, a slice may cost this much.
const CHEAP_PATHS: u64 = 300;
const CHEAP_STEPS: u64 = 30_000;
const CHEAP_VARIABLES: usize = 12;

/// Points on sets of each dimension, the largest first.
pub(crate) fn witnesses(
    system: &Polynomials,
    may_vanish: &[bool],
    is_suggested: bool,
    options: &SolveOptions,
    monitor: &dyn Monitor,
) -> Result<Vec<(usize, Vec<Disc>)>, Error> {
    let (n, equations) = (system.variables(), system.matrix().rows().len());
    let (mut options, mut rng) =
        (options.clone(), fastrand::Rng::with_seed(options.homotopy.seed).fork());
    options.effort /= 16;
    if !is_suggested || !options.resolves_all {
        if n > CHEAP_VARIABLES {
            return Ok(Vec::new());
        }
        (options.most_paths, options.homotopy.most_steps, options.resolves_all) =
            (CHEAP_PATHS, Some(CHEAP_STEPS), false);
    }
    let mut points = Vec::new();
    for dimension in (n.saturating_sub(equations).max(1)..=n - usize::from(equations > 0)).rev() {
        // Each hyperplane is solved for a variable of its own, which keeps it short.
        let slice = |leading: usize| {
            let monomials = [leading]
                .into_iter()
                .chain(dimension..n)
                .map(|variable| vec![(variable, 1)])
                .chain([Vec::new()]);
            // A real slice is as generic as a complex one. Its exact arithmetic costs less, and algebra can cut it.
            monomials.map(|monomial| (monomial, random_real(&mut rng))).collect_vec()
        };
        let rows = system.terms().into_iter().chain((0..dimension).map(slice)).collect();
        let sliced = Polynomials::from_terms(n, rows)?.independent();
        match isolated(&sliced, may_vanish, &options, monitor) {
            Ok(found) => points.extend(
                found
                    .points
                    .into_iter()
                    .filter(|point| point.multiplicity.is_some())
                    .map(|point| (dimension, point.discs)),
            ),
            Err(
                Error::TooManyPaths(_)
                | Error::Homotopy(mci_homotopy::Error::TooManySteps | mci_homotopy::Error::Cancelled),
            ) => break,
            Err(error) => return Err(error),
        }
    }
    Ok(points)
}
