//! Each equation as its value at the centre of a box and its gradients on the whole box.
//!
//! Any smooth function with the same zeros will do for an equation. Where every term keeps its sign,
//! that is the logarithm of the ratio of the two sides. Its gradient by the logarithms of the variables
//! is a difference of two means of exponents, which is bounded however wide the box is.

use std::collections::BTreeMap;

use itertools::Itertools;
use mci_numeric::{Function, Interval};

use crate::extent::Extent;
use crate::logarithms;
use crate::problem::{Call, Factor, Problem, Row, Term, product};

/// The coordinate of an unknown.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Axis {
    Logarithm { is_negative: bool },
    Value,
}

impl Axis {
    pub(crate) fn extent(self, coordinates: Interval) -> Extent {
        match self {
            Self::Logarithm { is_negative } => Extent::signed(is_negative, coordinates),
            Self::Value => Extent::from_values(coordinates),
        }
    }
}

pub(crate) struct Linear {
    pub(crate) value: Interval,
    /// By the positions of the unknowns.
    pub(crate) gradient: BTreeMap<usize, Interval>,
}

impl Linear {
    fn add(&mut self, position: usize, slope: Interval) {
        self.gradient.entry(position).and_modify(|sum| *sum = *sum + slope).or_insert(slope);
    }
}

/// A box with its centre. Each has an extent for every variable.
pub(crate) struct Linearisation<'a> {
    pub(crate) problem: &'a Problem<'a>,
    pub(crate) axes: &'a [Axis],
    pub(crate) extents: Vec<Extent>,
    pub(crate) centre: Vec<Extent>,
}

