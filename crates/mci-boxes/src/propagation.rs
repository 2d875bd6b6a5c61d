//! Bounds from each equation in turn: a term is minus the sum of the others, and a factor is its
//! monomial over the other factors.

use mci_numeric::{Function, Interval};

use crate::extent::{Extent, Tally};
use crate::node::{Node, is_narrower};
use crate::problem::{Call, Factor, Problem, Row, product};
use crate::work::{Empty, Work};

/// Bounds that still creep after so many passes are left to the stronger contractors.
const PASSES: usize = 12;

/// The operations that one term takes, alone and as one of those that are collected.
const TERM_COST: usize = 260;
const COLLECTED_COST: usize = 50;

struct Propagation<'a> {
    problem: &'a Problem<'a>,
    extents: &'a mut [Extent],
    /// When each monomial last shrank noticeably, in visits to equations.
    changed: Vec<usize>,
    clock: usize,
    /// For each term of the current equation: the range of its factors, its value, and the sum of the later ones.
    terms: Vec<(Extent, Tally, Tally)>,
}

/// Narrows a node until no bound moves noticeably.
pub(crate) fn propagate(problem: &Problem, node: &mut Node, work: &mut Work) -> Result<(), Empty> {
    let Node { extents, ratios, basis } = node;
    let rows: Vec<&Row> =
        problem.rows.iter().chain(&problem.quotients).chain(basis.new_rows()).collect();
    let mut visited = vec![0; rows.len()];
    let mut state = Propagation {
        problem,
        changed: vec![0; extents.len()],
        extents,
        clock: 0,
        terms: Vec::new(),
    };
    let splits: Vec<_> = ratios
        .iter()
        .filter(|(_, ratio)| ratio.is_split)
        .filter_map(|(pair, ratio)| Some((problem.ratio(*pair)?, ratio.range)))
        .collect();
    for pass in 0..PASSES {
        let start = state.clock + 1;
        // Definitions come after their uses, so the first pass runs backwards.
        for i in (0..rows.len()).map(|i| if pass % 2 == 0 { rows.len() - 1 - i } else { i }) {
            work.add(8 * rows[i].terms.len());
            if state.has_changed(rows[i], visited[i]) {
                state.clock += 1;
                visited[i] = state.clock;
                work.add(rows[i].terms.len() * (TERM_COST + COLLECTED_COST * rows[i].shared.len()));
                state.row(rows[i])?;
            }
        }
        state.clock += 1;
        work.add(TERM_COST * (problem.calls.len() + splits.len()));
        problem.calls.iter().try_for_each(|call| state.call(call))?;
        for (factors, range) in &splits {
            state.project(factors, Extent { sides: [*range; 2], has_zero: false })?;
        }
        if state.changed.iter().all(|time| *time < start) || work.is_over() {
            break;
        }
    }
    Ok(())
}

impl Propagation<'_> {
    fn has_changed(&self, row: &Row, since: usize) -> bool {
        row.terms.iter().any(|term| {
            self.changed[term.monomial] >= since
                || self.problem.monomials[term.monomial]
                    .iter()
                    .any(|factor| self.changed[factor.variable] >= since)
        })
    }

    #[inline]
    fn narrow(&mut self, monomial: usize, bound: Extent) -> Result<Extent, Empty> {
        let (old, new) = (self.extents[monomial], self.extents[monomial].meet(bound));
        if new.is_empty() {
            return Err(Empty);
        }
        // A variable of an earlier block keeps all its values, since the roots must exist for each.
        if self.problem.positions.get(monomial) != Some(&None) {
            self.extents[monomial] = new;
            if is_narrower(new, old) {
                self.changed[monomial] = self.clock;
            }
        }
        Ok(new)
    }

    /// Narrows the variables of a product to those that can give it one of these values.
    fn project(&mut self, factors: &[Factor], values: Extent) -> Result<(), Empty> {
        for (k, factor) in factors.iter().enumerate() {
            let others = product(factors[..k].iter().chain(&factors[k + 1..]), self.extents);
            self.narrow(
                factor.variable,
                values.over(others).root(factor.exponent, factor.is_odd()),
            )?;
        }
        Ok(())
    }

    /// The range of a monomial's factors, to which it is narrowed.
    fn refresh(&mut self, monomial: usize) -> Result<Extent, Empty> {
        let range = product(&self.problem.monomials[monomial], self.extents);
        self.narrow(monomial, range).map(|_| range)
    }

    fn bound(&mut self, monomial: usize, range: Extent, bound: Extent) -> Result<(), Empty> {
        let (values, problem) = (self.narrow(monomial, bound)?, self.problem);
        if values == range || monomial < problem.variables.len() {
            Ok(())
        } else {
            self.project(&problem.monomials[monomial], values)
        }
    }

    fn row(&mut self, row: &Row) -> Result<(), Empty> {
        let mut later = Tally::ZERO;
        self.terms.clear();
        for term in row.terms.iter().rev() {
            let range = self.refresh(term.monomial)?;
            let value = Tally::from(self.extents[term.monomial] * term.coefficient);
            self.terms.push((range, value, later));
            later = later + value;
        }
        self.terms.reverse();
        let mut earlier = Tally::ZERO;
        for (k, term) in row.terms.iter().enumerate() {
            let (range, value, later) = self.terms[k];
            self.bound(term.monomial, range, -(earlier + later).total().over(term.coefficient))?;
            earlier = earlier + value;
        }
        row.shared.iter().try_for_each(|(factor, holders)| self.collect(row, factor, holders))
    }

    /// Reads an equation as `factor · slope + rest = 0`.
    fn collect(&mut self, row: &Row, factor: &Factor, holders: &[usize]) -> Result<(), Empty> {
        let (mut slope, mut rest) = (Tally::ZERO, Tally::ZERO);
        for (k, term) in row.terms.iter().enumerate() {
            if holders.contains(&k) {
                let others = self.problem.monomials[term.monomial]
                    .iter()
                    .filter(|other| other.variable != factor.variable);
                slope = slope + (product(others, self.extents) * term.coefficient).into();
            } else {
                rest = rest + self.terms[k].1;
            }
        }
        self.narrow(
            factor.variable,
            (-rest.total().over(slope.total())).root(factor.exponent, factor.is_odd()),
        )
        .map(|_| ())
    }

    fn call(&mut self, &Call { function, argument, value }: &Call) -> Result<(), Empty> {
        let arguments = self.refresh(argument)?;
        let image = self.extents[argument].image(function);
        let values = match value {
            Some(value) => {
                let range = self.refresh(value)?;
                self.bound(value, range, image)?;
                self.extents[value]
            }
            None => Some(Extent::ZERO).filter(|_| image.has_zero).ok_or(Empty)?,
        };
        let inverse = match function {
            Function::Exp => values.image(Function::Ln),
            Function::Ln => values.image(Function::Exp),
            Function::Atan => Extent {
                sides: values.sides.map(|side| {
                    if side.is_empty() { side } else { Interval::new(side.low(), f64::INFINITY) }
                }),
                ..values
            },
            _ => return Ok(()),
        };
        self.bound(argument, arguments, inverse)
    }
}
