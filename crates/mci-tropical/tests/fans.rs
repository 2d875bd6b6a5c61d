//! The walk against the definition, on small random systems.

use itertools::Itertools;
use malachite::base::num::arithmetic::traits::UnsignedAbs;
use malachite::{Integer, Natural, Rational};
use mci_homotopy::{Eci, Options};
use mci_polyhedral::linear::{Vector, saturation, scaled_inverse, vector};
use mci_tropical::{Cone, Error, Fan, FanOptions, complex, degree, fan};

fn systems(count: usize) -> impl Iterator<Item = (Eci, fastrand::Rng)> {
    (0..count as u64).map(|seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        let n = rng.usize(2..6);
        let (rank, mut exponents) = (rng.usize(1..=n.min(3)), Vec::new());
        (0..rank + rng.usize(1..6)).for_each(|_| {
            exponents.push((0..n).map(|_| rng.i64(-1..3) * rng.i64(0..2)).collect_vec())
        });
        let rows =
            (0..rank).map(|_| exponents.iter().map(|_| rng.i64(-1..3)).collect()).collect_vec();
        (Eci::from_integers(n, exponents, &rows).unwrap(), rng)
    })
}

fn inside(fan: &Fan, cone: &Cone, n: usize, rng: &mut fastrand::Rng) -> Vector {
    cone.rays().iter().map(|ray| &fan.rays()[*ray]).chain(fan.lineality()).fold(
        vector(vec![0; n]),
        |sum, ray| {
            let factor = Integer::from(rng.u32(1..));
            sum.iter().zip(ray).map(|(x, y)| x + y * &factor).collect()
        },
    )
}

#[test]
fn a_point_has_the_multiplicity_that_its_cancellation_gives() {
    let (options, mut tally) = (Options::default(), [0; 2]);
    for (eci, mut rng) in systems(300) {
        let (variety, mci, n) =
            (fan(&eci, &Default::default(), &()).unwrap(), eci.to_mci(&options), eci.variables());
        for cone in variety.cones() {
            assert_eq!(
                mci.multiplicity(&inside(&variety, cone, n, &mut rng), &options, &()).as_ref(),
                Ok(cone.multiplicity()),
                "{eci:?}"
            );
        }
        // Small covectors often lie on the variety.
        for point in (0..8).map(|_| vector((0..n).map(|_| rng.i64(-2..3)))) {
            let is_on_it = variety.cones_at(&point).next().is_some();
            assert_eq!(
                is_on_it,
                mci.multiplicity(&point, &options, &()) != Ok(Natural::default()),
                "{eci:?} {point:?}"
            );
            tally[usize::from(is_on_it)] += 1;
        }
    }
    assert!(tally.iter().all(|count| *count > 100), "{tally:?}");
}

/// The points on a generic shift of the tropical linear space, whose cones leave out some of the directions `-e_i` and `(1, …, 1)`.
fn stable_intersection(variety: &Fan, n: usize, rng: &mut fastrand::Rng) -> Natural {
    let directions = (0..=n)
        .map(|k| vector((0..n).map(|j| if k == n { 1 } else { -i64::from(j == k) })))
        .collect_vec();
    let (shift, mut total) =
        (vector((0..n).map(|_| rng.i64(-(1 << 50)..1 << 50))), Natural::default());
    let Some(dimension) = variety.dimension() else { return total };
    for (cone, linear) in
        variety.cones().iter().cartesian_product(directions.into_iter().combinations(n - dimension))
    {
        let rays = cone.rays().iter().map(|ray| variety.rays()[*ray].clone());
        let span = saturation(&rays.chain(variety.lineality().iter().cloned()).collect_vec(), n);
        let Some((volume, inverse)) = scaled_inverse(&[&linear[..], &span].concat()) else {
            continue;
        };
        // The shift is the point less a positive combination of the directions.
        let factor = |k: usize| (0..n).map(|j| &shift[j] * &inverse[j][k]).sum::<Integer>();
        let point = (0..n)
            .map(|j| (0..dimension).map(|k| factor(linear.len() + k) * &span[k][j]).sum())
            .collect_vec();
        if (0..linear.len()).all(|k| factor(k) < 0)
            && variety.cones_at(&point).any(|own| own == cone)
        {
            total += volume.unsigned_abs() * cone.multiplicity();
        }
    }
    total
}

#[test]
fn a_generic_linear_space_meets_it_as_often_as_the_count_says() {
    for (eci, mut rng) in systems(150) {
        let variety = fan(&eci, &Default::default(), &()).unwrap();
        assert_eq!(
            Ok(stable_intersection(&variety, eci.variables(), &mut rng)),
            degree(&eci, &Options::default(), &()),
            "{eci:?}"
        );
    }
}

#[test]
fn neither_the_seed_nor_the_field_nor_the_word_changes_it() {
    let mut other = FanOptions::default();
    (other.homotopy.seed, other.homotopy.exact) = (7, true);
    for (eci, _) in systems(100) {
        assert_eq!(fan(&eci, &other, &()), fan(&eci, &Default::default(), &()));
    }
    let plane = |power: i64| {
        Eci::from_integers(
            3,
            vec![vec![0, 0, 0], vec![power, 0, 0], vec![0, power, 0], vec![0, 0, power]],
            &[vec![1; 4]],
        )
        .unwrap()
    };
    let [small, large] =
        [1, 1 << 40].map(|power| fan(&plane(power), &Default::default(), &()).unwrap());
    assert_eq!((small.rays(), large.cones().len()), (large.rays(), 6));
    assert!(large.cones().iter().all(|cone| *cone.multiplicity() == 1u64 << 40));
}

#[test]
fn the_points_of_a_complex_are_the_roots_of_the_mixed_cells() {
    let (options, mut compared) = (Options::default(), 0);
    for (eci, mut rng) in
        systems(400).filter(|(eci, _)| eci.to_mci(&options).codimension() == eci.variables())
    {
        let heights = eci
            .exponents()
            .iter()
            .map(|_| Rational::from_signeds(rng.i64(-5..6), rng.i64(1..3)))
            .collect_vec();
        let found = complex(&eci, &heights, &Default::default(), &()).unwrap();
        let levels = mci_homotopy::Heights::from_levels(&[heights]).unwrap();
        let cells = mci_homotopy::Subdivision::new(&eci.to_mci(&options), levels, &options, &())
            .unwrap()
            .cells(&())
            .unwrap();
        let volumes = cells
            .iter()
            .map(|cell| (cell.root().to_vec(), cell.volume().clone()))
            .into_grouping_map()
            .sum();
        let points = found.cones().iter().map(|cell| {
            (found.vertices()[cell.vertices()[0]].clone(), cell.multiplicity().clone())
        });
        assert_eq!(points.collect_vec(), volumes.into_iter().sorted().collect_vec(), "{eci:?}");
        compared += found.cones().len();
    }
    assert!(compared > 30, "{compared}");
}

#[test]
fn too_little_memory_is_an_error() {
    let mut options = FanOptions::default();
    options.memory_limit = Some(100);
    let line =
        Eci::from_integers(2, vec![vec![0, 0], vec![1, 0], vec![0, 1]], &[vec![1; 3]]).unwrap();
    assert!(matches!(fan(&line, &options, &()), Err(Error::Memory { .. })));
}
