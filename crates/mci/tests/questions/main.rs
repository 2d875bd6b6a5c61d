//! Each question, on seeded random input against what its answer must satisfy.

mod counts;
mod functions;
mod implicit;
mod names;
mod solutions;
mod states;
mod stored;

use mci::{Model, SolveOptions, SolveReport, SteadyStatesOptions, SteadyStatesReport};

fn model(text: &str) -> Model {
    text.parse().unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

fn fixture(name: &str) -> Model {
    Model::open(format!("{}/../../fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn solved(text: &str, affine: bool) -> SolveReport {
    let mut options = SolveOptions::default();
    options.affine = affine;
    mci::solve(&model(text), &options, &()).unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

fn states(model: &Model, set: &[String]) -> SteadyStatesReport {
    let mut options = SteadyStatesOptions::default();
    options.common.set = set.to_vec();
    mci::steady_states(model, &options, &()).unwrap()
}

fn floats(point: &[mci::Real]) -> Vec<f64> {
    point.iter().map(mci::Real::to_f64).collect()
}

fn real_parts(solution: &mci::Solution) -> Vec<f64> {
    solution.point.iter().map(|[re, _]| re.to_f64()).collect()
}

/// A zero is close to nothing but zero.
fn is_close(x: &[f64], y: &[f64], tolerance: f64) -> bool {
    x.iter().zip(y).all(|(x, y)| (x - y).abs() <= tolerance * x.abs())
}

fn are_the_same_points(left: &[Vec<f64>], right: &[Vec<f64>], tolerance: f64) -> bool {
    let is_among =
        |points: &[Vec<f64>], x: &[f64]| points.iter().any(|y| is_close(x, y, tolerance));
    left.len() == right.len()
        && left.iter().all(|x| is_among(right, x))
        && right.iter().all(|x| is_among(left, x))
}
