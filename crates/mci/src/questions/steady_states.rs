//! Which steady states does my model have?

use std::time::Duration;

use itertools::Itertools;
use mci_homotopy::Monitor;
use mci_models::{System, VariableKind};
use mci_solve::{Disc, polynomials};
use mci_states::{Flow, Gap, Role, StateOptions, Within};
use serde::{Deserialize, Serialize};

use super::solve::{Stability, coordinate};
use crate::error::{Error, Result};
use crate::json::{Real, is_default};
use crate::model::{Built, Model};
use crate::options::{Deadline, Options};
use crate::report::{FORMAT_VERSION, report};
use crate::wording::counted;

/// A sentence names at most so many variables.
const NAMED: usize = 4;

/// How to look for steady states. Start from the default and set what differs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SteadyStatesOptions {
    /// The seed, and the values of constants and totals.
    pub common: Options,
    /// Works until this time is up. By default the work is limited to what takes a few seconds.
    pub time_limit: Option<Duration>,
    /// `LOW..HIGH`, the range to which a proof may be limited. The default is `1e-30..1e30`.
    pub within: Option<String>,
    /// Leaves every face that is not linear to the branch and bound. This gives a second opinion.
    #[doc(hidden)]
    pub skips_complex_roots: bool,
}

/// One isolated steady state.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct State {
    /// The value of each variable. A zero is exact.
    pub point: Vec<Real>,
    /// Whether it is proven to exist and to be isolated.
    pub certified: bool,
    /// Its stability within its stoichiometric class.
    pub stability: Stability,
}

/// A continuum of steady states.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StateFamily {
    /// The variables that are zero on all of it.
    pub zero: Vec<String>,
    /// Its real dimension.
    pub dimension: usize,
    /// One of its states.
    pub point: Vec<f64>,
}

/// The steady states with no negative species, at the model's own numbers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SteadyStatesReport {
    format_version: u64,
    command: String,
    /// The names of the coordinates.
    pub variables: Vec<String>,
    /// The seed.
    pub seed: u64,
    /// Whether it is proven that no isolated state is missing.
    pub complete: bool,
    /// A range `[low, high]` for which that is proven: each species is zero or in it, and no other
    /// variable exceeds `high` in modulus.
    #[serde(default)]
    pub complete_within: Option<[f64; 2]>,
    /// Without either proof, what is open.
    pub open: Option<String>,
    /// Whether more time would go further: the usual effort or the time ran out, or the monitor cancelled.
    #[serde(default, skip_serializing_if = "is_default")]
    pub interrupted: bool,
    /// The isolated states, the stable ones first.
    pub states: Vec<State>,
    /// The families, the largest first.
    pub families: Vec<StateFamily>,
    /// The conservation laws.
    pub conservation_laws: Vec<String>,
    /// The species that are constant or defined by a rule.
    pub left_out: Vec<String>,
    /// What was left out, assumed or noticed.
    pub warnings: Vec<String>,
}
report!(SteadyStatesReport);

