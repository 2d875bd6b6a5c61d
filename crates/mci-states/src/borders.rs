//! Whether the pieces that meet at a state agree to first order, so that it has a Jacobian.
//!
//! Equality is decided in exact arithmetic, and so only at a point with rational coordinates.

use std::collections::BTreeMap;

use itertools::Itertools;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Reciprocal;
use mci_certify::{Disc, simplest_point};
use mci_numeric::{Arithmetic, Coordinate, Function};

use crate::description::Description;
use crate::piece::Piece;
use crate::splitting::Branch;

/// No more pieces than this are compared.
const MOST_BRANCHES: usize = 256;

/// A larger power of a rational number is not worked out.
const LARGEST_POWER: u64 = 1000;

/// Rational numbers. Of the functions it knows the values that are rational.
#[derive(Clone)]
struct Fractions;

impl Arithmetic for Fractions {
    type Number = Rational;

    fn whole(&self, value: i64) -> Rational {
        value.into()
    }
    fn is_zero(&self, x: &Rational) -> bool {
        *x == 0
    }
    fn add(&self, x: &Rational, y: &Rational) -> Rational {
        x + y
    }
    fn sub(&self, x: &Rational, y: &Rational) -> Rational {
        x - y
    }
    fn mul(&self, x: &Rational, y: &Rational) -> Rational {
        x * y
    }
    fn reciprocal(&self, x: &Rational) -> Option<Rational> {
        (*x != 0).then(|| x.reciprocal())
    }
    fn log2_size(&self, x: &Rational) -> f64 {
        mci_numeric::logarithm(&x.clone().into()).re / std::f64::consts::LN_2
    }
    fn power(&self, x: &Rational, numerator: i64, _: i64) -> Option<Rational> {
        (numerator.unsigned_abs() <= LARGEST_POWER).then(|| self.whole_power(x, numerator))?
    }
    fn function(&self, function: Function, x: &Rational) -> Option<[Rational; 2]> {
        let doubled_slope = match function {
            Function::Cos => 0,
            Function::RelativeExp => 1,
            _ => 2,
        };
        (*x == u8::from(function == Function::Ln)).then(|| {
            [function.at_zero().unwrap_or(0).into(), Rational::from_signeds(doubled_slope, 2)]
        })
    }
}

/// The derivatives by the variables that are no formulas, and at `None` the value.
type Jet = BTreeMap<Option<usize>, Rational>;

/// The value of each variable, and the jet of each equation that is no definition.
fn evaluate(piece: &Piece, free: &[Rational]) -> Option<(Vec<Rational>, Vec<Jet>)> {
    if piece.variables.iter().any(|variable| variable.index > 1) {
        return None;
    }
    let system = piece.system.to_system(Fractions, |value| value.real.clone());
    let mut point =
        free.iter().cloned().pad_using(piece.variables.len(), |_| 0.into()).collect_vec();
    for &(variable, row) in &piece.formulas {
        point[variable] = system.value(row, &point)?;
    }
    let mut partials = vec![Jet::new(); system.rows().len()];
    system
        .differentiate(
            &point,
            |_| Coordinate::Power(1),
            |row, variable, term| *partials[row].entry(variable).or_default() += term,
        )
        .ok()?;
    let total = |row: usize, own: Option<usize>, known: &BTreeMap<usize, Jet>| {
        let mut jet = Jet::new();
        for (variable, slope) in
            partials[row].iter().filter(|(variable, _)| own.is_none() || **variable != own)
        {
            match variable.and_then(|variable| known.get(&variable)) {
                Some(inner) => inner
                    .iter()
                    .for_each(|(free, part)| *jet.entry(*free).or_default() += slope * part),
                None => *jet.entry(*variable).or_default() += slope,
            }
        }
        jet.retain(|_, entry| *entry != 0);
        jet
    };
    let mut known = BTreeMap::new();
    for &(variable, row) in &piece.formulas {
        known.insert(variable, total(row, Some(variable), &known));
    }
    Some((
        point,
        (0..system.rows().len() - piece.formulas.len())
            .map(|row| total(row, None, &known))
            .collect(),
    ))
}

/// The jets of all pieces that come close to a point, unless one cannot be worked out.
fn jets_around(description: &Description, point: &[Rational]) -> Option<Vec<Vec<Jet>>> {
    let (mut jets, mut pending) = (Vec::new(), vec![Vec::new()]);
    for _ in 0..MOST_BRANCHES {
        let Some(decisions) = pending.pop() else { return Some(jets) };
        let branch = Branch::new(description, &decisions);
        let (values, own) = evaluate(&Piece::new(&branch.decided()).ok()?, point)?;
        if values[values.len() - decisions.len()..].iter().all(|distance| *distance >= 0) {
            match branch.next_step() {
                Some(step) => pending
                    .extend([true, false].map(|holds| [&decisions[..], &[(step, holds)]].concat())),
                None => jets.push(own),
            }
        }
    }
    None
}

/// Whether it is proven that all pieces rest at the one state in some discs, and have the same Jacobian there.
pub(crate) fn is_smooth_at(description: &Description, discs: &[Disc]) -> bool {
    let point = discs[..description.free()]
        .iter()
        .map(|disc| Some(simplest_point(disc)?.real))
        .collect::<Option<Vec<_>>>();
    let jets = point.and_then(|point| jets_around(description, &point));
    jets.is_some_and(|jets| {
        jets.iter().all_equal() && jets.iter().flatten().all(|jet| !jet.contains_key(&None))
    })
}
