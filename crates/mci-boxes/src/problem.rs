//! Some equations in some of the variables, in the form that the contractors read.

use std::collections::{BTreeMap, HashMap};

use itertools::Itertools;
use malachite::Rational;
use mci_certify::AnalyticSystem;
use mci_numeric::{Disc, Function, Interval, Monomial};

use crate::extent::Extent;
use crate::unknown::Unknown;

/// An equation with at most so many terms is also read divided by each of them.
const SHORT_ROW: usize = 4;

/// In an equation with at most so many terms, those with a common power are collected.
const COLLECTED_ROW: usize = 40;

/// One power of a variable.
#[derive(Clone, Copy)]
pub(crate) struct Factor {
    pub(crate) variable: usize,
    pub(crate) power: i64,
    /// The power over the variable's denominator.
    pub(crate) exponent: Interval,
}

impl Factor {
    pub(crate) fn is_odd(&self) -> bool {
        self.power % 2 != 0
    }

    #[inline]
    pub(crate) fn at(&self, extents: &[Extent]) -> Extent {
        extents[self.variable].power(self.exponent, self.is_odd())
    }
}

#[inline]
pub(crate) fn product<'a>(
    factors: impl IntoIterator<Item = &'a Factor>,
    extents: &[Extent],
) -> Extent {
    factors.into_iter().map(|factor| factor.at(extents)).reduce(|x, y| x * y).unwrap_or(Extent::ONE)
}

#[derive(Clone, Copy)]
pub(crate) struct Term {
    pub(crate) monomial: usize,
    pub(crate) coefficient: Extent,
}

/// The coefficient of each monomial, in rising order.
pub(crate) type ExactRow = Vec<(usize, Rational)>;

/// An equation that says that a sum of terms is zero.
pub(crate) struct Row {
    pub(crate) terms: Vec<Term>,
    /// The powers that stand in several terms, each with the positions of those terms.
    pub(crate) shared: Vec<(Factor, Vec<usize>)>,
}

/// `value = function(argument)`, between monomials. With no value, the function is zero.
pub(crate) struct Call {
    pub(crate) function: Function,
    pub(crate) argument: usize,
    pub(crate) value: Option<usize>,
}

pub(crate) struct Problem<'a> {
    pub(crate) variables: &'a [Unknown],
    /// The variables to solve for, in rising order. The others have their values already.
    pub(crate) unknowns: Vec<usize>,
    /// The position of each variable among those.
    pub(crate) positions: Vec<Option<usize>>,
    /// The first monomials are the variables themselves.
    pub(crate) monomials: Vec<Vec<Factor>>,
    pub(crate) exact: Vec<ExactRow>,
    pub(crate) rows: Vec<Row>,
    /// Equations divided by a monomial that is not zero. `D = K + X` then shows that `X/D` is below 1.
    pub(crate) quotients: Vec<Row>,
    pub(crate) calls: Vec<Call>,
    numbers: HashMap<Monomial, usize>,
}

/// `above / below`, unless a power overflows.
pub(crate) fn quotient(
    above: impl IntoIterator<Item = (usize, i64)>,
    below: impl IntoIterator<Item = (usize, i64)>,
) -> Option<Monomial> {
    let mut powers: BTreeMap<usize, i64> = above.into_iter().collect();
    for (variable, power) in below {
        let entry = powers.entry(variable).or_default();
        *entry = entry.checked_sub(power)?;
    }
    Some(powers.into_iter().filter(|(_, power)| *power != 0).collect())
}

/// The monomials of an equation without their common factor that is never zero.
pub(crate) fn without_common_factor(
    monomials: &[&Monomial],
    variables: &[Unknown],
) -> Vec<Monomial> {
    let least = |variable: usize| {
        let power = |monomial: &&Monomial| {
            monomial.iter().find(|own| own.0 == variable).map_or(0, |own| own.1)
        };
        monomials.iter().map(power).min_by_key(|power| power.unsigned_abs()).unwrap_or(0)
    };
    let candidates =
        monomials.iter().take(1).flat_map(|first| first.iter().map(|(variable, _)| *variable));
    let common = candidates
        .filter(|v| !variables[*v].everywhere().has_zero)
        .map(|v| (v, least(v)))
        .collect_vec();
    let divided =
        monomials.iter().map(|monomial| quotient(monomial.iter().copied(), common.iter().copied()));
    divided.collect::<Option<_>>().unwrap_or_else(|| monomials.iter().copied().cloned().collect())
}

