use itertools::Itertools;
use mci::{BifurcationKind, Model, ScanOptions, ScanReport, Stability};

use crate::{are_the_same_points, fixture, floats, is_close, model, real_parts, solved, states};

const SPECIES: [&str; 3] = ["A", "B", "C"];

/// The rate constant, and the numbers of each reactant and product.
type Reaction = (u32, [i32; 3], [i32; 3]);

fn random_network(rng: &mut fastrand::Rng) -> Vec<Reaction> {
    let mut reactions = Vec::new();
    for k in 0..3 {
        // Each species breeds and is limited by a rival or itself, so that many faces hold states.
        let one = [0, 1, 2].map(|j| i32::from(j == k));
        let (mut pair, mut survivor, rival) = (one, [0; 3], rng.usize(..3));
        pair[rival] += 1;
        survivor[rival] = 1;
        reactions.extend([(one, one.map(|n| 2 * n)), (pair, survivor), (one.map(|n| 2 * n), one)]);
    }
    for _ in 0..rng.usize(..3) {
        let mut complex = || [(); 3].map(|()| i32::from(rng.usize(..3) == 0));
        reactions.push((complex(), complex()));
    }
    reactions.into_iter().map(|(from, to)| (rng.u32(1..1000), from, to)).collect()
}

/// The right side for each species. The first rate constant is named `k`.
fn rates(network: &[Reaction]) -> [String; 3] {
    [0, 1, 2].map(|k| {
        let term = |(j, (rate, from, to)): (usize, &Reaction)| {
            let rate = if j == 0 { "k".to_owned() } else { rate.to_string() };
            format!("({})*{rate}*A^{}*B^{}*C^{}", to[k] - from[k], from[0], from[1], from[2])
        };
        network.iter().enumerate().map(term).join(" + ")
    })
}

fn as_model(network: &[Reaction]) -> Model {
    let complex = |numbers: &[i32; 3]| {
        let parts = numbers.iter().zip(SPECIES).filter(|(number, _)| **number > 0);
        parts.map(|(number, name)| format!("{number} {name}")).join(" + ")
    };
    let reaction = |(j, (rate, from, to)): (usize, &Reaction)| {
        let rate = if j == 0 { "k".to_owned() } else { rate.to_string() };
        format!(
            "J{j}: {} -> {}; {rate}*A^{}*B^{}*C^{}",
            complex(from),
            complex(to),
            from[0],
            from[1],
            from[2]
        )
    };
    let reactions =
        network.iter().enumerate().filter(|(_, (_, from, to))| from != to).map(reaction).join("\n");
    model(&format!("species A, B, C\n{reactions}\nk = {}", network[0].0))
}

#[test]
fn the_search_finds_what_solving_every_face_in_turn_finds() {
    let (mut rng, mut total) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..40 {
        let network = random_network(&mut rng);
        let mut expected = Vec::new();
        for zeros in SPECIES.into_iter().powerset() {
            let text = format!(
                "variables A B C\nk = {}\n{}\n{}",
                network[0].0,
                rates(&network).join("\n"),
                zeros.join("\n")
            );
            let is_inside = |point: &Vec<f64>| {
                point.iter().zip(SPECIES).all(|(x, name)| zeros.contains(&name) || *x > 0.0)
            };
            let face = solved(&text, true).solutions;
            expected.extend(
                face.iter()
                    .filter(|own| own.point.iter().all(|[_, im]| im.to_f64() == 0.0))
                    .map(real_parts)
                    .filter(is_inside),
            );
        }
        let report = states(&as_model(&network), &[]);
        let found = report.states.iter().map(|state| floats(&state.point)).collect_vec();
        assert!(
            are_the_same_points(&found, &expected, 1e-9),
            "{network:?}: {found:?}, and not {expected:?}"
        );
        total += found.len();
    }
    assert!(total > 120, "{total}");
}

