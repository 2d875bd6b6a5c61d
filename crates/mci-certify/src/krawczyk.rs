//! Krawczyk's test in each root's own scale.
//!
//! Write `x = centre · (1 + h)` and divide each equation by its largest term, giving `F(h)`. Let `C`
//! be any matrix and `κ` a bound on `‖1 - C F'(h)‖` for `‖h‖ ≤ ρ`, in the maximum norm. If
//! `‖C F(0)‖ + κ ρ < ρ`, then `h - C F(h)` contracts the polydisc into itself and `C` is invertible,
//! so `F` has exactly one root there, and it is simple. If the equations and the centre are real,
//! then the root's conjugate is in the polydisc too, so the root is real.

use faer::Mat;
use faer::linalg::solvers::DenseSolveCore;
use itertools::Itertools;
use malachite::base::num::arithmetic::traits::Pow;
use malachite::rational::gaussian_rational::GaussianRational;
use mci_matroid::{Field, GaussianRationals, Matroid, SparseMatrix};

use crate::ball::{Ball, Scaled, up};
use crate::{CertifiedRoot, Complex, ShapeError, logarithm};

const NEWTON_STEPS: usize = 12;

/// Imaginary parts below this, relative to the modulus, make it worth trying a real centre.
const NEARLY_REAL: f64 = 1e-6;

/// A monomial is evaluated exactly only if that takes at most this many bits.
const EXACT_BITS: u128 = 1 << 17;

type Rows = Vec<Vec<(usize, Scaled)>>;

/// One basis of the equations, and the same exactly if their values are to be computed so.
#[derive(Clone, Copy)]
struct Equations<'a> {
    rows: &'a Rows,
    exact: Option<&'a SparseMatrix<GaussianRationals>>,
}

/// The square system `Σ_a V[i][a] x^a = 0`, with exact coefficients.
#[derive(Clone, Debug)]
pub struct System {
    pub(crate) exponents: Vec<Vec<i64>>,
    pub(crate) matrix: SparseMatrix<GaussianRationals>,
    rows: Rows,
    is_real: bool,
}

/// `F` and `F'` at a centre, and the Newton step from there.
struct Linearisation {
    /// Each equation's terms, relative to its largest.
    terms: Vec<Vec<(usize, Ball)>>,
    inverse: Mat<Complex>,
    step: Vec<Ball>,
}

fn to_rows(matrix: &SparseMatrix<GaussianRationals>) -> Rows {
    matrix
        .rows()
        .iter()
        .map(|row| {
            row.iter().map(|(element, value)| (*element, Scaled::from_exact(value))).collect()
        })
        .collect()
}

/// The largest of some numbers, or NaN if one is, so that no comparison with it succeeds.
fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values
        .fold(0.0, |largest, value| if value > largest || value.is_nan() { value } else { largest })
}

impl System {
    /// The system with these exponents and this coefficient matrix, whose rows may be dependent.
    ///
    /// # Errors
    /// If it is not square.
    pub fn new(
        exponents: &[Vec<i64>],
        matrix: &SparseMatrix<GaussianRationals>,
    ) -> Result<Self, ShapeError> {
        let matrix = matrix.select_rows(&matrix.independent_rows());
        if exponents.len() != matrix.size()
            || exponents.iter().any(|exponent| exponent.len() != matrix.rows().len())
        {
            return Err(ShapeError);
        }
        let is_real = matrix.rows().iter().flatten().all(|(_, value)| value.imaginary == 0);
        Ok(Self { exponents: exponents.to_vec(), rows: to_rows(&matrix), matrix, is_real })
    }

    pub(crate) fn variables(&self) -> usize {
        self.rows.len()
    }

