//! Faces whose equations are linear, in exact arithmetic.

use std::sync::Arc;

use itertools::Itertools;
use malachite::base::num::basic::traits::{One, Zero};
use malachite::{Integer, Rational};
use mci_certify::Disc;
use mci_polyhedral::{Constraint, minimize};

use super::Method;
use crate::budget::{Budget, Exhausted};
use crate::face::Face;
use crate::findings::{Continuum, Enclosure, Findings, Point, Proof};
use crate::vanishing::cleared_of_denominators;

/// Gives the one state or the family of a convex face that the signs allow.
pub(crate) struct Linear;

impl Method for Linear {
    fn settle(
        &mut self,
        face: &Face,
        known: &Findings,
        budget: &mut Budget,
    ) -> Result<Option<Findings>, Exhausted> {
        let is_rational = face.variables().all(|variable| variable.index == 1);
        match usize::try_from(face.freedom()) {
            Ok(dimension)
                if known.proof == Proof::TooLarge
                    && face.is_convex()
                    && (dimension > 0 || is_rational) =>
            {
                solve(face, dimension, budget)
            }
            _ => Ok(None),
        }
    }
}

fn solve(
    face: &Face,
    dimension: usize,
    budget: &mut Budget,
) -> Result<Option<Findings>, Exhausted> {
    let (monomials, variables) =
        (face.system.polynomials().monomials(), face.variables().collect_vec());
    let is_signed = |column: usize| {
        monomials[column].iter().any(|(variable, _)| variables[*variable].is_signed)
    };
    let order = (0..monomials.len())
        .sorted_by_key(|&column| (!is_signed(column), monomials[column].is_empty()));
    let echelon = face.system.polynomials().matrix().echelon_preferring(order);
    let rows = || echelon.matrix().rows().iter().zip(echelon.basis());
    let free =
        (0..monomials.len()).filter(|column| !echelon.basis().contains(column)).collect_vec();

    // With the constant as one more unknown, every value that must be positive can be made at least 1.
    let mut values = vec![Rational::ONE; monomials.len()];
    let is_threatened = |(row, basic): &(&Vec<(usize, mci_homotopy::Coefficient)>, &usize)| {
        !is_signed(**basic) && row.iter().any(|(column, value)| column != *basic && value.real > 0)
    };
    let constraint = |(row, basic): (&Vec<(usize, mci_homotopy::Coefficient)>, &usize)| {
        let entry = |column: &usize| {
            row.iter()
                .find(|(other, _)| other == column && other != basic)
                .map_or(Rational::ZERO, |(_, value)| value.real.clone())
        };
        let normal = cleared_of_denominators(&free.iter().map(entry).collect_vec());
        let offset =
            -normal.iter().max().cloned().unwrap_or_default() - normal.iter().sum::<Integer>();
        Constraint::new(normal, offset)
    };
    let constraints = rows().filter(is_threatened).map(constraint).collect_vec();
    budget.spend(300 * constraints.len() * free.len().pow(2))?;
    let Ok(excess) = minimize(&vec![Integer::ONE; free.len()], &constraints, budget.monitor) else {
        return Ok(None);
    };
    free.iter().zip(excess).for_each(|(column, excess)| values[*column] += excess);
    for (row, basic) in rows() {
        values[*basic] = -row
            .iter()
            .filter(|(column, _)| column != basic)
            .map(|(column, value)| &value.real * &values[*column])
            .sum::<Rational>();
    }
    let unit = monomials
        .iter()
        .position(Vec::is_empty)
        .map_or(Rational::ONE, |column| values[column].clone());
    let mut point = vec![Rational::ONE; variables.len()];
    for (monomial, value) in monomials.iter().zip(values) {
        monomial.iter().for_each(|(variable, _)| point[*variable] = &value / &unit);
    }

    let discs = move |bits: u64| {
        point.iter().map(|x| Disc::from_exact(&x.clone().into(), bits.max(64))).collect_vec()
    };
    if dimension > 0 {
        let point = face.lift_floats(&discs(64).iter().map(|x| x.to_float().re).collect_vec());
        return Ok(Some(Findings {
            continua: vec![Continuum { dimension, point }],
            ..Findings::only(Proof::Convex)
        }));
    }
    let (rough, enclosure): (_, Enclosure) = (discs(64), Arc::new(move |bits| Some(discs(bits))));
    Ok(Point::new(face, &rough, Some(enclosure))
        .map(|point| Findings { points: vec![point], ..Findings::only(Proof::Finite) }))
}