/// The branch and bound is told of no state, so it must find each one again.
#[test]
fn the_branch_and_bound_finds_what_the_complex_roots_give() {
    let (mut rng, mut compared) = (fastrand::Rng::with_seed(4), 0);
    let mut options = mci::SteadyStatesOptions::default();
    options.skips_complex_roots = true;
    for _ in 0..60 {
        let network = random_network(&mut rng);
        let reports = [
            states(&as_model(&network), &[]),
            mci::steady_states(&as_model(&network), &options, &()).unwrap(),
        ];
        if reports.iter().all(|report| report.open.is_none()) {
            let [usual, by_bounds] = reports
                .map(|report| report.states.iter().map(|state| floats(&state.point)).collect_vec());
            assert!(are_the_same_points(&usual, &by_bounds, 1e-14), "{network:?}");
            compared += 1;
        }
    }
    assert!(compared > 55, "{compared}");
}

pub(super) fn scanned(model: &Model, vary: &str) -> ScanReport {
    let mut options = ScanOptions::default();
    options.vary = vary.to_owned();
    mci::scan(model, &options, &()).unwrap()
}

/// Compares the branches at a value with the states there.
fn assert_agreement(model: &Model, scan: &ScanReport, value: f64) {
    let crossing = |branch: &mci::Branch| {
        let k = branch.values.windows(2).position(|pair| (pair[0]..pair[1]).contains(&value))?;
        Some((branch.stability, [branch.points[k].clone(), branch.points[k + 1].clone()]))
    };
    let crossings = scan.branches.iter().filter_map(crossing).collect_vec();
    let report = states(model, &[format!("{}={value}", scan.parameter)]);
    assert_eq!(crossings.len(), report.states.len(), "at {value}");
    for state in &report.states {
        let passes = |(stability, [from, to]): &(Stability, [Vec<f64>; 2])| {
            let is_between = |(k, x): (usize, &f64)| {
                (0.98 * from[k].min(to[k])..=1.02 * from[k].max(to[k])).contains(x)
            };
            *stability == state.stability && floats(&state.point).iter().enumerate().all(is_between)
        };
        assert!(crossings.iter().any(passes), "no branch passes {state:?} at {value}");
    }
}

#[test]
fn the_branches_of_a_scan_pass_through_the_steady_states() {
    let mut rng = fastrand::Rng::with_seed(2);
    let random =
        (0..12).map(|_| (as_model(&random_network(&mut rng)), "k", 1.0, 2000.0)).collect_vec();
    for (model, name, low, high) in
        random.into_iter().chain([(fixture("models/mapk.ant"), "MAPKK", 30.0, 70.0)])
    {
        let scan = scanned(&model, &format!("{name}={low}..{high}"));
        (0..6).for_each(|_| assert_agreement(&model, &scan, low + (high - low) * rng.f64()));
    }
}

#[test]
fn a_branch_on_which_more_equations_hold_than_it_needs_is_followed() {
    // With Y = 0, both equations say that X = 2.
    let model = model("J0: -> X; (2 - X)*(1 + k)\nJ1: -> Y; (2 - X) + Y*(k - 3 - Y)\nk = 1");
    let scan = scanned(&model, "k=1..5");
    assert_eq!((scan.warnings.len(), scan.bifurcations.len()), (0, 1), "{scan:?}");
    [1.5, 4.5].into_iter().for_each(|value| assert_agreement(&model, &scan, value));
}

#[test]
fn each_kind_of_bifurcation_is_located() {
    use BifurcationKind::{Boundary, Branch, Fold, Hopf};
    let cases: [(&str, &[(BifurcationKind, f64)]); 5] = [
        ("X' = 1/10000 - (X - 2)^2 - (k - 3)^2", &[(Fold, 2.99), (Fold, 3.01)]),
        ("species X\nX' = X*(k - 2 - X)", &[(Boundary, 2.0)]),
        ("species X\nX' = (X - 3)*(k - 2 - (X - 3)^2)", &[(Branch, 2.0)]),
        ("species X\nX' = (X - 3)*(k - X)", &[(Branch, 3.0)]),
        ("X' = 1 - (k + 1)*X + X^2*Y\nY' = k*X - X^2*Y", &[(Hopf, 2.0)]),
    ];
    for (text, expected) in cases {
        let found = scanned(&model(text), "k=1..5").bifurcations;
        let is_same = |(event, (kind, value)): (&mci::Bifurcation, &(BifurcationKind, f64))| {
            event.kind == *kind && (event.value / value - 1.0).abs() < 1e-6
        };
        assert!(
            found.len() == expected.len() && found.iter().zip(expected).all(is_same),
            "{text}: {found:?}"
        );
    }
}

