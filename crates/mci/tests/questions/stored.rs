use mci::Report;

/// What is written for a key that the stored reports are too old to have.
const ADDED_KEY: &str = r#""complete_within":null,"#;

fn assert_survives<R: Report>(names: &[&str]) {
    for name in names {
        let path =
            format!("{}/../../fixtures/compatibility/v1/{name}.json", env!("CARGO_MANIFEST_DIR"));
        let text = std::fs::read_to_string(path).unwrap();
        let written = R::from_json(&text).unwrap().to_json();
        assert_eq!(written.replace(ADDED_KEY, ""), text.trim_end(), "{name}");
    }
}

#[test]
fn each_stored_report_is_read_and_written_back_byte_for_byte() {
    assert_survives::<mci::CountReport>(&[
        "count",
        "count-1",
        "partitioned-1",
        "mixed-volume",
        "volume",
    ]);
    assert_survives::<mci::EstimateReport>(&["estimate"]);
    assert_survives::<mci::CellsReport>(&["cells"]);
    assert_survives::<mci::PatchworkReport>(&["patchwork", "search"]);
    assert_survives::<mci::VerifyReport>(&["verify"]);
    assert_survives::<mci::PolytopeReport>(&["eliminant", "vertex", "discriminant", "implicit"]);
    assert_survives::<mci::MinimalPolynomialReport>(&["minimal-polynomial"]);
    assert_survives::<mci::TropicalizeReport>(&["curve", "multiplicity"]);
    assert_survives::<mci::SolveReport>(&["solve", "affine"]);
    assert_survives::<mci::SteadyStatesReport>(&["steady-states"]);
    assert_survives::<mci::ScanReport>(&["scan"]);
}
