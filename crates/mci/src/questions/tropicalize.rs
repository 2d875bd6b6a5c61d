//! What is the tropical variety?

use std::time::Duration;

use malachite::{Integer, Natural, Rational};
use mci_homotopy::Monitor;
use mci_models::{Format, Meaning, System};
use mci_tropical::{Fan, FanOptions};
use serde::{Deserialize, Serialize};

use super::polytope::require_covector_length;
use crate::error::{Error, ErrorKind, Result};
use crate::json::{exact, is_default};
use crate::model::{Built, Model};
use crate::options::{Deadline, Options, usable_memory};
use crate::report::{FORMAT_VERSION, report};

/// What to tropicalize. Start from the default and set what differs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TropicalizeOptions {
    /// The seed, and the values of exponents.
    pub common: Options,
    /// Gives the cancellation and the multiplicity at this covector, in any dimension.
    pub at: Option<Vec<Integer>>,
    /// Gives the polyhedral complex for the model's heights, and not the fan.
    pub complex: bool,
    /// Gives up after this time.
    pub time_limit: Option<Duration>,
    /// Refuses a variety that needs more MiB than this. The default is the available memory.
    pub memory_limit: Option<u64>,
}

/// One ray of a tropical variety.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Ray {
    /// Its primitive direction, an outer normal.
    #[serde(with = "exact")]
    pub direction: Vec<Integer>,
    /// Its multiplicity if the fan is a curve, and else 0.
    #[serde(default, with = "exact", skip_serializing_if = "is_default")]
    pub multiplicity: Natural,
}

/// A maximal cone, or a maximal cell of a complex.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cone {
    /// The numbers of a cell's vertices.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub vertices: Vec<usize>,
    /// The numbers of its rays.
    pub rays: Vec<usize>,
    /// Its multiplicity.
    #[serde(with = "exact")]
    pub multiplicity: Natural,
}

/// The equations whose leading terms have one degree at a covector.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CancellationPart {
    /// The elements of those terms.
    pub elements: Vec<usize>,
    /// Their monomials. They are not stored.
    #[serde(skip)]
    #[doc(hidden)]
    pub monomials: Vec<String>,
    /// That degree.
    #[serde(with = "exact")]
    pub degree: Integer,
    /// The number of equations.
    pub rank: usize,
}

/// A tropical variety, whole or at one covector.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct TropicalizeReport {
    format_version: u64,
    command: String,
    /// The names of the coordinates.
    pub variables: Vec<String>,
    /// The dimension, with that of the lineality. It is -1 for the empty set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dimension: Option<i64>,
    /// The number of solutions on a generic linear space of the complementary dimension.
    #[serde(with = "exact", skip_serializing_if = "Option::is_none")]
    pub degree: Option<Natural>,
    /// Whether the model's own coefficients could have another variety than generically scaled ones.
    #[serde(skip_serializing_if = "is_default")]
    pub may_be_special: bool,
    /// A basis of the directions along which it can be shifted. A line is given by its two rays instead.
    #[serde(with = "exact", skip_serializing_if = "Option::is_none")]
    pub lineality: Option<Vec<Vec<Integer>>>,
    /// The vertices of a complex.
    #[serde(with = "exact", skip_serializing_if = "Option::is_none")]
    pub vertices: Option<Vec<Vec<Rational>>>,
    /// The rays, which are orthogonal to the lineality.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rays: Option<Vec<Ray>>,
    /// The maximal cones, or cells.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cones: Option<Vec<Cone>>,
    /// The multiplicity at the covector, which is 0 outside the variety.
    #[serde(with = "exact", skip_serializing_if = "Option::is_none")]
    pub multiplicity: Option<Natural>,
    /// The cancellation there.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cancellation: Option<Vec<CancellationPart>>,
    /// What was left out, assumed or noticed.
    pub warnings: Vec<String>,
}
report!(TropicalizeReport);

impl TropicalizeReport {
    fn with_variety(self, fan: &Fan, is_complex: bool) -> Self {
        let mut rays: Vec<Ray> = fan
            .rays()
            .iter()
            .map(|ray| Ray { direction: ray.clone(), multiplicity: Natural::default() })
            .collect();
        let cone = |cone: &mci_tropical::Cone| Cone {
            vertices: cone.vertices().to_vec(),
            rays: cone.rays().to_vec(),
            multiplicity: cone.multiplicity().clone(),
        };
        let (mut lineality, mut cones) =
            (fan.lineality().to_vec(), fan.cones().iter().map(cone).collect::<Vec<_>>());
        if fan.dimension() == Some(1) && !is_complex {
            // Every curve has rays. The first entry of a line's direction that is not zero is positive.
            if let Some(line) = lineality.pop() {
                rays = [line.iter().map(|entry| -entry).collect(), line]
                    .map(|direction| Ray { direction, multiplicity: Natural::default() })
                    .into();
                cones = (0..2).map(|ray| Cone { rays: vec![ray], ..cones[0].clone() }).collect();
            }
            cones
                .iter()
                .for_each(|cone| rays[cone.rays[0]].multiplicity = cone.multiplicity.clone());
        }
        Self {
            dimension: Some(fan.dimension().map_or(-1, |dimension| dimension as i64)),
            lineality: Some(lineality),
            vertices: is_complex.then(|| fan.vertices().to_vec()),
            rays: Some(rays),
            cones: Some(cones),
            ..self
        }
    }
}

