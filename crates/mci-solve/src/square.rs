//! Tracks every path of a square system, certifies the ends, and looks again where something is amiss.

use std::cmp::Reverse;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use itertools::Itertools;
use mci_certify::{Certifier, Complex, Polynomials, overlapping_pairs};
use mci_homotopy::{Monitor, Progress};
use mci_numeric::tolerance::SAME_POINT;
use rayon::prelude::*;

use crate::endgame::{Endgame, Fate, Limit};
use crate::starts::StartSystem;
use crate::tracking::homotopy::{CellStart, Homotopy};
use crate::tracking::lockstep::{LANES, track};
use crate::tracking::path::{End, MARKED_TIME};
use crate::verdict::judge;
use crate::{Error, SolveOptions};

/// How often a doubtful path is tracked again, with shorter steps each time.
const RETRACKINGS: i32 = 2;

/// How many homotopies are tried while paths still fail.
const HOMOTOPIES: usize = 3;

/// Points that agree to about 60 digits, or to twice the length of the coefficients, are taken for one.
const DEPTH: f64 = 140.0;

/// With the simple solutions known, about 25 digits do for the others.
const SHALLOW: f64 = 60.0;

/// Up to so many paths, an end that a higher precision could not confirm is worth a new homotopy.
const FEW_PATHS: usize = 20;

/// Among more paths, of which some leave, one that fails has most likely left too.
const MANY_PATHS: usize = 200;

/// The steps after which a path is given up, with the usual effort and with little.
const MOST_STEPS: usize = 10_000;
const HURRIED_STEPS: usize = 1_500;

/// The operations of one multiplication at a higher precision.
const PRECISE_PRODUCT_COST: u64 = 500;

/// The fate of every path.
pub(crate) struct Outcome {
    pub(crate) fates: Vec<Fate>,
    /// A proven bound on the isolated solutions.
    pub(crate) bound: usize,
}

pub(crate) fn solve_square(
    system: &Polynomials,
    may_vanish: &[bool],
    options: &SolveOptions,
    monitor: &dyn Monitor,
) -> Result<Outcome, Error> {
    let is_affine = may_vanish.contains(&true);
    let mut rng = fastrand::Rng::with_seed(options.homotopy.seed);
    let start_system = StartSystem::new(system, is_affine, &mut rng)?;
    let certifier = Certifier::from_polynomials(system)?;
    let tally = |fates: &[Fate]| {
        let count = |wanted: fn(&Fate) -> bool| fates.iter().filter(|fate| wanted(fate)).count();
        (
            count(|fate| matches!(fate, Fate::Found(_))),
            Reverse(count(|fate| matches!(fate, Fate::Failed))),
            Reverse(count(|fate| matches!(fate, Fate::Limit(limit) if !limit.is_accurate()))),
        )
    };
    let mut best: Option<Vec<Fate>> = None;
    for _ in 0..HOMOTOPIES {
        let (homotopy, starts) = match start_system.homotopy(&mut rng, options, monitor) {
            Err(_) if best.is_some() => break,
            outcome => outcome?,
        };
        let paths = starts
            .iter()
            .flat_map(|start| start.roots.iter().map(move |root| (start, &root[..])))
            .collect_vec();
        let depth = if options.knows_simple { SHALLOW } else { DEPTH }
            .max(1.4 * system.height() as f64)
            .min(600.0);
        let endgame = Endgame { homotopy: &homotopy, target: system, may_vanish, depth, monitor };
        let fates = Attempt {
            homotopy: &homotopy,
            paths,
            certifier: &certifier,
            endgame,
            options,
            monitor,
        }
        .run();
        let (_, Reverse(failed), Reverse(rough)) = tally(&fates);
        let is_settled = (failed == 0
            && (rough == 0 || fates.len() > FEW_PATHS || options.knows_simple))
            || (fates.len() > MANY_PATHS && fates.iter().any(|fate| matches!(fate, Fate::Left)));
        best = best.filter(|best| tally(best) >= tally(&fates)).or(Some(fates));
        if is_settled || monitor.is_cancelled() || options.is_hurried() {
            break;
        }
    }
    let fates = best.unwrap_or_default();
    let (found, ..) = tally(&fates);
    let sharper = (is_affine && found < fates.len())
        .then(|| start_system.stable_bound(may_vanish, options, monitor))
        .flatten();
    Ok(Outcome {
        bound: sharper
            .and_then(|bound| usize::try_from(&bound).ok())
            .map_or(fates.len(), |bound| bound.min(fates.len())),
        fates,
    })
}

