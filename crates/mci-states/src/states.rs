//! All steady states: find the faces, settle each with the cheapest method that works, and keep what is isolated.

use itertools::Itertools;
use mci_homotopy::Monitor;

use crate::atlas::{Atlas, gaps};
use crate::budget::{Budget, StateOptions, USUAL_EFFORT};
use crate::description::Description;
use crate::face::Face;
use crate::findings::Proof;
use crate::flow::Flow;
use crate::isolation::{Isolated, isolated_states, outermost_families};
use crate::methods::Method;
use crate::methods::branch_and_bound::BranchAndBound;
use crate::methods::complex_roots::ComplexRoots;
use crate::methods::guesses::{FromRest, GUESSES, RandomStart, resting_faces};
use crate::methods::linear::Linear;
use crate::methods::underdetermined::Underdetermined;
use crate::numerical::simulation::{initial_point, simulate};
use crate::parts::Parts;
use crate::piece::Piece;
use crate::report::{Gap, States};

/// The share of the effort that each task may take. Few models use up more than one.
mod share {
    pub(super) const PIECES: f64 = 0.125;
    pub(super) const SEARCH: f64 = 0.125;
    pub(super) const PARTS: f64 = 0.25;
    /// Enough for most models. The rest are simulated first, so that a run that is cut short has something to show.
    pub(super) const SMALL_FACES: f64 = 0.03125;
    pub(super) const FIRST_BOXES: f64 = 0.03125;
    pub(super) const SIMULATION: f64 = 0.5;
    pub(super) const LARGE_FACES: f64 = 0.5;
    pub(super) const BOXES: f64 = 0.5;
    pub(super) const GUESSES: f64 = 0.25;
    pub(super) const ISOLATION: f64 = 0.25;
}

/// With more than the usual effort, each further round has so many times that of the last.
const GROWTH: u64 = 8;

/// Each face gets this share of the branch and bound's effort before any gets more.
const BRIEFLY: f64 = 0.01;

/// The steady states in which no species is negative. If the monitor cancels, the result is what has been found.
pub fn steady_states(flow: &Flow, options: &StateOptions, monitor: &dyn Monitor) -> States {
    let pieces = flow.pieces(&mut Budget::new(
        (options.effort as f64 * share::PIECES) as u64,
        &options.homotopy,
        monitor,
    ));
    let mut found = states_of(&pieces.found, flow.switching(), options, monitor);
    if !pieces.are_all {
        found.gaps.retain(|gap| ![Gap::BeyondRange, Gap::Interrupted].contains(gap));
        found
            .gaps
            .insert(0, if monitor.is_cancelled() { Gap::Interrupted } else { Gap::TooManyPieces });
    }
    found
}

/// The same for some pieces. Without the equations that they are cut from, a state on a border has no stability.
pub(crate) fn states_of(
    pieces: &[Piece],
    switching: Option<&Description>,
    options: &StateOptions,
    monitor: &dyn Monitor,
) -> States {
    let usual = options.effort.min(USUAL_EFFORT);
    let budget = |effort: u64, share: f64| {
        Budget::new((effort as f64 * share) as u64, &options.homotopy, monitor)
    };
    let atlases = &mut pieces.iter().map(Atlas::new).collect_vec();

    find_faces(atlases, &mut budget(usual, share::SEARCH));
    solve(atlases, options, &mut budget(usual, share::SMALL_FACES));
    bound(atlases, options, usual, &mut budget(usual, share::FIRST_BOXES));
    if !atlases.iter().all(Atlas::is_settled) {
        let mut simulation = budget(usual, share::SIMULATION);
        let sizes =
            atlases.iter_mut().map(|atlas| follow_the_flow(atlas, &mut simulation)).collect_vec();
        atlases.iter_mut().for_each(Atlas::start_pruning);
        find_faces(atlases, &mut budget(usual, share::SEARCH));
        sift_faces(atlases, options, &mut budget(usual, share::PARTS));
        solve(atlases, options, &mut budget(usual, share::LARGE_FACES));
        bound(atlases, options, usual, &mut budget(usual, share::BOXES));
        guess(atlases, &sizes, &mut budget(usual, share::GUESSES));
        find_families(atlases, options, usual, &mut budget(usual, share::FIRST_BOXES));
    }
    let mut effort = usual;
    let wants_boxes = |atlas: &Atlas| {
        atlas.unproven().any(|chart| BranchAndBound::may_settle(&chart.face, &chart.findings))
    };
    while effort < options.effort
        && !monitor.is_cancelled()
        && (gaps(atlases, false).iter().any(Gap::wants_effort) || atlases.iter().any(wants_boxes))
    {
        effort = effort.saturating_mul(GROWTH).min(options.effort);
        find_faces(atlases, &mut budget(effort, share::SEARCH));
        sift_faces(atlases, options, &mut budget(effort, share::PARTS));
        bound(atlases, options, effort, &mut budget(effort, share::BOXES));
        solve(atlases, options, &mut budget(effort, 1.0));
    }

    // What has been found is sorted out even after the monitor cancels.
    let mut budget = Budget::new((usual as f64 * share::ISOLATION) as u64, &options.homotopy, &());
    let Isolated { states, undecided } = isolated_states(atlases, switching, &mut budget);
    let mut gaps = gaps(atlases, monitor.is_cancelled());
    if gaps.is_empty() && undecided > 0 {
        gaps.push(Gap::UndecidedPoints(undecided));
    } else if gaps.is_empty() && atlases.iter().any(Atlas::is_limited_to_range) {
        gaps.push(Gap::BeyondRange);
    }
    let open = atlases
        .iter()
        .flat_map(Atlas::unproven)
        .map(|chart| chart.face.is_zero[..chart.face.flow.reported()].to_vec());
    States {
        open_faces: open.sorted().dedup().collect(),
        has_unvisited_faces: !atlases.iter().all(Atlas::has_all_faces),
        gaps,
        states,
        families: outermost_families(atlases, &mut budget),
    }
}