fn variety(system: &System, options: &TropicalizeOptions, monitor: &dyn Monitor) -> Result<Fan> {
    let mut limits = FanOptions::default();
    (limits.homotopy, limits.memory_limit) =
        (options.common.homotopy(), usable_memory(options.memory_limit));
    Ok(match system.heights().map(mci_homotopy::Heights::levels).as_deref() {
        _ if !options.complex => mci_tropical::fan(system.eci(), &limits, monitor)?,
        Some([heights]) => mci_tropical::complex(system.eci(), heights, &limits, monitor)?,
        _ => {
            return Err(Error::input(
                "a complex needs one number as the height of each monomial",
                "give `heights` in a JSON file",
            ));
        }
    })
}

/// The tropical variety of the solutions with no zero coordinate, or its multiplicity at one covector. It is that
/// of the system with each monomial's column of coefficients scaled generically.
///
/// ```
/// let report = mci::tropicalize(&"1 + x + y".parse()?, &Default::default(), &())?;
/// assert_eq!(report.rays.map(|rays| rays.len()), Some(3));
/// # Ok::<(), mci::Error>(())
/// ```
///
/// # Errors
/// If the model is not algebraic, several cones meet at the covector, a limit is passed, or the monitor cancels.
pub fn tropicalize(
    model: &Model,
    options: &TropicalizeOptions,
    monitor: &dyn Monitor,
) -> Result<TropicalizeReport> {
    answer(model, options, &Deadline::after(options.time_limit, monitor)).map_err(|error| {
        match error.kind() {
            ErrorKind::Interrupted if !monitor.is_cancelled() => Error::other(
                "the time limit was up before the variety was whole, so there is no result",
            ),
            _ => error,
        }
    })
}

fn answer(
    model: &Model,
    options: &TropicalizeOptions,
    monitor: &dyn Monitor,
) -> Result<TropicalizeReport> {
    if options.complex && options.at.is_some() {
        return Err(Error::input(
            "the complex and one covector are different questions",
            "ask for one of them",
        ));
    }
    let (Built { system, mut warnings }, homotopy) =
        (model.generic_in_full(&options.common, false)?, options.common.homotopy());
    if system.heights().is_some() && !options.complex {
        warnings.push(
            "the file's heights were not used; --complex gives the variety for them".to_owned(),
        );
    }
    let report = TropicalizeReport {
        format_version: FORMAT_VERSION,
        command: "tropicalize".to_owned(),
        variables: system.variables().to_vec(),
        warnings,
        ..Default::default()
    };
    let Some(covector) = &options.at else {
        let fan = variety(&system, options, monitor)?;
        // Matrices and rate constants stand for a generic system already.
        let is_pasted = model.format() != Format::Json
            && matches!(
                system.meaning(),
                Meaning::Solutions | Meaning::SolutionBound | Meaning::SteadyStateBound
            );
        return Ok(TropicalizeReport {
            degree: Some(mci_tropical::degree(system.eci(), &homotopy, monitor)?),
            may_be_special: is_pasted && !mci_tropical::holds_for_every_scaling(system.eci())?,
            ..report.with_variety(&fan, options.complex)
        });
    };
    require_covector_length(covector.len(), system.variables())?;
    let mci = system.eci().to_mci(&homotopy);
    let (multiplicity, cancellation) =
        (mci.multiplicity(covector, &homotopy, monitor)?, mci.cancellation(covector)?);
    let parts =
        cancellation.blocks().iter().zip(cancellation.degrees()).zip(cancellation.parts()).map(
            |((block, degree), part)| CancellationPart {
                elements: block.clone(),
                monomials: block.iter().map(|&element| system.monomial(element)).collect(),
                degree: degree.clone(),
                rank: part.codimension(),
            },
        );
    Ok(TropicalizeReport {
        multiplicity: Some(multiplicity),
        cancellation: Some(parts.collect()),
        ..report
    })
}
