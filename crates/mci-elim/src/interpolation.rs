//! The A-discriminant itself, by interpolation on the lattice points of its Newton polytope.
//!
//! By Horn and Kapranov, the dual variety is the torus orbit of the kernel of the homogenised point
//! matrix. The discriminant is homogeneous for that torus, so it is the one polynomial on its
//! polytope that vanishes on the kernel. Each prime gives its coefficients up to scale.

use itertools::Itertools;
use malachite::base::num::arithmetic::traits::{FloorSqrt, Mod, ModInverse, Pow};
use malachite::base::num::basic::traits::{One, Zero};
use malachite::base::num::conversion::traits::{ExactFrom, SaturatingFrom};
use malachite::base::num::factorization::traits::IsPrime;
use malachite::{Integer, Natural};
use mci_polyhedral::linear::{self, Vector, dot, primitive, vector};
use mci_polyhedral::{Monitor, Polytope};

use crate::kernel::{Kernel, PRIME_BITS, kernel, memory};
use crate::orbits::{Column, Exponent, Orbits};
use crate::{Configuration, Error, symmetry};

/// Fresh points at which the result must vanish exactly.
const CHECKS: usize = 3;

/// Primes in a row that may give no line, before the polytope is blamed.
const UNLUCKY_PRIMES: usize = 5;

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
    exponent: Vec<u32>,
    coefficient: Integer,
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
}

impl Configuration {
    /// The terms of the discriminant with this Newton polytope, by ascending exponent. The
    /// coefficients are coprime, and the first is positive. Without a hypersurface it is 1.
    ///
    /// With `u` orbits of lattice points, each 28-bit prime takes `u³/3` steps and `2u²` bytes. The
    /// result vanishes exactly at three fresh points of the dual variety with 62-bit parameters.
    ///
    /// # Errors
    /// [`Error::Memory`] before any long work, [`Error::NoPolynomial`], or if it is cancelled.
    pub fn interpolate(
        &self,
        polytope: &Polytope,
        options: &InterpolationOptions,
        monitor: &dyn Monitor,
    ) -> Result<Vec<Term>, Error> {
        let exponent = |point: &Vector| {
            point
                .iter()
                .map(|x| u32::try_from(x).ok())
                .collect::<Option<Exponent>>()
                .filter(|x| x.len() == self.points.len())
        };
        let vertices: Vec<Exponent> = polytope
            .vertices()
            .iter()
            .map(exponent)
            .collect::<Option<_>>()
            .ok_or(Error::NoPolynomial)?;
        if let [only] = &vertices[..] {
            return Ok(vec![Term { exponent: only.clone(), coefficient: Integer::ONE }]);
        }
        let (group, count) =
            (symmetry::group(&self.points), polytope.count_lattice_points(monitor)?);
        let point_bytes =
            u64::saturating_from(&count).saturating_mul(4 * self.points.len() as u64 + 80);
        let require_memory = |unknowns: u64| {
            let bytes = memory(unknowns).saturating_add(point_bytes);
            if options.memory_limit.is_some_and(|limit| bytes > limit) {
                Err(Error::Memory { unknowns, bytes })
            } else {
                Ok(())
            }
        };
        require_memory(u64::saturating_from(&(count / &group.order)))?;
        let mut points = Vec::new();
        polytope.for_each_lattice_point(monitor, |point| points.extend(exponent(&point)))?;
        let orbits =
            Orbits::new(&points, &vertices, &group.generators).ok_or(Error::NoPolynomial)?;
        require_memory(orbits.len() as u64)?;

        let relations = linear::kernel(
            &linear::transpose(&self.points, self.dimension() + 1),
            self.points.len(),
        );
        let degrees = (0..self.points.len())
            .map(|j| vertices.iter().map(|vertex| vertex[j]).max().unwrap_or(0))
            .collect();
        let sampler = Sampler {
            gale_dual: linear::transpose(&relations, self.points.len()),
            degrees,
            seed: options.seed,
        };
        for columns in orbits.candidates() {
            if let Some(terms) = sampler.solve(&columns, monitor)? {
                return Ok(terms);
            }
        }
        Err(Error::NoPolynomial)
    }
}

struct Sampler {
    /// For each point, its coefficient in each of a basis of the affine relations.
    gale_dual: Vec<Vector>,
    /// The largest power of each variable.
    degrees: Vec<u32>,
    seed: u64,
}

impl Sampler {
    /// A point of the dual variety.
    fn point(&self, prime: u64, number: u64) -> Vector {
        let mut rng = fastrand::Rng::with_seed(
            fastrand::Rng::with_seed(self.seed).u64(..)
                ^ fastrand::Rng::with_seed(prime << 32 ^ number).u64(..),
        );
        let parameters = vector(self.gale_dual[0].iter().map(|_| rng.i64(1..1 << 62)));
        self.gale_dual.iter().map(|row| dot(row, &parameters)).collect()
    }

