//! Items that have moved to a lower crate, under the paths and signatures that a release gave them.
//! `cargo-semver-checks` cannot follow a re-export across crates, so `.ci/released` leaves these to this test.
#![allow(deprecated)]

use mci_certify::{Complex, Disc, Monomial, Polynomials, Rounded, logarithm, solve_linear};
use mci_homotopy::Coefficient;
use mci_solve::{Dynamics, Stability};

#[test]
fn moved_items_keep_their_paths() {
    let two: mci_solve::Disc = Disc::from(2i64);
    let _: [Disc; 3] = [Disc::ZERO, Disc::ONE, Disc::default()];
    assert_eq!(two.exact_centre(), Some(Coefficient::from(2)));
    assert_eq!(two.mantissa_and_exponent(), (Complex::ONE, 1i128));
    assert_eq!((two.to_float(), two.logarithm()), (2.0.into(), logarithm(&2.into())));
    assert_eq!((two.radius(), two.excludes_zero(), two.is_zero()), (0.0, true, false));
    assert_eq!(two.sign(), Some(std::cmp::Ordering::Greater));

    let square: Monomial = vec![(0usize, 2i64)];
    let system =
        Polynomials::from_terms(1, vec![vec![(square, (-1).into()), (vec![], 4.into())]]).unwrap();
    let rounded: Rounded = system.rounded(mci_certify::MOST_BITS);
    let equation: mci_certify::Linearised =
        rounded.linearise(std::slice::from_ref(&two), &[]).unwrap().remove(0);
    assert!(solve_linear(vec![equation.into_row(1)], 64, true).unwrap().rows[0][0].is_zero());
    assert_eq!(
        Dynamics::new(&system, &[0], &[]).stability(&|_| Some(vec![two.clone()])),
        Stability::Stable
    );
    assert_ne!(Stability::Unstable, Stability::Undecided);
    assert_eq!(mci_certify::exponential_less_one(Complex::ZERO), Complex::ZERO);
}
