//! Numbers and polynomials in one variable, modulo a 28-bit prime.

use itertools::Itertools;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::ModInverse;
use malachite::base::num::factorization::traits::IsPrime;
use mci_homotopy::matroid::{Matroid, PrimeField, SparseMatrix};

pub(crate) const PRIME_BITS: u32 = 28;

/// The coefficients by rising power, with no zero at the end.
pub(crate) type Univariate = Vec<u64>;

#[derive(Clone, Copy)]
pub(crate) struct Prime {
    pub(crate) value: u64,
    /// `2^64 / value`, for Barrett's reduction.
    reciprocal: u64,
}

/// The primes of that size in falling order, from a random one.
pub(crate) fn primes(rng: &mut fastrand::Rng) -> impl Iterator<Item = Prime> + use<> {
    let top = (1u64 << PRIME_BITS) - rng.u64(..1 << (PRIME_BITS - 4));
    (1 << (PRIME_BITS - 1)..top)
        .rev()
        .filter(IsPrime::is_prime)
        .map(|value| Prime { value, reciprocal: u64::MAX / value })
}

pub(crate) fn trimmed(mut f: Univariate) -> Univariate {
    f.truncate(f.iter().rposition(|coefficient| *coefficient != 0).map_or(0, |last| last + 1));
    f
}

impl Prime {
    #[inline(always)]
    pub(crate) fn reduce(self, x: u64) -> u64 {
        let rest = x - ((u128::from(x) * u128::from(self.reciprocal)) >> 64) as u64 * self.value;
        rest.min(rest.wrapping_sub(self.value))
    }

    #[inline(always)]
    pub(crate) fn mul(self, x: u64, y: u64) -> u64 {
        self.reduce(x * y)
    }

    #[inline(always)]
    pub(crate) fn neg(self, x: u64) -> u64 {
        if x == 0 { 0 } else { self.value - x }
    }

    pub(crate) fn inverse(self, x: u64) -> Option<u64> {
        (x != 0).then(|| x.mod_inverse(self.value)).flatten()
    }

    /// There is none for a negative power of zero.
    pub(crate) fn power(self, x: u64, exponent: i64) -> Option<u64> {
        let (mut base, mut rest, mut product) =
            (if exponent < 0 { self.inverse(x)? } else { x }, exponent.unsigned_abs(), 1);
        while rest > 0 {
            product = if rest & 1 == 1 { self.mul(product, base) } else { product };
            (base, rest) = (self.mul(base, base), rest >> 1);
        }
        Some(product)
    }

    pub(crate) fn random(self, rng: &mut fastrand::Rng) -> u64 {
        rng.u64(1..self.value)
    }

    pub(crate) fn rational(self, x: &Rational) -> Option<u64> {
        let part = |x: &malachite::Natural| {
            u64::try_from(&(x % malachite::Natural::from(self.value))).ok()
        };
        let magnitude =
            self.mul(part(x.numerator_ref())?, self.inverse(part(x.denominator_ref())?)?);
        Some(if *x < 0 { self.neg(magnitude) } else { magnitude })
    }

    /// The first columns that span all of them.
    pub(crate) fn pivot_columns(self, rows: Vec<Vec<u64>>) -> Vec<usize> {
        let matrix =
            PrimeField::new(self.value).and_then(|field| SparseMatrix::from_dense(field, rows));
        matrix
            .map(|matrix| matrix.echelon_preferring(0..matrix.size()).basis().to_vec())
            .unwrap_or_default()
    }

    /// `f + factor · g`.
    pub(crate) fn add_multiple(self, mut f: Univariate, factor: u64, g: &[u64]) -> Univariate {
        f.resize(f.len().max(g.len()), 0);
        f.iter_mut().zip(g).for_each(|(x, y)| *x = self.reduce(*x + factor * y));
        trimmed(f)
    }

    pub(crate) fn product(self, f: &[u64], g: &[u64]) -> Univariate {
        let mut product = vec![0; (f.len() + g.len()).saturating_sub(1)];
        for (i, x) in f.iter().enumerate() {
            product[i..].iter_mut().zip(g).for_each(|(sum, y)| *sum = self.reduce(*sum + x * y));
        }
        trimmed(product)
    }

    pub(crate) fn monic(self, f: &[u64]) -> Univariate {
        self.add_multiple(
            Vec::new(),
            f.last().and_then(|leading| self.inverse(*leading)).unwrap_or(0),
            f,
        )
    }

