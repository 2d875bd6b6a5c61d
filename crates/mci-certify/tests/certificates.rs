//! Certificates and verdicts on systems whose roots and eigenvalues are known exactly.

use itertools::Itertools;
use malachite::Rational;
use malachite::rational::gaussian_rational::GaussianRational;
use mci_certify::{
    Certifier, Complex, Disc, Dynamics, Polynomials, Reality, Stability, overlapping_pairs,
};

/// `(x - a)(x - b)` and `y - x²`.
fn with_roots(a: &Rational, b: &Rational) -> Polynomials {
    let first =
        vec![(vec![(0, 2)], 1.into()), (vec![(0, 1)], (-(a + b)).into()), (vec![], (a * b).into())];
    Polynomials::from_terms(
        2,
        vec![first, vec![(vec![(1, 1)], 1.into()), (vec![(0, 2)], (-1).into())]],
    )
    .unwrap()
}

fn exact(x: &Rational) -> Disc {
    Disc::from_exact(&x.clone().into(), 2000)
}

#[test]
fn a_certificate_holds_the_root_at_any_magnitude() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let a = Rational::from_signeds(rng.i64(1..999), 7) << rng.i64(-2000..2000);
        let certifier =
            Certifier::from_polynomials(&with_roots(&a, &(&a * Rational::from(-3)))).unwrap();
        let logarithm = exact(&a).logarithm() + Complex::new(0.01, 0.01);
        let root = certifier.certify(&[logarithm, 2.0 * logarithm]).unwrap();
        assert!(root.reality() == Reality::Positive && root.relative_radius() < 1e-12);
        assert!(!root.discs()[0].minus(&exact(&a), 2000).excludes_zero());
    }
}

#[test]
fn close_roots_are_told_apart_and_a_double_one_gets_no_certificate() {
    let (a, b) = (Rational::from(3), Rational::from(3) + (Rational::from(1) >> 100u32));
    let near = |x: &Rational| [exact(x), exact(&(x * x))];
    let roots = [&a, &b, &a].map(|x| with_roots(&a, &b).certify(&near(x), 128).unwrap());
    assert_eq!(overlapping_pairs(&roots.iter().collect_vec()), [[0, 2]]);
    assert_eq!(with_roots(&a, &a).certify(&near(&b), 128), None);
    let certifier = Certifier::from_polynomials(&with_roots(&a, &a)).unwrap();
    assert_eq!(certifier.certify(&[3f64.ln().into(), 9f64.ln().into()]), None);
}

#[test]
fn a_ring_of_inhibitors_is_stable_below_the_secant_bound() {
    // x_k' = -x_k + x_(k-1), but x_0' = -x_0 - g x_(n-1), is stable exactly if g < sec(π/n)^n.
    for (n, factor) in (3..9).cartesian_product([0.999, 1.001]) {
        let gain = factor / (std::f64::consts::PI / n as f64).cos().powi(n as i32);
        let row = |k: usize| {
            let weight = GaussianRational::from(
                Rational::try_from(if k == 0 { -gain } else { 1.0 }).unwrap(),
            );
            vec![(vec![(k, 1)], (-1).into()), (vec![((k + n - 1) % n, 1)], weight)]
        };
        let system = Polynomials::from_terms(n, (0..n).map(row).collect()).unwrap();
        let verdict = Dynamics::new(&system, &(0..n).collect_vec(), &[])
            .stability(&|_| Some(vec![Disc::ZERO; n]));
        assert_eq!(verdict, if factor < 1.0 { Stability::Stable } else { Stability::Unstable });
    }
}
