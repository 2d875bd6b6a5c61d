use mci_models::{Format, Meaning, read_points};

use crate::{count, equations, fixture, generic, model};

pub const SAMPLES: [(&str, Format, u64); 20] = [
    ("formats/brusselator.ode", Format::Xpp, 1),
    ("formats/dimer.net", Format::Bng, 2),
    ("formats/conics.bertini", Format::Bertini, 4),
    ("formats/conics.m2", Format::Macaulay2, 4),
    ("formats/conics.sing", Format::Singular, 4),
    ("formats/conics.jl", Format::Julia, 4),
    ("formats/grazing.jl", Format::Julia, 1),
    ("formats/toolkit.jl", Format::Julia, 1),
    ("formats/uptake.ipynb", Format::Antimony, 1),
    ("models/epidemic.ant", Format::Antimony, 1),
    ("formats/enzyme.eci", Format::Eci, 2),
    ("formats/enzyme.xml", Format::Sbml, 2),
    ("formats/toggle.jl", Format::Catalyst, 5),
    ("formats/binding.txt", Format::Odebase, 2),
    ("formats/curves.phc", Format::Phc, 4),
    ("formats/prefixes.gfan", Format::Gfan, 5),
    ("formats/supports.gfan", Format::Gfan, 6),
    ("formats/circle.ms", Format::Msolve, 4),
    ("systems/hexagon.json", Format::Json, 3),
    ("networks/2-site.crn", Format::Crn, 5),
];

#[test]
fn each_format_is_recognised_from_its_content_and_counted() {
    for (name, format, expected) in SAMPLES {
        assert_eq!(
            (model(fixture(name)).unwrap().format(), count(fixture(name))),
            (format, expected),
            "{name}"
        );
    }
}

#[test]
fn formulas_mean_what_they_do_on_paper() {
    let expected = "-1/4 1, 3 x*y^2, -1 x^-1";
    for text in [
        "3*x*y^2 - x^-1 = 0.25",
        "3x y² − x⁻¹ − 1/4;",
        "3·x·y**2 - 1/x - 2.5e-1,",
        "3(x)(y)y -\n  x^{-1} - (1/2)^2",
    ] {
        assert_eq!(equations(text, &[]).unwrap(), expected, "{text}");
    }
    assert_eq!(equations("-x^2 + 2^3^2", &[]).unwrap(), "512 1, -1 x^2");
    assert_eq!(equations("α₁ + α1*β_{2}", &[]).unwrap(), "1 α1, 1 α1*β_2");
    assert_eq!(equations("(x + 1)^2 - (x - 1)^2", &[]).unwrap(), "4 x");
}

#[test]
fn the_peers_quirks_are_read_as_the_peers_read_them() {
    assert_eq!(
        equations(&fixture("formats/prefixes.gfan"), &[]).unwrap(),
        "1 1, 1 x^2, 1 xx\n2 1, -1 x, 1 xx*y\n-3 1, 1/2 x, 1 y^2"
    );
    assert_eq!(
        equations(&fixture("formats/curves.phc"), &[]).unwrap(),
        "-1-2i 1, 1/4 x, 1 x^2*y\n50 1, 2/3 x*y, 1 y^2"
    );
    assert_eq!(equations("1 2\n x*y - 1;", &[]).unwrap(), "-1 1, 1 x*y");
    assert_eq!(
        equations(
            r#"{"exponents": [[0], [1]], "coefficients": [[0.1, "-3/4"]], "signs": [1, -1]}"#,
            &[]
        )
        .unwrap(),
        "1/10 1, 3/4 x1"
    );
}

#[test]
fn each_denominator_gets_one_variable_up_to_constants_and_monomials() {
    let denominators = |text: &str| {
        generic(text).map(|system| system.variables().len() - system.own_variables().len()).unwrap()
    };
    assert_eq!(denominators("1/(x + 1) + 1/(2*x + 2) + 1/(x^2 + x) + 1/(1 + 1/x) - 1"), 1);
    assert_eq!(denominators("1/((x + 1)*(x + 2)) + 1/(x + 2) - 1"), 2);
    assert_eq!(denominators("x*(x + 1)/(x + 1) - 1"), 0);
    assert_eq!(count("1/(1 + x/(2 + x^2)) = 3*x"), 3);
}

