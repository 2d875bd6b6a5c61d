//! Root counts: presolve, plan, and add up the volumes as the cells stream by.

use itertools::Itertools;
use malachite::Natural;
use malachite::base::num::basic::traits::{One, Zero};
use mci_matroid::{Field, Matroid, PrimeField, SparseMatrix, Uniform};
use mci_polyhedral::Monitor;

use crate::eci::Representation;
use crate::monomial::Monomial;
use crate::planner::{Forms, Plan, plan};
use crate::presolve::{Generic, Piece, Presolved, presolve};
use crate::regeneration::Start;
use crate::tracker::{Arrival, Survey};
use crate::{Eci, Error, Mci, Options, Statistics};

/// Why a system has no root with all coordinates nonzero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Vanishing {
    /// The equations force the monomial of one element to be zero.
    Monomial {
        /// That element.
        element: usize,
    },
    /// Some of the equations depend on fewer combinations of the variables than their number.
    TooFewVariables,
    /// The homotopy ended with no cell.
    NoCell,
}

/// A number of roots, with the work that it took.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Count {
    value: Natural,
    vanishing: Option<Vanishing>,
    statistics: Statistics,
    partition: u64,
}

impl Count {
    fn zero(reason: Vanishing) -> Self {
        Self {
            value: Natural::ZERO,
            vanishing: Some(reason),
            statistics: Statistics::default(),
            partition: 0,
        }
    }

    /// The number.
    pub fn value(&self) -> &Natural {
        &self.value
    }

    /// Why the number is zero, if it is. A shard that merely holds no cell has no reason.
    pub fn vanishing(&self) -> Option<Vanishing> {
        self.vanishing
    }

    /// A fingerprint of how the work was split. Shards add up only if theirs agree.
    pub fn partition(&self) -> u64 {
        self.partition
    }

    /// The work of the homotopy, after presolve and planning.
    pub fn statistics(&self) -> Statistics {
        self.statistics
    }
}

impl Mci {
    /// The mixed volume: the total volume of the mixed cells, at any heights. Cells stream, so
    /// memory does not grow with their number.
    ///
    /// # Errors
    /// [`Error::NotSquare`], [`Error::NotAMatroid`] and [`Error::Cancelled`].
    pub fn count(&self, options: &Options, monitor: &dyn Monitor) -> Result<Count, Error> {
        self.require_square()?;
        multiply(Natural::ONE, &[Box::new(|_| Start::new(self))], options, monitor)
    }
}

impl Eci {
    /// The number of roots with no zero coordinate, for generic scalars on the columns.
    ///
    /// # Errors
    /// [`Error::NotSquare`] and [`Error::Cancelled`].
    pub fn count(&self, options: &Options, monitor: &dyn Monitor) -> Result<Count, Error> {
        let (n, exponents) = (self.variables(), self.exponents());
        match self.represent(options) {
            Representation::Modular(matrix) => {
                let (mut rng, prime) = (self.rng(!options.seed), matrix.field().prime());
                count_linear(
                    n,
                    exponents,
                    &matrix,
                    Some(&mut || rng.u64(1..prime)),
                    options,
                    monitor,
                )
            }
            Representation::Rational(matrix) => {
                count_linear(n, exponents, &matrix, None, options, monitor)
            }
            Representation::Gaussian(matrix) => {
                count_linear(n, exponents, &matrix, None, options, monitor)
            }
        }
    }

    /// Bernstein's bound: the number of such roots if every coefficient were independent. It is
    /// the mixed volume of the equations' Newton polytopes, and has no chance of error.
    ///
    /// Zero equations are left out. If too many remain, so are some that follow from the others.
    ///
    /// # Errors
    /// [`Error::NotSquare`] and [`Error::Cancelled`].
    pub fn mixed_volume(&self, options: &Options, monitor: &dyn Monitor) -> Result<Count, Error> {
        let matrix = self.coefficients();
        let mut equations = matrix.rows().iter().positions(|row| !row.is_empty()).collect_vec();
        if equations.len() > self.variables() {
            let independent = matrix.independent_rows();
            equations = if independent.len() >= self.variables() { independent } else { equations };
        }
        let (mut origins, mut rows) = (Vec::new(), Vec::new());
        for equation in equations {
            let first = origins.len();
            origins.extend(
                matrix.rows()[equation]
                    .iter()
                    .map(|(element, _)| *element)
                    .unique_by(|&e| &self.exponents()[e]),
            );
            rows.push((first..origins.len()).map(|column| (column, 1)).collect());
        }
        // Equations that share no element have the same matroid over every field.
        let matrix =
            PrimeField::new(3).and_then(|field| SparseMatrix::new(field, origins.len(), rows));
        self.count_on(&origins, &matrix.map_err(|_| Error::NotAMatroid)?, options, monitor)
    }

