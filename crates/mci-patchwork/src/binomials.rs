//! The binomial system of a mixed cell, in exact arithmetic.

use itertools::Itertools;
use malachite::Rational;
use mci_homotopy::Eci;
use mci_homotopy::matroid::{Rationals, SparseMatrix};

use crate::{Error, Orthants};

/// The equation `x^basic = ratio · x^partner`.
pub(crate) struct Binomial {
    pub(crate) basic: usize,
    pub(crate) partner: usize,
    pub(crate) ratio: Rational,
}

/// `[basic, partner]` for all but the first element of each block.
pub(crate) fn edges(blocks: &[Vec<usize>]) -> Vec<[usize; 2]> {
    blocks.iter().flat_map(|block| block.iter().skip(1).map(|&basic| [basic, block[0]])).collect()
}

/// The leading terms of the rows, once they are reduced on a cell's basis.
pub(crate) fn binomials(
    matrix: &SparseMatrix<Rationals>,
    edges: &[[usize; 2]],
) -> Result<Vec<Binomial>, Error> {
    let columns = edges
        .iter()
        .map(|edge| edge[0])
        .chain(edges.iter().map(|edge| edge[1]))
        .unique()
        .collect_vec();
    let echelon = matrix.select_columns(&columns).echelon_preferring(0..columns.len());
    let binomial = |(row, &[basic, partner]): (usize, &[usize; 2])| {
        let entry =
            echelon.basis().get(row).filter(|column| columns[**column] == basic).and_then(|_| {
                echelon.matrix().get(row, columns.iter().position(|own| *own == partner)?)
            });
        Ok(Binomial { basic, partner, ratio: -entry.ok_or(Error::NotACell)?.clone() })
    };
    edges.iter().enumerate().map(binomial).collect()
}

pub(crate) fn orthants(eci: &Eci, binomials: &[Binomial]) -> Orthants {
    let exponent = |element: usize| &eci.exponents()[element][..];
    Orthants::solving(
        eci.variables(),
        binomials.iter().map(|b| ([exponent(b.basic), exponent(b.partner)], b.ratio < 0)),
    )
}

pub(crate) fn require_elements(eci: &Eci, blocks: &[Vec<usize>]) -> Result<(), Error> {
    let fits = blocks.iter().flatten().all(|&element| element < eci.exponents().len())
        && edges(blocks).len() == eci.variables();
    if fits { Ok(()) } else { Err(Error::NotACell) }
}

/// The orthants in which the mixed cell with these blocks has a real root. No tracker is involved.
///
/// # Errors
/// [`Error::ComplexCoefficients`] and [`Error::NotACell`].
pub fn cell_orthants(eci: &Eci, blocks: &[Vec<usize>]) -> Result<Orthants, Error> {
    require_elements(eci, blocks)?;
    Ok(orthants(
        eci,
        &binomials(&eci.real_coefficients().ok_or(Error::ComplexCoefficients)?, &edges(blocks))?,
    ))
}