    /// Refines a point, given by the logarithms of its coordinates, and proves that there is a
    /// root near the result. `None` proves nothing: the point may be poor, or the root multiple.
    pub fn certify(&self, logarithms: &[Complex]) -> Option<CertifiedRoot> {
        if logarithms.len() != self.variables()
            || logarithms.iter().any(|z| !z.is_finite() || z.re.abs() > 1e12)
        {
            return None;
        }
        let centre = logarithms.iter().map(|z| Scaled::exponential(*z)).collect_vec();
        let plain = self.certify_with(Equations { rows: &self.rows, exact: None }, centre.clone());
        if plain.as_ref().is_some_and(|root| root.radius < 1e-9) {
            return plain;
        }
        // Large terms that several equations share cancel only in exact arithmetic, and the plain
        // rows hide what is left. Where the root itself is ill-conditioned, so do rounded values.
        let reduced = self.reduced_at(logarithms);
        let rows = &to_rows(&reduced);
        let is_affordable = |exponent: &Vec<i64>| {
            let bits = exponent.iter().zip(&centre).map(|(power, x)| {
                u128::from(power.unsigned_abs()) * (x.exponent.unsigned_abs() + 128)
            });
            bits.sum::<u128>() <= EXACT_BITS
        };
        let exact = Some(&reduced).filter(|_| self.exponents.iter().all(is_affordable));
        (self.certify_with(Equations { rows, exact: None }, centre.clone()))
            .or_else(|| self.certify_with(Equations { rows, exact: Some(exact?) }, centre))
            .or(plain)
    }

    /// The equations reduced on the basis of largest terms.
    fn reduced_at(&self, logarithms: &[Complex]) -> SparseMatrix<GaussianRationals> {
        let mut sizes = vec![f64::NEG_INFINITY; self.exponents.len()];
        for row in self.matrix.rows() {
            let magnitudes = row.iter().map(|(_, value)| logarithm(value).re).collect_vec();
            row.iter().zip(magnitudes).for_each(|((element, _), magnitude)| {
                sizes[*element] = sizes[*element].max(magnitude)
            });
        }
        for (size, exponent) in sizes.iter_mut().zip(&self.exponents) {
            *size +=
                exponent.iter().zip(logarithms).map(|(power, z)| *power as f64 * z.re).sum::<f64>();
        }
        let descending = (0..sizes.len()).sorted_by(|&a, &b| sizes[b].total_cmp(&sizes[a]));
        self.matrix.echelon_preferring(descending).matrix().clone()
    }

    fn certify_with(&self, equations: Equations, centre: Vec<Scaled>) -> Option<CertifiedRoot> {
        let (centre, linear) = self.refine(equations, centre)?;
        let is_nearly_real =
            |x: &Scaled| x.mantissa.centre.im.abs() < NEARLY_REAL * x.mantissa.centre.re.abs();
        if self.is_real && centre.iter().all(is_nearly_real) {
            let project =
                |x: &Scaled| Scaled { mantissa: Ball::exact(x.mantissa.centre.re.into()), ..*x };
            let real = centre.iter().map(project).collect_vec();
            if let Some(radius) = self.contraction_radius(&self.linearise(equations, &real)) {
                return Some(CertifiedRoot { centre: real, radius, is_real: true });
            }
        }
        Some(CertifiedRoot { radius: self.contraction_radius(&linear)?, centre, is_real: false })
    }

    /// Newton's method, until the step is lost in rounding.
    fn refine(
        &self,
        equations: Equations,
        mut centre: Vec<Scaled>,
    ) -> Option<(Vec<Scaled>, Linearisation)> {
        for _ in 0..NEWTON_STEPS {
            let linear = self.linearise(equations, &centre);
            let (length, noise) = (
                largest(linear.step.iter().map(|h| h.centre.norm())),
                largest(linear.step.iter().map(|h| h.radius)),
            );
            Some(()).filter(|()| length < 0.5 && noise < 1e-3)?;
            if length < (noise / 8.0).max(2.0 * f64::EPSILON) {
                return Some((centre, linear));
            }
            centre
                .iter_mut()
                .zip(&linear.step)
                .for_each(|(x, h)| x.mantissa.centre -= x.mantissa.centre * h.centre);
        }
        None
    }

