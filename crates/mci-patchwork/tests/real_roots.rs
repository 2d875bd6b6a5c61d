//! Patchworks against Sturm sequences and certificates, and the search.

use std::sync::atomic::{AtomicU64, Ordering};

use itertools::Itertools;
use mci_homotopy::{Coefficient, Eci, Heights, Monitor, Natural, Options, Progress, Rational};
use mci_patchwork::{Error, Goal, Patchwork, SearchOptions, Witness, search, simplicial_orthants};

/// The numbers of negative and of positive roots, for coefficients by ascending degree.
fn sturm(polynomial: Vec<Rational>) -> [usize; 2] {
    let derivative =
        polynomial.iter().enumerate().skip(1).map(|(k, c)| c * Rational::from(k)).collect_vec();
    let mut chain = vec![polynomial, derivative];
    while let [.., dividend, divisor] = &chain[..]
        && let Some(leading) = divisor.last()
    {
        let mut rest = dividend.clone();
        while rest.len() >= divisor.len() || rest.last().is_some_and(|c| *c == 0) {
            let factor = rest.last().unwrap() / leading;
            rest.iter_mut().rev().zip(divisor.iter().rev()).for_each(|(x, y)| *x -= &factor * y);
            rest.pop();
        }
        chain.push(rest.into_iter().map(|c| -c).collect());
    }
    chain.pop();
    let changes = |value: &dyn Fn(&Vec<Rational>) -> Rational| {
        chain.iter().map(value).filter(|x| *x != 0).map(|x| x > 0).dedup().count()
    };
    let far_left =
        changes(&|p| p.last().unwrap() * Rational::from(if p.len() % 2 == 0 { -1 } else { 1 }));
    let (zero, far_right) = (changes(&|p| p[0].clone()), changes(&|p| p.last().unwrap().clone()));
    [far_left - zero, zero - far_right]
}

#[test]
fn univariate_counts_are_those_of_a_sturm_sequence() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..150 {
        let degree = rng.usize(1..7);
        let row = (0..=degree)
            .map(|k| rng.i64(1..5) * [-1, 1, 0][rng.usize(..if k % degree == 0 { 2 } else { 3 })])
            .collect_vec();
        let eci = Eci::from_integers(
            1,
            (0..=degree as i64).map(|k| vec![k]).collect(),
            std::slice::from_ref(&row),
        )
        .unwrap();
        let heights = (0..=degree).map(|_| rng.i64(0..8)).collect_vec();
        let patchwork =
            Patchwork::new(&eci, Heights::from_integers(heights.clone()), &Options::default(), &())
                .unwrap();
        let by_orthant = patchwork.by_orthant();
        let expected = [true, false]
            .map(|is_negative| by_orthant.get(&vec![is_negative]).copied().unwrap_or(0) as usize);
        if !patchwork.cells().iter().any(|(cell, _)| cell.is_tied()) {
            assert_eq!(
                sturm(
                    row.iter()
                        .zip(heights)
                        .map(|(&c, height)| Rational::from(c) << (80 * height))
                        .collect()
                ),
                expected
            );
        }
        let factors = patchwork.witness(&()).unwrap().factors();
        assert_eq!(
            sturm(row.iter().zip(factors).map(|(&c, factor)| Rational::from(c) * factor).collect()),
            expected
        );
    }
}

#[test]
fn real_and_complex_counts_have_one_parity_and_a_witness() {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut real = Natural::default();
    for _ in 0..100 {
        let (n, m) = (rng.usize(2..4), rng.usize(5..9));
        let exponents = (0..m).map(|_| (0..n).map(|_| rng.i64(-1..3)).collect()).collect();
        let eci = Eci::from_integers(
            n,
            exponents,
            &(0..n).map(|_| (0..m).map(|_| rng.i64(-2..3)).collect()).collect_vec(),
        )
        .unwrap();
        let patchwork = Patchwork::new(
            &eci,
            Heights::from_integers((0..m).map(|_| rng.i64(0..9))),
            &Options::default(),
            &(),
        )
        .unwrap();
        assert_eq!((patchwork.count() + patchwork.real()) % Natural::from(2u32), 0u32);
        let witness = patchwork.witness(&()).unwrap();
        assert_eq!(patchwork.count(), witness.roots().len());
        let real_roots =
            witness.roots().iter().filter(|root| root.reality() <= mci_certify::Reality::Real);
        let orthants = real_roots
            .map(|root| root.logarithms().iter().map(|z| z.im.abs() > 1.0).collect_vec())
            .counts();
        assert_eq!(
            patchwork.by_orthant(),
            orthants.into_iter().map(|(orthant, roots)| (orthant, roots as u64)).collect()
        );
        real += patchwork.real();
    }
    assert!(real > 100u32);
}

