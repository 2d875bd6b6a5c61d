use itertools::Itertools;
use mci_homotopy::matroid::Uniform;
use mci_homotopy::{Eci, Error, Integer, Mci, Options};
use mci_polyhedral::linear::{primitive, vector};

use crate::random::{Sample, options};

#[test]
fn every_curve_is_balanced_and_its_rays_are_where_the_multiplicity_is() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut rays_seen = 0;
    for case in 0..150 {
        let (n, options) = (rng.usize(2..5), options(|options| options.exact = case % 2 == 0));
        let mci = Sample::new(&mut rng, n - 1, n, n + 3).eci().to_mci(&options);
        let rays = mci.tropical_curve(&options, &()).unwrap();
        for k in 0..n {
            assert_eq!(
                rays.iter()
                    .map(|ray| &ray.direction()[k] * Integer::from(ray.multiplicity()))
                    .sum::<Integer>(),
                0
            );
        }
        let probes = (0..10)
            .map(|_| primitive(vector((0..n).map(|_| rng.i64(-2..3)))))
            .filter(|probe| probe.iter().any(|x| *x != 0));
        for probe in probes.chain(rays.iter().map(|ray| ray.direction().to_vec())).collect_vec() {
            let expected = rays
                .iter()
                .find(|ray| ray.direction() == probe)
                .map(|ray| ray.multiplicity().clone());
            assert_eq!(
                mci.multiplicity(&probe, &options, &()).unwrap(),
                expected.unwrap_or_default(),
                "{mci:?} at {probe:?}"
            );
        }
        rays_seen += rays.len();
    }
    assert!(rays_seen > 300);
}

#[test]
fn a_special_covector_has_a_multiplicity_only_inside_one_cone() {
    let options = Options::default();
    let at = |exponents: &[[i64; 3]], rows: &[Vec<i64>], covector| {
        let eci = Eci::from_integers(3, exponents.iter().map(Vec::from).collect(), rows).unwrap();
        eci.to_mci(&options).multiplicity(&vector(covector), &options, &())
    };
    let plane = [[2, 0, 0], [0, 2, 0], [0, 0, 2], [0, 0, 0]];
    assert_eq!(at(&plane, &[vec![1; 4]], [1, 1, 0]), Ok(2u32.into()));
    assert_eq!(at(&plane, &[vec![1; 4]], [1, 0, 0]), Ok(0u32.into()));
    assert_eq!(at(&plane, &[vec![1; 4]], [1, 1, 1]), Err(Error::SingularCovector));
    // x³ = 1 and y (z - 1) = 0 make three lines, although their exponents span all of space.
    let lines = [[3, 0, 0], [0, 0, 0], [0, 1, 1], [0, 1, 0]];
    assert_eq!(at(&lines, &[vec![1, -1, 0, 0], vec![0, 0, 1, -1]], [0, 0, 0]), Ok(3u32.into()));
}

#[test]
fn a_sequence_of_generic_polynomials_has_bezouts_mixed_volume() {
    let generic = |degree| {
        Mci::new(2, vec![vec![0, 0], vec![degree, 0], vec![0, degree]], Uniform::new(1, 3).unwrap())
            .unwrap()
    };
    let sequence = Mci::direct_sum(2, &[generic(3), generic(5)]).unwrap();
    assert_eq!(*sequence.count(&Options::default(), &()).unwrap().value(), 15u32);
}
