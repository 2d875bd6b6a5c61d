use mci_models::{Format, Kinetics, Model, ReadOptions, read_points};

use crate::formats::SAMPLES;
use crate::{fixture, with_large_stack};

const PIECES: [&str; 32] = [
    "(",
    ")",
    "{",
    "}",
    "[",
    "]",
    "^",
    "-",
    "+",
    "/",
    "/0",
    ",",
    ";",
    "=",
    "\n",
    "#",
    "\"",
    "<",
    ">",
    "->",
    "é",
    "²",
    "⇌",
    "\u{200b}",
    "0",
    ".",
    "e9",
    "99999999999999999999",
    "^99",
    " end",
    "@",
    "_{",
];

fn mutate(bytes: &mut Vec<u8>, rng: &mut fastrand::Rng) {
    let start = rng.usize(..=bytes.len());
    let end = bytes.len().min(start + [0, 1, 3, 40][rng.usize(..4)]);
    let replacement = match rng.u8(..8) {
        0 => return bytes.truncate(start),
        1 => vec![rng.u8(..)],
        2 => bytes[start..end].repeat(3),
        3 => Vec::new(),
        4 => bytes[rng.usize(..=bytes.len())..].iter().copied().take(rng.usize(..30)).collect(),
        _ => PIECES[rng.usize(..PIECES.len())].into(),
    };
    bytes.splice(start..end, replacement);
}

/// A hang would stop the test from ending. `MCI_MUTATIONS` sets the number of inputs, for a longer search.
#[test]
fn no_mutated_input_makes_a_reader_panic() {
    with_large_stack(|| {
        let mut rng = fastrand::Rng::with_seed(1);
        let samples: Vec<String> = SAMPLES
            .iter()
            .map(|sample| sample.0)
            .chain(["points/a1.mat", "networks/bistable.crn"])
            .map(fixture)
            .collect();
        let cases = std::env::var("MCI_MUTATIONS").map_or(40_000, |cases| cases.parse().unwrap());
        let mut accepted = 0;
        for case in 0..cases {
            let mut bytes = samples[case % samples.len()].clone().into_bytes();
            (0..rng.usize(1..4)).for_each(|_| mutate(&mut bytes, &mut rng));
            let mut options = ReadOptions::default();
            options.format = rng.choice(Format::ALL.iter().copied()).filter(|_| rng.u8(..5) == 0);
            options.kinetics =
                if rng.u8(..8) == 0 { Kinetics::MassAction } else { Kinetics::Model };
            let outcome = std::panic::catch_unwind(|| {
                _ = read_points(&bytes);
                let model = Model::read(&bytes, &options)?;
                _ = model.with_values(&[]);
                model.generic(0)
            });
            match outcome.unwrap_or_else(|_| {
                panic!("{options:?} panics on {:?}", String::from_utf8_lossy(&bytes))
            }) {
                Ok(_) => accepted += 1,
                Err(error) => assert!(!error.message().is_empty() && !error.remedy().is_empty()),
            }
        }
        assert!(accepted > cases / 20 && accepted < cases * 3 / 4, "{accepted} were accepted");
    });
}
