//! About how many solutions are there, and how long would it take to count them?

use std::time::{Duration, Instant};

use mci_homotopy::{Monitor, Quantity};
use serde::{Deserialize, Serialize};

use super::count::Meaning;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::options::{Deadline, Options};
use crate::report::{FORMAT_VERSION, report};

/// How to estimate. Start from the default and set what differs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EstimateOptions {
    /// The seed, and the values of exponents and stoichiometries.
    pub common: Options,
    /// The roots, or one of the classical bounds on them.
    pub quantity: Quantity,
    /// How long to sample. The default is 10 seconds.
    pub time_limit: Duration,
}

impl Default for EstimateOptions {
    fn default() -> Self {
        Self {
            common: Options::default(),
            quantity: Quantity::default(),
            time_limit: Duration::from_secs(10),
        }
    }
}

/// An estimate. It has no field `count`, so that nothing can take it for one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct EstimateReport {
    format_version: u64,
    /// `count`, `mixed-volume` or `volume`.
    pub command: String,
    /// The mean of the samples.
    pub estimate: f64,
    /// Its standard error: 0 if every cell was visited, and none while the samples are too few or disagree too widely.
    pub standard_error: Option<f64>,
    /// A range that is very likely to hold the count. Without one, there is no estimate yet, and the mean is not to be trusted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interval: Option<[f64; 2]>,
    /// Roughly how long the exact count takes, on these threads.
    pub expected_seconds: f64,
    /// What was estimated.
    pub meaning: Meaning,
    /// The seed.
    pub seed: u64,
    /// What was left out, assumed or noticed.
    pub warnings: Vec<String>,
}
report!(EstimateReport);

/// Estimates a count by sampling, until the time is up, the monitor cancels or every cell has been
/// seen. The result depends on the speed of the machine.
///
/// ```
/// let report = mci::estimate(&"x^5 + x + 1".parse()?, &Default::default(), &())?;
/// assert_eq!((report.estimate, report.standard_error), (5.0, Some(0.0)));
/// # Ok::<(), mci::Error>(())
/// ```
///
/// # Errors
/// Those of [`count`](crate::count), and if the time is up before the first sample.
pub fn estimate(
    model: &Model,
    options: &EstimateOptions,
    monitor: &dyn Monitor,
) -> Result<EstimateReport> {
    let (start, deadline) = (Instant::now(), Deadline::after(Some(options.time_limit), monitor));
    let mut built = model.generic(&options.common, options.quantity != Quantity::Volume)?;
    let estimate = match built.system.eci().estimate(
        options.quantity,
        None,
        &options.common.homotopy(),
        &deadline,
    ) {
        Err(mci_homotopy::Error::Cancelled) if !monitor.is_cancelled() => {
            return Err(Error::input("the time was up before the first sample", "allow more")
                .suggesting("time_limit", Some("60".to_owned())));
        }
        outcome => outcome?,
    };
    if !estimate.value.is_finite() {
        return Err(Error::input(
            "the estimate is beyond the range of floats",
            "count exactly instead",
        ));
    }
    let interval = estimate.interval();
    if interval.is_none() {
        built.warnings.push("the samples are too few or disagree too widely, and their mean is more often too low than too high".to_owned());
    }
    let meaning = Meaning::of(options.quantity, &built);
    Ok(EstimateReport {
        format_version: FORMAT_VERSION,
        command: meaning.command().to_owned(),
        estimate: estimate.value,
        standard_error: interval.map(|_| estimate.standard_error),
        interval,
        expected_seconds: start.elapsed().as_secs_f64()
            * if estimate.steps == 0 {
                1.0
            } else {
                estimate.expected_steps / estimate.steps as f64
            },
        meaning,
        seed: options.common.seed,
        warnings: built.warnings,
    })
}