/// Finds every steady state with no negative species, with its stability. If the monitor cancels,
/// the result is what has been found.
///
/// ```
/// let model = "X' = X*(X - 1)*(3 - X)".parse()?;
/// let report = mci::steady_states(&model, &Default::default(), &())?;
/// let stable = report.states.iter().filter(|state| state.stability == mci::Stability::Stable);
/// assert_eq!(stable.map(|state| state.point[0].to_f64()).collect::<Vec<_>>(), [0.0, 3.0]);
/// assert!(report.complete);
/// # Ok::<(), mci::Error>(())
/// ```
///
/// # Errors
/// If the model has no dynamics or depends on a time that is not given, a value is missing, a setting
/// has no effect, or the range is malformed.
pub fn steady_states(
    model: &Model,
    options: &SteadyStatesOptions,
    monitor: &dyn Monitor,
) -> Result<SteadyStatesReport> {
    let deadline = Deadline::after(options.time_limit, monitor);
    let mut search = state_options(&options.common, options.time_limit);
    search.within = options.within.as_deref().map(within).transpose()?.unwrap_or_default();
    search.skips_complex_roots = options.skips_complex_roots;
    let (mut built, flow) = flow(model, &options.common, &[])?;
    let found = mci_states::steady_states(&flow, &search, &deadline);
    let points = found
        .states
        .iter()
        .map(|state| state.point.iter().map(|x| x.to_float().re).collect_vec())
        .collect_vec();
    warn_of_negative_values(&mut built, points.iter());
    let (variables, (laws, left_out)) = (built.system.own_variables().to_vec(), built.network());
    let state = |state: &mci_states::State| State {
        point: state.point.iter().map(|disc| coordinate(disc, false)[0].clone()).collect(),
        certified: state.is_certified,
        stability: stability(&built.system, state.stability),
    };
    let family = |family: &mci_states::Family| StateFamily {
        zero: variables
            .iter()
            .zip(&family.is_zero)
            .filter(|(_, is_zero)| **is_zero)
            .map(|(name, _)| name.clone())
            .collect(),
        dimension: family.dimension,
        point: family.point.clone(),
    };
    if found.has_unvisited_faces && found.is_complete_within_range() {
        built.warnings.push("patterns of zeros that hold no isolated state were passed over, so a family of states may be missing".to_owned());
    }
    Ok(SteadyStatesReport {
        format_version: FORMAT_VERSION,
        command: "steady-states".to_owned(),
        seed: options.common.seed,
        complete: found.gaps.is_empty(),
        complete_within: found.is_complete_within_range().then(|| search.within.ends()),
        open: (!found.is_complete_within_range()).then(|| {
            found
                .gaps
                .iter()
                .map(describe)
                .chain(open_patterns(&found.open_faces, &variables))
                .join("; ")
        }),
        interrupted: found.gaps.iter().any(|gap| {
            matches!(
                gap,
                Gap::Interrupted | Gap::TooManyFaces | Gap::TooManyPieces | Gap::LargeFaces(_)
            )
        }),
        states: found.states.iter().map(state).collect(),
        families: found.families.iter().map(family).collect(),
        variables,
        conservation_laws: laws.unwrap_or_default(),
        left_out: left_out.unwrap_or_default(),
        warnings: built.warnings,
    })
}

/// The two ends of `LOW..HIGH`.
pub(super) fn ends(range: &str) -> Option<[f64; 2]> {
    let (low, high) = range.split_once("..").filter(|(_, high)| !high.starts_with('.'))?;
    let [low, high] = [low, high].map(|end| end.trim().replace('−', "-").parse::<f64>().ok());
    Some([low?, high?]).filter(|[low, high]| low < high && (high - low).is_finite())
}

fn within(range: &str) -> Result<Within> {
    ends(range).and_then(|[low, high]| Within::new(low, high)).ok_or_else(|| {
        Error::input(
            format!("`{range}` is no range of positive numbers"),
            "give the lower end first",
        )
        .suggesting("within", Some("1e-9..1e6".to_owned()))
    })
}

/// What is proven holds for the model without its delays, and so says nothing about one that has some.
pub(super) fn stability(system: &System, proven: mci_solve::Stability) -> Stability {
    if system.has_delay() { Stability::Undecided } else { proven.into() }
}

/// Warns if a variable that may be meant as a concentration is negative at one of these points.
pub(super) fn warn_of_negative_values<'a>(
    built: &mut Built,
    points: impl Iterator<Item = &'a Vec<f64>> + Clone,
) {
    let system = &built.system;
    let is_suspect = |k: &usize| {
        system
            .initial_values()
            .get(*k)
            .is_none_or(|start| start.as_ref().is_none_or(|start| *start >= 0))
            && points.clone().any(|point| point[*k] < 0.0)
    };
    let names = (0..system.own_variables().len())
        .filter(is_suspect)
        .take(NAMED)
        .map(|k| &system.variables()[k])
        .join(", ");
    if !names.is_empty() {
        built.warnings.push(format!("a state has a negative value of {names}; to leave such states out, declare each concentration as a species, as with `species {names}` in Antimony"));
    }
}