struct Attempt<'a> {
    homotopy: &'a Homotopy,
    paths: Vec<(&'a CellStart, &'a [Complex])>,
    certifier: &'a Certifier,
    endgame: Endgame<'a>,
    options: &'a SolveOptions,
    monitor: &'a dyn Monitor,
}

impl Attempt<'_> {
    fn run(&self) -> Vec<Fate> {
        let (mut fates, mut ends) =
            (vec![Fate::Failed; self.paths.len()], vec![None; self.paths.len()]);
        let mut doubtful = (0..self.paths.len()).collect_vec();
        for retry in 0..=RETRACKINGS {
            for (path, (fate, end)) in doubtful.iter().zip(self.track(&doubtful, retry)) {
                // Small steps can fail where large ones did not, so a failure replaces no other verdict.
                if retry == 0 || !matches!(fate, Fate::Failed) {
                    (fates[*path], ends[*path]) = (fate, end);
                }
            }
            let failed =
                fates.iter().positions(|fate| matches!(fate, Fate::Failed)).filter(|_| retry == 0);
            doubtful = failed
                .chain(collisions(&fates).into_iter().chain(self.merged(&ends)).flatten())
                .sorted()
                .dedup()
                .collect();
            if doubtful.is_empty() {
                break;
            }
        }
        if doubtful.is_empty() && fates.iter().all(|fate| matches!(fate, Fate::Found(_))) {
            return fates;
        }
        self.look_closer(&mut fates, &ends);
        collisions(&fates).into_iter().for_each(|[_, later]| fates[later] = Fate::Failed);
        fates
    }

    fn track(&self, chosen: &[usize], retry: i32) -> Vec<(Fate, Option<End>)> {
        let (done, size) = (
            AtomicU64::new(0),
            (chosen.len() / (4 * rayon::current_num_threads())).clamp(2 * LANES, 128),
        );
        let follow = |chunk: &[usize]| {
            let ends = track(
                self.homotopy,
                &chunk.iter().map(|&path| self.paths[path]).collect_vec(),
                retry,
                if self.options.is_hurried() { HURRIED_STEPS } else { MOST_STEPS },
                self.monitor,
            );
            let unit = if retry == 0 { "paths" } else { "paths tracked again" };
            self.monitor.report(Progress::new(
                unit,
                done.fetch_add(chunk.len() as u64, Relaxed),
                Some(chosen.len() as u64),
            ));
            ends.into_iter()
                .map(|end| {
                    (
                        end.as_ref()
                            .map_or(Fate::Failed, |end| judge(end, self.certifier, &self.endgame)),
                        end,
                    )
                })
                .collect_vec()
        };
        chosen.par_chunks(size).flat_map_iter(follow).collect()
    }

    /// The pairs of paths that were at one point shortly before the end, so that one has jumped.
    fn merged(&self, ends: &[Option<End>]) -> Vec<[usize; 2]> {
        let position = |(path, end): (usize, &Option<End>)| {
            let point = end
                .as_ref()?
                .marked
                .as_ref()?
                .iter()
                .zip(&self.paths[path].0.tropical_root)
                .map(|(z, root)| z + MARKED_TIME * root)
                .collect_vec();
            Some((
                point.iter().enumerate().map(|(k, z)| z.re / (k as f64 + 1.3)).sum::<f64>()
                    / point.len() as f64,
                path,
                point,
            ))
        };
        let sorted = ends
            .iter()
            .enumerate()
            .filter_map(position)
            .sorted_by(|x, y| x.0.total_cmp(&y.0))
            .collect_vec();
        let mut pairs = Vec::new();
        for (k, (key, path, point)) in sorted.iter().enumerate() {
            let near = sorted[k + 1..].iter().take_while(|other| other.0 < key + SAME_POINT);
            let same = near.filter(|other| {
                point.iter().zip(&other.2).all(|(x, y)| {
                    (x.re - y.re).abs() < SAME_POINT && ((x - y).exp() - 1.0).norm() < SAME_POINT
                })
            });
            pairs.extend(same.map(|other| [*path, other.1]));
        }
        pairs
    }

    /// Follows doubtful paths at a higher precision, the most doubtful kinds first, while the effort lasts.
    fn look_closer(&self, fates: &mut [Fate], ends: &[Option<End>]) {
        let of_kind = |fates: &[Fate], is_wanted: fn(&Fate) -> bool| {
            fates.iter().positions(is_wanted).collect_vec()
        };
        let colliding =
            |fates: &[Fate]| collisions(fates).into_iter().flatten().sorted().dedup().collect_vec();
        let is_shared = |path: usize, limit: &Limit| {
            fates.iter().enumerate().any(|(other, fate)| {
                other != path && matches!(fate, Fate::Limit(own) if limit.is_near(own))
            })
        };
        let is_wanted = |path: &usize| matches!(&fates[*path], Fate::Limit(limit) if !self.options.knows_simple || is_shared(*path, limit));
        let limits = (0..fates.len()).filter(is_wanted).collect_vec();
        let kinds = [
            (colliding(fates), true),
            (limits, self.options.resolves_all),
            (of_kind(fates, |fate| matches!(fate, Fate::Failed)), self.options.resolves_all),
            (
                of_kind(fates, |fate| matches!(fate, Fate::Left))
                    .into_iter()
                    .filter(|_| !self.options.knows_simple)
                    .collect(),
                false,
            ),
        ];
        let (mut effort, mut followed) = (self.options.effort, Vec::new());
        for (paths, is_required) in kinds {
            if is_required || self.endgame.cost().saturating_mul(paths.len() as u64) <= effort {
                self.follow(fates, ends, &paths, 0, is_required, &mut effort);
                followed.extend(paths);
            }
        }
        for retry in 1..=RETRACKINGS {
            self.follow(fates, ends, &colliding(fates), retry, true, &mut { self.options.effort });
            let failed = followed
                .iter()
                .copied()
                .filter(|path| matches!(fates[*path], Fate::Failed) && retry == 1);
            self.follow(fates, ends, &failed.collect_vec(), retry, false, &mut effort);
        }
    }

    /// Stops when the effort is spent. If the paths are required, only those that crawl spend it.
    fn follow(
        &self,
        fates: &mut [Fate],
        ends: &[Option<End>],
        paths: &[usize],
        retry: i32,
        is_required: bool,
        effort: &mut u64,
    ) {
        let follow = |&path: &usize| {
            let end = ends[path].as_ref().filter(|_| !self.monitor.is_cancelled())?;
            // Two paths may have merged by the last sound node, so a second try starts earlier.
            let marked = end.marked.as_ref().filter(|_| retry > 0 && end.sound.time < MARKED_TIME);
            let (time, point) =
                marked.map_or((end.sound.time, &end.sound.point), |point| (MARKED_TIME, point));
            Some(self.endgame.follow(&self.paths[path].0.weights, time, point, retry))
        };
        let mut done = 0;
        while done < paths.len() && (*effort > 0 || (is_required && done == 0)) {
            self.monitor.report(Progress::new(
                "paths at a higher precision",
                done as u64,
                Some(paths.len() as u64),
            ));
            // The rounds grow to fill many threads, and do not depend on their number.
            let round = &paths[done..paths.len().min(done + 4 + done / 2)];
            let outcomes: Vec<_> = round.par_iter().map(follow).collect();
            for (path, (fate, cost)) in
                round.iter().zip(outcomes).filter_map(|(path, outcome)| Some((path, outcome?)))
            {
                self.monitor.charge(cost.saturating_mul(PRECISE_PRODUCT_COST));
                let free = if is_required { 3 * self.endgame.cost() } else { 0 };
                *effort = effort.saturating_sub(cost.saturating_sub(free));
                if !matches!(fate, Fate::Failed) {
                    fates[*path] = fate;
                }
            }
            done += round.len();
        }
    }
}

/// The pairs of paths whose ends may be the same solution.
fn collisions(fates: &[Fate]) -> Vec<[usize; 2]> {
    let found = fates.iter().enumerate().filter_map(|(path, fate)| {
        if let Fate::Found(root) = fate { Some((path, root)) } else { None }
    });
    let (paths, roots): (Vec<_>, Vec<_>) = found.unzip();
    overlapping_pairs(&roots).into_iter().map(|pair| pair.map(|k| paths[k])).collect()
}