    /// Kouchnirenko's bound: the normalised volume of the convex hull of all exponents. It has no
    /// chance of error, and the system need not be square.
    ///
    /// # Errors
    /// [`Error::Cancelled`].
    pub fn volume(&self, options: &Options, monitor: &dyn Monitor) -> Result<Count, Error> {
        let distinct = (0..self.exponents().len())
            .unique_by(|&element| &self.exponents()[element])
            .collect_vec();
        match Uniform::new(self.variables(), distinct.len()) {
            Ok(uniform) => self.count_on(&distinct, uniform.matrix(), options, monitor),
            Err(_) => Ok(Count::zero(Vanishing::TooFewVariables)),
        }
    }

    /// The count for another matrix, whose columns have the exponents of these elements.
    fn count_on(
        &self,
        elements: &[usize],
        matrix: &SparseMatrix<PrimeField>,
        options: &Options,
        monitor: &dyn Monitor,
    ) -> Result<Count, Error> {
        let exponents =
            elements.iter().map(|&element| self.exponents()[element].clone()).collect_vec();
        let mut count = count_linear(self.variables(), &exponents, matrix, None, options, monitor)?;
        if let Some(Vanishing::Monomial { element }) = &mut count.vanishing {
            *element = elements[*element];
        }
        Ok(count)
    }
}

fn count_linear<F: Field>(
    variables: usize,
    exponents: &[Vec<i64>],
    matrix: &SparseMatrix<F>,
    generic: Generic<F>,
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<Count, Error> {
    let matrix = matrix.select_rows(&matrix.independent_rows());
    if matrix.rows().len() != variables {
        return Err(Error::NotSquare { equations: matrix.rows().len(), variables });
    }
    let monomials = exponents.iter().map(|exponent| Monomial::from_dense(exponent)).collect();
    let system = Piece { monomials, origins: (0..matrix.size()).collect(), matrix };
    let presolved = if options.presolve {
        presolve(system, generic, monitor)?
    } else {
        Ok(Presolved { factor: Natural::ONE, pieces: vec![system] })
    };
    match presolved {
        Ok(Presolved { factor, pieces }) => {
            let forms = |piece: Piece<F>| -> Box<Forms> {
                Box::new(move |rows| {
                    Start::new(&piece.to_mci(rows.of(&piece.matrix, &piece.monomials)))
                })
            };
            multiply(factor, &pieces.into_iter().map(forms).collect_vec(), options, monitor)
        }
        Err(reason) => Ok(Count::zero(reason)),
    }
}

/// The factor times the counts of some systems.
fn multiply(
    factor: Natural,
    systems: &[Box<Forms>],
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<Count, Error> {
    let mut plans: Vec<Plan> = Vec::new();
    for forms in systems {
        let Some(plan) = plan(forms, options, monitor)? else {
            return Ok(Count::zero(Vanishing::TooFewVariables));
        };
        plans.push(plan);
    }
    // Cheap systems first, since one may be empty. Shards split the last, and all count the others.
    plans.sort_by_key(|plan| plan.expected_steps().unwrap_or(u64::MAX));
    let mut count =
        Count { value: factor, vanishing: None, statistics: Statistics::default(), partition: 0 };
    let mut is_split = false;
    for (position, plan) in plans.iter().enumerate() {
        let (volume, statistics) = if let Some(finished) =
            plan.estimate.as_ref().and_then(|estimate| estimate.whole.as_ref())
        {
            finished.clone()
        } else {
            let shard = options.shard.filter(|_| position + 1 == plans.len());
            is_split = shard.is_some();
            count.partition =
                shard.map_or(0, |shard| plan.regeneration.fingerprint(plan.portion(shard).leg));
            let survey = Survey {
                starts: vec![plan.regeneration.first_task()],
                portion: shard.map(|shard| plan.portion(shard)),
                expected_steps: plan
                    .expected_steps()
                    .map(|steps| steps / u64::from(shard.map_or(1, |shard| shard.count()))),
                monitor,
            };
            let add = |sum: &mut Natural, cell: &mut dyn Arrival| {
                *sum += cell.volume();
                Ok(())
            };
            let (sums, statistics) =
                plan.regeneration.tracker(None, options).fold(&survey, &add)?;
            (sums.into_iter().sum(), statistics)
        };
        count.value *= volume;
        count.statistics += statistics;
        if count.value == 0u32 {
            count.vanishing = (!is_split).then_some(Vanishing::NoCell);
            return Ok(count);
        }
    }
    if !is_split && options.shard.is_some_and(|shard| shard.index() > 0) {
        count.value = Natural::ZERO;
    }
    Ok(count)
}
