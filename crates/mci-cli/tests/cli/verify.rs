use serde_json::{Value, json};

use crate::Sandbox;

#[test]
fn fresh_results_are_verified() {
    let sandbox = Sandbox::new();
    sandbox.write("flat.json", r#"{"exponents": [[0,0],[1,0],[0,1],[1,1],[2,1],[1,1]], "coefficients": [[1,2,3,4,5,0],[1,0,-1,2,5,1]], "heights": [0,0,0,0,0,0]}"#);
    let runs = [
        "cells flat.json",
        "cells fixtures/networks/wnt.crn",
        "cells fixtures/formats/curves.phc",
        "patchwork flat.json --witness w.ms",
        "patchwork fixtures/real/cusps-quartic.json --search --witness w.ms",
    ];
    for run in runs {
        let result = sandbox.json(run);
        sandbox.write("result.json", result.to_string());
        assert_eq!(sandbox.json("verify result.json")["count"], result["count"], "{run}");
    }
}

#[test]
fn every_kind_of_tampering_is_found() {
    let sandbox = Sandbox::new();
    let honest = sandbox.json("patchwork fixtures/systems/hexagon.json --witness w.ms");
    let changes: [(&str, Value); 12] = [
        ("/count", json!(4)),
        ("/cells/0/volume", json!(2)),
        ("/cells/0/root/0", json!("-15")),
        ("/cells/0/blocks", json!([[1, 2], [0, 5]])),
        ("/cells/0/blocks/0/0", json!(99)),
        ("/cells/1", honest["cells"][0].clone()),
        ("/heights/3", json!(90)),
        ("/coefficients/1/0", json!(4)),
        ("/cells/0/real", json!(0)),
        ("/orthants/0/roots", json!(7)),
        ("/witness/positive", json!(3)),
        ("/format_version", json!(2)),
    ];
    let mut transcript = String::new();
    for (pointer, value) in changes {
        let mut result = honest.clone();
        *result.pointer_mut(pointer).unwrap() = value;
        sandbox.write("result.json", result.to_string());
        let outcome = sandbox.run("verify result.json");
        assert!(outcome.code != 0 && outcome.out.is_empty(), "{pointer}");
        transcript += &format!("{pointer}: exit {}\n  {}", outcome.code, outcome.err);
    }
    insta::assert_snapshot!(transcript);
}

#[test]
fn the_stored_real_cusps_are_certified() {
    let sandbox = Sandbox::new();
    for (name, real) in [("quintic", 60), ("sextic", 120)] {
        let verdict = sandbox.json(&format!("verify fixtures/real/best-{name}.json"));
        assert_eq!((&verdict["real"], &verdict["witness"]), (&real.into(), &true.into()));
        assert_eq!(
            verdict["count"],
            sandbox.json(&format!("count fixtures/real/cusps-{name}.json"))["count"]
        );
    }
}
