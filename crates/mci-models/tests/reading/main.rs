//! Every format, as it is written, saved, mistyped and mangled.

mod formats;
mod messages;
mod mutations;
mod networks;
mod saved_files;
mod sbml;
mod scripts;

use mci_homotopy::Options;
use mci_models::{Error, Model, ReadOptions, System};

fn fixture(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../../fixtures/{name}", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
}

fn model(bytes: impl AsRef<[u8]>) -> Result<Model, Error> {
    Model::read(bytes.as_ref(), &ReadOptions::default())
}

fn generic(bytes: impl AsRef<[u8]>) -> Result<System, Error> {
    model(bytes)?.generic(0)
}

fn count_of(system: &System) -> u64 {
    u64::try_from(system.eci().count(&Options::default(), &()).unwrap().value()).unwrap()
}

fn count(bytes: impl AsRef<[u8]>) -> u64 {
    count_of(&generic(bytes).unwrap())
}

/// The equations at the model's own values, one a line, each with its terms in order of their names.
fn equations(text: &str, settings: &[&str]) -> Result<String, Error> {
    let system =
        model(text)?.with_values(&settings.iter().map(ToString::to_string).collect::<Vec<_>>())?;
    let equation = |row: &Vec<(usize, mci_homotopy::Coefficient)>| {
        let mut terms: Vec<_> =
            row.iter().map(|(element, value)| (system.monomial(*element), value)).collect();
        terms.sort_by(|x, y| x.0.cmp(&y.0));
        terms
            .iter()
            .map(|(monomial, value)| format!("{value} {monomial}"))
            .collect::<Vec<_>>()
            .join(", ")
    };
    Ok(system.eci().coefficients().rows().iter().map(equation).collect::<Vec<_>>().join("\n"))
}

/// An optimised build needs far less, but test threads are small and this build is not optimised.
fn with_large_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(64 << 20).spawn(test).unwrap().join().unwrap();
}
