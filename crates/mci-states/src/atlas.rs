//! The faces that have been found, with what is known about each.

use itertools::Itertools;
use mci_homotopy::Progress;

use crate::budget::Budget;
use crate::face::Face;
use crate::findings::{Findings, Proof};
use crate::methods::Method;
use crate::piece::Piece;
use crate::report::Gap;
use crate::search::{Restrict, Search, encloses};

pub(crate) struct Chart<'a> {
    pub(crate) face: Face<'a>,
    pub(crate) findings: Findings,
}

impl Chart<'_> {
    /// Whether its states are not known to be all.
    pub(crate) fn is_open(&self) -> bool {
        self.findings.proof < Proof::Convex || self.findings.is_within_range
    }

    /// Tries the methods in turn while the face is open. One that the budget does not allow is passed over.
    pub(crate) fn settle(&mut self, methods: &mut [&mut dyn Method], budget: &mut Budget) {
        for method in methods {
            if self.is_open()
                && let Ok(Some(found)) = method.settle(&self.face, &self.findings, budget)
            {
                self.findings.absorb(found);
            }
        }
    }
}

pub(crate) struct Atlas<'a> {
    pub(crate) flow: &'a Piece,
    search: Search<'a>,
    /// A second search, for the faces that may hold an isolated state. It can end where the first has no hope.
    sieve: Search<'a>,
    pub(crate) charts: Vec<Chart<'a>>,
}

impl<'a> Atlas<'a> {
    pub(crate) fn new(flow: &'a Piece) -> Self {
        let mut sieve = Search::new(flow);
        sieve.prunes = true;
        Self { flow, search: Search::new(flow), sieve, charts: Vec::new() }
    }

    /// Whether every face has been found or ruled out.
    pub(crate) fn has_all_faces(&self) -> bool {
        self.search.is_finished()
    }

    /// Whether every face that may hold an isolated state has been found.
    fn has_all_candidates(&self) -> bool {
        self.search.is_finished() || self.sieve.is_finished()
    }

    /// Whether the proof for some face holds only within the range.
    pub(crate) fn is_limited_to_range(&self) -> bool {
        self.charts.iter().any(|chart| {
            chart.findings.is_within_range && !self.sieve.rules_out(&chart.face.is_zero)
        })
    }

    /// Makes the search over the faces propagate bounds from now on.
    pub(crate) fn start_pruning(&mut self) {
        self.search.prunes = true;
    }

    pub(crate) fn is_settled(&self) -> bool {
        self.has_all_faces() && !self.charts.iter().any(Chart::is_open)
    }

    /// Whether every face has all its states, if only within the range.
    pub(crate) fn is_proven(&self) -> bool {
        self.has_all_faces()
            && self.charts.iter().all(|chart| chart.findings.proof >= Proof::Convex)
    }

    /// Goes on with the search, as far as the budget goes.
    pub(crate) fn find_faces(&mut self, budget: &mut Budget) {
        for face in self.search.faces(None, budget) {
            self.chart(&face.is_zero.clone(), || face);
        }
    }

    /// Goes on with the search for the faces that may hold an isolated state, if one may be missing.
    pub(crate) fn sift_faces(&mut self, restrict: Restrict, budget: &mut Budget) {
        if !self.has_all_candidates() || self.unproven().next().is_some() {
            for face in self.sieve.faces(Some(restrict), budget) {
                self.chart(&face.is_zero.clone(), || face);
            }
        }
    }

    /// The chart of the face with these zeros, which is made if it is new.
    pub(crate) fn chart(
        &mut self,
        is_zero: &[bool],
        face: impl FnOnce() -> Face<'a>,
    ) -> &mut Chart<'a> {
        let at = self.charts.iter().position(|chart| chart.face.is_zero == is_zero).unwrap_or_else(
            || {
                self.charts.push(Chart { face: face(), findings: Findings::default() });
                self.charts.len() - 1
            },
        );
        &mut self.charts[at]
    }

    /// Tries some methods on each open face.
    pub(crate) fn settle(&mut self, methods: &mut [&mut dyn Method], budget: &mut Budget) {
        // Too many equations seldom have a solution, and small faces are cheap.
        let open = self.charts.iter_mut().filter(|chart| chart.is_open());
        let open = open.sorted_by_cached_key(|Chart { face, .. }| {
            (
                self.sieve.rules_out(&face.is_zero),
                !face.is_linear(),
                face.freedom() < 0,
                face.kept.len(),
            )
        });
        let total = open.len() as u64;
        for (done, chart) in open.enumerate() {
            budget.monitor.report(Progress::new("faces solved", done as u64, Some(total)));
            chart.settle(methods, budget);
        }
    }

    /// The faces that have this one on their boundary, and may hold a family, if only beyond the range.
    pub(crate) fn around(&self, inner: &Face) -> impl Iterator<Item = &Chart<'a>> {
        self.charts.iter().filter(|Chart { face, findings }| {
            (findings.proof != Proof::Finite || findings.is_within_range)
                && face.is_zero != inner.is_zero
                && encloses(&face.is_zero, &inner.is_zero)
        })
    }

    pub(crate) fn is_on_convex_family(&self, face: &Face) -> bool {
        self.around(face).any(|chart| chart.findings.proof == Proof::Convex)
    }

    /// Whether a face is known, from larger ones, to hold no isolated state.
    pub(crate) fn is_ruled_out(&self, face: &Face) -> bool {
        self.is_on_convex_family(face) || self.sieve.rules_out(&face.is_zero)
    }

    /// The charts that may lack an isolated state.
    pub(crate) fn unproven(&self) -> impl Iterator<Item = &Chart<'a>> {
        self.charts.iter().filter(|chart| {
            chart.findings.proof < Proof::NoneIsolated && !self.is_ruled_out(&chart.face)
        })
    }
}

/// Why a face may lack an isolated state. This is read off the proofs alone.
pub(crate) fn gaps(atlases: &[Atlas], is_cancelled: bool) -> Vec<Gap> {
    let proof = |chart: &Chart| match chart.findings.proof {
        Proof::TooLarge
            if chart.findings.has_undecided_boxes && chart.face.polynomials().is_none() =>
        {
            Proof::Degenerate
        }
        proof => proof,
    };
    let proofs = atlases.iter().flat_map(Atlas::unproven).map(proof).collect_vec();
    let gap = |proof: Proof, gap: fn(usize) -> Gap| {
        Some(proofs.iter().filter(|own| **own == proof).count()).filter(|count| *count > 0).map(gap)
    };
    let unfinished = [
        (!atlases.iter().all(Atlas::has_all_candidates)).then_some(Gap::TooManyFaces),
        gap(Proof::TooLarge, Gap::LargeFaces),
    ];
    let unfinished = unfinished
        .into_iter()
        .flatten()
        .map(|gap| if is_cancelled { Gap::Interrupted } else { gap });
    let unproven = [
        gap(Proof::Degenerate, Gap::DegenerateFaces),
        gap(Proof::Solved, Gap::UnprovenFaces),
        gap(Proof::Failed, Gap::FailedFaces),
    ];
    unfinished.dedup().chain(unproven.into_iter().flatten()).collect()
}
