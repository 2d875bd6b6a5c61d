//! Newton's method on intervals, in the form of Hansen and Sengupta.
//!
//! With any matrix `C`, a root `x` of the box satisfies `C f(c) + C J (x - c) = 0` for some `J` among
//! the gradients. Each of those equations is solved for one unknown. If the result lies in the
//! interior of the box, the box has exactly one root. If `C J` is diagonally dominant in some scale,
//! the gradients have full rank throughout.

use itertools::Itertools;
use mci_numeric::tolerance::UNDERFLOW;
use mci_numeric::{Floats, Interval, Lu, Pivoting};

use crate::extent::Extent;
use crate::linearisation::{Axis, Linear, Linearisation};
use crate::node::Node;
use crate::problem::Problem;
use crate::unknown::Domain;
use crate::work::{Empty, Work};

/// A variable whose logarithm varies by more than this may be on its way to zero, and moves by its value.
const WIDE: f64 = 2.0;

/// How often a scale for the dominance is improved, a box is widened to hold its image, and a root's box is narrowed.
const SCALINGS: usize = 12;
const WIDENINGS: usize = 6;
const NARROWINGS: usize = 12;

/// The region of a root is so many times as wide as its enclosure, if the test allows that.
const MARGINS: [f64; 2] = [300.0, 4.0];

/// More than the rounding of a coordinate and of its way through the logarithms.
const ROUNDING: f64 = 1e-13;

/// The one root of a region, and a smaller box that holds it. Both have an extent for every variable.
#[derive(Clone)]
pub(crate) struct Isolated {
    pub(crate) enclosure: Vec<Extent>,
    pub(crate) region: Vec<Extent>,
}

struct Step {
    /// Holds every root of the box. An unknown that no equation was solved for is unbounded.
    image: Vec<Interval>,
    has_full_rank: bool,
}

pub(crate) struct Newton<'a> {
    problem: &'a Problem<'a>,
    node: &'a Node,
    axes: Vec<Axis>,
    coordinates: Vec<Interval>,
}

impl<'a> Newton<'a> {
    /// There is none if the box is unbounded. With `near_boundary`, positive variables too may move by their values.
    pub(crate) fn new(
        problem: &'a Problem<'a>,
        node: &'a Node,
        near_boundary: bool,
    ) -> Option<Self> {
        let axis = |&v: &usize| {
            let (variable, extent) = (&problem.variables[v], node.extents[v]);
            let has_values =
                variable.denominator == 1 && (near_boundary || variable.domain != Domain::Positive);
            match extent
                .definite()
                .filter(|(_, range)| range.is_finite() && (range.width() < WIDE || !has_values))
            {
                Some((is_negative, range)) => Some((Axis::Logarithm { is_negative }, range)),
                None => Some((Axis::Value, extent.values()))
                    .filter(|(_, range)| range.is_finite() && variable.denominator == 1),
            }
        };
        let (axes, coordinates) = problem.unknowns.iter().map(axis).collect::<Option<_>>()?;
        Some(Self { problem, node, axes, coordinates })
    }

    fn extents(&self, coordinates: impl Iterator<Item = Interval>) -> Vec<Extent> {
        let mut extents = self.node.extents[..self.problem.variables.len()].to_vec();
        for ((v, axis), range) in self.problem.unknowns.iter().zip(&self.axes).zip(coordinates) {
            extents[*v] = axis.extent(range);
        }
        extents
    }

    fn linearise(&self, coordinates: &[Interval], work: &mut Work) -> Option<Vec<Linear>> {
        let at = Linearisation {
            problem: self.problem,
            axes: &self.axes,
            extents: self.extents(coordinates.iter().copied()),
            centre: self.extents(coordinates.iter().map(|range| range.middle().into())),
        };
        // A pole inside the box breaks the mean value theorem.
        let is_pole = |factor: &crate::problem::Factor| {
            factor.power < 0 && at.extents[factor.variable].has_zero
        };
        if self
            .node
            .basis
            .rows()
            .flat_map(|row| &row.terms)
            .flat_map(|term| &self.problem.monomials[term.monomial])
            .any(is_pole)
        {
            return None;
        }
        work.add(self.node.basis.rows().map(|row| 300 + 600 * row.terms.len()).sum());
        let rows = self
            .node
            .basis
            .rows()
            .map(|row| Some(at.row(row)))
            .chain(self.problem.calls.iter().map(|call| at.call(call)));
        let is_finite = |row: &Linear| {
            row.value.is_finite() && row.gradient.values().all(|slope| slope.is_finite())
        };
        rows.map(|row| row.filter(is_finite)).collect()
    }

