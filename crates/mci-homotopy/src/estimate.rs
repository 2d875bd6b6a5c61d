//! A count by sampling.
//!
//! One run carries a population of cells through the legs. Whenever more arrive than it may keep, it
//! keeps a random share, in proportion to their volumes, whose weights rise to make up for the others. So a run is unbiased,
//! and the spread of independent runs gives the standard error. Later runs keep more cells.

use itertools::Itertools;
use mci_polyhedral::{Monitor, Progress, Unreported};
use rayon::prelude::*;

use crate::factors::Quantity;
use crate::planner::Plan;
use crate::probe::float;
use crate::tracker::{Arrival, Cell, Checked, Host, Signal, Task, Tracker};
use crate::{Eci, Error, Options};

const FIRST_POPULATION: usize = 8;

/// The runs before the population doubles.
const ROUND: usize = 12;

/// Beyond this, a fit to a dozen logarithms would give absurd errors.
const LARGEST_LOG_VARIANCE: f64 = 4.0;

/// Wherever a run leaves cells out, what they lead to is taken to have at least this relative variance.
const LEAST_CELL_VARIANCE: f64 = 1.0;

/// Samples that disagree by more than this share of their mean have missed the rare large values that make most of it.
const LARGEST_RELATIVE_ERROR: f64 = 1.0 / 3.0;

/// The standard error is itself estimated from a dozen runs, so two of them would cover the count too rarely.
const ERRORS_IN_INTERVAL: f64 = 3.0;

/// Sampling plans with shorter probes than counting does, since it has only seconds.
const LONGEST_PROBE: f64 = 4e4;

/// An estimate of a count, which is never to be taken for the count.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The weighted mean of the runs.
    pub value: f64,
    /// Its standard error. It is 0 only if every cell was visited, and infinite while too few runs
    /// have found a cell to tell.
    pub standard_error: f64,
    /// The number of independent runs.
    pub runs: usize,
    /// The steps that the exact count is expected to take.
    pub expected_steps: f64,
    /// The steps that the sampling took.
    pub steps: u64,
}

impl Estimate {
    /// A range that is very likely to hold the count, or none while the runs disagree too widely to tell.
    /// It is symmetric in the logarithm, because a run is a product of random factors.
    pub fn interval(&self) -> Option<[f64; 2]> {
        let relative =
            if self.standard_error == 0.0 { 0.0 } else { self.standard_error / self.value };
        let factor = (ERRORS_IN_INTERVAL * relative).exp();
        (relative <= LARGEST_RELATIVE_ERROR).then(|| [self.value / factor, self.value * factor])
    }
}

#[derive(Clone, Copy)]
struct Run {
    population: f64,
    volume: f64,
    expected_steps: f64,
    steps: u64,
    /// How often it had to leave cells out.
    thinnings: u32,
}

impl Run {
    fn is_whole(&self) -> bool {
        self.thinnings == 0
    }
}

impl Eci {
    /// Samples until the monitor cancels, which is no error here, or until there are `most_runs`
    /// runs, or every cell has been visited.
    ///
    /// # Errors
    /// [`Error::NotSquare`], and [`Error::Cancelled`] if that comes before the first run has ended.
    pub fn estimate(
        &self,
        quantity: Quantity,
        most_runs: Option<usize>,
        options: &Options,
        monitor: &dyn Monitor,
    ) -> Result<Estimate, Error> {
        let factors = self.factors(quantity, options, monitor)?;
        let exact = |value: f64| Estimate {
            value,
            standard_error: 0.0,
            runs: 1,
            expected_steps: 0.0,
            steps: 0,
        };
        let Ok(plans) = factors.plans(LONGEST_PROBE, options, &Unreported(monitor))? else {
            return Ok(exact(0.0));
        };
        let trackers =
            plans.iter().map(|plan| plan.regeneration.tracker(None, options)).collect_vec();
        let mut runs: Vec<Vec<Run>> = vec![Vec::new(); plans.len()];
        for round in (0..).take_while(|round| most_runs.is_none_or(|most| round * ROUND < most)) {
            for ((plan, tracker), runs) in plans.iter().zip(&trackers).zip(&mut runs) {
                if let Some((volume, statistics)) =
                    plan.forecast.as_ref().and_then(|forecast| forecast.whole.as_ref())
                {
                    *runs = vec![Run {
                        population: 1.0,
                        volume: float(volume),
                        expected_steps: statistics.steps as f64,
                        steps: 0,
                        thinnings: 0,
                    }];
                } else if !runs.iter().any(|run| run.is_whole()) {
                    let seeds = (round * ROUND
                        ..most_runs.unwrap_or(usize::MAX).min((round + 1) * ROUND))
                        .into_par_iter();
                    let sample = |k: usize| {
                        run(
                            plan,
                            tracker,
                            FIRST_POPULATION << round.min(20),
                            options.seed.rotate_left(32) ^ k as u64,
                            monitor,
                        )
                        .ok()
                    };
                    runs.extend(seeds.map(sample).collect::<Vec<_>>().into_iter().flatten());
                }
            }
            monitor.report(Progress::new("rounds of sampling", round as u64 + 1, None));
            if monitor.is_cancelled()
                || runs.iter().all(|runs| runs.iter().any(|run| run.is_whole()))
            {
                break;
            }
        }
        let product = |x: Estimate, runs: &Vec<Run>| {
            let y = mean(runs).ok_or(Error::Cancelled)?;
            let parts = [
                (x.value, y.standard_error),
                (y.value, x.standard_error),
                (x.standard_error, y.standard_error),
            ];
            let variance: f64 = parts
                .iter()
                .filter(|(a, b)| *a != 0.0 && *b != 0.0)
                .map(|(a, b)| (a * b).powi(2))
                .sum();
            Ok(Estimate {
                value: x.value * y.value,
                standard_error: variance.sqrt(),
                runs: x.runs.max(y.runs),
                expected_steps: x.expected_steps + y.expected_steps,
                steps: x.steps + y.steps,
            })
        };
        runs.iter().try_fold(exact(float(&factors.known)), product)
    }
}

