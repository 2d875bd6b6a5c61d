//! Which steady states does my model have?

use std::time::Duration;

use itertools::Itertools;
use mci_homotopy::Monitor;
use mci_models::{System, VariableKind};
use mci_solve::{Disc, polynomials};
use mci_states::{Flow, Gap, Role, StateOptions};
use serde::{Deserialize, Serialize};

use super::solve::{Stability, coordinate};
use crate::error::{Error, Result};
use crate::json::{Real, is_default};
use crate::model::{Built, Model};
use crate::options::{Deadline, Options};
use crate::report::{FORMAT_VERSION, report};
use crate::wording::counted;

/// How to look for steady states. Start from the default and set what differs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SteadyStatesOptions {
    /// The seed, and the values of constants and totals.
    pub common: Options,
    /// Works until this time is up. By default the work is limited to what takes a few seconds.
    pub time_limit: Option<Duration>,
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
    /// Otherwise, what is open.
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
/// If the model has no dynamics or is not algebraic, a value is missing, or a setting has no effect.
pub fn steady_states(
    model: &Model,
    options: &SteadyStatesOptions,
    monitor: &dyn Monitor,
) -> Result<SteadyStatesReport> {
    let deadline = Deadline::after(options.time_limit, monitor);
    let (built, flow) = flow(model, &options.common, None)?;
    let found = mci_states::steady_states(
        &flow,
        &state_options(&options.common, options.time_limit),
        &deadline,
    );
    let (variables, (laws, left_out)) = (built.system.own_variables().to_vec(), built.network());
    let state = |state: &mci_states::State| State {
        point: state.point.iter().map(|disc| coordinate(disc, false)[0].clone()).collect(),
        certified: state.is_certified,
        stability: state.stability.into(),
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
    Ok(SteadyStatesReport {
        format_version: FORMAT_VERSION,
        command: "steady-states".to_owned(),
        seed: options.common.seed,
        complete: found.gaps.is_empty(),
        open: (!found.gaps.is_empty()).then(|| found.gaps.iter().map(describe).join("; ")),
        interrupted: found
            .gaps
            .iter()
            .any(|gap| matches!(gap, Gap::Interrupted | Gap::TooManyFaces | Gap::LargeFaces(_))),
        states: found.states.iter().map(state).collect(),
        families: found.families.iter().map(family).collect(),
        variables,
        conservation_laws: laws.unwrap_or_default(),
        left_out: left_out.unwrap_or_default(),
        warnings: built.warnings,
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
pub(super) fn flow(
    model: &Model,
    options: &Options,
    varied: Option<&str>,
) -> Result<(Built, Flow)> {
    let mut built = model
        .as_dynamics()?
        .build(options, |build| (build.roots, build.varied) = (true, varied.map(str::to_owned)))?;
    built.warn_of_rounding();
    let system = &built.system;
    require_dynamics(system)?;
    let role = |kind: &VariableKind| match *kind {
        VariableKind::Species => Role::Species,
        VariableKind::Signed => Role::Signed,
        VariableKind::Parameter => Role::Parameter,
        VariableKind::Root { base, index } => Role::Root { base, index },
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
