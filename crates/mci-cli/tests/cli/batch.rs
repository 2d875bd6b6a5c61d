use std::time::Duration;

use itertools::Itertools;
use serde_json::Value;

use crate::Sandbox;

fn statuses(lines: &str) -> Vec<String> {
    lines
        .lines()
        .map(|line| {
            serde_json::from_str::<Value>(line).unwrap()["status"].as_str().unwrap().to_owned()
        })
        .collect()
}

/// Thirty quick files, and in their midst one that runs out of time.
fn with_models() -> Sandbox {
    let sandbox = Sandbox::new();
    (10..40).for_each(|k| sandbox.write(&format!("models/{k}.eci"), format!("x^{k} - 2")));
    sandbox.write("models/25-slow.crn", sandbox.read("fixtures/networks/scaffold-86.crn"));
    sandbox
}

#[test]
fn a_killed_batch_resumes_to_the_same_result() {
    let (sandbox, run) = (with_models(), "batch models --time-limit 3 --threads 1");
    let mut child = sandbox.command(&format!("{run} --output out.jsonl")).spawn().unwrap();
    while sandbox.read("out.jsonl").matches('\n').count() < 10 {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(5));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let finished = sandbox.read("out.jsonl");
    assert!(finished.lines().count() < 31);

    // A full disk leaves half a line. The marked record shows that finished files are not run again.
    let mark = |lines: &str| lines.replacen(r#""warnings":[]"#, r#""warnings":["kept"]"#, 1);
    sandbox.write("out.jsonl", mark(&finished) + &finished[..50]);
    sandbox.answer(&format!("{run} --output out.jsonl"));
    assert_eq!(
        sandbox.read("out.jsonl"),
        mark(&sandbox.answer("batch models --time-limit 3 --threads 2"))
    );
    assert_eq!(
        statuses(&sandbox.read("out.jsonl")).iter().counts().into_iter().sorted().collect_vec(),
        [(&"ok".to_owned(), 30), (&"timeout".to_owned(), 1)]
    );
}

#[test]
fn a_changed_file_runs_again_and_a_foreign_output_is_left_alone() {
    let sandbox = Sandbox::new();
    for degree in [2, 5] {
        sandbox.write("models/a.eci", format!("x^{degree} - 2"));
        sandbox.answer("batch models --output models/out.jsonl");
        assert_eq!(
            serde_json::from_str::<Value>(&sandbox.read("models/out.jsonl")).unwrap()["count"],
            degree
        );
    }
    sandbox.write("notes.txt", "precious");
    let before = sandbox.read("models/out.jsonl");
    assert_eq!(sandbox.run("batch models --output notes.txt").code, 2);
    assert_eq!(sandbox.run("batch models --output models/out.jsonl --seed 1").code, 2);
    assert_eq!(
        (sandbox.read("notes.txt"), sandbox.read("models/out.jsonl")),
        ("precious".to_owned(), before)
    );
}

#[test]
fn bad_files_get_a_reason_and_csv_is_safe_to_open() {
    let sandbox = Sandbox::new();
    sandbox.write("=SUM(A1).eci", "x^10000000000000000 - 2");
    sandbox.write("@broken.eci", "x +* 1");
    sandbox.write("b, \"c\".crn", "-> A\nA <-> B\nB ->");
    let mut command = sandbox.command("batch --csv =SUM(A1).eci @broken.eci");
    insta::assert_snapshot!(
        crate::Outcome::from(command.arg("b, \"c\".crn").output().unwrap()).out
    );
    assert_eq!(
        statuses(&sandbox.answer("batch absent.eci fixtures/systems/hexagon.json")),
        ["refused", "ok"]
    );
}

#[test]
fn any_command_runs_with_its_own_flags() {
    let sandbox = Sandbox::new();
    let record = sandbox
        .answer("batch fixtures/points/2x2x2.mat --command discriminant -- --lattice-points");
    assert_eq!(serde_json::from_str::<Value>(&record).unwrap()["lattice_points"], 12);
    for refused in ["--command nonsense", "--command batch", "--command cells -- --plot all.svg"] {
        assert_eq!(sandbox.run(&format!("batch fixtures/points {refused}")).code, 2, "{refused}");
    }
}
