//! `bench-solve` and `bench-implicit`: solving beside an earlier build, and elimination beside Singular.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Result, ensure};
use mci_benches::texts;
use serde_json::Value;

use crate::timing::{self, median, peak_memory};
use crate::{fixture, table};

#[derive(clap::Args)]
pub struct Args {
    /// How often to run each; the median counts
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Another build of mci, which runs in turn with this one
    #[arg(long, value_name = "BINARY")]
    baseline: Option<PathBuf>,
}

impl Args {
    fn time(
        &self,
        binary: &Path,
        arguments: &str,
        file: &Path,
        threads: usize,
    ) -> Result<(Duration, Value)> {
        let runs: Vec<_> = (0..self.runs)
            .map(|_| timing::mci(binary, arguments, file, threads))
            .collect::<Result<_>>()?;
        Ok((median(runs.iter().map(|(time, _)| *time).collect()), runs[0].1.clone()))
    }
}

fn length(list: &Value) -> usize {
    list.as_array().map_or(0, Vec::len)
}

pub fn solve(args: &Args) -> Result<()> {
    let (binary, folder) = timing::prepare()?;
    let systems = [
        ("cyclic-7.eci", texts::cyclic(7), 924),
        ("cyclic-8.eci", texts::cyclic(8), 1152),
        ("katsura-12.eci", texts::katsura(12), 4020),
        ("50-site.crn", texts::phosphorylation(50), 101),
        ("chain-3000.crn", texts::chain(3000), 1),
    ];
    let mut rows = Vec::new();
    for (name, text, expected) in systems {
        let file = folder.join(name);
        fs::write(&file, text)?;
        let (mut ours, mut theirs, mut answer) = (Vec::new(), Vec::new(), Value::Null);
        for _ in 0..args.runs {
            let time;
            (time, answer) = timing::mci(&binary, "solve", &file, 1)?;
            ours.push(time);
            if let Some(baseline) = &args.baseline {
                theirs.push(timing::mci(baseline, "solve", &file, 1)?.0);
            }
        }
        let time = median(ours);
        ensure!(
            answer["paths"]["found"] == expected,
            "{name}: {} solutions, and not {expected}",
            answer["paths"]["found"]
        );
        let ratio = if theirs.is_empty() {
            String::new()
        } else {
            format!("{:.2}", median(theirs).div_duration_f64(time))
        };
        let counting = table::duration(args.time(&binary, "count", &file, 1)?.0);
        rows.push(vec![
            name.to_owned(),
            expected.to_string(),
            table::duration(time),
            ratio,
            counting,
            peak_memory(&binary, "solve", &file),
        ]);
    }
    table::print(
        "Solving, on one thread",
        &["system", "certified", "time", "baseline / time", "count", "peak memory"],
        &rows,
    );
    Ok(())
}

pub fn implicit(args: &Args) -> Result<()> {
    let (binary, folder) = timing::prepare()?;
    let mut rows = Vec::new();
    for degrees in [[2, 2, 3], [2, 3, 3], [3, 3, 3]] {
        let (equations, [file, script]) = (
            texts::surface(degrees),
            ["eci", "sing"].map(|extension| folder.join("surface").with_extension(extension)),
        );
        fs::write(&file, format!("variables s t x y z\n{}\n", equations.join("\n")))?;
        fs::write(
            &script,
            format!(
                "ring r = 0, (s, t, x, y, z), dp;\nideal i = {};\nideal j = eliminate(i, s*t);\nsize(j[1]);\nquit;\n",
                equations.join(",\n")
            ),
        )?;
        let (ours, answer) =
            args.time(&binary, "eliminant --eliminate s,t --polynomial", &file, 1)?;
        let terms = length(&answer["terms"]).to_string();
        let rival = timing::time(
            Command::new("timeout")
                .args(["60", "Singular", "-q"])
                .arg(&script)
                .stdin(Stdio::null()),
        );
        let [theirs, ratio] = match rival {
            Ok((theirs, size)) => {
                ensure!(
                    size.trim() == terms,
                    "{degrees:?}: mci has {terms} terms and Singular has {size}"
                );
                [table::duration(theirs), format!("{:.0}", theirs.div_duration_f64(ours))]
            }
            Err(error) if error.to_string().contains("exit status: 124") => {
                ["over 60 s".to_owned(), String::new()]
            }
            Err(error) => return Err(error),
        };
        rows.push(vec![format!("{degrees:?}"), terms, table::duration(ours), theirs, ratio]);
    }
    table::print(
        "Dense parametrised surfaces, on one thread each",
        &["degrees", "terms", "mci", "Singular", "ratio"],
        &rows,
    );

    let mut files = Vec::new();
    for degrees in [[2, 2, 2], [2, 3, 3]] {
        files.push((
            folder.join(format!("dense-{}.ant", degrees.map(|degree| degree.to_string()).concat())),
            "minimal-polynomial --of u",
        ));
        fs::write(&files[files.len() - 1].0, texts::dense_dynamics(degrees))?;
    }
    files.push((fixture("models/blue-sky.ant"), "minimal-polynomial --of x"));
    let row = |(file, arguments): &(PathBuf, &str)| {
        let (time, answer) = args.time(&binary, arguments, file, 2)?;
        Ok(vec![
            file.file_name().unwrap_or_default().display().to_string(),
            length(&answer["terms"]).to_string(),
            table::duration(time),
        ])
    };
    table::print(
        "Differential equations, on two threads",
        &["model", "terms", "time"],
        &files.iter().map(row).collect::<Result<Vec<_>>>()?,
    );
    Ok(())
}
