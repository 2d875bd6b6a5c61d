//! What are all the solutions?

use std::time::Duration;

use itertools::Itertools;
use malachite::base::num::conversion::string::options::ToSciOptions;
use malachite::base::num::conversion::traits::ToSci;
use mci_homotopy::Monitor;
use mci_models::{System, VariableKind};
use mci_solve::{Complex, Disc, Dynamics, Reality, polynomials, require_square, solve_with};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::json::{Real, is_default};
use crate::model::Model;
use crate::options::{Deadline, Options, usable_memory};
use crate::report::{FORMAT_VERSION, report};
use crate::wording::counted;

/// About the peak memory for each path, and more for each of its coordinates.
const PATH_BYTES: u64 = 1000;
const COORDINATE_BYTES: u64 = 600;

/// How to solve. Start from the default and set what differs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SolveOptions {
    /// The seed, and the values of constants and totals.
    pub common: Options,
    /// Finds the solutions with zero coordinates too, and the sets of positive dimension, for any
    /// number of equations.
    pub affine: bool,
    /// Stops after this time, with what has been found.
    pub time_limit: Option<Duration>,
    /// Refuses a system whose solutions would need more MiB than this. The default is the available memory.
    pub memory_limit: Option<u64>,
}

/// How a steady state answers small perturbations within its stoichiometric class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Stability {
    /// It is proven that every eigenvalue has a negative real part.
    Stable,
    /// It is proven that one has a positive real part.
    Unstable,
    /// Neither could be proven, as when one lies on the imaginary axis.
    Undecided,
}

impl std::fmt::Display for Stability {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(["stable", "unstable", "undecided"][*self as usize])
    }
}

impl From<mci_solve::Stability> for Stability {
    fn from(stability: mci_solve::Stability) -> Self {
        match stability {
            mci_solve::Stability::Stable => Self::Stable,
            mci_solve::Stability::Unstable => Self::Unstable,
            _ => Self::Undecided,
        }
    }
}

/// What became of the paths. The four kinds add up to the total.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Paths {
    /// A bound on the isolated solutions.
    pub total: usize,
    /// Those that ended at distinct simple solutions.
    pub found: usize,
    /// Those that appear to go to infinity, or to end at a point that is no solution of the question.
    pub left_torus: usize,
    /// Those that appear to end at a multiple solution, or on a family.
    pub singular: usize,
    /// Those that could not be followed, or for which there was no time.
    pub failed: usize,
}

/// One isolated solution.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The real and the imaginary part of each coordinate.
    pub point: Vec<[Real; 2]>,
    /// Whether it is proven to exist, to be simple, and to differ from the others.
    pub certified: bool,
    /// Whether it is real, if that is proven either way.
    pub real: Option<bool>,
    /// Whether it is positive, if that is proven either way.
    pub positive: Option<bool>,
    /// The radius of the certified disc around each coordinate, relative to its modulus.
    pub relative_radius: Option<f64>,
    /// The number of paths that end here.
    pub paths: usize,
    /// Whether it has passed no test for being isolated, so that it may be a point of a family.
    #[serde(default, skip_serializing_if = "is_default")]
    pub untested: bool,
    /// The dimension of its local ring, where that is known. It is stored for affine solutions only.
    #[serde(default, deserialize_with = "present", skip_serializing_if = "Option::is_none")]
    multiplicity: Option<Option<usize>>,
    /// For a positive steady state, its stability.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stability: Option<Stability>,
}

fn present<'de, D: serde::Deserializer<'de>>(
    deserializer: D,
) -> std::result::Result<Option<Option<usize>>, D::Error> {
    Option::deserialize(deserializer).map(Some)
}

impl Solution {
    /// The dimension of its local ring, if it is known and the solutions are affine ones.
    pub fn multiplicity(&self) -> Option<usize> {
        self.multiplicity.flatten()
    }
}

/// The solutions of one positive dimension on which the same coordinates vanish, found numerically.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Family {
    /// The complex dimension.
    pub dimension: usize,
    /// A random point of it.
    pub point: Vec<[Real; 2]>,
}

