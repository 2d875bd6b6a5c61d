//! The convex hull of a vertex oracle's answers.
//!
//! Beneath-beyond on the vertices drowns in false facets: sixty vertices of a polytope with
//! eighteen facets can span tens of thousands. So it runs on the polar. An outer polytope is cut by
//! true facets only. Each of its vertices is either confirmed by the oracle, or cut off by a facet
//! that a linear program finds, with the oracle to price its columns.
//!
//! Inside this file a point is homogeneous, `(1, x)`, in coordinates of the affine hull.

use std::iter::once;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use malachite::Integer;
use malachite::base::num::basic::traits::{One, Zero};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::linear::{self, Vector, difference, dot, negated, primitive, scaled_inverse, transpose};
use crate::outer::{Ray, crossings};
use crate::point_table::PointTable;
use crate::simplex::Simplex;
use crate::{Constraint, Error, Monitor, Polytope, Progress};

/// A lattice polytope that is known by its answers to linear optimisation.
///
/// Queries run in parallel on clones, and each clone may keep state from one query to the next.
pub trait VertexOracle: Clone + Send {
    /// Why a query, or the hull that is built from the queries, may fail.
    type Error: From<Error> + Send;

    /// The number of coordinates.
    fn ambient_dimension(&self) -> usize;

    /// A vertex at which the covector is largest. It must be a vertex even if there is a tie.
    ///
    /// # Errors
    /// As the oracle sees fit.
    fn vertex(
        &mut self,
        covector: &[Integer],
        monitor: &dyn Monitor,
    ) -> Result<Vector, Self::Error>;

    /// Permutations of the coordinates that map the polytope to itself. Generators are enough.
    fn symmetries(&self) -> Vec<Vec<usize>> {
        Vec::new()
    }
}

/// Queries for each worker between two looks at the results.
const QUERIES_PER_ROUND: usize = 8;

pub(crate) fn hull<O: VertexOracle>(
    mut oracle: O,
    monitor: &dyn Monitor,
) -> Result<Polytope, O::Error> {
    let symmetries = oracle.symmetries();
    let ambient = oracle.ambient_dimension();
    if symmetries.iter().any(|images| !images.iter().copied().sorted().eq(0..ambient)) {
        return Err(Error::Shape("a symmetry is no permutation of the coordinates").into());
    }
    let frame = Frame::spanning(&mut oracle, monitor)?;
    let mut hull = Hull {
        oracles: vec![oracle; rayon::current_num_threads()],
        monitor,
        symmetries,
        points: PointTable::new(frame.simplex.len()),
        frame,
        vertices: Vec::new(),
        known: FxHashSet::default(),
        facets: Vec::new(),
    };
    hull.frame.simplex.clone().into_iter().for_each(|vertex| hull.learn(vertex));
    if !hull.frame.axes.is_empty() {
        let mut rays = hull.enclose()?;
        while let Some(outside) = hull.find_false_vertex(&rays)? {
            let cut = hull.facets.len();
            hull.separate(&outside)?;
            for facet in cut..hull.facets.len() {
                rays = hull.cut(rays, facet)?;
            }
        }
    }
    let Hull { frame, vertices, facets, .. } = hull;
    let facets = facets
        .iter()
        .map(|facet| Constraint::new(negated(&frame.covector(facet)), facet[0].clone()));
    Ok(Polytope::assemble(vertices, facets.collect(), frame.equations.clone()))
}

/// The affine hull, spanned by a simplex of vertices.
struct Frame {
    simplex: Vec<Vector>,
    equations: Vec<Vector>,
    /// The coordinates that parametrise the hull.
    axes: Vec<usize>,
    /// A positive multiple of the inverse of the matrix whose rows are the simplex's points.
    inverse: Vec<Vector>,
}

impl Frame {
    fn spanning<O: VertexOracle>(oracle: &mut O, monitor: &dyn Monitor) -> Result<Self, O::Error> {
        let ambient = oracle.ambient_dimension();
        let origin = ask(oracle, &vec![Integer::ZERO; ambient], monitor)?;
        let (mut simplex, mut edges, mut flat) = (vec![origin.clone()], Vec::new(), Vec::new());
        'directions: while let Some(covector) =
            linear::kernel(&[&edges[..], &flat[..]].concat(), ambient).pop()
        {
            for covector in [negated(&covector), covector.clone()] {
                let vertex = ask(oracle, &covector, monitor)?;
                if dot(&covector, &vertex) != dot(&covector, &origin) {
                    edges.push(difference(&vertex, &origin));
                    simplex.push(vertex);
                    continue 'directions;
                }
            }
            flat.push(covector);
        }
        let axes = linear::hermite_form(&edges)
            .iter()
            .filter_map(|row| row.iter().position(|x| *x != 0))
            .collect();
        let mut frame =
            Self { simplex, equations: linear::kernel(&edges, ambient), axes, inverse: Vec::new() };
        let points = frame.simplex.iter().map(|vertex| frame.point(vertex)).collect_vec();
        frame.inverse = scaled_inverse(&points).ok_or(Error::InconsistentOracle)?.1;
        Ok(frame)
    }

