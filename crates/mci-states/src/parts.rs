//! The parts of a face's equations that share no variable, each settled apart.
//!
//! The states in the closure of such a face are a product. So a state is isolated only if its share of
//! every part is, and a part with no isolated state leaves none to the whole.

use std::collections::HashMap;

use itertools::Itertools;
use mci_certify::{AnalyticSystem, Polynomials};
use petgraph::unionfind::UnionFind;

use crate::atlas::{Atlas, gaps};
use crate::budget::{Budget, StateOptions};
use crate::description::{renumber, variables_of};
use crate::face::Face;
use crate::isolation::isolated_states;
use crate::methods::branch_and_bound::BranchAndBound;
use crate::methods::complex_roots::ComplexRoots;
use crate::methods::linear::Linear;
use crate::methods::underdetermined::Underdetermined;
use crate::piece::Piece;
use crate::search::Restriction;

/// One part may take a share of what is left, which is one in so many.
const SHARES: u64 = 8;

/// Some variables of a piece, with all the equations that hold them.
struct Part {
    variables: Vec<usize>,
    system: AnalyticSystem,
}

/// For each isolated state of a part, which of its species are zero. There is no list unless it is proven whole.
type Patterns = Option<Vec<Vec<bool>>>;

/// The parts of one piece that have been tried. The same ones recur on many faces.
#[derive(Default)]
pub(crate) struct Parts(HashMap<Vec<usize>, Vec<(AnalyticSystem, Patterns)>>);

impl Parts {
    /// What the parts of a face say about its closure.
    pub(crate) fn restrictions(
        &mut self,
        face: &Face,
        options: &StateOptions,
        budget: &mut Budget,
    ) -> Vec<Restriction> {
        let mut found = Vec::new();
        for part in smaller_parts(face) {
            let is_species =
                |k: &usize| *k < face.flow.reported() && !face.flow.variables[*k].is_signed;
            let species = part.variables.iter().copied().filter(is_species).collect();
            let known = self.0.entry(part.variables.clone()).or_default();
            let at = known.iter().position(|(system, _)| *system == part.system);
            let at = at.unwrap_or_else(|| {
                let piece = face.flow.part(&part.variables, part.system.clone());
                let patterns = budget.with_share(SHARES, |share| patterns(&piece, options, share));
                known.push((part.system, patterns));
                known.len() - 1
            });
            let Some(patterns) = known[at].1.clone() else { continue };
            let restriction = Restriction { outer: face.is_zero.clone(), species, patterns };
            if restriction.patterns.is_empty() {
                return vec![restriction];
            }
            found.push(restriction);
        }
        found
    }
}

/// The parts, the smallest first. One with over two thirds of the variables is left to the search.
fn smaller_parts(face: &Face) -> impl Iterator<Item = Part> {
    let (rows, relations) = (face.system.polynomials().terms(), face.system.relations());
    let mut sets = UnionFind::new(face.kept.len());
    let of_rows = rows.iter().map(|row| variables_of(row).collect_vec());
    for held in of_rows.chain(relations.iter().map(|relation| relation.variables().collect())) {
        held.into_iter().tuple_windows().for_each(|(x, y)| _ = sets.union(x, y));
    }
    let groups = (0..face.kept.len()).into_group_map_by(|k| sets.find(*k)).into_values();
    let groups = groups.filter(|group| 3 * group.len() <= 2 * face.kept.len());
    groups.sorted_by_key(|group| (group.len(), group[0])).filter_map(move |group| {
        let is_here = |variable: usize| group.binary_search(&variable).is_ok();
        let position = |variable: usize| group.partition_point(|other| *other < variable);
        let mut own =
            rows.iter().filter(|row| variables_of(row).any(is_here)).cloned().collect_vec();
        renumber(&mut own, position);
        let relations = relations
            .iter()
            .filter(|relation| relation.variables().any(is_here))
            .map(|relation| relation.renumbered(position));
        let polynomials = Polynomials::from_terms(group.len(), own).ok()?;
        Some(Part {
            system: AnalyticSystem::new(polynomials, relations.collect()).ok()?,
            variables: group.iter().map(|k| face.kept[*k]).collect(),
        })
    })
}

fn patterns(part: &Piece, options: &StateOptions, budget: &mut Budget) -> Patterns {
    let mut atlas = Atlas::new(part);
    atlas.find_faces(budget);
    atlas.settle(&mut [&mut Linear, &mut Underdetermined], budget);
    if !options.skips_complex_roots {
        atlas.settle(&mut [&mut ComplexRoots], budget);
    }
    let mut boxes = BranchAndBound { within: options.within, most: u64::MAX, is_last_resort: true };
    atlas.settle(&mut [&mut boxes], budget);
    let atlases = [atlas];
    if !gaps(&atlases, false).is_empty() || atlases[0].is_limited_to_range() {
        return None;
    }
    let found = isolated_states(&atlases, None, budget);
    let zeros = found.states.iter().map(|state| {
        let species = state.point.iter().zip(&part.variables).filter(|(_, x)| !x.is_signed);
        species.map(|(value, _)| value.is_zero()).collect_vec()
    });
    (found.undecided == 0).then(|| zeros.sorted().dedup().collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::description::{Description, Role, Terms};

    /// Rivals `x' = x (a - Σ c y)` with few couplings, so that faces fall apart. Some are inert, or have no state.
    fn sparse_rivals(n: usize, rng: &mut fastrand::Rng) -> Piece {
        let row = |x: usize| -> Terms {
            let other = (x + rng.usize(1..n)) % n;
            let terms = [
                (vec![(x, 1)], rng.i64(0..9)),
                (vec![(x, 2)], -rng.i64(0..4)),
                (vec![(x.min(other), 1), (x.max(other), 1)], -rng.i64(-2..3).max(0)),
            ];
            let present = terms.into_iter().filter(|(_, value)| *value != 0);
            present.map(|(monomial, value)| (monomial, value.into())).collect()
        };
        Piece::new(&Description {
            rows: (0..n).map(row).collect(),
            roles: vec![Role::Species; n],
            derivatives: Vec::new(),
            divisors: Vec::new(),
            initial: Vec::new(),
            borders: 0,
        })
        .unwrap()
    }

    #[test]
    fn sifting_keeps_each_face_with_an_isolated_state() {
        let (rng, options) = (&mut fastrand::Rng::with_seed(1), StateOptions::default());
        let (mut kept, mut spared) = (0, 0);
        for _ in 0..60 {
            let budget = &mut Budget::new(options.effort, &options.homotopy, &());
            let piece = sparse_rivals(5, rng);
            let Some(wanted) = patterns(&piece, &options, budget) else { continue };
            let (mut plain, mut sifted) = (Atlas::new(&piece), Atlas::new(&piece));
            let mut parts = Parts::default();
            plain.find_faces(budget);
            sifted
                .sift_faces(&mut |face, budget| parts.restrictions(face, &options, budget), budget);
            for is_zero in &wanted {
                let chart = sifted.charts.iter().find(|chart| chart.face.is_zero == *is_zero);
                assert!(chart.is_some_and(|chart| !sifted.is_ruled_out(&chart.face)), "{piece:?}");
            }
            kept += wanted.len();
            spared += usize::from(sifted.charts.len() < plain.charts.len());
        }
        assert!(kept > 100 && spared > 5, "{kept} and {spared}");
    }
}
