//! Solving systems whose solutions are known, and the account of paths that have none.

use itertools::Itertools;
use mci_homotopy::{Coefficient, Eci, Options, Rational};
use mci_solve::{Complex, Solutions, Stability, solve, stability};

fn univariate(coefficients: impl IntoIterator<Item = Rational>) -> Eci {
    let row = coefficients.into_iter().map(Coefficient::from).enumerate().collect_vec();
    Eci::new(1, (0..row.len() as i64).map(|k| vec![k]).collect(), vec![row]).unwrap()
}

/// The polynomial with these roots and the leading coefficient -1.
fn with_roots(roots: &[Rational]) -> Eci {
    univariate(roots.iter().fold(vec![Rational::from(-1)], |product, root| {
        let zero = [Rational::default()];
        zero.iter()
            .chain(&product)
            .zip(product.iter().chain(&zero))
            .map(|(shifted, own)| shifted - own * root)
            .collect()
    }))
}

fn solved(eci: &Eci) -> Solutions {
    solve(eci, &Options::default(), &()).unwrap()
}

fn fates(solutions: &Solutions) -> [usize; 4] {
    let paths = solutions.paths();
    [paths.found, paths.left_torus, paths.singular, paths.failed]
}

#[test]
fn random_systems_have_all_their_counted_roots() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..60 {
        let (n, m) = (rng.usize(1..5), rng.usize(6..10));
        let exponents = (0..m).map(|_| (0..n).map(|_| rng.i64(-1..3)).collect_vec()).collect_vec();
        let eci = Eci::from_integers(
            n,
            exponents,
            &(0..n).map(|_| (0..m).map(|_| rng.i64(-2..3)).collect()).collect_vec(),
        )
        .unwrap();
        // The columns differ by up to sixty orders of magnitude.
        let spread = [1, 20, 100][rng.usize(..3)];
        let eci = eci
            .scaled(
                &(0..m)
                    .map(|_| Rational::from(rng.i64(1..1 << 30)) << rng.i64(-spread..spread))
                    .collect_vec(),
            )
            .unwrap();
        let solutions = solved(&eci);
        assert!(solutions.is_complete(), "{:?} for {eci:?}", solutions.paths());
        assert_eq!(
            *eci.count(&Options::default(), &()).unwrap().value(),
            solutions.solutions().len()
        );
        assert_eq!(solutions.real() % 2, solutions.solutions().len() % 2);
        for (solution, row) in
            solutions.solutions().iter().cartesian_product(eci.coefficients().rows())
        {
            let logarithms = solution.certificate().unwrap().logarithms();
            let term = |(a, value): &(usize, Coefficient)| {
                let powers = eci.exponents()[*a].iter().map(|&power| power as f64);
                powers
                    .zip(&logarithms)
                    .fold(mci_certify::logarithm(value), |sum: Complex, (power, z)| sum + z * power)
            };
            let largest = row.iter().map(|entry| term(entry).re).fold(f64::MIN, f64::max);
            assert!(
                row.iter().map(|entry| Complex::exp(term(entry) - largest)).sum::<Complex>().norm()
                    < 1e-9
            );
        }
    }
}

#[test]
fn roots_far_apart_and_close_together_are_told_apart() {
    let one = || Rational::from(1);
    let solutions = solved(&with_roots(&[
        one() >> 3000u32,
        one(),
        one() + (one() >> 16u32),
        -(one() << 3000u32),
    ]));
    assert_eq!((fates(&solutions), solutions.real(), solutions.positive()), ([4, 0, 0, 0], 4, 3));
}

#[test]
fn a_multiple_root_is_listed_once_and_not_certified() {
    let solutions = solved(&with_roots(&[2, 2, 2, 5].map(Rational::from)));
    assert_eq!(fates(&solutions), [1, 0, 3, 0]);
    // In one variable, exact algebra proves that there is no other root.
    assert!(solutions.is_complete());
    let triple = &solutions.solutions()[1];
    assert!(
        triple.certificate().is_none()
            && triple.paths() == 3
            && (triple.point()[0] - 2.0).norm() < 1e-3
    );
}

#[test]
fn paths_that_leave_the_torus_are_accounted_for() {
    // The circles x² + y² = 5 and (x - 1)² + y² = 4, the second times x, meet twice at infinity.
    let exponents =
        [[2, 0], [0, 2], [0, 0], [3, 0], [1, 2], [2, 0], [1, 0]].map(Vec::from).to_vec();
    let solutions = solved(
        &Eci::from_integers(
            2,
            exponents,
            &[vec![1, 1, -5, 0, 0, 0, 0], vec![0, 0, 0, 1, 1, -2, -3]],
        )
        .unwrap(),
    );
    assert_eq!(
        (fates(&solutions), solutions.is_complete(), solutions.positive()),
        ([2, 2, 0, 0], false, 1)
    );
}

/// `ε y + x (1 - x - y)/5` and `y (1 - ε - x - y)`, for `ε = 1 / scale`, almost share the factor
/// `1 - x - y`. Their solution has `x = 5 (1 - ε) / 4`.
fn nearly_equal_lines(scale: i64) -> Eci {
    let (exponents, fifth) = ([[0, 1], [1, 0], [1, 1], [2, 0], [0, 2]].map(Vec::from), scale / 5);
    let rows = [vec![1, fifth, -fifth, -fifth, 0], vec![scale - 1, 0, -scale, 0, -scale]];
    Eci::from_integers(2, exponents.to_vec(), &rows).unwrap()
}

#[test]
fn a_solution_of_two_nearly_equal_lines_is_found() {
    let solutions = solved(&nearly_equal_lines(1_000_000));
    assert_eq!(fates(&solutions), [1, 1, 0, 0]);
    assert!((solutions.solutions()[0].point()[0] - 1.25 * 0.999_999).norm() < 1e-7);
}

#[test]
fn solutions_within_a_billionth_of_a_shared_factor_are_found() {
    for (scale, seed) in [100_000_000i64, 1_000_000_000].into_iter().cartesian_product(0..10) {
        let mut options = Options::default();
        options.seed = seed;
        let solutions = solve(&nearly_equal_lines(scale), &options, &()).unwrap();
        assert_eq!(fates(&solutions), [1, 1, 0, 0], "scale {scale}, seed {seed}");
        let expected = 1.25 * (1.0 - 1.0 / scale as f64);
        assert!((solutions.solutions()[0].point()[0] - expected).norm() < 1e-4);
    }
}

#[test]
fn stability_alternates_along_a_line() {
    let eci = with_roots(&[1, 2, 3].map(Rational::from));
    let verdicts = solved(&eci)
        .solutions()
        .iter()
        .map(|solution| stability(&eci, &[0], solution))
        .collect_vec();
    assert_eq!(verdicts, [Stability::Stable, Stability::Unstable, Stability::Stable]);
    // Lotka and Volterra's centre has imaginary eigenvalues.
    let centre = Eci::from_integers(
        2,
        vec![vec![1, 0], vec![1, 1], vec![0, 1]],
        &[vec![2, -1, 0], vec![0, 1, -3]],
    )
    .unwrap();
    assert_eq!(stability(&centre, &[0, 1], &solved(&centre).solutions()[0]), Stability::Undecided);
}