/// The first patterns of zeros that are not settled, by the model's names.
fn open_patterns(faces: &[Vec<bool>], variables: &[String]) -> Option<String> {
    let pattern = |is_zero: &Vec<bool>| {
        let zeros = variables
            .iter()
            .zip(is_zero)
            .filter(|(_, is_zero)| **is_zero)
            .map(|(name, _)| name)
            .collect_vec();
        match zeros.len() {
            0 => "where no variable is zero".to_owned(),
            1..=NAMED => format!("where only {} = 0", zeros.iter().join(" = ")),
            count => format!(
                "where {} and {} more are zero",
                zeros[..NAMED].iter().join(", "),
                count - NAMED
            ),
        }
    };
    let more = if faces.len() > 2 { ", among others" } else { "" };
    (!faces.is_empty()).then(|| {
        format!("states may be missing {}{more}", faces.iter().take(2).map(pattern).join(", and "))
    })
}

fn describe(gap: &Gap) -> String {
    let patterns = |count: &usize| counted(count, "pattern of zeros|patterns of zeros");
    match gap {
        Gap::TooManyFaces => "there were too many patterns of zeros to try them all".to_owned(),
        Gap::LargeFaces(count) => {
            format!("for {} the equations were too large to solve in full", patterns(count))
        }
        Gap::DegenerateFaces(count) => {
            format!("for {} the equations are degenerate", patterns(count))
        }
        Gap::UnprovenFaces(count) => {
            format!("for {} fewer solutions were certified than the bound allows", patterns(count))
        }
        Gap::FailedFaces(count) => {
            format!("for {} the solver failed, and another seed may succeed", patterns(count))
        }
        Gap::TooManyPieces => {
            "the conditions in the rates have too many combinations to try them all".to_owned()
        }
        Gap::UndecidedPoints(count) => format!(
            "for {} it is not decided whether a state is isolated there",
            counted(count, "point")
        ),
        _ => "the work was cut short".to_owned(),
    }
}

pub(super) fn state_options(common: &Options, time_limit: Option<Duration>) -> StateOptions {
    let mut options = StateOptions::default();
    (options.homotopy, options.effort) =
        (common.homotopy(), time_limit.map_or(options.effort, |_| u64::MAX));
    options
}

pub(super) fn require_dynamics(system: &System) -> Result<()> {
    let error = || {
        Error::input(
            "the file holds equations, and no reactions or differential equations",
            "solve it, or write each equation as in `x' = …` in a file that ends in .ant",
        )
    };
    system.is_network().then_some(()).ok_or_else(error)
}

/// The differential equations at the model's own numbers.
pub(super) fn flow(model: &Model, options: &Options, varied: &[&str]) -> Result<(Built, Flow)> {
    let mut built = model.as_dynamics()?.build(options, |build| {
        let name = |k: usize| varied.get(k).map(|name| (*name).to_owned());
        (build.roots, build.functions, build.varied, build.also_varied) =
            (true, true, name(0), name(1))
    })?;
    built.warn_of_rounding();
    if built.system.has_delay() {
        built.warnings.push("the model has a delay, which leaves its steady states as they are and can change their stability, so that is undecided; a Hopf point is one of the model without the delay".to_owned());
    }
    let system = &built.system;
    require_dynamics(system)?;
    let role = |kind: &VariableKind| match *kind {
        VariableKind::Species => Role::Species,
        VariableKind::Signed => Role::Signed,
        VariableKind::Parameter => Role::Parameter,
        VariableKind::Root { base, index } => Role::Root { base, index },
        VariableKind::Amount => Role::Amount,
        VariableKind::Function { function, argument } => Role::Function { function, argument },
        VariableKind::Step { argument, is_negative } => Role::Step { argument, is_negative },
        _ => Role::Formula,
    };
    let initial = system
        .initial_values()
        .iter()
        .map(|value| Some(Disc::from_exact(&value.clone()?.into(), 64).to_float().re))
        .collect_vec();
    let flow = Flow::with_details(
        &polynomials(system.eci()),
        &system.variable_kinds().iter().map(role).collect_vec(),
        system.derivatives(),
        system.divisors(),
        &initial,
    )?;
    Ok((built, flow))
}
