//! Which monomials the signs of the coefficients force to vanish.
//!
//! At a steady state the values of the monomials lie in the kernel of the coefficient matrix, and most
//! of them are not negative. By Stiemke's lemma, either such a vector has no zero, or a combination of
//! the equations has only terms of one sign, which must then all vanish.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use malachite::base::num::arithmetic::traits::Lcm;
use malachite::base::num::basic::traits::{One, Zero};
use malachite::{Integer, Natural, Rational};
use mci_certify::Polynomials;
use mci_polyhedral::{Constraint, minimize};

use crate::budget::{Budget, Exhausted, terms};

pub(crate) type Row = BTreeMap<usize, Rational>;

/// What is known of a monomial's value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sign {
    Zero,
    NotNegative,
    Any,
}

fn is_one_signed<'a>(
    terms: impl Iterator<Item = (usize, &'a Rational)> + Clone,
    signs: &[Sign],
) -> bool {
    terms.clone().count() == 1
        || (terms.clone().all(|(column, _)| signs[column] == Sign::NotNegative)
            && terms.map(|(_, value)| *value > 0).all_equal())
}

/// Some monomials that must vanish. If there are none, none must.
pub(crate) fn vanishing(
    system: &Polynomials,
    signs: &[Sign],
    budget: &mut Budget,
) -> Result<Vec<usize>, Exhausted> {
    budget.spend(40 * terms(system))?;
    let rows = system.matrix().rows().iter().map(|row| {
        row.iter()
            .filter(|(column, _)| signs[*column] != Sign::Zero)
            .map(|(column, value)| (*column, &value.real))
    });
    let plain = rows
        .clone()
        .filter(|row| is_one_signed(row.clone(), signs))
        .flatten()
        .map(|(column, _)| column)
        .collect_vec();
    if !plain.is_empty() {
        return Ok(plain);
    }
    let rows =
        rows.map(|row| row.map(|(column, value)| (column, value.clone())).collect()).collect();
    let (rows, found) = eliminate(rows, signs, budget)?;
    let found = if found.is_empty() { one_signed_combination(&rows, budget)? } else { found };
    if !found.is_empty() || !signs.contains(&Sign::Any) {
        return Ok(found);
    }
    // A monomial of either sign vanishes only if the equations alone say so.
    budget.spend(2000 * terms(system))?;
    let alive = signs.iter().positions(|sign| *sign != Sign::Zero).collect_vec();
    let echelon = system.matrix().select_columns(&alive).echelon();
    Ok(echelon
        .matrix()
        .rows()
        .iter()
        .filter(|row| row.len() == 1)
        .map(|row| alive[row[0].0])
        .collect())
}

/// Solves rows for the monomials whose sign then takes care of itself: one of either sign, or the only
/// one on its side. That disposes of most of a network. It stops at a row that has one sign.
fn eliminate(
    mut rows: Vec<Row>,
    signs: &[Sign],
    budget: &mut Budget,
) -> Result<(Vec<Row>, Vec<usize>), Exhausted> {
    let mut holders = vec![BTreeSet::new(); signs.len()];
    rows.iter()
        .enumerate()
        .for_each(|(i, row)| row.keys().for_each(|column| _ = holders[*column].insert(i)));
    let mut queue: BTreeSet<(usize, usize)> = rows.iter().map(Row::len).zip(0..).collect();
    while let Some((_, i)) = queue.pop_first() {
        let row = &rows[i];
        if !row.is_empty()
            && is_one_signed(row.iter().map(|(column, value)| (*column, value)), signs)
        {
            return Ok((Vec::new(), row.keys().copied().collect()));
        }
        let alone = |is_positive: bool| {
            row.iter()
                .filter(|(_, value)| (**value > 0) == is_positive)
                .exactly_one()
                .ok()
                .map(|(column, _)| *column)
        };
        let free = row
            .keys()
            .copied()
            .filter(|column| signs[*column] == Sign::Any)
            .min_by_key(|column| holders[*column].len());
        let Some(pivot) = free.or_else(|| {
            alone(true).into_iter().chain(alone(false)).min_by_key(|column| holders[*column].len())
        }) else {
            continue;
        };
        let row = std::mem::take(&mut rows[i]);
        row.keys().for_each(|column| _ = holders[*column].remove(&i));
        budget.spend(1000 * row.len() * (1 + holders[pivot].len()))?;
        for j in holders[pivot].clone() {
            queue.remove(&(rows[j].len(), j));
            let factor = &rows[j][&pivot] / &row[&pivot];
            for (column, value) in &row {
                let entry = rows[j].remove(column).unwrap_or_default() - &factor * value;
                if entry == 0 {
                    holders[*column].remove(&j);
                } else {
                    holders[*column].insert(j);
                    rows[j].insert(*column, entry);
                }
            }
            queue.insert((rows[j].len(), j));
        }
    }
    rows.retain(|row| !row.is_empty());
    Ok((rows, Vec::new()))
}

/// A positive multiple of some rationals that is whole.
pub(crate) fn cleared_of_denominators(values: &[Rational]) -> Vec<Integer> {
    let common = Rational::from(
        values.iter().fold(Natural::ONE, |common, value| common.lcm(value.denominator_ref())),
    );
    values.iter().map(|value| Integer::try_from(value * &common).unwrap_or_default()).collect()
}

/// The terms of a combination that has no negative one. Each multiplier is a difference of two that are not negative.
fn one_signed_combination(rows: &[Row], budget: &mut Budget) -> Result<Vec<usize>, Exhausted> {
    let columns = rows.iter().flat_map(Row::keys).copied().sorted().dedup().collect_vec();
    if rows.len() < 2 {
        return Ok(Vec::new());
    }
    budget.spend(100 * rows.len().pow(2) * (columns.len() + rows.len().pow(2)))?;
    let normal = |column: &usize| {
        let entries = cleared_of_denominators(
            &rows.iter().map(|row| row.get(column).cloned().unwrap_or_default()).collect_vec(),
        );
        entries.iter().map(|entry| -entry).chain(entries.clone()).collect_vec()
    };
    let normals = columns.iter().map(normal).collect_vec();
    let sum = (0..2 * rows.len()).map(|k| normals.iter().map(|normal| &normal[k]).sum()).collect();
    let constraints = normals
        .iter()
        .map(|normal| Constraint::new(normal.clone(), Integer::ZERO))
        .chain([Constraint::new(sum, -Integer::ONE)])
        .collect_vec();
    match minimize(&vec![Integer::ONE; 2 * rows.len()], &constraints, budget.monitor) {
        Ok(weights) => {
            let is_present = |normal: &Vec<Integer>| {
                normal
                    .iter()
                    .zip(&weights)
                    .map(|(entry, weight)| Rational::from(entry) * weight)
                    .sum::<Rational>()
                    != 0
            };
            Ok(normals.iter().positions(is_present).map(|k| columns[k]).collect())
        }
        Err(mci_polyhedral::Error::Infeasible) => Ok(Vec::new()),
        Err(_) => Err(Exhausted),
    }
}