/// `f`, `x ∂f/∂x` and `x² ∂²f/∂x²` for the full polynomial of this degree in three variables.
fn cusps(degree: i64) -> Eci {
    let exponents = (0..3)
        .map(|_| 0..=degree)
        .multi_cartesian_product()
        .filter(|a| a.iter().sum::<i64>() <= degree)
        .collect_vec();
    let rows = [|_| 1, |x| x, |x| x * (x - 1)]
        .map(|entry: fn(i64) -> i64| exponents.iter().map(|a| entry(a[0])).collect());
    Eci::from_integers(3, exponents, &rows).unwrap()
}

#[test]
fn the_search_makes_all_cusps_of_a_quartic_real_whatever_the_threads() {
    let on = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            search(&cusps(4), &SearchOptions::default(), &Options::default(), &()).unwrap()
        })
    };
    let found = on(1);
    assert_eq!((found.roots(), &found), (24, &on(3)));
    let signed =
        cusps(4).scaled(&found.signs().iter().map(|&sign| sign.into()).collect_vec()).unwrap();
    assert_eq!(
        Patchwork::new(&signed, found.heights().clone(), &Options::default(), &())
            .unwrap()
            .witness(&())
            .unwrap()
            .real(),
        24
    );
}

#[test]
fn a_positive_search_keeps_the_signs_and_meets_descartes_bound() {
    let eci =
        Eci::from_integers(1, (0..7).map(|k| vec![k]).collect(), &[vec![1, 1, -1, 1, 1, -1, -1]])
            .unwrap();
    let mut wanted = SearchOptions::default();
    (wanted.goal, wanted.free_signs, wanted.budget) = (Goal::Positive, Some(Vec::new()), 500);
    let found = search(&eci, &wanted, &Options::default(), &()).unwrap();
    assert_eq!((found.roots(), found.signs()), (3, &[1; 7][..]));
}

#[test]
fn a_cancelled_search_keeps_its_best() {
    struct StopAfterReport(AtomicU64);
    impl Monitor for StopAfterReport {
        fn is_cancelled(&self) -> bool {
            self.0.load(Ordering::Relaxed) > 0
        }
        fn report(&self, progress: Progress) {
            self.0.fetch_max(progress.best.unwrap(), Ordering::Relaxed);
        }
    }
    let monitor = StopAfterReport(AtomicU64::new(0));
    let found =
        search(&cusps(6), &SearchOptions::default(), &Options::default(), &monitor).unwrap();
    assert!((monitor.0.into_inner()..120).contains(&found.roots()));
}

#[test]
fn what_cannot_be_proven_is_an_error() {
    let quadric = |middle: Coefficient| {
        Eci::new(
            1,
            vec![vec![0], vec![1], vec![2]],
            vec![vec![(0, 1.into()), (1, middle), (2, 1.into())]],
        )
        .unwrap()
    };
    let cells = [vec![vec![0, 1]], vec![vec![1, 2]]];
    assert_eq!(
        Witness::certify(&quadric((-1).into()), &cells, &[0, 3, 0], &()).unwrap().positive(),
        2
    );
    assert_eq!(
        Witness::certify(&quadric((-1).into()), &cells, &[0, 1, 0], &()).unwrap_err(),
        Error::Uncertified
    );
    let complex = quadric(Coefficient { real: 0.into(), imaginary: 1.into() });
    assert_eq!(
        Patchwork::new(&complex, Heights::random(3, 0), &Options::default(), &()).unwrap_err(),
        Error::ComplexCoefficients
    );
    let block = |rows: &[Vec<i64>]| {
        Eci::from_integers(2, vec![vec![0, 0], vec![2, 0], vec![0, 2]], rows).unwrap()
    };
    assert_eq!(
        simplicial_orthants(2, &[block(&[vec![1, -1, 0], vec![1, 0, -1]])]).unwrap().count(),
        4u32
    );
    assert_eq!(
        simplicial_orthants(2, &[block(&[vec![1, -1, 0], vec![0, 0, 1]])]).unwrap().count(),
        0u32
    );
    assert!(matches!(simplicial_orthants(2, &[block(&[vec![1, 1, 1]])]), Err(Error::Shape(_))));
}
