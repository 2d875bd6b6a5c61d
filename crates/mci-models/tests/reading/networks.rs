use mci_homotopy::{Options, Rational};
use mci_models::Meaning;

use crate::{count, equations, fixture, generic};

#[test]
fn arrows_and_stoichiometry_may_be_written_in_many_ways() {
    for text in [
        "A <-> B\n2 A + B -> 3 A",
        "A ⇌ B; 2A + B → 3A",
        "B --> A\nB <- A\n3*A <-- B + A + A,",
        "1, 2, A <=> B\nk, A + (A + B) => 3 A",
    ] {
        assert_eq!(count(text), 3, "{text}");
    }
    assert_eq!(
        equations("1, 2E1 -> 0.5 B\n(2, 3), B <-> ∅", &[]).unwrap(),
        "-2 E1^2\n3 1, -2 B, 1/2 E1^2"
    );
}

#[test]
fn only_independent_constants_give_the_exact_degree() {
    let meaning = |text: &str| generic(text).unwrap().meaning();
    assert_eq!(meaning("a, A -> B\n2, B -> A"), Meaning::SteadyStateDegree);
    assert_eq!(meaning("a, A -> B\na, B -> A"), Meaning::SteadyStateBound);
    assert_eq!(meaning("a/(1 + B), A -> B\nb, B -> A"), Meaning::SteadyStateBound);
    // Equal numbers are values for solving, and do not tie the constants of a count.
    assert_eq!(count("1, A -> 2 A\n1, A -> 0\n1, 0 -> A"), 1);
}

#[test]
fn laws_count_moieties() {
    let laws = generic(fixture("networks/2-site.crn"))
        .unwrap()
        .conservation_laws()
        .iter()
        .map(ToString::to_string)
        .collect::<Vec<_>>();
    assert_eq!(
        laws,
        [
            "E + ES0 + ES1 = total_E",
            "S0 + ES0 + S1 + ES1 + S2 + FS2 + FS1 = total_S0",
            "F + FS2 + FS1 = total_F"
        ]
    );
    let laws = generic(fixture("formats/binding.txt"))
        .unwrap()
        .conservation_laws()
        .iter()
        .map(|law| law.combination().to_owned())
        .collect::<Vec<_>>();
    assert_eq!(laws, ["x1 + x3", "x2 + x3", "x4"]);
    assert_eq!(
        count("[Eq(Derivative(x, t), y - k*x^2), Eq(Derivative(y, t), k*x^2 - y), Eq(x + y, c)]"),
        2
    );
}

#[test]
fn a_zero_is_explained_in_the_networks_own_names() {
    let reason = |text: &str| {
        generic(text)
            .map(|system| {
                system.explain(
                    system.eci().count(&Options::default(), &()).unwrap().vanishing().unwrap(),
                )
            })
            .unwrap()
    };
    assert_eq!(reason("0 -> A\nA -> B"), "B is produced and never consumed");
    assert_eq!(reason("A -> B\n0 <-> B"), "A is consumed and never produced");
    assert_eq!(
        reason("A <-> B\nB -> C\nC <-> D"),
        "the reaction B -> C cannot run at a steady state, since nothing balances it"
    );
    assert_eq!(reason("x + y - 1\nx + 2*y - 1"), "the equations force y = 0");
}

#[test]
fn totals_come_from_their_names_from_sums_or_from_initial_values() {
    let law = |settings: &[&str]| {
        equations("1, 2, A + B <-> C\nA = 1\nB = 2\nC = 4", settings)
            .unwrap()
            .lines()
            .skip(1)
            .collect::<Vec<_>>()
            .join("; ")
    };
    assert_eq!(law(&[]), "-5 1, 1 A, 1 C; -6 1, 1 B, 1 C");
    assert_eq!(law(&["total_B=9", "A=0"]), "-4 1, 1 A, 1 C; -9 1, 1 B, 1 C");
    assert_eq!(law(&["A + B + 2 C = 20", "A + C = 7"]), "-7 1, 1 A, 1 C; -13 1, 1 B, 1 C");
}

#[test]
fn catalysts_conventions_hold() {
    let network = |lines: &str| {
        equations(&format!("rn = @reaction_network begin\n{lines}\nend # done"), &[]).unwrap()
    };
    assert_eq!(network("6, 3X --> 0"), "-3 X^3");
    assert_eq!(network("@combinatoric_ratelaws false\n6, 3X --> 0"), "-18 X^3");
    assert_eq!(network("6, 3X => 0\n1, X --> 0, [only_use_rate = true]"), "-19 1");
    assert_eq!(
        network(
            "@parameters begin\n a = 2 # rate\n b=3, [description=\"end\"]\nend\n#= 1, X --> 0\n=#\n(a, b), 0 ↔ X"
        ),
        "2 1, -3 X"
    );
    assert_eq!(network("((1, 2), (3, 4)), 0 <--> (X, Y)"), "1 1, -3 X\n2 1, -4 Y");
    assert_eq!(
        network("mm(X, 2, 3), X --> 0\nmmr(X, 5, 3), X <-- 0"),
        "-2/3 X^2*denominator1^-1, 5 denominator1^-1\n1 1, 1/3 X, -1 denominator1"
    );
    assert_eq!(
        network("hill(X, 2, 1, 3), X ⇒ 0"),
        "-2 X^3*denominator1^-1\n1 1, 1 X^3, -1 denominator1"
    );
}

#[test]
fn scaling_the_columns_is_choosing_constants_and_totals() {
    let system = generic("2 A <-> B").unwrap();
    let parameters = |factors: [i32; 5]| {
        system.network_parameters(&factors.map(Rational::from)).map(|all| {
            all.iter().map(|(name, _, value)| format!("{name}={value}")).collect::<Vec<_>>()
        })
    };
    assert_eq!(parameters([8, 15, 2, 5, 7]).unwrap(), ["k1=2", "k2=3", "total_A=7"]);
    assert_eq!(parameters([-8, 15, 2, 5, 7]), None);
}
