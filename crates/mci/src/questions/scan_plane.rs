//! For which values of two constants do the steady states change?

use std::time::Duration;

use mci_homotopy::Monitor;
use serde::{Deserialize, Serialize};

use super::scan::{BifurcationKind, parse_range};
use super::solve::Stability;
use super::steady_states::{flow, stability, state_options};
use crate::error::Result;
use crate::json::is_default;
use crate::model::Model;
use crate::options::{Deadline, Options};
use crate::report::{FORMAT_VERSION, report};
use crate::wording::{counted, rounded};

/// What to scan. Start from the default, and set at least `vary`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PlaneOptions {
    /// The seed, and the values of the other constants and totals.
    pub common: Options,
    /// Twice `NAME=LOW..HIGH`, for a constant, a total or a conserved sum.
    pub vary: [String; 2],
    /// Stops at this time, and reports what has been found.
    pub time_limit: Option<Duration>,
}

/// A curve of special states, located numerically.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BifurcationCurve {
    /// What happens on it.
    pub kind: BifurcationKind,
    /// The parameters at each point.
    pub values: Vec<[f64; 2]>,
}

/// A point at which a curve of folds is itself special.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SpecialKind {
    /// Two folds meet and vanish.
    Cusp,
    /// Two eigenvalues are zero, and a curve of Hopf points ends.
    BogdanovTakens,
}

impl std::fmt::Display for SpecialKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(["cusp", "Bogdanov–Takens point"][*self as usize])
    }
}

/// Such a point, located numerically.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SpecialPoint {
    /// What happens there.
    pub kind: SpecialKind,
    /// The parameters.
    pub values: [f64; 2],
    /// The state.
    pub point: Vec<f64>,
}

/// A part of the rectangle that the curves cut out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Region {
    /// The parameters at a point well inside.
    pub sample: [f64; 2],
    /// The number of isolated states there.
    pub states: usize,
    /// How many of them are proven stable.
    pub stable: usize,
    /// How many have a stability that is undecided.
    pub undecided: usize,
    /// Whether it is proven that no isolated state is missing there, at least from `1e-30` to `1e30`.
    pub proven: bool,
    /// Polygons that make it up, on the axes of the plot.
    pub patches: Vec<Vec<[f64; 2]>>,
}

/// The bifurcation diagram over two constants or totals.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PlaneReport {
    format_version: u64,
    command: String,
    /// The names of the coordinates.
    pub variables: Vec<String>,
    /// What was varied.
    pub parameters: [String; 2],
    /// The least and the largest value of each.
    pub ranges: [[f64; 2]; 2],
    /// The seed.
    pub seed: u64,
    /// The cusps and the Bogdanov–Takens points.
    pub special: Vec<SpecialPoint>,
    /// Whether the work was cut short, by the time limit or the monitor.
    #[serde(default, skip_serializing_if = "is_default")]
    pub interrupted: bool,
    /// The regions between the curves.
    pub regions: Vec<Region>,
    /// The curves.
    pub curves: Vec<BifurcationCurve>,
    /// What was left out, assumed or noticed.
    pub warnings: Vec<String>,
}
report!(PlaneReport);

/// Finds the curves of bifurcations over two constants or totals, with no starting point, and counts the
/// states in each region between them. If the monitor cancels, the result is what has been found.
///
/// ```
/// let mut options = mci::PlaneOptions::default();
/// options.vary = ["a=-1..1".to_owned(), "b=-1..2".to_owned()];
/// let report = mci::scan_plane(&"x' = a + (b - 1)*x - x^3".parse()?, &options, &())?;
/// assert_eq!((report.special[0].kind, report.regions.len()), (mci::SpecialKind::Cusp, 2));
/// assert!((report.special[0].values[1] - 1.0).abs() < 1e-9);
/// # Ok::<(), mci::Error>(())
/// ```
///
/// # Errors
/// As for [`scan`](crate::scan).
pub fn scan_plane(
    model: &Model,
    options: &PlaneOptions,
    monitor: &dyn Monitor,
) -> Result<PlaneReport> {
    let deadline = Deadline::after(options.time_limit, monitor);
    let ((first, across), (second, up)) =
        (parse_range(&options.vary[0])?, parse_range(&options.vary[1])?);
    let (built, flow) = flow(model, &options.common, &[first, second])?;
    let diagram = mci_states::scan_plane(
        &flow,
        [across, up],
        &state_options(&options.common, None),
        &deadline,
    )?;
    let region = |region: mci_states::Region| {
        let count = |wanted| {
            region.states.iter().filter(|own| stability(&built.system, **own) == wanted).count()
        };
        Region {
            sample: region.sample,
            states: region.states.len(),
            stable: count(Stability::Stable),
            undecided: count(Stability::Undecided),
            proven: region.is_proven,
            patches: region.patches,
        }
    };
    let special = |point: mci_states::SpecialPoint| SpecialPoint {
        kind: if point.kind == mci_states::SpecialKind::Cusp {
            SpecialKind::Cusp
        } else {
            SpecialKind::BogdanovTakens
        },
        values: point.values,
        point: point.point,
    };
    let doubts = [
        diagram.has_families.then(|| "the model has families of steady states, which the diagram leaves out".to_owned()),
        (diagram.lost > 0).then(|| format!("{} could not be followed to the end", counted(diagram.lost, "curve"))),
        diagram.disagreements.first().map(|[x, y]| {
            format!("near {first} = {}, {second} = {} the numbers of states do not fit the curves, so a curve is missing, or a state leaves for infinity", rounded(*x), rounded(*y))
        }),
    ];
    Ok(PlaneReport {
        format_version: FORMAT_VERSION,
        command: "scan".to_owned(),
        variables: built.system.own_variables().to_vec(),
        parameters: [first, second].map(str::to_owned),
        ranges: [across, up],
        seed: options.common.seed,
        special: diagram.special.into_iter().map(special).collect(),
        interrupted: deadline.is_cancelled(),
        regions: diagram.regions.into_iter().map(region).collect(),
        curves: diagram
            .curves
            .into_iter()
            .map(|curve| BifurcationCurve { kind: curve.kind.into(), values: curve.values })
            .collect(),
        warnings: built.warnings.into_iter().chain(doubts.into_iter().flatten()).collect(),
    })
}
