//! All roots of a squarefree polynomial with whole coefficients, by Aberth's iteration at a rising precision.

use std::f64::consts::{LN_2, TAU};

use itertools::Itertools;
use malachite::{Integer, Rational};
use mci_certify::{CertifiedRoot, Polynomials, overlapping_pairs};
use mci_homotopy::Monitor;
use mci_numeric::{Complex, Disc, MOST_BITS};
use rayon::prelude::*;

/// The pull of the other roots only steers a step, and needs no more bits than this.
const ROUGH_BITS: u64 = 64;

pub(crate) fn rounded(coefficients: &[Integer], bits: u64) -> Vec<Disc> {
    coefficients.iter().map(|value| Disc::from_exact(&Rational::from(value).into(), bits)).collect()
}

pub(crate) fn value_at(coefficients: &[Disc], at: &Disc, bits: u64) -> Disc {
    coefficients
        .iter()
        .rev()
        .fold(Disc::ZERO, |sum, coefficient| sum.times(at, bits).plus(coefficient, bits))
}

pub(crate) fn as_system(coefficients: &[Integer]) -> Option<Polynomials> {
    let term = |(power, value): (i64, &Integer)| {
        (Vec::from_iter((power > 0).then_some((0, power))), Rational::from(value).into())
    };
    Polynomials::from_terms(1, vec![(0..).zip(coefficients).map(term).collect()]).ok()
}

/// Points on the circles that the upper hull of the coefficients' sizes gives, so at any scale.
fn starts(coefficients: &[Disc]) -> Vec<Disc> {
    let mut hull: Vec<(usize, f64)> = Vec::new();
    let slope = |from: (usize, f64), to: (usize, f64)| (to.1 - from.1) / (to.0 - from.0) as f64;
    for point in coefficients
        .iter()
        .enumerate()
        .filter(|(_, value)| !value.is_zero())
        .map(|(power, value)| (power, value.log2_bound()))
    {
        while let [.., before, last] = hull[..]
            && slope(before, last) <= slope(last, point)
        {
            hull.pop();
        }
        hull.push(point);
    }
    let circle = |(&from, &to): (&(usize, f64), &(usize, f64))| {
        // The odd angle keeps the points from sharing a symmetry with the roots.
        let angle = move |k: usize| TAU * k as f64 / (to.0 - from.0) as f64 + 0.7 + from.0 as f64;
        (from.0..to.0).map(move |k| {
            Disc::exponential(Complex::new(-slope(from, to) * LN_2, angle(k)), ROUGH_BITS)
        })
    };
    std::iter::repeat_n(Disc::ZERO, hull.first().map_or(0, |first| first.0))
        .chain(hull.iter().tuple_windows().flat_map(circle))
        .collect()
}

/// One certified disc for each root, unless that needs too many bits or the monitor cancels.
pub(crate) fn roots(
    coefficients: &[Integer],
    derivative: &[Integer],
    monitor: &dyn Monitor,
) -> Option<Vec<CertifiedRoot>> {
    let (system, mut points) =
        (as_system(coefficients)?, starts(&rounded(coefficients, ROUGH_BITS)));
    for bits in
        std::iter::successors(Some(128), |bits| Some(2 * bits).filter(|bits| *bits <= MOST_BITS))
    {
        let [values, slopes] = [coefficients, derivative].map(|own| rounded(own, bits));
        // A point stays where its value is lost in rounding.
        let moved = |points: &[Disc], k: usize| {
            let (z, value) = (
                &points[k],
                Some(value_at(&values, &points[k], bits)).filter(Disc::excludes_zero)?,
            );
            let pulls = points.iter().filter_map(|other| {
                z.minus(other, bits).times(&Disc::ONE, ROUGH_BITS).centre().reciprocal(ROUGH_BITS)
            });
            let pull = pulls.fold(Disc::ZERO, |sum, pull| sum.plus(&pull, ROUGH_BITS));
            let ratio = value_at(&slopes, z, bits).times(&value.centre().reciprocal(bits)?, bits);
            Some(z.minus(&ratio.minus(&pull, bits).centre().reciprocal(bits)?, bits).centre())
        };
        let mut moving = (0..points.len()).collect_vec();
        for _ in 0..bits {
            moving.retain(|&k| moved(&points, k).map(|point| points[k] = point).is_some());
            if monitor.is_cancelled() {
                return None;
            } else if moving.is_empty() {
                break;
            }
        }
        let roots: Option<Vec<_>> =
            points.par_iter().map(|z| system.certify(std::slice::from_ref(z), bits)).collect();
        if let Some(roots) =
            roots.filter(|roots| overlapping_pairs(&roots.iter().collect_vec()).is_empty())
        {
            return Some(roots);
        }
    }
    None
}
