//! The results of Esterov, Mohr and Mukhina, *Engineered Complete Intersections: Algorithmic Aspects*.

use std::fmt::Display;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use mci_elim::{Configuration, Eliminant, VertexOracle};
use mci_homotopy::{Natural, Options};
use mci_models::{Model, ReadOptions, System};
use mci_patchwork::Patchwork;
use mci_polyhedral::linear::vector;

use crate::{fixture, table};

/// Each network's variables, monomials, volume and mixed volume, and the paper's seconds.
const NETWORKS: [(&str, [u64; 4], f64); 8] = [
    ("odebase-1603", [13, 23, 48, 25], 0.2),
    ("odebase-1532", [19, 35, 164, 45], 2.7),
    ("odebase-1591", [27, 44, 307, 166], 14.1),
    ("odebase-1641", [35, 51, 16, 16], 0.8),
    ("wnt", [19, 27, 60, 9], 0.7),
    ("9-site", [30, 49, 64, 19], 3.1),
    ("11-site", [36, 59, 89, 23], 7.0),
    ("13-site", [42, 69, 118, 27], 16.9),
];

/// Each configuration's points less one, vertices and lattice points, and the paper's seconds.
const DISCRIMINANTS: [(&str, [u64; 3], f64); 5] = [
    ("a1", [7, 45, 43400], 2.3),
    ("a2", [9, 64, 43329], 5.4),
    ("a3", [11, 416, 7223], 237.5),
    ("2x2x2", [7, 6, 12], 0.3),
    ("2x2x3", [11, 60, 66], 7.5),
];

/// Each distance system's vertex at [`COVECTOR`], and the paper's cold and warm results.
const DISTANCES: [(&str, &[i64], &str, &str); 7] = [
    ("3-9", &[231, 0, 0, 17], "3.0 s", "1.3 s"),
    ("3-13", &[431, 0, 0, 23], "5.7 s", "3.3 s"),
    ("3-17", &[466, 0, 0, 28], "14.1 s", "5.5 s"),
    ("3-21", &[523, 0, 0, 26], "15 s", "5.7 s"),
    ("4-5", &[1413, 0, 0, 44, 0], "14.3 s", "rounding error"),
    ("4-7", &[1618, 0, 0, 0, 0], "53.6 s", "rounding error"),
    ("4-9", &[3851, 0, 0, 31, 0], "87.8 s", "rounding error"),
];

const COVECTOR: [i64; 5] = [37, -59, 23, 71, -13];

/// The covector of the cold query, from whose cells the warm one starts.
const OTHER_COVECTOR: [i64; 5] = [-29, 41, 83, -17, 53];

#[derive(Default)]
struct Comparison {
    mismatches: usize,
}

impl Comparison {
    /// The computed value, with the expected one beside it.
    fn cell(&mut self, computed: impl Display, expected: impl Display) -> String {
        let agrees = computed.to_string() == expected.to_string();
        self.mismatches += usize::from(!agrees);
        format!("{computed} {} {expected}", if agrees { "=" } else { "DIFFERS FROM" })
    }
}

fn read(name: &str) -> Result<Vec<u8>> {
    std::fs::read(fixture(name)).with_context(|| format!("cannot read the fixture {name}"))
}

fn system(name: &str) -> Result<System> {
    Ok(Model::read(&read(name)?, &ReadOptions::default())?.generic(0)?)
}

pub fn reproduce() -> Result<()> {
    println!(
        "Each entry reads `computed = published`. The paper's times are from another machine.\n"
    );
    let mut comparison = Comparison::default();
    for part in [networks, discriminants, distances, cusps] {
        part(&mut comparison)?;
    }
    ensure!(comparison.mismatches == 0, "{} values differ", comparison.mismatches);
    println!("Every value agrees.");
    Ok(())
}

fn networks(comparison: &mut Comparison) -> Result<()> {
    let mut rows = Vec::new();
    for (name, published, seconds) in NETWORKS {
        let start = Instant::now();
        let system = system(&format!("networks/{name}.crn"))?;
        let (eci, options) = (system.eci(), Options::default());
        let count = eci.count(&options, &())?.value().clone();
        let time = start.elapsed();
        let monomials = eci.exponents().iter().unique().count();
        let computed = [
            eci.variables().into(),
            monomials.into(),
            eci.volume(&options, &())?.value().clone(),
            count,
        ];
        let cells = computed
            .iter()
            .zip(published)
            .map(|(computed, published): (&Natural, _)| comparison.cell(computed, published));
        rows.push(
            [
                vec![name.to_owned()],
                cells.collect(),
                vec![table::duration(time), format!("{seconds:.1} s")],
            ]
            .concat(),
        );
    }
    table::print(
        "Reaction networks",
        &["network", "variables", "monomials", "volume", "mixed volume", "time", "paper"],
        &rows,
    );
    println!(
        "The paper prints 26 monomials for wnt. The network has 27, which is the value compared.\n"
    );
    Ok(())
}

