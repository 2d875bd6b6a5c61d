//! `verify`: rechecks a stored result with code that the tracker does not use.

use itertools::Itertools;
use malachite::{Natural, Rational};
use mci_certify::ClaimedCell;
use mci_homotopy::Eci;
use mci_patchwork::{Witness, cell_orthants};
use rayon::prelude::*;
use serde_json::Value;

use super::Job;
use crate::failure::{Failure, Result};
use crate::json::{self, parse, parse_list};
use crate::report::{Report, counted};

type Blocks = Vec<Vec<usize>>;

fn malformed(what: &str) -> Failure {
    Failure::input(
        format!("{what} is missing or malformed"),
        "give the unchanged output of `mci cells --json` or `mci patchwork --json`",
    )
}

fn wrong(what: impl std::fmt::Display) -> Failure {
    Failure::other(format!("the result is wrong: {what}"))
}

/// Compares a stated number with the true one.
fn require_equal(object: &Value, key: &str, actual: &Natural, place: &str) -> Result<()> {
    let stated: Natural =
        parse(&object[key]).ok_or_else(|| malformed(&format!("`{key}` of {place}")))?;
    if stated == *actual {
        Ok(())
    } else {
        Err(wrong(format_args!("{place} states `{key}` as {stated}, but it is {actual}")))
    }
}

pub fn run(job: &Job) -> Result<Report> {
    let stored: Value = serde_json::from_str(&mci_models::decode(&job.input.bytes)?.0)
        .map_err(|_| malformed("the JSON"))?;
    json::require_known_version(&stored)?;
    let cells = stored["cells"].as_array().ok_or_else(|| malformed("`cells`"))?;
    let (system, _) = job.input.generic_system(job.common)?;
    let levels = system.heights().ok_or_else(|| malformed("`heights`"))?.levels();
    let blocks = check_cells(&stored, cells, system.eci(), &levels)?;

    let mut report = Report::new("verify", Vec::new());
    report.set("valid", true);
    report.set("cells", cells.len());
    report.set("count", stored["count"].clone());
    report.line(format_args!(
        "Verified over the rationals: {} at these heights, of total volume {}.",
        counted(cells.len(), "distinct mixed cell"),
        stored["count"]
    ));
    if stored.get("real").is_some() {
        check_real_roots(&stored, cells, &blocks, system.eci())?;
        ["real", "positive"].into_iter().for_each(|key| report.set(key, stored[key].clone()));
        report.line(format_args!(
            "Their binomials have {}, of which {} positive.",
            counted(&stored["real"], "real root"),
            stored["positive"]
        ));
    }
    if let Some(claim) = stored.get("witness") {
        let powers = parse_list(&claim["powers_of_two"], parse)
            .filter(|powers| powers.len() == levels[0].len())
            .ok_or_else(|| malformed("`powers_of_two`"))?;
        let witness = Witness::certify(system.eci(), &blocks, &powers, job.terminal)?;
        for (object, place) in [(claim, "the witness"), (&stored, "the result")] {
            require_equal(object, "real", &witness.real().into(), place)?;
            require_equal(object, "positive", &witness.positive().into(), place)?;
        }
        report.set("witness", true);
        report.line(format_args!("The witness has {} distinct certified roots, and just so many of them are real and positive.", witness.roots().len()));
    }
    let scope = "This checks the listed cells. Only a recount checks that none is missing.";
    report.set("scope", scope);
    report.line(scope);
    Ok(report)
}

fn check_cells(
    stored: &Value,
    cells: &[Value],
    eci: &Eci,
    levels: &[Vec<Rational>],
) -> Result<Vec<Blocks>> {
    let certifier = mci_certify::System::new(eci.exponents(), eci.coefficients())
        .map_err(|_| malformed("a square system"))?;
    let check = |(k, cell): (usize, &Value)| {
        let root = |root: &Value| parse_list(root, parse::<Rational>);
        let read = || {
            let roots = cell.get("root_levels").map_or_else(
                || Some(vec![root(&cell["root"])?]),
                |levels| parse_list(levels, root),
            )?;
            let blocks: Blocks = parse_list(&cell["blocks"], |block| parse_list(block, parse))?;
            Some((blocks, parse::<Natural>(&cell["volume"])?, roots, root(&cell["root"])?))
        };
        let (blocks, volume, roots, first) =
            read().ok_or_else(|| malformed(&format!("cell {k}")))?;
        if roots.first() != Some(&first) {
            return Err(wrong(format_args!("cell {k}: its root is not the first of its levels")));
        }
        certifier
            .check_cell(&ClaimedCell::new(blocks.clone(), volume.clone(), roots), levels)
            .map_err(|fault| wrong(format_args!("cell {k}: {fault}")))?;
        Ok((blocks, volume))
    };
    let checked: Vec<Result<_>> = cells.par_iter().enumerate().map(check).collect();
    let (blocks, volumes): (Vec<Blocks>, Vec<Natural>) =
        checked.into_iter().collect::<Result<_>>()?;
    if !blocks
        .iter()
        .map(|blocks| blocks.iter().map(|block| block.iter().sorted().collect_vec()).collect_vec())
        .all_unique()
    {
        return Err(wrong("a cell is listed twice"));
    }
    require_equal(stored, "count", &volumes.into_iter().sum(), "the result")?;
    Ok(blocks)
}

fn check_real_roots(stored: &Value, cells: &[Value], blocks: &[Blocks], eci: &Eci) -> Result<()> {
    let (mut real, mut positive, mut by_orthant) =
        (Natural::default(), Natural::default(), std::collections::HashMap::new());
    let listed = stored.get("orthants").map(|list| {
        parse_list(list, |entry| {
            Some((entry["signs"].as_str()?.to_owned(), entry["roots"].as_u64()?))
        })
    });
    let listed = listed.map(|list| list.ok_or_else(|| malformed("`orthants`"))).transpose()?;
    for (k, (cell, blocks)) in cells.iter().zip(blocks).enumerate() {
        let orthants = cell_orthants(eci, blocks)?;
        let own = [
            ("real", orthants.count(), &mut real),
            ("positive", u8::from(orthants.has_positive()).into(), &mut positive),
        ];
        for (key, number, sum) in own {
            require_equal(cell, key, &number, &format!("cell {k}"))?;
            *sum += number;
        }
        let limit = listed.as_ref().map_or(0, |listed| listed.len() + 1);
        orthants.iter().take(limit).for_each(|orthant| {
            *by_orthant.entry(super::patchwork::orthant_signs(&orthant)).or_default() += 1
        });
    }
    require_equal(stored, "real", &real, "the result")?;
    require_equal(stored, "positive", &positive, "the result")?;
    match listed {
        Some(listed) if listed.iter().cloned().sorted().ne(by_orthant.into_iter().sorted()) => {
            Err(wrong("its counts by orthant are not those of its cells"))
        }
        _ => Ok(()),
    }
}
