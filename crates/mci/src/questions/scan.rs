//! When do the steady states change?

use std::time::Duration;

use itertools::Itertools;
use mci_homotopy::Monitor;
use mci_models::VariableKind;
use mci_polyhedral::Unreported;
use serde::{Deserialize, Serialize};

use super::solve::Stability;
use super::steady_states::{
    State, SteadyStatesOptions, ends, flow, stability, state_options, steady_states,
    warn_of_negative_values,
};
use crate::error::{Error, Result};
use crate::json::is_default;
use crate::model::Model;
use crate::options::{Deadline, Options};
use crate::report::{FORMAT_VERSION, report};
use crate::wording::{counted, rounded};

/// A state lies on a branch if it is this close, at an exponent that is rounded to three digits.
const NEAR_BRANCH: f64 = 0.1;

/// What to scan. Start from the default, and set at least `vary`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ScanOptions {
    /// The seed, and the values of the other constants and totals.
    pub common: Options,
    /// `NAME=LOW..HIGH`, for a constant, a total or a conserved sum.
    pub vary: String,
    /// Works until this time is up. By default the search for isolas is limited to about a second.
    pub time_limit: Option<Duration>,
}

/// How the states change at a special point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum BifurcationKind {
    /// Two states meet and vanish.
    Fold,
    /// A state enters or leaves the orthant.
    Boundary,
    /// Branches cross inside the orthant.
    Branch,
    /// A pair of eigenvalues crosses the imaginary axis.
    Hopf,
}

impl std::fmt::Display for BifurcationKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(["fold", "boundary crossing", "branch point", "Hopf point"][*self as usize])
    }
}

/// A special point, located numerically.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bifurcation {
    /// What happens there.
    pub kind: BifurcationKind,
    /// The value of the parameter.
    pub value: f64,
    /// The state.
    pub point: Vec<f64>,
}

/// A piece of a curve of states, between special points or the ends of the range.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Branch {
    /// This is proven at one point, and no eigenvalue was seen to cross the axis elsewhere.
    pub stability: Stability,
    /// The parameter at each point, in rising order.
    pub values: Vec<f64>,
    /// The states.
    pub points: Vec<Vec<f64>>,
}

/// A value at which all states were looked for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Section {
    /// The value of the parameter.
    pub value: f64,
    /// Whether it is proven that no isolated state is missing there.
    pub complete: bool,
    /// If that is proven only for a range, as for [steady states](crate::SteadyStatesReport::complete_within), the range.
    #[serde(default, skip_serializing_if = "is_default")]
    pub complete_within: Option<[f64; 2]>,
}

/// An interval with several stable states.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Multistability {
    /// Its ends.
    pub range: [f64; 2],
    /// The number of stable states.
    pub stable: usize,
}

/// The bifurcation diagram over one constant or total.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ScanReport {
    format_version: u64,
    command: String,
    /// The names of the coordinates.
    pub variables: Vec<String>,
    /// What was varied.
    pub parameter: String,
    /// Its least and its largest value.
    pub range: [f64; 2],
    /// The seed.
    pub seed: u64,
    /// The special points inside the range, by rising value.
    pub bifurcations: Vec<Bifurcation>,
    /// The intervals with more than one stable state.
    pub multistable: Vec<Multistability>,
    /// The values from whose states the branches were followed.
    pub sections: Vec<Section>,
    /// Whether the equations of the folds were solved, which finds isolas between the sections.
    pub folds_solved: bool,
    /// Whether the work was cut short, by the time limit or the monitor.
    #[serde(default, skip_serializing_if = "is_default")]
    pub interrupted: bool,
    /// The pieces of all curves of states.
    pub branches: Vec<Branch>,
    /// What was left out, assumed or noticed.
    pub warnings: Vec<String>,
}
report!(ScanReport);

