//! What double precision makes of a path's end.

use itertools::Itertools;
use mci_certify::{CertifiedRoot, Certifier, Disc, Reality};
use mci_numeric::tolerance::{NOISE, SAME_POINT};

use crate::endgame::{Endgame, Fate, LEAST_POWER, Limit};
use crate::tracking::path::{End, is_in_endgame};

/// A root that floats certify in no smaller disc is refined, so that its printed digits are right.
const ROUGH: f64 = 1e-10;

/// By this time a sudden rush has had the time to end.
const RUSH_IS_OVER: f64 = 1e-10;

/// An end is worth a certificate at a higher precision if its pivot is above rounding, and its path has
/// come this close to the end and to rest.
const LEAST_PIVOT: f64 = 1e-13;
const NEARLY_OVER: f64 = 1e-11;

/// The operations of a certificate at a higher precision, for each entry of the Jacobian.
const CERTIFICATE_COST: u64 = 15_000;

/// The fate of a path, as far as its last nodes tell.
pub(crate) fn judge(end: &End, certifier: &Certifier, endgame: &Endgame) -> Fate {
    let (last, may_vanish) = (&end.last, endgame.may_vanish);
    if !is_in_endgame(last.time, end.speed) || last.point.iter().any(|z| !z.is_finite()) {
        return Fate::Failed;
    }
    // A speed that has not fallen while the time fell a hundredfold belongs to a power of the time.
    // A small one that has risen is the noise near a singular point.
    let is_leaving = end.speed > LEAST_POWER
        && end.speed > 0.7 * end.earlier_speed
        && (end.speed > 0.03 || end.speed < 1.3 * end.earlier_speed);
    // A path that was stopped in a sudden rush was only passing close to a zero or a pole.
    if is_leaving && end.speed > 4.0 * end.earlier_speed.max(0.1) && last.time > RUSH_IS_OVER {
        return Fate::Failed;
    }
    let power = |k: usize| if is_leaving { last.time * last.tangent[k].re } else { 0.0 };
    let is_zero = |k: usize| power(k) > 0.1 * end.speed.min(1.0);
    let coordinates = || 0..last.point.len();
    if is_leaving
        && (!coordinates().any(is_zero)
            || coordinates()
                .any(|k| power(k) < -0.1 * end.speed.min(0.2) || (is_zero(k) && !may_vanish[k])))
    {
        return Fate::Left;
    }
    let point = coordinates()
        .map(|k| if is_zero(k) { Disc::ZERO } else { Disc::exponential(last.point[k], 64) })
        .collect_vec();
    let is_decided =
        |root: &CertifiedRoot| root.reality() != Reality::Unknown || !endgame.target.is_real();
    let quick = (!is_leaving)
        .then(|| certifier.certify_quickly(&last.point))
        .flatten()
        .filter(|root| is_decided(root) && root.relative_radius() < ROUGH);
    // At a simple root each coordinate that vanishes does so with a whole power.
    let may_be_simple = if is_leaving {
        coordinates().all(|k| !is_zero(k) || power(k) > 0.9)
    } else {
        last.least_pivot > LEAST_PIVOT && last.time < NEARLY_OVER && end.speed < NOISE
    };
    let precise = || {
        endgame.monitor.charge(CERTIFICATE_COST * (point.len() as u64 + 2).pow(2));
        endgame.target.certify(&point, 128)
    };
    let root = quick.or_else(|| may_be_simple.then(precise).flatten());
    let speed = coordinates()
        .filter(|&k| !is_zero(k))
        .map(|k| last.time * last.tangent[k].norm())
        .fold(if is_leaving { 0.0 } else { end.speed }, f64::max);
    match root {
        Some(root) => Fate::Found(root),
        // A family draws Newton's method from afar, so a long last step may have left its path.
        None if last.time == 0.0 && end.marked.is_none() => Fate::Failed,
        None if speed > 0.5 => Fate::Failed,
        None => Fate::Limit(Limit { point, error: 20.0 * speed + SAME_POINT }),
    }
}
