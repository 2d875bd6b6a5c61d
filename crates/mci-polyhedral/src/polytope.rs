//! Lattice polytopes, with both descriptions.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rayon::prelude::*;

use crate::linear::{Vector, dot, negated, unit};
use crate::point_table::PointTable;
use crate::{Constraint, Error, Monitor};

/// A lattice polytope. Its lists are sorted, and depend on the polytope alone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Polytope {
    vertices: Vec<Vector>,
    facets: Vec<Constraint>,
    equations: Vec<Constraint>,
    /// The vertices on each facet.
    pub(crate) incidence: Vec<FixedBitSet>,
}

impl Polytope {
    pub(crate) fn assemble(
        mut vertices: Vec<Vector>,
        facets: Vec<Constraint>,
        normals: Vec<Vector>,
    ) -> Self {
        vertices.sort();
        let ambient = vertices[0].len();
        let mut table = PointTable::new(ambient);
        vertices.iter().for_each(|vertex| table.push(vertex.clone()));
        let tight = |facet: &Constraint| {
            let mut set = FixedBitSet::with_capacity(vertices.len());
            set.extend(table.positions(&facet.normal, &facet.offset));
            set
        };
        // Modulo the equations a facet has many forms. A bound on one coordinate reads best.
        let bounds = (0..ambient).flat_map(|j| [negated(&unit(ambient, j)), unit(ambient, j)]).map(
            |normal| {
                let offset = table
                    .least(&negated(&normal))
                    .map(|vertex| dot(&normal, vertex))
                    .unwrap_or_default();
                let bound = Constraint { normal, offset };
                (tight(&bound), bound)
            },
        );
        let bounds = bounds.sorted_by_key(|(_, bound)| bound.offset != 0).collect_vec();
        let simplest = |facet: Constraint| {
            let set = tight(&facet);
            (
                bounds.iter().find(|(on, _)| *on == set).map_or(facet, |(_, bound)| bound.clone()),
                set,
            )
        };
        let facets: Vec<_> = facets.into_par_iter().map(simplest).collect();
        let (facets, incidence) = facets.into_iter().sorted_by(|x, y| x.0.cmp(&y.0)).unzip();
        let equation = |normal: Vector| Constraint { offset: dot(&normal, &vertices[0]), normal };
        let equations = normals.into_iter().map(equation).collect();
        Self { vertices, facets, equations, incidence }
    }

    /// The vertices.
    pub fn vertices(&self) -> &[Vector] {
        &self.vertices
    }

    /// One inequality for each facet.
    pub fn facets(&self) -> &[Constraint] {
        &self.facets
    }

    /// A basis of the equations of the affine hull.
    pub fn equations(&self) -> &[Constraint] {
        &self.equations
    }

    /// The numbers of the vertices on one facet.
    pub fn facet_vertices(&self, facet: usize) -> impl Iterator<Item = usize> {
        self.incidence.get(facet).into_iter().flat_map(FixedBitSet::ones)
    }

    /// The number of coordinates.
    pub fn ambient_dimension(&self) -> usize {
        self.vertices[0].len()
    }

    /// The dimension of the affine hull.
    pub fn dimension(&self) -> usize {
        self.ambient_dimension() - self.equations.len()
    }

    /// The numbers of proper faces of dimension 0, 1, and so on. No face is stored.
    ///
    /// # Errors
    /// [`Error::Cancelled`].
    pub fn f_vector(&self, monitor: &dyn Monitor) -> Result<Vec<u64>, Error> {
        let mut counts = vec![0; self.dimension()];
        if self.facets.len() <= self.vertices.len() {
            count_faces(self.incidence.clone(), &mut Vec::new(), &mut counts, monitor)?;
        } else {
            let facets_at =
                |vertex| self.incidence.iter().positions(|set| set.contains(vertex)).collect();
            count_faces(
                (0..self.vertices.len()).map(facets_at).collect(),
                &mut Vec::new(),
                &mut counts,
                monitor,
            )?;
            counts.reverse();
        }
        Ok(counts)
    }
}

/// Kliem and Stump's face iterator: counts what lies in one of `faces` and in none of `visited`.
fn count_faces(
    mut faces: Vec<FixedBitSet>,
    visited: &mut Vec<FixedBitSet>,
    counts: &mut [u64],
    monitor: &dyn Monitor,
) -> Result<(), Error> {
    let Some((own, lower)) = counts.split_last_mut() else { return Ok(()) };
    if monitor.is_cancelled() {
        return Err(Error::Cancelled);
    }
    *own += faces.len() as u64;
    let depth = visited.len();
    while let Some(face) = faces.pop().filter(|_| !lower.is_empty()) {
        let meets = faces.iter().map(|other| &face & other).filter(|meet| !meet.is_clear());
        let mut maximal: Vec<FixedBitSet> = Vec::new();
        for meet in meets.sorted_by_cached_key(|meet| std::cmp::Reverse(meet.count_ones(..))) {
            if !maximal.iter().chain(&*visited).any(|larger| meet.is_subset(larger)) {
                maximal.push(meet);
            }
        }
        count_faces(maximal, visited, lower, monitor)?;
        visited.push(face);
    }
    visited.truncate(depth);
    Ok(())
}
