//! Rational functions, kept as Laurent polynomials in the variables and in their denominators.
//!
//! A sum that is multiplied or inverted becomes a *factor*: a symbol that stands for it, up to a
//! constant and a monomial. Products of factors stay unexpanded until they are added to something,
//! so equal factors cancel, and `1/((a + x)(b + y))` has two denominators and not one. Expanding
//! removes the positive powers of factors. Those with negative powers become new variables.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use malachite::base::num::arithmetic::traits::{Pow, Reciprocal};
use malachite::base::num::basic::traits::{One, Zero};
use malachite::base::num::logic::traits::SignificantBits;
use mci_homotopy::Coefficient;
use mci_numeric::Function;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::limits;
use crate::text::error::{Error, Result, exponent_too_large, number_too_large};

/// Nonzero `(symbol, power)` pairs by ascending symbol. The variables come first.
pub(crate) type Powers = Vec<(usize, i64)>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Term {
    pub(crate) powers: Powers,
    pub(crate) coefficient: Coefficient,
}

/// Nonzero terms with distinct powers, in order of appearance. Several terms are always expanded.
pub(crate) type Value = Vec<Term>;

pub(crate) fn constant(value: Coefficient) -> Value {
    if value == Coefficient::ZERO {
        Vec::new()
    } else {
        vec![Term { powers: Vec::new(), coefficient: value }]
    }
}

pub(crate) fn symbol(symbol: usize) -> Value {
    vec![Term { powers: vec![(symbol, 1)], coefficient: Coefficient::ONE }]
}

/// The value as a number, if it is one.
pub(crate) fn as_constant(value: &Value) -> Option<Coefficient> {
    match &value[..] {
        [] => Some(Coefficient::ZERO),
        [Term { powers, coefficient }] if powers.is_empty() => Some(coefficient.clone()),
        _ => None,
    }
}

fn checked_power(power: Option<i64>) -> Result<i64> {
    power
        .filter(|power| power.unsigned_abs() <= limits::EXPONENT.unsigned_abs())
        .ok_or_else(exponent_too_large)
}

fn bits(value: &Coefficient) -> u64 {
    value.real.significant_bits() + value.imaginary.significant_bits()
}

/// What a symbol after the variables stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Auxiliary {
    /// A sum, whose positive powers get expanded.
    Factor(Value),
    /// A value that stays a symbol, such as what stands under a root.
    Abbreviation(Value),
    /// The principal root of another symbol.
    Root { base: usize, index: i64 },
    /// A function of an abbreviation.
    Function { function: Function, argument: usize },
    /// 1 where an abbreviation has a sign, and 0 elsewhere.
    Step { argument: usize, is_negative: bool },
}

impl Auxiliary {
    /// The symbols that it is made of.
    pub(crate) fn symbols(&self) -> Vec<usize> {
        match self {
            Self::Factor(value) | Self::Abbreviation(value) => symbols(value).collect(),
            Self::Root { base: argument, .. }
            | Self::Function { argument, .. }
            | Self::Step { argument, .. } => vec![*argument],
        }
    }
}

pub(crate) fn symbols(value: &Value) -> impl Iterator<Item = usize> {
    value.iter().flat_map(|term| &term.powers).map(|(symbol, _)| *symbol)
}

/// So many products of terms in the variables are not expected to cancel to a constant.
const IN_VAIN: usize = 100_000;

/// The most products of terms that a factor may add to a rate before it gets an abbreviation.
const EXPANDED_TERMS: usize = 2000;

/// Whether a power of a sum, beside so many other terms, should stay a symbol. If its signs are mixed, the
/// terms of a high power are far larger than their sum, and no bound on them says anything.
fn is_better_unexpanded(sum: &Value, power: i64, others: usize) -> bool {
    let cancels = power > 2 && sum.iter().any(|term| term.coefficient.real < 0);
    let terms = (1..=power.min(64) as usize)
        .try_fold(others, |terms, k| Some(terms.checked_mul(sum.len() + k - 1)? / k));
    cancels || power > 64 || terms.is_none_or(|terms| terms > EXPANDED_TERMS)
}

