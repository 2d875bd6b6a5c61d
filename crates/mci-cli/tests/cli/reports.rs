use crate::Sandbox;

#[test]
fn counts() {
    let sandbox = Sandbox::new();
    sandbox.write("leak.crn", "0 -> A\nA -> B\n");
    insta::assert_snapshot!(sandbox.transcript(&[
        "count fixtures/networks/wnt.crn",
        "count fixtures/formats/enzyme.xml",
        "count fixtures/formats/enzyme.xml --kinetics mass-action --json",
        "count leak.crn",
        "count fixtures/systems/hexagon.json --exact",
        "mixed-volume fixtures/systems/cyclic-5.eci",
        "volume fixtures/systems/hexagon.json",
        "cells fixtures/systems/hexagon.json",
    ]));
}

#[test]
fn polytopes_and_curves() {
    let sandbox = Sandbox::new();
    sandbox.write("defective.mat", "0 0 0 1 1 1\n0 1 0 0 1 0\n0 0 1 0 0 1\n");
    insta::assert_snapshot!(sandbox.transcript(&[
        "eliminant fixtures/systems/parametric-curve.eci --eliminate t --lattice-points --f-vector",
        "eliminant fixtures/systems/ellipse.eci --distance --eliminate lambda1,x --vertex=1,0,-1",
        "discriminant fixtures/points/quartic.mat --polynomial",
        "discriminant defective.mat",
        "tropicalize fixtures/systems/cubic.eci",
        "tropicalize fixtures/systems/cubic.eci --at -1,0",
    ]));
}

#[test]
fn real_roots_and_solutions() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "tied.json",
        r#"{"exponents": [[0], [1], [2]], "coefficients": [[1, -1, 1]], "heights": [0, 0, 0]}"#,
    );
    sandbox.write("double.eci", "(x - 2)^2*(x + 1)");
    insta::assert_snapshot!(sandbox.transcript(&[
        "patchwork fixtures/real/cusps-quartic.json",
        "patchwork tied.json",
        "solve fixtures/networks/bistable.crn",
        "solve fixtures/formats/toggle.jl",
        "solve fixtures/formats/enzyme.xml",
        "solve double.eci",
    ]));
}

#[test]
fn steady_states_and_scans() {
    let sandbox = Sandbox::new();
    sandbox.write("sir.crn", "2, S + I -> 2 I\n1, I -> R\nS = 9\nI = 1\nR = 0\n");
    sandbox.write("clock.ant", "J: -> X; exp(-X)\nX -> ; X\n");
    sandbox.write("event.ant", "-> X; k\nX -> ; X\nk = 2\nat (time > 5): k = 3\n");
    insta::assert_snapshot!(sandbox.transcript(&[
        "steady-states fixtures/models/epidemic.ant",
        "steady-states sir.crn",
        "steady-states sir.crn --csv",
        "steady-states event.ant",
        "steady-states clock.ant",
        "steady-states fixtures/systems/cyclic-5.eci",
        "scan fixtures/models/epidemic.ant --vary beta=0.001..0.01",
        "scan fixtures/models/epidemic.ant --vary gamma=0.001..0.01",
        "scan fixtures/models/epidemic.ant --vary beta=2..1",
        "batch fixtures/models --command steady-states -- --csv",
    ]));
}

#[test]
fn implicit_equations() {
    let sandbox = Sandbox::new();
    sandbox.write("resultant.eci", "variables t\na*t^2 + b*t + c\nt^2 - d\n");
    sandbox.write("curve.eci", "x = t\ny = t^2\nz = t^3\n");
    sandbox.write("decay.ant", "A -> B; k*A/(1 + A)\n");
    insta::assert_snapshot!(sandbox.transcript(&[
        "eliminant resultant.eci --eliminate t --polynomial",
        "eliminant curve.eci --eliminate t --polynomial",
        "minimal-polynomial decay.ant --of B",
    ]));
}

#[test]
fn refusals() {
    let sandbox = Sandbox::new();
    sandbox.write("typo.eci", "x + y - 1\nx * * y\n");
    insta::assert_snapshot!(sandbox.transcript(&[
        "count typo.eci",
        "count fixtures/systems/cubic.eci",
        "count fixtures/points/a1.mat",
        "eliminant fixtures/systems/parametric-curve.eci --eliminate s",
        "eliminant fixtures/systems/parametric-curve.eci --eliminate t,u",
        "eliminant fixtures/systems/parametric-curve.eci --eliminate t --vertex=1",
        "discriminant fixtures/points/a1.mat --polynomial --memory-limit 100",
        "discriminant fixtures/points/a1.mat --export a1.txt",
        "patchwork fixtures/formats/curves.phc",
        "patchwork fixtures/formats/enzyme.xml --search --positive",
        "cells fixtures/systems/hexagon.json --plot fixtures/systems/hexagon.json",
        "tropicalize fixtures/systems/cubic.eci --complex",
        "solve fixtures/networks/2-site.crn",
    ]));
}