/// The isolated solutions at the model's own numbers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SolveReport {
    format_version: u64,
    command: String,
    /// The names of the coordinates.
    pub variables: Vec<String>,
    /// The solutions that are proven real.
    pub real: usize,
    /// The solutions that are proven positive.
    pub positive: usize,
    /// The seed.
    pub seed: u64,
    /// Whether it is proven that no isolated solution is missing.
    pub complete: bool,
    /// Whether the work was cut short, by the time limit or the monitor.
    #[serde(skip_serializing_if = "is_default")]
    pub interrupted: bool,
    /// The account of the paths.
    pub paths: Paths,
    /// The positive solutions, then the other real ones, then the rest.
    pub solutions: Vec<Solution>,
    /// For affine solutions, the sets of positive dimension.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub families: Option<Vec<Family>>,
    /// For a network, its conservation laws.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub conservation_laws: Option<Vec<String>>,
    /// For a network, the species that are constant or defined by a rule.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub left_out: Option<Vec<String>>,
    /// What was left out, assumed or noticed.
    pub warnings: Vec<String>,
}
report!(SolveReport);

/// Finds and certifies the isolated solutions at the model's own numbers: by default those with no
/// zero coordinate, of a square system. If the monitor cancels, the result is what has been found.
///
/// ```
/// let mut options = mci::SolveOptions::default();
/// options.affine = true;
/// let report = mci::solve(&"x^2*(x - 2)".parse()?, &options, &())?;
/// let roots = report.solutions.iter().map(|root| (root.point[0][0].to_f64(), root.multiplicity()));
/// assert_eq!(roots.collect::<Vec<_>>(), [(2.0, Some(1)), (0.0, Some(2))]);
/// # Ok::<(), mci::Error>(())
/// ```
///
/// # Errors
/// If the model is not algebraic, a value is missing, a setting has no effect, the solutions
/// would not fit in memory, or the system must be square and is not.
pub fn solve(model: &Model, options: &SolveOptions, monitor: &dyn Monitor) -> Result<SolveReport> {
    let deadline = Deadline::after(options.time_limit, monitor);
    let mut built = model.build(&options.common, |build| {
        (build.roots, build.square, build.labels) = (true, !options.affine, options.affine)
    })?;
    built.warn_of_rounding();
    let (system, own) = (&built.system, built.system.own_variables().len());
    if !options.affine {
        require_square(system.eci()).map_err(|cause| {
            let error = Error::from(cause);
            Error::input(
                error.message(),
                format!("{}, or allow any number of equations", error.remedy().unwrap_or_default()),
            )
            .suggesting("affine", None)
        })?;
    }
    let (equations, mut wanted) = (polynomials(system.eci()), mci_solve::SolveOptions::default());
    (wanted.homotopy, wanted.affine, wanted.resolves_all, wanted.families) =
        (options.common.homotopy(), options.affine, options.affine, true);
    (wanted.nonzero, wanted.auxiliary, wanted.roots) =
        (system.divisors().to_vec(), system.variables().len() - own, roots(system));
    // A root near 10^15 looks like a path that leaves, so who asks for all of them gets a closer look.
    if options.affine {
        wanted.effort *= 6;
    }
    let memory = usable_memory(options.memory_limit).unwrap_or(u64::MAX);
    wanted.most_paths = memory / (PATH_BYTES + COORDINATE_BYTES * system.variables().len() as u64);
    let found = solve_with(&equations, &wanted, &deadline).map_err(|cause| match &cause {
        mci_solve::Error::TooManyPaths(paths) if *paths <= mci_solve::MOST_PATHS => Error::input(
            format!("{cause} within the memory limit of {} MiB", memory >> 20),
            "count them instead, or allow more memory",
        )
        .suggesting("memory_limit", None),
        _ => cause.into(),
    })?;

    let (dynamics, points) =
        (Dynamics::new(&equations, system.derivatives(), &[]), points(found.solutions(), own));
    let stability = |solution: &mci_solve::Solution| match solution.certificate() {
        Some(_) if !system.derivatives().is_empty() && !deadline.is_cancelled() => {
            dynamics.stability(&|bits| solution.enclosure(bits)).into()
        }
        _ => Stability::Undecided,
    };
    let solution = |(solution, point): (&mci_solve::Solution, _)| Solution {
        point,
        certified: solution.certificate().is_some(),
        real: (solution.reality() != Reality::Unknown)
            .then_some(solution.reality() <= Reality::Real),
        positive: solution.is_positive(),
        relative_radius: solution.certificate().map(|root| root.relative_radius()),
        paths: solution.paths(),
        untested: !solution.is_tested(),
        multiplicity: options.affine.then_some(solution.multiplicity()),
        // Only a positive steady state is a state of the network.
        stability: (system.is_network() && solution.reality() == Reality::Positive)
            .then(|| stability(solution)),
    };
    let family = |family: &mci_solve::Family| Family {
        dimension: family.dimension(),
        point: family.point()[..own].iter().map(|z| [z.re, z.im].map(Real::from_float)).collect(),
    };
    let (
        mci_solve::Paths { total, found: simple, left_torus, singular, failed, .. },
        (conservation_laws, left_out),
    ) = (found.paths(), built.network());
    Ok(SolveReport {
        format_version: FORMAT_VERSION,
        command: "solve".to_owned(),
        variables: system.own_variables().to_vec(),
        real: found.real(),
        positive: found.positive(),
        seed: options.common.seed,
        complete: found.is_complete(),
        interrupted: found.is_interrupted(),
        paths: Paths { total, found: simple, left_torus, singular, failed },
        solutions: found.solutions().iter().zip(points).map(solution).collect(),
        families: options.affine.then(|| found.families().iter().map(family).collect()),
        conservation_laws,
        left_out,
        warnings: built.warnings.iter().cloned().chain(doubts(&found, options.affine)).collect(),
    })
}

