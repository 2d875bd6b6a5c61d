//! The choices that make up a plan. None of them changes a count.

use std::cmp::Reverse;

use itertools::Itertools;
use malachite::Integer;
use mci_matroid::{Field, Matroid, SparseMatrix, SparseRow};

use crate::heights::RANDOM_RANGE;
use crate::monomial::Monomial;
use crate::regeneration::Start;

/// Whether a monomial is more than a constant or one variable.
fn is_product(monomial: &Monomial) -> bool {
    !matches!(monomial.terms(), [] | [(_, 1)])
}

/// A basis of the equations. Each term that is not linear tends to add roots that a later stage
/// must send to infinity, so it pays to cancel such terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Rows {
    Given,
    /// The echelon form in which the terms of highest degree lead.
    Reduced,
    /// Every linear consequence, and given rows for the rest, each thinned out by the others.
    Light,
}

/// A term that is not linear weighs as much as this many that are.
const PRODUCT_WEIGHT: usize = 3;

/// Thinning stops after looking at this many entries.
const THINNING_EFFORT: usize = 2_000_000;

impl Rows {
    pub(crate) fn of<F: Field>(
        self,
        matrix: &SparseMatrix<F>,
        monomials: &[Monomial],
    ) -> SparseMatrix<F> {
        let size = |element: &usize| {
            monomials[*element]
                .terms()
                .iter()
                .map(|(_, power)| u128::from(power.unsigned_abs()))
                .sum::<u128>()
        };
        let products = monomials
            .iter()
            .positions(is_product)
            .sorted_by_key(|element| Reverse(size(element)))
            .collect_vec();
        match self {
            Self::Given => matrix.clone(),
            Self::Reduced => matrix.echelon_preferring(products).matrix().clone(),
            Self::Light => {
                let others =
                    matrix.select_rows(&matrix.select_columns(&products).independent_rows());
                let mut rows = [matrix.eliminate(products).rows(), others.rows()].concat();
                thin_out(matrix.field(), &mut rows, monomials);
                SparseMatrix::new(matrix.field().clone(), matrix.size(), rows)
                    .unwrap_or_else(|_| matrix.clone())
            }
        }
    }
}

/// Subtracts a multiple of one row from another as long as that makes it lighter.
fn thin_out<F: Field>(field: &F, rows: &mut [SparseRow<F>], monomials: &[Monomial]) {
    let weight = |element: usize| if is_product(&monomials[element]) { PRODUCT_WEIGHT } else { 1 };
    let (mut effort, mut has_changed) = (0, true);
    while std::mem::take(&mut has_changed) {
        for (target, source) in (0..rows.len())
            .cartesian_product(0..rows.len())
            .filter(|(target, source)| target != source)
        {
            effort += rows[source].len();
            if effort > THINNING_EFFORT {
                return;
            }
            let own = |element: usize| {
                rows[target]
                    .binary_search_by_key(&element, |(j, _)| *j)
                    .ok()
                    .map(|at| &rows[target][at].1)
            };
            let added: usize = rows[source]
                .iter()
                .filter(|(element, _)| own(*element).is_none())
                .map(|(element, _)| weight(*element))
                .sum();
            let shared = rows[source]
                .iter()
                .filter_map(|(element, y)| Some((weight(*element), own(*element)?, y)))
                .collect_vec();
            if shared.iter().map(|(weight, ..)| weight).sum::<usize>() <= added {
                continue;
            }
            effort += shared.len() * shared.len();
            let cancelled = |&(_, x, y): &(usize, &F::Element, &F::Element)| {
                shared
                    .iter()
                    .filter(|(_, u, v)| field.mul(x, v) == field.mul(u, y))
                    .map(|(weight, ..)| weight)
                    .sum::<usize>()
            };
            if let Some((_, (_, x, y))) = shared
                .iter()
                .map(|pair| (cancelled(pair), pair))
                .filter(|(gain, _)| *gain > added)
                .max_by_key(|(gain, _)| *gain)
            {
                let factor = field.neg(&field.mul(x, &field.inv(y)));
                rows[target] = mci_matroid::add_multiple(
                    field,
                    std::mem::take(&mut rows[target]),
                    &factor,
                    &rows[source],
                );
                has_changed = true;
            }
        }
    }
}

/// The order of the stages. The greedy ones finish one part of the system before they open another.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Order {
    Given,
    /// Linear equations, and then the others by descending number of terms.
    Longest,
    FewestNewProducts,
    FewestNewTerms,
    FewestNewVariables,
}

impl Order {
    pub(crate) fn of(self, start: &Start) -> Vec<usize> {
        let (supports, extents) = (start.mci.supports(), &start.extents);
        let (mut has_element, mut has_variable) =
            (vec![false; start.monomials.len()], vec![false; supports.len()]);
        let (mut order, mut waiting) = (Vec::new(), (0..supports.len()).collect_vec());
        while let Some(next) = waiting
            .iter()
            .map(|&equation| {
                let new = || supports[equation].iter().filter(|&&element| !has_element[element]);
                let (terms, products) = (
                    new().count(),
                    new().filter(|&&element| is_product(&start.monomials[element])).count(),
                );
                let variables = extents[equation]
                    .variables
                    .iter()
                    .filter(|&&variable| !has_variable[variable])
                    .count();
                let is_curved = usize::from(extents[equation].degree > 1);
                match self {
                    Self::Given => [0; 3],
                    Self::Longest => [is_curved, usize::MAX - supports[equation].len(), 0],
                    Self::FewestNewProducts => [products, variables, terms],
                    Self::FewestNewTerms => [is_curved, terms, variables],
                    Self::FewestNewVariables => [variables, products, terms],
                }
            })
            .position_min()
        {
            let equation = waiting.remove(next);
            supports[equation].iter().for_each(|&element| has_element[element] = true);
            extents[equation].variables.iter().for_each(|&variable| has_variable[variable] = true);
            order.push(equation);
        }
        order
    }
}

/// The heights of the elements. The fewer of them take part, the fewer and larger are the cells.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Lift {
    /// The bowl `Σ a_i (a_i - 1)` with a little noise, which favours the outermost exponents.
    Convex,
    /// Noise that grows from stage to stage, over a wide range.
    Ascending,
    /// Noise that shrinks likewise.
    Descending,
}

impl Lift {
    pub(crate) fn of(self, start: &Start, order: &[usize], seed: u64) -> Vec<Integer> {
        const NOISE: i64 = RANDOM_RANGE >> 4;
        let mut stages = vec![0; start.monomials.len()];
        for (stage, &equation) in order.iter().enumerate().rev() {
            start.mci.supports()[equation].iter().for_each(|&element| stages[element] = stage);
        }
        let square = |monomial: &Monomial| {
            monomial
                .terms()
                .iter()
                .fold(0i64, |sum, (_, power)| sum.saturating_add(power.saturating_mul(*power - 1)))
        };
        // Large exponents are scaled down, since large heights would overflow sooner.
        let unit = start.monomials.iter().map(square).max().unwrap_or(0) / 64 + 1;
        let mut rng = fastrand::Rng::with_seed(seed);
        let height = |(monomial, stage): (&Monomial, usize)| match self {
            Self::Convex => square(monomial) / unit * 8 * NOISE + rng.i64(0..NOISE),
            Self::Ascending => rng.i64(0..1 << (10 + 16 * stage / order.len().max(1))),
            Self::Descending => rng.i64(0..1 << (26 - 16 * stage / order.len().max(1))),
        };
        start.monomials.iter().zip(stages).map(height).map(Integer::from).collect()
    }
}
