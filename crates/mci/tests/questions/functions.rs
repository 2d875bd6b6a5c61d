//! Rates with functions, switches and time, whose states are known in closed form.

use itertools::Itertools;
use mci::Stability::{self, Stable, Undecided, Unstable};
use mci::{BifurcationKind, SteadyStatesOptions, SteadyStatesReport};

use crate::states::scanned;
use crate::{floats, is_close, model, states};

fn assert_states(report: &SteadyStatesReport, expected: &[(f64, Stability)], text: &str) {
    let found = report
        .states
        .iter()
        .map(|state| (floats(&state.point)[0], state.stability))
        .sorted_by(|x, y| x.0.total_cmp(&y.0))
        .collect_vec();
    let is_same = |(x, y): (&(f64, Stability), &(f64, Stability))| {
        is_close(&[x.0], &[y.0], 1e-12) && x.1 == y.1
    };
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_same),
        "{text}: {found:?}"
    );
    assert!(report.complete_within.is_some(), "{text}: {:?}", report.open);
}

fn check(text: &str, expected: &[(f64, Stability)]) {
    assert_states(&states(&model(text), &[]), expected, text);
}

#[test]
fn each_function_is_inverted() {
    let functions = "exp ln log2 log10 sin cos tan sec csc cot sinh cosh tanh sech csch coth asin acos arctan asinh atanh";
    for (name, x) in functions.split(' ').map(|name| (name, 0.625)).chain([("acosh", 1.25)]) {
        // The square root keeps x near its value, and the constant is rounded from the library's function.
        let text = format!("x' = ({name}(x) - {name}({x}))*(1 + sqrt(0.04 - (x - {x})^2))");
        let falls = ["cos", "csc", "cot", "sech", "csch", "coth", "acos"].contains(&name);
        check(&text, &[(x, if falls { Stable } else { Unstable })]);
    }
}

#[test]
fn the_far_tail_of_a_falling_sigmoid_keeps_its_digits() {
    check("x' = 1 - tanh(y) - x\ny' = 25 - y", &[(2.0 / (1.0 + 50f64.exp()), Stable)]);
}

#[test]
fn a_removable_pole_and_a_zero_argument_are_states() {
    check("x' = x/(exp(x) - 1) - 1", &[(0.0, Stable)]);
    check("x' = tanh(x/2) - x", &[(0.0, Stable)]);
    check("species X\nX' = X*(exp(-X) - 1/2)", &[(0.0, Unstable), (2f64.ln(), Stable)]);
    check("x' = 8 - 2^x", &[(3.0, Stable)]);
}

#[test]
fn a_branch_that_does_not_apply_need_not_be_defined() {
    check("x' = piecewise(-ln(x), x > 0, -2 - x)", &[(-2.0, Stable), (1.0, Stable)]);
    check(
        "x' = piecewise(piecewise(1, 1/x > 2, 3 - x), x > 0, -x)",
        &[(0.0, Undecided), (3.0, Stable)],
    );
    check("x' = piecewise(4 - sqrt(x), x > 1, 1/0)", &[(16.0, Stable)]);
}

#[test]
fn a_state_on_a_border_has_a_stability_only_if_the_pieces_agree() {
    check("x' = 1 - x - max(0, x - 1)", &[(1.0, Undecided)]);
    check("x' = 0.1*(1 - x) - max(0, x - 1)^2", &[(1.0, Stable)]);
    check("species X\nX' = -max(0, X)", &[(0.0, Stable)]);
}

#[test]
fn every_format_has_switches() {
    let texts = [
        "piecewise(6, X >= 2, 1), 0 -> X\n1, X -> 0",
        "[Eq(Derivative(X, t), Piecewise((6, X >= 2), (1, True)) - Abs(X))]",
        "@reaction_network begin\nifelse(X >= 2, 6, 1), 0 --> X\n1, X --> 0\nend",
    ];
    texts.into_iter().for_each(|text| check(text, &[(1.0, Stable), (6.0, Stable)]));
}

