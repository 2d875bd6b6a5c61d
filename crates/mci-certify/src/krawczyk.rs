//! Krawczyk's test in each root's own scale.
//!
//! Write `x = centre · (1 + h)` and divide each equation by its largest term, giving `F(h)`. Let `C`
//! be any matrix and `κ` a bound on `‖1 - C F'(h)‖` for `‖h‖ ≤ ρ`, in the maximum norm. If
//! `‖C F(0)‖ + κ ρ < ρ`, then `h - C F(h)` contracts the polydisc into itself and `C` is invertible,
//! so `F` has exactly one root there, and it is simple. If the equations and the centre are real,
//! then the root's conjugate is in the polydisc too, so the root is real.

use itertools::Itertools;
use mci_matroid::{GaussianRationals, Matroid, SparseMatrix};
use mci_numeric::tolerance::{NEARLY_REAL, SETTLED};
use mci_numeric::vector::largest;
use mci_numeric::{
    Ball, Balls, Bound, Complex, Complexes, Convergence, Disc, Equations, Lu, Matrix, ScaledBall,
    ScaledBalls, SparseSystem, Undefined, add_logarithmic_gradient, logarithm, newton,
};

use crate::polynomials::{Polynomials, ShapeError};
use crate::root::CertifiedRoot;

const NEWTON_STEPS: usize = 12;

/// A step of half the modulus is no refinement, and noise above a thousandth passes no test.
const REFINEMENT: Convergence =
    Convergence::within(SETTLED).or_lost_below(1e-3).limited(0.5, f64::INFINITY);

/// A wider certificate is improved if that is possible.
const GOOD_RADIUS: f64 = 1e-9;

/// Beyond this, a float holds too few digits of a coordinate's logarithm to start from.
const LARGEST_LOGARITHM: f64 = 1e12;

/// Checks claims about the square system `Σ_a V[i][a] x^a = 0`, with exact coefficients.
#[derive(Clone, Debug)]
pub struct Certifier {
    pub(crate) exponents: Vec<Vec<i64>>,
    pub(crate) polynomials: Polynomials,
    system: SparseSystem<ScaledBalls>,
    is_real: bool,
}

/// The equations in the mantissas of the coordinates, whose powers of two stay fixed.
struct Mantissas<'a> {
    system: &'a SparseSystem<ScaledBalls>,
    exponents: Vec<i128>,
}

/// Each equation's terms, relative to its largest.
type Terms = Vec<Vec<(usize, Ball)>>;

impl Equations<Complexes> for Mantissas<'_> {
    fn rows_at(&self, point: &[Complex]) -> Result<Matrix<Complex>, Undefined> {
        Ok(self.rows(&self.terms(point)?))
    }

    fn lowered(&self, _: &Complexes, _: usize, x: &Complex, step: &Complex) -> Complex {
        x - x * step
    }
}