pub(crate) struct Algebra {
    variables: usize,
    /// Each meaning with its terms sorted, and as first written. It involves earlier symbols only.
    auxiliaries: IndexMap<Auxiliary, Auxiliary, FxBuildHasher>,
    /// The symbols that a formula divides by. With functions allowed, those that cancel are not among them.
    pub(crate) divisors: IndexSet<usize, FxBuildHasher>,
    budget: u64,
    /// Whether only a constant would do, so that a long expansion is in vain.
    pub(crate) wants_constant: bool,
    /// Whether functions and conditions of the variables are allowed.
    pub(crate) allows_functions: bool,
    /// The values that are known to be 0 or 1, with their terms sorted.
    pub(super) truths: FxHashSet<Value>,
}

pub(super) fn sorted(value: &Value) -> Value {
    value.iter().cloned().sorted_by(|x, y| x.powers.cmp(&y.powers)).collect()
}

impl Algebra {
    pub(crate) fn new(variables: usize, input_bytes: usize) -> Self {
        Self {
            variables,
            auxiliaries: IndexMap::default(),
            divisors: IndexSet::default(),
            budget: limits::EXPANSION + limits::EXPANSION_PER_BYTE * input_bytes as u64,
            wants_constant: false,
            allows_functions: false,
            truths: FxHashSet::default(),
        }
    }

    pub(crate) fn variables(&self) -> usize {
        self.variables
    }

    pub(crate) fn symbols(&self) -> usize {
        self.variables + self.auxiliaries.len()
    }

    /// What a symbol stands for, unless it is a variable.
    pub(crate) fn auxiliary(&self, symbol: usize) -> Option<&Auxiliary> {
        Some(self.auxiliaries.get_index(symbol.checked_sub(self.variables)?)?.1)
    }

    pub(super) fn factor(&self, symbol: usize) -> Option<&Value> {
        if let Some(Auxiliary::Factor(sum)) = self.auxiliary(symbol) { Some(sum) } else { None }
    }

    fn symbol_for(&mut self, key: Auxiliary, written: Auxiliary) -> usize {
        let entry = self.auxiliaries.entry(key);
        let symbol = self.variables + entry.index();
        entry.or_insert(written);
        symbol
    }

    /// A symbol that equals a nonzero value.
    pub(crate) fn abbreviate(&mut self, value: Value) -> Result<usize> {
        let value = self.sum([value])?;
        Ok(match &value[..] {
            [Term { powers, coefficient }]
                if *coefficient == Coefficient::ONE
                    && matches!(powers[..], [(only, 1)] if !self.is_step(only)) =>
            {
                powers[0].0
            }
            _ => self.formula(value),
        })
    }

    /// An abbreviation for an expanded value, even if that is a symbol already.
    pub(crate) fn formula(&mut self, value: Value) -> usize {
        self.symbol_for(Auxiliary::Abbreviation(sorted(&value)), Auxiliary::Abbreviation(value))
    }

    /// The symbol for a root, a function or a step.
    pub(super) fn applied(&mut self, meaning: Auxiliary) -> Value {
        symbol(self.symbol_for(meaning.clone(), meaning))
    }

    pub(super) fn is_step(&self, symbol: usize) -> bool {
        matches!(self.auxiliary(symbol), Some(Auxiliary::Step { .. }))
    }

    /// These symbols and all that they are made of, in rising order.
    pub(crate) fn closure(
        &self,
        symbols: impl IntoIterator<Item = usize>,
    ) -> std::collections::BTreeSet<usize> {
        let (mut found, mut pending) = (std::collections::BTreeSet::new(), Vec::from_iter(symbols));
        while let Some(symbol) = pending.pop() {
            pending.extend(
                self.auxiliary(symbol)
                    .filter(|_| !found.contains(&symbol))
                    .into_iter()
                    .flat_map(Auxiliary::symbols),
            );
            found.insert(symbol);
        }
        found
    }

    /// The principal root of a nonzero value.
    pub(crate) fn root(&mut self, value: Value, index: i64) -> Result<Value> {
        let root = Auxiliary::Root { base: self.abbreviate(value)?, index };
        Ok(self.applied(root))
    }

