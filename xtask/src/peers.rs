//! `bench-peers`: the same file goes to `mci` and to a rival in turn, and their answers must agree.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};
use itertools::Itertools;
use mci_benches::Supports;
use mci_models::{Model, ReadOptions, System};

use crate::timing::{self, median};
use crate::{fixture, julia, table};

#[derive(clap::Args)]
pub struct Args {
    /// The threads for both mci and gfan
    #[arg(long, default_value_t = 1)]
    threads: usize,
    /// How often to run each; the median counts
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Compare with one rival only
    #[arg(long, value_parser = ["julia", "gfan", "phc"])]
    only: Option<String>,
}

pub fn run(args: &Args) -> Result<()> {
    let (binary, folder) = timing::prepare()?;
    let is_wanted = |rival: &str| args.only.as_deref().is_none_or(|only| only == rival);
    if is_wanted("julia") {
        julia::compare(&families(), args.runs, &binary, &folder)?;
    }
    if is_wanted("gfan") {
        against_gfan(args, &binary, &folder)?;
    }
    if is_wanted("phc") {
        against_phc(args, &binary, &folder)?;
    }
    Ok(())
}

fn families() -> [(&'static str, Supports); 8] {
    [
        ("cyclic-12", Supports::cyclic(12)),
        ("noon-16", Supports::noon(16)),
        ("chandrasekhar-16", Supports::chandrasekhar(16)),
        ("eco-17", Supports::eco(17)),
        ("katsura-15", Supports::katsura(15)),
        ("random-9", Supports::random_sparse(9, 12, 4, 3)),
        ("random-12", Supports::random_sparse(12, 7, 4, 1)),
        ("random-15", Supports::random_sparse(15, 4, 3, 2)),
    ]
}

fn against_gfan(args: &Args, binary: &Path, folder: &Path) -> Result<()> {
    let families = families();
    let (mut rows, mut ratios) = (Vec::new(), Vec::new());
    // gfan's heights follow the order of the terms, which changes its time, so both orders run.
    for ((name, supports), order) in families.iter().cartesian_product(["ascending", "descending"])
    {
        let file = folder.join(format!("{name}-{order}.txt"));
        fs::write(
            &file,
            if order == "ascending" {
                supports.to_gfan()
            } else {
                supports.clone().descending().to_gfan()
            },
        )?;
        let (mut ours, mut theirs, mut volume) = (Vec::new(), Vec::new(), String::new());
        for _ in 0..args.runs {
            let (time, answer) = timing::mci(binary, "mixed-volume", &file, args.threads)?;
            let (rival_time, rival_answer) = timing::time(
                Command::new("gfan_mixedvolume")
                    .args(["--vectorinput", &format!("-j{}", args.threads)])
                    .stdin(File::open(&file)?),
            )?;
            volume = answer["count"].to_string();
            ensure!(
                volume == rival_answer.trim(),
                "{name}: mci says {volume} and gfan says {rival_answer}"
            );
            ours.push(time);
            theirs.push(rival_time);
        }
        let (ours, theirs) = (median(ours), median(theirs));
        let ratio = theirs.div_duration_f64(ours);
        ratios.extend((theirs.as_secs() >= 1).then_some(ratio));
        rows.push(vec![
            (*name).to_owned(),
            order.to_owned(),
            volume,
            table::duration(ours),
            table::duration(theirs),
            format!("{ratio:.1}"),
        ]);
    }
    table::print(
        &format!("Mixed volumes, with {} threads each", args.threads),
        &["family", "terms", "mixed volume", "mci", "gfan", "ratio"],
        &rows,
    );
    println!(
        "Over the rows that take gfan a second or more, the geometric mean of the ratios is {:.1}.\n",
        timing::geometric_mean(&ratios)
    );
    Ok(())
}

fn against_phc(args: &Args, binary: &Path, folder: &Path) -> Result<()> {
    let model = |name: &str| {
        Ok::<_, anyhow::Error>(Model::read(&fs::read(fixture(name))?, &ReadOptions::default())?)
    };
    let wnt = model("networks/wnt.crn")?;
    let (generic, mut rng) = (wnt.generic(0)?, fastrand::Rng::with_seed(1));
    let ones = vec![1.into(); generic.eci().exponents().len()];
    let settings = generic
        .network_parameters(&ones)
        .into_iter()
        .flatten()
        .map(|(name, ..)| format!("{name}={}/100", rng.u32(10..1000)))
        .collect_vec();
    let mut rows = Vec::new();
    for (name, system) in [
        ("cyclic-7", model("systems/cyclic-7.eci")?.with_values(&[])?),
        ("wnt", wnt.with_values(&settings)?),
    ] {
        let [file, log] =
            ["phc", "log"].map(|extension| folder.join(name).with_extension(extension));
        let (mut ours, mut theirs, mut found) = (Vec::new(), Vec::new(), 0);
        for _ in 0..args.runs {
            // phc appends its solutions to the input, and asks before it overwrites its log.
            // With -0 its seed is fixed; with some seeds it loses solutions.
            fs::write(&file, to_phc(&system))?;
            _ = fs::remove_file(&log);
            let (time, answer) = timing::mci(binary, "solve", &file, 1)?;
            ensure!(answer["complete"] == true, "{name}: mci did not certify every solution");
            found = answer["solutions"].as_array().map_or(0, Vec::len);
            ours.push(time);
            theirs.push(
                timing::time(
                    Command::new("phc").args(["-b", "-0"]).args([&file, &log]).stdin(Stdio::null()),
                )?
                .0,
            );
        }
        let log = fs::read_to_string(&log)?;
        let regular = log
            .lines()
            .rev()
            .find(|line| line.contains("Number of regular solutions"))
            .map_or("?", |line| line.trim_matches(|c: char| !c.is_ascii_digit()));
        ensure!(
            regular == found.to_string(),
            "{name}: mci has {found} solutions and phc has {regular}"
        );
        let (ours, theirs) = (median(ours), median(theirs));
        rows.push(vec![
            name.to_owned(),
            found.to_string(),
            regular.to_owned(),
            table::duration(ours),
            table::duration(theirs),
            format!("{:.0}", theirs.div_duration_f64(ours)),
        ]);
    }
    table::print(
        "Solving, with one thread each",
        &["system", "certified by mci", "regular for phc", "mci", "phc -b", "ratio"],
        &rows,
    );
    Ok(())
}

fn to_phc(system: &System) -> String {
    let term = |(element, value): &(usize, mci_homotopy::Coefficient)| match system
        .monomial(*element)
        .as_str()
    {
        "1" => value.real.to_string(),
        monomial => format!("{}*{monomial}", value.real),
    };
    let polynomials = system
        .eci()
        .coefficients()
        .rows()
        .iter()
        .map(|row| row.iter().map(term).join(" + ").replace("+ -", "- "));
    format!("{}\n{};\n", system.variables().len(), polynomials.format(";\n"))
}
