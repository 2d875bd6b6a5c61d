//! Matroids that need no matrix.

use std::fmt;

use crate::tableau::{Staging, Tableau};
use crate::{Error, Field, Matroid, PrimeField, SparseMatrix};

/// The matroid in which every set of at most `rank` elements is independent.
#[derive(Clone, Debug)]
pub struct Uniform {
    matrix: SparseMatrix<PrimeField>,
}

impl Uniform {
    /// The uniform matroid of rank `rank` on `size` elements.
    ///
    /// # Errors
    /// [`Error::RankExceedsSize`] if there are too few elements.
    pub fn new(rank: usize, size: usize) -> Result<Self, Error> {
        if rank > size {
            return Err(Error::RankExceedsSize(rank));
        }
        let matrix = Self::cauchy(PrimeField::new((1 << 61) - 1)?, rank, size);
        Ok(Self { matrix: matrix.ok_or(Error::RankExceedsSize(rank))? })
    }

    /// An identity beside the Cauchy matrix `1 / (j - i)`, all of whose minors are nonzero.
    /// There is none if the field has fewer elements than the matroid.
    pub(crate) fn cauchy<F: Field>(field: F, rank: usize, size: usize) -> Option<SparseMatrix<F>> {
        let numbers =
            std::iter::successors(Some(field.one()), |k| Some(field.add(k, &field.one())));
        let inverses = numbers
            .take(size.saturating_sub(1))
            .map(|k| (!field.is_zero(&k)).then(|| field.inv(&k)));
        let inverses: Vec<_> = inverses.collect::<Option<_>>()?;
        let row = |i: usize| {
            [(i, field.one())]
                .into_iter()
                .chain((rank..size).map(|j| (j, inverses[j - i - 1].clone())))
                .collect()
        };
        Some(SparseMatrix { rows: (0..rank).map(row).collect(), field, columns: size })
    }

    /// A matrix that represents the matroid exactly.
    pub fn matrix(&self) -> &SparseMatrix<PrimeField> {
        &self.matrix
    }
}

impl Matroid for Uniform {
    fn size(&self) -> usize {
        self.matrix.size()
    }
    fn rank_of(&self, elements: &[usize]) -> usize {
        elements.len().min(self.matrix.rows().len())
    }
    fn row_supports(&self) -> Vec<Vec<usize>> {
        self.matrix.row_supports()
    }
    fn tableau<'a>(&'a self, staging: &'a Staging) -> Box<dyn Tableau + 'a> {
        self.matrix.tableau(staging)
    }
    fn as_any(&self) -> Option<&dyn std::any::Any> {
        Some(self)
    }
}

/// A matroid known only by its rank function. The caller vouches for the matroid axioms.
///
/// ```
/// use mci_matroid::{Matroid, RankFunction};
///
/// // Three pairs of parallel elements in a plane.
/// let pairs = RankFunction::new(6, |set: &[usize]| {
///     (0..3).filter(|pair| set.iter().any(|e| e / 2 == *pair)).count().min(2)
/// });
/// assert_eq!(pairs.closure(&[2]), [2, 3]);
/// ```
#[derive(Clone)]
pub struct RankFunction<R> {
    size: usize,
    rank: R,
}

impl<R: Fn(&[usize]) -> usize + Send + Sync> RankFunction<R> {
    /// The matroid on `0..size` with this rank function.
    pub fn new(size: usize, rank: R) -> Self {
        Self { size, rank }
    }
}

impl<R> fmt::Debug for RankFunction<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RankFunction").field("size", &self.size).finish_non_exhaustive()
    }
}

impl<R: Fn(&[usize]) -> usize + Send + Sync> Matroid for RankFunction<R> {
    fn size(&self) -> usize {
        self.size
    }
    fn rank_of(&self, elements: &[usize]) -> usize {
        (self.rank)(elements)
    }
}