fn discriminants(comparison: &mut Comparison) -> Result<()> {
    let mut rows = Vec::new();
    for (name, published, seconds) in DISCRIMINANTS {
        let start = Instant::now();
        let points = mci_models::read_points(&read(&format!("points/{name}.mat"))?)?;
        let polytope =
            Configuration::new(&points)?.discriminant(&Options::default())?.polytope(&())?;
        let computed = [
            (polytope.ambient_dimension() - 1).into(),
            polytope.vertices().len().into(),
            polytope.count_lattice_points(&())?,
        ];
        let cells = computed
            .iter()
            .zip(published)
            .map(|(computed, published): (&Natural, _)| comparison.cell(computed, published));
        let rest = vec![
            polytope.dimension().to_string(),
            table::duration(start.elapsed()),
            format!("{seconds:.1} s"),
        ];
        rows.push([vec![name.to_owned()], cells.collect(), rest].concat());
    }
    table::print(
        "A-discriminants",
        &[
            "points",
            "ambient dimension",
            "vertices",
            "lattice points",
            "dimension",
            "time",
            "paper",
        ],
        &rows,
    );
    println!("What the paper calls the dimension is the ambient one, after dehomogenising.\n");
    Ok(())
}

fn distances(comparison: &mut Comparison) -> Result<()> {
    let mut rows = Vec::new();
    for (name, expected, paper_cold, paper_warm) in DISTANCES {
        let (system, options) = (system(&format!("distance/ed-{name}.eci"))?, Options::default());
        let eliminated = (0..system.variables().len() - expected.len()).collect_vec();
        let start = Instant::now();
        let mut oracle = Eliminant::new(&system.eci().to_mci(&options), &eliminated, &options)?;
        oracle.vertex(&vector(OTHER_COVECTOR)[..expected.len()], &())?;
        let cold = start.elapsed();
        let vertex = oracle.vertex(&vector(COVECTOR)[..expected.len()], &())?;
        let times = [cold, start.elapsed() - cold].map(table::duration);
        let vertex = comparison.cell(vertex.iter().join(","), expected.iter().join(","));
        let sizes = [
            name.to_owned(),
            system.eci().exponents().len().to_string(),
            eliminated.len().to_string(),
            vertex,
        ];
        rows.push([&sizes[..], &times, &[paper_cold.to_owned(), paper_warm.to_owned()]].concat());
    }
    table::print(
        "Euclidean distance systems",
        &[
            "[n,k]",
            "monomials",
            "eliminated",
            "vertex",
            "cold",
            "warm",
            "paper, cold",
            "paper, warm",
        ],
        &rows,
    );
    println!(
        "The paper's instances were random and it gives no vertex. These are of the same kind, and"
    );
    println!("their vertices are compared with those from a separate implementation.\n");
    Ok(())
}

fn cusps(comparison: &mut Comparison) -> Result<()> {
    let (system, mut options) = (system("real/cusps-quartic.json")?, Options::default());
    options.exact = true;
    let patchwork = Patchwork::new(
        system.eci(),
        system.heights().context("the quartic has no heights")?.clone(),
        &options,
        &(),
    )?;
    let computed = [
        (patchwork.cells().len().into(), 12),
        (patchwork.count(), 24),
        (patchwork.real(), 24),
        (patchwork.witness(&())?.real().into(), 24),
    ];
    let row = computed
        .into_iter()
        .map(|(computed, published): (Natural, _)| comparison.cell(computed, published))
        .collect();
    table::print(
        "The theorem that all cusps of a quartic can be real",
        &["cells", "complex roots", "real roots", "certified in a witness"],
        &[row],
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_are_reproduced_and_a_mismatch_is_noticed() {
        reproduce().unwrap();
        let mut comparison = Comparison::default();
        assert_eq!(
            (comparison.cell(26, 27).as_str(), comparison.mismatches),
            ("26 DIFFERS FROM 27", 1)
        );
    }
}
