//! The family of systems that the paths follow.
//!
//! Column `a` is multiplied by `exp(s d_a + i θ_a s / (s + σ))`, with random heights `d` and angles
//! `θ`. At `s = 0` this is the user's system. For `s > 0` the coefficients are generic, so no two
//! paths meet. As `s` grows, each root approaches `x = exp(s ω + ζ)` for the tropical root `ω` of a
//! cell and a root `exp(ζ)` of that cell's binomials. A path tracks `ζ`, from large `s` down to 0.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use itertools::Itertools;
use malachite::Rational;
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::rounding_modes::RoundingMode;
use mci_certify::{Complex, binomial_roots, logarithm};
use mci_homotopy::matroid::{Echelon, GaussianRationals, SparseMatrix};
use mci_homotopy::{Eci, MixedCell};
use mci_polyhedral::linear::{difference, vector};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::precise::Precise;

/// `σ`, the value of `s` at which the angles have turned halfway.
const HALF_TURN: f64 = 4.0;

/// A path starts where every term but the binomials' is below `exp` of minus this.
const START_GAP: f64 = 12.0;

const CACHED_BASES: usize = 10_000;

/// One term of a reduced row, as `phase · exp(size)`.
pub(crate) struct Term {
    pub(crate) element: usize,
    pub(crate) size: f64,
    pub(crate) phase: Complex,
}

/// The equations reduced on a basis in exact arithmetic, so that what cancels is gone.
pub(crate) struct Reduced {
    exact: Echelon<GaussianRationals>,
    pub(crate) rows: Vec<Vec<Term>>,
    /// Whether each element occurs in several rows.
    pub(crate) is_shared: Vec<bool>,
    precise: OnceLock<Vec<Vec<Precise>>>,
}

impl Reduced {
    fn new(matrix: &SparseMatrix<GaussianRationals>, basis: &[usize], elements: usize) -> Self {
        let exact = matrix.echelon_preferring(basis.iter().copied());
        let term = |(element, value): &(usize, _)| {
            let logarithm = logarithm(value);
            Term { element: *element, size: logarithm.re, phase: Complex::cis(logarithm.im) }
        };
        let rows = exact
            .matrix()
            .rows()
            .iter()
            .map(|row| row.iter().map(term).collect_vec())
            .collect_vec();
        let mut holders = vec![0; elements];
        rows.iter().flatten().for_each(|term| holders[term.element] += 1);
        let is_shared = holders.into_iter().map(|count| count > 1).collect();
        Self { exact, rows, is_shared, precise: OnceLock::new() }
    }

    /// The coefficient of each term, which few paths need to this precision.
    pub(crate) fn precise_rows(&self) -> &[Vec<Precise>] {
        let row = |row: &Vec<_>| row.iter().map(|(_, value)| Precise::from_exact(value)).collect();
        self.precise.get_or_init(|| self.exact.matrix().rows().iter().map(row).collect())
    }

    pub(crate) fn basis(&self) -> &[usize] {
        self.exact.basis()
    }
}

pub(crate) struct Homotopy<'a> {
    eci: &'a Eci,
    /// The nonzero `(variable, power)` pairs of each element.
    pub(crate) powers: Vec<Vec<(usize, f64)>>,
    heights: Vec<Rational>,
    pub(crate) angles: Vec<f64>,
    reduced: Mutex<FxHashMap<Vec<usize>, Arc<Reduced>>>,
}

/// Where the paths of one cell begin.
pub(crate) struct Start {
    pub(crate) reduced: Arc<Reduced>,
    /// The weight `d_a + ω · a` of each element.
    pub(crate) weights: Vec<f64>,
    pub(crate) time: f64,
    pub(crate) roots: Vec<Vec<Complex>>,
}

/// How far the angles have turned at time `s`, and its derivative.
pub(crate) fn turn(time: f64) -> (f64, f64) {
    (time / (time + HALF_TURN), HALF_TURN / ((time + HALF_TURN) * (time + HALF_TURN)))
}

impl<'a> Homotopy<'a> {
    pub(crate) fn new(eci: &'a Eci, heights: Vec<Rational>, rng: &mut fastrand::Rng) -> Self {
        let sparse = |exponent: &Vec<i64>| {
            exponent
                .iter()
                .map(|&power| power as f64)
                .enumerate()
                .filter(|(_, power)| *power != 0.0)
                .collect()
        };
        let angles = heights.iter().map(|_| (rng.f64() - 0.5) * std::f64::consts::TAU).collect();
        Self {
            eci,
            powers: eci.exponents().iter().map(sparse).collect(),
            heights,
            angles,
            reduced: Mutex::default(),
        }
    }

    pub(crate) fn variables(&self) -> usize {
        self.eci.variables()
    }

    /// `a · ζ` for one element.
    #[inline]
    pub(crate) fn pairing(&self, element: usize, point: &[Complex]) -> Complex {
        self.powers[element].iter().map(|&(variable, power)| point[variable] * power).sum()
    }

    /// The equations reduced on the basis in which `entering` has taken over one row.
    pub(crate) fn exchange(&self, from: &Reduced, row: usize, entering: usize) -> Arc<Reduced> {
        let mut basis = from.basis().to_vec();
        basis[row] = entering;
        basis.sort_unstable();
        let cache = || self.reduced.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = cache().get(&basis) {
            return known.clone();
        }
        let reduced = Arc::new(Reduced::new(from.exact.matrix(), &basis, self.powers.len()));
        if cache().len() < CACHED_BASES {
            cache().insert(basis, reduced.clone());
        }
        reduced
    }

    pub(crate) fn start(&self, cell: &MixedCell) -> Result<Start, Error> {
        let exponents = self.eci.exponents();
        let (basis, partners): (Vec<_>, Vec<_>) = cell
            .blocks()
            .iter()
            .flat_map(|block| block[1..].iter().map(|&basic| (basic, block[0])))
            .unzip();
        let reduced = Reduced::new(self.eci.coefficients(), &basis, exponents.len());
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
        let roots_at = |turn: f64| {
            let ratio = |((row, &basic), &partner): ((&Vec<Term>, &usize), &usize)| {
                let term = row.iter().find(|term| term.element == partner)?;
                Some(Complex::new(
                    term.size,
                    (-term.phase).arg() + turn * (self.angles[partner] - self.angles[basic]),
                ))
            };
            let ratios: Option<Vec<_>> =
                reduced.rows.iter().zip(&basis).zip(&partners).map(ratio).collect();
            binomial_roots(&edges, &ratios.filter(|_| reduced.basis() == basis)?)
        };

        // All roots of the binomials have the same moduli, whatever the angles.
        let sample = roots_at(0.0).and_then(|mut roots| roots.pop()).ok_or(Error::UnluckyPrime)?;
        let mut time: f64 = 1.0;
        for ((row, &basic), &partner) in reduced.rows.iter().zip(&basis).zip(&partners) {
            for term in row.iter().filter(|term| term.element != basic && term.element != partner) {
                let size = term.size
                    + (self.pairing(term.element, &sample) - self.pairing(basic, &sample)).re;
                time = time.max((size + START_GAP) / (weights[basic] - weights[term.element]));
            }
        }
        let roots = roots_at(turn(time).0).ok_or(Error::UnluckyPrime)?;
        Ok(Start { reduced: Arc::new(reduced), weights, time, roots })
    }
}
