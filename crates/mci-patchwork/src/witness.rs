//! One concrete system that is proven to have a patchwork's real roots.

use std::f64::consts::LN_2;

use itertools::Itertools;
use malachite::base::num::arithmetic::traits::PowerOf2;
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::rounding_modes::RoundingMode;
use malachite::{Integer, Rational};
use mci_certify::{Binomials, CertifiedRoot, Certifier, Reality, logarithm, overlapping_pairs};
use mci_homotopy::{Eci, Monitor};
use mci_polyhedral::linear::{Vector, difference, vector};
use mci_polyhedral::{AffineCircuit, Cone, mixed_simplex_volume};
use rayon::prelude::*;

use crate::binomials::{binomials, edges, require_elements};
use crate::{Error, Patchwork};

const MOST_ROOTS: u32 = 1_000_000;

/// No column is scaled by more than two to this power.
const LARGEST_POWER: u64 = 1 << 24;

/// A system with rational coefficients, and a certificate for each root of each of some cells.
///
/// The roots are simple and distinct. If the cells are a whole subdivision, they are as many as the
/// generic count, so that there is no other isolated root and the real count is exact.
#[derive(Clone, Debug)]
pub struct Witness {
    system: Eci,
    powers: Vec<i64>,
    roots: Vec<CertifiedRoot>,
}

fn points(eci: &Eci) -> Vec<Vector> {
    eci.exponents().iter().map(|exponent| vector(exponent.iter().copied())).collect()
}

fn factors(powers: &[i64]) -> Vec<Rational> {
    powers.iter().map(|&power| Rational::power_of_2(power)).collect()
}

impl Patchwork {
    /// A system with exactly this many real and positive roots, and with small coefficients.
    ///
    /// A linear program shrinks the heights inside the cones of all cells. They are then scaled up,
    /// and rounded to powers of two, until every root passes Krawczyk's test.
    ///
    /// # Errors
    /// [`Error::TooManyRoots`], [`Error::Uncertified`], or if it is cancelled.
    pub fn witness(&self, monitor: &dyn Monitor) -> Result<Witness, Error> {
        let cells = self.cells().iter().map(|(cell, _)| cell.blocks().to_vec()).collect_vec();
        let heights = common_cone(&self.eci, &cells)?.smallest_interior_point(monitor)?;
        for scale in std::iter::successors(Some(1u32), |scale| Some(scale + scale.div_ceil(3)))
            .take_while(|scale| *scale < 1 << 14)
        {
            let power = |height: &Rational| {
                i64::try_from(
                    &Integer::rounding_from(height * Rational::from(scale), RoundingMode::Nearest)
                        .0,
                )
            };
            let powers: Vec<i64> =
                heights.iter().map(power).try_collect().map_err(|_| Error::Uncertified)?;
            match Witness::certify(&self.eci, &cells, &powers, monitor) {
                Ok(witness)
                    if self.real() == witness.real() && self.positive() == witness.positive() =>
                {
                    return Ok(witness);
                }
                Ok(_) | Err(Error::Uncertified) => {}
                Err(error) => return Err(error),
            }
        }
        Err(Error::Uncertified)
    }
}

/// The heights at which each cell stays one. Blocks that no row relates may change places.
fn common_cone(eci: &Eci, cells: &[Vec<Vec<usize>>]) -> Result<Cone, Error> {
    let points = points(eci);
    let inequalities = |blocks: &Vec<Vec<usize>>| {
        let edges = edges(blocks);
        let echelon = eci.coefficients().echelon_preferring(edges.iter().map(|[basic, _]| *basic));
        let rows = edges.iter().zip(echelon.matrix().rows());
        let pairs = rows.flat_map(|(edge, row)| {
            row.iter().filter(|(low, _)| !edge.contains(low)).map(|(low, _)| [edge[1], *low])
        });
        AffineCircuit::comparing(&points, blocks, &pairs.unique().collect_vec())
            .ok_or(Error::NotACell)
    };
    let circuits: Vec<_> = cells.par_iter().map(inequalities).collect::<Result<_, _>>()?;
    Ok(Cone::new(points.len(), circuits.into_iter().flatten()))
}