#[test]
fn events_are_applied_in_the_order_of_time() {
    let text = "X' = k - X\nk = 1; next = 10\nat time >= next: k = 2*k, next = next + 10\nat 3 after time > 22:\n  k = k + 1\nat X > 5: k = 0";
    for (time, expected) in [("0", 1.0), ("10", 2.0), ("24", 4.0), ("26", 5.0), ("45", 20.0)] {
        let mut options = SteadyStatesOptions::default();
        options.common.at_time = Some(time.to_owned());
        let report = mci::steady_states(&model(text), &options, &()).unwrap();
        assert_states(&report, &[(expected, Stable)], time);
        assert_eq!(
            report.warnings,
            ["1 of the 3 events are left out, since they depend on a variable or change one"]
        );
    }
}

#[test]
fn a_long_list_of_alternatives_is_not_multiplied_out() {
    let windows = |name: &str, count: u32| {
        (0..count)
            .map(|k| format!("({name} > {} && {name} <= {})", 2 * k + 1, 2 * k + 2))
            .join(" || ")
    };
    let mut options = SteadyStatesOptions::default();
    options.common.at_time = Some("70.5".to_owned());
    let text = format!("X' = k - X\nk = 0\nat {}: k = k + 1", windows("time", 40));
    assert_states(
        &mci::steady_states(&model(&text), &options, &()).unwrap(),
        &[(35.0, Stable)],
        &text,
    );
    check(
        &format!("x' = piecewise(5.5, {}, 8.5) - x", windows("x", 5)),
        &[(5.5, Stable), (8.5, Stable)],
    );
}

#[test]
fn a_proof_within_a_range_is_not_called_complete() {
    let mut options = SteadyStatesOptions::default();
    options.within = Some("1e-3..7".to_owned());
    let report = mci::steady_states(&model("x' = sin(x) - 1/2"), &options, &()).unwrap();
    assert_eq!((report.complete, report.complete_within), (false, Some([1e-3, 7.0])));
    assert_eq!(report.states.iter().filter(|state| floats(&state.point)[0].abs() < 7.0).count(), 5);
}

#[test]
fn a_scan_turns_at_a_corner_and_passes_a_kink() {
    let events = |text: &str| {
        scanned(&model(text), "k=1..5")
            .bifurcations
            .iter()
            .map(|event| (event.kind, (1e6 * event.value).round()))
            .collect_vec()
    };
    assert_eq!(events("x' = k - 2 - abs(x - 3)"), [(BifurcationKind::Fold, 2e6)]);
    assert_eq!(events("x' = k - x - max(0, x - 2)"), []);
}

#[test]
fn a_scan_goes_on_where_an_exponential_is_too_small_for_floats() {
    let report =
        scanned(&model("x' = a - x + exp(100*x - 3000)/(1 + exp(100*x - 3000))\na = 1"), "a=1..28");
    let [branch] = &report.branches[..] else { panic!("{report:?}") };
    assert!(branch.stability == Stable && is_close(&branch.points[0], &[1.0], 1e-9));
    assert!(report.warnings.is_empty(), "{:?}", report.warnings);
}

#[test]
fn a_branch_whose_stability_is_proven_only_in_part_is_warned_of() {
    // For n < 1 the rate has no derivative at X = 0.
    let report = scanned(&model("species X, Y\nX' = -X\nY' = 1 + X^n - Y\nn = 2"), "n=0.2..5");
    assert!(report.warnings.iter().any(|text| text.contains("an undecided branch")), "{report:?}");
}

#[test]
fn a_scan_follows_a_state_at_which_an_assigned_species_is_exactly_zero() {
    let text = "species R, E\nG := 0.02/(R - 0.19 + sqrt((R - 0.19)^2 - 0.04*(R - 0.2)))\nE := 1 - G\nR' = -k*R*(1 + G)\nk = 1";
    let report = scanned(&model(text), "k=1..5");
    assert_eq!(report.branches.iter().map(|branch| branch.stability).collect_vec(), [Stable]);
}
