//! The orthants in which a system with simplicial supports has a root.

use itertools::Itertools;
use malachite::Natural;
use malachite::base::num::arithmetic::traits::PowerOf2;
use mci_homotopy::Eci;
use mci_polyhedral::linear::{difference, hermite_form, vector};

use crate::Error;
use crate::parity::{Parities, bits, is_odd, odd_variables};

/// A set of orthants that is an affine subspace over the field with two elements, or empty.
/// An orthant is a list that is `true` for each negative coordinate.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Orthants {
    variables: usize,
    /// The equations, with the right side as the last bit. There are none if they contradict.
    equations: Option<Parities>,
}

impl Orthants {
    /// The orthants in which `x^a / x^b` is negative, or positive, for each `([a, b], is_negative)`.
    pub(crate) fn solving<'a>(
        variables: usize,
        ratios: impl IntoIterator<Item = ([&'a [i64]; 2], bool)>,
    ) -> Self {
        let mut equations = Parities::default();
        let is_solvable = ratios.into_iter().all(|([a, b], is_negative)| {
            let row =
                bits(variables + 1, odd_variables(a, b).chain(is_negative.then_some(variables)));
            equations.insert(row, variables).is_none_or(|rest| rest.is_clear())
        });
        Self { variables, equations: is_solvable.then_some(equations) }
    }

    /// How many there are: zero, or a power of two.
    pub fn count(&self) -> Natural {
        self.equations.as_ref().map_or_else(Natural::default, |equations| {
            Natural::power_of_2((self.variables - equations.rank()) as u64)
        })
    }

    /// Whether the positive orthant is one of them.
    pub fn has_positive(&self) -> bool {
        let constant = bits(self.variables + 1, [self.variables]);
        self.equations
            .as_ref()
            .is_some_and(|equations| equations.rows().all(|row| !is_odd(row, &constant)))
    }

    /// How many of them are positive in their first few coordinates, whatever the others are.
    pub fn positive_in_first(&self, coordinates: usize) -> Natural {
        let positive = |mut equations: Parities| {
            let mut rows = (0..coordinates.min(self.variables))
                .map(|variable| bits(self.variables + 1, [variable]));
            rows.all(|row| equations.insert(row, self.variables).is_none_or(|rest| rest.is_clear()))
                .then_some(equations)
        };
        Self { variables: self.variables, equations: self.equations.clone().and_then(positive) }
            .count()
    }

    /// All of them, one at a time.
    pub fn iter(&self) -> impl Iterator<Item = Vec<bool>> {
        self.equations.iter().flat_map(|equations| {
            let free = (0..self.variables).filter(|&variable| !equations.is_leading(variable));
            free.powerset().map(|negative| {
                let mut orthant =
                    bits(self.variables + 1, negative.into_iter().chain([self.variables]));
                equations.complete(&mut orthant);
                (0..self.variables).map(|variable| orthant.contains(variable)).collect()
            })
        })
    }
}

/// The orthants that hold a root of a system whose supports are transversal simplices. Each block
/// has one equation fewer than elements. There may be fewer equations in all than variables; if
/// there are as many, each orthant holds one root.
///
/// ```
/// use mci_homotopy::Eci;
///
/// // The hyperbola x y = -2 lies in two quadrants.
/// let hyperbola = Eci::from_integers(2, vec![vec![1, 1], vec![0, 0]], &[vec![1, 2]])?;
/// let orthants = mci_patchwork::simplicial_orthants(2, &[hyperbola])?;
/// assert_eq!(orthants.iter().collect::<Vec<_>>(), [[true, false], [false, true]]);
/// # Ok::<(), mci_patchwork::Error>(())
/// ```
///
/// # Errors
/// [`Error::ComplexCoefficients`], and [`Error::Shape`] if the blocks are not of that form.
pub fn simplicial_orthants(variables: usize, blocks: &[Eci]) -> Result<Orthants, Error> {
    let (mut ratios, mut edges, mut has_root) = (Vec::new(), Vec::new(), true);
    for block in blocks {
        let (exponents, kernel) = (
            block.exponents(),
            block.real_coefficients().ok_or(Error::ComplexCoefficients)?.echelon().kernel(),
        );
        let ([(base, cofactors)], true) = (&kernel[..], block.variables() == variables) else {
            return Err(Error::Shape(
                "each block needs all the variables, and one independent equation fewer than elements",
            ));
        };
        // The block's monomials are proportional to its cofactors, so none of those may vanish.
        has_root &= cofactors.len() == exponents.len();
        ratios.extend(cofactors.iter().map(|(element, cofactor)| {
            ([&exponents[*element][..], &exponents[*base][..]], *cofactor < 0)
        }));
        let point = |element: usize| vector(exponents[element].iter().copied());
        edges.extend((1..exponents.len()).map(|element| difference(&point(element), &point(0))));
    }
    if hermite_form(&edges).len() < edges.len() {
        return Err(Error::Shape("the blocks' exponents must span transversal simplices"));
    }
    Ok(if has_root {
        Orthants::solving(variables, ratios)
    } else {
        Orthants { variables, equations: None }
    })
}
