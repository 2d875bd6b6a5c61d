//! Systems whose real roots are known by construction.

use itertools::Itertools;
use mci_boxes::{Coverage, Domain, Error, Roots, Unknown, roots};
use mci_certify::{AnalyticSystem, Polynomials, Relation};
use mci_numeric::Function;

const EFFORT: u64 = 2_000_000_000;

type Equation = Vec<(i64, Vec<i64>)>;

fn polynomials(n: usize, equations: &[Equation]) -> Polynomials {
    let term = |(value, powers): &(i64, Vec<i64>)| {
        (
            powers.iter().copied().enumerate().filter(|(_, power)| *power != 0).collect(),
            (*value).into(),
        )
    };
    Polynomials::from_terms(
        n,
        equations.iter().map(|terms| terms.iter().map(term).collect()).collect(),
    )
    .unwrap()
}

fn unknown(domain: Domain) -> Unknown {
    let mut unknown = Unknown::default();
    (unknown.domain, unknown.range) =
        (domain, [if domain == Domain::Positive { 1e-30 } else { 0.0 }, 1e30]);
    unknown
}

fn points(found: &Roots) -> Vec<Vec<i64>> {
    let rounded = |root: &mci_boxes::Root| {
        root.start().iter().map(|x| (1000.0 * x.to_float().re).round() as i64).collect_vec()
    };
    found.roots.iter().map(rounded).sorted().collect()
}

#[test]
fn every_planted_root_is_found_once() {
    let mut rng = fastrand::Rng::with_seed(1);
    for domain in [Domain::Positive, Domain::Real].into_iter().cycle().take(60) {
        // With u = x + y and v = x - 2 y, the equations are (u - a)(u - b) = 0 and (v - c)(v - d) = 0.
        let [a, c] = [(); 2].map(|()| 3 * rng.i64(-3..9));
        let [b, d] = [a, c].map(|first| first + 3 * rng.i64(1..9));
        let quadratic = |q: i64, r: i64, s: i64| -> Equation {
            vec![
                (1, vec![2, 0]),
                (2 * q, vec![1, 1]),
                (q * q, vec![0, 2]),
                (-r - s, vec![1, 0]),
                (-q * (r + s), vec![0, 1]),
                (r * s, vec![0, 0]),
            ]
        };
        let system = polynomials(2, &[quadratic(1, a, b), quadratic(-2, c, d)]).into();
        let all = [a, b]
            .into_iter()
            .cartesian_product([c, d])
            .map(|(u, v)| vec![1000 * (2 * u + v) / 3, 1000 * (u - v) / 3]);
        let is_inside = |point: &Vec<i64>| domain == Domain::Real || point.iter().all(|x| *x > 0);
        // A root on the boundary cannot be told from one just inside it.
        if domain == Domain::Positive && all.clone().flatten().any(|x| x == 0) {
            continue;
        }
        let found = roots(&system, &[unknown(domain); 2], EFFORT, &()).unwrap();
        assert!(found.coverage >= Coverage::WithinRanges, "{a} {b} {c} {d} {domain:?}");
        assert_eq!(
            points(&found).into_iter().filter(is_inside).collect_vec(),
            all.filter(is_inside).sorted().collect_vec()
        );
    }
}

#[test]
fn the_roots_of_a_sine_are_certified_in_their_boxes() {
    // y = sin(x) and 10 y = x
    let relation = Relation::new(Function::Sin, vec![(0, 1)], Some(vec![(1, 1)]));
    let system = AnalyticSystem::new(
        polynomials(2, &[vec![(10, vec![0, 1]), (-1, vec![1, 0])]]),
        vec![relation],
    )
    .unwrap();
    let found = roots(&system, &[unknown(Domain::Real); 2], EFFORT, &()).unwrap();
    assert_eq!(found.coverage, Coverage::Everywhere);
    assert_eq!(
        points(&found).iter().map(|point| point[0]).collect_vec(),
        [-8423, -7068, -2852, 0, 2852, 7068, 8423]
    );
    for (k, root) in found.roots.iter().enumerate() {
        let certified = system.certify(&root.start(), 128).unwrap();
        assert_eq!(
            found.roots.iter().positions(|other| other.is_held_by(certified.discs())).collect_vec(),
            [k]
        );
    }
}

#[test]
fn what_is_not_proven_is_not_claimed() {
    let search = |equation: Equation, effort| {
        roots(&polynomials(1, &[equation]).into(), &[unknown(Domain::Positive)], effort, &())
            .unwrap()
    };
    let double = vec![(1, vec![2]), (-2, vec![1]), (1, vec![0])];
    assert_eq!(search(double.clone(), EFFORT).coverage, Coverage::Undecided);
    assert_eq!(search(double, 1).coverage, Coverage::Unfinished);
    assert_eq!(roots(&polynomials(1, &[]).into(), &[], EFFORT, &()).unwrap_err(), Error::Variables);
}

#[test]
fn a_curve_has_no_isolated_root() {
    let system = polynomials(2, &[vec![(1, vec![1, 1]), (1, vec![1, 0]), (-1, vec![0, 0])]]).into();
    let found = roots(&system, &[unknown(Domain::Positive); 2], EFFORT, &()).unwrap();
    assert!(
        found.roots.is_empty()
            && found.may_have_continua
            && found.coverage >= Coverage::WithinRanges
    );
}
