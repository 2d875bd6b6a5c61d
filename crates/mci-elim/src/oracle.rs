//! The vertex oracle of an eliminant.
//!
//! Split each exponent as `(x, z)`, eliminated and kept. Give all kept variables but `z_i` generic
//! values of size `t^ω`. The roots of the square system that remains are those of the eliminant as
//! a polynomial in `z_i`, and the ones smaller than `t^ω_i` number the exponent of `z_i` in its
//! leading term. So coordinate `i` of the vertex is the volume of the cells, for the exponents
//! `(x, z_i)` and the heights `ω · z`, whose tropical root ends in a negative number.
//!
//! The covector enters the heights only. The supports stay small, and a query is a short walk.

use itertools::Itertools;
use malachite::Integer;
use mci_homotopy::{Heights, Mci, Options, Subdivision};
use mci_polyhedral::linear::{Vector, dot, vector};
use mci_polyhedral::{Monitor, Polytope, VertexOracle};
use rayon::prelude::*;

use crate::{Error, symmetry};

/// The Newton polytope of the polynomial that remains when `k - 1` variables are eliminated from
/// `k` equations, raised to the degree of the projection. It touches every coordinate hyperplane,
/// and is one point if the image is no hypersurface.
///
/// ```
/// use mci_elim::{Eliminant, VertexOracle};
/// use mci_homotopy::{Eci, Options};
/// use mci_polyhedral::linear::vector;
///
/// // Eliminating t from u = t² and v = t³ leaves u³ = v².
/// let exponents = vec![vec![2, 0, 0], vec![0, 1, 0], vec![3, 0, 0], vec![0, 0, 1]];
/// let eci = Eci::from_integers(3, exponents, &[vec![1, -1, 0, 0], vec![0, 0, 1, -1]])?;
/// let options = Options::default();
/// let mut cusp = Eliminant::new(&eci.to_mci(&options), &[0], &options)?;
/// assert_eq!(cusp.vertex(&vector([1, 1]), &())?, vector([3, 0]));
/// assert_eq!(cusp.support(&vector([0, 5]), &())?, 10);
/// # Ok::<(), mci_elim::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Eliminant {
    kept: Vec<usize>,
    /// The kept part `z` of each exponent.
    parts: Vec<Vector>,
    /// For each kept variable its square system, and its cells after the last query.
    systems: Vec<(Mci, Option<Subdivision>)>,
    /// Perturbs `ω` by each coordinate in turn, so that a tie still gives a vertex.
    tie_break: Heights,
    options: Options,
    /// For a discriminant, the points whose symmetries it has.
    pub(crate) points: Option<Vec<Vector>>,
}

impl Eliminant {
    /// Prepares to eliminate these variables. The others are kept, in their order.
    ///
    /// # Errors
    /// [`Error::EquationCount`], and [`Error::Shape`] if a variable is repeated or out of range,
    /// or none is kept.
    pub fn new(mci: &Mci, eliminated: &[usize], options: &Options) -> Result<Self, Error> {
        let kept =
            (0..mci.variables()).filter(|variable| !eliminated.contains(variable)).collect_vec();
        if kept.is_empty() || kept.len() + eliminated.len() != mci.variables() {
            return Err(Error::Shape(
                "the variables to eliminate must be distinct, and must leave at least one",
            ));
        }
        if mci.codimension() != eliminated.len() + 1 {
            return Err(Error::EquationCount {
                equations: mci.codimension(),
                eliminated: eliminated.len(),
            });
        }
        let exponents = mci.exponents();
        let mut tie_break = Heights::random(exponents.len(), options.seed);
        let mut systems = Vec::new();
        for &variable in kept.iter().rev() {
            tie_break = Heights::from_integers(exponents.iter().map(|exponent| exponent[variable]))
                .then(&tie_break)?;
            let project = |exponent: &Vec<i64>| {
                eliminated.iter().chain([&variable]).map(|&j| exponent[j]).collect()
            };
            systems.insert(
                0,
                (
                    mci.with_exponents(mci.codimension(), exponents.iter().map(project).collect())?,
                    None,
                ),
            );
        }
        let parts =
            exponents.iter().map(|exponent| vector(kept.iter().map(|&j| exponent[j]))).collect();
        Ok(Self { kept, parts, systems, tie_break, options: options.clone(), points: None })
    }

    /// The variable behind each coordinate of the polytope.
    pub fn kept_variables(&self) -> &[usize] {
        &self.kept
    }

    /// The support function: the largest value of a covector on the polytope.
    ///
    /// # Errors
    /// As for [`VertexOracle::vertex`].
    pub fn support(
        &mut self,
        covector: &[Integer],
        monitor: &dyn Monitor,
    ) -> Result<Integer, Error> {
        Ok(dot(covector, &self.vertex(covector, monitor)?))
    }

    /// The whole polytope.
    ///
    /// # Errors
    /// If it is cancelled.
    pub fn polytope(self, monitor: &dyn Monitor) -> Result<Polytope, Error> {
        Polytope::from_oracle(self, monitor)
    }
}

impl VertexOracle for Eliminant {
    type Error = Error;

    fn ambient_dimension(&self) -> usize {
        self.kept.len()
    }

    /// Among the vertices that maximise the covector, the lexicographically largest. It fails if
    /// the covector has the wrong length, or it is cancelled.
    fn vertex(&mut self, covector: &[Integer], monitor: &dyn Monitor) -> Result<Vector, Error> {
        if covector.len() != self.kept.len() {
            return Err(Error::Shape("the covector needs one entry for each kept variable"));
        }
        let heights = Heights::from_integers(self.parts.iter().map(|part| dot(covector, part)))
            .then(&self.tie_break)?;
        let options = &self.options;
        let coordinate = |(mci, cells): &mut (Mci, Option<Subdivision>)| {
            let cells = match cells {
                Some(cells) => cells,
                None => cells.insert(Subdivision::new(mci, heights.clone(), options, monitor)?),
            };
            Ok(cells.carry_and_weigh(heights.clone(), Some(mci.variables() - 1), monitor)?.into())
        };
        self.systems.par_iter_mut().map(coordinate).collect()
    }

    fn symmetries(&self) -> Vec<Vec<usize>> {
        self.points.as_ref().map_or_else(Vec::new, |points| symmetry::group(points).generators)
    }
}