    fn point(&self, vertex: &[Integer]) -> Vector {
        once(Integer::ONE).chain(self.axes.iter().map(|&j| vertex[j].clone())).collect()
    }

    /// The linear part of an affine function, in all coordinates.
    fn covector(&self, function: &[Integer]) -> Vector {
        let mut covector = vec![Integer::ZERO; self.simplex[0].len()];
        self.axes.iter().zip(&function[1..]).for_each(|(&j, value)| covector[j] = value.clone());
        covector
    }

    /// The affine function `x ↦ function(permuted x)`, found from its values on the simplex.
    fn compose(&self, function: &[Integer], symmetry: &[usize]) -> Vector {
        let value = |vertex: &Vector| dot(function, &self.point(&permuted(vertex, symmetry)));
        let values = self.simplex.iter().map(value).collect_vec();
        primitive(self.inverse.iter().map(|row| dot(row, &values)).collect())
    }
}

struct Hull<'a, O> {
    oracles: Vec<O>,
    monitor: &'a dyn Monitor,
    symmetries: Vec<Vec<usize>>,
    frame: Frame,
    vertices: Vec<Vector>,
    /// The vertices as homogeneous points, in order and as a set.
    points: PointTable,
    known: FxHashSet<Vector>,
    /// Affine functions that are nonnegative on the polytope and vanish on a facet.
    facets: Vec<Vector>,
}

impl<O: VertexOracle> Hull<'_, O> {
    /// Records a vertex with its whole orbit.
    fn learn(&mut self, vertex: Vector) {
        let mut pending = vec![vertex];
        while let Some(vertex) = pending.pop() {
            let point = self.frame.point(&vertex);
            if self.known.insert(point.clone()) {
                pending.extend(self.symmetries.iter().map(|symmetry| permuted(&vertex, symmetry)));
                self.points.push(point);
                self.vertices.push(vertex);
            }
        }
    }

    /// Finds facets until they bound a pointed cone, and returns its rays.
    fn enclose(&mut self) -> Result<Vec<Ray>, O::Error> {
        let size = self.frame.simplex.len();
        while let Some(line) = linear::kernel(&self.facets, size).pop() {
            self.separate(&if line[0] > 0 { negated(&line) } else { line })?;
        }
        let independent = linear::hermite_form(&transpose(&self.facets, size));
        for (k, row) in independent.iter().enumerate() {
            self.facets.swap(k, row.iter().position(|x| *x != 0).unwrap_or(k));
        }
        let (_, inverse) = scaled_inverse(&self.facets[..size]).ok_or(Error::InconsistentOracle)?;
        let ray = |(k, vector)| Ray {
            vector: primitive(vector),
            tight: (0..size).filter(|i| *i != k).collect::<FixedBitSet>(),
        };
        let rays = transpose(&inverse, size).into_iter().enumerate().map(ray).collect();
        Ok((size..self.facets.len()).try_fold(rays, |rays, facet| self.cut(rays, facet))?)
    }

    fn cut(&self, rays: Vec<Ray>, facet: usize) -> Result<Vec<Ray>, Error> {
        let function = &self.facets[facet];
        let values: Vector = rays.par_iter().map(|ray| dot(function, &ray.vector)).collect();
        let new = crossings(&rays, &values, function.len(), self.monitor)?;
        self.monitor.report(Progress::new("facets", facet as u64 + 1, None));
        let kept = rays.into_iter().zip(values).filter(|(_, value)| *value >= 0);
        let marked =
            kept.chain(new.into_iter().map(|ray| (ray, Integer::ZERO))).map(|(mut ray, value)| {
                ray.tight.grow(facet + 1);
                ray.tight.set(facet, value == 0);
                ray
            });
        Ok(marked.collect())
    }

    /// A ray of the outer cone that is no vertex of the polytope, if there is one.
    fn find_false_vertex(&mut self, rays: &[Ray]) -> Result<Option<Vector>, O::Error> {
        if let Some(ray) = rays.iter().find(|ray| ray.vector[0] != 1) {
            return Ok(Some(ray.vector.clone()));
        }
        let mut unseen = rays.iter();
        loop {
            let doubtful = unseen.by_ref().filter(|ray| !self.known.contains(&ray.vector));
            let round = doubtful.take(QUERIES_PER_ROUND * self.oracles.len()).collect_vec();
            if round.is_empty() {
                return Ok(None);
            }
            // On the outer polytope, the sum of a vertex's facets is least at that vertex alone.
            let covectors = round.iter().map(|ray| {
                let sum = |j| ray.tight.ones().map(|k| &self.facets[k][j]).sum();
                negated(&self.frame.covector(&(0..ray.vector.len()).map(sum).collect_vec()))
            });
            let (covectors, monitor) = (covectors.collect_vec(), self.monitor);
            let answers: Result<Vec<Vec<Vector>>, O::Error> = (self.oracles.par_iter_mut())
                .zip(covectors.par_chunks(QUERIES_PER_ROUND))
                .map(|(oracle, covectors)| {
                    covectors.iter().map(|covector| ask(oracle, covector, monitor)).collect()
                })
                .collect();
            answers?.into_iter().flatten().for_each(|vertex| self.learn(vertex));
            self.monitor.report(Progress::new(
                "vertices",
                self.vertices.len() as u64,
                Some(rays.len() as u64),
            ));
            if let Some(ray) = round.iter().find(|ray| !self.known.contains(&ray.vector)) {
                return Ok(Some(ray.vector.clone()));
            }
        }
    }

    /// Adds the orbit of the facet through which the way from the centre to `outside` leaves.
    ///
    /// That is the optimal dual solution of: minimise `μ` with `outside + μ centre` in the cone.
    fn separate(&mut self, outside: &[Integer]) -> Result<(), O::Error> {
        let size = outside.len();
        let mut basis =
            self.frame.simplex.iter().map(|vertex| self.frame.point(vertex)).collect_vec();
        let weights = transpose(&self.frame.inverse, size)
            .iter()
            .map(|column| dot(outside, column))
            .collect_vec();
        let lightest = weights.iter().position_min().unwrap_or(0);
        basis[lightest] =
            transpose(&basis, size).iter().map(|column| -column.iter().sum::<Integer>()).collect();
        let mut simplex = Simplex::new(basis, &linear::unit(size, lightest), outside.to_vec())
            .ok_or(Error::InconsistentOracle)?;
        let facet = loop {
            let function = primitive(negated(simplex.prices()));
            let beyond =
                match self.points.least(&function).filter(|point| dot(&function, point) < 0) {
                    Some(point) => point.clone(),
                    None => {
                        let vertex = ask(
                            &mut self.oracles[0],
                            &negated(&self.frame.covector(&function)),
                            self.monitor,
                        )?;
                        let point = self.frame.point(&vertex);
                        self.learn(vertex);
                        if dot(&function, &point) >= 0 {
                            break function;
                        }
                        point
                    }
                };
            if !simplex.enter(&beyond, &Integer::ZERO) {
                return Err(Error::InconsistentOracle.into());
            }
        };
        if dot(&facet, outside) >= 0 {
            return Err(Error::InconsistentOracle.into());
        }
        let mut orbit = FxHashSet::default();
        let mut pending = vec![facet];
        while let Some(facet) = pending.pop() {
            if orbit.insert(facet.clone()) {
                pending.extend(
                    self.symmetries.iter().map(|symmetry| self.frame.compose(&facet, symmetry)),
                );
                self.facets.push(facet);
            }
        }
        Ok(())
    }
}