impl Linearisation<'_> {
    fn unknowns(&self, monomial: usize) -> impl Iterator<Item = (usize, &Factor)> {
        self.problem.monomials[monomial]
            .iter()
            .filter_map(|factor| Some((self.problem.positions[factor.variable]?, factor)))
    }

    fn term(&self, term: &Term, extents: &[Extent]) -> Extent {
        product(&self.problem.monomials[term.monomial], extents) * term.coefficient
    }

    /// The derivatives of a monomial by the coordinates.
    fn slopes(&self, monomial: usize) -> impl Iterator<Item = (usize, Extent)> {
        self.unknowns(monomial).map(move |(position, factor)| {
            let others = self.problem.monomials[monomial]
                .iter()
                .filter(|other| other.variable != factor.variable);
            let own = match self.axes[position] {
                Axis::Logarithm { .. } => factor.at(&self.extents),
                Axis::Value if factor.power == 1 => Extent::ONE,
                Axis::Value => self.extents[factor.variable]
                    .power(Interval::fraction(factor.power - 1, 1), !factor.is_odd()),
            };
            (position, product(others, &self.extents) * own * Extent::from_values(factor.exponent))
        })
    }

    /// The derivatives of the logarithm of a monomial that is not zero on the box.
    fn logarithmic_slopes(&self, monomial: usize) -> impl Iterator<Item = (usize, Interval)> {
        self.unknowns(monomial).map(|(position, factor)| match self.axes[position] {
            Axis::Logarithm { .. } => (position, factor.exponent),
            Axis::Value => (
                position,
                factor.exponent
                    * self.extents[factor.variable].power(-Interval::ONE, true).values(),
            ),
        })
    }

    pub(crate) fn row(&self, row: &Row) -> Linear {
        self.balance(row).unwrap_or_else(|| self.sum(row))
    }

    fn balance(&self, row: &Row) -> Option<Linear> {
        let mut sides = [Vec::new(), Vec::new()];
        for term in &row.terms {
            let (is_negative, range) =
                self.term(term, &self.extents).definite().filter(|(_, range)| range.is_finite())?;
            sides[usize::from(is_negative)].push((
                term,
                range,
                self.term(term, &self.centre).moduli(),
            ));
        }
        let mut linear = Linear { value: Interval::ZERO, gradient: BTreeMap::new() };
        for (side, sign) in sides.iter().zip([Interval::ONE, -Interval::ONE]) {
            let &(top, top_range, top_size) =
                side.iter().max_by(|x, y| x.2.high().total_cmp(&y.2.high()))?;
            let others =
                side.iter().filter(|(term, ..)| term.monomial != top.monomial).collect_vec();
            let rest: Interval = others.iter().map(|(.., size)| (*size - top_size).exp()).sum();
            linear.value = linear.value + sign * (top_size + (Interval::ONE + rest).ln());
            self.logarithmic_slopes(top.monomial)
                .for_each(|(position, slope)| linear.add(position, sign * slope));

            // Each other term adds its share of the side, times the difference of the gradients.
            let ratio = |(term, range, _): &&(&Term, Interval, Interval)| {
                let quotient = self.problem.ratio([term.monomial, top.monomial]);
                quotient.map_or(*range - top_range, |factors| {
                    (product(&factors, &self.extents) * term.coefficient)
                        .over(top.coefficient)
                        .moduli()
                })
            };
            let ratios = others.iter().map(ratio).collect_vec();
            let mut later = vec![Interval::ZERO];
            ratios
                .iter()
                .rev()
                .for_each(|ratio| later.push(logarithms::plus(later[later.len() - 1], *ratio)));
            let mut earlier = Interval::from(f64::NEG_INFINITY);
            for (((term, ..), ratio), later) in
                others.iter().zip(&ratios).zip(later.iter().rev().skip(1))
            {
                let share =
                    (-logarithms::plus(Interval::ZERO, logarithms::plus(earlier, *later) - *ratio))
                        .exp();
                earlier = logarithms::plus(earlier, *ratio);
                let mut difference = Linear {
                    value: Interval::ZERO,
                    gradient: self.logarithmic_slopes(term.monomial).collect(),
                };
                self.logarithmic_slopes(top.monomial)
                    .for_each(|(position, slope)| difference.add(position, -slope));
                difference
                    .gradient
                    .into_iter()
                    .for_each(|(position, slope)| linear.add(position, sign * share * slope));
            }
        }
        Some(linear)
    }

    /// The equation itself, divided by about its largest derivative.
    fn sum(&self, row: &Row) -> Linear {
        let slopes = row
            .terms
            .iter()
            .flat_map(|term| {
                self.slopes(term.monomial)
                    .map(|(position, slope)| (position, slope * term.coefficient))
            })
            .collect_vec();
        let scale = Some(
            slopes.iter().map(|(_, slope)| slope.moduli().high()).fold(f64::NEG_INFINITY, f64::max),
        )
        .filter(|scale| scale.is_finite())
        .unwrap_or(0.0);
        let mut linear = Linear {
            value: row.terms.iter().map(|term| self.term(term, &self.centre).scaled(scale)).sum(),
            gradient: BTreeMap::new(),
        };
        slopes.into_iter().for_each(|(position, slope)| linear.add(position, slope.scaled(scale)));
        linear
    }

    /// There is none if the function may be undefined on the box.
    pub(crate) fn call(&self, &Call { function, argument, value }: &Call) -> Option<Linear> {
        let at = |monomial: usize, extents: &[Extent]| {
            product(&self.problem.monomials[monomial], extents)
        };
        let is_positive =
            |monomial: usize| matches!(at(monomial, &self.extents).definite(), Some((false, _)));
        // `ln(power) - exponent` is linear in the usual coordinates.
        let (power, exponent) = match (function, value) {
            (Function::Exp, Some(value)) if is_positive(value) => (value, Some(argument)),
            (Function::Ln, _) => (Some(argument).filter(|argument| is_positive(*argument))?, value),
            _ => {
                let slope = function.slopes(at(argument, &self.extents).values());
                let gradient = self
                    .slopes(argument)
                    .map(|(position, inner)| (position, slope * inner.values()))
                    .collect();
                return Some(self.less(
                    Linear { value: function.range(at(argument, &self.centre).values()), gradient },
                    value,
                ));
            }
        };
        Some(self.less(
            Linear {
                value: at(power, &self.centre).moduli(),
                gradient: self.logarithmic_slopes(power).collect(),
            },
            exponent,
        ))
    }

    fn less(&self, mut linear: Linear, monomial: Option<usize>) -> Linear {
        if let Some(monomial) = monomial {
            linear.value =
                linear.value - product(&self.problem.monomials[monomial], &self.centre).values();
            self.slopes(monomial)
                .for_each(|(position, slope)| linear.add(position, -slope.values()));
        }
        linear
    }
}
