//! The permutations of a point configuration that come from affine maps.
//!
//! With the homogenised points as the rows of `H`, they are the permutations that preserve the
//! projection `H (Hᵀ H)⁻¹ Hᵀ`, since that matrix and the column space of `H` determine each other.

use itertools::Itertools;
use malachite::Natural;
use malachite::base::num::basic::traits::One;
use mci_polyhedral::linear::{Vector, dot, scaled_inverse, transpose};

pub(crate) struct Group {
    pub(crate) generators: Vec<Vec<usize>>,
    pub(crate) order: Natural,
}

/// The group of homogenised points that span their space, by a chain of stabilisers.
pub(crate) fn group(points: &[Vector]) -> Group {
    let columns = transpose(points, points.first().map_or(0, Vec::len));
    let gram = columns.iter().map(|x| columns.iter().map(|y| dot(x, y)).collect()).collect_vec();
    let mut group = Group { generators: Vec::new(), order: Natural::ONE };
    let Some((_, inverse)) = scaled_inverse(&gram) else { return group };
    let duals = points.iter().map(|point| inverse.iter().map(|row| dot(row, point)).collect_vec());
    let projection: Vec<Vector> =
        duals.map(|dual| points.iter().map(|point| dot(&dual, point)).collect()).collect();
    let search = Search {
        profiles: projection.iter().map(|row| row.iter().cloned().sorted().collect()).collect(),
        projection,
    };

    // The generators so far fix `point` and all before it. Add those that move it alone.
    for point in (0..points.len()).rev() {
        for image in point + 1..points.len() {
            let mut images = (0..point).collect_vec();
            if !orbit(point, &group.generators).contains(&image)
                && search.extends(&mut images, image)
            {
                group.generators.push(images);
            }
        }
        group.order *= Natural::from(orbit(point, &group.generators).len());
    }
    group
}

fn orbit(point: usize, generators: &[Vec<usize>]) -> Vec<usize> {
    let (mut orbit, mut done) = (vec![point], 0);
    while let Some(&member) = orbit.get(done) {
        let new = generators
            .iter()
            .map(|images| images[member])
            .filter(|image| !orbit.contains(image))
            .unique()
            .collect_vec();
        orbit.extend(new);
        done += 1;
    }
    orbit
}

struct Search {
    projection: Vec<Vector>,
    /// Each row of the projection, sorted.
    profiles: Vec<Vector>,
}

impl Search {
    /// Whether a symmetry starts with `images` and then `next`. If so, `images` becomes one.
    fn extends(&self, images: &mut Vec<usize>, next: usize) -> bool {
        let (point, size) = (images.len(), self.projection.len());
        let agrees = |(earlier, &image): (usize, &usize)| {
            image != next && self.projection[point][earlier] == self.projection[next][image]
        };
        if !images.iter().enumerate().all(agrees)
            || self.profiles[point] != self.profiles[next]
            || self.projection[point][point] != self.projection[next][next]
        {
            return false;
        }
        images.push(next);
        if images.len() == size || (0..size).any(|image| self.extends(images, image)) {
            return true;
        }
        images.pop();
        false
    }
}
