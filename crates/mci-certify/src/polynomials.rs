//! Sparse Laurent polynomials with exact coefficients, and their values on discs.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use itertools::Itertools;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::rational::gaussian_rational::GaussianRational;
use malachite::rational::rational::arithmetic::traits::SimplestRationalInInterval;
use mci_matroid::{Field, GaussianRationals, Matroid, SparseMatrix, SparseRow};
use mci_numeric::{Arithmetic, Disc, Discs, Monomial, SparseSystem};

/// The exponents and the coefficient matrix do not make a square system.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "a system needs one exponent for each column, and as many independent equations as variables"
)]
#[non_exhaustive]
pub struct ShapeError;

/// A monomial is evaluated exactly only if that takes at most this many bits.
const EXACT_BITS: u128 = 1 << 17;

/// Any number of equations `Σ_a V[i][a] x^a = 0`.
#[derive(Clone, Debug, PartialEq)]
pub struct Polynomials {
    variables: usize,
    monomials: Arc<[Monomial]>,
    matrix: SparseMatrix<GaussianRationals>,
}

impl Polynomials {
    /// The equations with these monomials, and for each its `(monomial, coefficient)` pairs. Equal
    /// monomials stay apart.
    ///
    /// # Errors
    /// If a number is out of range, or a monomial is not in order.
    pub fn new(
        variables: usize,
        monomials: Vec<Monomial>,
        rows: Vec<SparseRow<GaussianRationals>>,
    ) -> Result<Self, ShapeError> {
        let is_valid = |monomial: &Monomial| {
            monomial.is_sorted_by(|x, y| x.0 < y.0)
                && monomial.iter().all(|&(variable, power)| variable < variables && power != 0)
        };
        let matrix = SparseMatrix::new(GaussianRationals, monomials.len(), rows)
            .ok()
            .filter(|_| monomials.iter().all(is_valid));
        Ok(Self { variables, matrix: matrix.ok_or(ShapeError)?, monomials: monomials.into() })
    }