impl Witness {
    /// Multiplies column `a` by `2^powers[a]`, and certifies a root near each root of each cell's
    /// binomials. No tracker is involved, so this also rechecks a stored witness.
    ///
    /// # Errors
    /// [`Error::Uncertified`] unless all roots are proven distinct, and each real or not real.
    /// Also if the arguments do not fit, or it is cancelled.
    pub fn certify(
        eci: &Eci,
        cells: &[Vec<Vec<usize>>],
        powers: &[i64],
        monitor: &dyn Monitor,
    ) -> Result<Self, Error> {
        let matrix = eci.real_coefficients().ok_or(Error::ComplexCoefficients)?;
        cells.iter().try_for_each(|blocks| require_elements(eci, blocks))?;
        if powers.iter().any(|power| power.unsigned_abs() > LARGEST_POWER) {
            return Err(Error::Shape("a power of two is too large"));
        }
        let (system, points) = (eci.scaled(&factors(powers))?, points(eci));
        if cells
            .iter()
            .map(|blocks| mixed_simplex_volume(&points, blocks))
            .sum::<malachite::Natural>()
            > MOST_ROOTS
        {
            return Err(Error::TooManyRoots);
        }
        let certifier = Certifier::new(system.exponents(), system.coefficients())
            .map_err(|_| Error::Shape("the system is not square"))?;
        let certify_cell = |blocks: &Vec<Vec<usize>>| {
            let (edges, logarithms): (Vec<_>, Vec<_>) = (binomials(&matrix, &edges(blocks))?
                .into_iter())
            .map(|b| {
                (
                    difference(&points[b.basic], &points[b.partner]),
                    logarithm(&b.ratio.into())
                        + (powers[b.partner] - powers[b.basic]) as f64 * LN_2,
                )
            })
            .unzip();
            let certify = |start: &Vec<_>| match certifier.certify(start) {
                _ if monitor.is_cancelled() => Err(mci_homotopy::Error::Cancelled.into()),
                root => {
                    root.filter(|root| root.reality() != Reality::Unknown).ok_or(Error::Uncertified)
                }
            };
            Binomials::new(&edges)
                .ok_or(Error::NotACell)?
                .roots(&logarithms)
                .iter()
                .map(certify)
                .collect::<Result<Vec<_>, _>>()
        };
        let roots = cells.par_iter().map(certify_cell).collect::<Result<Vec<_>, _>>()?.concat();
        if !overlapping_pairs(&roots.iter().collect_vec()).is_empty() {
            return Err(Error::Uncertified);
        }
        Ok(Self { system, powers: powers.to_vec(), roots })
    }

    /// The system itself.
    pub fn system(&self) -> &Eci {
        &self.system
    }

    /// Column `a` of the original system was multiplied by two to this power.
    pub fn powers_of_two(&self) -> &[i64] {
        &self.powers
    }

    /// The same as the factors themselves.
    pub fn factors(&self) -> Vec<Rational> {
        factors(&self.powers)
    }

    /// The complex roots.
    pub fn roots(&self) -> &[CertifiedRoot] {
        &self.roots
    }

    /// The number of real roots.
    pub fn real(&self) -> usize {
        self.roots.iter().filter(|root| root.reality() <= Reality::Real).count()
    }

    /// The number of real roots that are positive in their first few coordinates.
    pub fn positive_in_first(&self, coordinates: usize) -> usize {
        self.roots
            .iter()
            .filter(|root| root.reality_of_first(coordinates) == Reality::Positive)
            .count()
    }

    /// The number of positive roots.
    pub fn positive(&self) -> usize {
        self.roots.iter().filter(|root| root.reality() == Reality::Positive).count()
    }
}
