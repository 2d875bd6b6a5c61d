//! Point configurations and their A-discriminants.

use std::iter::once;

use itertools::Itertools;
use malachite::{Integer, Natural};
use mci_homotopy::{Eci, Options};
use mci_polyhedral::linear::{Vector, coordinates, difference, hermite_form, vector};

use crate::{Eliminant, Error, symmetry};

/// Lattice points, in coordinates of the affine lattice that they span. So a row of ones, a
/// dependent row or a common factor makes no difference.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Configuration {
    /// Each point as `(1, coordinates)`.
    pub(crate) points: Vec<Vector>,
}

impl Configuration {
    /// The configuration of these points.
    ///
    /// # Errors
    /// [`Error::Shape`] if there is no point, or their lengths differ.
    pub fn new(points: &[Vec<i64>]) -> Result<Self, Error> {
        let shape = Error::Shape("a configuration needs at least one point, and all of one length");
        let origin = vector(
            points
                .first()
                .filter(|_| points.iter().map(Vec::len).all_equal())
                .ok_or(shape.clone())?
                .iter()
                .copied(),
        );
        let edges = points
            .iter()
            .map(|point| difference(&vector(point.iter().copied()), &origin))
            .collect_vec();
        let lattice = hermite_form(&edges);
        let points = edges
            .iter()
            .map(|edge| Some(once(Integer::from(1)).chain(coordinates(&lattice, edge)?).collect()));
        Ok(Self { points: points.collect::<Option<_>>().ok_or(shape)? })
    }

    /// The dimension of the points' affine hull.
    pub fn dimension(&self) -> usize {
        self.points[0].len() - 1
    }

    /// The number of permutations of the points that come from affine maps.
    pub fn symmetry_order(&self) -> Natural {
        symmetry::group(&self.points).order
    }

    /// The system `f = x_1 ∂f/∂x_1 = … = x_n ∂f/∂x_n = 0` for `f = Σ z_a x^a`, whose variables are
    /// the `x` and then one `z_a` for each point.
    ///
    /// # Errors
    /// If a coordinate is too large to be an exponent.
    pub fn system(&self) -> Result<Eci, Error> {
        let narrow = |point: &Vector| {
            point
                .iter()
                .map(|x| i64::try_from(x).map_err(|_| mci_homotopy::Error::ExponentTooLarge))
                .collect()
        };
        let points: Vec<Vec<i64>> = self.points.iter().map(narrow).collect::<Result<_, _>>()?;
        let exponent = |(a, point): (usize, &Vec<i64>)| {
            point[1..].iter().copied().chain((0..points.len()).map(|b| i64::from(a == b))).collect()
        };
        let rows = (0..=self.dimension())
            .map(|j| points.iter().map(|point| point[j]).collect())
            .collect_vec();
        Ok(Eci::from_integers(
            self.dimension() + points.len(),
            points.iter().enumerate().map(exponent).collect(),
            &rows,
        )?)
    }

    /// The Newton polytope of the A-discriminant, with one coordinate for each point. Building
    /// the whole polytope finds the symmetries of the points, and uses them.
    ///
    /// # Errors
    /// As for [`system`](Self::system).
    pub fn discriminant(&self, options: &Options) -> Result<Eliminant, Error> {
        let mut eliminant = Eliminant::new(
            &self.system()?.to_mci(options),
            &(0..self.dimension()).collect_vec(),
            options,
        )?;
        eliminant.points = Some(self.points.clone());
        Ok(eliminant)
    }
}