/// The runs weighed by their populations, to which their variances are about inverse.
fn mean(runs: &[Run]) -> Option<Estimate> {
    let steps = runs.iter().map(|run| run.steps).sum();
    if let Some(whole) = runs.iter().find(|run| run.is_whole()) {
        return Some(Estimate {
            value: whole.volume,
            standard_error: 0.0,
            runs: runs.len(),
            expected_steps: whole.expected_steps,
            steps,
        });
    }
    runs.first()?;
    let total: f64 = runs.iter().map(|run| run.population).sum();
    let average = |part: fn(&Run) -> f64| {
        runs.iter().map(|run| run.population * part(run)).sum::<f64>() / total
    };
    let value = average(|run| run.volume);
    let squares = |run: &Run| {
        (run.population * (run.volume - value) / total).powi(2) / (1.0 - run.population / total)
    };
    let is_telling = runs.iter().filter(|run| run.volume > 0.0).count() >= 4;
    let spread =
        if is_telling { runs.iter().map(squares).sum::<f64>().sqrt() } else { f64::INFINITY };
    // Runs that happen to agree have still not seen every cell.
    let thinned: f64 = runs.iter().map(|run| run.population * f64::from(run.thinnings)).sum();
    let least = value * (LEAST_CELL_VARIANCE * thinned).sqrt() / total;
    let standard_error = spread.max(least).max(spread_if_lognormal(runs, total));
    Some(Estimate {
        value,
        standard_error,
        runs: runs.len(),
        expected_steps: average(|run| run.expected_steps),
        steps,
    })
}

/// A run is a product of many random factors. Its rare large values make most of the mean, and a sample
/// that has missed them looks precise. The spread of the logarithms shows that even then.
fn spread_if_lognormal(runs: &[Run], total: f64) -> f64 {
    let variance = |round: &[Run]| {
        let logarithms =
            round.iter().filter(|run| run.volume > 0.0).map(|run| run.volume.ln()).collect_vec();
        let (found, count) = (logarithms.len() as f64, round.len() as f64);
        let centre = logarithms.iter().sum::<f64>() / found;
        let square = logarithms.iter().map(|x| (x - centre).powi(2)).sum::<f64>() / (found - 1.0);
        let square = square.min(LARGEST_LOG_VARIANCE);
        let mean = found / count * (centre + square / 2.0).exp();
        (found >= 3.0).then(|| {
            count
                * (round[0].population / total * mean).powi(2)
                * (square.exp() * count / found - 1.0)
        })
    };
    runs.chunk_by(|x, y| x.population == y.population).filter_map(variance).sum::<f64>().sqrt()
}

fn run(
    plan: &Plan,
    tracker: &Tracker,
    population: usize,
    seed: u64,
    monitor: &dyn Monitor,
) -> Result<Run, Error> {
    let (mut rng, mut worker) = (fastrand::Rng::with_seed(seed).fork(), tracker.worker());
    let mut gate = Gate { arrivals: Vec::new(), weight: 1.0, steps: 0, volume: 0.0, monitor };
    let (mut tasks, mut expected_steps, mut thinnings) =
        (vec![(plan.regeneration.first_task(), 1.0)], 0.0, 0);
    while !tasks.is_empty() {
        for (task, weight) in &tasks {
            let before = gate.steps;
            gate.weight = *weight;
            worker.walk(task, &mut gate)?;
            expected_steps += weight * (gate.steps - before) as f64;
        }
        // Neighbours in the walk are alike, so an even stride through them beats a random choice.
        let total: f64 = gate.arrivals.iter().map(|(_, weight, volume)| weight * volume).sum();
        let (is_crowded, mut position) = (gate.arrivals.len() > population, rng.f64());
        thinnings += u32::from(is_crowded);
        let keep = |(task, weight, volume): (Task, f64, f64)| {
            let chance = if is_crowded {
                (population as f64 * weight * volume / total).min(1.0)
            } else {
                1.0
            };
            position += chance;
            (position >= 1.0).then(|| {
                position -= 1.0;
                (task, weight / chance)
            })
        };
        tasks = gate.arrivals.drain(..).filter_map(keep).collect();
    }
    Ok(Run {
        population: population as f64,
        volume: gate.volume,
        expected_steps,
        steps: gate.steps,
        thinnings,
    })
}

/// Stops each cell at the end of its leg.
struct Gate<'a> {
    /// Each with its weight and its volume.
    arrivals: Vec<(Task, f64, f64)>,
    /// How many cells the present one stands for.
    weight: f64,
    steps: u64,
    volume: f64,
    monitor: &'a dyn Monitor,
}

impl Host for Gate<'_> {
    fn admit(&mut self, leg: usize, cell: &Cell, volume: f64) -> bool {
        self.arrivals.push((Task::entering(leg, cell.clone()), self.weight, volume.max(1.0)));
        false
    }

    fn step(&mut self, _: usize) -> Signal {
        self.steps += 1;
        if self.steps.is_multiple_of(256) && self.monitor.is_cancelled() {
            Signal::Stop
        } else {
            Signal::Go
        }
    }

    fn arrive(&mut self, cell: &mut dyn Arrival) -> Checked<()> {
        self.volume += self.weight * float(&cell.volume());
        Ok(())
    }
}
