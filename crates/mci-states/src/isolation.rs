//! Which of the faces' states are isolated in the whole orthant, and which lie at the end of a family.

use itertools::Itertools;
use mci_certify::{Disc, Stability};
use mci_numeric::{Discs, Lu};

use crate::atlas::{Atlas, Chart};
use crate::borders::is_smooth_at;
use crate::budget::Budget;
use crate::description::Description;
use crate::findings::{Point, Proof};
use crate::limits::{Approach, Corner};
use crate::piece::Piece;
use crate::report::{Family, State};

/// With so many bits, each value rounds to the nearest float.
const PRINTED_BITS: u64 = 128;

/// Whether the Jacobian of all equations is proven invertible, so that no other solution is near.
fn is_simple(flow: &Piece, discs: &[Disc]) -> bool {
    flow.system.equations() == discs.len()
        && flow
            .system
            .rounded(PRINTED_BITS)
            .scaled_rows(discs, &flow.indices())
            .is_ok_and(|rows| Lu::square(Discs::new(PRINTED_BITS), rows).is_ok())
}

#[derive(Default)]
pub(crate) struct Isolated {
    /// The stable ones come first.
    pub(crate) states: Vec<State>,
    /// How many points are listed or left out on numerical evidence alone.
    pub(crate) undecided: usize,
}

/// The points of a piece, each once: a face that is searched by bounds has those of some smaller ones too.
fn distinct_points<'a>(atlas: &'a Atlas) -> Vec<(&'a Chart<'a>, &'a Point)> {
    let charts = atlas.charts.iter().filter(|chart| !atlas.is_ruled_out(&chart.face));
    let all =
        charts.flat_map(|chart| chart.findings.points.iter().map(move |point| (chart, point)));
    let is_vague = |point: &Point| point.discs.iter().any(|x| x.sign().is_none());
    let mut distinct: Vec<(&Chart, &Point)> = Vec::new();
    for (chart, point) in all.sorted_by_key(|(chart, point)| {
        (point.enclosure.is_none(), is_vague(point), chart.face.kept.len())
    }) {
        let may_repeat = point
            .discs
            .iter()
            .zip(&chart.face.is_zero)
            .any(|(x, is_zero)| !is_zero && !x.excludes_zero());
        if !may_repeat || !distinct.iter().any(|(_, known)| known.may_be(point)) {
            distinct.push((chart, point));
        }
    }
    distinct
}

/// The isolated states with their stability.
pub(crate) fn isolated_states(
    atlases: &[Atlas],
    switching: Option<&Description>,
    budget: &mut Budget,
) -> Isolated {
    let (mut states, mut undecided) = (Vec::new(), 0);
    let is_finite = |atlas: &Atlas| {
        atlas.has_all_faces()
            && atlas.charts.iter().all(|chart| chart.findings.proof == Proof::Finite)
    };
    for (k, atlas) in atlases.iter().enumerate() {
        for (chart @ Chart { face, .. }, point) in distinct_points(atlas) {
            let (flow, stability) = (atlas.flow, point.stability(face));
            let refined = point
                .enclosure
                .as_ref()
                .and_then(|enclosure| face.lift(&enclosure(PRINTED_BITS)?, PRINTED_BITS));
            let is_smooth = || {
                switching
                    .zip(refined.as_ref())
                    .is_some_and(|(all, discs)| is_smooth_at(all, discs) && is_simple(flow, discs))
            };
            let is_on_border = flow.is_on_border(&point.discs) && !is_smooth();
            let is_alone = !face.is_zero.contains(&true)
                || (atlas.has_all_faces() && atlas.around(face).next().is_none());
            let corner = Corner { atlas, chart, point: &flow.floats(&point.discs) };
            let mut is_isolated = is_alone
                || stability == Stability::Stable
                || refined.as_ref().is_some_and(|discs| is_simple(flow, discs));
            let approach = if is_isolated {
                Approach::NotFound
            } else {
                corner.approach(Approach::Proven, budget)
            };
            if approach == Approach::Proven {
                continue;
            }
            is_isolated = is_isolated || corner.is_out_of_reach(budget);
            // A family of another piece may end on the border.
            let is_sure = point.enclosure.is_some()
                && (!is_on_border
                    || atlases
                        .iter()
                        .enumerate()
                        .all(|(other, atlas)| other == k || is_finite(atlas)));
            let is_alone_in_range = atlas.has_all_faces()
                && atlas.around(face).all(|chart| chart.findings.proof == Proof::Finite);
            undecided += usize::from(!is_sure || !(is_isolated || is_alone_in_range));
            if is_isolated || approach == Approach::NotFound {
                let mut point = flow.values(refined.as_ref().unwrap_or(&point.discs));
                let formulas = point.drain(flow.reported()..).map(|x| x.to_float().re).collect();
                states.push(State {
                    point,
                    formulas,
                    is_certified: is_isolated && is_sure,
                    stability: if is_on_border { Stability::Undecided } else { stability },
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
    Isolated { states, undecided }
}

/// The families that lie on the boundary of no other, the largest first.
pub(crate) fn outermost_families(atlases: &[Atlas], budget: &mut Budget) -> Vec<Family> {
    let charts =
        atlases.iter().flat_map(|atlas| atlas.charts.iter().map(move |chart| (atlas, chart)));
    let all = charts.flat_map(|(atlas, chart)| {
        chart.findings.continua.iter().map(move |continuum| (atlas, chart, continuum))
    });
    all.filter(|(atlas, chart, continuum)| {
        continuum.point.iter().all(|x| x.is_finite())
            && !atlas.is_on_convex_family(&chart.face)
            && Corner { atlas, chart, point: &continuum.point }.approach(Approach::Seen, budget)
                == Approach::NotFound
    })
    .map(|(atlas, Chart { face, .. }, continuum)| Family {
        dimension: continuum.dimension,
        is_zero: face.is_zero[..atlas.flow.reported()].to_vec(),
        point: continuum.point[..atlas.flow.reported()].to_vec(),
    })
    .sorted_by_key(|family| (std::cmp::Reverse(family.dimension), family.is_zero.clone()))
    .dedup_by(|x, y| (x.dimension, &x.is_zero) == (y.dimension, &y.is_zero))
    .collect()
}
