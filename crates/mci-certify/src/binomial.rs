//! The roots of a binomial system, from which both path tracking and witnesses start.

use std::collections::HashSet;
use std::f64::consts::TAU;

use itertools::Itertools;
use malachite::Integer;
use malachite::base::num::arithmetic::traits::Mod;
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::rounding_modes::RoundingMode;
use mci_numeric::Complex;
use mci_polyhedral::linear::{Vector, scaled_inverse};

/// The equations `x^edges[i] = exp(logarithms[i])`, for any right sides.
///
/// The logarithms of their solutions are `M⁻¹ (logarithms + 2πi k)`. The columns of `M⁻¹` generate
/// the group of the `M⁻¹ k` modulo whole numbers, which has `|det M|` members.
#[derive(Clone, Debug)]
pub struct Binomials {
    inverse: Vec<Vec<f64>>,
    volume: u64,
    /// The columns of `M⁻¹`, times the volume and modulo it.
    generators: Vec<Vec<u64>>,
}

impl Binomials {
    /// There are none if the edges are dependent or the solutions are too many to list.
    pub fn new(edges: &[Vector]) -> Option<Self> {
        let (volume, inverse) = scaled_inverse(edges)?;
        let size = u64::from(u32::try_from(&volume).ok()?);
        let ratio =
            |entry: &Integer| f64::rounding_from(entry, RoundingMode::Nearest).0 / size as f64;
        let generator = |k: usize| {
            inverse.iter().map(|row| u64::try_from(&(&row[k]).mod_op(&volume)).ok()).collect()
        };
        let generators =
            (0..edges.len()).filter(|_| size > 1).map(generator).collect::<Option<_>>()?;
        Some(Self {
            inverse: inverse.iter().map(|row| row.iter().map(ratio).collect()).collect(),
            volume: size,
            generators,
        })
    }

    /// The logarithms of one solution.
    pub fn principal_root(&self, logarithms: &[Complex]) -> Vec<Complex> {
        self.inverse
            .iter()
            .map(|row| row.iter().zip(logarithms).map(|(x, z)| z * x).sum())
            .collect()
    }

    /// The logarithms of all solutions.
    pub fn roots(&self, logarithms: &[Complex]) -> Vec<Vec<Complex>> {
        let sum = |x: &Vec<u64>, y: &Vec<u64>| {
            x.iter().zip(y).map(|(x, y)| (x + y) % self.volume).collect_vec()
        };
        let mut group = vec![vec![0; self.inverse.len()]];
        for generator in &self.generators {
            if group.len() as u64 == self.volume {
                break;
            }
            let known: HashSet<&Vec<u64>> = group.iter().collect();
            let shifts =
                std::iter::successors(Some(generator.clone()), |shift| Some(sum(shift, generator)))
                    .take_while(|shift| !known.contains(shift));
            let cosets = shifts
                .flat_map(|shift| group.iter().map(|member| sum(member, &shift)).collect_vec())
                .collect_vec();
            group.extend(cosets);
        }
        let principal = self.principal_root(logarithms);
        let root = |turns: Vec<u64>| {
            principal
                .iter()
                .zip(turns)
                .map(|(z, turn)| z + Complex::I * (TAU * turn as f64 / self.volume as f64))
                .collect()
        };
        group.into_iter().map(root).collect()
    }
}