    /// The quotient and the remainder, by a monic polynomial.
    pub(crate) fn divide(self, mut f: Univariate, by: &[u64]) -> (Univariate, Univariate) {
        let degree = by.len() - 1;
        for top in (degree..f.len()).rev() {
            let factor = self.neg(f[top]);
            f[top - degree..top]
                .iter_mut()
                .zip(by)
                .for_each(|(x, y)| *x = self.reduce(*x + factor * y));
        }
        (f.split_off(degree.min(f.len())), trimmed(f))
    }

    /// The monic greatest common divisor.
    pub(crate) fn gcd(self, mut f: Univariate, mut g: Univariate) -> Univariate {
        while !g.is_empty() {
            let divisor = self.monic(&g);
            (g, f) = (self.divide(f, &divisor).1, divisor);
        }
        self.monic(&f)
    }

    /// A monic polynomial with the same roots, each simple.
    pub(crate) fn squarefree(self, f: &[u64]) -> Univariate {
        self.divide(self.monic(f), &self.gcd(f.to_vec(), self.derivative(f))).0
    }

    pub(crate) fn derivative(self, f: &[u64]) -> Univariate {
        f.iter().zip(0..).skip(1).map(|(x, power)| self.mul(*x, power)).collect()
    }

    /// The inverse modulo a monic polynomial, if there is one.
    pub(crate) fn inverse_modulo(self, f: &[u64], modulus: &[u64]) -> Option<Univariate> {
        let (mut last, mut next) =
            ((modulus.to_vec(), Vec::new()), (self.divide(f.to_vec(), modulus).1, vec![1]));
        while let Some(scale) = next.0.last().and_then(|leading| self.inverse(*leading)) {
            let [divisor, factor] =
                [&next.0, &next.1].map(|part| self.add_multiple(Vec::new(), scale, part));
            let (quotient, rest) = self.divide(last.0, &divisor);
            next =
                (rest, self.add_multiple(last.1, self.neg(1), &self.product(&quotient, &factor)));
            last = (divisor, factor);
        }
        (last.0.len() == 1).then_some(last.1)
    }

    /// The resultant of two polynomials that are not zero.
    pub(crate) fn resultant(self, mut f: Univariate, mut g: Univariate) -> u64 {
        let mut product = 1;
        while let Some(&leading) = g.last() {
            let (above, below, inverse) =
                (f.len() - 1, g.len() - 1, self.inverse(leading).unwrap_or(0));
            for top in (below..=above).rev() {
                let factor = self.neg(self.mul(f[top], inverse));
                f[top - below..top]
                    .iter_mut()
                    .zip(&g)
                    .for_each(|(x, y)| *x = self.reduce(*x + factor * y));
            }
            f.truncate(below);
            f = trimmed(f);
            let scale = self.power(leading, (above + 1 - f.len().max(1)) as i64).unwrap_or(0);
            product =
                self.mul(product, if above * below % 2 == 1 { self.neg(scale) } else { scale });
            if below == 0 {
                return product;
            }
            std::mem::swap(&mut f, &mut g);
        }
        0
    }

    /// All coefficients of the polynomial with these values at consecutive numbers.
    pub(crate) fn interpolate(self, first: u64, mut values: Vec<u64>) -> Vec<u64> {
        let count = values.len();
        for order in 1..count {
            let scale = self.inverse(order as u64).unwrap_or(0);
            (order..count)
                .rev()
                .for_each(|k| values[k] = self.mul(values[k] + self.neg(values[k - 1]), scale));
        }
        for node in (0..count).rev() {
            let shift = self.neg(first + node as u64);
            (node..count - 1)
                .for_each(|k| values[k] = self.reduce(values[k] + shift * values[k + 1]));
        }
        values
    }

    /// The characteristic polynomial of a square matrix, from its Hessenberg form.
    pub(crate) fn characteristic(self, mut matrix: Vec<Vec<u64>>) -> Univariate {
        let n = matrix.len();
        for k in 1..n {
            let Some(pivot) = (k..n).find(|row| matrix[*row][k - 1] != 0) else { continue };
            matrix.swap(k, pivot);
            matrix.iter_mut().for_each(|row| row.swap(k, pivot));
            let inverse = self.inverse(matrix[k][k - 1]).unwrap_or(0);
            for below in k + 1..n {
                let (factor, above) = (self.mul(matrix[below][k - 1], inverse), matrix[k].clone());
                matrix[below]
                    .iter_mut()
                    .zip(above)
                    .for_each(|(x, y)| *x = self.reduce(*x + self.neg(factor) * y));
                matrix
                    .iter_mut()
                    .for_each(|row| row[k] = self.reduce(row[k] + factor * row[below]));
            }
        }
        let mut minors = vec![vec![1]];
        for k in 0..n {
            let (mut next, mut chain) = (self.product(&minors[k], &[self.neg(matrix[k][k]), 1]), 1);
            for j in (0..k).rev() {
                chain = self.mul(chain, matrix[j + 1][j]);
                next = self.add_multiple(next, self.neg(self.mul(chain, matrix[j][k])), &minors[j]);
            }
            minors.push(next);
        }
        minors.swap_remove(n)
    }