    /// The equations with these terms. Those with equal monomials are added up.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn from_terms(
        variables: usize,
        equations: Vec<Vec<(Monomial, GaussianRational)>>,
    ) -> Result<Self, ShapeError> {
        let (mut monomials, mut numbers) = (Vec::new(), HashMap::new());
        let mut row = |terms: Vec<(Monomial, GaussianRational)>| {
            let mut sums: BTreeMap<Monomial, GaussianRational> = BTreeMap::new();
            terms.into_iter().for_each(|(monomial, coefficient)| {
                *sums.entry(monomial).or_default() += coefficient
            });
            let entry = |(monomial, coefficient): (Monomial, _)| {
                let number = numbers.entry(monomial).or_insert_with_key(|monomial| {
                    monomials.push(monomial.clone());
                    monomials.len() - 1
                });
                (*number, coefficient)
            };
            sums.into_iter().filter(|(_, sum)| !GaussianRationals.is_zero(sum)).map(entry).collect()
        };
        let rows = equations.into_iter().map(&mut row).collect();
        Self::new(variables, monomials, rows)
    }

    /// The number of variables.
    pub fn variables(&self) -> usize {
        self.variables
    }

    /// The monomial of each column.
    pub fn monomials(&self) -> &[Monomial] {
        &self.monomials
    }

    /// The coefficients, with a row for each equation.
    pub fn matrix(&self) -> &SparseMatrix<GaussianRationals> {
        &self.matrix
    }

    /// The terms of each equation.
    pub fn terms(&self) -> Vec<Vec<(Monomial, GaussianRational)>> {
        let term = |(column, coefficient): &(usize, GaussianRational)| {
            (self.monomials[*column].clone(), coefficient.clone())
        };
        self.matrix.rows().iter().map(|row| row.iter().map(term).collect()).collect()
    }

    /// Whether all coefficients are real.
    pub fn is_real(&self) -> bool {
        self.matrix.rows().iter().flatten().all(|(_, value)| value.imaginary == 0)
    }

    /// The bits of the longest coefficient.
    pub fn height(&self) -> u64 {
        self.matrix
            .rows()
            .iter()
            .flatten()
            .map(|(_, value)| value.real.significant_bits() + value.imaginary.significant_bits())
            .max()
            .unwrap_or(0)
    }

    /// Some of the equations that span them all.
    pub fn independent(&self) -> Self {
        Self {
            matrix: self.matrix.select_rows(&self.matrix.independent_rows()),
            monomials: self.monomials.clone(),
            variables: self.variables,
        }
    }

    /// The equations in the other variables, where some are zero. There are none if that divides by zero.
    pub(crate) fn restricted(&self, is_zero: &[bool]) -> Option<Self> {
        let numbers = is_zero
            .iter()
            .scan(0, |next, is_zero| Some((!is_zero).then(|| std::mem::replace(next, *next + 1))))
            .collect_vec();
        if numbers.len() != self.variables
            || self
                .monomials
                .iter()
                .flatten()
                .any(|&(variable, power)| is_zero[variable] && power < 0)
        {
            return None;
        }
        let renumbered = |monomial: &Monomial| {
            monomial
                .iter()
                .map(|&(variable, power)| Some((numbers[variable]?, power)))
                .collect::<Option<Monomial>>()
        };
        let (kept, monomials): (Vec<_>, Vec<_>) = self
            .monomials
            .iter()
            .enumerate()
            .filter_map(|(column, monomial)| Some((column, renumbered(monomial)?)))
            .unzip();
        Some(Self {
            variables: numbers.iter().flatten().count(),
            monomials: monomials.into(),
            matrix: self.matrix.select_columns(&kept),
        })
    }

    /// Whether an exact point is shown to be a solution. Powers that are too large show nothing.
    pub fn vanishes_at(&self, point: &[GaussianRational]) -> bool {
        let factor = |&(variable, power): &(usize, i64)| {
            let x = point.get(variable).filter(|x| power > 0 || !GaussianRationals.is_zero(x))?;
            let bits = u128::from(x.real.significant_bits() + x.imaginary.significant_bits())
                * u128::from(power.unsigned_abs());
            (bits <= EXACT_BITS).then(|| {
                if power < 0 { GaussianRationals.inv(x) } else { x.clone() }
                    .pow(power.unsigned_abs())
            })
        };
        let value = |monomial: &Monomial| {
            monomial
                .iter()
                .try_fold(GaussianRationals.one(), |product, pair| Some(product * factor(pair)?))
        };
        self.monomials.iter().map(value).collect::<Option<Vec<_>>>().is_some_and(|values| {
            let sum = |row: &SparseRow<GaussianRationals>| {
                row.iter().fold(GaussianRational::default(), |sum, (column, c)| {
                    sum + c * &values[*column]
                })
            };
            self.matrix.rows().iter().all(|row| GaussianRationals.is_zero(&sum(row)))
        })
    }

    /// The solution in some discs, if the simplest exact numbers well inside them are one.
    pub fn rational_solution(&self, discs: &[Disc]) -> Option<Vec<GaussianRational>> {
        discs
            .iter()
            .map(simplest_point)
            .collect::<Option<Vec<_>>>()
            .filter(|point| self.vanishes_at(point))
    }

    /// The equations in another arithmetic, given the way to its numbers.
    pub fn to_system<A: Arithmetic>(
        &self,
        arithmetic: A,
        convert: impl Fn(&GaussianRational) -> A::Number,
    ) -> SparseSystem<A> {
        let row = |row: &SparseRow<GaussianRationals>| {
            row.iter().map(|(column, value)| (*column, convert(value))).collect()
        };
        SparseSystem::new(
            arithmetic,
            self.monomials.clone(),
            self.matrix.rows().iter().map(row).collect(),
        )
    }

    /// The equations with their coefficients as discs.
    pub fn rounded(&self, bits: u64) -> SparseSystem<Discs> {
        self.to_system(Discs::new(bits), |value| Disc::from_exact(value, bits))
    }

    /// The number of columns.
    pub fn size(&self) -> usize {
        self.matrix.size()
    }
}

/// The simplest exact number well inside a disc, unless that is too long to write down.
pub fn simplest_point(disc: &Disc) -> Option<GaussianRational> {
    let centre = disc.exact_centre()?;
    if disc.radius_bound().is_zero() {
        return Some(centre);
    }
    // A square of at most two thirds of the radius lies in the disc.
    let twos = Some((disc.radius_bound().log2() - 0.6).floor())
        .filter(|twos| twos.abs() < EXACT_BITS as f64)?;
    let reach = Rational::from(1) << twos as i64;
    let simplest = |part: &Rational| {
        Rational::simplest_rational_in_closed_interval(&(part - &reach), &(part + &reach))
    };
    Some(GaussianRational { real: simplest(&centre.real), imaginary: simplest(&centre.imaginary) })
}

/// Some multiples of monomials at a point, unless one may divide by zero.
pub fn monomial_map(
    point: &[Disc],
    coordinates: &[(Disc, Monomial)],
    bits: u64,
) -> Option<Vec<Disc>> {
    let coordinate = |(factor, monomial): &(Disc, Monomial)| {
        monomial.iter().try_fold(factor.clone(), |product, &(variable, power)| {
            Some(product.times(&point.get(variable)?.power(power, bits)?, bits))
        })
    };
    coordinates.iter().map(coordinate).collect()
}
