//! The equation of a plane curve `(a/b, c/d)` modulo a prime, as the resultant of `a - x b` and `c - y d`.

use itertools::Itertools;
use mci_polyhedral::Monitor;

use super::parametrisation::Parametrisation;
use crate::modular::{Prime, Univariate};

/// A grid of values for a higher degree would take hours.
const LARGEST_DEGREE: usize = 1000;

/// Its terms. There are none if the map is no curve in the plane or not one to one, or by bad luck.
pub(crate) fn implicit_curve(
    map: &Parametrisation,
    prime: Prime,
    rng: &mut fastrand::Rng,
    monitor: &dyn Monitor,
) -> Option<Vec<([u32; 2], u64)>> {
    let lowest = |[above, below]: [Univariate; 2]| {
        let common = Some(prime.gcd(above.clone(), below.clone()))
            .filter(|_| !above.is_empty() && !below.is_empty())?;
        Some([above, below].map(|part| prime.divide(part, &common).0))
    };
    let is_low = map.steps.iter().all(|(_, value)| {
        value
            .variables()
            .all(|used| value.powers(used).1 - value.powers(used).0 <= LARGEST_DEGREE as i64)
    });
    let fractions = map.reduced(prime).filter(|_| is_low && map.outputs.len() == 2)?.fractions()?;
    let (across, up) = fractions.into_iter().map(lowest).collect_tuple()?;
    let (across, up) = (across?, up?);
    let degree = |[above, below]: &[Univariate; 2]| above.len().max(below.len()) - 1;
    let level = |fraction: &[Univariate; 2], value: u64| {
        Some(prime.add_multiple(fraction[0].clone(), prime.neg(value), &fraction[1]))
            .filter(|level| level.len() == degree(fraction) + 1)
    };
    let at = prime.random(rng);
    let through = |fraction: &[Univariate; 2]| {
        level(
            fraction,
            prime.mul(
                prime.evaluate(&fraction[0], at),
                prime.inverse(prime.evaluate(&fraction[1], at))?,
            ),
        )
    };
    if prime.gcd(through(&across)?, through(&up)?).len() != 2
        || degree(&across).max(degree(&up)) > LARGEST_DEGREE
    {
        return None;
    }

    let [left, bottom] = [(); 2].map(|()| prime.random(rng) / 2);
    let heights: Vec<Univariate> =
        (0..=degree(&across) as u64).map(|k| level(&up, bottom + k)).collect::<Option<_>>()?;
    let column = |k: u64| {
        let first = level(&across, left + k).filter(|_| !monitor.is_cancelled())?;
        Some(prime.interpolate(
            bottom,
            heights.iter().map(|second| prime.resultant(first.clone(), second.clone())).collect(),
        ))
    };
    let columns: Vec<Vec<u64>> = (0..=degree(&up) as u64).map(column).collect::<Option<_>>()?;
    let row = |j: usize| {
        let coefficients =
            prime.interpolate(left, columns.iter().map(|column| column[j]).collect());
        (0..).zip(coefficients).map(move |(i, value)| ([i, j as u32], value))
    };
    Some((0..heights.len()).flat_map(row).collect())
}
