//! Which of the faces' states are isolated in the whole orthant, and which lie at the end of a family.

use itertools::Itertools;
use mci_certify::{Disc, Stability};
use mci_numeric::{Discs, Lu};

use crate::atlas::{Atlas, Chart};
use crate::budget::Budget;
use crate::face::Face;
use crate::flow::Flow;
use crate::methods::guesses::inside;
use crate::numerical::balances::project;
use crate::numerical::simulation::typical_size;
use crate::numerical::verification::{Verified, verify};
use crate::report::{Family, State};

/// With so many bits, each value rounds to the nearest float.
const PRINTED_BITS: u64 = 128;

/// A family is looked for from points whose zeros are these shares of the typical size. It has come
/// close if they stay below the next share, and the other variables move by less than the last.
const TRACES: [f64; 2] = [1e-8, 1e-16];
const NEAR_ZERO: f64 = 1e-4;
const NEAR: f64 = 1e-3;

/// Whether a family of a larger face is found to come close to a point.
fn is_limit(atlas: &Atlas, face: &Face, point: &[f64], budget: &mut Budget) -> bool {
    let typical = typical_size(atlas.flow);
    let is_near = |(k, y): (usize, &f64)| {
        if face.is_zero[k] {
            y.abs() < NEAR_ZERO * typical
        } else {
            (y - point[k]).abs() < NEAR * point[k].abs()
        }
    };
    let mut reaches = |outer: &Face, trace: f64| {
        project(&outer.laws, inside(outer, point, trace * typical), budget).is_ok_and(|near| {
            outer.kept.iter().copied().zip(&near).all(is_near)
                && matches!(verify(outer, &near, budget), Some(Verified::Continuum(_)))
        })
    };
    let outers = atlas
        .around(face)
        .filter(|chart| !chart.findings.continua.is_empty())
        .map(|chart| &chart.face);
    atlas.is_on_convex_family(face)
        || outers
            .sorted_by_key(|outer| outer.kept.len())
            .take(6)
            .any(|outer| TRACES.iter().any(|trace| reaches(outer, *trace)))
}

/// Whether the Jacobian of all equations is proven invertible, so that no other solution is near.
fn is_simple(flow: &Flow, discs: &[Disc]) -> bool {
    flow.system.matrix().rows().len() == discs.len()
        && flow
            .system
            .rounded(PRINTED_BITS)
            .scaled_rows(discs, &flow.indices())
            .is_ok_and(|rows| Lu::square(Discs::new(PRINTED_BITS), rows).is_ok())
}

/// The isolated states with their stability, the stable first.
pub(crate) fn isolated_states(atlas: &Atlas, budget: &mut Budget) -> Vec<State> {
    let (flow, mut states) = (atlas.flow, Vec::new());
    for Chart { face, findings } in
        atlas.charts.iter().filter(|chart| !atlas.is_on_convex_family(&chart.face))
    {
        let is_alone = !face.is_zero.contains(&true)
            || (atlas.has_all_faces() && atlas.around(face).next().is_none());
        for point in &findings.points {
            let stability = point.stability(face);
            let refined = point
                .enclosure
                .as_ref()
                .and_then(|enclosure| face.lift(&enclosure(PRINTED_BITS)?, PRINTED_BITS));
            let is_isolated = is_alone
                || stability == Stability::Stable
                || refined.as_ref().is_some_and(|discs| is_simple(flow, discs));
            if is_isolated || !is_limit(atlas, face, &flow.floats(&point.discs), budget) {
                let values =
                    flow.values(&refined.as_ref().unwrap_or(&point.discs)[..flow.reported()]);
                states.push(State {
                    point: values,
                    is_certified: is_isolated && point.enclosure.is_some(),
                    stability,
                });
            }
        }
    }
    let rank = |state: &State| {
        [Stability::Stable, Stability::Unstable, Stability::Undecided]
            .iter()
            .position(|kind| *kind == state.stability)
    };
    // Rounding keeps the order of equal values from hanging on noise.
    let key = |state: &State| {
        (rank(state), state.point.iter().map(|x| x.to_float().re as f32).collect_vec())
    };
    states.sort_by(|x, y| key(x).partial_cmp(&key(y)).unwrap_or(std::cmp::Ordering::Equal));
    states
}

/// The families that lie on the boundary of no other, the largest first.
pub(crate) fn outermost_families(atlas: &Atlas, budget: &mut Budget) -> Vec<Family> {
    let reported = atlas.flow.reported();
    let all = atlas.charts.iter().flat_map(|Chart { face, findings }| {
        findings.continua.iter().map(move |continuum| (face, continuum))
    });
    all.filter(|(face, continuum)| {
        continuum.point.iter().all(|x| x.is_finite())
            && !is_limit(atlas, face, &continuum.point, budget)
    })
    .map(|(face, continuum)| Family {
        dimension: continuum.dimension,
        is_zero: face.is_zero[..reported].to_vec(),
        point: continuum.point[..reported].to_vec(),
    })
    .sorted_by_key(|family| (std::cmp::Reverse(family.dimension), family.is_zero.clone()))
    .dedup_by(|x, y| (x.dimension, &x.is_zero) == (y.dimension, &y.is_zero))
    .collect()
}