impl Mantissas<'_> {
    fn terms(&self, point: &[Complex]) -> Result<Terms, Undefined> {
        let centre = point
            .iter()
            .zip(&self.exponents)
            .map(|(x, exponent)| ScaledBall::new(Ball::new(*x, 0.0), *exponent));
        let monomials = self.system.monomials_at(&centre.collect_vec()).ok_or(Undefined)?;
        let relative = |row: &Vec<(usize, ScaledBall)>| {
            let terms = row
                .iter()
                .map(|&(column, coefficient)| (column, coefficient * monomials[column]))
                .collect_vec();
            let top = terms.iter().map(|(_, term)| term.exponent()).max().unwrap_or(0);
            terms.into_iter().map(|(column, term)| (column, term.relative_to(top))).collect()
        };
        Ok(self.system.rows().iter().map(relative).collect())
    }

    /// `F'` and `F` at the centre, in floats.
    fn rows(&self, terms: &Terms) -> Matrix<Complex> {
        let n = self.exponents.len();
        let row = |terms: &Vec<(usize, Ball)>| {
            let mut row = vec![Complex::ZERO; n + 1];
            for (column, term) in terms {
                add_logarithmic_gradient(
                    &Complexes,
                    &self.system.monomials()[*column],
                    &term.centre(),
                    &mut row,
                );
                row[n] += term.centre();
            }
            row
        };
        terms.iter().map(row).collect()
    }

    /// The discs around a centre that hold exactly one root, if the test passes.
    fn contract(&self, centre: &[Complex]) -> Option<Vec<Disc>> {
        let (n, up, terms) = (centre.len(), Ball::up, self.terms(centre).ok()?);
        let mut jacobian = self.rows(&terms);
        jacobian.iter_mut().for_each(|row| row.truncate(n));
        let inverse = Lu::inverse(Complexes, jacobian).ok()?;
        let values = terms
            .iter()
            .map(|row| row.iter().fold(Ball::default(), |sum, (_, term)| sum + *term))
            .collect_vec();
        let step = |row: &Vec<Complex>| {
            row.iter()
                .zip(&values)
                .fold(Ball::default(), |sum, (c, value)| sum + Ball::new(*c, 0.0) * *value)
                .bound()
        };
        let length = largest(inverse.iter().map(step));
        let radius = up(4.0 * length);
        let contraction = distance_from_identity(&inverse, &self.varied_jacobian(&terms, radius)?);
        let disc = |(x, &exponent): (&Complex, &i128)| {
            let disc = Disc::from_float(*x, exponent);
            let radius = disc.radius_bound() + Bound::new(up(Ball::modulus(*x) * radius), exponent);
            disc.with_radius(radius)
        };
        (up(length + contraction * radius) < radius)
            .then(|| centre.iter().zip(&self.exponents).map(disc).collect())
    }

    /// `F'` on the polydisc of this radius, unless that is too large for the bound.
    ///
    /// The derivative of a term `y (1 + h)^a` by `h_v` is `a_v y (1 + h)^(a - e_v)`. With `k = |a| + 1`
    /// and `k ρ ≤ 1/4`, that power differs from 1 by at most `(1 - ρ)^-k - 1 ≤ 2 k ρ`.
    fn varied_jacobian(&self, terms: &Terms, radius: f64) -> Option<Matrix<Ball>> {
        let mut jacobian = vec![vec![Ball::default(); terms.len()]; terms.len()];
        for (row, entries) in terms.iter().zip(&mut jacobian) {
            for (column, term) in row {
                let powers = &self.system.monomials()[*column];
                let k = powers
                    .iter()
                    .fold(1u64, |sum, (_, power)| sum.saturating_add(power.unsigned_abs()));
                let spread = Some(Ball::up(2.0 * k as f64 * radius))
                    .filter(|spread| *spread < 0.5 && k < 1 << 50)?;
                add_logarithmic_gradient(
                    &Balls,
                    powers,
                    &(*term * Ball::new(Complex::ONE, spread)),
                    entries,
                );
            }
        }
        Some(jacobian)
    }
}

/// An upper bound on `‖1 - C J‖` for every `J` in the discs.
fn distance_from_identity(inverse: &Matrix<Complex>, jacobian: &Matrix<Ball>) -> f64 {
    let (n, up, modulus) = (inverse.len(), Ball::up, Ball::modulus);
    // A rounded sum of n products errs by less than (n + 1) ROUNDING times the sum of their moduli.
    let rounding = (n + 1) as f64 * Ball::ROUNDING;
    let slack = |row: &Vec<Ball>| {
        row.iter()
            .fold(0.0, |sum, entry| up(sum + entry.radius() + rounding * modulus(entry.centre())))
    };
    let slacks = jacobian.iter().map(slack).collect_vec();
    let row_sum = |(v, row): (usize, &Vec<Complex>)| {
        let mut residual = vec![Complex::ZERO; n];
        residual[v] = -Complex::ONE;
        for (c, entries) in row.iter().zip(jacobian) {
            residual.iter_mut().zip(entries).for_each(|(sum, entry)| *sum += c * entry.centre());
        }
        let errors = row.iter().zip(&slacks).map(|(c, slack)| modulus(*c) * slack);
        residual.into_iter().map(modulus).chain(errors).fold(rounding, |sum, part| up(sum + part))
    };
    largest(inverse.iter().enumerate().map(row_sum))
}

impl Certifier {
    /// The system with these exponents and this coefficient matrix, whose rows may be dependent.
    ///
    /// # Errors
    /// If it is not square.
    pub fn new(
        exponents: &[Vec<i64>],
        matrix: &SparseMatrix<GaussianRationals>,
    ) -> Result<Self, ShapeError> {
        let matrix = matrix.select_rows(&matrix.independent_rows());
        let n = matrix.rows().len();
        if exponents.len() != matrix.size() || exponents.iter().any(|exponent| exponent.len() != n)
        {
            return Err(ShapeError);
        }
        let sparse = |exponent: &Vec<i64>| {
            exponent.iter().copied().enumerate().filter(|(_, power)| *power != 0).collect()
        };
        let polynomials =
            Polynomials::new(n, exponents.iter().map(sparse).collect(), matrix.rows().to_vec())?;
        Ok(Self {
            exponents: exponents.to_vec(),
            system: polynomials.to_system(ScaledBalls, ScaledBall::from_exact),
            is_real: polynomials.is_real(),
            polynomials,
        })
    }

