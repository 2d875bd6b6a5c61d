//! The same system in as many variables as it really has, so that its cones hold no line.

use itertools::Itertools;
use malachite::Integer;
use mci_homotopy::matroid::Field;
use mci_homotopy::{Error, Mci};
use mci_polyhedral::linear::{
    Vector, coordinates, difference, dot, kernel, primitive, scaled_inverse, transpose, vector,
};

use crate::tableau::Tableau;

pub(crate) struct Pointed {
    pub(crate) mci: Mci,
    pub(crate) lineality: Vec<Vector>,
    /// The number of differences of exponents, within each connected part of the matroid, from its first.
    pub(crate) edges: usize,
    /// Takes a covector of the smaller system to a multiple of the one that is orthogonal to the lineality.
    lift: Vec<Vector>,
}

impl Pointed {
    pub(crate) fn new<F: Field>(mci: &Mci, field: &F, tableau: &Tableau<F>) -> Result<Self, Error> {
        let (n, point) =
            (mci.variables(), |element: usize| vector(mci.exponents()[element].iter().copied()));
        let (mut shifted, parts) =
            (vec![vec![Integer::default(); n]; tableau.elements], tableau.blocks(field, |_| ()));
        for part in &parts {
            let first = point(tableau.pivots[part.rows[0]]);
            tableau
                .members(part)
                .for_each(|member| shifted[member] = difference(&point(member), &first));
        }
        let lineality = kernel(&shifted, n);
        let lattice = kernel(&lineality, n);
        let exponent = |edge: &Vector| {
            let narrow =
                |entry: Integer| i64::try_from(&entry).map_err(|_| Error::ExponentTooLarge);
            coordinates(&lattice, edge).ok_or(Error::NotAMatroid)?.into_iter().map(narrow).collect()
        };
        let gram =
            lattice.iter().map(|x| lattice.iter().map(|y| dot(x, y)).collect()).collect_vec();
        let (_, inverse) = scaled_inverse(&gram).ok_or(Error::NotAMatroid)?;
        Ok(Self {
            mci: mci.with_exponents(lattice.len(), shifted.iter().map(exponent).try_collect()?)?,
            lineality,
            edges: parts.iter().map(|part| part.rows.len() + part.others.len() - 1).sum(),
            lift: transpose(&lattice, n)
                .iter()
                .map(|column| inverse.iter().map(|row| dot(row, column)).collect())
                .collect(),
        })
    }

    pub(crate) fn lifted(&self, covector: &[Integer]) -> Vector {
        primitive(self.lift.iter().map(|row| dot(row, covector)).collect())
    }
}
