//! The projection of the solutions of any system, at which some variables are not zero.
//!
//! A random line meets every component of codimension one, and no smaller one. On it the system has
//! few variables, and a Gröbner basis gives the polynomial of those points.

use itertools::Itertools;
use malachite::Integer;
use mci_polyhedral::Monitor;

use super::groebner::{GroebnerBasis, MOST_VARIABLES, Monomial, Polynomial};
use crate::Error;
use crate::interpolation::basis::Basis;
use crate::interpolation::hypersurface::{CHECKS, Hypersurface, Sampler};
use crate::laurent::{Laurent, other_variables, power_of};
use crate::modular::{Prime, Univariate, primes};

pub(crate) struct Projection<'a> {
    /// They have no negative power.
    equations: Vec<Laurent>,
    eliminated: Vec<usize>,
    kept: &'a [usize],
    nonzero: Vec<usize>,
    /// Bézout's bound on the points of a line.
    most: usize,
    monitor: &'a dyn Monitor,
}

type Line = Vec<[u64; 2]>;

struct Cut {
    line: Line,
    /// The squarefree polynomial of the points with no zero coordinate, if there are finitely many.
    polynomial: Option<Univariate>,
    /// Whether each coordinate is zero at one of the others.
    is_factor: Vec<bool>,
}

/// The components of codimension one.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Outline {
    /// The degree of those that are no coordinate hyperplane.
    pub(crate) degree: usize,
    /// Whether each coordinate hyperplane is one.
    pub(crate) is_factor: Vec<bool>,
}

impl<'a> Projection<'a> {
    pub(crate) fn new(
        equations: &[Laurent],
        kept: &'a [usize],
        nonzero: Vec<usize>,
        monitor: &'a dyn Monitor,
    ) -> Result<Self, Error> {
        let cleared = |equation: &Laurent| equation.cleared(|variable| nonzero.contains(&variable));
        let equations: Vec<Laurent> = equations.iter().map(cleared).try_collect()?;
        let eliminated = other_variables(&equations, kept);
        let degrees = equations
            .iter()
            .map(|equation| equation.degree().max(1) as usize)
            .sorted()
            .rev()
            .take(eliminated.len() + 1);
        let most = degrees.fold(1, usize::saturating_mul);
        (eliminated.len() + 2 <= MOST_VARIABLES)
            .then_some(Self { equations, eliminated, kept, nonzero, most, monitor })
            .ok_or(Error::TooLarge)
    }

    /// The points of the projection on a random line.
    fn cut(&self, prime: Prime, rng: &mut fastrand::Rng) -> Option<Cut> {
        let line = self.kept.iter().map(|_| [prime.random(rng), prime.random(rng)]).collect_vec();
        let mut system = Vec::new();
        for equation in &self.equations {
            let mut polynomial = Polynomial::new();
            for (monomial, value) in &equation.0 {
                let factors = self.kept.iter().zip(&line).flat_map(|(variable, coordinate)| {
                    (0..power_of(monomial, *variable)).map(move |_| coordinate)
                });
                let others = self
                    .eliminated
                    .iter()
                    .zip(1..)
                    .map(|(variable, number)| (number, power_of(monomial, *variable) as i32));
                for (value, power) in factors
                    .fold(vec![prime.rational(value)?], |product, factor| {
                        prime.product(&product, factor)
                    })
                    .into_iter()
                    .zip(0..)
                {
                    let entry = polynomial
                        .entry(Monomial::new(others.clone().chain([(0, power)])))
                        .or_default();
                    *entry = prime.reduce(*entry + value);
                }
            }
            system.push(polynomial);
        }
        // One more variable is the reciprocal of the product of the eliminated ones that are not zero.
        let nonzero = self
            .eliminated
            .iter()
            .positions(|variable| self.nonzero.contains(variable))
            .chain([self.eliminated.len()]);
        system.insert(
            0,
            [(Monomial::new(nonzero.map(|k| (k + 1, 1))), 1), (Monomial::default(), prime.neg(1))]
                .into(),
        );
        let all = GroebnerBasis::new(system, prime, u64::MAX, self.monitor)?
            .minimal_polynomial(self.most, self.monitor);
        let (mut polynomial, mut is_factor) = (all.map(|all| prime.squarefree(&all)), Vec::new());
        for (coordinate, variable) in line.iter().zip(self.kept) {
            let Some(rest) = &mut polynomial else { break };
            let common = prime.gcd(rest.clone(), coordinate.to_vec());
            is_factor.push(common.len() > 1 && !self.nonzero.contains(variable));
            *rest = prime.divide(rest.clone(), &common).0;
        }
        Some(Cut { line, polynomial, is_factor }).filter(|_| !self.monitor.is_cancelled())
    }

    /// There is none if it is dense.
    pub(crate) fn outline(&self, rng: &mut fastrand::Rng) -> Result<Option<Outline>, Error> {
        let cuts = primes(rng)
            .take_while(|_| !self.monitor.is_cancelled())
            .filter_map(|prime| self.cut(prime, rng))
            .take(3)
            .collect_vec();
        // An unlucky line or prime is outvoted.
        let outline = |Cut { polynomial, is_factor, .. }| {
            Some(Outline { degree: polynomial?.len() - 1, is_factor })
        };
        Ok(cuts.into_iter().map(outline).sorted().nth(1).ok_or(mci_polyhedral::Error::Cancelled)?)
    }
}

impl Hypersurface for Projection<'_> {
    fn variables(&self) -> usize {
        self.kept.len()
    }

    fn sampler(&self, prime: Prime) -> Option<Sampler<'_>> {
        let rows = move |basis: &Basis, rng: &mut fastrand::Rng| {
            let Cut { line, polynomial, .. } = self.cut(prime, rng)?;
            Some(basis.rows_modulo(&line, &polynomial?, prime))
        };
        Some(Box::new(move |basis, rng| rows(basis, rng).unwrap_or_default()))
    }

    /// The points are algebraic, so this check is modulo fresh primes.
    fn lies_on(&self, basis: &Basis, coefficients: &[Integer], rng: &mut fastrand::Rng) -> bool {
        let holds = |prime: Prime| {
            let residues: Vec<u64> = coefficients
                .iter()
                .map(|value| prime.rational(&value.into()))
                .collect::<Option<_>>()?;
            let rows = Some(self.sampler(prime)?(basis, &mut crate::modular::rng(prime.value, 0)))
                .filter(|rows| !rows.is_empty())?;
            Some(rows.iter().all(|row| {
                row.iter().zip(&residues).fold(0, |sum, (x, y)| prime.reduce(sum + x * y)) == 0
            }))
        };
        primes(rng)
            .take(20)
            .filter_map(holds)
            .take(CHECKS as usize)
            .take_while(|holds| *holds)
            .count() as u64
            == CHECKS
    }
}
