//! Exact Gaussian elimination that keeps rows sparse.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem::take;

use itertools::Itertools;

use crate::sparse::{add_multiple, entry};
use crate::{Field, SparseMatrix, SparseRow};

/// A matrix reduced on a basis of its columns: row `i` is 1 at `basis[i]` and 0 at the others.
#[derive(Clone, Debug)]
pub struct Echelon<F: Field> {
    basis: Vec<usize>,
    matrix: SparseMatrix<F>,
}

impl<F: Field> Echelon<F> {
    /// The basic column of each row.
    pub fn basis(&self) -> &[usize] {
        &self.basis
    }

    /// The reduced rows.
    pub fn matrix(&self) -> &SparseMatrix<F> {
        &self.matrix
    }

    /// A basis of the kernel: for each non-basic column in turn, the vector that is 1 there and 0
    /// at the other non-basic columns.
    pub fn kernel(&self) -> Vec<(usize, SparseRow<F>)> {
        let field = &self.matrix.field;
        let mut vectors = (0..self.matrix.columns).map(|j| vec![(j, field.one())]).collect_vec();
        for (&basic, row) in self.basis.iter().zip(&self.matrix.rows) {
            row.iter().for_each(|(j, value)| vectors[*j].push((basic, field.neg(value))));
        }
        self.basis.iter().for_each(|&basic| vectors[basic].clear());
        vectors.iter_mut().for_each(|vector| vector.sort_unstable_by_key(|(j, _)| *j));
        vectors.into_iter().enumerate().filter(|(_, vector)| !vector.is_empty()).collect()
    }
}

impl<F: Field> SparseMatrix<F> {
    /// The reduced form on a basis that is chosen to keep it sparse.
    pub fn echelon(&self) -> Echelon<F> {
        self.echelon_preferring([])
    }

    /// The reduced form on a basis that takes the given columns greedily, in their order.
    pub fn echelon_preferring(&self, columns: impl IntoIterator<Item = usize>) -> Echelon<F> {
        let mut elimination = Elimination::new(self);
        elimination.pivot_on(columns);
        elimination.pivot_on_shortest_rows();
        elimination.substitute_back()
    }

    /// The ascending numbers of some rows that form a basis of the row space, short ones by choice.
    pub fn independent_rows(&self) -> Vec<usize> {
        let mut elimination = Elimination::new(self);
        elimination.pivot_on_shortest_rows();
        elimination.pivots.iter().map(|(row, _)| *row).sorted_unstable().collect()
    }

    /// The combinations of rows that vanish on `columns`, which represent the contraction by them.
    /// The columns keep their numbers, and rows that do not meet them stay as they are.
    pub fn eliminate(&self, columns: impl IntoIterator<Item = usize>) -> Self {
        let mut elimination = Elimination::new(self);
        elimination.pivot_on(columns);
        let Elimination { rows, is_pivot, .. } = elimination;
        let rows = rows.into_iter().zip(is_pivot).filter(|(_, used)| !used).map(|(row, _)| row);
        Self { field: self.field.clone(), columns: self.columns, rows: rows.collect() }
    }

    /// These rows, less the multiples of `echelon`'s rows that clear its basic columns.
    pub fn reduce_by(&self, echelon: &Echelon<F>) -> Self {
        let row_of = row_of_basic(self.columns, &echelon.basis);
        let reduce = |row: &SparseRow<F>| {
            let basic = row.iter().filter_map(|(j, value)| Some((row_of[*j]?, value)));
            basic.fold(row.clone(), |rest, (i, value)| {
                add_multiple(&self.field, rest, &self.field.neg(value), &echelon.matrix.rows[i])
            })
        };
        let rows = self.rows.iter().map(reduce).collect();
        Self { field: self.field.clone(), columns: self.columns, rows }
    }
}

fn row_of_basic(columns: usize, basis: &[usize]) -> Vec<Option<usize>> {
    let mut row_of = vec![None; columns];
    basis.iter().enumerate().for_each(|(i, &basic)| row_of[basic] = Some(i));
    row_of
}