/// Follows every steady state with no negative species over a range of one constant or total, and
/// locates the bifurcations. If the monitor cancels, the result is what has been found.
///
/// ```
/// let mut options = mci::ScanOptions::default();
/// options.vary = "k=0.5..3".to_owned();
/// let report = mci::scan(&"X' = k*X - 1 - X^2".parse()?, &options, &())?;
/// assert_eq!(report.bifurcations[0].kind, mci::BifurcationKind::Fold);
/// assert!((report.bifurcations[0].value - 2.0).abs() < 1e-9);
/// # Ok::<(), mci::Error>(())
/// ```
///
/// # Errors
/// If the range is malformed or the model does not depend on the name, and as for [`steady_states`](crate::steady_states).
pub fn scan(model: &Model, options: &ScanOptions, monitor: &dyn Monitor) -> Result<ScanReport> {
    let deadline = Deadline::after(options.time_limit, monitor);
    let (parameter, [low, high]) = parse_range(&options.vary)?;
    let (mut built, flow) = flow(model, &options.common, &[parameter])?;
    let diagram = mci_states::scan(
        &flow,
        low,
        high,
        &state_options(&options.common, options.time_limit),
        &deadline,
    )?;
    let mut branches = diagram
        .branches
        .into_iter()
        .map(|own| Branch {
            stability: stability(&built.system, own.stability),
            values: own.values,
            points: own.points,
        })
        .collect_vec();
    let mut is_mixed = false;
    // A varied exponent puts a border at each base of 0, which the model at one value of it does not have.
    if built.system.variable_kinds().iter().any(|kind| matches!(kind, VariableKind::Step { .. })) {
        for branch in branches.iter_mut().filter(|branch| branch.stability == Stability::Undecided)
        {
            match stabilities_at_values(model, &options.common, parameter, branch, &deadline)[..] {
                [Some(everywhere)] => branch.stability = everywhere,
                ref mixed => {
                    is_mixed |= mixed.iter().flatten().any(|own| *own != Stability::Undecided)
                }
            }
        }
    }
    warn_of_negative_values(&mut built, branches.iter().flat_map(|branch| &branch.points));
    let range_of_proof = mci_states::Within::default().ends();
    let bifurcation = |event: mci_states::Bifurcation| Bifurcation {
        kind: event.kind.into(),
        value: event.value,
        point: event.point,
    };
    let is_open = |(value, is_complete): &&(f64, bool)| {
        !is_complete
            && low < *value
            && *value < high
            && !diagram.sections_within_range.contains(value)
    };
    let open = diagram.sections.iter().filter(is_open).count();
    let doubts = [
        (open > 0).then(|| format!("at {} the list of states is not proven complete, so a branch may be missing", counted(open, "value"))),
        is_mixed.then(|| {
            "an undecided branch has a proven stability at some of its values, which a narrower range may show".to_owned()
        }),
        diagram.has_families.then(|| {
            "the model has families of steady states, which the branches leave out".to_owned()
        }),
        (diagram.lost > 0).then(|| {
            format!(
                "{} could not be followed to the end, so a branch may stop early",
                counted(diagram.lost, "state") ) }),
        diagram.disagreements.first().map(|value| {
            format!("at {parameter} = {} the branches do not agree with the states that were found there, so a branch or a bifurcation is missing or misplaced", rounded(*value))
        }),
    ];
    Ok(ScanReport {
        format_version: FORMAT_VERSION,
        command: "scan".to_owned(),
        variables: built.system.own_variables().to_vec(),
        parameter: parameter.to_owned(),
        range: [low, high],
        seed: options.common.seed,
        bifurcations: diagram.bifurcations.into_iter().map(bifurcation).collect(),
        multistable: multistable(&branches),
        sections: diagram
            .sections
            .into_iter()
            .map(|(value, complete)| Section {
                value,
                complete,
                complete_within: diagram
                    .sections_within_range
                    .contains(&value)
                    .then_some(range_of_proof),
            })
            .collect(),
        folds_solved: diagram.has_all_folds,
        interrupted: deadline.is_cancelled(),
        branches,
        warnings: built.warnings.into_iter().chain(doubts.into_iter().flatten()).collect(),
    })
}

/// The stabilities of a branch near both ends and in the middle, without repeats.
fn stabilities_at_values(
    model: &Model,
    common: &Options,
    parameter: &str,
    branch: &Branch,
    monitor: &dyn Monitor,
) -> Vec<Option<Stability>> {
    let Some(last) = branch.values.len().checked_sub(2).filter(|last| *last > 0) else {
        return Vec::new();
    };
    let stability = |k: usize| {
        let mut options =
            SteadyStatesOptions { common: common.clone(), ..SteadyStatesOptions::default() };
        options.common.set.push(format!("{parameter}={:.2e}", branch.values[k]));
        let is_near = |state: &State| {
            state
                .point
                .iter()
                .zip(&branch.points[k])
                .all(|(x, y)| (x.to_f64() - y).abs() <= NEAR_BRANCH * y.abs())
        };
        let states = steady_states(model, &options, &Unreported(monitor)).ok()?.states;
        Some(states.into_iter().filter(is_near).exactly_one().ok()?.stability)
    };
    [1, last.div_ceil(2), last].into_iter().map(stability).dedup().collect()
}

/// The parts of `NAME=LOW..HIGH`.
pub(super) fn parse_range(text: &str) -> Result<(&str, [f64; 2])> {
    let parts = text.rsplit_once('=').and_then(|(name, range)| Some((name.trim(), ends(range)?)));
    parts.ok_or_else(|| {
        Error::input(format!("`{text}` is no name with a range"), "give the lower end first")
            .suggesting("vary", Some("k1=0.1..10".to_owned()))
    })
}

impl From<mci_states::BifurcationKind> for BifurcationKind {
    fn from(kind: mci_states::BifurcationKind) -> Self {
        match kind {
            mci_states::BifurcationKind::Fold => Self::Fold,
            mci_states::BifurcationKind::Boundary => Self::Boundary,
            mci_states::BifurcationKind::Hopf => Self::Hopf,
            _ => Self::Branch,
        }
    }
}

fn multistable(branches: &[Branch]) -> Vec<Multistability> {
    let stable = branches.iter().filter(|branch| branch.stability == Stability::Stable);
    let spans = stable
        .filter_map(|branch| Some([*branch.values.first()?, *branch.values.last()?]))
        .collect_vec();
    let width = spans.iter().map(|[low, high]| high - low).fold(0.0, f64::max);
    // Two branches that meet give their common end with different rounding.
    let ends = spans
        .iter()
        .flatten()
        .copied()
        .sorted_by(f64::total_cmp)
        .dedup_by(|x, y| y - x <= 1e-7 * x.abs() + 1e-13 * width);
    let count = |(from, to): (f64, f64)| Multistability {
        range: [from, to],
        stable: spans
            .iter()
            .filter(|[low, high]| (*low..*high).contains(&from.midpoint(to)))
            .count(),
    };
    let join = |x: Multistability, y: Multistability| {
        if x.stable == y.stable {
            Ok(Multistability { range: [x.range[0], y.range[1]], ..x })
        } else {
            Err((x, y))
        }
    };
    ends.tuple_windows().map(count).coalesce(join).filter(|interval| interval.stable > 1).collect()
}
