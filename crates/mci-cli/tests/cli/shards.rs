use crate::Sandbox;

#[test]
fn the_parts_of_a_count_merge_to_the_whole_and_to_nothing_else() {
    let (sandbox, run) = (Sandbox::new(), "count fixtures/networks/biomodels-70.crn --json");
    for part in 1..=3 {
        sandbox.write(
            &format!("{part}.json"),
            sandbox.answer(&format!("{run} --shard {part}/3 --threads {part}")),
        );
    }
    assert_eq!(sandbox.answer("merge 3.json 1.json 2.json --json"), sandbox.answer(run));

    let quick = "count fixtures/networks/wnt.crn --json";
    sandbox.write("whole.json", sandbox.answer(quick));
    sandbox.write("input.json", sandbox.answer(&format!("{quick} --shard 3/3")));
    sandbox.write("seed.json", sandbox.answer(&format!("{run} --shard 3/3 --seed 1")));
    sandbox
        .write("version.json", sandbox.read("3.json").replace(env!("CARGO_PKG_VERSION"), "0.0.1"));
    sandbox.write("killed.json", "");
    let merges =
        ["", "2.json", "whole.json", "input.json", "seed.json", "version.json", "killed.json"]
            .map(|third| format!("merge 1.json 2.json {third}"));
    insta::assert_snapshot!(sandbox.transcript(&merges.each_ref().map(|merge| merge.trim())));
}

#[test]
fn the_parts_of_a_batch_merge_to_the_whole_once_they_are_finished() {
    let sandbox = Sandbox::new();
    for part in 1..=2 {
        sandbox.answer(&format!("batch fixtures/formats --shard {part}/2 --output {part}.jsonl"));
    }
    assert_eq!(sandbox.answer("merge 2.jsonl 1.jsonl"), sandbox.answer("batch fixtures/formats"));
    let records = sandbox.read("2.jsonl").lines().count();
    sandbox.write("2.jsonl", sandbox.read("2.jsonl").split_once('\n').unwrap().1);
    let complaint = format!("it has {} of its {records} records", records - 1);
    assert!(sandbox.run("merge 1.jsonl 2.jsonl").err.contains(&complaint));
    sandbox.answer("batch fixtures/formats --shard 2/2 --output 2.jsonl");
    assert_eq!(
        sandbox.answer("merge 1.jsonl 2.jsonl --csv"),
        sandbox.answer("batch fixtures/formats --csv")
    );
}
