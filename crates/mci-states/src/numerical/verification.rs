//! From a point in floats to a certified state, or to a point of a family.

use itertools::Itertools;
use mci_certify::{AnalyticSystem, CertifiedRoot, Certifier, Complex, Disc, Polynomials, Reality};
use mci_homotopy::Coefficient;
use mci_numeric::tolerance::SETTLED;
use mci_numeric::{Convergence, Floats, Lu, Pivoting, Stop, newton};

use super::balances::{Subsystem, balances, step_cost};
use crate::budget::Budget;
use crate::face::Face;
use crate::findings::{Continuum, Point, enclosure};

/// Equations that no certificate covers must hold to this precision.
const BITS: u64 = 256;

/// The rank is tried as the number of pivots above each of these: all, those above rounding, and the sound ones.
const LEAST_PIVOTS: [f64; 3] = [0.0, 1e-13, 1e-8];

/// The free variables move by a share that no accident survives, or else by one that stays on a short family.
const CLEAR_SHIFT: f64 = -1e-4;
const SLIGHT_SHIFT: f64 = 1e-11;

/// The cost of a certificate in discs.
pub(crate) fn precise_cost(face: &Face) -> usize {
    1000 * step_cost(&face.laws, face.kept.len())
}

pub(crate) enum Verified {
    Point(Point),
    Continuum(Continuum),
}

/// Certifies a solution of as many equations as the Jacobian's rank, in as many variables. The other
/// variables get random values nearby, so if the other equations hold too, that is no accident.
pub(crate) fn verify(face: &Face, point: &[f64], budget: &mut Budget) -> Option<Verified> {
    budget.spend(30 * step_cost(&face.laws, point.len())).ok()?;
    let lu = Lu::new(Floats, balances(&face.laws, point).ok()?, point.len(), Pivoting::Complete);
    let ranks = LEAST_PIVOTS
        .map(|least| lu.pivots().iter().take_while(|pivot| pivot.value.abs() > least).count());
    ranks.into_iter().dedup().find_map(|rank| {
        let (rows, columns): (Vec<_>, Vec<_>) =
            lu.pivots()[..rank].iter().map(|pivot| (pivot.row, pivot.column)).unzip();
        let mut rng = fastrand::Rng::with_seed(budget.homotopy.seed);
        let mut attempt = |shift: f64| {
            let moved = point.iter().enumerate().map(|(k, x)| {
                if columns.contains(&k) { *x } else { x * (1.0 + shift * (1.0 + rng.f64())) }
            });
            with_rank(
                face,
                &refined(&Subsystem {
                    system: &face.laws,
                    rows: &rows,
                    columns: &columns,
                    base: &moved.collect_vec(),
                })
                .ok()?,
                &rows,
                &columns,
                budget,
            )
        };
        attempt(CLEAR_SHIFT)
            .or_else(|| (rank < point.len()).then(|| attempt(SLIGHT_SHIFT)).flatten())
    })
}

/// The base point after Newton's method. One that is still creeping is left to the certificate's higher precision.
fn refined(equations: &Subsystem) -> Result<Vec<f64>, Stop> {
    let rule = Convergence::within(SETTLED).limited(2.0, f64::INFINITY);
    let start = equations.columns.iter().map(|&k| equations.base[k]).collect();
    let outcome = newton(&Floats, equations, start, 12, |step| rule.judge(step));
    let is_creeping = outcome.stop == Stop::Stalled
        && outcome.last.is_some_and(|last| rule.judge(&last).is_none());
    if outcome.stop == Stop::Converged || is_creeping {
        Ok(equations.filled(&outcome.point))
    } else {
        Err(outcome.stop)
    }
}

fn with_rank(
    face: &Face,
    point: &[f64],
    rows: &[usize],
    columns: &[usize],
    budget: &mut Budget,
) -> Option<Verified> {
    let (n, equations) = (point.len(), face.system.polynomials().terms());
    let logarithm = |(x, variable): (&f64, crate::piece::Variable)| {
        Complex::new(
            x.abs().ln() / variable.index as f64,
            if *x < 0.0 { std::f64::consts::PI } else { 0.0 },
        )
    };
    let logarithms = point.iter().zip(face.variables()).map(logarithm).collect_vec();
    if logarithms.iter().any(|z| !z.is_finite()) {
        return None;
    }
    let fixed = |k: usize| {
        let size = Disc::exponential(logarithms[k].re.into(), 128).exact_centre()?;
        Some(vec![
            (vec![(k, 1)], Coefficient::from(if point[k] < 0.0 { -1 } else { 1 })),
            (Vec::new(), -size),
        ])
    };
    let chosen = rows
        .iter()
        .filter_map(|&i| equations.get(i).cloned().map(Some))
        .chain((0..n).filter(|k| !columns.contains(k)).map(fixed));
    let relations = rows
        .iter()
        .filter_map(|i| Some(face.system.relations()[i.checked_sub(equations.len())?].clone()));
    let square = AnalyticSystem::new(
        Polynomials::from_terms(n, chosen.collect::<Option<_>>()?).ok()?,
        relations.collect(),
    )
    .ok()?;
    budget.spend(100 * step_cost(&face.laws, n)).ok()?;
    let mut root = if square.relations().is_empty() {
        let certifier = Certifier::from_polynomials(square.polynomials()).ok()?;
        certifier.certify_quickly(&logarithms).or_else(|| {
            budget.spend(precise_cost(face)).ok().and_then(|()| certifier.certify(&logarithms))
        })?
    } else {
        budget.spend(precise_cost(face)).ok()?;
        let start = |(z, x): (&Complex, &f64)| {
            Disc::exponential(z.re.into(), 128).times(&(x.signum() as i64).into(), 128)
        };
        square.certify(&logarithms.iter().zip(point).map(start).collect_vec(), BITS / 2)?
    };
    let has_others = rows.len() < face.system.equations();
    if has_others || face.variables().any(|variable| variable.index > 100) {
        budget.spend(precise_cost(face)).ok()?;
        root = square.certify(root.discs(), BITS)?;
    }
    let holds = |root: &CertifiedRoot| {
        face.system
            .rounded(BITS)
            .linearise(root.discs(), &[])
            .is_some_and(|rows| rows.iter().all(|row| !row.value.excludes_zero()))
    };
    let has_signs = root
        .discs()
        .iter()
        .zip(face.variables())
        .all(|(x, variable)| variable.is_signed || x.sign().is_some_and(|sign| sign.is_gt()));
    if root.reality() > Reality::Real || !has_signs || (has_others && !holds(&root)) {
        return None;
    }
    let discs = root.discs().to_vec();
    if columns.len() < n {
        return Some(Verified::Continuum(Continuum {
            dimension: n - columns.len(),
            point: face.flow.floats(&face.lift(&discs, 192)?),
        }));
    }
    Point::new(face, &discs, (!has_others).then(|| enclosure(square, root))).map(Verified::Point)
}
