//! Gaussian elimination. It skips the many zeros of a network's Jacobian.

use crate::arithmetic::{Arithmetic, Reals};
use crate::vector::largest;

/// A dense matrix, by rows.
pub type Matrix<N = f64> = Vec<Vec<N>>;

/// A square matrix has no pivot in some column. With error bounds, that means only that it may be singular.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the matrix may be singular")]
pub struct Singular;

/// How pivots are chosen.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Pivoting<'a> {
    /// The best entry of each column in turn, until a column has none.
    Partial,
    /// The same until a column has no entry above two to this power.
    PartialAbove(f64),
    /// The best of all entries that are left, which reveals the rank.
    Complete,
    /// The largest entry of each row in turn, with each column weighted by two to the given power.
    ByRows(&'a [f64]),
}

/// One step of the elimination.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pivot<N> {
    /// The row, as it was given.
    pub row: usize,
    /// The column.
    pub column: usize,
    /// The entry that was divided by.
    pub value: N,
}

/// The triangular form of some rows `[A | B]`, in which the right sides `B` have come along.
///
/// In an arithmetic with error bounds, a pivot in every column proves that `A` is not singular.
///
/// ```
/// use mci_numeric::{Floats, Lu};
///
/// let rows = vec![vec![0.0, 2.0, 6.0], vec![4.0, 0.0, 2.0]];
/// assert_eq!(Lu::square(Floats, rows)?.into_solution(), [[0.5], [3.0]]);
/// # Ok::<(), mci_numeric::Singular>(())
/// ```
#[derive(Clone, Debug)]
pub struct Lu<A: Arithmetic> {
    arithmetic: A,
    /// The row of each pivot comes in its turn. It is divided by the pivot, and holds 0 in its place.
    rows: Matrix<A::Number>,
    pivots: Vec<Pivot<A::Number>>,
    unknowns: usize,
    is_odd: bool,
}

impl<A: Arithmetic> Lu<A> {
    /// Eliminates as far as possible, with pivots among the first `unknowns` columns.
    pub fn new(
        arithmetic: A,
        rows: Matrix<A::Number>,
        unknowns: usize,
        pivoting: Pivoting,
    ) -> Self {
        let mut origins: Vec<usize> = (0..rows.len()).collect();
        let mut lu = Self { arithmetic, rows, pivots: Vec::new(), unknowns, is_odd: false };
        let is_partial = matches!(pivoting, Pivoting::Partial | Pivoting::PartialAbove(_));
        while let Some((row, column)) = lu.next_pivot(pivoting) {
            let (k, arithmetic) = (lu.pivots.len(), &lu.arithmetic);
            let Some(inverse) = arithmetic.reciprocal(&lu.rows[row][column]) else { break };
            lu.rows.swap(k, row);
            origins.swap(k, row);
            lu.is_odd ^= row != k;
            let (done, below) = lu.rows.split_at_mut(k + 1);
            let (pivot_row, from) = (&mut done[k], if is_partial { column + 1 } else { 0 });
            let value = std::mem::replace(&mut pivot_row[column], arithmetic.whole(0));
            for entry in pivot_row[from..].iter_mut().filter(|entry| !arithmetic.is_zero(entry)) {
                *entry = arithmetic.mul(entry, &inverse);
            }
            below.iter_mut().for_each(|row| clear(arithmetic, row, column, pivot_row, from));
            lu.pivots.push(Pivot { row: origins[k], column, value });
        }
        lu
    }

    /// The same for as many unknowns as rows, with partial pivoting.
    ///
    /// # Errors
    /// If a column has no pivot.
    pub fn square(arithmetic: A, rows: Matrix<A::Number>) -> Result<Self, Singular> {
        let n = rows.len();
        if rows.iter().any(|row| row.len() < n) {
            return Err(Singular);
        }
        let lu = Self::new(arithmetic, rows, n, Pivoting::Partial);
        if lu.pivots.len() == n { Ok(lu) } else { Err(Singular) }
    }