    /// The same for equations that are given as polynomials.
    ///
    /// # Errors
    /// If they are not square.
    pub fn from_polynomials(system: &Polynomials) -> Result<Self, ShapeError> {
        let dense = |monomial: &mci_numeric::Monomial| {
            let mut exponent = vec![0; system.variables()];
            monomial.iter().for_each(|&(variable, power)| exponent[variable] = power);
            exponent
        };
        Self::new(&system.monomials().iter().map(dense).collect_vec(), system.matrix())
    }

    pub(crate) fn variables(&self) -> usize {
        self.polynomials.variables()
    }

    /// Refines a point, given by the logarithms of its coordinates, and proves that there is a
    /// root near the result. `None` proves nothing: the point may be poor, or the root multiple.
    pub fn certify(&self, logarithms: &[Complex]) -> Option<CertifiedRoot> {
        if !self.is_usable(logarithms) {
            return None;
        }
        let is_good = |root: &CertifiedRoot| root.relative_radius() < GOOD_RADIUS;
        let plain = self.certify_with(&self.system, logarithms);
        if plain.as_ref().is_some_and(is_good) {
            return plain;
        }
        // Large terms that several equations share cancel only in exact arithmetic, and the plain
        // rows hide what is left. Where the root itself is ill-conditioned, so do rounded values.
        let rows = self.reduced_at(logarithms).rows().to_vec();
        let reduced =
            Polynomials::new(self.variables(), self.polynomials.monomials().to_vec(), rows).ok()?;
        let rough = self
            .certify_with(&reduced.to_system(ScaledBalls, ScaledBall::from_exact), logarithms)
            .or(plain);
        if rough.as_ref().is_some_and(is_good) {
            return rough;
        }
        reduced
            .certify(&logarithms.iter().map(|z| Disc::exponential(*z, 64)).collect_vec(), 128)
            .or(rough)
    }

    /// The first and cheapest attempt of [`certify`](Self::certify) alone, for a well-conditioned root.
    pub fn certify_quickly(&self, logarithms: &[Complex]) -> Option<CertifiedRoot> {
        let root =
            self.is_usable(logarithms).then(|| self.certify_with(&self.system, logarithms))?;
        root.filter(|root| root.relative_radius() < GOOD_RADIUS)
    }

    fn is_usable(&self, logarithms: &[Complex]) -> bool {
        logarithms.len() == self.variables()
            && logarithms.iter().all(|z| z.is_finite() && z.re.abs() <= LARGEST_LOGARITHM)
    }

    /// The equations reduced on the basis of largest terms.
    fn reduced_at(&self, logarithms: &[Complex]) -> SparseMatrix<GaussianRationals> {
        let (matrix, mut sizes) =
            (self.polynomials.matrix(), vec![f64::NEG_INFINITY; self.exponents.len()]);
        matrix.rows().iter().flatten().for_each(|(element, value)| {
            sizes[*element] = sizes[*element].max(logarithm(value).re)
        });
        for (size, monomial) in sizes.iter_mut().zip(self.polynomials.monomials()) {
            *size += monomial
                .iter()
                .map(|&(variable, power)| power as f64 * logarithms[variable].re)
                .sum::<f64>();
        }
        matrix
            .echelon_preferring((0..sizes.len()).sorted_by(|&a, &b| sizes[b].total_cmp(&sizes[a])))
            .matrix()
            .clone()
    }

    fn certify_with(
        &self,
        system: &SparseSystem<ScaledBalls>,
        logarithms: &[Complex],
    ) -> Option<CertifiedRoot> {
        let start = logarithms.iter().map(|z| ScaledBall::exponential(*z));
        let (start, exponents) = start.map(|x| (x.mantissa().centre(), x.exponent())).unzip();
        let equations = Mantissas { system, exponents };
        let (centre, _) =
            newton(&Complexes, &equations, start, NEWTON_STEPS, |step| REFINEMENT.judge(step))
                .converged()
                .ok()?;
        let root = |centre: &[Complex], is_real| {
            Some(CertifiedRoot { discs: equations.contract(centre)?, is_real })
        };
        let may_be_real =
            self.is_real && centre.iter().all(|x| x.im.abs() < NEARLY_REAL * x.re.abs());
        let real =
            may_be_real.then(|| root(&centre.iter().map(|x| x.re.into()).collect_vec(), true));
        real.flatten().or_else(|| root(&centre, false))
    }
}
