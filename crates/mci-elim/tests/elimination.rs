//! Eliminants against the paper's formula, and discriminants against classical ones.

use itertools::Itertools;
use mci_elim::{
    Configuration, Eliminant, Error, InterpolationOptions, VertexOracle, critical_points,
    euclidean_distance,
};
use mci_homotopy::{Eci, Integer, Options};
use mci_polyhedral::linear::{dot, vector};

/// The support function of a translate, as Esterov, Mohr and Mukhina give it: a difference of two
/// mixed volumes, with the covector in the exponents and each element repeated at a low level.
fn support_by_mixed_volumes(
    exponents: &[Vec<i64>],
    rows: &[Vec<i64>],
    covector: &[i64],
) -> Integer {
    let eliminated = rows.len() - 1;
    let lift = |exponent: &Vec<i64>| {
        exponent[eliminated..].iter().zip(covector).map(|(z, w)| z * w).sum::<i64>()
    };
    let floor = exponents.iter().map(lift).min().unwrap().min(0) - 1;
    let volume = |scale: i64| {
        let at = |exponent: &Vec<i64>, last: i64| [&exponent[..eliminated], &[last]].concat();
        let doubled = exponents
            .iter()
            .map(|a| at(a, scale * lift(a)))
            .chain(exponents.iter().map(|a| at(a, floor)))
            .collect();
        let eci = Eci::from_integers(
            rows.len(),
            doubled,
            &rows.iter().map(|row| row.repeat(2)).collect_vec(),
        )
        .unwrap();
        Integer::from(eci.count(&Options::default(), &()).unwrap().value())
    };
    volume(1) - volume(0)
}

#[test]
fn widths_are_those_of_the_papers_formula_and_ties_give_vertices() {
    let (mut rng, options) = (fastrand::Rng::with_seed(1), Options::default());
    let mut hypersurfaces = 0;
    for _ in 0..80 {
        let (eliminated, kept) = (rng.usize(0..3), rng.usize(1..4));
        let elements = eliminated + rng.usize(2..6);
        let exponents = (0..elements)
            .map(|_| (0..eliminated + kept).map(|_| rng.i64(-1..3)).collect_vec())
            .collect_vec();
        let rows = (0..=eliminated)
            .map(|_| (0..elements).map(|_| rng.i64(-1..3)).collect_vec())
            .collect_vec();
        let mci = Eci::from_integers(eliminated + kept, exponents.clone(), &rows)
            .unwrap()
            .to_mci(&options);
        let Ok(mut oracle) = Eliminant::new(&mci, &(0..eliminated).collect_vec(), &options) else {
            assert!(mci.codimension() <= eliminated);
            continue;
        };
        let polytope = oracle.clone().polytope(&()).unwrap();
        hypersurfaces += usize::from(polytope.dimension() > 0);
        for _ in 0..6 {
            let covector = (0..kept).map(|_| rng.i64(-2..3)).collect_vec();
            let both = [covector.clone(), covector.iter().map(|w| -w).collect()];
            let width: Integer =
                both.iter().map(|w| oracle.support(&vector(w.clone()), &()).unwrap()).sum();
            assert_eq!(
                width,
                both.iter()
                    .map(|w| support_by_mixed_volumes(&exponents, &rows, w))
                    .sum::<Integer>()
            );
            let best = polytope
                .vertices()
                .iter()
                .max_by_key(|vertex| (dot(&vector(covector.clone()), vertex), *vertex));
            assert_eq!(Some(&oracle.vertex(&vector(covector), &()).unwrap()), best);
        }
        assert!(
            (0..kept)
                .all(|j| polytope.vertices().iter().map(|vertex| &vertex[j]).min()
                    == Some(&0.into()))
        );
        assert_eq!(mci_elim::Polytope::from_points(polytope.vertices()).unwrap(), polytope);
    }
    assert!(hypersurfaces > 40);
}