    pub(crate) fn spend(&mut self, steps: u64) -> Result<()> {
        let too_large = || {
            Error::new(
                "expanding the formulas takes too many terms",
                "give a large power or product a variable and an equation of its own",
            )
        };
        self.budget = self.budget.checked_sub(steps).ok_or_else(too_large)?;
        Ok(())
    }

    /// Allows the usual steps once more, for formulas that are evaluated again and again.
    pub(crate) fn renew_budget(&mut self) {
        self.budget = self.budget.max(limits::EXPANSION);
    }

    /// Pays for arithmetic on a number, whose cost grows faster than its length.
    fn afford(&mut self, value: &Coefficient) -> Result<()> {
        let bits = bits(value);
        if bits > limits::NUMBER_BITS {
            Err(number_too_large())
        } else {
            self.spend(1 + bits / 256 + (bits / 2048).pow(2))
        }
    }

    pub(crate) fn multiply_terms<'a>(
        &mut self,
        terms: impl IntoIterator<Item = &'a Term>,
    ) -> Result<Term> {
        let (mut coefficient, mut unmerged) = (Coefficient::ONE, Vec::new());
        for term in terms {
            if term.coefficient != Coefficient::ONE {
                coefficient *= &term.coefficient;
            }
            self.afford(&coefficient)?;
            unmerged.extend_from_slice(&term.powers);
        }
        self.spend(unmerged.len() as u64 / 8)?;
        unmerged.sort_unstable();
        let mut powers = Vec::with_capacity(unmerged.len());
        for group in unmerged.chunk_by(|x, y| x.0 == y.0) {
            let power = checked_power(
                group.iter().try_fold(0i64, |sum, (_, power)| sum.checked_add(*power)),
            )?;
            powers.extend((power != 0).then_some((group[0].0, power)));
        }
        Ok(Term { powers, coefficient })
    }

    fn collect(&mut self, terms: impl IntoIterator<Item = Term>) -> Result<Value> {
        let mut sums: IndexMap<Powers, Coefficient, FxBuildHasher> = IndexMap::default();
        for Term { powers, coefficient } in terms {
            let sum = sums.entry(powers).or_default();
            *sum += coefficient;
            self.afford(sum)?;
        }
        let terms = sums.into_iter().map(|(powers, coefficient)| Term { powers, coefficient });
        Ok(terms.filter(|term| term.coefficient != Coefficient::ZERO).collect())
    }

    /// The sum, expanded.
    pub(crate) fn sum(&mut self, values: impl IntoIterator<Item = Value>) -> Result<Value> {
        let mut terms = Vec::new();
        for term in values.into_iter().flatten() {
            let is_sum =
                |&(symbol, power): &(usize, i64)| power > 0 && self.factor(symbol).is_some();
            let (sums, powers): (Powers, Powers) = term.powers.into_iter().partition(is_sum);
            let mut expanded = vec![Term { powers, coefficient: term.coefficient }];
            for (symbol, power) in sums {
                let factor = self.factor(symbol).cloned().unwrap_or_default();
                if self.allows_functions && is_better_unexpanded(&factor, power, expanded.len()) {
                    let unexpanded = Term {
                        powers: vec![(self.formula(factor), power)],
                        coefficient: Coefficient::ONE,
                    };
                    expanded = expanded
                        .iter()
                        .map(|term| self.multiply_terms([term, &unexpanded]))
                        .try_collect()?;
                    continue;
                }
                for _ in 0..power {
                    if self.wants_constant && expanded.len() * factor.len() > IN_VAIN {
                        return Err(Error::new(
                            "a condition is a very large formula in the variables",
                            "let it depend on constants only",
                        ));
                    }
                    let products = expanded
                        .iter()
                        .cartesian_product(&factor)
                        .map(|(x, y)| self.multiply_terms([x, y]));
                    let products: Vec<Term> = products.try_collect()?;
                    expanded = self.collect(products)?;
                }
            }
            terms.extend(expanded);
        }
        self.collect(terms)
    }

    pub(crate) fn product(&mut self, values: Vec<Value>) -> Result<Value> {
        if values.iter().any(Vec::is_empty) {
            return Ok(Vec::new());
        }
        let terms: Vec<Term> = values.into_iter().map(|value| self.as_term(value)).try_collect()?;
        Ok(vec![self.multiply_terms(&terms)?])
    }

    pub(crate) fn scaled(
        &mut self,
        factor: impl Into<Coefficient>,
        value: &Value,
    ) -> Result<Value> {
        let factor = Term { powers: Vec::new(), coefficient: factor.into() };
        value
            .iter()
            .filter(|_| factor.coefficient != Coefficient::ZERO)
            .map(|term| self.multiply_terms([&factor, term]))
            .collect()
    }

    pub(crate) fn power(&mut self, base: Value, exponent: i64) -> Result<Value> {
        match (base.is_empty(), exponent) {
            (_, 0) => Ok(constant(Coefficient::ONE)),
            (true, ..0) => Err(Error::undefined(
                "this divides by zero",
                "check the formula, and the values of the constants in it",
            )),
            (true, _) => Ok(base),
            (false, _) => {
                let mut base = self.as_term(base)?;
                if exponent < 0 && self.allows_functions {
                    base = self.as_divisor(base)?;
                } else if exponent < 0 {
                    self.divisors.extend(base.powers.iter().map(|(symbol, _)| *symbol));
                }
                Ok(vec![self.raise(&base, exponent)?])
            }
        }
    }

    pub(super) fn raise(&mut self, base: &Term, exponent: i64) -> Result<Term> {
        let powers = base
            .powers
            .iter()
            .map(|&(symbol, power)| Ok((symbol, checked_power(power.checked_mul(exponent))?)));
        let Coefficient { real, imaginary } = &base.coefficient;
        let is_unit = real * real + imaginary * imaginary == 1 && (*real == 0 || *imaginary == 0);
        let times = if is_unit { exponent.unsigned_abs() % 4 } else { exponent.unsigned_abs() };
        if (bits(&base.coefficient) / 2).saturating_mul(times) > limits::NUMBER_BITS {
            return Err(number_too_large());
        }
        let coefficient =
            if exponent < 0 { (&base.coefficient).reciprocal() } else { base.coefficient.clone() }
                .pow(times);
        self.afford(&coefficient)?;
        Ok(Term { powers: powers.collect::<Result<_>>()?, coefficient })
    }

    /// A nonzero value as one term, with a sum turned into a factor.
    pub(super) fn as_term(&mut self, value: Value) -> Result<Term> {
        let value = match <[Term; 1]>::try_from(value) {
            Ok([term]) => return Ok(term),
            Err(value) => value,
        };
        // The greatest common monomial. Denominators stay inside, where their powers are negative.
        let mut least: FxHashMap<usize, (i64, usize)> = FxHashMap::default();
        for &(symbol, power) in value.iter().flat_map(|term| &term.powers) {
            let (lowest, terms) = least.entry(symbol).or_insert((power, 0));
            (*lowest, *terms) = (power.min(*lowest), *terms + 1);
        }
        let is_common = |symbol: usize, lowest: i64, terms: usize| {
            terms == value.len() || (lowest < 0 && self.factor(symbol).is_none())
        };
        let highest = |symbol: usize| {
            value
                .iter()
                .flat_map(|term| &term.powers)
                .filter(|x| x.0 == symbol)
                .map(|x| x.1)
                .max()
                .unwrap_or(0)
        };
        let common =
            least.into_iter().filter(|&(symbol, (lowest, terms))| is_common(symbol, lowest, terms));
        let powers = common.map(|(symbol, (lowest, _))| {
            (symbol, if self.factor(symbol).is_none() { lowest } else { highest(symbol) })
        });
        let mut content = Term { powers: powers.sorted().collect(), coefficient: Coefficient::ONE };
        let inverse = self.raise(&content, -1)?;
        let shifted: Value =
            value.iter().map(|term| self.multiply_terms([term, &inverse])).try_collect()?;
        content.coefficient = shifted
            .iter()
            .min_by_key(|term| &term.powers)
            .map_or(Coefficient::ONE, |term| term.coefficient.clone());
        let written = self.scaled((&content.coefficient).reciprocal(), &shifted)?;
        let factor = symbol(
            self.symbol_for(Auxiliary::Factor(sorted(&written)), Auxiliary::Factor(written)),
        );
        self.multiply_terms([&content, &factor[0]])
    }
}