fn ask<O: VertexOracle>(
    oracle: &mut O,
    covector: &[Integer],
    monitor: &dyn Monitor,
) -> Result<Vector, O::Error> {
    if monitor.is_cancelled() {
        return Err(Error::Cancelled.into());
    }
    let vertex = oracle.vertex(covector, &crate::Unreported(monitor))?;
    if vertex.len() == covector.len() { Ok(vertex) } else { Err(Error::InconsistentOracle.into()) }
}

fn permuted(vertex: &[Integer], symmetry: &[usize]) -> Vector {
    symmetry.iter().map(|&j| vertex[j].clone()).collect()
}

impl Polytope {
    /// The polytope that an oracle describes. Each orbit of vertices costs about one query, and
    /// each orbit of facets one linear program. Queries run on the current rayon pool.
    ///
    /// # Errors
    /// The oracle's, [`Error::InconsistentOracle`] and [`Error::Cancelled`].
    pub fn from_oracle<O: VertexOracle>(
        oracle: O,
        monitor: &dyn Monitor,
    ) -> Result<Self, O::Error> {
        hull(oracle, monitor)
    }

    /// The convex hull of some points.
    ///
    /// # Errors
    /// [`Error::Shape`] if there is no point, or their lengths differ.
    pub fn from_points(points: &[Vector]) -> Result<Self, Error> {
        if points.is_empty() || !points.iter().map(Vec::len).all_equal() {
            return Err(Error::Shape("a hull needs at least one point, and all of one length"));
        }
        Self::from_oracle(PointList(points), &())
    }
}

#[derive(Clone)]
struct PointList<'a>(&'a [Vector]);

impl VertexOracle for PointList<'_> {
    type Error = Error;

    fn ambient_dimension(&self) -> usize {
        self.0[0].len()
    }

    fn vertex(&mut self, covector: &[Integer], _: &dyn Monitor) -> Result<Vector, Error> {
        // Among the best points, the lexicographically last is a vertex.
        let best = self.0.iter().max_by_key(|point| (dot(covector, point), *point));
        best.cloned().ok_or(Error::InconsistentOracle)
    }
}