fn discriminant(points: &[Vec<i64>]) -> Vec<(i64, Vec<u32>)> {
    let configuration = Configuration::new(points).unwrap();
    let polytope = configuration.discriminant(&Options::default()).unwrap().polytope(&()).unwrap();
    let terms =
        configuration.interpolate(&polytope, &InterpolationOptions::default(), &()).unwrap();
    terms
        .iter()
        .map(|term| (i64::try_from(term.coefficient()).unwrap(), term.exponent().to_vec()))
        .collect()
}

fn product_of_simplices(sizes: &[usize]) -> Vec<Vec<i64>> {
    let corners = |&size: &usize| {
        (0..size).map(|k| (0..size).map(|j| i64::from(j == k)).collect_vec()).collect_vec()
    };
    sizes.iter().map(corners).multi_cartesian_product().map(|parts| parts.concat()).collect()
}

#[test]
fn the_cubic_has_its_classical_discriminant_in_any_lattice() {
    let expected = [
        (1, [0, 2, 2, 0]),
        (-4, [0, 3, 0, 1]),
        (-4, [1, 0, 3, 0]),
        (18, [1, 1, 1, 1]),
        (-27, [2, 0, 0, 2]),
    ]
    .map(|(c, a)| (c, a.to_vec()));
    assert_eq!(discriminant(&[0, 1, 2, 3].map(|a| vec![a])), expected);
    assert_eq!(discriminant(&[0, 1, 2, 3].map(|a| vec![1, 5 + 6 * a, -4 * a])), expected);
}

#[test]
fn a_determinant_changes_sign_under_its_symmetries() {
    let terms = discriminant(&product_of_simplices(&[3, 3]));
    assert_eq!(terms.iter().map(|term| term.0).collect_vec(), [1, -1, -1, 1, 1, -1]);
    assert_eq!(Configuration::new(&product_of_simplices(&[3, 3])).unwrap().symmetry_order(), 72u32);
}

#[test]
fn coefficients_beyond_one_prime_are_reconstructed() {
    // The trinomial a + b x^k + c x^n has the discriminant k^k (n-k)^(n-k) b^n ± n^n a^(n-k) c^k.
    assert_eq!(
        discriminant(&[vec![0], vec![4], vec![13]]),
        [(4i64.pow(4) * 9i64.pow(9), vec![0, 13, 0]), (13i64.pow(13), vec![9, 0, 4])]
    );
}

#[test]
fn a_defective_configuration_has_a_point_and_a_large_one_is_refused_early() {
    assert_eq!(discriminant(&product_of_simplices(&[2, 3])), [(1, vec![0; 6])]);
    let cube = Configuration::new(&product_of_simplices(&[2, 2, 2])).unwrap();
    let polytope = cube.discriminant(&Options::default()).unwrap().polytope(&()).unwrap();
    let mut options = InterpolationOptions::default();
    options.memory_limit = Some(100);
    assert!(matches!(cube.interpolate(&polytope, &options, &()), Err(Error::Memory { .. })));
}

#[test]
fn the_other_systems_have_their_known_degrees() {
    let options = Options::default();
    let conic = Eci::from_integers(
        2,
        [[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2]].map(Vec::from).to_vec(),
        &[vec![1, 2, 3, 4, 5, 6]],
    )
    .unwrap();
    // A conic has two vertical tangents.
    let tangents =
        Eliminant::new(&critical_points(&conic, &[1]).unwrap().to_mci(&options), &[1], &options)
            .unwrap();
    assert_eq!(tangents.polytope(&()).unwrap().vertices(), [vector([0]), vector([2])]);
    // From a general point, a line has one nearest point. So eliminating λ and x leaves degree 1 in y.
    let line =
        Eci::from_integers(2, vec![vec![0, 0], vec![1, 0], vec![0, 1]], &[vec![1, 2, 3]]).unwrap();
    let system = euclidean_distance(&line).unwrap();
    assert_eq!((system.variables(), system.exponents().len()), (5, 9));
    assert_eq!(
        Eliminant::new(&system.to_mci(&options), &[0, 1], &options)
            .unwrap()
            .support(&vector([1, 0, 0]), &())
            .unwrap(),
        1
    );
    assert_eq!(
        Eliminant::new(&system.to_mci(&options), &[0], &options).unwrap_err(),
        Error::EquationCount { equations: 3, eliminated: 1 }
    );
}