#[test]
fn names_that_are_not_declared_are_generic_parameters() {
    let system = generic("variables x\na*x^2 + exp(b)*x + a^c").unwrap();
    assert_eq!((system.meaning(), crate::count_of(&system)), (Meaning::SolutionBound, 2));
    assert_eq!(count("variables x\n(sin(a) - sin(a))*x^2 + x + 1"), 1);
    assert_eq!(equations("variables x\na*x^2 - 1", &["a=1/3"]).unwrap(), "-1 1, 1/3 x^2");
    assert!(
        model("variables x y\nxy - 1\nx - y").unwrap().warnings()[0]
            .contains("`xy` was read as a parameter")
    );
}

#[test]
fn a_matrix_of_points_may_be_written_in_any_usual_way() {
    for text in [
        "0 1 2\n3 -4 5",
        "2 3\n0 1 2\n3 -4 5\n",
        "[0 1 2; 3 -4 5]",
        "[[0, 1, 2], [3, −4, 5]]",
        "# points\n0,1,2\r\n3,-4,5.0\r\n",
        "0;1;2\n3;-4;5",
        "0\t1\t2;\n\n3\t-4\t5;",
    ] {
        assert_eq!(read_points(text.as_bytes()).unwrap(), [[0, 3], [1, -4], [2, 5]], "{text}");
    }
    assert_eq!(read_points(b"0;1;2").unwrap(), [[0], [1], [2]]);
}

#[test]
fn equations_are_read_as_people_paste_them() {
    let expected = equations("variables x y\nx^2 + y - 9\nx*y - 1", &[]).unwrap();
    for text in [
        "[x^2 + y == 9, x*y == 1]",
        "{x^2 + y ~ 9,\n x*y ~ 1}",
        "[Eq(x**2 + y, 9), Eq(x*y, 1)]",
        "variables x y\nc = 9\nx^2 + y = c\nx*y = 1",
    ] {
        assert_eq!(equations(text, &[]).unwrap(), expected, "{text}");
    }
}

#[test]
fn catalyst_follows_julias_rules() {
    let rate = |rate: &str| {
        equations(&format!("@reaction_network begin\n #= a #= nested =# one =#\n {rate}, 0 => X\n 1, X => 0\nend\nps = [:k² => 7, :n => 2]"), &[]).unwrap()
    };
    for (julia, plain) in [
        ("k²*X", "7*X"),
        ("X^2n", "X^4"),
        ("X*6/1//2", "12*X"),
        ("2X^2", "2*(X^2)"),
        ("1/2X", "1/(2*X)"),
    ] {
        assert_eq!(rate(julia), rate(plain), "{julia}");
    }
}

#[test]
fn antimony_is_read_from_a_file_a_model_block_and_a_script() {
    let body = "J0: $S -> X; v*S/(1 + X)\nJ1: 2 X => ; f(X, 3)\nv := 2*w; w = 2; S = 5";
    let function = "function f(a, b)\n b*a^2\nend\n";
    let expected = equations("-> X; 20/(1 + X)\nX -> ; 6*X^2", &[]).unwrap();
    for text in [
        format!("{function}{body}"),
        format!("// A comment\n{function}model *main()\n{body}\nend"),
        format!(
            "import tellurium as te\nr = te.loada(\"\"\"\n{function}{body}\n\"\"\")\nr.simulate(0, 10)"
        ),
    ] {
        assert_eq!(equations(&text, &[]).unwrap(), expected, "{text}");
    }
    assert!(
        model("model a()\n X -> ; 1\nend\nmodel b()\n A: a()\nend")
            .unwrap_err()
            .message()
            .contains("submodel")
    );
}
