//! `cross-check`: the branch and bound beside the proof by complex roots, on a folder of models.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use itertools::Itertools;
use mci::{Model, State, SteadyStatesOptions, SteadyStatesReport};
use rayon::prelude::*;

/// Both lists are right to the last digit or two.
const SAME_VALUE: f64 = 1e-12;

#[derive(clap::Args)]
pub struct Args {
    /// A folder of models in any format
    folder: PathBuf,
}

/// The states within the range of the proof.
fn proven(model: &Model, skips_complex_roots: bool) -> Option<Vec<State>> {
    let mut options = SteadyStatesOptions::default();
    (options.skips_complex_roots, options.common.at_time) =
        (skips_complex_roots, Some("0".to_owned()));
    let SteadyStatesReport { mut states, complete_within, .. } =
        mci::steady_states(model, &options, &()).ok()?;
    let [low, high] = complete_within?;
    states.retain(|state| {
        state
            .point
            .iter()
            .map(|x| x.to_f64().abs())
            .all(|size| size == 0.0 || (low..=high).contains(&size))
    });
    Some(states)
}

/// Whether the two lists agree, if both are proven.
fn agree(file: &Path) -> Option<bool> {
    let model = Model::open(file).ok()?;
    let (usual, by_bounds) = (proven(&model, false)?, proven(&model, true)?);
    let is_same = |x: &State, y: &State| {
        let values = x.point.iter().zip(&y.point).map(|(x, y)| (x.to_f64(), y.to_f64()));
        x.stability == y.stability
            && values.into_iter().all(|(x, y)| (x - y).abs() <= SAME_VALUE * x.abs())
    };
    Some(
        usual.len() == by_bounds.len()
            && usual.iter().all(|x| by_bounds.iter().any(|y| is_same(x, y))),
    )
}

pub fn run(args: &Args) -> Result<()> {
    let files: Vec<PathBuf> =
        std::fs::read_dir(&args.folder)?.map_ok(|entry| entry.path()).try_collect()?;
    let verdicts: Vec<_> = files.par_iter().filter_map(|file| Some((file, agree(file)?))).collect();
    let different = verdicts
        .iter()
        .filter(|(_, agree)| !agree)
        .map(|(file, _)| file.display().to_string())
        .sorted()
        .collect_vec();
    println!(
        "{} of {} models are proven both ways, and {} of them differ.",
        verdicts.len(),
        files.len(),
        different.len()
    );
    ensure!(!verdicts.is_empty(), "no model was compared");
    ensure!(different.is_empty(), "the lists differ for {}", different.join(", "));
    Ok(())
}
