//! The equation of a hypersurface, from its points modulo primes and a bound on its exponents.
//!
//! The first prime finds the exponents that occur, and further ones give more digits of their
//! coefficients, until the result passes an exact check at fresh points.

pub(crate) mod basis;
pub(crate) mod hypersurface;
mod image;
mod kernel;
pub(crate) mod lifting;
mod slices;
pub(crate) mod support;

use itertools::Itertools;
use malachite::Integer;
use mci_polyhedral::linear::Vector;
use mci_polyhedral::{Monitor, Progress};
use rayon::prelude::*;

use self::basis::{Basis, Column, Exponent};
use self::hypersurface::Hypersurface;
use self::image::{FEW_UNKNOWNS, Image, shortest_first};
use self::kernel::first_dependence;
use self::lifting::Residues;
use self::slices::Slicer;
use self::support::Support;
use crate::Error;
use crate::modular::{Prime, primes, rng};
use crate::varieties::parametrisation::Parametrisation;
use crate::varieties::resultant::implicit_curve;

/// Primes in a row that may give nothing, before the exponents are blamed.
const UNLUCKY_PRIMES: usize = 4;

/// With more unknowns, one prime keeps all threads busy.
const MANY_UNKNOWNS: usize = 2500;

/// How to interpolate. Start from the default and set what differs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct InterpolationOptions {
    /// Decides the sample points. The result does not depend on it.
    pub seed: u64,
    /// The bytes of memory that may be used. There is no limit by default.
    pub memory_limit: Option<u64>,
}

/// One term of a polynomial.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Term {
    pub(crate) exponent: Vec<u32>,
    pub(crate) coefficient: Integer,
}

impl Term {
    /// The power of each variable.
    pub fn exponent(&self) -> &[u32] {
        &self.exponent
    }

    /// The coefficient, which is not zero.
    pub fn coefficient(&self) -> &Integer {
        &self.coefficient
    }

    /// The coefficient and the exponent.
    pub fn into_parts(self) -> (Integer, Vec<u32>) {
        (self.coefficient, self.exponent)
    }
}

pub(crate) struct Job<'a> {
    pub(crate) hypersurface: &'a dyn Hypersurface,
    pub(crate) options: &'a InterpolationOptions,
    pub(crate) monitor: &'a dyn Monitor,
}

/// The terms by ascending exponent, with the first coefficient positive.
fn terms<'a>(columns: impl Iterator<Item = Column<'a>>, coefficients: &[Integer]) -> Vec<Term> {
    let of_column = |(column, value): (Column<'a>, &Integer)| {
        column
            .into_iter()
            .map(|(exponent, is_negative)| Term {
                exponent: exponent.to_vec(),
                coefficient: if is_negative { -value } else { value.clone() },
            })
            .collect_vec()
    };
    let mut terms = columns
        .zip(coefficients)
        .filter(|(_, value)| **value != 0)
        .flat_map(of_column)
        .collect_vec();
    terms.sort_unstable();
    if terms.first().is_some_and(|term| term.coefficient < 0) {
        terms.iter_mut().for_each(|term| term.coefficient = -&term.coefficient);
    }
    terms
}

impl InterpolationOptions {
    /// Refuses a linear system with so many unknowns, beside so many exponents.
    pub(crate) fn require_memory(
        &self,
        unknowns: u64,
        exponents: u64,
        variables: usize,
    ) -> Result<(), Error> {
        let bytes = kernel::memory(unknowns)
            .saturating_add(exponents.saturating_mul(8 * variables as u64 + 200));
        if self.memory_limit.is_some_and(|limit| bytes > limit)
            || exponents > u64::from(u32::MAX >> 4)
        {
            Err(Error::Memory { unknowns, bytes })
        } else {
            Ok(())
        }
    }
}

