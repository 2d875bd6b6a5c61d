//! All steady states: find the faces, settle each with the cheapest method that works, and keep what is isolated.

use mci_homotopy::Monitor;

use crate::atlas::Atlas;
use crate::budget::{Budget, StateOptions, USUAL_EFFORT};
use crate::face::Face;
use crate::flow::Flow;
use crate::isolation::{isolated_states, outermost_families};
use crate::methods::complex_roots::ComplexRoots;
use crate::methods::guesses::{FromRest, GUESSES, RandomStart, resting_faces};
use crate::methods::linear::Linear;
use crate::methods::underdetermined::Underdetermined;
use crate::numerical::simulation::{initial_point, simulate};
use crate::report::{Gap, States};

/// The share of the effort that each task may take. Few models use up more than one.
mod share {
    pub(super) const SEARCH: f64 = 0.125;
    /// Enough for most models. The rest are simulated first, so that a run that is cut short has something to show.
    pub(super) const SMALL_FACES: f64 = 0.03125;
    pub(super) const SIMULATION: f64 = 0.5;
    pub(super) const LARGE_FACES: f64 = 0.5;
    pub(super) const GUESSES: f64 = 0.25;
    pub(super) const ISOLATION: f64 = 0.25;
}

/// With more than the usual effort, each further round has so many times that of the last.
const GROWTH: u64 = 8;

/// The steady states in which no species is negative. If the monitor cancels, the result is what has been found.
pub fn steady_states(flow: &Flow, options: &StateOptions, monitor: &dyn Monitor) -> States {
    let usual = options.effort.min(USUAL_EFFORT);
    let budget = |effort: u64, share: f64| {
        Budget::new((effort as f64 * share) as u64, &options.homotopy, monitor)
    };
    let mut atlas = Atlas::new(flow);

    atlas.find_faces(&mut budget(usual, share::SEARCH));
    solve(&mut atlas, &mut budget(usual, share::SMALL_FACES));
    if !atlas.is_settled() {
        let sizes = follow_the_flow(&mut atlas, &mut budget(usual, share::SIMULATION));
        solve(&mut atlas, &mut budget(usual, share::LARGE_FACES));
        guess(&mut atlas, &sizes, &mut budget(usual, share::GUESSES));
    }
    let mut effort = usual;
    let wants_effort = |gap: &Gap| matches!(gap, Gap::TooManyFaces | Gap::LargeFaces(_));
    while effort < options.effort && atlas.gaps(monitor.is_cancelled()).iter().any(wants_effort) {
        effort = effort.saturating_mul(GROWTH).min(options.effort);
        atlas.find_faces(&mut budget(effort, share::SEARCH));
        solve(&mut atlas, &mut budget(effort, 1.0));
    }

    // What has been found is sorted out even after the monitor cancels.
    let mut budget = Budget::new((usual as f64 * share::ISOLATION) as u64, &options.homotopy, &());
    States {
        gaps: atlas.gaps(monitor.is_cancelled()),
        states: isolated_states(&atlas, &mut budget),
        families: outermost_families(&atlas, &mut budget),
    }
}

/// The algebraic methods, the cheapest first.
fn solve(atlas: &mut Atlas, budget: &mut Budget) {
    atlas.settle(&mut [&mut Linear, &mut Underdetermined, &mut ComplexRoots], budget);
}

/// Adds the state that the flow reaches from its initial values, and returns the magnitudes on the way.
fn follow_the_flow(atlas: &mut Atlas, budget: &mut Budget) -> Vec<f64> {
    let (flow, start) = (atlas.flow, initial_point(atlas.flow));
    let Some(rest) = simulate(flow, start.clone(), budget) else { return start };
    for is_zero in resting_faces(flow, &rest, budget) {
        let chart = atlas.chart(&is_zero, || Face::new(flow, is_zero.clone()));
        chart.settle(&mut [&mut Linear, &mut Underdetermined, &mut FromRest(&rest)], budget);
    }
    rest.peaks.iter().zip(&rest.point).map(|(peak, x)| peak.copysign(*x)).collect()
}

/// Tries random starts on the open faces in turn.
fn guess(atlas: &mut Atlas, sizes: &[f64], budget: &mut Budget) {
    let rng = &mut fastrand::Rng::with_seed(budget.homotopy.seed);
    for round in 0..GUESSES {
        for chart in &mut atlas.charts {
            chart.settle(&mut [&mut RandomStart { sizes, rng, round }], budget);
        }
    }
}
