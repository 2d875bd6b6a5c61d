//! The languages of other programs mean what they do there, and code that is not read is never skipped in silence.

use crate::{equations, fixture, model, with_large_stack};

fn same(text: &str, plain: &str) {
    assert_eq!(
        equations(text, &[]).unwrap_or_else(|error| panic!("{error}\n{text}")),
        equations(plain, &[]).unwrap(),
        "{text}"
    );
}

fn warnings(text: &str) -> String {
    let model = model(text).unwrap();
    [model.warnings(), model.with_values(&[]).unwrap().warnings()].concat().join("\n")
}

#[test]
fn each_sample_has_its_equations() {
    same(&fixture("formats/conics.bertini"), "x^2 + y^2 - 25; x*y - 12");
    same(&fixture("formats/conics.sing"), "x^2 + y^2 - 25; x*y/2 - 6");
    same(&fixture("formats/conics.m2"), "x_1^2 + x_2^2 - 25; x_1*x_2/2 - 6");
    same(&fixture("formats/conics.jl"), "x[1]^2 + x[2]^2 - 25; x[1]*x[2] - 12");
    same(&fixture("formats/brusselator.ode"), "D(x) = 1 - 4*x + x^2*y; D(y) = 3*x - x^2*y");
    same(&fixture("formats/toolkit.jl"), "D(x) = 6 - x*y; D(y) = x*y - 2*y");
    same(
        &fixture("formats/grazing.jl"),
        "D(plants) = 2*plants - plants^2/5 - plants*grazers; D(grazers) = plants*grazers/2 - grazers",
    );
    assert_eq!(
        equations(&fixture("formats/conics.bertini"), &["r=2"]),
        equations("x^2 + y^2 - 4; x*y - 12", &[])
    );
}

#[test]
fn precedences_are_those_of_each_language() {
    for (xpp, value) in [
        ("2^3^2", "64"),
        ("1+2>3", "1"),
        ("2*3<4", "2"),
        ("-2^2", "-4"),
        ("if(K>1)then(5)else(6)", "5"),
        ("mod(-1,3)", "2"),
    ] {
        same(&format!("par k=2\nx'={xpp}-x"), &format!("D(x) = {value} - x"));
    }
    for (singular, plain) in [
        ("2x^2", "4*x^2"),
        ("xy^2", "x^2*y^2"),
        ("3/2x2y", "3*x^2*y/2"),
        ("2*x^2", "2*x^2"),
        ("x/2", "x/2"),
    ] {
        same(
            &format!("ring r = 0, (x, y), dp; ideal i = {singular} + y;"),
            &format!("{plain} + y"),
        );
    }
    same("R = QQ[x,y]\nI = ideal(3x^2 + y)", "3*x^2 + y");
}

#[test]
fn a_name_has_the_value_that_it_had_at_the_time() {
    same("R = QQ[x]\nf = x - 1\ng = f^2\nf = f + g\nI = ideal f", "x^2 - x");
    same("ring r = 0, x, dp; poly f = x; ideal i = f - 1; f = 2; i[2] = f*x;", "x - 1; 2*x");
    let ode = "function f(du, u, p, t)\n du[1] = p[1] - u[1]\n du[1] *= 2\nend\np = [1]\nprob = ODEProblem(f, [0], (0, 1), p)\n";
    same(&format!("{ode}q = p\nq[1] = 3\nsolve(prob)"), "D(u[1]) = 6 - 2*u[1]");
    assert!(warnings(&format!("{ode}solve(prob)\np[1] = 3")).contains("line 8"));
}

#[test]
fn bionetgen_has_its_own_rate_laws() {
    let network = |rate: &str| {
        format!(
            "begin parameters\n1 k 6\n2 K 2\nend parameters\nbegin species\n1 S() 1\n2 $E() 5\nend species\nbegin reactions\n1 0 1 k\n2 1,2 2 {rate}\nend reactions"
        )
    };
    let plain = |text: String| equations(&text, &[]).unwrap();
    for (law, formula) in [("Sat k K", "k/(K+S)"), ("2*Hill k K 2", "2*k*S/(K^2+S^2)")] {
        assert_eq!(
            plain(network(law)),
            plain(
                network("f")
                    + &format!(
                        "\nbegin groups\n1 S 1\nend groups\nbegin functions\n1 f() {formula}\nend functions"
                    )
            )
        );
    }
}

#[test]
fn what_a_script_says_beside_its_network_counts() {
    let network = "rn = @reaction_network begin\n p, 0 --> X\n d, 2X --> 0\nend\n";
    same(&format!("{network}keys = [:p, :d]\nps = keys .=> [8, 1]"), "-> X; 8\nX -> ; X^2");
    same(
        &format!("{network}ODEProblem(rn, [:p => 8, :d => 1]; combinatoric_ratelaws = false)"),
        "-> X; 8\nX -> ; 2*X^2",
    );
    same(
        "half = 2\nuptake(s, v) = v*s/(half + s)\n@reaction_network begin\n 3, 0 --> X\n uptake(X, 4), X => 0\nend",
        "-> X; 3\nX -> ; 4*X/(2 + X)",
    );
    assert!(
        warnings(&format!("{network}[:p => 8, :d => 1]\nparameters(rn) .=> [1, 2]"))
            .contains("`.=>`")
    );
    for change in
        ["r.setValue('k', 1)", "r[name] = 1", "setattr(r, name, 1)", "for k in ks: r.k = k"]
    {
        assert!(
            warnings(&format!("r = te.loada('-> X; k; X -> ; X; k = 2')\nr.reset()\n{change}"))
                .contains("line 3"),
            "{change}"
        );
    }
}

