//! A weighted fan, or a weighted polyhedral complex.

use itertools::Itertools;
use malachite::{Integer, Natural, Rational};
use mci_polyhedral::linear::{Vector, dot, kernel};
use mci_polyhedral::{Constraint, minimize};

/// A maximal cone, or a maximal cell of a complex.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cone {
    pub(crate) vertices: Vec<usize>,
    pub(crate) rays: Vec<usize>,
    pub(crate) multiplicity: Natural,
}

impl Cone {
    /// The numbers of its vertices. A cone of a fan has none.
    pub fn vertices(&self) -> &[usize] {
        &self.vertices
    }

    /// The numbers of its rays.
    pub fn rays(&self) -> &[usize] {
        &self.rays
    }

    /// Its multiplicity, which is positive.
    pub fn multiplicity(&self) -> &Natural {
        &self.multiplicity
    }
}

/// A tropical variety. Its cones meet face to face, and all its lists are sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Fan {
    pub(crate) dimension: Option<usize>,
    pub(crate) lineality: Vec<Vector>,
    pub(crate) vertices: Vec<Vec<Rational>>,
    pub(crate) rays: Vec<Vector>,
    pub(crate) cones: Vec<Cone>,
}

/// The items in order, and the new number of each.
fn in_order<T: Ord>(items: Vec<T>) -> (Vec<T>, Vec<usize>) {
    let (sorted, places): (Vec<_>, Vec<usize>) = items.into_iter().zip(0..).sorted().unzip();
    (sorted, (0..places.len()).sorted_by_key(|k| places[*k]).collect())
}

impl Fan {
    pub(crate) fn sorted(mut self) -> Self {
        let ((rays, ray_numbers), (vertices, vertex_numbers)) =
            (in_order(self.rays), in_order(self.vertices));
        for cone in &mut self.cones {
            for (list, numbers) in
                [(&mut cone.rays, &ray_numbers), (&mut cone.vertices, &vertex_numbers)]
            {
                list.iter_mut().for_each(|number| *number = numbers[*number]);
                list.sort_unstable();
            }
        }
        self.cones.sort_unstable();
        Self { rays, vertices, ..self }
    }

    /// Its dimension, with that of the lineality. The empty set has none.
    pub fn dimension(&self) -> Option<usize> {
        self.dimension
    }

    /// A basis of the integer directions along which it can be shifted.
    pub fn lineality(&self) -> &[Vector] {
        &self.lineality
    }

    /// The vertices of a complex. A fan has none.
    pub fn vertices(&self) -> &[Vec<Rational>] {
        &self.vertices
    }

    /// The primitive directions, which are orthogonal to the lineality.
    pub fn rays(&self) -> &[Vector] {
        &self.rays
    }

    /// The maximal cones or cells.
    pub fn cones(&self) -> &[Cone] {
        &self.cones
    }

    /// Of a fan, the cones that hold a point. It takes a linear program for each cone whose span does.
    pub fn cones_at<'a>(&'a self, point: &'a [Integer]) -> impl Iterator<Item = &'a Cone> {
        let across = kernel(&self.lineality, point.len());
        self.cones.iter().filter(move |cone| {
            let rays = cone.rays.iter().map(|ray| self.rays[*ray].clone()).collect_vec();
            let both_ways = |normal: &Vector| {
                [1, -1].map(Integer::from).map(|sign| {
                    Constraint::new(
                        rays.iter().map(|ray| dot(ray, normal) * &sign).collect(),
                        dot(point, normal) * &sign,
                    )
                })
            };
            kernel(&[&rays[..], &self.lineality].concat(), point.len())
                .iter()
                .all(|normal| dot(normal, point) == 0)
                && minimize(
                    &vec![Integer::default(); rays.len()],
                    &across.iter().flat_map(both_ways).collect_vec(),
                    &(),
                )
                .is_ok()
        })
    }
}
