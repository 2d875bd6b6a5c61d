//! The family of systems that the paths follow.
//!
//! Column `a` is multiplied by `exp(s d_a + i θ_a s / (s + σ))`, with random heights `d` and angles
//! `θ`. At `s = 0` this is the user's system. For `s > 0` the coefficients are generic, so no two
//! paths meet. As `s` grows, each root approaches `x = exp(s ω + ζ)` for the tropical root `ω` of a
//! cell and a root `exp(ζ)` of that cell's binomials. A path tracks `ζ`, from large `s` down to 0.
//!
//! The last columns may also be multiplied by `s / (s + σ)`, so that they vanish at the end.

use std::sync::{Arc, Mutex, PoisonError};

use itertools::Itertools;
use malachite::Rational;
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::rounding_modes::RoundingMode;
use mci_certify::{Binomials, Complex, Polynomials};
use mci_homotopy::{Eci, MixedCell};
use mci_polyhedral::linear::{difference, vector};
use rustc_hash::FxHashMap;

use super::reduced::{Reduced, Term, terms};
use crate::Error;

/// `σ`, the value of `s` at which the angles have turned halfway.
const HALF_TURN: f64 = 4.0;

/// A path starts where every term but the binomials' is below `exp` of minus this.
const START_GAP: f64 = 12.0;

const CACHED_BASES: usize = 10_000;

pub(crate) struct Homotopy {
    pub(super) eci: Eci,
    pub(crate) polynomials: Polynomials,
    /// The first of the elements that vanish at the end.
    pub(crate) first_vanishing: usize,
    pub(super) rows: Vec<Vec<Term>>,
    /// The nonzero `(variable, power)` pairs of each element.
    pub(crate) powers: Vec<Vec<(usize, f64)>>,
    heights: Vec<Rational>,
    pub(crate) angles: Vec<f64>,
    reduced: Mutex<FxHashMap<Vec<usize>, Arc<Reduced>>>,
}

/// Where the paths of one cell begin.
pub(crate) struct CellStart {
    pub(super) reduced: Arc<Reduced>,
    pub(crate) tropical_root: Vec<f64>,
    /// The weight `d_a + ω · a` of each element.
    pub(crate) weights: Vec<f64>,
    pub(crate) time: f64,
    pub(crate) roots: Vec<Vec<Complex>>,
}

/// How far the angles have turned at time `s`, and its derivative.
pub(crate) fn turn(time: f64) -> (f64, f64) {
    (time / (time + HALF_TURN), HALF_TURN / ((time + HALF_TURN) * (time + HALF_TURN)))
}

impl Homotopy {
    /// Both systems are the same one.
    pub(crate) fn new(
        eci: Eci,
        polynomials: Polynomials,
        first_vanishing: usize,
        heights: Vec<Rational>,
        rng: &mut fastrand::Rng,
    ) -> Self {
        let powers = eci
            .sparse_exponents()
            .map(|powers| {
                powers.iter().map(|&(variable, power)| (variable, power as f64)).collect()
            })
            .collect();
        let angles = heights.iter().map(|_| (rng.f64() - 0.5) * std::f64::consts::TAU).collect();
        Self {
            rows: terms(eci.coefficients()),
            eci,
            polynomials,
            first_vanishing,
            powers,
            heights,
            angles,
            reduced: Mutex::default(),
        }
    }

    pub(crate) fn variables(&self) -> usize {
        self.eci.variables()
    }

    /// `a · ζ` for one element.
    fn pairing(&self, element: usize, point: &[Complex]) -> Complex {
        self.powers[element].iter().map(|&(variable, power)| point[variable] * power).sum()
    }

    /// The equations reduced on the basis in which `entering` has taken over one row.
    pub(super) fn exchange(&self, from: &Reduced, row: usize, entering: usize) -> Arc<Reduced> {
        let mut basis = from.basis.clone();
        basis[row] = entering;
        basis.sort_unstable();
        let cache = || self.reduced.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = cache().get(&basis) {
            return known.clone();
        }
        let reduced =
            Arc::new(Reduced::new(self.eci.coefficients(), &self.rows, Some(from), &basis));
        if cache().len() < CACHED_BASES {
            cache().insert(basis, reduced.clone());
        }
        reduced
    }

    pub(crate) fn start(&self, cell: &MixedCell) -> Result<CellStart, Error> {
        let exponents = self.eci.exponents();
        let (basis, partners): (Vec<_>, Vec<_>) = cell
            .blocks()
            .iter()
            .flat_map(|block| block[1..].iter().map(|&basic| (basic, block[0])))
            .unzip();
        let reduced = Reduced::new(self.eci.coefficients(), &self.rows, None, &basis);
        let weight = |(height, exponent): (&Rational, &Vec<i64>)| {
            let lift: Rational = cell
                .root()
                .iter()
                .zip(exponent)
                .filter(|(_, power)| **power != 0)
                .map(|(root, &power)| root * Rational::from(power))
                .sum();
            f64::rounding_from(height + lift, RoundingMode::Nearest).0
        };
        let weights = self.heights.iter().zip(exponents).map(weight).collect_vec();
        let point = |element: usize| vector(exponents[element].iter().copied());
        let edges = basis
            .iter()
            .zip(&partners)
            .map(|(&basic, &partner)| difference(&point(basic), &point(partner)))
            .collect_vec();
        let fading = |element: usize, turn: f64| {
            if element < self.first_vanishing { 0.0 } else { turn.ln() }
        };
        let ratios_at = |turn: f64| {
            let ratio = |((row, &basic), &partner): ((&Vec<Term>, &usize), &usize)| {
                let term = row.iter().find(|term| term.element == partner)?;
                let angle =
                    std::f64::consts::PI + turn * (self.angles[partner] - self.angles[basic]);
                Some(
                    term.logarithm()
                        + Complex::new(fading(partner, turn) - fading(basic, turn), angle),
                )
            };
            let ratios: Option<Vec<_>> =
                reduced.rows.iter().zip(&basis).zip(&partners).map(ratio).collect();
            ratios.filter(|_| reduced.basis == basis).ok_or(Error::UnluckyPrime)
        };
        let binomials =
            Binomials::new(&edges).ok_or_else(|| Error::TooManyPaths(cell.volume().clone()))?;

        // All roots of the binomials have the same moduli, whatever the angles.
        let sample = binomials.principal_root(&ratios_at(1.0)?);
        let mut time = if self.first_vanishing < exponents.len() { 2.0 * HALF_TURN } else { 1.0 };
        for ((row, &basic), &partner) in reduced.rows.iter().zip(&basis).zip(&partners) {
            for term in row.iter().filter(|term| term.element != basic && term.element != partner) {
                let size = (term.twos + 1.0) * std::f64::consts::LN_2
                    + (self.pairing(term.element, &sample) - self.pairing(basic, &sample)).re;
                time = time.max((size + START_GAP) / (weights[basic] - weights[term.element]));
            }
        }
        let roots = binomials.roots(&ratios_at(turn(time).0)?);
        let tropical_root = cell
            .root()
            .iter()
            .map(|entry| f64::rounding_from(entry, RoundingMode::Nearest).0)
            .collect();
        Ok(CellStart { reduced: Arc::new(reduced), tropical_root, weights, time, roots })
    }
}
