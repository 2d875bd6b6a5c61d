//! Lattice points by project and lift: each coordinate is bounded by the facets of a projection.

use std::iter::once;

use itertools::Itertools;
use malachite::base::num::arithmetic::traits::{Abs, PowerOf2};
use malachite::{Integer, Natural};

use crate::linear::{self, Vector, difference, dot};
use crate::outer::{Ray, crossings};
use crate::{Error, Monitor, Polytope};

/// A projection keeps at most this many facets. Dropping one costs dead ends, never a point.
const PROJECTED_FACETS: usize = 3000;

impl Polytope {
    /// The number of lattice points. None is stored, and each line of them is counted at once.
    ///
    /// # Errors
    /// [`Error::TooLarge`] if a facet's values could pass 2^120, and [`Error::Cancelled`].
    pub fn count_lattice_points(&self, monitor: &dyn Monitor) -> Result<Natural, Error> {
        let mut count = Natural::from(u8::from(self.dimension() == 0));
        let levels = Levels::new(self, monitor)?;
        levels.lift(&mut Vec::new(), monitor, &mut |_, low, high| {
            count += Natural::from(high.abs_diff(low) + 1)
        })?;
        Ok(count)
    }

    /// Streams the lattice points in lexicographic order.
    ///
    /// # Errors
    /// As for [`count_lattice_points`](Self::count_lattice_points).
    pub fn for_each_lattice_point(
        &self,
        monitor: &dyn Monitor,
        mut visit: impl FnMut(Vector),
    ) -> Result<(), Error> {
        let (levels, origin) = (Levels::new(self, monitor)?, &self.vertices()[0]);
        if self.dimension() == 0 {
            visit(origin.clone());
        }
        let columns = linear::transpose(&levels.basis, origin.len());
        levels.lift(&mut Vec::new(), monitor, &mut |prefix, low, high| {
            for last in (low..=high).take_while(|_| !monitor.is_cancelled()) {
                let coordinates =
                    prefix.iter().copied().chain([last]).map(Integer::from).collect_vec();
                visit(
                    origin
                        .iter()
                        .zip(&columns)
                        .map(|(x, column)| x + dot(column, &coordinates))
                        .collect(),
                );
            }
        })?;
        if monitor.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}

/// The bounds on each coordinate in a basis of the affine hull's lattice, from the first vertex.
struct Levels {
    basis: Vec<Vector>,
    ranges: Vec<(i128, i128)>,
    /// For coordinate `k`, rows `(b, a_0, …, a_k)` that say `b + a · y ≥ 0`.
    bounds: Vec<Vec<Vec<i128>>>,
}

impl Levels {
    fn new(polytope: &Polytope, monitor: &dyn Monitor) -> Result<Self, Error> {
        let origin = &polytope.vertices()[0];
        let normals =
            polytope.equations().iter().map(|equation| equation.normal().to_vec()).collect_vec();
        let basis = linear::kernel(&normals, origin.len());
        let vertices: Option<Vec<Vector>> = polytope
            .vertices()
            .iter()
            .map(|vertex| linear::coordinates(&basis, &difference(vertex, origin)))
            .collect();
        let columns = linear::transpose(&vertices.ok_or(Error::InconsistentOracle)?, basis.len());
        let reach = |column: &Vector| column.iter().map(Abs::abs).max().unwrap_or_default();
        let reach = once(1.into()).chain(columns.iter().map(reach)).collect_vec();
        // No sum over a row can overflow if the sum of its terms' largest magnitudes is small.
        let narrow = |row: &[Integer], reach: &[Integer]| -> Option<Vec<i128>> {
            let largest = dot(&row.iter().map(Abs::abs).collect_vec(), reach);
            (largest < Integer::power_of_2(120))
                .then(|| row.iter().flat_map(i128::try_from).collect())
        };
        narrow(&reach, &vec![1.into(); reach.len()]).ok_or(Error::TooLarge)?;
        let range = |column: &Vector| {
            column.iter().flat_map(i128::try_from).minmax().into_option().unwrap_or_default()
        };

        let inequality = |(facet, tight): (&crate::Constraint, _)| {
            let slopes = basis.iter().map(|direction| -dot(facet.normal(), direction));
            Ray {
                vector: once(facet.offset() - dot(facet.normal(), origin)).chain(slopes).collect(),
                tight,
            }
        };
        let mut facets =
            polytope.facets().iter().zip(polytope.incidence.clone()).map(inequality).collect_vec();
        let mut true_facets = facets.len();
        let mut bounds = vec![Vec::new(); basis.len()];
        for k in (0..basis.len()).rev() {
            let slopes = facets.iter_mut().map(|facet| facet.vector[k + 1].clone()).collect_vec();
            for (i, facet) in facets.iter().enumerate().filter(|(i, _)| slopes[*i] != 0) {
                match narrow(&facet.vector[..k + 2], &reach) {
                    Some(row) => bounds[k].push(row),
                    None if i < true_facets => return Err(Error::TooLarge),
                    None => {}
                }
            }
            let ridges = crossings(&facets, &slopes, k + 2, monitor)?;
            true_facets = slopes[..true_facets].iter().filter(|slope| **slope == 0).count();
            let upright = facets
                .into_iter()
                .zip(slopes)
                .filter(|(_, slope)| *slope == 0)
                .map(|(facet, _)| facet);
            let largest_first = ridges
                .into_iter()
                .sorted_by_key(|ridge| std::cmp::Reverse(ridge.tight.count_ones(..)));
            facets = upright.chain(largest_first).take(PROJECTED_FACETS.max(true_facets)).collect();
        }
        Ok(Self { basis, ranges: columns.iter().map(range).collect(), bounds })
    }

    /// Calls `line` with each value of all coordinates but the last, and the range of the last.
    fn lift(
        &self,
        prefix: &mut Vec<i128>,
        monitor: &dyn Monitor,
        line: &mut dyn FnMut(&[i128], i128, i128),
    ) -> Result<(), Error> {
        let k = prefix.len();
        let Some(&(mut low, mut high)) = self.ranges.get(k) else { return Ok(()) };
        for row in &self.bounds[k] {
            let rest = row[0] + row[1..].iter().zip(&*prefix).map(|(a, y)| a * y).sum::<i128>();
            let slope = row[k + 1];
            if slope > 0 && rest + slope * low < 0 {
                low = -rest.div_euclid(slope);
            } else if slope < 0 && rest + slope * high < 0 {
                high = rest.div_euclid(-slope);
            }
            if low > high {
                return Ok(());
            }
        }
        if k + 1 == self.ranges.len() {
            line(prefix, low, high);
            return Ok(());
        }
        for value in low..=high {
            if monitor.is_cancelled() {
                return Err(Error::Cancelled);
            }
            prefix.push(value);
            self.lift(prefix, monitor, line)?;
            prefix.pop();
        }
        Ok(())
    }
}