fn roots(system: &System) -> Vec<(usize, i64)> {
    let root = |(variable, kind): (usize, &VariableKind)| {
        if let VariableKind::Root { index, .. } = kind { Some((variable, *index)) } else { None }
    };
    system.variable_kinds().iter().enumerate().filter_map(root).collect()
}

fn doubts(found: &mci_solve::Solutions, is_affine: bool) -> Vec<String> {
    let degeneracy = match found.families().first().map(mci_solve::Family::dimension) {
        Some(dimension) if !is_affine => Some(format!("the system is degenerate at its own numbers: it has a set of solutions of dimension {dimension}, and only isolated ones are listed")),
        None if found.suggests_family() && found.paths().singular > 0 => {
            Some("the system may be degenerate at its own numbers: some paths appear to end at solutions that are not isolated, and those are not listed".to_owned())
        }
        _ => None,
    };
    let loss = match found.paths().failed {
        _ if found.is_interrupted() => {
            Some("the work was cut short, so solutions may be missing".to_owned())
        }
        failed @ 1.. if !found.is_complete() => Some(format!(
            "{} failed, so solutions may be missing; another seed may find them",
            counted(failed, "path")
        )),
        _ => None,
    };
    degeneracy.into_iter().chain(loss).collect()
}

/// The model's own coordinates of each solution. Those that floats would confuse get more digits.
fn points(solutions: &[mci_solve::Solution], own: usize) -> Vec<Vec<[Real; 2]>> {
    let key = |solution: &mci_solve::Solution| {
        solution.point()[..own]
            .iter()
            .map(|z| [z.re, z.im].map(|part| (part + 0.0).to_bits() >> 4))
            .collect_vec()
    };
    let sharers = solutions.iter().map(key).counts();
    let point = |solution: &mci_solve::Solution| {
        let is_confusable = sharers[&key(solution)] > 1;
        solution.discs()[..own].iter().map(|disc| coordinate(disc, is_confusable)).collect()
    };
    solutions.iter().map(point).collect()
}

/// A coordinate beyond the range of floats is rebuilt from its logarithm.
pub(super) fn coordinate(disc: &Disc, wants_all_digits: bool) -> [Real; 2] {
    let (Complex { re, im }, logarithm) = (disc.to_float(), disc.logarithm());
    if logarithm.re.is_finite() && logarithm.re.abs() > 600.0 {
        let decades = (logarithm.re / std::f64::consts::LN_10).floor();
        let (direction, _) = disc.mantissa_and_exponent();
        let mantissa =
            direction / direction.norm() * (logarithm.re - decades * std::f64::consts::LN_10).exp();
        return [mantissa.re, mantissa.im].map(|part| {
            if part == 0.0 {
                Real::from_float(0.0)
            } else {
                Real::from_decimal(&format!("{part:.9}e{decades}"))
            }
        });
    }
    let digits = (disc.log2_bound() - disc.radius().log2())
        .min(200.0 + 800.0 * f64::from(u8::from(disc.radius() > 0.0)))
        * std::f64::consts::LOG10_2;
    let Some(exact) = disc.exact_centre().filter(|_| wants_all_digits && digits > 17.0) else {
        return [re, im].map(Real::from_float);
    };
    let mut options = ToSciOptions::default();
    options.set_precision(digits as u64);
    [exact.real, exact.imaginary]
        .map(|part| Real::from_decimal(&part.to_sci_with_options(options).to_string()))
}