    /// `(t + shift)^exponent` modulo a monic polynomial.
    fn power_modulo(self, shift: u64, exponent: u64, modulus: &[u64]) -> Univariate {
        (0..PRIME_BITS).rev().fold(vec![1], |power, bit| {
            let square = self.product(&power, &power);
            self.divide(
                if exponent >> bit & 1 == 1 { self.product(&square, &[shift, 1]) } else { square },
                modulus,
            )
            .1
        })
    }

    /// The distinct roots of a polynomial that is not zero, by the method of Cantor and Zassenhaus.
    pub(crate) fn roots(self, f: &[u64], rng: &mut fastrand::Rng) -> Vec<u64> {
        let (f, minus_one) = (self.monic(f), self.value - 1);
        let mut parts = vec![if f.len() <= 2 {
            f
        } else {
            self.gcd(self.add_multiple(self.power_modulo(0, self.value, &f), minus_one, &[0, 1]), f)
        }];
        while let Some(at) = parts.iter().position(|part| part.len() > 2) {
            let part = parts.swap_remove(at);
            let factor = self.gcd(
                self.add_multiple(
                    self.power_modulo(self.random(rng), self.value / 2, &part),
                    minus_one,
                    &[1],
                ),
                part.clone(),
            );
            parts.extend([self.divide(part, &factor).0, factor]);
        }
        parts.iter().filter(|part| part.len() == 2).map(|part| self.neg(part[0])).collect_vec()
    }

    pub(crate) fn evaluate(self, f: &[u64], at: u64) -> u64 {
        f.iter().rev().fold(0, |sum, coefficient| self.reduce(sum * at + coefficient))
    }
}

/// One of many independent streams from a seed.
pub(crate) fn rng(seed: u64, number: u64) -> fastrand::Rng {
    fastrand::Rng::with_seed(
        fastrand::Rng::with_seed(seed).u64(..) ^ fastrand::Rng::with_seed(!number).u64(..),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_resultant_is_the_product_of_the_values_at_the_roots() {
        let mut rng = fastrand::Rng::with_seed(2);
        for prime in primes(&mut rng).take(30) {
            let [roots, g] = [(); 2]
                .map(|()| (0..rng.usize(1..7)).map(|_| prime.random(&mut rng)).collect_vec());
            let f = roots.iter().fold(vec![1], |f, root| prime.product(&f, &[prime.neg(*root), 1]));
            let values = roots.iter().map(|root| prime.evaluate(&g, *root));
            assert_eq!(
                prime.resultant(f.clone(), g.clone()),
                values.fold(1, |x, y| prime.mul(x, y))
            );
            assert_eq!(
                prime
                    .interpolate(5, (5..).take(g.len()).map(|at| prime.evaluate(&g, at)).collect()),
                g
            );
            assert_eq!(
                prime.divide(prime.product(&g, &prime.inverse_modulo(&g, &f).unwrap()), &f).1,
                [1]
            );
            let lower =
                |i: usize| (0..roots.len()).map(|j| if j > i { 0 } else { roots[j] }).collect();
            assert_eq!(prime.characteristic((0..roots.len()).map(lower).collect()), f);
        }
    }

    #[test]
    fn a_product_of_linear_factors_gives_its_roots_back() {
        let mut rng = fastrand::Rng::with_seed(1);
        for prime in primes(&mut rng).take(30) {
            let roots = (0..rng.usize(..7)).map(|_| prime.random(&mut rng)).sorted().collect_vec();
            let f = roots
                .iter()
                .chain(roots.first())
                .fold(vec![5], |f, root| prime.product(&f, &[prime.neg(*root), 1]));
            assert_eq!(prime.roots(&f, &mut rng).into_iter().sorted().collect_vec(), roots);
            assert_eq!(prime.squarefree(&f).len(), roots.len() + 1);
            let wide = rng.u64(..);
            assert_eq!(prime.reduce(wide), wide % prime.value);
        }
    }
}