#[test]
fn a_cusp_is_found_where_a_parameter_changes_sign() {
    let mut options = mci::PlaneOptions::default();
    options.vary = ["a=-1..1".to_owned(), "b=-1..2".to_owned()];
    for (scale, centre) in [(1.0, 0.0), (1.0, 1.0), (1000.0, 2.0), (0.01, 2.0)] {
        let text = format!("x' = {scale}*a + (b - 1)*(x - {centre}) - (x - {centre})^3");
        let special = mci::scan_plane(&model(&text), &options, &()).unwrap().special;
        assert!(
            special.len() == 1 && is_close(&special[0].values, &[0.0, 1.0], 1e-9),
            "{text}: {special:?}"
        );
    }
}

#[test]
fn no_network_of_first_order_reactions_is_unstable_however_stiff() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..30 {
        let edges = (0..5)
            .map(|k| (k, (k + 1) % 5))
            .chain([(rng.usize(..2), rng.usize(2..5))])
            .collect_vec();
        let text = edges
            .iter()
            .map(|(from, to)| format!("1e{}, X{from} -> X{to}\n", rng.i32(-14..14)))
            .join("");
        let report = states(&model(&text), &["total_X0=1".to_owned()]);
        assert_eq!(
            report.states.iter().map(|state| state.stability).collect_vec(),
            [Stability::Stable],
            "{text}"
        );
    }
}

#[test]
fn a_continuum_is_a_family_with_a_point_on_it() {
    let report = states(&model("2, S + I -> 2 I\n1, I -> R\nS = 9\nI = 1\nR = 0"), &[]);
    let [family] = &report.families[..] else { panic!("{report:?}") };
    assert_eq!(
        (&family.zero[..], family.dimension, report.states.len()),
        (&["I".to_owned()][..], 1, 0)
    );
    assert!(
        (family.point.iter().sum::<f64>() - 10.0).abs() < 1e-12
            && family.point.iter().all(|x| *x >= 0.0)
    );
}

#[test]
fn a_spreadsheet_error_in_a_table_is_no_comment() {
    assert_eq!(mci::Table::read(b"k,K\n1,2\n# 3,4\n#5,6\n").unwrap().len(), 1);
    for cell in ["#N/A", "#DIV/0!", "####"] {
        let error = mci::Table::read(format!("k,K\n1,2\n{cell},4\n").as_bytes()).unwrap_err();
        assert!(error.to_string().contains("row 3, column 1"), "{error}");
    }
}

/// Copies of `X' = X (2 X - X² - 2)`, whose signs allow a positive state that its numbers do not.
fn doomed_species(copies: usize) -> String {
    (0..copies).map(|k| format!("species X{k}\nX{k}' = X{k}*(2*X{k} - X{k}^2 - 2)\n")).collect()
}

#[test]
fn independent_parts_are_settled_apart() {
    let text = doomed_species(30) + "species Y\nY' = Y*(3 - Y)";
    let report = states(&model(&text), &[]);
    let found = report.states.iter().map(|state| (floats(&state.point)[30], state.stability));
    assert_eq!(found.collect_vec(), [(3.0, Stability::Stable), (0.0, Stability::Unstable)]);
    assert!(report.complete, "{:?}", report.open);
}

#[test]
fn a_part_with_no_isolated_state_leaves_none_to_the_whole() {
    let growing = (0..30).map(|k| format!("species X{k}\nX{k}' = X{k}*(1 - X{k})\n")).join("");
    let report = states(&model(&(growing + "species Y, Z\nY' = -Y\nZ' = Y^2")), &[]);
    assert!(report.complete && report.states.is_empty(), "{:?}", report.open);
    assert!(report.warnings.iter().any(|warning| warning.contains("a family of states may be")));
}
