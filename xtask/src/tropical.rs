//! `bench-tropical`: whole varieties beside gfan, on one thread each.
//!
//! gfan's traversal needs the ideal with generic scalings, homogenised and saturated, which Singular does first. That time counts.
//! Equations that share no monomial go to its stable intersection instead.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use mci_homotopy::{Eci, Integer, Rational};
use mci_polyhedral::linear::Vector;
use mci_tropical::Fan;

use crate::{fixture, table, timing};

#[derive(clap::Args)]
pub struct Args {
    /// The seconds that gfan gets for each input
    #[arg(long, default_value_t = 100)]
    time_limit: u32,
}

/// Each input, and whether gfan is tried on it.
const INPUTS: [(&str, bool); 8] = [
    ("edelstein-3", true),
    ("flows-5", true),
    ("sparse-7-3-6", true),
    ("singular-4-9", true),
    ("moments-5-3-8", true),
    ("singular-6-14", false),
    ("sparse-9-3-8", false),
    ("flows-6", false),
];

/// A script that prints gfan's fan, and whether that has a first coordinate that homogenises.
fn script(eci: &Eci, folder: &Path) -> Result<(&'static str, bool)> {
    let (rows, mut rng) = (eci.coefficients().rows(), fastrand::Rng::with_seed(1));
    let scalings = eci.exponents().iter().map(|_| Rational::from(rng.u32(2..100))).collect_vec();
    let term = |(element, value): &(usize, mci_homotopy::Coefficient)| {
        let powers = eci.exponents()[*element].iter().enumerate().filter(|(_, power)| **power != 0);
        format!(
            "{}{}",
            &value.real * &scalings[*element],
            powers.map(|(k, power)| format!("*x{k}^{power}")).join("")
        )
    };
    let equations =
        rows.iter().map(|row| row.iter().map(term).join("+").replace("+-", "-")).join(",");
    let names = (0..eci.variables()).map(|k| format!("x{k}")).join(",");
    if rows.iter().flatten().map(|(element, _)| element).all_unique() {
        fs::write(folder.join("ideal"), format!("Q[{names}]{{{equations}}}"))?;
        return Ok(("gfan _tropicalintersection --stable <ideal", false));
    }
    fs::write(
        folder.join("ideal"),
        format!(
            "LIB \"elim.lib\"; ring r = 0, (h, {names}), dp; short = 0; ideal i = homog(ideal({equations}), h);\n\
             for (int k = 1; k <= nvars(r); k++) {{ i = sat(i, var(k))[1]; }}\n\
             print(\"Q[h,{names}]{{\" + string(i) + \"}}\"); quit;\n"
        ),
    )?;
    Ok(("Singular -q <ideal | gfan _tropicalstartingcone | gfan _tropicaltraverse", true))
}

/// Checks that a generic point of each of gfan's cones has the same multiplicity in our fan, and returns their number.
fn compare(fan: &Fan, theirs: &str, is_homogenised: bool) -> Result<usize> {
    let section = |name: &str| -> Result<Vec<Vector>> {
        let lines = theirs
            .lines()
            .skip_while(|line| *line != name)
            .skip(1)
            .take_while(|line| !line.is_empty());
        let numbers = |line: &str| {
            line.split('#')
                .take(1)
                .flat_map(|row| row.split(['{', '}', ' ', '\t']))
                .filter(|word| !word.is_empty())
                .map(|word| word.parse().ok())
                .collect()
        };
        lines
            .map(numbers)
            .collect::<Option<_>>()
            .with_context(|| format!("gfan's {name} are no numbers"))
    };
    let (rays, cones, multiplicities, mut rng) = (
        section("RAYS")?,
        section("MAXIMAL_CONES")?,
        section("MULTIPLICITIES")?,
        fastrand::Rng::with_seed(2),
    );
    ensure!(!cones.is_empty() && cones.len() == multiplicities.len(), "gfan gave no weighted fan");
    for (cone, multiplicity) in cones.iter().zip(&multiplicities) {
        let mut point = vec![Integer::default(); rays[0].len()];
        for ray in cone {
            let (ray, factor) = (
                usize::try_from(ray)
                    .ok()
                    .and_then(|ray| rays.get(ray))
                    .context("gfan names no ray")?,
                Integer::from(rng.u32(1..)),
            );
            point.iter_mut().zip(ray).for_each(|(sum, entry)| *sum += entry * &factor);
        }
        let point = if is_homogenised {
            point[1..].iter().map(|entry| entry - &point[0]).collect()
        } else {
            point
        };
        let ours =
            fan.cones_at(&point).map(|cone| Integer::from(cone.multiplicity())).collect_vec();
        ensure!(
            ours == *multiplicity,
            "at {point:?} gfan has the multiplicity {multiplicity:?}, and mci has {ours:?}"
        );
    }
    Ok(cones.len())
}

pub fn run(args: &Args) -> Result<()> {
    let (binary, folder) = timing::prepare()?;
    let mut rows = Vec::new();
    for (name, has_rival) in INPUTS {
        let file = fixture(&format!("fans/{name}.json"));
        let times: Vec<Duration> = (0..3)
            .map(|_| timing::mci(&binary, "tropicalize", &file, 1).map(|(time, _)| time))
            .try_collect()?;
        let (ours, system) = (
            timing::median(times),
            mci_models::Model::read(&fs::read(&file)?, &Default::default())?.generic(0)?,
        );
        let (fan, (line, is_homogenised)) = (
            mci_tropical::fan(system.eci(), &Default::default(), &())?,
            script(system.eci(), &folder)?,
        );
        let mut rival = Command::new("timeout");
        rival
            .arg(args.time_limit.to_string())
            .args(["sh", "-c", line])
            .current_dir(&folder)
            .stderr(File::create(folder.join("gfan.log"))?);
        let [theirs, ratio] = match has_rival.then(|| timing::time(&mut rival)) {
            None => ["not run".to_owned(), String::new()],
            Some(Ok((theirs, text))) => {
                let cones = compare(&fan, &text, is_homogenised).context(name)?;
                [
                    format!("{}, for {cones} cones", table::duration(theirs)),
                    format!("{:.0}", theirs.div_duration_f64(ours)),
                ]
            }
            Some(Err(error)) if error.to_string().contains("exit status: 124") => {
                [format!("over {} s", args.time_limit), String::new()]
            }
            Some(Err(error)) => return Err(error),
        };
        rows.push(vec![
            name.to_owned(),
            fan.dimension().unwrap_or(0).to_string(),
            fan.cones().len().to_string(),
            table::duration(ours),
            theirs,
            ratio,
        ]);
    }
    table::print(
        "Tropical varieties, on one thread each",
        &["input", "dimension", "maximal cones", "mci", "gfan", "ratio"],
        &rows,
    );
    Ok(())
}