    /// The value of each column at one such point.
    fn row(&self, columns: &[Column], prime: u64, number: u64) -> Vec<u64> {
        let powers = |(z, &degree): (Integer, &u32)| {
            let z = u64::exact_from(&z.mod_op(Integer::from(prime)));
            std::iter::successors(Some(1), |power| Some(power * z % prime))
                .take(degree as usize + 1)
                .collect_vec()
        };
        let powers =
            self.point(prime, number).into_iter().zip(&self.degrees).map(powers).collect_vec();
        let value = |&(exponent, is_negative): &(&Exponent, bool)| {
            let factors = exponent
                .iter()
                .zip(&powers)
                .filter(|(power, _)| **power > 0)
                .map(|(power, table)| table[*power as usize]);
            factors.fold(if is_negative { prime - 1 } else { 1 }, |product, factor| {
                product * factor % prime
            })
        };
        columns.iter().map(|column| column.iter().map(value).sum::<u64>() % prime).collect()
    }

    /// The combination of the columns that vanishes on the dual variety, if there is one.
    /// The first column is a vertex's, so its coefficient can be scaled to 1.
    fn solve(&self, columns: &[Column], monitor: &dyn Monitor) -> Result<Option<Vec<Term>>, Error> {
        let (mut residues, mut modulus, mut unlucky) =
            (vec![Integer::ZERO; columns.len()], Integer::ONE, 0);
        for prime in (1u64 << (PRIME_BITS - 1)..1 << PRIME_BITS).rev().filter(IsPrime::is_prime) {
            let line = match kernel(
                columns.len(),
                prime,
                |number| self.row(columns, prime, number),
                monitor,
            )? {
                Kernel::Line(line) if line[0] != 0 => line,
                Kernel::Line(_) | Kernel::Larger if unlucky < UNLUCKY_PRIMES => {
                    unlucky += 1;
                    continue;
                }
                _ => break,
            };
            unlucky = 0;
            let reduce = |x: &Integer| u64::exact_from(&x.mod_op(Integer::from(prime)));
            let [scale, step] =
                [line[0], reduce(&modulus)].map(|unit| unit.mod_inverse(prime).unwrap_or(0));
            for (residue, value) in residues.iter_mut().zip(line) {
                *residue += &modulus
                    * Integer::from(
                        (value * scale + prime - reduce(residue)) % prime * step % prime,
                    );
            }
            modulus *= Integer::from(prime);
            let terms = columns
                .iter()
                .zip(reconstruct(&residues, &modulus))
                .filter(|(_, value)| *value != 0)
                .flat_map(|(column, value)| {
                    column.iter().map(move |&(exponent, is_negative)| Term {
                        exponent: exponent.clone(),
                        coefficient: if is_negative { -&value } else { value.clone() },
                    })
                });
            let terms = terms.sorted().collect_vec();
            if !terms.is_empty()
                && (0..CHECKS as u64)
                    .all(|check| evaluate(&terms, &self.point(prime + 1, check)) == 0)
            {
                return Ok(Some(terms));
            }
        }
        Ok(None)
    }
}

fn evaluate(terms: &[Term], point: &[Integer]) -> Integer {
    terms
        .iter()
        .map(|term| {
            term.exponent
                .iter()
                .zip(point)
                .map(|(power, z)| z.pow(u64::from(*power)))
                .product::<Integer>()
                * &term.coefficient
        })
        .sum()
}

/// The short integer vector that is proportional to the residues, if the modulus is large enough.
/// Otherwise it is some other vector, or empty.
fn reconstruct(residues: &[Integer], modulus: &Integer) -> Vector {
    let bound = Integer::from((modulus.unsigned_abs_ref() / Natural::from(2u32)).floor_sqrt());
    let mut denominator = Integer::ONE;
    for residue in residues {
        // Wang's rational reconstruction: Euclid's algorithm, stopped halfway.
        let (mut remainders, mut factors) = (
            [modulus.clone(), (residue * &denominator).mod_op(modulus)],
            [Integer::ZERO, Integer::ONE],
        );
        while remainders[1] > bound {
            let quotient = &remainders[0] / &remainders[1];
            [&mut remainders, &mut factors]
                .into_iter()
                .for_each(|pair| *pair = [pair[1].clone(), &pair[0] - &quotient * &pair[1]]);
        }
        denominator *= Integer::from(factors[1].unsigned_abs_ref());
        if denominator > bound {
            return Vec::new();
        }
    }
    let centred = |residue: &Integer| {
        Some((residue * &denominator).mod_op(modulus))
            .map(|x| if &x << 1u32 > *modulus { x - modulus } else { x })
    };
    primitive(residues.iter().filter_map(centred).collect())
}