    /// The inverse of a square matrix.
    ///
    /// # Errors
    /// If a column has no pivot.
    pub fn inverse(
        arithmetic: A,
        mut rows: Matrix<A::Number>,
    ) -> Result<Matrix<A::Number>, Singular> {
        let n = rows.len();
        for (i, row) in rows.iter_mut().enumerate() {
            row.extend((0..n).map(|j| arithmetic.whole((i == j).into())));
        }
        Self::square(arithmetic, rows).map(Self::into_solution)
    }

    fn next_pivot(&self, pivoting: Pivoting) -> Option<(usize, usize)> {
        let (k, arithmetic) = (self.pivots.len(), &self.arithmetic);
        let entry = |(i, j): (usize, usize)| &self.rows[i][j];
        let merit = |place| arithmetic.pivot_merit(entry(place));
        let is_nonzero = |place: &(usize, usize)| !arithmetic.is_zero(entry(*place));
        let mut rows = k..self.rows.len();
        let places = |i: usize| (0..self.unknowns).map(move |j| (i, j)).filter(is_nonzero);
        match pivoting {
            _ if k == self.unknowns => None,
            Pivoting::Partial => best(rows.map(|i| (i, k)).filter(is_nonzero), merit),
            Pivoting::PartialAbove(least) => self
                .next_pivot(Pivoting::Partial)
                .filter(|place| arithmetic.log2_size(entry(*place)) > least),
            Pivoting::Complete => best(rows.flat_map(places), merit),
            Pivoting::ByRows(weights) => rows.find_map(|i| {
                let usable =
                    places(i).filter(|place| arithmetic.reciprocal(entry(*place)).is_some());
                best(usable, |place| arithmetic.log2_size(entry(place)) + weights[place.1])
            }),
        }
    }

    /// The pivots in their order. Their number is the rank that was found.
    pub fn pivots(&self) -> &[Pivot<A::Number>] {
        &self.pivots
    }

    /// About the binary logarithm of the smallest pivot, and at most 0.
    pub fn log2_least_pivot(&self) -> f64 {
        self.pivots.iter().map(|pivot| self.arithmetic.log2_size(&pivot.value)).fold(0.0, f64::min)
    }

    /// The reduced rows: first one for each pivot, which has 1 there and 0 at the others, and then the rest.
    pub fn into_reduced(mut self) -> Matrix<A::Number> {
        self.take_reduced()
    }

    fn take_reduced(&mut self) -> Matrix<A::Number> {
        let in_order =
            self.pivots.iter().enumerate().take_while(|(k, pivot)| pivot.column == *k).count();
        for (k, pivot) in self.pivots.iter().enumerate().rev() {
            let (above, rest) = self.rows.split_at_mut(k);
            above
                .iter_mut()
                .for_each(|row| clear(&self.arithmetic, row, pivot.column, &rest[0], in_order));
            rest[0][pivot.column] = self.arithmetic.whole(1);
        }
        std::mem::take(&mut self.rows)
    }

    /// The rows of `A⁻¹ B`, for a [square](Self::square) `A`.
    pub fn into_solution(mut self) -> Matrix<A::Number> {
        self.take_solution()
    }

    /// The same, and leaves the pivots.
    pub(crate) fn take_solution(&mut self) -> Matrix<A::Number> {
        let (unknowns, mut rows) = (self.unknowns, self.take_reduced());
        rows.iter_mut().for_each(|row| _ = row.drain(..unknowns));
        rows
    }
}

impl<A: Reals> Lu<A> {
    /// The same as [`square`](Self::square) after each row is scaled, so that its units choose no pivot.
    ///
    /// # Errors
    /// If a column has no pivot.
    pub fn equilibrated(arithmetic: A, mut rows: Matrix<A::Number>) -> Result<Self, Singular> {
        equilibrate(&arithmetic, &mut rows);
        Self::square(arithmetic, rows)
    }

    /// Whether the determinant of a [square](Self::square) matrix is positive.
    pub fn has_positive_determinant(&self) -> bool {
        self.pivots.iter().fold(!self.is_odd, |is_positive, pivot| {
            is_positive ^ (self.arithmetic.float(&pivot.value) < 0.0)
        })
    }
}

