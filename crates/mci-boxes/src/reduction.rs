//! The equations reduced on their largest terms, in exact arithmetic.
//!
//! Fast reactions stand in several equations and hide the slow ones in each. After the reduction every
//! large term stands in one equation alone, and the others say what is left when the large ones cancel.

use std::sync::Arc;

use itertools::{EitherOrBoth, Itertools};
use malachite::base::num::logic::traits::SignificantBits;

use crate::problem::{ExactRow, Problem, Row};
use crate::work::Work;

/// A term replaces the leading one if its logarithm is larger by so much. The determinant of the
/// leading terms then grows, so the exchanges end.
const CLEARLY_LARGER: f64 = 1.5;

struct Reduced {
    /// The monomial that stands in no other row.
    leading: Option<usize>,
    exact: ExactRow,
    row: Row,
    is_original: bool,
}

/// A basis of the equations. A box shares the rows that it has not changed with its parent.
#[derive(Clone)]
pub(crate) struct Basis(Vec<Arc<Reduced>>);

impl Basis {
    pub(crate) fn new(problem: &Problem) -> Self {
        let reduced = |exact: &ExactRow| {
            Arc::new(Reduced {
                leading: None,
                exact: exact.clone(),
                row: problem.row(exact),
                is_original: true,
            })
        };
        Self(problem.exact.iter().map(reduced).collect())
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = &Row> {
        self.0.iter().map(|reduced| &reduced.row)
    }

    /// The rows that the problem itself does not have.
    pub(crate) fn new_rows(&self) -> impl Iterator<Item = &Row> {
        self.0.iter().filter(|reduced| !reduced.is_original).map(|reduced| &reduced.row)
    }

    /// Exchanges until each row leads with about its largest term, given the logarithm of each monomial.
    pub(crate) fn reduce(
        &mut self,
        problem: &Problem,
        size: impl Fn(usize) -> f64,
        work: &mut Work,
    ) {
        let mut exchanges = 0;
        while self.0.len() > 1 && exchanges < 4 * self.0.len() && !work.is_over() {
            let before = exchanges;
            for i in 0..self.0.len() {
                let Reduced { leading, row, .. } = &*self.0[i];
                let sizes = row.terms.iter().map(|term| {
                    let bonus = if Some(term.monomial) == *leading { CLEARLY_LARGER } else { 0.0 };
                    size(term.monomial) + term.coefficient.moduli().high() + bonus
                });
                work.add(10 * row.terms.len());
                let largest = sizes.position_max_by(f64::total_cmp);
                if let Some(k) =
                    largest.filter(|k| Some(row.terms[*k].monomial) != *leading && !work.is_over())
                {
                    self.exchange(problem, i, k, work);
                    exchanges += 1;
                }
            }
            if exchanges == before {
                break;
            }
        }
    }

    /// Makes term `k` lead row `i`.
    fn exchange(&mut self, problem: &Problem, i: usize, k: usize, work: &mut Work) {
        let source = self.0[i].clone();
        let (monomial, pivot) = &source.exact[k];
        for (j, target) in self.0.iter_mut().enumerate() {
            let Ok(at) = target.exact.binary_search_by_key(monomial, |entry| entry.0) else {
                continue;
            };
            let (leading, exact) = if j == i {
                (Some(*monomial), source.exact.clone())
            } else {
                let factor = &target.exact[at].1 / pivot;
                let entries = target
                    .exact
                    .iter()
                    .merge_join_by(&source.exact, |x, y| x.0.cmp(&y.0))
                    .map(|pair| match pair {
                        EitherOrBoth::Left(own) => own.clone(),
                        EitherOrBoth::Right((monomial, other)) => (*monomial, -(&factor * other)),
                        EitherOrBoth::Both((monomial, own), (_, other)) => {
                            (*monomial, own - &factor * other)
                        }
                    });
                (target.leading, entries.filter(|(_, value)| *value != 0).collect_vec())
            };
            let cost = |(_, value): &(usize, malachite::Rational)| {
                let bits = value.significant_bits() as usize;
                1200 + 8 * bits + bits * bits / 500
            };
            work.add(exact.iter().map(cost).sum());
            *target = Arc::new(Reduced {
                leading,
                row: problem.row(&exact),
                exact,
                is_original: target.is_original && j == i,
            });
        }
    }
}