    fn linearise(&self, equations: Equations, centre: &[Scaled]) -> Linearisation {
        let n = self.variables();
        let monomial = |exponent: &Vec<i64>| {
            let factors = centre
                .iter()
                .zip(exponent)
                .filter(|(_, power)| **power != 0)
                .map(|(x, power)| x.power(*power));
            factors.reduce(|x, y| x * y).unwrap_or(Scaled::ONE)
        };
        let monomials = self.exponents.iter().map(monomial).collect_vec();
        let relative = |row: &Vec<(usize, Scaled)>| {
            let terms = row
                .iter()
                .map(|&(element, coefficient)| (element, coefficient * monomials[element]))
                .collect_vec();
            let top = terms.iter().map(|(_, term)| term.exponent).max().unwrap_or(0);
            (
                terms
                    .into_iter()
                    .map(|(element, term)| (element, term.relative_to(top)))
                    .collect_vec(),
                top,
            )
        };
        let (terms, tops): (Vec<_>, Vec<_>) = equations.rows.iter().map(relative).unzip();
        let mut jacobian = Mat::<Complex>::zeros(n, n);
        for (i, row) in terms.iter().enumerate() {
            for (element, term) in row {
                self.exponents[*element]
                    .iter()
                    .enumerate()
                    .for_each(|(v, power)| jacobian[(i, v)] += term.centre * *power as f64);
            }
        }
        let inverse = jacobian.partial_piv_lu().inverse();
        let values: Vec<Ball> = match equations.exact {
            None => terms
                .iter()
                .map(|row| row.iter().fold(Ball::default(), |sum, (_, term)| sum + *term))
                .collect(),
            Some(matrix) => self
                .exact_values(matrix, centre)
                .iter()
                .zip(tops)
                .map(|(value, top)| value.map_or(Ball::default(), |value| value.relative_to(top)))
                .collect(),
        };
        let step = (0..n)
            .map(|v| {
                (0..n)
                    .fold(Ball::default(), |sum, i| sum + Ball::exact(inverse[(v, i)]) * values[i])
            })
            .collect();
        Linearisation { terms, inverse, step }
    }

    /// The value of each equation at the centre, rounded only at the end, unless it is zero.
    fn exact_values(
        &self,
        matrix: &SparseMatrix<GaussianRationals>,
        centre: &[Scaled],
    ) -> Vec<Option<Scaled>> {
        let point = centre.iter().map(|x| x.exact_centre()).collect_vec();
        let power = |(x, &power): (&GaussianRational, &i64)| {
            if power < 0 { GaussianRationals.inv(x) } else { x.clone() }.pow(power.unsigned_abs())
        };
        let monomial = |exponent: &Vec<i64>| {
            point
                .iter()
                .zip(exponent)
                .filter(|(_, power)| **power != 0)
                .map(power)
                .fold(GaussianRationals.one(), |x, y| x * y)
        };
        let monomials = self.exponents.iter().map(monomial).collect_vec();
        let value = |row: &Vec<(usize, GaussianRational)>| {
            row.iter().fold(GaussianRational::default(), |sum, (element, value)| {
                sum + value * &monomials[*element]
            })
        };
        matrix
            .rows()
            .iter()
            .map(value)
            .map(|value| (!GaussianRationals.is_zero(&value)).then(|| Scaled::from_exact(&value)))
            .collect()
    }

    fn contraction_radius(
        &self,
        Linearisation { terms, inverse, step }: &Linearisation,
    ) -> Option<f64> {
        let n = self.variables();
        let length = largest(step.iter().map(|h| h.bound()));
        let radius = up(4.0 * length);
        // The derivative of a term y (1 + h)^a by h_v is a_v y (1 + h)^(a - e_v). With k = |a| + 1
        // and k ρ ≤ 1/4, that power differs from 1 by at most (1 - ρ)^-k - 1 ≤ 2 k ρ.
        let mut jacobian = vec![vec![None; n]; n];
        for (row, entries) in terms.iter().zip(&mut jacobian) {
            for (element, term) in row {
                let exponent = &self.exponents[*element];
                let k = exponent
                    .iter()
                    .fold(1u64, |sum, power| sum.saturating_add(power.unsigned_abs()));
                let spread = Some(up(2.0 * k as f64 * radius))
                    .filter(|spread| *spread < 0.5 && k < 1 << 50)?;
                let varied = *term * Ball { centre: Complex::ONE, radius: spread };
                for (entry, &power) in
                    entries.iter_mut().zip(exponent).filter(|(_, power)| **power != 0)
                {
                    *entry = Some(
                        entry.unwrap_or_default() + varied * Ball::exact((power as f64).into()),
                    );
                }
            }
        }
        let residual = |v: usize, w: usize| {
            let products =
                (0..n).filter_map(|i| Some(Ball::exact(inverse[(v, i)]) * jacobian[i][w]?));
            products.fold(Ball::exact(f64::from(u8::from(v == w)).into()), |rest, product| {
                rest - product
            })
        };
        let contraction =
            largest((0..n).map(|v| (0..n).fold(0.0, |sum, w| up(sum + residual(v, w).bound()))));
        (up(length + contraction * radius) < radius).then_some(radius)
    }
}