/// Divides each row `[A | B]` of a square `A` by its largest entry there.
pub fn equilibrate<A: Reals>(arithmetic: &A, rows: &mut Matrix<A::Number>) {
    let n = rows.len();
    for row in rows {
        let scale = arithmetic
            .number(largest(row.iter().take(n).map(|entry| arithmetic.float(entry))).recip());
        row.iter_mut().for_each(|entry| *entry = arithmetic.mul(entry, &scale));
    }
}

fn best<T: Copy>(places: impl Iterator<Item = T>, merit: impl Fn(T) -> f64) -> Option<T> {
    let rated = places.map(|place| (place, merit(place)));
    rated.reduce(|best, next| if next.1 > best.1 { next } else { best }).map(|(place, _)| place)
}

/// Clears one column of a row. The pivot's row is zero before `from`.
#[inline]
fn clear<A: Arithmetic>(
    arithmetic: &A,
    row: &mut [A::Number],
    column: usize,
    pivot_row: &[A::Number],
    from: usize,
) {
    if !arithmetic.is_zero(&row[column]) {
        let factor = std::mem::replace(&mut row[column], arithmetic.whole(0));
        arithmetic.subtract_multiple(&mut row[from..], &factor, &pivot_row[from..]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arithmetic::Floats;
    use crate::disc::{Disc, Discs};

    fn random(rng: &mut fastrand::Rng, rows: usize, columns: usize) -> Matrix {
        (0..rows).map(|_| (0..columns).map(|_| rng.i8(-3..4).into()).collect()).collect()
    }

    /// Laplace's expansion, which is exact for small whole numbers.
    fn determinant(rows: &[Vec<f64>]) -> f64 {
        let Some((first, rest)) = rows.split_first() else { return 1.0 };
        let minor = |j: usize| -> Matrix {
            rest.iter().map(|row| [&row[..j], &row[j + 1..]].concat()).collect()
        };
        (0..rows.len()).map(|j| first[j] * determinant(&minor(j)) * [1.0, -1.0][j % 2]).sum()
    }

    #[test]
    fn solutions_signs_and_proofs_agree_with_the_determinant() {
        let mut rng = fastrand::Rng::with_seed(1);
        for n in (1..5).cycle().take(400) {
            let rows = random(&mut rng, n, n + 1);
            let exact = determinant(&rows);
            let discs = rows.iter().map(|row| row.iter().map(|x| Disc::from(*x as i64)).collect());
            assert_eq!(Lu::square(Discs::new(64), discs.collect()).is_ok(), exact != 0.0);
            if exact != 0.0 {
                let lu = Lu::equilibrated(Floats, rows.clone()).unwrap();
                assert_eq!(lu.has_positive_determinant(), exact > 0.0);
                let x = lu.into_solution().concat();
                assert!(
                    rows.iter().all(|row| (crate::vector::dot(row, &x) - row[n]).abs() < 1e-12)
                );
            }
        }
    }

    #[test]
    fn each_row_is_the_combination_of_the_reduced_ones_that_its_pivots_give() {
        let mut rng = fastrand::Rng::with_seed(2);
        let weights = [0.0, 5.0, -3.0, 1.0, 2.0];
        for pivoting in
            [Pivoting::Complete, Pivoting::ByRows(&weights)].into_iter().cycle().take(200)
        {
            let rows = random(&mut rng, 3, 5);
            let lu = Lu::new(Floats, rows.clone(), 5, pivoting);
            let (pivots, reduced) = (lu.pivots().to_vec(), lu.into_reduced());
            for (row, j) in rows.iter().flat_map(|row| (0..5).map(move |j| (row, j))) {
                let sum: f64 = pivots
                    .iter()
                    .zip(&reduced)
                    .map(|(pivot, own)| row[pivot.column] * own[j])
                    .sum();
                assert!((sum - row[j]).abs() < 1e-9, "{rows:?}");
            }
        }
    }
}
