//! The solutions of a small system from their exact representation, where the paths leave a doubt.
//!
//! It knows no scale, so it finds roots of any size and any closeness, and it can prove that a point solves
//! more equations than there are variables.

use itertools::Itertools;
use mci_certify::{CertifiedRoot, Polynomials, overlapping_pairs};
use mci_elim::{Census, FiniteSet, Representation};
use mci_homotopy::{Eci, Monitor};
use mci_numeric::{Disc, MOST_BITS};
use rayon::prelude::*;

use crate::point::Point;
use crate::univariate::{as_system, roots, rounded, value_at};

/// Beyond these, a Gröbner basis is seldom quick.
const MOST_VARIABLES: usize = 8;
const LARGEST_BEZOUT_NUMBER: u64 = 1000;

/// The precisions at which a root is offered for a certificate.
const PRECISIONS: [u64; 4] = [128, 512, 2048, 8192];

pub(crate) fn is_small(system: &Polynomials) -> bool {
    let degree = |column: usize| {
        system.monomials()[column]
            .iter()
            .map(|(_, power)| power.unsigned_abs())
            .fold(0, u64::saturating_add)
    };
    let degrees = system
        .matrix()
        .rows()
        .iter()
        .filter_map(|row| row.iter().map(|(column, _)| degree(*column)).max());
    let bound = degrees.sorted().rev().take(system.variables()).fold(1, u64::saturating_mul);
    (1..=MOST_VARIABLES).contains(&system.variables())
        && bound <= LARGEST_BEZOUT_NUMBER
        && system.is_real()
}

pub(crate) fn census(
    system: &Polynomials,
    may_vanish: &[bool],
    seed: u64,
    monitor: &dyn Monitor,
) -> Option<Census> {
    Census::new(&eci(system)?, &nonzero(may_vanish), seed, monitor)
}

fn eci(system: &Polynomials) -> Option<Eci> {
    Eci::from_sparse(
        system.variables(),
        system.monomials().to_vec(),
        system.matrix().rows().to_vec(),
    )
    .ok()
}

fn nonzero(may_vanish: &[bool]) -> Vec<usize> {
    may_vanish.iter().positions(|may_vanish| !may_vanish).collect()
}

/// The solutions at which a square system, which combines the equations, is regular.
pub(crate) fn simple_solutions(
    system: &Polynomials,
    square: &Polynomials,
    may_vanish: &[bool],
    seed: u64,
    monitor: &dyn Monitor,
) -> Option<Vec<Point>> {
    let set =
        Census::of_regular(&eci(system)?, &eci(square)?, &nonzero(may_vanish), seed, monitor)?
            .lift(monitor)?;
    points(&set, square, system.matrix().rows().len() > system.variables(), monitor)
}

fn log2_relative_radius(discs: &[Disc]) -> impl Iterator<Item = f64> {
    discs
        .iter()
        .filter(|x| !x.radius_bound().is_zero())
        .map(|x| x.radius_bound().log2() - x.log2_bound())
}

/// One point of a representation.
struct Exact<'a> {
    part: &'a Representation,
    polynomial: &'a Polynomials,
    root: &'a CertifiedRoot,
}

impl Exact<'_> {
    /// Discs that hold its coordinates, to at least so many bits.
    fn enclosure(&self, wanted: u64) -> Option<Vec<Disc>> {
        let at = |bits: u64| {
            let refined = self
                .polynomial
                .certify(self.root.discs(), bits)
                .filter(|refined| !refined.is_distinct_from(self.root))?;
            let value = |coefficients: &[malachite::Integer]| {
                value_at(&rounded(coefficients, bits), &refined.discs()[0], bits)
            };
            let inverse = value(&self.part.denominator()).reciprocal(bits)?;
            let discs = self
                .part
                .numerators()
                .iter()
                .map(|numerator| value(numerator).times(&inverse, bits));
            Some(discs.collect_vec())
                .filter(|discs| log2_relative_radius(discs).all(|radius| radius < -(wanted as f64)))
        };
        std::iter::successors(Some(wanted + 64), |bits| Some(2 * bits))
            .take_while(|bits| *bits <= MOST_BITS)
            .find_map(at)
    }

    /// The root of a square system whose discs hold this point.
    fn certified(&self, square: &Polynomials) -> Option<CertifiedRoot> {
        let certify = |bits: u64| {
            let root = square.certify(&self.enclosure(bits)?, bits)?;
            let sharpest = log2_relative_radius(root.discs()).fold(-(bits as f64), f64::min);
            let is_inside = |(x, disc): (&Disc, &Disc)| {
                x.minus(&disc.clone().centre(), MOST_BITS).upper() <= disc.radius_bound()
            };
            self.enclosure(16 + -sharpest as u64)?
                .iter()
                .zip(root.discs())
                .all(is_inside)
                .then_some(root)
        };
        PRECISIONS.into_iter().find_map(certify)
    }
}

/// Every point of the set, unless one could not be told from the others. The square system combines the set's equations.
pub(crate) fn points(
    set: &FiniteSet,
    square: &Polynomials,
    has_more_equations: bool,
    monitor: &dyn Monitor,
) -> Option<Vec<Point>> {
    let mut points = Vec::new();
    for part in set.parts() {
        let (polynomial, multiplicity) = (as_system(part.polynomial())?, part.multiplicity());
        // A simple root of a square system has its own certificate.
        if (has_more_equations || multiplicity > 1) && !set.solves(part) {
            return None;
        }
        let point = |root: &CertifiedRoot| {
            let exact = Some(Exact { part, polynomial: &polynomial, root })
                .filter(|_| !monitor.is_cancelled())?;
            let root = if multiplicity == 1 { Some(exact.certified(square)?) } else { None };
            let discs = root
                .as_ref()
                .map(|root| root.discs().to_vec())
                .or_else(|| exact.enclosure(PRECISIONS[0]))?;
            Some(Point {
                discs,
                is_certified: root.is_some(),
                root,
                paths: multiplicity,
                multiplicity: Some(multiplicity),
                is_tested: true,
            })
        };
        points.extend(
            roots(part.polynomial(), &part.denominator(), monitor)?
                .par_iter()
                .map(point)
                .collect::<Option<Vec<_>>>()?,
        );
    }
    overlapping_pairs(&points.iter().filter_map(|point| point.root.as_ref()).collect_vec())
        .is_empty()
        .then_some(points)
}
