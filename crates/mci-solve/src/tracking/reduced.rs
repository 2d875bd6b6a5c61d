//! The equations reduced on a basis of their terms, so that what cancels is gone.

use std::sync::OnceLock;

use mci_homotopy::matroid::{Echelon, GaussianRationals, Matroid, SparseMatrix};
use mci_numeric::{Arithmetic, Complex, Disc, Lu};

use super::precise::Precise;

type Exact = SparseMatrix<GaussianRationals>;

/// Up to so many equations, floats are tried first. They are enough unless an entry is this much
/// smaller than the terms that it is the sum of.
const MOST_IN_FLOATS: usize = 32;
const CANCELLATION: f64 = 1e-6;

/// Sizes in this range neither overflow nor underflow in the next product.
const SAFE_SIZES: std::ops::Range<f64> = 1e-200..1e200;

/// One term of a row, as `mantissa · 2^twos`.
pub(super) struct Term {
    pub(super) element: usize,
    pub(super) mantissa: Complex,
    pub(super) twos: f64,
}

impl Term {
    pub(super) fn logarithm(&self) -> Complex {
        self.mantissa.ln() + self.twos * std::f64::consts::LN_2
    }
}

pub(super) fn terms(matrix: &Exact) -> Vec<Vec<Term>> {
    let term = |(element, value): &(usize, _)| {
        let (mantissa, twos) = Disc::from_exact(value, 62).mantissa_and_exponent();
        Term { element: *element, mantissa, twos: twos as f64 }
    };
    matrix.rows().iter().map(|row| row.iter().map(term).collect()).collect()
}

pub(super) struct Reduced {
    pub(super) basis: Vec<usize>,
    pub(super) rows: Vec<Vec<Term>>,
    /// Whether each element occurs in several rows.
    pub(super) is_shared: Vec<bool>,
    exact: OnceLock<Echelon<GaussianRationals>>,
    precise: OnceLock<Vec<Vec<(usize, Precise)>>>,
}

impl Reduced {
    /// From a matrix with its [`terms`]. A reduction of it on a similar basis saves exact work, and changes no result.
    pub(super) fn new(
        matrix: &Exact,
        given: &[Vec<Term>],
        similar: Option<&Self>,
        basis: &[usize],
    ) -> Self {
        let exact = OnceLock::new();
        let (basis, rows) = in_floats(given, matrix.size(), basis)
            .map(|rows| (basis.to_vec(), rows))
            .unwrap_or_else(|| {
                let from =
                    similar.and_then(|similar| similar.exact.get()).map_or(matrix, Echelon::matrix);
                let echelon = exact.get_or_init(|| from.echelon_preferring(basis.iter().copied()));
                (echelon.basis().to_vec(), terms(echelon.matrix()))
            });
        let mut holders = vec![0; matrix.size()];
        rows.iter().flatten().for_each(|term| holders[term.element] += 1);
        Self {
            basis,
            rows,
            is_shared: holders.into_iter().map(|count| count > 1).collect(),
            exact,
            precise: OnceLock::new(),
        }
    }

    /// The element and the coefficient of each term, which few paths need to this precision.
    pub(super) fn precise_rows(&self, matrix: &Exact) -> &[Vec<(usize, Precise)>] {
        let row = |row: &Vec<(usize, _)>| {
            row.iter().map(|(element, value)| (*element, Precise::from_exact(value))).collect()
        };
        self.precise.get_or_init(|| {
            self.exact
                .get_or_init(|| matrix.echelon_preferring(self.basis.iter().copied()))
                .matrix()
                .rows()
                .iter()
                .map(row)
                .collect()
        })
    }
}

/// Complex floats that each come with the size of the largest term that went into them.
#[derive(Clone, Copy)]
struct WithSizes;

fn is_sound((value, size): &(Complex, f64)) -> bool {
    value.l1_norm() > CANCELLATION * size && SAFE_SIZES.contains(size)
}

impl Arithmetic for WithSizes {
    type Number = (Complex, f64);

    fn whole(&self, value: i64) -> Self::Number {
        ((value as f64).into(), (value as f64).abs())
    }
    fn is_zero(&self, x: &Self::Number) -> bool {
        x.1 == 0.0
    }
    fn add(&self, x: &Self::Number, y: &Self::Number) -> Self::Number {
        (x.0 + y.0, x.1.max(y.1))
    }
    fn sub(&self, x: &Self::Number, y: &Self::Number) -> Self::Number {
        (x.0 - y.0, x.1.max(y.1))
    }
    fn mul(&self, x: &Self::Number, y: &Self::Number) -> Self::Number {
        (x.0 * y.0, (x.1 * y.0.l1_norm()).max(x.0.l1_norm() * y.1))
    }
    fn reciprocal(&self, x: &Self::Number) -> Option<Self::Number> {
        is_sound(x).then(|| x.0.finv()).map(|inverse| (inverse, inverse.l1_norm()))
    }
    fn log2_size(&self, x: &Self::Number) -> f64 {
        x.0.l1_norm().log2()
    }
}

/// The reduced rows, if floats are enough.
fn in_floats(given: &[Vec<Term>], columns: usize, basis: &[usize]) -> Option<Vec<Vec<Term>>> {
    let n = basis.len();
    if given.len() != n
        || n > MOST_IN_FLOATS
        || given.iter().flatten().any(|term| term.twos.abs() >= 100.0)
    {
        return None;
    }
    let row = |terms: &Vec<Term>| {
        let top = terms.iter().map(|term| term.twos).fold(f64::MIN, f64::max);
        let mut row = vec![WithSizes.whole(0); n + columns];
        for term in terms {
            let size = (term.twos - top).exp2();
            row[basis
                .iter()
                .position(|basic| *basic == term.element)
                .unwrap_or(n + term.element)] = (term.mantissa * size, size);
        }
        row
    };
    let rows = Lu::square(WithSizes, given.iter().map(row).collect()).ok()?.into_solution();
    let term = |(element, entry): (usize, &(Complex, f64))| {
        let twos = (entry.0.l1_norm().to_bits() >> 52) as f64 - 1023.0;
        is_sound(entry).then(|| Term { element, mantissa: entry.0 * (-twos).exp2(), twos })
    };
    let terms = |(mut row, basic): (Vec<(Complex, f64)>, &usize)| {
        row[*basic] = WithSizes.whole(1);
        row.iter().enumerate().filter(|(_, entry)| entry.1 > 0.0).map(term).collect()
    };
    rows.into_iter().zip(basis).map(terms).collect()
}