impl<'a> Problem<'a> {
    /// The equations are numbered as in the system: the polynomials, and then the relations. A variable
    /// that `is_later` has no values yet, and can only be a common factor of an equation.
    pub(crate) fn new(
        system: &AnalyticSystem,
        variables: &'a [Unknown],
        equations: &[usize],
        unknowns: Vec<usize>,
        is_later: impl Fn(usize) -> bool,
    ) -> Self {
        let positions =
            (0..variables.len()).map(|variable| unknowns.binary_search(&variable).ok()).collect();
        let mut problem = Self {
            variables,
            unknowns,
            positions,
            monomials: Vec::new(),
            exact: Vec::new(),
            rows: Vec::new(),
            quotients: Vec::new(),
            calls: Vec::new(),
            numbers: HashMap::new(),
        };
        variables
            .iter()
            .enumerate()
            .for_each(|(k, variable)| _ = problem.number(vec![(k, variable.denominator)]));
        let (rows, monomials) =
            (system.polynomials().matrix().rows(), system.polynomials().monomials());
        for &equation in equations {
            if let Some(row) = rows.get(equation) {
                let (monomials, coefficients): (Vec<_>, Vec<_>) =
                    row.iter().map(|(column, value)| (&monomials[*column], &value.real)).unzip();
                if monomials.iter().copied().flatten().any(|(variable, _)| is_later(*variable)) {
                    problem.add_polynomial(
                        &without_common_factor(&monomials, variables).iter().collect_vec(),
                        &coefficients,
                    );
                } else {
                    problem.add_polynomial(&monomials, &coefficients);
                }
            } else {
                let relation = &system.relations()[equation - rows.len()];
                let call = Call {
                    function: relation.function(),
                    argument: problem.number(relation.argument().clone()),
                    value: relation.value().map(|value| problem.number(value.clone())),
                };
                problem.calls.push(call);
            }
        }
        problem
    }

    fn add_polynomial(&mut self, monomials: &[&Monomial], coefficients: &[&Rational]) {
        let exact = |this: &mut Self, monomials: Vec<Monomial>| -> ExactRow {
            let numbers = monomials.into_iter().map(|monomial| this.number(monomial));
            let mut sums = BTreeMap::<usize, Rational>::new();
            numbers
                .zip(coefficients)
                .for_each(|(number, value)| *sums.entry(number).or_default() += *value);
            sums.into_iter().filter(|(_, sum)| *sum != 0).collect()
        };
        let (given, bare) = (
            monomials.iter().copied().cloned().collect_vec(),
            without_common_factor(monomials, self.variables),
        );
        let is_alone = |k: usize| {
            coefficients.iter().filter(|other| (***other > 0) == (*coefficients[k] > 0)).count()
                == 1
        };
        let is_divisor = |k: &usize| {
            monomials.len() > 2
                && (monomials.len() <= SHORT_ROW || is_alone(*k))
                && bare[*k].iter().all(|(v, _)| !self.variables[*v].everywhere().has_zero)
        };
        let divided = |k: usize| {
            bare.iter()
                .map(|above| quotient(above.iter().copied(), bare[k].iter().copied()))
                .collect::<Option<Vec<_>>>()
        };
        let views = (0..bare.len())
            .filter(is_divisor)
            .filter_map(divided)
            .chain([bare.clone()])
            .unique()
            .filter(|view| *view != given)
            .collect_vec();
        for view in views {
            let view = exact(self, view);
            self.quotients.push(self.row(&view));
        }
        let given = exact(self, given);
        self.rows.push(self.row(&given));
        self.exact.push(given);
    }

    fn number(&mut self, monomial: Monomial) -> usize {
        if let Some(number) = self.numbers.get(&monomial) {
            return *number;
        }
        self.monomials.push(self.factors(&monomial));
        self.numbers.insert(monomial, self.monomials.len() - 1);
        self.monomials.len() - 1
    }

    fn factors(&self, monomial: &Monomial) -> Vec<Factor> {
        let factor = |&(variable, power): &(usize, i64)| Factor {
            variable,
            power,
            exponent: Interval::fraction(power, self.variables[variable].denominator),
        };
        monomial.iter().map(factor).collect()
    }

    /// The quotient of two monomials, unless a power overflows.
    pub(crate) fn ratio(&self, [above, below]: [usize; 2]) -> Option<Vec<Factor>> {
        let powers = |monomial: usize| {
            self.monomials[monomial].iter().map(|factor| (factor.variable, factor.power))
        };
        Some(self.factors(&quotient(powers(above), powers(below))?))
    }

    pub(crate) fn row(&self, exact: &ExactRow) -> Row {
        let term = |(monomial, value): &(usize, Rational)| Term {
            monomial: *monomial,
            coefficient: Extent::from_disc(&Disc::from_exact(&value.clone().into(), 64)),
        };
        let mut holders: BTreeMap<(usize, i64), (Factor, Vec<usize>)> = BTreeMap::new();
        for (k, (monomial, _)) in exact.iter().enumerate().filter(|_| exact.len() <= COLLECTED_ROW)
        {
            for factor in self.monomials[*monomial]
                .iter()
                .filter(|factor| self.positions[factor.variable].is_some())
            {
                holders
                    .entry((factor.variable, factor.power))
                    .or_insert((*factor, Vec::new()))
                    .1
                    .push(k);
            }
        }
        Row {
            terms: exact.iter().map(term).collect(),
            shared: holders.into_values().filter(|(_, terms)| terms.len() > 1).collect(),
        }
    }

    /// The unknowns less the equations.
    pub(crate) fn freedom(&self) -> isize {
        self.unknowns.len() as isize - (self.rows.len() + self.calls.len()) as isize
    }
}
