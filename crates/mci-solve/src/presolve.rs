//! Eliminates variables by binomials. On the torus that changes no solution and no multiplicity.

use std::collections::BTreeMap;

use itertools::Itertools;
use malachite::base::num::arithmetic::traits::{Pow, Reciprocal};
use malachite::base::num::basic::traits::One;
use malachite::base::num::logic::traits::SignificantBits;
use mci_certify::{Disc, Monomial, Polynomials};
use mci_homotopy::{Coefficient, Monitor};

/// A substitution that needs a longer number or a larger power is not made.
const MOST_BITS: u64 = 1 << 20;
const LARGEST_POWER: u64 = 1 << 40;

/// A substitution would pass one of those limits.
struct TooLarge;

/// A coefficient times a monomial.
type Term = (Monomial, Coefficient);

/// Each of the original variables as a term in those that remain.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Substitution(Vec<Term>);

impl Substitution {
    pub(crate) fn identity(variables: usize) -> Self {
        Self((0..variables).map(|variable| (vec![(variable, 1)], Coefficient::ONE)).collect())
    }

    pub(crate) fn is_identity(&self) -> bool {
        *self == Self::identity(self.0.len())
    }

    /// The system in variables that have these powers of two as their units, with the way back from those.
    pub(crate) fn rescaled(
        &self,
        system: &Polynomials,
        units: &[i64],
    ) -> Option<(Polynomials, Self)> {
        let step = Self(
            units
                .iter()
                .enumerate()
                .map(|(variable, unit)| (vec![(variable, 1)], Coefficient::ONE << *unit))
                .collect(),
        );
        let apply = |terms: &Vec<Term>| {
            terms
                .iter()
                .map(|(monomial, factor)| step.apply(monomial, factor))
                .collect::<Option<Vec<_>>>()
        };
        let equations = system.terms().iter().map(apply).collect::<Option<_>>()?;
        Some((Polynomials::from_terms(units.len(), equations).ok()?, Self(apply(&self.0)?)))
    }

    pub(crate) fn rounded(&self, bits: u64) -> Vec<(Disc, Monomial)> {
        self.0
            .iter()
            .map(|(monomial, factor)| (Disc::from_exact(factor, bits), monomial.clone()))
            .collect()
    }

    fn apply(&self, monomial: &[(usize, i64)], coefficient: &Coefficient) -> Option<Term> {
        let (mut powers, mut product) = (BTreeMap::new(), coefficient.clone());
        for &(variable, power) in monomial {
            let (image, factor) = &self.0[variable];
            if *factor != Coefficient::ONE {
                let bits = factor.real.significant_bits() + factor.imaginary.significant_bits();
                if bits.saturating_mul(power.unsigned_abs()) > MOST_BITS {
                    return None;
                }
                product *= if power < 0 { factor.reciprocal() } else { factor.clone() }
                    .pow(power.unsigned_abs());
            }
            for &(inner, inner_power) in image {
                let sum: &mut i64 = powers.entry(inner).or_default();
                *sum = sum
                    .checked_add(inner_power.checked_mul(power)?)
                    .filter(|sum| sum.unsigned_abs() <= LARGEST_POWER)?;
            }
        }
        Some((powers.into_iter().filter(|(_, power)| *power != 0).collect(), product))
    }

    /// Rewrites some variables' terms, and all that those use, in variables that are not eliminated.
    fn resolve(
        &mut self,
        is_eliminated: &[bool],
        variables: impl Iterator<Item = usize>,
    ) -> Result<(), TooLarge> {
        let mut pending = variables.filter(|variable| is_eliminated[*variable]).collect_vec();
        let is_stale = |this: &Self, variable: usize| {
            is_eliminated[variable]
                && this.0[variable].0.iter().any(|(inner, _)| is_eliminated[*inner])
        };
        while let Some(&variable) = pending.last() {
            let (monomial, factor) = &self.0[variable];
            match monomial.iter().find(|(inner, _)| is_stale(self, *inner)) {
                Some((inner, _)) => pending.push(*inner),
                None => {
                    if is_stale(self, variable) {
                        self.0[variable] = self.apply(monomial, factor).ok_or(TooLarge)?;
                    }
                    pending.pop();
                }
            }
        }
        Ok(())
    }
}

/// A smaller system with the same solutions in the torus, and the way back.
pub(crate) fn presolve(system: &Polynomials, monitor: &dyn Monitor) -> (Polynomials, Substitution) {
    let (mut smaller, mut combined) = (system.clone(), Substitution::identity(system.variables()));
    while let Some((next, step)) = eliminate(&smaller).filter(|_| !monitor.is_cancelled()) {
        let Some(terms) =
            combined.0.iter().map(|(monomial, factor)| step.apply(monomial, factor)).collect()
        else {
            break;
        };
        (smaller, combined) = (next, Substitution(terms));
    }
    // One variable less in many saves little, and makes the monomials longer.
    let is_worthwhile = 5 * smaller.variables() <= 4 * system.variables();
    if is_worthwhile {
        (smaller, combined)
    } else {
        (system.clone(), Substitution::identity(system.variables()))
    }
}

/// One round, if some combination of the equations is a binomial that can be solved for a variable.
fn eliminate(system: &Polynomials) -> Option<(Polynomials, Substitution)> {
    let (n, monomials) = (system.variables(), system.monomials());
    let (mut step, mut is_eliminated) = (Substitution::identity(n), vec![false; n]);
    let mut uses = vec![0usize; n];
    monomials.iter().flatten().for_each(|(variable, _)| uses[*variable] += 1);
    let echelon = system.matrix().echelon();
    for row in system.matrix().rows().iter().chain(echelon.matrix().rows()) {
        let [(first, a), (second, b)] = &row[..] else { continue };
        // The binomial says that this term is 1.
        let quotient = monomials[*first]
            .iter()
            .copied()
            .chain(monomials[*second].iter().map(|&(variable, power)| (variable, -power)))
            .collect_vec();
        step.resolve(&is_eliminated, quotient.iter().map(|(variable, _)| *variable)).ok()?;
        let Some((mut powers, factor)) = step.apply(&quotient, &-(a / b)) else { continue };
        let units = powers.iter().enumerate().filter(|(_, (_, power))| power.abs() == 1);
        let Some((at, _)) =
            units.min_by_key(|(_, (variable, _))| (uses[*variable], std::cmp::Reverse(*variable)))
        else {
            continue;
        };
        let (variable, sign) = powers.remove(at);
        powers.iter_mut().for_each(|(_, power)| *power *= -sign);
        (step.0[variable], is_eliminated[variable]) =
            ((powers, if sign > 0 { factor.reciprocal() } else { factor }), true);
    }
    is_eliminated.iter().find(|is_eliminated| **is_eliminated)?;
    step.resolve(&is_eliminated, 0..n).ok()?;
    let remaining = is_eliminated.iter().positions(|is_eliminated| !is_eliminated).collect_vec();
    step.0
        .iter_mut()
        .flat_map(|(monomial, _)| monomial)
        .for_each(|(variable, _)| *variable = remaining.partition_point(|other| other < variable));
    let images: Vec<Term> = monomials
        .iter()
        .map(|monomial| step.apply(monomial, &Coefficient::ONE))
        .collect::<Option<_>>()?;
    let equation = |row: &Vec<(usize, Coefficient)>| {
        row.iter().map(|(column, c)| (images[*column].0.clone(), c * &images[*column].1)).collect()
    };
    let smaller = Polynomials::from_terms(
        remaining.len(),
        system.matrix().rows().iter().map(equation).collect(),
    )
    .ok()?;
    Some((smaller.independent(), step))
}
