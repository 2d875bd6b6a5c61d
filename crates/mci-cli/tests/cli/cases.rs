//! The reference cases in `fixtures/cases/`: inputs whose answers come from other programs or from a derivation.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::{Outcome, Sandbox};

fn list(value: &Value) -> impl Iterator<Item = &Value> + Clone {
    value.as_array().into_iter().flatten()
}

fn unordered(items: impl Iterator<Item = Value>) -> Vec<String> {
    items.map(|item| item.to_string()).sorted().collect()
}

/// Whether two lists of named coordinates agree in some order. A zero must be exact.
fn are_matched(expected: impl Iterator<Item = Value>, actual: impl Iterator<Item = Value>) -> bool {
    let is_close = |point: &Value, other: &Value| {
        point.as_object().unwrap().iter().all(|(name, x)| {
            let x = x.as_f64().unwrap();
            other[name].as_f64().is_some_and(|y| (x - y).abs() <= 1e-6 * x.abs())
        })
    };
    let mut left = actual.collect_vec();
    let mut take = |point: Value| {
        left.iter().position(|other| is_close(&point, other)).map(|k| left.remove(k))
    };
    expected.into_iter().all(|point| take(point).is_some()) && left.is_empty()
}

fn holds(key: &str, expected: &Value, answer: &Value) -> bool {
    let wanted = || list(expected).cloned();
    let named = |point: Vec<Value>| -> Value {
        list(&answer["variables"]).map(|name| name.as_str().unwrap()).zip(point).collect()
    };
    let of = |items: &str, field: &'static str| {
        list(&answer[items]).map(move |item| item[field].clone())
    };
    let pairs = |items: &str, [x, y]: [&'static str; 2]| {
        list(&answer[items]).map(move |item| json!([item[x], item[y]]))
    };
    match key {
        _ if key.starts_with('#') => *expected == list(&answer[&key[1..]]).count(),
        "vertices" => unordered(wanted()) == unordered(list(&answer[key]).cloned()),
        "blocks" => {
            let cell = |blocks: Value| {
                json!(unordered(list(&blocks).map(|block| json!(unordered(list(block).cloned())))))
            };
            unordered(wanted().map(cell)) == unordered(of("cells", "blocks").map(cell))
        }
        "rays" => unordered(wanted()) == unordered(pairs(key, ["direction", "multiplicity"])),
        "terms" => {
            let negated = |term: Value| {
                let number = format!("-{}", term[0]).replace("--", "");
                json!([serde_json::from_str::<Value>(&number).unwrap(), term[1]])
            };
            [unordered(wanted()), unordered(wanted().map(negated))]
                .contains(&unordered(pairs(key, ["coefficient", "exponent"])))
        }
        "points" => {
            let is_real =
                |z: &Value| z[1].as_f64().unwrap().abs() <= 1e-7 * z[0].as_f64().unwrap().abs();
            let real = of("solutions", "point").filter(|point| list(point).all(is_real));
            are_matched(
                wanted(),
                real.map(|point| named(list(&point).map(|z| z[0].clone()).collect())),
            )
        }
        "multiplicities" => unordered(wanted()) == unordered(of("solutions", "multiplicity")),
        "family_dimension" => {
            *expected == of("families", "dimension").filter_map(|x| x.as_u64()).max().unwrap_or(0)
        }
        "states" => are_matched(
            wanted(),
            of(key, "point").map(|point| named(list(&point).cloned().collect())),
        ),
        "stable" | "unstable" => {
            *expected
                == of("states", "stability")
                    .chain(of("solutions", "stability"))
                    .filter(|x| x == key)
                    .count()
        }
        "cusp" | "bogdanov_takens" => {
            let named = |pair: &Value| json!({ "first": pair[0], "second": pair[1] });
            are_matched(
                list(expected).map(named),
                list(&answer["special"])
                    .filter(|point| point["kind"] == key)
                    .map(|point| named(&point["values"])),
            )
        }
        "regions" => unordered(wanted()) == unordered(of(key, "states").unique()),
        "rows" => {
            let is_same = |(wanted, row): (&Value, &Value)| {
                wanted.as_object().unwrap().iter().all(|(key, value)| holds(key, value, row))
            };
            list(expected).count() == list(&answer[key]).count()
                && list(expected).zip(list(&answer[key])).all(is_same)
        }
        "proven" => {
            *expected == (answer["complete"] == true || !answer["complete_within"].is_null())
        }
        "fold" | "boundary" | "branch" | "hopf" => are_matched(
            wanted().map(|value| json!({ "value": value })),
            list(&answer["bifurcations"]).filter(|event| event["kind"] == key).cloned(),
        ),
        "warns" => match expected.as_str() {
            Some(word) => answer["warnings"].to_string().contains(word),
            None => *expected == list(&answer["warnings"]).next().is_some(),
        },
        _ => *expected == answer[key],
    }
}

/// `any` lists answers that are all right.
fn is_expected(expect: &Value, outcome: &Outcome) -> bool {
    if let Some(choices) = expect.get("any") {
        return list(choices).any(|choice| is_expected(choice, outcome));
    } else if let Some(word) = expect["error"].as_str() {
        return i64::from(outcome.code) == expect["exit"].as_i64().unwrap_or(2)
            && outcome.err.contains(word);
    }
    let answer = serde_json::from_str(&outcome.out).ok().filter(|_| outcome.code == 0);
    answer.is_some_and(|answer| {
        expect.as_object().unwrap().iter().all(|(key, value)| holds(key, value, &answer))
    })
}

fn check(group: &str) {
    let sandbox = Sandbox::new();
    let cases = sandbox.read(&format!("fixtures/cases/{}.jsonl", group.replace('_', "-")));
    assert!(!cases.is_empty());
    let fault = |line: &str| {
        let case: Value = serde_json::from_str(line).unwrap();
        let file = format!("input{}", case["suffix"].as_str().unwrap_or(""));
        sandbox.write(&file, case["input"].as_str().unwrap());
        let arguments = list(&case["args"]).map(|word| match word.as_str().unwrap() {
            "{}" => &file,
            "{table}" => "table.csv",
            word => word,
        });
        sandbox.write("table.csv", case["table"].as_str().unwrap_or(""));
        let outcome = Outcome::from(sandbox.command("--json").args(arguments).output().unwrap());
        (!is_expected(&case["expect"], &outcome))
            .then(|| format!("{}: expected {}, got {outcome:?}", case["name"], case["expect"]))
    };
    assert_eq!(cases.lines().filter_map(fault).collect_vec(), [""; 0]);
}

macro_rules! groups {
    ($($group:ident),*) => {$(
        #[test]
        fn $group() {
            check(stringify!($group));
        }
    )*};
}
groups!(
    affine,
    claims,
    count,
    eliminant,
    implicit,
    input,
    patchwork,
    polynomial,
    scan,
    solve,
    states,
    states_2,
    functions,
    scan_2,
    two_parameters,
    tables,
    tropical,
    input_2,
    formats,
    algebra,
    reports
);
