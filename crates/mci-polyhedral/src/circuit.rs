//! Mutually transversal simplices: their volume, and their affine circuits.

use std::collections::BTreeMap;

use malachite::base::num::arithmetic::traits::UnsignedAbs;
use malachite::{Integer, Natural};

use crate::linear::{Vector, difference, dot, primitive, scaled_inverse, transpose};

/// A primitive integer relation `c` among points, with `Σ c_a = 0` and `Σ c_a a = 0`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct AffineCircuit {
    terms: Vec<(usize, Integer)>,
}

impl AffineCircuit {
    /// The circuits that compare pairs of points, given blocks that span transversal simplices.
    ///
    /// Lift the points by heights `d`, and take the one affine function that is level on each
    /// block. For a pair `[high, low]` the circuit has `c · d ≥ 0` exactly if the function is at
    /// least as large at `high` as at `low`. There is no result unless the blocks fill the space.
    pub fn comparing(
        points: &[Vector],
        blocks: &[Vec<usize>],
        pairs: &[[usize; 2]],
    ) -> Option<Vec<Self>> {
        let (volume, inverse) = scaled_inverse(&edge_vectors(points, blocks))?;
        let duals = transpose(&inverse, inverse.len());
        let circuit = |&[high, low]: &[usize; 2]| {
            let step = difference(&points[low], &points[high]);
            let mut terms = BTreeMap::from([(high, volume.clone())]);
            *terms.entry(low).or_default() -= &volume;
            for ([base, tip], dual) in edges(blocks).zip(&duals) {
                let coefficient = dot(&step, dual);
                *terms.entry(base).or_default() -= &coefficient;
                *terms.entry(tip).or_default() += coefficient;
            }
            let (support, values): (Vec<_>, Vec<_>) =
                terms.into_iter().filter(|(_, c)| *c != 0).unzip();
            Self { terms: support.into_iter().zip(primitive(values)).collect() }
        };
        Some(pairs.iter().map(circuit).collect())
    }

    /// The nonzero coefficients, by ascending point.
    pub fn terms(&self) -> &[(usize, Integer)] {
        &self.terms
    }

    /// `c · heights`.
    pub fn evaluate(&self, heights: &[Integer]) -> Integer {
        self.terms.iter().map(|(point, coefficient)| coefficient * &heights[*point]).sum()
    }
}

/// The mixed volume of the simplices that the blocks span, each taken as often as its dimension.
/// It is zero unless they are transversal and fill the space.
pub fn mixed_simplex_volume(points: &[Vector], blocks: &[Vec<usize>]) -> Natural {
    scaled_inverse(&edge_vectors(points, blocks))
        .map_or_else(Natural::default, |(volume, _)| volume.unsigned_abs())
}

fn edges(blocks: &[Vec<usize>]) -> impl Iterator<Item = [usize; 2]> {
    blocks.iter().flat_map(|block| block.iter().skip(1).map(|&tip| [block[0], tip]))
}

fn edge_vectors(points: &[Vector], blocks: &[Vec<usize>]) -> Vec<Vector> {
    edges(blocks).map(|[base, tip]| difference(&points[tip], &points[base])).collect()
}