impl Job<'_> {
    fn rng(&self, number: u64) -> fastrand::Rng {
        rng(self.options.seed, number)
    }

    fn dependence(&self, basis: &Basis, prime: Prime) -> Result<Option<Vec<u64>>, Error> {
        let Some(sampler) = self.hypersurface.sampler(prime) else { return Ok(None) };
        Ok(first_dependence(
            basis.len(),
            prime,
            |number| sampler(basis, &mut self.rng(prime.value << 32 ^ number)),
            self.monitor,
        )?)
    }

    /// The equation, if a multiple of it has its exponents within the bound.
    pub(crate) fn within(&self, support: &Support) -> Result<Option<Vec<Term>>, Error> {
        let (count, variables) = (support.count(self.monitor)?, self.hypersurface.variables());
        if let Some(map) =
            self.hypersurface.parametrisation().filter(|_| count > FEW_UNKNOWNS && variables > 1)
        {
            let variable =
                (0..variables).rev().max_by_key(|variable| support.degree(*variable)).unwrap_or(0);
            let slice = support.without(variable)?;
            let unknowns = slice.count(self.monitor)?;
            if unknowns <= count / 2 {
                self.options.require_memory(unknowns, unknowns, variables)?;
                if let Some(terms) = self.by_slices(
                    map,
                    variable,
                    &slice.points(self.monitor)?,
                    support.degree(variable),
                )? {
                    return Ok(Some(terms));
                }
            }
        }
        self.options.require_memory(count, count, variables)?;
        let points = support.points(self.monitor)?;
        // A prime that divides a coefficient hides its term, and then the others give nothing.
        for prime in primes(&mut self.rng(1)).step_by(1000).take(2) {
            let dependence = shortest_first(&points, |points| {
                self.dependence(&Basis::of_monomials(variables, points), prime)
            })?;
            let Some(image) = dependence
                .map(|values| Image::new(points.iter().cloned().zip(values).collect(), prime))
            else {
                break;
            };
            let basis = Basis::of_monomials(variables, &image.exponents);
            if let Some(coefficients) =
                self.lift(&basis, prime, &image.values, basis.len(), &|prime| {
                    self.dependence(&basis, prime)
                })?
            {
                return Ok(Some(terms(
                    image.exponents.iter().map(|exponent| vec![(&exponent[..], false)]),
                    &coefficients,
                )));
            }
        }
        Ok(None)
    }

    /// The equation of a plane curve, if its parametrisation is one to one.
    pub(crate) fn by_resultant(&self, map: &Parametrisation) -> Result<Option<Vec<Term>>, Error> {
        let image = |prime: Prime| {
            let terms = implicit_curve(map, prime, &mut self.rng(prime.value), self.monitor)?;
            Some(Image::new(
                terms
                    .into_iter()
                    .map(|(exponent, value)| (exponent.into_iter().collect(), value))
                    .collect(),
                prime,
            ))
        };
        let Some((prime, first)) =
            primes(&mut self.rng(6)).take(2).find_map(|prime| Some((prime, image(prime)?)))
        else {
            return Ok(None);
        };
        let solve = |prime| {
            Ok(image(prime)
                .filter(|image| image.exponents == first.exponents)
                .map(|image| image.values))
        };
        let coefficients =
            self.lift(&Basis::of_monomials(2, &first.exponents), prime, &first.values, 0, &solve)?;
        Ok(coefficients.map(|coefficients| {
            terms(
                first.exponents.iter().map(|exponent| vec![(&exponent[..], false)]),
                &coefficients,
            )
        }))
    }

    /// There is no result if the slices split into parts that a prime tells apart.
    fn by_slices(
        &self,
        map: &Parametrisation,
        variable: usize,
        candidates: &[Exponent],
        degree: u64,
    ) -> Result<Option<Vec<Term>>, Error> {
        let Some((prime, mut slicer)) = primes(&mut self.rng(2)).find_map(|prime| {
            Some((prime, Slicer::new(map, variable, prime, self.rng(prime.value), self.monitor)?))
        }) else {
            return Ok(None);
        };
        let Some(image) = slicer.discover(candidates, degree)? else { return Ok(None) };
        let solve = |prime| {
            Slicer::new(map, variable, prime, self.rng(prime.value), self.monitor)
                .map_or(Ok(None), |mut slicer| slicer.solve(&image.exponents))
        };
        let coefficients = self.lift(
            &Basis::of_monomials(map.outputs.len(), &image.exponents),
            prime,
            &image.values,
            candidates.len(),
            &solve,
        )?;
        Ok(coefficients.map(|coefficients| {
            terms(
                image.exponents.iter().map(|exponent| vec![(&exponent[..], false)]),
                &coefficients,
            )
        }))
    }

    /// The equation, if it is a combination of these columns.
    pub(crate) fn combination(&self, columns: &[Column]) -> Result<Option<Vec<Term>>, Error> {
        let basis_of = |columns: &mut dyn Iterator<Item = &Column>| {
            Basis::new(self.hypersurface.variables(), columns.map(|column| column.iter().copied()))
        };
        for prime in primes(&mut self.rng(3)).step_by(1000).take(2) {
            let Some(values) = self.dependence(&basis_of(&mut columns.iter()), prime)? else {
                break;
            };
            let (columns, values): (Vec<_>, Vec<_>) =
                columns.iter().zip(values).filter(|(_, value)| *value != 0).unzip();
            let basis = basis_of(&mut columns.iter().copied());
            if let Some(coefficients) =
                self.lift(&basis, prime, &values, basis.len(), &|prime| {
                    self.dependence(&basis, prime)
                })?
            {
                return Ok(Some(terms(columns.into_iter().cloned(), &coefficients)));
            }
        }
        Ok(None)
    }

    /// Adds primes to a first one, each a linear system with so many `unknowns`, until the coefficients pass the check.
    fn lift(
        &self,
        basis: &Basis,
        first: Prime,
        values: &[u64],
        unknowns: usize,
        solve: &(dyn Fn(Prime) -> Result<Option<Vec<u64>>, Error> + Sync),
    ) -> Result<Option<Vector>, Error> {
        let (mut residues, mut others) = (
            Residues::new(values.len()),
            primes(&mut self.rng(4)).filter(|prime| prime.value != first.value),
        );
        residues.add(first, values);
        let (mut unlucky, mut last) = (0, None);
        while unlucky < UNLUCKY_PRIMES {
            let candidate = residues.reconstruct();
            match &candidate {
                Some(coefficients)
                    if self.hypersurface.lies_on(basis, coefficients, &mut self.rng(5)) =>
                {
                    return Ok(candidate);
                }
                // More primes will not change it.
                Some(_) if candidate == last => break,
                _ => last = candidate,
            }
            self.monitor.report(Progress::new("bits of the coefficients", residues.bits(), None));
            let batch = others
                .by_ref()
                .take(if unknowns > MANY_UNKNOWNS { 1 } else { rayon::current_num_threads() })
                .collect_vec();
            let images: Vec<_> =
                batch.par_iter().map(|prime| solve(*prime)).collect::<Result<_, _>>()?;
            unlucky += usize::from(batch.is_empty());
            for (prime, image) in batch.into_iter().zip(images) {
                let image = image.filter(|image| image.len() == values.len());
                unlucky = if image.is_some() { 0 } else { unlucky + 1 };
                image.iter().for_each(|image| residues.add(prime, image));
            }
        }
        Ok(None)
    }
}