fn find_faces(atlases: &mut [Atlas], budget: &mut Budget) {
    atlases.iter_mut().for_each(|atlas| atlas.find_faces(budget));
}

/// Settles independent parts apart, to find the faces that may hold an isolated state.
fn sift_faces(atlases: &mut [Atlas], options: &StateOptions, budget: &mut Budget) {
    for atlas in atlases {
        let mut parts = Parts::default();
        atlas.sift_faces(&mut |face, budget| parts.restrictions(face, options, budget), budget);
    }
}

/// The algebraic methods, the cheapest first.
fn solve(atlases: &mut [Atlas], options: &StateOptions, budget: &mut Budget) {
    let methods: &mut [&mut dyn Method] =
        &mut [&mut Linear, &mut Underdetermined, &mut ComplexRoots];
    let count = methods.len() - usize::from(options.skips_complex_roots);
    atlases.iter_mut().for_each(|atlas| atlas.settle(&mut methods[..count], budget));
}

/// The branch and bound, briefly on every open face and then at length.
fn bound(atlases: &mut [Atlas], options: &StateOptions, effort: u64, budget: &mut Budget) {
    for most in [(effort as f64 * BRIEFLY) as u64, effort] {
        atlases.iter_mut().for_each(|atlas| {
            atlas.settle(
                &mut [&mut BranchAndBound { within: options.within, most, is_last_resort: false }],
                budget,
            )
        });
    }
}

/// The branch and bound on the faces that can only hold families, where no guess has met one.
fn find_families(atlases: &mut [Atlas], options: &StateOptions, effort: u64, budget: &mut Budget) {
    let mut method = BranchAndBound {
        within: options.within,
        most: (effort as f64 * BRIEFLY) as u64,
        is_last_resort: true,
    };
    let charts = atlases
        .iter_mut()
        .flat_map(|atlas| &mut atlas.charts)
        .filter(|chart| chart.findings.proof == Proof::NoneIsolated);
    charts.for_each(|chart| chart.settle(&mut [&mut method], budget));
}

/// Adds the state that the flow reaches from its initial values, and returns the magnitudes on the way.
fn follow_the_flow(atlas: &mut Atlas, budget: &mut Budget) -> Vec<f64> {
    let (flow, start) = (atlas.flow, initial_point(atlas.flow));
    let Some(rest) = (!atlas.is_proven()).then(|| simulate(flow, start.clone(), budget)).flatten()
    else {
        return start;
    };
    for is_zero in resting_faces(flow, &rest, budget) {
        let chart = atlas.chart(&is_zero, || Face::new(flow, is_zero.clone()));
        chart.settle(&mut [&mut Linear, &mut Underdetermined, &mut FromRest(&rest)], budget);
    }
    rest.peaks.iter().zip(&rest.point).map(|(peak, x)| peak.copysign(*x)).collect()
}

/// Tries random starts on the open faces in turn.
fn guess(atlases: &mut [Atlas], sizes: &[Vec<f64>], budget: &mut Budget) {
    let rng = &mut fastrand::Rng::with_seed(budget.homotopy.seed);
    for round in 0..GUESSES {
        for (atlas, sizes) in atlases.iter_mut().zip(sizes) {
            atlas.charts.iter_mut().for_each(|chart| {
                chart.settle(&mut [&mut RandomStart { sizes, rng, round }], budget)
            });
        }
    }
}