struct Elimination<'a, F: Field> {
    field: &'a F,
    rows: Vec<SparseRow<F>>,
    is_pivot: Vec<bool>,
    /// For each column, every row that holds it, and some that once did.
    holders: Vec<Vec<usize>>,
    /// Rows by length. An entry is stale if its row has changed length since.
    shortest: BinaryHeap<Reverse<(usize, usize)>>,
    /// `(row, column)`, in the order taken.
    pivots: Vec<(usize, usize)>,
}

impl<'a, F: Field> Elimination<'a, F> {
    fn new(matrix: &'a SparseMatrix<F>) -> Self {
        let rows = matrix.rows.clone();
        let mut holders = vec![Vec::new(); matrix.columns];
        for (i, row) in rows.iter().enumerate() {
            row.iter().for_each(|(j, _)| holders[*j].push(i));
        }
        let shortest = rows.iter().enumerate().map(|(i, row)| Reverse((row.len(), i))).collect();
        let is_pivot = vec![false; rows.len()];
        Self { field: &matrix.field, rows, is_pivot, holders, shortest, pivots: Vec::new() }
    }

    fn pivot_on(&mut self, columns: impl IntoIterator<Item = usize>) {
        for column in columns {
            let open = (self.holders[column].iter().copied())
                .filter(|&i| !self.is_pivot[i] && entry(&self.rows[i], column).is_some());
            if let Some(row) = open.min_by_key(|&i| (self.rows[i].len(), i)) {
                self.pivot(row, column);
            }
        }
    }

    /// Markowitz's rule: the shortest row, and in it the rarest column.
    fn pivot_on_shortest_rows(&mut self) {
        while let Some(Reverse((length, row))) = self.shortest.pop() {
            if self.is_pivot[row] || self.rows[row].len() != length {
                continue;
            }
            let columns = self.rows[row].iter().map(|(j, _)| *j);
            if let Some(column) = columns.min_by_key(|&j| (self.holders[j].len(), Reverse(j))) {
                self.pivot(row, column);
            }
        }
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let field = self.field;
        let mut pivot_row = take(&mut self.rows[row]);
        if let Some(value) = entry(&pivot_row, column).filter(|value| **value != field.one()) {
            let scale = field.inv(value);
            pivot_row.iter_mut().for_each(|(_, value)| *value = field.mul(value, &scale));
        }
        self.is_pivot[row] = true;
        self.pivots.push((row, column));
        for i in take(&mut self.holders[column]) {
            let Some(value) = entry(&self.rows[i], column).filter(|_| !self.is_pivot[i]) else {
                continue;
            };
            let factor = field.neg(value);
            for (j, _) in pivot_row.iter().filter(|(j, _)| entry(&self.rows[i], *j).is_none()) {
                self.holders[*j].push(i);
            }
            self.rows[i] = add_multiple(field, take(&mut self.rows[i]), &factor, &pivot_row);
            self.shortest.push(Reverse((self.rows[i].len(), i)));
        }
        self.rows[row] = pivot_row;
    }

    fn substitute_back(mut self) -> Echelon<F> {
        let columns = self.holders.len();
        let basis = self.pivots.iter().map(|(_, column)| *column).collect_vec();
        let mut rows = self.pivots.iter().map(|(row, _)| take(&mut self.rows[*row])).collect_vec();
        let row_of = row_of_basic(columns, &basis);
        for i in (0..rows.len()).rev() {
            let later = (rows[i].iter())
                .filter_map(|(j, value)| {
                    Some((row_of[*j].filter(|k| *k != i)?, self.field.neg(value)))
                })
                .collect_vec();
            for (k, factor) in later {
                rows[i] = add_multiple(self.field, take(&mut rows[i]), &factor, &rows[k]);
            }
        }
        Echelon { basis, matrix: SparseMatrix { field: self.field.clone(), columns, rows } }
    }
}