#[test]
fn files_for_other_programs() {
    let sandbox = Sandbox::new();
    sandbox.write("cubic.mat", "0 1 2 3");
    sandbox.write("quadric.json", r#"{"exponents": [[-1], [0], [1]], "coefficients": [["1/2", -1, 1]], "heights": [0, 1, 0]}"#);
    sandbox.answer("discriminant cubic.mat --export p.in --export p.ext --export p.ine --export p.poly --list-lattice-points p.txt --plot p.svg");
    sandbox.answer("patchwork quadric.json --witness w.ms");
    sandbox.answer("patchwork fixtures/systems/hexagon.json --witness v.ms");
    insta::assert_snapshot!(
        ["p.in", "p.ext", "p.ine", "p.poly", "p.txt", "p.svg", "w.ms", "v.ms"]
            .map(|name| format!("== {name}\n{}", sandbox.read(name)))
            .concat()
    );
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let sandbox = Sandbox::new();
    let runs = [
        "cells fixtures/networks/odebase-1591.crn",
        "solve fixtures/systems/cyclic-5.eci",
        "discriminant fixtures/points/a2.mat",
        "patchwork fixtures/real/cusps-quartic.json --search",
    ];
    for run in runs {
        assert_eq!(
            sandbox.answer(&format!("{run} --json --threads 1")),
            sandbox.answer(&format!("{run} --json --threads 3")),
            "{run}"
        );
    }
}

#[test]
fn the_constants_that_a_search_reports_give_three_steady_states() {
    let sandbox = Sandbox::new();
    let found =
        sandbox.json("patchwork fixtures/networks/2-site.crn --search --positive --target 3");
    let parameters = found["parameters"].as_array().unwrap().iter();
    let settings: String = parameters
        .map(|p| format!(" --set {}={}", p["name"].as_str().unwrap(), p["value"].as_str().unwrap()))
        .collect();
    let solved = sandbox.json(&format!("solve fixtures/networks/2-site.crn {settings}"));
    assert_eq!((&solved["positive"], &solved["complete"]), (&3.into(), &true.into()));
}

#[test]
fn the_wnt_network_has_its_nine_steady_states_at_any_rates() {
    let sandbox = Sandbox::new();
    let laws = sandbox.json("count fixtures/networks/wnt.crn")["conservation_laws"].clone();
    let totals = laws
        .as_array()
        .unwrap()
        .iter()
        .map(|law| law.as_str().unwrap().rsplit(' ').next().unwrap().to_owned());
    let names: Vec<String> = (1..=31).map(|k| format!("k{k}")).chain(totals).collect();
    for seed in 0..20 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let settings: String = names
            .iter()
            .map(|name| format!(" --set {name}={}e{}", rng.u32(1000..10000), rng.i32(-6..0)))
            .collect();
        let solved =
            sandbox.json(&format!("solve fixtures/networks/wnt.crn --seed {seed} {settings}"));
        assert_eq!(solved["paths"]["found"], 9, "seed {seed}: {}", solved["paths"]);
    }
}

#[test]
fn a_table_is_answered_row_by_row_or_refused_at_a_cell() {
    let sandbox = Sandbox::new();
    sandbox.write("model.ant", "species X\nX' = a/b - X^2");
    for (name, text) in [
        ("saved.csv", "\u{feff}Values to try;;\r\n\r\na;b;\r\n0,5;2;\r\n1;0;\r\n;;\r\n9;1;\r\n"),
        ("thousands.csv", "a;b\n1,234;2\n"),
        ("unit.csv", "a,b\n1,2 mM\n"),
        ("empty.csv", "a,b\n1,2\n3,\n"),
        ("unknown.csv", "a,b,c\n1,2,3\n"),
        ("twice.csv", "a,b,a\n1,2,3\n"),
    ] {
        sandbox.write(name, text);
    }
    insta::assert_snapshot!(sandbox.transcript(&[
        "steady-states model.ant --table saved.csv",
        "steady-states model.ant --table saved.csv --csv",
        "steady-states model.ant --table saved.csv --set a=1",
        "steady-states model.ant --table thousands.csv",
        "steady-states model.ant --table unit.csv",
        "steady-states model.ant --table empty.csv",
        "steady-states model.ant --table unknown.csv",
        "steady-states model.ant --table twice.csv",
    ]));
}

#[test]
fn a_diagram_in_two_parameters_names_its_regions() {
    let arguments = "scan fixtures/models/platinum.ant --vary q2=0.6..1.5 --vary k=0.1..1";
    insta::assert_snapshot!(Sandbox::new().transcript(&[arguments]));
}

#[test]
fn completions_know_the_commands() {
    assert!(Sandbox::new().answer("completions bash").contains("mixed-volume"));
}

#[cfg(unix)]
#[test]
fn an_interrupted_count_prints_no_number_and_a_search_keeps_its_best() {
    let sandbox = Sandbox::new();
    let interrupted = |arguments: &str| {
        let child = sandbox.command(arguments).spawn().unwrap();
        std::thread::sleep(std::time::Duration::from_secs(2));
        assert!(
            std::process::Command::new("sh")
                .args(["-c", &format!("kill -INT {}", child.id())])
                .status()
                .unwrap()
                .success()
        );
        crate::Outcome::from(child.wait_with_output().unwrap())
    };
    let count = interrupted("count fixtures/networks/scaffold-86.crn --threads 1");
    assert_eq!(
        (count.code, count.out.as_str(), count.err.as_str()),
        (1, "", "error: interrupted, so there is no result\n")
    );
    let search = interrupted(
        "patchwork fixtures/networks/2-site.crn --search --positive --budget 1000000000 --threads 1",
    );
    assert!(
        search.code == 0
            && search.out.contains("real root")
            && search.err.contains("its best so far"),
        "{search:?}"
    );
}
