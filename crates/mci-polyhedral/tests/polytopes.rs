//! Hulls, faces and lattice points, against enumeration from the definitions.

use std::collections::BTreeSet;
use std::sync::atomic::AtomicBool;

use itertools::Itertools;
use malachite::Integer;
use mci_polyhedral::linear::{self, Vector, difference, dot, vector};
use mci_polyhedral::{Constraint, Error, Polytope, minimize};

fn random_points(rng: &mut fastrand::Rng, dimension: usize) -> Vec<Vector> {
    (0..rng.usize(1..10)).map(|_| vector((0..dimension).map(|_| rng.i64(0..4)))).unique().collect()
}

fn affine_dimension(points: &[&Vector]) -> usize {
    linear::hermite_form(&points.iter().map(|point| difference(point, points[0])).collect_vec())
        .len()
}

/// The points on each facet of a full-dimensional hull, by trying every hyperplane.
fn plain_facets(points: &[Vector], dimension: usize) -> BTreeSet<Vec<usize>> {
    let facet = |spanning: Vec<&Vector>| {
        let edges = spanning.iter().map(|point| difference(point, spanning[0])).collect_vec();
        let normal = linear::kernel(&edges, dimension).into_iter().exactly_one().ok()?;
        let values =
            points.iter().map(|point| dot(&normal, &difference(point, spanning[0]))).collect_vec();
        let one_sided =
            values.iter().all(|value| *value >= 0) || values.iter().all(|value| *value <= 0);
        one_sided.then(|| values.iter().positions(|value| *value == 0).collect())
    };
    points.iter().combinations(dimension).filter_map(facet).collect()
}

#[test]
fn facets_and_faces_are_those_of_the_definition() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let dimension = rng.usize(1..5);
        let points = random_points(&mut rng, dimension);
        let polytope = Polytope::from_points(&points).unwrap();
        assert_eq!(polytope.dimension(), affine_dimension(&points.iter().collect_vec()));
        if polytope.dimension() < dimension {
            continue;
        }
        let mut faces = plain_facets(&points, dimension);
        let on = |facet: &Constraint| {
            points.iter().positions(|x| dot(facet.normal(), x) == *facet.offset()).collect_vec()
        };
        assert_eq!(
            polytope.facets().iter().map(on).sorted().collect_vec(),
            Vec::from_iter(faces.clone())
        );
        for _ in 1..dimension {
            let meet = |(f, g): (&Vec<usize>, &Vec<usize>)| {
                f.iter().copied().filter(|x| g.contains(x)).collect_vec()
            };
            faces = faces
                .iter()
                .cartesian_product(&faces)
                .map(meet)
                .filter(|face| !face.is_empty())
                .collect();
        }
        let mut counts = vec![0; dimension];
        faces.iter().for_each(|face| {
            counts[affine_dimension(&face.iter().map(|&i| &points[i]).collect_vec())] += 1
        });
        assert_eq!(polytope.f_vector(&()).unwrap(), counts);
        assert_eq!(polytope.vertices().len() as u64, counts[0]);
    }
}

#[test]
fn lattice_points_are_those_of_the_box_that_meet_the_constraints() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..300 {
        let dimension = rng.usize(1..6);
        let polytope = Polytope::from_points(&random_points(&mut rng, dimension)).unwrap();
        let inside = |x: &Vector| {
            polytope.facets().iter().all(|facet| dot(facet.normal(), x) <= *facet.offset())
                && polytope
                    .equations()
                    .iter()
                    .all(|equation| dot(equation.normal(), x) == *equation.offset())
        };
        let expected = (0..dimension)
            .map(|_| 0..4)
            .multi_cartesian_product()
            .map(vector)
            .filter(inside)
            .collect_vec();
        let mut streamed = Vec::new();
        polytope.for_each_lattice_point(&(), |point| streamed.push(point)).unwrap();
        assert_eq!(streamed, expected);
        assert_eq!(polytope.count_lattice_points(&()).unwrap(), expected.len());
    }
}

#[test]
fn failures_are_errors() {
    let square = Polytope::from_points(&[[0, 0], [0, 9], [9, 0], [9, 9]].map(vector)).unwrap();
    assert_eq!(square.count_lattice_points(&AtomicBool::new(true)), Err(Error::Cancelled));
    assert!(matches!(Polytope::from_points(&[]), Err(Error::Shape(_))));
    let negative = Constraint::new(vector([1]), (-1).into());
    assert_eq!(minimize(&vector([1]), &[negative], &()), Err(Error::Infeasible));
}

#[test]
fn a_product_in_words_is_the_product() {
    let mut rng = fastrand::Rng::with_seed(5);
    for bits in (0..80).cycle().take(800) {
        let mut random =
            || (0..4).map(|_| Integer::from(rng.i8(..)) << rng.u32(bits / 2..=bits)).collect_vec();
        let (x, y) = (random(), random());
        assert_eq!(dot(&x, &y), x.iter().zip(&y).map(|(a, b)| a * b).sum::<Integer>());
    }
}
