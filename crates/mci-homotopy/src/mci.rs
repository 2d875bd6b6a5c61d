//! Matroid complete intersections.

use std::sync::Arc;

use itertools::Itertools;
use mci_matroid::Matroid;

use crate::Error;
use crate::monomial::{self, Monomial};

/// Exponents with any matroid on them. Cloning one is cheap.
///
/// ```
/// use mci_homotopy::matroid::Uniform;
/// use mci_homotopy::{Mci, Options};
///
/// // Two generic polynomials on the unit square have two common roots.
/// let square = vec![vec![0, 0], vec![1, 0], vec![0, 1], vec![1, 1]];
/// let mci = Mci::new(2, square, Uniform::new(2, 4).unwrap())?;
/// assert_eq!(*mci.count(&Options::default(), &())?.value(), 2u32);
/// # Ok::<(), mci_homotopy::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Mci {
    variables: usize,
    exponents: Arc<[Vec<i64>]>,
    matroid: Arc<dyn Matroid>,
    /// The elements of each of a basis of the equations.
    supports: Arc<[Vec<usize>]>,
}

impl Mci {
    /// The MCI in which element `a` of the matroid has the exponent `exponents[a]`.
    ///
    /// # Errors
    /// [`Error::Shape`] if the sizes disagree, and [`Error::ExponentTooLarge`].
    pub fn new(
        variables: usize,
        exponents: Vec<Vec<i64>>,
        matroid: impl Matroid + 'static,
    ) -> Result<Self, Error> {
        Self::assemble(0, Vec::new(), matroid).with_exponents(variables, exponents)
    }

    pub(crate) fn assemble(
        variables: usize,
        exponents: Vec<Vec<i64>>,
        matroid: impl Matroid + 'static,
    ) -> Self {
        Self {
            variables,
            exponents: exponents.into(),
            supports: matroid.row_supports().into(),
            matroid: Arc::new(matroid),
        }
    }

    /// The same matroid on other exponents.
    ///
    /// # Errors
    /// As for [`Mci::new`].
    pub fn with_exponents(
        &self,
        variables: usize,
        exponents: Vec<Vec<i64>>,
    ) -> Result<Self, Error> {
        monomial::validate(variables, &exponents)?;
        if exponents.len() != self.matroid.size() {
            return Err(Error::Shape("each element of the matroid needs one exponent"));
        }
        Ok(Self { variables, exponents: exponents.into(), ..self.clone() })
    }

    /// The equations of several MCIs in the same variables together, with their elements in turn.
    /// Its count is the mixed volume of the sequence.
    ///
    /// # Errors
    /// [`Error::Shape`] unless each part has this number of variables.
    pub fn direct_sum(variables: usize, parts: &[Self]) -> Result<Self, Error> {
        let exponents = parts.iter().flat_map(|part| part.exponents.iter().cloned()).collect();
        let sum =
            mci_matroid::DirectSum::new(parts.iter().map(|part| part.matroid.clone()).collect());
        Self::new(variables, exponents, sum)
    }

    /// The number of variables.
    pub fn variables(&self) -> usize {
        self.variables
    }

    /// The rank of the matroid, which is the number of independent equations.
    pub fn codimension(&self) -> usize {
        self.supports.len()
    }

    /// The exponent of each element.
    pub fn exponents(&self) -> &[Vec<i64>] {
        &self.exponents
    }

    /// The matroid.
    pub fn matroid(&self) -> &Arc<dyn Matroid> {
        &self.matroid
    }

    pub(crate) fn supports(&self) -> &[Vec<usize>] {
        &self.supports
    }

    pub(crate) fn monomials(&self) -> Vec<Monomial> {
        self.exponents.iter().map(|exponent| Monomial::from_dense(exponent)).collect_vec()
    }

    pub(crate) fn require_square(&self) -> Result<(), Error> {
        let (equations, variables) = (self.codimension(), self.variables);
        if equations == variables { Ok(()) } else { Err(Error::NotSquare { equations, variables }) }
    }
}
