//! Mixed volumes beside MixedSubdivisions.jl. Julia's start and its compilation are left out of its time.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use mci_benches::Supports;

use crate::table;
use crate::timing::{self, median};

/// Reads the vectors that gfan takes, and prints the mixed volume and the seconds, or `overflow`.
const SCRIPT: &str = r#"
using MixedSubdivisions
points(text) = [parse.(Int32, split(m[1], ",")) for m in eachmatch(r"\(([-\d, ]+)\)", text)]
supports = [reduce(hcat, points(line)) for line in eachline(ARGS[1]) if !isempty(points(line))]
mixed_volume([Int32[0 1 0 2; 0 0 1 3], Int32[0 2 1 0; 0 0 1 2]]; show_progress = false)
try
    seconds = @elapsed volume = mixed_volume(supports; show_progress = false)
    println(volume, " ", seconds)
catch error
    error isa Union{OverflowError, InexactError} || rethrow()
    println("overflow")
end
"#;

/// Shorter times say more about the start of a process than about the method.
const SHORTEST: Duration = Duration::from_millis(100);

pub fn compare(
    families: &[(&str, Supports)],
    runs: u32,
    binary: &Path,
    folder: &Path,
) -> Result<()> {
    if timing::time(Command::new("julia").args(["-e", "using MixedSubdivisions"])).is_err() {
        println!("SKIPPED: MixedSubdivisions.jl, because there is no julia that has it\n");
        return Ok(());
    }
    let (script, mut rows, mut ratios) = (folder.join("mixed-volume.jl"), Vec::new(), Vec::new());
    fs::write(&script, SCRIPT)?;
    for ((name, supports), order) in families.iter().cartesian_product(["ascending", "descending"])
    {
        let file = folder.join(format!("{name}-{order}.txt"));
        let ordered =
            if order == "ascending" { supports.clone() } else { supports.clone().descending() };
        fs::write(&file, ordered.to_gfan())?;
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for _ in 0..runs {
            let (time, answer) = timing::mci(binary, "mixed-volume", &file, 1)?;
            ours.push(time);
            let (_, printed) = timing::time(Command::new("julia").args([&script, &file]))?;
            if printed.trim() != "overflow" {
                let (volume, seconds) =
                    printed.trim().split_once(' ').context("julia printed no time")?;
                let count = answer["count"].to_string();
                ensure!(count == volume, "{name}: mci says {count} and Julia says {volume}");
                theirs.push(Duration::from_secs_f64(seconds.parse()?));
            }
        }
        let ours = median(ours);
        let [theirs, ratio] = if theirs.is_empty() {
            ["overflow".to_owned(), String::new()]
        } else {
            let theirs = median(theirs);
            let ratio = theirs.div_duration_f64(ours);
            ratios.extend((theirs > SHORTEST).then_some(ratio));
            [table::duration(theirs), format!("{ratio:.1}")]
        };
        rows.push(vec![(*name).to_owned(), order.to_owned(), table::duration(ours), theirs, ratio]);
    }
    table::print(
        "Mixed volumes, with one thread each",
        &["family", "terms", "mci", "MixedSubdivisions.jl", "ratio"],
        &rows,
    );
    println!(
        "Over the rows that take Julia over 0.1 s, the geometric mean of the ratios is {:.1}.\n",
        timing::geometric_mean(&ratios)
    );
    Ok(())
}