#[test]
fn antimony_takes_what_libantimony_takes() {
    same(
        "ext S\nS -> X; 3*S\nX -> ; X\nS = 4\nJ0.X.b1 = {1, 2}\nspecies.color = red",
        "-> X; 12\nX -> ; X",
    );
    same(
        "-> X; piecewise(2, K < inf, 3) + piecewise(4, -K > 0, 5)\nX -> ; X\nK = inf",
        "-> X; 8\nX -> ; X",
    );
    assert!(warnings("A -> B; 2*A\nB -> A; B\nA = 6").contains("taken as 0: B"));
}

#[test]
fn what_is_not_read_is_refused_by_name() {
    let julia = |body: &str| format!("function f(du, u, p, t)\n du[1] = 1 - u[1]\n {body}\nend\n");
    let texts = [
        "par a=1/3\nx'=a-x".to_owned(),
        "x'=w-x\nwiener w\ndone".to_owned(),
        "x'=x/2\n@ meth=discrete".to_owned(),
        "x[1..3]'=-x[j]\ndone".to_owned(),
        "begin model\nbegin reaction rules\nA() -> B() k\nend reaction rules\nend model".to_owned(),
        "hom_variable_group x, y;\nfunction f;\nf = x - y;".to_owned(),
        "variable_group x;\nfunction f;\nf = x - a;".to_owned(),
        "R = ZZ/101[x]\nI = ideal(x - 1)".to_owned(),
        "R = QQ[x,y]/(x*y)\nI = ideal(x - 1)".to_owned(),
        "R = QQ[x]\nI = ideal(x^2 - x)\nI = saturate(I, x)".to_owned(),
        "R = QQ[x]\nf = x\nfor k to 3 do f = f*x\nI = ideal f".to_owned(),
        "R = QQ[x]\nI = ideal(x - 1)\nJ = ideal(x - 2)".to_owned(),
        "R = QQ[x]\nW = makeWA R\nI = ideal(x - 1)".to_owned(),
        "ring r = 0, (x, d), dp;\ndef w = Weyl(); setring w;\nideal i = d*x;".to_owned(),
        "ring r = 0, x, dp;\nideal i = 1 / 2 + x;".to_owned(),
        "ring r = 0, x, dp;\nideal i = x - 2^40;".to_owned(),
        "ring r = 0, x, dp;\nideal i = (x2 + 1)/x;".to_owned(),
        "ring r = 0, x, dp;\nideal i = x;\nfor (int k = 1; k < 3; k++) { i[k] = x^k; }".to_owned(),
        "@var x\nF = [x - 1]\npush!(F, x - 2)\nsolve(F)".to_owned(),
        "@var x\nsolve([x - rand()])".to_owned(),
        julia("if t > 1\n du[1] = 0\n end"),
        julia("u[1] < 0 && return"),
        julia("") + "DiscreteProblem(f, [1], (0, 5))",
        "using ModelingToolkit\n@mtkmodel Tank begin\nend".to_owned(),
        r#"{"cells": [{"cell_type": "code", "source": "import numpy as np"}]}"#.to_owned(),
    ];
    let refusals = texts.map(|text| {
        format!(
            "{text}\n  => {}\n",
            model(&text).and_then(|model| model.with_values(&[])).unwrap_err()
        )
    });
    insta::assert_snapshot!(refusals.join("\n"));
}

#[test]
fn a_script_cannot_pass_the_limits() {
    with_large_stack(|| {
        let doubling: String =
            (1..60).map(|k| format!("f{k}(v) = f{0}(v) + f{0}(v + 1)\n", k - 1)).collect();
        for text in [
            format!("@var x\nf0(v) = v\n{doubling}solve([f59(x)])"),
            "@var x\nf(v) = f(v) + f(v)\nsolve([f(x)])".to_owned(),
            format!("@var x\nF = [x]\n{}solve(F)", "F = [F; F]\n".repeat(60)),
            format!("R = QQ[x]\nI = ideal x\n{}", "I = I + I\n".repeat(60)),
            "R = QQ[x_1..x_99999999999]\nI = ideal x_1".to_owned(),
            format!("ring r = 0, x, dp; ideal i = {}x{};", "(".repeat(5000), ")".repeat(5000)),
            format!("par a=1\nx'={}x", "x>".repeat(5000)),
        ] {
            assert!(model(&text).and_then(|model| model.generic(0)).is_err(), "{text:.200}");
        }
    });
}
