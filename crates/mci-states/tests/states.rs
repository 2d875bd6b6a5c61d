//! Flows whose steady states and bifurcations are known in closed form.

use std::sync::atomic::AtomicBool;

use itertools::Itertools;
use mci_solve::{Polynomials, Stability};
use mci_states::{BifurcationKind, Flow, Gap, Role, StateOptions, States, scan, steady_states};

/// Each term is a coefficient with the power of each variable.
fn flow(roles: &[Role], equations: &[Vec<(i64, Vec<i64>)>]) -> Flow {
    let term = |(coefficient, powers): &(i64, Vec<i64>)| {
        (
            powers.iter().copied().enumerate().filter(|(_, power)| *power != 0).collect(),
            (*coefficient).into(),
        )
    };
    let rows = equations.iter().map(|terms| terms.iter().map(term).collect()).collect();
    Flow::new(
        &Polynomials::from_terms(roles.len(), rows).unwrap(),
        roles,
        &(0..equations.len()).collect_vec(),
    )
    .unwrap()
}

fn points(found: &States) -> Vec<(Vec<f64>, Stability)> {
    found
        .states
        .iter()
        .map(|state| (state.point.iter().map(|x| x.to_float().re).collect(), state.stability))
        .collect()
}

/// `x' = x (a - x - c y)` and `y' = y (b - c x - y)`.
fn rivals(a: i64, b: i64, c: i64) -> Flow {
    let first = vec![(a, vec![1, 0]), (-1, vec![2, 0]), (-c, vec![1, 1])];
    flow(&[Role::Species; 2], &[first, vec![(b, vec![0, 1]), (-c, vec![1, 1]), (-1, vec![0, 2])]])
}

#[test]
fn strong_rivals_exclude_each_other() {
    use Stability::{Stable, Unstable};
    let found = steady_states(&rivals(4, 5, 2), &Default::default(), &());
    let expected = [
        ([0.0, 5.0], Stable),
        ([4.0, 0.0], Stable),
        ([0.0, 0.0], Unstable),
        ([2.0, 1.0], Unstable),
    ];
    assert_eq!(points(&found), expected.map(|(point, stability)| (point.to_vec(), stability)));
    assert!(found.gaps.is_empty() && found.states.iter().all(|state| state.is_certified));
}

#[test]
fn equal_rivals_rest_anywhere_on_a_line() {
    let found = steady_states(&rivals(3, 3, 1), &Default::default(), &());
    assert_eq!(points(&found), [(vec![0.0, 0.0], Stability::Unstable)]);
    let [family] = &found.families[..] else { panic!("{found:?}") };
    assert!(family.dimension == 1 && (family.point[0] + family.point[1] - 3.0).abs() < 1e-9);
}

#[test]
fn work_that_is_cut_short_claims_nothing() {
    let mut options = StateOptions::default();
    assert_eq!(
        steady_states(&rivals(4, 5, 2), &options, &AtomicBool::new(true)).gaps,
        [Gap::Interrupted]
    );
    options.effort = 10;
    assert_eq!(steady_states(&rivals(4, 5, 2), &options, &()).gaps, [Gap::TooManyFaces]);
}

#[test]
fn a_fold_is_located() {
    // x' = k x - 4 - x²
    let flow = flow(
        &[Role::Species, Role::Parameter],
        &[vec![(1, vec![1, 1]), (-4, vec![0, 0]), (-1, vec![2, 0])]],
    );
    let diagram = scan(&flow, 1.0, 9.0, &Default::default(), &()).unwrap();
    let [fold] = &diagram.bifurcations[..] else { panic!("{diagram:?}") };
    assert!(fold.kind == BifurcationKind::Fold && (fold.value - 4.0).abs() < 1e-9);
    assert_eq!(
        diagram.branches.iter().filter(|branch| branch.stability == Stability::Stable).count(),
        1
    );
}