    fn step(&self, coordinates: &[Interval], work: &mut Work) -> Option<Step> {
        let (rows, n) = (self.linearise(coordinates, work)?, coordinates.len());
        work.add(
            n * (n * n / 3 + 60 * n + 8 * rows.iter().map(|row| row.gradient.len()).sum::<usize>()),
        );
        let middle = |(i, row): (usize, &Linear)| {
            let mut entries = vec![0.0; n + rows.len()];
            row.gradient.iter().for_each(|(j, slope)| entries[*j] = slope.middle());
            entries[n + i] = 1.0;
            entries
        };
        let pivoting = if rows.len() < n { Pivoting::Complete } else { Pivoting::Partial };
        let lu = Lu::new(Floats, rows.iter().enumerate().map(middle).collect(), n, pivoting);
        let solved = lu.pivots().iter().map(|pivot| pivot.column).collect_vec();
        let combine = |weights: &Vec<f64>| {
            let mut sum = vec![Interval::ZERO; n + 1];
            for (weight, row) in weights[n..]
                .iter()
                .zip(&rows)
                .filter(|(weight, _)| **weight != 0.0 && weight.is_finite())
            {
                for (j, entry) in row.gradient.iter().chain([(&n, &row.value)]) {
                    sum[*j] = sum[*j] + Interval::from(*weight) * *entry;
                }
            }
            sum
        };
        let matrix = lu.into_reduced()[..solved.len()].iter().map(combine).collect_vec();

        let mut offsets =
            coordinates.iter().map(|range| *range - range.middle().into()).collect_vec();
        let mut image = vec![Interval::WHOLE; n];
        for (row, &i) in matrix.iter().zip(&solved) {
            let Some(inverse) = row[i].reciprocal() else { continue };
            let others = (0..n)
                .filter(|j| *j != i && row[*j] != Interval::ZERO)
                .map(|j| row[j] * offsets[j]);
            let offset = -(row[n] + others.sum()) * inverse;
            image[i] = offset + coordinates[i].middle().into();
            offsets[i] = Some(offsets[i].meet(offset))
                .filter(|common| !common.is_empty())
                .unwrap_or(offsets[i]);
        }
        Some(Step {
            image,
            has_full_rank: solved.len() == n.min(rows.len()) && is_dominant(&matrix, &solved),
        })
    }

    /// The extents after one step, and whether the gradients have full rank on the box.
    pub(crate) fn contract(&self, work: &mut Work) -> Result<Option<(Vec<Extent>, bool)>, Empty> {
        let Some(Step { image, has_full_rank }) = self.step(&self.coordinates, work) else {
            return Ok(None);
        };
        let extents = self
            .extents(image.into_iter())
            .into_iter()
            .zip(&self.node.extents)
            .map(|(new, old)| new.meet(*old))
            .collect_vec();
        if extents.iter().any(|extent| extent.is_empty()) {
            Err(Empty)
        } else {
            Ok(Some((extents, has_full_rank)))
        }
    }

    /// A region around a box that has exactly one root, and the image that holds it.
    fn surround(
        &self,
        inner: &[Interval],
        margin: f64,
        work: &mut Work,
    ) -> Option<[Vec<Interval>; 2]> {
        let mut region = inner.to_vec();
        for attempt in 0..WIDENINGS {
            for (range, axis) in region.iter_mut().zip(&self.axes) {
                let least = ROUNDING * range.magnitude()
                    + if *axis == Axis::Value { UNDERFLOW } else { ROUNDING };
                let room = if attempt == 0 { margin } else { 0.5 } * range.width() + least;
                *range = *range + Interval::new(-room, room);
            }
            let image = self.step(&region, work).filter(|step| step.has_full_rank)?.image;
            if image
                .iter()
                .zip(&region)
                .all(|(inner, outer)| outer.low() < inner.low() && inner.high() < outer.high())
            {
                return Some([region, image]);
            }
            region = region.iter().zip(image).map(|(range, image)| range.hull(image)).collect();
        }
        None
    }

    /// The only root that the box can have, which may lie just outside it. With more equations than
    /// unknowns, it is a root of as many combinations of them.
    pub(crate) fn isolate(&self, work: &mut Work) -> Option<Isolated> {
        let [region, mut enclosure] = self.surround(&self.coordinates, 0.1, work)?;
        for _ in 0..NARROWINGS {
            let Some(Step { image, .. }) = self.step(&enclosure, work) else { break };
            let narrower =
                enclosure.iter().zip(image).map(|(range, image)| range.meet(image)).collect_vec();
            if narrower.iter().any(|range| range.is_empty()) {
                return None;
            }
            let has_halved = narrower
                .iter()
                .zip(&enclosure)
                .any(|(new, old)| new.width() < old.width() / 2.0 && old.width() > UNDERFLOW);
            enclosure = narrower;
            if !has_halved {
                break;
            }
        }
        let region = MARGINS
            .into_iter()
            .find_map(|margin| self.surround(&enclosure, margin, work))
            .map_or(region, |[wider, _]| wider);
        // The way back from values to logarithms rounds outwards, which a region must allow for.
        let inwards = |(range, axis): (Interval, &Axis)| match axis {
            Axis::Value => {
                let slack = |x: f64| {
                    x.abs() * 16.0 * f64::EPSILON * (1.0 + x.abs().max(UNDERFLOW).ln().abs())
                };
                Interval::new(range.low() + slack(range.low()), range.high() - slack(range.high()))
            }
            Axis::Logarithm { .. } => range,
        };
        Some(Isolated {
            enclosure: self.extents(enclosure.into_iter()),
            region: self.extents(region.into_iter().zip(&self.axes).map(inwards)),
        })
    }
}

/// Whether some positive weights make each row's own entry outweigh those of the other solved unknowns.
fn is_dominant(matrix: &[Vec<Interval>], solved: &[usize]) -> bool {
    if matrix.iter().zip(solved).any(|(row, &i)| row[i].low() <= 0.0) {
        return false;
    }
    // A rounded sum of positive products errs by less than this share.
    let rounding = 1.0 + 4.0 * (solved.len() + 2) as f64 * f64::EPSILON;
    let demand = |k: usize, weights: &[f64]| {
        let others = solved.iter().zip(weights).filter(|(j, _)| **j != solved[k]);
        rounding * others.map(|(j, weight)| matrix[k][*j].magnitude() * weight).sum::<f64>()
            / matrix[k][solved[k]].low()
    };
    let mut weights = vec![1.0; solved.len()];
    (0..SCALINGS).any(|_| {
        (0..solved.len()).for_each(|k| weights[k] = 1.0 + 1.01 * demand(k, &weights));
        (0..solved.len()).all(|k| demand(k, &weights) < weights[k] && weights[k].is_finite())
    })
}
